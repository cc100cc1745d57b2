//! Places on the map.

use femoea_analysis::parallel::stats;

/// The equatorial radius in metres, and the squared eccentricity, of WGS 84.
const EARTH: (f64, f64) = (6_378_137.0, 0.006_694_379_990_14);

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum Coordinates {
    /// Projected: metres, feet, or any unit that is the same on both axes
    Planar,
    /// Longitude and latitude
    Degrees,
}

pub(super) struct Place {
    pub(super) name: String,
    pub(super) position: [f64; 2],
    /// The demand, or the store's attractiveness.
    pub(super) size: f64,
    /// Its line in its file.
    pub(super) line: usize,
    /// Whether a store is the user's.
    pub(super) own: bool,
    /// Whether it lies so far from the others that no assumption depends on it.
    pub(super) far: bool,
}

impl Coordinates {
    /// The ground length of a unit of x and of y: in metres for degrees, at this latitude.
    pub(super) fn stretch(self, latitude: f64) -> [f64; 2] {
        if self == Self::Planar {
            return [1.0; 2];
        }
        let (radius, eccentricity) = EARTH;
        let (sin, cos) = latitude.to_radians().sin_cos();
        let flattening = 1.0 - eccentricity * sin * sin;
        let across = radius / flattening.sqrt();
        [across * cos, across * (1.0 - eccentricity) / flattening].map(f64::to_radians)
    }
}

/// On the ground, with the [`stretch`](Coordinates::stretch) of the two axes.
pub(super) fn distance(a: [f64; 2], b: [f64; 2], stretch: [f64; 2]) -> f64 {
    ((a[0] - b[0]) * stretch[0]).hypot((a[1] - b[1]) * stretch[1])
}

/// The median x and the median y, which a few far places do not move.
pub(super) fn centre<'a>(places: impl Iterator<Item = &'a Place> + Clone) -> [f64; 2] {
    [0, 1].map(|axis| median(places.clone().map(|place| place.position[axis])))
}

/// Zero if there are no values.
pub(super) fn median(values: impl Iterator<Item = f64>) -> f64 {
    stats::median(&Vec::from_iter(values)).unwrap_or(0.0)
}

/// To this many significant digits.
pub(super) fn round(value: f64, digits: usize) -> f64 {
    format!("{value:.0$e}", digits - 1).parse().unwrap_or(value)
}

/// The smallest rectangle around some places.
pub(super) struct Extent(pub(super) [[f64; 2]; 2]);

impl Extent {
    pub(super) fn of<'a>(places: impl Iterator<Item = &'a Place> + Clone) -> Self {
        Self([0, 1].map(|axis| {
            let values = places.clone().map(|place| place.position[axis]);
            [
                values.clone().fold(f64::INFINITY, f64::min),
                values.fold(f64::NEG_INFINITY, f64::max),
            ]
        }))
    }

    pub(super) fn span(&self) -> f64 {
        self.0
            .iter()
            .map(|[low, high]| high - low)
            .fold(0.0, f64::max)
    }

    pub(super) fn middle(&self) -> [f64; 2] {
        self.0.map(|[low, high]| low.midpoint(high))
    }
}
