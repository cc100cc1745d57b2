//! A front beside the map of its market.

use super::backdrop::Backdrop;
use super::position;
use crate::parallel::charts::number::significant;
use crate::parallel::charts::{Axis, Colour, Datum, Figure, Panel, Series};

/// The heights in pixels of the map, and of the panels under it.
const HEIGHTS: [u16; 2] = [560, 240];

/// A demand point or a store.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Place {
    /// Its label on the map, which may be empty.
    pub name: String,
    /// Its x and y.
    pub position: [f64; 2],
    /// Its demand or its quality. The marker's area is in proportion.
    pub size: f64,
}

/// Where the new store may not stand. It is an ellipse if x and y have different units.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Circle {
    /// Its x and y.
    pub centre: [f64; 2],
    /// Its reach along x, and along y.
    pub radii: [f64; 2],
}

/// One efficient choice for the new store.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Site {
    /// Its x and y.
    pub position: [f64; 2],
    /// Its quality.
    pub quality: f64,
    /// The franchise's market share with it.
    pub market_share: f64,
    /// Its own profit.
    pub profit: f64,
}

/// What the map shows around the sites.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Market {
    /// The least and greatest x, and y, that the new store may have.
    pub region: [[f64; 2]; 2],
    /// The demand points.
    pub demand: Vec<Place>,
    /// The franchise's stores.
    pub own_stores: Vec<Place>,
    /// Its competitors'.
    pub rival_stores: Vec<Place>,
    /// The labels of x and y.
    pub axes: [String; 2],
    /// The label of the market share.
    pub share_label: String,
    /// The label of the quality.
    pub quality_label: String,
    /// The ground length of a unit of y over that of a unit of x, where they differ, as with degrees.
    pub aspect: Option<f64>,
    /// The circles of the minimum distances.
    pub forbidden: Vec<Circle>,
    /// The franchise's market share without the new store.
    pub present_share: Option<f64>,
    /// The label of the profit, if it has a unit.
    pub profit_label: Option<String>,
}

/// The map, the front, and each site's quality. A site has one colour in all of them.
pub fn draw_market(title: &str, market: &Market, sites: &[Site]) -> Figure {
    let (fraction, [least, most]) = position(sites.iter().map(|site| site.market_share));
    let dots = |at: fn(&Site) -> [f64; 2]| {
        let dot = |site: &Site| {
            let [x, y] = at(site);
            Datum::at(x, y).colour(Colour::ramp(fraction(site.market_share)))
        };
        Series::dots(sites.iter().map(dot)).radius(3.0)
    };
    let today = market.present_share.map(|share| {
        let line = Series::vertical(share).colour(Colour::series(3)).width(1.5);
        line.named(format!("today's market share, {}", significant(share, 3)))
    });
    let against_share =
        |label: &str| Panel::new(Axis::linear(&market.share_label), Axis::linear(label));
    let front = against_share(market.profit_label.as_deref().unwrap_or("Profit"))
        .titled("Profit of the new store")
        .with_all(today)
        .with(dots(|site| [site.market_share, site.profit]));
    let quality = against_share(&market.quality_label)
        .titled("Its size or quality")
        .with(dots(|site| [site.market_share, site.quality]));
    let panel = || {
        Panel::new(Axis::linear(&market.axes[0]), Axis::linear(&market.axes[1]))
            .aspect(market.aspect.unwrap_or(1.0))
    };
    let backdrop = Backdrop::of(market);
    let map = panel().with_all(backdrop.series).with(
        dots(|site| site.position)
            .radius(4.5)
            .named("efficient sites")
            .colour(Colour::ramp(0.5)),
    );
    let close_up = panel().titled("Its site").with(dots(|site| site.position));
    let figure = Figure::new(title)
        .with_all([map, front, quality, close_up])
        .lead(HEIGHTS[0])
        .columns(3)
        .panel_height(HEIGHTS[1])
        .colour_bar(&market.share_label, least, most);
    backdrop.notes.into_iter().fold(figure, Figure::note)
}
