//! Cuts a two-objective front into M cells, in each of which one point is worth the same.
//!
//! Between neighbours that differ by Δf1 and Δf2, a front loses Δf1·Δf2/2 of its hypervolume. For
//! a fixed number of points that loss is least when √(Δf1·Δf2) is the same for all neighbours. So
//! that root measures the length of a gap, and the cells are of equal length.
//!
//! A gap counts for at most one cell, because no point can be put into it. That is what spends no
//! points on the jumps between pieces, and what leaves no cell empty. Lengths are integers, so that
//! their sums do not depend on how the front is divided among ranks.

use crate::comm::{Gathered, Network, number, word};

/// The lengths of all gaps add up to about this at most.
const FULL_LENGTH: f64 = (1u64 << 50) as f64;

#[derive(Default)]
pub(super) struct Cells {
    /// The length of the gap before each of this rank's rows; zero before the very first.
    gaps: Vec<u64>,
    /// The length of the front in the last selection, with its gaps capped.
    length: u64,
    /// The gaps of all ranks that were sent one by one.
    long_gaps: Vec<u64>,
    block: Vec<f64>,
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

    /// Tells `assign` the cell of each measured row, and returns the number of cells: `cells`, or fewer
    /// if the whole front has fewer rows. The first and last cells are halves, centred on its ends.
    pub(super) fn assign(
        &mut self,
        network: &mut Network,
        cells: usize,
        mut assign: impl FnMut(usize),
    ) -> usize {
        let steps = cells as u64 - 1;
        // Only gaps that may need capping are sent one by one. The last length is a good guess.
        let mut long = self.length / steps / 32 * 31;
        let cap = loop {
            self.share(network, long);
            let [before, rows] =
                [network.rank, network.ranks].map(|it| self.gathered.sum(0, it) as usize);
            if rows <= cells {
                (before..before + self.gaps.len()).for_each(assign);
                return rows;
            }
            match self.cap(steps, network.ranks) {
                cap if cap >= long => break cap,
                cap => long = cap / 8 * 7,
            }
        };
        let length = |ranks| {
            let count = self
                .gathered
                .blocks()
                .take(ranks)
                .map(|block| block.len() - 2)
                .sum();
            let long_gaps = self.long_gaps[..count].iter().map(|&gap| gap.min(cap));
            self.gathered.sum(1, ranks) + long_gaps.sum::<u64>()
        };
        let [before, total] = [network.rank, network.ranks].map(length);
        self.length = total;
        let (steps, total) = (u128::from(steps), u128::from(total));
        let mut position = u128::from(before) * steps + total / 2;
        let mut cell = (position / total) as usize;
        position %= total;
        for &gap in &self.gaps {
            position += u128::from(gap.min(cap)) * steps;
            if position >= total {
                (cell, position) = (cell + 1, position - total);
            }
            assign(cell);
        }
        cells
    }

    /// A rank's block is its number of rows, the sum of its gaps up to `long`, and each longer one.
    fn share(&mut self, network: &mut Network, long: u64) {
        let short = self.gaps.iter().filter(|&&gap| gap <= long).sum();
        self.block.clear();
        self.block.extend([self.gaps.len() as u64, short].map(word));
        self.block.extend(
            self.gaps
                .iter()
                .filter(|&&gap| gap > long)
                .map(|&gap| word(gap)),
        );
        network.all_gather(&self.block, &mut self.gathered);
        self.long_gaps.clear();
        for block in self.gathered.blocks() {
            self.long_gaps
                .extend(block[2..].iter().map(|&gap| number(gap)));
        }
    }

    /// Capping gaps shortens the front, and so the cells; repeats until no further gap is capped.
    fn cap(&self, steps: u64, ranks: usize) -> u64 {
        let (short, mut cap) = (self.gathered.sum(1, ranks), u64::MAX);
        loop {
            let add = |(capped, rest), gap| {
                if gap > cap {
                    (capped + 1, rest)
                } else {
                    (capped, rest + gap)
                }
            };
            let (capped, rest) = self.long_gaps.iter().copied().fold((0, short), add);
            let cell = rest / (steps - capped);
            if cell >= cap {
                return cap;
            }
            cap = cell;
        }
    }
}
