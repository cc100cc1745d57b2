//! NSGA-II, of Deb, Pratap, Agarwal and Meyarivan.

use femoea_probe::Probe;

use super::breeder::Breeder;
use super::member::{Member, keep};
use super::ranking;
use crate::{Problem, Solution};

/// Runs NSGA-II. The [module](super) describes the arguments.
pub(crate) fn nsga2(
    problem: &dyn Problem,
    points: usize,
    seed: u64,
    evaluations: Option<u64>,
    probe: &Probe,
) -> Solution {
    let mut breeder = Breeder::new(problem, points, seed, evaluations);
    let mut population = {
        let _region = probe.region("init_individuals_lists");
        breeder.first_generation()
    };
    loop {
        let crowding;
        (population, crowding) = {
            let _region = probe.region("select_population");
            select(population, points)
        };
        if breeder.affordable() == 0 {
            break;
        }
        let _region = probe.region("create_new_individuals");
        // The tournament of the authors' own code, which asks for domination and not for a lower
        // front.
        let children = breeder.next_generation(&population, |a, b| {
            population[a].dominates(&population[b])
                || (!population[b].dominates(&population[a]) && crowding[a] > crowding[b])
        });
        population.extend(children);
    }
    let _region = probe.region("compose_pareto");
    breeder.finish(population)
}

/// The best `points` members by front and then by crowding distance, with those distances.
fn select(members: Vec<Member>, points: usize) -> (Vec<Member>, Vec<f64>) {
    let fronts = ranking::front_indices(&members);
    let mut order: Vec<usize> = (0..members.len()).collect();
    order.sort_by_key(|&index| fronts[index]);
    let mut crowding = vec![0.0; members.len()];
    let mut placed = 0;
    for front in order.chunk_by_mut(|&a, &b| fronts[a] == fronts[b]) {
        ranking::crowd(&members, front, &mut crowding);
        placed += front.len();
        if placed >= points {
            front.sort_by(|&a, &b| crowding[b].total_cmp(&crowding[a]));
            break;
        }
    }
    order.truncate(points);
    (
        keep(members, &order),
        order.iter().map(|&index| crowding[index]).collect(),
    )
}
