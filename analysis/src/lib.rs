//! From run records and fronts to indicators, statistics, tables, charts and exports.

mod bencher;
pub mod callgrind;
pub mod charts;
pub mod export;
pub mod front;
pub mod indicators;
pub mod map;
pub mod regression;
pub mod report;
pub mod results;
pub mod stats;
mod tables;
pub mod trace;
mod words;
