//! One run of any algorithm, on any transport.

use femoea_probe::Probe;

use crate::comm::{Communicator, Network, number, threads, word};
use crate::lists::{List, PlainList, SortedList};
use crate::search::Search;
use crate::{Algorithm, Error, Lists, Point, Problem, Settings, Solution, balanced, paper, rivals};

/// Solves a problem on `ranks` threads.
///
/// The same settings and ranks give the same front on every machine, and the same as on MPI. If the
/// problem panics on one rank, the others are ended and the result is [`Error::RankFailed`].
pub fn solve(problem: &dyn Problem, settings: &Settings, ranks: usize) -> Result<Solution, Error> {
    settings.check(problem, ranks)?;
    let solution = threads::run(ranks, |transport| {
        solve_on(transport, problem, settings, &Probe::disabled())
    })?;
    Ok(solution.expect("rank 0 has the solution"))
}

/// This rank's part of a run whose settings were checked. Rank 0 gets the solution.
pub(crate) fn solve_on(
    transport: &dyn Communicator,
    problem: &dyn Problem,
    settings: &Settings,
    probe: &Probe,
) -> Result<Option<Solution>, Error> {
    let solve = |problem: &dyn Problem| run_algorithm(transport, problem, settings, probe);
    let solution = match problem.as_command() {
        Some(command) => command.with_evaluator(transport.rank(), solve)?,
        None => solve(problem),
    };
    match solution {
        Some(solution) if solution.front.is_empty() => Err(Error::NoFeasiblePoint),
        solution => Ok(solution),
    }
}

fn run_algorithm(
    transport: &dyn Communicator,
    problem: &dyn Problem,
    settings: &Settings,
    probe: &Probe,
) -> Option<Solution> {
    let _region = probe.region("run");
    let Settings {
        points,
        seed,
        evaluations,
        ..
    } = *settings;
    let mut network = Network::new(transport, probe);
    match (settings.algorithm, settings.lists) {
        (Algorithm::Nsga2, _) => Some(rivals::nsga2(problem, points, seed, evaluations, probe)),
        (Algorithm::Spea2, _) => Some(rivals::spea2(problem, points, seed, evaluations, probe)),
        (Algorithm::Moead, _) => Some(rivals::moead(problem, points, seed, evaluations, probe)),
        (_, Lists::Sorted) => femoea::<SortedList>(&mut network, problem, settings),
        (_, Lists::Plain) => femoea::<PlainList>(&mut network, problem, settings),
    }
}

fn femoea<L: List>(
    network: &mut Network,
    problem: &dyn Problem,
    settings: &Settings,
) -> Option<Solution> {
    let mut search = Search::new(problem);
    let method = settings.method(problem);
    let (rows, iterations) = if settings.algorithm == Algorithm::Femoea {
        let result = paper::run::<L>(network, &mut search, settings, method);
        add_up_at_rank_zero(network, &mut search.evaluations);
        result
    } else {
        balanced::run::<L>(network, &mut search, settings, method)
    };
    if network.rank > 0 {
        return None;
    }
    let shape = search.shape;
    let point = |row: &[f64]| Point {
        variables: row[shape.variable_columns()].into(),
        objectives: row[..shape.objectives].into(),
    };
    Some(Solution {
        front: rows.iter().map(point).collect(),
        evaluations: search.evaluations,
        iterations,
    })
}

fn add_up_at_rank_zero(network: &Network, count: &mut u64) {
    if network.rank > 0 {
        return network.send(0, &[word(*count)]);
    }
    let mut message = Vec::new();
    for rank in 1..network.ranks {
        network.receive(rank, &mut message);
        *count += number(message[0]);
    }
}
