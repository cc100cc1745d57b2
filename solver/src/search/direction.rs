//! A common descent direction that respects the active constraints.
//!
//! It is the negative of the shortest vector in the convex hull of the unit gradients, which for
//! two objectives is −(g1/|g1| + g2/|g2|)/2. When that leads through a bound or a constraint, the
//! gradients are projected on it and the direction is found again. All vectors are in units of
//! the variables' ranges.

use crate::Problem;
use crate::lists::Shape;

/// With a direction shorter than this, the point is efficient as far as rounding can tell.
const STATIONARY: f64 = 1e-7;
/// What is left of a vector after projection, as a share of its length, when it is only rounding.
const NEGLIGIBLE: f64 = 1e-10;
/// A step along a curved constraint would leave it, and the next would point back at it. So steps
/// lean this much into the constraint, and the problem's repair sets them on it.
const LEAN: f64 = 0.1;
const HULL_ITERATIONS: usize = 16;

pub(super) struct Direction {
    variables: usize,
    gradients: Vec<f64>,
    normals: Vec<f64>,
    /// Orthonormal vectors that span the normals which block the way.
    blocked: Vec<f64>,
    /// One for a variable that may move, zero for one that a bound holds.
    free: Vec<f64>,
    /// The indices of the normals that block the way.
    blocking: Vec<usize>,
    /// The projected gradients that are not zero, each of length one.
    units: Vec<f64>,
    vector: Vec<f64>,
    slopes: Vec<f64>,
}

impl Direction {
    pub(super) fn new(shape: Shape) -> Self {
        Self {
            variables: shape.variables,
            gradients: vec![0.0; shape.objectives * shape.variables],
            normals: Vec::new(),
            blocked: Vec::new(),
            free: vec![1.0; shape.variables],
            blocking: Vec::new(),
            units: Vec::new(),
            vector: vec![0.0; shape.variables],
            slopes: vec![0.0; shape.objectives],
        }
    }

    pub(super) fn vector(&self) -> &[f64] {
        &self.vector
    }

    /// The derivative of each objective along the vector.
    pub(super) fn slopes(&self) -> &[f64] {
        &self.slopes
    }

    /// Finds the direction at `point` and returns its length, or `None` if there is no way down.
    /// With `only`, the other objectives are taken to be flat.
    pub(super) fn find(
        &mut self,
        problem: &dyn Problem,
        point: &[f64],
        only: Option<usize>,
    ) -> Option<f64> {
        // With a known length, the many short loops are unrolled.
        match self.variables {
            3 => self.find_in(3, problem, point, only),
            variables => self.find_in(variables, problem, point, only),
        }
    }

    #[inline(always)]
    fn find_in(
        &mut self,
        variables: usize,
        problem: &dyn Problem,
        point: &[f64],
        only: Option<usize>,
    ) -> Option<f64> {
        let (bounds, point) = (&problem.bounds()[..variables], &point[..variables]);
        problem
            .gradients(point, &mut self.gradients)
            .then_some(())?;
        for (objective, gradient) in self.gradients.chunks_exact_mut(variables).enumerate() {
            if only.is_some_and(|only| only != objective) {
                gradient.fill(0.0);
            }
        }
        self.normals.clear();
        problem.active_normals(point, &mut self.normals);
        for vector in self
            .gradients
            .chunks_exact_mut(variables)
            .chain(self.normals.chunks_exact_mut(variables))
        {
            vector
                .iter_mut()
                .zip(bounds)
                .for_each(|(value, bounds)| *value *= bounds.width());
        }
        self.free[..variables].fill(1.0);
        self.blocking.clear();
        loop {
            self.project(variables);
            self.descend_hull(variables)?;
            let mut held = false;
            for ((free, along), (value, bounds)) in self
                .free
                .iter_mut()
                .zip(&self.vector[..variables])
                .zip(point.iter().zip(bounds))
            {
                if (*along < 0.0 && *value <= bounds.lower)
                    || (*along > 0.0 && *value >= bounds.upper)
                {
                    (*free, held) = (0.0, true);
                }
            }
            let crossed =
                (self.normals.chunks_exact(variables).enumerate()).find(|(index, normal)| {
                    !self.blocking.contains(index) && dot(normal, &self.vector[..variables]) < 0.0
                });
            match crossed {
                Some((index, _)) => self.blocking.push(index),
                None if held => {}
                None => break,
            }
        }
        for (slope, gradient) in self
            .slopes
            .iter_mut()
            .zip(self.gradients.chunks_exact(variables))
        {
            *slope = dot(gradient, &self.vector[..variables]);
        }
        let length = dot(&self.vector, &self.vector[..variables]).sqrt();
        for normal in self.blocked.chunks_exact(variables) {
            self.vector[..variables]
                .iter_mut()
                .zip(normal)
                .for_each(|(along, normal)| *along -= LEAN * length * normal);
        }
        (length > STATIONARY).then_some(length)
    }

