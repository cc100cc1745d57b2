//! How the evaluations of a run are spent.
//!
//! The plan depends on the settings alone. Every individual of a kind gets the same allowance,
//! which keeps the ranks' work even without any measuring or stealing.

use crate::lists::Shape;
use crate::random::Random;
use crate::search::radius_at;
use crate::{Improve, Settings};

pub(crate) fn knob(name: &str, default: usize) -> usize {
    std::env::var(name)
        .ok()
        .and_then(|v| v.parse().ok())
        .unwrap_or(default)
}

pub(super) struct Plan {
    seed: u64,
    pub(super) points: usize,
    pub(super) levels: u32,
    /// The size of the population. How much exploring a problem needs depends little on M.
    pub(super) explorers: usize,
    pub(super) explorer_evaluations: usize,
    /// What a member of the external list may spend on improving itself, and on improving the
    /// offspring that it sends afar.
    pub(super) member_evaluations: usize,
    pub(super) scout_evaluations: usize,
    pub(super) lifetime: usize,
    pub(super) near: f64,
    pub(super) arrived: f64,
    pub(super) octaves: usize,
    settling_levels: u32,
    fills: usize,
    last_fills: usize,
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
    pub(super) fn new(settings: &Settings, method: Improve, _shape: Shape) -> Self {
        let effort = if method == Improve::Sass { 3 } else { 1 };
        let mut plan = Self {
            seed: settings.seed,
            points: settings.points,
            levels: settings.last_level().unwrap_or(u32::MAX),
            explorers: knob("EX", 1024) + settings.points / 8,
            explorer_evaluations: knob("EE", 12) * effort,
            member_evaluations: knob("ME", 4) * effort,
            scout_evaluations: knob("SE", 0) * effort,
            lifetime: knob("LIFE", 4),
            near: knob("NEAR", 5) as f64 / 100.0,
            arrived: knob("ARR", 1) as f64 / 1e4,
            octaves: knob("OCT", 5),
            settling_levels: knob("SET", 4) as u32,
            fills: knob("FILL", 1),
            last_fills: knob("LF", 6),
        };
        if let Some(budget) = settings.evaluations {
            plan.fit(budget);
        }
        plan
    }

    /// Gives the population at most a quarter of a budget, and runs as many levels as the rest pays for.
    fn fit(&mut self, budget: u64) {
        let affordable =
            budget / 4 / (u64::from(Settings::LEVELS) * self.explorer_evaluations as u64);
        self.explorers = self.explorers.min(affordable.max(1) as usize);
        let most = self.levels;
        self.levels = 1;
        let cost = |plan: &Self| {
            plan.levels().map(Level::cost).sum::<u64>()
                + (plan.explorers * plan.explorer_evaluations) as u64
        };
        let (mut paid, mut unpaid) = (
            0,
            u64::from(most)
                .min(budget / self.points as u64)
                .min(1 << 20) as u32
                + 1,
        );
        while unpaid - paid > 1 {
            self.levels = paid.midpoint(unpaid);
            *(if cost(self) <= budget {
                &mut paid
            } else {
                &mut unpaid
            }) = self.levels;
        }
        self.levels = paid;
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

    /// The last levels only settle what was found: a new point would have no time to converge.
    pub(super) fn explores(self) -> bool {
        self.plan.levels - self.number >= self.plan.settling_levels.min(self.plan.levels / 4)
    }

    /// The longest step with which a member improves.
    pub(super) fn radius(self) -> f64 {
        radius_at(0.5 * f64::from(self.number) / f64::from(self.plan.levels))
    }

    /// The points that a member puts between itself and the next.
    pub(super) fn fills(self) -> usize {
        if self.explores() {
            self.plan.fills
        } else {
            self.plan.last_fills
        }
    }

    /// The offspring that a member sends afar.
    pub(super) fn scouts(self) -> usize {
        if self.explores() { 2 } else { 0 }
    }

    /// The most evaluations that the level can take.
    fn cost(self) -> u64 {
        let plan = self.plan;
        let member =
            plan.member_evaluations + self.fills() + self.scouts() * (1 + plan.scout_evaluations);
        let explorers = if self.explores() { plan.explorers } else { 0 };
        (plan.points * member + explorers * plan.explorer_evaluations) as u64
    }
}
