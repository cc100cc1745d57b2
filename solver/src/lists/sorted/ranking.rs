//! d_rank: how many individuals dominate each one.

use super::{Sorter, Sweep};
use crate::lists::{Rows, Shape};

/// Stands for a rank that is above the last one needed, and so was not counted.
const BEYOND: u32 = u32::MAX;

#[derive(Default)]
pub(super) struct Ranking {
    ranks: Vec<u32>,
    scratch: Vec<u32>,
}

impl Ranking {
    /// The least rank that `count` of the sorted rows reach, and every row's rank, which is exact
    /// up to that one.
    pub(super) fn up_to(
        &mut self,
        rows: &Rows,
        shape: Shape,
        count: usize,
        sweep: &mut Sweep,
        sorter: &mut Sorter,
    ) -> (&[u32], u32) {
        // After the first few levels there are enough non-dominated rows, and nothing to count.
        sweep.restart();
        self.ranks.clear();
        self.ranks.extend(
            rows.iter()
                .map(|row| if sweep.admits(row) { 0 } else { BEYOND }),
        );
        self.share_among_equals(rows, shape);
        if self.ranks.iter().filter(|&&rank| rank == 0).count() >= count {
            return (&self.ranks, 0);
        }
        if shape.objectives == 2 {
            self.count_in_plane(rows, sorter);
        } else {
            self.count_pairwise(rows, shape);
        }
        self.share_among_equals(rows, shape);
        self.scratch.clone_from(&self.ranks);
        (&self.ranks, *self.scratch.select_nth_unstable(count - 1).1)
    }

    /// Rows with equal objectives do not dominate each other, so all have the rank of the first.
    fn share_among_equals(&mut self, rows: &Rows, shape: Shape) {
        for (index, (earlier, row)) in (1..).zip(rows.iter().zip(rows.iter().skip(1))) {
            if earlier[0] == row[0] && earlier[..shape.objectives] == row[..shape.objectives] {
                self.ranks[index] = self.ranks[index - 1];
            }
        }
    }

    /// Visits the rows by their second objective, and counts those already visited that stand
    /// earlier in the list: a Fenwick tree over words of 32 rows, and a bit for each row.
    fn count_in_plane(&mut self, rows: &Rows, sorter: &mut Sorter) {
        let second = |index| rows.row(index)[1];
        let words = rows.len().div_ceil(32);
        self.scratch.clear();
        self.scratch.resize(2 * words, 0);
        let (visited, tree) = self.scratch.split_at_mut(words);
        for index in sorter.sort(rows.len(), second, |a, b| {
            second(a).total_cmp(&second(b)).then(a.cmp(&b))
        }) {
            let (word, bit) = (index / 32, 1u32 << (index % 32));
            let mut rank = (visited[word] & (bit - 1)).count_ones();
            visited[word] |= bit;
            let mut node = word;
            while node > 0 {
                rank += tree[node - 1];
                node &= node - 1;
            }
            self.ranks[index] = rank;
            let mut node = word;
            while node < words {
                tree[node] += 1;
                node |= node + 1;
            }
        }
    }

    fn count_pairwise(&mut self, rows: &Rows, shape: Shape) {
        for (index, (rank, row)) in self.ranks.iter_mut().zip(rows.iter()).enumerate() {
            if *rank == BEYOND {
                *rank = rows
                    .iter()
                    .take(index)
                    .filter(|earlier| shape.covers(earlier, row))
                    .count() as u32;
            }
        }
    }
}
