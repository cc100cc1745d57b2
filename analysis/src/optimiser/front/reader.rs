//! Reads a front file: its layout, its header, its columns, its rows and its sets, in that order.

use super::columns::Columns;
use super::declared::Preamble;
use super::header::Header;
use super::rows::Reader;
use super::{Findings, FrontFile, Maximise, Points, ReadError, ReadOptions, objectives, sets};
use crate::parallel::delimited::{Layout, NoTable, Separator};

/// Reads a front file as this or another tool wrote it.
///
/// Fields are separated by spaces, tabs, commas, semicolons or bars, under an optional title and
/// header. Blank lines, remarks and a repeated header end a set, unless a column names the sets.
/// What was guessed is in [`FrontFile::notes`] and [`FrontFile::doubts`].
pub fn read(text: &str, options: &ReadOptions) -> Result<FrontFile, ReadError> {
    let table = Table::of(text, options)?;
    let given = table.header.select(&options.columns)?;
    table.read(given, options, None)
}

/// Reads a file that is to be compared with `first`. If it names the same objectives in another
/// order, they are put in that of `first`.
pub fn read_like(
    text: &str,
    first: &FrontFile,
    options: &ReadOptions,
) -> Result<FrontFile, ReadError> {
    let file = read(text, options)?;
    check_dimension(file.objectives.len(), first)?;
    let table = Table::of(text, options)?;
    let is_read = |column: &usize| file.columns.contains(&(column + 1));
    match table.columns_named_as(first) {
        Some(columns)
            if columns.iter().all(is_read)
                && !columns
                    .iter()
                    .map(|it| it + 1)
                    .eq(file.columns.iter().copied()) =>
        {
            table.read(columns, options, None)
        }
        _ => Ok(file),
    }
}

/// Reads the reference set for `front`, which was read with `options`: the same objectives in the
/// same directions, and all sets as one.
pub fn read_reference(
    text: &str,
    front: &FrontFile,
    options: &ReadOptions,
) -> Result<Points, ReadError> {
    read_reference_file(text, front, options).map(FrontFile::into_union)
}

/// As [`read_reference`], with what was guessed.
pub fn read_reference_file(
    text: &str,
    front: &FrontFile,
    options: &ReadOptions,
) -> Result<FrontFile, ReadError> {
    let expected = front.objectives.len();
    let mut options = ReadOptions {
        maximise: Maximise::Detected,
        union: true,
        dimension: Some(expected),
        // It was said of the front, and many a reference set starts with the point (0, 1).
        header: None,
        ..options.clone()
    };
    let table = Table::of(text, &options)?;
    let header = &table.header;
    let is_bare = table.layout.width == expected;
    for list in [&mut options.set_columns, &mut options.constraint_columns] {
        if is_bare || table.layout.width != front.width || header.select(list).is_err() {
            list.clear();
        }
    }
    let given = match table.columns_named_as(front) {
        Some(columns) => columns,
        // Positions hold for a file of the front's own form. In bare ones they reorder.
        None if table.layout.width == front.width => {
            header.select(&options.columns).unwrap_or_default()
        }
        None if is_bare => Vec::new(),
        None => header.select(&options.columns)?,
    };
    table.read(given, &options, Some(front))
}

fn check_dimension(found: usize, front: &FrontFile) -> Result<(), ReadError> {
    let expected = front.objectives.len();
    if found == expected {
        Ok(())
    } else {
        Err(ReadError::OtherDimension { found, expected })
    }
}

/// A file whose header has been found.
struct Table<'a> {
    preamble: Preamble<'a>,
    layout: Layout<'a>,
    header: Header,
    findings: Findings,
}

impl<'a> Table<'a> {
    fn of(text: &'a str, options: &ReadOptions) -> Result<Self, ReadError> {
        let preamble = Preamble::of(text);
        let find = |separators| Layout::of(text, separators, |_| false);
        let declared = preamble.is_moea().then(|| find(&[Separator::Blanks]).ok());
        let layout = declared.flatten().filter(|layout| layout.width > 1);
        let mut layout = layout
            .map_or_else(|| find(&Separator::ALL), Ok)
            .map_err(|fault| match fault {
                NoTable::Empty { last_line } => ReadError::Empty { line: last_line },
                NoTable::NoNumbers { line, found } => ReadError::NotANumber {
                    line,
                    column: "the row".to_owned(),
                    found,
                },
            })?;
        let mut findings = Findings::default();
        let header = Header::find(&mut layout, options, &mut findings);
        Ok(Self {
            preamble,
            layout,
            header,
            findings,
        })
    }

    fn columns_named_as(&self, other: &FrontFile) -> Option<Vec<usize>> {
        let names = other.objectives.iter().map(|objective| &objective.name);
        names.map(|name| self.header.named(name).ok()).collect()
    }

    /// Reads the `given` objectives, or else finds them; in the directions of `model`, if any.
    fn read(
        self,
        given: Vec<usize>,
        options: &ReadOptions,
        model: Option<&FrontFile>,
    ) -> Result<FrontFile, ReadError> {
        let Self {
            preamble,
            layout,
            header,
            mut findings,
        } = self;
        let (layout, header) = (&layout, &header);
        let mut columns =
            Columns::choose((&preamble, layout, header), given, options, &mut findings)?;
        if let Some(model) = model {
            check_dimension(columns.objectives.len(), model)?;
            for ((_, ours), theirs) in columns.objectives.iter_mut().zip(&model.objectives) {
                ours.maximised = theirs.maximised;
            }
        }
        let rows = Reader {
            layout,
            header,
            columns: &columns,
            options,
        }
        .read(&mut findings)?;
        let (sets, set_columns) = sets::gather(&rows, (header, &columns), options, &mut findings);
        let (positions, objectives): (Vec<_>, Vec<_>) = columns.objectives.into_iter().unzip();
        if columns.by_elimination
            && let Some((is_likely, message)) =
                objectives::suspect(layout, header, &positions, &rows.points)
        {
            let is_doubt = is_likely && options.dimension != Some(positions.len());
            findings.add(
                is_doubt,
                format!("{message}; choose the objectives with --columns"),
            );
        }
        let from_one = |columns: Vec<usize>| columns.iter().map(|column| column + 1).collect();
        Ok(FrontFile {
            objectives,
            sets,
            notes: findings.notes,
            doubts: findings.doubts,
            columns: from_one(positions),
            set_columns: from_one(set_columns),
            header_line: header.line,
            width: layout.width,
        })
    }
}
