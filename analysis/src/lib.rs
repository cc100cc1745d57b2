//! From run records and fronts to indicators, statistics, tables, charts and exports.

pub mod callgrind;
pub mod charts;
pub mod front;
pub mod indicators;
pub mod map;
pub mod report;
pub mod results;
pub mod stats;
pub mod trace;
mod tables;
