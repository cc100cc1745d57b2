//! Finds the non-dominated rows in one pass over a sorted list.

use crate::lists::Shape;

/// Remembers enough of the rows seen so far to tell whether one of them covers the next. The
/// first objective needs no test, because the rows come in its order.
pub(super) struct Sweep {
    objectives: usize,
    /// With two objectives: the least second objective.
    least: f64,
    /// With three: the staircase of the second and third, ascending in the second.
    staircase: Vec<[f64; 2]>,
    /// With more: all but the first objective of each row admitted.
    admitted: Vec<f64>,
}

impl Sweep {
    pub(super) fn new(shape: Shape) -> Self {
        Self {
            objectives: shape.objectives,
            least: f64::INFINITY,
            staircase: Vec::new(),
            admitted: Vec::new(),
        }
    }

    pub(super) fn restart(&mut self) {
        self.least = f64::INFINITY;
        self.staircase.clear();
        self.admitted.clear();
    }

    /// Whether no earlier row is at least as good as this one in every objective.
    #[inline]
    pub(super) fn admits(&mut self, row: &[f64]) -> bool {
        match self.objectives {
            2 => {
                let admitted = row[1] < self.least;
                self.least = if admitted { row[1] } else { self.least };
                admitted
            }
            3 => self.admits_on_staircase([row[1], row[2]]),
            _ => self.admits_among_all(&row[1..self.objectives]),
        }
    }

    fn admits_on_staircase(&mut self, point: [f64; 2]) -> bool {
        let after = self.staircase.partition_point(|step| step[0] <= point[0]);
        if after > 0 && self.staircase[after - 1][1] <= point[1] {
            return false;
        }
        let start = self.staircase.partition_point(|step| step[0] < point[0]);
        let end = self.staircase.partition_point(|step| step[1] >= point[1]);
        self.staircase.splice(start..end.max(start), [point]);
        true
    }

    fn admits_among_all(&mut self, rest: &[f64]) -> bool {
        let covers = |earlier: &[f64]| earlier.iter().zip(rest).all(|(a, b)| a <= b);
        let admitted = !self.admitted.rchunks_exact(rest.len()).any(covers);
        if admitted {
            self.admitted.extend_from_slice(rest);
        }
        admitted
    }
}
