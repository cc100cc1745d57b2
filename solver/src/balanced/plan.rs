//! How the evaluations of a run are spent.
//!
//! The plan depends on the settings alone. Every individual of a kind gets the same allowance,
//! which keeps the ranks' work even without any measuring or stealing.

use crate::random::Random;
use crate::search::radius_at;
use crate::{Improve, Settings};

/// The size of the population. How much exploring a problem needs depends on how small its basins
/// are, and little on M.
const EXPLORERS: usize = 2048;
/// What an explorer spends on its offspring of one level.
pub(super) const EXPLORER_EVALUATIONS: usize = 10;
/// What a member spends on itself in one level, with gradients.
const MEMBER_EVALUATIONS: usize = 4;
/// The last levels only settle what was found: a new point would have no time to converge.
const SETTLING_LEVELS: u32 = 4;

pub(super) struct Plan {
    seed: u64,
    pub(super) points: usize,
    pub(super) levels: u32,
    pub(super) explorers: usize,
    pub(super) member_evaluations: usize,
}

/// One level of a plan.
#[derive(Clone, Copy)]
pub(super) struct Level<'a> {
    pub(super) plan: &'a Plan,
    /// Counted from 1; the initialisation is level 0.
    pub(super) number: u32,
}

/// What a random stream is for.
#[derive(Clone, Copy)]
pub(super) enum Stream {
    CreateMember,
    ImproveMember,
    CreateExplorer,
    ImproveExplorer,
}

impl Plan {
    pub(super) fn new(settings: &Settings, method: Improve, variables: usize) -> Self {
        let mut plan = Self {
            seed: settings.seed,
            points: settings.points,
            levels: settings.last_level().unwrap_or(Settings::MAX_LEVELS),
            explorers: EXPLORERS + settings.points / 8,
            member_evaluations: settings.allowance(method, variables, MEMBER_EVALUATIONS),
        };
        if let Some(budget) = settings.evaluations {
            plan.fit(budget);
        }
        plan
    }

    /// Gives the population at most a quarter of a budget, and runs as many levels as the rest pays for.
    fn fit(&mut self, budget: u64) {
        let affordable = budget / 4 / (u64::from(Settings::LEVELS) * EXPLORER_EVALUATIONS as u64);
        self.explorers = self.explorers.min(affordable.max(1) as usize);
        // Bisection, since the last levels cost more than the others.
        let (mut paid, mut unpaid) = (0, self.levels + 1);
        while unpaid - paid > 1 {
            self.levels = paid.midpoint(unpaid);
            if self.cost() <= budget {
                paid = self.levels;
            } else {
                unpaid = self.levels;
            }
        }
        self.levels = paid;
    }

    /// The most evaluations that the run can take.
    fn cost(&self) -> u64 {
        let exploring = self.explorers * EXPLORER_EVALUATIONS;
        let of_level = |level: Level| {
            let member = self.member_evaluations + level.fills() + level.scouts();
            (self.points * member + if level.explores() { exploring } else { 0 }) as u64
        };
        exploring as u64 + self.levels().map(of_level).sum::<u64>()
    }

    pub(super) fn levels(&self) -> impl Iterator<Item = Level<'_>> {
        (1..=self.levels).map(|number| Level { plan: self, number })
    }
}

impl Level<'_> {
    pub(super) fn random(self, stream: Stream, individual: usize) -> Random {
        Random::stream(
            self.plan.seed,
            [
                u64::from(self.number) << 8 | stream as u64,
                individual as u64,
            ],
        )
    }

    pub(super) fn explores(self) -> bool {
        self.plan.levels - self.number >= SETTLING_LEVELS.min(self.plan.levels / 4)
    }

    /// The longest step with which a member improves.
    pub(super) fn radius(self) -> f64 {
        radius_at(0.5 * f64::from(self.number) / f64::from(self.plan.levels))
    }

    /// The points that a member puts between itself and the next. In the end the selection needs
    /// many, to space the front evenly.
    pub(super) fn fills(self) -> usize {
        if self.explores() { 1 } else { 6 }
    }

    /// The offspring that a member sends afar.
    pub(super) fn scouts(self) -> usize {
        if self.explores() { 2 } else { 0 }
    }
}
