//! Contiguous lists. With two objectives no operation costs more than a sort, and none allocates
//! once the buffers have grown.

mod nearest;
mod ranking;
mod sorter;
mod sweep;
mod truncation;

use nearest::ABREAST;
use ranking::Ranking;
use sorter::Sorter;
use sweep::Sweep;
use truncation::Truncation;

use super::{List, Rows, Shape, order};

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
        let index = match *scale {
            _ if self.rows.is_empty() => return None,
            [s1, s2] => {
                nearest::in_plane(&self.rows, [[objectives[0], objectives[1]]], [s1, s2])[0]
            }
            _ => nearest::in_space(&self.rows, objectives, scale),
        };
        Some(self.rows.row(index))
    }

    fn nearest_to_each(&self, queries: &Rows, scale: &[f64], mut found: impl FnMut(usize, &[f64])) {
        let mut done = 0;
        while let &[s1, s2] = scale
            && !self.rows.is_empty()
            && done + ABREAST <= queries.len()
        {
            let group: [_; ABREAST] = std::array::from_fn(|index| {
                [0, 1].map(|objective| queries.row(done + index)[objective])
            });
            for member in nearest::in_plane(&self.rows, group, [s1, s2]) {
                found(done, self.rows.row(member));
                done += 1;
            }
        }
        for index in done..queries.len() {
            self.nearest(queries.row(index), scale)
                .inspect(|member| found(index, member));
        }
    }
}
