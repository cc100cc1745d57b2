//! What has become of a folder's job.

use std::process::Command;
use std::{env, fs};

use anyhow::Result;
use femoea_analysis::parallel::results::Layout;

use super::{ask, job_name, jobs_so_far, log};
use crate::parallel::experiment::SlurmTable;

/// The id and state of this folder's job, while it waits or runs.
pub(crate) fn active_job(layout: &Layout, settings: &SlurmTable) -> Result<Option<String>> {
    let name = format!("--name={}", job_name(layout));
    let mut squeue = Command::new("squeue");
    // The user's defaults for squeue could hide the job.
    for (key, _) in env::vars_os().filter(|(key, _)| key.to_string_lossy().starts_with("SQUEUE_")) {
        squeue.env_remove(key);
    }
    squeue.args(["--me", "--all", "--noheader", "--format=%i is %T", &name]);
    let clusters = clusters(&settings.options).or(env::var("SBATCH_CLUSTERS").ok());
    let jobs = ask(squeue.args(clusters.map(|names| format!("--clusters={names}"))))?;
    // Each cluster's jobs may stand under a line with its name.
    let job = jobs.lines().find(|line| line.contains(" is "));
    Ok(job.map(str::to_lowercase))
}

/// The clusters to which these arguments send `sbatch`, which takes `--cluster` as well.
fn clusters(options: &[String]) -> Option<String> {
    let value = |(at, word): (usize, &String)| {
        let next = || options.get(at + 1).cloned();
        match word.split_once('=') {
            Some(("--clusters" | "--cluster", names)) => Some(names.to_owned()),
            _ if ["--clusters", "--cluster", "-M"].contains(&word.as_str()) => next(),
            _ => word.strip_prefix("-M").map(str::to_owned),
        }
    };
    options.iter().enumerate().filter_map(value).next_back()
}

/// The last job's log from its first error on, if it has one.
pub(crate) fn last_error(layout: &Layout) -> Option<String> {
    let log = log(layout, jobs_so_far(layout));
    let text = String::from_utf8_lossy(&fs::read(&log).ok()?).into_owned();
    let lines = text.lines().skip_while(|line| !is_error(line)).take(20);
    let error: String = lines.map(|line| format!("\n    | {line}")).collect();
    (!error.is_empty()).then(|| format!("{}:{error}", log.display()))
}

/// From Slurm 25.05, a time in brackets stands where `slurmstepd:` stood.
fn is_error(line: &str) -> bool {
    let timed = line.strip_prefix('[').and_then(|it| it.split_once("] "));
    let message = timed.map_or(line, |(_, message)| message);
    message.starts_with("error:") || message.starts_with("slurmstepd")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_end_of_a_job_is_recognised_in_old_and_new_logs() {
        let reason = "error: *** JOB 7 ON a CANCELLED AT 2026-01-02T03:04:05 DUE TO TIME LIMIT ***";
        for start in [
            "slurmstepd: ",
            "slurmstepd-a: ",
            "[2026-01-02T03:04:05.678] ",
        ] {
            assert!(is_error(&format!("{start}{reason}")));
        }
        assert!(!is_error("[3/40] no error: all is well"));
    }

    #[test]
    fn every_way_to_name_a_cluster_is_found() {
        let of = |words: &str| clusters(&Vec::from_iter(words.split(' ').map(String::from)));
        for words in [
            "--clusters=a,b",
            "--cluster a,b",
            "-Mc -M a,b",
            "--exclusive -Ma,b",
        ] {
            assert_eq!(of(words).as_deref(), Some("a,b"), "{words}");
        }
        assert_eq!(of("--cluster-constraint=a --mem=1G"), None);
    }
}
