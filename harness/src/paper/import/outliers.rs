//! Places that do not belong with the others: failed geocodes, and far ones.

use anyhow::{Result, bail};

use super::place::{Coordinates, Place, centre, distance};
use super::sheet::and_more;

/// A place is far if it lies this many times as far from the centre as the others do.
const FAR: f64 = 4.0;
/// Far places may be many only if they hold at most this part of the demand. Otherwise they are a
/// second town.
const MINOR: f64 = 0.1;
/// Fewer demand points than this do not show the market's extent without the stores.
const FEW: usize = 4;

/// Removes the places at (0, 0), where geocoders put what they cannot find, unless the market is there.
pub(super) fn drop_failed_geocodes(
    files: [(&str, &mut Vec<Place>); 2],
    coordinates: Coordinates,
    notes: &mut Vec<String>,
) -> Result<()> {
    let is_zero = |place: &Place| place.position == [0.0; 2];
    let all = || files.iter().flat_map(|(_, places)| places.iter());
    if !all().any(is_zero) {
        return Ok(());
    }
    let others = || all().filter(|place| !is_zero(place));
    let middle = centre(others());
    let away = |position| distance(position, middle, [1.0; 2]);
    let near = others().filter(|place| FAR * FAR * away(place.position) < away([0.0; 2]));
    let is_elsewhere = match coordinates {
        Coordinates::Degrees => away([0.0; 2]) > 1.0,
        Coordinates::Planar => near.count() > (others().count() * 3 / 4).max(1),
    };
    for (name, places) in files.into_iter().filter(|_| is_elsewhere) {
        let Some(first) = places
            .iter()
            .find(|place| is_zero(place))
            .map(|place| place.line)
        else {
            continue;
        };
        let before = places.len();
        places.retain(|place| !is_zero(place));
        if places.is_empty() {
            bail!("{name}: every position is (0, 0); check the coordinates");
        }
        notes.push(format!(
            "{name}, line {first}: the position is (0, 0), as after a failed geocode, so the row \
             is left out{}; --keep-far keeps it",
            and_more(before - places.len())
        ));
    }
    Ok(())
}

/// Marks what lies beyond a wide gap in the distances from the centre, if that is a small part.
pub(super) fn mark_far(demand: &mut [Place], stores: &mut [Place], coordinates: Coordinates) {
    let helpers = if demand.len() < FEW { &*stores } else { &[] };
    let middle = centre(demand.iter().chain(helpers));
    let stretch = coordinates.stretch(middle[1]);
    let radius = |place: &Place| distance(place.position, middle, stretch);
    let mut radii = Vec::from_iter(demand.iter().chain(helpers).map(radius));
    radii.sort_unstable_by(f64::total_cmp);

    let total: f64 = demand.iter().map(|place| place.size).sum();
    let is_edge = |&at: &usize| {
        let edge = radii[at];
        edge > 0.0 && radii.get(at + 1).is_none_or(|&next| next > FAR * edge) && {
            let beyond = || demand.iter().filter(|place| radius(place) > edge);
            let (count, weight) = (beyond().count(), beyond().map(|it| it.size).sum::<f64>());
            let is_minor = count <= (demand.len() / 10).max(1) || weight <= MINOR * total;
            is_minor && 2 * count < demand.len() && weight < total
        }
    };
    let Some(edge) = ((2 * radii.len()).div_ceil(3) - 1..radii.len()).find(is_edge) else {
        return;
    };
    for place in demand.iter_mut().chain(stores) {
        place.far = radius(place) > FAR * radii[edge];
    }
}
