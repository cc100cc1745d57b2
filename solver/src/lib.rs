//! FEMOEA, a parallel multi-objective optimiser.

pub mod franchise;
mod front;
mod problem;

pub use front::{Point, Solution};
pub use problem::{Bounds, Objective, Problem};
