//! Removes points from a front one at a time, always the one that adds least hypervolume.
//!
//! A removal can only raise what the others add. So a value that was computed earlier is a lower
//! bound, and only the least of those needs to be computed again.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hint::select_unpredictable;

/// The reference point in each objective, on the scale on which the front spans 0 to 1.
const REFERENCE: f64 = 1.1;
/// With more objectives than this, exact volumes cost too much. A point is then worth the distance
/// by which the nearest other one fails to dominate it (Li, Yang and Liu's shifted distance).
const EXACT_OBJECTIVES: usize = 4;

/// A set of scaled points, each as its objectives one after another.
pub(super) struct Thinning {
    objectives: usize,
    pub(super) points: Vec<f64>,
    /// The points that share a part of the volume of the one in question.
    rivals: Vec<f64>,
}

impl Thinning {
    pub(super) fn new(objectives: usize) -> Self {
        Self {
            objectives,
            points: Vec::new(),
            rivals: Vec::new(),
        }
    }

    /// Removes the last `free` points until `kept` of them are left, and tells `removed` each one's
    /// index among those and what it added. Earlier points only stand by.
    pub(super) fn thin(&mut self, free: usize, kept: usize, mut removed: impl FnMut(usize, f64)) {
        let objectives = self.objectives;
        let fixed = self.points.len() / objectives - free;
        // Which point stands at each free place, and the reverse.
        let mut standing: Vec<usize> = (0..free).collect();
        let mut places = standing.clone();
        let mut bounds: BinaryHeap<_> = (0..free).map(|index| Reverse((0, index))).collect();
        let mut point = vec![0.0; objectives];
        while standing.len() > kept
            && let Some(Reverse((_, index))) = bounds.pop()
        {
            let (place, last) = (places[index], self.points.len() - objectives);
            let start = (fixed + place) * objectives;
            point.copy_from_slice(&self.points[start..start + objectives]);
            self.points.copy_within(last.., start);
            self.points.truncate(last);
            standing.swap_remove(place);
            standing.get(place).inspect(|&&moved| places[moved] = place);

            let added = self.added_by(&point);
            // The bits of numbers that are not negative are in their order.
            let entry = Reverse((added.to_bits(), index));
            if bounds.peek().is_none_or(|next| entry >= *next) {
                removed(index, added);
            } else {
                bounds.push(entry);
                places[index] = standing.len();
                standing.push(index);
                self.points.extend_from_slice(&point);
            }
        }
    }

    /// What a point that is not in the set would add to it.
    pub(super) fn added_by(&mut self, point: &[f64]) -> f64 {
        let added = match self.objectives {
            2 => self.exclusive_volume::<2>(point),
            3 => self.exclusive_volume::<3>(point),
            EXACT_OBJECTIVES => self.exclusive_volume::<EXACT_OBJECTIVES>(point),
            _ => self.shifted_distance(point),
        };
        if added > 0.0 { added } else { 0.0 }
    }

    fn exclusive_volume<const M: usize>(&mut self, point: &[f64]) -> f64 {
        let (point, others) = (&point.as_chunks::<M>().0[0], self.points.as_chunks::<M>().0);
        // One that is worse in a single objective ends the point's own volume there.
        let mut corner = [REFERENCE; M];
        for other in others {
            let worse: [bool; M] = std::array::from_fn(|k| other[k] > point[k]);
            let count: u32 = worse.map(u32::from).iter().sum();
            for k in 0..M {
                // Without a branch, which could not be predicted.
                let end = select_unpredictable(count == u32::from(worse[k]), other[k], REFERENCE);
                corner[k] = if end < corner[k] { end } else { corner[k] };
            }
        }
        let whole: f64 = (0..M).map(|k| (corner[k] - point[k]).max(0.0)).product();
        if M == 2 || whole == 0.0 {
            return whole;
        }
        self.rivals.clear();
        for other in others {
            if (0..M).fold(true, |inside, k| inside & (other[k] < corner[k])) {
                self.rivals.extend((0..M).map(|k| other[k].max(point[k])));
            }
        }
        whole - volume(self.rivals.as_chunks_mut().0, &corner, M)
    }

    fn shifted_distance(&self, point: &[f64]) -> f64 {
        let squared = |other: &[f64]| {
            let lags = other.iter().zip(point).map(|(a, b)| (a - b).max(0.0));
            lags.map(|lag| lag * lag).sum()
        };
        let others = self.points.chunks_exact(self.objectives);
        others.map(squared).fold(self.objectives as f64, f64::min)
    }
}

/// The volume that points dominate up to `corner` in their first `objectives`, three or more.
fn volume<const M: usize>(points: &mut [[f64; M]], corner: &[f64; M], objectives: usize) -> f64 {
    let last = objectives - 1;
    points.sort_by(|a, b| a[last].total_cmp(&b[last]));
    let mut total = 0.0;
    for end in 1..=points.len() {
        let height = points.get(end).unwrap_or(corner)[last] - points[end - 1][last];
        // The points below a slice are sorted anew, and the next is still where it was.
        let below = &mut points[..end];
        total += height
            * if height == 0.0 {
                0.0
            } else if last > 2 {
                volume(below, corner, last)
            } else {
                below.sort_by(|a, b| a[0].total_cmp(&b[0]));
                let step = |(area, top): (f64, f64), point: &[f64; M]| {
                    let floor = point[1].min(top);
                    (area + (corner[0] - point[0]) * (top - floor), floor)
                };
                below.iter().fold((0.0, corner[1]), step).0
            };
    }
    total
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    /// Counts the cubes of a lattice that the points, which lie on it, dominate.
    fn counted(points: &[Vec<u32>], objectives: usize) -> usize {
        let covered = |cube: &u32| {
            let at = |k: usize| cube / 11u32.pow(k as u32) % 11;
            points
                .iter()
                .any(|it| (0..objectives).all(|k| it[k] <= at(k)))
        };
        (0..11u32.pow(objectives as u32)).filter(covered).count()
    }

    #[test]
    fn each_removal_loses_the_least_that_counting_cubes_finds() {
        for (objectives, seed) in (2..=4).flat_map(|it| (0..4).map(move |seed| (it, seed))) {
            let mut random = Random::stream(seed, []);
            let mut draw = |_| {
                let mut point = vec![0; objectives];
                (0..10).for_each(|_| point[random.below(objectives)] += 1);
                point
            };
            let points: Vec<Vec<u32>> = (0..14).map(&mut draw).collect();
            let mut thinning = Thinning::new(objectives);
            thinning.points = points
                .iter()
                .flatten()
                .map(|&it| f64::from(it) / 10.0)
                .collect();
            let mut left: Vec<usize> = (0..14).collect();
            thinning.thin(12, 1, |index, added| {
                let without = |gone: usize| {
                    let rest = left.iter().filter(|&&it| it != gone);
                    counted(
                        &rest.map(|&it| points[it].clone()).collect::<Vec<_>>(),
                        objectives,
                    )
                };
                let lost = (without(usize::MAX) - without(index + 2)) as f64;
                assert!((added * 10f64.powi(objectives as i32) - lost).abs() < 1e-6);
                assert_eq!(
                    left[2..].iter().map(|&it| without(it)).max(),
                    Some(without(index + 2))
                );
                left.retain(|&it| it != index + 2);
            });
            assert_eq!(left.len(), 3);
        }
    }
}
