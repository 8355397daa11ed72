//! The pragmas that change what a header means: `once`, `pack`, `push_macro`, `pop_macro`, `redefine_extname` and
//! SWIG's `cpperraswarn`.

use rustc_hash::FxHashMap;

use super::expression::natural;
use super::lexer::tokens_of;
use super::macros::MacroId;
use super::state::Preprocessor;
use crate::syntax::{Diagnostic, Symbol, Token, TokenKind, sym};

#[derive(Default)]
pub struct Pragmas {
    /// What each `pack(push)` saved, with its label.
    saved_packs: Vec<(Option<Symbol>, Option<u32>)>,
    saved_macros: FxHashMap<Symbol, Vec<Option<MacroId>>>,
    /// `#error` only warns.
    pub forgives_errors: bool,
}

impl Preprocessor<'_> {
    /// Obeys the tokens after `#pragma`. As in a compiler, one that is not known is passed over.
    pub(super) fn pragma(&mut self, line: &[Token]) {
        let Some((name, operands)) = line.split_first() else { return };
        match name.symbol {
            sym::ONCE => self.once.extend(self.frame.file.as_ref().map(|file| file.identity.clone())),
            sym::PACK => self.pack(operands).unwrap_or_else(|| {
                let message = "this `#pragma pack` is malformed, and has no effect";
                self.report(Diagnostic::warning("bad-pragma", name.location, message));
            }),
            sym::PUSH_MACRO | sym::POP_MACRO => self.save_or_restore_macro(*name, operands),
            word if self.session.text(word) == "redefine_extname" => self.rename_symbol(*name, operands),
            _ if self.is_swig() => {
                let text = self.session.spell(line).replace(' ', "");
                if let Some(value) = text.strip_prefix("SWIGcpperraswarn=") {
                    self.pragmas.forgives_errors = value != "0";
                }
            }
            _ => {}
        }
    }

    /// pragma operator: `_Pragma` `(` string `)`
    pub(super) fn pragma_operator(&mut self, operator: Token) {
        let mut operand = operator;
        for index in 0..3 {
            let token = self.next_expanded();
            match index {
                0 if token.is(sym::LEFT_PAREN) => {}
                1 if token.kind == TokenKind::String => operand = token,
                2 if token.is(sym::RIGHT_PAREN) => {}
                _ => {
                    self.expander.put_back(token);
                    return self.error("bad-pragma", operator.location, "`_Pragma` takes one string in parentheses");
                }
            }
        }
        let text = unquote(self.session.text(operand.symbol)).replace("\\\"", "\"").replace("\\\\", "\\");
        let line = tokens_of(&text, operand.location, false, &mut self.session.interner);
        self.pragma(&line);
    }

    /// pack: `(` [ number ] `)` | `(` `push` [ `,` label ] [ `,` number ] `)` | `(` `pop` [ `,` label ] `)`
    ///
    /// As in GCC on Linux, macros are not expanded here.
    fn pack(&mut self, operands: &[Token]) -> Option<()> {
        let [open, inside @ .., close] = operands else { return None };
        if !open.is(sym::LEFT_PAREN) || !close.is(sym::RIGHT_PAREN) {
            return None;
        }
        let mut words = inside.iter().filter(|token| token.kind == TokenKind::Identifier).map(|token| token.symbol);
        let (action, label) = (words.next(), words.next());
        let number = match inside.iter().find(|token| token.kind == TokenKind::Number) {
            Some(token) => {
                Some(natural(self.session.text(token.symbol)).filter(|n| matches!(n, 0 | 1 | 2 | 4 | 8 | 16))?)
            }
            None => None,
        };
        let requested = number.map(|number| Some(number as u32).filter(|&number| number > 0));
        let current = self.output.packs.last().and_then(|&(_, pack)| pack);
        let saved = &mut self.pragmas.saved_packs;
        let pack = match action {
            None => requested.flatten(),
            Some(sym::PUSH) => {
                saved.push((label, current));
                requested.unwrap_or(current)
            }
            Some(sym::POP) => {
                let labelled = label.and_then(|_| saved.iter().rposition(|&(name, _)| name == label));
                saved.truncate(labelled.map_or(saved.len(), |index| index + 1));
                saved.pop()?.1
            }
            Some(_) => return None,
        };
        self.output.packs.push((self.output.tokens.len(), pack));
        Some(())
    }

    /// redefine_extname: name symbol
    fn rename_symbol(&mut self, pragma: Token, operands: &[Token]) {
        let mut words = Vec::new();
        self.expand_into(operands, &mut words);
        match words[..] {
            [name, symbol] if words.iter().all(|word| word.kind == TokenKind::Identifier) => {
                self.output.renamed_symbols.push((name.symbol, symbol.symbol));
            }
            _ => {
                let message = "this `#pragma redefine_extname` is malformed, and has no effect";
                self.report(Diagnostic::warning("bad-pragma", pragma.location, message));
            }
        }
    }

    fn save_or_restore_macro(&mut self, action: Token, operands: &[Token]) {
        let Some(operand) = operands.iter().find(|token| token.kind == TokenKind::String) else { return };
        let name = unquote(self.session.text(operand.symbol)).to_owned();
        let name = self.session.intern(&name);
        let saved = self.pragmas.saved_macros.entry(name).or_default();
        if action.is(sym::PUSH_MACRO) {
            saved.push(self.macros.find(name));
        } else if let Some(definition) = saved.pop() {
            self.macros.set(name, definition);
        }
    }
}

/// The text between a string literal's quotes, with its escapes as written.
pub fn unquote(literal: &str) -> &str {
    let inside = literal.split_once('"').map_or(literal, |(_, rest)| rest);
    inside.strip_suffix('"').unwrap_or(inside)
}
