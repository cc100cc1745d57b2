//! Times of default runs at M = 6400 on one core, each as a ratio. They are the thread's CPU time.

use anyhow::{Context, Result, ensure};
use femoea_solver::{Problem, Settings, Solution, solve};
use genoxide::prelude::{
    MultiObjectiveAlgorithm, Objective, PolynomialMutation, Real, Reals, Scores,
    SimulatedBinaryCrossover, SmsEmoa,
};
use rustix::time::{ClockId, clock_gettime};

use crate::{median, suite, truth};

const POINTS: usize = 6400;
const GENERATIONS: usize = 250;

fn timed<T>(work: impl FnOnce() -> Result<T>) -> Result<(f64, T)> {
    let now = || {
        let time = clock_gettime(ClockId::ThreadCPUTime);
        time.tv_sec as f64 + time.tv_nsec as f64 / 1e9
    };
    let start = now();
    let value = work()?;
    Ok((now() - start, value))
}

fn ours(problem: &dyn Problem, seed: u64) -> Result<(f64, Solution)> {
    let mut settings = Settings::new(POINTS);
    settings.seed = seed;
    timed(|| Ok(solve(problem, &settings, 1)?))
}

/// It calls the same objective and the same repair, with the operators of genoxide's own examples.
fn sms_emoa(problem: &dyn Problem, seed: u64) -> Result<Vec<[f64; 2]>> {
    let variables = Real::new(problem.bounds().iter().map(|it| it.lower..=it.upper))?;
    let mut algorithm = SmsEmoa::builder(variables, [Objective::Minimize; 2])
        .population_size(POINTS)
        .crossover(SimulatedBinaryCrossover::new(15.0)?)
        .mutate(PolynomialMutation::per_gene(1.0 / 3.0, 20.0)?)
        .seed(seed)
        .build()?;
    let score = |genome: &Reals| {
        let (mut point, mut objectives) = ([genome[0], genome[1], genome[2]], [0.0; 2]);
        problem.repair(&mut point);
        let violation = problem.evaluate(&point, &mut objectives);
        Scores::constrained(objectives, violation)
    };
    for _ in 0..GENERATIONS {
        let scores: Vec<_> = algorithm.ask().iter().map(score).collect();
        algorithm.tell(&scores)?;
    }
    let front = algorithm.front();
    let feasible = front
        .iter()
        .filter_map(|it| it.fitness().filter(Scores::is_feasible)?.values());
    Ok(feasible.collect())
}

pub(crate) fn against_genoxide(only: &str, seeds: u64) -> Result<()> {
    println!(
        "a default run against {GENERATIONS} generations of genoxide's SMS-EMOA, M = {POINTS}"
    );
    let mut ratios = Vec::new();
    for truth in truth::built_in(only)? {
        for seed in 1..=seeds {
            // Ours runs before and after, so that a drift in the core's speed is on both sides.
            let (before, solution) = ours(&truth.market, seed)?;
            let (theirs, front) = timed(|| sms_emoa(&truth.market, seed))?;
            let own = before.midpoint(ours(&truth.market, seed)?.0);
            println!(
                "  {:12}{own:.3} s against {theirs:4.1} s: {:3.0} times as fast; gap over limit {:.3} against {:.3}",
                truth.name,
                theirs / own,
                truth.gap_of(&solution, POINTS),
                truth.gap(&front, POINTS)
            );
            ratios.push(theirs / own);
        }
    }
    let least = ratios
        .iter()
        .copied()
        .reduce(f64::min)
        .context("no market has such a name")?;
    println!("  median {:.0} times, least {least:.0}", median(ratios));
    Ok(())
}

pub(crate) fn three_objectives_against_two(seeds: u64) -> Result<()> {
    println!("a default run with three objectives against two, M = {POINTS}, medians of {seeds}");
    for pair in suite::with_two_and_three_objectives() {
        let mut times = [Vec::new(), Vec::new()];
        for seed in 1..=seeds {
            for (problem, times) in pair.iter().zip(&mut times) {
                let (time, solution) = ours(problem, seed)?;
                ensure!(
                    solution.front.len() == POINTS,
                    "a front of {} is short",
                    problem.name
                );
                times.push(time);
            }
        }
        let [two, three] = times.map(median);
        println!(
            "  {:12}{three:.3} s against {two:.3} s: {:.1} times",
            pair[0].name,
            three / two
        );
    }
    Ok(())
}
