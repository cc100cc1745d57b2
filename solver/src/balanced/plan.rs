//! How the evaluations of a run are spent, and when it ends.
//!
//! Each level is decided from the settings and from [tallies](Progress) that all ranks have, so all
//! decide alike. Within a level every individual of a kind gets the same allowance.

use super::outline::Progress;
use crate::lists::Shape;
use crate::random::Random;
use crate::search::radius_at;
use crate::{Improve, Settings};

/// How much exploring a problem needs depends on how small its basins are, and little on M.
const EXPLORERS: usize = 2048;
/// What an explorer spends on one hop.
pub(super) const HOP_EVALUATIONS: usize = 10;
/// The hops of a level. They need no messages, so a few long levels cost less than many short ones.
const HOPS: usize = 6;
/// Under a budget there are only so many explorers that it could pay this many hops of each.
const LEAST_HOPS: usize = 100;
/// What a member spends on itself in one level. It starts near the front, so more gains nothing.
const MEMBER_EVALUATIONS: usize = 4;
/// The ends of pieces are few, and each counts along a whole jump. So they do much more, unless a
/// budget needs a level's cost to be known beforehand.
const END_EVALUATIONS: usize = 24;
const END_SCOUTS: usize = 64;
/// While the front still moves, this many points are enough to show where.
const COARSE_POINTS: usize = 768;
/// The last levels explore no more. They bring the front to M points and space them.
const SETTLING_LEVELS: u32 = 4;
/// The last level spaces the front evenly, for which it needs so many points between two members:
/// the fewest under a budget, and otherwise as many as `SPACING_EVALUATIONS` pay for.
const SPACING_FILLS: [usize; 2] = [5, 16];
const SPACING_EVALUATIONS: usize = 16_000;
/// The front has converged when a full level gains less than this many tolerances of the spacing of
/// M points.
const LEAST_GAIN: f64 = 6.0;
/// The level from which the members' steps are at their shortest.
const LAST_RADIUS_LEVEL: u32 = 10;
/// The least and the most parents in the evolution.
const PARENTS: [usize; 2] = [50, 100];
const GENERATIONS_A_LEVEL: u32 = 30;
/// Until it has spent this much, an evolution that stalls may just be on a local front.
const PATIENT_EVALUATIONS: usize = 30_000;
/// With gradients and so few variables, the explorers alone cover the space, and do so sooner.
const FEW_VARIABLES: usize = 3;
/// Thinning loses less hypervolume the fewer points it removes at once. That is worth its time
/// when the population is the front to be returned.
const TURNS: usize = 10;

