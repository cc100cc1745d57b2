//! One rank's range of the external list, and what its members do.

use std::ops::Range;

use super::plan::{Level, Stream};
use crate::comm::Network;
use crate::lists::{Rows, Shape};
use crate::search::{Effort, Improver, Search};
use crate::share::Shares;

/// While the list is short its members do more, up to this many times their allowance.
const MOST_BROODS: usize = 16;
/// A mutation's radius is one of this many halvings of the variable's range.
const MUTATION_OCTAVES: usize = 8;

/// A gap this many times the one on the other side of a member is a jump between two pieces.
const JUMP: f64 = 8.0;

pub(super) struct External {
    shape: Shape,
    pub(super) members: Rows,
    /// The length of the whole list.
    pub(super) total: usize,
    /// The members just before and just after this range; empty at an end of the list.
    pub(super) borders: [Vec<f64>; 2],
    first_place: usize,
    offspring: Vec<f64>,
    efforts: Vec<Effort>,
}

impl External {
    pub(super) fn new(shape: Shape) -> Self {
        let offspring = vec![0.0; shape.width()];
        Self {
            shape,
            members: Rows::new(shape),
            total: 0,
            borders: Default::default(),
            first_place: 0,
            offspring,
            efforts: Vec::new(),
        }
    }

    /// The places of this rank's members in the whole list.
    pub(super) fn places(&self, network: &Network) -> Range<usize> {
        Shares::new(self.total, network.ranks).of(network.rank)
    }

    pub(super) fn exchange_borders(&mut self, network: &Network) {
        network.exchange_borders(
            self.total.min(network.ranks),
            &self.members,
            &mut self.borders,
        );
    }

    /// The members on either side of this rank's member `index`.
    pub(super) fn neighbours(&self, index: usize) -> [Option<&[f64]>; 2] {
        let before = if index > 0 {
            self.members.row(index - 1)
        } else {
            &self.borders[0]
        };
        let after = if index + 1 < self.members.len() {
            self.members.row(index + 1)
        } else {
            &self.borders[1]
        };
        [before, after].map(|row| (!row.is_empty()).then_some(row))
    }

    /// Indeterminate points that the members meet become candidates.
    pub(super) fn improve(
        &mut self,
        network: &Network,
        search: &mut Search,
        improver: &mut Improver,
        level: Level,
        candidates: &mut Rows,
    ) {
        let usual = Effort::new(
            level.radius(),
            self.broods(level) * level.plan.member_evaluations,
        );
        self.exchange_borders(network);
        let mut efforts = std::mem::take(&mut self.efforts);
        efforts.clear();
        efforts.extend(self.members.iter().enumerate().map(|(index, member)| {
            match self.end_of_piece(index) {
                Some((objective, inner)) => Effort {
                    only: Some(objective),
                    radius: search.separation(member, inner),
                    ..usual
                },
                None => usual,
            }
        }));
        let places = self.places(network);
        self.first_place = places.start;
        for ((place, member), &effort) in places.zip(self.members.iter_mut()).zip(&efforts) {
            improver.improve(
                search,
                member,
                effort,
                &mut level.random(Stream::ImproveMember, place),
                |offer| candidates.push(offer),
            );
        }
        self.efforts = efforts;
        self.exchange_borders(network);
    }

    fn broods(&self, level: Level) -> usize {
        (level.plan.points / self.total.max(1)).min(MOST_BROODS)
    }

    /// If a member ends a piece of a two-objective front: the objective that is least there, and
    /// its neighbour in the piece. What it gains in that objective counts along the whole jump.
    fn end_of_piece(&self, index: usize) -> Option<(usize, &[f64])> {
        let member = self.members.row(index);
        let [before, after] = self.neighbours(index);
        [(0, before, after), (1, after, before)]
            .into_iter()
            .find_map(|(objective, outer, inner)| {
                let (inner, other) = (inner.filter(|_| self.shape.objectives == 2)?, 1 - objective);
                let jumps = |outer: &[f64]| {
                    outer[other] - member[other] > JUMP * (member[other] - inner[other])
                };
                outer.is_none_or(jumps).then_some((objective, inner))
            })
    }

    /// Each member fills the segment to the next one, since the efficient set is mostly a smooth
    /// curve. It also sends scouts along that curve and off it, by which pieces grow to their ends.
    pub(super) fn create(&mut self, search: &mut Search, level: Level, candidates: &mut Rows) {
        let broods = self.broods(level);
        let (fills, scouts) = (broods * level.fills(), broods * level.scouts());
        let octaves = self.total.max(4).ilog2() as usize;
        let mut offspring = std::mem::take(&mut self.offspring);
        for (index, member) in self.members.iter().enumerate() {
            let mut random = level.random(Stream::CreateMember, self.first_place + index);
            let neighbours = self.neighbours(index);
            for fill in 0..if neighbours[1].is_some() { fills } else { 0 } {
                offspring.copy_from_slice(member);
                let fraction = (fill as f64 + random.between(0.6, 1.4)) / (fills + 1) as f64;
                search.move_towards(&mut offspring, neighbours[1].unwrap_or(member), fraction);
                if search.place(&mut offspring) {
                    candidates.push(&offspring);
                }
            }
            for scout in 0..scouts {
                offspring.copy_from_slice(member);
                match neighbours[random.below(2)] {
                    Some(neighbour) if scout % 2 == 0 => {
                        let stretch = random.unit() / random.scale(octaves);
                        search.move_towards(&mut offspring, neighbour, -stretch);
                    }
                    _ => search.mutate(&mut offspring, random.scale(MUTATION_OCTAVES), &mut random),
                }
                if search.place(&mut offspring) && !self.shape.covers(member, &offspring) {
                    candidates.push(&offspring);
                }
            }
        }
        self.offspring = offspring;
    }

    /// Joins the ranges at rank 0, which happens once, to hand the front over.
    pub(super) fn compose_pareto(mut self, network: &Network) -> Rows {
        if network.rank > 0 {
            network.send(0, &self.members.words);
        } else {
            for rank in 1..network.ranks {
                network.receive(rank, &mut self.offspring);
                self.members.words.extend_from_slice(&self.offspring);
            }
        }
        self.members
    }
}
