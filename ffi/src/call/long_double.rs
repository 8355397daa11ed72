//! The x87 80-bit `long double`, which Rust has no type for: a 64-bit significand with an explicit integer bit, then
//! the sign and a 15-bit exponent.

const BIAS: i32 = 16383;
const SPECIAL: u16 = 0x7fff;

/// Exact: every `double` is a `long double`.
pub fn from_f64(value: f64) -> u128 {
    let bits = value.to_bits();
    let (exponent, fraction) = ((bits >> 52 & 0x7ff) as i32, bits << 12 >> 1);
    let (exponent, significand) = match exponent {
        0 if fraction == 0 => (0, 0),
        0 => (BIAS - 1022 - fraction.leading_zeros() as i32, fraction << fraction.leading_zeros()),
        0x7ff => (SPECIAL.into(), 1 << 63 | fraction),
        _ => (exponent - 1023 + BIAS, 1 << 63 | fraction),
    };
    u128::from(bits >> 63) << 79 | (exponent as u128) << 64 | u128::from(significand)
}

/// Exact, where going through a `double` would round.
pub fn from_i64(value: i64) -> u128 {
    if value == 0 {
        return 0;
    }
    let shift = value.unsigned_abs().leading_zeros();
    u128::from(value < 0) << 79
        | ((BIAS + 63) as u128 - u128::from(shift)) << 64
        | u128::from(value.unsigned_abs() << shift)
}

/// Rounds to nearest. Only the low 80 bits are read.
pub fn to_f64(bits: u128) -> f64 {
    let (significand, exponent) = (bits as u64, (bits >> 64) as u16 & SPECIAL);
    let magnitude = match exponent {
        SPECIAL if significand << 1 == 0 => f64::INFINITY,
        SPECIAL => f64::NAN,
        _ => {
            // In two steps, since the whole power of two may be out of range when the result is not.
            let power = (i32::from(exponent) - BIAS - 63).clamp(-2000, 2000);
            let two_to = |power: i32| f64::from_bits(((power + 1023) as u64) << 52);
            significand as f64 * two_to(power / 2) * two_to(power - power / 2)
        }
    };
    if bits >> 79 & 1 == 1 { -magnitude } else { magnitude }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_double_survives_the_round_trip() {
        let mut random = fastrand::Rng::with_seed(80);
        let edges = [0.0, -0.0, 5e-324, f64::MIN_POSITIVE, f64::MAX, f64::NEG_INFINITY].map(f64::to_bits);
        for bits in edges.into_iter().chain((0..10_000).map(|_| random.u64(..))) {
            let (value, back) = (f64::from_bits(bits), to_f64(from_f64(f64::from_bits(bits))));
            assert!(back.to_bits() == bits || value.is_nan() && back.is_nan(), "{value:e} became {back:e}");
        }
    }

    #[test]
    fn the_encoding_is_the_x87s() {
        assert_eq!(from_f64(-2.5), 0xc000_a000_0000_0000_0000);
        assert_eq!(from_i64(i64::MAX), 0x403d_ffff_ffff_ffff_fffe);
        assert_eq!(from_i64(-3), from_f64(-3.0));
    }
}
