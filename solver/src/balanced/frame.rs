//! The scale on which a set of rows spans 0 to 1 in every objective.

use crate::lists::{extent, per_range};

#[derive(Clone, Default)]
pub(super) struct Frame {
    least: Vec<f64>,
    /// One for an objective that is constant.
    pub(super) scale: Vec<f64>,
}

impl Frame {
    pub(super) fn of<'a>(rows: impl Iterator<Item = &'a [f64]> + Clone, objectives: usize) -> Self {
        let of_objective = |objective: usize| {
            let (least, most) = extent(rows.clone().map(|row| row[objective]));
            (least, per_range(least, most).unwrap_or(1.0))
        };
        let (least, scale) = (0..objectives).map(of_objective).unzip();
        Self { least, scale }
    }

    pub(super) fn scaled(&self, row: &[f64], objective: usize) -> f64 {
        (row[objective] - self.least[objective]) * self.scale[objective]
    }

    pub(super) fn point(&self, row: &[f64]) -> impl Iterator<Item = f64> {
        (0..self.scale.len()).map(|objective| self.scaled(row, objective))
    }

    /// By how much `a` is better than `b` in the objective in which that is least.
    pub(super) fn lead(&self, a: &[f64], b: &[f64]) -> f64 {
        let leads = self.scale.iter().zip(a.iter().zip(b));
        let leads = leads.map(|(scale, (a, b))| (b - a) * scale);
        leads.fold(
            f64::INFINITY,
            |least, it| if it < least { it } else { least },
        )
    }

    /// Of `rows`, the nearest to `row` in the objectives.
    pub(super) fn nearest<'a>(
        &self,
        row: &[f64],
        rows: impl Iterator<Item = &'a [f64]>,
    ) -> Option<&'a [f64]> {
        let squared = |other: &[f64]| {
            let steps = self.scale.iter().zip(row.iter().zip(other));
            steps
                .map(|(scale, (a, b))| ((a - b) * scale) * ((a - b) * scale))
                .sum::<f64>()
                .abs()
        };
        let by_distance = rows.map(|other| (squared(other), other));
        Some(by_distance.min_by(|a, b| a.0.total_cmp(&b.0))?.1)
    }
}
