//! Enclosures of the objectives and their slopes over a box.
//!
//! Summing intervals over the demand points overstates a range, because the terms rise and fall
//! against each other. Centred forms repair that: each quantity is also enclosed by its value at the
//! midpoint plus its derivatives times the distance from there. For the slopes this takes second
//! derivatives, and leaves many times fewer boxes undecided.

use std::array;

use super::{Model, Sides, Term, offsets};
use crate::certify::interval::Interval;

/// Enclosures of −MK and −π.
pub(in crate::certify) type Image = [Interval; 2];

/// Enclosures of each objective's derivative by each variable.
pub(in crate::certify) type Slopes = [[Interval; 3]; 2];

/// These hold on the whole box, feasible or not. Where a slope does not exist it is unbounded.
pub(in crate::certify) struct Expansion {
    pub(in crate::certify) image: Image,
    pub(in crate::certify) slopes: Slopes,
    pub(in crate::certify) at_middle: Image,
}

/// One objective with its first and second derivatives, by x, y and quality.
#[derive(Clone, Copy)]
struct Jet {
    value: Interval,
    slopes: [Interval; 3],
    curvatures: [[Interval; 3]; 3],
}

/// One objective's sums over the demand points. With A its derivative by D, and B that of A, they
/// leave out the factors that all demand points share.
#[derive(Clone, Copy, Default)]
struct Sums {
    value: Interval,
    /// A·Δx and A·Δy.
    by_site: [Interval; 2],
    /// α times the derivative by α.
    by_quality: Interval,
    /// A.
    by_squared: Interval,
    /// B·Δx², B·Δx·Δy and B·Δy².
    by_site_twice: [Interval; 3],
    /// α times the derivative of `by_site` by α.
    mixed: [Interval; 2],
    /// α²/2 times the second derivative by α.
    by_quality_twice: Interval,
}

impl Model {
    pub(in crate::certify) fn expand(&self, sides: &Sides) -> Expansion {
        let middle = sides.map(|side| Interval::exactly(side.middle()));
        let (over_box, at_middle) = (self.jets::<true>(sides), self.jets::<false>(&middle));
        let reach: Sides = array::from_fn(|axis| sides[axis] - middle[axis]);
        let centred = |start: Interval, rates: &[Interval; 3]| {
            start + rates[0] * reach[0] + rates[1] * reach[1] + rates[2] * reach[2]
        };
        let slopes: Slopes = array::from_fn(|objective| {
            let (whole, point) = (&over_box[objective], &at_middle[objective]);
            array::from_fn(|axis| {
                whole.slopes[axis].meet(centred(point.slopes[axis], &whole.curvatures[axis]))
            })
        });
        let at_middle = at_middle.map(|jet| jet.value);
        let image = array::from_fn(|objective| {
            over_box[objective]
                .value
                .meet(centred(at_middle[objective], &slopes[objective]))
        });
        Expansion {
            image,
            slopes,
            at_middle,
        }
    }

    /// The curvatures mean nothing unless `CURVED`.
    fn jets<const CURVED: bool>(&self, sides: &Sides) -> [Jet; 2] {
        let per_quality = Interval::ONE / sides[2];
        let mut sums = [Sums::default(); 2];
        for term in &self.terms {
            self.accumulate::<CURVED>(term, sides, per_quality, &mut sums);
        }
        // ∂D/∂x is 2·b1·Δx.
        let [bx, by] = self.distance_scale.map(|scale| scale + scale);
        let [mut share, mut profit] = sums.map(|sums| {
            let [xx, xy, yy] = sums.by_site_twice;
            let (xx, xy, yy) = (
                bx * (sums.by_squared + bx * xx),
                bx * by * xy,
                by * (sums.by_squared + by * yy),
            );
            let [xq, yq] = [
                bx * sums.mixed[0] * per_quality,
                by * sums.mixed[1] * per_quality,
            ];
            let qq = (sums.by_quality_twice + sums.by_quality_twice) * per_quality.square();
            Jet {
                value: sums.value,
                slopes: [
                    bx * sums.by_site[0],
                    by * sums.by_site[1],
                    sums.by_quality * per_quality,
                ],
                curvatures: [[xx, xy, xq], [xy, yy, yq], [xq, yq, qq]],
            }
        });
        share.value = share.value - self.present_share;
        let growth = (sides[2] / self.alpha0 + self.alpha1).exp();
        profit.value = profit.value + (growth - self.alpha1.exp());
        profit.slopes[2] = profit.slopes[2] + growth / self.alpha0;
        profit.curvatures[2][2] = profit.curvatures[2][2] + growth / self.alpha0.square();
        [share, profit]
    }

