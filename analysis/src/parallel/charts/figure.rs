//! The description of a whole figure.

use super::{axis::Axis, series::Series};

/// One pair of axes and what is drawn between them.
#[derive(Clone, Debug)]
#[must_use]
pub struct Panel {
    pub(super) title: String,
    pub(super) subtitle: String,
    pub(super) x: Axis,
    pub(super) y: Axis,
    pub(super) series: Vec<Series>,
    pub(super) aspect: Option<f64>,
    pub(super) absence: String,
}

impl Panel {
    /// An empty panel.
    pub fn new(x: Axis, y: Axis) -> Self {
        Self {
            title: String::new(),
            subtitle: String::new(),
            x,
            y,
            series: Vec::new(),
            aspect: None,
            absence: "no data".into(),
        }
    }

    /// Its heading.
    pub fn titled(mut self, title: impl Into<String>) -> Self {
        self.title = title.into();
        self
    }

    /// A line of small text under the heading.
    pub fn subtitled(mut self, subtitle: impl Into<String>) -> Self {
        self.subtitle = subtitle.into();
        self
    }

    /// Adds a series.
    pub fn with(self, series: Series) -> Self {
        self.with_all([series])
    }

    /// Adds several series.
    pub fn with_all(mut self, series: impl IntoIterator<Item = Series>) -> Self {
        self.series.extend(series);
        self
    }

    /// Makes a unit of y `ratio` times as long as a unit of x, as a map needs.
    pub fn aspect(mut self, ratio: f64) -> Self {
        self.aspect = Some(ratio);
        self
    }

    /// The reason that is printed after "n/a" if the panel has nothing to show.
    pub fn if_empty(mut self, reason: impl Into<String>) -> Self {
        self.absence = reason.into();
        self
    }
}

/// Panels in a grid under one title, with one legend below them.
#[derive(Clone, Debug)]
#[must_use]
pub struct Figure {
    pub(super) title: String,
    pub(super) subtitle: String,
    pub(super) panels: Vec<Panel>,
    pub(super) columns: usize,
    pub(super) panel_height: u16,
    /// The height of the first panel, if it has a row to itself.
    pub(super) lead_height: Option<u16>,
    pub(super) shared_y: bool,
    pub(super) colour_bar: Option<(String, f64, f64)>,
    pub(super) notes: Vec<String>,
}

impl Figure {
    /// An empty figure, 960 pixels wide.
    pub fn new(title: impl Into<String>) -> Self {
        Self {
            title: title.into(),
            subtitle: String::new(),
            panels: Vec::new(),
            columns: 2,
            panel_height: 300,
            lead_height: None,
            shared_y: false,
            colour_bar: None,
            notes: Vec::new(),
        }
    }

    /// Text under the title: what was run, and how the values were obtained.
    pub fn subtitled(mut self, subtitle: impl Into<String>) -> Self {
        self.subtitle = subtitle.into();
        self
    }

    /// Adds a panel. Panels fill the grid row by row.
    pub fn with(self, panel: Panel) -> Self {
        self.with_all([panel])
    }

    /// Adds several panels.
    pub fn with_all(mut self, panels: impl IntoIterator<Item = Panel>) -> Self {
        self.panels.extend(panels);
        self
    }

    /// The most panels in a row, from 1 to 4. The default is 2.
    pub fn columns(mut self, columns: usize) -> Self {
        self.columns = columns.clamp(1, 4);
        self
    }

    /// The height of each panel's plotting area in pixels. The default is 300.
    pub fn panel_height(mut self, pixels: u16) -> Self {
        self.panel_height = pixels.max(40);
        self
    }

    /// Gives the first panel a row to itself, of this height in pixels.
    pub(crate) fn lead(mut self, pixels: u16) -> Self {
        self.lead_height = Some(pixels);
        self
    }

    /// Gives every panel the same vertical range.
    pub(crate) fn shared_y(mut self) -> Self {
        self.shared_y = true;
        self
    }

    /// Adds a key for `Colour::ramp`, whose ends stand for `low` and `high`.
    pub(crate) fn colour_bar(mut self, label: impl Into<String>, low: f64, high: f64) -> Self {
        self.colour_bar = Some((label.into(), low, high));
        self
    }

    /// Adds a footnote.
    pub fn note(mut self, text: impl Into<String>) -> Self {
        self.notes.push(text.into());
        self
    }
}
