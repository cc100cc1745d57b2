//! Numbers and lists as they stand in sentences.

use crate::charts::number::significant;

/// `1 run`, `2 runs`.
pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// An efficiency or a factor: two decimals, or two digits if it is small.
pub(super) fn ratio(value: f64) -> String {
    if value.abs() >= 0.095 {
        format!("{value:.2}")
    } else {
        significant(value, 2)
    }
}
