//! The selection of the external list, with its work spread over all ranks.

mod blocks;
mod cells;
mod ranges;

use ranges::Ranges;

use super::external::External;
use super::outline::Outline;
use super::plan::Level;
use crate::comm::Network;
use crate::lists::{List, Rows, Shape};

/// In its last column, this tells a member from a candidate.
const MEMBER: f64 = -1.0;

pub(super) struct Selection<L> {
    shape: Shape,
    list: L,
    ranges: Ranges,
}

impl<L: List> Selection<L> {
    pub(super) fn new(shape: Shape) -> Self {
        Self {
            shape,
            list: L::new(shape),
            ranges: Ranges::new(shape),
        }
    }

    /// Takes the candidates, and keeps those of them and of the members that are non-dominated here.
    pub(super) fn update(&mut self, external: &mut External, candidates: &mut Rows) {
        let column = self.shape.radius_column();
        external
            .members
            .iter_mut()
            .for_each(|row| row[column] = MEMBER);
        candidates.iter_mut().for_each(|row| row[column] = 0.0);
        self.list.clear();
        self.list.join_nondominated(&external.members);
        self.list.join_nondominated(candidates);
        candidates.clear();
    }

    /// Makes the best of what all ranks have kept the new external list.
    pub(super) fn select(
        &mut self,
        network: &mut Network,
        outline: &Outline,
        level: Level,
        external: &mut External,
    ) {
        match self.shape.objectives {
            2 => self
                .ranges
                .select(network, &mut self.list, outline, level, external),
            _ => blocks::select(network, &mut self.list, self.shape, level, external),
        }
    }
}
