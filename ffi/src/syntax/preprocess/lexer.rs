//! Splits text into tokens, and passes over the branches of `#if` that are not taken.

use std::sync::Arc;

use super::DocComment;
use super::punctuator::punctuator;
use super::scan::{self, byte_at};
use crate::syntax::{Interner, Location, Symbol, Token, TokenKind, sym};

/// How much text is joined when a backslash and line break fall inside a word or an operator.
const LONGEST_SPLICED_TOKEN: usize = 256;

/// A cursor in one text.
pub struct Lexer {
    text: Arc<str>,
    offset: usize,
    start: Location,
    /// Whether the text is an interface, with `%` directives, `$` variables and strings of several lines.
    swig: bool,
    /// Whether a string may span lines. It is cleared once a search for a closing quote has reached the end.
    long_strings: bool,
    /// The white space seen since the last token.
    spacing: u8,
    previous: Token,
    /// The documenting comments passed since the caller last emptied this.
    pub docs: Vec<DocComment>,
    /// Something that the end of the text left open, and where it began.
    pub unclosed: Option<(&'static str, Location)>,
}

impl Lexer {
    /// A lexer for `text`, whose first byte is at `start`.
    pub fn new(text: Arc<str>, start: Location, swig: bool) -> Self {
        let (spacing, previous) = (Token::LINE_START, Token::end(start));
        Self { text, offset: 0, start, swig, long_strings: swig, spacing, previous, docs: Vec::new(), unclosed: None }
    }

    /// The next token. At the end it is `End`, again and again.
    pub fn next(&mut self, interner: &mut Interner) -> Token {
        self.skip_space(true);
        self.token(interner, self.long_strings)
    }

    /// The next token, unless the line ends first.
    pub fn next_on_line(&mut self, interner: &mut Interner) -> Option<Token> {
        self.skip_space(false);
        let ended = self.spacing & Token::LINE_START != 0 || self.bytes().get(self.offset).is_none_or(|&b| b == b'\n');
        (!ended).then(|| self.token(interner, false))
    }

    /// The first byte of the next token, and its location.
    pub fn peek(&mut self) -> Option<(u8, Location)> {
        self.skip_space(true);
        Some((*self.bytes().get(self.offset)?, self.location()))
    }

    /// Reads `<name>` as written, if that is what comes next on the line.
    pub fn angled_name(&mut self) -> Option<String> {
        self.skip_space(false);
        let rest = self.text[self.offset..].strip_prefix('<')?;
        let name = &rest[..rest.find(['>', '\n']).filter(|&end| rest.as_bytes()[end] == b'>')?];
        self.offset += name.len() + 2;
        Some(name.to_owned())
    }

    /// Passes over text without making tokens, up to the next `#` that starts a line, and returns that.
    pub fn skip_to_directive(&mut self, interner: &mut Interner) -> Option<Token> {
        loop {
            let (byte, _) = self.peek()?;
            self.docs.clear();
            if byte == b'#' && self.spacing & Token::LINE_START != 0 {
                return Some(self.token(interner, false));
            }
            self.skip_line();
        }
    }

    /// Passes over the rest of the line, and any comment, string or block that starts on it.
    pub fn skip_line(&mut self) {
        let bytes = self.text.as_bytes();
        let mut offset = self.offset;
        while let Some(&byte) = bytes.get(offset).filter(|&&byte| byte != b'\n') {
            offset = match (byte, byte_at(bytes, offset + 1)) {
                (b'/', b'*') => scan::block_comment_end(bytes, offset).unwrap_or(bytes.len()),
                (b'/', b'/') => scan::line_end(bytes, offset),
                (b'%', b'{') if self.swig => scan::code_end(bytes, offset).unwrap_or(bytes.len()),
                (b'R', b'"') => scan::raw_string_end(bytes, offset + 1).unwrap_or(offset + 1),
                (b'0'..=b'9', b'\'') => offset + 2,
                (b'"' | b'\'', _) => {
                    scan::quoted_end(bytes, offset, false).unwrap_or_else(|| scan::line_end(bytes, offset))
                }
                (b'\\', _) => scan::splice_end(bytes, offset).unwrap_or(offset + 1),
                // The byte before a quote may change its meaning.
                _ => match scan::plain_text_end(bytes, offset + 1) {
                    end if end > offset + 1 && matches!(byte_at(bytes, end), b'"' | b'\'') => end - 1,
                    end => end,
                },
            };
        }
        self.offset = offset;
        self.spacing = 0;
    }

