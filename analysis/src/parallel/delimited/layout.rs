//! Finds a table's separator, header and first row of data from its first lines.

use std::cmp::Reverse;

use super::lines::{Kind, Lines, Separator, filled};
use super::names::excerpt;
use super::number::is_number;

/// Enough rows for the data to outnumber any title block.
const SAMPLE_ROWS: usize = 60;

/// How a table is laid out.
pub struct Layout<'a> {
    text: &'a str,
    /// What stands between its fields.
    pub separator: Separator,
    /// The row that names the columns.
    pub header: Option<Row<'a>>,
    /// The number of columns.
    pub width: usize,
    /// The line that `width` was taken from.
    pub model_line: usize,
    /// The last line before the data, or zero.
    pub preamble: usize,
    /// The first line that was passed over as a title.
    pub title_line: Option<usize>,
    /// The remark just above the first row, without its sign. NumPy writes its header so.
    pub caption: Option<Row<'a>>,
    /// The first rows of data.
    pub sample: Vec<Row<'a>>,
}

/// Why a text holds no table of numbers.
#[derive(Debug)]
#[allow(missing_docs)]
pub enum NoTable {
    /// It has no row, or a header alone.
    Empty { last_line: usize },
    /// Its rows hold no number. This one is the second.
    NoNumbers { line: usize, found: String },
}

/// One of a table's first rows.
#[derive(Clone, Debug)]
pub struct Row<'a> {
    /// Its line, from 1.
    pub line: usize,
    /// Its fields, up to the last that holds something.
    pub fields: Vec<&'a str>,
    /// With the empty fields at its end.
    padded_width: usize,
    /// Which fields are numbers.
    shape: Vec<bool>,
    is_remark: bool,
}

impl Row<'_> {
    /// How many of its fields are numbers.
    pub fn numbers(&self) -> usize {
        self.shape.iter().filter(|&&numeric| numeric).count()
    }

    fn words(&self) -> usize {
        self.shape.len() - self.numbers()
    }

    fn could_head(&self, data: &Row) -> bool {
        (data.fields.len()..=data.padded_width).contains(&self.fields.len())
    }
}

impl<'a> Layout<'a> {
    /// Tries each of `separators`. The header is the row with the most fields that `is_heading`
    /// knows, if one has two; otherwise a row of words above the numbers.
    pub fn of(
        text: &'a str,
        separators: &[Separator],
        is_heading: impl Fn(&str) -> bool,
    ) -> Result<Self, NoTable> {
        let samples = separators.iter().map(|&separator| {
            let rows = sample(text, separator);
            (separator, known_header(&rows, separator, &is_heading), rows)
        });
        let (separator, known, all) = samples
            .min_by_key(|(_, known, rows)| Reverse((known.map(|it| it.0), tidiness(rows))))
            .expect("there are separators");
        let caption = all.iter().take_while(|row| row.is_remark).last().cloned();
        let known = known.map(|(_, at)| all[at].clone());
        let mut layout = Self {
            text,
            separator,
            header: None,
            width: 0,
            model_line: 0,
            preamble: 0,
            title_line: None,
            caption,
            sample: all.into_iter().filter(|row| !row.is_remark).collect(),
        };
        match known {
            Some(header) => layout.head_with(header),
            None => layout.find_header()?,
        }
        Ok(layout)
    }

    /// Makes `row` the header, and what stands above it no data.
    pub fn head_with(&mut self, row: Row<'a>) {
        (self.width, self.model_line) = (row.fields.len(), row.line);
        self.skip_to(row.line);
        self.header = Some(row);
    }

    /// Makes the lines up to `line` no data.
    pub fn skip_to(&mut self, line: usize) {
        self.preamble = line;
        self.sample.retain(|row| row.line > line);
    }

