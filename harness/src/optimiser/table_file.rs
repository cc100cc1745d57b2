//! A user's table on the command line: its text, and the option for its decimal mark.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Result, bail};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use femoea_analysis::parallel::delimited::{Decimal, other_format};
use femoea_solver::text::{self, TextError};

/// Reads a front file or a spreadsheet export. A file of another format is refused by its name.
pub(crate) fn read(path: &Path) -> Result<String> {
    let text = text::read(path);
    let format = match &text {
        Ok(text) => other_format(text.as_bytes()),
        // A pipe cannot be read again.
        Err(TextError::NotText { .. } | TextError::TooLarge { .. }) if path.is_file() => {
            let mut start = Vec::new();
            File::open(path)?.take(16).read_to_end(&mut start)?;
            other_format(&start)
        }
        Err(_) => None,
    };
    if let Some(format) = format {
        bail!(
            "{}: this is {format}, which femoea does not read; export its table as CSV, with a \
             row for each point and its coordinates in columns",
            path.display()
        );
    }
    Ok(text?)
}

/// Parses the value of `--decimal`.
pub(crate) fn decimal_mark() -> impl TypedValueParser<Value = Decimal> {
    let values = [("point", "1,234.5"), ("comma", "1.234,5")];
    let values = values.map(|(name, example)| PossibleValue::new(name).help(example));
    PossibleValuesParser::new(values).map(|name| match name.as_str() {
        "comma" => Decimal::Comma,
        _ => Decimal::Point,
    })
}
