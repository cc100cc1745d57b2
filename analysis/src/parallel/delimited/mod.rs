//! The one reader of users' tables: front files, and spreadsheets saved as text.
//!
//! [`Layout`] finds the separator and the header, [`Lines`] splits the text into fields, and
//! [`Marks`] settles the decimal mark. What the columns mean is left to the caller. The module is
//! public for the `femoea` command alone.

mod format;
mod layout;
mod lines;
mod marks;
mod names;
mod number;

pub use format::other_format;
pub use layout::{Layout, NoTable, Row};
pub use lines::{Kind, Line, Lines, Separator, filled, unescaped};
pub use marks::{Habits, Marks, Sighting, Unsettled};
pub use names::{excerpt, same, words};
pub use number::{Decimal, is_missing, is_number, is_whole};
