//! Interval arithmetic with outward rounding.
//!
//! Each end is computed to nearest and then moved outwards by at least one unit in the last place,
//! so no rounding mode is switched. An end is never NaN: where one would be, it becomes infinite.

use std::ops::{Add, Div, Mul, Neg, Sub};

/// The relative margin around an operation that IEEE 754 rounds correctly.
const EXACT: f64 = f64::EPSILON;

/// The relative margin around `libm::exp` and `libm::pow`: 64 units in the last place or more. They
/// are the same code on every platform, documented as within one unit and as "nearly rounded".
const LIBRARY: f64 = 64.0 * f64::EPSILON;

/// An absolute margin that covers underflow. Its square is still a normal number, because
/// subnormal arithmetic is slow.
const UNDERFLOW: f64 = 1e-140;

#[inline(always)]
fn below(value: f64, margin: f64) -> f64 {
    let moved = value - (value.abs() * margin + UNDERFLOW);
    if moved > f64::NEG_INFINITY {
        moved
    } else {
        f64::NEG_INFINITY
    }
}

#[inline(always)]
fn above(value: f64, margin: f64) -> f64 {
    let moved = value + (value.abs() * margin + UNDERFLOW);
    if moved < f64::INFINITY {
        moved
    } else {
        f64::INFINITY
    }
}

/// The real numbers from `low` to `high`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Interval {
    pub(super) low: f64,
    pub(super) high: f64,
}

impl Interval {
    pub(super) const ZERO: Self = Self::exactly(0.0);
    pub(super) const ONE: Self = Self::exactly(1.0);
    const ENTIRE: Self = Self::new(f64::NEG_INFINITY, f64::INFINITY);

    pub(super) const fn new(low: f64, high: f64) -> Self {
        Self { low, high }
    }

    pub(super) const fn exactly(value: f64) -> Self {
        Self::new(value, value)
    }

    #[inline(always)]
    fn rounded(low: f64, high: f64, margin: f64) -> Self {
        Self::new(below(low, margin), above(high, margin))
    }

    /// A point of a finite interval, near its middle.
    pub(super) fn middle(self) -> f64 {
        self.low.midpoint(self.high)
    }

    pub(super) fn width(self) -> f64 {
        self.high - self.low
    }

    pub(super) fn magnitude(self) -> f64 {
        self.high.max(-self.low)
    }

    pub(super) fn contains(self, value: f64) -> bool {
        self.low <= value && value <= self.high
    }

    pub(super) fn hull(self, other: Self) -> Self {
        Self::new(self.low.min(other.low), self.high.max(other.high))
    }

    /// The common part of two enclosures of the same quantity.
    pub(super) fn meet(self, other: Self) -> Self {
        Self::new(self.low.max(other.low), self.high.min(other.high))
    }

    #[inline(always)]
    pub(super) fn square(self) -> Self {
        let least = self.low.max(-self.high).max(0.0);
        let most = self.magnitude();
        Self::rounded(least * least, most * most, EXACT).not_negative()
    }

    /// For a quantity that is known not to be negative.
    #[inline(always)]
    pub(super) fn not_negative(self) -> Self {
        Self::new(if self.low > 0.0 { self.low } else { 0.0 }, self.high)
    }

    pub(super) fn exp(self) -> Self {
        Self::rounded(libm::exp(self.low), libm::exp(self.high), LIBRARY).not_negative()
    }

    /// A power that is not negative, of a quantity that is not negative.
    #[inline(always)]
    pub(super) fn power(self, exponent: f64) -> Self {
        let base = self.not_negative();
        if exponent == 1.0 {
            return base;
        }
        Self::rounded(
            libm::pow(base.low, exponent),
            libm::pow(base.high, exponent),
            LIBRARY,
        )
        .not_negative()
    }
}

impl Neg for Interval {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self::new(-self.high, -self.low)
    }
}

impl Add for Interval {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self::rounded(self.low + other.low, self.high + other.high, EXACT)
    }
}

impl Sub for Interval {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self::rounded(self.low - other.high, self.high - other.low, EXACT)
    }
}

impl Mul for Interval {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        if self.low >= 0.0 && other.low >= 0.0 {
            return Self::rounded(self.low * other.low, self.high * other.high, EXACT);
        }
        let [a, b] = [self.low * other.low, self.low * other.high];
        let [c, d] = [self.high * other.low, self.high * other.high];
        // One test for 0·∞ is cheaper than the care that `f64::min` takes over NaN.
        if ((a + b) + (c + d)).is_nan() {
            return Self::ENTIRE;
        }
        let least = |a: f64, b: f64| if a < b { a } else { b };
        let most = |a: f64, b: f64| if a > b { a } else { b };
        Self::rounded(
            least(least(a, b), least(c, d)),
            most(most(a, b), most(c, d)),
            EXACT,
        )
    }
}

/// Tight when neither is negative, which is all that the model needs.
impl Div for Interval {
    type Output = Self;

    #[inline(always)]
    fn div(self, other: Self) -> Self {
        if other.low <= 0.0 {
            Self::ENTIRE
        } else if self.low >= 0.0 {
            Self::rounded(self.low / other.high, self.high / other.low, EXACT)
        } else {
            self * Self::rounded(1.0 / other.high, 1.0 / other.low, EXACT)
        }
    }
}
