//! The parser's state: its place in the tokens, backtracking, depth limits and the names seen so far.

use std::cell::OnceCell;
use std::mem;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Dialect, Failed, Parse};
use crate::syntax::ast::Doc;
use crate::syntax::{Location, Preprocessed, Session, Symbol, Token, TokenKind, sym};

/// How deep rules may recurse. A level of parentheses, a record or a namespace each take one or two.
pub(super) const MAX_DEPTH: u32 = 200;
/// How tall a tree may grow. Chains such as `a + b + c` and `***p` add height without recursing, and whatever walks or
/// drops the tree does recurse.
pub(super) const MAX_HEIGHT: u32 = 1000;

pub(super) struct Parser<'a> {
    pub session: &'a mut Session,
    /// The side tables for `tokens`, when they are a whole input.
    pub input: Option<&'a Preprocessed>,
    /// The comments of `input` that name their subject, by that name.
    pub named_docs: OnceCell<FxHashMap<Symbol, Doc>>,
    pub tokens: &'a [Token],
    pub position: usize,
    /// `tokens[position]`, or what is left of it once the first `>` of `>>` is taken.
    pub token: Token,
    pub dialect: Dialect,
    /// C++'s keywords are reserved.
    pub is_cxx: bool,
    /// C++'s punctuation is accepted, as it is in directives even for C.
    pub allows_cxx: bool,
    /// The next `#define` that has not been made an item.
    pub next_define: usize,
    /// The items being read are already inside an `%import`.
    pub is_in_import: bool,
    /// How many faults have been reported.
    pub faults: u32,
    /// Nothing after this point is worth reporting.
    pub has_given_up: bool,
    /// How many tries are open. Within one, a failure is not reported.
    pub tries: u32,
    /// A limit of depth that was passed, if only in a try. What fails afterwards most likely does so for that reason.
    pub passed_limit: Option<u32>,
    failed_tries: FxHashSet<(usize, Try)>,
    depth: u32,
    /// The tallest tree made so far in the innermost `nested` call.
    height: u32,
    /// [`Meaning`] bits by symbol. Scopes are ignored.
    meanings: Vec<u8>,
}

/// What a name has been declared as.
#[derive(Clone, Copy)]
pub(super) enum Meaning {
    Type = 1,
    Value = 2,
    Template = 4,
}

/// A reading that the parser tries and may back out of.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Try {
    AttributeArguments,
    BracedList,
    Cast,
    DefaultArgument,
    DirectInitializer,
    MemberPointer,
    OldStyleParameters,
    Parameters,
    Returned,
    TemplateArguments,
    TypeArgument,
    TypeOperand,
    TypeTrait,
    ValueArgument,
}

#[derive(Clone, Copy)]
pub(super) struct Checkpoint {
    pub position: usize,
    token: Token,
}

impl<'a> Parser<'a> {
    pub fn new(session: &'a mut Session, tokens: &'a [Token], dialect: Dialect) -> Self {
        let is_cxx = session.options.cxx;
        Parser {
            session,
            input: None,
            named_docs: OnceCell::new(),
            tokens,
            position: 0,
            token: token_at(tokens, 0),
            dialect,
            is_cxx,
            allows_cxx: is_cxx,
            next_define: 0,
            is_in_import: false,
            faults: 0,
            has_given_up: false,
            tries: 0,
            passed_limit: None,
            failed_tries: FxHashSet::default(),
            depth: 0,
            height: 0,
            meanings: Vec::new(),
        }
    }

    pub fn peek(&self, ahead: usize) -> Token {
        token_at(self.tokens, self.position + ahead)
    }

    pub fn previous(&self) -> Token {
        token_at(self.tokens, self.position.saturating_sub(1))
    }

    pub fn location(&self) -> Location {
        self.token.location
    }

    pub fn text(&self, symbol: Symbol) -> &str {
        self.session.text(symbol)
    }

    pub fn at(&self, symbol: Symbol) -> bool {
        self.token.is(symbol)
    }

    /// At the end of the input or of an `%inline` block, which nothing may read past.
    pub fn at_end(&self) -> bool {
        self.token.kind == TokenKind::End || self.at(sym::INLINE_END)
    }

    pub fn advance(&mut self) -> Token {
        let token = self.token;
        if token.kind != TokenKind::End {
            self.seek(self.position + 1);
        }
        token
    }

    pub fn seek(&mut self, position: usize) {
        self.position = position;
        self.token = token_at(self.tokens, position);
    }

    pub fn eat(&mut self, symbol: Symbol) -> bool {
        let is_there = self.at(symbol);
        if is_there {
            self.advance();
        }
        is_there
    }

