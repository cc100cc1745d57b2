//! Kursawe's problem, whose front is a point and three curves.

use crate::{Bounds, Problem};

const BOUNDS: [Bounds; 3] = [Bounds::new(-5.0, 5.0); 3];

pub(super) struct Kursawe;

impl Problem for Kursawe {
    fn bounds(&self) -> &[Bounds] {
        &BOUNDS
    }

    fn objectives(&self) -> usize {
        2
    }

    fn evaluate(&self, point: &[f64], objectives: &mut [f64]) -> f64 {
        let well = |pair: &[f64]| -10.0 * libm::exp(-0.2 * libm::hypot(pair[0], pair[1]));
        let wave = |&x: &f64| libm::pow(x.abs(), 0.8) + 5.0 * libm::sin(x * x * x);
        objectives[0] = point.windows(2).map(well).sum();
        objectives[1] = point.iter().map(wave).sum();
        0.0
    }
}