    /// Gives up the rest of the text.
    pub fn finish(&mut self) {
        self.offset = self.text.len();
    }

    fn bytes(&self) -> &[u8] {
        self.text.as_bytes()
    }

    fn location(&self) -> Location {
        self.start.advanced(self.offset)
    }

    #[inline]
    fn skip_space(&mut self, across_lines: bool) {
        loop {
            let bytes = self.text.as_bytes();
            match byte_at(bytes, self.offset) {
                b' ' | b'\t' | b'\r' | 0x0b | 0x0c | 0x1a => {
                    self.offset += 1 + bytes[self.offset + 1..].iter().take_while(|&&byte| byte == b' ').count();
                    self.spacing |= Token::SPACE;
                }
                b'\n' if across_lines => {
                    self.offset += 1;
                    self.spacing |= Token::LINE_START;
                }
                b'/' if matches!(byte_at(bytes, self.offset + 1), b'*' | b'/') => self.skip_comment(),
                b'\\' => match scan::splice_end(bytes, self.offset) {
                    Some(end) => self.offset = end,
                    None => return,
                },
                _ => return,
            }
        }
    }

    #[inline(never)]
    fn skip_comment(&mut self) {
        let (bytes, start) = (self.text.as_bytes(), self.offset);
        let is_line = bytes[start + 1] == b'/';
        let end = if is_line { Some(scan::line_end(bytes, start)) } else { scan::block_comment_end(bytes, start) };
        if end.is_none() {
            self.unclosed = Some(("comment", self.location()));
        }
        let end = end.unwrap_or(bytes.len());
        if has_doxygen_mark(&bytes[start..]) {
            self.record_doc(end, is_line, byte_at(bytes, start + 3) == b'<');
        } else if self.spacing & Token::LINE_START != 0 {
            self.record_plain_comment(end, is_line);
        }
        self.offset = end;
        self.spacing |= Token::SPACE;
    }

    /// Whether one of this text's comments has no Doxygen mark.
    pub fn is_plain(&self, comment: DocComment) -> bool {
        let start = comment.location.offset.saturating_sub(self.start.offset) as usize;
        !self.bytes().get(start..).is_some_and(has_doxygen_mark)
    }

    fn take_plain_comment(&mut self) -> Option<DocComment> {
        let is_plain = self.is_plain(*self.docs.last()?);
        self.docs.pop_if(|_| is_plain)
    }

    /// A comment counts if the next line is not blank. A run of `//` lines is one comment, and is judged at its end.
    fn record_plain_comment(&mut self, end: usize, is_line: bool) {
        let mut start = self.offset;
        if let Some(last) = self.take_plain_comment() {
            let last_start = last.location.offset.saturating_sub(self.start.offset) as usize;
            if is_line && self.bytes().get(last_start..).is_some_and(|text| text.starts_with(b"//")) {
                start = last_start;
            }
        }
        let mut following = self.bytes()[end..].iter().copied().filter(|byte| !matches!(byte, b' ' | b'\t'));
        // A Doxygen comment that stands before it wins.
        let is_documented = self.docs.last().is_some_and(|last| !last.trailing);
        if following.next() == Some(b'\n') && following.next().is_some_and(|byte| byte != b'\n') && !is_documented {
            let location = self.start.advanced(start);
            self.docs.push(DocComment { position: 0, trailing: false, location, length: end - start });
        }
    }

    fn record_doc(&mut self, end: usize, is_line: bool, trailing: bool) {
        let location = self.location();
        self.take_plain_comment();
        if let Some(last) = self.docs.last_mut().filter(|last| is_line && last.trailing == trailing) {
            let last_start = last.location.offset.saturating_sub(self.start.offset) as usize;
            let gap = self.text.get(last_start + last.length..self.offset).unwrap_or_default();
            if gap.trim_matches([' ', '\t']) == "\n" && self.text.as_bytes()[last_start..].starts_with(b"//") {
                last.length = end - last_start;
                return;
            }
        }
        self.docs.push(DocComment { position: 0, trailing, location, length: end - self.offset });
    }

