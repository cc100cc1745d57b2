//! Deb's bounded operators for real variables: simulated binary crossover and polynomial mutation.

use rand::RngExt;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::Bounds;

/// η_c + 1. The larger it is, the nearer children stay to their parents.
const CROSSOVER_POWER: f64 = 16.0;
/// η_m + 1.
const MUTATION_POWER: f64 = 21.0;

/// Turns copies of two parents into two children. Each variable is crossed half of the time.
pub(super) fn cross(pair: &mut [Vec<f64>; 2], bounds: &[Bounds], random: &mut Xoshiro256PlusPlus) {
    let [first, second] = pair;
    for ((a, b), range) in first.iter_mut().zip(second).zip(bounds) {
        let (low, high) = (a.min(*b), a.max(*b));
        let apart = high - low;
        if random.random::<bool>() || apart <= f64::EPSILON * range.width() {
            continue;
        }
        let draw = random.random();
        let reach = |room: f64| 0.5 * apart * spread(1.0 + 2.0 * room / apart, draw);
        let middle = low + 0.5 * apart;
        *a = range.clamp(middle - reach(low - range.lower));
        *b = range.clamp(middle + reach(range.upper - high));
        if random.random() {
            std::mem::swap(a, b);
        }
    }
}

/// The quantile `draw` of the spread factor β, whose distribution is cut off at `limit`.
fn spread(limit: f64, draw: f64) -> f64 {
    let mass = draw * (2.0 - libm::pow(limit, -CROSSOVER_POWER));
    let base = if mass <= 1.0 {
        mass
    } else {
        1.0 / (2.0 - mass)
    };
    libm::pow(base, 1.0 / CROSSOVER_POWER)
}

/// Perturbs one variable on average.
pub(super) fn mutate(point: &mut [f64], bounds: &[Bounds], random: &mut Xoshiro256PlusPlus) {
    let probability = (1.0 / point.len() as f64).min(0.5);
    for (value, range) in point.iter_mut().zip(bounds) {
        if !random.random_bool(probability) || range.width() == 0.0 {
            continue;
        }
        let (sign, room) = if random.random() {
            (-1.0, *value - range.lower)
        } else {
            (1.0, range.upper - *value)
        };
        let draw: f64 = random.random();
        let tail = libm::pow(1.0 - room / range.width(), MUTATION_POWER);
        let step = 1.0 - libm::pow(draw + (1.0 - draw) * tail, 1.0 / MUTATION_POWER);
        *value = range.clamp(*value + sign * step * range.width());
    }
}
