//! Typed constants, and C's conversions and arithmetic on them.

use std::cmp::Ordering;
use std::ffi::c_char;
use std::rc::Rc;

use super::Semantics;
use super::attribute::integer_of_size;
use crate::model::{FloatKind, IntegerKind, Type, TypeId, Value};
use crate::syntax::Extended;
use crate::syntax::ast::{BinaryOperator, UnaryOperator};

#[derive(Clone, Debug, PartialEq)]
pub struct Constant {
    pub ty: TypeId,
    pub(super) datum: Datum,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Datum {
    /// Also a `bool`, a character or an address.
    Integer(i128),
    Float(Extended),
    Text(Rc<[u8]>),
}

impl Constant {
    pub fn as_integer(&self) -> Option<i128> {
        match self.datum {
            Datum::Integer(value) => Some(value),
            _ => None,
        }
    }

    pub(super) fn is_true(&self) -> bool {
        match self.datum {
            Datum::Integer(value) => value != 0,
            Datum::Float(value) => value.high != 0.0,
            Datum::Text(_) => true,
        }
    }
}

/// What is left of `value` in an integer of this kind.
pub(super) fn wrap(value: i128, kind: IntegerKind) -> i128 {
    let unused = 128 - 8 * kind.size() as u32;
    if kind.is_signed() { value << unused >> unused } else { ((value as u128) << unused >> unused) as i128 }
}

pub(super) fn fits(value: i128, kind: IntegerKind) -> bool {
    wrap(value, kind) == value && (kind.is_signed() || value >= 0)
}

/// What is left of `value` in a float of this kind.
fn round(value: Extended, kind: FloatKind) -> Extended {
    match kind {
        FloatKind::Float => f64::from(value.high as f32).into(),
        FloatKind::Half | FloatKind::Double => value.high.into(),
        FloatKind::LongDouble if cfg!(target_arch = "x86_64") => value.to_x87(),
        FloatKind::LongDouble | FloatKind::Quad => value,
    }
}

impl Semantics<'_> {
    /// A `char` is a string of one byte, and a null pointer of any type is null.
    pub fn value(&self, constant: &Constant) -> Value {
        match (&constant.datum, self.types.resolve(constant.ty)) {
            (Datum::Text(text), _) => Value::Bytes(text.to_vec()),
            (&Datum::Float(value), _) => Value::Float(value.high),
            (&Datum::Integer(value), Type::Bool) => Value::Bool(value != 0),
            (&Datum::Integer(value), Type::Char) => Value::Bytes(vec![value as u8]),
            (Datum::Integer(0), Type::Pointer(_) | Type::MemberPointer { .. } | Type::NullPointer) => Value::Null,
            (&Datum::Integer(address), Type::Pointer(_)) => Value::Pointer { address: address as u64, ty: constant.ty },
            (&Datum::Integer(value), _) if value < i64::MIN.into() || value > u64::MAX.into() => {
                Value::Float(value as f64)
            }
            (&Datum::Integer(value), _) => Value::Integer(value as i64),
        }
    }

    /// How the values of an integer type, `bool`, `char` or enum are stored.
    pub(super) fn integer_kind(&self, ty: TypeId) -> Option<IntegerKind> {
        match *self.types.resolve(ty) {
            Type::Bool => Some(IntegerKind::UnsignedChar),
            Type::Char => integer_of_size(1, c_char::MIN != 0),
            Type::Integer(kind) => Some(kind),
            Type::Enum(id) => Some(self.types[id].underlying),
            _ => None,
        }
    }

    pub(super) fn integer_constant(&mut self, value: i128, kind: IntegerKind) -> Constant {
        Constant { ty: self.integer(kind), datum: Datum::Integer(wrap(value, kind)) }
    }

    /// The result of a comparison.
    pub(super) fn truth_value(&mut self, value: bool) -> Constant {
        let ty = if self.is_cxx { Type::Bool } else { Type::Integer(IntegerKind::Int) };
        Constant { ty: self.intern(ty), datum: Datum::Integer(value.into()) }
    }

