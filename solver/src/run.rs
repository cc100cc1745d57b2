//! One run of any algorithm, on any transport.

use femoea_probe::Probe;

use crate::comm::{Communicator, Network, number, threads, word};
use crate::lists::{List, PlainList, Rows, Shape, SortedList};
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
    Ok(solution.expect("rank 0 has the solution").into())
}

/// The finished front, as the algorithm holds it.
pub(crate) enum Found {
    Solution(Solution),
    Rows {
        rows: Rows,
        shape: Shape,
        evaluations: u64,
        iterations: u32,
    },
}

impl Found {
    fn is_empty(&self) -> bool {
        match self {
            Self::Solution(solution) => solution.front.is_empty(),
            Self::Rows { rows, .. } => rows.is_empty(),
        }
    }
}

/// Two allocations a point, which belong to the writing of the front and not to T.
impl From<Found> for Solution {
    fn from(found: Found) -> Self {
        match found {
            Found::Solution(solution) => solution,
            Found::Rows {
                rows,
                shape,
                evaluations,
                iterations,
            } => {
                let point = |row: &[f64]| Point {
                    variables: row[shape.variable_columns()].into(),
                    objectives: row[..shape.objectives].into(),
                };
                let front = rows.iter().map(point).collect();
                Self {
                    front,
                    evaluations,
                    iterations,
                }
            }
        }
    }
}

/// This rank's part of a run whose settings were checked. Rank 0 gets the solution.
pub(crate) fn solve_on(
    transport: &dyn Communicator,
    problem: &dyn Problem,
    settings: &Settings,
    probe: &Probe,
) -> Result<Option<Found>, Error> {
    let solve = |problem: &dyn Problem| run_algorithm(transport, problem, settings, probe);
    let solution = match problem.as_command() {
        Some(command) => command.with_evaluator(transport.rank(), solve)?,
        None => solve(problem),
    };
    match solution {
        Some(solution) if solution.is_empty() => Err(Error::NoFeasiblePoint),
        solution => Ok(solution),
    }
}

fn run_algorithm(
    transport: &dyn Communicator,
    problem: &dyn Problem,
    settings: &Settings,
    probe: &Probe,
) -> Option<Found> {
    let _region = probe.region("run");
    let Settings {
        points,
        seed,
        evaluations,
        ..
    } = *settings;
    let mut network = Network::new(transport, probe);
    match (settings.algorithm, settings.lists) {
        (Algorithm::Nsga2, _) => Some(Found::Solution(rivals::nsga2(
            problem,
            points,
            seed,
            evaluations,
            probe,
        ))),
        (Algorithm::Spea2, _) => Some(Found::Solution(rivals::spea2(
            problem,
            points,
            seed,
            evaluations,
            probe,
        ))),
        (Algorithm::Moead, _) => Some(Found::Solution(rivals::moead(
            problem,
            points,
            seed,
            evaluations,
            probe,
        ))),
        (_, Lists::Sorted) => femoea::<SortedList>(&mut network, problem, settings),
        (_, Lists::Plain) => femoea::<PlainList>(&mut network, problem, settings),
    }
}

fn femoea<L: List>(
    network: &mut Network,
    problem: &dyn Problem,
    settings: &Settings,
) -> Option<Found> {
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
    Some(Found::Rows {
        rows,
        shape: search.shape,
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
