//! The answer of a run.

/// One point of a front.
#[derive(Clone, Debug, PartialEq)]
pub struct Point {
    /// Where it lies.
    pub variables: Vec<f64>,
    /// Its objectives, all minimised, as [`Problem::evaluate`](crate::Problem::evaluate) gave them.
    pub objectives: Vec<f64>,
}

/// What a run found, and what that took.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solution {
    /// Feasible points, in ascending order of their objectives.
    pub front: Vec<Point>,
    /// Evaluations of the objectives or of their gradients, over all ranks.
    pub evaluations: u64,
    /// The levels, or generations, that were run.
    pub iterations: u32,
}
