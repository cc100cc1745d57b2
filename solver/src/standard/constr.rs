//! Deb's CONSTR. Its front lies on the first constraint for f1 in [7/18, 2/3], then on a bound.

use crate::{Bounds, Problem};

const BOUNDS: [Bounds; 2] = [Bounds::new(0.1, 1.0), Bounds::new(0.0, 5.0)];

/// Each constraint as `normal · point ≥ level`.
const CONSTRAINTS: [([f64; 2], f64); 2] = [([9.0, 1.0], 6.0), ([9.0, -1.0], 1.0)];

/// The slack under which a constraint counts as active.
const ACTIVE: f64 = 1e-9;

pub(super) struct Constr;

fn slacks(point: &[f64]) -> [f64; 2] {
    CONSTRAINTS.map(|(normal, level)| normal[0] * point[0] + normal[1] * point[1] - level)
}

fn violation(point: &[f64]) -> f64 {
    slacks(point).iter().map(|slack| (-slack).max(0.0)).sum()
}

impl Problem for Constr {
    fn bounds(&self) -> &[Bounds] {
        &BOUNDS
    }

    fn objectives(&self) -> usize {
        2
    }

    fn evaluate(&self, point: &[f64], objectives: &mut [f64]) -> f64 {
        objectives.copy_from_slice(&[point[0], (1.0 + point[1]) / point[0]]);
        violation(point)
    }

    fn gradients(&self, point: &[f64], gradients: &mut [f64]) -> bool {
        let (x, y) = (point[0], point[1]);
        gradients.copy_from_slice(&[1.0, 0.0, -(1.0 + y) / (x * x), 1.0 / x]);
        true
    }

    fn repair(&self, point: &mut [f64]) -> bool {
        if violation(point) == 0.0 {
            return false;
        }
        // A larger first variable eases both constraints, and 2/3 always satisfies them.
        point[0] = (6.0 - point[1]).max(1.0 + point[1]) / 9.0 + 4.0 * f64::EPSILON;
        true
    }

    fn active_normals(&self, point: &[f64], normals: &mut Vec<f64>) {
        for (slack, (normal, _)) in slacks(point).into_iter().zip(CONSTRAINTS) {
            if slack < ACTIVE {
                normals.extend(normal);
            }
        }
    }
}
