//! Step 2, the stopping rule, which rank 0 controls.

use super::Rank;
use crate::Settings;
use crate::comm::{number, word};
use crate::lists::{List, Rows, Shape, distance};
use crate::search::radius_at;

pub(super) struct Termination<L> {
    /// L.
    levels: Option<u32>,
    tolerance: f64,
    /// The front of the level before.
    previous: L,
    /// For how many levels in a row the front has changed by less than the tolerance.
    steady: u32,
    scale: Vec<f64>,
}

impl<L: List> Termination<L> {
    pub(super) fn new(settings: &Settings, shape: Shape) -> Self {
        Self {
            levels: settings.last_level(),
            tolerance: settings.tolerance,
            previous: L::new(shape),
            steady: 0,
            scale: vec![0.0; shape.objectives],
        }
    }

    /// Whether the last three fronts are alike. `front` and `rows` are both the newest.
    fn has_converged(&mut self, front: &L, rows: &Rows) -> bool {
        front.normalise(&mut self.scale);
        let alike = are_within(self.tolerance, front, &self.previous, &self.scale);
        self.steady = if alike { self.steady + 1 } else { 0 };
        self.previous.assign(rows);
        self.steady >= 2
    }
}

/// Whether the modified Hausdorff distance of two fronts is under `tolerance`. It is the mean of
/// the two directed sums of distances, each over the diameter of the set from which it starts.
fn are_within<L: List>(tolerance: f64, first: &L, second: &L, scale: &[f64]) -> bool {
    let mut own_scale = scale.to_vec();
    let mut total = 0.0;
    [(first, second), (second, first)]
        .into_iter()
        .all(|(from, to)| {
            from.normalise(&mut own_scale);
            let diameter = scale
                .iter()
                .zip(&own_scale)
                .map(|(scale, own)| scale / own)
                .fold(0.0, f64::max);
            // Most levels pass the tolerance within a few points, so the sum stops there.
            from.len() > 0
                && from.iter().all(|row| {
                    total += to
                        .nearest(row, scale)
                        .map_or(f64::INFINITY, |nearest| distance(row, nearest, scale))
                        / diameter;
                    total / 2.0 < tolerance
                })
        })
}

impl<L: List> Rank<'_, '_, L> {
    /// Tells every rank whether to stop, and otherwise begins the next level.
    pub(super) fn termination_criteria_are_satisfied(&mut self) -> bool {
        let _region = self.network.probe.region("check_termination");
        let levels = self.termination.levels;
        let stop = if self.level == 0 {
            false
        } else if self.is_root() {
            // After a level the external list is the auxiliary one.
            let stop = levels == Some(self.level)
                || self.search.is_exhausted()
                || self.auxiliary.is_empty()
                || self
                    .termination
                    .has_converged(&self.external, &self.auxiliary);
            (1..self.network.ranks).for_each(|rank| self.network.send(rank, &[word(stop.into())]));
            stop
        } else {
            self.network.receive(0, &mut self.batch.words);
            number(self.batch.words[0]) != 0
        };
        if !stop {
            let by_levels = levels.map_or(0.0, |last| {
                f64::from(self.level) / f64::from(last.max(2) - 1)
            });
            let by_budget = self.search.evaluations as f64 / self.search.limit as f64;
            self.radius = radius_at(by_levels.max(by_budget));
            self.level += 1;
        }
        stop
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lists::SortedList;

    #[test]
    fn the_modified_hausdorff_distance_matches_a_worked_example() {
        let list = |points: &[[f64; 3]]| {
            let shape = Shape {
                objectives: 2,
                variables: 0,
            };
            let (mut list, mut rows) = (SortedList::new(shape), Rows::new(shape));
            rows.extend(points.iter().map(|point| &point[..]));
            list.join(&rows);
            list
        };
        let first = list(&[[0.0, 4.0, 0.0], [1.0, 2.0, 0.0], [4.0, 0.0, 0.0]]);
        let second = list(&[[0.0, 4.0, 0.0], [2.0, 2.0, 0.0]]);
        // From the first, (0 + 1 + 2) / 4. From the second, (0 + 1) / 2. Their mean is 0.625.
        assert!(are_within(0.626, &first, &second, &[1.0, 1.0]));
        assert!(!are_within(0.624, &first, &second, &[1.0, 1.0]));
    }
}
