//! Tests of the analysis crate through its public API.

mod certificate;
mod charts;
