//! Steps 4, 6 and 7, and the end of step 8: Select_individuals_paral for each of the lists.

use super::{Rank, tree};
use crate::comm::Network;
use crate::lists::{List, Rows};

impl<L: List> Rank<'_, '_, L> {
    /// Step 4. Rank 0 selects the M most preferable individuals of all the populations, and deals
    /// them out.
    pub(super) fn select_population(&mut self) {
        let _region = self.network.probe.region("select_population");
        self.gather_population();
        if self.is_root() {
            self.population.keep_preferable(self.points);
        }
        deal(self.network, &self.population, &mut self.batch);
        self.population.assign(&self.batch);
    }

    /// Joins the populations at rank 0. On the way, each receiver keeps the best ranks that hold
    /// twice the share of the processors that it has joined.
    pub(super) fn gather_population(&mut self) {
        let Self {
            network,
            population,
            batch,
            shares,
            ..
        } = self;
        for stage in tree::stages(network.rank, network.ranks) {
            network.receive(stage.sender, &mut batch.words);
            population.join(batch);
            if stage.joined.len() < network.ranks {
                population.keep_best_ranks(
                    2 * (shares.start(stage.joined.end) - shares.start(stage.joined.start)),
                );
            }
        }
        if let Some(receiver) = tree::receiver(network.rank) {
            batch.assign(population.iter());
            network.send(receiver, &batch.words);
        }
    }

    /// Step 6. The population's non-dominated individuals enter the local external list.
    pub(super) fn update_external_list(&mut self) {
        let _region = self.network.probe.region("update_external_list");
        self.batch.assign(self.population.iter());
        self.external.join_nondominated(&self.batch);
        self.external.keep_preferable(self.points);
    }

    /// Step 7. Rank 0 selects the M most preferable members of all the external lists, and deals
    /// them out. Each rank's share is left in `batch`, for step 8.
    pub(super) fn select_external(&mut self) {
        let _region = self.network.probe.region("select_external");
        self.batch.assign(self.external.iter());
        if self.network.ranks == 1 {
            return;
        }
        self.gather_external();
        if self.is_root() {
            self.batch.assign(self.delta.known(&self.auxiliary));
            self.external.join_nondominated(&self.batch);
            self.external.keep_preferable(self.points);
        }
        deal(self.network, &self.external, &mut self.batch);
    }

    /// The end of step 8. Rank 0 joins the improved individuals, which are in each rank's `batch`,
    /// to the auxiliary list and keeps M. That list becomes every rank's external list.
    pub(super) fn select_auxiliary(&mut self) {
        let _region = self.network.probe.region("select_auxiliary");
        self.external.clear();
        self.external.join_nondominated(&self.batch);
        self.batch.assign(self.external.iter());
        self.gather_external();
        self.delta.clear(&self.auxiliary);
        if self.is_root() {
            self.external.join_nondominated(&self.auxiliary);
            self.external.keep_preferable(self.points);
            self.batch.clear();
            self.delta
                .split(self.external.iter(), &self.auxiliary, &mut self.batch);
            let message = self.delta.write(self.batch.iter());
            (1..self.network.ranks).for_each(|rank| self.network.send(rank, message));
        } else {
            self.network.receive(0, &mut self.delta.message);
            self.delta.read(&mut self.offers);
            self.batch.assign(self.delta.known(&self.auxiliary));
            self.external.assign(&self.batch);
            self.external.join(&self.offers);
        }
        self.auxiliary.assign(self.external.iter());
    }

    /// Joins the sorted rows in every rank's `batch` at rank 0, keeping the non-dominated. Members
    /// of the auxiliary list travel as bits and end in `delta`; the others end in `external`.
    fn gather_external(&mut self) {
        let Self {
            network,
            external,
            batch,
            offers,
            delta,
            auxiliary,
            ..
        } = self;
        delta.clear(auxiliary);
        offers.clear();
        delta.split(batch.iter(), auxiliary, offers);
        external.assign(offers);
        for stage in tree::stages(network.rank, network.ranks) {
            network.receive(stage.sender, &mut delta.message);
            delta.read(batch);
            external.join_nondominated(batch);
        }
        if let Some(receiver) = tree::receiver(network.rank) {
            network.send(receiver, delta.write(external.iter()));
        }
    }
}

/// Sets each rank's `share` to its part of rank 0's `list`. The list is dealt like cards, so that
/// every rank gets individuals from all along the front, and with them about the same work.
fn deal(network: &Network, list: &impl List, share: &mut Rows) {
    if network.rank > 0 {
        return network.receive(0, &mut share.words);
    }
    let hand = |rank| list.iter().skip(rank).step_by(network.ranks);
    for rank in 1..network.ranks {
        share.assign(hand(rank));
        network.send(rank, &share.words);
    }
    share.assign(hand(0));
}
