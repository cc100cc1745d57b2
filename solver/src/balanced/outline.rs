//! What every rank knows of the whole front: a sample of it, where each rank's range starts, and
//! how much it gained in the last level.

use super::external::External;
use super::frame::Frame;
use crate::comm::{Gathered, Network, word};
use crate::lists::{Rows, Shape};

/// The sample has about this many members, whatever M is.
const SAMPLE: usize = 256;
/// Gains are added up as whole numbers of this part of one.
const UNIT: f64 = 1.0 / (1u64 << 50) as f64;
/// The words of a rank's block that hold its part of the [`Progress`].
const TALLIES: usize = 3;

/// Sums over all ranks.
pub(super) struct Progress {
    pub(super) evaluations: u64,
    /// The explorers' offspring that the outline did not dominate.
    pub(super) arrivals: u64,
    /// The hypervolume that the last level added, where the front spans 0 to 1.
    pub(super) gain: f64,
}

pub(super) struct Outline {
    shape: Shape,
    sample: Rows,
    pub(super) frame: Frame,
    /// The first objective at which each rank's range starts, from rank 1 on.
    borders: Vec<f64>,
    /// This rank's part of the hypervolume when the outline was made, and the points then.
    area: (u64, usize),
    gathered: Gathered,
}

impl Outline {
    pub(super) fn new(shape: Shape) -> Self {
        let shape = Shape {
            variables: 0,
            ..shape
        };
        let sample = Rows::new(shape);
        Self {
            shape,
            frame: Frame::of(sample.iter(), shape.objectives),
            sample,
            borders: Vec::new(),
            area: (0, 0),
            gathered: Gathered::default(),
        }
    }

    /// Takes this rank's counts, and returns those of all.
    pub(super) fn share(
        &mut self,
        network: &mut Network,
        external: &External,
        evaluations: u64,
        arrivals: u64,
    ) -> Progress {
        let gain = match self.shape.objectives {
            2 => self.area(external, self.area.1).wrapping_sub(self.area.0),
            _ => external.advance,
        };
        let had_frame = !self.sample.is_empty();
        let stride = external.total.div_ceil(SAMPLE).max(1);
        let block = &mut self.sample.words;
        block.clear();
        block.extend([evaluations, arrivals, gain].map(word));
        block.extend(external.members.words.first());
        for (place, member) in external.places(network).zip(external.members.iter()) {
            if place.is_multiple_of(stride) || place + 1 == external.total {
                block.extend_from_slice(&member[..self.shape.width()]);
            }
        }
        network.all_gather(block, &mut self.gathered);
        block.clear();
        self.borders.clear();
        let ranges = self
            .gathered
            .blocks()
            .filter_map(|it| it[TALLIES..].split_first());
        for (rank, (&start, sample)) in ranges.enumerate() {
            self.borders.extend((rank > 0).then_some(start));
            block.extend_from_slice(sample);
        }
        self.frame = Frame::of(self.sample.iter(), self.shape.objectives);
        self.area = (self.area(external, external.total), external.total);
        let [evaluations, arrivals, gain] =
            [0, 1, 2].map(|it| self.gathered.sum(it, network.ranks));
        Progress {
            evaluations,
            arrivals,
            gain: if had_frame {
                (gain as i64 as f64 * UNIT).abs()
            } else {
                f64::INFINITY
            },
        }
    }

    /// Only where the ranges start, which is all that a level without explorers needs.
    pub(super) fn share_borders(&mut self, network: &mut Network, external: &External) {
        let start = external.members.words.first().copied();
        network.all_gather(start.as_slice(), &mut self.gathered);
        self.borders.clear();
        self.borders
            .extend(self.gathered.blocks().flatten().skip(1));
    }

    /// This rank's part of the hypervolume of a two-objective front. The steps between members would
    /// change with every new spacing, so they are joined by lines, except across the jumps of a front
    /// of this many `points`.
    fn area(&self, external: &External, points: usize) -> u64 {
        if self.shape.objectives > 2 {
            return 0;
        }
        let largest_step = 4.0 / (points as f64 * points as f64);
        let scaled = |row: &[f64]| [0, 1].map(|it| self.frame.scaled(row, it).clamp(-8.0, 1.1));
        let strip = |(index, member)| {
            let [x, y] = scaled(member);
            let area = match external.neighbours(index)[1].map(scaled) {
                Some([right, low]) => {
                    (right - x) * (1.1 - y) + ((right - x) * (y - low)).min(largest_step) / 2.0
                }
                None => (1.1 - x) * (1.1 - y),
            };
            in_units(area)
        };
        external
            .members
            .iter()
            .enumerate()
            .map(strip)
            .fold(0, u64::wrapping_add)
    }

    /// The rank in whose range a row falls.
    pub(super) fn owner(&self, row: &[f64]) -> usize {
        self.borders.partition_point(|&border| border <= row[0])
    }

    /// The values of the first objective that a rank owns.
    pub(super) fn range_of(&self, rank: usize) -> std::ops::Range<f64> {
        let end = |rank: usize| self.borders.get(rank).copied().unwrap_or(f64::INFINITY);
        rank.checked_sub(1).map_or(f64::NEG_INFINITY, end)..end(rank)
    }

    /// Whether a member of the sample is at least as good as `row`, which has this `depth`.
    pub(super) fn covers(&self, row: &[f64], depth: f64) -> bool {
        if self.shape.objectives > 2 || depth < 0.0 {
            return depth >= 0.0;
        }
        let earlier = self.sample.partition_point(|member| member[0] <= row[0]);
        earlier > 0 && self.sample.row(earlier - 1)[1] <= row[1]
    }

    /// By how much, in every scaled objective at once, a row must improve to reach the front.
    pub(super) fn depth(&self, row: &[f64]) -> f64 {
        let (sample, scale) = (&self.sample, &self.frame.scale);
        let depth = |member| self.frame.lead(member, row);
        if self.shape.objectives > 2 || sample.is_empty() {
            let deeper = |most: f64, it: f64| if it > most { it } else { most };
            return sample.iter().map(depth).fold(f64::NEG_INFINITY, deeper);
        }
        // The steps between members would hide small differences, so they are joined by lines.
        let behind = |member: &[f64], it: usize| (row[it] - member[it]) * scale[it];
        let lean = |member: &[f64]| behind(member, 0) - behind(member, 1);
        let next = sample.partition_point(|member| lean(member) > 0.0);
        if next == 0 || next == sample.len() {
            return depth(sample.row(next.min(sample.len() - 1)));
        }
        let (before, after) = (sample.row(next - 1), sample.row(next));
        let fraction = lean(before) / (lean(before) - lean(after));
        behind(before, 0) + fraction * (behind(after, 0) - behind(before, 0))
    }
}

/// A gain as a number whose sums do not depend on their order.
pub(super) fn in_units(gain: f64) -> u64 {
    (gain / UNIT) as i64 as u64
}
