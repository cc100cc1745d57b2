//! The fronts, with the hypervolume that they cover and their certificates, as in the paper's Fig. 2.

use rayon::prelude::*;

use super::{INSTANCES_WITH_FILES, certificates};
use crate::charts::number::significant;
use crate::charts::{Axis, Colour, Datum, Figure, Panel, Series};
use crate::front::Points;
use crate::report::section::{Block, Picker, Section, View};
use crate::report::study::fronts::{Yardstick, thinned};
use crate::report::study::{CellAverage, Study};
use crate::results::{Certificate, safe_name};

/// More points than this in a panel cannot be told apart.
pub(super) const DRAWN: usize = 400;

/// The cells of one instance and M that have fronts: for each variant, the one with the fewest ranks.
pub(super) struct Contest<'s> {
    pub(super) instance: &'s str,
    pub(super) points: usize,
    pub(super) yardstick: &'s Yardstick,
    pub(super) cells: Vec<&'s CellAverage<'s>>,
    pub(super) has_files: bool,
}

pub(super) fn contests<'s>(study: &'s Study) -> Vec<Contest<'s>> {
    let variants = &study.manifest.variants;
    let sizes: std::collections::BTreeSet<_> = variants
        .iter()
        .flat_map(|variant| &variant.points)
        .collect();
    let mut contests = Vec::new();
    for (position, instance) in study
        .manifest
        .instances
        .iter()
        .map(|i| i.name.as_str())
        .enumerate()
    {
        let Some(yardstick) = study.yardsticks.get(instance) else {
            continue;
        };
        for &&points in &sizes {
            let cells = variants.iter().filter_map(|variant| {
                let mut cells = variant
                    .ranks
                    .iter()
                    .filter_map(|&ranks| study.cell(&variant.name, instance, points, ranks));
                cells.find(|cell| cell.average.hypervolume.is_some())
            });
            let has_files = points == study.focus.points
                && (position < INSTANCES_WITH_FILES || instance == study.focus.instance);
            contests.push(Contest {
                instance,
                points,
                yardstick,
                cells: cells.collect(),
                has_files,
            });
        }
    }
    contests.retain(|contest| !contest.cells.is_empty());
    contests
}

impl Contest<'_> {
    pub(super) fn view(&self, study: &Study, blocks: Vec<Block>) -> View {
        let featured = (self.instance, self.points) == (study.focus.instance, study.focus.points);
        View::new(&[&self.instance, &self.points], featured, blocks)
    }

    pub(super) fn stem(&self, figure: &str) -> Option<String> {
        self.has_files
            .then(|| format!("{figure}-{}", safe_name(self.instance)))
    }

    pub(super) fn axis(&self, objective: usize) -> Axis {
        let objective = &self.yardstick.objectives[objective];
        Axis::linear(format!(
            "{} ({})",
            objective.name,
            if objective.maximised {
                "maximised"
            } else {
                "minimised"
            }
        ))
    }

    /// A minimised point of two objectives in their own signs.
    pub(super) fn natural(&self, point: &[f64]) -> (f64, f64) {
        (
            self.yardstick.natural(0, point[0]),
            self.yardstick.natural(1, point[1]),
        )
    }

    /// The border of what sorted, non-dominated `corners` dominate, in the objectives' own signs.
    pub(super) fn staircase(&self, corners: &Points) -> Vec<(f64, f64)> {
        let mut path = Vec::new();
        let mut level = None;
        for corner in corners.iter() {
            path.extend(
                level
                    .replace(corner[1])
                    .map(|level| self.natural(&[corner[0], level])),
            );
            path.push(self.natural(corner));
        }
        path
    }

    /// A panel that shows the box from `low` to `high`, which are minimised.
    pub(super) fn close_up(&self, [low, high]: [[f64; 2]; 2]) -> Panel {
        let (low, high) = (self.natural(&low), self.natural(&high));
        Panel::new(
            self.axis(0).between(low.0, high.0),
            self.axis(1).between(low.1, high.1),
        )
    }

    pub(super) fn outline(&self, [low, high]: [[f64; 2]; 2]) -> Series {
        let corners = [low, [high[0], low[1]], high, [low[0], high[1]], low];
        Series::curve(corners.map(|corner| self.natural(&corner)))
            .colour(Colour::INK)
            .width(1.0)
            .named("close-up")
    }
}

/// A box around `share` of a sorted front's points, where near its middle they lie closest. That
/// keeps it off the jumps between the pieces of a front.
pub(super) fn window(front: &Points, share: f64) -> Option<[[f64; 2]; 2]> {
    let last = front.len().checked_sub(1).filter(|&last| last > 0)?;
    let length = ((front.len() as f64 * share) as usize).max(8).min(last);
    let corners = |start: usize| {
        let (first, last) = (front.point(start), front.point(start + length));
        [[first[0], last[1]], [last[0], first[1]]]
    };
    let area = |[low, high]: &[[f64; 2]; 2]| (high[0] - low[0]) * (high[1] - low[1]);
    let starts = [4, 3, 5].map(|eighths| (last - length) * eighths / 8);
    starts
        .map(corners)
        .into_iter()
        .min_by(|a, b| area(a).total_cmp(&area(b)))
}

