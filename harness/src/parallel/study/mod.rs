//! From an experiment to stored runs.
//!
//! A [`Study`] knows what each [`Run`] of the grid should be. A [`Survey`] sets that against what a
//! folder holds, [`plan`] orders what is missing into launches, and [`execute`] carries them out
//! into a [`Store`]. `compare` and `history` have a study for each revision.

mod counting;
mod differences;
pub(crate) mod execute;
mod plan;
pub(crate) mod preview;
mod progress;
pub(crate) mod simulations;
mod store;
mod survey;
#[cfg(test)]
mod tests;
mod watch;

use std::cell::{self, RefCell};
use std::collections::BTreeSet;

use anyhow::Result;
use femoea_analysis::parallel::grid::{Cell, RANKS};
use femoea_analysis::parallel::results::{Host, Layout, Manifest, Purpose, Record, RunKey, Status};
use femoea_analysis::parallel::trace::Machine;
use femoea_probe::Trace;

use crate::parallel::dependencies::{Invocation, Watch};
use crate::parallel::experiment::Experiment;
use crate::parallel::launch::{Batch, Origin, Target, Task};
use crate::parallel::{calibration, host};
use counting::Counting;
pub(crate) use counting::hardware_counters;
pub(crate) use store::Store;
pub(crate) use survey::{OnChange, Survey};

/// An experiment whose programs and launchers have been found.
pub(crate) struct Study {
    pub(crate) experiment: Experiment,
    pub(crate) layout: Layout,
    /// One for each variant.
    pub(crate) targets: Vec<Target>,
    /// `None` on a login node, which says nothing about the machine that will do the runs.
    host: Option<Host>,
    counting: Counting,
    watch: Watch,
    /// The cells that have had their warm-up.
    warm: RefCell<BTreeSet<Cell>>,
    /// How many runs in a row have been kept although they were disturbed.
    disturbed_in_a_row: cell::Cell<u32>,
    /// What was doubtful about the output of the runs so far.
    pub(crate) warnings: RefCell<BTreeSet<String>>,
}

/// Where the runs will take place.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Site {
    Here,
    InAJob,
}

/// One run that is to be made.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Run {
    pub(crate) key: RunKey,
    seed: u64,
    failed_attempts: u32,
    disturbed_attempts: u32,
}

impl Run {
    pub(crate) fn new(key: RunKey, seed: u64) -> Self {
        Self {
            key,
            seed,
            failed_attempts: 0,
            disturbed_attempts: 0,
        }
    }
}

impl Study {
    /// `layout` must have an absolute root, because programs run in the experiment's folder.
    pub(crate) fn new(experiment: Experiment, layout: Layout, site: Site) -> Result<Self> {
        let target = |variant| Target::new(&experiment, variant, Origin::Here);
        let targets = experiment.variants.iter().map(target);
        let targets = targets.collect::<Result<_>>()?;
        Ok(Self {
            host: (site == Site::Here).then(host::describe),
            counting: Counting::decide(&experiment, &layout, site)?,
            watch: Watch::new(&experiment.base, layout.root()),
            ..Self::of_revision(experiment, targets, layout)
        })
    }

    /// The experiment on programs in a checkout, which needs no watching.
    pub(crate) fn of_revision(
        experiment: Experiment,
        mut targets: Vec<Target>,
        layout: Layout,
    ) -> Self {
        Target::agree_on_counter(&mut targets);
        Self {
            host: Some(host::describe()),
            counting: Counting::least(&experiment),
            watch: Watch::default(),
            warm: RefCell::default(),
            disturbed_in_a_row: cell::Cell::new(0),
            warnings: RefCell::default(),
            experiment,
            layout,
            targets,
        }
    }

    /// Every timed run, and then every run under the cache simulator.
    pub(crate) fn runs(&self) -> Vec<Run> {
        let manifest = self.experiment.manifest();
        let mut keys = manifest.timed_runs();
        let simulated = manifest.simulated.filter(|_| self.counting.simulate);
        keys.extend(simulated.into_iter().flatten().map(RunKey::simulated));
        let run = |key: RunKey| {
            let seed = self.experiment.seed_of(key.repetition);
            Run::new(key, seed)
        };
        keys.into_iter().map(run).collect()
    }

