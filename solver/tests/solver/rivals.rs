//! NSGA-II, SPEA2 and MOEA/D against published hypervolumes and known fronts.

use std::sync::atomic::{AtomicU64, Ordering};

use femoea_solver::Algorithm::{self, Moead, Nsga2, Spea2};
use femoea_solver::{Bounds, Error, Problem, Settings, Solution, standard};

const RIVALS: [Algorithm; 3] = [Nsga2, Spea2, Moead];

fn run(
    rival: Algorithm,
    problem: &dyn Problem,
    points: usize,
    seed: u64,
    budget: Option<u64>,
) -> Result<Solution, Error> {
    let mut settings = Settings::new(points);
    (settings.algorithm, settings.seed, settings.evaluations) = (rival, seed, budget);
    femoea_solver::solve(problem, &settings, 1)
}

fn solve(rival: Algorithm, name: &str, seed: u64) -> Solution {
    run(rival, &*standard::by_name(name).unwrap(), 100, seed, None).unwrap()
}

fn hypervolume(solution: &Solution, reference: [f64; 2]) -> f64 {
    let inside = solution
        .front
        .iter()
        .map(|point| &point.objectives)
        .filter(|f| f[0] < reference[0] && f[1] < reference[1]);
    inside
        .fold((0.0, reference[1]), |(area, ceiling), f| {
            (area + (reference[0] - f[0]) * (ceiling - f[1]), f[1])
        })
        .0
}

/// With 100 points and 25,000 evaluations.
fn median_hypervolume(rival: Algorithm, name: &str, reference: [f64; 2], seeds: u64) -> f64 {
    let mut all: Vec<f64> = (1..=seeds)
        .map(|seed| hypervolume(&solve(rival, name, seed), reference))
        .collect();
    all.sort_by(f64::total_cmp);
    all[all.len() / 2]
}

/// A problem on the unit cube that counts its evaluations.
struct Custom<const N: usize> {
    function: fn(&[f64]) -> ([f64; N], f64),
    calls: AtomicU64,
}

fn custom<const N: usize>(function: fn(&[f64]) -> ([f64; N], f64)) -> Custom<N> {
    Custom {
        function,
        calls: AtomicU64::new(0),
    }
}

impl<const N: usize> Problem for Custom<N> {
    fn bounds(&self) -> &[Bounds] {
        const { &[Bounds::new(0.0, 1.0); 4] }
    }

    fn objectives(&self) -> usize {
        N
    }

    fn evaluate(&self, point: &[f64], objectives: &mut [f64]) -> f64 {
        assert!(point.iter().all(|value| (0.0..=1.0).contains(value)));
        self.calls.fetch_add(1, Ordering::Relaxed);
        let (values, violation) = (self.function)(point);
        objectives.copy_from_slice(&values);
        violation
    }
}

#[test]
fn the_rivals_reach_the_published_hypervolumes() {
    let targets: [(Algorithm, &str, f64); 5] = [
        (Nsga2, "zdt1", 0.8695),
        (Nsga2, "zdt2", 0.536),
        (Nsga2, "zdt3", 1.327),
        (Spea2, "zdt1", 0.870),
        (Moead, "zdt1", 0.868),
    ];
    for (rival, name, target) in targets {
        let found = median_hypervolume(rival, name, [1.1, 1.1], 11);
        assert!(found >= target, "{name}: {found} is under {target}");
    }
}

#[test]
fn the_rivals_approach_every_known_front() {
    // The whole fronts' hypervolumes: closed forms, and a dense reference set for Kursawe's.
    let constr = 10.0 * 11.0 / 18.0 + 2.5 - 7.0 * (12.0_f64 / 7.0).ln() - 1.5_f64.ln();
    let fronts = [
        ("zdt2", [1.1, 1.1], 0.21 + 1.0 / 3.0),
        ("zdt4", [1.1, 1.1], 0.21 + 2.0 / 3.0),
        ("zdt6", [1.0, 1.0], (1.0 - 0.280_775_f64.powi(3)) / 3.0),
        ("kursawe", [-14.0, 1.0], 37.3),
        ("constr", [1.0, 10.0], constr),
    ];
    for rival in RIVALS {
        for (name, reference, whole) in fronts {
            let share = median_hypervolume(rival, name, reference, 3) / whole;
            assert!((0.95..1.0).contains(&share), "{rival} on {name}: {share}");
        }
    }
}

