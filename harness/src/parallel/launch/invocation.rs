//! From a variant's keys to the commands of one run.

use std::collections::BTreeMap;
use std::env;

use anyhow::Result;
use femoea_analysis::parallel::grid::THREADS;

use super::{Target, Task};
use crate::parallel::dependencies::Invocation;
use crate::parallel::experiment::{Kind, THREADS_VARIABLE, template};
use crate::parallel::host::path_text;

/// A command that names one of these starts its ranks itself.
const LAUNCHERS: [&str; 3] = ["mpirun", "mpiexec", "srun"];

impl Target {
    /// One run without its launcher. The solver's command lacks the job too.
    pub(crate) fn invocation(&self, task: &Task) -> Result<Invocation> {
        let (variant, setup, here) = (&self.variant, &self.variant.setup, &self.program.directory);
        let (out, folder) = (path_text(&task.out)?, path_text(here)?);
        let values = variant.values(&task.cell, task.seed, &out, &folder);
        let fill = |text: &String| template::fill(text, &values);
        let path = |text: &String| anyhow::Ok(here.join(fill(text)?));
        let command = |words: &[String]| {
            let mut words: Vec<String> = words.iter().map(fill).collect::<Result<_>>()?;
            if let Some(name) = words.first_mut() {
                *name = self.program.locate(name)?;
            }
            anyhow::Ok(words)
        };
        let mut env = BTreeMap::new();
        for (name, value) in &setup.env {
            env.insert(name.clone(), fill(value)?);
        }
        let directory = setup.directory.as_ref().map(path).transpose()?;
        let mut invocation = Invocation {
            before: command(&setup.before)?,
            command: self.program.solver.clone(),
            after: command(&setup.after)?,
            env,
            directory: directory.unwrap_or_else(|| here.clone()),
            inputs: Vec::new(),
            stdin: setup.stdin.as_ref().map(path).transpose()?,
            instance: variant.instance(&task.cell).and_then(|it| it.path.clone()),
            helper: variant
                .instance(&task.cell)
                .and_then(|it| it.helper.clone()),
            threads: 1,
        };
        if let Kind::Command { inputs } = &variant.kind {
            invocation.command = command(&variant.arguments)?;
            invocation.inputs = inputs.iter().map(|input| here.join(input)).collect();
            self.set_threads(task, &mut invocation);
        }
        Ok(invocation)
    }

    /// Left alone, OpenMP takes every core in every rank. A program that starts directly has P
    /// threads in place of P ranks.
    fn set_threads(&self, task: &Task, invocation: &mut Invocation) {
        let launches = |word: &String| LAUNCHERS.iter().any(|name| word.contains(name));
        let has_ranks = self.is_mpi()
            || task.cell.threads().is_some()
            || invocation.command.iter().any(launches);
        let ranks_a_process = if has_ranks { 1 } else { task.cell.ranks() };
        let asked = task.cell.threads().map(|threads| threads.to_string());
        let usual = asked.or_else(inherited_threads);
        let value = (invocation.env.entry(THREADS_VARIABLE.to_owned()))
            .or_insert(usual.unwrap_or_else(|| ranks_a_process.to_string()));

        let assignment = format!("{THREADS_VARIABLE}=");
        let words = self.launcher.options().iter().chain(&invocation.command);
        let mut assigned = words.filter_map(|word| count(word.rsplit_once(&assignment)?.1));
        let threads = assigned.next_back().or(count(value)).unwrap_or(1);
        invocation.threads = threads.div_ceil(ranks_a_process);
    }

    /// What to tell a user whose own environment decides the threads.
    pub(super) fn note_on_threads(&self) -> Option<String> {
        let variant = &self.variant;
        let is_set =
            variant.axes.get(THREADS).is_some() || variant.setup.env.contains_key(THREADS_VARIABLE);
        let value = inherited_threads().filter(|_| !is_set && !self.is_solver())?;
        let is_usual = value == "1" && (self.is_mpi() || variant.most_ranks() == 1);
        (!is_usual).then(|| {
            format!(
                "{THREADS_VARIABLE} is {value} in your environment, so each process gets that at \
                 every P, and it counts against the cores. Unset it, or set `threads`."
            )
        })
    }
}

fn inherited_threads() -> Option<String> {
    env::var(THREADS_VARIABLE).ok().filter(|it| !it.is_empty())
}

/// The number that `text` starts with: in a list, that of the outermost parallel region.
fn count(text: &str) -> Option<usize> {
    let digits = text.trim().split(|c: char| !c.is_ascii_digit()).next()?;
    digits.parse().ok().filter(|&threads| threads > 0)
}
