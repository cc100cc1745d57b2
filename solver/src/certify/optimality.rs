//! The monotonicity test, generalised: at an efficient point the two gradients are opposed.
//!
//! For an efficient point there are λ1, λ2 ≥ 0, not both zero, such that λ1·∇f1 + λ2·∇f2 does not
//! descend along any feasible direction (Karush, Kuhn and Tucker). Each direction that is open to
//! every point of a box confines ρ = λ1 / λ2, and a box for which no ρ is left can be discarded.
//!
//! | The box meets | Directions that are used |
//! |---|---|
//! | nothing | both ways along each variable |
//! | a bound | the same, but not across that bound |
//! | one circle | along its tangent and its outward normal, and along quality |
//! | two circles, or a circle and the region's edge | along quality alone |

use super::interval::Interval;
use super::model::{Contact, Model, Sides, Slopes};

/// `false` proves that the box holds no efficient point.
pub(super) fn may_hold_efficient_point(
    model: &Model,
    sides: &Sides,
    slopes: &Slopes,
    contact: Contact,
) -> bool {
    let can_rise = |axis: usize| sides[axis].high < model.domain[axis].high;
    let can_fall = |axis: usize| sides[axis].low > model.domain[axis].low;
    let mut ratio = Ratio::ANY;
    let first_free_axis = if contact == Contact::Clear { 0 } else { 2 };
    for axis in first_free_axis..3 {
        let slope = slopes.map(|gradient| gradient[axis]);
        if can_rise(axis) {
            ratio.forbid_descent(slope);
        }
        if can_fall(axis) {
            ratio.forbid_descent(slope.map(|slope| -slope));
        }
    }
    if let Contact::One(centre) = contact
        && (0..2).all(|axis| can_rise(axis) && can_fall(axis))
    {
        // The disc is convex, so a step along its tangent stays outside it.
        let [nx, ny] = model.normal(sides, centre);
        for [dx, dy] in [[nx, ny], [-ny, nx], [ny, -nx]] {
            ratio.forbid_descent(slopes.map(|gradient| gradient[0] * dx + gradient[1] * dy));
        }
    }
    ratio.least <= ratio.most
}

/// The values of ρ that are still possible; infinity stands for λ2 = 0.
struct Ratio {
    least: f64,
    most: f64,
}

impl Ratio {
    const ANY: Self = Self {
        least: 0.0,
        most: f64::INFINITY,
    };

    /// Requires ρ·a + b ≥ 0, where a and b are the objectives' greatest slopes along a direction.
    fn forbid_descent(&mut self, slopes: [Interval; 2]) {
        let [a, b] = slopes.map(|slope| slope.high);
        let root = || Interval::exactly(b.abs()) / Interval::exactly(a.abs());
        match (a < 0.0, b < 0.0) {
            (true, true) => self.most = f64::NEG_INFINITY,
            (true, false) => self.most = self.most.min(root().high),
            (false, true) => self.least = self.least.max(root().low),
            (false, false) => {}
        }
    }
}
