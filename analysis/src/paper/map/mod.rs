//! The picture of one solution: its front and, for a market, a map of the efficient sites.
//!
//! Everything is drawn as it is given, so the caller chooses the units.

mod backdrop;
mod front;
mod market;

pub use front::draw_front;
pub use market::{Circle, Market, Place, Site, draw_market};

/// The height of a panel that has a row to itself, or shares it with one other, in pixels.
const PANEL_HEIGHT: u16 = 340;

/// Where `value` lies between the least and the greatest of `values`, from 0 to 1; and those two.
fn position(values: impl Iterator<Item = f64> + Clone) -> (impl Fn(f64) -> f64, [f64; 2]) {
    let least = values.clone().fold(f64::INFINITY, f64::min);
    let most = values.fold(least, f64::max);
    let fraction = move |value| {
        if most > least {
            (value - least) / (most - least)
        } else {
            0.5
        }
    };
    (fraction, [least, most])
}
