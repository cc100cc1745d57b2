//! What a solver needs to know about a problem.

use crate::command::CommandProblem;

/// The closed range of one variable.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    /// The smallest value allowed.
    pub lower: f64,
    /// The largest value allowed.
    pub upper: f64,
}

impl Bounds {
    /// The range from `lower` to `upper`, both included.
    pub const fn new(lower: f64, upper: f64) -> Self {
        Self { lower, upper }
    }

    pub(crate) fn width(self) -> f64 {
        self.upper - self.lower
    }

    pub(crate) fn clamp(self, value: f64) -> f64 {
        value.max(self.lower).min(self.upper)
    }
}

/// How `front.csv` shows one objective.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
pub struct Objective {
    /// The column's heading.
    pub name: String,
    /// Whether [`Problem::evaluate`] returns the negative of a quantity that is to be maximised.
    /// Files then show the quantity in its natural sign.
    pub maximised: bool,
}

/// A continuous multi-objective problem, in which every objective is minimised.
///
/// Only [`bounds`](Self::bounds), [`objectives`](Self::objectives) and
/// [`evaluate`](Self::evaluate) are required. Every method must be a pure function of its
/// arguments: that is what makes a seed give the same front on every transport.
pub trait Problem: Sync {
    /// The range of each variable. Its length is the number of variables.
    fn bounds(&self) -> &[Bounds];

    /// The number of objectives, two or more.
    fn objectives(&self) -> usize;

    /// Writes the objectives at `point`, which lies within the bounds, and returns by how much the
    /// point violates the constraints in total: zero when it is feasible.
    ///
    /// A point with an objective that is not finite counts as infeasible.
    fn evaluate(&self, point: &[f64], objectives: &mut [f64]) -> f64;

    /// [`evaluate`](Self::evaluate) for many points, which lie one after another in `points`, as do
    /// their `objectives`. Override it where that is faster, and give the very same numbers.
    fn evaluate_batch(&self, points: &[f64], objectives: &mut [f64], violations: &mut [f64]) {
        let points = points.chunks_exact(self.bounds().len());
        let objectives = objectives.chunks_exact_mut(self.objectives());
        for ((point, objectives), violation) in points.zip(objectives).zip(violations) {
            *violation = self.evaluate(point, objectives);
        }
    }

    /// Writes the gradient of each objective in turn, `objectives × variables` numbers, and
    /// returns `true`. A problem without gradients returns `false`, as the default does.
    fn gradients(&self, point: &[f64], gradients: &mut [f64]) -> bool {
        let _ = (point, gradients);
        false
    }

    /// Moves an infeasible `point` to a feasible one nearby, within the bounds, and says whether
    /// it moved it. Efficient points often lie on a constraint, which rejection alone approaches
    /// slowly.
    fn repair(&self, point: &mut [f64]) -> bool {
        let _ = point;
        false
    }

    /// Appends, for each constraint that is active at `point`, a vector that points into the
    /// feasible side. Gradient steps slide along these constraints, and count on
    /// [`repair`](Self::repair) to stay on them. Bounds need not be listed.
    fn active_normals(&self, point: &[f64], normals: &mut Vec<f64>) {
        let _ = (point, normals);
    }

    /// The heading of a variable's column in `front.csv`, counting `index` from zero.
    fn variable_name(&self, index: usize) -> String {
        format!("x{}", index + 1)
    }

    /// The heading and sign of an objective's column in `front.csv`, counting `index` from zero.
    fn objective(&self, index: usize) -> Objective {
        Objective {
            name: format!("f{}", index + 1),
            maximised: false,
        }
    }

    /// Itself, if another program evaluates it.
    #[doc(hidden)]
    fn as_command(&self) -> Option<&CommandProblem> {
        None
    }
}