    #[inline(always)]
    fn accumulate<const CURVED: bool>(
        &self,
        term: &Term,
        sides: &Sides,
        per_quality: Interval,
        sums: &mut [Sums; 2],
    ) {
        let [dx, dy] = offsets(sides, term.centre);
        let squared = self.squared([dx, dy]);
        let taken = Decline::new::<CURVED>(
            Interval::ONE,
            term.resistance * per_quality,
            squared,
            self.decay_power,
        );
        let nearness = Decline::new::<CURVED>(term.phi1, Interval::ONE, squared, term.cost_power);
        // α·∂s/∂α = s·(1 − s), written so that s occurs once.
        let off_half = Interval::exactly(0.5) - taken.value;
        let rise = (Interval::exactly(0.25) - off_half.square()).not_negative();
        let capture = Capture {
            offsets: [dx, dy],
            taken,
            off_half,
            rise,
        };
        let [share, profit] = sums;
        share.add::<CURVED>(&capture, term.gain, None);
        profit.add::<CURVED>(&capture, term.income, Some(nearness.times(term.weight)));
    }
}

/// The share s that the new facility takes of one demand point.
struct Capture {
    offsets: [Interval; 2],
    taken: Decline,
    /// 1/2 − s.
    off_half: Interval,
    /// α·∂s/∂α.
    rise: Interval,
}

impl Sums {
    /// Adds a demand point's `cost`, less `worth` times its share.
    #[inline(always)]
    fn add<const CURVED: bool>(
        &mut self,
        capture: &Capture,
        worth: Interval,
        cost: Option<Decline>,
    ) {
        let [dx, dy] = capture.offsets;
        let won = capture.taken.times(worth);
        let net = match cost {
            Some(cost) => Decline {
                value: won.value - cost.value,
                fall: won.fall - cost.fall,
                bend: won.bend - cost.bend,
            },
            None => won,
        };
        let by_quality = worth * capture.rise;
        self.value = self.value - net.value;
        self.by_site = [
            self.by_site[0] + net.fall * dx,
            self.by_site[1] + net.fall * dy,
        ];
        self.by_quality = self.by_quality - by_quality;
        if CURVED {
            let mixed = won.fall * (capture.off_half + capture.off_half);
            let [xx, xy, yy] = self.by_site_twice;
            self.by_squared = self.by_squared + net.fall;
            self.by_site_twice = [
                xx - net.bend * dx.square(),
                xy - net.bend * (dx * dy),
                yy - net.bend * dy.square(),
            ];
            self.mixed = [self.mixed[0] + mixed * dx, self.mixed[1] + mixed * dy];
            self.by_quality_twice = self.by_quality_twice + by_quality * capture.taken.value;
        }
    }
}

/// 1 / (offset + factor·D^power), the form of both the share and the location cost.
#[derive(Clone, Copy)]
struct Decline {
    value: Interval,
    /// Minus its derivative by D.
    fall: Interval,
    /// Its second derivative by D.
    bend: Interval,
}

impl Decline {
    #[inline(always)]
    fn times(self, factor: Interval) -> Self {
        Self {
            value: factor * self.value,
            fall: factor * self.fall,
            bend: factor * self.bend,
        }
    }

    #[inline(always)]
    fn new<const CURVED: bool>(
        offset: Interval,
        factor: Interval,
        squared: Interval,
        power: f64,
    ) -> Self {
        let raised = squared.power(power);
        let value = Interval::ONE / (offset + factor * raised);
        let mut rate = factor * value;
        let mut stiffening = Interval::ZERO;
        if power != 1.0 {
            let power = Interval::exactly(power);
            rate = rate * power * (raised / squared);
            stiffening = (power - Interval::ONE) / squared;
        }
        let fall = rate * value;
        let bend = if CURVED {
            fall * (rate + rate - stiffening)
        } else {
            Interval::ZERO
        };
        Self { value, fall, bend }
    }
}
