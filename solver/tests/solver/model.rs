//! The location model against an independent one, its own derivatives, and brute force.

use femoea_solver::franchise::{
    BUILT_IN_NAMES, Instance, InstructionSet, Market, Quality, built_in, generate,
};
use femoea_solver::{Problem, solve};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::support::{BOTH, markets, records, settings};

fn evaluate(market: &Market, point: &[f64]) -> ([f64; 2], f64) {
    let mut objectives = [0.0; 2];
    let violation = market.evaluate(point, &mut objectives);
    (objectives, violation)
}

fn random_points(instance: &Instance, count: usize) -> Vec<[f64; 3]> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let ranges = [instance.region.x, instance.region.y, instance.quality];
    (0..count)
        .map(|_| ranges.map(|[lower, upper]| random.random_range(lower..upper)))
        .collect()
}

fn with_general_powers(mut instance: Instance) -> Instance {
    instance.distance_decay = 2.7;
    (0..)
        .zip(&mut instance.demand)
        .for_each(|(index, point)| point.phi0 = 0.5 + f64::from(index % 5) / 2.0);
    instance
}

fn distance(instance: &Instance, a: &[f64], b: [f64; 2]) -> f64 {
    let [b1, b2] = instance.distance_scale;
    (b1 * (a[0] - b[0]).powi(2) + b2 * (a[1] - b[1]).powi(2)).sqrt()
}

fn is_feasible(instance: &Instance, site: &[f64]) -> bool {
    instance
        .demand
        .iter()
        .all(|point| distance(instance, site, [point.x, point.y]) >= point.min_distance)
}

#[test]
fn the_model_matches_an_independent_one() {
    let markets = markets();
    let text = std::fs::read_to_string(markets.join("model-check.toml")).unwrap();
    let market = Market::new(&Instance::from_toml(&text).unwrap()).unwrap();
    let records = records(&markets.join("model-check.csv"));
    assert_eq!(records.len(), 11);
    for record in records {
        let numbers: Vec<f64> = record[..5]
            .iter()
            .map(|field| field.parse().unwrap())
            .collect();
        let (objectives, violation) = evaluate(&market, &numbers[..3]);
        for (found, expected) in objectives.iter().zip(&numbers[3..]) {
            assert!(
                (-found / expected - 1.0).abs() < 1e-12,
                "{record:?}: {found}"
            );
        }
        assert_eq!((violation == 0.0).to_string(), record[5]);
    }
}

#[test]
fn the_fast_path_for_squares_matches_the_general_one() {
    let instance = built_in("q50-r10-k4").unwrap();
    let mut nudged = instance.clone();
    nudged.distance_decay = 2f64.next_up();
    let (fast, general) = (
        Market::new(&instance).unwrap(),
        Market::new(&nudged).unwrap(),
    );
    for point in random_points(&instance, 200) {
        let (found, expected) = (evaluate(&fast, &point).0, evaluate(&general, &point).0);
        assert!((found[0] - expected[0]).abs() < 1e-11 && (found[1] - expected[1]).abs() < 1e-11);
    }
}

#[test]
fn gradients_match_finite_differences() {
    for instance in [
        built_in("q25-r5-k2").unwrap(),
        with_general_powers(built_in("q50-r10-k4").unwrap()),
    ] {
        let market = Market::new(&instance).unwrap();
        for point in random_points(&instance, 200)
            .into_iter()
            .filter(|point| is_feasible(&instance, point))
        {
            let mut gradients = [0.0; 6];
            assert!(market.gradients(&point, &mut gradients));
            for (index, found) in gradients.into_iter().enumerate() {
                let at = |step: f64| {
                    let mut moved = point;
                    moved[index % 3] += step;
                    evaluate(&market, &moved).0[index / 3]
                };
                let expected = (at(1e-5) - at(-1e-5)) / 2e-5;
                assert!(
                    (found - expected).abs() < 1e-6 * (1.0 + expected.abs()),
                    "{point:?}: {found} is not {expected}"
                );
            }
        }
    }
}

