//! Floating constants with the precision of `long double`, each held as the sum of two doubles.
//!
//! The sum has 106 bits, so a result can be rounded to the 64 of x86. The range stays that of a double.

use std::ops::{Add, Div, Mul, Neg, Sub};

/// Compares by `high` first, which orders the sums.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Extended {
    /// The nearest double.
    pub high: f64,
    low: f64,
}

impl From<f64> for Extended {
    fn from(high: f64) -> Extended {
        Extended { high, low: 0.0 }
    }
}

impl From<i128> for Extended {
    fn from(value: i128) -> Extended {
        let high = value as f64;
        Extended { high, low: (value - high as i128) as f64 }
    }
}

impl Extended {
    /// The value of `digits` times `base` to the power of `exponent`, given the double that is `nearest` to it.
    pub fn from_digits(digits: &str, radix: u32, (base, exponent): (f64, i64), nearest: f64) -> Extended {
        let digits = digits.chars().filter_map(|digit| digit.to_digit(radix));
        let append = |sum: Extended, digit: u32| sum * f64::from(radix).into() + f64::from(digit).into();
        let whole = digits.fold(Extended::from(0.0), append);
        // Past this many steps the scale has overflowed.
        let steps = exponent.unsigned_abs().min(f64::MAX_EXP as u64);
        let scale = (0..steps).fold(Extended::from(1.0), |scale, _| scale * base.into());
        let value = if exponent < 0 { whole / scale } else { whole * scale };
        let low = (value - nearest.into()).high;
        Extended { high: nearest, low: if low.abs() < nearest.abs() * f64::EPSILON { low } else { 0.0 } }
    }

    /// Rounds to a significand of 64 bits.
    pub fn to_x87(self) -> Extended {
        const EXPONENT_BITS: u64 = 0x7ff << 52;
        // Just under a power of two, the steps are half as wide.
        let is_under = self.low != 0.0 && self.low.is_sign_negative() != self.high.is_sign_negative();
        let magnitude = self.high.abs().to_bits().saturating_sub(is_under.into());
        let step = f64::from_bits(magnitude & EXPONENT_BITS) / 2_f64.powi(63);
        let low = (self.low / step).round_ties_even() * step;
        Extended { low: if low.is_finite() { low } else { 0.0 }, ..self }
    }

    /// Drops the fraction, as a cast does.
    pub fn truncate(self) -> i128 {
        let low = if self.high < 0.0 { self.low.ceil() } else { self.low.floor() };
        (self.high as i128).saturating_add(if self.high.fract() == 0.0 { low as i128 } else { 0 })
    }

    /// `estimate + error`. Infinities, and the sign of a zero, are kept.
    fn corrected(estimate: f64, error: f64) -> Extended {
        let high = estimate + error;
        if error == 0.0 || !high.is_finite() {
            return estimate.into();
        }
        Extended { high, low: rounding_error(estimate, error, high) }
    }
}

/// What was lost when `a + b` was rounded to `sum`.
fn rounding_error(a: f64, b: f64, sum: f64) -> f64 {
    let from_b = sum - a;
    (a - (sum - from_b)) + (b - from_b)
}

impl Neg for Extended {
    type Output = Extended;

    fn neg(self) -> Extended {
        Extended { high: -self.high, low: -self.low }
    }
}

impl Add for Extended {
    type Output = Extended;

    fn add(self, other: Extended) -> Extended {
        let sum = self.high + other.high;
        Extended::corrected(sum, rounding_error(self.high, other.high, sum) + (self.low + other.low))
    }
}

impl Sub for Extended {
    type Output = Extended;

    fn sub(self, other: Extended) -> Extended {
        self.add(-other)
    }
}

impl Mul for Extended {
    type Output = Extended;

    fn mul(self, other: Extended) -> Extended {
        let product = self.high * other.high;
        let error = self.high.mul_add(other.high, -product) + (self.high * other.low + self.low * other.high);
        Extended::corrected(product, error)
    }
}

impl Div for Extended {
    type Output = Extended;

    fn div(self, other: Extended) -> Extended {
        let quotient = self.high / other.high;
        Extended::corrected(quotient, (self - other * quotient.into()).high / other.high)
    }
}
