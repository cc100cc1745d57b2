//! The explorers: individuals that look for pieces of the front which nobody has found.
//!
//! In each level an explorer creates one offspring within a random radius and improves it, and
//! whichever of the two lies less deep behind the front goes on. It so finds the spot where its
//! local front comes nearest to the true one. When it has reached the front, or gets no
//! nearer, it starts again somewhere else.

use std::ops::Range;

use super::outline::Outline;
use super::plan::{EXPLORER_EVALUATIONS, Level, Plan, Stream};
use crate::comm::Network;
use crate::lists::{Rows, Shape};
use crate::search::{Effort, Improver, Search};
use crate::share::Shares;

/// A hop's radius is one of this many halvings of the variables' ranges.
const HOP_OCTAVES: usize = 4;
/// The longest step with which an offspring improves, short enough to keep it in its basin.
const STEP: f64 = 0.05;
/// At this depth an explorer is on the known front, where the members do better.
const ARRIVED: f64 = 1e-4;
/// An explorer gives up after this many levels in which its depth did not fall to `PROGRESS` of
/// what it was, or after twice as many if it is within `NEAR` of the front.
const PATIENCE: usize = 3;
const PROGRESS: f64 = 0.8;
const NEAR: f64 = 0.05;

/// One rank's share of the explorers.
pub(super) struct Population {
    /// Their places in the whole population.
    places: Range<usize>,
    parents: Rows,
    offspring: Rows,
    states: Vec<State>,
    trial: Vec<f64>,
}

#[derive(Clone, Copy, Default)]
struct State {
    has_parent: bool,
    has_offspring: bool,
    /// Levels since it last came clearly nearer to the front.
    idle: usize,
    /// Evaluations that are left for improving the offspring.
    allowance: usize,
}

impl Population {
    pub(super) fn new(plan: &Plan, network: &Network, shape: Shape) -> Self {
        let places = Shares::new(plan.explorers, network.ranks).of(network.rank);
        let mut parents = Rows::new(shape);
        parents.words.resize(places.len() * shape.width(), 0.0);
        let states = vec![State::default(); places.len()];
        Self {
            places,
            offspring: parents.clone(),
            parents,
            states,
            trial: vec![0.0; shape.width()],
        }
    }

    pub(super) fn init(&mut self, search: &mut Search, plan: &Plan, candidates: &mut Rows) {
        self.create(search, Level { plan, number: 0 });
        for (state, row) in self.states.iter_mut().zip(self.offspring.iter()) {
            if state.has_offspring {
                candidates.push(row);
            }
            state.has_parent = state.has_offspring;
        }
        self.parents.clone_from(&self.offspring);
    }

    pub(super) fn create(&mut self, search: &mut Search, level: Level) {
        if !level.explores() {
            return;
        }
        let rows = self.parents.iter().zip(self.offspring.iter_mut());
        for ((place, state), (parent, offspring)) in
            self.places.clone().zip(&mut self.states).zip(rows)
        {
            let mut random = level.random(Stream::CreateExplorer, place);
            let spent = search.evaluations;
            state.has_offspring = if state.has_parent {
                offspring.copy_from_slice(parent);
                let radius = random.scale(HOP_OCTAVES);
                if random.below(3) == 0 {
                    search.scatter(offspring, radius / 4.0, &mut random);
                } else {
                    search.mutate(offspring, radius, &mut random);
                }
                search.place(offspring)
            } else {
                search.draw_feasible(
                    offspring,
                    &mut self.trial,
                    EXPLORER_EVALUATIONS,
                    &mut random,
                )
            };
            state.allowance = EXPLORER_EVALUATIONS - (search.evaluations - spent) as usize;
        }
    }

    pub(super) fn improve(&mut self, search: &mut Search, improver: &mut Improver, level: Level) {
        for ((place, state), offspring) in self
            .places
            .clone()
            .zip(&self.states)
            .zip(self.offspring.iter_mut())
        {
            if level.explores() && state.has_offspring {
                let effort = Effort::new(STEP, state.allowance);
                improver.improve(
                    search,
                    offspring,
                    effort,
                    &mut level.random(Stream::ImproveExplorer, place),
                    |_| {},
                );
            }
        }
    }

    /// Keeps the better of each parent and its offspring, and adds to `candidates` the offspring
    /// that the outline does not dominate.
    pub(super) fn select(&mut self, outline: &Outline, level: Level, candidates: &mut Rows) {
        for (state, (parent, offspring)) in self
            .states
            .iter_mut()
            .zip(self.parents.iter_mut().zip(self.offspring.iter()))
        {
            if level.explores() && state.has_offspring {
                if !outline.covers(offspring) {
                    candidates.push(offspring);
                }
                let depth = outline.depth(offspring);
                let before = if state.has_parent {
                    outline.depth(parent)
                } else {
                    f64::INFINITY
                };
                if depth <= before {
                    parent.copy_from_slice(offspring);
                }
                state.idle = if depth < PROGRESS * before {
                    0
                } else {
                    state.idle + 1
                };
                let best = depth.min(before);
                let patience = if best < NEAR { PATIENCE * 2 } else { PATIENCE };
                state.has_parent = best > ARRIVED && state.idle < patience;
            }
        }
    }
}
