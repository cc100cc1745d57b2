//! The description of what is drawn in a panel, in the data's own units.

use super::look::{Colour, Provenance};

/// One point of a series.
#[derive(Clone, Debug)]
#[must_use]
pub struct Datum {
    pub(super) x: f64,
    pub(super) y: f64,
    pub(super) provenance: Option<Provenance>,
    pub(super) interval: Option<(f64, f64)>,
    pub(super) radius: Option<f64>,
    pub(super) colour: Option<Colour>,
    pub(super) label: Option<String>,
    pub(super) tip: Option<String>,
}

impl Datum {
    /// A point. If a coordinate is not finite, a line breaks there.
    pub fn at(x: f64, y: f64) -> Self {
        Self {
            x,
            y,
            provenance: None,
            interval: None,
            radius: None,
            colour: None,
            label: None,
            tip: None,
        }
    }

    /// How this point was obtained, where that differs from its series.
    pub fn provenance(mut self, provenance: Provenance) -> Self {
        self.provenance = Some(provenance);
        self
    }

    /// Adds a vertical error bar.
    pub fn interval(mut self, low: f64, high: f64) -> Self {
        self.interval = Some((low, high));
        self
    }

    /// The marker's radius in pixels.
    pub fn radius(mut self, pixels: f64) -> Self {
        self.radius = Some(pixels);
        self
    }

    /// The marker's colour, where that differs from its series.
    pub fn colour(mut self, colour: Colour) -> Self {
        self.colour = Some(colour);
        self
    }

    /// Text that is printed beside the marker, on a side where it covers no other label.
    pub fn label(mut self, text: impl Into<String>) -> Self {
        self.label = Some(text.into());
        self
    }

    /// Text that a page shows on hover.
    pub fn tip(mut self, text: impl Into<String>) -> Self {
        self.tip = Some(text.into());
        self
    }
}

impl From<(f64, f64)> for Datum {
    fn from((x, y): (f64, f64)) -> Self {
        Self::at(x, y)
    }
}

/// A rectangle: a bar, a span of a timeline, or a cell of a matrix.
#[derive(Clone, Debug)]
#[must_use]
pub struct Tile {
    pub(super) x: (f64, f64),
    pub(super) y: (f64, f64),
    pub(super) colour: Option<Colour>,
    pub(super) tip: Option<String>,
}

impl Tile {
    /// The rectangle that spans these two intervals.
    pub fn new(x: (f64, f64), y: (f64, f64)) -> Self {
        Self {
            x,
            y,
            colour: None,
            tip: None,
        }
    }

    /// Its colour, where that differs from its series.
    pub fn colour(mut self, colour: Colour) -> Self {
        self.colour = Some(colour);
        self
    }

    /// Text that a page shows on hover.
    pub fn tip(mut self, text: impl Into<String>) -> Self {
        self.tip = Some(text.into());
        self
    }
}

#[derive(Clone, Debug)]
pub(super) enum Shape {
    Points(Vec<Datum>),
    Tiles(Vec<Tile>),
    Area(Vec<(f64, f64)>),
    Horizontal(f64),
    Vertical(f64),
}

/// Marks that share a colour and an entry in the legend. Later series cover earlier ones.
#[derive(Clone, Debug)]
#[must_use]
pub struct Series {
    pub(super) shape: Shape,
    pub(super) name: Option<String>,
    pub(super) colour: Colour,
    pub(super) provenance: Provenance,
    pub(super) width: f64,
    pub(super) radius: f64,
    pub(super) square: bool,
    /// Whether it has a line, and whether it has markers.
    pub(super) joined: bool,
    pub(super) marked: bool,
}

impl Series {
    fn new(shape: Shape, colour: Colour, width: f64) -> Self {
        Self {
            joined: matches!(shape, Shape::Horizontal(_) | Shape::Vertical(_)),
            marked: false,
            shape,
            name: None,
            colour,
            provenance: Provenance::Measured,
            width,
            radius: 3.75,
            square: false,
        }
    }

    fn points(data: impl IntoIterator<Item: Into<Datum>>, joined: bool, marked: bool) -> Self {
        let data = data.into_iter().map(Into::into).collect();
        let mut series = Self::new(Shape::Points(data), Colour::series(0), 1.75);
        (series.joined, series.marked) = (joined, marked);
        series
    }

    /// Markers joined by a line.
    pub fn line(data: impl IntoIterator<Item: Into<Datum>>) -> Self {
        Self::points(data, true, true)
    }

    /// Markers alone. Those that another of the series would hide are not drawn.
    pub fn dots(data: impl IntoIterator<Item: Into<Datum>>) -> Self {
        Self::points(data, false, true)
    }

    /// A line without markers.
    pub fn curve(data: impl IntoIterator<Item: Into<Datum>>) -> Self {
        Self::points(data, true, false)
    }

    /// Rectangles.
    pub fn tiles(tiles: impl IntoIterator<Item = Tile>) -> Self {
        let tiles = tiles.into_iter().collect();
        Self::new(Shape::Tiles(tiles), Colour::series(0), 1.0)
    }

    /// A filled polygon.
    pub fn area(outline: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let outline = outline.into_iter().collect();
        Self::new(Shape::Area(outline), Colour::GRID, 1.0)
    }

    /// A guide line across the panel at `y`.
    pub fn horizontal(y: f64) -> Self {
        Self::new(Shape::Horizontal(y), Colour::GREY, 1.0)
    }

    /// A guide line up the panel at `x`.
    pub fn vertical(x: f64) -> Self {
        Self::new(Shape::Vertical(x), Colour::GREY, 1.0)
    }

    /// Gives the series an entry in the legend. Series with one name share the entry.
    pub fn named(mut self, name: impl Into<String>) -> Self {
        self.name = Some(name.into());
        self
    }

    /// Its colour.
    pub fn colour(self, colour: Colour) -> Self {
        Self { colour, ..self }
    }

    /// How its values were obtained. The legend explains any look other than the measured one.
    pub fn provenance(self, provenance: Provenance) -> Self {
        Self { provenance, ..self }
    }

    /// The width of its line in pixels.
    pub fn width(mut self, pixels: f64) -> Self {
        self.width = pixels;
        self
    }

    /// The radius of its markers in pixels.
    pub fn radius(mut self, pixels: f64) -> Self {
        self.radius = pixels;
        self
    }

    /// Uses square markers.
    pub fn squares(mut self) -> Self {
        self.square = true;
        self
    }

    pub(super) fn look(&self, datum: &Datum) -> Provenance {
        datum.provenance.unwrap_or(self.provenance)
    }

    /// The points that the axes must hold. What bears on one axis only is NaN on the other.
    pub(super) fn extremes(&self) -> Vec<(f64, f64)> {
        match &self.shape {
            Shape::Points(data) => {
                let bars = data.iter().filter_map(|datum| datum.interval);
                let ends = bars.flat_map(|(low, high)| [(f64::NAN, low), (f64::NAN, high)]);
                data.iter().map(|d| (d.x, d.y)).chain(ends).collect()
            }
            Shape::Tiles(tiles) => {
                let corners = |tile: &Tile| [(tile.x.0, tile.y.0), (tile.x.1, tile.y.1)];
                tiles.iter().flat_map(corners).collect()
            }
            Shape::Area(outline) => outline.clone(),
            Shape::Horizontal(y) => vec![(f64::NAN, *y)],
            Shape::Vertical(x) => vec![(*x, f64::NAN)],
        }
    }
}
