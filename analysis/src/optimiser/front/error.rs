//! Why a front file was refused.

/// A fault in a front file, or in the options that it was read with. Lines count from 1.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says what its fields hold")]
pub enum ReadError {
    #[error("line {line}: the file ends without a point; it needs a row of numbers for each")]
    Empty { line: usize },
    #[error(
        "line {line}: found {found} column(s), but line {model_line} has {expected}; \
         give every row the same columns, start a title or remark with #, or choose columns that \
         all rows have with --columns"
    )]
    Ragged {
        line: usize,
        found: usize,
        expected: usize,
        model_line: usize,
    },
    #[error(
        "line {line}: {column} holds {found:?}, which is not a number; mend the value, \
         start a title or remark with #, or choose the objectives with --columns"
    )]
    NotANumber {
        line: usize,
        column: String,
        found: String,
    },
    #[error(
        "line {line}: {column} holds {found:?}, but an objective must be a finite number; \
         mend the row, or leave such rows out with --skip-failed"
    )]
    NotFinite {
        line: usize,
        column: String,
        found: String,
    },
    #[error(
        "line {line}: {found:?} is no number with this decimal mark, or its thousands are not \
         grouped in threes; check --decimal, or save the file with plain numbers"
    )]
    Grouped { line: usize, found: String },
    #[error(
        "line {comma_line} has a comma inside a number and line {point_line} has a point, so one \
         of them may separate thousands; save the file with one decimal mark, or name it with \
         --decimal point or --decimal comma"
    )]
    MixedMarks {
        comma_line: usize,
        point_line: usize,
    },
    #[error(
        "line {line}: the comma in {found:?} may mark decimals or thousands; \
         pass --decimal-comma or --decimal point"
    )]
    AmbiguousComma { line: usize, found: String },
    #[error("there is no column {wanted:?}; give {available}")]
    UnknownColumn { wanted: String, available: String },
    #[error("several columns are named {name:?}; choose by position, with --columns")]
    RepeatedName { name: String },
    #[error("{column} is chosen twice; name it once, as an objective or as a set column")]
    ChosenTwice { column: String },
    #[error("{column} is to be maximised, but is not an objective; add it to --columns")]
    NotAnObjective { column: String },
    #[error("no column is left for the objectives; choose them with --columns")]
    NoObjectives,
    #[error("it has {found} objective(s), but the front has {expected}; give both the same")]
    OtherDimension { found: usize, expected: usize },
}