    /// As a cast would.
    pub fn convert(&mut self, constant: Constant, ty: TypeId) -> Result<Constant, String> {
        let is_bytes = |element| self.integer_kind(element).is_some() || *self.types.resolve(element) == Type::Void;
        let datum = match (self.types.resolve(ty), &constant.datum, self.integer_kind(ty)) {
            (&(Type::Reference(referent) | Type::RvalueReference(referent)), ..) => {
                return self.convert(constant, referent);
            }
            (Type::Bool, ..) => Some(Datum::Integer(constant.is_true().into())),
            (_, &Datum::Integer(value), Some(kind)) => Some(Datum::Integer(wrap(value, kind))),
            (_, &Datum::Float(value), Some(kind)) => {
                (value.high.is_finite() && fits(value.truncate(), kind)).then_some(Datum::Integer(value.truncate()))
            }
            (&Type::Float(kind), &Datum::Integer(value), _) => Some(Datum::Float(round(value.into(), kind))),
            (&Type::Float(kind), &Datum::Float(value), _) => Some(Datum::Float(round(value, kind))),
            (Type::Pointer(_), &Datum::Integer(value), _) => Some(Datum::Integer((value as usize) as i128)),
            (Type::MemberPointer { .. } | Type::NullPointer, Datum::Integer(0), _) => Some(Datum::Integer(0)),
            (&(Type::Pointer(element) | Type::Array { element, .. }), Datum::Text(_), _) if is_bytes(element) => {
                Some(constant.datum.clone())
            }
            _ => None,
        };
        let refusal =
            || format!("this '{}' is not a constant '{}'", self.types.spell(constant.ty), self.types.spell(ty));
        Ok(Constant { ty, datum: datum.ok_or_else(refusal)? })
    }

    /// The integer promotions.
    fn promoted_kind(&self, ty: TypeId) -> Option<IntegerKind> {
        if let Type::Enum(id) = self.types.resolve(ty)
            && self.enums.get(id).is_some_and(|info| info.promotes_to_int)
        {
            return Some(IntegerKind::Int);
        }
        self.integer_kind(ty).and_then(|kind| match kind {
            _ if kind.size() < IntegerKind::Int.size() => Some(IntegerKind::Int),
            IntegerKind::WideChar | IntegerKind::Char32 => integer_of_size(kind.size(), kind.is_signed()),
            _ => Some(kind),
        })
    }

    /// The usual arithmetic conversions.
    pub(super) fn common_type(&mut self, left: TypeId, right: TypeId) -> Result<TypeId, String> {
        let float = |ty| if let Type::Float(kind) = *self.types.resolve(ty) { Some(kind) } else { None };
        if let Some(widest) = float(left).into_iter().chain(float(right)).max_by_key(|kind| kind.size()) {
            return Ok(self.intern(Type::Float(widest)));
        }
        let kinds = self.promoted_kind(left).zip(self.promoted_kind(right));
        let (left, right) = kinds.ok_or("arithmetic needs numbers")?;
        let is_long_long = |kind| matches!(kind, IntegerKind::LongLong | IntegerKind::UnsignedLongLong);
        let rank = |kind: &IntegerKind| (kind.size(), !kind.is_signed(), is_long_long(*kind));
        Ok(self.integer(std::cmp::max_by_key(left, right, rank)))
    }

    pub(super) fn unary(&mut self, operator: UnaryOperator, operand: Constant) -> Result<Constant, String> {
        match (operator, &operand.datum, self.promoted_kind(operand.ty)) {
            (UnaryOperator::Not, ..) => Ok(self.truth_value(!operand.is_true())),
            (UnaryOperator::Plus, Datum::Float(_), _) => Ok(operand),
            (UnaryOperator::Minus, &Datum::Float(value), _) => Ok(Constant { datum: Datum::Float(-value), ..operand }),
            (UnaryOperator::Plus, &Datum::Integer(value), Some(kind)) => Ok(self.integer_constant(value, kind)),
            (UnaryOperator::Minus, &Datum::Integer(value), Some(kind)) => {
                Ok(self.integer_constant(value.wrapping_neg(), kind))
            }
            (UnaryOperator::Complement, &Datum::Integer(value), Some(kind)) => Ok(self.integer_constant(!value, kind)),
            _ => Err(format!("'{}' does not give a constant here", operator.spelling())),
        }
    }

    /// Any operator that evaluates both its operands.
    pub(super) fn binary(
        &mut self,
        operator: BinaryOperator,
        left: Constant,
        right: Constant,
    ) -> Result<Constant, String> {
        use BinaryOperator::*;
        if self.types.pointee(left.ty).is_some() || self.types.pointee(right.ty).is_some() {
            return self.pointer_arithmetic(operator, left, right);
        }
        let is_shift = matches!(operator, ShiftLeft | ShiftRight);
        let ty = self.common_type(left.ty, if is_shift { left.ty } else { right.ty })?;
        let left = self.convert(left, ty)?.datum;
        let right = if is_shift { right.datum } else { self.convert(right, ty)?.datum };
        let (order, datum) = match (left, right, self.integer_kind(ty)) {
            (Datum::Integer(left), Datum::Integer(right), Some(kind)) => {
                (Some(left.cmp(&right)), integer_arithmetic(operator, left, right, kind)?.map(Datum::Integer))
            }
            (Datum::Float(left), Datum::Float(right), _) => {
                (left.partial_cmp(&right), float_arithmetic(operator, left, right).map(Datum::Float))
            }
            _ => return Err(format!("'{}' needs integers", operator.spelling())),
        };
        match (datum, compare(operator, order)) {
            (Some(datum), _) => self.convert(Constant { ty, datum }, ty),
            (None, Some(holds)) => Ok(self.truth_value(holds)),
            (None, None) => Err(format!("'{}' needs integers", operator.spelling())),
        }
    }

