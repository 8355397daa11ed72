//! Strings: bytes as they are, and `wchar_t` as UTF-8.

use std::borrow::Cow;

use crate::runtime::lua::{Fault, Result, Vm};
use crate::runtime::types::{Memory, Text, Ty};

/// The C bytes of a Lua string, with no terminator.
pub(crate) fn encode(text: Text, bytes: &[u8]) -> Result<Cow<'_, [u8]>> {
    if text == Text::Bytes {
        return Ok(Cow::Borrowed(bytes));
    }
    let decoded = std::str::from_utf8(bytes).map_err(|error| {
        Fault::new(format!("expected UTF-8 text, got an invalid byte at {}", error.valid_up_to() + 1))
    })?;
    Ok(decoded.chars().flat_map(|character| u32::from(character).to_ne_bytes()).collect())
}

/// Pushes `count` characters.
pub(crate) fn push_text(vm: Vm, text: Text, from: Memory, count: usize) -> Result<()> {
    if text == Text::Bytes {
        return vm.push(from.bytes(count)).map(drop);
    }
    let character = |index: usize| {
        let code = from.at(index * text.stride()).read::<u32>();
        char::from_u32(code)
            .ok_or_else(|| Fault::new(format!("C gave a wide string with the invalid character {code:#x}")))
    };
    vm.push(&*(0..count).map(character).collect::<Result<String>>()?).map(drop)
}

/// Pushes the characters before the first NUL, and at most `limit`.
pub(crate) fn push_terminated(vm: Vm, text: Text, from: Memory, limit: usize) -> Result<()> {
    push_text(vm, text, from, from.terminated_length(text.stride(), limit))
}

/// Fills the start of a zeroed array of `length` elements. Text needs room for its terminator; plain bytes do not.
pub(super) fn write_into_array(text: Option<Text>, bytes: &[u8], to: Memory, length: usize) -> Result<()> {
    let encoding = text.unwrap_or(Text::Bytes);
    let encoded = encode(encoding, bytes)?;
    let (count, room) = (encoded.len() / encoding.stride(), length.saturating_sub(usize::from(text.is_some())));
    if count > room {
        return Err(Fault::new(format!("expected a string of at most {room} characters, got one of {count}")));
    }
    to.write_bytes(&encoded);
    Ok(())
}

/// The size of a `char16_t` or `char32_t`, if this is one.
pub(crate) fn unicode_unit(ty: Ty) -> Option<usize> {
    (ty.as_integer().is_some() && matches!(&*ty.name(), "char16_t" | "char32_t")).then(|| ty.size())
}

/// UTF-16 or UTF-32, by the size of a unit.
pub(super) fn encode_wide(unit: usize, bytes: &[u8]) -> Result<Vec<u8>> {
    let wide = encode(Text::Wide, bytes)?;
    Ok(match unit {
        2 => String::from_utf8_lossy(bytes).encode_utf16().flat_map(u16::to_ne_bytes).collect(),
        _ => wide.into_owned(),
    })
}

pub(crate) fn push_wide(vm: Vm, unit: usize, bytes: &[u8]) -> Result<()> {
    if unit != 2 {
        return push_text(vm, Text::Wide, Memory::new(bytes.as_ptr()), bytes.len() / unit);
    }
    let units: Vec<u16> = bytes.as_chunks().0.iter().map(|unit| u16::from_ne_bytes(*unit)).collect();
    let text = String::from_utf16(&units).map_err(|_| Fault::new("C gave a UTF-16 string with half of a pair"))?;
    vm.push(&*text).map(drop)
}
