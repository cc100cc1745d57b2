//! Cuts a two-objective front into M cells, in each of which one point is worth the same.
//!
//! Between neighbours that differ by Δf1 and Δf2, a front loses Δf1·Δf2/2 of its hypervolume. For
//! a fixed number of points that loss is least when √(Δf1·Δf2) is the same for all neighbours. So
//! that root measures the length of a gap, and the cells are of equal length.
//!
//! A gap counts for at most one cell, because no point can be put into it. That is what spends no
//! points on the jumps between pieces, and what leaves no cell empty. Lengths are integers, so that
//! their sums do not depend on how the front is divided among ranks.

use crate::comm::{Gathered, Network, word};

/// The lengths of all gaps add up to about this at most.
const FULL_LENGTH: f64 = (1u64 << 50) as f64;

#[derive(Default)]
pub(super) struct Cells {
    /// The length of the gap before each of this rank's rows; zero before the very first.
    gaps: Vec<u64>,
    gathered: Gathered,
}

impl Cells {
    /// Measures this rank's stretch of a front, which `previous` precedes. `scale` makes the range
    /// of each objective over the whole front one.
    pub(super) fn measure<'a>(
        &mut self,
        mut previous: Option<&'a [f64]>,
        rows: impl Iterator<Item = &'a [f64]>,
        scale: [f64; 2],
    ) {
        self.gaps.clear();
        self.gaps.extend(rows.map(|row| {
            previous.replace(row).map_or(0, |before| {
                let area = ((row[0] - before[0]) * scale[0]) * ((before[1] - row[1]) * scale[1]);
                1 + (area.sqrt().min(1.0) * FULL_LENGTH) as i64 as u64
            })
        }));
    }

    /// The cell of each measured row, when the whole front has more rows than `cells`. The first
    /// and last cells are halves, centred on the ends of the front.
    pub(super) fn assign(
        &mut self,
        network: &mut Network,
        cells: usize,
    ) -> impl Iterator<Item = usize> + use<'_> {
        let steps = cells as u64 - 1;
        // Capping gaps shortens the front, and so the cells; repeat until no further gap is capped.
        let mut cap = u64::MAX;
        let (before, total) = loop {
            let (capped, rest) = self.gaps.iter().fold((0, 0), |(capped, rest), &gap| {
                if gap > cap {
                    (capped + 1, rest)
                } else {
                    (capped, rest + gap)
                }
            });
            network.all_gather(&[word(capped), word(rest)], &mut self.gathered);
            let sums = |ranks| [0, 1].map(|position| self.gathered.sum(position, ranks));
            let [capped, rest] = sums(network.ranks);
            let cell = rest / (steps - capped);
            if cell >= cap {
                let [capped_before, rest_before] = sums(network.rank);
                break (capped_before * cap + rest_before, capped * cap + rest);
            }
            cap = cell;
        };
        let (steps, total) = (u128::from(steps), u128::from(total));
        let mut position = u128::from(before) * steps + total / 2;
        let mut cell = (position / total) as usize;
        position %= total;
        self.gaps.iter().map(move |&gap| {
            position += u128::from(gap.min(cap)) * steps;
            if position >= total {
                (cell, position) = (cell + 1, position - total);
            }
            cell
        })
    }
}
