//! What belongs to the paper and its markets.

pub(crate) mod certification;
pub(crate) mod collapse;
pub(crate) mod import;
mod keys;
pub(crate) mod picture;
mod switch;
#[cfg(test)]
mod tests;
mod units;

use crate::optimiser;
use crate::parallel::solver::Solver;

/// The solver as experiments see it.
pub(crate) const SOLVER: Solver = Solver {
    default_variant: "paper",
    keys: &["certify", "compare_with_paper", "calibrated_on"],
    read_keys: keys::store,
    ..optimiser::SOLVER
};
