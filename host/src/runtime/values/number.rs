//! A number or boolean that arrives in a whole word, with what its type says worked out beforehand.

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

/// One bit each, as a chain of tests is quicker than a jump table.
#[derive(Clone, Copy, PartialEq)]
#[repr(u8)]
pub(crate) enum NumberKind {
    Integer = 1,
    Double = 2,
    Boolean = 4,
    Float = 8,
}

#[derive(Clone, Copy)]
pub(crate) struct Number {
    pub bits: IntegerBits,
    pub kind: NumberKind,
}

impl Number {
    pub const DOUBLE: Number = Number { bits: IntegerBits::ALL, kind: NumberKind::Double };

    pub fn of(ty: Ty) -> Option<Number> {
        match &ty.kind {
            Kind::Integer(integer) if integer.face != Face::Character => {
                let kind = if integer.face == Face::Number { NumberKind::Integer } else { NumberKind::Boolean };
                Some(Number { bits: IntegerBits::of(integer), kind })
            }
            Kind::Float(FloatKind::Double) => Some(Number::DOUBLE),
            Kind::Float(FloatKind::Float) => Some(Number { kind: NumberKind::Float, ..Number::DOUBLE }),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn value(&self, word: u64) -> Immediate {
        let is = |kind: NumberKind| self.kind as u8 & kind as u8 != 0;
        if is(NumberKind::Integer) {
            Immediate::Integer(self.bits.extend(word))
        } else if is(NumberKind::Double) {
            Immediate::Float(f64::from_bits(word))
        } else if is(NumberKind::Boolean) {
            Immediate::Boolean(word & self.bits.used != 0)
        } else {
            Immediate::Float(f32::from_bits(word as u32).into())
        }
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
