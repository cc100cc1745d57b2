//! Numbers as people and programs write them.

/// What stands between groups of three digits, beside the mark that is not the decimal one.
const SPACERS: [char; 5] = [' ', '\'', '’', '\u{a0}', '\u{202f}'];

/// A way to write numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decimal {
    /// 1,234.5
    Point,
    /// 1.234,5
    Comma,
}

impl Decimal {
    pub(super) const BOTH: [Self; 2] = [Self::Point, Self::Comma];

    /// The decimal mark, and the mark that groups thousands.
    pub(super) fn marks(self) -> (char, char) {
        match self {
            Self::Point => ('.', ','),
            Self::Comma => (',', '.'),
        }
    }

    /// The value of `text`, if it is a number written this way. It may not be finite.
    pub fn parse(self, text: &str) -> Option<f64> {
        let (mark, grouping) = self.marks();
        if (self == Self::Point || !text.contains('.'))
            && let Ok(value) = text.parse()
        {
            return Some(value);
        }
        if text.ends_with(',') || text.starts_with(',') {
            return None;
        }
        // Word processors write a true minus sign, and Fortran 1.5D+00.
        let text = text.trim_end_matches('°').replace('\u{2212}', "-");
        let (whole, fraction) = text.split_at(text.find(mark).unwrap_or(text.len()));
        let is_separator = |letter| letter == grouping || SPACERS.contains(&letter);
        if whole.contains(is_separator) {
            let mut groups = whole.trim_start_matches(['-', '+']).split(is_separator);
            let first = groups.next()?;
            let leads = is_whole(first) && first.len() <= 3 && !first.starts_with('0');
            if !leads || !groups.all(|group| group.len() == 3 && is_whole(group)) {
                return None;
            }
        }
        let plain = whole.replace(is_separator, "") + &fraction.replacen(mark, ".", 1);
        plain.replace(['D', 'd'], "e").parse().ok()
    }
}

/// Whether a field is a run of digits.
pub fn is_whole(field: &str) -> bool {
    !field.is_empty() && field.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether a field is empty, or a word that programs write for a missing value.
pub fn is_missing(field: &str) -> bool {
    let words = ["", "na", "<na>", "n/a", "#n/a", "nan", "null", "none"];
    words.iter().any(|word| field.eq_ignore_ascii_case(word))
}

/// Whether a field holds a number with either decimal mark, or a word for a missing one.
pub fn is_number(field: &str) -> bool {
    let parses = |mark: Decimal| mark.parse(field).is_some();
    Decimal::BOTH.into_iter().any(parses) || (!field.is_empty() && is_missing(field))
}
