//! Gathers a file's rows into sets, so that none are merged that a column tells apart.

use std::collections::HashMap;

use super::columns::{Columns, Divides};
use super::header::Header;
use super::rows::Rows;
use super::validity::Fault;
use super::{Findings, Points, ReadOptions, Set};
use crate::parallel::delimited::unescaped;
use crate::parallel::words::listed;

/// The most points of a set that are compared to see whether it is one front.
const COMPARED: usize = 2000;

/// A set for each row, numbered in order of first appearance.
struct Partition {
    of_rows: Vec<u32>,
    sets: usize,
}

impl Partition {
    /// Splits each set by one more value of each row.
    fn refined(&self, values: &[u32]) -> Self {
        let mut numbers = HashMap::new();
        let mut last = None;
        let number = |key: (&u32, &u32)| match last {
            Some((same, number)) if same == (*key.0, *key.1) => number,
            _ => {
                let (key, next) = ((*key.0, *key.1), numbers.len() as u32);
                let number = *numbers.entry(key).or_insert(next);
                last = Some((key, number));
                number
            }
        };
        let of_rows = self.of_rows.iter().zip(values).map(number).collect();
        Self {
            of_rows,
            sets: numbers.len(),
        }
    }
}

/// The sets, and the columns that name them.
pub(super) fn gather(
    rows: &Rows,
    (header, columns): (&Header, &Columns),
    options: &ReadOptions,
    findings: &mut Findings,
) -> (Vec<Set>, Vec<usize>) {
    let count = rows.skipped.len();
    let of_kind = |kind| (0..columns.labels.len()).filter(move |&at| columns.labels[at].1 == kind);
    let describe = |at: usize| header.describe(columns.labels[at].0);
    let mut partition = Partition {
        of_rows: vec![0; count],
        sets: 1,
    };
    let mut naming = Vec::from_iter(of_kind(Divides::Always));
    for &at in &naming {
        partition = partition.refined(&rows.labels[at].of_rows);
    }
    let has_names = !naming.is_empty();
    for at in of_kind(Divides::IfItVaries) {
        let finer = partition.refined(&rows.labels[at].of_rows);
        if finer.sets > partition.sets && finer.sets == count && count > 2 {
            let note = "differs in every row, so it was not taken to name sets; see --set-column";
            findings.notes.push(format!("{} {note}", describe(at)));
        } else if finer.sets > partition.sets {
            partition = finer;
            naming.push(at);
        }
    }
    if options.set_columns.is_empty() && !naming.is_empty() {
        naming.sort_unstable();
        let names = listed(naming.iter().map(|&at| describe(at)));
        findings.notes.push(format!(
            "the sets are named by {names}; see --set-column and --union"
        ));
    }
    let mut by_block = naming.is_empty();
    if !has_names && !options.union {
        let finer = partition.refined(&rows.blocks);
        if finer.sets > partition.sets {
            (partition, by_block) = (finer, true);
            findings.notes.push(format!(
                "blank lines, remarks or headers split the rows into {} sets; --union joins them",
                partition.sets
            ));
        }
    }

    let label = |row: usize| {
        let values = naming.iter().map(|&at| &rows.labels[at]);
        let values = values.map(|it| unescaped(it.distinct[it.of_rows[row] as usize]));
        let block = by_block.then(|| (rows.blocks[row] + 1).to_string());
        Vec::from_iter(values.chain(block)).join("/")
    };
    let sets = fill(rows, &partition, label);

    for at in of_kind(Divides::Perhaps).chain(of_kind(Divides::Hardly)) {
        let (labels, (column, kind)) = (&rows.labels[at], columns.labels[at]);
        let finer = partition.refined(&labels.of_rows).sets;
        // Names of points do not repeat, and a column of comments is mostly empty.
        if finer > sets.len() && 3 * finer <= 2 * count && !labels.distinct.contains(&"") {
            let all = naming
                .iter()
                .map(|&at| columns.labels[at].0)
                .chain([column]);
            let all = Vec::from_iter(all.map(|column| (column + 1).to_string())).join(",");
            findings.add(
                kind == Divides::Perhaps && !sets.iter().all(is_one_front),
                format!(
                    "{} could split the rows into {finer} sets, not {}; give --set-column {all} to \
                     split them, or --union to measure all as one",
                    describe(at),
                    sets.len()
                ),
            );
        }
    }
    (
        sets,
        naming.iter().map(|&at| columns.labels[at].0).collect(),
    )
}

fn fill(rows: &Rows, partition: &Partition, label: impl Fn(usize) -> String) -> Vec<Set> {
    let mut sets: Vec<Set> = Vec::with_capacity(partition.sets);
    let mut points = rows.points.iter();
    for (row, (&set, skipped)) in partition.of_rows.iter().zip(&rows.skipped).enumerate() {
        if set as usize == sets.len() {
            sets.push(Set {
                label: label(row),
                points: Points::new(rows.points.dimension()),
                failed: 0,
                infeasible: 0,
            });
        }
        let set = &mut sets[set as usize];
        match skipped {
            Some(Fault::Failed) => set.failed += 1,
            Some(Fault::Infeasible) => set.infeasible += 1,
            None => set
                .points
                .push(points.next().expect("a kept row has a point")),
        }
    }
    sets
}

/// Whether no point dominates or repeats another, as would be the case if fronts were merged.
fn is_one_front(set: &Set) -> bool {
    let step = set.points.len().div_ceil(COMPARED).max(1);
    let sample = Points::collect(set.points.dimension(), set.points.iter().step_by(step));
    sample.non_dominated().len() == sample.len()
}
