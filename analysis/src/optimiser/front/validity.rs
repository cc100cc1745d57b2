//! Rows that a file itself marks as failed or infeasible.

use std::ops::RangeInclusive;

use super::roles::Role;
use crate::parallel::delimited::{Decimal, same};

const FAILED: &str = "fail failed failure error crashed timeout timedout aborted abandoned \
    cancelled killed invalid pruned running waiting pending";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fault {
    Failed,
    Infeasible,
}

/// How a column tells a sound row.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Check {
    /// Its number, or each of its list, is in this range.
    Within(RangeInclusive<f64>),
    /// It is not false.
    True,
    /// It holds no word for a failure.
    State,
}

impl Check {
    pub(super) const AT_MOST_ZERO: Self = Self::Within(f64::NEG_INFINITY..=0.0);

    pub(super) fn of(role: Role) -> Option<Self> {
        match role {
            Role::Constraint => Some(Self::AT_MOST_ZERO),
            // jMetal's violations are negative, and most others' positive.
            Role::Violation => Some(Self::Within(0.0..=0.0)),
            Role::Feasible => Some(Self::True),
            Role::State => Some(Self::State),
            _ => None,
        }
    }

    pub(super) fn fault(&self, field: &str, mark: Decimal) -> Option<Fault> {
        let is_among = |words: &str| words.split_whitespace().any(|word| same(word, field));
        let is_infeasible = match self {
            Self::State if is_among(FAILED) => return Some(Fault::Failed),
            Self::State => is_among("infeasible"),
            Self::True => is_among("false no f n") || mark.parse(field) == Some(0.0),
            Self::Within(range) => {
                let is_outside = |text: &str| {
                    let value = mark.parse(text).or_else(|| Decimal::Point.parse(text));
                    let value = value.or_else(|| Decimal::Comma.parse(text));
                    value.is_some_and(|value| !value.is_nan() && !range.contains(&value))
                };
                match field.strip_prefix(['(', '[']) {
                    Some(list) => list.split([',', ' ', ')', ']']).any(is_outside),
                    None => is_outside(field),
                }
            }
        };
        is_infeasible.then_some(Fault::Infeasible)
    }
}
