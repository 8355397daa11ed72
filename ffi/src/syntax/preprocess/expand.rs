//! Macro expansion.
//!
//! A macro's replacement is pushed, reversed, on one stack of pending tokens, which is read before the file. The
//! macro is disabled until the stack falls back to the height it had before. To expand an argument or an `#if` line
//! by itself, a barrier is pushed under it, which reads as the end of the input.

use std::ops::Range;

use super::limits;
use super::macros::{MacroId, Macros};
use super::state::Preprocessor;
use crate::syntax::{Diagnostic, Location, Token, TokenKind, sym};

pub const TOO_MUCH_TEXT: &str = "macros expand to too much text";

pub struct Expander {
    pending: Vec<Token>,
    /// The macros being read, each with the height of `pending` under its replacement.
    active: Vec<(MacroId, usize)>,
    /// White space left by macros that expanded to nothing.
    spacing: u8,
    /// How many barriers are on the stack.
    depth: usize,
    /// How many more tokens macros may produce. At zero nothing expands.
    pub budget: usize,
    /// Whether a macro is being expanded only to learn its value, so that faults and side effects are dropped.
    pub speculating: bool,
    spare_buffers: Vec<Vec<Token>>,
    spare_arguments: Vec<Arguments>,
}

/// The arguments of one macro call.
#[derive(Default)]
pub struct Arguments {
    /// Each argument as written, then those that have been expanded.
    pub tokens: Vec<Token>,
    pub written: Vec<Range<usize>>,
    pub expanded: Vec<Option<Range<usize>>>,
    /// Whether the call has nothing at all for `...`, not even a comma.
    pub variadic_omitted: bool,
}

impl Default for Expander {
    fn default() -> Self {
        Self {
            pending: Vec::new(),
            active: Vec::new(),
            spacing: 0,
            depth: 0,
            budget: limits::EXPANSION,
            speculating: false,
            spare_buffers: Vec::new(),
            spare_arguments: Vec::new(),
        }
    }
}

impl Expander {
    pub fn height(&self) -> usize {
        self.pending.len()
    }

    /// The next pending token above `floor`.
    pub fn peek(&self, floor: usize) -> Option<Token> {
        self.pending.last().copied().filter(|_| self.pending.len() > floor)
    }

    /// Takes the next pending token above `floor`, first enabling the macros that have been read to their end.
    #[inline]
    pub fn pop(&mut self, floor: usize, macros: &mut Macros) -> Option<Token> {
        while let Some((id, _)) = self.active.pop_if(|(_, height)| *height >= self.pending.len()) {
            macros.set_disabled(id, false);
        }
        let mut token = self.peek(floor)?;
        self.pending.pop();
        if macros.find(token.symbol).is_some_and(|id| macros.get(id).disabled) {
            token.flags |= Token::NO_EXPAND;
        }
        Some(token)
    }

    /// Makes `token` the next one. The end of a file need not be put back, as it repeats.
    pub fn put_back(&mut self, token: Token) {
        if token.kind != TokenKind::End || is_barrier(token) {
            self.pending.push(token);
        }
    }

    pub fn abandon(&mut self) {
        self.pending.clear();
        self.budget = 0;
    }

    /// An empty vector, with room left from earlier use.
    pub fn buffer(&mut self) -> Vec<Token> {
        self.spare_buffers.pop().unwrap_or_default()
    }

    pub fn recycle(&mut self, mut buffer: Vec<Token>) {
        buffer.clear();
        self.spare_buffers.push(buffer);
    }
}

pub fn is_barrier(token: Token) -> bool {
    token.kind == TokenKind::End && token.is(sym::SEMICOLON)
}

