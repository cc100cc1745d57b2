//! Every number of a report, computed from the stored runs.
//!
//! Runs are read in parallel, a cell at a time. A few numbers are kept of each run, and the mean
//! of its cell's profiles and traces, so memory does not grow with the size of their files.

mod additions;
mod averages;
mod counts;
mod detail;
mod efficiency;
mod focus;
mod hosts;
pub(super) mod tidy;

use std::cmp::Reverse;
use std::collections::HashMap;

use femoea_probe::Event;
use rayon::prelude::*;

pub(crate) use additions::{Additions, Quality};
pub(crate) use averages::{Average, CPU_TIME, CellAverage, PEAK_MEMORY, Row};
pub(crate) use detail::Procedure;

use super::Error;
use crate::parallel::charts::Provenance;
use crate::parallel::grid::{Cell, INSTANCE, RANKS, VARIANT};
use crate::parallel::results::{Manifest, Results, Run, Status, Timing, Variant};
use crate::parallel::trace::Factors;
use crate::parallel::words::{counted, range};
pub(crate) use detail::{Detail, FUNCTIONS_SHOWN};
use focus::Focus;
pub(crate) use hosts::Hosts;

pub(crate) struct Study<'a> {
    pub(crate) results: &'a Results,
    pub(crate) manifest: &'a Manifest,
    pub(crate) additions: Additions,
    /// In the order of the results' runs.
    pub(crate) runs: Vec<Run<'a>>,
    /// In the order of the manifest's cells.
    pub(crate) cells: Vec<CellAverage<'a>>,
    pub(crate) rows: Vec<Row<'a>>,
    /// Every procedure's name, in order of first appearance.
    pub(crate) procedures: Vec<String>,
    pub(crate) focus: Focus<'a>,
    positions: HashMap<Cell, usize>,
}

impl<'a> Study<'a> {
    pub(crate) fn of(results: &'a Results, additions: Additions) -> Result<Self, Error> {
        let simulations = (results.simulations.iter()).filter(|run| run.status == Status::Ok);
        let simulations: HashMap<_, _> = simulations.map(|run| (&run.key.cell, run)).collect();
        let read = results
            .runs
            .par_chunk_by(|a, b| a.key.cell == b.key.cell)
            .map(|records| {
                Detail::read(
                    results,
                    records,
                    simulations.get(&records[0].key.cell).copied(),
                )
            });
        let (runs, details): (Vec<_>, Vec<_>) =
            read.collect::<Result<Vec<_>, _>>()?.into_iter().unzip();
        let runs: Vec<_> = runs.into_iter().flatten().collect();

        let cells = averages::cells(
            &results.manifest,
            &runs,
            |run| additions.quality.of(run),
            details,
        )?;
        let mut procedures = Vec::new();
        for Procedure { name, .. } in cells.iter().flat_map(|cell| &cell.detail.procedures) {
            if !procedures.contains(name) {
                procedures.push(name.clone());
            }
        }
        if cells.iter().any(|cell| cell.detail.is_sampled()) {
            // There are more functions than colours, so those with the largest share of any cell come first.
            let share = |name: &String| {
                let of_cell = |cell: &CellAverage| {
                    Some(cell.detail.procedure(name)?.mean_s() / cell.average.time_s?)
                };
                Reverse(
                    cells
                        .iter()
                        .filter_map(of_cell)
                        .fold(0.0, f64::max)
                        .to_bits(),
                )
            };
            procedures[1..].sort_by_cached_key(share);
        }
        Ok(Self {
            results,
            manifest: &results.manifest,
            rows: averages::rows(&cells)?,
            focus: Focus::of(results, &cells, &additions.featured),
            positions: cells.iter().map(|cell| cell.key.clone()).zip(0..).collect(),
            additions,
            runs,
            cells,
            procedures,
        })
    }

