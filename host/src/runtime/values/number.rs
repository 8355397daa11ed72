//! An integer or double that arrives in a whole word, with what its type says worked out beforehand.

use rhost_ffi::model::FloatKind;

use crate::runtime::lua::Immediate;
use crate::runtime::types::{Face, Integer, Kind, Ty};

/// The bits of a word that hold an integer. C leaves anything in the others.
#[derive(Clone, Copy)]
pub(crate) struct IntegerBits {
    used: u64,
    /// Zero for an unsigned type.
    sign: u64,
}

impl IntegerBits {
    const ALL: IntegerBits = IntegerBits { used: u64::MAX, sign: 0 };

    pub fn of(integer: &Integer) -> IntegerBits {
        let used = u64::MAX >> (64 - 8 * u32::from(integer.size));
        IntegerBits { used, sign: if integer.is_signed { used - (used >> 1) } else { 0 } }
    }

    /// The low bits of `word` as the type, as C converts.
    #[inline(always)]
    pub fn extend(self, word: u64) -> i64 {
        (word & self.used ^ self.sign).wrapping_sub(self.sign) as i64
    }
}

/// An integer or a double.
#[derive(Clone, Copy)]
pub(crate) struct Number {
    bits: IntegerBits,
    pub is_float: bool,
}

impl Number {
    pub fn of(ty: Ty) -> Option<Number> {
        match &ty.kind {
            Kind::Integer(integer) if integer.face == Face::Number => {
                Some(Number { bits: IntegerBits::of(integer), is_float: false })
            }
            Kind::Float(FloatKind::Double) => Some(Number { bits: IntegerBits::ALL, is_float: true }),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn value(self, word: u64) -> Immediate {
        if self.is_float { Immediate::Float(f64::from_bits(word)) } else { Immediate::Integer(self.bits.extend(word)) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_an_integers_own_bits_count() {
        for word in [0, 0x7f, 0x80, 0xdead_beef_8000_ff01, 0x1234_5678_7fff_80ff, u64::MAX] {
            let extend = |size, is_signed| IntegerBits::of(&Integer::new(size, is_signed)).extend(word);
            let signed = [(word as i8).into(), (word as i16).into(), (word as i32).into(), word as i64];
            let unsigned = [(word as u8).into(), (word as u16).into(), (word as u32).into(), word as i64];
            assert_eq!([1, 2, 4, 8].map(|size| extend(size, true)), signed);
            assert_eq!([1, 2, 4, 8].map(|size| extend(size, false)), unsigned);
        }
    }
}
