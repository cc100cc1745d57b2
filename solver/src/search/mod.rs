//! What an individual does by itself: drawing points, evaluating them, and improving.

mod batch;
mod direction;
mod gradient;
mod improver;
mod sass;

pub(crate) use batch::BatchImprover;
pub(crate) use improver::{Effort, Improver};

use crate::lists::Shape;
use crate::random::Random;
use crate::{Bounds, Problem};

/// R_L / R_1. The paper's instances span 14.8 from corner to corner, so this is R_L = 0.005 there.
const LAST_RADIUS: f64 = 0.005 / 14.8;
/// The share of its reach by which a draw may overshoot a bound, and so end up exactly on it. Many
/// small pieces of a front lie on a bound, where uniform draws would never land.
const OVERSHOOT: f64 = 0.2;
/// A radius that reaches every point, and past the bounds, from anywhere.
pub(crate) const ANYWHERE: f64 = 1.0 + OVERSHOOT;
/// The steps that one search for a feasible point may take.
const FEASIBILITY_STEPS: usize = 200;

/// The radius once `progress`, from 0 to 1, of the run has passed. As in UEGO it falls
/// geometrically. Radii are fractions of each variable's range, so that units do not matter.
pub(crate) fn radius_at(progress: f64) -> f64 {
    libm::pow(LAST_RADIUS, progress.min(1.0))
}

/// One rank's access to the problem.
pub(crate) struct Search<'a> {
    problem: &'a dyn Problem,
    pub(crate) bounds: &'a [Bounds],
    pub(crate) shape: Shape,
    pub(crate) evaluations: u64,
    /// Once this many evaluations are spent, every further point counts as infeasible.
    pub(crate) limit: u64,
    batch: batch::Buffers,
}

impl<'a> Search<'a> {
    pub(crate) fn new(problem: &'a dyn Problem) -> Self {
        let bounds = problem.bounds();
        let shape = Shape {
            objectives: problem.objectives(),
            variables: bounds.len(),
        };
        Self {
            problem,
            bounds,
            shape,
            evaluations: 0,
            limit: u64::MAX,
            batch: batch::Buffers::default(),
        }
    }

    pub(crate) fn is_exhausted(&self) -> bool {
        self.evaluations >= self.limit
    }

    /// The count of evaluations at which an effort that starts now is spent.
    fn stop_after(&self, effort: Effort) -> u64 {
        self.limit.min(self.evaluations + effort.evaluations as u64)
    }

    /// Brings a row's variables within the bounds and constraints, as far as the problem knows
    /// how, fills in its objectives, and says whether it is feasible.
    pub(crate) fn place(&mut self, row: &mut [f64]) -> bool {
        self.violation(row) <= 0.0
    }

    fn violation(&mut self, row: &mut [f64]) -> f64 {
        if self.is_exhausted() {
            return f64::INFINITY;
        }
        self.evaluations += 1;
        let (objectives, rest) = row.split_at_mut(self.shape.objectives);
        let point = &mut rest[..self.shape.variables];
        self.confine(point);
        let violation = self.problem.evaluate(point, objectives);
        checked(objectives, violation)
    }

    fn confine(&self, point: &mut [f64]) {
        for (value, bounds) in point.iter_mut().zip(self.bounds) {
            *value = bounds.clamp(*value);
        }
        self.problem.repair(point);
    }

    /// Draws a row's variables anywhere.
    pub(crate) fn draw(&self, row: &mut [f64], random: &mut Random) {
        let variables = &mut row[self.shape.variable_columns()];
        for (value, bounds) in variables.iter_mut().zip(self.bounds) {
            *value = draw_near(bounds.lower, *bounds, ANYWHERE, random);
        }
    }

    /// Draws them uniformly, and so never on a bound.
    pub(crate) fn draw_inside(&self, row: &mut [f64], random: &mut Random) {
        for (value, bounds) in row[self.shape.variable_columns()]
            .iter_mut()
            .zip(self.bounds)
        {
            *value = random.between(bounds.lower, bounds.upper);
        }
    }

