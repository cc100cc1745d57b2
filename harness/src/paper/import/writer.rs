//! The instance file of an import, with a comment on every value that is assumed.

use femoea_solver::franchise::{Instance, Unit};

use super::place::{Coordinates, Place, round};
use super::scaling::{SITE_COST, SIZE_COST, Scaling};
use super::sheet::quoted;
use super::survey::Survey;

/// Enough for a millimetre in a city, and few enough to hide the rounding of a change of units.
const DIGITS: usize = 9;

pub(super) fn write(name: &str, survey: &Survey, scaling: &Scaling) -> String {
    let Scaling {
        units,
        length,
        region: [x, y],
        quality,
        alpha0,
        alpha1,
        phi1,
        min_distance,
        income,
        ..
    } = scaling;
    let length = match survey.coordinates {
        Coordinates::Degrees => format!("{length} m"),
        Coordinates::Planar => format!("{length} of {}", quoted(&units.x.label)),
    };
    let [weight_unit, quality_unit] = [&units.weight, &units.quality]
        .map(|unit| format!("{} of {}", unit.scale, quoted(&unit.label)));
    let start = |place: &Place| {
        let [x, y] =
            [(&units.x, 0), (&units.y, 1)].map(|(unit, axis)| scaled(unit, place.position[axis]));
        let name = if place.name.is_empty() {
            String::new()
        } else {
            format!("name = {}, ", string(&place.name))
        };
        format!("  {{ {name}x = {x:?}, y = {y:?}")
    };
    let demand = lines(survey.demand.iter().map(|place| {
        let weight = scaled(&units.weight, place.size);
        format!("{}, weight = {weight:?}, gamma = 1.0, phi0 = 2.0, phi1 = {phi1:?}, min_distance = {min_distance:?} }},", start(place))
    }));
    let facility = lines(survey.stores.iter().map(|place| {
        format!(
            "{}, own = {}, quality = {:?} }},",
            start(place),
            place.own,
            scaled(&units.quality, place.size)
        )
    }));
    let table = lines(
        [
            ("x", &units.x),
            ("y", &units.y),
            ("weight", &units.weight),
            ("quality", &units.quality),
        ]
        .into_iter()
        .chain(units.profit.iter().map(|unit| ("profit", unit)))
        .map(|(key, unit)| {
            format!(
                "{key} = {{ label = {}, origin = {:?}, scale = {:?} }}",
                string(&unit.label),
                unit.origin,
                unit.scale
            )
        }),
    );
    let [size_percent, site_percent] = [SIZE_COST, SITE_COST].map(|part| (100.0 * part).round());
    format!(
        "\
# Written by `femoea import`. Positions, demand and sizes come from your files. Everything that is
# marked \"assumed\" does not: edit it before you trust the profits.
#
# One unit of distance is {length}.
# One unit of weight is {weight_unit}.
# One unit of quality is {quality_unit}.
format = {format}
name = {name}

# Where the new store may stand: around your places, but for any that lie far off.
region = {{ x = {x:?}, y = {y:?} }}  # assumed
# Its least and greatest size: from half the median store to five times it.
quality = {quality:?}  # assumed
# Distance is sqrt(b1 * dx^2 + b2 * dy^2). Raise one to make travel along that axis harder.
distance_scale = [1.0, 1.0]  # assumed
# A store's pull is its quality over its distance to this power.
distance_decay = 2.0  # assumed
# What one unit of weight earns the store that wins it. Raise it to make all costs matter less.
income_per_unit = {income:?}  # assumed
# Size costs exp(quality / alpha0 + alpha1) - exp(alpha1). With these values, a median store pays
# {size_percent} % of an average store's income. Add 0.7 to alpha1 to double that.
quality_cost = {{ alpha0 = {alpha0:?}, alpha1 = {alpha1:?} }}  # assumed

# The last four values of each line are assumed:
#   gamma         how much the new store's quality counts here, beside that of the others
#   phi0, phi1    a site costs the sum of weight / (distance^phi0 + phi1); with these values, at
#                 most {site_percent} % of an average store's income. A larger phi1 lowers it
#   min_distance  how near the new store may come
demand = [
{demand}
]

facility = [
{facility}
]

# Your value is origin + scale * the value above. The map and sites.csv are in your units.
# To see profit in money, multiply its scale by what one of {weight_label} earns a store.
[units]
{table}
",
        format = Instance::FORMAT,
        name = string(name),
        weight_label = quoted(&units.weight.label),
    )
}

fn scaled(unit: &Unit, value: f64) -> f64 {
    round(unit.to_model(value), DIGITS)
}

/// A TOML string on one line.
fn string(text: &str) -> String {
    toml::Value::from(text.replace(char::is_control, " ")).to_string()
}

fn lines(items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().collect::<Vec<_>>().join("\n")
}
