//! The `femoea` command, used as a user would.

mod arm;
mod around;
mod axes;
mod certify;
mod changes;
mod cluster;
mod command_problem;
mod commands;
mod dependencies;
mod exports;
mod faults;
mod indicators;
mod kills;
mod lammps;
mod layers;
mod markets;
mod measurement;
#[cfg(feature = "mpi")]
mod mpi;
mod noise;
mod output;
mod own_program;
mod profiler;
mod project;
mod provenance;
mod released;
mod revisions;
mod run;
mod suite;
mod support;
