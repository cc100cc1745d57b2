//! iB&B against independent fronts, brute force and a heuristic's best points.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::time::Duration;

use femoea_solver::certify::{Enclosure, Estimate, Options, Stop, certify};
use femoea_solver::franchise::{self, Instance, Market};
use femoea_solver::{Problem, Settings, solve};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

fn enclose(instance: &Instance, gap: f64, adjust: impl FnOnce(&mut Options)) -> Enclosure {
    let mut options = Options::default();
    options.gap = gap;
    adjust(&mut options);
    certify(instance, &options, |_| ControlFlow::Continue(()))
}

fn small() -> Instance {
    franchise::generate(6, 3, 1, 4).unwrap()
}

struct TrueFront {
    instance: Instance,
    nadir: [f64; 2],
    hypervolume: f64,
    staircase: f64,
}

fn true_fronts() -> Vec<TrueFront> {
    let front = |(folder, row): (std::path::PathBuf, Vec<String>)| {
        let read = |name: &str| std::fs::read_to_string(folder.join(name)).unwrap();
        let name = &row[0];
        let numbers = Vec::from_iter(row[1..].iter().map(|it| it.parse::<f64>().unwrap()));
        TrueFront {
            instance: Instance::from_toml(&read(&format!("{name}.toml"))).unwrap(),
            nadir: [-numbers[0], -numbers[1]],
            hypervolume: numbers[2],
            staircase: numbers[3],
        }
    };
    Vec::from_iter(crate::support::known_fronts().into_iter().map(front))
}

#[test]
fn intervals_hold_the_true_hypervolumes_and_the_nadir_is_found() {
    for truth in true_fronts() {
        let enclosure = enclose(&truth.instance, 0.0006, |_| ());
        let [low, high] = enclosure.hypervolume(truth.nadir);
        assert!(
            low < truth.hypervolume && truth.hypervolume < high,
            "[{low}, {high}]"
        );
        assert!(high < 1.00061 * low);
        let found = enclosure.reference_point().unwrap();
        assert!(
            (0..2).all(|axis| (found[axis] - truth.nadir[axis]).abs() < 0.02),
            "{found:?}"
        );
    }
}

#[test]
fn estimates_match_the_true_fronts() {
    for truth in true_fronts() {
        let enclosure = enclose(&truth.instance, 0.006, |_| ());
        let estimate = Estimate::of(&Market::new(&truth.instance).unwrap(), &enclosure).unwrap();
        let [right, top] = truth.nadir;
        let inside = estimate
            .front
            .iter()
            .filter(|point| point[0] < right && point[1] < top);
        let (area, _) = inside.fold((0.0, top), |(area, ceiling), point| {
            (area + (right - point[0]) * (ceiling - point[1]), point[1])
        });
        // The table is itself an estimate, and a little low where a front has jumps.
        let error = (area + estimate.correction - truth.hypervolume) / (truth.staircase / 6401.0);
        assert!(
            (-0.02..0.1).contains(&error),
            "a gap over limit at M = 6400 would be off by {error}"
        );
        assert!(
            (estimate.staircase / truth.staircase - 1.0).abs() < 0.005,
            "{}",
            estimate.staircase
        );
    }
}

/// Small markets that press the efficient set against circles, edges and corners.
fn awkward_markets() -> impl Strategy<Value = Instance> {
    let power = || prop_oneof![3 => Just(2.0), 1 => 0.6..3.0];
    let region = prop_oneof![Just([0.0, 10.0]), Just([3.0, 6.0])];
    let quality = prop_oneof![3 => Just([0.5, 5.0]), 1 => Just([2.0, 2.0])];
    (
        any::<u64>(),
        power(),
        power(),
        1.0..10.0,
        region,
        quality,
        any::<bool>(),
    )
        .prop_map(
            |(seed, decay, phi0, clearance, region, quality, store_on_demand)| {
                let mut instance = franchise::generate(6, 3, 1, seed).unwrap();
                (instance.distance_decay, instance.region.x, instance.quality) =
                    (decay, region, quality);
                for point in &mut instance.demand {
                    (point.phi0, point.min_distance) = (phi0, point.min_distance * clearance);
                }
                if store_on_demand {
                    let (facility, point) = (
                        &mut instance.facility[seed as usize % 3],
                        &instance.demand[0],
                    );
                    (facility.x, facility.y) = (point.x, point.y);
                }
                instance
            },
        )
        .prop_filter("feasible", |instance| instance.validate().is_ok())
}

