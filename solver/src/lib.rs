//! FEMOEA, a parallel multi-objective optimiser.

pub mod franchise;
mod front;
mod problem;
pub mod rivals;
pub mod standard;

pub use front::{Point, Solution};
pub use problem::{Bounds, Objective, Problem};
