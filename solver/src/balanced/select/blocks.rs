//! The selection with three or more objectives, where there is no order to cut the front by.
//!
//! 1. Every rank gets all non-dominated rows, and halves them again and again into the same blocks.
//! 2. Each rank [thins](Thinning) its share of the blocks down to nothing, while the members around
//!    a block stand by. A row is worth what it added when its turn came.
//! 3. The M rows that are worth most stay. That is one threshold for all blocks, so points go to
//!    wherever they add most.
//!
//! Step 2 is most of the work. The blocks depend on the rows alone, and not on the number of ranks.

use super::MEMBER;
use crate::balanced::external::External;
use crate::balanced::frame::Frame;
use crate::balanced::plan::{Level, Stream};
use crate::balanced::thinning::Thinning;
use crate::comm::{Gathered, Network};
use crate::lists::{List, Rows, Shape, extent};
use crate::random::Random;
use crate::share::Shares;

/// The most rows in a block. Its work grows with their square, and the error at its edges falls.
const BLOCK_ROWS: usize = 96;
/// Up to this many rows are not worth sharing.
const FEW_ROWS: usize = 1024;
/// Among few rows, a turn admits one candidate for this many points.
const POINTS_A_CANDIDATE: usize = 10;
const NEAREST_BLOCKS: usize = 12;

pub(super) fn select(
    network: &mut Network,
    list: &mut impl List,
    shape: Shape,
    level: Level,
    external: &mut External,
) {
    let (mut rows, mut gathered) = (Rows::new(shape), Gathered::default());
    if network.ranks > 1 {
        rows.assign(list.iter());
        network.all_gather(&rows.words, &mut gathered);
        rows.clear();
        gathered
            .blocks()
            .for_each(|block| rows.words.extend_from_slice(block));
        list.clear();
        list.join_nondominated(&rows);
    }
    let rows: Vec<&[f64]> = list.iter().collect();
    let frame = Frame::of(rows.iter().copied(), shape.objectives);
    let points = Points {
        objectives: shape.objectives,
        values: rows.iter().flat_map(|row| frame.point(row)).collect(),
    };
    let mut order: Vec<usize> = (0..rows.len()).collect();
    // Other cuts in each level, so that no place is always at the edge of a block.
    let mut random = level.random(Stream::Cut, 0);
    let is_member = |index: usize| rows[index][shape.radius_column()] == MEMBER;
    if rows.len() <= FEW_ROWS {
        order = points.thin_in_turns(
            order.into_iter().partition(|&it| is_member(it)),
            level.points,
        );
    } else if rows.len() > level.points {
        let mut blocks = Vec::new();
        points.halve(&mut order, BLOCK_ROWS, &mut random, &mut blocks);
        let block = |rows| Block::new(&points, rows, is_member);
        let blocks: Vec<Block> = blocks.into_iter().map(block).collect();
        let own = Shares::new(blocks.len(), network.ranks).of(network.rank);
        let worths: Vec<f64> = own.flat_map(|own| points.worths(&blocks, own)).collect();
        network.all_gather(&worths, &mut gathered);
        let mut ranked: Vec<(f64, usize)> =
            gathered.blocks().flatten().copied().zip(order).collect();
        ranked.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        order = ranked[..level.points].iter().map(|it| it.1).collect();
    }
    points.halve(&mut order, 4, &mut random, &mut Vec::new());
    external.total = order.len();
    external
        .whole
        .assign(order.iter().map(|&index| rows[index]));
    let own = &order[external.places(network)];
    external
        .members
        .assign(own.iter().map(|&index| rows[index]));
}

struct Block<'a> {
    rows: &'a [usize],
    /// The least of each objective.
    corner: Vec<f64>,
    /// The points of those rows that were members before this level.
    members: Vec<f64>,
}

impl<'a> Block<'a> {
    fn new(points: &Points, rows: &'a [usize], is_member: impl Fn(usize) -> bool) -> Self {
        let members = rows.iter().filter(|&&it| is_member(it));
        Self {
            rows,
            corner: (0..points.objectives)
                .map(|it| points.extent(rows, it).0)
                .collect(),
            members: members.flat_map(|&it| points.point(it)).copied().collect(),
        }
    }

