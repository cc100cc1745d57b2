//! What the user should check in an import, in the units of their files.

use femoea_solver::franchise::Unit;

use super::neighbours::Neighbours;
use super::place::{Place, centre, distance, round};
use super::scaling::{SITE_COST, SIZE_COST, Scaling};
use super::sheet::quoted;
use super::survey::Survey;

/// The most rows of one kind that get a note each.
const NAMED: usize = 5;
/// A store within this part of the minimum distance stands on a demand point, for all that a
/// centroid says of where people live.
const ON_TOP: f64 = 1.0 / 3.0;
/// Such a store gets a note if it wins this part of the point's demand.
const NEARLY_ALL: f64 = 0.9;

/// `names` are those of the demand file and of the stores file.
pub(super) fn of(survey: &Survey, scaling: &Scaling, names: [&str; 2]) -> Vec<String> {
    let mut notes = far(survey, &survey.demand, names[0]);
    notes.extend(far(survey, &survey.stores, names[1]));
    notes.extend(on_centroids(survey, scaling, names));
    notes.extend(assumptions(survey, scaling));
    notes
}

fn called(place: &Place, otherwise: &str) -> String {
    match place.name.as_str() {
        "" => otherwise.to_owned(),
        name => quoted(name),
    }
}

/// The first few notes, and how many more there are.
fn few(mut notes: impl Iterator<Item = String>, rest: impl Fn(usize) -> String) -> Vec<String> {
    let mut first = Vec::from_iter(notes.by_ref().take(NAMED));
    first.extend(Some(notes.count()).filter(|&count| count > 0).map(rest));
    first
}

fn far(survey: &Survey, places: &[Place], file: &str) -> Vec<String> {
    let (middle, stretch) = (centre(survey.near()), survey.stretch());
    let note = |place: &Place| {
        format!(
            "{file}, line {}: {} lies far from the others, {} from their centre. It stays in the \
             market, but outside the region and the assumptions; correct it if its position is \
             wrong, or give --keep-far",
            place.line,
            called(place, "the place"),
            survey.length(distance(place.position, middle, stretch)),
        )
    };
    let notes = places.iter().filter(|place| place.far).map(note);
    few(notes, |count| format!("{file}: {count} more lie as far"))
}

/// Attraction grows without bound as the distance falls, so even a kiosk keeps a whole district.
fn on_centroids(survey: &Survey, scaling: &Scaling, [demand, stores]: [&str; 2]) -> Vec<String> {
    let stretch = survey.stretch();
    let points = Neighbours::new(survey.demand.iter().filter(|it| it.size > 0.0), stretch);
    let reach = ON_TOP * scaling.min_distance * scaling.length;
    let note = |store: &Place| {
        let (point, length) = points.nearest(store.position, reach, |_| true)?;
        let away = |other: &Place| distance(other.position, point.position, stretch);
        let pull = |other: &Place| other.size * (length / away(other)).powi(2);
        let rivals = survey.stores.iter().filter(|other| away(other) >= reach);
        (store.size >= NEARLY_ALL * (store.size + rivals.map(pull).sum::<f64>())).then(|| {
            format!(
                "{stores}, line {}: the store {} stands {} from {} ({demand}, line {}), so it \
                 keeps nearly all {} of its demand, whatever its size; if it was placed at the \
                 district's centroid, give its true position, or else split the district",
                store.line,
                quoted(&store.name),
                survey.length(length),
                called(point, "a demand point"),
                point.line,
                point.size,
            )
        })
    };
    let notes = survey.stores.iter().filter_map(note);
    few(notes, |count| {
        format!("{stores}: {count} more stores stand on demand points")
    })
}

fn assumptions(survey: &Survey, scaling: &Scaling) -> [String; 3] {
    let Scaling {
        units,
        region,
        usual_size,
        usual_demand,
        ..
    } = scaling;
    let range = |unit: &Unit, ends: [f64; 2]| {
        let decimals = (3.0 - unit.scale.log10().floor()).clamp(0.0, 20.0) as usize;
        let [low, high] = ends.map(|end| unit.to_user(end));
        format!(
            "{} from {low:.decimals$} to {high:.decimals$}",
            quoted(&unit.label)
        )
    };
    let [least, most] = scaling
        .quality
        .map(|size| round(units.quality.to_user(size), 6));
    let [for_size, for_site] = [SIZE_COST, SITE_COST].map(|part| round(part * usual_demand, 3));
    [
        format!(
            "assumed: the new store may stand at {} and {} (`region`), at least {} from every \
             demand point (`min_distance`)",
            range(&units.x, region[0]),
            range(&units.y, region[1]),
            survey.length(scaling.min_distance * scaling.length),
        ),
        format!(
            "assumed: its {} is from {least} to {most} (`quality`)",
            quoted(&units.quality.label)
        ),
        format!(
            "assumed: it earns 1 for each of {} that it wins (`income_per_unit`), and pays \
             {for_size} for a size of {usual_size} (`quality_cost`) and at most {for_site} for \
             its site (`phi1`); edit these in the instance before you trust a profit",
            quoted(&units.weight.label),
        ),
    ]
}
