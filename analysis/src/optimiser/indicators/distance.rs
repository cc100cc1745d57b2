//! How far a front is from a reference set.

use std::ops::Range;

use super::squared_distance;
use super::tree::{Tree, gaps};
use crate::optimiser::front::Points;

/// Inverted generational distance: the mean Euclidean distance from a point of `reference` to the
/// nearest of `points`.
pub fn igd(points: &Points, reference: &Points) -> Option<f64> {
    if !comparable(points, reference) {
        return None;
    }
    let (points, reference) = (points.sorted(), reference.sorted());
    let total = if is_chain(&points) && is_chain(&reference) {
        chain_distances(&points, 0..points.len(), &reference, 0..reference.len())
    } else {
        let tree = Tree::new(&points);
        let nearest = |target| {
            tree.least(None, |low, high| {
                gaps(target, low, high).map(|gap| gap * gap).sum()
            })
            .sqrt()
        };
        reference.iter().map(nearest).sum()
    };
    Some(total / reference.len() as f64)
}

/// Ishibuchi's IGD+: as [`igd`], but a distance counts only the objectives in which the point is
/// worse than that of `reference`. So a front that dominates another never scores worse.
pub fn igd_plus(points: &Points, reference: &Points) -> Option<f64> {
    if !comparable(points, reference) {
        return None;
    }
    let tree = Tree::new(points);
    let nearest = |target: &[f64]| {
        let shortfall = |(value, aim): (&f64, &f64)| (value - aim).max(0.0).powi(2);
        (tree.least(None, |low, _| low.iter().zip(target).map(shortfall).sum())).sqrt()
    };
    Some(reference.sorted().iter().map(nearest).sum::<f64>() / reference.len() as f64)
}

/// Additive epsilon: the least amount to take off every objective of `points` so that each point
/// of `reference` is weakly dominated. It is negative if they are all strictly dominated already.
pub fn epsilon(points: &Points, reference: &Points) -> Option<f64> {
    if !comparable(points, reference) {
        return None;
    }
    let tree = Tree::new(points);
    let shift = |target: &[f64]| {
        tree.least(None, |low, _| {
            low.iter()
                .zip(target)
                .map(|(a, b)| a - b)
                .fold(f64::NEG_INFINITY, f64::max)
        })
    };
    reference.sorted().iter().map(shift).reduce(f64::max)
}

fn comparable(points: &Points, reference: &Points) -> bool {
    !points.is_empty() && !reference.is_empty() && points.dimension() == reference.dimension()
}

/// Whether sorted points form a front of two objectives.
fn is_chain(sorted: &Points) -> bool {
    sorted.dimension() == 2 && sorted.iter().is_sorted_by(|a, b| a[1] >= b[1])
}

/// The summed distances from `targets` of `reference` to their nearest among `candidates`.
///
/// Between two chains the squared distances form a Monge matrix, so the nearest point moves only
/// forwards as the target does. That gives O(n log n) however far apart the chains lie, where a
/// tree would visit about √n boxes for each target.
fn chain_distances(
    points: &Points,
    candidates: Range<usize>,
    reference: &Points,
    targets: Range<usize>,
) -> f64 {
    if targets.is_empty() {
        return 0.0;
    }
    let middle = targets.start + targets.len() / 2;
    let (squared, nearest) = candidates
        .clone()
        .map(|index| {
            (
                squared_distance(points.point(index), reference.point(middle)),
                index,
            )
        })
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .expect("each half keeps the nearest point as a candidate");
    squared.sqrt()
        + chain_distances(
            points,
            candidates.start..nearest + 1,
            reference,
            targets.start..middle,
        )
        + chain_distances(
            points,
            nearest..candidates.end,
            reference,
            middle + 1..targets.end,
        )
}
