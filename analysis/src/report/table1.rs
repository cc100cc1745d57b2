//! Table 1 in the paper's layout: a row for each P, and a group of columns for each M.

use super::study::{Average, Study, Timing};
use super::words::{counted, ratio};
use crate::charts::number::{duration, significant};
use crate::results::Variant;
use crate::tables::{Caveat, Entry, Table};

/// The paper prints its hypervolumes with this many digits.
pub(super) const HYPERVOLUME_DIGITS: usize = 7;

#[derive(Clone, Copy, PartialEq)]
enum Column {
    Hypervolume,
    Deviation,
    Time,
    /// As in the paper, it holds T(1) in the row of P = 1.
    Efficiency,
}

/// The table of one variant, for one instance or averaged over all.
pub(super) fn of(study: &Study, variant: &Variant, instance: Option<&str>) -> Table {
    let columns = columns(study, variant);
    let shares_a_column = !columns.contains(&Column::Time);
    let headings = columns.iter().map(|column| match column {
        Column::Hypervolume => "Hyper",
        Column::Deviation => "SD",
        Column::Time => "T",
        Column::Efficiency => "Eff",
    });
    let headings: Vec<_> = headings.collect();
    let mut table = Table::new(caption(study, variant, instance), &["P"]);
    for points in &variant.points {
        table.group(format!("M = {points}"), &headings);
    }
    for &ranks in &variant.ranks {
        let cells = variant.points.iter().flat_map(|&points| {
            let average = study.average(&variant.name, instance, points, ranks);
            let covered = study
                .row(&variant.name, points, ranks)
                .filter(|_| instance.is_none());
            let all = study.manifest.instances.len();
            let partial = covered.map_or([false; 3], |row| row.instances.map(|n| 0 < n && n < all));
            columns.iter().map(move |&column| match (average, column) {
                (None, _) => Entry::missing("not run yet"),
                (Some(average), Column::Efficiency) if ranks == 1 && shares_a_column => {
                    entry(average, Column::Time, partial)
                }
                (Some(average), _) => entry(average, column, partial),
            })
        });
        table.row([Entry::number(ranks)].into_iter().chain(cells));
    }
    if columns.contains(&Column::Hypervolume) {
        table.note("Hyper: mean hypervolume. SD: its deviation over runs.");
    }
    table.note(
        match (
            columns.contains(&Column::Time),
            columns.contains(&Column::Efficiency),
        ) {
            (false, _) => "Eff = T(1) / (P·T(P)); for P = 1 the column gives T(1).",
            (true, true) => "T: mean time. Eff = T(1) / (P·T(P)).",
            (true, false) if variant.ranks == [1] => "T: mean time.",
            (true, false) => "T: mean time. Efficiency is n/a: it needs P = 1 among the ranks.",
        },
    );
    let cells = study.cells.iter().filter(|cell| {
        cell.key.variant == variant.name && instance.is_none_or(|name| name == cell.key.instance)
    });
    let failed: usize = cells.map(|cell| cell.average.failed).sum();
    if failed > 0 {
        table.note(format!(
            "Left out: {} that failed or timed out.",
            counted(failed, "run")
        ));
    }
    table
}

fn caption(study: &Study, variant: &Variant, instance: Option<&str>) -> String {
    let manifest = study.manifest;
    let runs = counted(manifest.runs as usize, "run");
    match (instance, &manifest.instances[..]) {
        (Some(name), _) => format!("{} on {name}, {runs} a cell", variant.name),
        (None, [only]) => format!("{} on {}, {runs} a cell", variant.name, only.name),
        (None, all) => format!(
            "{}: mean over {} instances of {runs} each",
            variant.name,
            all.len()
        ),
    }
}

fn columns(study: &Study, variant: &Variant) -> Vec<Column> {
    let mut rows = study.rows.iter().filter(|row| row.variant == variant.name);
    let has_fronts = rows.any(|row| row.average.hypervolume.is_some());
    let has_efficiency = variant.ranks.len() > 1 && variant.ranks.contains(&1);
    match (has_fronts, has_efficiency) {
        (true, true) => vec![Column::Hypervolume, Column::Deviation, Column::Efficiency],
        (true, false) => vec![Column::Hypervolume, Column::Deviation, Column::Time],
        (false, true) => vec![Column::Time, Column::Efficiency],
        (false, false) => vec![Column::Time],
    }
}

fn entry(average: &Average, column: Column, partial: [bool; 3]) -> Entry {
    let (text, why, partial) = match column {
        Column::Hypervolume => {
            let text = average
                .hypervolume
                .map(|value| significant(value, HYPERVOLUME_DIGITS));
            (text, average.why_no_quality(), partial[0])
        }
        Column::Deviation => (
            average.sd.map(|value| significant(value, 2)),
            average.why_no_quality(),
            partial[0],
        ),
        Column::Time => (average.time_s.map(duration), "no run finished", partial[1]),
        Column::Efficiency => (
            average.efficiency.map(ratio),
            average.why_no_efficiency(),
            partial[2],
        ),
    };
    let timed = matches!(column, Column::Time | Column::Efficiency) && average.finished > 0;
    let caveat = match average.timing {
        Timing::Measured => None,
        Timing::Projected => text.is_some().then_some(Caveat::Projected),
        Timing::Oversubscribed => Some(Caveat::Oversubscribed),
    };
    Entry::or_missing(text, why)
        .caveat(caveat.filter(|_| timed))
        .caveat(partial.then_some(Caveat::Incomplete))
        .tip(tip(average))
}

fn tip(average: &Average) -> String {
    let mut tip = format!(
        "{} finished, {} failed",
        counted(average.finished, "run"),
        average.failed
    );
    if let Some(time) = average.time_s {
        tip += &format!("\nT = {}, {}", duration(time), average.timing.name());
    }
    if let Some(deviation) = average.time_sd {
        tip += &format!("\nits deviation over runs: {}", duration(deviation));
    }
    tip
}
