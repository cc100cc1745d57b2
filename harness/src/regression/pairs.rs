//! Runs two revisions in interleaved pairs until the rules have their answer.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use anyhow::{Context, Result};
use femoea_analysis::regression::{CellPairs, Comparison, Rules};
use femoea_analysis::results::{Cell, Timing};
use femoea_analysis::trace::Machine;
use indicatif::ProgressBar;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use tempfile::TempDir;

use super::run::{self, References, Run, add_pair};
use super::{Built, Session};
use crate::launch::{Batch, Processes, Target, Task};

/// The solver's repeats share a launch, which often costs more than they do.
const SOLVER_REPEATS: usize = 3;
const CLOCKS_DIFFER: &str = "Only one revision gives its own time in run.json. The other's time \
    includes its start-up, so the two are not like for like.";

/// How many pairs to take, and with which seeds.
pub(crate) struct Plan<'a> {
    pub(super) rules: Rules,
    pub(super) budget: Option<Duration>,
    pub(super) first_seed: u64,
    /// Those that earlier measurements have fixed.
    pub(super) references: References,
    /// Whether the caller knows enough, even if some answers are open.
    pub(crate) is_enough: &'a dyn Fn(&Comparison) -> bool,
}

pub(crate) struct Measured {
    pub(crate) evidence: Vec<CellPairs>,
    pub(crate) comparison: Comparison,
    pub(crate) notes: Vec<String>,
}

impl Session {
    /// The plan that the experiment and the flags ask for.
    pub(crate) fn plan(&self) -> Plan<'static> {
        Plan {
            rules: self.settings.rules,
            budget: self.settings.budget,
            first_seed: self.experiment.seed,
            references: References::new(),
            is_enough: &|_| false,
        }
    }

    pub(crate) fn measure(&self, revisions: [&Built; 2], mut plan: Plan<'_>) -> Result<Measured> {
        let scratch = self.scratch()?;
        let mut runner = Processes::new(scratch.path())?;
        let manifest = self.experiment.manifest();
        let unmeasured = |cell| CellPairs::new(cell, Timing::Measured);
        let mut evidence: Vec<CellPairs> = manifest.cells().into_iter().map(unmeasured).collect();
        // The error rate rests on an order that nothing on the machine can be in step with.
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        let mut coin = Xoshiro256PlusPlus::seed_from_u64(now.as_nanos() as u64);
        let (started, progress) = (Instant::now(), ProgressBar::new_spinner());
        let spent_budget = || plan.budget.filter(|&budget| started.elapsed() > budget);
        let mut clocks_differ = false;

        loop {
            let comparison = Comparison::judge(&evidence, &plan.rules);
            let mut open: Vec<usize> = (0..evidence.len())
                .filter(|&at| comparison.cells[at].wants_more_pairs)
                .collect();
            let is_late = spent_budget().filter(|_| !open.is_empty());
            if open.is_empty() || is_late.is_some() || (plan.is_enough)(&comparison) {
                progress.finish_and_clear();
                let mut notes = Vec::from_iter(clocks_differ.then(|| CLOCKS_DIFFER.to_owned()));
                notes.extend(is_late.map(|it| {
                    format!("The budget of {} ran out.", humantime::format_duration(it))
                }));
                return Ok(Measured {
                    evidence,
                    comparison,
                    notes,
                });
            }
            open.shuffle(&mut coin);
            for &at in open.iter().take_while(|_| spent_budget().is_none()) {
                let cell = &mut evidence[at];
                progress.set_message(format!(
                    "Pair {}, with {} cell(s) open",
                    cell.pairs.len() + 1,
                    open.len()
                ));
                let targets = revisions.map(|revision| self.target(revision, &cell.cell));
                let seed = plan.first_seed + cell.pairs.len() as u64;
                let mut side = |side: usize| {
                    self.run_side(
                        &mut runner,
                        targets[side],
                        &cell.cell,
                        seed,
                        scratch.path(),
                        &manifest.machine,
                    )
                };
                let first = usize::from(coin.random::<bool>());
                let mut runs = [side(first)?, side(1 - first)?];
                runs.rotate_left(first);
                progress.suspend(|| tell_first_failures(cell, &runs, revisions));
                clocks_differ |= matches!(&runs, [Ok(base), Ok(new)] if base.clock != new.clock);
                let is_oversubscribed = cell.cell.ranks > targets[1].cores();
                add_pair(cell, runs, is_oversubscribed, &mut plan.references);
            }
        }
    }

    /// In the cache, which unlike /tmp is usually shared between the hosts of a cluster.
    pub(super) fn scratch(&self) -> Result<TempDir> {
        let scratch = tempfile::Builder::new()
            .prefix("runs-")
            .tempdir_in(&self.cache.root);
        scratch.with_context(|| format!("cannot write in {}", self.cache.root.display()))
    }

    pub(super) fn target<'a>(&self, revision: &'a Built, cell: &Cell) -> &'a Target {
        let variant = self
            .experiment
            .variants
            .iter()
            .position(|it| it.name == cell.variant);
        &revision.targets[variant.expect("a cell's variant is the experiment's")]
    }

    pub(super) fn task(&self, cell: &Cell, seed: u64, out: PathBuf) -> Task {
        let instance = self
            .experiment
            .instances
            .iter()
            .find(|it| it.name == cell.instance);
        let instance = instance
            .expect("a cell's instance is the experiment's")
            .argument
            .clone();
        Task {
            instance,
            points: cell.points,
            seed,
            out,
        }
    }

    fn run_side(
        &self,
        runner: &mut Processes,
        target: &Target,
        cell: &Cell,
        seed: u64,
        scratch: &Path,
        machine: &Machine,
    ) -> Result<Result<Run, String>> {
        let mut batch = Batch::new(target, cell.ranks);
        batch.probe.trace = self.experiment.trace && cell.ranks > target.cores();
        let repeats = self.settings.repeats.unwrap_or(if target.is_solver() {
            SOLVER_REPEATS
        } else {
            1
        });
        let folder = tempfile::tempdir_in(scratch)?;
        let task = |repeat: usize| self.task(cell, seed, folder.path().join(repeat.to_string()));
        run::fastest(
            runner,
            &batch,
            &(0..repeats).map(task).collect::<Vec<_>>(),
            machine,
        )
    }
}

fn tell_first_failures(cell: &CellPairs, runs: &[Result<Run, String>; 2], revisions: [&Built; 2]) {
    for (side, run) in runs.iter().enumerate() {
        if let Err(failure) = run
            && cell.pairs.iter().all(|pair| pair[side].is_ok())
        {
            let Cell {
                variant,
                instance,
                points,
                ranks,
            } = &cell.cell;
            let revision = &revisions[side].revision;
            note!(
                "{revision} failed in {variant} on {instance}, M = {points}, P = {ranks}: {failure}"
            );
        }
    }
}
