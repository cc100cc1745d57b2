//! The paper's Table 1 beside ours, and the verdict on each of its claims.

mod claims;
mod performance;
mod quality;

use std::sync::LazyLock;

use super::efficiency::{lines, points_colour};
use super::overview::exponent;
use super::ranks_axis;
use crate::charts::number::{duration, significant};
use crate::charts::{Axis, Datum, Figure, Panel, Series};
use crate::report::section::{Block, Section};
use crate::report::study::{Average, Study};
use crate::report::table1::HYPERVOLUME_DIGITS;
use crate::results::Variant;
use crate::tables::{Entry, Table};
use crate::words::{capitalised, listed, ratio};
use claims::Verdict;

const CITATION: &str = "A. G. Arrondo, J. L. Redondo, J. Fernández and P. M. Ortigosa, “Parallelization of a \
    non-linear multi-objective optimization algorithm: Application to a location problem”, Applied \
    Mathematics and Computation, doi:10.1016/j.amc.2014.08.036";

/// One cell of the paper's Table 1.
#[derive(serde::Deserialize)]
pub(super) struct Published {
    pub(super) points: usize,
    pub(super) ranks: usize,
    pub(super) hypervolume: f64,
    sd: f64,
    time_s: Option<f64>,
    efficiency: Option<f64>,
}

pub(super) static TABLE_1: LazyLock<Vec<Published>> = LazyLock::new(|| {
    let text = include_bytes!("table1.csv").as_slice();
    let rows = csv::ReaderBuilder::new()
        .comment(Some(b'#'))
        .from_reader(text)
        .into_deserialize();
    rows.collect::<Result<_, _>>()
        .expect("the embedded table is valid")
});

fn sweeps() -> impl Iterator<Item = &'static [Published]> {
    TABLE_1.chunk_by(|a, b| a.points == b.points)
}

pub(super) fn section(study: &Study) -> Section {
    let mut section = Section::new("paper", "The paper");
    if !study.manifest.compare_with_paper {
        return section;
    }
    let variants = &study.manifest.variants;
    let is_papers = |variant: &&Variant| variant.algorithm.as_deref() == Some("femoea");
    let variant = variants.iter().find(is_papers).unwrap_or(&variants[0]);
    let claims = claims::judge(study, variant);

    let with = |verdict| claims.iter().filter(move |claim| claim.verdict == verdict);
    let mut finding = format!(
        "Of the paper's {} claims, {} reproduced",
        claims.len(),
        match with(Verdict::Reproduced).count() {
            1 => "1 is".into(),
            count => format!("{count} are"),
        }
    );
    for verdict in [Verdict::NotReproduced, Verdict::NotTestable] {
        let names: Vec<_> = with(verdict)
            .map(|claim| format!("that {}", claim.name))
            .collect();
        if !names.is_empty() {
            finding += &format!(". {}: {}", verdict.name(), listed(names));
        }
    }
    section.findings.push(finding + ".");

    section.text(format!("The study is that of {CITATION}."));
    section.text(
        "The paper's ten instances and some of its parameters could not be obtained. Ours are \
         reconstructions, so hypervolumes can be compared by their trends only. The paper measured \
         every cell on a cluster; ours that are projected or simulated are marked.",
    );
    section
        .blocks
        .extend(growth(study, variant).map(Block::Text));
    let mut table = Table::new(
        format!("The paper's claims, judged on “{}”", variant.name),
        &["Claim", "Verdict", "Evidence", "Reproduced if"],
    );
    for claim in &claims {
        let name = capitalised(claim.name);
        let answer =
            (claim.verdict != Verdict::NotTestable).then_some(claim.verdict == Verdict::Reproduced);
        let verdict = Entry::words(claim.verdict.name()).answer(answer);
        table.row([
            Entry::words(name),
            verdict,
            Entry::words(&claim.evidence),
            Entry::words(&claim.rule),
        ]);
    }
    section.table(table);
    section.blocks.push(Block::Figure(
        figure(study, variant),
        Some("paper-efficiency".into()),
    ));
    section.table(beside(
        study,
        variant,
        "Efficiency, and T for P = 1",
        efficiency,
    ));
    section.table(beside(study, variant, "Hypervolume", |paper, ours| {
        let ours = ours.map(|ours| {
            Entry::or_missing(
                ours.hypervolume
                    .map(|value| significant(value, HYPERVOLUME_DIGITS)),
                ours.why_no_quality(),
            )
        });
        (format!("{:.4}", paper.hypervolume), ours)
    }));
    section.table(beside(
        study,
        variant,
        "SD of the hypervolume",
        |paper, ours| {
            let ours = ours.map(|ours| {
                Entry::or_missing(
                    ours.sd.map(|value| significant(value, 2)),
                    ours.why_no_quality(),
                )
            });
            (format!("{:.4}", paper.sd), ours)
        },
    ));
    section
}

