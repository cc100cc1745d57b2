//! One cell from the inside: stacked bars, call times, waits, the critical path, and its messages.

use rayon::prelude::*;

use super::rank_bars::{BarPanel, RankBars, only_instance, only_variants};
use super::timeline;
use crate::parallel::charts::Provenance;
use crate::parallel::charts::number::duration;
use crate::parallel::report::looks::OTHERS;
use crate::parallel::report::section::{Block, Section, View};
use crate::parallel::report::study::{CellAverage, Detail, Procedure, Study};
use crate::parallel::stats::mean;
use crate::parallel::tables::{Caveat, Entry, Table};
use crate::parallel::trace::brief_name;
use crate::parallel::words::percent;

pub(crate) fn section(study: &Study) -> Section {
    let mut section = Section::new("inside", "Inside a cell");
    let (only, few) = (only_instance(study), only_variants(study));
    let view = |cell: &CellAverage| {
        let key = cell.key;
        let featured = study.focus.has(cell) && study.focus.ranks_of(cell.variant) == key.ranks();
        let stem = |name| (featured && key.ranks() > 1).then(|| study.stem(name, key.variant()));
        let mut blocks = vec![Block::Table(table(study, cell))];
        if let Some((_, why)) = only.as_ref().filter(|only| Some(only.0) != key.instance()) {
            blocks.push(Block::Text(why.clone()));
        } else if let Some((_, why)) = few
            .as_ref()
            .filter(|it| !featured && !it.0.contains(cell.variant))
        {
            blocks.push(Block::Text(why.clone()));
        } else {
            blocks.insert(0, stacked(study, cell).block(stem("procedures")));
            blocks.extend(timeline::blocks(
                study,
                cell,
                stem("timeline"),
                stem("messages"),
            ));
        }
        View::new(key.clone(), featured, blocks)
    };
    let profiled = study
        .cells
        .par_iter()
        .filter(|cell| !cell.detail.procedures.is_empty());
    let views: Vec<_> = profiled.map(view).collect();
    if !views.is_empty() {
        section.text(
            "Where each rank's time goes. The critical path is the chain of computing and messages \
             that decides T: only time saved on it makes a run shorter.",
        );
    }
    section.gallery(views);
    section
}

/// Of a sampled program, the procedures that are `shown` and the sum of the others. Otherwise all.
fn split(detail: &Detail, shown: impl Fn(&str) -> bool) -> (Vec<&Procedure>, Option<Procedure>) {
    let all = &detail.procedures;
    if !detail.is_sampled() {
        return (all.iter().collect(), None);
    }
    // The first is the outermost region, of which nothing is left on a rank that has samples.
    let (shown, mut rest): (Vec<_>, Vec<_>) = all[1..].iter().partition(|it| shown(&it.name));
    rest.push(&all[0]);

    let sum = |times: fn(&Procedure) -> &Vec<f64>| {
        let ranks = 0..all[0].computing_s.len();
        ranks
            .map(|rank| rest.iter().map(|it| times(it)[rank]).sum())
            .collect()
    };
    let others = Procedure {
        name: OTHERS.into(),
        sampled: true,
        computing_s: sum(|it| &it.computing_s),
        communicating_s: sum(|it| &it.communicating_s),
        ..Procedure::default()
    };
    (shown, Some(others).filter(|it| it.mean_s() > 0.0))
}

fn stacked(study: &Study, cell: &CellAverage) -> RankBars {
    let (procedures, others) = split(&cell.detail, |name| study.has_own_colour(name));
    let procedures = Vec::from_iter(procedures.into_iter().chain(&others));
    let panel = |title: &str, times: fn(&Procedure) -> &Vec<f64>| BarPanel {
        title: title.into(),
        provenance: cell.detail.provenance,
        seconds: procedures
            .iter()
            .map(|procedure| times(procedure).clone())
            .collect(),
        hosts: cell.detail.hosts.clone(),
        reach_s: 0.0,
        with_statistics: false,
    };
    let mut panels = vec![panel("Computing", |procedure| &procedure.computing_s)];
    if cell.key.ranks() > 1 {
        panels.push(panel("Communicating or waiting", |procedure| {
            &procedure.communicating_s
        }));
    }
    let reach_s = panels.iter().map(BarPanel::top_s).fold(0.0, f64::max);
    RankBars {
        title: "Time by rank and procedure".into(),
        subtitle: match cell.detail.is_sampled() {
            true => format!(
                "{:#}; mean over runs. Functions are estimated from samples.",
                cell.key
            ),
            false => format!("{:#}; mean over runs.", cell.key),
        },
        columns: 2,
        parts: procedures
            .iter()
            .map(|p| {
                (
                    if p.sampled {
                        brief_name(&p.name)
                    } else {
                        p.name.clone()
                    },
                    study.procedure_colour(&p.name),
                )
            })
            .collect(),
        panels: panels
            .into_iter()
            .map(|panel| BarPanel { reach_s, ..panel })
            .collect(),
    }
}

fn table(study: &Study, cell: &CellAverage) -> Table {
    let detail = &cell.detail;
    let mut table = Table::new(format!("Procedures of {:#}", cell.key), &["Procedure"]);
    table.group("Mean over ranks", &["Computing", "Communicating"]);
    let replay = detail
        .explanation
        .as_ref()
        .filter(|run| run.projected_s > 0.0);
    if replay.is_some() {
        table.group("From the replay", &["Late senders", "Critical path"]);
        table.note("Late senders: a rank's mean wait for messages that had not been sent yet.");
    }
    let measured = detail.provenance == Provenance::Measured;
    if measured {
        table.group(
            "One call, with inner procedures",
            &["Median", "90 %", "99 %", "Longest"],
        );
    } else {
        table.note(match study.manifest.instruction_clock {
            true => "Call times are n/a: the clock counted instructions.",
            false => "Call times are n/a: the ranks shared cores.",
        });
    }
    let mean_time = |times: &[f64]| Entry::or_missing(mean(times).map(duration), "no ranks");
    let (procedures, others) = split(detail, |name| detail.is_among_longest(name));
    for procedure in procedures.into_iter().chain(&others) {
        let estimated = procedure.sampled.then_some(Caveat::Estimated);
        let own = [&procedure.computing_s, &procedure.communicating_s];
        let mut row = vec![Entry::words(&procedure.name)];
        let [computing, communicating] =
            own.map(|times| mean_time(times).provenance(detail.provenance));
        row.extend([computing.caveat(estimated), communicating]);
        if let Some(run) = replay {
            let entries = match run.procedure(&procedure.name) {
                Some(times) => [
                    mean_time(&times.late_sender_s),
                    Entry::number(percent(times.critical_s() / run.projected_s)).caveat(estimated),
                ],
                None => [(); 2].map(|()| {
                    Entry::missing(if detail.is_sampled() {
                        "it is a sum of several"
                    } else {
                        "not in the traces"
                    })
                }),
            };
            row.extend(entries.map(|entry| entry.provenance(study.replayed())));
        }
        if measured {
            let calls = &procedure.call_times;
            let quantiles = [0.5, 0.9, 0.99].map(|share| calls.quantile_ns(share));
            let times = quantiles
                .into_iter()
                .chain([quantiles[0].and(Some(calls.longest_ns()))]);
            row.extend(times.map(|ns| {
                Entry::or_missing(ns.map(|ns| duration(ns as f64 / 1e9)), "no call was timed")
            }));
        }
        table.row(row);
    }
    table
}
