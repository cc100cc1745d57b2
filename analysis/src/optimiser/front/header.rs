//! The names of a front file's columns, also where they are numbers or stand in a remark.

use std::cmp::Ordering;

use super::roles::Role;
use super::{Findings, ReadError, ReadOptions};
use crate::parallel::delimited::{
    Decimal, Layout, Row, Separator, excerpt, is_number, is_whole, same, unescaped,
};

/// A name for each column, or none at all.
pub(super) struct Header {
    pub(super) names: Vec<String>,
    pub(super) line: Option<usize>,
    /// The columns that can be chosen by position. Without names, those of the longest row.
    pub(super) width: usize,
}

impl Header {
    /// Finds the header that `layout` could not tell by its shape, and takes it out of the data.
    pub(super) fn find(
        layout: &mut Layout,
        options: &ReadOptions,
        findings: &mut Findings,
    ) -> Self {
        if let Some(line) = layout.title_line {
            findings
                .notes
                .push(format!("line {line} was taken for a title"));
        }
        if options.header == Some(false) {
            if let Some(row) = layout.header.take() {
                layout.skip_to(row.line - 1);
            }
        } else if layout.header.is_none() {
            let first = layout.sample.first().cloned();
            let first = first.filter(|row| is_header(row, layout, options, findings));
            let caption = || {
                layout
                    .caption
                    .clone()
                    .filter(|it| is_caption(it, layout, options))
            };
            if let Some(row) = first {
                layout.head_with(row);
            } else if let Some(row) = caption() {
                let note = format!("the remark on line {} was taken for the header", row.line);
                findings.notes.push(note);
                layout.head_with(row);
            }
        }
        let Some(row) = layout.header.clone() else {
            let widths = layout.sample.iter().map(|row| row.fields.len());
            let width = widths.fold(layout.width, usize::max);
            return Self {
                names: Vec::new(),
                line: None,
                width,
            };
        };
        let mut names: Vec<String> = row.fields.iter().map(|name| unescaped(name)).collect();
        if lacks_index(&row, layout) {
            names.insert(0, String::new());
            layout.width += 1;
        }
        join_second_level(&mut names, layout);
        Self {
            width: names.len(),
            names,
            line: Some(row.line),
        }
    }

    /// The column's name, or else `column N`.
    pub(super) fn name(&self, column: usize) -> String {
        let name = self.names.get(column).filter(|name| !name.is_empty());
        name.cloned()
            .unwrap_or_else(|| format!("column {}", column + 1))
    }

    /// A column as a message names it.
    pub(super) fn describe(&self, column: usize) -> String {
        match self.names.get(column).filter(|name| !name.is_empty()) {
            Some(name) => format!("column {} ({:?})", column + 1, excerpt(name)),
            None => format!("column {}", column + 1),
        }
    }

    /// The columns with this name, or else with one that differs only in case and punctuation.
    fn all_named(&self, name: &str) -> Vec<usize> {
        let matching = |is_like: fn(&str, &str) -> bool| -> Vec<usize> {
            (0..self.names.len())
                .filter(|&at| is_like(&self.names[at], name))
                .collect()
        };
        Some(matching(|a, b| a == b))
            .filter(|it| !it.is_empty())
            .unwrap_or_else(|| matching(same))
    }

    /// The one column with this name.
    pub(super) fn named(&self, name: &str) -> Result<usize, ReadError> {
        match self.all_named(name)[..] {
            [column] => Ok(column),
            [] => Err(ReadError::UnknownColumn {
                wanted: name.to_owned(),
                available: match (self.names.as_slice(), self.width) {
                    ([], last) => format!("a position from 1 to {last}, as the file has no header"),
                    (names, last) => format!("a position from 1 to {last}, or one of {names:?}"),
                },
            }),
            _ => Err(ReadError::RepeatedName {
                name: name.to_owned(),
            }),
        }
    }

    /// The columns of an option. Numbers are positions, unless the list has `0`, which can only be
    /// one of pandas' names.
    pub(super) fn select(&self, wanted: &[String]) -> Result<Vec<usize>, ReadError> {
        let are_names = wanted.iter().any(|it| it.trim() == "0");
        let find = |wanted: &String| match wanted.trim().parse::<usize>() {
            Ok(position) if !are_names && (1..=self.width).contains(&position) => Ok(position - 1),
            _ => self.named(wanted),
        };
        wanted.iter().map(find).collect()
    }
}

