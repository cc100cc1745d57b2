//! Non-dominated sorting and crowding distances.

use super::member::{Member, sorted_indices};

/// The index of each member's front: 0 if nothing dominates it, 1 if only front 0 does, and so on.
///
/// Members are placed in lexicographic order, so each meets only members that are no worse in the
/// first objective, and its front is found by bisection.
pub(super) fn front_indices(members: &[Member]) -> Vec<usize> {
    let order = sorted_indices(members);
    let feasible = order.partition_point(|&index| members[index].is_feasible());
    let mut indices = vec![0; members.len()];
    let mut fronts: Vec<Shadow> = Vec::new();
    let equal = |a: &usize, b: &usize| members[*a].objectives == members[*b].objectives;
    for copies in order[..feasible].chunk_by(equal) {
        let rest = &members[copies[0]].objectives[1..];
        let front = fronts.partition_point(|shadow| shadow.covers(rest));
        if front == fronts.len() {
            fronts.push(Shadow::default());
        }
        fronts[front].insert(rest);
        copies.iter().for_each(|&index| indices[index] = front);
    }
    let level = |a: &usize, b: &usize| members[*a].violation == members[*b].violation;
    for (behind, peers) in order[feasible..].chunk_by(level).enumerate() {
        peers
            .iter()
            .for_each(|&index| indices[index] = fronts.len() + behind);
    }
    indices
}

/// A front without its first objective. With one or two objectives left it is a sorted staircase.
#[derive(Default)]
struct Shadow<'a> {
    points: Vec<&'a [f64]>,
}

impl<'a> Shadow<'a> {
    fn covers(&self, point: &[f64]) -> bool {
        let covers = |other: &&[f64]| other.iter().zip(point).all(|(a, b)| a <= b);
        if point.len() > 2 {
            return self.points.iter().rev().any(covers);
        }
        let left = self.points.partition_point(|other| other[0] <= point[0]);
        self.points[..left].last().is_some_and(covers)
    }

    /// Adds a point that is not covered.
    fn insert(&mut self, point: &'a [f64]) {
        if point.len() > 2 {
            return self.points.push(point);
        }
        let start = self.points.partition_point(|other| other[0] < point[0]);
        let hidden = self.points[start..].partition_point(|other| other.last() >= point.last());
        self.points.splice(start..start + hidden, [point]);
    }
}

/// Writes the crowding distance of each member of `front` to its place in `distances`.
///
/// Of several members with equal objectives, one gets the distance and the others get none.
pub(super) fn crowd(members: &[Member], front: &[usize], distances: &mut [f64]) {
    let mut front = front.to_vec();
    front.sort_by(|&a, &b| members[a].order(&members[b]));
    front.dedup_by_key(|&mut index| &members[index].objectives);
    for objective in 0..members[front[0]].objectives.len() {
        let mut line: Vec<(f64, usize)> = front
            .iter()
            .map(|&index| (members[index].objectives[objective], index))
            .collect();
        line.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (first, last) = (line[0], line[line.len() - 1]);
        let range = last.0 - first.0;
        // A constant objective has no ends to protect.
        if range > 0.0 && range.is_finite() {
            distances[first.1] = f64::INFINITY;
            distances[last.1] = f64::INFINITY;
            for three in line.windows(3) {
                distances[three[1].1] += (three[2].0 - three[0].0) / range;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::super::member::fixtures::{feasible, populations, seeded};
    use super::*;

    #[test]
    fn copies_share_a_front() {
        let members = feasible(&[[1, 2], [1, 2], [2, 1], [2, 2], [2, 2], [1, 3]]);
        assert_eq!(front_indices(&members), [0, 0, 0, 1, 1, 1]);
    }

    #[test]
    fn a_front_index_is_not_a_count_of_dominators() {
        let members = feasible(&[[1, 3], [2, 2], [3, 1], [4, 4], [1, 5]]);
        assert_eq!(front_indices(&members), [0, 0, 0, 1, 1]);
    }

    #[test]
    fn a_constant_objective_adds_nothing_to_crowding() {
        let members = feasible(&[[0, 10, 7], [2, 6, 7], [5, 5, 7], [10, 0, 7]]);
        let mut distances = [0.0; 4];
        crowd(&members, &[1, 0, 3, 2], &mut distances);
        assert_eq!(distances, [f64::INFINITY, 1.0, 1.4, f64::INFINITY]);
    }

    #[test]
    fn front_indices_match_a_published_case() {
        let Some(data) = femoea_testkit::outside_data() else {
            return;
        };
        let folder = data.join("fronts");
        let read = |name| std::fs::read_to_string(folder.join(name)).unwrap();
        let numbers = |text: &str| -> Vec<i32> {
            text.split_whitespace()
                .map(|word| word.parse().unwrap())
                .collect()
        };
        let name = "testsuite_ndsort_2d.inp";
        let table = read("expected.tsv");
        let row = table.lines().find(|row| row.starts_with(name)).unwrap();
        let expected = numbers(row.split('\t').nth(6).unwrap());
        let found = front_indices(&feasible(numbers(&read(name)).as_chunks::<2>().0));
        assert_eq!(
            found.iter().map(|&front| front as i32).collect::<Vec<_>>(),
            expected
        );
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn a_member_lies_one_front_behind_its_last_dominator(members in populations()) {
            let fronts = front_indices(&members);
            for (member, &front) in members.iter().zip(&fronts) {
                let dominators = members.iter().zip(&fronts).filter(|(other, _)| other.dominates(member));
                prop_assert_eq!(front, dominators.map(|(_, front)| front + 1).max().unwrap_or(0));
            }
        }
    }
}
