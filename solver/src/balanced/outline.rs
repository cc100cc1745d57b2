//! What every rank knows of the whole front: a sample of it, and where each rank's range starts.

use super::external::External;
use crate::comm::{Gathered, Network};
use crate::lists::{List, Rows, Shape, SortedList};

/// The sample has about this many members, whatever M is.
const SAMPLE: usize = 256;

pub(super) struct Outline {
    shape: Shape,
    sample: SortedList,
    scale: Vec<f64>,
    /// The first objective at which each rank's range starts, from rank 1 on.
    borders: Vec<f64>,
    rows: Rows,
    gathered: Gathered,
}

impl Outline {
    pub(super) fn new(shape: Shape) -> Self {
        let shape = Shape {
            variables: 0,
            ..shape
        };
        Self {
            shape,
            sample: SortedList::new(shape),
            scale: vec![1.0; shape.objectives],
            borders: Vec::new(),
            rows: Rows::new(shape),
            gathered: Gathered::default(),
        }
    }

    pub(super) fn share(&mut self, network: &mut Network, external: &External) {
        let stride = external.total.div_ceil(SAMPLE).max(1);
        let block = &mut self.rows.words;
        block.clear();
        block.extend(external.members.words.first());
        for (place, member) in external.places(network).zip(external.members.iter()) {
            if place.is_multiple_of(stride) || place + 1 == external.total {
                block.extend_from_slice(&member[..self.shape.width()]);
            }
        }
        network.all_gather(block, &mut self.gathered);
        block.clear();
        self.borders.clear();
        for (rank, (&start, sample)) in self
            .gathered
            .blocks()
            .filter_map(<[f64]>::split_first)
            .enumerate()
        {
            self.borders.extend((rank > 0).then_some(start));
            block.extend_from_slice(sample);
        }
        // Improving may have carried a member past a border.
        self.borders.sort_unstable_by(f64::total_cmp);
        self.sample.clear();
        self.sample.join_nondominated(&self.rows);
        self.sample.normalise(&mut self.scale);
    }

    /// The rank in whose range a row falls.
    pub(super) fn owner(&self, row: &[f64]) -> usize {
        self.borders.partition_point(|&border| border <= row[0])
    }

    /// Whether a member of the sample is at least as good as `row` in every objective.
    pub(super) fn covers(&self, row: &[f64]) -> bool {
        let sample = self.sample.rows();
        let earlier = sample
            .iter()
            .take(sample.partition_point(|member| member[0] <= row[0]));
        let deciding = if self.shape.objectives == 2 {
            1
        } else {
            usize::MAX
        };
        earlier
            .rev()
            .take(deciding)
            .any(|member| self.shape.covers(member, row))
    }

    /// By how much, in every scaled objective at once, a row must improve to reach the front.
    pub(super) fn depth(&self, row: &[f64]) -> f64 {
        let sample = self.sample.rows();
        let behind = |member: &[f64], objective: usize| {
            (row[objective] - member[objective]) * self.scale[objective]
        };
        let depth = |member| {
            (0..self.shape.objectives)
                .map(|objective| behind(member, objective))
                .fold(f64::INFINITY, f64::min)
        };
        if self.shape.objectives > 2 || sample.is_empty() {
            return sample.iter().map(depth).fold(f64::NEG_INFINITY, f64::max);
        }
        // The steps between members would hide small differences, so they are joined by lines.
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
