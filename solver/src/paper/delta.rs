//! External lists in messages, without the individuals that the receiver already has.

use crate::comm::{number, word};
use crate::lists::{Rows, order};

/// A list, told as its difference from the auxiliary list that every rank holds: a bit for each
/// member of that list, and then the rows that are not in it.
#[derive(Default)]
pub(super) struct Delta {
    pub(super) message: Vec<f64>,
    /// The union of the bits of the messages read since [`clear`](Self::clear).
    known: Vec<u64>,
}

impl Delta {
    pub(super) fn clear(&mut self, auxiliary: &Rows) {
        self.known.clear();
        self.known.resize(auxiliary.len().div_ceil(64), 0);
    }

    /// Notes which of the sorted `rows` are members of `auxiliary`, and appends the rest to `new`.
    pub(super) fn split<'a>(
        &mut self,
        rows: impl Iterator<Item = &'a [f64]>,
        auxiliary: &Rows,
        new: &mut Rows,
    ) {
        let mut members = auxiliary.iter().enumerate().peekable();
        for row in rows {
            while members
                .next_if(|(_, member)| member[0] < row[0] || order(member, row).is_lt())
                .is_some()
            {}
            match members.peek() {
                Some(&(index, member)) if member == row => {
                    self.known[index / 64] |= 1 << (index % 64)
                }
                _ => new.push(row),
            }
        }
    }

    /// The members of `auxiliary` that have been noted or read.
    pub(super) fn known<'a>(&self, auxiliary: &'a Rows) -> impl Iterator<Item = &'a [f64]> {
        auxiliary
            .iter()
            .enumerate()
            .filter(|(index, _)| self.known[index / 64] >> (index % 64) & 1 == 1)
            .map(|(_, row)| row)
    }

    pub(super) fn write<'a>(&mut self, new: impl Iterator<Item = &'a [f64]>) -> &[f64] {
        self.message.clear();
        self.message.extend(self.known.iter().copied().map(word));
        new.for_each(|row| self.message.extend_from_slice(row));
        &self.message
    }

    /// Adds the members that `message` names to those known, and sets `new` to its other rows.
    pub(super) fn read(&mut self, new: &mut Rows) {
        let (bits, rows) = self.message.split_at(self.known.len());
        self.known
            .iter_mut()
            .zip(bits)
            .for_each(|(known, &bits)| *known |= number(bits));
        new.clear();
        new.words.extend_from_slice(rows);
    }
}
