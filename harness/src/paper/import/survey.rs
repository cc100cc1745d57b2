//! The places that the two tables describe, still in the user's units.

use anyhow::{Result, bail};
use femoea_solver::franchise::Instance;

use super::choice::{self, find, require};
use super::columns::Role;
use super::options::Options;
use super::outliers;
use super::place::{Coordinates, Extent, Place, round};
use super::rows::{self, Columns};
use super::sheet::{Sheet, quoted};
use super::stores::{mark_own, trading};

pub(super) struct Survey {
    pub(super) coordinates: Coordinates,
    pub(super) demand: Vec<Place>,
    pub(super) stores: Vec<Place>,
    /// The headings of x, y, the demand and the stores' size.
    pub(super) labels: [String; 4],
    pub(super) notes: Vec<String>,
}

impl Survey {
    pub(super) fn take(demand: &Sheet, stores: &Sheet, options: &Options) -> Result<Self> {
        let mut notes = Vec::new();
        let coordinates = coordinates([demand, stores], options)?;
        let weight = require(demand, Role::Weight)?;
        let of_demand = Columns {
            axes: axes(demand, coordinates)?,
            size: Some((Role::Weight, weight)),
            name: find(demand, Role::Name)?,
        };
        let quality = match options.equal_sizes {
            true => None,
            false if options.size.is_empty() => find(stores, Role::Quality)?,
            false => Some(require(stores, Role::Quality)?),
        };
        let of_stores = Columns {
            axes: axes(stores, coordinates)?,
            size: quality.map(|column| (Role::Quality, column)),
            name: Some(require(stores, Role::Chain)?),
        };
        let (all, open) = (
            Vec::from_iter(&demand.rows),
            trading(stores, options, &mut notes)?,
        );
        let [x, y] = of_demand.axes;
        let mut survey = Self {
            coordinates,
            demand: rows::places(demand, &all, coordinates, &of_demand, &mut notes)?,
            stores: rows::places(stores, &open, coordinates, &of_stores, &mut notes)?,
            labels: [
                demand.heading(x),
                demand.heading(y),
                demand.heading(weight),
                quality.map_or("relative size".to_owned(), |column| stores.heading(column)),
            ],
            notes,
        };
        if !options.keep_far {
            let files = [
                (demand.name, &mut survey.demand),
                (stores.name, &mut survey.stores),
            ];
            outliers::drop_failed_geocodes(files, coordinates, &mut survey.notes)?;
        }
        if survey.demand.iter().all(|place| place.size == 0.0) {
            let weight = quoted(&survey.labels[2]);
            bail!(
                "{}: every {weight} is zero, so there is no demand",
                demand.name
            );
        }
        if survey.demand.len() > Instance::MAX_DEMAND_POINTS {
            bail!(
                "{}: it has {} demand points, and an instance holds {}; merge cells, or keep one region",
                demand.name,
                survey.demand.len(),
                Instance::MAX_DEMAND_POINTS
            );
        }
        mark_own(&mut survey.stores, stores, options, &mut survey.notes)?;
        survey.unwrap_longitudes();
        if !options.keep_far {
            outliers::mark_far(&mut survey.demand, &mut survey.stores, coordinates);
        }
        survey.check_positions(demand, options)?;
        survey.describe([(demand, &of_demand), (stores, &of_stores)], options);
        Ok(survey)
    }

    /// The places that the assumptions depend on.
    pub(super) fn near(&self) -> impl Iterator<Item = &Place> + Clone {
        self.demand
            .iter()
            .chain(&self.stores)
            .filter(|place| !place.far)
    }

    /// The ground length of a unit of x and of y.
    pub(super) fn stretch(&self) -> [f64; 2] {
        self.coordinates
            .stretch(Extent::of(self.near()).middle()[1])
    }

    /// A length on the ground, in the user's unit.
    pub(super) fn length(&self, length: f64) -> String {
        match self.coordinates {
            Coordinates::Degrees if length >= 10_000.0 => {
                format!("{} km", round(length / 1000.0, 3))
            }
            Coordinates::Degrees => format!("{} m", round(length, 3)),
            Coordinates::Planar => format!("{} in {}", round(length, 3), quoted(&self.labels[0])),
        }
    }

    /// A market may straddle the 180th meridian.
    fn unwrap_longitudes(&mut self) {
        if self.coordinates == Coordinates::Degrees {
            let mut longitudes = Vec::from_iter(self.demand.iter().map(|place| place.position[0]));
            let middle = (longitudes.len() - 1) / 2;
            let anchor = *longitudes
                .select_nth_unstable_by(middle, |a, b| b.total_cmp(a))
                .1;
            for place in self.demand.iter_mut().chain(&mut self.stores) {
                place.position[0] -= 360.0 * ((place.position[0] - anchor) / 360.0).round();
            }
        }
    }

