//! An estimate of the true front, for measuring fronts that are far finer than an enclosure.

use super::staircase::Staircase;
use super::{Enclosure, Options};
use crate::{Error, Problem, Settings, solve};

/// The points of the dense front.
const DENSE: usize = 12_800;

/// A step is a jump between two pieces if its rectangle is this many times the usual one nearby.
const JUMP: f64 = 25.0;

/// How many steps on either side of a step are near it.
const NEARBY: usize = 16;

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
    /// Solves the enclosure's `market` with `femoea-balanced` and very many points. Where that misses
    /// a piece of the front, the feasible points that iB&B met stand in.
    pub fn of(market: &dyn Problem, enclosure: &Enclosure) -> Result<Self, Error> {
        let ranks = Options::default().threads.get().min(16);
        let front = solve(market, &Settings::new(DENSE), ranks)?.front;
        let dense = front
            .iter()
            .map(|point| [point.objectives[0], point.objectives[1]]);
        Ok(Self::from_points(dense.collect(), enclosure))
    }

    fn from_points(dense: Vec<[f64; 2]>, enclosure: &Enclosure) -> Self {
        let mut front = Staircase::new(dense);
        // A point between two neighbours of one piece adds less than their rectangle.
        let usual = median(rectangles(&front));
        let witnesses = enclosure.bounds.witnesses.points().iter().copied();
        let missed =
            witnesses.filter(|&point| front.added_area(point).is_none_or(|area| area > usual));
        front.extend(missed.collect());

        let areas = rectangles(&front);
        let (mut correction, mut roots) = (0.0, 0.0);
        for (step, &area) in areas.iter().enumerate() {
            let nearby = &areas[step.saturating_sub(NEARBY)..areas.len().min(step + NEARBY + 1)];
            if nearby.len() > NEARBY && area <= JUMP * median(nearby.to_vec()) {
                correction += area / 2.0;
                roots += area.sqrt();
            }
        }
        Self {
            front: front.points().to_vec(),
            correction,
            staircase: roots * roots / 2.0,
        }
    }
}

/// |Δf1·Δf2| for each pair of neighbours.
fn rectangles(front: &Staircase) -> Vec<f64> {
    let area = |pair: &[[f64; 2]]| (pair[1][0] - pair[0][0]) * (pair[0][1] - pair[1][1]);
    front.points().windows(2).map(area).collect()
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_unstable_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(0.0)
}
