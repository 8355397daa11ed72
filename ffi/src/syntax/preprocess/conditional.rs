//! `#if` and its kin, and the detection of include guards.

use super::Piece;
use super::directive::is_in_macro;
use super::expand::is_barrier;
use super::expression::evaluate;
use super::state::{FrameKind, Preprocessor};
use crate::syntax::{Diagnostic, Location, Symbol, Token, TokenKind, sym};

/// An `#if` that has not met its `#endif`.
pub struct Conditional {
    location: Location,
    /// Whether one of its branches has been read.
    taken: bool,
    seen_else: bool,
    /// The macro that it tests, while it could still be an include guard.
    guard: Option<Symbol>,
}

impl Preprocessor<'_> {
    pub(super) fn open_conditional(&mut self, hash: Token, name: Token, line: &[Token]) {
        let is_first = self.frame.kind == FrameKind::File && self.frame.first_token == Some(hash.location);
        let guard = if is_first { guard_macro(name, line) } else { None };
        let taken = self.condition(name, line);
        self.conditionals.push(Conditional { location: hash.location, taken, seen_else: false, guard });
        if !taken {
            self.skip_branches(hash);
        }
    }

    /// An `#else` or `#elif` at the end of the branch that was read.
    pub(super) fn leave_taken_branch(&mut self, hash: Token, name: Token) {
        if self.begin_branch(name).is_some() {
            self.skip_branches(hash);
        }
    }

    pub(super) fn close_conditional(&mut self, name: Token) {
        let guard = self.innermost(name).map(|conditional| conditional.guard);
        let Some(guard) = guard else { return };
        self.conditionals.pop();
        if let (Some(guard), Some(file)) = (guard, &self.frame.file)
            && self.frame.lexer.peek().is_none()
        {
            self.guards.insert(file.identity.clone(), guard);
        }
    }

    /// Reports and drops the conditionals above the first `keep`.
    pub(super) fn close_conditionals(&mut self, keep: usize) {
        for open in self.conditionals.split_off(keep.min(self.conditionals.len())) {
            self.error("unterminated", open.location, "this conditional has no `#endif`");
        }
    }

    /// The conditional that `directive` continues.
    fn innermost(&mut self, directive: Token) -> Option<&mut Conditional> {
        let outside = if self.frame.kind == FrameKind::Piece { 0 } else { self.frame.conditionals };
        if self.conditionals.len() <= outside {
            let message = format!("`#{}` without `#if`", self.session.text(directive.symbol));
            self.error("bad-directive", directive.location, message);
            return None;
        }
        self.conditionals.last_mut()
    }

    /// Notes an `#else` or `#elif`, and returns whether an earlier branch was taken.
    fn begin_branch(&mut self, name: Token) -> Option<bool> {
        let conditional = self.innermost(name)?;
        let (taken, follows_else) = (conditional.taken, conditional.seen_else);
        conditional.seen_else |= name.is(sym::ELSE);
        conditional.guard = None;
        if follows_else {
            self.error("bad-directive", name.location, format!("`#{}` after `#else`", self.session.text(name.symbol)));
        }
        Some(taken)
    }

    /// Passes over text up to the branch to take, or the `#endif`.
    fn skip_branches(&mut self, opener: Token) {
        let mut depth = 0usize;
        while let Some(hash) = self.skip_to_directive(opener) {
            let Some(name) = self.next_on_line(hash) else { continue };
            match name.symbol {
                sym::IF | sym::IFDEF | sym::IFNDEF => depth += 1,
                sym::ENDIF if depth > 0 => depth -= 1,
                sym::ENDIF | sym::ELIF | sym::ELIFDEF | sym::ELIFNDEF | sym::ELSE if depth == 0 => {
                    let line = self.rest_of_line(hash);
                    let resumes = self.resumes_at(name, &line);
                    self.expander.recycle(line);
                    if resumes {
                        return;
                    }
                    continue;
                }
                _ => {}
            }
            if !is_in_macro(hash) {
                self.frame.lexer.skip_line();
            }
        }
    }

    /// Whether skipping ends at this `#else`, `#elif` or `#endif`.
    fn resumes_at(&mut self, name: Token, line: &[Token]) -> bool {
        if name.is(sym::ENDIF) {
            self.close_conditional(name);
            return true;
        }
        let takes = self.begin_branch(name) == Some(false) && (name.is(sym::ELSE) || self.condition(name, line));
        if let Some(conditional) = self.conditionals.last_mut() {
            conditional.taken |= takes;
        }
        takes
    }

    fn skip_to_directive(&mut self, opener: Token) -> Option<Token> {
        while is_in_macro(opener) {
            self.expander.peek(self.frame.floor).filter(|&token| !is_barrier(token))?;
            let token = self.expander.pop(self.frame.floor, &mut self.macros)?;
            if is_in_macro(token) {
                return Some(token);
            }
        }
        loop {
            let hash = self.frame.lexer.skip_to_directive(&mut self.session.interner);
            let continues =
                self.frame.kind == FrameKind::Piece && matches!(self.pieces.front(), Some(Piece::Code { .. }));
            if hash.is_some() || !continues {
                return hash;
            }
            self.leave(Location::NONE);
            self.enter_next_piece();
        }
    }

    fn condition(&mut self, name: Token, line: &[Token]) -> bool {
        if !matches!(name.symbol, sym::IF | sym::ELIF) {
            let is_defined =
                self.macro_name(name, line).is_some_and(|tested| self.macros.find(tested.symbol).is_some());
            return is_defined == matches!(name.symbol, sym::IFDEF | sym::ELIFDEF);
        }
        let mut expression = self.expander.buffer();
        self.isolated(line, |this| this.expand_condition(&mut expression));
        // Old interfaces continue a line inside `%define` with two backslashes.
        expression.retain(|token| {
            !self.is_swig() || token.kind != TokenKind::Other || self.session.text(token.symbol) != "\\"
        });
        let result = evaluate(self.session, &expression, name.location, self.is_swig());
        self.expander.recycle(expression);
        result.unwrap_or_else(|(location, message)| {
            if !self.is_swig() {
                self.error("bad-condition", location, message);
            } else if !self.in_system_file() {
                // SWIG does not follow `#include`, so a macro that the condition calls may well be missing.
                self.report(Diagnostic::warning("bad-condition", location, message).with_note("it is taken as false"));
            }
            false
        })
    }

    /// Expands a condition, with each `defined NAME` replaced by `true` or `false` as a number.
    fn expand_condition(&mut self, expression: &mut Vec<Token>) {
        loop {
            let token = self.next_expanded();
            match token.symbol {
                _ if token.kind == TokenKind::End => return,
                sym::DEFINED => expression.push(self.read_defined(token)),
                _ => expression.push(token),
            }
        }
    }

    /// defined: `defined` name | `defined` `(` name `)`. A malformed one is left for the evaluator to report.
    fn read_defined(&mut self, operator: Token) -> Token {
        let mut name = self.next_unexpanded();
        let mut last = name;
        if name.is(sym::LEFT_PAREN) {
            name = self.next_unexpanded();
            last = if name.kind == TokenKind::End { name } else { self.next_unexpanded() };
        }
        if last.kind == TokenKind::End {
            self.expander.put_back(last);
        }
        let is_name = matches!(name.kind, TokenKind::Identifier | TokenKind::Directive);
        if !is_name || !(last == name || last.is(sym::RIGHT_PAREN)) {
            return operator;
        }
        let value = if self.macros.find(name.symbol).is_some() { "1" } else { "0" };
        Token { kind: TokenKind::Number, symbol: self.session.intern(value), ..operator }
    }
}

/// The macro in `#ifndef NAME`, `#if !defined NAME` or `#if !defined(NAME)`.
fn guard_macro(directive: Token, line: &[Token]) -> Option<Symbol> {
    let symbols: Vec<Symbol> = line.iter().take(6).map(|token| token.symbol).collect();
    match (directive.symbol, &symbols[..]) {
        (sym::IFNDEF, &[name])
        | (
            sym::IF,
            &[sym::BANG, sym::DEFINED, name] | &[sym::BANG, sym::DEFINED, sym::LEFT_PAREN, name, sym::RIGHT_PAREN],
        ) => Some(name),
        _ => None,
    }
}