impl Preprocessor<'_> {
    /// The next token that is not a macro.
    pub(super) fn next_expanded(&mut self) -> Token {
        loop {
            let mut token = self.next_unexpanded();
            token.flags |= std::mem::take(&mut self.expander.spacing);
            match self.macros.find(token.symbol) {
                Some(id) if token.flags & Token::NO_EXPAND == 0 && self.expand(token, id) => {}
                _ => return token,
            }
        }
    }

    /// Makes `tokens` the whole input for the time of `read`, which must read up to the `End`.
    pub(super) fn isolated(&mut self, tokens: &[Token], read: impl FnOnce(&mut Self)) {
        let location = tokens.last().map_or(Location::NONE, |token| token.location);
        if self.expander.depth == limits::NESTING {
            return self.exhaust(location, format!("macro calls are nested more than {} deep", limits::NESTING));
        }
        self.expander.pending.push(Token::new(TokenKind::End, sym::SEMICOLON, location));
        self.expander.pending.extend(tokens.iter().rev());
        self.expander.depth += 1;
        let spacing = std::mem::take(&mut self.expander.spacing);
        read(self);
        self.expander.spacing = spacing;
        self.expander.depth -= 1;
    }

    /// Appends the full expansion of `tokens` to `output`.
    pub(super) fn expand_into(&mut self, tokens: &[Token], output: &mut Vec<Token>) {
        if tokens.iter().all(|token| self.macros.find(token.symbol).is_none()) {
            return output.extend_from_slice(tokens);
        }
        self.isolated(tokens, |this| {
            output
                .extend(std::iter::from_fn(|| Some(this.next_expanded()).filter(|token| token.kind != TokenKind::End)));
        });
    }

    /// Takes `tokens` from the budget, and returns whether there were so many.
    pub(super) fn charge(&mut self, tokens: usize, location: Location) -> bool {
        self.expander.budget = self.expander.budget.saturating_sub(tokens);
        if self.expander.budget == 0 {
            self.exhaust(location, TOO_MUCH_TEXT.into());
        }
        self.expander.budget > 0
    }

    fn exhaust(&mut self, location: Location, message: String) {
        self.expander.budget = 0;
        if !self.expander.speculating {
            self.halt(location, message);
        }
    }

    /// Replaces a use of a macro. Returns false if `name` is to stand for itself.
    fn expand(&mut self, name: Token, id: MacroId) -> bool {
        let definition = self.macros.get(id);
        let (builtin, takes_arguments) = (definition.builtin, definition.parameters.is_some());
        if self.expander.budget == 0 || (takes_arguments && !self.next_is_parenthesis()) {
            return false;
        }
        let mut arguments = self.expander.spare_arguments.pop().unwrap_or_default();
        let mut replacement = self.expander.buffer();
        let is_well_formed = !takes_arguments || self.read_arguments(name, id, &mut arguments);
        if self.charge(1 + arguments.tokens.len(), name.location) && is_well_formed {
            match builtin {
                Some(builtin) => replacement.push(self.expand_builtin(builtin, name, &arguments.tokens)),
                None => self.substitute(name, id, &mut arguments, &mut replacement),
            }
        }
        if self.expander.budget > 0 {
            self.push_replacement(name, id, &mut replacement);
        }
        self.expander.recycle(replacement);
        arguments.tokens.clear();
        arguments.written.clear();
        arguments.expanded.clear();
        self.expander.spare_arguments.push(arguments);
        true
    }

    fn push_replacement(&mut self, name: Token, id: MacroId, replacement: &mut [Token]) {
        let Some(first) = replacement.first_mut() else {
            self.expander.spacing = name.flags & Token::SPACING;
            return;
        };
        // `%#` must keep a line of its own.
        *first = first.spaced(if first.is(sym::PERCENT_HASH) { Token::LINE_START } else { name.flags });
        self.macros.set_disabled(id, true);
        self.expander.active.push((id, self.expander.pending.len()));
        self.expander.pending.extend(replacement.iter().rev());
    }

    fn next_is_parenthesis(&mut self) -> bool {
        match self.expander.peek(self.frame.floor) {
            Some(token) => token.is(sym::LEFT_PAREN),
            None => self.frame.lexer.peek().is_some_and(|(byte, _)| byte == b'('),
        }
    }

    /// arguments: `(` tokens { `,` tokens } `)`. Returns whether they suit the macro.
    fn read_arguments(&mut self, name: Token, id: MacroId, arguments: &mut Arguments) -> bool {
        let definition = self.macros.get(id);
        let (count, variadic) = (definition.parameters.as_ref().map_or(0, Vec::len), definition.variadic);
        let (mut start, mut depth) = (0, 0usize);
        self.next_unexpanded();
        loop {
            let token = self.next_unexpanded();
            if token.kind == TokenKind::End {
                self.expander.put_back(token);
                let message = format!("the call of macro `{}` is never closed", self.session.text(name.symbol));
                self.error("bad-macro-call", name.location, message);
                return false;
            }
            let is_separator = token.is(sym::COMMA) && !(variadic && arguments.written.len() + 1 == count);
            if depth == 0 && (is_separator || token.is(sym::RIGHT_PAREN)) {
                arguments.written.push(start..arguments.tokens.len());
                start = arguments.tokens.len();
                if !is_separator {
                    return self.check_arguments(name, id, arguments);
                }
            } else {
                depth = depth + usize::from(token.is(sym::LEFT_PAREN)) - usize::from(token.is(sym::RIGHT_PAREN));
                arguments.tokens.push(token);
            }
        }
    }

    fn check_arguments(&mut self, name: Token, id: MacroId, arguments: &mut Arguments) -> bool {
        let definition = self.macros.get(id);
        let (count, given) = (definition.parameters.as_ref().map_or(0, Vec::len), arguments.written.len());
        let is_empty = given == 1 && arguments.tokens.is_empty();
        arguments.variadic_omitted = definition.variadic && (given + 1 == count || is_empty);
        if given == count || (count == 0 && is_empty) || (definition.variadic && given + 1 == count) {
            arguments.written.resize(count, 0..0);
            arguments.expanded.resize(count, None);
            return true;
        }
        let (least, count) = if definition.variadic { ("at least ", count - 1) } else { ("", count) };
        let (name_text, plural) = (self.session.text(name.symbol), if count == 1 { "" } else { "s" });
        let message = format!("macro `{name_text}` takes {least}{count} argument{plural}, but is given {given}");
        let error = Diagnostic::error("bad-macro-call", name.location, message);
        self.report(error.with_note_at(definition.location, "its definition"));
        false
    }
}
