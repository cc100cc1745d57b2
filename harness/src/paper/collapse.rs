//! Why a market's front is one point, and what to edit so that there is a choice.

use femoea_solver::Point;
use femoea_solver::franchise::{Instance, Market};

/// A front is one point if its market shares differ by this part of what the new store adds.
const NARROW: f64 = 1e-3;

/// What to tell the user, if `front` has collapsed.
pub(crate) fn advice(instance: &Instance, market: &Market, front: &[Point]) -> Option<String> {
    let shares = || front.iter().map(|point| -point.objectives[0]);
    let (least, most) = (shares().reduce(f64::min)?, shares().reduce(f64::max)?);
    let gain = most - market.present_share();
    let [smallest, largest] = instance.quality;
    let cause = if gain <= 1e-9 * most {
        "no site wins any demand from a competitor, as when a store stands on every demand point; \
         correct the stores' positions"
    } else if most - least > NARROW * gain {
        return None;
    } else if smallest == largest {
        "the size is fixed, and one site is best in both objectives; widen `quality`, or lower \
         `phi1` to make sites near the demand dearer"
    } else {
        "the costs are so low that the largest store at the best site also earns most; raise \
         `alpha1` of `quality_cost` (0.7 more doubles the cost of size) or the upper end of \
         `quality`, or lower `income_per_unit`"
    };
    Some(format!("the front is one point: {cause}"))
}
