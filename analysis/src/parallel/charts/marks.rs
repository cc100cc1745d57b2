//! Turns a panel's series into shapes between its axes.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use plotters::coord::{CoordTranslate, cartesian::Cartesian2d};

use super::canvas::{Canvas, Point, Rect, around, thickness};
use super::look::{PX, Provenance, units};
use super::series::{Datum, Series, Shape, Tile};
use super::{error::Error, labels::Labels, scale::Scale};

/// What drawing found out, for the legend and the footnotes.
#[derive(Default)]
pub(super) struct Tally {
    /// Numbers that have no place on the axes, such as zero on a logarithmic one.
    pub(super) left_out: usize,
    pub(super) line_looks: BTreeSet<Provenance>,
    pub(super) bar_looks: BTreeSet<Provenance>,
}

/// A panel's plotting area.
pub(super) struct Frame<'a> {
    pub(super) axes: Cartesian2d<Scale, Scale>,
    pub(super) area: Rect,
    pub(super) canvas: &'a mut Canvas,
    pub(super) tally: &'a mut Tally,
    pub(super) labels: Labels,
}

fn thinned(mut points: Vec<Point>) -> Vec<Point> {
    points.dedup_by(|next, kept| (next.0 - kept.0).abs().max((next.1 - kept.1).abs()) < PX / 2);
    points
}

impl Frame<'_> {
    fn place(&self, x: f64, y: f64) -> Option<Point> {
        let has_place = self.axes.x_spec().holds(x) && self.axes.y_spec().holds(y);
        has_place.then(|| self.axes.translate(&(x, y)))
    }

    fn clamp(&self, (x, y): Point) -> Point {
        let [(left, top), (right, bottom)] = self.area;
        (x.clamp(left, right), y.clamp(top, bottom))
    }

    pub(super) fn draw(&mut self, series: &Series) -> Result<(), Error> {
        let (across, up) = (self.axes.get_x_range(), self.axes.get_y_range());
        let mut guide = |ends: [(f64, f64); 2]| self.line(series, &ends.map(Datum::from));
        match &series.shape {
            Shape::Horizontal(y) => guide([(across.start, *y), (across.end, *y)]),
            Shape::Vertical(x) => guide([(*x, up.start), (*x, up.end)]),
            Shape::Area(outline) => {
                let corners = outline.iter().filter_map(|&(x, y)| self.place(x, y));
                let corners = thinned(corners.map(|corner| self.clamp(corner)).collect());
                self.canvas
                    .path(&[corners], format_args!("fill=\"{}\"", series.colour));
            }
            Shape::Tiles(tiles) => self.tiles(series, tiles),
            Shape::Points(data) => {
                for datum in data {
                    if self.place(datum.x, datum.y).is_some() {
                        self.tally.line_looks.insert(series.look(datum));
                    } else if !datum.x.is_nan() && !datum.y.is_nan() {
                        self.tally.left_out += 1;
                    }
                }
                self.line(series, if series.joined { data } else { &[] });
                self.markers(series, if series.marked { data } else { &[] })?;
            }
        }
        Ok(())
    }

    fn tiles(&mut self, series: &Series, tiles: &[Tile]) {
        let mut bars = Vec::new();
        for Tile { x, y, colour, tip } in tiles {
            let Some((a, b)) = self.place(x.0, y.0).zip(self.place(x.1, y.1)) else {
                self.tally.left_out += 1;
                continue;
            };
            self.tally.bar_looks.insert(series.provenance);
            let rect = [(a.0.min(b.0), a.1.min(b.1)), (a.0.max(b.0), a.1.max(b.1))];
            let rect = rect.map(|corner| self.clamp(corner));
            // An outline is all that would show of a sliver.
            let look = match thickness(rect) {
                0 => continue,
                1..6 => Provenance::Measured,
                _ => series.provenance,
            };
            bars.push(((colour.unwrap_or(series.colour), look), rect));
            self.canvas.tip(rect, tip.as_ref());
        }
        bars.sort_by_key(|((_, look), _)| *look);
        for alike in bars.chunk_by(|a, b| a.0 == b.0) {
            let (colour, look) = alike[0].0;
            self.canvas
                .bars(alike.iter().map(|bar| bar.1), colour, look);
        }
    }

    /// Joins neighbours. A segment looks like the less direct of its two ends.
    fn line(&mut self, series: &Series, data: &[Datum]) {
        let segment = |[a, b]: &[Datum; 2]| {
            let look = series.look(a).max(series.look(b));
            Some((look, self.place(a.x, a.y)?, self.place(b.x, b.y)?))
        };
        let segments: Vec<_> = data.array_windows().map(segment).collect();
        let mut looks = BTreeMap::<_, Vec<_>>::new();
        for run in segments.chunk_by(|a, b| a.map(|a| a.0) == b.map(|b| b.0)) {
            if let Some((look, start, _)) = run[0] {
                let points = [start].into_iter().chain(run.iter().flatten().map(|s| s.2));
                looks
                    .entry(look)
                    .or_default()
                    .push(thinned(points.collect()));
            }
        }
        for (look, lines) in looks {
            let draw =
                |canvas: &mut Canvas| canvas.lines(&lines, series.width, series.colour, look);
            if lines.iter().flatten().all(|&at| at == self.clamp(at)) {
                draw(self.canvas);
            } else {
                self.canvas.clipped(self.area, draw);
            }
        }
    }

    fn markers(&mut self, series: &Series, data: &[Datum]) -> Result<(), Error> {
        let mut covered = HashSet::new();
        for datum in data {
            let Some(at) = self
                .place(datum.x, datum.y)
                .filter(|&at| at == self.clamp(at))
            else {
                continue;
            };
            let radius = units(datum.radius.unwrap_or(series.radius).clamp(0.5, 200.0));
            let spot = [at.0, at.1, radius].map(|length| length / units(1.5));
            if !covered.insert(spot) && datum.label.is_none() && datum.interval.is_none() {
                continue;
            }
            let colour = datum.colour.unwrap_or(series.colour);
            let end = |y| self.place(datum.x, y).map(|end| self.clamp(end));
            if let Some((low, high)) = datum
                .interval
                .and_then(|(low, high)| end(low).zip(end(high)))
            {
                let cap = |(x, y): Point| vec![(x - 3 * PX, y), (x + 3 * PX, y)];
                let bar = [vec![low, high], cap(low), cap(high)];
                self.canvas.lines(&bar, 1.0, colour, Provenance::Measured);
            }
            self.canvas
                .marker(series, at, radius, colour, series.look(datum))?;
            self.canvas
                .tip(around(at, radius + units(2.5)), datum.tip.as_ref());
            self.labels.add(at, radius, datum.label.as_ref());
        }
        Ok(())
    }
}
