//! The values of number, character and string literals.

use std::ffi::c_char;

use super::{Dialect, Parse, Parser};
use crate::syntax::ast::*;
use crate::syntax::{Diagnostic, Extended, TokenKind};

/// One element of a quoted literal.
enum Unit {
    Character(char),
    /// From an octal or hexadecimal escape: a code unit, which need not be a character.
    Code(u32),
    /// A backslash before a character that makes no escape.
    StrayBackslash,
}

impl Parser<'_> {
    /// `literal: number | character | string+`
    pub fn literal(&mut self) -> Parse<ExpressionKind> {
        let (start, token) = (self.position, self.token);
        let text = self.text(token.symbol);
        let value = match token.kind {
            TokenKind::Number => number(text, self.is_cxx),
            TokenKind::Character => character(text, self.dialect == Dialect::Interface),
            _ => Ok(self.strings()),
        };
        let value = value.map_err(|reason| {
            self.fail(|parser| {
                Diagnostic::error("syntax", token.location, format!("{} {reason}", parser.describe(token)))
            })
        })?;
        if token.kind != TokenKind::String {
            self.advance();
        }
        let has_suffix =
            self.is_cxx && token.kind != TokenKind::Number && self.at_name() && !self.token.has_space_before();
        if has_suffix {
            self.advance();
        }
        Ok(value.filter(|_| !has_suffix).unwrap_or_else(|| ExpressionKind::Opaque(self.spell_from(start))))
    }

    /// Adjacent strings as one; nothing if one of them has a suffix.
    fn strings(&mut self) -> Option<ExpressionKind> {
        let (mut all, mut encoding, mut is_plain) = (Vec::new(), Encoding::Plain, true);
        while self.token.kind == TokenKind::String {
            let symbol = self.advance().symbol;
            let text = self.text(symbol);
            is_plain &= text.ends_with('"');
            let (prefix, units) = quoted(text);
            all.extend(units);
            if prefix != Encoding::Plain {
                encoding = prefix;
            }
        }
        is_plain.then(|| ExpressionKind::String { bytes: encode(&all, encoding), encoding })
    }

    /// `string+` as text. As in SWIG, a backslash that makes no escape is kept, for the sake of regular expressions.
    pub fn quoted_text(&mut self) -> Parse<String> {
        if self.token.kind != TokenKind::String {
            return Err(self.expected("a string"));
        }
        let mut all = Vec::new();
        while self.token.kind == TokenKind::String {
            let symbol = self.advance().symbol;
            all.extend(quoted(self.text(symbol)).1.into_iter().map(|unit| match unit {
                Unit::StrayBackslash => Unit::Character('\\'),
                other => other,
            }));
        }
        Ok(String::from_utf8_lossy(&encode(&all, Encoding::Plain)).into_owned())
    }
}

/// A literal's value; nothing if only a compiler can give it one; or what is wrong with it.
type Decoded = Result<Option<ExpressionKind>, &'static str>;

const NOT_A_NUMBER: &str = "is not a number";

fn number(text: &str, is_cxx: bool) -> Decoded {
    if text.bytes().all(|byte| byte.is_ascii_digit()) {
        return integer(text, 10, "").map(|literal| Some(ExpressionKind::Integer(literal)));
    }
    let mut text = text.to_ascii_lowercase();
    text.retain(|character| character != '\'');
    let (radix, body) = match text.as_bytes() {
        [b'0', b'x', ..] => (16, &text[2..]),
        [b'0', b'b', ..] => (2, &text[2..]),
        _ => (10, &text[..]),
    };
    let (mantissa, rest) = body.split_at(body.find(|c: char| !c.is_digit(radix) && c != '.').unwrap_or(body.len()));
    let (exponent, suffix) = match rest.strip_prefix(if radix == 16 { 'p' } else { 'e' }) {
        Some(signed) => {
            let digits = signed.strip_prefix(['+', '-']).unwrap_or(signed);
            let suffix = digits.trim_start_matches(|c: char| c.is_ascii_digit());
            (Some(&signed[..signed.len() - suffix.len()]), suffix)
        }
        None => (None, rest),
    };
    let is_imaginary = matches!(suffix, "i" | "j" | "if" | "fi" | "il" | "li");
    let is_user_defined = suffix.starts_with('_') || matches!(suffix, "h" | "min" | "s" | "ms" | "us" | "ns");
    if is_imaginary || (is_cxx && is_user_defined) {
        return Ok(None);
    }
    if exponent.is_none() && !mantissa.contains('.') {
        return integer(mantissa, radix, suffix).map(|literal| Some(ExpressionKind::Integer(literal)));
    }
    let value = match radix {
        10 => body[..body.len() - suffix.len()].parse().ok(),
        16 => exponent.and_then(|exponent| hexadecimal_float(mantissa, exponent)),
        _ => None,
    };
    let (nearest, ty) = value.zip(float_type(suffix)).ok_or(NOT_A_NUMBER)?;
    let exponent = i64::from(exponent.and_then(|exponent| exponent.parse::<i32>().ok()).unwrap_or(0));
    let places = mantissa.split_once('.').map_or(0, |(_, fraction)| fraction.len() as i64);
    let scale = if radix == 16 { (2.0, exponent - 4 * places) } else { (10.0, exponent - places) };
    let value = Extended::from_digits(mantissa, radix, scale, nearest);
    Ok(Some(ExpressionKind::Float { value, ty }))
}

