//! The solver, through its public interface.

mod certify;
mod command;
mod command_problem;
mod determinism;
mod edge_cases;
mod instance_file;
mod model;
#[cfg(feature = "mpi")]
mod mpirun;
mod nadir;
mod quality;
mod rivals;
mod standard;
mod support;
