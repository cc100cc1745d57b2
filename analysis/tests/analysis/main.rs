//! Tests of the analysis crate through its public API.

mod callgrind;
mod certificate;
mod charts;
mod replay;
mod scaling;
mod front_files;
mod indicators;
mod published_fronts;
mod stats;
mod support;
