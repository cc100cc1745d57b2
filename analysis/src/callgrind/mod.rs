//! Cache misses from valgrind's simulator, for machines without hardware counters.

mod caches;
mod dumps;

pub use caches::{Cache, Caches, Level};
pub use dumps::{Dumps, Error};
