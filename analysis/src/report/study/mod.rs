//! Every number of a report, computed from the stored runs.

mod averages;
pub(super) mod fronts;
mod tidy;

use std::collections::HashMap;

use polars::prelude::DataFrame;
use rayon::prelude::*;

pub(super) use averages::{Average, CellAverage, Row};
use fronts::{Quality, Yardstick};

use super::Error;
use crate::results::{Record, Results, Status};

/// How a time was obtained, from the most direct way to the least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Timing {
    Measured,
    Projected,
    Oversubscribed,
}

impl Timing {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Measured => "measured",
            Self::Projected => "projected",
            Self::Oversubscribed => "oversubscribed",
        }
    }
}

/// One run, with what was computed from its files.
#[derive(Debug)]
pub(super) struct Run<'a> {
    pub(super) record: &'a Record,
    pub(super) timing: Timing,
    /// T, obtained as `timing` says; `None` unless the run finished.
    pub(super) time_s: Option<f64>,
    pub(super) quality: Option<Quality>,
}

pub(super) struct Study<'a> {
    pub(super) results: &'a Results,
    pub(super) yardsticks: HashMap<&'a str, Yardstick>,
    pub(super) runs: Vec<Run<'a>>,
    pub(super) cells: Vec<CellAverage<'a>>,
    pub(super) rows: Vec<Row<'a>>,
    pub(super) frames: Vec<(&'static str, DataFrame)>,
}

impl<'a> Study<'a> {
    pub(super) fn of(results: &'a Results) -> Result<Self, Error> {
        let mut by_instance: HashMap<&str, Vec<&Record>> = HashMap::new();
        for run in &results.runs {
            by_instance
                .entry(&run.key.cell.instance)
                .or_default()
                .push(run);
        }
        let yardsticks: HashMap<_, _> = (by_instance.into_par_iter())
            .filter_map(|(instance, runs)| Some((instance, Yardstick::of(results, &runs)?)))
            .collect();
        let runs: Vec<_> = results
            .runs
            .par_iter()
            .map(|record| {
                let yardstick = yardsticks.get(record.key.cell.instance.as_str());
                let quality =
                    yardstick.and_then(|y| Some(y.measure(&y.front(results, record).ok()??)));
                let timing = if record.is_oversubscribed() {
                    Timing::Oversubscribed
                } else {
                    Timing::Measured
                };
                Run {
                    record,
                    timing,
                    time_s: record.time_s.filter(|_| record.status == Status::Ok),
                    quality,
                }
            })
            .collect();
        let run_frame = tidy::runs(&runs)?;
        let cells = averages::cells(&runs, &run_frame)?;
        let cell_frame = tidy::cells(&cells)?;
        let rows = averages::rows(&cells, &cell_frame)?;
        let frames = vec![
            ("runs", run_frame),
            ("cells", cell_frame),
            ("table1", tidy::rows(&rows)?),
        ];
        Ok(Self {
            results,
            yardsticks,
            runs,
            cells,
            rows,
            frames,
        })
    }

    /// The average of one instance's runs, or with `None` the average over instances.
    pub(super) fn average(
        &self,
        variant: &str,
        instance: Option<&str>,
        points: usize,
        ranks: usize,
    ) -> Option<&Average> {
        let row = self.row(variant, points, ranks)?;
        match instance {
            None => Some(&row.average),
            Some(instance) => row
                .cells
                .iter()
                .map(|&cell| &self.cells[cell])
                .find(|cell| cell.key.instance == instance)
                .map(|cell| &cell.average),
        }
    }

    pub(super) fn row(&self, variant: &str, points: usize, ranks: usize) -> Option<&Row<'a>> {
        self.rows
            .iter()
            .find(|row| (row.points, row.ranks, row.variant) == (points, ranks, variant))
    }
}
