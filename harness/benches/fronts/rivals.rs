//! The default solver against four rivals on the [suite](crate::suite), at one budget.

use std::path::Path;

use anyhow::{Context, Result};
use femoea_analysis::optimiser::front::Points;
use femoea_analysis::optimiser::indicators::hypervolume;
use femoea_solver::{Algorithm, Error, Problem, Settings, solve};

use crate::suite::{self, TestProblem};
use crate::{median, pymoo};

const POINTS: usize = 100;
const EVALUATIONS: u64 = 25_000;
/// In each objective, where the true front spans 0 to 1.
const REFERENCE: f64 = 1.1;
/// `None` is pymoo.
const ENTRANTS: [(&str, Option<Algorithm>); 5] = [
    ("ours", Some(Algorithm::FemoeaBalanced)),
    ("NSGA-II", Some(Algorithm::Nsga2)),
    ("SPEA2", Some(Algorithm::Spea2)),
    ("MOEA/D", Some(Algorithm::Moead)),
    ("SMS-EMOA", None),
];

pub(crate) fn print(only: &str, seeds: u64, python: &Path, cache: &Path) -> Result<()> {
    let run = |problem: &TestProblem, algorithm: Option<Algorithm>, seed| {
        let mut settings = Settings::new(POINTS);
        (settings.seed, settings.evaluations) = (seed, Some(EVALUATIONS));
        let Some(algorithm) = algorithm else {
            let front = pymoo::sms_emoa(python, problem, &settings, cache);
            return front.with_context(|| format!("{}; see --python", python.display()));
        };
        settings.algorithm = algorithm;
        match solve(problem, &settings, 1) {
            Err(Error::NoFeasiblePoint) => Ok(Vec::new()),
            solution => Ok(Vec::from_iter(
                solution?.front.into_iter().map(|it| it.objectives),
            )),
        }
    };
    println!("median hypervolume of {seeds} runs, {POINTS} points, {EVALUATIONS} evaluations");
    for (half, problems) in [
        ("development", suite::development()),
        ("held out", suite::held_out()),
    ] {
        let names = ENTRANTS.map(|(name, _)| format!("{name:>10}"));
        println!("{half:14}{}  ours / best rival", names.concat());
        let mut ratios = Vec::new();
        for problem in problems.iter().filter(|it| it.name.contains(only)) {
            let mut medians = Vec::new();
            for (_, algorithm) in ENTRANTS {
                let of_seed = |seed| Ok(measure(problem, &run(problem, algorithm, seed)?));
                medians.push(median((1..=seeds).map(of_seed).collect::<Result<_>>()?));
            }
            let ratio = medians[0] / medians[1..].iter().copied().fold(0.0, f64::max);
            let cells = String::from_iter(medians.iter().map(|it| format!("{it:10.5}")));
            println!("  {:12}{cells}  {ratio:.4}", problem.name);
            ratios.push(ratio);
        }
        println!(
            "  at least as good on {} of {}; the least ratio is {:.4}",
            ratios.iter().filter(|&&ratio| ratio >= 1.0).count(),
            ratios.len(),
            ratios.iter().copied().fold(f64::NAN, f64::min)
        );
    }
    Ok(())
}

fn measure(problem: &TestProblem, front: &[Vec<f64>]) -> f64 {
    let mut points = Points::new(problem.objectives());
    front
        .iter()
        .for_each(|it| points.push(&problem.normalised(it)));
    hypervolume(&points, &vec![REFERENCE; problem.objectives()])
}
