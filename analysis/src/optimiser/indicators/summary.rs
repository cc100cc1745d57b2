//! Every indicator of one set, as `femoea indicators` prints them.

use std::borrow::Cow;

use serde::Serialize;

use super::{Normalisation, epsilon, hypervolume, igd, igd_plus, spacing, spread};
use crate::optimiser::front::{FrontFile, Points, Set};
use crate::parallel::charts::number::significant;
use crate::parallel::tables::{Entry, Table};

/// The units that indicators are measured in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scale {
    /// The files' own.
    #[default]
    AsGiven,
    /// From 0 at the best value to 1 at the worst: of the reference set, or else of all sets.
    Normalised,
}

/// The indicators of one set of a file. One that does not apply is `None`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// The set's label.
    pub set: String,
    /// Its number of points.
    pub points: usize,
    /// Its [`hypervolume`].
    pub hypervolume: f64,
    /// Its [`igd`].
    pub igd: Option<f64>,
    /// Its additive [`epsilon`].
    pub epsilon: Option<f64>,
    /// Its [`spread`].
    pub spread: Option<f64>,
    /// Its [`spacing`].
    pub spacing: Option<f64>,
    /// The hypervolume's reference point, in the file's own signs unless it is normalised.
    pub reference_point: Vec<f64>,
    /// Its [`igd_plus`].
    pub igd_plus: Option<f64>,
    /// The values that became 0 and 1, in the file's own signs.
    pub normalisation: Option<Normalisation>,
    /// Its rows that were left out as failed.
    pub skipped_failed: usize,
    /// Those that were left out as infeasible.
    pub skipped_infeasible: usize,
    /// The name of its file, if the caller gave one.
    pub file: String,
    /// The names of the objectives.
    pub objectives: Vec<String>,
    /// Their columns, by position from 1.
    pub columns: Vec<usize>,
    /// Whether each is maximised.
    pub maximised: Vec<bool>,
    /// The columns that tell the file's sets apart.
    pub set_columns: Vec<usize>,
    /// The line that names the columns.
    pub header_line: Option<usize>,
    /// What was guessed about the file.
    pub notes: Vec<String>,
}

impl Summary {
    /// Measures each set of `file`. The reference point is in the file's own signs; without one,
    /// all sets share the worst value of each objective in the file and the reference set.
    ///
    /// # Panics
    /// If a reference has another number of objectives than the file.
    pub fn of(
        file: &FrontFile,
        reference_point: Option<&[f64]>,
        reference_set: Option<&Points>,
    ) -> Vec<Self> {
        Self::of_files(
            &[("", file)],
            reference_point,
            reference_set,
            Scale::AsGiven,
        )
    }

    /// Measures each set of several named files, from one reference point. On a normalised scale
    /// that point is normalised already.
    ///
    /// # Panics
    /// If the files and the references differ in their number of objectives, or if there is neither
    /// a point nor a reference point.
    pub fn of_files(
        files: &[(&str, &FrontFile)],
        reference_point: Option<&[f64]>,
        reference_set: Option<&Points>,
        scale: Scale,
    ) -> Vec<Self> {
        let Some((_, first)) = files.first() else {
            return Vec::new();
        };
        let fronts = || {
            files
                .iter()
                .flat_map(|it| &it.1.sets)
                .map(|set| &set.points)
        };
        let normalisation = match (scale, reference_set) {
            (Scale::AsGiven, _) => None,
            (Scale::Normalised, Some(reference)) => Normalisation::of([reference]),
            (Scale::Normalised, None) => Normalisation::of(fronts()),
        };
        let scaled = |points| match &normalisation {
            Some(normalisation) => Cow::Owned(normalisation.apply(points)),
            None => Cow::Borrowed(points),
        };
        let own_signs = |point: &[f64]| match scale {
            Scale::AsGiven => first.flip(point),
            Scale::Normalised => point.to_vec(),
        };
        let minimised = reference_point.map(own_signs).unwrap_or_else(|| {
            super::reference_point(fronts().chain(reference_set).map(scaled), 0.0)
                .unwrap_or_default()
        });
        let reference = reference_set.map(scaled);

        let summary = |name: &str, file: &FrontFile, set: &Set, points: &Points| {
            let against =
                |indicator: fn(&Points, &Points) -> _| indicator(points, reference.as_ref()?);
            Self {
                set: match (files.len(), file.sets.len()) {
                    (1, _) => set.label.clone(),
                    (_, 1) => name.to_owned(),
                    _ => format!("{name}:{}", set.label),
                },
                points: points.len(),
                hypervolume: hypervolume(points, &minimised),
                igd: against(igd),
                epsilon: against(epsilon),
                spread: against(spread),
                spacing: spacing(points),
                reference_point: own_signs(&minimised),
                igd_plus: against(igd_plus),
                normalisation: normalisation.as_ref().map(|it| Normalisation {
                    best: first.flip(&it.best),
                    worst: first.flip(&it.worst),
                }),
                skipped_failed: set.failed,
                skipped_infeasible: set.infeasible,
                file: name.to_owned(),
                objectives: file.objectives.iter().map(|it| it.name.clone()).collect(),
                columns: file.columns.clone(),
                maximised: file.objectives.iter().map(|it| it.maximised).collect(),
                set_columns: file.set_columns.clone(),
                header_line: file.header_line,
                notes: file.notes.clone(),
            }
        };
        let sets = files
            .iter()
            .flat_map(|&(name, file)| file.sets.iter().map(move |set| (name, file, set)));
        sets.map(|(name, file, set)| summary(name, file, set, &scaled(&set.points)))
            .collect()
    }

    /// The summaries of `file`, and of any files like it, as a table for a terminal.
    pub fn table(file: &FrontFile, summaries: &[Self]) -> String {
        let aims = file
            .objectives
            .iter()
            .map(|objective| match objective.maximised {
                true => format!("maximising {}", objective.name),
                false => format!("minimising {}", objective.name),
            });
        let skipped = |row: &Self| row.skipped_failed + row.skipped_infeasible;
        let any_skipped = summaries.iter().any(|row| skipped(row) > 0);
        let mut headings = vec![
            "Set",
            "Points",
            "Hypervolume",
            "IGD",
            "Epsilon",
            "Spread",
            "Spacing",
            "IGD+",
        ];
        headings.extend(any_skipped.then_some("Skipped"));
        let caption = format!("Indicators, {}", aims.collect::<Vec<_>>().join(", "));
        let mut table = Table::new(caption, &headings);
        let figure = |value: Option<f64>, because| {
            Entry::or_missing(value.map(|value| significant(value, 8)), because)
        };
        for row in summaries {
            let no_reference = match row.points {
                0 => "needs a point",
                _ => "needs --reference-set",
            };
            let no_spread = match row.igd {
                Some(_) => "needs two objectives and two different points",
                None => no_reference,
            };
            let entries = [
                Entry::words(&row.set),
                Entry::number(row.points),
                Entry::number(significant(row.hypervolume, 10)),
                figure(row.igd, no_reference),
                figure(row.epsilon, no_reference),
                figure(row.spread, no_spread),
                figure(row.spacing, "needs two points"),
                figure(row.igd_plus, no_reference),
            ];
            table.row(
                entries
                    .into_iter()
                    .chain(any_skipped.then(|| Entry::number(skipped(row)))),
            );
        }
        if let Some(first) = summaries.first() {
            if let Some(Normalisation { best, worst }) = &first.normalisation {
                table.note(format!("Normalised: {best:?} is 0, and {worst:?} is 1."));
            }
            table.note(format!("Reference point: {:?}.", first.reference_point));
        }
        table.to_terminal()
    }
}
