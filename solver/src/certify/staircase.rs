//! A non-dominated set of points in the plane of the two objectives.

use super::interval::Interval;

/// Ascends strictly in the first objective, and so descends strictly in the second.
#[derive(Clone, Debug, Default)]
pub(super) struct Staircase {
    points: Vec<[f64; 2]>,
}

impl Staircase {
    pub(super) fn new(mut points: Vec<[f64; 2]>) -> Self {
        points.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
        points.dedup_by(|next, kept| next[1] >= kept[1]);
        points.shrink_to_fit();
        Self { points }
    }

    pub(super) fn extend(&mut self, mut points: Vec<[f64; 2]>) {
        points.append(&mut self.points);
        *self = Self::new(points);
    }

    pub(super) fn points(&self) -> &[[f64; 2]] {
        &self.points
    }

    /// The best value of each objective.
    pub(super) fn ideal(&self) -> Option<[f64; 2]> {
        Some([self.points.first()?[0], self.points.last()?[1]])
    }

    /// The worst value of each objective.
    pub(super) fn nadir(&self) -> Option<[f64; 2]> {
        Some([self.points.last()?[0], self.points.first()?[1]])
    }

    /// Whether a point of the set is better than `point` in both objectives.
    pub(super) fn beats(&self, point: [f64; 2]) -> bool {
        let left = self.points.partition_point(|other| other[0] < point[0]);
        self.points[..left]
            .last()
            .is_some_and(|other| other[1] < point[1])
    }

    /// How far `point` stands out from the set: the additive epsilon indicator, in units of `scale`.
    pub(super) fn excess(&self, point: [f64; 2], scale: [f64; 2]) -> f64 {
        let lead = |other: &[f64; 2], axis: usize| (other[axis] - point[axis]) / scale[axis];
        let crossing = self
            .points
            .partition_point(|other| lead(other, 0) < lead(other, 1));
        let around = self.points.iter().skip(crossing.saturating_sub(1)).take(2);
        around
            .map(|other| lead(other, 0).max(lead(other, 1)))
            .fold(f64::INFINITY, f64::min)
    }

    /// The area that `point` would add to the hypervolume, if the set has points on both sides.
    pub(super) fn added_area(&self, point: [f64; 2]) -> Option<f64> {
        let left = self
            .points
            .partition_point(|other| other[0] <= point[0])
            .checked_sub(1)?;
        let mut corner = [point[0], self.points[left][1]];
        let mut area = 0.0;
        for next in &self.points[left + 1..] {
            area += (next[0] - corner[0]) * (corner[1] - point[1]).max(0.0);
            if next[1] <= point[1] {
                return Some(area);
            }
            corner = *next;
        }
        None
    }

    /// Encloses the area that the set dominates, up to `reference`.
    pub(super) fn hypervolume(&self, reference: [f64; 2]) -> Interval {
        let span = |from, to| (Interval::exactly(to) - Interval::exactly(from)).not_negative();
        let (mut area, mut ceiling) = (Interval::ZERO, reference[1]);
        for &[first, second] in &self.points {
            if first < reference[0] && second < ceiling {
                area = area + span(first, reference[0]) * span(second, ceiling);
                ceiling = second;
            }
        }
        area.not_negative()
    }
}