    pub(crate) fn cell(&self, key: &Cell) -> Option<&CellAverage<'a>> {
        Some(&self.cells[*self.positions.get(key)?])
    }

    /// The cell that differs only in having its variant's smallest P.
    pub(crate) fn baseline(&self, cell: &CellAverage) -> Option<&CellAverage<'a>> {
        self.cell(&cell.key.with(RANKS, cell.variant.baseline_ranks()))
    }

    /// The cells in groups that differ only in P.
    pub(crate) fn sweeps(&self) -> impl Iterator<Item = &[CellAverage<'a>]> {
        self.cells
            .chunk_by(|a, b| a.key.differs_only_in(RANKS, b.key))
    }

    pub(crate) fn rows_of(&self, variant: &str) -> impl Iterator<Item = &Row<'a>> + Clone {
        self.rows
            .iter()
            .filter(move |row| row.variant.name == variant)
    }

    /// The average of one instance's runs, or with `None` the average over instances.
    pub(crate) fn average(
        &self,
        variant: &str,
        instance: Option<&str>,
        column: &Cell,
        ranks: usize,
    ) -> Option<&Average> {
        let key = column.with(VARIANT, variant).with(RANKS, ranks);
        match instance {
            Some(instance) => Some(&self.cell(&key.with(INSTANCE, instance))?.average),
            None => Some(&self.rows.iter().find(|row| row.key == key)?.average),
        }
    }

    /// The mean over instances as `None`, and then each instance if there are several, each with
    /// the choice of its view.
    pub(crate) fn instance_choices(
        &self,
    ) -> impl Iterator<Item = (Option<&'a str>, Cell)> + use<'a> {
        let instances = &self.manifest.instances;
        let each = instances.iter().filter(|_| instances.len() > 1);
        let all = [None]
            .into_iter()
            .chain(each.map(|it| Some(it.name.as_str())));
        all.map(|it| {
            (
                it,
                Cell::default().with(INSTANCE, it.unwrap_or("mean of all")),
            )
        })
    }

    /// How many runs a cell of these variants is to have, in words.
    pub(crate) fn repetitions(&self, variants: &[Variant]) -> String {
        let manifest = self.manifest;
        let cells = variants
            .iter()
            .flat_map(|variant| manifest.axes_of(variant).cells());
        let runs = Vec::from_iter(cells.map(|cell| {
            let fewer = manifest.fewer_runs.iter().find(|it| it.0 == cell);
            fewer.map_or(manifest.runs, |it| it.1.min(manifest.runs))
        }));
        match runs.iter().all(|&it| it == 1) {
            true => counted(1, "run"),
            false => format!("{} runs", range(runs)),
        }
    }

    /// The run of a cell that has the median value, among those that have one. `value` is given a
    /// run's position.
    pub(crate) fn median_run(
        &self,
        cell: &CellAverage,
        value: impl Fn(usize) -> Option<f64>,
    ) -> Option<&Run<'a>> {
        let mut runs = Vec::from_iter(cell.runs.clone().filter_map(|run| Some((value(run)?, run))));
        runs.sort_by(|a, b| a.0.total_cmp(&b.0));
        Some(&self.runs[runs.get(runs.len().saturating_sub(1) / 2)?.1])
    }

    /// The POP factors of a cell, and how the instructions were counted if they split further.
    pub(crate) fn factors(&self, cell: &CellAverage) -> Option<(Factors, Option<Provenance>)> {
        let (baseline, scaling, ranks) =
            (self.baseline(cell)?, cell.variant.scaling, cell.key.ranks());
        let (baseline_s, parallel_s) = cell.average.baseline_s.zip(cell.average.time_s)?;
        // Other load on the machine is not computing. Taken out of both times alike, it leaves
        // their ratio as it is.
        let own = (baseline.undisturbed_s())
            .filter(|_| cell.average.timing == Timing::Measured)
            .map_or(1.0, |computed| computed / baseline_s);
        let ideal_s = scaling.ideal_work_s((baseline.key.ranks(), own * baseline_s), ranks);
        let factors = Factors::new(cell.detail.explanation.as_ref()?, ideal_s, own * parallel_s)?;
        // The time of a parallel baseline holds waiting, which no count of instructions explains.
        let pairs = baseline.detail.counts.iter().zip(&cell.detail.counts);
        let split = pairs
            .filter(|_| baseline.key.ranks() == 1)
            .find_map(|(one, many)| {
                let (mut ideal, growth) = (one.work()?, scaling.ideal_work_s((1, 1.0), ranks));
                ideal.instructions *= growth;
                ideal.cycles = ideal.cycles.map(|cycles| cycles * growth);
                Some((
                    factors.with_work(ideal, many.work()?),
                    Some(many.provenance),
                ))
            });
        Some(split.unwrap_or((factors, None)))
    }

    /// How the figures of a replay were obtained.
    pub(crate) fn replayed(&self) -> Provenance {
        match self.manifest.instruction_clock {
            true => Provenance::Simulated,
            false => Provenance::Projected,
        }
    }

    /// The share of processor time that a hypervisor withheld: over all runs, and at worst.
    pub(crate) fn stolen(&self) -> Option<(f64, f64)> {
        let runs = self.results.runs.iter();
        let known = runs.filter_map(|run| run.stolen.zip(run.time_s));
        let worst = known.clone().map(|(share, _)| share).reduce(f64::max)?;
        let time: f64 = known.clone().map(|(_, time)| time).sum();
        let stolen: f64 = known.map(|(share, time)| share * time).sum();
        (time > 0.0).then(|| (stolen / time, worst))
    }

    /// The disturbed runs that were kept, and the attempts that were dropped.
    pub(crate) fn disturbances(&self) -> [usize; 2] {
        let runs = self.results.runs.iter();
        let dropped = runs.clone().map(|run| run.disturbed_attempts as usize);
        [runs.filter(|run| run.disturbed).count(), dropped.sum()]
    }

    /// Whether any run under the cache simulator finished.
    pub(crate) fn has_simulations(&self) -> bool {
        let mut simulations = self.results.simulations.iter();
        simulations.any(|run| run.status == Status::Ok)
    }

    /// Why the timed runs counted no cache misses, if they tried.
    pub(crate) fn why_no_measured_misses(&self) -> Option<&String> {
        let mut cells = self.cells.iter();
        cells.find_map(|cell| cell.detail.counts[0].no_misses_because.as_ref())
    }

    /// The kinds of cache miss that some cell has a count of, nearest to the core first.
    pub(crate) fn miss_events(&self) -> Vec<Event> {
        let counted = |event: &Event| {
            self.cells
                .iter()
                .any(|cell| cell.detail.counts_with(*event).is_some())
        };
        Event::MISSES.into_iter().filter(counted).collect()
    }
}
