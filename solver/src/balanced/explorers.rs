//! The explorers: individuals that look for pieces of the front which nobody has found.
//!
//! In each hop an explorer creates one offspring within a random radius and improves it, and
//! whichever of the two lies less deep behind the front goes on. It so finds the spot where its
//! local front comes nearest to the true one. When it has reached the front, or gets no
//! nearer, it starts again somewhere else.

use super::outline::Outline;
use super::plan::{HOP_EVALUATIONS, Level, Stream};
use crate::comm::Network;
use crate::lists::{Rows, Shape};
use crate::random::Random;
use crate::search::{BatchImprover, Effort, Search};

/// A hop's radius is one of this many halvings of the variables' ranges.
const HOP_OCTAVES: usize = 4;
/// The longest step with which an offspring improves, short enough to keep it in its basin.
const STEP: f64 = 0.05;
/// At this depth an explorer is on the known front, where the members do better.
const ARRIVED: f64 = 1e-4;
/// An explorer gives up after this many hops in which its depth did not fall to `PROGRESS` of
/// what it was, or after twice as many if it is within `NEAR` of the front.
const PATIENCE: usize = 3;
const PROGRESS: f64 = 0.8;
const NEAR: f64 = 0.05;

/// One rank's share of the explorers. They are dealt like cards, so that all ranks have an equal part
/// of however many are active.
pub(super) struct Explorers {
    shape: Shape,
    rank: usize,
    ranks: usize,
    parents: Rows,
    states: Vec<State>,
    /// Of the active explorers.
    offspring: Rows,
    efforts: Vec<Effort>,
    streams: Vec<Random>,
    trials: Rows,
    /// The offspring that became candidates in this level.
    pub(super) arrivals: u64,
}

#[derive(Clone, Copy, Default)]
struct State {
    has_parent: bool,
    /// Hops since it last came clearly nearer to the front.
    idle: usize,
    /// The parent's, behind this level's outline.
    depth: Option<f64>,
}

impl Explorers {
    /// Draws them, and makes them the first candidates.
    pub(super) fn new(
        network: &Network,
        search: &mut Search,
        level: Level,
        candidates: &mut Rows,
    ) -> Self {
        let shape = search.shape;
        let mut explorers = Self {
            shape,
            rank: network.rank,
            ranks: network.ranks,
            parents: Rows::new(shape),
            states: Vec::new(),
            offspring: Rows::new(shape),
            efforts: Vec::new(),
            streams: Vec::new(),
            trials: Rows::new(shape),
            arrivals: 0,
        };
        let count = explorers.active(level);
        explorers.parents.words.resize(count * shape.width(), 0.0);
        explorers.states.resize(count, State::default());
        explorers.create(network, search, level, 0);
        for (state, row) in explorers.states.iter_mut().zip(explorers.offspring.iter()) {
            state.has_parent = shape.is_feasible(row);
            candidates.extend(state.has_parent.then_some(row));
        }
        explorers.parents.clone_from(&explorers.offspring);
        explorers
    }

    /// Takes all the hops of a level.
    pub(super) fn explore(
        &mut self,
        network: &Network,
        (search, improver): (&mut Search, &mut BatchImprover),
        outline: &Outline,
        level: Level,
        candidates: &mut Rows,
    ) {
        self.arrivals = 0;
        self.states.iter_mut().for_each(|state| state.depth = None);
        for hop in 0..level.hops {
            let creating = network.probe.region("create_new_individuals");
            self.create(network, search, level, hop);
            drop(creating);
            let improving = network.probe.region("improve_population");
            let name = self.namer(level, hop);
            let stream = |index| level.random(Stream::ImproveExplorer, name(index));
            let efforts = (&self.efforts[..], HOP_EVALUATIONS - 1);
            improver.improve(
                search,
                network,
                &mut self.offspring,
                efforts,
                stream,
                |_| {},
            );
            drop(improving);
            let _selecting = network.probe.region("select_population");
            self.select(outline, candidates);
        }
    }

    fn active(&self, level: Level) -> usize {
        (self.rank..level.explorers).step_by(self.ranks).len()
    }

    /// From an index here to a number that no other hop of the level has.
    fn namer(&self, level: Level, hop: usize) -> impl Fn(usize) -> usize + use<> {
        let (first, ranks) = (hop * level.explorers + self.rank, self.ranks);
        move |index| first + index * ranks
    }

    fn create(&mut self, network: &Network, search: &mut Search, level: Level, hop: usize) {
        let (count, name) = (self.active(level), self.namer(level, hop));
        self.offspring.clear();
        self.streams.clear();
        for (index, parent) in self.parents.iter().enumerate().take(count) {
            let mut random = level.random(Stream::CreateExplorer, name(index));
            let (offspring, radius) = (self.offspring.push_mut(parent), random.scale(HOP_OCTAVES));
            if !self.states[index].has_parent {
                search.draw(offspring, &mut random);
            } else if random.below(3) == 0 {
                search.scatter(offspring, radius / 4.0, &mut random);
            } else {
                search.mutate(offspring, radius, &mut random);
            }
            self.streams.push(random);
        }
        search.place_all(network, &mut self.offspring);
        self.efforts.clear();
        self.efforts
            .resize(count, Effort::new(STEP, HOP_EVALUATIONS - 1));
        self.seek_feasible(network, search);
    }

    /// Infeasible offspring walk towards less violation, and have that much less left for improving.
    fn seek_feasible(&mut self, network: &Network, search: &mut Search) {
        let (shape, violation) = (self.shape, self.shape.radius_column());
        let mut lost: Vec<usize> = (0..self.offspring.len()).collect();
        for _ in 1..HOP_EVALUATIONS {
            lost.retain(|&index| !shape.is_feasible(self.offspring.row(index)));
            self.trials
                .assign(lost.iter().map(|&index| self.offspring.row(index)));
            for (&index, trial) in lost.iter().zip(self.trials.iter_mut()) {
                search.seek_feasible(trial, trial[violation], &mut self.streams[index]);
                self.efforts[index].evaluations -= 1;
            }
            search.place_all(network, &mut self.trials);
            for (&index, trial) in lost.iter().zip(self.trials.iter()) {
                if trial[violation] <= self.offspring.row(index)[violation] {
                    self.offspring.row_mut(index).copy_from_slice(trial);
                }
            }
        }
    }

    /// Keeps the better of each parent and its offspring, and adds to `candidates` the offspring
    /// that the outline does not dominate.
    fn select(&mut self, outline: &Outline, candidates: &mut Rows) {
        let families = self.parents.iter_mut().zip(self.offspring.iter());
        for (state, (parent, offspring)) in self.states.iter_mut().zip(families) {
            if !self.shape.is_feasible(offspring) {
                continue;
            }
            let depth = outline.depth(offspring);
            if !outline.covers(offspring, depth) {
                candidates.push(offspring);
                self.arrivals += 1;
            }
            let before = match state.has_parent {
                true => state.depth.unwrap_or_else(|| outline.depth(parent)),
                false => f64::INFINITY,
            };
            if depth <= before {
                parent.copy_from_slice(offspring);
            }
            let best = depth.min(before);
            let patience = if best < NEAR { PATIENCE * 2 } else { PATIENCE };
            state.idle = if depth < PROGRESS * before {
                0
            } else {
                state.idle + 1
            };
            state.has_parent = best > ARRIVED && state.idle < patience;
            state.depth = Some(best);
        }
    }
}
