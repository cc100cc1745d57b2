//! FEMOEA-Paral, the paper's Algorithm 1. On one rank it is the sequential FEMOEA.

mod compose_pareto;
mod create_new_individuals;
mod delta;
mod improve_individuals;
mod init_individuals_lists;
mod select_individuals;
mod termination;
mod tree;

use delta::Delta;
use termination::Termination;

use crate::comm::Network;
use crate::lists::{List, Rows};
use crate::random::Random;
use crate::search::{Improver, Search};
use crate::share::Shares;
use crate::{Improve, Settings};

/// Returns the front on rank 0, and on every rank the number of levels that were run.
pub(crate) fn run<L: List>(
    network: &mut Network,
    search: &mut Search,
    settings: &Settings,
    method: Improve,
) -> (Rows, u32) {
    let mut rank = Rank::<L>::new(network, search, settings, method);
    rank.init_individuals_lists();
    while !rank.termination_criteria_are_satisfied() {
        rank.create_new_individuals();
        rank.select_population();
        rank.improve_population();
        rank.update_external_list();
        rank.select_external();
        rank.improve_external();
    }
    (rank.compose_pareto(), rank.level)
}

/// What one processor holds.
struct Rank<'a, 'p, L> {
    network: &'a Network<'a>,
    search: &'a mut Search<'p>,
    improver: Improver,
    /// The evaluations for one call of the improver.
    allowance: usize,
    random: Random,
    /// M.
    points: usize,
    /// M′ of each rank.
    shares: Shares,
    /// t, the levels begun so far.
    level: u32,
    /// R_t.
    radius: f64,
    termination: Termination<L>,

    /// The local_population_list.
    population: L,
    /// The local_external_list.
    external: L,
    /// The auxiliary_external_list. Rank 0 decides it, and every rank keeps the copy that it was
    /// last sent, so that messages can name its members instead of carrying them.
    auxiliary: Rows,

    /// Individuals on their way into a list or a message.
    batch: Rows,
    /// Indeterminate points on their way into the external list.
    offers: Rows,
    delta: Delta,
}

impl<'a, 'p, L: List> Rank<'a, 'p, L> {
    fn new(
        network: &'a Network,
        search: &'a mut Search<'p>,
        settings: &Settings,
        method: Improve,
    ) -> Self {
        let shape = search.shape;
        if let Some(budget) = settings.evaluations {
            search.limit = budget / network.ranks as u64;
        }
        Self {
            network,
            search,
            improver: Improver::new(method, shape),
            allowance: settings.allowance(
                method,
                shape.variables,
                improve_individuals::EVALUATIONS,
            ),
            random: Random::stream(settings.seed, [network.rank as u64]),
            points: settings.points,
            shares: Shares::new(settings.points, network.ranks),
            level: 0,
            radius: 1.0,
            termination: Termination::new(settings, shape),
            population: L::new(shape),
            external: L::new(shape),
            auxiliary: Rows::new(shape),
            batch: Rows::new(shape),
            offers: Rows::new(shape),
            delta: Delta::default(),
        }
    }

    fn is_root(&self) -> bool {
        self.network.rank == 0
    }
}
