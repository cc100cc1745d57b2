//! Contiguous lists. With two objectives no operation costs more than a sort, and none allocates
//! once the buffers have grown.

mod ranking;
mod sorter;
mod sweep;
mod truncation;

use ranking::Ranking;
use sorter::Sorter;
use sweep::Sweep;
use truncation::Truncation;

use super::{List, Rows, Shape, distance, order};

pub(crate) struct SortedList {
    shape: Shape,
    rows: Rows,
    /// Where a merge builds the next `rows`.
    spare: Rows,
    sorter: Sorter,
    sweep: Sweep,
    ranking: Ranking,
    truncation: Truncation,
    removed: Vec<bool>,
    last_rank: Vec<u32>,
}

impl SortedList {
    pub(crate) fn rows(&self) -> &Rows {
        &self.rows
    }

    /// Merges `rows` into the list in one pass, keeping those that `admit` accepts.
    fn merge(&mut self, rows: &Rows, mut admit: impl FnMut(&mut Sweep, &[f64]) -> bool) {
        let Self {
            rows: old,
            spare: merged,
            sweep,
            ..
        } = self;
        merged.clear();
        merged.words.reserve(old.words.len() + rows.words.len());
        let mut emit = |row: &[f64]| {
            if admit(sweep, row) {
                merged.push(row);
            }
        };
        let mut members = old.iter().peekable();
        for index in self.sorter.sort(
            rows.len(),
            |index| rows.row(index)[0],
            |a, b| order(rows.row(a), rows.row(b)),
        ) {
            let row = rows.row(index);
            let precedes = |member: &&[f64]| {
                member[0] < row[0] || (member[0] == row[0] && order(member, row).is_le())
            };
            while let Some(member) = members.next_if(precedes) {
                emit(member);
            }
            emit(row);
        }
        members.for_each(emit);
        std::mem::swap(&mut self.rows, &mut self.spare);
    }

    /// Marks as removed all above the least rank that `count` reach, and lists that rank's members.
    fn mark_ranks(&mut self, count: usize) {
        let (ranks, last) = self.ranking.up_to(
            &self.rows,
            self.shape,
            count,
            &mut self.sweep,
            &mut self.sorter,
        );
        self.removed.clear();
        self.removed.extend(ranks.iter().map(|&rank| rank > last));
        self.last_rank.clear();
        self.last_rank.extend(
            (0..)
                .zip(ranks)
                .filter(|&(_, &rank)| rank == last)
                .map(|(index, _)| index),
        );
    }
}

impl List for SortedList {
    fn new(shape: Shape) -> Self {
        Self {
            shape,
            rows: Rows::new(shape),
            spare: Rows::new(shape),
            sorter: Sorter::default(),
            sweep: Sweep::new(shape),
            ranking: Ranking::default(),
            truncation: Truncation::default(),
            removed: Vec::new(),
            last_rank: Vec::new(),
        }
    }

    fn len(&self) -> usize {
        self.rows.len()
    }

    fn iter(&self) -> impl Iterator<Item = &[f64]> {
        self.rows.iter()
    }

    fn clear(&mut self) {
        self.rows.clear();
    }

    fn join(&mut self, rows: &Rows) {
        self.merge(rows, |_, _| true);
    }

    fn join_nondominated(&mut self, rows: &Rows) {
        if !rows.is_empty() {
            self.sweep.restart();
            self.merge(rows, Sweep::admits);
        }
    }

    fn keep_best_ranks(&mut self, count: usize) {
        if self.len() > count {
            self.mark_ranks(count);
            self.rows.retain(|index, _| !self.removed[index]);
        }
    }

    fn keep_preferable(&mut self, count: usize) {
        if self.len() > count {
            self.mark_ranks(count);
            let excess = self.removed.iter().filter(|&&removed| !removed).count() - count;
            self.truncation.mark(
                &self.rows,
                self.shape,
                &self.last_rank,
                excess,
                &mut self.removed,
            );
            self.rows.retain(|index, _| !self.removed[index]);
        }
    }

    fn nearest(&self, objectives: &[f64], scale: &[f64]) -> Option<&[f64]> {
        if self.rows.is_empty() {
            return None;
        }
        let rows = &self.rows;
        let gap = |index| distance(rows.row(index), objectives, scale);
        if let (&[f1, f2, ..], &[s1, s2]) = (objectives, scale) {
            // The distance never rises before this member, and never falls after it.
            let turn = rows.partition_point(|row| (row[0] - f1) * s1 < (row[1] - f2) * s2);
            let mut index = turn.min(rows.len() - 1);
            let mut least = gap(index);
            while let Some(earlier) = index
                .checked_sub(1)
                .map(gap)
                .filter(|&earlier| earlier <= least)
            {
                (index, least) = (index - 1, earlier);
            }
            return Some(rows.row(index));
        }
        // Outwards in the first objective, until that alone is further than the nearest so far.
        let start = rows.partition_point(|row| row[0] < objectives[0]);
        let mut best = (f64::INFINITY, 0);
        let mut visit = |index: usize| {
            let within_reach = distance(rows.row(index), objectives, &scale[..1]) <= best.0;
            if within_reach && (gap(index), index) < best {
                best = (gap(index), index);
            }
            within_reach
        };
        (start..rows.len()).all(&mut visit);
        (0..start).rev().all(visit);
        Some(rows.row(best.1))
    }
}
