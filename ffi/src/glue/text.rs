//! Just enough scanning of C text to rename its identifiers and to split it at the top level.
//!
//! Generated text may hold marks: a NUL, a letter, a number and a NUL. A mark stands for a name that is known only once
//! the interface is complete, and passes through everything here untouched.

use std::fmt::Write;

pub(super) const MARK: char = '\0';

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// An identifier, a keyword or a special variable.
    Word,
    /// White space or a comment.
    Blank,
    /// A number, string, character or mark.
    Literal,
    Punctuation,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub start: usize,
}

impl Token<'_> {
    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }
}

pub(super) fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || byte >= 0x80
}

pub(super) fn is_identifier(text: &str) -> bool {
    text.bytes().all(is_word_byte) && text.bytes().next().is_some_and(|first| !first.is_ascii_digit())
}

/// Every byte of `text` is in exactly one token.
pub(super) fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> {
    let mut start = 0;
    std::iter::from_fn(move || {
        let (kind, length) = measure(text.get(start..).filter(|rest| !rest.is_empty())?);
        let token = Token { kind, text: &text[start..start + length], start };
        start += length;
        Some(token)
    })
}

pub(super) fn solid_tokens(text: &str) -> impl Iterator<Item = Token<'_>> {
    tokens(text).filter(|token| token.kind != Kind::Blank)
}

fn measure(rest: &str) -> (Kind, usize) {
    let run = |from: usize, keep: fn(u8) -> bool| from + rest.bytes().skip(from).take_while(|byte| keep(*byte)).count();
    let through = |from: usize, end: &str| rest[from..].find(end).map_or(rest.len(), |at| from + at + end.len());
    match rest.as_bytes() {
        [b'/', b'/', ..] => (Kind::Blank, through(2, "\n")),
        [b'/', b'*', ..] => (Kind::Blank, through(2, "*/")),
        [0, ..] => (Kind::Literal, through(1, "\0")),
        [b'"' | b'\'', ..] => (Kind::Literal, quoted_length(rest.as_bytes())),
        [b'-', b'>', ..] | [b':', b':', ..] => (Kind::Punctuation, 2),
        [b'0'..=b'9', ..] => (Kind::Literal, run(1, |byte| is_word_byte(byte) || byte == b'.')),
        [b'$', b'*' | b'&', b'0'..=b'9', ..] => (Kind::Word, run(2, is_word_byte)),
        [first, ..] if is_word_byte(*first) || *first == b'$' => {
            (Kind::Word, run(1, |byte| is_word_byte(byte) || byte == b'$'))
        }
        [first, ..] if first.is_ascii_whitespace() => (Kind::Blank, run(1, |byte| byte.is_ascii_whitespace())),
        _ => (Kind::Punctuation, 1),
    }
}

/// A quote that is never closed on its line stands alone.
fn quoted_length(bytes: &[u8]) -> usize {
    let mut at = 1;
    while let Some(&byte) = bytes.get(at) {
        match byte {
            b'\\' => at += 1,
            b'\n' => break,
            _ if byte == bytes[0] => return at + 1,
            _ => {}
        }
        at += 1;
    }
    1
}

/// Replaces each identifier that does not name a member.
pub(super) fn rename(text: &str, mut replacement: impl FnMut(&str) -> Option<String>) -> String {
    let mut renamed = String::with_capacity(text.len());
    let mut previous = "";
    for token in tokens(text) {
        let is_free = token.kind == Kind::Word && !matches!(previous, "." | "->" | "::");
        match is_free.then(|| replacement(token.text)).flatten() {
            Some(new) => renamed += &new,
            None => renamed += token.text,
        }
        if token.kind != Kind::Blank {
            previous = token.text;
        }
    }
    renamed
}

pub(super) fn mentions(text: &str, name: &str) -> bool {
    tokens(text).any(|token| token.text == name)
}

/// The tokens outside all brackets, the outermost brackets included. Angle brackets count if `in_type`.
pub(super) fn top_level(text: &str, in_type: bool) -> impl Iterator<Item = Token<'_>> {
    let mut depth = 0usize;
    solid_tokens(text).filter(move |token| {
        let outer = depth;
        match token.text {
            "(" | "[" | "{" => depth += 1,
            ")" | "]" | "}" => depth = depth.saturating_sub(1),
            "<" if in_type => depth += 1,
            ">" if in_type => depth = depth.saturating_sub(1),
            _ => {}
        }
        outer.min(depth) == 0
    })
}

/// What stands between the parenthesis that `text` starts with and its partner.
pub(super) fn parenthesized(text: &str) -> Option<&str> {
    let close = top_level(text, false).nth(1).filter(|token| text.starts_with('(') && token.text == ")")?;
    Some(&text[1..close.start])
}

/// Splits at each `separator` outside brackets, and trims the parts.
pub(super) fn split<'a>(text: &'a str, separator: &str, in_type: bool) -> Vec<&'a str> {
    let (mut parts, mut start) = (Vec::new(), 0);
    for token in top_level(text, in_type).filter(|token| token.text == separator) {
        parts.push(text[start..token.start].trim());
        start = token.end();
    }
    parts.push(text[start..].trim());
    parts
}

/// A C string literal that holds exactly `text`. Marks pass through.
pub(super) fn quote(text: &str) -> String {
    let mut quoted = String::from('"');
    for character in text.chars() {
        match character {
            '"' | '\\' => quoted.extend(['\\', character]),
            '\x01'..='\x1f' => _ = write!(quoted, "\\{:03o}", character as u32),
            _ => quoted.push(character),
        }
    }
    quoted + "\""
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_free_identifiers_are_renamed() {
        let renamed = rename(r#"a + s.a + p -> a + N::a + ab + "a" + 'a' /* a */ + a$argnum + a[1]"#, |name| {
            (name == "a").then(|| "z".to_owned())
        });
        assert_eq!(renamed, r#"z + s.a + p -> a + N::a + ab + "a" + 'a' /* a */ + a$argnum + z[1]"#);
    }

    #[test]
    fn splitting_respects_brackets_and_quotes() {
        assert_eq!(split("in, map<int, int>, (a, b), \",\"", ",", true), ["in", "map<int, int>", "(a, b)", "\",\""]);
        assert_eq!(parenthesized("(a, (b), ')') c)"), Some("a, (b), ')'"));
        assert_eq!(parenthesized("(never closed"), None);
    }

    #[test]
    fn unfinished_text_is_still_covered() {
        for text in ["\"é\\", "/* é", "'\\é", "$", "$*", "\0R"] {
            assert_eq!(tokens(text).map(|token| token.text).collect::<String>(), text);
        }
    }

    #[test]
    fn quoting_keeps_text_inside_the_literal() {
        assert_eq!(quote("a\"\\\n1"), r#""a\"\\\0121""#);
    }
}
