//! Tokens: sixteen bytes each, with the spelling interned.

use super::{Location, Symbol, sym};

/// What sort of text a token is.
///
/// Spellings keep their quotes and delimiters, so no two kinds share a [`Symbol`] and comparing symbols is enough.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TokenKind {
    /// A name or a keyword. In an interface, also a special variable such as `$1`, `$*1_ltype` or `$self`.
    Identifier,
    /// A preprocessing number, with any suffix.
    Number,
    /// A character literal, with its prefix and quotes.
    Character,
    /// A string literal, with its prefix and quotes. Adjacent literals are not joined.
    String,
    /// An operator or separator. `>>` is one token.
    Punctuator,
    /// `%name` in an interface. The spelling includes the `%`.
    Directive,
    /// A whole `%{ ... %}` block. [`Session::code`](super::Session::code) gives the text inside.
    Code,
    /// A character that starts no token, such as `@` or a lone quote.
    Other,
    /// The end of the input.
    End,
}

/// One token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    /// What sort of text it is.
    pub kind: TokenKind,
    pub(super) flags: u8,
    /// Its spelling.
    pub symbol: Symbol,
    /// Where it is written, and which macro brought it here.
    pub location: Location,
}

impl Token {
    pub(super) const SPACE: u8 = 1;
    pub(super) const LINE_START: u8 = 2;
    pub(super) const SPACING: u8 = Self::SPACE | Self::LINE_START;
    pub(super) const IMPORTED: u8 = 4;
    /// A macro's name met inside its own expansion, or a `##` that belongs to an inner definition: it stays as it is.
    pub(super) const NO_EXPAND: u8 = 8;
    /// The `#` of a directive in the body of a `%define`.
    pub(super) const DIRECTIVE: u8 = 16;

    /// A token with a space before it.
    pub fn new(kind: TokenKind, symbol: Symbol, location: Location) -> Self {
        Self { kind, flags: Self::SPACE, symbol, location }
    }

    /// The token that ends an input.
    pub fn end(location: Location) -> Self {
        Self::new(TokenKind::End, sym::EMPTY, location)
    }

    /// The same token with `spacing` as the white space before it.
    pub(super) fn spaced(self, spacing: u8) -> Self {
        Self { flags: self.flags & !Self::SPACING | spacing & Self::SPACING, ..self }
    }

    /// Whether it is spelled `symbol`.
    pub fn is(self, symbol: Symbol) -> bool {
        self.symbol == symbol
    }

    /// Whether white space, a comment or a line break comes before it.
    pub fn has_space_before(self) -> bool {
        self.flags & Self::SPACING != 0
    }

    /// Whether it is the first token on its line.
    pub fn starts_line(self) -> bool {
        self.flags & Self::LINE_START != 0
    }

    /// Whether it was read under an `%import`, at any depth.
    pub fn is_imported(self) -> bool {
        self.flags & Self::IMPORTED != 0
    }
}