/// The part of a sorted staircase that passes through the box.
pub(super) fn within(corners: &Points, [low, high]: [[f64; 2]; 2]) -> Points {
    let first = corners
        .iter()
        .position(|corner| corner[0] >= low[0])
        .unwrap_or(corners.len());
    let end = corners
        .iter()
        .position(|corner| corner[0] > high[0])
        .map_or(corners.len(), |at| at + 1);
    thinned(
        Points::collect(2, corners.iter().take(end).skip(first.saturating_sub(1))),
        DRAWN,
    )
}

pub(super) fn section(study: &Study) -> Section {
    let mut section = Section::new("fronts", "Fronts");
    let view = |contest: &Contest| {
        let figure = Block::Figure(figure(study, contest)?, contest.stem("fronts"));
        Some(contest.view(study, vec![figure]))
    };
    let views: Vec<_> = contests(study).par_iter().filter_map(view).collect();
    section.text(if views.is_empty() {
        "n/a: no run left a readable front of two or more objectives."
    } else {
        "Each variant's run with the median hypervolume, at its smallest P. The hypervolume is \
         what a front dominates, up to the instance's reference point."
    });
    section.gallery(&[Picker::Instance, Picker::Points], views);
    certificates::add(study, &mut section);
    section
}

fn dots(
    study: &Study,
    contest: &Contest,
    variant: &str,
    front: Points,
    [x, y]: [usize; 2],
) -> Series {
    let Yardstick { objectives, .. } = contest.yardstick;
    let front = thinned(front, DRAWN / contest.cells.len().min(2));
    let data = front.iter().map(|point| {
        let value = |objective: usize| contest.yardstick.natural(objective, point[objective]);
        let line = |objective: usize| {
            format!(
                "\n{} {}",
                objectives[objective].name,
                significant(value(objective), 5)
            )
        };
        Datum::at(value(x), value(y)).tip(format!("{variant}{}{}", line(x), line(y)))
    });
    Series::dots(data)
        .named(variant)
        .colour(study.variant_colour(variant))
        .radius(2.0)
}

fn figure(study: &Study, contest: &Contest) -> Option<Figure> {
    let fronts = contest.cells.iter().filter_map(|cell| {
        let run = study.median_run(cell, |run| Some(run.quality?.hypervolume))?;
        Some((
            cell.key.variant.as_str(),
            contest
                .yardstick
                .front(study.results, run.record)
                .ok()??
                .sorted(),
        ))
    });
    let fronts: Vec<_> = fronts.collect();
    let panel = |pair: [usize; 2]| {
        let series = fronts
            .iter()
            .map(move |(variant, front)| dots(study, contest, variant, front.clone(), pair));
        (
            Panel::new(contest.axis(pair[0]), contest.axis(pair[1])),
            series,
        )
    };
    let figure = Figure::new(format!("The front of {}", contest.instance));
    let subtitle = format!(
        "M = {}. A panel draws at most {DRAWN} points of a front.",
        contest.points
    );
    let figure = figure.subtitled(subtitle);
    let reference = match contest.yardstick.reference[..] {
        [] | [_] => return None,
        [a, b] => [a, b],
        _ => {
            let panels = [[0, 1], [0, 2], [1, 2]]
                .map(panel)
                .map(|(panel, series)| panel.with_all(series));
            return Some(figure.with_all(panels).columns(3).panel_height(250));
        }
    };

    let (variant, first) = fronts.first()?;
    let first = first.non_dominated();
    let mut covered = contest.staircase(&thinned(first.clone(), DRAWN));
    let (start, end) = (first.iter().next()?, first.iter().last()?);
    covered.extend(
        [[reference[0], end[1]], reference, [start[0], reference[1]]]
            .map(|corner| contest.natural(&corner)),
    );
    let (x, y) = contest.natural(&reference);
    let tip = format!(
        "Reference point\n{}, {}",
        significant(x, 7),
        significant(y, 7)
    );
    let (whole, series) = panel([0, 1]);
    let whole = (whole.titled("The whole front"))
        .with(Series::area(covered).named(format!("hypervolume of {variant}")))
        .with_all(series)
        .with(
            Series::dots([Datum::at(x, y).tip(tip)])
                .squares()
                .colour(Colour::INK)
                .named("reference point"),
        );
    let Some(window) = window(&first, 0.05) else {
        return Some(figure.with(whole));
    };

    let mut close_up = contest.close_up(window).titled("Close-up");
    if let Some(certificate) = study.certificates.get(contest.instance) {
        close_up = close_up
            .titled("Close-up, with the bounds that iB&B proved")
            .with_all(bounds(contest, certificate, window));
    }
    let series = fronts.iter().map(|(variant, front)| {
        dots(study, contest, variant, within(front, window), [0, 1]).radius(2.75)
    });
    Some(
        figure
            .with(whole.with(contest.outline(window)))
            .with(close_up.with_all(series)),
    )
}

fn bounds(contest: &Contest, certificate: &Certificate, window: [[f64; 2]; 2]) -> [Series; 2] {
    let bound = |corners: &[[f64; 2]], name: &str, colour| {
        let path = contest.staircase(&within(&Points::from_rows(corners), window));
        Series::curve(path).named(name).colour(colour).width(1.25)
    };
    [
        bound(
            &certificate.optimistic,
            "nothing is better (uppH)",
            Colour::series(8),
        ),
        bound(
            &certificate.pessimistic,
            "the true front is no worse (lowH)",
            Colour::GREY,
        ),
    ]
}
