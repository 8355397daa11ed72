//! Reads a `#` line, from a file or from the body of a `%define`, and obeys it.

use super::expand::is_barrier;
use super::macros::is_directive_end;
use super::state::{Mode, Preprocessor};
use crate::syntax::{Diagnostic, Token, TokenKind, sym};

impl Preprocessor<'_> {
    /// Obeys the directive that starts with `hash`.
    pub(super) fn directive(&mut self, hash: Token) {
        let doc = self.take_leading_doc();
        self.keep_docs();
        let Some(name) = self.next_on_line(hash) else { return };
        let angled = match name.symbol {
            sym::INCLUDE | sym::INCLUDE_NEXT | sym::IMPORT if !is_in_macro(hash) => self.frame.lexer.angled_name(),
            _ => None,
        };
        let line = self.rest_of_line(hash);
        match name.symbol {
            sym::IF | sym::IFDEF | sym::IFNDEF => {
                let is_first = self.frame.first_token == Some(hash.location);
                let doc = doc.filter(|doc| !is_first && !self.frame.lexer.is_plain(*doc));
                self.frame.lexer.docs.extend(doc);
                self.keep_docs();
                self.open_conditional(hash, name, &line);
            }
            sym::ELIF | sym::ELIFDEF | sym::ELIFNDEF | sym::ELSE => self.leave_taken_branch(hash, name),
            sym::ENDIF => self.close_conditional(name),
            _ if self.expander.speculating => {}
            sym::DEFINE => {
                if let Some(id) = self.define(name, &line, false) {
                    self.keep_macro_doc(self.macros.get(id).name, doc);
                    if self.is_swig() {
                        self.record_define(id);
                    }
                }
            }
            sym::UNDEF => {
                if let Some(target) = self.macro_name(name, &line) {
                    self.macros.set(target.symbol, None);
                }
            }
            sym::INCLUDE if self.is_swig() && self.session.options.includes_all => {
                self.include_too(name, angled, &line)
            }
            sym::INCLUDE | sym::INCLUDE_NEXT | sym::IMPORT if self.is_swig() => {}
            sym::INCLUDE | sym::INCLUDE_NEXT | sym::IMPORT => self.hash_include(hash, name, angled, &line),
            sym::PRAGMA => self.pragma(&line),
            sym::ERROR | sym::WARNING => self.user_diagnostic(hash, name, &line),
            sym::LINE => self.renumber(name, &line),
            _ => self.other_directive(name),
        }
        self.expander.recycle(line);
    }

    /// The next token of the directive that starts with `hash`. It must not be called again after `None`.
    pub(super) fn next_on_line(&mut self, hash: Token) -> Option<Token> {
        if !is_in_macro(hash) {
            return self.frame.lexer.next_on_line(&mut self.session.interner);
        }
        self.expander.peek(self.frame.floor).filter(|&token| !is_barrier(token))?;
        self.expander.pop(self.frame.floor, &mut self.macros).filter(|&token| !is_directive_end(token))
    }

    /// The remaining tokens of the directive that starts with `hash`, in a buffer to recycle.
    pub(super) fn rest_of_line(&mut self, hash: Token) -> Vec<Token> {
        let mut line = self.expander.buffer();
        while let Some(token) = self.next_on_line(hash) {
            line.push(Token { flags: token.flags & !Token::DIRECTIVE, ..token });
        }
        line
    }

    /// The operand of `#undef` or `#ifdef`.
    pub(super) fn macro_name(&mut self, directive: Token, line: &[Token]) -> Option<Token> {
        let name = line.first().filter(|name| matches!(name.kind, TokenKind::Identifier | TokenKind::Directive));
        // In a `%define` the operand may be a parameter, and so anything. SWIG takes `#ifdef 0` as false.
        let is_forgiven = directive.location.is_from_macro() || self.is_swig() && !line.is_empty();
        if name.is_none() && !is_forgiven {
            let message = format!("`#{}` needs the name of a macro", self.session.text(directive.symbol));
            self.error("bad-directive", directive.location, message);
        }
        name.copied()
    }

    fn user_diagnostic(&mut self, hash: Token, name: Token, line: &[Token]) {
        let message = format!("#{} {}", self.session.text(name.symbol), self.session.spell(line));
        if name.is(sym::ERROR) && !self.pragmas.forgives_errors {
            self.error("error-directive", hash.location, message.trim_end());
        } else if self.mode != Mode::Truth && !self.in_system_file() {
            self.report(Diagnostic::warning("warning-directive", hash.location, message.trim_end()));
        }
    }

    /// `#line` changes `__LINE__` and `__FILE__`. Diagnostics keep to the file that can be opened.
    fn renumber(&mut self, directive: Token, line: &[Token]) {
        let mut operands = Vec::new();
        self.expand_into(line, &mut operands);
        let Some(number) = operands.first().and_then(|number| self.session.text(number.symbol).parse::<u32>().ok())
        else {
            return self.error("bad-directive", directive.location, "`#line` needs a line number");
        };
        let actual = self.session.sources.position(directive.location).map_or(0, |position| position.line);
        let name = operands.get(1).filter(|name| name.kind == TokenKind::String).map(|name| name.symbol);
        self.frame.renumbering = (i64::from(number) - i64::from(actual) - 1, name.or(self.frame.renumbering.1));
    }

    fn other_directive(&mut self, name: Token) {
        let text = self.session.text(name.symbol);
        let is_line_marker = name.kind == TokenKind::Number;
        if is_line_marker || matches!(text, "ident" | "sccs" | "assert" | "unassert") {
            return;
        }
        let mut error = Diagnostic::error("bad-directive", name.location, format!("unknown directive `#{text}`"));
        if self.is_swig() {
            error = error.with_note("code in another language belongs between `%{` and `%}`");
        }
        self.report(error);
    }
}

/// Whether the directive that starts with `hash` is in the body of a `%define`.
pub fn is_in_macro(hash: Token) -> bool {
    hash.flags & Token::DIRECTIVE != 0
}
