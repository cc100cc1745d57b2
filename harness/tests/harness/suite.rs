//! The benchmark's test problems against independent answers, and the default solver on some.

#[path = "../../benches/fronts/suite/mod.rs"]
mod problems;

use std::f64::consts::PI;

use femoea_analysis::optimiser::front::Points;
use femoea_analysis::optimiser::indicators::hypervolume;
use femoea_solver::{Problem, Settings, Source, solve};
use problems::TestProblem;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::json;

use crate::support::{Scratch, in_crate};

fn all() -> impl Iterator<Item = TestProblem> {
    let pairs = problems::with_two_and_three_objectives()
        .into_iter()
        .flatten();
    problems::development()
        .into_iter()
        .chain(problems::held_out())
        .chain(pairs)
}

fn values(problem: &dyn Problem, point: &[f64]) -> Vec<f64> {
    let mut values = vec![0.0; problem.objectives()];
    let violation = problem.evaluate(point, &mut values);
    values.push(violation);
    values
}

#[test]
fn they_have_the_values_that_pymoo_computes() {
    let Some(python) = femoea_testkit::python() else {
        return;
    };
    let (scratch, mut random) = (Scratch::new(), Xoshiro256PlusPlus::seed_from_u64(1));
    for problem in all().filter(|it| !it.name.starts_with("uf")) {
        let (name, bounds, objectives) = (&problem.name, problem.bounds(), problem.objectives());
        let script = in_crate("examples/command-problem/evaluate.py");
        let mut command = vec![json!(python), json!(script), json!(name)];
        if name.starts_with("dtlz") || name.starts_with("wfg") {
            command.extend(
                [
                    format!("n_var={}", bounds.len()),
                    format!("n_obj={objectives}"),
                ]
                .map(|it| json!(it)),
            );
        }
        let constraints = match name.as_str() {
            "osy" => 6,
            "welded_beam" => 4,
            "tnk" => 2,
            other => u8::from(other == "truss2d"),
        };
        let file = format!(
            "command = {}\nbounds = {:?}\nobjectives = {:?}\nconstraints = {constraints}",
            json!(command),
            Vec::from_iter(bounds.iter().map(|it| [it.lower, it.upper])),
            &["a", "b", "c"][..objectives]
        );
        scratch.write("pymoo.toml", file);
        let pymoo = Source::load("pymoo.toml", &scratch.path("")).unwrap();
        for _ in 0..10 {
            let point = Vec::from_iter(
                bounds
                    .iter()
                    .map(|it| random.random_range(it.lower..it.upper)),
            );
            let (ours, theirs) = (
                values(&problem, &point),
                values(pymoo.problem(), &problem.original(&point)),
            );
            let agree = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-6 * b.abs().max(1e-3);
            assert!(
                ours.iter().zip(&theirs).all(agree),
                "{name}: {ours:?}, {theirs:?}"
            );
        }
    }
}

#[test]
fn the_efficient_sets_of_uf_lie_on_their_fronts() {
    for problem in all().filter(|it| it.name.starts_with("uf")) {
        let (name, count) = (problem.name.as_str(), problem.bounds().len());
        for (first, second) in [(0.1_f64, 0.3), (0.8, 0.6)] {
            let efficient = |index: usize| {
                let (j, n) = (index as f64, count as f64);
                let angle = 6.0 * PI * first + j * PI / n;
                match (name, index) {
                    (_, 1) => first,
                    ("uf8" | "uf9", 2) => second,
                    ("uf8" | "uf9", _) => 2.0 * second * (2.0 * PI * first + j * PI / n).sin(),
                    ("uf3", _) => first.powf(0.5 + 1.5 * (j - 2.0) / (n - 2.0)),
                    ("uf2", _) => {
                        let wave = if index % 2 == 1 {
                            angle.cos()
                        } else {
                            angle.sin()
                        };
                        (0.3 * first * first * (4.0 * angle).cos() + 0.6 * first) * wave
                    }
                    _ => angle.sin(),
                }
            };
            let f = values(&problem, &Vec::from_iter((1..=count).map(efficient)));
            let one = match name {
                "uf4" => f[0] * f[0] + f[1],
                "uf7" | "uf9" => f.iter().sum(),
                "uf8" => f.iter().map(|it| it * it).sum(),
                _ => f[0].sqrt() + f[1],
            };
            assert!((one - 1.0).abs() < 1e-9, "{name}: {f:?}");
        }
    }
}

#[test]
fn the_default_solver_gets_past_local_fronts_at_25_000_evaluations() {
    // The true fronts' hypervolumes, and the share that is left to a front of 100 points.
    for (name, best, share) in [
        ("zdt1", 0.21 + 2.0 / 3.0, 0.99),
        ("zdt4", 0.21 + 2.0 / 3.0, 0.99),
        ("dtlz1", 1.331 - 1.0 / 6.0, 0.95),
        ("dtlz2", 1.331 - PI / 6.0, 0.93),
    ] {
        let problem = all().find(|it| it.name == name).unwrap();
        let mut settings = Settings::new(100);
        settings.evaluations = Some(25_000);
        let mut points = Points::new(problem.objectives());
        for point in solve(&problem, &settings, 1).unwrap().front {
            points.push(&problem.normalised(&point.objectives));
        }
        let found = hypervolume(&points, &vec![1.1; problem.objectives()]) / best;
        assert!((share..1.0).contains(&found), "{name}: {found}");
    }
}
