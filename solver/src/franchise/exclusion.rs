//! The minimum distances: the discs in which the new facility may not stand.
//!
//! The feasible point nearest to an infeasible one is either straight out of the disc in which it
//! lies deepest, or a corner of the feasible set: a place where two circles or edges of the region
//! meet. The corners are listed once, which also decides whether any point is feasible.

use super::grid::{Disc, Grid};
use super::{Instance, InstanceError};

/// Maps the region to the plane in which the instance's distance is Euclidean, with the region's
/// lower corner at the origin so that large map coordinates lose no digits.
#[derive(Clone, Copy)]
pub(super) struct Plane {
    origin: [f64; 2],
    pub(super) stretch: [f64; 2],
}

impl Plane {
    pub(super) fn new(instance: &Instance) -> Self {
        Self {
            origin: [instance.region.x[0], instance.region.y[0]],
            stretch: instance.distance_scale.map(f64::sqrt),
        }
    }

    #[inline]
    pub(super) fn map(&self, site: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|axis| (site[axis] - self.origin[axis]) * self.stretch[axis])
    }
}

pub(super) struct Exclusion {
    plane: Plane,
    /// The region's upper corner, as the instance gives it.
    upper: [f64; 2],
    /// The rounding error of a coordinate in the plane, with a wide allowance.
    rounding: f64,
    grid: Grid,
    /// Feasible corners, in the plane.
    corners: Vec<[f64; 2]>,
}

/// How far outside a circle a repaired point is put, so that it is feasible however the distance
/// is computed.
fn margin(disc: &Disc, rounding: f64) -> f64 {
    1e-12 * disc.radius + rounding
}

/// A point within this share of its radius from a circle counts as lying on it.
const ACTIVE: f64 = 1e-3;

impl Exclusion {
    pub(super) fn new(instance: &Instance) -> Result<Self, InstanceError> {
        let plane = Plane::new(instance);
        let upper = [instance.region.x[1], instance.region.y[1]];
        let magnitude =
            |axis: usize| (plane.origin[axis].abs() + upper[axis].abs()) * plane.stretch[axis];
        let rounding = 8.0 * f64::EPSILON * (magnitude(0) + magnitude(1));
        let mut discs: Vec<Disc> = (instance.demand.iter())
            .map(|point| Disc {
                centre: plane.map([point.x, point.y]),
                radius: point.min_distance,
            })
            .collect();
        // The largest first: a covered point is then found out soonest.
        discs.sort_by(|a, b| b.radius.total_cmp(&a.radius));
        let grid = Grid::new(&discs, plane.map(upper), |disc| {
            ACTIVE * disc.radius + 2.0 * rounding
        });
        let mut exclusion = Self {
            plane,
            upper,
            rounding,
            grid,
            corners: Vec::new(),
        };
        exclusion.corners = exclusion.feasible_corners(discs);
        if exclusion.corners.is_empty() {
            return Err(InstanceError::NoFeasiblePoint);
        }
        Ok(exclusion)
    }

    /// The sum, over the discs that cover a point of the plane, of how deep it lies.
    #[inline]
    pub(super) fn violation(&self, point: [f64; 2]) -> f64 {
        self.covering(point)
            .fold(0.0, |sum, (depth, _)| sum + depth)
    }

    /// Moves an infeasible site to the nearest feasible one.
    #[inline]
    pub(super) fn repair(&self, site: [f64; 2]) -> Option<[f64; 2]> {
        let point = self.plane.map(site);
        self.covering(point)
            .next()
            .and_then(|_| self.nearest_feasible(point))
    }

