//! C's arithmetic on the 64 bits that hold a number. Signed integers wrap around, and a `long double` is a `double`.

pub use crate::syntax::ast::BinaryOperator as Operator;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    Integer { width: u8, is_signed: bool },
    Float,
    Double,
}

/// The compiler's functions of one number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Builtin {
    SwapBytes,
    CountOnes,
    LeadingZeros,
    TrailingZeros,
    /// 0 to 4: not a number, infinite, normal, subnormal, zero.
    Classify,
    SignBit,
}

type Outcome = Result<u64, &'static str>;

impl Arithmetic {
    pub const INT: Arithmetic = Arithmetic::Integer { width: 32, is_signed: true };
    pub const LONG: Arithmetic = Arithmetic::Integer { width: 64, is_signed: true };
    pub const ADDRESS: Arithmetic = Arithmetic::Integer { width: 64, is_signed: false };

    pub fn is_integer(self) -> bool {
        matches!(self, Arithmetic::Integer { .. })
    }

    /// What is left of `bits` in this type.
    #[inline]
    pub fn narrow(self, bits: u64) -> u64 {
        match self {
            Arithmetic::Integer { width, is_signed: true } => ((bits as i64) << (64 - width) >> (64 - width)) as u64,
            Arithmetic::Integer { width, .. } => bits << (64 - width) >> (64 - width),
            Arithmetic::Float => f64::from(f64::from_bits(bits) as f32).to_bits(),
            Arithmetic::Double => bits,
        }
    }

    #[inline]
    pub fn convert(self, bits: u64, to: Arithmetic) -> Outcome {
        Ok(match (self, to) {
            (Arithmetic::Integer { is_signed, .. }, Arithmetic::Float) => {
                f64::from(if is_signed { bits as i64 as f32 } else { bits as f32 }).to_bits()
            }
            (Arithmetic::Integer { is_signed, .. }, Arithmetic::Double) => {
                (if is_signed { bits as i64 as f64 } else { bits as f64 }).to_bits()
            }
            (Arithmetic::Float | Arithmetic::Double, Arithmetic::Integer { width, is_signed }) => {
                let (value, span) = (f64::from_bits(bits).trunc(), 2f64.powi(width.into()));
                let range = if is_signed { -span / 2.0..span / 2.0 } else { 0.0..span };
                range
                    .contains(&value)
                    .then_some(value as i128 as u64)
                    .ok_or("a number does not fit the integer that it is cast to")?
            }
            _ => to.narrow(bits),
        })
    }

    /// Both operands have this type, except for the count of a shift. A comparison gives 0 or 1.
    #[inline]
    pub fn apply(self, operator: Operator, left: u64, right: u64) -> Outcome {
        use Operator::*;
        let Arithmetic::Integer { width, is_signed } = self else { return self.apply_to_floats(operator, left, right) };
        let order = || if is_signed { (left as i64).cmp(&(right as i64)) } else { left.cmp(&right) };
        Ok(self.narrow(match operator {
            Add => left.wrapping_add(right),
            Subtract => left.wrapping_sub(right),
            Multiply => left.wrapping_mul(right),
            Divide | Remainder if right == 0 => return Err("division by zero"),
            Divide if is_signed => (left as i64).wrapping_div(right as i64) as u64,
            Divide => left / right,
            Remainder if is_signed => (left as i64).wrapping_rem(right as i64) as u64,
            Remainder => left % right,
            ShiftLeft | ShiftRight if right >= width.into() => return Err("the count of a shift is out of range"),
            ShiftLeft => left << right,
            ShiftRight if is_signed => (left as i64 >> right) as u64,
            ShiftRight => left >> right,
            BitAnd => left & right,
            BitXor => left ^ right,
            BitOr => left | right,
            Equal => (left == right).into(),
            NotEqual => (left != right).into(),
            Less => order().is_lt().into(),
            Greater => order().is_gt().into(),
            LessEqual => order().is_le().into(),
            GreaterEqual => order().is_ge().into(),
            And | Or | Comma => return Err(NOT_ARITHMETIC),
        }))
    }

    fn apply_to_floats(self, operator: Operator, left: u64, right: u64) -> Outcome {
        use Operator::*;
        let (left, right) = (f64::from_bits(left), f64::from_bits(right));
        let number = |value: f64| self.narrow(value.to_bits());
        Ok(match operator {
            Add => number(left + right),
            Subtract => number(left - right),
            Multiply => number(left * right),
            Divide => number(left / right),
            Equal => (left == right).into(),
            NotEqual => (left != right).into(),
            Less => (left < right).into(),
            Greater => (left > right).into(),
            LessEqual => (left <= right).into(),
            GreaterEqual => (left >= right).into(),
            _ => return Err(NOT_ARITHMETIC),
        })
    }

    pub fn builtin(self, builtin: Builtin, bits: u64) -> Outcome {
        use std::num::FpCategory::*;
        let unused = if let Arithmetic::Integer { width, .. } = self { 64 - u32::from(width) } else { 0 };
        let float = f64::from_bits(bits);
        Ok(match builtin {
            Builtin::SwapBytes => bits.swap_bytes() >> unused,
            Builtin::CountOnes => bits.count_ones().into(),
            Builtin::LeadingZeros | Builtin::TrailingZeros if bits == 0 => return Err("zero has no first or last bit"),
            Builtin::LeadingZeros => (bits.leading_zeros() - unused).into(),
            Builtin::TrailingZeros => bits.trailing_zeros().into(),
            Builtin::SignBit => float.is_sign_negative().into(),
            Builtin::Classify => {
                match if self == Arithmetic::Float { (float as f32).classify() } else { float.classify() } {
                    Nan => 0,
                    Infinite => 1,
                    Normal => 2,
                    Subnormal => 3,
                    Zero => 4,
                }
            }
        })
    }
}

const NOT_ARITHMETIC: &str = "this operator does not apply to these numbers";
