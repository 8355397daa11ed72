//! The expansion of a macro, read by itself.

use super::cursor::Meaning;
use super::{Dialect, Parse, Parser};
use crate::syntax::ast::*;
use crate::syntax::{Session, Token, TokenKind, sym};

pub enum MacroBody {
    Type(Type),
    /// One expression or braced list; several if commas part them outside any brackets.
    Values(Vec<Expression>),
    /// Statements that only evaluate expressions, as one expression whose value means nothing.
    Effects(Expression),
}

/// `is_type` tells the names of types from the others. If the tokens are anything else, the error has the limit of
/// depth that they passed, if they did.
pub fn parse_macro_body(
    session: &mut Session,
    tokens: &[Token],
    is_type: &dyn Fn(&str) -> bool,
) -> Result<MacroBody, Option<u32>> {
    let mut parser = Parser::new(session, &[], Dialect::Header);
    for name in tokens.iter().filter(|token| token.kind == TokenKind::Identifier).map(|token| token.symbol) {
        match parser.text(name) {
            "true" | "false" | "nullptr" | "__null" => {}
            text if is_type(text) => parser.declare(name, Meaning::Type),
            _ => parser.declare(name, Meaning::Value),
        }
    }
    let first = tokens.first().filter(|first| first.kind == TokenKind::Identifier);
    let may_be_type = first.is_some_and(|first| !parser.is_name(*first) || parser.is_type(first.symbol));
    let ty = may_be_type.then(|| parser.attempt_on(tokens, |parser| parser.type_name())).flatten();
    ty.map(MacroBody::Type)
        .or_else(|| parser.attempt_on(tokens, |parser| parser.macro_values()).map(MacroBody::Values))
        .or_else(|| parser.attempt_on(tokens, |parser| parser.effects()).map(MacroBody::Effects))
        .ok_or(parser.passed_limit)
}

impl Parser<'_> {
    /// `values: list-element (',' list-element)* ';'?`
    fn macro_values(&mut self) -> Parse<Vec<Expression>> {
        let values = self.separated(Self::list_element)?;
        self.eat(sym::SEMICOLON);
        Ok(values)
    }

    /// `effects: effect*`, up to a `}` or the end.
    fn effects(&mut self) -> Parse<Expression> {
        let mut all = self.no_effect();
        while !self.at_end() && !self.at(sym::RIGHT_BRACE) {
            let next = self.nested(Self::effect)?;
            self.grow()?;
            all = Expression::new(ExpressionKind::Binary(BinaryOperator::Comma, all, next), self.location());
        }
        Ok(all)
    }

    /// `effect: '{' effects '}' | 'do' effect 'while' '(' false ')' ';' | 'while' '(' false ')' 'continue' ';' | if | expression? ';'`
    fn effect(&mut self) -> Parse<Expression> {
        if self.eat(sym::LEFT_BRACE) {
            let block = self.effects()?;
            return self.expect(sym::RIGHT_BRACE).map(|()| block);
        }
        if self.eat(sym::IF) {
            return self.conditional_effect();
        }
        let effect = if self.eat(sym::DO) {
            let body = self.nested(Self::effect)?;
            self.expect(sym::WHILE)?;
            self.never().map(|()| body)?
        } else if self.eat(sym::WHILE) {
            self.never().and_then(|()| self.expect(sym::CONTINUE))?;
            self.no_effect()
        } else if self.at(sym::SEMICOLON) {
            self.no_effect()
        } else {
            // `T *name;` would read as a product.
            self.ensure(!self.is_type(self.token.symbol))?;
            self.expression()?
        };
        if self.at_end() { Ok(effect) } else { self.expect(sym::SEMICOLON).map(|()| effect) }
    }

    /// `'(' false ')'`
    fn never(&mut self) -> Parse<()> {
        let condition = self.parenthesized(Self::expression)?;
        self.ensure(matches!(
            *condition.kind,
            ExpressionKind::Integer(IntegerLiteral { value: 0, .. }) | ExpressionKind::Bool(false)
        ))
    }

    /// `if: 'if' '(' expression ')' effect ('else' effect)?`, after its first word.
    fn conditional_effect(&mut self) -> Parse<Expression> {
        let (location, condition) = (self.location(), self.parenthesized(Self::expression)?);
        let discarded = |effect| {
            Expression::new(ExpressionKind::Cast(Type::new(TypeKind::Builtin(Builtin::Void)), effect), location)
        };
        let then = discarded(self.nested(Self::effect)?);
        let otherwise = discarded(if self.eat(sym::ELSE) { self.nested(Self::effect)? } else { self.no_effect() });
        Ok(Expression::new(ExpressionKind::Conditional { condition, then, otherwise }, location))
    }

    fn no_effect(&self) -> Expression {
        Expression::new(ExpressionKind::Bool(false), self.location())
    }
}
