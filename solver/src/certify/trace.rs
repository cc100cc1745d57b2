//! Follows the front from iB&B's boxes, with no help from the optimisers that it is to judge.
//!
//! With both objectives scaled to the front's extent, a point's *place* is their difference and its
//! *height* their sum. The front is a part of the curve of the least height at each place. That curve
//! is sought at evenly spaced stations, from the boxes and then from each neighbouring station.

use std::array;

use super::Enclosure;
use super::simplex::minimise;
use super::staircase::Staircase;
use crate::Problem;

/// The distance between stations. The front's places run from −1 to 1.
const SPACING: f64 = 1.0 / 4096.0;
/// The stations reach this far to either side, since the boxes give the ends only roughly.
const REACH: f64 = 1.1;
/// Beside the best box at each station, about this many others are tried. They may lie on a piece
/// that is better by less than the boxes show.
const OTHER_BOXES: usize = 4096;
/// A station that gains less than this is not worth another look at its neighbours.
const LEAST_GAIN: f64 = 1e-8;
/// The first step of a local search, as a part of each variable's range.
const EDGE: f64 = 1e-3;
/// The end of a piece is found to this many halvings of the spacing.
const HALVINGS: i32 = 10;

#[derive(Clone, Copy)]
struct Site {
    variables: [f64; 3],
    objectives: [f64; 2],
}

pub(super) struct Tracer<'a> {
    market: &'a dyn Problem,
    ideal: [f64; 2],
    extent: [f64; 2],
}

impl<'a> Tracer<'a> {
    /// `None` unless the known points span a front.
    pub(super) fn new(market: &'a dyn Problem, known: &Staircase) -> Option<Self> {
        let (ideal, nadir) = (known.ideal()?, known.nadir()?);
        let extent = array::from_fn(|k| nadir[k] - ideal[k]);
        (extent.iter().all(|it: &f64| it.is_normal())).then_some(Self {
            market,
            ideal,
            extent,
        })
    }

    /// Feasible points on the front, and some behind it.
    pub(super) fn trace(&self, enclosure: &Enclosure) -> Vec<[f64; 2]> {
        let mut sites: Vec<Site> = self.at_stations(enclosure).into_iter().flatten().collect();
        sites.sort_by(|a, b| a.objectives[0].total_cmp(&b.objectives[0]));
        sites.dedup_by(|next, kept| next.objectives[1] >= kept.objectives[1]);
        let mut points: Vec<_> = sites.iter().map(|it| it.objectives).collect();
        for (index, &site) in sites.iter().enumerate() {
            for (neighbour, side) in [(index.wrapping_sub(1), -1.0), (index + 1, 1.0)] {
                let neighbour = sites.get(neighbour);
                if neighbour.is_none_or(|it| self.is_jump(it.objectives, site.objectives)) {
                    points.push(self.end_of_piece(site, side).objectives);
                }
            }
        }
        points
    }

    /// Whether stations lie between two neighbours on the front.
    pub(super) fn is_jump(&self, a: [f64; 2], b: [f64; 2]) -> bool {
        (self.place(a) - self.place(b)).abs() > 3.0 * SPACING
    }

    fn at_stations(&self, enclosure: &Enclosure) -> Vec<Option<Site>> {
        let count = (2.0 * REACH / SPACING) as usize;
        let place = |station: usize| station as f64 * SPACING - REACH;
        let merit = |site: Option<Site>, station| {
            site.map_or(f64::INFINITY, |it| self.merit(it, place(station)))
        };
        let (mut best, mut starts) = (vec![None; count], Vec::new());
        let stride = enclosure.boxes().len().div_ceil(OTHER_BOXES);
        for (index, sides) in enclosure.boxes().enumerate() {
            let Some(site) = self.site(sides.map(|[low, high]| low.midpoint(high))) else {
                continue;
            };
            let station = ((self.place(site.objectives) + REACH) / SPACING).round() as usize;
            let station = station.min(count - 1);
            if merit(Some(site), station) < merit(best[station], station) {
                best[station] = Some(site);
            }
            starts.extend(index.is_multiple_of(stride).then_some((station, site)));
        }
        let stations = best.iter_mut().enumerate();
        starts.extend(stations.filter_map(|(station, site)| Some((station, site.take()?))));

        while let Some((station, start)) = starts.pop() {
            let site = self.lowest(start, place(station));
            if merit(Some(site), station) < merit(best[station], station) - LEAST_GAIN {
                best[station] = Some(site);
                let beside = [station.wrapping_sub(1), station + 1];
                starts.extend(
                    beside
                        .into_iter()
                        .filter(|&it| it < count)
                        .map(|it| (it, site)),
                );
            }
        }
        best
    }

    /// A piece may end in a corner between two stations, and all along a jump that would count.
    fn end_of_piece(&self, mut end: Site, side: f64) -> Site {
        let falling = usize::from(side > 0.0);
        for halvings in 0..HALVINGS {
            let step = side * SPACING / f64::from(1 << halvings);
            let site = self.lowest(end, self.place(end.objectives) + step);
            if site.objectives[falling] < end.objectives[falling] {
                end = site;
            }
        }
        end
    }

    /// The local search. It runs twice, since a simplex may flatten against a constraint.
    fn lowest(&self, start: Site, place: f64) -> Site {
        let widths: [f64; 3] = array::from_fn(|k| self.market.bounds()[k].width());
        let merit = |point: [f64; 3]| {
            self.site(point).map_or(f64::INFINITY, |site| {
                // Without a cost of being moved, it could not tell its way back to the region.
                let moved =
                    |k: usize| (point[k] - site.variables[k]) / widths[k].max(f64::MIN_POSITIVE);
                self.merit(site, place) + (0..3).map(|k| moved(k) * moved(k)).sum::<f64>()
            })
        };
        [EDGE, -EDGE / 8.0].into_iter().fold(start, |site, edge| {
            let point = minimise(merit, site.variables, widths.map(|it| it * edge));
            self.site(point).unwrap_or(site)
        })
    }

    /// The height, and a penalty that keeps the least within a quarter of the spacing of `place`.
    fn merit(&self, site: Site, place: f64) -> f64 {
        let [first, second] = self.scaled(site.objectives);
        let off = first - second - place;
        first + second + 2.0 * off * off / SPACING
    }

    fn place(&self, objectives: [f64; 2]) -> f64 {
        let [first, second] = self.scaled(objectives);
        first - second
    }

    fn scaled(&self, objectives: [f64; 2]) -> [f64; 2] {
        array::from_fn(|k| (objectives[k] - self.ideal[k]) / self.extent[k])
    }

    /// The nearest feasible site, if the market finds one.
    fn site(&self, point: [f64; 3]) -> Option<Site> {
        let mut variables = array::from_fn(|k| self.market.bounds()[k].clamp(point[k]));
        let mut objectives = [0.0; 2];
        self.market.repair(&mut variables);
        let is_feasible = self.market.evaluate(&variables, &mut objectives) <= 0.0;
        (is_feasible && objectives.iter().all(|it| it.is_finite())).then_some(Site {
            variables,
            objectives,
        })
    }
}
