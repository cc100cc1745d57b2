//! DTLZ2 with three objectives and twelve variables. Its front is an octant of the unit sphere.

use std::f64::consts::FRAC_PI_2;

use crate::{Bounds, Problem};

const BOUNDS: [Bounds; 12] = [Bounds::new(0.0, 1.0); 12];

pub(super) struct Dtlz2;

fn radius(point: &[f64]) -> f64 {
    1.0 + point[2..]
        .iter()
        .map(|x| (x - 0.5) * (x - 0.5))
        .sum::<f64>()
}

/// The unit vector that the first two variables choose, and its derivative by each of them.
fn direction(point: &[f64]) -> [[f64; 3]; 3] {
    let (sin_a, cos_a) = libm::sincos(point[0] * FRAC_PI_2);
    let (sin_b, cos_b) = libm::sincos(point[1] * FRAC_PI_2);
    [
        [cos_a * cos_b, cos_a * sin_b, sin_a],
        [-sin_a * cos_b, -sin_a * sin_b, cos_a].map(|slope| slope * FRAC_PI_2),
        [-cos_a * sin_b, cos_a * cos_b, 0.0].map(|slope| slope * FRAC_PI_2),
    ]
}

impl Problem for Dtlz2 {
    fn bounds(&self) -> &[Bounds] {
        &BOUNDS
    }

    fn objectives(&self) -> usize {
        3
    }

    fn evaluate(&self, point: &[f64], objectives: &mut [f64]) -> f64 {
        let radius = radius(point);
        objectives.copy_from_slice(&direction(point)[0].map(|unit| radius * unit));
        0.0
    }

    fn gradients(&self, point: &[f64], gradients: &mut [f64]) -> bool {
        let radius = radius(point);
        let [unit, by_first, by_second] = direction(point);
        for (objective, gradient) in gradients.chunks_exact_mut(point.len()).enumerate() {
            gradient[0] = radius * by_first[objective];
            gradient[1] = radius * by_second[objective];
            for (slope, x) in gradient.iter_mut().zip(point).skip(2) {
                *slope = 2.0 * (x - 0.5) * unit[objective];
            }
        }
        true
    }
}
