//! MOEA/D, of Zhang and Li, with Tchebycheff subproblems on scaled objectives.

use femoea_probe::Probe;
use rand::RngExt;
use rand::seq::SliceRandom;

use super::breeder::Breeder;
use super::member::Member;
use super::neighbours::Neighbours;
use crate::{Problem, Solution};

/// T, the subproblems in a neighbourhood, its own included.
const NEIGHBOURHOOD: usize = 20;
/// δ, how often both parents come from the neighbourhood.
const LOCAL_MATING: f64 = 0.9;
/// n_r, the most members that one child replaces.
const REPLACEMENTS: usize = 2;
/// Stands in for a zero in a direction, so that no objective is ignored altogether.
const LEAST_COMPONENT: f64 = 1e-6;

/// Runs MOEA/D, with a subproblem for each of the `points`. The [module](super) describes the
/// arguments.
pub(crate) fn moead(
    problem: &dyn Problem,
    points: usize,
    seed: u64,
    evaluations: Option<u64>,
    probe: &Probe,
) -> Solution {
    let mut breeder = Breeder::new(problem, points, seed, evaluations);
    let (mut population, mut subproblems) = {
        let _region = probe.region("init_individuals_lists");
        (
            breeder.first_generation(),
            subproblems(points, problem.objectives()),
        )
    };
    let mut scale = Scale::new(problem.objectives());
    let mut turns: Vec<usize> = (0..points).collect();
    while breeder.affordable() > 0 {
        // Each child is selected as soon as it is made, so the two steps share a region.
        let _region = probe.region("update_subproblems");
        scale.fit(&population);
        turns.shuffle(&mut breeder.random);
        for &turn in &turns[..breeder.affordable()] {
            let near = &mut subproblems[turn].neighbourhood;
            near.shuffle(&mut breeder.random);
            let mate = if breeder.random.random_bool(LOCAL_MATING) {
                near[breeder.random.random_range(0..near.len())]
            } else {
                breeder.random.random_range(0..points)
            };
            let child = breeder.child([&population[turn], &population[mate]]);
            scale.include(&child);
            let mut replaced = 0;
            for &index in &subproblems[turn].neighbourhood {
                if scale.prefers(&child, &population[index], &subproblems[index].weights) {
                    population[index] = child.clone();
                    replaced += 1;
                    if replaced == REPLACEMENTS {
                        break;
                    }
                }
            }
        }
    }
    let _region = probe.region("compose_pareto");
    breeder.finish(population)
}

struct Subproblem {
    /// The reciprocal of the direction from the ideal point in which its optimum lies.
    weights: Vec<f64>,
    neighbourhood: Vec<usize>,
}

/// Exactly `count` evenly spread subproblems: the smallest simplex lattice with enough, thinned.
fn subproblems(count: usize, objectives: usize) -> Vec<Subproblem> {
    let (mut divisions, mut size) = (1, objectives);
    while size < count {
        divisions += 1;
        size = size * (divisions + objectives - 1) / divisions;
    }
    let lattice = compositions(divisions, objectives);
    let all: Vec<&[f64]> = lattice.iter().map(Vec::as_slice).collect();
    let chosen: Vec<&[f64]> = Neighbours::new(&all)
        .truncate(count)
        .iter()
        .map(|&index| all[index])
        .collect();
    let neighbours = Neighbours::new(&chosen);
    let subproblem = |(index, direction): (usize, &&[f64])| {
        let others = neighbours
            .nearest::<{ NEIGHBOURHOOD - 1 }>(index)
            .map(|(_, other)| other);
        Subproblem {
            weights: direction
                .iter()
                .map(|part| 1.0 / (part / divisions as f64).max(LEAST_COMPONENT))
                .collect(),
            neighbourhood: others
                .into_iter()
                .filter(|&other| other != index)
                .chain([index])
                .collect(),
        }
    };
    chosen.iter().enumerate().map(subproblem).collect()
}

/// Every way to write `total` as an ordered sum of `parts` whole numbers.
fn compositions(total: usize, parts: usize) -> Vec<Vec<f64>> {
    if parts == 1 {
        return vec![vec![total as f64]];
    }
    let ending_in = |last: usize| {
        compositions(total - last, parts - 1)
            .into_iter()
            .map(move |mut composition| {
                composition.push(last as f64);
                composition
            })
    };
    (0..=total).flat_map(ending_in).collect()
}

/// Maps each objective to [0, 1], from the best value seen to the worst in the population.
struct Scale {
    ideal: Vec<f64>,
    per_unit: Vec<f64>,
}

impl Scale {
    fn new(objectives: usize) -> Self {
        Self {
            ideal: vec![f64::INFINITY; objectives],
            per_unit: vec![1.0; objectives],
        }
    }

    fn include(&mut self, member: &Member) {
        if member.is_feasible() {
            for (ideal, &value) in self.ideal.iter_mut().zip(&member.objectives) {
                *ideal = ideal.min(value);
            }
        }
    }

    fn fit(&mut self, population: &[Member]) {
        population.iter().for_each(|member| self.include(member));
        for (objective, per_unit) in self.per_unit.iter_mut().enumerate() {
            let feasible = population.iter().filter(|member| member.is_feasible());
            let range = feasible
                .map(|member| member.objectives[objective] - self.ideal[objective])
                .fold(0.0, f64::max);
            if range.is_normal() {
                *per_unit = 1.0 / range;
            }
        }
    }

    fn prefers(&self, child: &Member, holder: &Member, weights: &[f64]) -> bool {
        if !(child.is_feasible() && holder.is_feasible()) {
            return child.violation < holder.violation;
        }
        let tchebycheff = |member: &Member| {
            let term = |at: usize| {
                (member.objectives[at] - self.ideal[at]) * self.per_unit[at] * weights[at]
            };
            (0..weights.len()).map(term).fold(0.0, f64::max)
        };
        let (new, old) = (tchebycheff(child), tchebycheff(holder));
        new < old || (new == old && child.dominates(holder))
    }
}
