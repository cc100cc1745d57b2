//! The obvious lists: linked nodes, linear scans and pairwise ranks.
//!
//! They are the oracle against which the sorted lists are tested, and the means of asking what
//! quadratic list work does to efficiency.

use std::collections::LinkedList;

use super::{List, Rows, Shape, crowding_order, distance, order, per_range};

pub(crate) struct PlainList {
    shape: Shape,
    nodes: LinkedList<Box<[f64]>>,
}

impl PlainList {
    fn insert(&mut self, row: &[f64]) {
        // From the back, since rows often arrive in order.
        let later = self
            .nodes
            .iter()
            .rev()
            .take_while(|node| order(node, row).is_gt())
            .count();
        let mut tail = self.nodes.split_off(self.nodes.len() - later);
        self.nodes.push_back(row.into());
        self.nodes.append(&mut tail);
    }

    fn remove_where(&mut self, mut remove: impl FnMut(usize, &[f64]) -> bool) {
        let mut indices = 0..;
        self.nodes
            .extract_if(|node| indices.next().is_some_and(|index| remove(index, node)))
            .for_each(drop);
    }

    /// Each individual's d_rank, and the least that `count` of them reach.
    pub(super) fn ranks(&self, count: usize) -> (Vec<usize>, usize) {
        let dominators = |(index, row)| {
            self.iter()
                .take(index)
                .filter(|earlier| self.shape.dominates(earlier, row))
                .count()
        };
        let ranks: Vec<usize> = self.iter().enumerate().map(dominators).collect();
        let mut ascending = ranks.clone();
        ascending.sort_unstable();
        (ranks, ascending[count - 1])
    }
}

/// The crowding distances within one rank, computed afresh after each removal.
pub(super) struct Crowd<'a> {
    rows: Vec<&'a [f64]>,
    /// For each objective that varies: its index, its scale, and the members in its order.
    orders: Vec<(usize, f64, Vec<usize>)>,
}

impl<'a> Crowd<'a> {
    pub(super) fn new(rows: Vec<&'a [f64]>, members: &[usize], objectives: usize) -> Self {
        let by_objective = |objective: usize| {
            let mut order = members.to_vec();
            order.sort_by(|&a, &b| {
                crowding_order(objective, (rows[a][objective], a), (rows[b][objective], b))
            });
            let scale = per_range(
                rows[order[0]][objective],
                rows[order[order.len() - 1]][objective],
            )?;
            Some((objective, scale, order))
        };
        let orders = (0..objectives).filter_map(by_objective).collect();
        Self { rows, orders }
    }

    pub(super) fn distances(&self) -> Vec<f64> {
        let mut distances = vec![0.0; self.rows.len()];
        for (objective, scale, order) in &self.orders {
            for three in order.windows(3) {
                distances[three[1]] +=
                    (self.rows[three[2]][*objective] - self.rows[three[0]][*objective]) * scale;
            }
            for &end in order.first().into_iter().chain(order.last()) {
                distances[end] = f64::INFINITY;
            }
        }
        distances
    }
}

impl List for PlainList {
    fn new(shape: Shape) -> Self {
        Self {
            shape,
            nodes: LinkedList::new(),
        }
    }

    fn len(&self) -> usize {
        self.nodes.len()
    }

    fn iter(&self) -> impl Iterator<Item = &[f64]> {
        self.nodes.iter().map(|node| &**node)
    }

    fn clear(&mut self) {
        self.nodes.clear();
    }

    fn join(&mut self, rows: &Rows) {
        rows.iter().for_each(|row| self.insert(row));
    }

    fn join_nondominated(&mut self, rows: &Rows) {
        let shape = self.shape;
        for row in rows.iter() {
            if !self
                .iter()
                .any(|member| shape.covers(member, row) && order(member, row).is_le())
            {
                self.remove_where(|_, member| shape.covers(row, member));
                self.insert(row);
            }
        }
    }

    fn keep_best_ranks(&mut self, count: usize) {
        if self.len() > count {
            let (ranks, last_rank) = self.ranks(count);
            self.remove_where(|index, _| ranks[index] > last_rank);
        }
    }

    fn keep_preferable(&mut self, count: usize) {
        if self.len() <= count {
            return;
        }
        let (ranks, last_rank) = self.ranks(count);
        let mut removed: Vec<bool> = ranks.iter().map(|&rank| rank > last_rank).collect();
        let mut members: Vec<usize> = (0..ranks.len())
            .filter(|&index| ranks[index] == last_rank)
            .collect();
        let mut crowd = Crowd::new(self.iter().collect(), &members, self.shape.objectives);
        for _ in count..removed.iter().filter(|&&removed| !removed).count() {
            let distances = crowd.distances();
            let most_crowded = members
                .iter()
                .min_by(|&&a, &&b| distances[a].total_cmp(&distances[b]));
            let leaving = *most_crowded.expect("the last rank has more members than must go");
            removed[leaving] = true;
            members.retain(|&member| member != leaving);
            for (_, _, order) in &mut crowd.orders {
                order.retain(|&member| member != leaving);
            }
        }
        self.remove_where(|index, _| removed[index]);
    }

    fn nearest(&self, objectives: &[f64], scale: &[f64]) -> Option<&[f64]> {
        let by_distance = self
            .iter()
            .map(|member| (distance(member, objectives, scale), member));
        by_distance
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, member)| member)
    }
}
