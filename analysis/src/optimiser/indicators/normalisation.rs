//! Objectives on a common scale.

use serde::Serialize;

use crate::optimiser::front::Points;

/// The linear map that takes each objective's best value to 0 and its worst to 1.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Normalisation {
    /// What becomes 0.
    pub best: Vec<f64>,
    /// What becomes 1. An objective whose worst value is its best is only shifted.
    pub worst: Vec<f64>,
}

impl Normalisation {
    /// That of all points of `fronts`, if they have one.
    pub fn of<'a>(fronts: impl IntoIterator<Item = &'a Points>) -> Option<Self> {
        let mut points = fronts.into_iter().flat_map(Points::iter);
        let mut best = points.next()?.to_vec();
        let mut worst = best.clone();
        for point in points {
            for ((best, worst), &value) in best.iter_mut().zip(&mut worst).zip(point) {
                (*best, *worst) = (best.min(value), worst.max(value));
            }
        }
        Some(Self { best, worst })
    }

    /// The points on this scale.
    ///
    /// # Panics
    /// If they have more objectives.
    pub fn apply(&self, points: &Points) -> Points {
        let (mut scaled, mut row) = (Points::new(points.dimension()), Vec::new());
        for point in points.iter() {
            let ranges = point.iter().zip(&self.best).zip(&self.worst);
            row.clear();
            row.extend(ranges.map(|((value, best), worst)| {
                (value - best) / if worst > best { worst - best } else { 1.0 }
            }));
            scaled.push(&row);
        }
        scaled
    }
}
