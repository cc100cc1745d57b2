//! The real [`Runner`]: supervised child processes, with a time limit on each run.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use femoea_solver::protocol::Job;

use super::outcome::{OUTPUT_FILE, RUN_FILE};
use super::{Batch, Failure, Finished, Outcome, Runner, Target, Task, shared_folder};
use crate::interrupt;
use crate::parallel::dependencies::Invocation;
use crate::parallel::instruction_clock::valgrind::Tool;
use crate::parallel::supervise::Child;

/// How long the solver may take to exit after its last run.
const SHUT_DOWN: Duration = Duration::from_secs(60);

pub(crate) struct Processes {
    pub(super) job: PathBuf,
    /// Shared with each supervisor, so it is held for as long as any rank lives.
    lock: File,
    /// The instruction clock's, once it has been needed.
    pub(super) tool: Option<Tool>,
}

impl Processes {
    /// Keeps job files in `scratch`, which every rank must be able to read.
    ///
    /// If a harness was killed while using that folder, this waits until its ranks have gone.
    pub(crate) fn new(scratch: &Path) -> Result<Self> {
        let path = scratch.join("launch.lock");
        let lock = fs::create_dir_all(scratch).and_then(|()| File::create(&path));
        let lock = lock.with_context(|| format!("cannot create {}", path.display()))?;
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            note!("Waiting for the ranks of an interrupted launch to end.");
            lock.lock()?;
        }
        let job = std::path::absolute(scratch.join("job.json"))?;
        Ok(Self {
            job,
            lock,
            tool: None,
        })
    }

    /// Starts the solver under its launcher with nothing to do. A launcher that cannot work then
    /// gives one error, and not a grid of failed runs.
    pub(crate) fn try_out(&self, target: &Target, ranks: usize) -> Result<()> {
        let Some(protocol) = target.program.protocol.filter(|_| target.launcher.is_mpi()) else {
            return Ok(());
        };
        let batch = Batch::new(target, ranks);
        self.write_job(&batch.job(protocol, &[])?)?;
        self.serve_briefly(&batch)
    }

    /// Launches the solver on a job that takes next to no time.
    pub(super) fn serve_briefly(&self, batch: &Batch<'_>) -> Result<()> {
        const PATIENCE: Duration = Duration::from_secs(120);
        let invocation = batch.invocation(&self.job, &batch.target.any_task)?;
        let started = Instant::now();
        let ended = self
            .launcher_child(batch, &invocation)?
            .run_while(|| started.elapsed() < PATIENCE)?;
        interrupt::check()?;
        if !ended.has_succeeded() {
            let command = invocation.command.join(" ");
            let failure = Failure::of(ended, PATIENCE, String::new());
            bail!("the launcher cannot start the solver: `{command}`: {failure}");
        }
        Ok(())
    }

    pub(super) fn write_job(&self, job: &Job) -> Result<()> {
        let job = serde_json::to_vec(job)?;
        fs::write(&self.job, job).with_context(|| format!("cannot write {}", self.job.display()))
    }

    /// One of a run's commands, in its directory and with its variables.
    pub(super) fn child(&self, command: &[String], invocation: &Invocation) -> Result<Child> {
        let mut child = Child::new(command, &invocation.directory);
        child.options.env.clone_from(&invocation.env);
        Ok(child.holding(&self.lock)?)
    }

    /// The command that is timed.
    pub(super) fn launcher_child(
        &self,
        batch: &Batch<'_>,
        invocation: &Invocation,
    ) -> Result<Child> {
        let mut child = self.child(&invocation.command, invocation)?;
        for name in batch.target.launcher.hidden_variables() {
            child = child.env_remove(name);
        }
        let (options, probe) = (&mut child.options, batch.probe.to_environment());
        (options.env).insert(femoea_probe::Options::VARIABLE.to_owned(), probe);
        options.stdin.clone_from(&invocation.stdin);
        options.one_core = batch.one_core;
        options.private_network = batch.target.launcher.private_network;
        options.is_launcher = batch.target.is_mpi();
        child.is_watched = batch.is_watched;
        Ok(child)
    }

    fn launch_solver(
        &self,
        batch: &Batch<'_>,
        tasks: &[Task],
        progress: &mut dyn FnMut(usize),
    ) -> Result<Vec<Outcome>> {
        // When each run was seen to have finished.
        let mut ends = Vec::new();
        let mut deadline = Instant::now() + batch.start_up() + batch.time_limit;
        let log = self.job.with_file_name(OUTPUT_FILE);
        let mut child = self.launcher_child(batch, &batch.invocation(&self.job, &tasks[0])?)?;
        child.options.log = Some(log.clone());
        let has_finished = |task: &Task| shared_folder::has(&task.out, RUN_FILE);
        let ended = child.run_while(|| {
            while tasks.get(ends.len()).is_some_and(has_finished) {
                ends.push(Instant::now());
                let left = if ends.len() < tasks.len() {
                    batch.time_limit
                } else {
                    SHUT_DOWN
                };
                deadline = Instant::now() + left;
            }
            progress(ends.len());
            Instant::now() < deadline
        })?;
        if ended.has_succeeded() && !batch.target.launcher.has_ranks_below() {
            shared_folder::await_files(|| tasks.iter().all(has_finished));
        }

        let mut outcomes = Vec::new();
        for (index, task) in tasks.iter().enumerate() {
            let problem = match Finished::of_solver(&task.out, batch.ranks) {
                Ok(mut finished) => {
                    let start = index
                        .checked_sub(1)
                        .and_then(|before| ends.get(before).or(ends.last()));
                    finished.is_disturbed = ended
                        .contention
                        .disturbed(start.copied(), ends.get(index).copied());
                    outcomes.push(Outcome::Finished(finished));
                    continue;
                }
                Err(error) => format!("{error:#}"),
            };
            // The late run may have finished just as it was stopped, and the next is not to blame.
            let blameless = interrupt::check().is_err() || (ended.stopped && index > ends.len());
            if !blameless {
                let failure = Failure::of(ended, batch.time_limit, problem);
                outcomes.push(Outcome::Failed(failure));
            }
            break;
        }
        // Each run keeps the output of the whole launch. A record names a log only if there is one.
        for task in &tasks[..outcomes.len()] {
            let _ = fs::copy(&log, task.out.join(OUTPUT_FILE));
        }
        let _ = fs::remove_file(log);
        Ok(outcomes)
    }
}

impl Runner for Processes {
    fn launch(
        &mut self,
        batch: &Batch<'_>,
        tasks: &[Task],
        progress: &mut dyn FnMut(usize),
    ) -> Result<Vec<Outcome>> {
        let batch = &self.counting(batch)?;
        let outcomes = match (batch.target.program.protocol, tasks.first()) {
            (_, None) => Vec::new(),
            (None, Some(task)) => Vec::from_iter(self.launch_command(batch, task)?),
            (Some(protocol), _) => {
                self.write_job(&batch.job(protocol, tasks)?)?;
                self.launch_solver(batch, tasks, progress)?
            }
        };
        let outcomes = outcomes.into_iter().zip(tasks);
        Ok(Vec::from_iter(
            outcomes.map(|(it, task)| it.counted(batch.target, task)),
        ))
    }
}
