//! The `femoea` command, used as a user would.

mod changes;
mod commands;
mod faults;
mod indicators;
mod kills;
#[cfg(feature = "mpi")]
mod mpi;
mod own_program;
mod revisions;
mod run;
mod slurm;
mod support;
