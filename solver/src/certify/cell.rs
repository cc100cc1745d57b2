//! One box of the search: how it is bounded, tested and bisected.

use std::array;

use super::interval::Interval;
use super::model::{Contact, Expansion, Image, Model, Sides, Slopes};
use super::optimality::may_hold_efficient_point;
use super::staircase::Staircase;

/// A side narrower than this part of its variable's range is not bisected: rounding would soon
/// decide the tests.
const NARROWEST: f64 = 1e-10;

/// How much a side's relative width counts, beside its effect, in choosing the side to bisect.
const WIDTH_WEIGHT: f64 = 1e-3;

#[derive(Clone, Copy, Debug)]
pub(super) struct Cell {
    pub(super) sides: Sides,
    pub(super) image: Image,
    /// The side to bisect next, if any is wide enough.
    pub(super) axis: Option<u8>,
    /// Whether it meets no circle, so that its halves need not be checked.
    clear: bool,
}

impl Cell {
    /// No point of the box is better than this in either objective.
    pub(super) fn lower_left(&self) -> [f64; 2] {
        self.image.map(|range| range.low)
    }
}

/// The boxes that survived their tests, and what they proved to be attainable.
#[derive(Default)]
pub(super) struct Harvest {
    pub(super) cells: Vec<Cell>,
    /// Upper bounds on the objectives at feasible midpoints.
    pub(super) witnesses: Vec<[f64; 2]>,
    /// Upper-right corners of boxes that hold a feasible point.
    pub(super) corners: Vec<[f64; 2]>,
}

/// What the tests may use in one round.
pub(super) struct Examiner<'a> {
    pub(super) model: &'a Model,
    pub(super) witnesses: &'a Staircase,
    /// The extent of the front in each objective.
    pub(super) scale: [f64; 2],
    /// How many bisections across x and y may seek a feasible point for each across the quality.
    pub(super) seeking: i32,
}

impl Examiner<'_> {
    pub(super) fn bisect(&self, cell: &Cell, axis: usize, harvest: &mut Harvest) {
        let side = cell.sides[axis];
        for half in [
            Interval::new(side.low, side.middle()),
            Interval::new(side.middle(), side.high),
        ] {
            let mut sides = cell.sides;
            sides[axis] = half;
            self.examine(sides, Some(cell), harvest);
        }
    }

    /// Adds the box to the harvest, unless a test proves that it holds no efficient point.
    pub(super) fn examine(&self, sides: Sides, parent: Option<&Cell>, harvest: &mut Harvest) {
        let contact = match parent {
            Some(Cell { clear: true, .. }) => Contact::Clear,
            _ => self.model.contact(&sides),
        };
        if contact == Contact::Inside {
            return;
        }
        let Expansion {
            mut image,
            slopes,
            at_middle,
        } = self.model.expand(&sides);
        if !may_hold_efficient_point(self.model, &sides, &slopes, contact) {
            return;
        }
        if let Some(parent) = parent {
            image = array::from_fn(|objective| image[objective].meet(parent.image[objective]));
        }
        if self.witnesses.beats(image.map(|range| range.low)) {
            return;
        }
        let feasible = |point: &Sides| {
            contact == Contact::Clear || self.model.contact(point) == Contact::Clear
        };
        let middle_is_feasible = feasible(&sides.map(|side| Interval::exactly(side.middle())));
        // Only a smaller footprint can find a sliver between circles, however little the position
        // moves the objectives. The quality must shrink too, or no box there would be cut off.
        let relative = |axis: usize| sides[axis].width() / self.model.domain[axis].width();
        let seeking = !middle_is_feasible
            && relative(0).max(relative(1)) > relative(2).powi(self.seeking)
            && self.model.is_cornered(&sides, contact);
        let across = |axes| self.axis_to_bisect(&sides, &slopes, axes);
        let cell = Cell {
            sides,
            image,
            axis: (seeking.then(|| across(2)).flatten()).or_else(|| across(3)),
            clear: contact == Contact::Clear,
        };
        if middle_is_feasible {
            harvest.witnesses.push(at_middle.map(|range| range.high));
        }
        // An upper-right corner bounds the front only if the box holds a feasible point.
        if middle_is_feasible || corners(&sides).any(|corner| feasible(&corner)) {
            harvest.corners.push(image.map(|range| range.high));
        }
        harvest.cells.push(cell);
    }

    /// Of the first `axes` sides, the one that moves the objectives most, which does not depend on
    /// the variables' units.
    fn axis_to_bisect(&self, sides: &Sides, slopes: &Slopes, axes: usize) -> Option<u8> {
        let relative = |axis: usize| sides[axis].width() / self.model.domain[axis].width();
        let effects: [f64; 3] = array::from_fn(|axis| {
            let effect =
                |objective: usize| slopes[objective][axis].magnitude() / self.scale[objective];
            (effect(0) + effect(1)) * sides[axis].width()
        });
        let score = |axis: usize| {
            let effect = if effects.iter().all(|effect| effect.is_finite()) {
                effects[axis]
            } else {
                0.0
            };
            effect + WIDTH_WEIGHT * relative(axis)
        };
        let divisible = |&axis: &usize| {
            let side = sides[axis];
            relative(axis) > NARROWEST && side.low < side.middle() && side.middle() < side.high
        };
        let best = (0..axes)
            .filter(divisible)
            .max_by(|&a, &b| score(a).total_cmp(&score(b)));
        best.map(|axis| axis as u8)
    }
}

/// The four vertical edges of a box.
fn corners(&[x, y, quality]: &Sides) -> impl Iterator<Item = Sides> {
    [
        [x.low, y.low],
        [x.low, y.high],
        [x.high, y.low],
        [x.high, y.high],
    ]
    .into_iter()
    .map(move |[x, y]| [Interval::exactly(x), Interval::exactly(y), quality])
}
