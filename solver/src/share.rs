//! Divides items among ranks as evenly as whole numbers allow.

use std::ops::Range;

/// `items` in a row, cut into consecutive shares. The first ranks get one more when the division
/// leaves a rest, so with fewer items than ranks only the last ranks are empty.
#[derive(Clone, Copy)]
pub(crate) struct Shares {
    size: usize,
    larger: usize,
}

impl Shares {
    pub(crate) fn new(items: usize, ranks: usize) -> Self {
        Self {
            size: items / ranks,
            larger: items % ranks,
        }
    }

    pub(crate) fn start(self, rank: usize) -> usize {
        rank * self.size + rank.min(self.larger)
    }

    pub(crate) fn of(self, rank: usize) -> Range<usize> {
        self.start(rank)..self.start(rank + 1)
    }

    pub(crate) fn owner(self, item: usize) -> usize {
        if item < self.start(self.larger) {
            item / (self.size + 1)
        } else {
            (item - self.larger) / self.size
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_item_lies_in_the_share_of_its_owner() {
        for (items, ranks) in [(400, 64), (3, 7), (12, 4), (5, 1)] {
            let shares = Shares::new(items, ranks);
            assert_eq!(shares.start(ranks), items);
            assert!((0..items).all(|item| shares.of(shares.owner(item)).contains(&item)));
            assert!((0..ranks).all(|rank| shares.of(rank).len().abs_diff(items / ranks) <= 1));
        }
    }
}