    /// Moves a row that has this violation, in the hope of less.
    pub(crate) fn seek_feasible(&self, row: &mut [f64], violation: f64, random: &mut Random) {
        let radius = if violation.is_finite() {
            random.scale(12)
        } else {
            1.0
        };
        self.scatter(row, radius, random);
    }

    /// Draws a row anywhere. If that is infeasible, walks towards less violation, for at most
    /// `allowance` evaluations in all. Says whether the row is feasible.
    pub(crate) fn draw_feasible(
        &mut self,
        row: &mut [f64],
        trial: &mut [f64],
        allowance: usize,
        random: &mut Random,
    ) -> bool {
        self.draw(row, random);
        let mut violation = self.violation(row);
        for _ in 1..allowance.min(FEASIBILITY_STEPS) {
            if violation <= 0.0 {
                break;
            }
            trial.copy_from_slice(row);
            self.seek_feasible(trial, violation, random);
            let less = self.violation(trial);
            if less <= violation {
                violation = less;
                row.copy_from_slice(trial);
            }
        }
        violation <= 0.0
    }

    /// Moves every variable of a row to a uniform draw within `radius`.
    pub(crate) fn scatter(&self, row: &mut [f64], radius: f64, random: &mut Random) {
        for (value, bounds) in row[self.shape.variable_columns()]
            .iter_mut()
            .zip(self.bounds)
        {
            *value = draw_near(*value, *bounds, radius, random);
        }
    }

    /// Like [`scatter`](Self::scatter), but one variable keeps its value: often that is the one
    /// which sets the place along the front, while the others choose among local fronts.
    pub(crate) fn scatter_but_one(&self, row: &mut [f64], radius: f64, random: &mut Random) {
        let column = self.shape.objectives + random.below(self.shape.variables);
        let kept = row[column];
        self.scatter(row, radius, random);
        if self.shape.variables > 1 {
            row[column] = kept;
        }
    }

    /// Moves one variable of a row to a uniform draw within `radius`.
    pub(crate) fn mutate(&self, row: &mut [f64], radius: f64, random: &mut Random) {
        let variable = random.below(self.shape.variables);
        let value = &mut row[self.shape.objectives + variable];
        *value = draw_near(*value, self.bounds[variable], radius, random);
    }

    /// The largest difference of two rows in a variable, as a share of its range.
    pub(crate) fn separation(&self, a: &[f64], b: &[f64]) -> f64 {
        let columns = self.shape.variable_columns();
        let shares = columns
            .zip(self.bounds)
            .map(|(column, bounds)| (a[column] - b[column]).abs() / bounds.width());
        shares.fold(0.0, f64::max)
    }

    /// Moves a row's variables by `fraction` of the way to those of `target`.
    pub(crate) fn move_towards(&self, row: &mut [f64], target: &[f64], fraction: f64) {
        let columns = self.shape.variable_columns();
        for (value, target) in row[columns.clone()].iter_mut().zip(&target[columns]) {
            *value += fraction * (target - *value);
        }
    }
}

/// The violation of a point, which is infinite if any of its numbers cannot be used.
fn checked(objectives: &mut [f64], violation: f64) -> f64 {
    let mut usable = !violation.is_nan();
    for objective in objectives {
        // Turns −0 into 0, so that sorting and comparing agree.
        *objective += 0.0;
        usable &= objective.is_finite();
    }
    if usable { violation } else { f64::INFINITY }
}

fn draw_near(value: f64, bounds: Bounds, radius: f64, random: &mut Random) -> f64 {
    let reach = radius * bounds.width();
    let overshoot = OVERSHOOT * reach.min(bounds.width());
    random.between(
        (value - reach).max(bounds.lower - overshoot),
        (value + reach).min(bounds.upper + overshoot),
    )
}
