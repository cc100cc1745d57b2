//! The unconstrained problems of CEC 2009, with 30 variables. Their efficient sets are curved.

use std::f64::consts::{FRAC_PI_2, PI};

use femoea_solver::Bounds;

use super::{TestProblem, product_front};

const VARIABLES: usize = 30;

pub(super) fn uf(number: u8) -> TestProblem {
    let objectives = if number < 8 { 2 } else { 3 };
    let rest = match number {
        3 => Bounds::new(0.0, 1.0),
        4 | 8 | 9 => Bounds::new(-2.0, 2.0),
        _ => Bounds::new(-1.0, 1.0),
    };
    let mut bounds = vec![rest; VARIABLES];
    bounds[..objectives - 1].fill(Bounds::new(0.0, 1.0));
    TestProblem {
        name: format!("uf{number}"),
        bounds,
        extent: vec![[0.0, 1.0]; objectives],
        moved: None,
        function: Box::new(move |point, values| {
            front(number, point[0], point[1], values);
            for (objective, value) in values.iter_mut().enumerate() {
                // The variables, counted from 1, are dealt to the objectives in turn.
                let own = (objectives..=VARIABLES).filter(|j| (j - 1) % objectives == objective);
                let misses = own.map(|j| (j, point[j - 1] - efficient(number, point, j)));
                *value += distance(number, misses);
            }
            0.0
        }),
    }
}

fn front(number: u8, a: f64, b: f64, values: &mut [f64]) {
    match number {
        4 => values.copy_from_slice(&[a, 1.0 - a * a]),
        7 => values.copy_from_slice(&[a.powf(0.2), 1.0 - a.powf(0.2)]),
        8 => product_front(&[a * FRAC_PI_2, b * FRAC_PI_2], f64::cos, f64::sin, values),
        9 => {
            let bump = (1.1 * (1.0 - 4.0 * (2.0 * a - 1.0).powi(2))).max(0.0) / 2.0;
            values.copy_from_slice(&[(bump + a) * b, (bump + 1.0 - a) * b, 1.0 - b]);
        }
        _ => values.copy_from_slice(&[a, 1.0 - a.sqrt()]),
    }
}

/// The value of variable `j` on the efficient set.
fn efficient(number: u8, point: &[f64], j: usize) -> f64 {
    let (x, count) = (point[0], VARIABLES as f64);
    let phase = j as f64 * PI / count;
    let angle = 6.0 * PI * x + phase;
    match number {
        2 => {
            let wave = if j % 2 == 1 { angle.cos() } else { angle.sin() };
            (0.3 * x * x * (4.0 * angle).cos() + 0.6 * x) * wave
        }
        3 => x.powf(0.5 + 1.5 * (j - 2) as f64 / (count - 2.0)),
        8 | 9 => 2.0 * point[1] * (2.0 * PI * x + phase).sin(),
        _ => angle.sin(),
    }
}

fn distance(number: u8, misses: impl Iterator<Item = (usize, f64)>) -> f64 {
    let (mut sum, mut ripple, mut count) = (0.0, 1.0, 0.0);
    for (j, miss) in misses {
        sum += match number {
            4 => miss.abs() / (1.0 + (2.0 * miss.abs()).exp()),
            _ => miss * miss,
        };
        if number == 3 {
            ripple *= (20.0 * PI * miss / (j as f64).sqrt()).cos();
        }
        count += 1.0;
    }
    match number {
        3 => 2.0 * (4.0 * sum - 2.0 * ripple + 2.0) / count,
        _ => 2.0 * sum / count,
    }
}
