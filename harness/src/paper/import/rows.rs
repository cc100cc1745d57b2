//! From a sheet's rows to places: their numbers, and what to do where one is missing.

use anyhow::{Result, bail};
use femoea_analysis::parallel::delimited::{
    Decimal, Habits, Marks, Separator, Unsettled, is_missing, unescaped,
};

use super::columns::Role;
use super::place::{Coordinates, Place, median};
use super::sheet::{Row, Sheet, and_more};

/// The greatest longitude and latitude.
const DEGREES: [f64; 2] = [360.0, 89.0];

pub(super) struct Columns {
    pub(super) axes: [usize; 2],
    /// The demand, or the stores' size.
    pub(super) size: Option<(Role, usize)>,
    pub(super) name: Option<usize>,
}

/// The places of `rows`, of which there is at least one.
pub(super) fn places(
    sheet: &Sheet,
    rows: &[&Row],
    coordinates: Coordinates,
    columns: &Columns,
    notes: &mut Vec<String>,
) -> Result<Vec<Place>> {
    let limits = match coordinates {
        Coordinates::Degrees => DEGREES,
        Coordinates::Planar => [f64::INFINITY; 2],
    };
    let rows = with_data(sheet, rows, columns, notes)?;
    let mark = decimal_mark(sheet, &rows, columns, limits, notes)?;
    let number = |row: &Row, column: usize, advice: &str| {
        let value = mark
            .parse(row.text(column))
            .filter(|value| value.is_finite());
        value.ok_or_else(|| {
            sheet.bad_cell(
                row,
                column,
                &format!("but it must be a plain number; {advice}"),
            )
        })
    };
    let size = |row: &Row| -> Result<Option<f64>> {
        let Some((role, column)) = columns.size else {
            return Ok(Some(1.0));
        };
        let mut advice = "correct it, or give it to --missing if it stands for no data";
        if role == Role::Quality {
            if let Some(size) = named_size(sheet, row.text(column)) {
                return Ok(Some(size));
            } else if is_marked(sheet, row.text(column)) {
                return Ok(None);
            }
            advice = "correct it, say what it stands for with --size TEXT=NUMBER or --missing TEXT, or give --equal-sizes";
        }
        match number(row, column, advice)? {
            size if size > 0.0 || (size == 0.0 && role == Role::Weight) => Ok(Some(size)),
            _ => Err(sheet.bad_cell(row, column, &format!("but it must be positive; {advice}"))),
        }
    };

    let (mut places, mut unsized_stores) = (Vec::with_capacity(rows.len()), Vec::new());
    for row in &rows {
        let mut position = [0.0; 2];
        for ((value, column), limit) in position.iter_mut().zip(columns.axes).zip(limits) {
            *value = number(row, column, "correct it, or remove the row")?;
            if value.abs() > limit {
                let message = format!(
                    "but it must be within ±{limit}°; are the columns swapped, or projected?"
                );
                return Err(sheet.bad_cell(row, column, &message));
            }
        }
        let size = size(row)?;
        unsized_stores.extend(size.is_none().then_some(places.len()));
        places.push(Place {
            name: columns
                .name
                .map(|column| unescaped(row.text(column)))
                .unwrap_or_default(),
            position,
            size: size.unwrap_or(f64::NAN),
            line: row.line,
            own: false,
            far: false,
        });
    }
    if let (Some(&first), Some((_, column))) = (unsized_stores.first(), columns.size) {
        if unsized_stores.len() == places.len() {
            bail!("{}: no store has a size; give --equal-sizes", sheet.name);
        }
        let usual = median(
            places
                .iter()
                .map(|place| place.size)
                .filter(|size| !size.is_nan()),
        );
        unsized_stores
            .iter()
            .for_each(|&at| places[at].size = usual);
        let message = format!(
            "so the store gets the median, {usual}{}",
            and_more(unsized_stores.len())
        );
        notes.push(sheet.bad_cell(rows[first], column, &message).to_string());
    }
    Ok(places)
}

