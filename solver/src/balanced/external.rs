//! One rank's range of the external list, and what its members do.

use std::ops::Range;

use super::frame::Frame;
use super::outline::in_units;
use super::plan::{Level, Stream};
use crate::comm::{Network, number, word};
use crate::lists::{Rows, Shape, order};
use crate::random::Random;
use crate::search::{BatchImprover, Effort, Search};
use crate::share::Shares;

/// While the list is short its members do more, up to this many times their allowance.
const MOST_ALLOWANCES: usize = 16;
/// A mutation's radius is one of this many halvings of the variable's range.
const MUTATION_OCTAVES: usize = 8;

/// A gap this many times the one on the other side of a member is a jump between two pieces.
const JUMP: f64 = 8.0;
/// With three or more objectives, a member's mate is the nearest of so many draws from those within
/// so many places of it.
const MATE_DRAWS: usize = 6;
const MATE_PLACES: usize = 24;

pub(super) struct External {
    shape: Shape,
    pub(super) members: Rows,
    /// The length of the whole list.
    pub(super) total: usize,
    /// The members just before and just after this range; empty at an end of the list.
    pub(super) borders: [Vec<f64>; 2],
    /// With three or more objectives: the whole list as it was selected, and how far this rank's
    /// members then advanced by improving, as a share of the mean over the list.
    pub(super) whole: Rows,
    pub(super) advance: u64,
    offspring: Rows,
    /// The index of the member that made each of the offspring.
    makers: Vec<usize>,
    efforts: Vec<Effort>,
}

