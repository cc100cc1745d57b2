//! The improving methods, behind one call.

use super::Search;
use super::gradient::Descent;
use super::sass::Sass;
use crate::Improve;
use crate::lists::Shape;
use crate::random::Random;

/// How far one call of an improving method may go.
#[derive(Clone, Copy)]
pub(crate) struct Effort {
    /// The longest step.
    pub(crate) radius: f64,
    /// The most evaluations, of objectives and of gradients together.
    pub(crate) evaluations: usize,
    /// The one objective to lower, whatever becomes of the others; usually none.
    pub(crate) only: Option<usize>,
}

impl Effort {
    pub(crate) fn new(radius: f64, evaluations: usize) -> Self {
        Self {
            radius,
            evaluations,
            only: None,
        }
    }

    /// Settles a feasible trial point against the row that tried it, and says whether the row moved.
    pub(super) fn try_move(
        self,
        shape: Shape,
        row: &mut [f64],
        trial: &[f64],
        offer: &mut impl FnMut(&[f64]),
    ) -> bool {
        if shape.covers(row, trial) {
            return false;
        }
        let better = match self.only {
            Some(objective) => trial[objective] < row[objective],
            None => shape.covers(trial, row),
        };
        if better {
            row.copy_from_slice(trial);
        } else {
            offer(trial);
        }
        better
    }
}

/// An improving method, with its working memory.
pub(crate) enum Improver {
    Gradient(Descent),
    /// With its trial row.
    Sass(Sass, Vec<f64>),
}

impl Improver {
    pub(crate) fn new(method: Improve, shape: Shape) -> Self {
        match method {
            Improve::Gradient => Self::Gradient(Descent::new(shape)),
            Improve::Sass => Self::Sass(Sass::new(shape), vec![0.0; shape.width()]),
        }
    }

    /// Moves `row` to points that dominate it. Points that neither dominate it nor are dominated,
    /// the paper's indeterminate solutions, go to `offer`.
    pub(crate) fn improve(
        &mut self,
        search: &mut Search,
        row: &mut [f64],
        effort: Effort,
        random: &mut Random,
        mut offer: impl FnMut(&[f64]),
    ) {
        match self {
            Self::Gradient(descent) => descent.improve(search, row, effort, offer),
            Self::Sass(sass, trial) => {
                let stop = search.stop_after(effort);
                sass.start(effort, random);
                while search.evaluations < stop {
                    sass.propose(search, row, trial, random);
                    let moved = search.place(trial)
                        && effort.try_move(search.shape, row, trial, &mut offer);
                    sass.learn(moved, random);
                }
            }
        }
    }
}
