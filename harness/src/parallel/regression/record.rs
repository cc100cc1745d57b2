//! Measures commits into a history store.

use std::time::SystemTime;

use anyhow::{Context, Result, ensure};
use femoea_analysis::parallel::grid::Scaling;
use femoea_analysis::parallel::regression::Readings;
use femoea_analysis::parallel::regression::history::{Commit, Entry, Key, Outcome, Store};

use super::builds::Unusable;
use super::settings::MOST_PAIRS;
use super::{Built, Plan, Session, hardware};
use crate::parallel::fingerprint;

#[derive(clap::Args)]
pub(crate) struct RecordArgs {
    /// This machine's name in the store [default: made from a hash of its host name]
    #[arg(long, value_name = "NAME")]
    machine: Option<String>,
    /// The commit that all others are paired with [default: the store's, or the first that runs]
    #[arg(long, value_name = "REVISION")]
    baseline: Option<String>,
    /// The pairs to run for each commit; an exact count needs only the experiment's `runs`
    #[arg(long, value_name = "N", default_value_t = 12)]
    pairs: usize,
    /// Measure commits again that the store already has
    #[arg(long)]
    again: bool,
}

struct Recorder<'a> {
    session: &'a Session,
    store: &'a mut Store,
    args: &'a RecordArgs,
    key: Key,
}

/// Adds each of `commits` to the store as soon as it is measured.
pub(crate) fn record(
    session: &Session,
    store: &mut Store,
    commits: &[Commit],
    args: &RecordArgs,
) -> Result<()> {
    ensure!(
        (1..=MOST_PAIRS).contains(&args.pairs),
        "--pairs is {}; give 1 to {MOST_PAIRS}",
        args.pairs
    );
    ensure!(
        !session.repository.is_shallow(commits)?,
        "this clone is shallow, so the place of a commit in the history is not known; run `git \
         fetch --unshallow`, or give actions/checkout `fetch-depth: 0`"
    );
    let mut key = Key::default();
    key.experiment.clone_from(&session.experiment.name);
    key.settings = settings_fingerprint(session);
    key.machine = args.machine.clone().unwrap_or_else(|| {
        let host = rustix::system::uname()
            .nodename()
            .to_string_lossy()
            .into_owned();
        format!("host-{:.8}", fingerprint::of_text(&host))
    });
    key.hardware = hardware();
    let mut recorder = Recorder {
        session,
        store,
        args,
        key,
    };

    let (baseline, settled) = recorder.baseline(commits)?;
    recorder
        .key
        .baseline
        .clone_from(&baseline.revision.commit.id);
    let launcher = baseline.launchers_beside(&baseline);
    let mut settled = settled.into_iter();
    for (number, commit) in (1..).zip(commits) {
        let known = settled.next();
        let is_stored = |entry: &Entry| entry.launcher == launcher && entry.commit.id == commit.id;
        if !args.again && recorder.entries().any(is_stored) {
            continue;
        }
        note!(
            "[{number}/{}] {} {}",
            commits.len(),
            commit.short(),
            commit.subject
        );
        let outcome = match known {
            Some(outcome) => outcome,
            None => match recorder.build(commit)? {
                Ok(built) => recorder.measure(&baseline, &built)?,
                Err(skipped) => skipped,
            },
        };
        let now = SystemTime::UNIX_EPOCH
            .elapsed()
            .unwrap_or_default()
            .as_secs();
        let entry = Entry::new(
            recorder.key.clone(),
            commit.clone(),
            now,
            launcher.clone(),
            outcome,
        );
        recorder.store.append(entry)?;
    }
    Ok(())
}

