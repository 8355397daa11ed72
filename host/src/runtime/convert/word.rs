//! A number or boolean that arrives in a whole word, with what its type says worked out beforehand.

use rhost_ffi::model::FloatKind;

use crate::runtime::lua::Value;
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

/// An integer or a double, told apart without a branch.
#[derive(Clone, Copy)]
pub(crate) struct Number {
    bits: IntegerBits,
    pub is_float: bool,
}

impl Number {
    #[inline(always)]
    pub fn value(self, word: u64) -> Value {
        Value::number(self.bits.extend(word) as u64, self.is_float)
    }
}

/// Three cases are matched by comparisons. A fourth would bring a jump table, which is slower.
#[derive(Clone, Copy)]
#[repr(u8)]
pub(crate) enum Word {
    Number(Number),
    Boolean(IntegerBits),
    Float,
}

impl Word {
    pub fn of(ty: Ty) -> Option<Word> {
        Some(match &ty.kind {
            Kind::Integer(integer) => match (integer.face, IntegerBits::of(integer)) {
                (Face::Number, bits) => Word::Number(Number { bits, is_float: false }),
                (Face::Boolean, bits) => Word::Boolean(bits),
                (Face::Character, _) => return None,
            },
            Kind::Float(FloatKind::Double) => Word::Number(Number { bits: IntegerBits::ALL, is_float: true }),
            Kind::Float(FloatKind::Float) => Word::Float,
            _ => return None,
        })
    }

    #[inline(always)]
    pub fn value(self, word: u64) -> Value {
        match self {
            Word::Number(number) => number.value(word),
            Word::Boolean(bits) => Value::boolean(bits.extend(word) != 0),
            Word::Float => Value::float(f32::from_bits(word as u32).into()),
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
