//! Units in which the model's numbers are of order one, and costs in proportion to the market.
//!
//! Every assumption comes from medians, or from the places that are not far. None depends on the
//! powers of ten that are chosen, so results in the user's units do not either.

use femoea_solver::franchise::{Unit, Units};

use super::neighbours::Neighbours;
use super::place::{Extent, centre, distance, median, round};
use super::survey::Survey;

/// The region reaches this part of the places' span beyond them.
const MARGIN: f64 = 0.1;
/// The new store's size, as multiples of the median store's.
const SIZES: [f64; 2] = [0.5, 5.0];
/// The parts of an average store's income that a median store pays for its size, and at most for
/// its site.
pub(super) const SIZE_COST: f64 = 0.4;
pub(super) const SITE_COST: f64 = 0.2;
/// The minimum distance over the median spacing of the demand points. On a square grid, the discs
/// then cover 7 % of the region.
const CLEARANCE: f64 = 0.15;

/// The units, and every value that the files do not give.
pub(super) struct Scaling {
    pub(super) units: Units,
    /// One unit of distance: in metres for degrees, and otherwise in the user's unit.
    pub(super) length: f64,
    pub(super) region: [[f64; 2]; 2],
    pub(super) quality: [f64; 2],
    pub(super) income: f64,
    pub(super) alpha0: f64,
    pub(super) alpha1: f64,
    pub(super) phi1: f64,
    pub(super) min_distance: f64,
    /// The median store's size, in the user's unit.
    pub(super) usual_size: f64,
    /// An average store's demand, with the new one among them, in the user's unit.
    pub(super) usual_demand: f64,
}

impl Scaling {
    pub(super) fn of(survey: &Survey) -> Self {
        let (extent, stretch) = (Extent::of(survey.near()), survey.stretch());
        let side = |axis: usize| (extent.0[axis][1] - extent.0[axis][0]) * stretch[axis];
        let span = side(0).max(side(1));
        let length = power_of_ten(span);
        let margin = MARGIN * span / length;
        let [x, y, weight_label, quality] = &survey.labels;
        let [x, y] = [(0, x), (1, y)].map(|(axis, label)| {
            let scale = length / stretch[axis];
            let step = power_of_ten(scale);
            let origin = round((extent.0[axis][0] / step).floor() * step, 12);
            Unit::new(label, origin, scale)
        });
        let region = [(&x, extent.0[0]), (&y, extent.0[1])].map(|(unit, [low, high])| {
            [
                ((unit.to_model(low) - margin) * 1000.0).floor() / 1000.0,
                ((unit.to_model(high) + margin) * 1000.0).ceil() / 1000.0,
            ]
        });

        let demand = || survey.demand.iter().filter(|place| !place.far);
        let total: f64 = demand().map(|place| place.size).sum();
        let any_near = survey.stores.iter().any(|store| !store.far);
        let stores = survey.stores.iter().filter(|store| !store.far || !any_near);
        let mut sizes = Vec::from_iter(stores.map(|store| store.size));
        sizes.sort_by(f64::total_cmp);
        let (usual_size, stores) = (sizes[sizes.len() / 2], (sizes.len() + 1) as f64);
        let weight = Unit::new(weight_label, 0.0, power_of_ten(total / 100.0));
        let quality = Unit::new(quality, 0.0, power_of_ten(usual_size * 3.0));
        let range = SIZES.map(|multiple| round(multiple * quality.to_model(usual_size), 2));

        let spacing = Neighbours::new(demand(), stretch).spacing().unwrap_or(span);
        let middle = centre(survey.near());
        let radius = median(
            survey
                .near()
                .map(|it| distance(it.position, middle, stretch)),
        );
        // A demand point's part in the site's cost halves at √φ1, the width of the market's core.
        // The cost has no factor of its own, so the income is set against it.
        let phi1 = round(((2.0 * radius).max(span / 10.0) / length).powi(2), 3);
        let income = round(stores / (SITE_COST * phi1), 6);
        let size_cost = SIZE_COST * income * weight.to_model(total) / stores;
        let growth = (quality.to_model(usual_size) / range[1]).exp_m1();
        let profit = round(weight.scale / income, 9);
        let mut units = Units::new(x, y, weight, quality);
        units.profit = Some(Unit::new(&format!("1 per {weight_label} won"), 0.0, profit));
        Self {
            units,
            length,
            region,
            quality: range,
            income,
            alpha0: range[1],
            alpha1: round((size_cost / growth).ln(), 6),
            phi1,
            min_distance: round(CLEARANCE * spacing / length, 2),
            usual_size,
            usual_demand: total / stores,
        }
    }
}

/// The greatest that is not above `value`.
fn power_of_ten(value: f64) -> f64 {
    round(10.0_f64.powf(value.log10().floor()), 1)
}
