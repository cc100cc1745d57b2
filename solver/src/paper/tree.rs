//! The hierarchical tree along which lists travel to rank 0 (the paper's Fig. 1).
//!
//! ```text
//! stage 0   0 ← 1   2 ← 3   4 ← 5   6
//! stage 1   0 ←──── 2       4 ←──── 6
//! stage 2   0 ←──────────── 4
//! ```

use std::ops::Range;

/// A stage in which a rank receives.
pub(super) struct Stage {
    pub(super) sender: usize,
    /// The ranks whose lists the receiver has joined after this stage.
    pub(super) joined: Range<usize>,
}

/// The stages in which `rank` receives, in order.
pub(super) fn stages(rank: usize, ranks: usize) -> impl Iterator<Item = Stage> {
    (0..rank.trailing_zeros().min(usize::BITS - 1))
        .map(|stage| 1 << stage)
        .take_while(move |width| rank + width < ranks)
        .map(move |width| Stage {
            sender: rank + width,
            joined: rank..ranks.min(rank + 2 * width),
        })
}

/// The rank to which `rank` sends after its last stage; the root has none.
pub(super) fn receiver(rank: usize) -> Option<usize> {
    (rank > 0).then(|| rank & (rank - 1))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_rank_sends_once_to_a_rank_that_expects_it() {
        for ranks in 1..70 {
            let mut edges: Vec<_> = (0..ranks)
                .flat_map(|rank| stages(rank, ranks).map(move |stage| (stage.sender, Some(rank))))
                .collect();
            edges.sort_unstable();
            assert!(
                edges
                    .into_iter()
                    .eq((1..ranks).map(|rank| (rank, receiver(rank))))
            );
            assert_eq!(
                stages(0, ranks)
                    .last()
                    .map_or(1, |stage| stage.joined.len()),
                ranks
            );
        }
    }
}
