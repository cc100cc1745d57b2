//! How a run ended, as read from what it left in its folder.

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use femoea_analysis::parallel::results::{Clock, ObjectiveColumn, Record, Status};
use femoea_solver::text;
use serde::Deserialize;

use super::{Target, Task, shared_folder};
use crate::parallel::supervise::{Ended, Usage};

/// The solver writes this file last, and atomically.
pub(crate) const RUN_FILE: &str = "run.json";
/// What the run printed. The name is one that a program is unlikely to choose for itself.
pub(crate) const OUTPUT_FILE: &str = "femoea-output.log";
const FRONT_FILE: &str = "front.csv";
const RUN_FORMAT: u32 = 1;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Outcome {
    Finished(Finished),
    Failed(Failure),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Finished {
    pub(crate) time_s: f64,
    pub(crate) clock: Clock,
    pub(crate) evaluations: Option<u64>,
    pub(crate) has_front: bool,
    /// Empty unless the program named them.
    pub(crate) objectives: Vec<ObjectiveColumn>,
    pub(crate) metrics: BTreeMap<String, f64>,
    /// Empty for the solver, whose runs share a launch.
    pub(crate) usage: Usage,
    /// As a record has it.
    pub(crate) pace: Option<f64>,
    /// Whether it was seen to lose its cores.
    pub(crate) is_disturbed: bool,
    pub(crate) warnings: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Failure {
    pub(crate) status: Status,
    pub(crate) reason: String,
    pub(crate) last_output: String,
}

/// The keys of `run.json` that matter here. A user's program may give any of them, or none.
#[derive(Default, Deserialize)]
#[serde(default)]
struct RunFile {
    format: u32,
    time_s: Option<f64>,
    pace: Option<serde_json::Value>,
    ranks: Option<usize>,
    evaluations: Option<u64>,
    objectives: Vec<ObjectiveColumn>,
}

impl Finished {
    /// Reads a run of the solver, which has finished if it has a `run.json`.
    pub(crate) fn of_solver(out: &Path, ranks: usize) -> Result<Self> {
        ensure!(shared_folder::has(out, RUN_FILE), "{RUN_FILE} is missing");
        let run = RunFile::read(&out.join(RUN_FILE), ranks)?;
        ensure!(out.join(FRONT_FILE).is_file(), "{FRONT_FILE} is missing");
        Ok(Self {
            time_s: run.time_s.context("run.json has no time_s")?,
            clock: Clock::Inside,
            evaluations: run.evaluations,
            has_front: true,
            pace: run.pace.and_then(|pace| pace.as_f64()),
            objectives: run.objectives,
            ..Self::default()
        })
    }

    /// Reads a run of a user's command that exited with success.
    pub(super) fn of_command(target: &Target, task: &Task, ended: &Ended) -> Result<Self> {
        let readings = target
            .variant
            .patterns
            .read(&ended.matches, ended.elapsed)?;
        let (run_path, front_path) = (task.out.join(RUN_FILE), task.out.join(FRONT_FILE));
        let run = match shared_folder::has(&task.out, RUN_FILE) {
            true => RunFile::read(&run_path, task.cell.ranks())?,
            false => RunFile::default(),
        };
        let has_front = front_path.exists();
        if has_front {
            (target.solver.accept_front)(&front_path, &run.objectives).context(FRONT_FILE)?;
        }
        let own_time_s = readings.time_s.or(run.time_s);
        Ok(Self {
            time_s: own_time_s.unwrap_or(ended.elapsed.as_secs_f64()),
            clock: own_time_s.map_or(Clock::Outside, |_| Clock::Inside),
            evaluations: run.evaluations,
            has_front,
            objectives: run.objectives,
            metrics: readings.metrics,
            usage: match target.launcher.has_ranks_below() {
                true => ended.usage,
                false => Usage::default(),
            },
            pace: None,
            is_disturbed: ended.contention.disturbed(None, None),
            warnings: readings.warnings,
        })
    }
}

impl Failure {
    /// `problem` is what was wrong with the run's results, for when the process saw no error.
    pub(super) fn of(ended: Ended, limit: Duration, problem: String) -> Self {
        let (status, reason) = if ended.stopped {
            let limit = humantime::format_duration(limit);
            (
                Status::TimedOut,
                format!("no end within the time limit of {limit}"),
            )
        } else {
            (Status::Failed, ended.failure.unwrap_or(problem))
        };
        Self {
            status,
            reason,
            last_output: ended.output,
        }
    }

    /// That of a stored run, if it has one.
    pub(crate) fn of_record(record: &Record) -> Option<Self> {
        Some(Self {
            status: record.status,
            reason: record.failure.clone()?,
            last_output: record.last_output.clone().unwrap_or_default(),
        })
    }
}

impl RunFile {
    fn read(path: &Path, ranks: usize) -> Result<Self> {
        let run: Self = serde_json::from_str(&text::read(path)?).context(RUN_FILE)?;
        ensure!(
            run.format <= RUN_FORMAT,
            "run.json has format {}, and this femoea reads up to {RUN_FORMAT}; upgrade femoea",
            run.format
        );
        if let Some(time) = run.time_s {
            ensure!(
                time > 0.0,
                "run.json has time_s = {time}; it must be above zero"
            );
        }
        if let Some(seen) = run.ranks {
            ensure!(
                seen == ranks,
                "run.json has ranks = {seen} in a launch of {ranks}; the launcher is probably \
                 from another MPI than the program, or the program is built without MPI"
            );
        }
        Ok(run)
    }
}

impl fmt::Display for Failure {
    /// The reason, and the last few lines of output indented below it.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN_LINES: usize = 16;
        f.write_str(&self.reason)?;
        // Open MPI draws rules round its messages.
        let lines = self
            .last_output
            .lines()
            .filter(|line| !line.trim_matches([' ', '-']).is_empty());
        let lines: Vec<&str> = lines.collect();
        let last = &lines[lines.len().saturating_sub(SHOWN_LINES)..];
        last.iter().try_for_each(|line| write!(f, "\n    | {line}"))
    }
}
