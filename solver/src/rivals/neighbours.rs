//! Nearest neighbours in a shrinking set of points.
//!
//! The points form a linked list in the order of their first coordinate. A search walks outwards
//! until that coordinate alone is too far, which on a front of two objectives is a few steps.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// How many nearest distances decide which of two points is the more crowded.
const TIE_DEPTH: usize = 3;

pub(super) struct Neighbours {
    dimension: usize,
    coordinates: Vec<f64>,
    /// For each point, the one before it and the one after it.
    links: Vec<[Option<usize>; 2]>,
}

impl Neighbours {
    /// Scales each coordinate to the range that the `points` span, so that units do not matter.
    pub(super) fn new(points: &[&[f64]]) -> Self {
        let dimension = points.first().map_or(1, |point| point.len());
        let mut coordinates = points.concat();
        for axis in 0..dimension {
            let values = points.iter().map(|point| point[axis]);
            let least = values.clone().fold(f64::INFINITY, f64::min);
            let range = values.fold(least, f64::max) - least;
            for value in coordinates.iter_mut().skip(axis).step_by(dimension) {
                let scaled = (*value - least) / range;
                *value = if scaled.is_nan() { 0.0 } else { scaled };
            }
        }
        let mut order: Vec<usize> = (0..points.len()).collect();
        order.sort_by(|&a, &b| points[a][0].total_cmp(&points[b][0]));
        let mut links = vec![[None; 2]; points.len()];
        for pair in order.windows(2) {
            links[pair[0]][1] = Some(pair[1]);
            links[pair[1]][0] = Some(pair[0]);
        }
        Self {
            dimension,
            coordinates,
            links,
        }
    }

    fn point(&self, index: usize) -> &[f64] {
        &self.coordinates[index * self.dimension..][..self.dimension]
    }

    /// The squared distance and index of the `K` nearest other points, nearest first. Where there
    /// are fewer, the rest are infinitely far and have the index of the point itself.
    pub(super) fn nearest<const K: usize>(&self, index: usize) -> [(f64, usize); K] {
        let centre = self.point(index);
        let mut found = [(f64::INFINITY, index); K];
        let mut cursors = self.links[index];
        while cursors != [None; 2] {
            for (side, cursor) in cursors.iter_mut().enumerate() {
                let Some(other) = cursor.take() else { continue };
                let point = self.point(other);
                let along = point[0] - centre[0];
                if along * along >= found[K - 1].0 {
                    continue;
                }
                *cursor = self.links[other][side];
                let squared = point
                    .iter()
                    .zip(centre)
                    .map(|(a, b)| (a - b) * (a - b))
                    .sum();
                if squared < found[K - 1].0 {
                    let place = found.partition_point(|entry| entry.0 <= squared);
                    found.copy_within(place..K - 1, place + 1);
                    found[place] = (squared, other);
                }
            }
        }
        found
    }

    /// SPEA2's truncation: removes the point nearest to another, with ties decided by the next
    /// nearest, until `size` are left. Returns their indices in ascending order.
    pub(super) fn truncate(&mut self, size: usize) -> Vec<usize> {
        // The bits of non-negative floats sort as the floats do.
        let key = |set: &Self, index| {
            set.nearest::<TIE_DEPTH>(index)
                .map(|entry| entry.0.to_bits())
        };
        let mut queue: BinaryHeap<_> = (0..self.links.len())
            .map(|index| Reverse((key(self, index), index)))
            .collect();
        while queue.len() > size
            && let Some(Reverse((stored, index))) = queue.pop()
        {
            // Removals only lengthen distances, so a key that is still right is the least.
            let current = key(self, index);
            if current == stored {
                self.remove(index);
            } else {
                queue.push(Reverse((current, index)));
            }
        }
        let mut left: Vec<usize> = queue.into_iter().map(|Reverse((_, index))| index).collect();
        left.sort_unstable();
        left
    }

    fn remove(&mut self, index: usize) {
        let [before, after] = self.links[index];
        if let Some(before) = before {
            self.links[before][1] = after;
        }
        if let Some(after) = after {
            self.links[after][0] = before;
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::super::member::fixtures::seeded;
    use super::*;

    #[test]
    fn truncation_keeps_the_end_point_on_a_tie() {
        let (end, inner, far): (&[f64], &[f64], &[f64]) = (&[0.0, 10.0], &[1.0, 9.0], &[10.0, 0.0]);
        assert_eq!(Neighbours::new(&[end, inner, far]).truncate(2), [0, 2]);
        assert_eq!(Neighbours::new(&[inner, end, far]).truncate(2), [1, 2]);
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn truncation_agrees_with_comparing_all_distances(
            points in prop::collection::vec(prop::array::uniform3(0.0..1.0_f64), 8..30),
            size in 2..8_usize,
        ) {
            let mut set = Neighbours::new(&points.iter().map(|point| &point[..]).collect::<Vec<_>>());
            let mut left: Vec<usize> = (0..points.len()).collect();
            while left.len() > size {
                let distances = |&from: &usize| {
                    let to = |&to: &usize| -> f64 {
                        set.point(from).iter().zip(set.point(to)).map(|(a, b)| (a - b) * (a - b)).sum()
                    };
                    let mut all: Vec<u64> = left.iter().map(to).map(f64::to_bits).collect();
                    all.sort_unstable();
                    all
                };
                let crowded = left.iter().copied().min_by_key(distances).unwrap();
                left.retain(|&index| index != crowded);
            }
            prop_assert_eq!(set.truncate(size), left);
        }
    }
}
