//! Qualified names, operator names and template arguments.

use std::mem;
use std::rc::Rc;

use super::cursor::{Meaning, Try};
use super::{Parse, Parser};
use crate::syntax::ast::*;
use crate::syntax::{Symbol, TokenKind, sym};

/// Where a name stands, which decides what `<` and `*` mean in it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Usage {
    Declaration,
    /// `<` may be less-than.
    Expression,
    /// `*` may stand for any name.
    Target,
}

impl Parser<'_> {
    pub fn at_name_start(&self) -> bool {
        self.at_name() || self.at(sym::COLON_COLON) || self.at_cxx(sym::OPERATOR)
    }

    pub fn name(&mut self) -> Parse<Name> {
        self.name_for(Usage::Declaration)
    }

    /// `name: ('::' 'template'?)? segment ('::' 'template'? segment)*`
    pub fn name_for(&mut self, usage: Usage) -> Parse<Name> {
        if self.at(sym::COLON_COLON) {
            self.require_cxx("`::`")?;
        }
        let is_global = self.eat(sym::COLON_COLON);
        let is_template = is_global && self.eat_cxx(sym::TEMPLATE);
        let first = self.segment(if is_template { Usage::Declaration } else { usage }, is_global)?;
        self.rest_of_name(Name { is_global, scope: Vec::new(), last: first }, usage)
    }

    /// The `::` parts that follow `name`. The `::*` of a pointer to member is left.
    pub fn rest_of_name(&mut self, mut name: Name, usage: Usage) -> Parse<Name> {
        while self.at(sym::COLON_COLON) && (usage == Usage::Target || !self.peek(1).is(sym::STAR)) {
            self.require_cxx("`::`")?;
            self.advance();
            let usage = if self.eat_cxx(sym::TEMPLATE) { Usage::Declaration } else { usage };
            let next = self.segment(usage, true)?;
            name.scope.push(mem::replace(&mut name.last, next));
        }
        Ok(name)
    }

    /// `segment: (identifier | '~' identifier | operator-name) template-arguments?`
    fn segment(&mut self, usage: Usage, is_qualified: bool) -> Parse<Segment> {
        let word = match self.token.symbol {
            sym::STAR if usage == Usage::Target => self.expect(sym::STAR).map(|()| Word::Wildcard)?,
            sym::TILDE => {
                self.require_cxx("a destructor")?;
                self.advance();
                Word::Destructor(self.identifier()?)
            }
            sym::OPERATOR if self.is_cxx || self.at_operator_in_c() => {
                self.require_cxx("`operator`")?;
                self.operator_name()?
            }
            _ => Word::Identifier(self.identifier()?),
        };
        let arguments = match word {
            _ if !self.at(sym::LESS) => None,
            Word::Identifier(name) if usage == Usage::Expression => self.arguments_in_expression(name, is_qualified),
            _ => {
                self.require_cxx("a template")?;
                Some(self.template_arguments()?)
            }
        };
        Ok(Segment { word, arguments })
    }

    /// In C `operator` is a name, unless it is plainly meant as C++'s keyword.
    fn at_operator_in_c(&self) -> bool {
        let (next, after) = (self.peek(1), self.peek(2));
        match next.symbol {
            sym::LEFT_PAREN => after.is(sym::RIGHT_PAREN) && self.peek(3).is(sym::LEFT_PAREN),
            sym::LEFT_BRACKET => after.is(sym::RIGHT_BRACKET) && self.peek(3).is(sym::LEFT_PAREN),
            sym::SEMICOLON | sym::COMMA | sym::RIGHT_PAREN | sym::COLON => false,
            _ => next.kind == TokenKind::Punctuator && (after.is(sym::LEFT_PAREN) || after.is(sym::SEMICOLON)),
        }
    }

    /// `operator-name: 'operator' (operator | ('new' | 'delete') '[]'? | '""' identifier | conversion-type)`
    fn operator_name(&mut self) -> Parse<Word> {
        self.advance();
        let first = self.token;
        let length = match first.symbol {
            sym::LEFT_PAREN if self.peek(1).is(sym::RIGHT_PAREN) => 2,
            sym::LEFT_BRACKET if self.peek(1).is(sym::RIGHT_BRACKET) => 2,
            sym::NEW | sym::DELETE if self.peek(1).is(sym::LEFT_BRACKET) && self.peek(2).is(sym::RIGHT_BRACKET) => 3,
            sym::NEW | sym::DELETE => 1,
            sym::LEFT_PAREN
            | sym::RIGHT_PAREN
            | sym::LEFT_BRACE
            | sym::RIGHT_BRACE
            | sym::SEMICOLON
            | sym::INLINE_END => {
                return Err(self.expected("an operator"));
            }
            _ if first.kind == TokenKind::String => 1 + usize::from(self.peek(1).kind == TokenKind::Identifier),
            _ if first.kind == TokenKind::Punctuator && !first.is(sym::COLON_COLON) => 1,
            _ if primary_spelling(first.symbol) != first.symbol => 1,
            _ => return Ok(Word::Conversion(self.nested(Self::conversion_type)?)),
        };
        let mut spelling = String::new();
        for _ in 0..length {
            let part = primary_spelling(self.advance().symbol);
            spelling.push_str(self.text(part));
        }
        Ok(Word::Operator(self.session.intern(&spelling)))
    }

    /// The arguments after `name`, unless its `<` is a comparison.
    fn arguments_in_expression(&mut self, name: Symbol, is_qualified: bool) -> Option<Rc<[TemplateArgument]>> {
        if !self.allows_cxx || (self.is_value(name) && !is_qualified) {
            return None;
        }
        self.attempt(Try::TemplateArguments, |parser| {
            let arguments = parser.template_arguments()?;
            let may_follow =
                parser.at(sym::COLON_COLON) || !parser.at_operand() || parser.may_be(name, Meaning::Template);
            parser.ensure(parser.at(sym::LEFT_PAREN) || (may_follow && !parser.is_value(name)))?;
            Ok(arguments)
        })
    }

    /// `template-arguments: '<' (template-argument '...'? (',' template-argument '...'?)*)? '>'`
    fn template_arguments(&mut self) -> Parse<Rc<[TemplateArgument]>> {
        self.expect(sym::LESS)?;
        let argument = |parser: &mut Self| {
            let argument = parser.template_argument()?;
            Ok(if parser.eat(sym::ELLIPSIS) { TemplateArgument::Expansion(Box::new(argument)) } else { argument })
        };
        let arguments = if self.at_closing_angle() { Vec::new() } else { self.separated(argument)? };
        self.expect_closing_angle()?;
        Ok(arguments.into())
    }

    /// `template-argument: type-name | expression`
    pub fn template_argument(&mut self) -> Parse<TemplateArgument> {
        fn whole<T>(parser: &Parser, argument: T) -> Parse<T> {
            parser.ensure(parser.at_closing_angle() || parser.at(sym::COMMA) || parser.at(sym::ELLIPSIS))?;
            Ok(argument)
        }
        let value = |parser: &mut Self| parser.argument_value().and_then(|value| whole(parser, value));
        let ty = |parser: &mut Self| parser.type_name().and_then(|ty| whole(parser, ty));
        let starts_with_value = self.at_name() && self.is_value(self.token.symbol);
        if starts_with_value
            && matches!(self.peek(1).symbol, sym::LESS | sym::LEFT_PAREN | sym::LEFT_BRACKET)
            && let Some(value) = self.attempt(Try::ValueArgument, value)
        {
            return Ok(TemplateArgument::Value(value));
        }
        if self.at_type()
            && let Some(ty) = self.attempt(Try::TypeArgument, ty)
        {
            return Ok(TemplateArgument::Type(ty));
        }
        self.argument_value().map(TemplateArgument::Value)
    }
}

/// `&&` for `and`, and so on. Any other symbol is its own spelling.
pub(super) fn primary_spelling(symbol: Symbol) -> Symbol {
    match symbol {
        sym::AND => sym::AND_AND,
        sym::AND_EQ => sym::AMPERSAND_EQUAL,
        sym::BITAND => sym::AMPERSAND,
        sym::BITOR => sym::PIPE,
        sym::COMPL => sym::TILDE,
        sym::NOT => sym::BANG,
        sym::NOT_EQ => sym::BANG_EQUAL,
        sym::OR => sym::OR_OR,
        sym::OR_EQ => sym::PIPE_EQUAL,
        sym::XOR => sym::CARET,
        sym::XOR_EQ => sym::CARET_EQUAL,
        other => other,
    }
}
