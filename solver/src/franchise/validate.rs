//! What makes an instance impossible.

use super::exclusion::Exclusion;
use super::{Instance, Quality};

const MAX_FACILITIES: usize = 10_000;
/// With these bounds on sizes and powers, no intermediate product of the model overflows.
const MAX_MAGNITUDE: f64 = 1e12;
const MIN_MAGNITUDE: f64 = 1e-12;
const MAX_POWER: f64 = 6.0;
const MAX_COST_EXPONENT: f64 = 100.0;

/// What is wrong with an instance.
#[derive(Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum InstanceError {
    /// It is not TOML, or a key is unknown, missing or of the wrong type.
    #[error("{0}")]
    Syntax(String),
    /// It is in a format that this release does not know.
    #[error("`format` is {0}, but this release reads format {known}; a newer femoea may read it", known = Instance::FORMAT)]
    Format(u32),
    /// A value is impossible.
    #[error("{key} is {found}, but it must be {expected}")]
    Value {
        /// Where the value stands.
        key: String,
        /// The value.
        found: String,
        /// What would do.
        expected: String,
    },
    /// The minimum distances cover the whole region.
    #[error(
        "no point is feasible: the circles of `min_distance` cover the whole `region`; \
         widen the region or lower the minimum distances"
    )]
    NoFeasiblePoint,
}

#[derive(Clone, Copy)]
enum Rule {
    Number,
    NotNegative,
    Positive,
    Power,
}

impl Rule {
    fn check(self, key: impl Fn() -> String, value: f64) -> Result<(), InstanceError> {
        let (lower, upper, kind) = match self {
            Self::Number => (-MAX_MAGNITUDE, MAX_MAGNITUDE, "a number"),
            Self::NotNegative => (0.0, MAX_MAGNITUDE, "zero or more"),
            Self::Positive => (MIN_MAGNITUDE, MAX_MAGNITUDE, "positive"),
            Self::Power => (MIN_MAGNITUDE, MAX_POWER, "positive"),
        };
        if (lower..=upper).contains(&value) {
            Ok(())
        } else {
            Err(impossible(
                key(),
                value,
                format!("{kind}, from {lower:?} to {upper:?}"),
            ))
        }
    }
}

fn impossible(
    key: impl Into<String>,
    found: impl std::fmt::Debug,
    expected: impl Into<String>,
) -> InstanceError {
    InstanceError::Value {
        key: key.into(),
        found: format!("{found:?}"),
        expected: expected.into(),
    }
}

pub(super) fn check_counts(demand_points: usize, facilities: usize) -> Result<(), InstanceError> {
    for (what, count, limit) in [
        (
            "the number of demand points",
            demand_points,
            Instance::MAX_DEMAND_POINTS,
        ),
        ("the number of facilities", facilities, MAX_FACILITIES),
    ] {
        if !(1..=limit).contains(&count) {
            return Err(impossible(what, count, format!("from 1 to {limit}")));
        }
    }
    Ok(())
}

impl Instance {
    /// Checks that every value is possible and that some point is feasible.
    pub fn validate(&self) -> Result<(), InstanceError> {
        self.check_values()?;
        Exclusion::new(self).map(drop)
    }

    pub(super) fn check_values(&self) -> Result<(), InstanceError> {
        if self.format != Self::FORMAT {
            return Err(InstanceError::Format(self.format));
        }
        check_counts(self.demand.len(), self.facility.len())?;
        self.check_market()?;
        self.check_units()?;
        self.check_demand()?;
        self.check_facilities()
    }

    fn check_market(&self) -> Result<(), InstanceError> {
        let cost = self.quality_cost;
        for (key, rule, values) in [
            ("`region.x`", Rule::Number, &self.region.x[..]),
            ("`region.y`", Rule::Number, &self.region.y),
            ("`quality`", Rule::Positive, &self.quality),
            ("`distance_scale`", Rule::Positive, &self.distance_scale),
            ("`distance_decay`", Rule::Power, &[self.distance_decay]),
            ("`income_per_unit`", Rule::Positive, &[self.income_per_unit]),
            ("`quality_cost.alpha0`", Rule::Positive, &[cost.alpha0]),
            ("`quality_cost.alpha1`", Rule::Number, &[cost.alpha1]),
        ] {
            values
                .iter()
                .try_for_each(|&value| rule.check(|| key.into(), value))?;
        }
        for (key, range) in [("`region.x`", self.region.x), ("`region.y`", self.region.y)] {
            if range[0] >= range[1] {
                return Err(impossible(key, range, "a lower and then a higher value"));
            }
        }
        if self.quality[0] > self.quality[1] {
            return Err(impossible(
                "`quality`",
                self.quality,
                "the least and then the greatest quality",
            ));
        }
        let exponent = self.quality[1] / cost.alpha0 + cost.alpha1.max(0.0);
        if exponent > MAX_COST_EXPONENT {
            return Err(impossible(
                "the exponent of `quality_cost`, quality / alpha0 + alpha1,",
                exponent,
                format!("at most {MAX_COST_EXPONENT}"),
            ));
        }
        Ok(())
    }

    fn check_units(&self) -> Result<(), InstanceError> {
        let Some(units) = &self.units else {
            return Ok(());
        };
        let all = [&units.x, &units.y, &units.weight, &units.quality];
        let keys = ["x", "y", "weight", "quality", "profit"];
        for (key, unit) in keys.into_iter().zip(all.into_iter().chain(&units.profit)) {
            Rule::Number.check(|| format!("`units.{key}.origin`"), unit.origin)?;
            Rule::Positive.check(|| format!("`units.{key}.scale`"), unit.scale)?;
        }
        Ok(())
    }

    fn check_demand(&self) -> Result<(), InstanceError> {
        for (number, point) in (1..).zip(&self.demand) {
            for (key, rule, value) in [
                ("x", Rule::Number, point.x),
                ("y", Rule::Number, point.y),
                ("weight", Rule::NotNegative, point.weight),
                ("gamma", Rule::Positive, point.gamma),
                ("phi0", Rule::Power, point.phi0),
                ("phi1", Rule::Positive, point.phi1),
                ("min_distance", Rule::Positive, point.min_distance),
            ] {
                rule.check(|| format!("`{key}` of demand point {number}"), value)?;
            }
        }
        if self.demand.iter().all(|point| point.weight == 0.0) {
            return Err(impossible(
                "the total `weight` of the demand",
                0,
                "positive",
            ));
        }
        Ok(())
    }

    fn check_facilities(&self) -> Result<(), InstanceError> {
        for (number, facility) in (1..).zip(&self.facility) {
            let key = |key: &str| format!("`{key}` of facility {number}");
            Rule::Number.check(|| key("x"), facility.x)?;
            Rule::Number.check(|| key("y"), facility.y)?;
            let qualities = match &facility.quality {
                Quality::Uniform(quality) => std::slice::from_ref(quality),
                Quality::Perceived(all) if all.len() == self.demand.len() => all,
                Quality::Perceived(all) => {
                    return Err(impossible(
                        format!("the length of {}", key("quality")),
                        all.len(),
                        format!("{}, a number for each demand point", self.demand.len()),
                    ));
                }
            };
            qualities
                .iter()
                .try_for_each(|&value| Rule::Positive.check(|| key("quality"), value))?;
        }
        if self.facility.iter().all(|facility| facility.own) {
            return Err(impossible(
                "the number of facilities with `own = false`",
                0,
                "at least 1: without a competitor the market share cannot change",
            ));
        }
        Ok(())
    }
}
