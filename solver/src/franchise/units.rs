//! How an instance's numbers relate to those of the files that it was imported from.

use serde::{Deserialize, Serialize};

/// The user's units. They are for showing results, and the model does not use them.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Units {
    /// Of the first coordinate.
    pub x: Unit,
    /// Of the second.
    pub y: Unit,
    /// Of demand, and so of market share.
    pub weight: Unit,
    /// Of quality.
    pub quality: Unit,
    /// Of profit and costs. Without it they are shown as the instance has them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub profit: Option<Unit>,
}

impl Units {
    /// The units of the two coordinates, of demand and of quality.
    pub fn new(x: Unit, y: Unit, weight: Unit, quality: Unit) -> Self {
        Self {
            x,
            y,
            weight,
            quality,
            profit: None,
        }
    }
}

/// The user's value is `origin + scale ×` the instance's.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Unit {
    /// What the user calls the quantity.
    pub label: String,
    /// The user's value where the instance's is zero.
    #[serde(default)]
    pub origin: f64,
    /// The user's units in one of the instance's.
    pub scale: f64,
}

impl Unit {
    /// A unit with this label, origin and scale.
    pub fn new(label: &str, origin: f64, scale: f64) -> Self {
        Self {
            label: label.into(),
            origin,
            scale,
        }
    }

    /// From the instance's value to the user's.
    pub fn to_user(&self, value: f64) -> f64 {
        self.origin + self.scale * value
    }

    /// From the user's value to the instance's.
    pub fn to_model(&self, value: f64) -> f64 {
        (value - self.origin) / self.scale
    }
}
