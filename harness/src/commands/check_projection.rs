//! `femoea check-projection`: does a replay of ranks on one core foretell what real cores measure?

use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use femoea_analysis::parallel::grid::{Cell, POINTS, RANKS, VARIANT};
use femoea_analysis::parallel::stats::median;
use femoea_analysis::parallel::trace::{Machine, Program};
use femoea_probe::{CallTrace, Options};

use super::SOLVER;
use crate::exit::Exit;
use crate::interrupt;
use crate::parallel::experiment::Experiment;
use crate::parallel::launch::{Batch, Origin, Outcome, Processes, Runner, Target, Task};
use crate::parallel::{calibration, host};

/// The two kinds of launch take turns after this many runs, so that drift hits both alike.
const RUNS_A_LAUNCH: usize = 3;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// An experiment whose grid and launcher to use [default: the paper's algorithm on q50-r10-k4
    /// at M = 1600 and 6400, for every P that this machine has cores for, 9 runs each]
    experiment: Option<PathBuf>,
    /// The largest difference of the medians that passes, in per cent
    #[arg(
        long,
        value_name = "PERCENT",
        default_value_t = 10.0,
        allow_negative_numbers = true
    )]
    tolerance: f64,
}

pub(crate) fn run(args: &Args) -> Result<Exit> {
    ensure!(
        args.tolerance > 0.0,
        "--tolerance is {}; give a positive number of per cent",
        args.tolerance
    );
    ensure!(
        cfg!(target_os = "linux"),
        "confining ranks to one core needs Linux"
    );
    let experiment = match &args.experiment {
        Some(path) => Experiment::load(path, &SOLVER)?,
        None => every_core()?,
    };
    ensure!(
        !experiment.counts_instructions,
        "this checks projections of times; remove `clock` from the experiment"
    );
    let _deferred = interrupt::defer();
    // Beside the experiment, because ranks on other hosts must see it.
    let scratch = match args.experiment {
        Some(_) => tempfile::tempdir_in(&experiment.base)?,
        None => tempfile::tempdir()?,
    };
    let mut errors = Vec::new();
    for variant in &experiment.variants {
        let target = Target::new(&experiment, variant, Origin::Here)?;
        let cores = target.cores();
        let mut cells = variant.axes.cells();
        // A trace follows one thread of each rank.
        cells.retain(|it| (2..=cores).contains(&it.ranks()) && it.threads().unwrap_or(1) == 1);
        if cells.is_empty() {
            continue;
        }
        let (machine, origin) = calibration::machine(&experiment, &target);
        let check = Check {
            experiment: &experiment,
            target: &target,
            machine,
            scratch: scratch.path().into(),
        };
        say!(
            "{} ({}), medians of {} runs, projected on {}.\n{origin}",
            variant.name,
            target.launcher(),
            experiment.runs,
            check.machine
        )?;
        say!(
            "{:>8} {:>5} {:>13} {:>12} {:>8}  instance",
            "M",
            "P",
            "projected s",
            "measured s",
            "error"
        )?;
        for cell in &cells {
            let [projected, measured] = check.medians(cell)?;
            let error = 100.0 * (projected / measured - 1.0);
            say!(
                "{:>8} {:>5} {projected:>13.4} {measured:>12.4} {error:>+6.1} %  {}",
                cell.points().map(|it| it.to_string()).unwrap_or_default(),
                cell.ranks(),
                cell.without(VARIANT).without(POINTS).without(RANKS)
            )?;
            errors.push(error.abs());
        }
    }
    let worst = (errors.into_iter().reduce(f64::max))
        .context("nothing to check: `ranks` has no P from 2 to the number of cores")?;
    if worst <= args.tolerance {
        say!("Every projection is within {} %.", args.tolerance)?;
        return Ok(Exit::Success);
    }
    say!(
        "A projection is {worst:.1} % off, more than {} %. Other load on the machine slows the measured runs; \
         so do shared caches and memory, which the model leaves out.",
        args.tolerance
    )?;
    Ok(Exit::Negative)
}

fn every_core() -> Result<Experiment> {
    let ranks: Vec<usize> = (2..=host::usable_cores()).collect();
    ensure!(
        !ranks.is_empty(),
        "only one core is usable, so there is nothing to measure the projection against"
    );
    let text = format!(
        "name = 'check'\ninstances = ['q50-r10-k4']\npoints = [1600, 6400]\nranks = {ranks:?}\nruns = 9"
    );
    Experiment::parse(&text, &std::env::current_dir()?, &SOLVER)
}

struct Check<'a> {
    experiment: &'a Experiment,
    target: &'a Target,
    machine: Machine,
    scratch: PathBuf,
}

impl Check<'_> {
    /// T(P) projected from ranks on one core, and T(P) measured with the same seeds.
    fn medians(&self, cell: &Cell) -> Result<[f64; 2]> {
        let seeds: Vec<u64> = (1..=self.experiment.runs)
            .map(|run| self.experiment.seed_of(run))
            .collect();
        let (mut projected, mut measured) = (Vec::new(), Vec::new());
        for seeds in seeds.chunks(RUNS_A_LAUNCH) {
            for (one_core, times) in [(true, &mut projected), (false, &mut measured)] {
                let folder = tempfile::tempdir_in(&self.scratch)?;
                let task = |&seed: &u64| Task {
                    cell: cell.clone(),
                    seed,
                    out: folder.path().join(seed.to_string()),
                };
                let tasks: Vec<Task> = seeds.iter().map(task).collect();
                let probe = Options {
                    trace: true,
                    ..Options::default()
                };
                let here = self.target.on_this_host();
                let batch = Batch {
                    one_core,
                    probe,
                    ..Batch::new(if one_core { &here } else { self.target }, cell.ranks())
                };
                let batch = if one_core { batch.steadied() } else { batch };
                for (task, outcome) in tasks
                    .iter()
                    .zip(Processes::new(folder.path())?.run_all(&batch, &tasks)?)
                {
                    times.push(match outcome {
                        Outcome::Failed(failure) => bail!("a run of {cell} failed: {failure}"),
                        Outcome::Finished(_) if one_core => self.project(task)?,
                        Outcome::Finished(finished) => finished.time_s,
                    });
                }
            }
        }
        Ok([projected, measured].map(|times| median(&times).expect("an experiment has runs")))
    }

    fn project(&self, task: &Task) -> Result<f64> {
        let trace = CallTrace::read(&task.out)?.context(
            "the program left no trace; it needs `profile = true`, or the femoea-probe crate",
        )?;
        Ok(Program::new(&trace, &self.machine)?.project(&self.machine)?)
    }
}