    #[inline(always)]
    fn project(&mut self, variables: usize) {
        self.blocked.clear();
        for &index in &self.blocking {
            let normal = &self.normals[index * variables..][..variables];
            self.units.clear();
            push_projected(
                &mut self.units,
                normal,
                &self.free[..variables],
                &self.blocked,
            );
            self.blocked.extend_from_slice(&self.units);
        }
        self.units.clear();
        for gradient in self.gradients.chunks_exact(variables) {
            push_projected(
                &mut self.units,
                gradient,
                &self.free[..variables],
                &self.blocked,
            );
        }
    }

    /// Starts from the mean of the unit gradients, which is the answer for two, and for more moves
    /// towards the one that falls least (Frank and Wolfe's method).
    #[inline(always)]
    fn descend_hull(&mut self, variables: usize) -> Option<()> {
        let units = self.units.chunks_exact(variables);
        let count = Some(units.len()).filter(|&count| count > 0)?;
        let weight = 1.0 / count as f64;
        self.vector[..variables].fill(0.0);
        for unit in units.clone() {
            self.vector[..variables]
                .iter_mut()
                .zip(unit)
                .for_each(|(along, unit)| *along -= weight * unit);
        }
        for _ in 0..if count > 2 { HULL_ITERATIONS } else { 0 } {
            let (slope, unit) = units
                .clone()
                .map(|unit| (dot(unit, &self.vector[..variables]), unit))
                .max_by(|a, b| a.0.total_cmp(&b.0))?;
            let squared = dot(&self.vector, &self.vector[..variables]);
            let fraction = (squared + slope) / (squared + 2.0 * slope + 1.0);
            if fraction.is_nan() || fraction <= 0.0 {
                break;
            }
            self.vector[..variables]
                .iter_mut()
                .zip(unit)
                .for_each(|(along, unit)| *along -= fraction * (*along + unit));
        }
        Some(())
    }
}

/// Appends the unit vector along what remains of `vector` in the free variables and outside the
/// span of `blocked`, unless nothing does.
#[inline(always)]
fn push_projected(units: &mut Vec<f64>, vector: &[f64], free: &[f64], blocked: &[f64]) {
    let start = units.len();
    units.extend(vector.iter().zip(free).map(|(value, free)| value * free));
    let rest = &mut units[start..start + vector.len()];
    for normal in blocked.chunks_exact(vector.len()) {
        let along = dot(rest, normal);
        rest.iter_mut()
            .zip(normal)
            .for_each(|(value, normal)| *value -= along * normal);
    }
    let squared = dot(rest, rest);
    if squared.is_normal() && squared > NEGLIGIBLE * NEGLIGIBLE * dot(vector, vector) {
        let inverse = 1.0 / squared.sqrt();
        rest.iter_mut().for_each(|value| *value *= inverse);
    } else {
        units.truncate(start);
    }
}

#[inline(always)]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
