//! Improvement without derivatives: Solis and Wets's single agent stochastic search.

use super::{ANYWHERE, Effort, Search};
use crate::lists::Shape;
use crate::random::Random;

const SUCCESSES_TO_EXPAND: u32 = 5;
const FAILURES_TO_CONTRACT: u32 = 3;
/// A call is too short for σ to find its own size, so it starts at one of this many halvings of
/// the radius.
const STARTING_OCTAVES: usize = 6;
const SINGLE_OCTAVES: usize = 6;

/// One individual's search. The caller evaluates what it proposes, alone or in a batch.
pub(crate) struct Sass {
    /// b, the mean of the next step.
    bias: Vec<f64>,
    /// ξ.
    step: Vec<f64>,
    sigma: f64,
    radius: f64,
    successes: u32,
    failures: u32,
    next: Trial,
}

#[derive(Clone, Copy)]
enum Trial {
    /// A step in all variables at once seldom helps when there are many, and never leaves a basin.
    /// So each is preceded by a try in one variable, at any scale.
    Single,
    Forward,
    Backward,
}

impl Sass {
    pub(super) fn new(shape: Shape) -> Self {
        Self {
            bias: vec![0.0; shape.variables],
            step: vec![0.0; shape.variables],
            sigma: 0.0,
            radius: 0.0,
            successes: 0,
            failures: 0,
            next: Trial::Single,
        }
    }

    pub(super) fn start(&mut self, effort: Effort, random: &mut Random) {
        self.radius = effort.radius;
        self.sigma = effort.radius * random.scale(STARTING_OCTAVES);
        (self.successes, self.failures, self.next) = (0, 0, Trial::Single);
        self.bias.fill(0.0);
    }

    /// Writes the next point to try from `row`.
    pub(super) fn propose(
        &self,
        search: &Search,
        row: &[f64],
        trial: &mut [f64],
        random: &mut Random,
    ) {
        trial.copy_from_slice(row);
        let sign = match self.next {
            Trial::Single => {
                return search.mutate(trial, ANYWHERE * random.scale(SINGLE_OCTAVES), random);
            }
            Trial::Forward => 1.0,
            Trial::Backward => -1.0,
        };
        let variables = trial[search.shape.variable_columns()].iter_mut();
        for ((value, step), bounds) in variables.zip(&self.step).zip(search.bounds) {
            *value += sign * step * bounds.width();
        }
    }

    /// Takes in whether the row moved to the point that was proposed.
    pub(super) fn learn(&mut self, moved: bool, random: &mut Random) {
        let (kept, pull) = match (self.next, moved) {
            (Trial::Single, _) => {
                for (step, bias) in self.step.iter_mut().zip(&self.bias) {
                    *step = bias + self.sigma * random.normal();
                }
                self.next = Trial::Forward;
                return;
            }
            (Trial::Forward, false) => {
                self.next = Trial::Backward;
                return;
            }
            (Trial::Forward, true) => (0.2, 0.4),
            (Trial::Backward, true) => (1.0, -0.4),
            (Trial::Backward, false) => (0.5, 0.0),
        };
        self.next = Trial::Single;
        for (bias, step) in self.bias.iter_mut().zip(&self.step) {
            *bias = kept * *bias + pull * step;
        }
        (self.successes, self.failures) = if moved {
            (self.successes + 1, 0)
        } else {
            (0, self.failures + 1)
        };
        if self.successes == SUCCESSES_TO_EXPAND {
            (self.sigma, self.successes) = ((2.0 * self.sigma).min(self.radius), 0);
        } else if self.failures == FAILURES_TO_CONTRACT {
            (self.sigma, self.failures) = (self.sigma / 2.0, 0);
        }
    }
}
