//! Which demand points lie near a position.

use super::place::{Place, distance, median};

/// The most demand points whose nearest neighbour is sought.
const SAMPLE: usize = 1000;

/// Places in order of their position, so that a search need only look at a strip of them.
pub(super) struct Neighbours<'a> {
    places: Vec<&'a Place>,
    stretch: [f64; 2],
}

impl<'a> Neighbours<'a> {
    pub(super) fn new(places: impl Iterator<Item = &'a Place>, stretch: [f64; 2]) -> Self {
        let mut places = Vec::from_iter(places);
        places.sort_by(|a, b| {
            let [x, y] = [0, 1].map(|axis| a.position[axis].total_cmp(&b.position[axis]));
            x.then(y)
        });
        places.dedup_by_key(|place| place.position);
        Self { places, stretch }
    }

    /// The nearest place that is closer than `reach` and that `counts`, with its distance.
    pub(super) fn nearest(
        &self,
        position: [f64; 2],
        mut reach: f64,
        counts: impl Fn(&Place) -> bool,
    ) -> Option<(&'a Place, f64)> {
        let start = self
            .places
            .partition_point(|place| place.position < position);
        let (before, after) = self.places.split_at(start);
        let sides: [&mut dyn Iterator<Item = _>; 2] = [&mut after.iter(), &mut before.iter().rev()];
        let mut nearest = None;
        for side in sides {
            for &place in side {
                if (place.position[0] - position[0]).abs() * self.stretch[0] >= reach {
                    break;
                }
                let length = distance(place.position, position, self.stretch);
                if length < reach && counts(place) {
                    (nearest, reach) = (Some(place), length);
                }
            }
        }
        nearest.map(|place| (place, reach))
    }

    /// The median distance from a place to its nearest neighbour, if there are two.
    pub(super) fn spacing(&self) -> Option<f64> {
        let sample = self
            .places
            .iter()
            .step_by(self.places.len().div_ceil(SAMPLE).max(1));
        let lengths = sample.filter_map(|place| {
            let is_other = |other: &Place| other.position != place.position;
            Some(self.nearest(place.position, f64::INFINITY, is_other)?.1)
        });
        (self.places.len() > 1).then(|| median(lengths))
    }
}
