//! Reporting a syntax error, and finding the next item after one.

use super::{Dialect, Parser};
use crate::syntax::{Diagnostic, Location, Severity, Symbol, Token, TokenKind, sym};

/// After this many faults the rest are most likely their echoes.
const MAX_FAULTS: u32 = 50;
/// A longer token is cut short in a message.
const LONGEST_QUOTE: usize = 40;

/// A rule did not fit. Unless it was only being tried, that has been reported.
#[derive(Debug)]
pub(super) struct Failed;

pub(super) type Parse<T> = Result<T, Failed>;

pub(super) fn too_deep(location: Location, limit: u32) -> Diagnostic {
    Diagnostic::error("too-deep", location, format!("this is nested more than {limit} levels deep"))
}

impl Parser<'_> {
    /// Reports a fault. The diagnostic is made only if it will be shown.
    #[cold]
    pub fn fail(&mut self, diagnostic: impl FnOnce(&Self) -> Diagnostic) -> Failed {
        if self.tries > 0 || self.has_given_up {
            return Failed;
        }
        self.faults += 1;
        if self.faults > MAX_FAULTS {
            // What follows a fault in a code block still decides layouts, so there the reading goes on in silence.
            self.has_given_up = self.dialect != Dialect::Truth;
            return Failed;
        }
        let mut diagnostic = diagnostic(self);
        if self.faults == MAX_FAULTS {
            diagnostic = diagnostic.with_note("later syntax errors are not shown");
        }
        if self.dialect == Dialect::Truth {
            diagnostic.severity = Severity::Warning;
        }
        self.session.report(diagnostic);
        Failed
    }

    pub fn error(&mut self, location: Location, message: &str) -> Failed {
        self.fail(|_| Diagnostic::error("syntax", location, message))
    }

    pub fn expected(&mut self, what: &str) -> Failed {
        self.fail(|parser| parser.expectation(what))
    }

    pub fn expected_token(&mut self, symbol: Symbol) -> Failed {
        self.fail(|parser| parser.expectation(&format!("`{}`", parser.text(symbol))))
    }

    pub fn expectation(&self, what: &str) -> Diagnostic {
        let location = if self.at_end() { self.previous().location } else { self.location() };
        Diagnostic::error("syntax", location, format!("expected {what}, found {}", self.describe(self.token)))
    }

    pub fn describe(&self, token: Token) -> String {
        let text = self.text(token.symbol);
        match token.kind {
            TokenKind::End => "the end of the input".to_owned(),
            TokenKind::Code => "a `%{ %}` block".to_owned(),
            _ if token.is(sym::INLINE_END) => "the end of the `%inline` block".to_owned(),
            _ => {
                let shown: String = text.chars().take_while(|c| !c.is_control()).take(LONGEST_QUOTE).collect();
                format!("`{shown}{}`", if shown.len() < text.len() { "..." } else { "" })
            }
        }
    }

    /// The `;` that ends an item. One that is missing at the end of a line is reported there, and taken as read.
    pub fn semicolon(&mut self) -> Parse<()> {
        if self.eat(sym::SEMICOLON) {
            return Ok(());
        }
        let starts_item = matches!(self.token.kind, TokenKind::Identifier | TokenKind::Directive | TokenKind::Code);
        let is_line_end = (self.token.starts_line() && starts_item) || self.at(sym::RIGHT_BRACE) || self.at_end();
        if self.tries > 0 || !is_line_end || self.dialect == Dialect::Truth {
            return Err(self.expected_token(sym::SEMICOLON));
        }
        self.fail(|parser| {
            let last = parser.previous();
            let next = if parser.at_end() { Location::NONE } else { parser.location() };
            Diagnostic::error("syntax", last.location, format!("expected `;` after {}", parser.describe(last)))
                .with_note_at(next, format!("found {}", parser.describe(parser.token)))
        });
        Ok(())
    }

    pub fn unclosed(&mut self, open: Token) -> Failed {
        self.fail(|parser| {
            Diagnostic::error("syntax", open.location, format!("this {} is never closed", parser.describe(open)))
        })
    }

    pub fn too_deep(&mut self, limit: u32) -> Failed {
        self.passed_limit = Some(limit);
        self.fail(|parser| too_deep(parser.location(), limit))
    }

    /// Refuses `what` in C. That is said once, as every later error would have the same cause.
    pub fn require_cxx(&mut self, what: &str) -> Parse<()> {
        if self.allows_cxx { Ok(()) } else { Err(self.needs_cxx(what)) }
    }

    pub fn needs_cxx(&mut self, what: &str) -> Failed {
        self.fail(|parser| {
            let message = format!("{what} is C++, but this is being read as C: pass --c++");
            Diagnostic::error("needs-cxx", parser.location(), message)
        });
        self.has_given_up |= self.tries == 0 && self.dialect != Dialect::Truth;
        Failed
    }

    /// Moves past the item that starts at `start` and has failed here. At least one token is passed.
    pub fn recover(&mut self, start: usize) {
        self.skip_failed_item(start);
        if self.dialect == Dialect::Truth {
            self.note_unread_names(start);
        }
    }

    /// Notes each name from `start` to here that stands where a declared one could.
    fn note_unread_names(&mut self, start: usize) {
        let mut depth = 0_usize;
        for (token, next) in self.tokens[start..self.position].iter().zip(&self.tokens[start + 1..]) {
            depth = (depth + usize::from(token.is(sym::LEFT_PAREN))).saturating_sub(token.is(sym::RIGHT_PAREN).into());
            let opens = matches!(next.symbol, sym::LEFT_PAREN | sym::LEFT_BRACE | sym::LEFT_BRACKET | sym::FINAL);
            let ends = matches!(next.symbol, sym::COLON | sym::SEMICOLON | sym::COMMA | sym::EQUAL | sym::RIGHT_BRACE);
            if depth == 0 && (opens || ends) && self.is_name(*token) {
                self.session.unread_names.insert(token.symbol);
            }
        }
    }

    fn skip_failed_item(&mut self, start: usize) {
        let failure = self.position;
        self.seek(start);
        let mut braces = 0_usize;
        let mut is_body = false;
        while !self.at_end() {
            let before = self.previous();
            let token = self.advance();
            match token.symbol {
                sym::LEFT_BRACE if braces == 0 => (braces, is_body) = (1, before.is(sym::RIGHT_PAREN)),
                sym::LEFT_BRACE => braces += 1,
                sym::RIGHT_BRACE => braces = braces.saturating_sub(1),
                _ => {}
            }
            if braces > 0 || self.position < failure {
                continue;
            }
            let ends_block = token.is(sym::RIGHT_BRACE) && (is_body || self.token.starts_line());
            let ends_item = token.is(sym::SEMICOLON) || token.kind == TokenKind::Code || ends_block;
            let starts_directive = self.token.kind == TokenKind::Directive && self.token.starts_line();
            if ends_item || starts_directive || self.at(sym::RIGHT_BRACE) {
                return;
            }
        }
    }
}
