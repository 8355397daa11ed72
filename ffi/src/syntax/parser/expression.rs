//! Expressions, from the comma operator down to casts and unary operators.
//!
//! What can never be a constant, such as `new`, is read only to find its end, and kept as text.

use super::cursor::Try;
use super::name::primary_spelling;
use super::{Parse, Parser};
use crate::syntax::ast::*;
use crate::syntax::{Symbol, TokenKind, sym};

/// What `>` means outside any parentheses.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Greater {
    Compares,
    ClosesArguments,
}

/// An infix operator's precedence, and its node unless it has none.
fn infix(symbol: Symbol) -> Option<(u8, Option<BinaryOperator>)> {
    use BinaryOperator::*;
    let (precedence, operator) = match symbol {
        sym::OR_OR => (1, Or),
        sym::AND_AND => (2, And),
        sym::PIPE => (3, BitOr),
        sym::CARET => (4, BitXor),
        sym::AMPERSAND => (5, BitAnd),
        sym::EQUAL_EQUAL => (6, Equal),
        sym::BANG_EQUAL => (6, NotEqual),
        sym::LESS => (7, Less),
        sym::GREATER => (7, Greater),
        sym::LESS_EQUAL => (7, LessEqual),
        sym::GREATER_EQUAL => (7, GreaterEqual),
        sym::SPACESHIP => return Some((8, None)),
        sym::SHIFT_LEFT => (9, ShiftLeft),
        sym::SHIFT_RIGHT => (9, ShiftRight),
        sym::PLUS => (10, Add),
        sym::MINUS => (10, Subtract),
        sym::STAR => (11, Multiply),
        sym::SLASH => (11, Divide),
        sym::PERCENT => (11, Remainder),
        sym::DOT_STAR | sym::ARROW_STAR => return Some((12, None)),
        _ => return None,
    };
    Some((precedence, Some(operator)))
}

/// For an assignment operator: what it does before it assigns.
fn assigning(symbol: Symbol) -> Option<Option<BinaryOperator>> {
    use BinaryOperator::*;
    Some(Some(match symbol {
        sym::EQUAL => return Some(None),
        sym::PLUS_EQUAL => Add,
        sym::MINUS_EQUAL => Subtract,
        sym::STAR_EQUAL => Multiply,
        sym::SLASH_EQUAL => Divide,
        sym::PERCENT_EQUAL => Remainder,
        sym::AMPERSAND_EQUAL => BitAnd,
        sym::PIPE_EQUAL => BitOr,
        sym::CARET_EQUAL => BitXor,
        sym::SHIFT_LEFT_EQUAL => ShiftLeft,
        sym::SHIFT_RIGHT_EQUAL => ShiftRight,
        _ => return None,
    }))
}

/// What `++` or `--` does.
pub(super) fn stepping(symbol: Symbol) -> BinaryOperator {
    if symbol == sym::PLUS_PLUS { BinaryOperator::Add } else { BinaryOperator::Subtract }
}

