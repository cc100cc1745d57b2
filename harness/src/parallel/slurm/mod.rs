//! Handing a grid to Slurm.
//!
//! The whole grid is one job, in which the harness runs as it does anywhere else, with `srun` as its
//! launcher. Jobs of their own would put T(1) and T(P) on different nodes at different hours.

mod queue;

use std::env;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use femoea_analysis::parallel::results::{Layout, safe_name, write_atomically};

use crate::parallel::host::path_text;
use crate::parallel::study::{OnChange, Study};
use crate::parallel::{fingerprint, launch};
pub(crate) use queue::{active_job, last_error};

/// A job that is ready to be submitted.
pub(crate) struct Job {
    folder: PathBuf,
    pub(crate) log: PathBuf,
    /// The arguments of `sbatch`, up to the script.
    pub(crate) options: Vec<String>,
    pub(crate) script: String,
}

impl Job {
    /// The job runs the stored copy of the experiment, so the user's may change while it waits.
    pub(crate) fn new(study: &Study, on_change: Option<OnChange>) -> Result<Self> {
        let (experiment, folder) = (&study.experiment, folder(&study.layout));
        let log = log(&study.layout, jobs_so_far(&study.layout) + 1);
        let settings = &experiment.slurm;
        let (mut ranks, mut threads) = (1, 1);
        for run in study.runs().iter().filter(|run| run.key.repetition == 1) {
            ranks = ranks.max(run.key.cell.ranks());
            threads = threads.max(study.invocation(run)?.threads);
        }
        let mut options = launch::nodes_for(settings, ranks, threads);
        let chosen = [
            ("partition", &settings.partition),
            ("account", &settings.account),
            ("time", &settings.time_limit),
        ];
        for (option, value) in chosen {
            options.extend(value.as_ref().map(|value| format!("--{option}={value}")));
        }
        // A task is to have a core, and not one of its hardware threads.
        options.push("--threads-per-core=1".to_owned());
        options.extend(settings.options.iter().cloned());
        options.extend([
            format!("--job-name={}", job_name(&study.layout)),
            format!("--output={}", file_pattern(&path_text(&log)?)),
            "--parsable".to_owned(),
        ]);

        let mut command = vec![
            path_text(&env::current_exe()?)?,
            "run".to_owned(),
            path_text(&study.layout.experiment())?,
            format!("--out={}", path_text(study.layout.root())?),
            format!("--job-from={}", path_text(&experiment.base)?),
        ];
        let on_change = on_change.and_then(|choice| choice.to_possible_value());
        command.extend(on_change.map(|choice| format!("--changed={}", choice.get_name())));
        let script = format!("#!/bin/sh\nexec {}\n", shell_words(&command)?);
        Ok(Self {
            folder,
            log,
            options,
            script,
        })
    }

    /// Returns the job's id.
    pub(crate) fn submit(&self) -> Result<String> {
        write_atomically(&self.folder.join("job.sh"), self.script.as_bytes())?;
        let mut sbatch = Command::new("sbatch");
        let answer = ask(sbatch
            .args(&self.options)
            .arg("job.sh")
            .current_dir(&self.folder))?;
        Ok(answer
            .split(';')
            .next()
            .unwrap_or_default()
            .trim()
            .to_owned())
    }
}

/// A command as a POSIX shell must be given it for every word to stay text.
pub(crate) fn shell_words(words: &[String]) -> Result<String> {
    Ok(shlex::try_join(words.iter().map(String::as_str))?)
}

fn folder(layout: &Layout) -> PathBuf {
    layout.root().join("slurm")
}

fn log(layout: &Layout, job: usize) -> PathBuf {
    folder(layout).join(format!("job-{job}.log"))
}

fn jobs_so_far(layout: &Layout) -> usize {
    (1..).take_while(|&job| log(layout, job).exists()).count()
}

/// The pattern for `sbatch --output` that stands for exactly this path.
fn file_pattern(path: &str) -> String {
    // One backslash anywhere turns off the meaning of every `%`.
    match path.contains('\\') {
        true => path.replace('\\', "\\\\"),
        false => path.replace('%', "%%"),
    }
}

/// The folder names its job, so there is no id to lose between submitting and writing it down.
fn job_name(layout: &Layout) -> String {
    let root = layout
        .root()
        .canonicalize()
        .unwrap_or_else(|_| layout.root().to_owned());
    let hash = fingerprint::of_text(&root.to_string_lossy());
    let name = safe_name(&root.file_name().unwrap_or_default().to_string_lossy());
    format!("femoea-{name:.20}-{hash:.8}")
}

fn ask(command: &mut Command) -> Result<String> {
    let name = command.get_program().to_string_lossy().into_owned();
    let output = command.stdin(Stdio::null()).output().with_context(|| {
        format!("`launcher` is \"slurm\", but {name} cannot be started; run this on a login node")
    })?;
    let complaint = String::from_utf8_lossy(&output.stderr);
    ensure!(
        output.status.success(),
        "{name} failed: {}",
        complaint.trim()
    );
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}
