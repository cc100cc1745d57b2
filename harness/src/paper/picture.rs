//! What `solve` adds for people to the solver's files: a picture, and the sites in their own units.

use std::path::{Path, PathBuf};

use anyhow::Result;
use femoea_analysis::paper::map::{Circle, Market, Place, Site, draw_front, draw_market};
use femoea_analysis::parallel::charts::Figure;
use femoea_analysis::parallel::results::write_atomically;
use femoea_solver::cli::Finished;
use femoea_solver::franchise::{self, DemandPoint, Facility, Instance, Quality, Units};
use femoea_solver::{Point, Problem};

use super::{collapse, units};

/// Writes `front.svg` and `front.png` and, for an instance with `[units]`, `sites.csv`. Returns the
/// path of the PNG file.
pub(crate) fn write(finished: &Finished) -> Result<PathBuf> {
    let Finished {
        source,
        solution,
        out,
        ..
    } = finished;
    let title = |name: &str| {
        format!(
            "{}: {} points",
            if name.is_empty() {
                &finished.instance
            } else {
                name
            },
            solution.front.len()
        )
    };
    let figure = match source.instance() {
        Some(instance) => market_figure(&title(&instance.name), instance, &solution.front, out)?,
        None => front_figure(&title(""), source.problem(), &solution.front),
    };
    figure.save(&out.join("front"))?;
    Ok(out.join("front.png"))
}

/// Standard problems minimise every objective, so no sign changes.
fn front_figure(title: &str, problem: &dyn Problem, front: &[Point]) -> Figure {
    let objectives = Vec::from_iter((0..problem.objectives()).map(|it| problem.objective(it)));
    let labels = Vec::from_iter(objectives.iter().map(|it| it.name.clone()));
    let in_own_signs = |point: &Point| {
        let values = point.objectives.iter().zip(&objectives);
        Vec::from_iter(values.map(|(value, it)| if it.maximised { -value } else { *value }))
    };
    let points = Vec::from_iter(front.iter().map(in_own_signs));
    draw_front(title, &labels, &points)
}

fn market_figure(title: &str, instance: &Instance, front: &[Point], out: &Path) -> Result<Figure> {
    let (units, problem) = (units::of(instance), franchise::Market::new(instance)?);
    let site = |point: &Point| Site {
        position: [
            units.x.to_user(point.variables[0]),
            units.y.to_user(point.variables[1]),
        ],
        quality: units.quality.to_user(point.variables[2]),
        market_share: units.weight.to_user(-point.objectives[0]),
        profit: (units.profit.iter())
            .fold(-point.objectives[1], |profit, unit| unit.to_user(profit)),
    };
    let sites: Vec<Site> = front.iter().map(site).collect();
    if instance.units.is_some() {
        write_atomically(&out.join("sites.csv"), &sites_csv(&units, &sites)?)?;
    }
    let mut market = market(instance, &units);
    market.present_share = Some(units.weight.to_user(problem.present_share()));
    let mut figure = draw_market(title, &market, &sites);
    if let Some(advice) = collapse::advice(instance, &problem, front) {
        note!("warning: {advice}");
        figure = figure.note(format!("Warning: {advice}."));
    }
    Ok(figure)
}

fn market(instance: &Instance, units: &Units) -> Market {
    let position = |x, y| [units.x.to_user(x), units.y.to_user(y)];
    let place = |name: &str, x, y, size| Place {
        name: name.to_owned(),
        position: position(x, y),
        size,
    };
    let stores = |own| {
        let stores = instance.facility.iter().filter(|store| store.own == own);
        let size = |store: &Facility| units.quality.to_user(mean(&store.quality));
        stores
            .map(|store| place(&store.name, store.x, store.y, size(store)))
            .collect()
    };
    let [across, up] = instance.distance_scale.map(f64::sqrt);
    let circle = |point: &DemandPoint| Circle {
        centre: position(point.x, point.y),
        radii: [units.x.scale / across, units.y.scale / up].map(|unit| unit * point.min_distance),
    };
    let mut market = Market::default();
    market.region = [
        instance.region.x.map(|x| units.x.to_user(x)),
        instance.region.y.map(|y| units.y.to_user(y)),
    ];
    market.demand = (instance.demand.iter())
        .map(|point| {
            place(
                &point.name,
                point.x,
                point.y,
                units.weight.to_user(point.weight),
            )
        })
        .collect();
    market.forbidden = instance.demand.iter().map(circle).collect();
    (market.own_stores, market.rival_stores) = (stores(true), stores(false));
    market.axes = [units.x.label.clone(), units.y.label.clone()];
    market.share_label = format!("Market share ({})", units.weight.label);
    market.profit_label = (units.profit.as_ref()).map(|unit| format!("Profit ({})", unit.label));
    market.quality_label.clone_from(&units.quality.label);
    market.aspect = Some(units.x.scale / units.y.scale);
    market
}

fn mean(quality: &Quality) -> f64 {
    match quality {
        Quality::Uniform(quality) => *quality,
        Quality::Perceived(all) => all.iter().sum::<f64>() / all.len() as f64,
    }
}

fn sites_csv(units: &Units, sites: &[Site]) -> Result<Vec<u8>> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    let labels = units::headings(units);
    writer.write_record(labels.into_iter().chain(["market_share", "profit"]))?;
    for site in sites {
        writer.serialize((site.position, site.quality, site.market_share, site.profit))?;
    }
    Ok(writer.into_inner()?)
}