/// Whether a first row that holds numbers is a header. Pandas names columns 0, 1, 2, ….
fn is_header(row: &Row, layout: &Layout, options: &ReadOptions, findings: &mut Findings) -> bool {
    if options.header == Some(true) {
        return true;
    }
    let numbers = row.fields.iter().filter(|field| is_number(field));
    if row.numbers() < 2 || !counts_from(0, numbers.copied()) {
        return false;
    }
    let below = &layout.sample[1..];
    let Some(next) = below.first() else {
        return false;
    };
    let mut pairs = row.fields.iter().zip(&next.fields);
    let is_certain =
        pairs.any(|(name, value)| !is_number(name) && is_number(value)) || lacks_index(row, layout);
    let is_header = is_certain || is_unlike_data(row, below);
    let (line, shown) = (row.line, excerpt(&row.fields.join(",")));
    findings.notes.push(match is_header {
        true => format!("line {line} ({shown:?}) was taken for a header, as pandas writes it; --no-header makes it a point"),
        false => format!("line {line} ({shown:?}) was taken for a point; if it is a header, as pandas writes it, give --header"),
    });
    is_header
}

/// (0, 1) ends many a front. It is no point if it alone is written without decimals, and lies on
/// one side of all others.
fn is_unlike_data(row: &Row, below: &[Row]) -> bool {
    let others = below.iter().filter(|other| other.fields != row.fields);
    let cells = others.flat_map(|other| other.fields.iter().zip(&row.fields));
    let cells: Vec<_> = cells.filter(|(_, name)| is_number(name)).collect();
    let value = |text| Decimal::Point.parse(text).or(Decimal::Comma.parse(text));
    let never = |side| {
        let mut orders = cells
            .iter()
            .map(|(cell, name)| value(cell).partial_cmp(&value(name)));
        orders.all(|order| order != Some(side))
    };
    !cells.is_empty()
        && cells
            .iter()
            .all(|(cell, _)| !is_whole(cell.trim_start_matches('-')))
        && (row.numbers() > 2 || never(Ordering::Less) || never(Ordering::Greater))
}

/// Whether fields are the whole numbers from `first` up.
pub(super) fn counts_from<'a>(first: usize, fields: impl Iterator<Item = &'a str>) -> bool {
    (first..)
        .zip(fields)
        .all(|(count, field)| is_whole(field) && field.parse() == Ok(count))
}

/// Whether the rows start with pandas' index, and `header` has no name for it.
fn lacks_index(header: &Row, layout: &Layout) -> bool {
    let below = || layout.sample.iter().filter(|row| row.line > header.line);
    below().count() > 1
        && below().all(|row| row.fields.len() == header.fields.len() + 1)
        && counts_from(0, below().map(|row| row.fields[0]))
}

/// Whether a remark names the columns. Between blanks, any short sentence has the right width, so
/// it must also name a column that matters, and one that the data bears out.
fn is_caption(remark: &Row, layout: &Layout, options: &ReadOptions) -> bool {
    if remark.fields.len() != layout.width || remark.numbers() > 0 {
        return false;
    }
    let asked = options.columns.iter().chain(&options.set_columns);
    let is_asked = |name: &&str| asked.clone().any(|it| same(it, name));
    let is_telling = |(column, name): (usize, &&str)| match Role::of(name) {
        Role::Objective { .. } | Role::Variable | Role::Violation | Role::Unclear => true,
        Role::Plain => false,
        _ => {
            layout.width > 2 && layout.values(column).all(is_whole) && {
                let mut fields = layout.sample.iter().flat_map(|row| &row.fields);
                fields.any(|field| !is_whole(field))
            }
        }
    };
    remark.fields.iter().any(is_asked)
        || (layout.separator != Separator::Blanks && layout.width > 2)
        || remark.fields.iter().enumerate().any(is_telling)
}

/// Pandas writes a header of two levels as two rows, and repeats the upper names.
fn join_second_level(names: &mut [String], layout: &mut Layout) {
    let repeats = names
        .windows(2)
        .any(|pair| !pair[0].is_empty() && pair[0] == pair[1]);
    let Some(row) = layout.sample.first().cloned() else {
        return;
    };
    if repeats && names[0].is_empty() && row.fields[0].is_empty() {
        for (name, lower) in names
            .iter_mut()
            .zip(row.fields)
            .filter(|it| !it.1.is_empty())
        {
            *name = format!("{name}_{lower}");
        }
        layout.skip_to(row.line);
    }
}
