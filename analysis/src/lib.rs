//! From run records and fronts to indicators, statistics, tables, charts and exports.

pub mod charts;
pub mod results;