#[test]
fn three_objectives_cover_the_sphere_of_dtlz2() {
    for rival in RIVALS {
        let front = solve(rival, "dtlz2", 1).front;
        let radii = front
            .iter()
            .map(|point| point.objectives.iter().map(|f| f * f).sum::<f64>().sqrt());
        assert!(
            front.len() > 85 && radii.sum::<f64>() < 1.02 * front.len() as f64,
            "{rival}"
        );
        for objective in 0..3 {
            assert!(
                front.iter().any(|point| point.objectives[objective] > 0.95),
                "{rival}"
            );
        }
    }
}

#[test]
fn any_size_and_budget_is_spent_exactly_on_a_non_dominated_front() {
    for rival in RIVALS {
        for (points, budget) in [(2, 7), (3, 100), (7, 8), (33, 1000), (50, 50)] {
            let problem = custom(|x| {
                (
                    [x[0], x[1], x[2], 2.0 - x[0] - x[1] + x[3], 1.0 - x[2]],
                    0.0,
                )
            });
            let solution = run(rival, &problem, points, 1, Some(budget)).unwrap();
            assert_eq!(
                [solution.evaluations, problem.calls.into_inner()],
                [budget; 2],
                "{rival}"
            );
            assert!(solution.front.len() <= points);
            for (at, point) in solution.front.iter().enumerate() {
                let covers = |other: &femoea_solver::Point| {
                    other
                        .objectives
                        .iter()
                        .zip(&point.objectives)
                        .all(|(a, b)| a <= b)
                };
                assert_eq!(solution.front.iter().position(covers), Some(at), "{rival}");
            }
            assert!(
                solution
                    .front
                    .is_sorted_by(|a, b| a.objectives < b.objectives)
            );
        }
    }
}

#[test]
fn a_seed_decides_the_front() {
    for rival in RIVALS {
        assert_eq!(
            solve(rival, "constr", 7),
            solve(rival, "constr", 7),
            "{rival}"
        );
        assert_ne!(
            solve(rival, "constr", 7),
            solve(rival, "constr", 8),
            "{rival}"
        );
    }
}

#[test]
fn violations_lead_to_a_feasible_region_that_sampling_would_miss() {
    let problem = custom(|x| {
        (
            [x[0], 1.0 - x[0]],
            x[1..]
                .iter()
                .map(|x| ((x - 0.7).abs() - 0.005).max(0.0))
                .sum(),
        )
    });
    for rival in RIVALS {
        let front = run(rival, &problem, 40, 1, None).unwrap().front;
        assert!(front.len() > 30, "{rival}");
        assert!(
            front
                .iter()
                .all(|point| (problem.function)(&point.variables).1 == 0.0),
            "{rival}"
        );
    }
}

#[test]
fn infeasible_and_undefined_points_are_never_returned() {
    let holed = custom(|x| {
        (
            [
                if x[0] < 0.2 { f64::NAN } else { x[0] },
                if x[0] > 0.8 { f64::NAN } else { -x[0] },
            ],
            0.0,
        )
    });
    for rival in RIVALS {
        let front = run(rival, &holed, 20, 1, None).unwrap().front;
        assert!(
            front.len() > 15
                && front
                    .iter()
                    .all(|point| (0.2..=0.8).contains(&point.variables[0])),
            "{rival}"
        );
        let hopeless = custom(|x| ([x[0], x[1]], 1.0));
        assert!(matches!(
            run(rival, &hopeless, 20, 1, None),
            Err(Error::NoFeasiblePoint)
        ));
    }
}

#[test]
fn the_units_of_an_objective_do_not_matter() {
    let plain = custom(|x| ([x[0], 1.0 - x[0].sqrt() + x[1]], 0.0));
    let scaled = custom(|x| ([x[0], 1024.0 * (1.0 - x[0].sqrt() + x[1])], 0.0));
    for rival in RIVALS {
        let [a, b] = [&plain, &scaled].map(|problem| {
            let front = run(rival, problem, 30, 1, None).unwrap().front;
            front
                .into_iter()
                .map(|point| point.variables)
                .collect::<Vec<_>>()
        });
        assert_eq!(a, b, "{rival}");
    }
}
