//! FEMOEA with a selection that has no root, and a front that does not depend on the ranks.
//!
//! Most runs start with an [evolution], which finds the front. Levels follow. In
//! them the members of the external list, of which each rank has a part, fill in and stretch the
//! front. The [explorers] hop between local optima, each on its own, so that a large piece of the
//! front cannot crowd out the search for a small one.
//!
//! Every individual draws from its own random stream, named by its place in the whole list, and
//! every sum over ranks is in integers. No result can therefore depend on who computed it.

mod evolution;
mod explorers;
mod external;
mod frame;
mod outline;
mod plan;
mod select;
mod thinning;

use explorers::Explorers;
use external::External;
use outline::Outline;
use plan::{Level, Plan};
use select::Selection;

use crate::comm::Network;
use crate::lists::{List, Rows};
use crate::search::{BatchImprover, Search};
use crate::{Improve, Settings};

/// Returns the front on rank 0, and on every rank the number of levels that were run. Rank 0's `search`
/// then counts the evaluations of all ranks.
pub(crate) fn run<L: List>(
    network: &mut Network,
    search: &mut Search,
    settings: &Settings,
    method: Improve,
) -> (Rows, u32) {
    let probe = network.probe;
    let mut plan = Plan::new(settings, method, search.shape);
    let mut rank = Rank::<L>::new(network, search, &mut plan, method);
    while let Some(level) = plan.explore(&rank.share_outline()) {
        rank.run_level(level);
    }
    for level in plan.settle() {
        rank.run_level(level);
    }
    let _region = probe.region("compose_pareto");
    let front = rank
        .external
        .compose_pareto(rank.network, &mut rank.search.evaluations);
    (front, plan.levels)
}

/// What one rank holds from level to level.
struct Rank<'r, 'n, 's, L> {
    network: &'r mut Network<'n>,
    search: &'r mut Search<'s>,
    improver: BatchImprover,
    explorers: Explorers,
    external: External,
    selection: Selection<L>,
    outline: Outline,
    candidates: Rows,
}

impl<'r, 'n, 's, L: List> Rank<'r, 'n, 's, L> {
    fn new(
        network: &'r mut Network<'n>,
        search: &'r mut Search<'s>,
        plan: &mut Plan,
        method: Improve,
    ) -> Self {
        let shape = search.shape;
        let (mut candidates, spent) = evolution::run(network, search, plan);
        if network.rank > 0 {
            candidates.clear();
        }
        let _region = network.probe.region("init_individuals_lists");
        let level = plan.start(spent);
        let mut rank = Self {
            explorers: Explorers::new(network, search, level, &mut candidates),
            network,
            search,
            improver: BatchImprover::new(method, shape),
            external: External::new(shape),
            selection: Selection::new(shape),
            outline: Outline::new(shape),
            candidates,
        };
        rank.selection
            .update(&mut rank.external, &mut rank.candidates);
        rank.selection
            .select(rank.network, &rank.outline, level, &mut rank.external);
        rank
    }

    fn share_outline(&mut self) -> outline::Progress {
        let _region = self.network.probe.region("check_termination");
        let (evaluations, arrivals) = (self.search.evaluations, self.explorers.arrivals);
        self.outline
            .share(self.network, &self.external, evaluations, arrivals)
    }

    fn run_level(&mut self, level: Level) {
        let Self {
            network,
            search,
            improver,
            explorers,
            external,
            selection,
            outline,
            candidates,
        } = self;
        let probe = network.probe;
        let step = |name, work: &mut dyn FnMut()| {
            let _region = probe.region(name);
            work();
        };
        step("improve_external", &mut || {
            external.improve(
                network,
                (search, improver),
                &outline.frame,
                level,
                candidates,
            )
        });
        step("create_new_individuals", &mut || {
            external.create(network, search, &outline.frame, level, candidates)
        });
        explorers.explore(network, (search, improver), outline, level, candidates);
        step("update_external_list", &mut || {
            selection.update(external, candidates)
        });
        step("select_external", &mut || {
            if level.hops == 0 {
                outline.share_borders(network, external);
            }
            selection.select(network, outline, level, external);
        });
    }
}
