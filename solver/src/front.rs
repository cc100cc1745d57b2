//! The answer of a run.

use std::fmt::Write;

use crate::Problem;

/// One point of a front.
#[derive(Clone, Debug, PartialEq)]
pub struct Point {
    /// Where it lies.
    pub variables: Vec<f64>,
    /// Its objectives, all minimised, as [`Problem::evaluate`] gave them.
    pub objectives: Vec<f64>,
}

/// What a run found, and what that took.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solution {
    /// Feasible points, in ascending order of their objectives.
    pub front: Vec<Point>,
    /// Evaluations of the objectives or of their gradients, over all ranks.
    pub evaluations: u64,
    /// The levels, or generations, that were run.
    pub iterations: u32,
}

impl Solution {
    /// The text of `front.csv`: the variables and then the objectives, each in its natural sign,
    /// with every number exact on reading back.
    pub fn to_csv(&self, problem: &dyn Problem) -> String {
        let objectives: Vec<_> = (0..problem.objectives())
            .map(|index| problem.objective(index))
            .collect();
        let variables = (0..problem.bounds().len()).map(|index| problem.variable_name(index));
        let headings: Vec<_> = variables
            .chain(objectives.iter().map(|objective| objective.name.clone()))
            .map(heading)
            .collect();
        let mut text = headings.join(",");
        for point in &self.front {
            let natural = point
                .objectives
                .iter()
                .zip(&objectives)
                .map(|(&value, objective)| {
                    if objective.maximised {
                        0.0 - value
                    } else {
                        value
                    }
                });
            for (column, value) in point.variables.iter().copied().chain(natural).enumerate() {
                text.push(if column == 0 { '\n' } else { ',' });
                write!(text, "{value:?}").expect("a string takes any text");
            }
        }
        text + "\n"
    }
}

/// A name as a field that stays one field, and that a spreadsheet does not take for a formula.
fn heading(mut name: String) -> String {
    if name.starts_with(['=', '+', '-', '@', '\t']) {
        name.insert(0, '\'');
    }
    if name.contains([',', '"', '\n', '\r']) {
        format!("\"{}\"", name.replace('"', "\"\""))
    } else {
        name
    }
}
