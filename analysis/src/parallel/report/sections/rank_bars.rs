//! A stacked bar for each rank.

use crate::parallel::charts::number::{duration, significant, time_unit};
use crate::parallel::charts::{Axis, Colour, Figure, Panel, Provenance, Series, Tile};
use crate::parallel::report::section::Block;
use crate::parallel::report::study::{Hosts, Study};
use crate::parallel::results::Variant;
use crate::parallel::stats::{mean, sample_deviation};

/// A grid with more bars than this, one for each cell, procedure and rank, is large.
const BARS: usize = 20_000;

/// In a large grid, the one instance whose ranks are drawn, and the sentence that says so.
pub(super) fn only_instance<'a>(study: &Study<'a>) -> Option<(&'a str, String)> {
    let cells = study.cells.iter();
    let bars = cells.map(|cell| cell.key.ranks() * cell.detail.procedures.len());
    let instance = study.focus.instance?;
    let sentence = format!(
        "In a grid of this size, figures by rank are kept for {instance} only. \
         ranks.parquet has the times of every instance."
    );
    (study.manifest.instances.len() > 1 && bars.sum::<usize>() > BARS)
        .then_some((instance, sentence))
}

/// More variants than this are not legible side by side.
const SIDE_BY_SIDE: usize = 6;
const KEPT: usize = 3;

/// Among many variants, the first few are drawn by rank; and the sentence that says so.
pub(super) fn only_variants<'a>(study: &Study<'a>) -> Option<(&'a [Variant], String)> {
    let variants = &study.manifest.variants;
    let parallel = (0..variants.len()).filter(|&at| variants[at].ranks().last() > Some(&1));
    let parallel = Vec::from_iter(parallel);
    let end = *parallel
        .get(KEPT)
        .filter(|_| parallel.len() > SIDE_BY_SIDE)?;
    let sentence = "Among this many variants, figures by rank are kept for the first three. \
        ranks.parquet has the times of all.";
    Some((&variants[..end], sentence.into()))
}

pub(super) struct RankBars {
    pub(super) title: String,
    pub(super) subtitle: String,
    pub(super) columns: usize,
    /// The parts of a bar, from the bottom up.
    pub(super) parts: Vec<(String, Colour)>,
    pub(super) panels: Vec<BarPanel>,
}

pub(super) struct BarPanel {
    pub(super) title: String,
    pub(super) provenance: Provenance,
    /// For each part, a time for each rank. Without parts, the panel is empty.
    pub(super) seconds: Vec<Vec<f64>>,
    /// On several hosts, the bars of each stand together.
    pub(super) hosts: Hosts,
    /// A time that the axis must reach, to share its scale with other panels.
    pub(super) reach_s: f64,
    /// Whether it shows the first part's maximum, mean, minimum and deviation over the ranks.
    pub(super) with_statistics: bool,
}

/// A panel's numbers in the unit that it is drawn in.
struct Scaled {
    unit: &'static str,
    subtitle: String,
    top: f64,
    values: Vec<Vec<f64>>,
    spread: Option<(f64, f64)>,
}

impl BarPanel {
    /// The highest thing that the panel draws.
    pub(super) fn top_s(&self) -> f64 {
        let ranks = self.seconds.first().map_or(0, Vec::len);
        let bars = (0..ranks).map(|rank| self.seconds.iter().map(|part| part[rank]).sum());
        let upper = self
            .spread_s()
            .map_or(0.0, |(mean, deviation)| mean + deviation);
        bars.fold(self.reach_s.max(upper), f64::max)
    }

    fn spread_s(&self) -> Option<(f64, f64)> {
        let first = self.seconds.first().filter(|_| self.with_statistics)?;
        mean(first).zip(sample_deviation(first))
    }

