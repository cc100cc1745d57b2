//! Tests of the analysis crate through its public API.

mod callgrind;
mod certificate;
mod charts;
mod exports;
mod front_files;
mod front_writers;
mod grid;
mod history;
mod indicators;
mod intercepted;
mod map;
mod metrics;
mod published_fronts;
mod references;
mod regression;
mod released;
mod replay;
mod report;
mod results;
mod scaling;
mod stats;
mod support;
