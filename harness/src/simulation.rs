//! Running the solver under valgrind's cache simulator.

use std::time::Duration;

use femoea_analysis::callgrind::Caches;

use crate::launch::{Outcome, Target, Task};

pub(crate) fn available() -> Result<(), String> {
    Err("this build cannot drive valgrind's cache simulator".to_owned())
}

pub(crate) fn simulate(
    _: &Target,
    _: usize,
    _: &Task,
    _: &Caches,
    _: Duration,
) -> anyhow::Result<Outcome> {
    anyhow::bail!("this build cannot drive valgrind's cache simulator")
}
