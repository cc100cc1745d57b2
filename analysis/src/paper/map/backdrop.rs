//! What the map shows under the sites: the region, the forbidden circles, the demand and the stores.

use std::f64::consts::TAU;

use super::{Circle, Market, Place};
use crate::parallel::charts::number::significant;
use crate::parallel::charts::{Colour, Datum, Series};
use crate::parallel::stats;
use crate::parallel::words::counted;

/// The most places of a kind that are named. They are the largest.
const MOST_NAMES: usize = 14;
/// More circles than this would be smaller than a pixel.
const MOST_CIRCLES: usize = 2500;
/// How far beyond the region the map may reach, as a part of its sides.
const SURROUNDINGS: f64 = 0.25;

/// The radii in pixels of the median demand point and the median store, on a sparse map.
const USUAL: [f64; 2] = [10.0, 7.0];
/// The least and greatest radius, as multiples of the median's. Areas then span a factor of 100.
const RANGE: [f64; 2] = [0.3, 3.0];
/// Beyond this many places of a kind, their markers shrink to keep their total area.
const SPARSE: f64 = 40.0;

pub(super) struct Backdrop {
    pub(super) series: Vec<Series>,
    /// The footnotes that explain it.
    pub(super) notes: Vec<String>,
}

impl Backdrop {
    pub(super) fn of(market: &Market) -> Self {
        let view = market.region.map(|[low, high]| {
            let margin = SURROUNDINGS * (high - low);
            [low - margin, high + margin]
        });
        let is_near = |at: [f64; 2], reach: [f64; 2]| {
            (0..2).all(|i| view[i][0] - reach[i] <= at[i] && at[i] <= view[i][1] + reach[i])
        };
        let all = [&market.demand, &market.rival_stores, &market.own_stores];
        let [demand, rivals, own] = all.map(|places| {
            let mut shown =
                Vec::from_iter(places.iter().filter(|it| is_near(it.position, [0.0; 2])));
            // The large first, so that they hide no small one and have the first choice of labels.
            shown.sort_by(|a, b| b.size.total_cmp(&a.size));
            shown
        });
        let mut notes = vec![format!(
            "Marker areas follow the demand and the stores' {}, which stand beside their names.",
            market.quality_label
        )];
        let hidden =
            all.iter().map(|it| it.len()).sum::<usize>() - demand.len() - rivals.len() - own.len();
        if hidden > 0 {
            notes.push(format!(
                "Off the map, far outside the region: {}.",
                counted(hidden, "place")
            ));
        }

        let circles = Vec::from_iter(
            market
                .forbidden
                .iter()
                .filter(|it| is_near(it.centre, it.radii)),
        );
        let mut series = Vec::new();
        let mut rims = Vec::new();
        if circles.len() > MOST_CIRCLES {
            notes.push("The circles of the minimum distances are too many to draw.".to_owned());
        } else {
            let corners = if circles.len() > 200 { 12 } else { 64 };
            for circle in circles {
                let rim = outline(circle, corners, view);
                let disc =
                    Series::area(rim.iter().copied()).colour(Colour::series(4).pale().pale());
                series.push(disc.named("forbidden: too near to demand"));
                rims.extend(rim.into_iter().chain([(f64::NAN, f64::NAN)]));
            }
        }
        let [[left, right], [bottom, top]] = market.region;
        let region = [
            (left, bottom),
            (right, bottom),
            (right, top),
            (left, top),
            (left, bottom),
        ];
        let stores = Markers::new(&[&rivals[..], &own].concat(), USUAL[1]);
        series.extend([
            Series::curve(region)
                .colour(Colour::GREY)
                .width(1.0)
                .named("region"),
            Markers::new(&demand, USUAL[0])
                .draw(&demand)
                .colour(Colour::SILVER)
                .named("demand"),
            Series::curve(rims).colour(Colour::series(4)).width(0.75),
            stores
                .draw(&rivals)
                .squares()
                .colour(Colour::GREY)
                .named("competitors"),
        ]);
        if !own.is_empty() {
            series.push(
                stores
                    .draw(&own)
                    .squares()
                    .colour(Colour::series(1))
                    .named("own stores"),
            );
        }
        Self { series, notes }
    }
}

/// A closed polygon, pressed into the view so that a large circle does not shrink the map.
fn outline(circle: &Circle, corners: u16, view: [[f64; 2]; 2]) -> Vec<(f64, f64)> {
    let corner = |index: u16| {
        let (sin, cos) = (TAU * f64::from(index) / f64::from(corners)).sin_cos();
        let at = |axis: usize, part: f64| {
            let value = circle.centre[axis] + part * circle.radii[axis];
            value.max(view[axis][0]).min(view[axis][1])
        };
        (at(0, cos), at(1, sin))
    };
    (0..=corners).map(corner).collect()
}

/// How the places of one kind are marked. The scale is set by the median, so that one hypermarket
/// does not shrink all other stores to dots.
struct Markers {
    usual_size: f64,
    usual_radius: f64,
    /// Only places larger than this are named.
    unnamed_size: f64,
}

impl Markers {
    fn new(places: &[&Place], usual_radius: f64) -> Self {
        let mut sizes = Vec::from_iter(places.iter().map(|it| it.size).filter(|&it| it > 0.0));
        sizes.sort_by(|a, b| b.total_cmp(a));
        let crowding = (places.len() as f64 / SPARSE).max(1.0);
        Self {
            usual_size: stats::median(&sizes).unwrap_or(1.0),
            usual_radius: (usual_radius / crowding.sqrt()).max(1.5),
            unnamed_size: sizes.get(MOST_NAMES).copied().unwrap_or(0.0),
        }
    }

    fn draw(&self, places: &[&Place]) -> Series {
        Series::dots(places.iter().map(|place| {
            let [x, y] = place.position;
            let multiple = (place.size / self.usual_size)
                .sqrt()
                .clamp(RANGE[0], RANGE[1]);
            let datum = Datum::at(x, y).radius(self.usual_radius * multiple);
            if place.size > self.unnamed_size && !place.name.is_empty() {
                datum.label(format!("{} ({})", place.name, significant(place.size, 2)))
            } else {
                datum
            }
        }))
    }
}
