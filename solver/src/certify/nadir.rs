//! Finds the nadir, the default reference point, by a search of the front's two ends alone.
//!
//! The gap says little about the ends. The front meets them parallel to the axes, where a long
//! piece that is missing hardly changes the hypervolume. So this search bisects only the boxes that
//! could hold the best value of one objective, until they agree on the other.

use std::array;
use std::ops::ControlFlow;

use super::Progress;
use super::cell::Cell;
use super::search::Search;

/// The accuracy that is sought while that takes few boxes, as a part of the gap. The hypervolume
/// then hardly depends on it.
const AMPLE: f64 = 0.1;
/// The finest accuracy that is sought, as a part of the front's extent. An objective changes with
/// the square of the distance from its optimum, so doubles cannot place an end much better.
const FINEST: f64 = 1e-5;

/// More boxes than this at the ends mean that a curve of sites is best in one objective, or nearly.
const MANY_BOXES: usize = 5000;
/// With this many, the best feasible points have to do.
const MOST_BOXES: usize = 30_000;

/// A front is one point if nothing can beat a feasible point by more than this part of its values.
const ONE_POINT: f64 = 1e-9;
/// The same where that point is reached along a whole curve, which boxes cannot hug as closely.
const ONE_POINT_ON_A_CURVE: f64 = 1e-3;

/// What is known of the nadir.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Nadir {
    /// It is this point, to within the gap times the front's extent.
    At([f64; 2]),
    /// It is probably as near to this point, but too many boxes could still hold an end.
    Near([f64; 2]),
    /// The front is this one point.
    WholeFront([f64; 2]),
    /// It was not sought, or a limit came first.
    Unknown,
}

impl Nadir {
    pub(super) fn point(self) -> Option<[f64; 2]> {
        match self {
            Self::At(point) | Self::Near(point) | Self::WholeFront(point) => Some(point),
            Self::Unknown => None,
        }
    }
}

/// Refines the ends of a new search, for at most a quarter of the time limit.
pub(super) fn find(
    search: &mut Search,
    mut progress: impl FnMut(Progress) -> ControlFlow<()>,
) -> ControlFlow<(), Nadir> {
    // With few boxes, it costs little to look hard for a sliver.
    search.seeking = 8;
    let gap = search.options.gap.max(FINEST);
    let accuracy = (AMPLE * gap).max(FINEST);
    loop {
        progress(search.progress(None))?;
        let ends = Ends::of(search);
        let chosen: Vec<bool> = match &ends {
            Some(ends) if ends.lead <= ONE_POINT => {
                return ControlFlow::Continue(Nadir::WholeFront(ends.nadir));
            }
            Some(ends) if ends.is_within(accuracy) => {
                return ControlFlow::Continue(Nadir::At(ends.nadir));
            }
            Some(ends) => (search.cells.iter().map(|cell| ends.needs(cell, accuracy))).collect(),
            None => search.cells.iter().map(|it| it.axis.is_some()).collect(),
        };
        let count = chosen.iter().filter(|&&is| is).count();
        let is_limited =
            count > search.room() || search.started.elapsed() >= search.options.time_limit / 4;
        if is_limited && count <= MANY_BOXES {
            return ControlFlow::Continue(Nadir::Unknown);
        }
        let is_stuck = is_limited || count == 0 || count > MOST_BOXES;
        match ends {
            Some(ends) if (is_stuck || count > MANY_BOXES) && ends.is_nearly_one_point() => {
                return ControlFlow::Continue(Nadir::WholeFront(ends.nadir));
            }
            Some(ends) if (is_stuck || count > MANY_BOXES) && ends.is_within(gap) => {
                return ControlFlow::Continue(Nadir::At(ends.nadir));
            }
            Some(ends) if is_stuck && ends.is_a_trade_off() => {
                return ControlFlow::Continue(Nadir::Near(ends.nadir));
            }
            _ if is_stuck => return ControlFlow::Continue(Nadir::Unknown),
            _ => search.bisect(&chosen),
        }
    }
}

/// The two ends of the best feasible points so far. End i is best in objective i.
struct Ends {
    ideal: [f64; 2],
    nadir: [f64; 2],
    /// The difference in each objective that rounding could explain.
    noise: [f64; 2],
    /// How far from each end, in the other objective, a box that could beat it reaches.
    errors: [f64; 2],
    /// The most by which any point could beat the best compromise, as a part of its values.
    lead: f64,
    /// The most by which one of the feasible points does.
    lead_met: f64,
}

impl Ends {
    fn of(search: &Search) -> Option<Self> {
        let witnesses = &search.bounds.witnesses;
        let (ideal, worst) = (witnesses.ideal()?, witnesses.nadir()?);
        let size: [f64; 2] =
            array::from_fn(|i| ideal[i].abs().max(worst[i].abs()).max(f64::MIN_POSITIVE));
        let noise = size.map(|size| size * search.model.rounding());
        // Of points that tie in one objective, only the best in the other is efficient.
        let nadir = array::from_fn(|i| {
            let ties = |point: &&[f64; 2]| point[1 - i] <= ideal[1 - i] + 4.0 * noise[1 - i];
            let values = witnesses.points().iter().filter(ties).map(|point| point[i]);
            values.fold(worst[i], f64::min)
        });
        let mut ends = Self {
            ideal,
            nadir,
            noise,
            errors: [0.0; 2],
            lead: witnesses.excess(search.bounds.optimistic.ideal()?, size),
            lead_met: witnesses.excess(ideal, size),
        };
        ends.errors = array::from_fn(|end| {
            let value = nadir[1 - end];
            let rivals = search.cells.iter().filter(|it| ends.could_beat(it, end));
            let ranges = rivals.map(|cell| cell.image[1 - end]);
            ranges.fold(0.0, |error: f64, range| {
                error.max(value - range.low).max(range.high - value)
            })
        });
        Some(ends)
    }

    fn could_beat(&self, cell: &Cell, end: usize) -> bool {
        cell.lower_left()[end] < self.ideal[end] - self.noise[end]
    }

    fn is_a_trade_off(&self) -> bool {
        (0..2).all(|i| self.nadir[i] > self.ideal[i])
    }

    /// Whether the feasible points show no front, and there is little room for one.
    fn is_nearly_one_point(&self) -> bool {
        self.lead <= ONE_POINT_ON_A_CURVE && self.lead_met <= ONE_POINT
    }

    /// `accuracy` is a part of the front's extent.
    fn is_settled(&self, end: usize, accuracy: f64) -> bool {
        self.errors[end] <= accuracy * (self.nadir[1 - end] - self.ideal[1 - end])
    }

    fn is_within(&self, accuracy: f64) -> bool {
        self.is_a_trade_off() && (0..2).all(|end| self.is_settled(end, accuracy))
    }

    fn needs(&self, cell: &Cell, accuracy: f64) -> bool {
        let is_open = |end| !self.is_settled(end, accuracy) && self.could_beat(cell, end);
        cell.axis.is_some() && (0..2).any(is_open)
    }
}