    /// The few members of `others` that matter here. These rows dominate nothing below their corner,
    /// so members are raised to it, and then most are dominated by a nearer one.
    fn surroundings(&self, others: impl Iterator<Item = &'a Self>) -> Vec<f64> {
        let width = self.corner.len();
        let raise = |point: &[f64], raised: &mut [f64]| {
            let pairs = raised.iter_mut().zip(point.iter().zip(&self.corner));
            pairs.for_each(|(raised, (a, b))| *raised = if a > b { *a } else { *b });
        };
        let covers =
            |a: &[f64], b: &[f64]| a.iter().zip(b).fold(true, |all, (a, b)| all & (a <= b));
        let (mut kept, mut raised) = (Vec::new(), vec![0.0; width]);
        let height = |other: &'a Self| {
            raise(&other.corner, &mut raised);
            (raised.iter().sum::<f64>(), other)
        };
        let mut others: Vec<_> = others.map(height).collect();
        // The nearest go first, and spare the work on the rest.
        let nearest = NEAREST_BLOCKS.min(others.len());
        if nearest < others.len() {
            others.select_nth_unstable_by(nearest, |a, b| a.0.total_cmp(&b.0));
        }
        others[..nearest].sort_by(|a, b| a.0.total_cmp(&b.0));
        for (_, other) in others {
            raise(&other.corner, &mut raised);
            if kept.chunks_exact(width).any(|it| covers(it, &raised)) {
                continue;
            }
            for member in other.members.chunks_exact(width) {
                raise(member, &mut raised);
                if kept.chunks_exact(width).any(|it| covers(it, &raised)) {
                    continue;
                }
                for start in (0..kept.len()).step_by(width).rev() {
                    if covers(&raised, &kept[start..start + width]) {
                        kept.drain(start..start + width);
                    }
                }
                kept.extend_from_slice(&raised);
            }
        }
        kept
    }
}

/// The scaled objectives of all rows.
struct Points {
    objectives: usize,
    values: Vec<f64>,
}

impl Points {
    fn point(&self, index: usize) -> &[f64] {
        &self.values[index * self.objectives..][..self.objectives]
    }

    fn extent(&self, indices: &[usize], objective: usize) -> (f64, f64) {
        extent(indices.iter().map(|&it| self.point(it)[objective]))
    }

    /// Cuts across the widest objective until no block has more than `size`, as in a k-d tree.
    fn halve<'a>(
        &self,
        indices: &'a mut [usize],
        size: usize,
        random: &mut Random,
        blocks: &mut Vec<&'a [usize]>,
    ) {
        if indices.len() <= size {
            indices.sort_unstable();
            return blocks.push(indices);
        }
        let widths = (0..self.objectives).map(|it| (self.extent(indices, it), it));
        let widest = widths.max_by(|(a, _), (b, _)| (a.1 - a.0).total_cmp(&(b.1 - b.0)));
        let objective = widest.map_or(0, |it| it.1);
        let cut = (indices.len() as f64 * random.between(0.4, 0.6)) as usize;
        let value = |index: usize| self.point(index)[objective];
        indices.select_nth_unstable_by(cut, |&a, &b| value(a).total_cmp(&value(b)).then(a.cmp(&b)));
        let (low, high) = indices.split_at_mut(cut);
        self.halve(low, size, random, blocks);
        self.halve(high, size, random, blocks);
    }

    /// The `size` rows that stay if the candidates join the members a few at a time. Thinning them
    /// all at once could leave a worse front than the members were.
    fn thin_in_turns(
        &self,
        (mut kept, candidates): (Vec<usize>, Vec<usize>),
        size: usize,
    ) -> Vec<usize> {
        let mut thinning = Thinning::new(self.objectives);
        let turns = (candidates.len() * POINTS_A_CANDIDATE / size.max(100)).max(1);
        for turn in 0..turns {
            kept.extend(candidates.iter().skip(turn).step_by(turns));
            thinning.points = kept
                .iter()
                .flat_map(|&it| self.point(it))
                .copied()
                .collect();
            thinning.thin(kept.len(), size, |place, _| kept[place] = usize::MAX);
            kept.retain(|&it| it != usize::MAX);
        }
        kept
    }

    /// What each row of a block is worth, beside the members of the others.
    fn worths(&self, blocks: &[Block], own: usize) -> Vec<f64> {
        let (mut thinning, block) = (Thinning::new(self.objectives), blocks[own].rows);
        thinning.points = blocks[own].surroundings(blocks[..own].iter().chain(&blocks[own + 1..]));
        block
            .iter()
            .for_each(|&it| thinning.points.extend(self.point(it)));
        let (mut worths, mut last) = (vec![0.0; block.len()], 0.0f64);
        thinning.thin(block.len(), 0, |place, added| {
            // Rising strictly, so that a threshold keeps the rows that went last.
            last = added.max(last.next_up());
            worths[place] = last;
        });
        worths
    }
}