    fn nearest_feasible(&self, point: [f64; 2]) -> Option<[f64; 2]> {
        let (_, disc) = self.covering(point).max_by(|a, b| a.0.total_cmp(&b.0))?;
        let ratio =
            (disc.radius + margin(disc, self.rounding)) / disc.squared_distance(point).sqrt();
        let offset = disc.offset(point);
        let outside = [0, 1].map(|axis| disc.centre[axis] + ratio * offset[axis]);
        if self.is_feasible(outside) {
            return Some(self.site(outside));
        }
        let here = Disc {
            centre: point,
            radius: 0.0,
        };
        let by_distance = self
            .corners
            .iter()
            .map(|&corner| (here.squared_distance(corner), corner));
        by_distance
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, corner)| self.site(corner))
    }

    /// The outward normal of each circle on which a site lies, in the instance's coordinates.
    pub(super) fn normals(&self, site: [f64; 2]) -> impl Iterator<Item = [f64; 2]> {
        let point = self.plane.map(site);
        self.grid.near(point).iter().filter_map(move |disc| {
            let reach = disc.radius + ACTIVE * disc.radius + 2.0 * self.rounding;
            (disc.squared_distance(point) <= reach * reach)
                .then(|| [0, 1].map(|axis| disc.offset(point)[axis] * self.plane.stretch[axis]))
        })
    }

    #[inline]
    fn covering(&self, point: [f64; 2]) -> impl Iterator<Item = (f64, &Disc)> {
        self.grid.near(point).iter().filter_map(move |disc| {
            let squared = disc.squared_distance(point);
            (squared < disc.radius * disc.radius).then(|| (disc.radius - squared.sqrt(), disc))
        })
    }

    fn site(&self, point: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|axis| {
            (self.plane.origin[axis] + point[axis] / self.plane.stretch[axis]).min(self.upper[axis])
        })
    }

    fn is_feasible(&self, point: [f64; 2]) -> bool {
        let corner = self.plane.map(self.upper);
        (0..2).all(|axis| (0.0..=corner[axis]).contains(&point[axis]))
            && self.covering(point).next().is_none()
    }

    /// Every piece of the feasible set has an outer boundary, which cannot be a single circle, so
    /// it has a corner.
    fn feasible_corners(&self, mut discs: Vec<Disc>) -> Vec<[f64; 2]> {
        let [right, top] = self.plane.map(self.upper);
        let mut corners = Vec::new();
        let mut consider = |point| {
            if self.is_feasible(point) {
                corners.push(point);
            }
        };
        [[0.0, 0.0], [right, 0.0], [0.0, top], [right, top]]
            .into_iter()
            .for_each(&mut consider);
        for disc in &mut discs {
            disc.radius += margin(disc, self.rounding);
        }
        let left = |disc: &Disc| disc.centre[0] - disc.radius;
        discs.sort_by(|a, b| left(a).total_cmp(&left(b)));
        for (index, disc) in discs.iter().enumerate() {
            for (axis, edge) in [(0, 0.0), (0, right), (1, 0.0), (1, top)] {
                meet_edge(disc, axis, edge)
                    .into_iter()
                    .flatten()
                    .for_each(&mut consider);
            }
            let overlaps = |other: &&Disc| left(other) <= disc.centre[0] + disc.radius;
            for other in discs[index + 1..].iter().take_while(overlaps) {
                meet_circle(disc, other)
                    .into_iter()
                    .flatten()
                    .for_each(&mut consider);
            }
        }
        corners
    }
}

/// Where a circle meets the line on which the coordinate `axis` is `edge`.
fn meet_edge(disc: &Disc, axis: usize, edge: f64) -> Option<[[f64; 2]; 2]> {
    let across = edge - disc.centre[axis];
    let half_chord = half_chord(disc.radius, across)?;
    Some([-half_chord, half_chord].map(|along| {
        let mut point = [edge; 2];
        point[1 - axis] = disc.centre[1 - axis] + along;
        point
    }))
}

fn meet_circle(first: &Disc, second: &Disc) -> Option<[[f64; 2]; 2]> {
    let (reach, squared) = (
        first.radius + second.radius,
        first.squared_distance(second.centre),
    );
    if squared > reach * reach {
        return None;
    }
    let distance = squared.sqrt();
    let across = (distance + (first.radius - second.radius) * reach / distance) / 2.0;
    let half_chord = half_chord(first.radius, across)?;
    let [ux, uy] = first.offset(second.centre).map(|offset| offset / distance);
    let [x, y] = first.centre;
    Some(
        [-half_chord, half_chord]
            .map(|along| [x + across * ux - along * uy, y + across * uy + along * ux]),
    )
}

fn half_chord(radius: f64, from_centre: f64) -> Option<f64> {
    (from_centre.abs() <= radius).then(|| ((radius - from_centre) * (radius + from_centre)).sqrt())
}