    /// The lines below the header.
    pub fn lines(&self) -> Lines<'a> {
        let (mut lines, mut fields) = (Lines::new(self.text, self.separator), Vec::new());
        while lines.read() < self.preamble && lines.next_into(&mut fields).is_some() {}
        lines
    }

    /// What the sample holds in a column, where it has that column.
    pub fn values(&self, column: usize) -> impl Iterator<Item = &'a str> + Clone {
        (self.sample.iter()).filter_map(move |row| row.fields.get(column).copied())
    }

    fn find_header(&mut self) -> Result<(), NoTable> {
        let rows = &self.sample;
        let like = |row: &Row| rows.iter().filter(|other| other.shape == row.shape).count();
        let typical = (0..rows.len())
            .filter(|&at| rows[at].numbers() > 0)
            .min_by_key(|&at| (Reverse(like(&rows[at])), rows[at].words()))
            .ok_or_else(|| self.without_numbers())?;
        // A row of nothing but numbers is data even if it is ragged, so no header follows it.
        let above = rows[..typical].iter().take_while(|row| row.words() > 0);
        let (above, model) = (&rows[..above.count()], &rows[typical]);
        (self.width, self.model_line) = (model.fields.len(), model.line);

        let Some(mut last) = above.iter().rposition(|row| row.numbers() == 0) else {
            return Ok(());
        };
        // Of two adjacent rows that could both be the header, the second may be spoilt data:
        // reading it as data reports it, where passing over the first would hide it.
        while last > 0
            && above[last - 1].line + 1 == above[last].line
            && above[last - 1].numbers() == 0
            && above[last - 1].could_head(model)
        {
            last -= 1;
        }
        let row = above[last].clone();
        let is_title = !row.could_head(model)
            && (row.fields.len() == 1
                || self.separator == Separator::Blanks
                    && row.fields.len().abs_diff(self.width) > 1);
        self.title_line = (is_title || last > 0).then_some(above[0].line);
        if is_title {
            self.skip_to(row.line);
        } else {
            self.head_with(row);
        }
        Ok(())
    }

    fn without_numbers(&self) -> NoTable {
        match self.sample.get(1) {
            Some(row) => NoTable::NoNumbers {
                line: row.line,
                found: excerpt(&row.fields.join(" ")),
            },
            None => NoTable::Empty {
                last_line: self.text.lines().count().max(1),
            },
        }
    }
}

/// The first rows that hold anything, each with the remark just above it.
fn sample(text: &str, separator: Separator) -> Vec<Row<'_>> {
    let (mut lines, mut padded) = (Lines::new(text, separator), Vec::new());
    let mut rows: Vec<Row> = Vec::new();
    let mut wanted = SAMPLE_ROWS;
    while wanted > 0
        && let Some(line) = lines.next_into(&mut padded)
    {
        let is_remark = line.kind == Kind::Remark;
        if is_remark {
            padded[0] = padded[0].trim_start_matches(['#', '%', '/', ' ']);
            if padded[0].is_empty() && separator == Separator::Blanks {
                padded.remove(0);
            }
        }
        let fields = filled(&padded).to_vec();
        if fields.is_empty() {
            continue;
        }
        if is_remark {
            rows.pop_if(|row| row.is_remark);
        } else {
            wanted -= 1;
        }
        rows.push(Row {
            line: line.number,
            shape: fields.iter().map(|field| is_number(field)).collect(),
            fields,
            padded_width: padded.len(),
            is_remark,
        });
    }
    rows
}

/// How well a separator explains the rows: many numbers in rows of one width, and few words.
fn tidiness(rows: &[Row]) -> (usize, Reverse<usize>) {
    let data = || (rows.iter()).filter(|row| !row.is_remark && row.numbers() > 0);
    let numbers_like = |row: &Row| {
        let alike = data().filter(|other| other.padded_width == row.padded_width);
        alike.map(Row::numbers).sum()
    };
    let numbers = data().map(numbers_like).max().unwrap_or(0);
    (numbers, Reverse(data().map(Row::words).sum()))
}

/// The best of the rows with two known headings: how good it is, and its index.
fn known_header(
    rows: &[Row],
    separator: Separator,
    is_heading: impl Fn(&str) -> bool,
) -> Option<(([bool; 3], usize), usize)> {
    let candidates = rows.iter().enumerate().filter_map(|(at, row)| {
        let known = row.fields.iter().filter(|field| is_heading(field)).count();
        let next = rows[at + 1..].iter().find(|row| !row.is_remark);
        let heads_data = next.is_some_and(|next| next.numbers() > 1 && row.could_head(next));
        // Any title splits into words at its blanks.
        let is_candidate = known > 1 && (heads_data || separator != Separator::Blanks);
        let is_words = row.fields.len() > 2 && row.numbers() == 0;
        is_candidate.then_some((([heads_data, is_words, !row.is_remark], known), at))
    });
    candidates.min_by_key(|(merit, _)| Reverse(*merit))
}
