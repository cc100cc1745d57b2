//! Reads the rows of a front file, in one pass that keeps only the columns that matter.

use std::collections::HashMap;

use super::columns::{Columns, Divides};
use super::header::Header;
use super::validity::Fault;
use super::{Findings, Points, ReadError, ReadOptions};
use crate::parallel::delimited::{
    Decimal, Habits, Kind, Layout, Marks, Separator, Unsettled, excerpt, filled, is_missing,
};
use crate::parallel::words::counted;

/// The values of a column, each row's as an index into the distinct ones.
#[derive(Default)]
pub(super) struct Labels<'a> {
    pub(super) of_rows: Vec<u32>,
    pub(super) distinct: Vec<&'a str>,
    indices: HashMap<&'a str, u32>,
}

impl<'a> Labels<'a> {
    fn push(&mut self, value: &'a str) {
        let index = *self.indices.entry(value).or_insert_with(|| {
            self.distinct.push(value);
            self.distinct.len() as u32 - 1
        });
        self.of_rows.push(index);
    }
}

/// How many rows have some trait, and what shows it in the first.
#[derive(Default)]
struct Tally {
    count: usize,
    first: String,
}

impl Tally {
    fn add(&mut self, describe: impl FnOnce() -> String) {
        self.count += 1;
        if self.count == 1 {
            self.first = describe();
        }
    }
}

/// A file's rows, not yet gathered into sets.
pub(super) struct Rows<'a> {
    /// The rows that are kept.
    pub(super) points: Points,
    /// For every row, why it is left out.
    pub(super) skipped: Vec<Option<Fault>>,
    /// For every row, how many blank lines, remarks and repeated headers have ended a set.
    pub(super) blocks: Vec<u32>,
    /// For each of [`Columns::labels`].
    pub(super) labels: Vec<Labels<'a>>,
    failed: Tally,
    infeasible: Tally,
    ragged: Tally,
}

pub(super) struct Reader<'a, 'b> {
    pub(super) layout: &'b Layout<'a>,
    pub(super) header: &'b Header,
    pub(super) columns: &'b Columns,
    pub(super) options: &'b ReadOptions,
}

