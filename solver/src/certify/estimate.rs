//! An estimate of the true front, for measuring fronts that are far finer than an enclosure.

use super::Enclosure;
use super::staircase::Staircase;
use super::trace::Tracer;
use crate::{Error, Problem};

/// Numerical estimates, which prove nothing.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// A dense front, by ascending first objective.
    pub front: Vec<[f64; 2]>,
    /// The area between its staircase and its chords. Added to its hypervolume, it gives the true
    /// one with an error of second order in the spacing.
    pub correction: f64,
    /// (Σ √|Δf1·Δf2|)² / 2 over its steps, without the jumps between pieces. The best M points miss
    /// about `staircase / (M + 1)` of the true hypervolume.
    pub staircase: f64,
}

impl Estimate {
    /// Follows the front of the enclosure's `market` from its boxes, by a local search that no
    /// optimiser here uses. Where that misses a piece, the feasible points that iB&B met stand in.
    pub fn of(market: &dyn Problem, enclosure: &Enclosure) -> Result<Self, Error> {
        let witnesses = &enclosure.bounds.witnesses;
        let mut estimate = Self {
            front: witnesses.points().to_vec(),
            correction: 0.0,
            staircase: 0.0,
        };
        if estimate.front.is_empty() {
            return Err(Error::NoFeasiblePoint);
        }
        let Some(tracer) = Tracer::new(market, witnesses).filter(|_| !enclosure.is_one_point())
        else {
            return Ok(estimate);
        };
        let mut front = Staircase::new(tracer.trace(enclosure));
        // A point between two neighbours of one piece adds less than their rectangle.
        let usual = median(front.points().windows(2).map(rectangle).collect());
        (estimate.front).retain(|&point| front.added_area(point).is_none_or(|area| area > usual));
        front.extend(estimate.front);

        let steps = front.points().windows(2);
        let areas = steps
            .filter(|it| !tracer.is_jump(it[0], it[1]))
            .map(rectangle);
        let roots: f64 = areas.clone().map(f64::sqrt).sum();
        Ok(Self {
            front: front.points().to_vec(),
            correction: areas.sum::<f64>() / 2.0,
            staircase: roots * roots / 2.0,
        })
    }
}

/// |Δf1·Δf2| of two neighbours.
fn rectangle(pair: &[[f64; 2]]) -> f64 {
    (pair[1][0] - pair[0][0]) * (pair[0][1] - pair[1][1])
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_unstable_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(0.0)
}
