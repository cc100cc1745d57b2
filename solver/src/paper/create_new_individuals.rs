//! Step 3, Create_new_individuals_paral.

use super::Rank;
use crate::lists::List;

/// Each individual creates this many pairs of points, at two evaluations a pair.
const PAIRS: usize = 10;

impl<L: List> Rank<'_, '_, L> {
    /// Draws points around each individual, and for each of them another on the segment to the
    /// member of the external list that is nearest in objective space. The one that dominates
    /// joins the population, or both do.
    pub(super) fn create_new_individuals(&mut self) {
        let _region = self.network.probe.region("create_new_individuals");
        let Self {
            search,
            random,
            external,
            batch,
            ..
        } = self;
        let shape = search.shape;
        let mut scale = vec![0.0; shape.objectives];
        external.normalise(&mut scale);
        let (mut drawn, mut between) = (vec![0.0; shape.width()], vec![0.0; shape.width()]);
        batch.clear();
        for parent in self.population.iter() {
            let radius = parent[shape.radius_column()];
            for pair in 0..PAIRS {
                drawn.copy_from_slice(parent);
                drawn[shape.radius_column()] = self.radius;
                // Soon every radius is small. Some draws therefore reach further, so that a piece
                // of the front that the first levels missed can still be found.
                match pair {
                    0 => search.scatter(&mut drawn, radius.max(random.scale(3)), random),
                    1 | 2 => search.mutate(&mut drawn, radius.max(random.scale(6)), random),
                    _ => search.scatter(&mut drawn, radius, random),
                }
                if !search.place(&mut drawn) {
                    continue;
                }
                between.copy_from_slice(&drawn);
                let has_second = external.nearest(&drawn, &scale).is_some_and(|member| {
                    search.move_towards(&mut between, member, random.unit());
                    search.place(&mut between)
                });
                if !(has_second && shape.dominates(&between, &drawn)) {
                    batch.push(&drawn);
                }
                if has_second && !shape.covers(&drawn, &between) {
                    batch.push(&between);
                }
            }
        }
        self.population.join(batch);
    }
}
