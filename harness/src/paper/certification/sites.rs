//! The sites of a front file, to be looked up in an enclosure.

use std::array;
use std::path::Path;

use anyhow::{Context, Result, bail};
use femoea_analysis::optimiser::front::{self, Points, ReadError, ReadOptions};
use femoea_analysis::paper::Containment;
use femoea_solver::certify::Enclosure;
use femoea_solver::franchise::Instance;
use serde::Serialize;

use crate::optimiser::table_file;
use crate::paper::units;

/// How far a change of units may round a value, as a part of its range.
const ROUNDING: f64 = 1e-9;

/// The units of a file's sites.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub(crate) enum SiteUnits {
    /// The instance's own, as in front.csv
    Instance,
    /// Those of its [units], as in sites.csv
    User,
}

/// The x, y and quality of each point, in the instance's units.
pub(crate) struct Sites {
    points: Vec<[f64; 3]>,
    /// The units that the file has them in.
    pub(crate) units: SiteUnits,
    /// How many lie outside the region or the range of quality.
    pub(crate) strays: usize,
    /// What the reader guessed.
    pub(crate) notes: Vec<String>,
}

impl Sites {
    /// Without `given` units, takes those that have the file's headings and put most sites in range.
    pub(crate) fn read(path: &Path, instance: &Instance, given: Option<SiteUnits>) -> Result<Self> {
        let text = table_file::read(path)?;
        let kinds = match given {
            Some(units) => vec![units],
            None if instance.units.is_some() => vec![SiteUnits::Instance, SiteUnits::User],
            None => vec![SiteUnits::Instance],
        };
        let (mut readings, mut faults) = (Vec::new(), Vec::new());
        for units in kinds {
            match Self::parse(&text, instance, units) {
                Ok(sites) => readings.push(sites),
                Err(fault) => faults.push(fault),
            }
        }
        readings.sort_by_key(|sites| sites.strays);
        if let [a, b] = &readings[..]
            && (a.strays == b.strays && a.strays < a.points.len() && a.points != b.points)
        {
            bail!(
                "{}: its sites fit both the instance's units and yours; say which with \
                 --front-units instance or --front-units user",
                path.display()
            );
        }
        if readings.is_empty() {
            // A fault in the rows says more than that the other headings are missing.
            faults.sort_by_key(|fault| matches!(fault, ReadError::UnknownColumn { .. }));
            return Err(faults.remove(0))
                .with_context(|| format!("cannot read x, y and quality from {}", path.display()));
        }
        Ok(readings.remove(0))
    }

    fn parse(text: &str, instance: &Instance, kind: SiteUnits) -> Result<Self, ReadError> {
        let units = units::of(instance);
        let mut options = ReadOptions::default();
        (options.union, options.keep_all) = (true, true);
        let headings = match kind {
            SiteUnits::Instance => ["x", "y", "quality"],
            SiteUnits::User => units::headings(&units),
        };
        options.columns = headings.map(String::from).to_vec();
        let mut file = front::read(text, &options)?;
        let notes = std::mem::take(&mut file.notes);
        let rows: Points = file.into_union();

        let ranges = [instance.region.x, instance.region.y, instance.quality];
        let convert = |row: &[f64]| -> [f64; 3] {
            array::from_fn(|axis| {
                if kind == SiteUnits::Instance {
                    return row[axis];
                }
                // A site on a bound must not be rounded across it.
                let (value, [low, high]) = (
                    units::of_site(&units)[axis].to_model(row[axis]),
                    ranges[axis],
                );
                let inside = value.clamp(low, high);
                let is_rounding = (inside - value).abs() <= ROUNDING * low.abs().max(high.abs());
                if is_rounding { inside } else { value }
            })
        };
        let points = Vec::from_iter(rows.iter().map(convert));
        let is_stray = |site: &&[f64; 3]| {
            (0..3).any(|at| !(ranges[at][0]..=ranges[at][1]).contains(&site[at]))
        };
        let strays = points.iter().filter(is_stray).count();
        Ok(Self {
            points,
            units: kind,
            strays,
            notes,
        })
    }

    pub(crate) fn inside(&self, enclosure: &Enclosure) -> Containment {
        let inside = self.points.iter().filter(|&&site| enclosure.contains(site));
        Containment {
            points: self.points.len(),
            contained: inside.count(),
        }
    }
}