    fn scaled(&self) -> Scaled {
        let (multiplier, unit) = time_unit(self.top_s());
        let spread = self
            .spread_s()
            .map(|(mean, deviation)| (mean * multiplier, deviation * multiplier));
        let subtitle = spread.map(|(mean, deviation)| {
            let first = &self.seconds[0];
            let [max, min] = [f64::max, f64::min]
                .map(|pick| first.iter().copied().fold(first[0], pick) * multiplier);
            let [max, mean, min] = [max, mean, min].map(|value| significant(value, 3));
            format!(
                "max {max}, mean {mean}, min {min}, SD {}",
                significant(deviation, 2)
            )
        });
        let scaled = |part: &Vec<f64>| part.iter().map(|time| time * multiplier).collect();
        Scaled {
            unit,
            subtitle: subtitle.unwrap_or_default(),
            top: self.top_s() * multiplier,
            values: self.seconds.iter().map(scaled).collect(),
            spread,
        }
    }

    /// The label of the axis, which names the hosts from left to right.
    fn axis_label(&self) -> String {
        let names = self
            .hosts
            .0
            .iter()
            .map(|(name, _)| name.split('.').next().unwrap_or(name));
        match &Vec::from_iter(names)[..] {
            [] | [_] => "Rank".into(),
            few @ ([_, _] | [_, _, _]) => format!("Rank, on {}", few.join(" | ")),
            [first, .., last] => format!("Rank, on {first} | … | {last}"),
        }
    }

    fn heading(&self) -> String {
        if self.seconds.is_empty() {
            self.title.clone()
        } else {
            format!("{}, {}", self.title, self.provenance)
        }
    }
}

/// Why a panel without parts is empty.
const ABSENT: &str = "no time of this procedure in this cell";

impl RankBars {
    /// The block for the page, with files if there is a stem for them.
    pub(super) fn block(&self, stem: Option<String>) -> Block {
        Block::Figure(self.figure(), stem)
    }

    fn figure(&self) -> Figure {
        Figure::new(&self.title)
            .subtitled(&self.subtitle)
            .with_all(self.panels.iter().map(|panel| self.panel(panel)))
            .columns(self.columns)
            .panel_height(if self.panels.len() > self.columns {
                170
            } else {
                260
            })
    }

    fn panel(&self, bars: &BarPanel) -> Panel {
        let Scaled {
            unit,
            subtitle,
            top,
            values,
            spread,
        } = bars.scaled();
        let ranks = values.first().map_or(0, Vec::len);
        let y = Axis::linear(format!("Time ({unit})"))
            .including(0.0)
            .including(top);
        let (order, hosts) = (bars.hosts.order(ranks), &bars.hosts.0);
        let mut panel = Panel::new(Axis::categories(bars.axis_label(), &order), y)
            .titled(bars.heading())
            .subtitled(subtitle)
            .if_empty(ABSENT);
        let mut floors = vec![0.0; ranks];
        for (((name, colour), values), seconds) in self.parts.iter().zip(values).zip(&bars.seconds)
        {
            let tiles = order.iter().enumerate().map(|(place, &rank)| {
                let (floor, place, value) = (&mut floors[rank], place as f64, values[rank]);
                *floor += value;
                let (time, how) = (duration(seconds[rank]), bars.provenance);
                let host = bars.hosts.of_rank(rank).filter(|_| hosts.len() > 1);
                let host = host.map(|host| format!(" on {host}")).unwrap_or_default();
                Tile::new((place - 0.4, place + 0.4), (*floor - value, *floor))
                    .tip(format!("Rank {rank}{host}, {name}\n{time}, {how}"))
            });
            panel = panel.with(
                Series::tiles(tiles)
                    .named(name)
                    .colour(*colour)
                    .provenance(bars.provenance),
            );
        }
        let mut edge = -0.5;
        for (_, on_host) in hosts.iter().take(hosts.len().saturating_sub(1)) {
            edge += on_host.len() as f64;
            if edge < ranks as f64 - 1.0 {
                panel = panel.with(Series::vertical(edge).colour(Colour::INK).width(0.75));
            }
        }
        let Some((mean, deviation)) = spread else {
            return panel;
        };
        let sides = [mean - deviation, mean + deviation]
            .into_iter()
            .filter(|&side| side >= 0.0);
        let side = |side| {
            Series::horizontal(side)
                .colour(Colour::series(3))
                .width(0.75)
                .named("mean ± SD")
        };
        panel
            .with_all(sides.map(side))
            .with(Series::horizontal(mean).colour(Colour::INK).named("mean"))
    }
}