fn integer(digits: &str, radix: u32, suffix: &str) -> Result<IntegerLiteral, &'static str> {
    let radix = if radix == 10 && digits.len() > 1 && digits.starts_with('0') { 8 } else { radix };
    let size = suffix.strip_prefix('u').or(suffix.strip_suffix('u'));
    let longs = match size.unwrap_or(suffix) {
        "" | "wb" => 0,
        "l" | "z" => 1,
        "ll" => 2,
        _ => return Err(NOT_A_NUMBER),
    };
    let value = u64::from_str_radix(digits, radix).map_err(|error| match error.kind() {
        std::num::IntErrorKind::PosOverflow => "does not fit in 64 bits",
        _ => NOT_A_NUMBER,
    })?;
    Ok(IntegerLiteral { value, is_decimal: radix == 10, is_unsigned: size.is_some(), longs })
}

fn float_type(suffix: &str) -> Option<Builtin> {
    Some(match suffix {
        "" | "d" => Builtin::Double,
        "f" => Builtin::Float,
        "l" | "w" => Builtin::LongDouble,
        "f16" => Builtin::Float16,
        "bf16" => Builtin::BrainFloat16,
        "f32" => Builtin::Float32,
        "f32x" => Builtin::Float32x,
        "f64" => Builtin::Float64,
        "f64x" => Builtin::Float64x,
        "f128" | "q" => Builtin::Float128,
        "df" => Builtin::Decimal32,
        "dd" => Builtin::Decimal64,
        "dl" => Builtin::Decimal128,
        _ => return None,
    })
}

fn hexadecimal_float(mantissa: &str, exponent: &str) -> Option<f64> {
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let mut exponent = i64::from(exponent.parse::<i32>().ok()?) - 4 * fraction.len() as i64;
    let mut bits = 0_u128;
    for digit in whole.chars().chain(fraction.chars()) {
        let digit = u128::from(digit.to_digit(16)?);
        if bits >> 124 == 0 {
            bits = bits << 4 | digit;
        } else {
            // A digit that does not fit still decides a tie in the rounding.
            bits |= u128::from(digit != 0);
            exponent += 4;
        }
    }
    // In three steps, as the whole power of two may be out of range when the result is not.
    let exponent = exponent.clamp(-3000, 3000) as i32;
    let third = 2_f64.powi(exponent / 3);
    Some(bits as f64 * third * third * 2_f64.powi(exponent - exponent / 3 * 2))
}

/// With `is_latin1`, a plain literal of one such character is one byte, as it was before its file was decoded.
fn character(text: &str, is_latin1: bool) -> Decoded {
    if !text.ends_with('\'') {
        return Ok(None);
    }
    let (encoding, units) = quoted(text);
    let codes: Vec<u32> = match encoding {
        _ if is_latin1 && let [Unit::Character(only @ ..='\u{ff}')] = units[..] => vec![only.into()],
        Encoding::Plain | Encoding::Utf8 => encode(&units, encoding).into_iter().map(u32::from).collect(),
        _ => units.iter().filter_map(Unit::code).collect(),
    };
    let value = match (encoding, &codes[..]) {
        (_, []) => return Err("is an empty character"),
        (Encoding::Plain, &[byte]) => (byte as c_char).into(),
        (Encoding::Plain, _) => (codes.iter().fold(0, |value, byte| value << 8 | byte) as i32).into(),
        (Encoding::Wide, &[.., last]) => (last as i32).into(),
        (_, &[.., last]) => last.into(),
    };
    Ok(Some(ExpressionKind::Character { value, encoding, is_multiple: encoding == Encoding::Plain && codes.len() > 1 }))
}