    fn pointer_arithmetic(
        &mut self,
        operator: BinaryOperator,
        left: Constant,
        right: Constant,
    ) -> Result<Constant, String> {
        let (a, b) = left.as_integer().zip(right.as_integer()).ok_or("the address is not a constant")?;
        if let Some(holds) = compare(operator, Some(a.cmp(&b))) {
            return Ok(self.truth_value(holds));
        }
        let mut stride = |ty| match self.types.pointee(ty) {
            Some(pointee) if *self.types.resolve(pointee) == Type::Void => Ok(Some(1)),
            Some(pointee) => self.layout_of(pointee).map(|layout| Some(i128::from(layout.size))),
            None => Ok(None),
        };
        let (ty, address) = match (operator, stride(left.ty)?, stride(right.ty)?) {
            (BinaryOperator::Add, Some(size), None) => (left.ty, a.wrapping_add(b.wrapping_mul(size))),
            (BinaryOperator::Add, None, Some(size)) => (right.ty, b.wrapping_add(a.wrapping_mul(size))),
            (BinaryOperator::Subtract, Some(size), None) => (left.ty, a.wrapping_sub(b.wrapping_mul(size))),
            (BinaryOperator::Subtract, Some(size @ 1..), Some(_)) => {
                return Ok(self.integer_constant((a - b) / size, IntegerKind::Long));
            }
            _ => return Err(format!("'{}' cannot take a pointer", operator.spelling())),
        };
        self.convert(Constant { ty, datum: Datum::Integer(address) }, ty)
    }
}

/// `None` for an operator that is not arithmetic. The caller wraps the result.
fn integer_arithmetic(
    operator: BinaryOperator,
    left: i128,
    right: i128,
    kind: IntegerKind,
) -> Result<Option<i128>, String> {
    use BinaryOperator::*;
    Ok(Some(match operator {
        Divide | Remainder if right == 0 => return Err("division by zero".to_owned()),
        ShiftLeft | ShiftRight if right < 0 => return Err("a shift by a negative count".to_owned()),
        // GCC warns, and shifts every bit out.
        ShiftLeft | ShiftRight if right >= i128::from(8 * kind.size()) => {
            -i128::from(operator == ShiftRight && kind.is_signed() && left < 0)
        }
        Multiply => left.wrapping_mul(right),
        Divide if kind.is_signed() => left.wrapping_div(right),
        Divide => (left as u128 / right as u128) as i128,
        Remainder if kind.is_signed() => left.wrapping_rem(right),
        Remainder => (left as u128 % right as u128) as i128,
        Add => left.wrapping_add(right),
        Subtract => left.wrapping_sub(right),
        ShiftLeft => left << right,
        ShiftRight if kind.is_signed() => left >> right,
        ShiftRight => (left as u128 >> right) as i128,
        BitAnd => left & right,
        BitXor => left ^ right,
        BitOr => left | right,
        _ => return Ok(None),
    }))
}

fn float_arithmetic(operator: BinaryOperator, left: Extended, right: Extended) -> Option<Extended> {
    match operator {
        BinaryOperator::Multiply => Some(left * right),
        BinaryOperator::Divide => Some(left / right),
        BinaryOperator::Add => Some(left + right),
        BinaryOperator::Subtract => Some(left - right),
        _ => None,
    }
}

/// `None` for an operator that is not a comparison. Operands have no `order` when one is not a number.
pub(super) fn compare(operator: BinaryOperator, order: Option<Ordering>) -> Option<bool> {
    Some(match operator {
        BinaryOperator::Less => order.is_some_and(Ordering::is_lt),
        BinaryOperator::Greater => order.is_some_and(Ordering::is_gt),
        BinaryOperator::LessEqual => order.is_some_and(Ordering::is_le),
        BinaryOperator::GreaterEqual => order.is_some_and(Ordering::is_ge),
        BinaryOperator::Equal => order.is_some_and(Ordering::is_eq),
        BinaryOperator::NotEqual => !order.is_some_and(Ordering::is_eq),
        _ => return None,
    })
}
