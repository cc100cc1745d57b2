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
    let _region = probe.region("run");
    let Settings {
        points,
        seed,
        evaluations,
        ..
    } = *settings;
    let mut network = Network::new(transport, probe);
    let solution = match (settings.algorithm, settings.lists) {
        (Algorithm::Nsga2, _) => Some(rivals::nsga2(problem, points, seed, evaluations, probe)),
        (Algorithm::Spea2, _) => Some(rivals::spea2(problem, points, seed, evaluations, probe)),
        (Algorithm::Moead, _) => Some(rivals::moead(problem, points, seed, evaluations, probe)),
        (_, Lists::Sorted) => femoea::<SortedList>(&mut network, problem, settings),
        (_, Lists::Plain) => femoea::<PlainList>(&mut network, problem, settings),
    };
    match solution {
        Some(solution) if solution.front.is_empty() => Err(Error::NoFeasiblePoint),
        solution => Ok(solution),
    }
}

fn femoea<L: List>(
    network: &mut Network,
    problem: &dyn Problem,
    settings: &Settings,
) -> Option<Solution> {
    let mut search = Search::new(problem);
    let run = if settings.algorithm == Algorithm::Femoea {
        paper::run::<L>
    } else {
        balanced::run::<L>
    };
    let (rows, iterations) = run(network, &mut search, settings, settings.method(problem));
    if network.rank > 0 {
        network.send(0, &[word(search.evaluations)]);
        return None;
    }
    let mut message = Vec::new();
    let of_rank = |rank| {
        network.receive(rank, &mut message);
        number(message[0])
    };
    let evaluations = search.evaluations + (1..network.ranks).map(of_rank).sum::<u64>();
    let shape = search.shape;
    let point = |row: &[f64]| Point {
        variables: row[shape.variable_columns()].into(),
        objectives: row[..shape.objectives].into(),
    };
    Some(Solution {
        front: rows.iter().map(point).collect(),
        evaluations,
        iterations,
    })
}
