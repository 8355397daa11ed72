//! The state that every stage of reading an interface shares.

use std::path::PathBuf;

use rustc_hash::FxHashSet;

use super::{Diagnostic, Interner, Location, Severity, SourceMap, Symbol, Token};

/// What the user says about how to read an interface.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The `-I` folders, in order.
    pub include_dirs: Vec<PathBuf>,
    /// The `-D` options: `NAME`, `NAME=VALUE` or `NAME(a,b)=VALUE`.
    pub defines: Vec<String>,
    /// Whether the language is C++.
    pub cxx: bool,
    /// Whether an interface's `#include` is taken for `%include`.
    pub includes_all: bool,
    /// The dialect of C++, as the compiler's `-std` takes it. The default is `gnu++17`.
    pub standard: Option<String>,
}

/// One reading of one interface. The fields are public so that they can be borrowed apart.
#[derive(Default)]
pub struct Session {
    /// How to read.
    pub options: Options,
    /// Every spelling.
    pub interner: Interner,
    /// Every file and macro expansion.
    pub sources: SourceMap,
    /// Everything reported so far, in order.
    pub diagnostics: Vec<Diagnostic>,
    /// The names that the code blocks seem to declare in what could not be parsed. Only a compiler knows what they are.
    pub unread_names: FxHashSet<Symbol>,
    /// The standard library's templates whose layout a macro has changed, each with that macro.
    pub changed_layouts: std::collections::BTreeMap<String, &'static str>,
}

impl Session {
    /// A session that has read nothing.
    pub fn new(options: Options) -> Self {
        Self { options, ..Self::default() }
    }

    /// The symbol for `text`.
    pub fn intern(&mut self, text: &str) -> Symbol {
        self.interner.intern(text)
    }

    /// The spelling of `symbol`.
    #[inline]
    pub fn text(&self, symbol: Symbol) -> &str {
        self.interner.text(symbol)
    }

    /// The text inside a [`Code`](super::TokenKind::Code) token, and the location of its first byte.
    pub fn code(&self, token: Token) -> (&str, Location) {
        let text = self.text(token.symbol);
        let inside = text.strip_prefix("%{").and_then(|rest| rest.strip_suffix("%}"));
        (inside.unwrap_or(text), token.location.advanced(2))
    }

    /// Records a diagnostic.
    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.push(diagnostic);
    }

    /// Records an error with no notes.
    pub fn error(&mut self, code: &'static str, location: Location, message: impl Into<String>) {
        self.report(Diagnostic::error(code, location, message));
    }

    /// Records a warning with no notes.
    pub fn warning(&mut self, code: &'static str, location: Location, message: impl Into<String>) {
        self.report(Diagnostic::warning(code, location, message));
    }

    /// Whether any error has been recorded.
    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error)
    }
}