    pub(crate) fn target(&self, cell: &Cell) -> &Target {
        let mut targets = self.targets.iter();
        (targets.find(|it| it.variant.name == cell.variant()))
            .expect("a cell's variant is the experiment's")
    }

    pub(crate) fn task(&self, run: &Run) -> Task {
        Task {
            cell: run.key.cell.clone(),
            seed: run.seed,
            out: self.layout.run(&run.key),
        }
    }

    pub(crate) fn invocation(&self, run: &Run) -> Result<Invocation> {
        self.target(&run.key.cell).invocation(&self.task(run))
    }

    /// How to launch a timed run.
    fn batch(&self, run: &Run) -> Batch<'_> {
        let (target, ranks) = (self.target(&run.key.cell), run.key.cell.ranks());
        let (variant, cores) = (&target.variant, target.cores());
        let batch = Batch {
            probe: self.counting.probe(ranks > cores),
            is_watched: ranks <= cores && target.counter.is_none(),
            ..Batch::new(target, ranks)
        };
        // A projection is set against a baseline that was timed in the same way.
        let is_baseline = variant.axes.counts(RANKS).first() == Some(&ranks);
        let serves_projection = ranks > cores || (is_baseline && variant.most_ranks() > cores);
        match serves_projection && !self.counting.is_sparing {
            true => batch.steadied(),
            false => batch,
        }
    }

    /// The record of a run that is about to start: everything but its outcome.
    fn intended(&self, run: &Run) -> Result<Record> {
        let (target, invocation) = (self.target(&run.key.cell), self.invocation(run)?);
        let mut record = Record::new(run.key.clone(), run.seed, Status::Failed);
        record.failed_attempts = run.failed_attempts;
        record.disturbed_attempts = run.disturbed_attempts;
        let conditions = &mut record.conditions;
        conditions.build = target.build().clone();
        conditions.host = self.host.clone().unwrap_or_default();
        conditions.host.cores = target.cores();
        conditions.arguments.clone_from(&target.variant.arguments);
        conditions.instruction_clock = target.counter;
        conditions.setup = target.variant.settings();
        conditions.threads = Some(invocation.threads).filter(|&threads| threads > 1);
        if let Some(instance) = target.variant.instance(&run.key.cell) {
            conditions.instance.clone_from(match target.is_solver() {
                true => &instance.fingerprint,
                false => &instance.fingerprint_of_bytes,
            });
        }
        (conditions.launcher, conditions.probe) = match run.key.purpose {
            Purpose::Timed => (target.launcher(), self.counting.describe()),
            Purpose::CacheSimulation => {
                let caches = serde_json::json!(self.experiment.simulation.caches);
                ("valgrind".to_owned(), caches.to_string())
            }
        };
        self.note_dependencies(&run.key.cell, &invocation, conditions)?;
        Ok(record)
    }

    pub(crate) fn manifest(&self, survey: &Survey) -> Result<Manifest> {
        let mut manifest = self.experiment.manifest();
        manifest
            .no_counters_because
            .clone_from(&self.counting.none_because);
        manifest.notes.extend(survey.notes());
        manifest.notes.extend(self.doubts()?);
        let (machine, origin) = (self.machine_of_job())
            .unwrap_or_else(|| calibration::machine(&self.experiment, &self.targets[0]));
        manifest.machine = machine;
        if self.experiment.trace && self.targets.iter().any(|it| self.is_replayed(it)) {
            manifest.notes.push(origin);
        }
        Ok(manifest)
    }

    /// A login node has another calibration than the nodes, and so keeps what their job found.
    fn machine_of_job(&self) -> Option<(Machine, String)> {
        (self.host.is_none() && self.experiment.machine.is_none()).then_some(())?;
        let stored = Manifest::read(&self.layout).ok()?;
        let mut notes = stored.notes.into_iter();
        let origin = notes.find(|note| note.starts_with(calibration::ORIGIN))?;
        Some((stored.machine, origin))
    }

    /// Whether a variant has traces of several ranks. Of a user's program, only a run can tell.
    fn is_replayed(&self, target: &Target) -> bool {
        let ranks = target.variant.most_ranks();
        let key = RunKey::timed(target.any_task.cell.with(RANKS, ranks), 1);
        let has_trace = || !matches!(Trace::read(&self.layout.run(&key)), Ok(None));
        ranks > 1 && (target.is_solver() || target.variant.profile == Some(true) || has_trace())
    }
}
