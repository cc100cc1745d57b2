//! The member of a front that is nearest to a point.

use std::hint::select_unpredictable;

use crate::lists::{Rows, distance};

/// How many binary searches advance together. Each step of one waits for memory, so a single
/// search leaves the processor idle.
pub(super) const ABREAST: usize = 10;

/// For each query, the index of the nearest of `front`, which has two objectives and is not empty.
pub(super) fn in_plane<const N: usize>(
    front: &Rows,
    queries: [[f64; 2]; N],
    scale: [f64; 2],
) -> [usize; N] {
    let (words, width) = (front.words.as_slice(), front.width());
    // Scaled, the member's offsets from the query; both rise along the front.
    let offsets = |word: usize, [f1, f2]: [f64; 2]| {
        let member = &words[word..word + 2];
        ((member[0] - f1) * scale[0], (f2 - member[1]) * scale[1])
    };
    // The last member before which the distance never rises, or else the first.
    let mut turns = [0; N];
    let mut size = front.len();
    while size > 1 {
        let half = size / 2;
        for (turn, query) in turns.iter_mut().zip(queries) {
            let middle = *turn + half * width;
            let (first, second) = offsets(middle, query);
            *turn = select_unpredictable(first < -second, middle, *turn);
        }
        size -= half;
    }
    std::array::from_fn(|query| {
        let gap = |word| {
            let (first, second) = offsets(word, queries[query]);
            first.abs().max(second.abs())
        };
        let (before, after) = (
            turns[query],
            (turns[query] + width).min(words.len() - width),
        );
        let mut nearest = select_unpredictable(gap(after) < gap(before), after, before);
        while nearest > 0 && gap(nearest - width) == gap(nearest) {
            nearest -= width;
        }
        nearest / width
    })
}

/// Any number of objectives: outwards in the first, until that alone is further than the nearest
/// so far.
pub(super) fn in_space(front: &Rows, query: &[f64], scale: &[f64]) -> usize {
    let start = front.partition_point(|row| row[0] < query[0]);
    let mut best = (f64::INFINITY, 0);
    let mut visit = |index: usize| {
        let within_reach = distance(front.row(index), query, &scale[..1]) <= best.0;
        let candidate = (distance(front.row(index), query, scale), index);
        if candidate < best {
            best = candidate;
        }
        within_reach
    };
    (start..front.len()).all(&mut visit);
    (0..start).rev().all(visit);
    best.1
}