impl External {
    pub(super) fn new(shape: Shape) -> Self {
        Self {
            shape,
            members: Rows::new(shape),
            total: 0,
            borders: Default::default(),
            whole: Rows::new(shape),
            advance: 0,
            offspring: Rows::new(shape),
            makers: Vec::new(),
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
        (search, improver): (&mut Search, &mut BatchImprover),
        frame: &Frame,
        level: Level,
        candidates: &mut Rows,
    ) {
        let steps = self.allowances(level).min(2) * level.member_evaluations;
        let usual = Effort::new(level.radius, steps);
        let has_gradients = matches!(improver, BatchImprover::Gradient(_));
        let mut efforts = std::mem::take(&mut self.efforts);
        efforts.clear();
        efforts.extend(self.members.iter().enumerate().map(|(index, member)| {
            match self.end_of_piece(index, frame) {
                Some((objective, inner)) => Effort {
                    only: Some(objective),
                    radius: search.separation(member, inner),
                    evaluations: steps + level.end_evaluations * usize::from(has_gradients),
                },
                None => usual,
            }
        }));
        let first = self.places(network).start;
        let stream = |index| level.random(Stream::ImproveMember, first + index);
        let offer = |row: &[f64]| candidates.push(row);
        improver.improve(
            search,
            network,
            &mut self.members,
            (&efforts, steps),
            stream,
            offer,
        );
        self.efforts = efforts;
        if self.shape.objectives == 2 {
            self.exchange_borders(network);
        }
        let pairs = self.members.iter().zip(self.whole.iter().skip(first));
        let advance =
            |(now, before)| in_units(frame.lead(now, before).min(1.0) / self.total as f64);
        self.advance = pairs.map(advance).sum();
    }

    fn allowances(&self, level: Level) -> usize {
        (level.points / self.total.max(1)).clamp(1, MOST_ALLOWANCES)
    }

    /// If a member ends a piece of a two-objective front: the objective that is least there, and
    /// its neighbour in the piece. What it gains in that objective counts along the whole jump.
    fn end_of_piece(&self, index: usize, frame: &Frame) -> Option<(usize, &[f64])> {
        if self.shape.objectives > 2 {
            return None;
        }
        let member = self.members.row(index);
        let [before, after] = self.neighbours(index);
        let steps = |side: Option<&[f64]>| {
            let step = |row: &[f64], it: usize| (row[it] - member[it]).abs() * frame.scale[it];
            side.map_or([f64::INFINITY; 2], |row| [step(row, 0), step(row, 1)])
        };
        // A jump may be nearly level in either objective, so the longer gap tells on which side it is.
        let sides = [steps(before), steps(after)];
        let objective = usize::from(sides[1][0] + sides[1][1] > sides[0][0] + sides[0][1]);
        let other = 1 - objective;
        let jumps = sides[objective][other] > JUMP * sides[other][other];
        jumps.then_some((objective, [before, after][other]?))
    }

    /// Each member fills the segment to the next one, since the efficient set is mostly a smooth
    /// curve. It also sends scouts along that curve and off it, by which pieces grow to their ends.
    pub(super) fn create(
        &mut self,
        network: &Network,
        search: &mut Search,
        frame: &Frame,
        level: Level,
        candidates: &mut Rows,
    ) {
        let [fills, scouts] = [level.fills, level.scouts].map(|it| it * self.allowances(level));
        let octaves = self.total.max(4).ilog2() as usize;
        let mut offspring = std::mem::replace(&mut self.offspring, Rows::new(self.shape));
        let mut makers = std::mem::take(&mut self.makers);
        offspring.clear();
        makers.clear();
        for (index, place) in self.places(network).enumerate() {
            let mut random = level.random(Stream::CreateMember, place);
            let (member, neighbours) = (self.members.row(index), self.neighbours(index));
            for fill in 0..fills {
                if self.shape.objectives > 2 {
                    let child = offspring.push_mut(member);
                    for _ in 0..2 {
                        let mate = self.mate(place, frame, &mut random);
                        search.move_towards(child, mate, random.between(-0.3, 0.5));
                    }
                } else if let Some(next) = neighbours[1] {
                    let fraction = (fill as f64 + random.between(0.6, 1.4)) / (fills + 1) as f64;
                    search.move_towards(offspring.push_mut(member), next, fraction);
                }
            }
            for scout in 0..scouts {
                let child = offspring.push_mut(member);
                let neighbour = match self.shape.objectives {
                    2 => neighbours[random.below(2)],
                    _ => Some(self.mate(place, frame, &mut random)),
                };
                match neighbour {
                    Some(neighbour) if scout % 2 == 0 => {
                        let stretch = random.unit() / random.scale(octaves);
                        search.move_towards(child, neighbour, -stretch);
                    }
                    _ => search.mutate(child, random.scale(MUTATION_OCTAVES), &mut random),
                }
            }
            if level.end_scouts > 0 && self.end_of_piece(index, frame).is_some() {
                for scout in 0..level.end_scouts {
                    let (child, radius) = (
                        offspring.push_mut(member),
                        random.scale(MUTATION_OCTAVES + 2) / 4.0,
                    );
                    match scout % 2 {
                        0 => search.mutate(child, radius, &mut random),
                        _ => search.scatter_but_one(child, radius, &mut random),
                    }
                }
            }
            makers.resize(offspring.len(), index);
        }
        search.place_all(network, &mut offspring);
        for (child, &maker) in offspring.iter().zip(&makers) {
            if self.shape.is_feasible(child) && !self.shape.covers(self.members.row(maker), child) {
                candidates.push(child);
            }
        }
        (self.offspring, self.makers) = (offspring, makers);
    }

    /// A member near the one at `place`. The whole list is in an order that keeps such together.
    fn mate(&self, place: usize, frame: &Frame, random: &mut Random) -> &[f64] {
        let places = place.saturating_sub(MATE_PLACES)..self.total.min(place + MATE_PLACES + 1);
        let drawn = (0..MATE_DRAWS).map(|_| places.start + random.below(places.len()));
        let others = drawn.filter(|&it| it != place).map(|it| self.whole.row(it));
        let member = self.whole.row(place);
        frame.nearest(member, others).unwrap_or(member)
    }

    /// Joins the parts at rank 0, which happens once, to hand the front over. The ranks' counts of
    /// `evaluations` are added up on the way. Groups of about √P ranks join theirs first.
    pub(super) fn compose_pareto(mut self, network: &Network, evaluations: &mut u64) -> Rows {
        let (rank, group) = (network.rank, network.ranks.isqrt());
        let (words, message) = (&mut self.members.words, &mut self.offspring.words);
        let leader = rank - rank % group;
        let in_group = (rank + 1..network.ranks.min(rank + group)).filter(|_| rank == leader);
        let leaders = (group..network.ranks).step_by(group).filter(|_| rank == 0);
        let parts = if rank == 0 {
            network.ranks
        } else {
            in_group.clone().count() + 1
        };
        words.reserve(self.total.div_ceil(network.ranks) * (parts - 1) * self.shape.width() + 1);
        for sender in in_group.chain(leaders) {
            network.receive(sender, message);
            *evaluations += message.pop().map_or(0, number);
            words.extend_from_slice(message);
        }
        if rank > 0 {
            words.push(word(*evaluations));
            network.send(if rank == leader { 0 } else { leader }, words);
            words.clear();
        } else if self.shape.objectives > 2 {
            let mut rows: Vec<&[f64]> = self.whole.iter().collect();
            rows.sort_by(|a, b| order(a, b));
            self.members.assign(rows);
        }
        self.members
    }
}