    fn token(&mut self, interner: &mut Interner, long_strings: bool) -> Token {
        let location = self.location();
        let start = self.offset;
        let (mut kind, mut symbol) = self.plain_word(interner).unwrap_or_else(|| self.scan(interner, long_strings));
        if byte_at(self.bytes(), self.offset) == b'\\' && self.may_continue(kind) {
            (kind, symbol) = self.rescan_spliced(start, interner);
        }
        self.previous = Token { kind, flags: std::mem::take(&mut self.spacing), symbol, location };
        self.previous
    }

    /// The usual token, which needs none of what [`Self::scan`] sets up: a word that is no literal's prefix.
    fn plain_word(&mut self, interner: &mut Interner) -> Option<(TokenKind, Symbol)> {
        let (bytes, start) = (self.text.as_bytes(), self.offset);
        bytes.get(start).filter(|&&first| first.is_ascii_alphabetic() || first == b'_')?;
        self.offset = Some(scan::word_end(bytes, start)).filter(|&end| !matches!(byte_at(bytes, end), b'"' | b'\''))?;
        Some((TokenKind::Identifier, interner.intern(&self.text[start..self.offset])))
    }

    fn may_continue(&self, kind: TokenKind) -> bool {
        matches!(kind, TokenKind::Identifier | TokenKind::Number | TokenKind::Punctuator)
            && scan::splice_end(self.bytes(), self.offset)
                .is_some_and(|end| !byte_at(self.bytes(), end).is_ascii_whitespace())
    }

    /// Reads the token at `start` again from a copy without splices.
    #[cold]
    fn rescan_spliced(&mut self, start: usize, interner: &mut Interner) -> (TokenKind, Symbol) {
        let (mut joined, mut ends, mut offset) = (String::new(), Vec::new(), start);
        while joined.len() < self.offset - start + LONGEST_SPLICED_TOKEN {
            if let Some(end) = scan::splice_end(self.bytes(), offset) {
                offset = end;
                continue;
            }
            let Some(character) = self.text[offset..].chars().next().filter(|&c| c != '\n') else { break };
            joined.push(character);
            offset += character.len_utf8();
            ends.resize(joined.len(), offset);
        }
        let mut copy = Self { previous: self.previous, ..Self::new(joined.into(), self.start, false) };
        let token = copy.scan(interner, false);
        self.offset = ends[copy.offset - 1];
        token
    }

    fn scan(&mut self, interner: &mut Interner, long_strings: bool) -> (TokenKind, Symbol) {
        let (bytes, start) = (self.text.as_bytes(), self.offset);
        let Some(&first) = bytes.get(start) else { return (TokenKind::End, sym::EMPTY) };
        let second = byte_at(bytes, start + 1);
        let (kind, end) = match first {
            b'0'..=b'9' => (TokenKind::Number, scan::number_end(bytes, start)),
            b'.' if second.is_ascii_digit() => (TokenKind::Number, scan::number_end(bytes, start)),
            b'$' if self.swig && matches!(second, b'*' | b'&') => {
                (TokenKind::Identifier, scan::word_end(bytes, start + 2))
            }
            _ if scan::is_word(first) => self.word(long_strings),
            b'"' | b'\'' => self.quoted(start, long_strings),
            b'%' if self.swig && second == b'{' => self.block("`%{` block", scan::code_end(bytes, start)),
            b'%' if self.swig && self.is_directive(interner) => {
                (TokenKind::Directive, scan::word_end(bytes, start + 1))
            }
            b'{' if self.previous.is(sym::PERCENT_LUACODE) => return self.lua_block(interner),
            _ => match punctuator(&bytes[start..], self.swig) {
                Some((symbol, length)) => {
                    self.offset += length;
                    return (TokenKind::Punctuator, symbol);
                }
                None => (TokenKind::Other, start + 1),
            },
        };
        self.offset = end;
        let text = &self.text[start..end];
        let is_spliced = matches!(kind, TokenKind::String | TokenKind::Character) && text.contains("\\\n");
        (kind, if is_spliced { interner.intern(&text.replace("\\\n", "")) } else { interner.intern(text) })
    }

