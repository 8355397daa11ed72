//! Builds a macro's replacement from its body: parameters, `#`, `##`, `__VA_OPT__`, and SWIG's backquotes and `#@`.

use std::ops::Range;

use super::expand::Arguments;
use super::lexer::tokens_of;
use super::macros::{BodyToken, MacroId};
use super::scan;
use super::state::Preprocessor;
use crate::syntax::{Location, Token, TokenKind, sym};

/// One use of a macro.
pub struct Call<'a> {
    pub id: MacroId,
    pub arguments: &'a mut Arguments,
    /// The value of [`Location::expansion`] for the tokens of the body.
    expansion: u32,
    /// Whether the inside of a `__VA_OPT__` is being read. They do not nest.
    in_option: bool,
}

impl Preprocessor<'_> {
    pub(super) fn substitute(&mut self, name: Token, id: MacroId, arguments: &mut Arguments, output: &mut Vec<Token>) {
        let body = self.macros.get(id).body.clone();
        if self.expander.speculating
            && let Some(&sum) = self.macros.sums.get(&id)
        {
            output.push(sum);
        } else if !body.is_empty() && self.charge(body.len(), name.location) {
            let expansion = self.session.sources.add_expansion(name.symbol, name.location);
            self.substitute_range(&mut Call { id, arguments, expansion, in_option: false }, body, output);
        }
    }

    fn substitute_range(&mut self, call: &mut Call<'_>, mut body: Range<usize>, output: &mut Vec<Token>) {
        let (mut pasting, mut has_left, mut spacing) = (false, false, 0);
        while !body.is_empty() && self.expander.budget > 0 {
            let token = self.macros.bodies[body.start].token;
            if is_paste(token) {
                body.start += 1;
                has_left = has_left && !self.elide_comma(call, &body, output);
                pasting = true;
                continue;
            }
            let start = output.len();
            self.substitute_operand(call, &mut body, pasting, output);
            let is_empty = output.len() == start;
            spacing |= if pasting && has_left { 0 } else { token.flags & Token::SPACING };
            if !is_empty {
                output[start] = output[start].spaced(std::mem::take(&mut spacing));
                if pasting && has_left {
                    self.paste(output, start);
                }
            }
            has_left = !is_empty || (pasting && has_left);
            pasting = false;
        }
    }

    /// Handles GCC's `, ## __VA_ARGS__`, with `body` starting after the `##`. Returns whether it was that.
    fn elide_comma(&self, call: &Call<'_>, body: &Range<usize>, output: &mut Vec<Token>) -> bool {
        let next = self.macros.bodies[body.clone()].first();
        let is_last = |index| usize::from(index) + 1 == call.arguments.written.len();
        let is_variadic =
            self.macros.get(call.id).variadic && next.and_then(|item| item.parameter).is_some_and(is_last);
        if !is_variadic || !output.last().is_some_and(|token| token.is(sym::COMMA)) {
            return false;
        }
        let is_empty = call.arguments.written.last().is_some_and(Range::is_empty);
        if call.arguments.variadic_omitted || (is_empty && self.is_swig()) {
            output.pop();
        }
        true
    }

    /// Appends what the first token of `body` stands for, and takes it and its operands from `body`.
    fn substitute_operand(
        &mut self,
        call: &mut Call<'_>,
        body: &mut Range<usize>,
        pasting: bool,
        output: &mut Vec<Token>,
    ) {
        let BodyToken { mut token, parameter } = self.macros.bodies[body.start];
        token.location.expansion = call.expansion;
        body.start += 1;
        if let Some(index) = parameter {
            let is_pasted = pasting || self.body_starts_with(body, is_paste);
            let range = self.argument(call, usize::from(index), !is_pasted);
            if self.charge(range.len(), token.location) {
                output.extend_from_slice(&call.arguments.tokens[range]);
            }
        } else if let Some(text) = self.quoted_operand(call, token, body) {
            output.extend(self.made_token(TokenKind::String, &text, token));
        } else if let Some(index) = self.mangled_operand(token, body, pasting) {
            let text = mangle(&self.spell_argument(call, index, false));
            output.extend(self.made_token(TokenKind::Identifier, &text, token));
        } else if let Some(inside) = self.option_operand(call, token, body) {
            self.substitute_option(call, inside, output);
        } else if self.macros.get(call.id).textual {
            self.substitute_in_token(call, token, output);
        } else {
            output.push(token);
        }
    }

    /// The string that `#x`, `#__VA_OPT__(...)` or `` `x` `` stands for, if `token` starts one of them.
    fn quoted_operand(&mut self, call: &mut Call<'_>, token: Token, body: &mut Range<usize>) -> Option<String> {
        let is_hash = token.is(sym::HASH) && token.flags & Token::DIRECTIVE == 0;
        if !is_hash && token.kind != TokenKind::Other {
            return None;
        }
        let next = *self.macros.bodies[body.clone()].first()?;
        let mut rest = body.start + 1..body.end;
        let text = match next.parameter.map(usize::from) {
            Some(index) if is_hash => stringify(&self.spell_argument(call, index, false)),
            Some(index)
                if self.session.text(token.symbol) == "`" && self.body_starts_with(&rest, |t| t.is(token.symbol)) =>
            {
                rest.start += 1;
                backquote(self.spell_argument(call, index, false))
            }
            None if is_hash => {
                let inside = self.option_operand(call, next.token, &mut rest)?;
                let mut tokens = Vec::new();
                self.substitute_option(call, inside, &mut tokens);
                stringify(&self.spell_within_budget(&tokens))
            }
            _ => return None,
        };
        *body = rest;
        Some(text)
    }

    /// Takes the parameter of SWIG's `#@x` or `##@x`, if `token` is the `#` of the one or the `@` of the other.
    fn mangled_operand(&self, token: Token, body: &mut Range<usize>, pasting: bool) -> Option<usize> {
        let is_at = |token: Token| token.kind == TokenKind::Other && self.session.text(token.symbol) == "@";
        let (parameter, length) = match self.macros.bodies[body.clone()] {
            [at, name, ..] if token.is(sym::HASH) && is_at(at.token) => (name.parameter?, 2),
            [name, ..] if pasting && is_at(token) => (name.parameter?, 1),
            _ => return None,
        };
        body.start += length;
        Some(parameter.into())
    }

    /// The inside of `__VA_OPT__(...)`, if `token` starts one. It is taken from `body`.
    fn option_operand(&self, call: &Call<'_>, token: Token, body: &mut Range<usize>) -> Option<Range<usize>> {
        let applies = token.is(sym::VA_OPT) && !call.in_option && self.macros.get(call.id).variadic;
        if !applies || !self.body_starts_with(body, |next| next.is(sym::LEFT_PAREN)) {
            return None;
        }
        let mut depth = 0;
        let close = body.clone().find(|&index| {
            let token = self.macros.bodies[index].token;
            depth += i32::from(token.is(sym::LEFT_PAREN)) - i32::from(token.is(sym::RIGHT_PAREN));
            depth == 0
        });
        let inside = body.start + 1..close.unwrap_or(body.end);
        body.start = body.end.min(inside.end + 1);
        Some(inside)
    }

    fn substitute_option(&mut self, call: &mut Call<'_>, inside: Range<usize>, output: &mut Vec<Token>) {
        if !self.argument(call, call.arguments.written.len() - 1, true).is_empty() {
            call.in_option = true;
            self.substitute_range(call, inside, output);
            call.in_option = false;
        }
    }

    fn body_starts_with(&self, body: &Range<usize>, test: impl Fn(Token) -> bool) -> bool {
        !body.is_empty() && test(self.macros.bodies[body.start].token)
    }

    /// Where an argument is in `call.arguments.tokens`. It is expanded when first needed.
    fn argument(&mut self, call: &mut Call<'_>, index: usize, expanded: bool) -> Range<usize> {
        let arguments = &mut *call.arguments;
        let written = arguments.written[index].clone();
        if !expanded {
            return written;
        }
        let range = arguments.expanded[index].get_or_insert_with(|| {
            let mut expansion = self.expander.buffer();
            self.expand_into(&arguments.tokens[written], &mut expansion);
            let start = arguments.tokens.len();
            arguments.tokens.extend_from_slice(&expansion);
            self.expander.recycle(expansion);
            start..arguments.tokens.len()
        });
        range.clone()
    }

    pub(super) fn spell_argument(&mut self, call: &mut Call<'_>, index: usize, expanded: bool) -> String {
        let range = self.argument(call, index, expanded);
        self.spell_within_budget(&call.arguments.tokens[range])
    }

    /// Spells tokens, paying first: a few tokens can stand for a great deal of text.
    pub(super) fn spell_within_budget(&mut self, tokens: &[Token]) -> String {
        let Some(first) = tokens.first() else { return String::new() };
        let cost = tokens.iter().map(|token| text_cost(self.session.text(token.symbol))).sum();
        if self.charge(cost, first.location) { self.session.spell(tokens) } else { String::new() }
    }

    /// A token with new text in the place of `model`.
    pub(super) fn made_token(&mut self, kind: TokenKind, text: &str, model: Token) -> Option<Token> {
        self.charge(text_cost(text), model.location).then(|| Token { kind, symbol: self.session.intern(text), ..model })
    }

    /// Joins `output[right - 1]` and `output[right]`.
    fn paste(&mut self, output: &mut Vec<Token>, right: usize) {
        let pair = [output[right - 1], output[right]];
        if pair.iter().any(|token| token.kind == TokenKind::End || token.flags & Token::DIRECTIVE != 0) {
            return;
        }
        let [before, after] = pair.map(|token| self.session.text(token.symbol));
        let text = [before, after].concat();
        let split = before.len();
        let model = Token { flags: pair[0].flags & Token::SPACING, ..pair[0] };
        let kind = if pair[0].kind == TokenKind::Identifier && text.bytes().all(scan::is_word) {
            Some(TokenKind::Identifier)
        } else {
            let swig = self.is_swig();
            match tokens_of(&text, Location::NONE, swig, &mut self.session.interner)[..] {
                [only] => Some(only.kind),
                _ => None,
            }
        };
        if let Some(joined) = self.made_token(kind.unwrap_or(TokenKind::Other), &text, model).filter(|_| kind.is_some())
        {
            output[right - 1] = joined;
            output.remove(right);
        } else if !self.is_swig() {
            // SWIG pastes text, so there the two simply stay side by side.
            let message = format!("pasting `{}` and `{}` does not give a token", &text[..split], &text[split..]);
            self.error("bad-macro-call", model.location, message);
        }
    }
}

