//! Step 3, Create_new_individuals_paral.

use super::Rank;
use crate::lists::{List, Rows};
use crate::random::Random;
use crate::search::{ANYWHERE, Search};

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
        let (mut drawn, mut between) = (Rows::new(shape), Rows::new(shape));
        batch.clear();
        // One stage at a time for all of a parent's pairs, whose evaluations can then overlap.
        for parent in self.population.iter() {
            draw_around(parent, self.radius, search, random, &mut drawn);
            between.assign(drawn.iter());
            external.nearest_to_each(&drawn, &scale, |pair, member| {
                search.move_towards(between.row_mut(pair), member, random.unit());
            });
            let mut feasible = [false; PAIRS];
            for (feasible, second) in feasible.iter_mut().zip(between.iter_mut()) {
                *feasible = search.place(second);
            }
            for ((first, second), feasible) in drawn.iter().zip(between.iter()).zip(feasible) {
                if !(feasible && shape.dominates(second, first)) {
                    batch.push(first);
                }
                if feasible && !shape.covers(first, second) {
                    batch.push(second);
                }
            }
        }
        self.population.join(batch);
    }
}

/// Sets `drawn` to the feasible ones of the first points of a parent's pairs.
fn draw_around(
    parent: &[f64],
    new_radius: f64,
    search: &mut Search,
    random: &mut Random,
    drawn: &mut Rows,
) {
    let column = search.shape.radius_column();
    let radius = parent[column];
    drawn.assign([parent; PAIRS]);
    for (pair, row) in drawn.iter_mut().enumerate() {
        row[column] = new_radius;
        // Soon every radius is small. Four draws therefore reach further, so that a piece of the
        // front that the first levels missed can still be found.
        match pair {
            0 | 1 => search.scatter_but_one(row, ANYWHERE, random),
            2 | 3 => search.mutate(row, radius.max(random.scale(6)), random),
            _ => search.scatter(row, radius, random),
        }
    }
    let mut rows = drawn.iter_mut();
    let feasible = [(); PAIRS].map(|()| rows.next().is_some_and(|row| search.place(row)));
    drawn.retain(|pair, _| feasible[pair]);
}
