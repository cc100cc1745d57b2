//! The rows of a spreadsheet export, and messages that point into it.

use anyhow::{Result, anyhow, bail};
use femoea_analysis::parallel::delimited::{
    Kind, Layout, NoTable, Separator, excerpt, filled, same, unescaped,
};

use super::columns::Role;
use super::options::Options;

/// A file's name for messages, and its decoded text.
pub(crate) struct File<'a> {
    pub(crate) name: &'a str,
    pub(crate) text: &'a str,
}

pub(super) struct Row<'a> {
    pub(super) line: usize,
    pub(super) cells: Vec<&'a str>,
}

impl<'a> Row<'a> {
    pub(super) fn text(&self, column: usize) -> &'a str {
        self.cells[column]
    }
}

pub(super) struct Sheet<'a> {
    pub(super) name: &'a str,
    pub(super) options: &'a Options,
    pub(super) separator: Separator,
    pub(super) header: Row<'a>,
    /// At least one, each with a cell for every column.
    pub(super) rows: Vec<Row<'a>>,
}

impl<'a> Sheet<'a> {
    pub(super) fn parse(file: &File<'a>, options: &'a Options) -> Result<Self> {
        let name = file.name;
        let is_wanted = |cell: &str| {
            let is_given = |role| options.columns.given(role).iter().any(|it| same(it, cell));
            (Role::ALL.into_iter()).any(|role| is_given(role) || role.fit(cell).is_some())
        };
        let needs = "it needs a header and a row for each place";
        let layout = match Layout::of(file.text, &Separator::ALL, is_wanted) {
            Ok(layout) => layout,
            Err(NoTable::Empty { .. }) => bail!("{name}: the file is empty; {needs}"),
            Err(NoTable::NoNumbers { line, found }) => {
                bail!("{name}, line {line}: {found:?} holds no number; {needs}")
            }
        };
        let Some(header) = &layout.header else {
            bail!(
                "{name}, line {}: no header stands above this row; {needs}",
                layout.model_line
            );
        };
        let mut sheet = Self {
            name,
            options,
            separator: layout.separator,
            header: Row {
                line: header.line,
                cells: header.fields.clone(),
            },
            rows: Vec::new(),
        };
        let (mut lines, mut cells, width) = (layout.lines(), Vec::new(), layout.width);
        while let Some(line) = lines.next_into(&mut cells) {
            let count = filled(&cells).len();
            // A name may start with `#` too.
            let is_remark = line.kind == Kind::Remark && cells.len() < width;
            if count == 0 || is_remark || filled(&cells) == header.fields {
                continue;
            }
            if line.unclosed {
                return Err(sheet.fault(
                    line.number,
                    "a quotation mark opens here and is never closed",
                ));
            }
            if count > width || cells.len() < width {
                let message = format!(
                    "the row has {count} cells, but the header on line {} has {width}; remove the \
                     row if it is no place, and quote any cell that holds {:?}",
                    header.line,
                    layout.separator.letter(),
                );
                return Err(sheet.fault(line.number, &message));
            }
            sheet.rows.push(Row {
                line: line.number,
                cells: cells[..width].to_vec(),
            });
        }
        if sheet.rows.is_empty() {
            return Err(sheet.fault(
                header.line,
                "no rows follow this header; add a row for each place",
            ));
        }
        Ok(sheet)
    }

    /// What was guessed about which lines are data.
    pub(super) fn notes(&self) -> impl Iterator<Item = String> {
        let header =
            (self.header.line > 1).then_some((self.header.line, "this was taken for the header"));
        let remark = self.rows.iter().find(|row| row.text(0).starts_with('#'));
        let remark = remark.map(|row| {
            (
                row.line,
                "this starts with #, but has every column and was read as a row",
            )
        });
        (header.into_iter().chain(remark)).map(|(line, note)| self.fault(line, note).to_string())
    }

    pub(super) fn heading(&self, column: usize) -> String {
        unescaped(self.header.text(column))
    }

    pub(super) fn fault(&self, line: usize, message: &str) -> anyhow::Error {
        anyhow!("{}, line {line}: {message}", self.name)
    }

    /// A fault of one cell. `message` continues "column X is Y, ".
    pub(super) fn bad_cell(&self, row: &Row, column: usize, message: &str) -> anyhow::Error {
        let found = match row.text(column) {
            "" => "empty".to_owned(),
            text => quoted(text),
        };
        self.fault(
            row.line,
            &format!("{} is {found}, {message}", quoted(&self.heading(column))),
        )
    }
}

/// As much of a user's text as fits a message, quoted and on one line.
pub(super) fn quoted(text: &str) -> String {
    format!("{:?}", excerpt(text))
}

/// What follows the mention of the first of `count` rows.
pub(super) fn and_more(count: usize) -> String {
    match count {
        0 | 1 => String::new(),
        _ => format!(" with {} more", count - 1),
    }
}
