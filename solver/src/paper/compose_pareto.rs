//! Steps 10 to 12, Compose_pareto.

use super::Rank;
use crate::lists::{List, Rows};

impl<L: List> Rank<'_, '_, L> {
    /// The auxiliary list, which the populations fill up if it has fewer than M members.
    pub(super) fn compose_pareto(&mut self) -> Rows {
        let _region = self.network.probe.region("compose_pareto");
        let shape = self.search.shape;
        let mut front = Rows::new(shape);
        if self.auxiliary.len() < self.points {
            self.gather_population();
            self.population.join(&self.auxiliary);
            // A point may be in both lists, or reached by several individuals.
            let mut previous: &[f64] = &[];
            self.batch.assign(self.population.iter().filter(|row| {
                let objectives = &row[..shape.objectives];
                std::mem::replace(&mut previous, objectives) != objectives
            }));
            self.external.assign(&self.batch);
            self.external.keep_preferable(self.points);
        }
        front.extend(self.external.iter());
        front
    }
}