/// The objectives of random feasible points, many of them on a bound or a circle, and of the best
/// points that FEMOEA finds.
fn feasible_sample(market: &Market) -> Vec<[f64; 2]> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut draw = || {
        let beyond = |range: &femoea_solver::Bounds| {
            (range.lower + (range.upper - range.lower) * random.random_range(-0.2..1.2))
                .clamp(range.lower, range.upper)
        };
        let mut point: Vec<f64> = market.bounds().iter().map(beyond).collect();
        market.repair(&mut point);
        let mut objectives = [0.0; 2];
        (market.evaluate(&point, &mut objectives) == 0.0).then_some(objectives)
    };
    let best = solve(market, &Settings::new(150), 1).unwrap().front;
    (0..5000)
        .filter_map(|_| draw())
        .chain(
            best.iter()
                .map(|point| [point.objectives[0], point.objectives[1]]),
        )
        .collect()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, max_shrink_iters: 0, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    /// Being dominated by a lower-left corner is stronger than dominating none of them, and fails
    /// as soon as a piece of the front is discarded.
    #[test]
    fn every_feasible_point_lies_behind_the_lower_bound_set(instance in awkward_markets()) {
        let enclosure = enclose(&instance, 0.006, |_| ());
        prop_assert!(matches!(enclosure.stop(), Stop::Reached | Stop::Precision));
        let corners = enclosure.optimistic_corners();
        // The slack is for the sample's own rounding.
        for [first, second] in feasible_sample(&Market::new(&instance).unwrap()) {
            let left = &corners[..corners.partition_point(|corner| corner[0] <= first + 1e-12)];
            prop_assert!(left.last().is_some_and(|corner| corner[1] <= second + 1e-12), "{first}, {second}");
        }
    }
}

#[test]
fn the_search_tree_finds_exactly_the_points_that_a_scan_of_the_boxes_finds() {
    let enclosure = enclose(&small(), 0.02, |_| ());
    let boxes: Vec<_> = enclosure.boxes().collect();
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut inside = 0;
    for sides in boxes.iter().cycle().step_by(7).take(500) {
        assert!(enclosure.contains(sides.map(|side| side[0])));
        let near = sides.map(|[low, high]| low + (high - low) * random.random_range(-4.0..5.0));
        let scanned = boxes.iter().any(|sides| {
            (0..3).all(|axis| (sides[axis][0]..=sides[axis][1]).contains(&near[axis]))
        });
        assert_eq!(enclosure.contains(near), scanned);
        inside += usize::from(scanned);
    }
    assert!((10..490).contains(&inside));
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let [one, five] = [1, 5].map(|threads| {
        enclose(&small(), 0.01, |options| {
            options.threads = NonZeroUsize::new(threads).unwrap()
        })
    });
    assert!(one.boxes().eq(five.boxes()));
    assert_eq!(one.pessimistic_corners(), five.pessimistic_corners());
}

#[test]
fn every_limit_leaves_a_valid_enclosure() {
    let fine = enclose(&small(), 0.006, |_| ());
    let reference = fine.reference_point().unwrap();
    let [low, high] = fine.hypervolume(reference);
    let at_500_boxes = |progress: femoea_solver::certify::Progress| {
        if progress.boxes > 500 {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    };
    for (stop, enclosure) in [
        (
            Stop::TimeLimit,
            enclose(&small(), 1e-9, |options| {
                options.time_limit = Duration::ZERO
            }),
        ),
        (
            Stop::TimeLimit,
            enclose(&small(), 1e-9, |options| {
                options.time_limit = Duration::from_millis(30)
            }),
        ),
        (
            Stop::MemoryLimit,
            enclose(&small(), 1e-9, |options| options.memory_limit = 300_000),
        ),
        (
            Stop::Interrupted,
            certify(&small(), &Options::default(), at_500_boxes),
        ),
    ] {
        assert_eq!(enclosure.stop(), stop);
        let [wide_low, wide_high] = enclosure.hypervolume(reference);
        assert!(wide_low <= high && low <= wide_high);
        assert!(stop != Stop::MemoryLimit || (500..1000).contains(&enclosure.boxes().len()));
    }
}

#[test]
fn the_gap_is_measured_from_a_given_reference_point() {
    let whole = enclose(&small(), 0.01, |_| ());
    let corners = whole.pessimistic_corners();
    let close = [
        corners[corners.len() * 6 / 10][0],
        corners[corners.len() * 4 / 10][1],
    ];
    let [low, high] = whole.hypervolume(close);
    assert!(high > 1.02 * low);
    let [low, high] = enclose(&small(), 0.01, |options| {
        options.reference_point = Some(close)
    })
    .hypervolume(close);
    assert!(low < high && high <= 1.01 * low);

    let beyond = [corners[0][0] - 1.0, corners[0][1]];
    let empty = enclose(&small(), 0.01, |options| {
        options.reference_point = Some(beyond)
    });
    assert_eq!(
        (empty.stop(), empty.hypervolume(beyond)),
        (Stop::Reached, [0.0; 2])
    );
}

#[test]
fn a_front_of_one_point_is_pinned_down_and_the_search_ends() {
    // With one demand point to the left and hardly any costs, the best is to be near it and large.
    let mut instance = franchise::generate(1, 2, 1, 1).unwrap();
    (
        instance.demand[0].x,
        instance.demand[0].y,
        instance.demand[0].phi1,
    ) = (-1.0, 3.0, 1e6);
    instance.quality_cost.alpha1 = -20.0;
    let enclosure = enclose(&instance, 0.006, |_| ());
    assert_eq!(enclosure.stop(), Stop::Precision);
    assert!(enclosure.is_one_point());
    assert!(enclosure.contains([0.0, 3.0, 5.0]) && !enclosure.contains([0.0, 3.0001, 5.0]));
}
