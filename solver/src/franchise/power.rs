//! Powers of eight numbers at once, from the four operations alone, so that every instruction set
//! and every C library gives the same bits.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

use fearless_simd::{Simd, f64x8, prelude::*, u64x8};

const FRACTION_BITS: u32 = 52;
const EXPONENT_BIAS: u64 = 1023;
/// 1.5 × 2^52. Adding it rounds to a whole number, which then stands in the lowest bits.
const ROUNDER: f64 = 6_755_399_441_055_744.0;

const TERMS: usize = 14;
const INVERSE_FACTORIALS: [f64; TERMS] = {
    let mut terms = [1.0; TERMS];
    let mut index = 1;
    while index < TERMS {
        terms[index] = terms[index - 1] / index as f64;
        index += 1;
    }
    terms
};

/// The binary logarithm of positive, normal numbers.
#[inline(always)]
pub(super) fn log2<S: Simd>(simd: S, value: f64x8<S>) -> f64x8<S> {
    // value = 2^exponent × mantissa, with the mantissa between √½ and √2.
    let bits: u64x8<S> = value.to_bits();
    let biased = (bits + (1f64.to_bits() - FRAC_1_SQRT_2.to_bits())) >> FRACTION_BITS;
    let mantissa = f64x8::from_bits(bits + 1f64.to_bits() - (biased << FRACTION_BITS));
    let exponent = f64x8::from_bits(biased + (ROUNDER.to_bits() - EXPONENT_BIAS)) - ROUNDER;
    // ln m = 2 atanh s, with |s| < 0.172: ten terms leave less than 3e-17.
    let s = (mantissa - 1.0) / (mantissa + 1.0);
    let square = s * s;
    let mut series = f64x8::splat(simd, 1.0 / 19.0);
    for odd in [17.0, 15.0, 13.0, 11.0, 9.0, 7.0, 5.0, 3.0, 1.0] {
        series = series * square + 1.0 / odd;
    }
    exponent + s * series * (2.0 * LOG2_E)
}

/// 2 to the power of numbers between −1000 and 1000.
#[inline(always)]
pub(super) fn exp2<S: Simd>(simd: S, power: f64x8<S>) -> f64x8<S> {
    let shifted = power + ROUNDER;
    // |rest| < 0.347, so the series is cut at less than 5e-18.
    let rest = (power - (shifted - ROUNDER)) * LN_2;
    let mut series = f64x8::splat(simd, INVERSE_FACTORIALS[TERMS - 1]);
    for term in INVERSE_FACTORIALS[..TERMS - 1].iter().rev() {
        series = series * rest + *term;
    }
    let whole: u64x8<S> = shifted.to_bits();
    series * f64x8::from_bits((whole + EXPONENT_BIAS) << FRACTION_BITS)
}

/// [`exp2`] of one number. The series is summed in pairs (Estrin's scheme), which takes a third
/// of the dependent steps.
#[inline(always)]
pub(super) fn exp2_of_one(power: f64) -> f64 {
    let shifted = power + ROUNDER;
    let rest = (power - (shifted - ROUNDER)) * LN_2;
    let (square, fourth) = (rest * rest, (rest * rest) * (rest * rest));
    let two = |first: usize| INVERSE_FACTORIALS[first] + INVERSE_FACTORIALS[first + 1] * rest;
    let four = |first: usize| two(first) + two(first + 2) * square;
    let series = (four(0) + four(4) * fourth) + (four(8) + two(12) * fourth) * (fourth * fourth);
    series * f64::from_bits((shifted.to_bits() + EXPONENT_BIAS) << FRACTION_BITS)
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};

    use super::*;
    use crate::random::Random;

    #[test]
    fn one_power_of_two_matches_the_standard_library() {
        let mut random = Random::stream(1, []);
        for power in (0..10_000).map(|_| random.between(-150.0, 150.0)) {
            assert!(
                (exp2_of_one(power) / power.exp2() - 1.0).abs() < 1e-15,
                "{power}"
            );
        }
    }

    #[test]
    fn powers_match_the_standard_library() {
        let mut random = Random::stream(1, []);
        for _ in 0..2000 {
            let bases = [(); 8].map(|()| random.between(-30.0, 30.0).exp());
            let power = random.between(0.01, 3.0);
            let found: [f64; 8] = dispatch!(Level::new(), simd => {
                exp2(simd, log2(simd, f64x8::from_slice(simd, &bases)) * power).to_array()
            });
            for (base, found) in bases.into_iter().zip(found) {
                assert!(
                    (found / base.powf(power) - 1.0).abs() < 3e-14,
                    "{base}^{power}: {found}"
                );
            }
        }
    }
}
