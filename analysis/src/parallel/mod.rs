//! What holds for any parallel program: the grid, stored runs, efficiency, projection, the
//! regression gate, charts and exports.

pub mod callgrind;
pub mod charts;
#[doc(hidden)]
pub mod delimited;
pub mod export;
pub mod grid;
pub mod regression;
pub mod report;
pub mod results;
pub mod stats;
pub(crate) mod tables;
pub mod trace;
pub(crate) mod words;