impl Recorder<'_> {
    fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.store
            .entries
            .iter()
            .filter(|entry| entry.key == self.key)
    }

    /// The baseline, and the outcomes of the first `commits` if finding it took trying them.
    fn baseline(&self, commits: &[Commit]) -> Result<(Built, Vec<Outcome>)> {
        let stored = self.store.entries.iter().rev().find(|entry| {
            let mut key = entry.key.clone();
            key.baseline.clear();
            key == self.key
        });
        if let Some(name) = self
            .args
            .baseline
            .as_ref()
            .or(stored.map(|entry| &entry.key.baseline))
        {
            let built = self
                .session
                .repository
                .commit(name)
                .and_then(|it| self.session.build(it.into()));
            return Ok((
                built.context("the baseline is of no use; --baseline starts a new series")?,
                Vec::new(),
            ));
        }
        let mut outcomes = Vec::new();
        for commit in commits {
            match self.build(commit)? {
                Ok(built) => {
                    note!("Trying {} as the baseline.", built.revision);
                    outcomes.push(self.measure(&built, &built)?);
                    if matches!(outcomes.last(), Some(Outcome::Measured(_))) {
                        return Ok((built, outcomes));
                    }
                }
                Err(skipped) => outcomes.push(skipped),
            }
        }
        anyhow::bail!("none of the {} commit(s) builds and runs", commits.len())
    }

    fn build(&self, commit: &Commit) -> Result<Result<Built, Outcome>> {
        match self.session.build(commit.clone().into()) {
            Ok(built) => Ok(Ok(built)),
            Err(error) => {
                let unusable: Unusable = error.downcast()?;
                note!("{unusable}");
                Ok(Err(Outcome::Skipped(unusable.summary.to_owned())))
            }
        }
    }

    fn measure(&self, baseline: &Built, built: &Built) -> Result<Outcome> {
        let mut plan = Plan {
            budget: None,
            earlier: self.entries().flat_map(Entry::readings).cloned().collect(),
            ..self.session.plan()
        };
        plan.rules.max_pairs = self.args.pairs;
        if self.session.experiment.counts_instructions {
            plan.fills_inexact_cells = true;
        } else {
            plan.rules.min_pairs = self.args.pairs;
            // With the same seeds, commits of equal fronts would count one sample many times over.
            plan.first_seed += built.revision.commit.depth * MOST_PAIRS as u64;
        }
        let measured = self.session.measure([baseline, built], plan)?;

        let readings = Readings::of(&measured.evidence);
        if !readings.is_empty() {
            return Ok(Outcome::Measured(readings));
        }
        let baseline_ran = measured
            .evidence
            .iter()
            .flat_map(|cell| &cell.pairs)
            .any(|pair| pair[0].is_ok());
        ensure!(
            baseline_ran || self.key.baseline.is_empty(),
            "every run of the baseline, {}, failed; --baseline starts a new series",
            baseline.revision
        );
        Ok(Outcome::Skipped("every run fails".to_owned()))
    }
}

/// Changes with whatever could change a cell's results, but not with comments, the limits of a
/// comparison, or further values on an axis.
fn settings_fingerprint(session: &Session) -> String {
    let experiment = &session.experiment;
    let variants = experiment
        .variants
        .iter()
        .map(|it| (&it.name, &it.arguments, &it.build));
    let instances = experiment
        .instances
        .iter()
        .map(|it| (&it.name, &it.fingerprint));
    let settings = (
        Vec::from_iter(variants),
        Vec::from_iter(instances),
        &experiment.machine,
        session.settings.repeats,
    );
    let mut text = serde_json::to_string(&settings).expect("settings are plain data");
    // Stored series depend on the text above. Keys that came later add to it only where they are set.
    for variant in &experiment.variants {
        for (key, value) in variant.settings() {
            text += &format!("{:?}", (&variant.name, key, value));
        }
    }
    if experiment.counts_instructions {
        text += &format!("{:?}", ("instructions", experiment.seed, experiment.runs));
    }
    for variant in &experiment.manifest().variants {
        if variant.scaling != Scaling::Strong {
            text += &format!("{:?}", (&variant.name, variant.scaling));
        }
    }
    fingerprint::of_text(&text)
}
