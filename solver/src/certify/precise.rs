//! Tests that enclosures hold what 192-bit arithmetic gives at points inside their arguments.

use dashu_float::FBig;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::interval::Interval;
use super::model::{Contact, Expansion, Model, Sides};
use crate::franchise::{self, Instance};

type Real = FBig;

fn real(value: f64) -> Real {
    Real::try_from(value).unwrap().with_precision(192).value()
}

fn holds(interval: Interval, value: &Real) -> bool {
    (interval.low == f64::NEG_INFINITY || real(interval.low) <= *value)
        && (interval.high == f64::INFINITY || *value <= real(interval.high))
}

/// Numbers of both signs and every size, from subnormal to nearly overflowing.
fn numbers() -> impl Strategy<Value = f64> {
    use prop::num::f64::{NEGATIVE, NORMAL, POSITIVE, SUBNORMAL, ZERO};
    prop_oneof![-10.0..10.0, POSITIVE | NEGATIVE | NORMAL | SUBNORMAL | ZERO]
}

/// An interval and a point of it. Most points are ends, where rounding matters.
fn enclosed(values: impl Strategy<Value = f64>) -> impl Strategy<Value = (Interval, f64)> {
    (prop::array::uniform3(values), 0..3_usize).prop_map(|(mut three, pick)| {
        three.sort_by(f64::total_cmp);
        (Interval::new(three[0], three[2]), three[pick])
    })
}

fn squared_distance(instance: &Instance, from: [&Real; 2], to: [f64; 2]) -> Real {
    let along =
        |axis: usize| real(instance.distance_scale[axis]) * (from[axis] - real(to[axis])).sqr();
    along(0) + along(1)
}

/// −MK and −π, by the paper's formulas.
fn objectives(instance: &Instance, [x, y, quality]: &[Real; 3]) -> [Real; 2] {
    let power = |squared: Real, power: f64| squared.powf(&real(power / 2.0));
    let cost = instance.quality_cost;
    let mut share = real(0.0);
    let mut profit =
        real(cost.alpha1).exp() - (quality / real(cost.alpha0) + real(cost.alpha1)).exp();
    for (index, point) in instance.demand.iter().enumerate() {
        let squared = squared_distance(instance, [x, y], [point.x, point.y]);
        let new = real(point.gamma) * quality / power(squared.clone(), instance.distance_decay);
        let (mut own, mut all) = (new.clone(), new.clone());
        for facility in &instance.facility {
            let squared = squared_distance(
                instance,
                [&real(facility.x), &real(facility.y)],
                [point.x, point.y],
            );
            let attraction =
                real(facility.quality.seen_from(index)) / power(squared, instance.distance_decay);
            all += &attraction;
            if facility.own {
                own += attraction;
            }
        }
        share += real(point.weight) * own / &all;
        profit += real(instance.income_per_unit) * real(point.weight) * new / all;
        profit -= real(point.weight) / (power(squared, point.phi0) + real(point.phi1));
    }
    [-share, -profit]
}

/// A small market with any powers.
fn markets() -> impl Strategy<Value = Instance> {
    let power = || prop_oneof![Just(2.0), 0.5..3.5];
    (power(), power(), 0..22_usize).prop_map(|(decay, phi0, first)| {
        let mut instance = franchise::built_in("q25-r2-k1").unwrap();
        instance.distance_decay = decay;
        instance.demand = instance.demand[first..first + 3].to_vec();
        for point in &mut instance.demand {
            (point.phi0, point.min_distance) = (phi0, 2.0);
        }
        instance
    })
}

/// A box of any size from a point to most of the region, and a point of it.
fn boxes() -> impl Strategy<Value = (Sides, [f64; 3])> {
    let width = prop_oneof![Just(0.0), (-16..2).prop_map(|power| 2.0_f64.powi(power))];
    (
        0.0..10.0,
        0.0..10.0,
        0.5..5.0,
        width,
        prop::array::uniform3(0..3_usize),
    )
        .prop_map(|(x, y, quality, width, picks)| {
            let sides: Sides =
                [x, y, quality].map(|value: f64| Interval::new(value, value + width));
            (
                sides,
                std::array::from_fn(|axis| {
                    [sides[axis].low, sides[axis].middle(), sides[axis].high][picks[axis]]
                }),
            )
        })
}

fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn arithmetic_encloses_the_exact_result((a, x) in enclosed(numbers()), (b, y) in enclosed(numbers())) {
        prop_assert!(holds(a + b, &(real(x) + real(y))));
        prop_assert!(holds(a - b, &(real(x) - real(y))));
        prop_assert!(holds(a * b, &(real(x) * real(y))));
        prop_assert!(holds(a.square(), &real(x).sqr()));
        prop_assert!(y == 0.0 || holds(a / b, &(real(x) / real(y))));
        // The square may have overflowed.
        prop_assert!(holds(a.square() * b - b, &(real(x).sqr() * real(y) - real(y))));
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn exponentials_enclose_the_exact_result((a, x) in enclosed(prop_oneof![-8.0..8.0, -800.0..800.0])) {
        prop_assert!(holds(a.exp(), &real(x).exp()));
    }

    #[test]
    fn powers_enclose_the_exact_result(
        (a, x) in enclosed(prop_oneof![1e-3..300.0, prop::num::f64::POSITIVE | prop::num::f64::NORMAL]),
        exponent in 0.05..4.0,
    ) {
        prop_assert!(holds(a.power(exponent), &real(x).powf(&real(exponent))));
    }

    #[test]
    fn a_box_is_called_clear_or_inside_only_if_its_points_are(instance in markets(), (sides, [x, y, _]) in boxes()) {
        let feasible = instance.demand.iter().all(|point| {
            squared_distance(&instance, [&real(x), &real(y)], [point.x, point.y]) >= real(point.min_distance).sqr()
        });
        let wrong = if feasible { Contact::Inside } else { Contact::Clear };
        prop_assert_ne!(Model::new(&instance).contact(&sides), wrong);
    }
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn the_model_encloses_the_objectives_and_their_slopes(instance in markets(), (sides, point) in boxes(), axis in 0..3_usize) {
        let Expansion { image, slopes, .. } = Model::new(&instance).expand(&sides);
        let mut point = point.map(real);
        let values = objectives(&instance, &point);
        let step = real(2.0_f64.powi(-90));
        point[axis] += &step;
        for (objective, moved) in objectives(&instance, &point).into_iter().enumerate() {
            prop_assert!(holds(image[objective], &values[objective]));
            prop_assert!(holds(slopes[objective][axis], &((moved - &values[objective]) / &step)));
            prop_assert!(sides[0].width() > 0.0 || image[objective].width() < 1e-10);
        }
    }
}
