//! SPEA2's strength and raw fitness, for feasible members.

use super::member::{Member, sorted_indices};

/// How many members each one dominates.
fn strengths(members: &[Member]) -> Vec<u64> {
    sum_over(Relatives::Dominated, members, &vec![1; members.len()])
}

/// The sum of the strengths of each member's dominators.
pub(super) fn raw_fitness(members: &[Member]) -> Vec<u64> {
    sum_over(Relatives::Dominators, members, &strengths(members))
}

#[derive(Clone, Copy, PartialEq)]
enum Relatives {
    Dominators,
    Dominated,
}

/// For each member, the total weight of its relatives.
fn sum_over(relatives: Relatives, members: &[Member], weights: &[u64]) -> Vec<u64> {
    // In this order, a member's relatives all come before it.
    let mut order = sorted_indices(members);
    let sign = if relatives == Relatives::Dominators {
        1.0
    } else {
        order.reverse();
        -1.0
    };
    let Some(width) = members.first().map(|member| member.objectives.len() - 1) else {
        return Vec::new();
    };
    let rest: Vec<f64> = order
        .iter()
        .flat_map(|&index| &members[index].objectives[1..])
        .map(|value| sign * value)
        .collect();
    let mut tree = (width == 1).then(|| PrefixSums::new(&rest));
    let mut sums = vec![0; members.len()];
    let mut passed = 0;
    for copies in order.chunk_by(|&a, &b| members[a].objectives == members[b].objectives) {
        let point = &rest[passed * width..][..width];
        let sum = if let Some(tree) = &mut tree {
            tree.sum_then_add(point[0], copies.iter().map(|&index| weights[index]).sum())
        } else {
            let related = |other: &[f64]| {
                other
                    .iter()
                    .zip(point)
                    .fold(true, |all, (a, b)| all & (a <= b))
            };
            let earlier = rest.chunks_exact(width).zip(&order[..passed]);
            earlier
                .filter(|(other, _)| related(other))
                .map(|(_, &index)| weights[index])
                .sum()
        };
        copies.iter().for_each(|&index| sums[index] = sum);
        passed += copies.len();
    }
    sums
}

/// A Fenwick tree over a known set of keys.
struct PrefixSums {
    keys: Vec<f64>,
    nodes: Vec<u64>,
}

impl PrefixSums {
    fn new(keys: &[f64]) -> Self {
        let mut keys = keys.to_vec();
        keys.sort_unstable_by(f64::total_cmp);
        Self {
            nodes: vec![0; keys.len() + 1],
            keys,
        }
    }

    /// Returns the weight so far of the keys up to `key`, and then adds `weight` at `key`.
    fn sum_then_add(&mut self, key: f64, weight: u64) -> u64 {
        let place = self.keys.partition_point(|&other| other <= key);
        let (mut node, mut sum) = (place, 0);
        while node > 0 {
            sum += self.nodes[node];
            node &= node - 1;
        }
        node = place;
        while node < self.nodes.len() {
            self.nodes[node] += weight;
            node += node & node.wrapping_neg();
        }
        sum
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::super::member::fixtures::{feasible, populations, seeded};
    use super::*;

    #[test]
    fn strength_counts_the_dominated_and_raw_fitness_sums_the_dominators() {
        let members = feasible(&[[1, 1], [2, 3], [3, 2], [4, 4]]);
        assert_eq!(strengths(&members), [3, 1, 1, 0]);
        assert_eq!(raw_fitness(&members), [0, 3, 3, 5]);
    }

    #[test]
    fn copies_do_not_dominate_each_other() {
        let members = feasible(&[[1, 2], [1, 2], [2, 1], [2, 2], [2, 2], [1, 3]]);
        assert_eq!(
            sum_over(Relatives::Dominators, &members, &[1; 6]),
            [0, 0, 0, 3, 3, 2]
        );
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn raw_fitness_agrees_with_its_definition(mut members in populations()) {
            members.retain(Member::is_feasible);
            let strength = |one: &Member| members.iter().filter(|other| one.dominates(other)).count() as u64;
            let expected: Vec<u64> = members
                .iter()
                .map(|one| members.iter().filter(|other| other.dominates(one)).map(strength).sum())
                .collect();
            prop_assert_eq!(raw_fitness(&members), expected);
        }
    }
}
