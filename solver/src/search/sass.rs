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

pub(crate) struct Sass {
    /// b, the mean of the next step.
    bias: Vec<f64>,
    /// ξ.
    step: Vec<f64>,
    trial: Vec<f64>,
}

impl Sass {
    pub(super) fn new(shape: Shape) -> Self {
        Self {
            bias: vec![0.0; shape.variables],
            step: vec![0.0; shape.variables],
            trial: vec![0.0; shape.width()],
        }
    }

    pub(super) fn improve(
        &mut self,
        search: &mut Search,
        row: &mut [f64],
        effort: Effort,
        random: &mut Random,
        mut offer: impl FnMut(&[f64]),
    ) {
        let shape = search.shape;
        let stop = search
            .limit
            .min(search.evaluations + effort.evaluations as u64);
        let mut sigma = effort.radius * random.scale(STARTING_OCTAVES);
        let (mut successes, mut failures) = (0, 0);
        self.bias.fill(0.0);
        while search.evaluations < stop {
            // A step in all variables at once seldom helps when there are many, and never leaves a
            // basin. So each is preceded by a try in one variable, at any scale.
            self.trial.copy_from_slice(row);
            search.mutate(
                &mut self.trial,
                ANYWHERE * random.scale(SINGLE_OCTAVES),
                random,
            );
            if search.place(&mut self.trial) {
                effort.try_move(shape, row, &self.trial, &mut offer);
            }

            for (step, bias) in self.step.iter_mut().zip(&self.bias) {
                *step = bias + sigma * random.normal();
            }
            let mut moves = |sign: f64| {
                self.trial.copy_from_slice(row);
                for ((value, step), bounds) in self.trial[shape.variable_columns()]
                    .iter_mut()
                    .zip(&self.step)
                    .zip(search.bounds)
                {
                    *value += sign * step * bounds.width();
                }
                search.evaluations < stop
                    && search.place(&mut self.trial)
                    && effort.try_move(shape, row, &self.trial, &mut offer)
            };
            let (moved, kept, pull) = if moves(1.0) {
                (true, 0.2, 0.4)
            } else if moves(-1.0) {
                (true, 1.0, -0.4)
            } else {
                (false, 0.5, 0.0)
            };
            for (bias, step) in self.bias.iter_mut().zip(&self.step) {
                *bias = kept * *bias + pull * step;
            }
            (successes, failures) = if moved {
                (successes + 1, 0)
            } else {
                (0, failures + 1)
            };
            if successes == SUCCESSES_TO_EXPAND {
                (sigma, successes) = ((2.0 * sigma).min(effort.radius), 0);
            } else if failures == FAILURES_TO_CONTRACT {
                (sigma, failures) = (sigma / 2.0, 0);
            }
        }
    }
}