impl<'a> Reader<'a, '_> {
    pub(super) fn read(&self, findings: &mut Findings) -> Result<Rows<'a>, ReadError> {
        let mut marks = Marks::default();
        let mut rows = self.pass(self.options.decimal.unwrap_or(Decimal::Point), &mut marks)?;
        if self.options.decimal.is_none() {
            let habits = Habits {
                decimal_comma: self.options.decimal_comma
                    || self.layout.separator == Separator::Semicolon,
                groups_thousands: false,
            };
            let (mark, note) = marks.settle(habits).map_err(|unsettled| match unsettled {
                Unsettled::Mixed { point, comma } => ReadError::MixedMarks {
                    comma_line: comma.line,
                    point_line: point.line,
                },
                Unsettled::Ambiguous(it) => ReadError::AmbiguousComma {
                    line: it.line,
                    found: it.text,
                },
            })?;
            findings.notes.extend(note);
            if mark == Decimal::Comma {
                drop(rows);
                rows = self.pass(mark, &mut Marks::default())?;
            }
        }
        self.report(&rows, findings);
        Ok(rows)
    }

    fn pass(&self, mark: Decimal, marks: &mut Marks) -> Result<Rows<'a>, ReadError> {
        let Self {
            layout, columns, ..
        } = *self;
        let mut rows = Rows {
            points: Points::new(columns.objectives.len()),
            skipped: Vec::new(),
            blocks: Vec::new(),
            labels: columns.labels.iter().map(|_| Labels::default()).collect(),
            failed: Tally::default(),
            infeasible: Tally::default(),
            ragged: Tally::default(),
        };
        let (mut lines, mut fields, mut point) = (layout.lines(), Vec::new(), Vec::new());
        let (mut last_line, mut set_ended) = (layout.preamble, false);
        while let Some(line) = lines.next_into(&mut fields) {
            last_line = line.number;
            let is_header = layout
                .header
                .as_ref()
                .is_some_and(|it| it.fields == filled(&fields));
            if line.kind != Kind::Row || is_header {
                set_ended |= line.kind != Kind::Blank || !columns.single_front;
                continue;
            }
            if filled(&fields).is_empty() {
                continue;
            }
            self.check_length(&fields, line.number, &mut rows.ragged)?;
            let skipped =
                self.read_point(&fields, line.number, (mark, marks), &mut point, &mut rows)?;
            if skipped.is_none() {
                rows.points.push(&point);
            }
            rows.skipped.push(skipped);
            let step = u32::from(std::mem::take(&mut set_ended));
            rows.blocks
                .push(rows.blocks.last().map_or(0, |last| last + step));
            for (labels, (column, _)) in rows.labels.iter_mut().zip(&columns.labels) {
                labels.push(fields.get(*column).copied().unwrap_or_default());
            }
        }
        if rows.skipped.is_empty() {
            return Err(ReadError::Empty { line: last_line });
        }
        Ok(rows)
    }

    fn check_length(
        &self,
        fields: &[&str],
        line: usize,
        ragged: &mut Tally,
    ) -> Result<(), ReadError> {
        let (found, expected) = (filled(fields).len(), self.layout.width);
        if (found..=fields.len()).contains(&expected) {
            return Ok(());
        }
        let sets = self
            .columns
            .labels
            .iter()
            .filter(|it| it.1 == Divides::Always);
        let mut needed = sets
            .map(|it| it.0)
            .chain(self.columns.objectives.iter().map(|it| it.0));
        // Under a header, a field too many has pushed others out of their columns.
        let is_shifted = found > expected && self.layout.header.is_some();
        if self.columns.ragged && !is_shifted && needed.all(|column| column < found) {
            ragged.add(|| format!("line {line}"));
            return Ok(());
        }
        let model_line = self.layout.model_line;
        Err(ReadError::Ragged {
            line,
            found,
            expected,
            model_line,
        })
    }

    /// Fills `point`, or says why the row is left out.
    fn read_point(
        &self,
        fields: &[&str],
        line: usize,
        (mark, marks): (Decimal, &mut Marks),
        point: &mut Vec<f64>,
        rows: &mut Rows,
    ) -> Result<Option<Fault>, ReadError> {
        let options = self.options;
        let field = |column: usize| fields.get(column).copied().unwrap_or_default();
        let evidence = |column| {
            let (name, found) = (self.header.describe(column), excerpt(field(column)));
            format!("line {line}, where {name} is {found:?}")
        };
        let marked = |fault| {
            let mut checks = self.columns.checks.iter();
            checks
                .find(|(at, check)| check.fault(field(*at), mark) == Some(fault))
                .map(|it| it.0)
        };
        let (failure, violation) = (marked(Fault::Failed), marked(Fault::Infeasible));
        if let Some(column) = failure {
            rows.failed.add(|| evidence(column));
            if options.skip_failed {
                return Ok(Some(Fault::Failed));
            }
        }
        if let Some(column) = violation {
            rows.infeasible.add(|| evidence(column));
            if options.skip_infeasible {
                return Ok(Some(Fault::Infeasible));
            }
        }
        point.clear();
        for (column, objective) in &self.columns.objectives {
            match self.value(field(*column), line, *column, mark) {
                Ok(value) => point.push(objective.flip(value)),
                Err(ReadError::NotFinite { .. }) if options.skip_failed => {
                    rows.failed.add(|| evidence(*column));
                    return Ok(Some(Fault::Failed));
                }
                Err(error) => return Err(error),
            }
            marks.see(line, field(*column), |_| true);
        }
        Ok(None)
    }

    fn value(
        &self,
        field: &str,
        line: usize,
        column: usize,
        mark: Decimal,
    ) -> Result<f64, ReadError> {
        // Until the mark is settled, a number may have either.
        let other = || {
            Decimal::Comma
                .parse(field)
                .filter(|_| self.options.decimal.is_none())
        };
        let parsed = mark.parse(field).or_else(other);
        if let Some(value) = parsed.filter(|value| value.is_finite()) {
            return Ok(value);
        }
        let (column, found) = (self.header.describe(column), excerpt(field));
        let is_digits = |it: char| it.is_ascii_digit() || ".,-".contains(it);
        Err(if parsed.is_some() || is_missing(field) {
            ReadError::NotFinite {
                line,
                column,
                found,
            }
        } else if field.contains(['.', ',']) && field.chars().all(is_digits) {
            ReadError::Grouped { line, found }
        } else {
            ReadError::NotANumber {
                line,
                column,
                found,
            }
        })
    }

    fn report(&self, rows: &Rows, findings: &mut Findings) {
        let options = self.options;
        for (tally, what, skipped) in [
            (&rows.failed, "failed", options.skip_failed),
            (&rows.infeasible, "infeasible", options.skip_infeasible),
        ] {
            let (count, first) = (counted(tally.count, &format!("{what} row")), &tally.first);
            if tally.count == 0 {
                continue;
            }
            let message = match (skipped, options.keep_all) {
                (true, _) => format!("skipped {count}, first on {first}"),
                (_, true) => format!("kept {count}, first on {first}"),
                _ => format!("it has {count}, first on {first}; give --skip-{what} or --keep-all"),
            };
            findings.add(!skipped && !options.keep_all, message);
        }
        if options.skip_infeasible && self.columns.checks.is_empty() {
            let note = "no column marks infeasible rows; name those of the constraints with --constraint-columns";
            findings.notes.push(note.to_owned());
        }
        if rows.ragged.count > 0 {
            let (count, first) = (counted(rows.ragged.count, "row"), &rows.ragged.first);
            let model = self.layout.model_line;
            findings.notes.push(format!(
                "read {count} of another length than line {model}, first on {first}"
            ));
        }
    }
}
