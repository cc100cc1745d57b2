//! Step 1, Init_individuals_lists_paral.

use super::Rank;
use crate::lists::List;

impl<L: List> Rank<'_, '_, L> {
    /// Every rank draws M individuals. Its M′ most preferable are its population, and the
    /// non-dominated ones its external list.
    pub(super) fn init_individuals_lists(&mut self) {
        let _region = self.network.probe.region("init_individuals_lists");
        let shape = self.search.shape;
        let (mut row, mut trial) = (vec![0.0; shape.width()], vec![0.0; shape.width()]);
        row[shape.radius_column()] = self.radius;
        for _ in 0..self.points {
            if self
                .search
                .draw_feasible(&mut row, &mut trial, usize::MAX, &mut self.random)
            {
                self.batch.push(&row);
            }
        }
        self.external.join_nondominated(&self.batch);
        self.population.join(&self.batch);
        self.population
            .keep_preferable(self.shares.of(self.network.rank).len());
    }
}
