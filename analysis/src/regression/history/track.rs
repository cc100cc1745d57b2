//! The commits of one experiment on one machine, and where they changed.

use std::collections::BTreeMap;

use serde::Serialize;

use super::change_points::{Stretch, stretches};
use super::{Commit, Entry, Key, Outcome};
use crate::regression::evidence::relative_change;
use crate::regression::render::{caveat, cell_name};
use crate::regression::{Metric, Rules, Verdict};
use crate::results::{Cell, Timing};
use crate::stats::{median, rank_sum};
use crate::tables::{self, Table};

/// A step in one quantity of one cell.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Change {
    /// The first measured commit at the new level.
    pub commit: Commit,
    /// The last measured commit at the old level. Any commit between the two may be the cause.
    pub after: String,
    /// The cell.
    #[serde(flatten)]
    pub cell: Cell,
    /// The quantity.
    pub metric: Metric,
    /// How the cell's times were obtained.
    pub timing: Timing,
    /// The new level over the old, less one.
    pub change: f64,
    /// A regression or an improvement.
    pub verdict: Verdict,
}

/// One quantity of one cell, across commits.
pub(super) struct Line {
    pub(super) cell: Cell,
    pub(super) metric: Metric,
    pub(super) timing: Timing,
    /// The baseline's median over all entries, which turns a ratio into the quantity's own unit.
    pub(super) scale: f64,
    /// For each measured commit: its position in the track, and its ratios to the baseline.
    pub(super) ratios: Vec<(usize, Vec<f64>)>,
    pub(super) stretches: Vec<Stretch>,
}

/// The entries that share a [`Key`]. Nothing is ever compared across tracks.
#[derive(Serialize)]
#[non_exhaustive]
pub struct Track {
    /// What its entries share.
    #[serde(flatten)]
    pub key: Key,
    /// How ranks were started.
    pub launcher: String,
    /// Its commits, oldest first.
    pub commits: Vec<Commit>,
    /// Why some of them, by hash, have no measurement.
    pub skipped: BTreeMap<String, String>,
    /// Its changes, oldest first.
    pub changes: Vec<Change>,
    /// Whether commits have so few pairs that no step between two of them could be significant.
    pub too_few_runs: bool,
    #[serde(skip)]
    pub(super) lines: Vec<Line>,
}

impl Track {
    /// Sorts entries into tracks and finds the changes. Entries of one commit are pooled.
    pub fn all(entries: &[Entry], rules: &Rules) -> Vec<Self> {
        let mut groups: BTreeMap<(&Key, &str), Vec<&Entry>> = BTreeMap::new();
        for entry in entries {
            groups
                .entry((&entry.key, &entry.launcher))
                .or_default()
                .push(entry);
        }
        groups
            .into_values()
            .map(|entries| Self::new(entries, rules))
            .collect()
    }

    fn new(mut entries: Vec<&Entry>, rules: &Rules) -> Self {
        entries.sort_by_key(|entry| (entry.commit.depth, &entry.commit.date, &entry.commit.id));
        let by_commit: Vec<&[&Entry]> = entries
            .chunk_by(|a, b| a.commit.id == b.commit.id)
            .collect();
        let skipped = by_commit.iter().filter_map(|entries| {
            let last = entries.last()?;
            let Outcome::Skipped(reason) = &last.outcome else {
                return None;
            };
            let never_ran = entries.iter().all(|entry| entry.readings().is_empty());
            never_ran.then(|| (last.commit.id.clone(), reason.clone()))
        });

        let mut lines = lines(&by_commit);
        let borders: usize = lines.iter().map(|line| line.ratios.len() - 1).sum();
        let alpha = rules.alpha / borders.max(1) as f64;
        let mut too_few_runs = false;
        for line in &mut lines {
            let ratios: Vec<&[f64]> = line.ratios.iter().map(|(_, ratios)| &ratios[..]).collect();
            line.stretches = stretches(&ratios, alpha, rules.min_change.of(line.metric));
            let mut tests = ratios.windows(2).filter_map(|two| rank_sum(two[0], two[1]));
            too_few_runs |= tests.any(|test| test.smallest_p_value > alpha);
        }

        let commits: Vec<Commit> = by_commit
            .iter()
            .map(|entries| entries[0].commit.clone())
            .collect();
        let mut changes: Vec<Change> = lines
            .iter()
            .flat_map(|line| line.changes(&commits, rules))
            .collect();
        changes.sort_by_key(|change| change.commit.depth);
        Self {
            key: entries[0].key.clone(),
            launcher: entries[0].launcher.clone(),
            commits,
            skipped: skipped.collect(),
            changes,
            too_few_runs,
            lines,
        }
    }

    pub(super) fn title(&self) -> String {
        format!("{} on {}", self.key.experiment, self.key.machine)
    }

