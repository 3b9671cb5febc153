//! Double-double arithmetic (Dekker): about 30 digits, as the sum of two `f64`.
//!
//! Proofs subtract numbers that agree in more digits than an `f64` has, as soon as rates are far
//! apart. Only residuals are worked out in this type; the solvers stay in `f64`.

use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub};

/// `low` is at most half a unit in the last place of `high`, so the derived order is that of sums.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub(crate) struct DoubleDouble {
    high: f64,
    low: f64,
}

impl DoubleDouble {
    /// A bound on the error of one operation, as a share of the size of its operands (for a sum)
    /// or of its result. It is 16 times the square of the unit roundoff of an `f64`.
    pub(crate) const ROUNDOFF: f64 = 4.0 * f64::EPSILON * f64::EPSILON;

    /// The nearest `f64`.
    #[inline]
    pub(crate) fn rounded(self) -> f64 {
        self.high
    }

    /// `a + b` without error (Knuth's two-sum).
    #[inline]
    fn sum(a: f64, b: f64) -> Self {
        let high = a + b;
        let part_of_b = high - a;
        Self { high, low: (a - (high - part_of_b)) + (b - part_of_b) }
    }
}

impl From<f64> for DoubleDouble {
    #[inline]
    fn from(high: f64) -> Self {
        Self { high, low: 0.0 }
    }
}

impl<T: Into<Self>> Add<T> for DoubleDouble {
    type Output = Self;

    #[inline]
    fn add(self, other: T) -> Self {
        let other = other.into();
        let leading = Self::sum(self.high, other.high);
        Self::sum(leading.high, leading.low + (self.low + other.low))
    }
}

impl<T: Into<Self>> AddAssign<T> for DoubleDouble {
    #[inline]
    fn add_assign(&mut self, other: T) {
        *self = *self + other;
    }
}

impl Neg for DoubleDouble {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self { high: -self.high, low: -self.low }
    }
}

impl Sub for DoubleDouble {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul<f64> for DoubleDouble {
    type Output = Self;

    #[inline]
    fn mul(self, factor: f64) -> Self {
        let leading = self.high * factor;
        let rest = self.high.mul_add(factor, -leading) + self.low * factor;
        let high = leading + rest;
        Self { high, low: rest - (high - leading) }
    }
}

impl Div for DoubleDouble {
    type Output = Self;

    #[inline]
    fn div(self, divisor: Self) -> Self {
        let quotient = self.high / divisor.high;
        Self::sum(quotient, (self - divisor * quotient).high / divisor.high)
    }
}
