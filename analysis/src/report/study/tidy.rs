//! The study as tidy frames: a row for each observation, a column for each variable.

use polars::prelude::{DataFrame, PolarsResult};

use super::Run;
use super::averages::{self, CellAverage, Row};
use crate::results::Cell;
use crate::tables::frames::Columns;

fn keyed<'a, T>(items: &'a [T], cell: impl Fn(&'a T) -> &'a Cell) -> Columns<'a, T> {
    Columns::of(items)
        .text("variant", |item| Some(&cell(item).variant))
        .text("instance", |item| Some(&cell(item).instance))
        .whole("points", |item| cell(item).points)
        .whole("ranks", |item| cell(item).ranks)
}

pub(super) fn runs(runs: &[Run]) -> PolarsResult<DataFrame> {
    keyed(runs, |run| &run.record.key.cell)
        .whole("repetition", |run| run.record.key.repetition as usize)
        .count("seed", |run| Some(run.record.seed))
        .text("status", |run| Some(run.record.status.to_string()))
        .real("time_s", |run| run.time_s)
        .text("timing", |run| Some(run.timing.name()))
        .real("hypervolume", |run| Some(run.quality?.hypervolume))
        .text("front", |run| run.record.front())
        .real("wall_time_s", |run| run.time_s.and(run.record.time_s))
        .count("evaluations", |run| run.record.evaluations)
        .count("front_points", |run| Some(run.quality?.points as u64))
        .real("igd", |run| run.quality?.igd)
        .real("epsilon", |run| run.quality?.epsilon)
        .real("spread", |run| run.quality?.spread)
        .real("spacing", |run| run.quality?.spacing)
        .text("failure", |run| run.record.failure.as_ref())
        .frame()
}

pub(super) fn cells(cells: &[CellAverage]) -> PolarsResult<DataFrame> {
    averages::columns(keyed(cells, |cell| cell.key), |cell| cell.average).frame()
}

pub(super) fn rows(rows: &[Row]) -> PolarsResult<DataFrame> {
    let keys = Columns::of(rows)
        .text("variant", |row| Some(row.variant))
        .whole("points", |row| row.points)
        .whole("ranks", |row| row.ranks);
    averages::columns(keys, |row| row.average)
        .whole("instances", |row| row.instances[1])
        .frame()
}
