//! How good the fronts are, against known answers and brute force.

use std::f64::consts::TAU;
use std::path::Path;

use femoea_solver::franchise::{BUILT_IN_NAMES, Instance, Market, built_in, generate};
use femoea_solver::{Algorithm, Improve, Problem, Settings, Source, solve};

use crate::support::{BOTH, area, assert_is_front, known_fronts, pairs, settings};

/// The worst gap over limit, over the markets with known fronts and the seeds from 1.
fn worst_gap(mut settings: Settings, ranks: usize, seeds: u64) -> f64 {
    let mut worst = f64::NEG_INFINITY;
    for (folder, truth) in known_fronts() {
        let source = Source::load(&format!("{}.toml", truth[0]), &folder).unwrap();
        let [share, profit, hypervolume, staircase] =
            [1, 2, 3, 4].map(|field| truth[field].parse::<f64>().unwrap());
        for seed in 1..=seeds {
            settings.seed = seed;
            let front = solve(source.problem(), &settings, ranks).unwrap().front;
            assert_is_front(source.problem(), &front, settings.points);
            let missed = hypervolume - area(pairs(&front), [-share, -profit]);
            worst = worst.max(missed / (staircase / (settings.points + 1) as f64));
        }
    }
    assert!(worst > 0.9, "no front can do so well: {worst}");
    worst
}

#[test]
fn the_papers_algorithm_comes_within_1_3_of_the_limit_on_any_number_of_ranks() {
    for ranks in [1, 2, 4, 64] {
        let gap = worst_gap(settings(Algorithm::Femoea, 400, 0), ranks, 10);
        assert!(gap <= 1.3, "{gap} on {ranks} ranks");
    }
}

#[test]
fn the_balanced_algorithm_comes_within_1_02_of_the_limit() {
    let gap = worst_gap(Settings::new(400), 1, 10);
    assert!(gap <= 1.02, "{gap}");
}

#[test]
fn the_end_of_a_piece_is_reached_before_a_jump_that_is_nearly_level() {
    // The nadir, the hypervolume and the staircase are `Estimate`'s.
    for (market, nadir, hypervolume, staircase) in [
        (
            generate(25, 10, 2, 1009),
            [-44.367_644, 55.384_642],
            588.118_21,
            232.15,
        ),
        (
            generate(50, 10, 4, 1011),
            [-105.803_552, 23.588_951],
            672.007_57,
            158.06,
        ),
    ] {
        let market = Market::new(&market.unwrap()).unwrap();
        for seed in 1..=8 {
            let solution =
                solve(&market, &settings(Algorithm::FemoeaBalanced, 400, seed), 1).unwrap();
            let gap = (hypervolume - area(pairs(&solution.front), nadir)) / (staircase / 401.0);
            assert!((1.0..1.02).contains(&gap), "seed {seed}: {gap}");
        }
    }
}

#[test]
fn without_gradients_both_come_within_1_3_of_the_limit() {
    for algorithm in BOTH {
        let mut settings = settings(algorithm, 400, 0);
        settings.improve = Some(Improve::Sass);
        let gap = worst_gap(settings, 2, 2);
        assert!(gap <= 1.3, "{algorithm}: {gap}");
    }
}

/// The non-dominated points of a lattice over the region and along every circle.
fn brute_force(instance: &Instance, market: &Market) -> Vec<[f64; 2]> {
    let [sx, sy] = instance.distance_scale.map(f64::sqrt);
    let lattice =
        (0..=100).flat_map(|x| (0..=100).map(move |y| [f64::from(x) / 10.0, f64::from(y) / 10.0]));
    let circles = instance.demand.iter().flat_map(|point| {
        let radius = point.min_distance * (1.0 + 1e-9);
        (0..48)
            .map(|step| f64::from(step) * TAU / 48.0)
            .map(move |angle| {
                [
                    point.x + radius * angle.cos() / sx,
                    point.y + radius * angle.sin() / sy,
                ]
            })
    });
    let mut front: Vec<[f64; 2]> = Vec::new();
    for [x, y] in lattice
        .chain(circles)
        .filter(|site| site.iter().all(|value| (0.0..=10.0).contains(value)))
    {
        for quality in (0..=30).map(|step| 0.5 + 0.15 * f64::from(step)) {
            let mut point = [0.0; 2];
            let feasible = market.evaluate(&[x, y, quality], &mut point) == 0.0;
            let after = front.partition_point(|member| member[0] <= point[0]);
            if feasible && (after == 0 || front[after - 1][1] > point[1]) {
                let covered = front[after..].partition_point(|member| member[1] >= point[1]);
                front.splice(after..after + covered, [point]);
            }
        }
    }
    front
}

