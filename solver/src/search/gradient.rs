//! Improvement by steps along a direction in which every objective falls.

use super::direction::Direction;
use super::{Effort, Search};
use crate::lists::Shape;

/// The direction shortens as the point nears the efficient set, so one first step suits most points.
const FIRST_STEP: f64 = 0.1;

pub(crate) struct Descent {
    direction: Direction,
    trial: Vec<f64>,
}

impl Descent {
    pub(super) fn new(shape: Shape) -> Self {
        Self {
            direction: Direction::new(shape),
            trial: vec![0.0; shape.width()],
        }
    }

    pub(super) fn improve(
        &mut self,
        search: &mut Search,
        row: &mut [f64],
        effort: Effort,
        mut offer: impl FnMut(&[f64]),
    ) {
        let shape = search.shape;
        let stop = search.stop_after(effort);
        let mut step = FIRST_STEP;
        while search.evaluations + 2 <= stop {
            search.evaluations += 1;
            let Some(length) =
                self.direction
                    .find(search.problem, &row[shape.variable_columns()], effort.only)
            else {
                return;
            };
            step = step.min(effort.radius / length);
            let mut moved = false;
            while !moved && search.evaluations < stop {
                self.trial.copy_from_slice(row);
                let variables = self.trial[shape.variable_columns()].iter_mut();
                for ((value, along), bounds) in
                    variables.zip(self.direction.vector()).zip(search.bounds)
                {
                    *value += step * along * bounds.width();
                }
                if !search.place(&mut self.trial) {
                    step /= 4.0;
                    continue;
                }
                let factor = self.to_nearest_minimum(row, step);
                moved = effort.try_move(shape, row, &self.trial, &mut offer);
                step *= if moved {
                    factor.min(4.0)
                } else {
                    factor.clamp(0.05, 0.5)
                };
            }
        }
    }

    /// Fits a parabola to each objective along the step just tried, and returns the factor on that
    /// step which reaches the first of their minima.
    fn to_nearest_minimum(&self, row: &[f64], step: f64) -> f64 {
        let factors = self
            .direction
            .slopes()
            .iter()
            .zip(row.iter().zip(&self.trial))
            .map(|(slope, (before, after))| {
                let linear = slope * step;
                let quadratic = after - before - linear;
                if quadratic > 0.0 && linear < 0.0 {
                    -linear / (2.0 * quadratic)
                } else {
                    f64::INFINITY
                }
            });
        factors.fold(f64::INFINITY, f64::min)
    }
}