    pub fn expect(&mut self, symbol: Symbol) -> Parse<()> {
        if self.eat(symbol) { Ok(()) } else { Err(self.expected_token(symbol)) }
    }

    pub fn expect_end(&mut self) -> Parse<()> {
        if self.token.kind == TokenKind::End { Ok(()) } else { Err(self.expected("nothing more")) }
    }

    pub fn at_closing_angle(&self) -> bool {
        self.at(sym::GREATER) || self.at(sym::SHIFT_RIGHT)
    }

    /// Takes one `>`, even from the front of `>>`.
    pub fn expect_closing_angle(&mut self) -> Parse<()> {
        if !self.at(sym::SHIFT_RIGHT) {
            return self.expect(sym::GREATER);
        }
        self.token.symbol = sym::GREATER;
        Ok(())
    }

    /// Whether the token is an identifier and no keyword.
    pub fn is_name(&self, token: Token) -> bool {
        token.kind == TokenKind::Identifier && !token.symbol.is_keyword(self.is_cxx)
    }

    pub fn at_name(&self) -> bool {
        self.is_name(self.token)
    }

    /// Whether the token is this keyword of C++. In C it would be a name.
    pub fn at_cxx(&self, keyword: Symbol) -> bool {
        self.is_cxx && self.at(keyword)
    }

    pub fn eat_cxx(&mut self, keyword: Symbol) -> bool {
        self.is_cxx && self.eat(keyword)
    }

    pub fn eat_identifier(&mut self) -> Option<Symbol> {
        self.at_name().then(|| self.advance().symbol)
    }

    pub fn identifier(&mut self) -> Parse<Symbol> {
        self.eat_identifier().ok_or_else(|| self.expected("a name"))
    }

    /// `rule` between parentheses.
    pub fn parenthesized<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<T> {
        self.expect(sym::LEFT_PAREN)?;
        let value = rule(self)?;
        self.expect(sym::RIGHT_PAREN)?;
        Ok(value)
    }

    /// `rule (',' rule)*`
    pub fn separated<T>(&mut self, mut rule: impl FnMut(&mut Self) -> Parse<T>) -> Parse<Vec<T>> {
        let mut values = vec![rule(self)?];
        while self.eat(sym::COMMA) {
            values.push(rule(self)?);
        }
        Ok(values)
    }

    /// `'(' (rule (',' rule)*)? ')'`
    pub fn parenthesized_list<T>(&mut self, rule: impl FnMut(&mut Self) -> Parse<T>) -> Parse<Vec<T>> {
        self.parenthesized(|parser| if parser.at(sym::RIGHT_PAREN) { Ok(Vec::new()) } else { parser.separated(rule) })
    }

    /// The position just after the bracket that closes the one at `position`.
    pub fn group_end(&self, position: usize) -> Option<usize> {
        let open = token_at(self.tokens, position).symbol;
        let close = match open {
            sym::LEFT_PAREN => sym::RIGHT_PAREN,
            sym::LEFT_BRACKET => sym::RIGHT_BRACKET,
            sym::LEFT_BRACE => sym::RIGHT_BRACE,
            _ => return None,
        };
        // Outside braces a `;` ends the search, so that many unclosed brackets do not each scan the whole input.
        let (mut depth, mut braces) = (0_usize, 0_usize);
        for (index, token) in self.tokens.iter().enumerate().skip(position) {
            match token.symbol {
                sym::LEFT_BRACE => braces += 1,
                sym::RIGHT_BRACE => braces = braces.checked_sub(1)?,
                sym::SEMICOLON if braces == 0 => return None,
                sym::INLINE_END => return None,
                _ => {}
            }
            depth += usize::from(token.is(open));
            depth -= usize::from(token.is(close));
            if depth == 0 {
                return Some(index + 1);
            }
        }
        None
    }

