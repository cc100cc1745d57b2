//! SPEA2, of Zitzler, Laumanns and Thiele. Density is taken from the nearest neighbour (k = 1).

use std::cmp::Reverse;

use femoea_probe::Probe;

use super::breeder::Breeder;
use super::member::{Member, keep};
use super::neighbours::Neighbours;
use super::{ranking, strength};
use crate::{Problem, Solution};

/// Runs SPEA2, with an archive as large as the population. The [module](super) describes the
/// arguments.
pub(crate) fn spea2(
    problem: &dyn Problem,
    points: usize,
    seed: u64,
    evaluations: Option<u64>,
    probe: &Probe,
) -> Solution {
    let mut breeder = Breeder::new(problem, points, seed, evaluations);
    let mut archive = {
        let _region = probe.region("init_individuals_lists");
        breeder.first_generation()
    };
    loop {
        archive = {
            let _region = probe.region("select_external");
            select(archive, points)
        };
        if breeder.affordable() == 0 {
            break;
        }
        let _region = probe.region("create_new_individuals");
        let children = breeder.next_generation(&archive, |a, b| a < b);
        archive.extend(children);
    }
    let _region = probe.region("compose_pareto");
    breeder.finish(archive)
}

/// The next archive, fittest first. Infeasible members follow the feasible, by their violation.
fn select(members: Vec<Member>, points: usize) -> Vec<Member> {
    let (feasible, mut infeasible): (Vec<_>, Vec<_>) =
        members.into_iter().partition(Member::is_feasible);
    let fronts = ranking::front_indices(&feasible);
    let best: Vec<usize> = (0..feasible.len())
        .filter(|&index| fronts[index] == 0)
        .collect();
    let mut archive = if best.len() >= points {
        // Every survivor has a raw fitness of zero, so strengths are not needed.
        let best = keep(feasible, &best);
        let mut neighbours = neighbours(&best);
        let mut survivors = neighbours.truncate(points);
        survivors.sort_by_cached_key(|&index| sparsest_first(&neighbours, index));
        keep(best, &survivors)
    } else {
        let (raw, neighbours) = (strength::raw_fitness(&feasible), neighbours(&feasible));
        let mut order: Vec<usize> = (0..feasible.len()).collect();
        order.sort_by_cached_key(|&index| (raw[index], sparsest_first(&neighbours, index)));
        keep(feasible, &order)
    };
    infeasible.sort_by(Member::order);
    archive.extend(infeasible);
    archive.truncate(points);
    archive
}

fn neighbours(members: &[Member]) -> Neighbours {
    Neighbours::new(
        &members
            .iter()
            .map(|member| &member.objectives[..])
            .collect::<Vec<_>>(),
    )
}

/// Sorts as the density 1 / (σ + 2) does.
fn sparsest_first(neighbours: &Neighbours, index: usize) -> Reverse<u64> {
    let [(squared, _)] = neighbours.nearest(index);
    Reverse(squared.to_bits())
}
