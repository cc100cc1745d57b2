//! One run of a user's command, between its untimed set-up and clean-up.

use std::fs;
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};

use super::outcome::OUTPUT_FILE;
use super::{Batch, Failure, Finished, Outcome, Processes, Task, shared_folder};
use crate::interrupt;
use crate::parallel::dependencies::Invocation;
use crate::parallel::supervise::{Child, Ended};

impl Processes {
    /// There is no outcome if an interruption cut the run short.
    pub(super) fn launch_command(&self, batch: &Batch<'_>, task: &Task) -> Result<Option<Outcome>> {
        Ok(match self.run_steps(batch, task)? {
            Ok(finished) => Some(Outcome::Finished(finished)),
            Err(failure) => interrupt::check()
                .is_ok()
                .then_some(Outcome::Failed(failure)),
        })
    }

    fn run_steps(&self, batch: &Batch<'_>, task: &Task) -> Result<Result<Finished, Failure>> {
        let profiler = batch.profiler(&self.job, task)?;
        let invocation = batch.under(profiler.as_ref()).invocation(&self.job, task)?;
        let limit = batch.time_limit;
        let untimed = |key: &str, command: &[String]| {
            if command.is_empty() {
                return Ok(None);
            }
            let mut child = self.child(command, &invocation)?;
            child.options.log = Some(task.out.join(format!("femoea-{key}.log")));
            let ended = run_for(child, limit, &invocation, task)?;
            anyhow::Ok((!ended.has_succeeded()).then(|| {
                let mut failure = Failure::of(ended, limit, String::new());
                failure.reason = format!("`{key}`: {}", failure.reason);
                failure
            }))
        };
        if let Some(failure) = untimed("before", &invocation.before)? {
            return Ok(Err(failure));
        }
        let mut child = self.launcher_child(batch, &invocation)?;
        child.options.log = Some(task.out.join(OUTPUT_FILE));
        child.options.patterns = batch.target.variant.patterns.by_key.clone();
        let ended = run_for(child, batch.start_up() + limit, &invocation, task)?;
        // A clean-up is most needed after a failure, and it may write the run's files.
        let after = untimed("after", &invocation.after)?;
        if !ended.has_succeeded() {
            return Ok(Err(Failure::of(ended, limit, String::new())));
        }
        if let Some(profiler) = &profiler
            && !batch.target.launcher.has_ranks_below()
        {
            let links_mpi = batch.target.program.flavour.is_some();
            shared_folder::await_files(|| !profiler.lacks_logs(links_mpi));
        }
        let finished = Finished::of_command(batch.target, task, &ended);
        Ok(
            match (finished.and_then(|it| it.with_profile(profiler)), after) {
                (_, Some(failure)) => Err(failure),
                (Ok(finished), None) => Ok(finished),
                (Err(problem), None) => Err(Failure::of(ended, limit, format!("{problem:#}"))),
            },
        )
    }
}

fn run_for(child: Child, limit: Duration, invocation: &Invocation, task: &Task) -> Result<Ended> {
    // An earlier step may have removed them.
    create(&task.out).and_then(|()| create(&invocation.directory))?;
    let deadline = Instant::now() + limit;
    child.run_while(|| Instant::now() < deadline)
}

fn create(folder: &Path) -> Result<()> {
    fs::create_dir_all(folder).with_context(|| format!("cannot create {}", folder.display()))
}
