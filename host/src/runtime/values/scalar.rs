//! Numbers, booleans and characters.

use rhost_ffi::call::long_double;
use rhost_ffi::model::{Bits, Enum, FloatKind};

use crate::runtime::lua::{Fault, Immediate, Result, Value, Vm, describe, suggestion};
use crate::runtime::types::{Face, Integer, Kind, Memory, Ty};

const TWO_TO_63: f64 = 9_223_372_036_854_775_808.0;

/// A Lua integer, or a float that is exactly one.
#[inline]
pub(crate) fn exact_integer(value: Value) -> Option<i64> {
    value.as_integer().or_else(|| whole_part(value.as_float()?))
}

fn whole_part(float: f64) -> Option<i64> {
    (float.fract() == 0.0 && (-TWO_TO_63..TWO_TO_63).contains(&float)).then_some(float as i64)
}

impl Integer {
    #[inline]
    pub fn accept(&self, value: Value) -> Option<i64> {
        value.as_immediate().map_or_else(|| self.accept_other(value), |value| self.accept_immediate(value))
    }

    #[inline(always)]
    pub fn accept_immediate(&self, value: Immediate) -> Option<i64> {
        match (self.face, value) {
            (Face::Number, Immediate::Integer(integer)) => self.within_range(integer),
            (Face::Boolean, Immediate::Boolean(flag)) => Some(flag.into()),
            (Face::Number, Immediate::Float(float)) => self.accept_float(float),
            (_, Immediate::Boolean(flag)) if self.is_truth => Some(flag.into()),
            (_, Immediate::Integer(integer)) if self.is_truth => self.within_range(integer),
            _ => None,
        }
    }

    #[inline(always)]
    fn within_range(&self, integer: i64) -> Option<i64> {
        (self.min..=self.max).contains(&integer).then_some(integer)
    }

    fn accept_float(&self, float: f64) -> Option<i64> {
        self.within_range(whole_part(float).or_else(|| self.upper_half(float))?)
    }

    fn accept_other(&self, value: Value) -> Option<i64> {
        if let Some(text) = value.as_bytes() {
            return self.accept_text(text);
        }
        let (ty, number) = super::typed_enumerator(value)?;
        let is_own = |own: &Enum| ty.as_integer().and_then(|it| it.enumeration).is_some_and(|it| it.name == own.name);
        self.within_range(number).filter(|_| self.face == Face::Number && self.enumeration.is_none_or(is_own))
    }

    fn accept_text(&self, text: &[u8]) -> Option<i64> {
        self.within_range(match (self.face, text) {
            (Face::Character, &[byte]) if self.min < 0 && self.size == 1 => i64::from(byte as i8),
            (Face::Character, &[byte]) => i64::from(byte),
            (Face::Number, name) => self.enumerator(name).or_else(|| self.character(name))?,
            _ => return None,
        })
    }

    /// A float too large for a Lua integer, but not for a 64-bit unsigned one.
    fn upper_half(&self, float: f64) -> Option<i64> {
        (!self.is_signed && (TWO_TO_63..2.0 * TWO_TO_63).contains(&float)).then_some(float as u64 as i64)
    }

    /// One character, for a `wchar_t` or for an enumerator that was written as a character.
    fn character(&self, text: &[u8]) -> Option<i64> {
        let mut characters = std::str::from_utf8(text).ok()?.chars();
        let code = characters.next().filter(|_| characters.next().is_none())? as i64;
        let is_enumerator = |known: &Enum| known.enumerators.iter().any(|(_, value)| *value == code);
        (self.is_wide_char || self.enumeration.is_some_and(is_enumerator)).then_some(code)
    }

    pub fn enumerator(&self, name: &[u8]) -> Option<i64> {
        self.enumeration?.enumerators.iter().find(|(known, _)| known.as_bytes() == name).map(|(_, value)| *value)
    }

    #[inline]
    pub fn convert(&self, value: Value) -> Result<i64> {
        self.accept(value).ok_or_else(|| self.refusal(value))
    }

