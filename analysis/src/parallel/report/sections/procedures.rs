//! Each rank's time in one procedure, for every P, with variants side by side on one scale.

use super::rank_bars::{BarPanel, RankBars, only_instance, only_variants};
use crate::parallel::charts::Colour;
use crate::parallel::grid::{Cell, RANKS, VARIANT};
use crate::parallel::report::section::{Block, Section, View};
use crate::parallel::report::study::{CellAverage, FUNCTIONS_SHOWN, Procedure, Study};
use crate::parallel::results::safe_name;
use crate::parallel::trace::brief_name;
use crate::parallel::words::setting;

/// Procedures beyond this many are shown in the page only, not as files.
const PROCEDURES_WITH_FILES: usize = 40;

/// The same for a sampled program, whose procedures come longest first.
const FUNCTIONS_WITH_FILES: usize = 4;

/// What the cells of one figure have in common.
fn shared(cell: &CellAverage) -> Cell {
    cell.key.without(VARIANT).without(RANKS)
}

pub(crate) fn section(study: &Study) -> Section {
    let mut section = Section::new("fig4", "Time by rank");
    let is_drawn = |cell: &&CellAverage| cell.key.ranks() > 1 && !cell.detail.procedures.is_empty();
    let mut cells: Vec<_> = study.cells.iter().filter(is_drawn).collect();
    let only = only_instance(study);
    if let Some((instance, _)) = only {
        cells.retain(|cell| cell.key.instance() == Some(instance));
    }
    let few = only_variants(study);
    cells.retain(|cell| few.as_ref().is_none_or(|it| it.0.contains(cell.variant)));
    cells.sort_by_cached_key(|CellAverage { key, .. }| {
        let mut instances = study.manifest.instances.iter();
        (
            instances.position(|it| Some(&*it.name) == key.instance()),
            key.column(),
            key.ranks(),
        )
    });
    let groups = cells.chunk_by(|a, b| shared(a) == shared(b));
    let closeness = |cells: &&[&CellAverage]| {
        let (key, focus) = (cells[0].key, &study.focus);
        (
            key.instance() == focus.instance,
            key.column() == focus.column,
        )
    };
    let Some(featured) = groups.clone().max_by_key(closeness) else {
        let why = match study.cells.iter().any(|cell| cell.key.ranks() > 1) {
            true => "the runs left no profile, or shared cores and left no trace",
            false => "there is no run on several ranks",
        };
        return section.absent(study.numbered("fig4", "Time by rank"), why);
    };

    let opening = opening_procedure(study, featured);
    let mut views = Vec::new();
    for cells in groups {
        let is_featured = std::ptr::eq(cells, featured);
        let called = |name: &&String| cells.iter().any(|it| it.detail.is_among_longest(name));
        let with_files = match cells.iter().any(|cell| cell.detail.is_sampled()) {
            true => FUNCTIONS_WITH_FILES,
            false => PROCEDURES_WITH_FILES,
        };
        for (index, name) in study.procedures.iter().filter(called).enumerate() {
            let opens = is_featured && opening == Some(name);
            let has_files = opens || is_featured && index < with_files;
            let stem = has_files.then(|| format!("fig4-{}", safe_name(name)));
            let choice = shared(cells[0]).with("procedure", name.as_str());
            views.push(View::new(
                choice,
                opens,
                vec![bars(study, cells, name).block(stem)],
            ));
        }
    }
    section.text(
        "Each rank's time in one procedure, without the procedures inside it. A rank that has no \
         work spends its time waiting, so imbalance shows in the computing part of the bars.",
    );
    if cells.iter().any(|cell| cell.detail.is_sampled()) {
        section.text(format!(
            "The {FUNCTIONS_SHOWN} longest functions and MPI calls of each cell are drawn. \
             ranks.parquet has the times of all."
        ));
    }
    section.blocks.extend(only.map(|(_, why)| Block::Text(why)));
    section.blocks.extend(few.map(|(_, why)| Block::Text(why)));
    section.gallery(views);
    section
}

/// The featured procedure, or else the one that takes longest at the largest P.
fn opening_procedure<'s>(study: &Study, cells: &[&'s CellAverage]) -> Option<&'s String> {
    let weight = |it: &Procedure| match study.additions.procedure == Some(&it.name) {
        true => f64::INFINITY,
        // The wait in an MPI call is only the echo of some function's imbalance.
        false if cells.iter().any(|cell| cell.detail.is_sampled()) => {
            it.computing_s.iter().copied().fold(0.0, f64::max)
        }
        false => it.computing_s.iter().chain(&it.communicating_s).sum(),
    };
    let procedures = cells.last()?.detail.procedures.iter();
    Some(
        &procedures
            .max_by(|a, b| weight(a).total_cmp(&weight(b)))?
            .name,
    )
}

/// `cells` differ only in their variant and P, which ascends.
fn bars(study: &Study, cells: &[&CellAverage], name: &str) -> RankBars {
    let names = study.manifest.variants.iter().map(|variant| &variant.name);
    let variants: Vec<_> = names
        .filter(|name| cells.iter().any(|cell| cell.key.variant() == *name))
        .collect();
    let mut panels = Vec::new();
    for same_ranks in cells.chunk_by(|a, b| a.key.ranks() == b.key.ranks()) {
        let ranks = same_ranks[0].key.ranks();
        let panel = |variant: &&String| {
            let detail = same_ranks
                .iter()
                .find(|cell| cell.key.variant() == variant.as_str())
                .map(|cell| &cell.detail);
            let times = detail.and_then(|detail| detail.procedure(name));
            BarPanel {
                title: if variants.len() > 1 {
                    format!("{variant}, P = {ranks}")
                } else {
                    format!("P = {ranks}")
                },
                provenance: detail.map(|detail| detail.provenance).unwrap_or_default(),
                seconds: times
                    .map(|p| vec![p.computing_s.clone(), p.communicating_s.clone()])
                    .unwrap_or_default(),
                hosts: detail.map(|it| it.hosts.clone()).unwrap_or_default(),
                reach_s: 0.0,
                with_statistics: true,
            }
        };
        let row: Vec<_> = variants.iter().map(panel).collect();
        let reach_s = row.iter().map(BarPanel::top_s).fold(0.0, f64::max);
        panels.extend(row.into_iter().map(|panel| BarPanel { reach_s, ..panel }));
    }
    let key = cells[0].key;
    let (subtitle, columns) = match variants.len() {
        1 => (
            format!(
                "{}; mean over runs. Max, mean, min and SD are of computing.",
                setting(key)
            ),
            if panels.len() == 4 { 2 } else { panels.len() },
        ),
        several => (
            format!(
                "{}; mean over runs. Max, mean, min and SD are of computing. Each P has one scale.",
                Some(shared(cells[0]))
                    .filter(|it| !it.is_empty())
                    .map_or("Variants".into(), |it| it.to_string())
            ),
            if several == 4 { 2 } else { several },
        ),
    };
    let is_sampled = |cell: &&CellAverage| cell.detail.procedure(name).is_some_and(|it| it.sampled);
    let title = match cells.iter().any(is_sampled) {
        true => format!(
            "Time in {}, by rank, estimated from samples",
            brief_name(name)
        ),
        false => format!("Time in {name}, by rank"),
    };
    RankBars {
        title: study.numbered("fig4", &title),
        subtitle,
        columns: columns.min(3),
        parts: vec![
            ("computing".into(), Colour::series(0)),
            ("communicating or waiting".into(), Colour::SILVER),
        ],
        panels,
    }
}
