//! Nelder and Mead's simplex search, in three variables.

use std::array;

type Vertex = ([f64; 3], f64);

/// The search ends when the values at all vertices are this close, or after so many steps.
const TOLERANCE: f64 = 1e-11;
const STEPS: usize = 400;

/// The best point near `start`. The first simplex has these `edges` along the axes.
pub(super) fn minimise(
    function: impl Fn([f64; 3]) -> f64,
    start: [f64; 3],
    edges: [f64; 3],
) -> [f64; 3] {
    let vertex = |point| (point, function(point));
    let between = |from: [f64; 3], to: [f64; 3], fraction: f64| {
        vertex(array::from_fn(|k| from[k] + fraction * (to[k] - from[k])))
    };
    let mut simplex: [Vertex; 4] = array::from_fn(|index| {
        vertex(array::from_fn(|k| {
            start[k] + f64::from(k + 1 == index) * edges[k]
        }))
    });
    for _ in 0..STEPS {
        simplex.sort_by(|a, b| a.1.total_cmp(&b.1));
        let [best, second, third, worst] = simplex;
        if worst.1 - best.1 < TOLERANCE {
            break;
        }
        let centre = array::from_fn(|k| (best.0[k] + second.0[k] + third.0[k]) / 3.0);
        let reflected = between(centre, worst.0, -1.0);
        if reflected.1 < best.1 {
            let expanded = between(centre, worst.0, -2.0);
            simplex[3] = if expanded.1 < reflected.1 {
                expanded
            } else {
                reflected
            };
        } else if reflected.1 < third.1 {
            simplex[3] = reflected;
        } else {
            let nearer = if reflected.1 < worst.1 {
                reflected
            } else {
                worst
            };
            simplex[3] = between(centre, nearer.0, 0.5);
            if simplex[3].1 >= nearer.1 {
                let shrunk = |it: Vertex| between(best.0, it.0, 0.5);
                simplex = [best, shrunk(second), shrunk(third), shrunk(worst)];
            }
        }
    }
    simplex[0].0
}

#[cfg(test)]
mod tests {
    #[test]
    fn it_follows_a_curved_valley_to_its_least_point() {
        let valley = |[x, y, z]: [f64; 3]| {
            (1.0 - x).powi(2) + 100.0 * (y - x * x).powi(2) + (z + 2.0).powi(2)
        };
        let found = super::minimise(valley, [-1.2, 1.0, 0.0], [0.1; 3]);
        for (found, least) in found.into_iter().zip([1.0, 1.0, -2.0]) {
            assert!((found - least).abs() < 1e-4, "{found}");
        }
    }
}
