//! Unusual sizes, budgets and problems, and ranks that fail.

use std::sync::atomic::{AtomicU64, Ordering};

use femoea_solver::{Algorithm, Bounds, Error, Improve, Objective, Problem, Settings, solve};

use crate::support::{BOTH, assert_is_front, market, settings};

/// A problem on the unit square that counts its evaluations.
struct Square<F> {
    evaluate: F,
    evaluations: AtomicU64,
}

/// `evaluate` takes the point and the number of evaluations so far, and gives both objectives and
/// the violation.
fn square<F: Fn(f64, f64, u64) -> [f64; 3] + Sync>(evaluate: F) -> Square<F> {
    Square {
        evaluate,
        evaluations: AtomicU64::new(0),
    }
}

impl<F: Fn(f64, f64, u64) -> [f64; 3] + Sync> Problem for Square<F> {
    fn bounds(&self) -> &[Bounds] {
        const { &[Bounds::new(0.0, 1.0); 2] }
    }

    fn objectives(&self) -> usize {
        2
    }

    fn evaluate(&self, point: &[f64], objectives: &mut [f64]) -> f64 {
        let values = (self.evaluate)(
            point[0],
            point[1],
            self.evaluations.fetch_add(1, Ordering::Relaxed),
        );
        objectives.copy_from_slice(&values[..2]);
        values[2]
    }

    fn objective(&self, index: usize) -> Objective {
        Objective {
            name: ["=cost", "a \"b\", c"][index].into(),
            maximised: index == 1,
        }
    }
}

#[test]
fn any_number_of_ranks_up_to_the_number_of_points_works() {
    let market = market("q25-r5-k2");
    for algorithm in BOTH {
        for (points, ranks) in [(2, 1), (2, 2), (3, 3), (13, 5), (13, 13), (50, 33)] {
            assert_is_front(
                &market,
                &solve(&market, &settings(algorithm, points, 1), ranks)
                    .unwrap()
                    .front,
                points,
            );
        }
    }
}

#[test]
fn a_budget_is_used_and_never_exceeded() {
    for (algorithm, ranks, budget) in BOTH.into_iter().flat_map(|algorithm| {
        [
            (algorithm, 1, 25_000),
            (algorithm, 3, 2400),
            (algorithm, 2, 400_000),
        ]
    }) {
        let problem = square(|x, y, _| [x, 1.0 - x + y, 0.0]);
        let mut settings = settings(algorithm, 100, 1);
        (settings.evaluations, settings.tolerance) = (Some(budget), 0.0);
        let reported = solve(&problem, &settings, ranks).unwrap().evaluations;
        assert_eq!(reported, problem.evaluations.into_inner());
        assert!(
            reported <= budget && (reported > budget * 8 / 10 || budget < 10_000),
            "{algorithm}: {reported} of {budget}"
        );
    }
}

#[test]
fn an_objective_that_is_not_a_number_never_enters_a_front() {
    let problem = square(|x, y, _| match (x * 10.0) as u8 {
        2 => [f64::NAN, -5.0, 0.0],
        5 => [-5.0, f64::NAN, 0.0],
        7 => [f64::NEG_INFINITY, 0.0, 0.0],
        _ => [x, 1.0 - x + y, 0.0],
    });
    for algorithm in BOTH {
        let front = solve(&problem, &settings(algorithm, 40, 1), 2)
            .unwrap()
            .front;
        assert_is_front(&problem, &front, 40);
        assert!(
            front
                .iter()
                .all(|point| point.objectives.iter().all(|value| *value >= 0.0))
        );
    }
}

#[test]
fn less_violation_wins_and_so_leads_to_a_tiny_feasible_set() {
    let problem = square(|x, y, _| [x, -x, ((x - 0.9).hypot(y - 0.9) - 1e-3).max(0.0)]);
    for algorithm in BOTH {
        assert_is_front(
            &problem,
            &solve(&problem, &settings(algorithm, 20, 1), 2)
                .unwrap()
                .front,
            20,
        );
    }
}

#[test]
fn a_problem_without_a_feasible_point_is_an_error() {
    for algorithm in BOTH {
        let result = solve(
            &square(|x, y, _| [x, y, 1.0]),
            &settings(algorithm, 10, 1),
            3,
        );
        assert!(matches!(result, Err(Error::NoFeasiblePoint)));
    }
}

#[test]
fn a_front_that_no_longer_changes_stops_the_run() {
    let problem = square(|x, y, _| [x + y, x + 2.0 * y, 0.0]);
    let solution = solve(&problem, &settings(Algorithm::Femoea, 20, 1), 3).unwrap();
    assert!(
        (3..10).contains(&solution.iterations),
        "{}",
        solution.iterations
    );
    assert_eq!(solution.front[0].objectives, [0.0, 0.0]);
}

#[test]
fn compose_pareto_fills_a_short_front_with_the_next_best() {
    let problem = square(|x, y, _| {
        [
            (x - 0.3).hypot(y - 0.4),
            2.0 * (x - 0.3).hypot(y - 0.4),
            0.0,
        ]
    });
    let front = solve(&problem, &settings(Algorithm::Femoea, 20, 1), 3)
        .unwrap()
        .front;
    assert!(front.len() == 20 && front[19].objectives[0] < 0.01);
    assert!(
        front
            .windows(2)
            .all(|pair| pair[0].objectives < pair[1].objectives)
    );
    assert_is_front(
        &problem,
        &solve(&problem, &Settings::new(20), 3).unwrap().front,
        1,
    );
}

#[test]
fn a_rank_that_panics_ends_the_run_and_is_reported() {
    for (algorithm, moment) in BOTH
        .into_iter()
        .flat_map(|algorithm| [0, 500, 9000].map(|moment| (algorithm, moment)))
    {
        let problem = square(move |x, y, count| {
            if count == moment {
                panic!("planted")
            } else {
                [x, 1.0 - x + y, 0.0]
            }
        });
        let error = solve(&problem, &settings(algorithm, 50, 1), 5).unwrap_err();
        assert!(
            error.exit_code() == 1 && error.to_string().ends_with("failed: planted"),
            "{error}"
        );
    }
}

#[test]
fn gradients_cannot_be_asked_of_a_problem_without_them() {
    let mut settings = Settings::new(10);
    settings.improve = Some(Improve::Gradient);
    assert!(
        solve(&square(|x, y, _| [x, y, 0.0]), &settings, 1)
            .unwrap_err()
            .to_string()
            .contains("no gradients")
    );
}

#[test]
fn a_problems_own_names_stay_text_in_its_csv() {
    let problem = square(|x, y, _| [x, 1.0 - x + y, 0.0]);
    let text = solve(&problem, &Settings::new(2), 1)
        .unwrap()
        .to_csv(&problem);
    assert_eq!(
        text,
        "x1,x2,'=cost,\"a \"\"b\"\", c\"\n0.0,0.0,0.0,-1.0\n1.0,0.0,1.0,0.0\n"
    );
}
