//! NSGA-II, SPEA2 and MOEA/D, the sequential algorithms that the paper ranks FEMOEA against.
//!
//! All three take the same arguments:
//!
//! - `points` is the size of the population, and the most points that are returned.
//! - `evaluations` is a budget that is never exceeded; by default, 250 generations.
//! - `probe` receives a region for each step. The caller opens the root region.
//!
//! They share their variation operators and their handling of constraints: a new point is first
//! offered to [`Problem::repair`](crate::Problem::repair), and of two points the one that violates
//! less wins. They return distinct feasible non-dominated points, which may be fewer than `points`.

mod breeder;
mod member;
mod moead;
mod neighbours;
mod nsga2;
mod ranking;
mod spea2;
mod strength;
mod variation;

pub(crate) use moead::moead;
pub(crate) use nsga2::nsga2;
pub(crate) use spea2::spea2;
