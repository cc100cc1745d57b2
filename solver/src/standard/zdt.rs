//! The real-valued problems of Zitzler, Deb and Thiele: f2 = g·h(f1, g), with g = 1 on the front.

use std::f64::consts::PI;

use crate::{Bounds, Problem};

/// What makes each of the five hard.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    /// ZDT1.
    Convex,
    /// ZDT2.
    Concave,
    /// ZDT3.
    Disconnected,
    /// ZDT4.
    Multimodal,
    /// ZDT6.
    Biased,
}

pub(super) struct Zdt {
    shape: Shape,
    bounds: Vec<Bounds>,
}

impl Zdt {
    pub(super) fn new(shape: Shape) -> Self {
        let unit = Bounds::new(0.0, 1.0);
        let mut bounds = match shape {
            Shape::Multimodal => vec![Bounds::new(-5.0, 5.0); 10],
            Shape::Biased => vec![unit; 10],
            _ => vec![unit; 30],
        };
        bounds[0] = unit;
        Self { shape, bounds }
    }

    /// g, from every variable but the first.
    fn distance(&self, rest: &[f64]) -> f64 {
        let mean = || rest.iter().sum::<f64>() / rest.len() as f64;
        match self.shape {
            Shape::Multimodal => {
                let ripple = |&x: &f64| 10.0 + x * x - 10.0 * libm::cos(4.0 * PI * x);
                1.0 + rest.iter().map(ripple).sum::<f64>()
            }
            Shape::Biased => 1.0 + 9.0 * mean().sqrt().sqrt(),
            _ => 1.0 + 9.0 * mean(),
        }
    }
}

impl Problem for Zdt {
    fn bounds(&self) -> &[Bounds] {
        &self.bounds
    }

    fn objectives(&self) -> usize {
        2
    }

    fn evaluate(&self, point: &[f64], objectives: &mut [f64]) -> f64 {
        let x = point[0];
        let first = match self.shape {
            Shape::Biased => 1.0 - libm::exp(-4.0 * x) * libm::pow(libm::sin(6.0 * PI * x), 6.0),
            _ => x,
        };
        let distance = self.distance(&point[1..]);
        let ratio = first / distance;
        let height = match self.shape {
            Shape::Convex | Shape::Multimodal => 1.0 - ratio.sqrt(),
            Shape::Concave | Shape::Biased => 1.0 - ratio * ratio,
            Shape::Disconnected => 1.0 - ratio.sqrt() - ratio * libm::sin(10.0 * PI * first),
        };
        objectives.copy_from_slice(&[first, distance * height]);
        0.0
    }

    fn gradients(&self, point: &[f64], gradients: &mut [f64]) -> bool {
        // The other four take a root of a quantity that is zero on the front.
        if self.shape != Shape::Concave {
            return false;
        }
        let ratio = point[0] / self.distance(&point[1..]);
        let (first, second) = gradients.split_at_mut(point.len());
        first.fill(0.0);
        first[0] = 1.0;
        second.fill((1.0 + ratio * ratio) * 9.0 / (point.len() - 1) as f64);
        second[0] = -2.0 * ratio;
        true
    }
}
