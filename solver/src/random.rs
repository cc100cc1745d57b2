//! Random numbers that are the same on every machine.
//!
//! Only the generator's raw bits are taken from a library. The draws are plain arithmetic on them,
//! because a library's samplers may change between versions or call the platform's `exp`, and a
//! seed must keep its front.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

pub(crate) struct Random(Xoshiro256PlusPlus);

impl Random {
    /// The stream that `path` names under `seed`, such as a rank, or a level and an individual.
    pub(crate) fn stream<const N: usize>(seed: u64, path: [u64; N]) -> Self {
        let key = path
            .into_iter()
            .fold(mix(seed), |key, step| mix(key ^ step));
        Self(Xoshiro256PlusPlus::seed_from_u64(key))
    }

    /// Uniform in [0, 1).
    pub(crate) fn unit(&mut self) -> f64 {
        (self.0.next_u64() >> 11) as i64 as f64 / (1u64 << 53) as f64
    }

    pub(crate) fn between(&mut self, lower: f64, upper: f64) -> f64 {
        lower + (upper - lower) * self.unit()
    }

    /// Uniform in `0..count`.
    pub(crate) fn below(&mut self, count: usize) -> usize {
        ((u128::from(self.0.next_u64()) * count as u128) >> 64) as usize
    }

    /// One of 1, 1/2, 1/4 and so on: `octaves` equally likely values.
    pub(crate) fn scale(&mut self, octaves: usize) -> f64 {
        1.0 / (1u64 << self.below(octaves)) as f64
    }

    /// Nearly normal, with mean 0 and variance 1: the sum of four uniform numbers.
    pub(crate) fn normal(&mut self) -> f64 {
        let bits = self.0.next_u64();
        let sum: u32 = [0, 16, 32, 48]
            .map(|shift| u32::from((bits >> shift) as u16))
            .iter()
            .sum();
        (f64::from(sum) - 131_070.0) * (3f64.sqrt() / 65_536.0)
    }
}

/// One step of SplitMix64.
fn mix(state: u64) -> u64 {
    let z = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn normal_draws_have_mean_zero_and_variance_one() {
        let mut random = Random::stream(1, []);
        let draws: Vec<f64> = (0..100_000).map(|_| random.normal()).collect();
        let mean = draws.iter().sum::<f64>() / 1e5;
        let variance = draws.iter().map(|draw| draw * draw).sum::<f64>() / 1e5;
        assert!(
            mean.abs() < 0.01 && (variance - 1.0).abs() < 0.02,
            "{mean} {variance}"
        );
    }

    #[test]
    fn swapping_seed_and_path_gives_another_stream() {
        assert_ne!(Random::stream(1, [2]).unit(), Random::stream(2, [1]).unit());
        assert_ne!(
            Random::stream(1, [2, 3]).unit(),
            Random::stream(1, [3, 2]).unit()
        );
    }
}
