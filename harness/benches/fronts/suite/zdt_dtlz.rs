//! The suites of Zitzler, Deb and Thiele, and of Deb, Thiele, Laumanns and Zitzler.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2, PI};

use femoea_solver::{Bounds, standard};

use super::{Optimum, TestProblem, product_front};

pub(super) fn zdt(number: u8) -> TestProblem {
    let name = format!("zdt{number}");
    let problem = standard::by_name(&name).expect("the solver has it");
    let optimum = match number {
        4 => Optimum::Centre,
        _ => Optimum::LowerBound,
    };
    TestProblem {
        name,
        bounds: problem.bounds().into(),
        extent: match number {
            3 => vec![[0.0, 0.852], [-0.773, 1.0]],
            6 => vec![[0.281, 1.0], [0.0, 0.921]],
            _ => vec![[0.0, 1.0]; 2],
        },
        moved: Some((1, optimum)),
        function: Box::new(move |point, objectives| problem.evaluate(point, objectives)),
    }
}

/// With three objectives, or DTLZ1 to 3 with two.
pub(super) fn dtlz(number: u8, objectives: usize) -> TestProblem {
    let (variables, optimum, extent) = match number {
        1 => (7, Optimum::Centre, [[0.0, 0.5]; 3]),
        5 | 6 => {
            let most = [FRAC_1_SQRT_2, FRAC_1_SQRT_2, 1.0];
            let optimum = if number == 5 {
                Optimum::Centre
            } else {
                Optimum::LowerBound
            };
            (12, optimum, most.map(|most| [0.0, most]))
        }
        7 => {
            let extent = [[0.0, 0.859], [0.0, 0.859], [2.614, 6.0]];
            (22, Optimum::LowerBound, extent)
        }
        _ => (12, Optimum::Centre, [[0.0, 1.0]; 3]),
    };
    TestProblem {
        name: format!("dtlz{number}"),
        bounds: vec![Bounds::new(0.0, 1.0); variables],
        extent: extent[..objectives].into(),
        moved: Some((objectives - 1, optimum)),
        function: Box::new(move |point, objectives| {
            match number {
                7 => in_pieces(point, objectives),
                _ => plane_or_sphere(number, point, objectives),
            }
            0.0
        }),
    }
}

fn plane_or_sphere(number: u8, point: &[f64], objectives: &mut [f64]) {
    let term = |offset: f64| match number {
        1 | 3 => 100.0 * (1.0 + offset * offset - (20.0 * PI * offset).cos()),
        6 => (offset + 0.5).powf(0.1),
        _ => offset * offset,
    };
    let count = objectives.len() - 1;
    let distance: f64 = point[count..].iter().map(|x| term(x - 0.5)).sum();
    let (a, b) = (point[0], point[1]);
    let positions = match number {
        4 => [a.powi(100), b.powi(100)],
        5 | 6 => [a, (0.5 + distance * b) / (1.0 + distance)],
        _ => [a, b],
    };
    let mut radius = 1.0 + distance;
    if number == 1 {
        product_front(&positions[..count], |x| x, |x| 1.0 - x, objectives);
        radius /= 2.0;
    } else {
        let angles = positions.map(|x| x * FRAC_PI_2);
        product_front(&angles[..count], f64::cos, f64::sin, objectives);
    }
    objectives.iter_mut().for_each(|value| *value *= radius);
}

fn in_pieces(point: &[f64], objectives: &mut [f64]) {
    let (positions, rest) = point.split_at(2);
    let distance = 2.0 + 9.0 * rest.iter().sum::<f64>() / rest.len() as f64;
    let wave = |x: &f64| x * (1.0 + (3.0 * PI * x).sin());
    objectives[..2].copy_from_slice(positions);
    objectives[2] = 3.0 * distance - positions.iter().map(wave).sum::<f64>();
}