/// Whether `--missing` names this text, or this number in another spelling.
fn is_marked(sheet: &Sheet, text: &str) -> bool {
    let value = |text: &str| {
        Decimal::Point
            .parse(text)
            .or_else(|| Decimal::Comma.parse(text))
    };
    let is_it = |marker: &String| {
        marker.trim().eq_ignore_ascii_case(text)
            || value(marker).is_some_and(|it| Some(it) == value(text))
    };
    sheet.options.missing.iter().any(is_it)
}

fn named_size(sheet: &Sheet, text: &str) -> Option<f64> {
    // Punctuation counts: `<280` is not `>280`.
    let is_it = |(name, _): &&(String, f64)| name.to_lowercase() == unescaped(text).to_lowercase();
    sheet.options.size.iter().find(is_it).map(|it| it.1)
}

/// Leaves out the rows that have no position, and those whose demand is marked as missing.
fn with_data<'a, 'b>(
    sheet: &Sheet,
    rows: &[&'a Row<'b>],
    columns: &Columns,
    notes: &mut Vec<String>,
) -> Result<Vec<&'a Row<'b>>> {
    let weight = columns
        .size
        .filter(|it| it.0 == Role::Weight)
        .map(|it| it.1);
    let (mut kept, mut left_out) = (Vec::with_capacity(rows.len()), [Vec::new(), Vec::new()]);
    for &row in rows {
        let is_absent = |column| is_missing(row.text(column)) || is_marked(sheet, row.text(column));
        if columns.axes.into_iter().all(is_absent) {
            left_out[0].push((row, columns.axes[0]));
        } else if let Some(column) = weight.filter(|&column| is_marked(sheet, row.text(column))) {
            left_out[1].push((row, column));
        } else {
            kept.push(row);
        }
    }
    for (rows, lack) in left_out.iter().zip(["has no position", "has no demand"]) {
        if let Some(&(row, column)) = rows.first() {
            let message = format!("so the row {lack} and is left out{}", and_more(rows.len()));
            let note = sheet.bad_cell(row, column, &message);
            if kept.is_empty() {
                return Err(note.context("no row is left"));
            }
            notes.push(note.to_string());
        }
    }
    Ok(kept)
}

/// One decimal mark must explain all numbers. A reading beyond the `limits` of x and y is none.
fn decimal_mark(
    sheet: &Sheet,
    rows: &[&Row],
    columns: &Columns,
    limits: [f64; 2],
    notes: &mut Vec<String>,
) -> Result<Decimal> {
    if let Some(mark) = sheet.options.decimal {
        return Ok(mark);
    }
    let mut marks = Marks::default();
    for row in rows {
        for (column, limit) in columns.axes.into_iter().zip(limits) {
            marks.see(row.line, row.text(column), |value| value.abs() <= limit);
        }
        let size = columns.size.map(|(_, column)| row.text(column));
        if let Some(text) =
            size.filter(|text| named_size(sheet, text).is_none() && !is_marked(sheet, text))
        {
            marks.see(row.line, text, |_| true);
        }
    }
    let habits = Habits {
        decimal_comma: sheet.separator == Separator::Semicolon,
        groups_thousands: true,
    };
    let (mark, note) = marks.settle(habits).map_err(|unsettled| match unsettled {
        Unsettled::Mixed { point, comma } => {
            let (first, second) = if point.line <= comma.line {
                (point, comma)
            } else {
                (comma, point)
            };
            let message = format!(
                "{:?} has another decimal mark than {:?} on line {}; use one mark throughout",
                second.text, first.text, first.line
            );
            sheet.fault(second.line, &message)
        }
        Unsettled::Ambiguous(it) => {
            let advice = "say which with --decimal point or --decimal comma";
            sheet.fault(
                it.line,
                &format!(
                    "the mark in {:?} could be decimal or group thousands; {advice}",
                    it.text
                ),
            )
        }
    })?;
    notes.extend(note.map(|note| format!("{}, {note}", sheet.name)));
    Ok(mark)
}
