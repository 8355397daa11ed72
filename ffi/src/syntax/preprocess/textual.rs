//! SWIG's macros work on text, so their parameters are replaced even inside strings and `%{ %}` blocks, and other
//! macros are expanded in those blocks.

use super::lexer::tokens_of;
use super::scan::{self, byte_at};
use super::state::Preprocessor;
use super::substitute::{Call, backquote, stringify, text_cost};
use crate::syntax::{Token, TokenKind};

impl Preprocessor<'_> {
    /// Appends a token of a `%define`'s body, with the parameters inside its text replaced.
    pub(super) fn substitute_in_token(&mut self, call: &mut Call<'_>, token: Token, output: &mut Vec<Token>) {
        let text = self.session.text(token.symbol);
        let has_inner_names = match token.kind {
            TokenKind::String | TokenKind::Character | TokenKind::Code => true,
            TokenKind::Identifier => text.contains('$'),
            _ => false,
        };
        if !has_inner_names {
            return output.push(token);
        }
        let written = text.to_owned();
        let mut text = self.replace_parameters(call, &written, token.kind);
        if token.kind == TokenKind::Code {
            text = self.expand_in_code(&text.replace("%#", "#"), token);
        }
        output.extend(self.made_token(token.kind, &text, token));
    }

    fn replace_parameters(&mut self, call: &mut Call<'_>, text: &str, kind: TokenKind) -> String {
        let is_name = |byte: u8| byte != b'$' && scan::is_word(byte);
        let (bytes, is_code) = (text.as_bytes(), kind == TokenKind::Code);
        let (mut result, mut copied, mut offset) = (String::new(), 0, 0);
        while offset < bytes.len() {
            let start = offset;
            offset += bytes[start..].iter().take_while(|&&byte| is_name(byte)).count();
            if offset == start {
                // Neither an escape nor the name of a special variable is a parameter.
                offset += if matches!(bytes[start], b'\\' | b'$') { 2 } else { 1 };
                offset += bytes.iter().skip(offset).take_while(|&&byte| bytes[start] == b'$' && is_name(byte)).count();
                continue;
            }
            let Some(index) = text.get(start..offset).and_then(|name| self.parameter_named(call, name)) else {
                continue;
            };
            let (before, after) = (&text[copied..start], &text[offset..]);
            let is_pasted = is_code && (before.trim_end().ends_with("##") || after.trim_start().starts_with("##"));
            let is_quoted = is_code && !is_pasted && before.ends_with('#');
            let is_backquoted = before.ends_with('`') && after.starts_with('`');
            let argument = self.spell_argument(call, index, !(is_pasted || is_quoted || is_backquoted));
            result.push_str(&before[..before.len() - usize::from(is_quoted || is_backquoted)]);
            result.push_str(&match kind {
                TokenKind::String => inside_string(&argument),
                _ if is_backquoted => backquote(argument),
                _ if is_quoted => stringify(&argument),
                _ => argument,
            });
            offset += usize::from(is_backquoted);
            copied = offset;
        }
        result.push_str(&text[copied..]);
        if is_code { remove_paste_operators(&result) } else { result }
    }

    fn parameter_named(&self, call: &Call<'_>, name: &str) -> Option<usize> {
        let name = self.session.interner.get(name)?;
        self.macros.get(call.id).parameters.as_ref()?.iter().position(|&parameter| parameter == name)
    }

    /// Expands the macros in `code`, leaving its layout, comments, strings and conditionals as they are.
    fn expand_in_code(&mut self, code: &str, block: Token) -> String {
        let bytes = code.as_bytes();
        let (mut result, mut copied, mut offset) = (String::new(), 0, 0);
        while offset < bytes.len() && self.expander.budget > 0 {
            let start = offset;
            offset = defined_name_end(bytes, start).unwrap_or_else(|| element_end(bytes, start));
            let name = code.get(start..offset).and_then(|name| self.session.interner.get(name));
            let Some(id) = name.and_then(|name| self.macros.find(name)) else { continue };
            if self.macros.get(id).parameters.is_some() {
                let Some(end) = arguments_end(bytes, offset) else { continue };
                offset = end;
            }
            self.charge(text_cost(&code[start..offset]), block.location);
            let tokens = tokens_of(&code[start..offset], block.location, true, &mut self.session.interner);
            let mut expansion = Vec::new();
            self.expand_into(&tokens, &mut expansion);
            result.push_str(&code[copied..start]);
            for line in expansion.chunk_by(|_, next| !next.starts_line()) {
                let text = self.spell_within_budget(line);
                result.push_str(&text.strip_prefix("%#").map_or(format!("{text} "), |rest| format!("\n#{rest}\n")));
            }
            result.truncate(result.trim_end_matches(' ').len());
            copied = offset;
        }
        result + &code[copied..]
    }
}

/// The end of the word, comment, literal, preprocessor line or single byte at `start`.
fn element_end(bytes: &[u8], start: usize) -> usize {
    match (bytes[start], byte_at(bytes, start + 1)) {
        (b'/', b'*') => scan::block_comment_end(bytes, start).unwrap_or(bytes.len()),
        (b'/', b'/') | (b'#', _) => scan::line_end(bytes, start),
        (b'"' | b'\'', _) => scan::quoted_end(bytes, start, false).unwrap_or_else(|| scan::line_end(bytes, start)),
        (first, _) if first == b'%' || scan::is_word(first) => scan::word_end(bytes, start + 1),
        _ => start + 1,
    }
}

/// The end of the parenthesized list that follows `start`. One that is never closed runs to the end of the text.
fn arguments_end(bytes: &[u8], start: usize) -> Option<usize> {
    let mut offset = bytes.len() - bytes[start..].trim_ascii_start().len();
    let mut depth = 0;
    (byte_at(bytes, offset) == b'(').then(|| {
        while offset < bytes.len() {
            depth += i32::from(bytes[offset] == b'(') - i32::from(bytes[offset] == b')');
            offset = element_end(bytes, offset);
            if depth == 0 {
                break;
            }
        }
        offset
    })
}

/// Removes each `##` outside literals and comments, with the white space round it. A `#define` with parameters
/// keeps its own.
fn remove_paste_operators(code: &str) -> String {
    let bytes = code.as_bytes();
    let (mut result, mut copied, mut offset) = (String::new(), 0, 0);
    while offset < bytes.len() {
        if bytes[offset..].starts_with(b"##") {
            result.push_str(code[copied..offset].trim_end());
            offset = code.len() - code[offset + 2..].trim_start().len();
            copied = offset;
        } else {
            let has_parameters = defined_name_end(bytes, offset).is_some_and(|end| byte_at(bytes, end) == b'(');
            let is_other_directive = bytes[offset] == b'#' && !has_parameters;
            offset = if is_other_directive { offset + 1 } else { element_end(bytes, offset) };
        }
    }
    result + &code[copied..]
}

/// The end of `#define NAME`, if that starts here.
fn defined_name_end(bytes: &[u8], start: usize) -> Option<usize> {
    let name = bytes[start..].strip_prefix(b"#")?.trim_ascii_start().strip_prefix(b"define")?.trim_ascii_start();
    Some(scan::word_end(bytes, bytes.len() - name.len()))
}

/// An argument as part of a string literal: a string gives its contents.
fn inside_string(argument: &str) -> String {
    let literal = backquote(argument.to_owned());
    literal[1..literal.len() - 1].to_owned()
}
