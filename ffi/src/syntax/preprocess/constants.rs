//! Works out what each object-like macro stands for, so that it can become a constant or a function's other name.

use super::expression::natural;
use super::macros::MacroId;
use super::state::Preprocessor;
use super::{Define, limits};
use crate::syntax::{Token, TokenKind, sym};

/// A sum of more tokens than this is replaced by its value.
const LONGEST_SUM: usize = 64;

impl Preprocessor<'_> {
    /// Adds a macro to the output's `defines` with the meaning that it has now, if it could be a constant.
    pub(super) fn record_define(&mut self, id: MacroId) {
        let definition = self.macros.get(id);
        let is_value = definition.parameters.is_none() && !definition.textual && !definition.body.is_empty();
        if !is_value || definition.predefined || self.halted {
            return;
        }
        let (name, location, position) = (definition.name, definition.location, definition.position);
        let tokens = self.value_of(id);
        if tokens.len() > 1 {
            self.output.defines.push(Define { name, location, position, imported: self.frame.imported, tokens });
        }
    }

    /// At the end of the input: lists a header's macros, or completes those of an interface that used a later one.
    pub(super) fn collect_defines(&mut self) {
        if !self.is_swig() {
            return self.macros.in_force().into_iter().for_each(|id| self.record_define(id));
        }
        for index in 0..self.output.defines.len() {
            let define = &self.output.defines[index];
            let id = self.macros.find(define.name).filter(|&id| self.macros.get(id).location == define.location);
            if let Some(id) = id.filter(|_| define.tokens.iter().any(|token| self.macros.find(token.symbol).is_some()))
            {
                self.output.defines[index].tokens = self.value_of(id);
            }
        }
    }

    /// The macro's full expansion, or its body as written if that is too long to work out.
    fn value_of(&mut self, id: MacroId) -> Vec<Token> {
        let definition = self.macros.get(id);
        let name = Token::new(TokenKind::Identifier, definition.name, definition.location);
        let body = self.macros.bodies[definition.body.clone()].iter().map(|item| item.token);
        let mut tokens = Vec::with_capacity(body.len() + 1);
        tokens.extend(body);
        if tokens.iter().any(|token| token.is(sym::HASH_HASH) || self.macros.find(token.symbol).is_some()) {
            tokens = self.speculate(name).unwrap_or(tokens);
        }
        remove_pragmas(&mut tokens);
        if let Some(sum) = self.long_sum(&tokens) {
            tokens = vec![Token::new(TokenKind::Number, self.session.intern(&sum), name.location)];
            self.macros.sums.insert(id, tokens[0]);
        }
        tokens.push(Token::end(name.location));
        tokens
    }

    /// The value of a long parenthesized sum of small literals, as a literal of the same type.
    ///
    /// Headers number things as `#define B (A + 1)`, and such a chain would otherwise grow by a level at each link.
    fn long_sum(&self, tokens: &[Token]) -> Option<String> {
        let (mut sum, mut suffix, mut depth, mut wants_operand) = (0i32, "", 0usize, true);
        for (index, token) in tokens.iter().enumerate().take_while(|_| tokens.len() > LONGEST_SUM) {
            match (token.symbol, wants_operand) {
                _ if index > 0 && depth == 0 => return None,
                (sym::LEFT_PAREN, true) => depth += 1,
                (sym::RIGHT_PAREN, false) => depth -= 1,
                (sym::PLUS, false) => wants_operand = true,
                (literal, true) if token.kind == TokenKind::Number => {
                    let text = self.session.text(literal);
                    let own = &text[text.trim_end_matches(['u', 'U', 'l', 'L']).len()..];
                    suffix = [suffix, own].into_iter().find(|it| !it.is_empty()).unwrap_or_default();
                    sum =
                        sum.checked_add(natural(text)?.try_into().ok()?).filter(|_| own.is_empty() || own == suffix)?;
                    wants_operand = false;
                }
                _ => return None,
            }
        }
        (depth == 0 && !wants_operand).then(|| format!("{sum}{suffix}"))
    }

    /// Expands `name` on a budget of its own, reporting nothing.
    fn speculate(&mut self, name: Token) -> Option<Vec<Token>> {
        let pool = limits::DEFINE_POOL.saturating_sub(self.speculated);
        let allowance = pool.clamp(limits::DEFINE_EXPANSION, limits::LARGE_DEFINE_EXPANSION);
        let budget = std::mem::replace(&mut self.expander.budget, allowance);
        self.expander.speculating = true;
        let mut tokens = Vec::new();
        self.expand_into(&[name], &mut tokens);
        self.expander.speculating = false;
        let left = std::mem::replace(&mut self.expander.budget, budget);
        self.speculated += allowance.saturating_sub(left);
        (left > 0).then_some(tokens)
    }
}

/// glibc marks a deprecated constant with `_Pragma("GCC warning ...")` in front of its value.
pub(super) fn remove_pragmas(tokens: &mut Vec<Token>) {
    let mut left = 0;
    tokens.retain(|token| {
        left = if token.is(sym::PRAGMA_OPERATOR) { 4 } else { left.max(1) - 1 };
        left == 0
    });
}