pub(super) struct Plan {
    seed: u64,
    points: usize,
    objectives: usize,
    /// A level that gains less hypervolume than this has gained nothing.
    least_gain: f64,
    pub(super) evolution: Evolution,
    member_evaluations: usize,
    last_level: u32,
    budget: u64,
    /// Whether the user left it to the stopping rule to end the run.
    stops_early: bool,
    explorers: usize,
    settling_levels: u32,
    /// The levels so far.
    pub(super) levels: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Evolution {
    pub(super) parents: usize,
    pub(super) offspring: usize,
    /// The most, which may be none.
    pub(super) generations: u32,
    /// The generations in which it goes on although it has stalled.
    pub(super) patience: u32,
    pub(super) tolerance: f64,
    /// Near the front, so many offspring are admitted at once; before that, as many as there are parents.
    pub(super) turn: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Level {
    seed: u64,
    /// Counted from 1; the initialisation is level 0.
    pub(super) number: u32,
    /// The size to which the external list is cut.
    pub(super) points: usize,
    /// None in a level that settles.
    pub(super) explorers: usize,
    pub(super) hops: usize,
    pub(super) member_evaluations: usize,
    /// The longest step with which a member improves.
    pub(super) radius: f64,
    /// The points that a member puts between itself and a neighbour.
    pub(super) fills: usize,
    /// The offspring that a member sends afar.
    pub(super) scouts: usize,
    /// The further gradient steps and scouts of a member that ends a piece.
    pub(super) end_evaluations: usize,
    pub(super) end_scouts: usize,
}

/// What a random stream is for.
#[derive(Clone, Copy)]
pub(super) enum Stream {
    Breed,
    Cut,
    CreateMember,
    ImproveMember,
    CreateExplorer,
    ImproveExplorer,
}

impl Plan {
    pub(super) fn new(settings: &Settings, method: Improve, shape: Shape) -> Self {
        let points = settings.points;
        let last_level = settings.last_level().unwrap_or(Settings::MAX_LEVELS);
        let parents = points.clamp(PARENTS[0], PARENTS[1]);
        let offspring = parents.max(points / 8);
        // What M points must miss of the hypervolume is in proportion to this.
        let spacing = libm::pow(points as f64, -1.0 / (shape.objectives - 1) as f64);
        let mut plan = Self {
            seed: settings.seed,
            points,
            objectives: shape.objectives,
            least_gain: LEAST_GAIN * settings.tolerance * spacing,
            evolution: Evolution {
                parents,
                offspring,
                generations: 0,
                patience: (PATIENT_EVALUATIONS / offspring) as u32,
                tolerance: settings.tolerance,
                turn: parents / if points <= parents { TURNS } else { 1 },
            },
            member_evaluations: settings
                .improve_evaluations
                .map_or(MEMBER_EVALUATIONS, |it| it as usize),
            last_level,
            budget: settings.evaluations.unwrap_or(u64::MAX),
            stops_early: settings.levels.is_none() && settings.evaluations.is_none(),
            explorers: EXPLORERS.max(points / 8),
            settling_levels: SETTLING_LEVELS.min(last_level / 2),
            levels: 0,
        };
        if shape.objectives > 2 {
            // Each hop is compared with the whole outline, and a surface leaves less room to hide in.
            plan.explorers /= 2;
        }
        if shape.objectives > 2 && method == Improve::Gradient {
            // Its selection is dear, and these members reach the front at once.
            plan.settling_levels = plan.settling_levels.min(SETTLING_LEVELS - 1);
        }
        let evolves = method == Improve::Sass || shape.variables > FEW_VARIABLES;
        if evolves && points <= parents {
            // The evolution has already selected as many points.
            plan.settling_levels = plan.settling_levels.min(1);
        }
        while plan.settling_levels > 1 && plan.reserve() > plan.budget / 3 * 2 {
            plan.settling_levels -= 1;
        }
        if evolves {
            // A front of far more points than there are parents needs its own share of a budget.
            let share =
                (plan.budget / points.max(parents) as u64 * parents as u64).max(plan.budget / 3);
            let evaluations = share.min(plan.budget - plan.reserve());
            let Evolution {
                offspring,
                generations,
                ..
            } = &mut plan.evolution;
            *offspring = (evaluations.min(*offspring as u64) as usize).max(1);
            *generations = (evaluations / *offspring as u64)
                .min((last_level * GENERATIONS_A_LEVEL).into()) as u32;
            plan.explorers /= 4;
        }
        plan
    }

    pub(super) fn random(&self, generation: u32, stream: Stream, individual: usize) -> Random {
        self.settling(generation, false).random(stream, individual)
    }

    /// Level 0, in which the explorers are drawn, after the evolution has `spent` evaluations.
    pub(super) fn start(&mut self, spent: u64) -> Level {
        let left = self.budget - self.reserve() - spent;
        let affordable = left / (LEAST_HOPS * HOP_EVALUATIONS) as u64;
        let least = u64::from(spent == 0);
        self.explorers = self
            .explorers
            .min(affordable.max(least).try_into().unwrap_or(usize::MAX));
        self.exploring(0, self.explorers)
    }

    /// The next level that explores, unless the front has converged or the levels or budget are spent.
    pub(super) fn explore(&mut self, progress: &Progress) -> Option<Level> {
        let has_converged = self.stops_early && self.levels > 1 && progress.gain < self.least_gain;
        // Explorers that never reach the front leave their evaluations to the members.
        let explorers = match progress.arrivals {
            0 if self.levels > 1 => self.explorers.div_ceil(8),
            _ => self.explorers,
        };
        let level = self.exploring(self.levels + 1, explorers);
        let goes_on = !has_converged
            && level.number + self.settling_levels <= self.last_level
            && level.cost() + self.reserve() <= self.budget - progress.evaluations;
        self.levels += u32::from(goes_on);
        goes_on.then_some(level)
    }

    /// The levels that end the run.
    pub(super) fn settle(&mut self) -> Vec<Level> {
        let first = self.levels + 1;
        self.levels += self.settling_levels;
        (first..=self.levels)
            .map(|number| self.settling(number, number == self.levels))
            .collect()
    }

    fn reserve(&self) -> u64 {
        (0..self.settling_levels)
            .map(|later| self.settling(0, later == 0).cost())
            .sum()
    }

    fn exploring(&self, number: u32, explorers: usize) -> Level {
        let coarse = match self.settling_levels {
            0 | 1 => self.points,
            _ => COARSE_POINTS.max(self.points / 16).min(self.points),
        };
        let progress = f64::from(number.min(LAST_RADIUS_LEVEL)) / f64::from(LAST_RADIUS_LEVEL);
        Level {
            points: coarse,
            explorers,
            hops: if number == 1 { 1 } else { HOPS },
            radius: radius_at(0.5 * progress),
            fills: 2,
            scouts: 4,
            ..self.settling(number, false)
        }
    }

    fn settling(&self, number: u32, is_last: bool) -> Level {
        let has_budget = self.budget < u64::MAX;
        let spacing = if has_budget {
            0
        } else {
            SPACING_EVALUATIONS / self.points
        };
        // With more objectives, selecting from offspring costs far more than making them.
        let (fills, scouts) = match (self.objectives, is_last) {
            (2, false) => (2, 2),
            (2, true) => (spacing.clamp(SPACING_FILLS[0], SPACING_FILLS[1]), 0),
            (_, false) => (1, 1),
            (_, true) => (spacing.clamp(2, SPACING_FILLS[1]), 0),
        };
        Level {
            seed: self.seed,
            number,
            points: self.points,
            explorers: 0,
            hops: 0,
            member_evaluations: self.member_evaluations,
            radius: radius_at(0.5),
            fills,
            scouts,
            end_evaluations: if has_budget { 0 } else { END_EVALUATIONS },
            end_scouts: if has_budget || is_last { 0 } else { END_SCOUTS },
        }
    }
}

impl Level {
    pub(super) fn random(self, stream: Stream, individual: usize) -> Random {
        let step = u64::from(self.number) << 8 | stream as u64;
        Random::stream(self.seed, [step, individual as u64])
    }

    /// The most evaluations that it can take.
    fn cost(self) -> u64 {
        let member = self.member_evaluations + self.fills + self.scouts;
        (self.points * member + self.explorers * self.hops * HOP_EVALUATIONS) as u64
    }
}
