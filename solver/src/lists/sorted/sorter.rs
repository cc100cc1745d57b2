//! Sorts indices by a number, as plain integers.

use std::cmp::Ordering;

use crate::lists::extent;

/// Each key holds a 32-bit image of the number above the index. Sorting such words is several
/// times faster than comparing rows, and the few that share an image are then put right.
#[derive(Default)]
pub(super) struct Sorter {
    keys: Vec<u64>,
}

impl Sorter {
    /// The indices below `count` in the order `exact`, which must sort by `value` first.
    pub(super) fn sort<V: Fn(usize) -> f64, E: Fn(usize, usize) -> Ordering>(
        &mut self,
        count: usize,
        value: V,
        exact: E,
    ) -> impl Iterator<Item = usize> + use<'_, V, E> {
        let index = |key: &u64| *key as u32 as usize;
        let (least, most) = extent((0..count).map(&value));
        let scale = (f64::from(u32::MAX) / (most - least)).min(f64::MAX);
        self.keys.clear();
        self.keys.extend(
            (0..count).map(|index| {
                u64::from(((value(index) - least) * scale) as u32) << 32 | index as u64
            }),
        );
        self.keys.sort_unstable();
        for tied in self
            .keys
            .chunk_by_mut(|a, b| a >> 32 == b >> 32)
            .filter(|tied| tied.len() > 1)
        {
            tied.sort_unstable_by(|a, b| exact(index(a), index(b)));
        }
        self.keys.iter().map(index)
    }
}