    /// Passes a bracket and all up to its partner, and gives the tokens between them.
    pub fn skip_group(&mut self) -> Parse<&'a [Token]> {
        let Some(end) = self.group_end(self.position) else { return Err(self.unclosed(self.token)) };
        let inside = &self.tokens[self.position + 1..end - 1];
        self.seek(end);
        Ok(inside)
    }

    /// Like [`Self::skip_group`], for a group that must open with `open`.
    pub fn expect_group(&mut self, open: Symbol) -> Parse<&'a [Token]> {
        if self.at(open) { self.skip_group() } else { Err(self.expected_token(open)) }
    }

    /// Passes one token, or one whole group.
    pub fn skip_tree(&mut self) -> Parse<()> {
        if matches!(self.token.symbol, sym::LEFT_PAREN | sym::LEFT_BRACKET | sym::LEFT_BRACE) {
            self.skip_group()?;
        } else {
            self.advance();
        }
        Ok(())
    }

    /// Passes all that stands before one of `stops`, outside brackets.
    pub fn skip_until(&mut self, stops: &[Symbol]) -> Parse<()> {
        while !stops.contains(&self.token.symbol) {
            if self.at_end() || matches!(self.token.symbol, sym::SEMICOLON | sym::RIGHT_BRACE | sym::RIGHT_PAREN) {
                return Err(self.expected_token(stops[0]));
            }
            self.skip_tree()?;
        }
        Ok(())
    }

    /// The text of the tokens from `start` to here.
    pub fn spell_from(&self, start: usize) -> Rc<str> {
        self.session.spell(&self.tokens[start..self.position]).into()
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint { position: self.position, token: self.token }
    }

    pub fn rewind(&mut self, checkpoint: Checkpoint) {
        (self.position, self.token) = (checkpoint.position, checkpoint.token);
    }

    /// Reads by `rule` if the tokens fit it, and otherwise stays put and reports nothing.
    pub fn attempt<T>(&mut self, reading: Try, rule: impl FnOnce(&mut Self) -> Parse<T>) -> Option<T> {
        let start = self.checkpoint();
        if self.failed_tries.contains(&(start.position, reading)) {
            return None;
        }
        let height = self.height;
        self.tries += 1;
        let result = rule(self);
        self.tries -= 1;
        if result.is_err() {
            self.failed_tries.insert((start.position, reading));
            self.rewind(start);
            self.height = height;
        }
        result.ok()
    }

    /// Reads all of some other tokens by `rule`, if they fit it.
    pub fn attempt_on<T>(&mut self, tokens: &[Token], rule: impl FnOnce(&mut Parser) -> Parse<T>) -> Option<T> {
        let mut parser = Parser::new(self.session, tokens, self.dialect);
        parser.meanings = mem::take(&mut self.meanings);
        parser.allows_cxx = self.allows_cxx;
        parser.depth = self.depth;
        parser.tries = 1;
        let result = rule(&mut parser).ok().filter(|_| parser.token.kind == TokenKind::End);
        self.meanings = parser.meanings;
        self.passed_limit = self.passed_limit.or(parser.passed_limit);
        result
    }

    /// Runs a rule that may recurse.
    pub fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<T> {
        if self.depth == MAX_DEPTH {
            return Err(self.too_deep(MAX_DEPTH));
        }
        let siblings = mem::take(&mut self.height);
        self.depth += 1;
        let result = rule(self);
        self.depth -= 1;
        self.height = if result.is_ok() { siblings.max(self.height + 1) } else { siblings };
        result
    }

    /// Counts a node that a loop puts on top of a tree.
    pub fn grow(&mut self) -> Parse<()> {
        self.height += 1;
        if self.height > MAX_HEIGHT { Err(self.too_deep(MAX_HEIGHT)) } else { Ok(()) }
    }

    /// Fails in a try, where nothing is reported, unless `condition` holds.
    pub fn ensure(&self, condition: bool) -> Parse<()> {
        debug_assert!(self.tries > 0);
        if condition { Ok(()) } else { Err(Failed) }
    }

    pub fn declare(&mut self, name: Symbol, meaning: Meaning) {
        if self.meanings.len() <= name.index() {
            self.meanings.resize(self.session.interner.count(), 0);
        }
        self.meanings[name.index()] |= meaning as u8;
    }

    fn meanings_of(&self, name: Symbol) -> u8 {
        self.meanings.get(name.index()).copied().unwrap_or(0)
    }

    pub fn is_declared(&self, name: Symbol) -> bool {
        self.meanings_of(name) != 0
    }

    pub fn may_be(&self, name: Symbol, meaning: Meaning) -> bool {
        self.meanings_of(name) & meaning as u8 != 0
    }

    /// Whether the name has only ever been declared as a variable, function or enumerator.
    pub fn is_value(&self, name: Symbol) -> bool {
        self.meanings_of(name) == Meaning::Value as u8
    }

    /// Whether the name has only been declared as a type, or is undeclared and spelled like one.
    pub fn is_type(&self, name: Symbol) -> bool {
        !self.may_be(name, Meaning::Value) && (self.may_be(name, Meaning::Type) || self.text(name).ends_with("_t"))
    }
}

fn token_at(tokens: &[Token], position: usize) -> Token {
    match tokens.get(position) {
        Some(&token) => token,
        None => Token::end(tokens.last().map_or(Location::NONE, |last| last.location)),
    }
}
