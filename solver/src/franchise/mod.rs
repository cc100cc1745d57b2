//! The paper's franchisor–franchisee location and design problem.

mod instance;

pub use instance::{DemandPoint, Facility, Instance, Quality, QualityCost, Region};
