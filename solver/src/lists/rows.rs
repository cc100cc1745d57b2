//! Individuals as rows of numbers, side by side in memory and ready to send.

use std::cmp::Ordering;
use std::ops::Range;

/// The layout of a row: the objectives, the variables, and the radius.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Shape {
    pub(crate) objectives: usize,
    pub(crate) variables: usize,
}

impl Shape {
    pub(crate) fn width(self) -> usize {
        self.objectives + self.variables + 1
    }

    pub(crate) fn variable_columns(self) -> Range<usize> {
        self.objectives..self.radius_column()
    }

    pub(crate) fn radius_column(self) -> usize {
        self.objectives + self.variables
    }

    /// Of a row that was just placed in a batch, and so has its violation in place of a radius.
    pub(crate) fn is_feasible(self, row: &[f64]) -> bool {
        row[self.radius_column()] <= 0.0
    }

    /// Whether `a` is no worse than `b` in any objective.
    pub(crate) fn covers(self, a: &[f64], b: &[f64]) -> bool {
        if self.objectives == 2 {
            return (a[0] <= b[0]) & (a[1] <= b[1]);
        }
        a[..self.objectives]
            .iter()
            .zip(b)
            .fold(true, |all, (a, b)| all & (a <= b))
    }

    pub(crate) fn dominates(self, a: &[f64], b: &[f64]) -> bool {
        self.covers(a, b) & !self.covers(b, a)
    }
}

/// The order of every list: by the first objective, and on a tie by the rest of the row. No result
/// can then depend on the order in which rows arrived, and a dominator precedes what it dominates.
pub(crate) fn order(a: &[f64], b: &[f64]) -> Ordering {
    a.iter()
        .zip(b)
        .map(|(a, b)| a.total_cmp(b))
        .find(|order| order.is_ne())
        .unwrap_or(Ordering::Equal)
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Rows {
    width: usize,
    /// The rows' numbers, one row after another.
    pub(crate) words: Vec<f64>,
}

impl Rows {
    pub(crate) fn new(shape: Shape) -> Self {
        Self {
            width: shape.width(),
            words: Vec::new(),
        }
    }

    pub(crate) fn width(&self) -> usize {
        self.width
    }

    pub(crate) fn len(&self) -> usize {
        self.words.len() / self.width
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.words.is_empty()
    }

    pub(crate) fn clear(&mut self) {
        self.words.clear();
    }

    pub(crate) fn push(&mut self, row: &[f64]) {
        self.words.extend_from_slice(row);
    }

    /// Appends a copy of `row`, and returns it to be changed.
    pub(crate) fn push_mut(&mut self, row: &[f64]) -> &mut [f64] {
        let start = self.words.len();
        self.push(row);
        &mut self.words[start..]
    }

    pub(crate) fn extend<'a>(&mut self, rows: impl IntoIterator<Item = &'a [f64]>) {
        rows.into_iter().for_each(|row| self.push(row));
    }

    pub(crate) fn assign<'a>(&mut self, rows: impl IntoIterator<Item = &'a [f64]>) {
        self.clear();
        self.extend(rows);
    }

    pub(crate) fn row(&self, index: usize) -> &[f64] {
        &self.words[index * self.width..][..self.width]
    }

    pub(crate) fn row_mut(&mut self, index: usize) -> &mut [f64] {
        &mut self.words[index * self.width..][..self.width]
    }

    pub(crate) fn iter(&self) -> std::slice::ChunksExact<'_, f64> {
        self.words.chunks_exact(self.width)
    }

    pub(crate) fn iter_mut(&mut self) -> std::slice::ChunksExactMut<'_, f64> {
        self.words.chunks_exact_mut(self.width)
    }

    /// Keeps, in order, the rows for whose index and numbers `keep` holds.
    pub(crate) fn retain(&mut self, mut keep: impl FnMut(usize, &[f64]) -> bool) {
        let mut end = 0;
        for index in 0..self.len() {
            if keep(index, self.row(index)) {
                let start = index * self.width;
                if start != end {
                    self.words.copy_within(start..start + self.width, end);
                }
                end += self.width;
            }
        }
        self.words.truncate(end);
    }

    /// The index of the first row for which `before` fails, given that it holds for a prefix.
    pub(crate) fn partition_point(&self, before: impl Fn(&[f64]) -> bool) -> usize {
        let (mut base, mut size) = (0, self.len());
        if size == 0 {
            return 0;
        }
        while size > 1 {
            let half = size / 2;
            base =
                std::hint::select_unpredictable(before(self.row(base + half)), base + half, base);
            size -= half;
        }
        base + usize::from(before(self.row(base)))
    }
}
