//! Settles a table's decimal mark from its numbers. `1,234` and `1.234` have two readings each.

use super::names::excerpt;
use super::number::Decimal;

/// A field and its line.
#[derive(Clone, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub struct Sighting {
    pub line: usize,
    pub text: String,
}

/// Why no decimal mark can be chosen.
#[derive(Clone, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Unsettled {
    /// The numbers speak for both.
    Mixed { point: Sighting, comma: Sighting },
    /// They speak for neither, and this one has two readings.
    Ambiguous(Sighting),
}

/// What the writer of a file is likely to do, for when its numbers do not tell.
#[derive(Clone, Copy, Debug)]
pub struct Habits {
    /// Spreadsheets that separate with semicolons have a decimal comma.
    pub decimal_comma: bool,
    /// People group thousands, and optimisers do not.
    pub groups_thousands: bool,
}

/// The evidence for each mark: first the point's, then the comma's.
#[derive(Debug, Default)]
pub struct Marks {
    /// The first number that has a reading with this decimal mark alone.
    proof: [Option<Sighting>; 2],
    /// The first number that holds this mark and has two readings.
    doubtful: [Option<Sighting>; 2],
    /// Whether a number holds a decimal comma and a point, or the reverse.
    grouped: bool,
    /// Which of `doubtful` came first.
    first_doubt: usize,
    /// Whether the proof is that the other reading is out of range.
    by_range: bool,
}

impl Marks {
    /// Takes a field into account. A reading that `is_possible` refuses does not count.
    pub fn see(&mut self, line: usize, text: &str, is_possible: impl Fn(f64) -> bool) {
        let held = ['.', ','].map(|mark| text.contains(mark));
        let own = usize::from(held[1]);
        // A mark that only a range has proved may yet be doubted in another column.
        let is_known =
            self.proof[own].is_some() && (!self.by_range || self.doubtful[own].is_some());
        if held == [false; 2] || (held != [true; 2] && is_known) {
            return;
        }
        let sighting = || Sighting {
            line,
            text: excerpt(text),
        };
        let readings = Decimal::BOTH.map(|mark| mark.parse(text));
        let possible = readings.map(|value| value.is_some_and(&is_possible));
        let proved = match (readings, possible) {
            ([None, None], _) => return,
            ([Some(_), None], _) => 0,
            ([None, Some(_)], _) => 1,
            (_, [true, false] | [false, true]) => {
                self.by_range |= self.proof == [None, None];
                usize::from(possible[1])
            }
            _ => {
                if self.doubtful == [None, None] {
                    self.first_doubt = own;
                }
                self.doubtful[own].get_or_insert_with(sighting);
                return;
            }
        };
        self.grouped |= held[1 - proved];
        self.proof[proved].get_or_insert_with(sighting);
    }

    /// The mark, and a note for the user if a number that has two readings depends on it.
    pub fn settle(self, habits: Habits) -> Result<(Decimal, Option<String>), Unsettled> {
        let usual = usize::from(habits.decimal_comma);
        let chosen = match (&self.proof, &self.doubtful) {
            ([Some(point), Some(comma)], _) => return Err(mixed([point, comma])),
            ([Some(_), None], _) | ([None, None], [None, None]) => 0,
            ([None, Some(_)], _) => 1,
            (_, [Some(_), None]) if !habits.groups_thousands => 0,
            _ if self.first_doubt == usual => usual,
            (_, doubtful) => {
                let first = doubtful[self.first_doubt].clone();
                return Err(Unsettled::Ambiguous(first.expect("there is a doubt")));
            }
        };
        let (proof, plain) = (self.proof[chosen].as_ref(), self.doubtful[chosen].as_ref());
        let as_thousands = self.doubtful[1 - chosen].as_ref();
        if let (Some(grouped), Some(decimal)) = (as_thousands, proof.or(plain))
            && !(habits.groups_thousands || self.grouped)
        {
            let mut both = [decimal, grouped];
            both.rotate_left(chosen);
            return Err(mixed(both));
        }

        // A decimal point in a file of commas is no guess worth telling.
        let is_expected = chosen == 0 && usual == 0;
        let guessed = match proof {
            Some(proof) => self.by_range.then(|| plain.unwrap_or(proof)),
            None => plain,
        };
        let mark = Decimal::BOTH[chosen];
        let note = as_thousands.or(guessed.filter(|_| !is_expected)).map(|it| {
            let (line, text) = (it.line, &it.text);
            let value = mark.parse(text).unwrap_or(f64::NAN);
            let why = match proof {
                Some(proof) if self.by_range => {
                    format!("{:?} would otherwise be out of range", proof.text)
                }
                Some(proof) => format!("line {} has {:?}", proof.line, proof.text),
                None => "that is usual in such a file".to_owned(),
            };
            format!(
                "line {line}: {text:?} was read as {value}, since {why}; --decimal sets the mark"
            )
        });
        Ok((mark, note))
    }
}

fn mixed([point, comma]: [&Sighting; 2]) -> Unsettled {
    Unsettled::Mixed {
        point: point.clone(),
        comma: comma.clone(),
    }
}
