//! Checks a `printf` format against its arguments, as a C compiler would: a mismatch there is a crash.

use std::ops::RangeInclusive;

use super::variadic::{Class, class_of};
use crate::runtime::lua::{Fault, Index, Result, Value, Vm};
use crate::runtime::objects::Handle;

/// One `%` of a format that takes an argument.
pub(super) struct Conversion<'a> {
    text: &'a [u8],
    pub letter: u8,
    /// How many `int`s come before its argument.
    pub stars: usize,
    pub is_long: bool,
    pub is_long_double: bool,
}

impl Conversion<'_> {
    /// 0 for one that an argument gives.
    pub fn precision(&self) -> Option<usize> {
        let digits = self.text.split(|byte| *byte == b'.').nth(1)?.iter().take_while(|byte| byte.is_ascii_digit());
        Some(digits.fold(0usize, |sum, digit| sum.saturating_mul(10).saturating_add(usize::from(digit - b'0'))))
    }

    pub fn has_starred_precision(&self) -> bool {
        self.text.windows(2).any(|pair| pair == b".*")
    }
}

pub(super) fn conversions(format: &[u8]) -> impl Iterator<Item = Conversion<'_>> {
    let mut rest = format.split(|byte| *byte == 0).next().unwrap_or_default();
    let next = move || {
        let start = rest.iter().position(|byte| *byte == b'%')?;
        let modifiers =
            rest[start + 1..].iter().take_while(|byte| b"-+ #0'I123456789.*hlLqjzZt".contains(byte)).count();
        let text;
        (text, rest) = rest[start..].split_at_checked(modifiers + 2)?;
        Some(Conversion {
            text,
            letter: text[modifiers + 1],
            stars: text.iter().filter(|byte| **byte == b'*').count(),
            is_long: text[..=modifiers].iter().any(|byte| b"lLqjzZt".contains(byte)),
            is_long_double: text.contains(&b'L'),
        })
    };
    std::iter::from_fn(next).filter(|conversion| !b"%m".contains(&conversion.letter))
}

/// A format with numbered arguments, or a conversion that is not standard, is left unchecked from there on.
pub(super) fn check(vm: Vm, format: &[u8], mut arguments: RangeInclusive<Index>) -> Result<()> {
    for Conversion { text: specification, letter, stars, is_long, is_long_double } in conversions(format) {
        let wanted: (&str, fn(Value) -> bool) = match letter {
            b'd' | b'i' | b'o' | b'u' | b'x' | b'X' if is_long => ("an integer", is_integer),
            b'd' | b'i' | b'o' | b'u' | b'x' | b'X' | b'c' => (INT, is_int),
            b'a' | b'A' | b'e' | b'E' | b'f' | b'F' | b'g' | b'G' if is_long_double => {
                ("rhost.cast(\"long double\", x)", |value| class_of(value) == Class::LongDouble)
            }
            b'a' | b'A' | b'e' | b'E' | b'f' | b'F' | b'g' | b'G' => {
                ("a float, such as 1.0", |value| value.as_float().is_some())
            }
            b's' if specification.contains(&b'l') => ("an array of wchar_t", |value| Handle::of(value).is_some()),
            b's' => ("a string", |value| value.as_bytes().is_some() || value.is_nil() || Handle::of(value).is_some()),
            b'p' => ("a pointer", |value| class_of(value) == Class::Word),
            b'n' => ("a handle", |value| Handle::of(value).is_some()),
            _ => return Ok(()),
        };
        let stars = std::iter::repeat_n((INT, is_int as fn(Value) -> bool), stars);
        for (name, is_suitable) in stars.chain([wanted]) {
            let specification = String::from_utf8_lossy(specification);
            let index = arguments.next().ok_or_else(|| format!("the format has no argument for {specification}"))?;
            if !is_suitable(vm.value(index)) {
                return Err(Fault::expected(format_args!("{name} for {specification}"), vm.value(index))
                    .context(format_args!("bad argument #{index}")));
            }
        }
    }
    Ok(())
}

const INT: &str = "an integer of 32 bits";

/// Signed or not, as C's own promotions would not tell.
fn is_int(value: Value) -> bool {
    is_integer(value) && value.as_integer().is_none_or(|integer| (i32::MIN.into()..=u32::MAX.into()).contains(&integer))
}

fn is_integer(value: Value) -> bool {
    value.as_integer().is_some() || value.as_boolean().is_some()
}