impl Parser<'_> {
    /// `expression: assignment (',' assignment)*`
    pub fn expression(&mut self) -> Parse<Expression> {
        let mut left = self.assignment()?;
        while self.eat(sym::COMMA) {
            let (location, right) = (left.location, self.assignment()?);
            self.grow()?;
            left = Expression::new(ExpressionKind::Binary(BinaryOperator::Comma, left, right), location);
        }
        Ok(left)
    }

    /// `assignment: conditional (assignment-operator list-element)?`
    pub fn assignment(&mut self) -> Parse<Expression> {
        let target = self.conditional()?;
        let Some(operator) = assigning(self.operator()) else { return Ok(target) };
        self.advance();
        let (location, value) = (target.location, self.nested(Self::list_element)?);
        Ok(Expression::new(ExpressionKind::Assign { target, operator, value }, location))
    }

    pub fn conditional(&mut self) -> Parse<Expression> {
        self.conditional_where(Greater::Compares)
    }

    /// A template's argument, which ends at `>`.
    pub fn argument_value(&mut self) -> Parse<Expression> {
        self.conditional_where(Greater::ClosesArguments)
    }

    /// `conditional: binary ('?' expression? ':' conditional)?`
    fn conditional_where(&mut self, greater: Greater) -> Parse<Expression> {
        self.nested(|parser| {
            let start = parser.position;
            let condition = parser.binary(0, greater)?;
            if parser.at(sym::QUESTION) { parser.branches(condition, start, greater) } else { Ok(condition) }
        })
    }

    fn branches(&mut self, condition: Expression, start: usize, greater: Greater) -> Parse<Expression> {
        let location = condition.location;
        // `a ?: b` holds `a` twice, so each one nested in `a` would double the work of walking the tree.
        let would_multiply = self.peek(1).is(sym::COLON)
            && self.tokens[start..self.position].iter().any(|token| token.is(sym::QUESTION));
        self.advance();
        let then = if self.at(sym::COLON) { condition.clone() } else { self.expression()? };
        self.expect(sym::COLON)?;
        let otherwise = self.conditional_where(greater)?;
        if would_multiply {
            return Ok(self.opaque_from(start));
        }
        Ok(Expression::new(ExpressionKind::Conditional { condition, then, otherwise }, location))
    }

    /// `binary: unary (infix-operator unary)*`, for the operators that bind tighter than `weakest`.
    fn binary(&mut self, weakest: u8, greater: Greater) -> Parse<Expression> {
        let start = self.position;
        let mut left = self.unary()?;
        while let Some((precedence, operator)) = infix(self.operator()).filter(|&(precedence, _)| precedence > weakest)
        {
            if greater == Greater::ClosesArguments && self.at_closing_angle() {
                break;
            }
            self.advance();
            let (location, right) = (left.location, self.nested(|parser| parser.binary(precedence, greater))?);
            self.grow()?;
            left = match operator {
                Some(operator) => Expression::new(ExpressionKind::Binary(operator, left, right), location),
                None => self.opaque_from(start),
            };
        }
        Ok(left)
    }

    /// The current token as an operator: in C++, `&&` for `and`.
    fn operator(&self) -> Symbol {
        if self.is_cxx { primary_spelling(self.token.symbol) } else { self.token.symbol }
    }

    /// `unary: unary-operator unary | '(' type-name ')' unary | size | new | postfix`
    fn unary(&mut self) -> Parse<Expression> {
        let location = self.location();
        let operator = match self.operator() {
            sym::PLUS => UnaryOperator::Plus,
            sym::MINUS => UnaryOperator::Minus,
            sym::BANG => UnaryOperator::Not,
            sym::TILDE => UnaryOperator::Complement,
            sym::STAR => UnaryOperator::Dereference,
            sym::AMPERSAND => UnaryOperator::AddressOf,
            sym::LEFT_PAREN => return self.cast(),
            _ => return self.keyword_unary(),
        };
        self.advance();
        Ok(Expression::new(ExpressionKind::Unary(operator, self.nested(Self::unary)?), location))
    }

    fn keyword_unary(&mut self) -> Parse<Expression> {
        let start = self.position;
        match self.token.symbol {
            sym::SIZEOF | sym::C_ALIGNOF | sym::GNU_ALIGNOF | sym::GNU_ALIGNOF_SHORT => return self.size(),
            sym::ALIGNOF if self.peek(1).is(sym::LEFT_PAREN) => return self.size(),
            sym::GNU_EXTENSION => {
                self.advance();
                return self.nested(Self::unary);
            }
            sym::COLON_COLON if self.peek(1).is(sym::NEW) => self.new_expression()?,
            sym::NEW if self.is_cxx => self.new_expression()?,
            sym::THROW | sym::DELETE if !self.is_cxx => return self.postfix(),
            sym::PLUS_PLUS | sym::MINUS_MINUS => {
                let step = self.advance();
                let one = IntegerLiteral { value: 1, is_decimal: true, is_unsigned: false, longs: 0 };
                let value = Expression::new(ExpressionKind::Integer(one), step.location);
                let (target, operator) = (self.nested(Self::unary)?, Some(stepping(step.symbol)));
                return Ok(Expression::new(ExpressionKind::Assign { target, operator, value }, step.location));
            }
            sym::GNU_REAL | sym::GNU_IMAG | sym::THROW | sym::DELETE => {
                if self.advance().is(sym::DELETE) && self.at(sym::LEFT_BRACKET) {
                    self.skip_group()?;
                }
                self.nested(Self::unary)?;
            }
            _ => return self.postfix(),
        }
        Ok(self.opaque_from(start))
    }

    /// `new: '::'? 'new' placement? type ('[' ... ']')* ('(' ... ')' | '{' ... '}')?`
    fn new_expression(&mut self) -> Parse<()> {
        self.eat(sym::COLON_COLON);
        self.advance();
        if self.at(sym::LEFT_PAREN) {
            self.skip_group()?;
        }
        if self.at_type() {
            self.nested(Self::conversion_type)?;
        }
        while matches!(self.token.symbol, sym::LEFT_BRACKET | sym::LEFT_PAREN | sym::LEFT_BRACE) {
            self.skip_group()?;
        }
        Ok(())
    }

    /// `size: ('sizeof' | 'alignof') ('(' type-name ')' | unary) | 'sizeof' '...' '(' identifier ')'`
    fn size(&mut self) -> Parse<Expression> {
        let keyword = self.advance();
        if self.eat(sym::ELLIPSIS) {
            return Ok(Expression::new(
                ExpressionKind::SizeOfPack(self.parenthesized(Self::identifier)?),
                keyword.location,
            ));
        }
        let operand = match self.type_operand() {
            Some(ty) => Operand::Type(ty),
            None => Operand::Value(self.nested(Self::unary)?),
        };
        let kind =
            if keyword.is(sym::SIZEOF) { ExpressionKind::SizeOf(operand) } else { ExpressionKind::AlignOf(operand) };
        Ok(Expression::new(kind, keyword.location))
    }

    /// `'(' type-name ')'`, if that is how the operand of `sizeof` or `typeof` here reads.
    pub fn type_operand(&mut self) -> Option<Type> {
        self.parenthesized_type(Try::TypeOperand, |parser, ty| match &*ty.kind {
            _ if matches!(parser.token.symbol, sym::DOT | sym::ARROW) => false,
            TypeKind::Array { .. } | TypeKind::Function(_) => parser.has_type_at_leaf(ty),
            _ => !parser.is_value_as_type(ty),
        })
    }

    fn has_type_at_leaf(&self, ty: &Type) -> bool {
        match &*ty.kind {
            TypeKind::Array { element, .. } => self.has_type_at_leaf(element),
            TypeKind::Function(signature) => self.has_type_at_leaf(&signature.result),
            _ => ty.as_name().and_then(|name| name.last.identifier()).is_none_or(|name| self.is_type(name)),
        }
    }

    fn parenthesized_type(&mut self, reading: Try, accept: impl FnOnce(&Self, &Type) -> bool) -> Option<Type> {
        let first = self.peek(1);
        if !self.at(sym::LEFT_PAREN) || !(first.kind == TokenKind::Identifier || first.is(sym::COLON_COLON)) {
            return None;
        }
        self.attempt(reading, |parser| {
            let ty = parser.parenthesized(Self::type_name)?;
            parser.ensure(accept(parser, &ty))?;
            Ok(ty)
        })
    }

    /// At `(`: a cast, a compound literal, or an expression in parentheses.
    fn cast(&mut self) -> Parse<Expression> {
        let (start, location) = (self.position, self.location());
        let Some(ty) = self.parenthesized_type(Try::Cast, Self::is_cast) else { return self.postfix() };
        if self.at(sym::LEFT_BRACE) {
            let literal = self.construction(ty, location)?;
            return self.postfix_operators(literal, start);
        }
        Ok(Expression::new(ExpressionKind::Cast(ty, self.nested(Self::unary)?), location))
    }

    /// Whether `(ty)`, just read, is a cast. For a name that was never declared, what follows decides.
    fn is_cast(&self, ty: &Type) -> bool {
        let is_sign = matches!(self.token.symbol, sym::MINUS | sym::PLUS | sym::STAR | sym::AMPERSAND);
        // `(name)()` is a call, whatever the name is.
        let is_call = self.at(sym::LEFT_PAREN) && self.peek(1).is(sym::RIGHT_PAREN);
        let is_operand = (self.at_operand() && !is_call) || self.at(sym::LEFT_BRACE);
        match (&*ty.kind, ty.as_name().and_then(|name| name.last.identifier())) {
            (TypeKind::Function(_), _) => false,
            (TypeKind::Array { .. }, _) => self.at(sym::LEFT_BRACE),
            (_, Some(name)) if self.is_value(name) => is_operand && !self.at(sym::LEFT_PAREN),
            (_, Some(name)) if !self.is_type(name) => {
                let is_prefix =
                    matches!(self.token.symbol, sym::MINUS | sym::AMPERSAND) && !self.peek(1).has_space_before();
                is_operand || (is_prefix && !self.is_declared(name))
            }
            _ => is_operand || is_sign || matches!(self.token.symbol, sym::PLUS_PLUS | sym::MINUS_MINUS),
        }
    }

    /// Whether the token here starts an operand and cannot be an infix operator.
    pub fn at_operand(&self) -> bool {
        match self.token.kind {
            TokenKind::Number | TokenKind::Character | TokenKind::String => true,
            TokenKind::Identifier => infix(self.operator()).is_none(),
            _ => matches!(self.token.symbol, sym::LEFT_PAREN | sym::TILDE | sym::BANG | sym::COLON_COLON),
        }
    }

    /// The tokens from `start` to here, as an expression that only a compiler can evaluate.
    pub fn opaque_from(&self, start: usize) -> Expression {
        Expression::new(ExpressionKind::Opaque(self.spell_from(start)), self.tokens[start].location)
    }
}
