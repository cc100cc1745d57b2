//! What a run depends on beside its settings: programs, libraries, files and variables.
//!
//! [`named`] finds what the run's commands name, [`libraries`] asks the loader what those link,
//! and [`variables`] picks from the environment. A [`Watch`] notices when any of it changes.

mod dependency;
mod libraries;
mod listing;
mod mpi;
mod named;
mod variables;
mod watch;

pub(crate) use dependency::{Dependency, Helper, Invocation, Role, is_system};
pub(crate) use libraries::is_compiled;
pub(crate) use mpi::may_use_mpi;
pub(crate) use variables::{inherited_names, steering};
pub(crate) use watch::Watch;
