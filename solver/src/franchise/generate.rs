//! Random instances, and the paper's ten settings.
//!
//! The paper's own instances could not be obtained, so the ranges here are reconstructions.

use super::validate::check_counts;
use super::{DemandPoint, Facility, Instance, InstanceError, Quality, QualityCost, Region};
use crate::random::Random;

/// The paper's settings, named by their demand points, facilities, and facilities of the chain.
pub const BUILT_IN_NAMES: [&str; 10] = [
    "q25-r2-k1",
    "q25-r5-k1",
    "q25-r5-k2",
    "q25-r10-k2",
    "q25-r10-k4",
    "q50-r2-k1",
    "q50-r5-k1",
    "q50-r5-k2",
    "q50-r10-k2",
    "q50-r10-k4",
];

/// At this many demand points the minimum distances leave about 2 % of the region free. With more,
/// the distances shrink so that this share stays.
const CROWDED: f64 = 5000.0;
/// Every facility has a quality for each demand point, so their product sets the file's size.
const MAX_QUALITIES: usize = 10_000_000;

/// One of [`BUILT_IN_NAMES`]: the instance that [`generate`] gives for its setting and seed 1.
pub fn built_in(name: &str) -> Option<Instance> {
    BUILT_IN_NAMES.contains(&name).then_some(())?;
    let mut counts = name.split('-').filter_map(|part| part[1..].parse().ok());
    let instance = generate(counts.next()?, counts.next()?, counts.next()?, 1).ok()?;
    Some(Instance {
        name: name.into(),
        ..instance
    })
}

/// A random instance in which the first `own` of the `facilities` belong to the franchise.
pub fn generate(
    demand_points: usize,
    facilities: usize,
    own: usize,
    seed: u64,
) -> Result<Instance, InstanceError> {
    check_counts(demand_points, facilities)?;
    let impossible = |key: &str, found: usize, expected| {
        Err(InstanceError::Value {
            key: key.into(),
            found: found.to_string(),
            expected,
        })
    };
    if !(1..facilities).contains(&own) {
        let expected = format!("at least 1 and less than the number of facilities, {facilities}");
        return impossible("the number of own facilities", own, expected);
    }
    if demand_points * facilities > MAX_QUALITIES {
        let expected = format!("at most {MAX_QUALITIES}");
        return impossible(
            "demand points × facilities",
            demand_points * facilities,
            expected,
        );
    }

    let mut random = Random::stream(
        seed,
        [demand_points, facilities, own].map(|count| count as u64),
    );
    let mut draw = |lower, upper| round(random.between(lower, upper));
    let shrink = (CROWDED / demand_points as f64).sqrt().min(1.0);
    let demand = (0..demand_points)
        .map(|_| {
            let (x, y, weight) = (draw(0.0, 10.0), draw(0.0, 10.0), draw(1.0, 10.0));
            DemandPoint {
                name: String::new(),
                x,
                y,
                weight,
                gamma: draw(0.75, 1.25),
                phi0: 2.0,
                phi1: draw(0.5, 2.0),
                min_distance: round(shrink * weight / 30.0),
            }
        })
        .collect();
    let facility = (0..facilities)
        .map(|index| Facility {
            name: String::new(),
            x: draw(0.0, 10.0),
            y: draw(0.0, 10.0),
            own: index < own,
            quality: Quality::Perceived((0..demand_points).map(|_| draw(0.5, 5.0)).collect()),
        })
        .collect();
    Ok(Instance {
        format: Instance::FORMAT,
        name: format!("q{demand_points}-r{facilities}-k{own}-s{seed}"),
        region: Region {
            x: [0.0, 10.0],
            y: [0.0, 10.0],
        },
        quality: [0.5, 5.0],
        distance_scale: [draw(1.0, 2.0), draw(1.0, 2.0)],
        distance_decay: 2.0,
        income_per_unit: draw(1.0, 2.0),
        quality_cost: QualityCost {
            alpha0: draw(7.0, 9.0),
            alpha1: draw(4.0, 4.5),
        },
        demand,
        facility,
        units: None,
    })
}

/// Four decimals keep the file readable.
fn round(value: f64) -> f64 {
    (value * 1e4).round() / 1e4
}
