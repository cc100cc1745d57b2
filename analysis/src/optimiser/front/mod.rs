//! Sets of objective vectors, and the reader of the files that hold them.
//!
//! ```
//! use femoea_analysis::optimiser::front::{ReadOptions, read};
//!
//! let file = read("cost;delay\n1,5;4\n2;2,25\n", &ReadOptions::default())?;
//! assert_eq!(file.objectives[1].name, "delay");
//! assert_eq!(file.into_union().point(1), [2.0, 2.25]);
//! # Ok::<(), femoea_analysis::optimiser::front::ReadError>(())
//! ```

mod columns;
mod declared;
mod error;
mod header;
mod objectives;
mod points;
mod reader;
mod roles;
mod rows;
mod sets;
mod validity;

pub use error::ReadError;
pub use points::Points;
pub use reader::{read, read_like, read_reference, read_reference_file};

pub use crate::parallel::delimited::Decimal;
use crate::parallel::results::ObjectiveColumn;

/// What to take from a front file. The default suits our own `front.csv`, and any file that holds
/// nothing but minimised objectives.
///
/// A column is given by its name in the header, or by its position from 1.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The columns that hold objectives. Empty: found from the header, or else all.
    pub columns: Vec<String>,
    /// The columns whose values together say which set a row belongs to.
    pub set_columns: Vec<String>,
    /// Reads all rows as one set.
    pub union: bool,
    /// Which objectives are better when larger.
    pub maximise: Maximise,
    /// Takes `1,234` for a decimal even where it could be a thousand and more.
    pub decimal_comma: bool,
    /// The decimal mark. The other mark then groups thousands. `None`: found from the numbers.
    pub decimal: Option<Decimal>,
    /// Whether the first row names the columns. `None`: found from the rows.
    pub header: Option<bool>,
    /// The number of objectives, where it is known. It settles doubts about the columns.
    pub dimension: Option<usize>,
    /// Leaves out rows that are marked as failed, or that lack a finite objective.
    pub skip_failed: bool,
    /// Leaves out rows that violate a constraint.
    pub skip_infeasible: bool,
    /// Counts the failed and infeasible rows that are not skipped, without a doubt.
    pub keep_all: bool,
    /// The columns that are at most zero in a feasible row. Empty: found from the header.
    pub constraint_columns: Vec<String>,
}

impl ReadOptions {
    /// The options for the front of a run that names its `objectives`, or else the default.
    pub fn for_objectives(objectives: &[ObjectiveColumn]) -> Self {
        if objectives.is_empty() {
            return Self::default();
        }
        let name = |column: &ObjectiveColumn| column.name.clone();
        let maximised = objectives.iter().filter(|column| column.maximised);
        Self {
            columns: objectives.iter().map(name).collect(),
            maximise: Maximise::Columns(maximised.map(name).collect()),
            ..Self::default()
        }
    }
}

/// Which objectives of a file are better when larger.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Maximise {
    /// `market_share` and `profit`, where the header has both; those that a file of the MOEA
    /// Framework declares; otherwise none.
    #[default]
    Detected,
    /// Every objective.
    All,
    /// These columns and no others.
    Columns(Vec<String>),
}

/// A column that was read as an objective.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Objective {
    /// Its name in the header, or `column N`.
    pub name: String,
    /// Whether its values were negated on reading.
    pub maximised: bool,
}

/// One front of a file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Set {
    /// The values of the set columns, or else the set's position from 1.
    pub label: String,
    /// Its points in file order, with every objective minimised.
    pub points: Points,
    /// How many of its rows were left out as failed.
    pub failed: usize,
    /// How many were left out as infeasible.
    pub infeasible: usize,
}

/// The contents of a front file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FrontFile {
    /// The objectives, in the order of each point's coordinates.
    pub objectives: Vec<Objective>,
    /// The sets in order of first appearance: at least one, and none empty unless rows were skipped.
    pub sets: Vec<Set>,
    /// What the reader assumed, for the user to check.
    pub notes: Vec<String>,
    /// Where another reading is as plausible as the one taken, each with the option that settles
    /// it. `femoea indicators` refuses a file that has any.
    pub doubts: Vec<String>,
    /// The objectives' columns, by position from 1.
    pub columns: Vec<usize>,
    /// The columns that tell the sets apart, by position from 1.
    pub set_columns: Vec<usize>,
    /// The line that names the columns.
    pub header_line: Option<usize>,
    /// The number of columns, objectives or not.
    width: usize,
}

/// What the parts of the reader have to tell the user.
#[derive(Default)]
struct Findings {
    notes: Vec<String>,
    doubts: Vec<String>,
}

impl Findings {
    /// A doubt, or a mere note if the options or the data make one reading far more likely.
    fn add(&mut self, is_doubt: bool, message: String) {
        match is_doubt {
            true => self.doubts.push(message),
            false => self.notes.push(message),
        }
    }
}

impl FrontFile {
    /// The points of all sets together.
    pub fn into_union(self) -> Points {
        let mut sets = self.sets.into_iter().map(|set| set.points);
        let mut union = sets
            .next()
            .unwrap_or_else(|| Points::new(self.objectives.len()));
        sets.for_each(|points| union.append(&points));
        union
    }

    /// Turns a point in the file's own signs into minimised form, or back.
    pub fn flip(&self, point: &[f64]) -> Vec<f64> {
        let signed = point.iter().zip(&self.objectives);
        signed
            .map(|(&value, objective)| objective.flip(value))
            .collect()
    }
}

impl Objective {
    fn flip(&self, value: f64) -> f64 {
        // Subtracting, unlike negating, leaves zero without a sign.
        if self.maximised { 0.0 - value } else { value }
    }
}
