//! The franchise model in intervals: its constants, and how a box lies to its constraints.
//!
//! With D the squared distance to a demand point, the new facility takes the share
//! s = 1 / (1 + k·D^p / α) of its buying power, where p is half the decay and k is the attraction
//! of all existing facilities over γ. D and α occur once each, so the range of s is exact.

mod expansion;

pub(super) use expansion::{Expansion, Image, Slopes};

use super::interval::Interval;
use crate::franchise::{DemandPoint, Instance};

/// The ranges of x, y and quality.
pub(super) type Sides = [Interval; 3];

/// How a box lies to the discs of the minimum distances.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Contact {
    /// Every point is feasible, and on no circle.
    Clear,
    /// It may meet circles around this centre, and no others.
    One([f64; 2]),
    /// It may meet circles around several centres.
    Several,
    /// No point is feasible.
    Inside,
}

/// What one demand point adds to the sums.
struct Term {
    centre: [f64; 2],
    weight: Interval,
    /// k.
    resistance: Interval,
    /// The market share that the franchise gains with s = 1: what its rivals hold here.
    gain: Interval,
    /// The income with s = 1.
    income: Interval,
    /// φ0 / 2.
    cost_power: f64,
    phi1: Interval,
    min_squared: Interval,
}

pub(super) struct Model {
    pub(super) domain: Sides,
    terms: Vec<Term>,
    distance_scale: [Interval; 2],
    /// p.
    decay_power: f64,
    /// The franchise's market share without the new facility.
    present_share: Interval,
    alpha0: Interval,
    alpha1: Interval,
}

impl Model {
    pub(super) fn new(instance: &Instance) -> Self {
        let ranges = [instance.region.x, instance.region.y, instance.quality];
        let mut model = Self {
            domain: ranges.map(|[low, high]| Interval::new(low, high)),
            terms: Vec::with_capacity(instance.demand.len()),
            distance_scale: instance.distance_scale.map(Interval::exactly),
            decay_power: instance.distance_decay / 2.0,
            present_share: Interval::ZERO,
            alpha0: Interval::exactly(instance.quality_cost.alpha0),
            alpha1: Interval::exactly(instance.quality_cost.alpha1),
        };
        for (index, point) in instance.demand.iter().enumerate() {
            model.add_term(instance, index, point);
        }
        model
    }

    fn add_term(&mut self, instance: &Instance, index: usize, point: &DemandPoint) {
        let centre = [point.x, point.y];
        // Facilities that stand on the demand point keep all of it, and split it by quality.
        let taken = instance
            .facility
            .iter()
            .any(|facility| [facility.x, facility.y] == centre);
        let (mut own, mut rival) = (Interval::ZERO, Interval::ZERO);
        for facility in &instance.facility {
            let site = [facility.x, facility.y];
            let mut attraction = Interval::exactly(facility.quality.seen_from(index));
            if !taken {
                let squared = self.squared(offsets(&site.map(Interval::exactly), centre));
                attraction = attraction / squared.power(self.decay_power);
            } else if site != centre {
                continue;
            }
            let sum = if facility.own { &mut own } else { &mut rival };
            *sum = (*sum + attraction).not_negative();
        }
        let (weight, total) = (Interval::exactly(point.weight), own + rival);
        let open = if taken { Interval::ZERO } else { weight };
        self.present_share = self.present_share + weight * own / total;
        self.terms.push(Term {
            centre,
            weight,
            resistance: (total / Interval::exactly(point.gamma)).not_negative(),
            gain: (open * rival / total).not_negative(),
            income: (open * Interval::exactly(instance.income_per_unit)).not_negative(),
            cost_power: point.phi0 / 2.0,
            phi1: Interval::exactly(point.phi1),
            min_squared: Interval::exactly(point.min_distance).square(),
        });
    }

    /// A generous estimate of an objective's relative rounding error.
    pub(super) fn rounding(&self) -> f64 {
        16.0 * f64::EPSILON * (64 + self.terms.len()) as f64
    }

    #[inline(always)]
    fn squared(&self, [dx, dy]: [Interval; 2]) -> Interval {
        (self.distance_scale[0] * dx.square() + self.distance_scale[1] * dy.square()).not_negative()
    }

    pub(super) fn contact(&self, sides: &Sides) -> Contact {
        let mut contact = Contact::Clear;
        for term in &self.terms {
            let squared = self.squared(offsets(sides, term.centre));
            if squared.high < term.min_squared.low {
                return Contact::Inside;
            }
            if squared.low <= term.min_squared.high {
                let this = Contact::One(term.centre);
                let alone = contact == Contact::Clear || contact == this;
                contact = if alone { this } else { Contact::Several };
            }
        }
        contact
    }

    /// Whether a box may meet two circles, or a circle and the region's edge.
    pub(super) fn is_cornered(&self, sides: &Sides, contact: Contact) -> bool {
        let at_edge = |axis: usize| {
            let (side, range) = (sides[axis], self.domain[axis]);
            side.low <= range.low || side.high >= range.high
        };
        contact == Contact::Several || (contact != Contact::Clear && (0..2).any(at_edge))
    }

    /// Encloses the outward normals, over the box, of the circles around `centre`.
    pub(super) fn normal(&self, sides: &Sides, centre: [f64; 2]) -> [Interval; 2] {
        let [dx, dy] = offsets(sides, centre);
        [self.distance_scale[0] * dx, self.distance_scale[1] * dy]
    }
}

#[inline(always)]
fn offsets(site: &[Interval], [x, y]: [f64; 2]) -> [Interval; 2] {
    [
        site[0] - Interval::exactly(x),
        site[1] - Interval::exactly(y),
    ]
}
