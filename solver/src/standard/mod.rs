//! Test problems from the literature, whose fronts are known.
//!
//! A problem offers gradients only if they exist on its whole box.

mod constr;
mod dtlz;
mod kursawe;
mod zdt;

use crate::Problem;
use zdt::{Shape, Zdt};

/// The names that [`by_name`] knows.
pub const NAMES: [&str; 8] = [
    "zdt1", "zdt2", "zdt3", "zdt4", "zdt6", "kursawe", "constr", "dtlz2",
];

/// The standard problem with this name, at its customary size.
pub fn by_name(name: &str) -> Option<Box<dyn Problem + Send>> {
    Some(match name {
        "zdt1" => Box::new(Zdt::new(Shape::Convex)),
        "zdt2" => Box::new(Zdt::new(Shape::Concave)),
        "zdt3" => Box::new(Zdt::new(Shape::Disconnected)),
        "zdt4" => Box::new(Zdt::new(Shape::Multimodal)),
        "zdt6" => Box::new(Zdt::new(Shape::Biased)),
        "kursawe" => Box::new(kursawe::Kursawe),
        "constr" => Box::new(constr::Constr),
        "dtlz2" => Box::new(dtlz::Dtlz2),
        _ => return None,
    })
}
