//! Turns tokens back into text that reads as the same tokens.

use super::{Session, Token, TokenKind, sym};

/// A gap of more lines than this is not reproduced.
const LONGEST_GAP: u32 = 1000;

impl Session {
    /// The tokens on one line, with a space wherever there was white space.
    pub fn spell(&self, tokens: &[Token]) -> String {
        let mut text = String::new();
        for (index, &token) in tokens.iter().enumerate() {
            if index > 0 && self.needs_space(tokens[index - 1], token) {
                text.push(' ');
            }
            text.push_str(self.text(token.symbol));
        }
        text
    }

    /// The tokens as code for a compiler, without comments.
    ///
    /// Line breaks are kept, so a `#line` for the first token holds for the rest, and `%#` becomes `#`.
    pub fn spell_lines(&self, tokens: &[Token]) -> String {
        let mut text = String::new();
        let mut line = None;
        for (index, &token) in tokens.iter().enumerate() {
            if index == 0 || token.starts_line() {
                let next = self.sources.position(token.location).map(|position| position.line);
                let gap = line.zip(next).and_then(|(from, to): (u32, u32)| to.checked_sub(from));
                let breaks = gap.filter(|gap| (1..=LONGEST_GAP).contains(gap)).unwrap_or(1);
                text.extend((0..breaks).filter(|_| index > 0).map(|_| '\n'));
                line = next;
            } else if self.needs_space(tokens[index - 1], token) {
                text.push(' ');
            }
            text.push_str(if token.is(sym::PERCENT_HASH) { "#" } else { self.text(token.symbol) });
        }
        text
    }

    /// Tokens that a macro put side by side need a space if they would otherwise run together.
    fn needs_space(&self, previous: Token, token: Token) -> bool {
        if token.has_space_before() {
            return true;
        }
        let before = self.text(previous.symbol);
        if previous.location.advanced(before.len()) == token.location {
            return false;
        }
        let is_word = |kind| matches!(kind, TokenKind::Identifier | TokenKind::Number | TokenKind::Directive);
        let is_operator = |c: char| "+-*/%&|^<>=!:.#".contains(c);
        let ends = before.chars().next_back().zip(self.text(token.symbol).chars().next());
        (is_word(previous.kind) && is_word(token.kind))
            || ends.is_some_and(|(last, first)| is_operator(last) && is_operator(first))
    }
}