    #[cold]
    fn refusal(&self, value: Value) -> Fault {
        match (self.face, self.enumeration, value.as_str()) {
            (Face::Boolean, ..) => Fault::expected("a boolean", value),
            (Face::Character, ..) => Fault::expected("a string of one byte", value),
            (_, Some(enumeration), Some(name)) => {
                let hint = suggestion(name, enumeration.enumerators.iter().map(|(known, _)| known.as_str()));
                let of = if enumeration.name.is_empty() { "this enum" } else { &enumeration.name };
                Fault::new(format!("expected an integer or an enumerator of {of}, got {}{hint}", describe(value)))
            }
            _ if value.as_number().is_none() => Fault::expected("an integer", value),
            _ if self.min == i64::MIN => Fault::expected("an integer of 64 bits", value),
            _ => Fault::expected(format_args!("an integer from {} to {}", self.min, self.max), value),
        }
    }

    #[inline(always)]
    pub fn load(&self, from: Memory) -> i64 {
        match (self.size, self.is_signed) {
            (4, true) => from.read::<i32>().into(),
            (4, false) => from.read::<u32>().into(),
            (2, true) => from.read::<i16>().into(),
            (2, false) => from.read::<u16>().into(),
            (1, true) => from.read::<i8>().into(),
            (1, false) => from.read::<u8>().into(),
            _ => from.read(),
        }
    }

    #[inline(always)]
    pub fn store(&self, to: Memory, value: i64) {
        match self.size {
            4 => to.write(value as u32),
            2 => to.write(value as u16),
            1 => to.write(value as u8),
            _ => to.write(value),
        }
    }

    pub fn load_bits(&self, from: Memory, bits: Bits) -> i64 {
        let width = u32::from(bits.width).clamp(1, 64);
        let aligned = ((load_bytes(from, bits) >> bits.shift) as u64) << (64 - width);
        if self.is_signed { aligned as i64 >> (64 - width) } else { (aligned >> (64 - width)) as i64 }
    }

    /// The Lua value, unless it is a string.
    #[inline(always)]
    pub fn immediate(&self, integer: i64) -> Option<Immediate> {
        match self.face {
            Face::Number => Some(Immediate::Integer(integer)),
            Face::Boolean => Some(Immediate::Boolean(integer != 0)),
            Face::Character => None,
        }
    }

    #[inline]
    pub fn push(&self, vm: Vm, integer: i64) -> Result<()> {
        self.immediate(integer).map_or_else(|| vm.push(&[integer as u8][..]), |value| vm.push(value)).map(drop)
    }
}

fn bit_bytes(bits: Bits) -> usize {
    (usize::from(bits.shift) + usize::from(bits.width.min(64))).div_ceil(8)
}

/// Only the bytes that a bit-field touches, as the others may be outside a packed struct.
fn load_bytes(from: Memory, bits: Bits) -> u128 {
    let mut bytes = [0; 16];
    bytes[..bit_bytes(bits)].copy_from_slice(from.bytes(bit_bytes(bits)));
    u128::from_le_bytes(bytes)
}

pub(crate) fn write_bits(ty: Ty, value: Value, to: Memory, bits: Bits) -> Result<()> {
    bit_field_integer(ty)?.narrowed(bits.width).convert(value).map(|integer| store_bits(to, bits, integer))
}

/// Drops the bits that do not fit.
pub(crate) fn store_bits(to: Memory, bits: Bits, integer: i64) {
    let mask = ((1u128 << bits.width.min(64)) - 1) << bits.shift;
    let merged = load_bytes(to, bits) & !mask | (integer as u128) << bits.shift & mask;
    to.write_bytes(&merged.to_le_bytes()[..bit_bytes(bits)]);
}

pub(crate) fn bit_field_integer(ty: Ty) -> Result<&'static Integer> {
    ty.as_integer().ok_or_else(|| Fault::new(format!("a bit-field of type {} is not supported", ty.name())))
}

/// A finite number that would become infinite is refused; rounding is what `float` means.
#[inline(always)]
pub(crate) fn narrow(number: f64) -> Option<f32> {
    Some(number as f32).filter(|narrow| narrow.abs() <= f32::MAX || !number.is_finite())
}

/// Writes a number that needs no more than its Lua value. False if `ty` is no such type, or the value does not fit.
#[inline(always)]
pub(crate) fn try_write(ty: Ty, value: Immediate, to: Memory) -> bool {
    match &ty.kind {
        Kind::Float(FloatKind::Double) => value.as_number().map(|number| to.write(number)).is_some(),
        Kind::Integer(integer) => integer.accept_immediate(value).map(|accepted| integer.store(to, accepted)).is_some(),
        Kind::Float(FloatKind::Float) => value.as_number().and_then(narrow).map(|number| to.write(number)).is_some(),
        _ => false,
    }
}

