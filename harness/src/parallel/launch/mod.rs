//! Starting runs and finding out how they ended. Nothing here knows where results are kept.
//!
//! A [`Target`] is a program with its launcher. A [`Batch`] says how to start it, and a [`Runner`]
//! starts it for a list of [`Task`]s. The solver serves a whole list from one launch, because
//! starting MPI can take longer than a run.

mod allocation;
mod command;
mod counted;
#[cfg(test)]
pub(crate) mod fake;
mod hostfile;
mod invocation;
mod launcher;
mod mpirun;
mod outcome;
mod ping_pong;
mod processes;
mod profiled;
mod program;
pub(crate) mod shared_folder;
mod srun;
mod target;

use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;
use femoea_analysis::parallel::grid::Cell;

pub(crate) use launcher::Nodes;
pub(crate) use mpirun::{Flavour, Mpirun};
pub(crate) use outcome::{Failure, Finished, OUTPUT_FILE, Outcome, RUN_FILE};
pub(crate) use processes::Processes;
pub(crate) use program::Origin;
pub(crate) use srun::nodes_for;
pub(crate) use target::Target;

use crate::interrupt;

/// One run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Task {
    pub(crate) cell: Cell,
    pub(crate) seed: u64,
    /// The run's folder: absolute, and without output of an earlier run.
    pub(crate) out: PathBuf,
}

/// What the runs of one launch have in common.
#[derive(Clone)]
pub(crate) struct Batch<'a> {
    pub(crate) target: &'a Target,
    pub(crate) ranks: usize,
    pub(crate) probe: femoea_probe::Options,
    /// A command, such as valgrind, to put before each rank's program.
    pub(crate) wrapper: Vec<String>,
    /// Whether all ranks share one core.
    pub(crate) one_core: bool,
    /// How often the solver is to repeat each rank by itself.
    pub(crate) repeats_alone: u32,
    /// Whether to look out for other jobs that take the runs' cores.
    pub(crate) is_watched: bool,
    /// Of each run.
    pub(crate) time_limit: Duration,
}

impl<'a> Batch<'a> {
    pub(crate) fn new(target: &'a Target, ranks: usize) -> Self {
        Self {
            target,
            ranks,
            probe: femoea_probe::Options::default(),
            wrapper: Vec::new(),
            one_core: false,
            repeats_alone: 0,
            is_watched: false,
            time_limit: target.variant.time_limit,
        }
    }

    /// The same with the repeats that steady a projection, if its runs are traced.
    pub(crate) fn steadied(mut self) -> Self {
        self.repeats_alone = self.target.variant.repeats_alone * u32::from(self.probe.trace);
        if self.repeats_alone > 0 {
            self.time_limit *= self.repeats_alone + 2;
        }
        self
    }

    /// What the first run of a launch gets beyond its time limit, for MPI to start.
    fn start_up(&self) -> Duration {
        match self.target.is_mpi() {
            true => Duration::from_secs_f64(1.0 + 0.25 * self.ranks.min(256) as f64),
            false => Duration::ZERO,
        }
    }
}

/// The seam between deciding what to run and starting processes.
pub(crate) trait Runner {
    /// Starts one launch, and returns the outcomes of the tasks that it got to, in order.
    ///
    /// A launch ends at its first failure, and a user's command serves one task, so the list may be
    /// short. It is empty only after an interruption. `progress` is told now and then how many
    /// tasks have finished.
    fn launch(
        &mut self,
        batch: &Batch<'_>,
        tasks: &[Task],
        progress: &mut dyn FnMut(usize),
    ) -> Result<Vec<Outcome>>;

    /// Launches until every task has an outcome.
    fn run_all(&mut self, batch: &Batch<'_>, tasks: &[Task]) -> Result<Vec<Outcome>> {
        let mut outcomes = Vec::with_capacity(tasks.len());
        while outcomes.len() < tasks.len() {
            outcomes.extend(self.launch(batch, &tasks[outcomes.len()..], &mut |_| ())?);
            interrupt::check()?;
        }
        Ok(outcomes)
    }
}
