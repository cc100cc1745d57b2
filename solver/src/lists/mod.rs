//! The lists of individuals, with two back ends that give the same results bit for bit.

mod plain;
mod rows;
mod sorted;
#[cfg(test)]
mod tests;

pub(crate) use plain::PlainList;
pub(crate) use rows::{Rows, Shape, order};
pub(crate) use sorted::SortedList;

/// A list of feasible individuals, always in the [`order`] of their rows.
pub(crate) trait List {
    fn new(shape: Shape) -> Self;

    fn len(&self) -> usize;

    fn iter(&self) -> impl Iterator<Item = &[f64]>;

    fn clear(&mut self);

    /// Adds rows, which may come in any order.
    fn join(&mut self, rows: &Rows);

    /// Adds rows to a list in which none is dominated, and keeps it so. Of several rows with equal
    /// objectives, the first stays.
    fn join_nondominated(&mut self, rows: &Rows);

    /// Finds the least d_rank, the number of dominators, that `count` individuals reach or better,
    /// and removes those above it.
    fn keep_best_ranks(&mut self, count: usize);

    /// Keeps the `count` most preferable individuals (the paper's Definition 3).
    ///
    /// Within the last rank that is needed, the most crowded individual goes, its neighbours'
    /// crowding distances are updated, and so on. The first in the list loses a tie.
    fn keep_preferable(&mut self, count: usize);

    /// In a list in which none is dominated, the first member at the least [`distance`].
    fn nearest(&self, objectives: &[f64], scale: &[f64]) -> Option<&[f64]>;

    /// Calls `found` with the index of each query and its [`nearest`](Self::nearest) member.
    fn nearest_to_each(&self, queries: &Rows, scale: &[f64], mut found: impl FnMut(usize, &[f64])) {
        for (index, query) in queries.iter().enumerate() {
            self.nearest(query, scale)
                .inspect(|member| found(index, member));
        }
    }

    fn assign(&mut self, rows: &Rows) {
        self.clear();
        self.join(rows);
    }

    /// Sets `scale` to the factor for each objective that makes its range in this list one.
    fn normalise(&self, scale: &mut [f64]) {
        for (objective, scale) in scale.iter_mut().enumerate() {
            let (least, most) = extent(self.iter().map(|row| row[objective]));
            *scale = per_range(least, most).unwrap_or(1.0);
        }
    }
}

/// The largest scaled difference in an objective. Unlike the Euclidean distance, this one falls
/// and then rises along a two-objective front, so that a binary search finds the nearest member.
pub(crate) fn distance(a: &[f64], b: &[f64], scale: &[f64]) -> f64 {
    scale
        .iter()
        .zip(a.iter().zip(b))
        .map(|(scale, (a, b))| ((a - b) * scale).abs())
        .fold(0.0, f64::max)
}

pub(crate) fn extent(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold(
        (f64::INFINITY, f64::NEG_INFINITY),
        |(least, most), value| {
            (
                if value < least { value } else { least },
                if value > most { value } else { most },
            )
        },
    )
}

/// One over a range, or `None` for an objective that is constant.
pub(crate) fn per_range(least: f64, most: f64) -> Option<f64> {
    Some(1.0 / (most - least)).filter(|scale| scale.is_normal() && *scale > 0.0)
}

/// The order of neighbours for crowding in one objective. Ties in later objectives run backwards,
/// so that with two objectives the second order is exactly the reverse of the first.
fn crowding_order(objective: usize, a: (f64, usize), b: (f64, usize)) -> std::cmp::Ordering {
    a.0.total_cmp(&b.0).then(if objective == 0 {
        a.1.cmp(&b.1)
    } else {
        b.1.cmp(&a.1)
    })
}