#[test]
fn no_piece_of_a_built_in_front_is_missed() {
    for name in BUILT_IN_NAMES {
        let instance = built_in(name).unwrap();
        let market = Market::new(&instance).unwrap();
        let lattice = brute_force(&instance, &market);
        let nadir = [lattice[lattice.len() - 1][0], lattice[0][1]];
        for (algorithm, ranks, seed) in [
            (Algorithm::Femoea, 1, 1),
            (Algorithm::Femoea, 4, 2),
            (Algorithm::FemoeaBalanced, 2, 3),
        ] {
            let front = solve(&market, &settings(algorithm, 400, seed), ranks)
                .unwrap()
                .front;
            let found = area(pairs(&front), nadir);
            // A point between two neighbours adds about a millionth of the area.
            for point in &lattice {
                let added = area(pairs(&front).chain([*point]), nadir) / found - 1.0;
                assert!(
                    added < 5e-5,
                    "{algorithm} on {name}: {point:?} adds {added}"
                );
            }
        }
    }
}

#[test]
fn a_market_whose_circles_leave_only_specks_free_is_solved() {
    let market = Market::new(&generate(5000, 5, 2, 1).unwrap()).unwrap();
    for algorithm in BOTH {
        let mut settings = settings(algorithm, 50, 1);
        settings.levels = Some(8);
        assert_is_front(&market, &solve(&market, &settings, 2).unwrap().front, 50);
    }
}

#[test]
fn both_solve_the_standard_problems_with_either_method() {
    // The true fronts' hypervolumes: closed forms for ZDT1, 2 and 4, dense fronts for the rest.
    let convex = 0.11 + 0.1 + 2.0 / 3.0;
    for (name, reference, best) in [
        ("zdt1", [1.1, 1.1], convex),
        ("zdt2", [1.1, 1.1], 0.11 + 0.1 + 1.0 / 3.0),
        ("zdt3", [1.1, 1.1], 1.3317),
        ("zdt4", [1.1, 1.1], convex),
        ("zdt6", [1.1, 1.1], 0.5079),
        ("kursawe", [-14.0, 1.0], 37.28),
        ("constr", [1.1, 10.0], 5.3327),
    ] {
        let source = Source::load(name, Path::new("")).unwrap();
        for (algorithm, improve) in BOTH
            .into_iter()
            .flat_map(|algorithm| [(algorithm, None), (algorithm, Some(Improve::Sass))])
        {
            let mut settings = settings(algorithm, 100, 1);
            settings.improve = improve;
            let front = solve(source.problem(), &settings, 2).unwrap().front;
            assert_is_front(source.problem(), &front, 100);
            let share = area(pairs(&front), reference) / best;
            assert!(
                (0.985..1.0).contains(&share),
                "{algorithm} with {improve:?} on {name}: {share}"
            );
        }
    }
}

#[test]
fn with_three_objectives_both_cover_the_sphere_of_dtlz2() {
    let source = Source::load("dtlz2", Path::new("")).unwrap();
    for algorithm in BOTH {
        let front = solve(source.problem(), &settings(algorithm, 100, 1), 3)
            .unwrap()
            .front;
        assert_is_front(source.problem(), &front, 100);
        let length = |vector: &[f64]| vector.iter().map(|value| value * value).sum::<f64>().sqrt();
        let excess = front
            .iter()
            .map(|point| length(&point.objectives) - 1.0)
            .sum::<f64>()
            / 100.0;
        assert!(excess < 0.005, "{algorithm}: {excess}");
        for direction in (1..64).map(|code| [code / 16, code / 4 % 4, code % 4].map(f64::from)) {
            let away = |objectives: &[f64]| {
                length(
                    &[0, 1, 2].map(|axis| objectives[axis] - direction[axis] / length(&direction)),
                )
            };
            assert!(
                front.iter().any(|point| away(&point.objectives) < 0.35),
                "{algorithm}: nothing near {direction:?}"
            );
        }
    }
}