fn is_paste(token: Token) -> bool {
    token.is(sym::HASH_HASH) && token.flags & Token::NO_EXPAND == 0
}

/// What `text` costs in tokens, by the memory that it takes.
pub fn text_cost(text: &str) -> usize {
    1 + text.len() / size_of::<Token>()
}

/// `text` as a string literal.
pub fn stringify(text: &str) -> String {
    let mut literal = String::from('"');
    let (mut quote, mut escaped) = (None, false);
    for character in text.chars() {
        match character {
            '\n' => literal.push_str("\\n"),
            '"' => literal.push_str("\\\""),
            '\\' if quote.is_some() => literal.push_str("\\\\"),
            _ => literal.push(character),
        }
        if !escaped && matches!(character, '"' | '\'') && quote.is_none_or(|open| open == character) {
            quote = quote.xor(Some(character));
        }
        escaped = !escaped && character == '\\';
    }
    literal + "\""
}

/// SWIG's `` `x` ``: a string, unless it is one already.
pub fn backquote(text: String) -> String {
    if text.len() > 1 && text.starts_with('"') && text.ends_with('"') { text } else { stringify(&text) }
}

/// SWIG's `##@x`: any text as part of an identifier.
fn mangle(text: &str) -> String {
    let spell =
        |c: char| if c.is_ascii_alphanumeric() || c == '_' { c.into() } else { format!("_S{:x}_", u32::from(c)) };
    text.chars().filter(|c| !c.is_whitespace()).map(spell).collect()
}
