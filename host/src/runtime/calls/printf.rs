//! Checks a `printf` format against its arguments, as a C compiler would: a mismatch there is a crash.

use std::ops::RangeInclusive;

use super::variadic::{Class, class_of};
use crate::runtime::lua::{Fault, Index, Result, Value, Vm};
use crate::runtime::objects::Handle;

/// A format with numbered arguments, or a conversion that is not standard, is left unchecked from there on.
pub(super) fn check(vm: Vm, format: &[u8], mut arguments: RangeInclusive<Index>) -> Result<()> {
    let mut rest = format.split(|byte| *byte == 0).next().unwrap_or_default();
    while let Some(start) = rest.iter().position(|byte| *byte == b'%') {
        let modifiers =
            rest[start + 1..].iter().take_while(|byte| b"-+ #0'I123456789.*hlLqjzZt".contains(byte)).count();
        let Some((specification, remaining)) = rest[start..].split_at_checked(modifiers + 2) else { return Ok(()) };
        rest = remaining;
        let conversion = specification[modifiers + 1];
        let is_long_double = specification.contains(&b'L');
        let is_long = specification[..=modifiers].iter().any(|byte| b"lLqjzZt".contains(byte));
        let wanted: (&str, fn(Value) -> bool) = match conversion {
            b'%' | b'm' => continue,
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
        let stars = specification.iter().filter(|byte| **byte == b'*').map(|_| (INT, is_int as fn(Value) -> bool));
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
