//! Figures that are described once, drawn as SVG with plotters, and rendered as PNG with resvg.
//!
//! A [`Figure`] holds [`Panel`]s, and a panel holds [`Series`] in the data's own units. Ranges,
//! ticks, margins and the legend are worked out when it is drawn, so no input makes drawing fail:
//! what an axis cannot show is left out and counted under the figure.
//!
//! ```
//! use femoea_analysis::charts::{Axis, Colour, Datum, Figure, Panel, Provenance, Series};
//!
//! let efficiency = [
//!     Datum::at(1.0, 1.0),
//!     Datum::at(2.0, 0.93),
//!     Datum::at(4.0, 0.81).provenance(Provenance::Projected),
//! ];
//! let panel = Panel::new(Axis::log("Ranks, P"), Axis::linear("Efficiency").including(0.0))
//!     .with(Series::line(efficiency).colour(Colour::series(0)).named("M = 400"));
//! let svg = Figure::new("Parallel efficiency").with(panel).to_svg()?;
//! assert!(svg.contains("M = 400") && svg.contains("projected"));
//! # Ok::<(), femoea_analysis::charts::Error>(())
//! ```

mod axis;
mod canvas;
mod error;
mod figure;
mod font;
mod labels;
mod layout;
mod legend;
mod look;
mod marks;
pub(crate) mod number;
mod output;
mod scale;
mod series;

pub use axis::Axis;
pub use error::Error;
pub use figure::{Figure, Panel};
pub use look::{Colour, Provenance};
pub use series::{Datum, Series, Tile};