/// How T(1) grows with M there and here, on which every claim about efficiency turns.
fn growth(study: &Study, variant: &Variant) -> Option<String> {
    let theirs = TABLE_1
        .iter()
        .filter_map(|cell| Some((cell.points, cell.time_s?)));
    let ours = variant.points.iter().filter_map(|&points| {
        Some((
            points,
            study.average(&variant.name, None, points, 1)?.time_s?,
        ))
    });
    let power = |times: Vec<(usize, f64)>| match times[..] {
        [first, .., last] => Some(exponent(first, last)),
        _ => None,
    };
    Some(format!(
        "In the paper, T(1) goes as M to the power {:.2}, and here to the power {:.2}. Splitting lists \
         saves work in itself only if that power is above 1. A projection also cannot show what ranks \
         would gain from caches of their own.",
        power(theirs.collect())?,
        power(ours.collect())?
    ))
}

fn efficiency(paper: &Published, ours: Option<&Average>) -> (String, Option<Entry>) {
    let ours = ours.map(|ours| {
        let text = if paper.ranks == 1 {
            ours.time_s.map(duration)
        } else {
            ours.efficiency.map(ratio)
        };
        Entry::or_missing(text, ours.why_no_efficiency()).provenance(ours.timing.provenance())
    });
    (
        paper
            .time_s
            .map(duration)
            .or(paper.efficiency.map(ratio))
            .unwrap_or_default(),
        ours,
    )
}

/// One quantity of Table 1, with the paper's value to the left of ours.
fn beside(
    study: &Study,
    variant: &Variant,
    quantity: &str,
    pair: fn(&Published, Option<&Average>) -> (String, Option<Entry>),
) -> Table {
    let mut table = Table::new(
        format!("{quantity}: the paper's Table 1 beside ours"),
        &["P"],
    );
    sweeps().for_each(|sweep| table.group(format!("M = {}", sweep[0].points), &["Paper", "Here"]));
    for &Published { ranks, .. } in sweeps().take(1).flatten() {
        let entries = TABLE_1
            .iter()
            .filter(|cell| cell.ranks == ranks)
            .flat_map(|cell| {
                let (paper, ours) =
                    pair(cell, study.average(&variant.name, None, cell.points, ranks));
                [
                    Entry::number(paper),
                    ours.unwrap_or_else(|| Entry::missing("not run here")),
                ]
            });
        table.row([Entry::number(ranks)].into_iter().chain(entries));
    }
    table
}

fn figure(study: &Study, variant: &Variant) -> Figure {
    let published = sweeps().map(|sweep| {
        let data = sweep.iter().map(
            |Published {
                 points,
                 ranks,
                 efficiency,
                 ..
             }| {
                let efficiency = efficiency.unwrap_or(1.0);
                Datum::at(*ranks as f64, efficiency).tip(format!(
                    "The paper, M = {points}, P = {ranks}\nefficiency {efficiency:.2}"
                ))
            },
        );
        let points = sweep[0].points;
        Series::line(data)
            .named(format!("M = {points}"))
            .colour(points_colour(study, points))
    });
    let panel = |title: String, ranks: Vec<usize>| {
        let panel = Panel::new(ranks_axis(ranks), Axis::linear("Efficiency").including(0.0));
        panel
            .titled(title)
            .with(Series::horizontal(1.0).named("ideal"))
    };
    let their_ranks = sweeps().take(1).flatten().map(|cell| cell.ranks).collect();
    Figure::new("Efficiency in the paper and here")
        .subtitled("Means over instances, on one scale.")
        .with(panel("The paper, on its cluster".into(), their_ranks).with_all(published))
        .with(
            panel(format!("Here: “{}”", variant.name), variant.ranks.clone()).with_all(lines(
                study,
                variant,
                None,
                |_| 1.0,
            )),
        )
        .shared_y()
}