    /// An identifier, or a literal with a prefix.
    fn word(&mut self, long_strings: bool) -> (TokenKind, usize) {
        let bytes = self.text.as_bytes();
        let end = scan::word_end(bytes, self.offset);
        let quote = byte_at(bytes, end);
        if quote == b'"' || quote == b'\'' {
            match &bytes[self.offset..end] {
                b"L" | b"u" | b"U" | b"u8" => return self.quoted(end, long_strings),
                b"R" | b"LR" | b"uR" | b"UR" | b"u8R" if quote == b'"' => {
                    if let Some(end) = scan::raw_string_end(bytes, end) {
                        return (TokenKind::String, end);
                    }
                }
                _ => {}
            }
        }
        (TokenKind::Identifier, end)
    }

    /// A literal. As in GCC, a quote that is not closed takes the rest of its line, as an `Other` token.
    fn quoted(&mut self, quote: usize, long_strings: bool) -> (TokenKind, usize) {
        let bytes = self.text.as_bytes();
        let is_string = bytes[quote] == b'"';
        match scan::quoted_end(bytes, quote, long_strings && is_string) {
            Some(end) => (if is_string { TokenKind::String } else { TokenKind::Character }, end),
            None => {
                self.long_strings &= !(long_strings && is_string);
                (TokenKind::Other, scan::line_end(bytes, quote))
            }
        }
    }

    fn block(&mut self, what: &'static str, end: Option<usize>) -> (TokenKind, usize) {
        if end.is_none() {
            self.unclosed = Some((what, self.location()));
        }
        (TokenKind::Code, end.unwrap_or(self.text.len()))
    }

    /// `{ Lua }`, spelled as if it were `%{ Lua %}`.
    fn lua_block(&mut self, interner: &mut Interner) -> (TokenKind, Symbol) {
        let start = self.offset;
        (_, self.offset) = self.block("`%luacode` block", scan::lua_block_end(self.bytes(), start));
        let inside = &self.text[start + 1..self.offset];
        (TokenKind::Code, interner.intern(&format!("%{{{}%}}", inside.strip_suffix('}').unwrap_or(inside))))
    }

    /// Tells `%name` from the remainder in `a %name`: after an operand, only a name already known as a directive is one.
    fn is_directive(&self, interner: &Interner) -> bool {
        let bytes = self.bytes();
        let first = byte_at(bytes, self.offset + 1);
        let is_variable = first == b'$' && byte_at(bytes, self.offset + 2).is_ascii_digit();
        if !scan::is_word(first) || first.is_ascii_digit() || is_variable {
            return false;
        }
        let end = scan::word_end(bytes, self.offset + 1);
        let is_known = || interner.get(&self.text[self.offset..end]).is_some();
        match (self.previous.kind, self.previous.symbol) {
            _ if self.spacing & Token::LINE_START != 0 => true,
            (_, sym::DEFINE | sym::UNDEF | sym::IFDEF | sym::IFNDEF | sym::DEFINED) => true,
            (_, sym::OPERATOR) => false,
            (TokenKind::Identifier | TokenKind::Number | TokenKind::Character, _) => {
                self.spacing != 0 && (is_known() || self.looks_like_call(end))
            }
            (_, sym::RIGHT_PAREN | sym::RIGHT_BRACKET) => is_known() || self.looks_like_call(end),
            _ => true,
        }
    }

    /// `%name(` after a space is taken as a directive, as in `#define F(x) %name(x)`. The parser can still split it.
    fn looks_like_call(&self, name_end: usize) -> bool {
        self.spacing != 0 && byte_at(self.bytes(), name_end) == b'('
    }
}

pub fn has_doxygen_mark(comment: &[u8]) -> bool {
    let (mark, after) = (byte_at(comment, 2), byte_at(comment, 3));
    mark == b'!' || (mark == byte_at(comment, 1) && after != b'*' && after != b'/')
}

/// All the tokens of `text`, without the `End`.
pub fn tokens_of(text: &str, start: Location, swig: bool, interner: &mut Interner) -> Vec<Token> {
    let mut lexer = Lexer::new(text.into(), start, swig);
    std::iter::from_fn(|| Some(lexer.next(interner)).filter(|token| token.kind != TokenKind::End)).collect()
}
