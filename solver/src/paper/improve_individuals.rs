//! Steps 5 and 8, Improve_individuals_paral.

use super::Rank;
use crate::lists::List;
use crate::search::Effort;

/// What one individual may spend in one call of the gradient method.
pub(super) const EVALUATIONS: usize = 8;
/// Late individuals have tiny radii, with which they could not follow a flat valley to its floor.
const LEAST_STEP: f64 = 0.02;

impl<L: List> Rank<'_, '_, L> {
    /// Step 5. Indeterminate points that the method meets enter the local external list.
    pub(super) fn improve_population(&mut self) {
        let _region = self.network.probe.region("improve_population");
        self.batch.assign(self.population.iter());
        self.improve_batch(true);
        self.population.assign(&self.batch);
        self.external.join_nondominated(&self.offers);
    }

    /// Step 8, on the share that step 7 left in `batch`. Indeterminate points are let go.
    pub(super) fn improve_external(&mut self) {
        let _region = self.network.probe.region("improve_external");
        self.improve_batch(false);
        self.select_auxiliary();
    }

    fn improve_batch(&mut self, keep_offers: bool) {
        let radius = self.search.shape.radius_column();
        self.offers.clear();
        for row in self.batch.iter_mut() {
            let effort = Effort::new(row[radius].max(LEAST_STEP), self.allowance);
            self.improver
                .improve(self.search, row, effort, &mut self.random, |offer| {
                    if keep_offers {
                        self.offers.push(offer);
                    }
                });
        }
    }
}
