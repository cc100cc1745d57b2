//! The result of iB&B.

use std::array;

use super::Stop;
use super::cell::Cell;
use super::model::Sides;
use super::nadir::Nadir;
use super::staircase::Staircase;

/// How many boxes, or hulls, one hull of the search tree covers.
const FAN_OUT: usize = 8;

/// Three sets that hem in the true front.
#[derive(Clone, Debug, Default)]
pub(super) struct Bounds {
    /// Every feasible point is weakly dominated by one of these.
    pub(super) optimistic: Staircase,
    /// Each of these is weakly dominated by a feasible point.
    pub(super) pessimistic: Staircase,
    /// So is each of these, which stand for single points and lie nearer to the front.
    pub(super) witnesses: Staircase,
}

impl Bounds {
    fn hypervolume(&self, reference: [f64; 2]) -> [f64; 2] {
        [
            self.pessimistic.hypervolume(reference).low,
            self.optimistic.hypervolume(reference).high,
        ]
    }

    /// (high − low) / low from the given reference point, or else from the nadir.
    pub(super) fn gap(&self, given: Option<[f64; 2]>) -> f64 {
        let Some(reference) = given.or_else(|| self.witnesses.nadir()) else {
            return f64::INFINITY;
        };
        match self.hypervolume(reference) {
            [_, 0.0] if given.is_some() => 0.0,
            [0.0, _] => f64::INFINITY,
            [low, high] => (high - low) / low,
        }
    }
}

/// Boxes that together hold every efficient point of an instance, and the bounds that they give.
///
/// Objectives are minimised here, as in [`Problem`](crate::Problem): (−market share, −profit).
#[derive(Clone, Debug)]
pub struct Enclosure {
    /// The boxes, then the hulls of groups of them, and so on up to one hull.
    levels: Vec<Vec<Sides>>,
    pub(super) bounds: Bounds,
    /// The given reference point, or the nadir if it was found.
    reference: Option<[f64; 2]>,
    nadir: Nadir,
    stop: Stop,
}

impl Enclosure {
    pub(super) fn new(
        cells: &[Cell],
        bounds: Bounds,
        given_reference: Option<[f64; 2]>,
        nadir: Nadir,
        stop: Stop,
    ) -> Self {
        let hull = |group: &[Sides]| {
            group.iter().fold(group[0], |hull, sides| {
                array::from_fn(|axis| hull[axis].hull(sides[axis]))
            })
        };
        let mut levels: Vec<Vec<Sides>> = vec![cells.iter().map(|cell| cell.sides).collect()];
        while let Some(top) = levels.last().filter(|top| top.len() > 1) {
            levels.push(top.chunks(FAN_OUT).map(hull).collect());
        }
        Self {
            levels,
            bounds,
            reference: given_reference.or(nadir.point()),
            nadir,
            stop,
        }
    }

    /// Why the search ended.
    pub fn stop(&self) -> Stop {
        self.stop
    }

    /// The least and greatest x, y and quality of each box.
    pub fn boxes(&self) -> impl ExactSizeIterator<Item = [[f64; 2]; 3]> {
        self.levels[0]
            .iter()
            .map(|sides| sides.map(|side| [side.low, side.high]))
    }

    /// Whether a box holds this x, y and quality. If none does, the point is not efficient.
    pub fn contains(&self, point: [f64; 3]) -> bool {
        !self.levels[0].is_empty() && self.holds(self.levels.len() - 1, 0, point)
    }

    fn holds(&self, level: usize, index: usize, point: [f64; 3]) -> bool {
        let sides = &self.levels[level][index];
        sides
            .iter()
            .zip(point)
            .all(|(side, value)| side.contains(value))
            && level.checked_sub(1).is_none_or(|below| {
                let end = self.levels[below].len().min((index + 1) * FAN_OUT);
                (index * FAN_OUT..end).any(|child| self.holds(below, child, point))
            })
    }

    /// The reference point of the options, or else the nadir of the best feasible points that the
    /// search met. `None` if it met none.
    pub fn reference_point(&self) -> Option<[f64; 2]> {
        self.reference.or_else(|| self.bounds.witnesses.nadir())
    }

    /// Whether the default reference point was shown to be the true nadir, to within the gap times
    /// the front's extent in each objective. A limit may come first.
    pub fn found_nadir(&self) -> bool {
        matches!(self.nadir, Nadir::At(_) | Nadir::WholeFront(_))
    }

    /// Whether the front was found to be one point, the default reference point. The search then
    /// ends with [`Stop::Precision`].
    pub fn is_one_point(&self) -> bool {
        matches!(self.nadir, Nadir::WholeFront(_))
    }

    /// (high − low) / low at [`reference_point`](Self::reference_point); infinite while low is zero.
    pub fn gap(&self) -> f64 {
        match self.nadir {
            Nadir::WholeFront(_) => f64::INFINITY,
            _ => self.bounds.gap(self.reference),
        }
    }

    /// [lowH, uppH], which holds the true front's hypervolume from any `reference` point.
    pub fn hypervolume(&self, reference: [f64; 2]) -> [f64; 2] {
        self.bounds.hypervolume(reference)
    }

    /// The non-dominated lower-left corners of the boxes' images, by ascending first objective.
    /// No feasible point dominates one of them.
    pub fn optimistic_corners(&self) -> &[[f64; 2]] {
        self.bounds.optimistic.points()
    }

    /// The non-dominated upper-right corners of boxes that are proved to hold a feasible point.
    pub fn pessimistic_corners(&self) -> &[[f64; 2]] {
        self.bounds.pessimistic.points()
    }
}
