//! The `femoea` command, used as a user would.

mod changes;
mod commands;
mod faults;
mod kills;
#[cfg(feature = "mpi")]
mod mpi;
mod own_program;
mod run;
mod slurm;
mod support;
