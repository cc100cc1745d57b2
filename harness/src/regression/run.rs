//! From what launches leave in their folders to the samples of a pair.

use std::collections::HashMap;
use std::path::Path;

use anyhow::Result;
use femoea_analysis::front::{self, Points, ReadOptions};
use femoea_analysis::indicators::hypervolume;
use femoea_analysis::regression::{CellPairs, Count, Sample};
use femoea_analysis::results::{Clock, Timing};
use femoea_analysis::trace::{Machine, explain};
use femoea_probe::{Profile, Trace};
use femoea_solver::text;

use crate::interrupt;
use crate::launch::{Batch, Finished, Outcome, Runner, Task};

/// The hypervolume's reference point for each variant and instance.
pub(super) type References = HashMap<(String, String), Vec<f64>>;

pub(super) struct Run {
    /// Without its hypervolume, which needs the other side's front too.
    measured: Sample,
    /// The same with the times of a replay, if the run left a whole trace.
    projected: Option<Sample>,
    front: Option<Points>,
    pub(super) clock: Clock,
}

/// Runs `tasks`, which differ only in their folders, and gives the fastest or else the first
/// failure. Other work on the machine only ever adds time, so the fastest is the least disturbed.
pub(super) fn fastest(
    runner: &mut dyn Runner,
    batch: &Batch<'_>,
    tasks: &[Task],
    machine: &Machine,
) -> Result<Result<Run, String>> {
    let mut runs: Vec<Run> = Vec::new();
    while runs.len() < tasks.len() {
        let outcomes = runner.launch(batch, &tasks[runs.len()..], &mut |_| ())?;
        interrupt::check()?;
        for outcome in outcomes {
            let run = match outcome {
                Outcome::Finished(finished) => read(&finished, &tasks[runs.len()].out, machine),
                Outcome::Failed(failure) => return Ok(Err(failure.to_string())),
            };
            match run {
                Ok(run) => runs.push(run),
                Err(error) => return Ok(Err(format!("{error:#}"))),
            }
        }
    }
    // Only the first run of a launch has a heap that no other has used.
    let memory_bytes = runs[0].measured.memory_bytes;
    let time = |run: &Run| run.projected.as_ref().unwrap_or(&run.measured).time_s;
    let mut run = runs
        .into_iter()
        .min_by(|a, b| time(a).total_cmp(&time(b)))
        .expect("there is a task");
    for sample in run.projected.iter_mut().chain([&mut run.measured]) {
        sample.memory_bytes = memory_bytes;
    }
    Ok(Ok(run))
}

fn read(finished: &Finished, out: &Path, machine: &Machine) -> Result<Run> {
    let mut measured = Sample::new(finished.time_s);
    measured.counts.extend(
        finished
            .evaluations
            .map(|count| (Count::Evaluations, count)),
    );
    if let Some(profile) = Profile::read(out)? {
        measured.add_profile(&profile);
    }
    let replay = Trace::read(out)?.and_then(|trace| explain(&trace, machine).ok());
    let front = finished.has_front.then(|| {
        let options = ReadOptions::for_objectives(&finished.objectives);
        anyhow::Ok(front::read(&text::read(&out.join("front.csv"))?, &options)?.into_union())
    });
    Ok(Run {
        projected: replay.map(|replay| measured.projected(&replay)),
        measured,
        front: front.transpose()?,
        clock: finished.clock,
    })
}

/// Puts two runs on one footing: the same kind of time, and the same reference point.
pub(super) fn add_pair(
    cell: &mut CellPairs,
    runs: [Result<Run, String>; 2],
    is_oversubscribed: bool,
    references: &mut References,
) {
    if let [Ok(base), Ok(new)] = &runs {
        if is_oversubscribed && cell.timing == Timing::Measured {
            let has_traces = base.projected.is_some() && new.projected.is_some();
            cell.timing = if has_traces {
                Timing::Projected
            } else {
                Timing::Oversubscribed
            };
        }
        if let Some(front) = &base.front {
            let key = (cell.cell.variant.clone(), cell.cell.instance.clone());
            let reference = references.entry(key).or_insert_with(|| beyond(front));
            cell.reference_point = Some(reference.clone());
        }
    }
    let [base, new] = runs.map(|run| {
        // The rest of a failure is the program's output, which the user has been shown.
        let run = run.map_err(|failure| failure.lines().next().unwrap_or_default().to_owned())?;
        let mut sample = match cell.timing {
            Timing::Projected => run
                .projected
                .ok_or("it left no trace that can be replayed")?,
            _ => run.measured,
        };
        if let Some(reference) = &cell.reference_point {
            let front = run
                .front
                .filter(|front| front.dimension() == reference.len());
            let front = front.ok_or("it left no front with the base's objectives")?;
            sample.hypervolume = Some(hypervolume(&front, reference));
        }
        Ok(sample)
    });
    cell.push(base, new);
}

/// A tenth of the front's extent beyond its worst values, so that its ends count too.
fn beyond(front: &Points) -> Vec<f64> {
    let limit = |(axis, worst): (usize, f64)| {
        let best = front.iter().map(|point| point[axis]).fold(worst, f64::min);
        let extent = [worst - best, worst.abs()]
            .into_iter()
            .find(|&extent| extent > 0.0);
        worst + 0.1 * extent.unwrap_or(1.0)
    };
    front
        .worst()
        .into_iter()
        .flatten()
        .enumerate()
        .map(limit)
        .collect()
}
