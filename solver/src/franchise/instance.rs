//! The data of a franchise location problem, as its file holds it.

use serde::{Deserialize, Deserializer, Serialize, de};

use super::Units;

/// One market: its demand, its existing facilities, and what a new facility costs and earns.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Instance {
    /// The version of the file format.
    pub format: u32,
    /// A name for reports.
    #[serde(default)]
    pub name: String,
    /// FR, where the new facility may stand.
    pub region: Region,
    /// [α_min, α_max], the qualities that it may have.
    #[serde(deserialize_with = "pair")]
    pub quality: [f64; 2],
    /// [b1, b2] of the distance √(b1·Δx² + b2·Δy²).
    #[serde(deserialize_with = "pair")]
    pub distance_scale: [f64; 2],
    /// The power of the distance by which attraction falls: g(d) = d^decay.
    pub distance_decay: f64,
    /// F(mk) = income · mk.
    pub income_per_unit: f64,
    /// The parameters of G2.
    pub quality_cost: QualityCost,
    /// The demand points.
    pub demand: Vec<DemandPoint>,
    /// The existing facilities.
    pub facility: Vec<Facility>,
    /// The units to show results in, if they are not the instance's own.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub units: Option<Units>,
}

/// A rectangle.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Region {
    /// The least and greatest x.
    #[serde(deserialize_with = "pair")]
    pub x: [f64; 2],
    /// The least and greatest y.
    #[serde(deserialize_with = "pair")]
    pub y: [f64; 2],
}

/// The cost of quality, G2(α) = exp(α/α0 + α1) − exp(α1).
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct QualityCost {
    /// α0.
    pub alpha0: f64,
    /// α1.
    pub alpha1: f64,
}

/// A place whose buying power the facilities share.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct DemandPoint {
    /// A label for the map.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub name: String,
    /// The first coordinate of p_q.
    pub x: f64,
    /// The second coordinate of p_q.
    pub y: f64,
    /// w_q, the buying power.
    pub weight: f64,
    /// γ_q, how much the new facility's quality counts here.
    pub gamma: f64,
    /// φ_q0, the power of the distance in the location cost w_q / (d^φ0 + φ1).
    pub phi0: f64,
    /// φ_q1 of that cost.
    pub phi1: f64,
    /// d_q^min, how near the new facility may come.
    pub min_distance: f64,
}

/// A facility that is already there.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Facility {
    /// A label for the map.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub name: String,
    /// The first coordinate of ef_r.
    pub x: f64,
    /// The second coordinate of ef_r.
    pub y: f64,
    /// Whether it belongs to the franchise.
    pub own: bool,
    /// α_qr.
    pub quality: Quality,
}

/// The quality of an existing facility.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(
    untagged,
    expecting = "expected a number, or a list with a number for each demand point"
)]
pub enum Quality {
    /// The same to every demand point.
    Uniform(f64),
    /// As each demand point perceives it, in their order.
    Perceived(Vec<f64>),
}

impl Quality {
    /// The quality as the demand point with this index perceives it.
    pub(crate) fn seen_from(&self, demand_point: usize) -> f64 {
        match self {
            Self::Uniform(quality) => *quality,
            Self::Perceived(qualities) => qualities[demand_point],
        }
    }
}

/// The TOML reader would fill an array from a longer list, and drop the rest without a word.
fn pair<'de, D: Deserializer<'de>>(deserializer: D) -> Result<[f64; 2], D::Error> {
    let numbers = Vec::<f64>::deserialize(deserializer)?;
    let length = numbers.len();
    numbers
        .try_into()
        .map_err(|_| de::Error::invalid_length(length, &"two numbers"))
}