impl Unit {
    fn code(&self) -> Option<u32> {
        match *self {
            Unit::Character(character) => Some(character.into()),
            Unit::Code(code) => Some(code),
            Unit::StrayBackslash => None,
        }
    }
}

/// The units as UTF-8. In a narrow literal a numeric escape is one byte.
fn encode(units: &[Unit], encoding: Encoding) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(units.len());
    for unit in units {
        match *unit {
            Unit::Code(code) if matches!(encoding, Encoding::Plain | Encoding::Utf8) => bytes.push(code as u8),
            _ => {
                let Some(code) = unit.code() else { continue };
                let character = char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER);
                bytes.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
            }
        }
    }
    bytes
}

/// The prefix and content of a character or string literal.
fn quoted(text: &str) -> (Encoding, Vec<Unit>) {
    let open = text.find(['"', '\'']).unwrap_or(0);
    let close = text.rfind(['"', '\'']).filter(|&close| close > open).unwrap_or(text.len());
    let (prefix, content) = (&text[..open], text.get(open + 1..close).unwrap_or(""));
    let encoding = match prefix.trim_end_matches('R') {
        "L" => Encoding::Wide,
        "u8" => Encoding::Utf8,
        "u" => Encoding::Utf16,
        "U" => Encoding::Utf32,
        _ => Encoding::Plain,
    };
    if !prefix.ends_with('R') {
        return (encoding, unescape(content));
    }
    let inside = content.split_once('(').and_then(|(_, rest)| rest.rsplit_once(')')).map_or("", |(inside, _)| inside);
    (encoding, inside.chars().map(Unit::Character).collect())
}

fn unescape(mut rest: &str) -> Vec<Unit> {
    let mut units = Vec::with_capacity(rest.len());
    while let Some((plain, escape)) = rest.split_once('\\') {
        units.extend(plain.chars().map(Unit::Character));
        let (unit, length) = escape_sequence(escape);
        units.extend(unit);
        rest = &escape[length..];
    }
    units.extend(rest.chars().map(Unit::Character));
    units
}

/// What the text after a backslash stands for, and how many bytes of it that takes.
fn escape_sequence(text: &str) -> (Option<Unit>, usize) {
    let digits = |skip: usize, radix: u32, most: usize| {
        let digits = text[skip..].chars().take(most).map_while(|digit| digit.to_digit(radix));
        digits.fold((0_u32, skip), |(value, length), digit| (value.wrapping_mul(radix).wrapping_add(digit), length + 1))
    };
    let has_digit = text.as_bytes().get(1).is_some_and(u8::is_ascii_hexdigit);
    let character = match text.bytes().next() {
        Some(b'\n') => return (None, 1),
        Some(first @ (b'0'..=b'7' | b'x')) if first != b'x' || has_digit => {
            let (code, length) = if first == b'x' { digits(1, 16, usize::MAX) } else { digits(0, 8, 3) };
            return (Some(Unit::Code(code)), length);
        }
        Some(first @ (b'u' | b'U')) if has_digit => {
            let (code, length) = digits(1, 16, if first == b'u' { 4 } else { 8 });
            return (Some(Unit::Character(char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER))), length);
        }
        Some(b'a') => '\x07',
        Some(b'b') => '\x08',
        Some(b'e') => '\x1b',
        Some(b'f') => '\x0c',
        Some(b'n') => '\n',
        Some(b'r') => '\r',
        Some(b't') => '\t',
        Some(b'v') => '\x0b',
        Some(same @ (b'\\' | b'\'' | b'"' | b'?')) => same.into(),
        _ => return (Some(Unit::StrayBackslash), 0),
    };
    (Some(Unit::Character(character)), 1)
}
