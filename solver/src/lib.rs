//! FEMOEA, a parallel multi-objective optimiser, with the problems and rivals to study it by.
//!
//! Implement [`Problem`], or take the paper's from [`franchise`], and call [`solve`]. With the
//! feature `mpi`, `MpiWorld::solve` does the same on the processes that `mpirun` started.
//!
//! ```
//! use femoea_solver::franchise::{Market, built_in};
//! use femoea_solver::{Settings, solve};
//!
//! let market = Market::new(&built_in("q25-r2-k1").expect("one of the paper's settings"))?;
//! let solution = solve(&market, &Settings::new(100), 2)?;
//! assert_eq!(solution.front.len(), 100);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod balanced;
#[doc(hidden)]
pub mod benchmark;
pub mod certify;
pub mod cli;
mod comm;
mod command;
mod error;
pub mod franchise;
mod front;
mod lists;
mod paper;
mod problem;
pub mod protocol;
mod random;
mod rivals;
mod run;
mod search;
mod settings;
mod share;
mod source;
pub mod standard;
pub mod text;

#[cfg(feature = "mpi")]
pub use comm::mpi::MpiWorld;
pub use error::Error;
pub use front::{Point, Solution};
pub use problem::{Bounds, Objective, Problem};
pub use run::solve;
pub use settings::{Algorithm, Improve, Lists, Settings};
pub use source::Source;
