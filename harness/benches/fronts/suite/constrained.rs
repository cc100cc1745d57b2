//! Constrained and engineering problems, with their constraints scaled as in pymoo.

use std::f64::consts::{PI, SQRT_2};

use femoea_solver::Bounds;

use super::TestProblem;

/// `function` gives the objectives, and the constraints, which hold when they are at most zero.
fn problem<const N: usize, const C: usize>(
    name: &str,
    bounds: [[f64; 2]; N],
    extent: [[f64; 2]; 2],
    function: impl Fn([f64; N]) -> ([f64; 2], [f64; C]) + Sync + 'static,
) -> TestProblem {
    TestProblem {
        name: name.into(),
        bounds: bounds.map(|[low, up]| Bounds::new(low, up)).into(),
        extent: extent.into(),
        moved: None,
        function: Box::new(move |point, objectives| {
            let (values, constraints) = function(std::array::from_fn(|index| point[index]));
            objectives.copy_from_slice(&values);
            constraints.iter().map(|value| value.max(0.0)).sum()
        }),
    }
}

/// Osyczka and Kundu's.
pub(super) fn osy() -> TestProblem {
    let (wide, narrow) = ([0.0, 10.0], [1.0, 5.0]);
    let bounds = [wide, wide, narrow, [0.0, 6.0], narrow, wide];
    problem("osy", bounds, [[-274.0, -42.0], [4.0, 76.0]], |point| {
        let [a, b, c, d, e, f] = point;
        let squares = |values: &[f64]| values.iter().map(|value| value * value).sum::<f64>();
        let offsets = [5.0 * (a - 2.0), b - 2.0, c - 1.0, d - 4.0, e - 1.0];
        let constraints = [
            (2.0 - a - b) / 2.0,
            (a + b - 6.0) / 6.0,
            (b - a - 2.0) / 2.0,
            (a - 3.0 * b - 2.0) / 2.0,
            ((c - 3.0).powi(2) + d - 4.0) / 4.0,
            (4.0 - (e - 3.0).powi(2) - f) / 4.0,
        ];
        ([-squares(&offsets), squares(&point)], constraints)
    })
}

/// Tanaka's.
pub(super) fn tnk() -> TestProblem {
    let bounds = [[0.0, PI], [1e-30, PI]];
    problem("tnk", bounds, [[0.04, 1.04]; 2], |[x, y]| {
        let outside = 1.0 + 0.1 * (16.0 * (x / y).atan()).cos() - x * x - y * y;
        let inside = 2.0 * ((x - 0.5).powi(2) + (y - 0.5).powi(2)) - 1.0;
        ([x, y], [outside, inside])
    })
}

/// The cost of a welded beam, against its deflection.
pub(super) fn welded_beam() -> TestProblem {
    let bounds = [[0.125, 5.0], [0.1, 10.0], [0.1, 10.0], [0.125, 5.0]];
    let extent = [[2.38, 36.4], [0.00044, 0.0158]];
    problem("welded_beam", bounds, extent, |point| {
        let [weld, length, height, width] = point;
        let (load, span) = (6000.0, 14.0);
        let cost = 1.10471 * weld * weld * length + 0.04811 * height * width * (span + length);
        let radius = length.hypot(weld + height) / 2.0;
        let inertia =
            SQRT_2 * weld * length * (length * length / 12.0 + (weld + height).powi(2) / 4.0);
        let direct = load / (SQRT_2 * weld * length);
        let twist = load * (span + length / 2.0) * radius / inertia;
        let shear = (direct * direct + twist * twist + direct * twist * length / radius).sqrt();
        let buckling = 64_746.022 * (1.0 - 0.028_234_6 * height) * height * width.powi(3);
        let constraints = [
            shear / 13_600.0 - 1.0,
            6.0 * load * span / (width * height * height) / 30_000.0 - 1.0,
            (weld - width) / 4.875,
            1.0 - buckling / load,
        ];
        ([cost, 2.1952 / (width * height.powi(3))], constraints)
    })
}

/// The volume of a truss of two bars, against its stress.
pub(super) fn truss() -> TestProblem {
    let bounds = [[0.0, 0.01], [0.0, 0.01], [1.0, 3.0]];
    let extent = [[0.004, 0.0514], [8433.0, 1e5]];
    problem("truss2d", bounds, extent, |[first, second, height]| {
        let (long, short) = (height.hypot(4.0), height.hypot(1.0));
        let stress = (20.0 * long / first).max(80.0 * short / second) / height;
        ([first * long + second * short, stress], [stress - 1e5])
    })
}
