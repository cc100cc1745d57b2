//! A variant's program together with its launcher.

use std::path::Path;

use anyhow::{Context, Result};
use femoea_analysis::parallel::results::Build;
use femoea_analysis::parallel::trace::Machine;
use femoea_probe::Source;
use femoea_solver::protocol::{Job, Transport};

use super::launcher::Launcher;
use super::program::{Origin, Program};
use super::{Batch, Nodes, Task};
use crate::parallel::dependencies::Invocation;
use crate::parallel::experiment::{Experiment, NOWHERE, Variant};
use crate::parallel::host::path_text;
use crate::parallel::instruction_clock;
use crate::parallel::solver::Solver;

/// Something that can be launched: the program exists, and the launcher suits it.
#[derive(Clone, Debug)]
pub(crate) struct Target {
    pub(crate) variant: Variant,
    pub(super) program: Program,
    pub(super) launcher: Launcher,
    pub(super) solver: &'static Solver,
    /// Who counts its instructions, if its clock does that.
    pub(crate) counter: Option<Source>,
    /// What counted instructions are replayed on.
    pub(super) machine: Machine,
    /// A run that is never made, for what holds of all of them.
    pub(crate) any_task: Task,
}

impl Target {
    pub(crate) fn new(
        experiment: &Experiment,
        variant: &Variant,
        origin: Origin<'_>,
    ) -> Result<Self> {
        let counter = instruction_clock::source(experiment)?;
        let prepare = || {
            let program = Program::find(experiment, variant, origin)?;
            let mut target = Self {
                variant: variant.clone(),
                launcher: Launcher::choose(experiment, variant.launcher, &program)?,
                counter: counter.map(|source| match program.has_hardware_clock {
                    true => source,
                    false => Source::Simulated,
                }),
                machine: experiment.machine.clone().unwrap_or_default(),
                program,
                solver: experiment.solver,
                any_task: Task {
                    cell: variant.axes.cells().swap_remove(0),
                    seed: experiment.seed,
                    out: NOWHERE.into(),
                },
            };
            let note = target.note_on_threads();
            target.launcher.notes.extend(note);
            let hint = target.note_on_profiling();
            target.launcher.notes.extend(hint);
            let batch = Batch::new(&target, variant.most_ranks());
            batch.invocation(Path::new(NOWHERE), &target.any_task)?;
            anyhow::Ok(target)
        };
        prepare().with_context(|| format!("variant {:?}", variant.name))
    }

    /// The same program as one process, without a launcher or the instruction clock.
    pub(crate) fn on_threads(&self) -> Self {
        Self {
            launcher: Launcher::direct(),
            counter: None,
            ..self.clone()
        }
    }

    /// The same with every rank on this machine, if a host file would put some elsewhere.
    pub(crate) fn on_this_host(&self) -> Self {
        let mut target = self.clone();
        target.launcher.keep_here();
        target
    }

    /// Its hosts, if it has several.
    pub(crate) fn nodes(&self) -> Option<&Nodes> {
        self.launcher.nodes.as_ref()
    }

    pub(crate) fn is_solver(&self) -> bool {
        self.program.protocol.is_some()
    }

    /// Whether one launch can serve many runs, which must then have one environment. A count must
    /// not depend on the runs before it.
    pub(crate) fn shares_launches(&self) -> bool {
        self.is_solver()
            && self.counter.is_none()
            && !self.variant.setup.env.values().any(|it| it.contains('{'))
    }

    pub(crate) fn is_mpi(&self) -> bool {
        self.launcher.is_mpi()
    }

    pub(crate) fn build(&self) -> &Build {
        &self.program.build
    }

    /// The threads that can compute at once.
    pub(crate) fn cores(&self) -> usize {
        self.launcher.cores
    }

    /// How ranks are started and bound, in words.
    pub(crate) fn launcher(&self) -> String {
        let launcher = self.launcher.describe();
        match self.counter.map(instruction_clock::name) {
            Some(counter) => format!("{launcher}, instructions counted by {counter}"),
            None => launcher,
        }
    }

    /// What the user should know about how it is launched.
    pub(crate) fn notes(&self) -> &[String] {
        &self.launcher.notes
    }
}

impl Batch<'_> {
    /// The launch that starts with `task`. The solver finds its tasks in `job`.
    pub(crate) fn invocation(&self, job: &Path, task: &Task) -> Result<Invocation> {
        let mut invocation = self.target.invocation(task)?;
        if self.target.is_solver() {
            (invocation.command).extend(["--batch".to_owned(), path_text(job)?]);
        }
        invocation.command.splice(..0, self.wrapper.iter().cloned());
        let launcher = &self.target.launcher;
        invocation.command = launcher.command(self.ranks, self.one_core, &invocation)?;
        Ok(invocation)
    }

    pub(super) fn job(&self, protocol: u32, tasks: &[Task]) -> Result<Job> {
        let variant = &self.target.variant;
        let run = |task: &Task| {
            Ok(variant.solve_arguments(&task.cell, task.seed, &path_text(&task.out)?))
        };
        let transport = match self.target.launcher.is_mpi() {
            true => Transport::Mpi,
            false => Transport::Threads,
        };
        let mut job = Job::new(
            self.ranks,
            transport,
            tasks.iter().map(run).collect::<Result<_>>()?,
        );
        job.protocol = protocol;
        job.probe = self.probe.clone();
        job.repeats_alone = self.repeats_alone;
        Ok(job)
    }
}
