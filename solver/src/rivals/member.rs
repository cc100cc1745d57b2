//! An evaluated point of a population.

use std::cmp::Ordering;

#[derive(Clone, Debug)]
pub(super) struct Member {
    pub(super) variables: Vec<f64>,
    pub(super) objectives: Vec<f64>,
    /// Zero when feasible, and infinite when the problem returned something that is not a number.
    pub(super) violation: f64,
}

impl Member {
    pub(super) fn new(variables: Vec<f64>, mut objectives: Vec<f64>, violation: f64) -> Self {
        let defined = !violation.is_nan() && objectives.iter().all(|value| value.is_finite());
        // Adding zero turns -0 into +0, so that the total order agrees with `==`.
        objectives.iter_mut().for_each(|value| *value += 0.0);
        Self {
            variables,
            objectives,
            violation: if defined {
                violation.max(0.0) + 0.0
            } else {
                f64::INFINITY
            },
        }
    }

    pub(super) fn is_feasible(&self) -> bool {
        self.violation == 0.0
    }

    /// Deb's constrained domination.
    pub(super) fn dominates(&self, other: &Self) -> bool {
        if self.is_feasible() && other.is_feasible() {
            self.objectives
                .iter()
                .zip(&other.objectives)
                .all(|(a, b)| a <= b)
                && self.objectives != other.objectives
        } else {
            self.violation < other.violation
        }
    }

    /// By violation, then by each objective in turn: a member sorts after all that dominate it.
    pub(super) fn order(&self, other: &Self) -> Ordering {
        let objectives = self.objectives.iter().zip(&other.objectives);
        objectives.fold(
            self.violation.total_cmp(&other.violation),
            |order, (a, b)| order.then_with(|| a.total_cmp(b)),
        )
    }
}

/// The indices of `members` in the order of [`Member::order`].
pub(super) fn sorted_indices(members: &[Member]) -> Vec<usize> {
    let mut indices: Vec<usize> = (0..members.len()).collect();
    indices.sort_by(|&a, &b| members[a].order(&members[b]));
    indices
}

/// Keeps the members at the `chosen` indices, in that order.
pub(super) fn keep(members: Vec<Member>, chosen: &[usize]) -> Vec<Member> {
    let mut members: Vec<_> = members.into_iter().map(Some).collect();
    chosen
        .iter()
        .filter_map(|&index| members[index].take())
        .collect()
}

#[cfg(test)]
pub(super) mod fixtures {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::Member;

    pub(crate) fn feasible<const N: usize>(points: &[[i32; N]]) -> Vec<Member> {
        let member = |point: &[i32; N]| Member::new(vec![], point.map(f64::from).to_vec(), 0.0);
        points.iter().map(member).collect()
    }

    /// Populations with two to five objectives and many ties; a fifth of each is infeasible.
    pub(crate) fn populations() -> impl Strategy<Value = Vec<Member>> {
        (2..6_usize).prop_flat_map(|objectives| {
            let values = prop::collection::vec((-3..4).prop_map(f64::from), objectives);
            let member = (values, -7..3)
                .prop_map(|(values, violation)| Member::new(vec![], values, f64::from(violation)));
            prop::collection::vec(member, 1..60)
        })
    }

    pub(crate) fn seeded() -> ProptestConfig {
        ProptestConfig {
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn of_two_infeasible_points_the_smaller_violation_wins() {
        let far = Member::new(vec![], vec![0.0, 0.0], 5.0);
        let near = Member::new(vec![], vec![9.0, 9.0], 1.0);
        assert!(near.dominates(&far) && !far.dominates(&near));
    }

    #[test]
    fn an_objective_that_is_not_a_number_loses_to_any_point() {
        let poor = Member::new(vec![], vec![9.0, 9.0], 1e300);
        for objectives in [[f64::NAN, 0.0], [0.0, f64::NAN], [f64::NEG_INFINITY, 0.0]] {
            let undefined = Member::new(vec![], objectives.to_vec(), 0.0);
            assert!(poor.dominates(&undefined) && !undefined.is_feasible());
        }
    }
}