    fn check_positions(&mut self, demand: &Sheet, options: &Options) -> Result<()> {
        let all = Extent::of(self.near());
        if all.span() == 0.0 {
            bail!(
                "{}: every demand point and store has the same position; check the coordinates",
                demand.name
            );
        }
        let [x, y] = all.middle().map(f64::abs);
        let like_degrees = x <= 180.0 && y <= 90.0 && all.span() < 2.0 && x.max(y) > 5.0;
        if self.coordinates == Coordinates::Planar && options.coordinates.is_none() && like_degrees
        {
            let message = "the coordinates look like longitude and latitude, but are not named so; \
                           say which with --coordinates degrees or --coordinates planar";
            return Err(demand.fault(demand.header.line, message));
        }
        if self.coordinates == Coordinates::Degrees && all.span() > 5.0 {
            self.notes.push("the places span over 5°, so distances on a flat map are rough; projected coordinates are better".into());
        }
        if self.stores.iter().all(|store| store.far) {
            let note = "every store lies far from the demand; check that both files use the same coordinates";
            self.notes.push(note.into());
        }
        Ok(())
    }

    /// Says which columns were read, and what they add up to.
    fn describe(&mut self, files: [(&Sheet, &Columns); 2], options: &Options) {
        let [(demand, of_demand), (stores, of_stores)] = files;
        let position = |sheet: &Sheet, columns: &Columns| {
            let [x, y] = columns.axes.map(|column| quoted(&sheet.heading(column)));
            match self.coordinates {
                Coordinates::Degrees => format!("longitude {x} and latitude {y}"),
                Coordinates::Planar => format!("x {x} and y {y}"),
            }
        };
        let total = round(self.demand.iter().map(|place| place.size).sum(), 12);
        let sizes = || self.stores.iter().map(|store| store.size);
        let [least, most] = [f64::min, f64::max].map(|pick| sizes().reduce(pick).unwrap_or(1.0));
        let size = match of_stores.size {
            Some(_) => format!(
                "the size is {}, from {least} to {most}",
                quoted(&self.labels[3])
            ),
            None if options.equal_sizes => "all count the same".to_owned(),
            None => "no column holds their size, so all count the same (see --quality-column)"
                .to_owned(),
        };
        let mut notes = vec![
            format!(
                "{}: {} demand point(s) at {}; the demand is {}, {total} in all",
                demand.name,
                self.demand.len(),
                position(demand, of_demand),
                quoted(&self.labels[2]),
            ),
            format!(
                "{}: {} store(s) at {}; by {}, {} of them yours; {size}",
                stores.name,
                self.stores.len(),
                position(stores, of_stores),
                quoted(
                    &of_stores
                        .name
                        .map(|column| stores.heading(column))
                        .unwrap_or_default()
                ),
                self.stores.iter().filter(|store| store.own).count(),
            ),
        ];
        for (sheet, columns) in files {
            notes.extend(sheet.notes());
            notes.extend(
                columns
                    .size
                    .and_then(|(role, column)| choice::caveat(sheet, role, column)),
            );
        }
        notes.append(&mut self.notes);
        self.notes = notes;
    }
}

/// Projected coordinates are preferred where both files have both kinds.
fn coordinates(sheets: [&Sheet; 2], options: &Options) -> Result<Coordinates> {
    if let Some(given) = options.coordinates {
        return Ok(given);
    }
    let [demand, stores] = sheets.map(|sheet| {
        let in_degrees = |[x, y]: [usize; 2]| {
            Role::Longitude.fit(sheet.header.text(x)).is_some()
                && Role::Latitude.fit(sheet.header.text(y)).is_some()
        };
        let planar = axes(sheet, Coordinates::Planar).is_ok_and(|columns| !in_degrees(columns));
        (
            planar,
            axes(sheet, Coordinates::Degrees).is_ok_and(in_degrees),
        )
    });
    match (demand, stores) {
        ((true, _), (true, _)) => Ok(Coordinates::Planar),
        ((_, true), (_, true)) => Ok(Coordinates::Degrees),
        ((true, _), (_, true)) | ((_, true), (true, _)) => bail!(
            "of {} and {}, one has projected coordinates and the other latitude and longitude; \
             export both alike, or if they are alike say so with --coordinates",
            sheets[0].name,
            sheets[1].name,
        ),
        // Reading the columns will say which of them is missing.
        ((_, true), _) | (_, (_, true)) => Ok(Coordinates::Degrees),
        _ => Ok(Coordinates::Planar),
    }
}

/// The two columns of positions. Degrees often stand under `x` and `y`.
fn axes(sheet: &Sheet, coordinates: Coordinates) -> Result<[usize; 2]> {
    let column = |in_degrees, planar| {
        let named = if coordinates == Coordinates::Degrees {
            find(sheet, in_degrees)?
        } else {
            None
        };
        named.map_or_else(|| require(sheet, planar), Ok)
    };
    Ok([
        column(Role::Longitude, Role::X)?,
        column(Role::Latitude, Role::Y)?,
    ])
}
