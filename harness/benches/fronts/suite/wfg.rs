//! The toolkit of Huband, Hingston, Barone and While, with 4 position and 20 distance variables.

use std::f64::consts::{FRAC_PI_2, PI};

use femoea_solver::Bounds;

use super::{TestProblem, product_front};

const POSITIONS: usize = 4;
const VARIABLES: usize = 24;
const OPTIMUM: f64 = 0.35;

/// WFG3 only with two objectives.
pub(super) fn wfg(number: u8, objectives: usize) -> TestProblem {
    let doubled = |count| (1..=count).map(|index| 2.0 * index as f64);
    TestProblem {
        name: format!("wfg{number}"),
        bounds: doubled(VARIABLES)
            .map(|upper| Bounds::new(0.0, upper))
            .collect(),
        extent: doubled(objectives).map(|most| [0.0, most]).collect(),
        moved: None,
        function: Box::new(move |point, values| {
            let units = point.iter().zip(doubled(VARIABLES)).map(|(x, up)| x / up);
            let mut positions = reduce(number, &transform(number, units.collect()), objectives);
            let distance = positions.pop().expect("the last is the distance");
            shape(number, &positions, values);
            for (value, scale) in values.iter_mut().zip(doubled(objectives)) {
                *value = distance + scale * *value;
            }
            0.0
        }),
    }
}

fn transform(number: u8, y: Vec<f64>) -> Vec<f64> {
    let of_variable = |index: usize| match (number, index < POSITIONS) {
        (1, true) => y[index].powf(0.02),
        (1, false) => flat(linear(y[index])).powf(0.02),
        (4, _) => multimodal(y[index], 10.0),
        (5, _) => deceptive(y[index]),
        (7, true) => biased(y[index], &y[index + 1..]),
        (8, false) => linear(biased(y[index], &y[..index])),
        (9, _) if index + 1 == VARIABLES => multimodal(y[index], 95.0),
        (9, true) => deceptive(biased(y[index], &y[index + 1..])),
        (9, false) => multimodal(biased(y[index], &y[index + 1..]), 95.0),
        (_, true) => y[index],
        (_, false) => linear(y[index]),
    };
    (0..VARIABLES).map(of_variable).collect()
}

/// A number for each position on the front, and then the distance.
fn reduce(number: u8, y: &[f64], objectives: usize) -> Vec<f64> {
    let size = POSITIONS / (objectives - 1);
    let groups = (0..objectives - 1).map(|group| group * size..(group + 1) * size);
    let of_group = |group: std::ops::Range<usize>| match number {
        1 => {
            let weighted = group.clone().map(|index| y[index] * (index + 1) as f64);
            weighted.sum::<f64>() / group.map(|index| (index + 1) as f64).sum::<f64>()
        }
        2 | 3 if group.start == POSITIONS => {
            mean(&y[group].chunks(2).map(inseparable).collect::<Vec<_>>())
        }
        6 | 9 => inseparable(&y[group]),
        _ => mean(&y[group]),
    };
    let distances = std::iter::once(POSITIONS..VARIABLES);
    groups.chain(distances).map(of_group).collect()
}

fn shape(number: u8, positions: &[f64], values: &mut [f64]) {
    let angles: Vec<f64> = positions.iter().map(|x| x * FRAC_PI_2).collect();
    if number == 3 {
        return product_front(positions, |x| x, |x| 1.0 - x, values);
    } else if number > 3 {
        return product_front(&angles, f64::sin, f64::cos, values);
    }
    product_front(&angles, |x| 1.0 - x.cos(), |x| 1.0 - x.sin(), values);
    let x = positions[0];
    values[positions.len()] = match number {
        1 => 1.0 - x - (10.0 * PI * x + FRAC_PI_2).cos() / (10.0 * PI),
        _ => 1.0 - x * (5.0 * PI * x).cos().powi(2),
    };
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// From −1 at zero, through 0 at the optimum, to 1 at one.
fn offset(y: f64) -> f64 {
    (y - OPTIMUM) / if y < OPTIMUM { OPTIMUM } else { 1.0 - OPTIMUM }
}

fn linear(y: f64) -> f64 {
    offset(y).abs()
}

fn flat(y: f64) -> f64 {
    0.8 * (y / 0.75).min(1.0) + 0.2 * ((y - 0.85) / 0.15).max(0.0)
}

fn multimodal(y: f64, hill: f64) -> f64 {
    let half = -offset(y) / 2.0;
    (1.0 + (122.0 * PI * (0.5 - half)).cos() + 4.0 * hill * half * half) / (hill + 2.0)
}

/// A well 0.002 wide, between slopes that lead away to 0.05 at both bounds.
fn deceptive(y: f64) -> f64 {
    let (away, well) = ((y - OPTIMUM).abs(), 0.001);
    let side = if y < OPTIMUM { OPTIMUM } else { 1.0 - OPTIMUM };
    (away / well).min(1.0 - 0.95 * (away - well) / (side - well))
}

fn biased(y: f64, others: &[f64]) -> f64 {
    let (share, middle) = (mean(others), 0.98 / 49.98);
    let weight = middle - (1.0 - 2.0 * share) * ((0.5 - share).floor() + middle).abs();
    y.powf(0.02 + 49.98 * weight)
}

fn inseparable(y: &[f64]) -> f64 {
    let term = |a: &f64| a + y.iter().map(|b| (a - b).abs()).sum::<f64>();
    let (count, half) = (y.len() as f64, y.len().div_ceil(2) as f64);
    y.iter().map(term).sum::<f64>() / (half * (1.0 + 2.0 * count - 2.0 * half))
}
