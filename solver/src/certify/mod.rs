//! iB&B: an interval branch-and-bound that encloses the whole efficient set of a market.
//!
//! ```
//! use std::ops::ControlFlow;
//!
//! use femoea_solver::certify::{Options, certify};
//!
//! let instance = femoea_solver::franchise::built_in("q25-r2-k1").unwrap();
//! let mut options = Options::default();
//! options.gap = 0.05;
//! let enclosure = certify(&instance, &options, |_| ControlFlow::Continue(()));
//! let [low, high] = enclosure.hypervolume(enclosure.reference_point().unwrap());
//! assert!(low < high && high <= 1.05 * low);
//! ```

mod cell;
mod enclosure;
mod estimate;
mod interval;
mod model;
mod nadir;
mod optimality;
#[cfg(test)]
mod precise;
mod search;
mod simplex;
mod staircase;
mod trace;

use std::fmt;
use std::num::NonZeroUsize;
use std::time::Duration;

pub use enclosure::Enclosure;
pub use estimate::Estimate;
pub use search::certify;

/// When to stop, and what to use.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The (high − low) / low to reach. By default 0.0006, a tenth of the paper's.
    pub gap: f64,
    /// Where the gap is measured from, as (−market share, −profit); by default, the nadir. Boxes
    /// that cannot improve on a given point are left coarse.
    pub reference_point: Option<[f64; 2]>,
    /// By default, ten minutes.
    pub time_limit: Duration,
    /// The bytes that the boxes may take. By default, 900 MB.
    pub memory_limit: usize,
    /// By default, one for each core. The enclosure does not depend on it.
    pub threads: NonZeroUsize,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            gap: 0.0006,
            reference_point: None,
            time_limit: Duration::from_secs(600),
            memory_limit: 900_000_000,
            threads: std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN),
        }
    }
}

/// The state of the search after a round.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// (high − low) / low; infinite while low is zero.
    pub gap: f64,
    /// The boxes that are left.
    pub boxes: usize,
}

/// Why a search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// The gap is as small as was asked.
    Reached,
    /// [`Options::time_limit`] passed.
    TimeLimit,
    /// More boxes would exceed [`Options::memory_limit`].
    MemoryLimit,
    /// No box can usefully be bisected, as when the front is a single point, or empty.
    Precision,
    /// The caller asked it to.
    Interrupted,
}

impl fmt::Display for Stop {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Reached => "gap reached",
            Self::TimeLimit => "time limit",
            Self::MemoryLimit => "memory limit",
            Self::Precision => "limit of precision",
            Self::Interrupted => "interrupted",
        })
    }
}