/// Reads a number or boolean. Nothing for any other type.
#[inline(always)]
pub(crate) fn try_read(ty: Ty, from: Memory) -> Option<Immediate> {
    match &ty.kind {
        Kind::Float(kind) => Some(Immediate::Float(load_float(*kind, from))),
        Kind::Integer(integer) => integer.immediate(integer.load(from)),
        _ => None,
    }
}

/// The same, but for a `long double`, which takes a call.
#[inline(always)]
pub(crate) fn try_read_word(ty: Ty, from: Memory) -> Option<Immediate> {
    match &ty.kind {
        Kind::Integer(integer) => integer.immediate(integer.load(from)),
        Kind::Float(FloatKind::Double) => Some(Immediate::Float(from.read())),
        Kind::Float(FloatKind::Float) => Some(Immediate::Float(from.read::<f32>().into())),
        _ => None,
    }
}

/// As [`try_write`], but not a float for an integer, which takes a call.
#[inline(always)]
pub(crate) fn try_write_exactly(ty: Ty, value: Value, to: Memory) -> bool {
    match (&ty.kind, value.as_immediate()) {
        (Kind::Integer(_), Some(Immediate::Float(_))) | (_, None) => false,
        (_, Some(value)) => try_write(ty, value, to),
    }
}

/// Whether [`try_read`] reads this type.
pub(crate) fn is_immediate(ty: Ty) -> bool {
    matches!(ty.kind, Kind::Float(_) | Kind::Integer(Integer { face: Face::Number | Face::Boolean, .. }))
}

pub(crate) fn write_float(kind: FloatKind, value: Value, to: Memory) -> Result<()> {
    let number = value.as_number().ok_or_else(|| Fault::expected("a number", value))?;
    match kind {
        FloatKind::Float => {
            to.write(narrow(number).ok_or_else(|| Fault::expected("a number that fits a float", value))?)
        }
        FloatKind::Double => to.write(number),
        _ => to.write(value.as_integer().map_or_else(|| long_double::from_f64(number), long_double::from_i64)),
    }
    Ok(())
}

#[inline(always)]
pub(crate) fn load_float(kind: FloatKind, from: Memory) -> f64 {
    match kind {
        FloatKind::Double => from.read(),
        FloatKind::Float => from.read::<f32>().into(),
        _ => long_double::to_f64(u128::from(from.read::<u64>()) | u128::from(from.at(8).read::<u16>()) << 64),
    }
}

pub(crate) fn write_int128(is_signed: bool, value: Value, to: Memory) -> Result<()> {
    let integer = exact_integer(value).filter(|integer| is_signed || *integer >= 0);
    to.write(i128::from(
        integer.ok_or_else(|| Fault::expected(if is_signed { "an integer" } else { "an integer from 0" }, value))?,
    ));
    Ok(())
}

pub(crate) fn load_int128(is_signed: bool, from: Memory) -> Result<i64> {
    let wide = from.read::<i128>();
    let narrow = i64::try_from(wide).ok().filter(|narrow| is_signed || *narrow >= 0);
    narrow.ok_or_else(|| Fault::new(format!("the 128-bit integer {wide:#x} does not fit a Lua integer")))
}

/// A real number, `{re = 1, im = 2}` or `{1, 2}`.
pub(crate) fn write_complex(vm: Vm, kind: FloatKind, value: Value, to: Memory) -> Result<()> {
    let imaginary = to.at(kind.size() as usize);
    if !value.is_table() {
        return write_float(kind, value, to).map_err(|_| Fault::expected("a number or a table {re, im}", value));
    }
    vm.for_each(value, |key, part| {
        let (name, to) = match (key.as_integer(), key.as_str()) {
            (Some(1), _) | (_, Some("re")) => ("re", to),
            (Some(2), _) | (_, Some("im")) => ("im", imaginary),
            _ => return Err(Fault::expected("the key re or im", key)),
        };
        write_float(kind, part, to).map_err(|fault| fault.in_field(name))
    })
}

pub(crate) fn push_complex(vm: Vm, kind: FloatKind, from: Memory) -> Result<()> {
    let parts = [("re", load_float(kind, from)), ("im", load_float(kind, from.at(kind.size() as usize)))];
    let table = vm.push_table(0, 2)?;
    for (name, part) in parts {
        vm.raw_set(table, name, Immediate::Float(part))?;
    }
    Ok(())
}
