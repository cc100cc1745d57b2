//! Makes and evaluates new members, within the budget.

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::member::Member;
use super::{ranking, variation};
use crate::{Point, Problem, Solution};

const DEFAULT_GENERATIONS: u64 = 250;

/// How often a child that equals a parent is mutated again before it is evaluated all the same.
const MUTATION_ATTEMPTS: usize = 16;

pub(super) struct Breeder<'a> {
    problem: &'a dyn Problem,
    pub(super) random: Xoshiro256PlusPlus,
    points: usize,
    budget: u64,
    evaluations: u64,
}

impl<'a> Breeder<'a> {
    pub(super) fn new(
        problem: &'a dyn Problem,
        points: usize,
        seed: u64,
        budget: Option<u64>,
    ) -> Self {
        Self {
            problem,
            random: Xoshiro256PlusPlus::seed_from_u64(seed),
            points,
            budget: budget.unwrap_or(DEFAULT_GENERATIONS * points as u64),
            evaluations: 0,
        }
    }

    /// The size of the next generation: less than `points` when the budget runs out, then zero.
    pub(super) fn affordable(&self) -> usize {
        (self.budget - self.evaluations).min(self.points as u64) as usize
    }

    /// A generation drawn uniformly from the box.
    pub(super) fn first_generation(&mut self) -> Vec<Member> {
        let bounds = self.problem.bounds();
        (0..self.affordable())
            .map(|_| {
                let variables = bounds
                    .iter()
                    .map(|range| {
                        range.clamp(range.lower + self.random.random::<f64>() * range.width())
                    })
                    .collect();
                self.evaluate(variables)
            })
            .collect()
    }

    /// A generation whose parents won binary tournaments, in which `beats` compares two indices.
    /// The entrants come from shuffles, so that every member plays equally often.
    pub(super) fn next_generation(
        &mut self,
        population: &[Member],
        beats: impl Fn(usize, usize) -> bool,
    ) -> Vec<Member> {
        let size = self.affordable();
        let mut entrants = Vec::new();
        while entrants.len() < 2 * size.next_multiple_of(2) {
            let start = entrants.len();
            entrants.extend(0..population.len());
            entrants[start..].shuffle(&mut self.random);
        }
        let winner = |a, b| &population[if beats(b, a) { b } else { a }];
        let mut children = Vec::with_capacity(size);
        for four in entrants.chunks_exact(4).take(size.div_ceil(2)) {
            let parents = [winner(four[0], four[1]), winner(four[2], four[3])];
            for child in self.cross(parents).into_iter().take(size - children.len()) {
                children.push(self.mature(child, parents));
            }
        }
        children
    }

    /// One child, which costs one evaluation.
    pub(super) fn child(&mut self, parents: [&Member; 2]) -> Member {
        let [child, _] = self.cross(parents);
        self.mature(child, parents)
    }

    /// The distinct feasible non-dominated members of the last population.
    pub(super) fn finish(self, population: Vec<Member>) -> Solution {
        let fronts = ranking::front_indices(&population);
        let mut best: Vec<Member> = population
            .into_iter()
            .zip(fronts)
            .filter_map(|(member, front)| (front == 0 && member.is_feasible()).then_some(member))
            .collect();
        best.sort_by(Member::order);
        best.dedup_by(|a, b| a.objectives == b.objectives);
        let point = |member: Member| Point {
            variables: member.variables,
            objectives: member.objectives,
        };
        let generations = self.evaluations.div_ceil(self.points.max(1) as u64);
        Solution {
            front: best.into_iter().map(point).collect(),
            evaluations: self.evaluations,
            iterations: u32::try_from(generations).unwrap_or(u32::MAX),
        }
    }

    fn cross(&mut self, parents: [&Member; 2]) -> [Vec<f64>; 2] {
        let mut pair = parents.map(|parent| parent.variables.clone());
        variation::cross(&mut pair, self.problem.bounds(), &mut self.random);
        pair
    }

    /// With few variables, many children would be copies, and waste their evaluation.
    fn mature(&mut self, mut child: Vec<f64>, parents: [&Member; 2]) -> Member {
        for _ in 0..MUTATION_ATTEMPTS {
            variation::mutate(&mut child, self.problem.bounds(), &mut self.random);
            if parents.iter().all(|parent| parent.variables != child) {
                break;
            }
        }
        self.evaluate(child)
    }

    fn evaluate(&mut self, mut variables: Vec<f64>) -> Member {
        self.problem.repair(&mut variables);
        let mut objectives = vec![0.0; self.problem.objectives()];
        let violation = self.problem.evaluate(&variables, &mut objectives);
        self.evaluations += 1;
        Member::new(variables, objectives, violation)
    }
}
