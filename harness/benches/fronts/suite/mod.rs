//! Test problems from the literature, without gradients.
//!
//! The optima of ZDT and DTLZ lie on a bound or in the centre, where some operators land for free.
//! Here each of their distance variables has its optimum somewhere else.

mod constrained;
mod uf;
mod wfg;
mod zdt_dtlz;

use femoea_solver::{Bounds, Problem};

/// Writes the objectives, and returns the violation.
type Function = Box<dyn Fn(&[f64], &mut [f64]) -> f64 + Sync>;

pub(crate) struct TestProblem {
    /// As pymoo spells it, if pymoo has it.
    pub(crate) name: String,
    bounds: Vec<Bounds>,
    /// The least and the largest value of each objective on the true front.
    extent: Vec<[f64; 2]>,
    /// The first variable whose optimum is moved, and where that was.
    moved: Option<(usize, Optimum)>,
    function: Function,
}

#[derive(Clone, Copy)]
enum Optimum {
    LowerBound,
    Centre,
}

/// The problems on which the search was designed.
pub(crate) fn development() -> Vec<TestProblem> {
    let mut problems = Vec::from([1, 3, 4].map(zdt_dtlz::zdt));
    problems.extend([1, 2, 7].map(|number| zdt_dtlz::dtlz(number, 3)));
    problems.extend([
        wfg::wfg(1, 2),
        wfg::wfg(4, 3),
        wfg::wfg(6, 3),
        wfg::wfg(8, 2),
        wfg::wfg(9, 2),
    ]);
    problems.extend([1, 4, 8].map(uf::uf));
    problems.extend([constrained::osy(), constrained::welded_beam()]);
    problems
}

/// The problems that had no part in its design.
pub(crate) fn held_out() -> Vec<TestProblem> {
    let mut problems = Vec::from([2, 6].map(zdt_dtlz::zdt));
    problems.extend([3, 4, 5, 6].map(|number| zdt_dtlz::dtlz(number, 3)));
    problems.extend([
        wfg::wfg(2, 2),
        wfg::wfg(3, 2),
        wfg::wfg(5, 3),
        wfg::wfg(7, 2),
    ]);
    problems.extend([2, 3, 7, 9].map(uf::uf));
    problems.extend([constrained::tnk(), constrained::truss()]);
    problems
}

/// Problems that exist for any number of objectives.
pub(crate) fn with_two_and_three_objectives() -> [[TestProblem; 2]; 2] {
    [2, 4].map(|number| {
        [2, 3].map(|objectives| match number {
            2 => zdt_dtlz::dtlz(number, objectives),
            _ => wfg::wfg(number, objectives),
        })
    })
}

impl TestProblem {
    /// The point of the published problem that `point` stands for.
    pub(crate) fn original(&self, point: &[f64]) -> Vec<f64> {
        let mut point = point.to_vec();
        let Some((first, optimum)) = self.moved else {
            return point;
        };
        for (index, (value, bounds)) in point.iter_mut().zip(&self.bounds).enumerate().skip(first) {
            let width = bounds.upper - bounds.lower;
            let target = 0.15 + 0.7 * (index as f64 * 0.618_033_988_75).fract();
            let offset = (*value - bounds.lower) / width - target;
            let share = offset / if offset < 0.0 { target } else { 1.0 - target };
            let unit = match optimum {
                Optimum::LowerBound => share.abs(),
                Optimum::Centre => 0.5 + share / 2.0,
            };
            *value = bounds.lower + width * unit.clamp(0.0, 1.0);
        }
        point
    }

    /// Objectives on the scale on which the true front spans 0 to 1.
    pub(crate) fn normalised(&self, objectives: &[f64]) -> Vec<f64> {
        let scale = |(value, [least, most]): (&f64, &[f64; 2])| (value - least) / (most - least);
        objectives.iter().zip(&self.extent).map(scale).collect()
    }
}

impl Problem for TestProblem {
    fn bounds(&self) -> &[Bounds] {
        &self.bounds
    }

    fn objectives(&self) -> usize {
        self.extent.len()
    }

    fn evaluate(&self, point: &[f64], objectives: &mut [f64]) -> f64 {
        (self.function)(&self.original(point), objectives)
    }
}

/// The objectives of a front that is a product: `along` of the first positions, times `across` of
/// the next one.
fn product_front(
    positions: &[f64],
    along: impl Fn(f64) -> f64,
    across: impl Fn(f64) -> f64,
    objectives: &mut [f64],
) {
    for (index, objective) in objectives.iter_mut().enumerate() {
        let (first, rest) = positions.split_at(positions.len() - index);
        *objective = first.iter().map(|&x| along(x)).product::<f64>()
            * rest.first().map_or(1.0, |&x| across(x));
    }
}
