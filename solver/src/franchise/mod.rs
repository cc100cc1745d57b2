//! The paper's franchisor–franchisee location and design problem.
//!
//! An [`Instance`] is the data, as a file holds it. A [`Market`] is that data prepared for
//! evaluation, and is the [`Problem`](crate::Problem) to solve.

mod exclusion;
mod file;
mod generate;
mod grid;
mod instance;
mod kernel;
mod market;
mod power;
mod units;
mod validate;

pub use generate::{BUILT_IN_NAMES, built_in, generate};
pub use instance::{DemandPoint, Facility, Instance, Quality, QualityCost, Region};
pub use kernel::InstructionSet;
pub use market::Market;
pub use units::{Unit, Units};
pub use validate::InstanceError;