    pub(super) fn conditions(&self) -> String {
        let Key {
            hardware,
            baseline,
            settings,
            ..
        } = &self.key;
        let measured = self.commits.len() - self.skipped.len();
        format!(
            "{measured} commit(s) measured on {hardware} ({}), each in pairs with {baseline:.7}; settings {settings}.",
            self.launcher
        )
    }

    pub(super) fn finding(&self) -> String {
        let commits = |verdict| {
            let changes = self
                .changes
                .iter()
                .filter(|change| change.verdict == verdict);
            changes
                .map(|change| &change.commit.id)
                .collect::<std::collections::BTreeSet<_>>()
                .len()
        };
        let found = match (commits(Verdict::Regression), commits(Verdict::Improvement)) {
            (0, 0) => "No change point was found.".to_owned(),
            (worse, better) => {
                format!("{worse} commit(s) made a quantity worse, and {better} made one better.")
            }
        };
        let caution = " There are too few runs to show every step; record again with more --pairs.";
        found + if self.too_few_runs { caution } else { "" }
    }

    pub(super) fn tables(&self) -> Vec<Table> {
        use tables::Entry as Shown;
        let headings = [
            "Commit", "Since", "Subject", "Cell", "Quantity", "Change", "Verdict",
        ];
        let mut changes = Table::new("Change points", &headings);
        let mut previous = None;
        for change in &self.changes {
            let names = [
                change.commit.short(),
                change.after.get(..7).unwrap_or(&change.after),
                &change.commit.subject,
            ];
            let is_repeat = previous.replace(names) == Some(names);
            let names = names.map(|name| Shown::words(if is_repeat { "" } else { name }));
            changes.row(
                names.into_iter().chain([
                    Shown::words(cell_name(&change.cell)),
                    Shown::words(change.metric.label(change.cell.ranks)),
                    Shown::number(change.metric.show_change(change.change))
                        .caveat(caveat(change.timing, change.metric)),
                    Shown::words(change.verdict),
                ]),
            );
        }
        let mut skipped = Table::new(
            "Commits without a measurement",
            &["Commit", "Subject", "Reason"],
        );
        for commit in &self.commits {
            if let Some(reason) = self.skipped.get(&commit.id) {
                skipped.row([commit.short(), &commit.subject, reason].map(Shown::words));
            }
        }
        [changes, skipped]
            .into_iter()
            .filter(|table| !table.is_empty())
            .collect()
    }

    /// What was measured and what changed, for a terminal.
    pub fn to_terminal(&self) -> String {
        let tables: String = self
            .tables()
            .iter()
            .map(|table| format!("\n{}", table.to_terminal()))
            .collect();
        format!(
            "{}\n{}\n{}\n{tables}",
            self.title(),
            self.conditions(),
            self.finding()
        )
    }
}

fn lines(by_commit: &[&[&Entry]]) -> Vec<Line> {
    type ByCommit = BTreeMap<usize, Vec<[f64; 2]>>;
    let mut pairs: BTreeMap<(&Cell, Metric, Timing), ByCommit> = BTreeMap::new();
    for (position, entries) in by_commit.iter().enumerate() {
        for readings in entries.iter().flat_map(|entry| entry.readings()) {
            for (&metric, values) in readings
                .pairs
                .iter()
                .filter(|(_, values)| !values.is_empty())
            {
                let line = pairs
                    .entry((&readings.cell, metric, readings.timing))
                    .or_default();
                line.entry(position).or_default().extend(values);
            }
        }
    }
    let line = |((cell, metric, timing), commits): ((&Cell, Metric, Timing), ByCommit)| {
        let baselines: Vec<f64> = commits.values().flatten().map(|[base, _]| *base).collect();
        let ratios = |pairs: Vec<[f64; 2]>| {
            pairs
                .iter()
                .map(|pair| 1.0 + relative_change(pair))
                .collect()
        };
        Some(Line {
            cell: cell.clone(),
            metric,
            timing,
            scale: median(&baselines)?,
            ratios: commits
                .into_iter()
                .map(|(position, pairs)| (position, ratios(pairs)))
                .collect(),
            stretches: Vec::new(),
        })
    };
    pairs.into_iter().filter_map(line).collect()
}

impl Line {
    fn changes(&self, commits: &[Commit], rules: &Rules) -> Vec<Change> {
        let commit = |at: usize| &commits[self.ratios[at].0];
        let change = |two: &[Stretch]| {
            let change = relative_change(&[two[0].level, two[1].level]);
            Some(Change {
                commit: commit(two[1].commits.start).clone(),
                after: commit(two[0].commits.end - 1).id.clone(),
                cell: self.cell.clone(),
                metric: self.metric,
                timing: self.timing,
                change,
                verdict: rules.min_change.verdict(self.metric, change)?,
            })
        };
        self.stretches.windows(2).filter_map(change).collect()
    }
}
