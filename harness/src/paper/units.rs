//! A market's sites in the units of the files that it was imported from, as `sites.csv` has them.

use femoea_solver::franchise::{Instance, Unit, Units};

/// The instance's own units, where it names no others.
pub(crate) fn of(instance: &Instance) -> Units {
    instance.units.clone().unwrap_or_else(|| {
        let [x, y, weight, quality] =
            ["x", "y", "weight", "quality"].map(|label| Unit::new(label, 0.0, 1.0));
        Units::new(x, y, weight, quality)
    })
}

/// Those of a site's x, y and quality.
pub(crate) fn of_site(units: &Units) -> [&Unit; 3] {
    [&units.x, &units.y, &units.quality]
}

/// The headings of a site's columns. A spreadsheet takes a cell for a formula by its first character.
pub(crate) fn headings(units: &Units) -> [&str; 3] {
    of_site(units)
        .map(|unit| (unit.label).trim_start_matches(|letter: char| !letter.is_alphanumeric()))
}
