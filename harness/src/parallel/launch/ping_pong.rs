//! Having the solver time messages of each size between two ranks.

use std::{env, fs, slice};

use anyhow::{Context, Result, ensure};
use femoea_probe::Profile;
use femoea_solver::protocol::Bounce;

use super::{Batch, Processes, RUN_FILE, Target, Task, shared_folder};
use crate::parallel::experiment::LauncherChoice;

impl Processes {
    /// Between two ranks of one host.
    pub(crate) fn ping_pong(&self, target: &Target) -> Result<Vec<Bounce>> {
        let (bounces, [first, second]) = self.bounce(target)?;
        ensure!(
            first == second,
            "the launcher put the two ranks on {first} and {second}; give the first node two cores"
        );
        Ok(bounces)
    }

    pub(crate) fn ping_pong_between_hosts(&self, target: &Target) -> Result<Vec<Bounce>> {
        ensure!(
            target.variant.launcher != LauncherChoice::Slurm
                || env::var_os("SLURM_JOB_ID").is_some(),
            "this needs two nodes; put `salloc --nodes=2 --ntasks-per-node=2` before the command"
        );
        let mut target = target.clone();
        target.launcher.spreads = true;
        let (bounces, [first, second]) = self.bounce(&target)?;
        ensure!(
            first != second,
            "the launcher put both ranks on {first}; make it start one on each host"
        );
        Ok(bounces)
    }

    /// A small run follows the messages, and its profile says on which hosts the ranks were.
    fn bounce(&self, target: &Target) -> Result<(Vec<Bounce>, [String; 2])> {
        let protocol = (target.program.protocol).context("only the solver can ping-pong")?;
        let (batch, times) = (
            Batch::new(target, 2),
            self.job.with_file_name("ping-pong.json"),
        );
        let task = Task {
            out: self.job.with_file_name("run"),
            ..target.any_task.clone()
        };
        fs::create_dir_all(&task.out)?;
        let mut job = batch.job(protocol, slice::from_ref(&task))?;
        job.ping_pong = Some(times.clone());
        self.write_job(&job)?;
        self.serve_briefly(&batch)?;
        shared_folder::await_files(|| shared_folder::has(&task.out, RUN_FILE));
        let profile = Profile::read(&task.out)?.context("the ranks left no profile")?;
        let hosts = [0, 1].map(|rank| profile.ranks[rank].host.clone());
        Ok((serde_json::from_slice(&fs::read(times)?)?, hosts))
    }
}
