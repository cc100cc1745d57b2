//! Tests of the analysis crate through its public API.

mod callgrind;
mod certificate;
mod charts;
mod replay;
mod scaling;