#[test]
fn a_facility_on_a_demand_point_is_the_limit_of_one_beside_it() {
    let [on_top, beside] = [0.0, 1e-7].map(|offset| {
        let mut instance = built_in("q25-r5-k2").unwrap();
        for facility in [0, 4] {
            (instance.facility[facility].x, instance.facility[facility].y) =
                (instance.demand[3].x + offset, instance.demand[3].y);
            instance.facility[facility].quality = Quality::Uniform(1.0 + facility as f64);
        }
        evaluate(&Market::new(&instance).unwrap(), &[5.0, 5.0, 2.0]).0
    });
    assert!(
        (on_top[0] - beside[0]).abs() < 1e-5 && (on_top[1] - beside[1]).abs() < 1e-5,
        "{on_top:?} {beside:?}"
    );
}

#[test]
fn repair_moves_to_the_nearest_feasible_site_even_among_crowded_circles_far_from_the_origin() {
    for (demand_points, shift) in [(50, 0.0), (1200, 0.0), (1200, 5.3e6)] {
        let mut instance = generate(demand_points, 2, 1, 3).unwrap();
        instance.region.y = instance.region.y.map(|y| y + shift);
        instance
            .demand
            .iter_mut()
            .for_each(|point| point.y += shift);
        let market = Market::new(&instance).unwrap();
        let (feasible, infeasible): (Vec<_>, Vec<_>) = random_points(&instance, 2000)
            .into_iter()
            .partition(|point| is_feasible(&instance, point));
        assert!(
            feasible.iter().all(
                |point| evaluate(&market, point).1 == 0.0 && !market.repair(&mut point.clone())
            )
        );
        assert!(infeasible.len() > 40);
        for point in infeasible.iter().take(200) {
            let (mut repaired, mut normals) = (*point, Vec::new());
            assert!(evaluate(&market, point).1 > 0.0 && market.repair(&mut repaired));
            assert!(is_feasible(&instance, &repaired) && evaluate(&market, &repaired).1 == 0.0);
            market.active_normals(&repaired, &mut normals);
            assert!(!normals.is_empty());
            let moved = distance(&instance, point, [repaired[0], repaired[1]]);
            assert!(
                feasible
                    .iter()
                    .all(|other| distance(&instance, point, [other[0], other[1]]) > moved - 1e-6)
            );
        }
    }
}

#[test]
fn a_batch_has_the_bits_of_single_evaluations() {
    let usual = ["q25-r10-k4", "q50-r2-k1"].map(|name| built_in(name).unwrap());
    let general = with_general_powers(usual[0].clone());
    for instance in usual.into_iter().chain([general]) {
        let mut points = random_points(&instance, 203);
        points[5] = [instance.demand[0].x, instance.demand[0].y, 1.0];
        for set in InstructionSet::available() {
            let market = Market::new(&instance).unwrap().with_instructions(set);
            let (mut objectives, mut violations) = ([[0.0; 2]; 203], [0.0; 203]);
            market.evaluate_batch(
                points.as_flattened(),
                objectives.as_flattened_mut(),
                &mut violations,
            );
            let single = points.iter().map(|point| evaluate(&market, point));
            assert!(single.eq(objectives.into_iter().zip(violations)), "{set:?}");
        }
    }
}

#[test]
fn every_instruction_set_gives_the_same_front() {
    for instance in [
        built_in("q25-r10-k4").unwrap(),
        with_general_powers(built_in("q25-r2-k1").unwrap()),
    ] {
        for algorithm in BOTH {
            let mut settings = settings(algorithm, 60, 1);
            settings.levels = Some(4);
            let front = |set| {
                solve(
                    &Market::new(&instance).unwrap().with_instructions(set),
                    &settings,
                    1,
                )
                .unwrap()
            };
            let best = front(InstructionSet::best());
            assert!(
                InstructionSet::available()
                    .into_iter()
                    .all(|set| front(set) == best)
            );
        }
    }
}

#[test]
fn the_built_in_instances_never_change() {
    let text: String = BUILT_IN_NAMES
        .map(|name| built_in(name).unwrap().to_toml())
        .concat();
    let fnv = text.bytes().fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
    });
    assert_eq!(fnv, 4_866_974_981_365_672_242);
}
