//! FEMOEA with a selection that has no root, and a front that does not depend on the ranks.
//!
//! The external list is not copied to every rank but cut into ranges of the first objective, one
//! for each. Its members fill in and stretch the front. The population does the exploring: each of
//! its individuals hops between local optima on its own, so that a large piece of the front cannot
//! crowd out the search for a small one.
//!
//! Every individual draws from its own random stream, named by its place in the whole list, and
//! every sum over ranks is in integers. No result can therefore depend on who computed it.

mod cells;
mod external;
mod outline;
mod plan;
mod population;
mod select;

use external::External;
use outline::Outline;
use plan::Plan;
use population::Population;
use select::Selection;

use crate::comm::Network;
use crate::lists::{List, Rows};
use crate::search::{Improver, Search};
use crate::{Improve, Settings};

/// Returns the front on rank 0, and on every rank the number of levels that were run.
pub(crate) fn run<L: List>(
    network: &mut Network,
    search: &mut Search,
    settings: &Settings,
    method: Improve,
) -> (Rows, u32) {
    let (probe, shape) = (network.probe, search.shape);
    let plan = Plan::new(settings, method, shape.variables);
    let mut improver = Improver::new(method, shape);
    let mut population = Population::new(&plan, network, shape);
    let mut external = External::new(shape);
    let mut selection = Selection::<L>::new(shape, settings.points);
    let mut outline = Outline::new(shape);
    let mut candidates = Rows::new(shape);
    let step = |name, work: &mut dyn FnMut()| {
        let _region = probe.region(name);
        work();
    };

    step("init_individuals_lists", &mut || {
        population.init(search, &plan, &mut candidates);
        selection.update(&external, &mut candidates);
        selection.select(network, &outline, &mut external);
    });
    for level in plan.levels() {
        step("improve_external", &mut || {
            external.improve(network, search, &mut improver, level, &mut candidates)
        });
        step("create_new_individuals", &mut || {
            external.create(search, level, &mut candidates);
            population.create(search, level);
        });
        step("improve_population", &mut || {
            population.improve(search, &mut improver, level)
        });
        step("select_population", &mut || {
            outline.share(network, &external);
            population.select(&outline, level, &mut candidates);
        });
        step("update_external_list", &mut || {
            selection.update(&external, &mut candidates)
        });
        step("select_external", &mut || {
            selection.select(network, &outline, &mut external)
        });
    }
    let _region = probe.region("compose_pareto");
    (external.compose_pareto(network), plan.levels)
}
