//! Quality indicators of a front. Every objective is minimised, and nothing is normalised
//! unless a [`Normalisation`] is applied.
//!
//! Points count as given, dominated and repeated ones too. An indicator is `None` where it is not
//! defined.
//!
//! ```
//! use femoea_analysis::optimiser::{front::Points, indicators};
//!
//! let front = Points::from_rows(&[[1.0, 4.0], [2.0, 2.0], [4.0, 1.0]]);
//! assert_eq!(indicators::hypervolume(&front, &[5.0, 5.0]), 11.0);
//! ```

mod attainment;
mod distance;
mod distribution;
mod hypervolume;
mod normalisation;
mod reference;
mod summary;
mod tree;

pub use attainment::attainment_surface;
pub use distance::{epsilon, igd, igd_plus};
pub use distribution::{spacing, spread};
pub use hypervolume::hypervolume;
pub use normalisation::Normalisation;
pub use reference::reference_point;
pub use summary::{Scale, Summary};

fn squared_distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum()
}
