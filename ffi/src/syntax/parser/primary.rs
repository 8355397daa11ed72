//! Primary and postfix expressions, and braced lists.

use super::cursor::Try;
use super::expression::stepping;
use super::name::Usage;
use super::specifiers::Begins;
use super::{Parse, Parser};
use crate::syntax::ast::*;
use crate::syntax::{Location, TokenKind, sym};

impl Parser<'_> {
    /// `postfix: primary ('[' expression ']' | arguments | ('.' | '->') name | '++' | '--')*`
    pub fn postfix(&mut self) -> Parse<Expression> {
        let start = self.position;
        let operand = if self.at(sym::LEFT_PAREN) { self.group()? } else { self.primary()? };
        self.postfix_operators(operand, start)
    }

    /// The operators after `operand`, whose first token is at `start`.
    pub fn postfix_operators(&mut self, mut operand: Expression, start: usize) -> Parse<Expression> {
        loop {
            let location = operand.location;
            let kind = match self.token.symbol {
                sym::LEFT_PAREN => Some(ExpressionKind::Call(operand, self.arguments()?)),
                sym::LEFT_BRACKET if !self.at_attribute() => Some(ExpressionKind::Index(operand, self.subscript()?)),
                sym::DOT | sym::ARROW => {
                    let is_arrow = self.advance().is(sym::ARROW);
                    let usage = if self.eat_cxx(sym::TEMPLATE) { Usage::Declaration } else { Usage::Expression };
                    let member = self.name_for(usage)?.as_identifier();
                    member.map(|member| ExpressionKind::Member { object: operand, member, is_arrow })
                }
                sym::PLUS_PLUS | sym::MINUS_MINUS => {
                    Some(ExpressionKind::Postfix(stepping(self.advance().symbol), operand))
                }
                _ => return Ok(operand),
            };
            self.grow()?;
            operand = kind.map_or_else(|| self.opaque_from(start), |kind| Expression::new(kind, location));
        }
    }

    fn subscript(&mut self) -> Parse<Expression> {
        self.advance();
        let index = self.expression()?;
        self.expect(sym::RIGHT_BRACKET)?;
        Ok(index)
    }

    /// `group: '(' (expression | statements | fold) ')'`
    fn group(&mut self) -> Parse<Expression> {
        let start = self.position;
        if self.peek(1).is(sym::LEFT_BRACE) {
            self.skip_group()?;
            return Ok(self.opaque_from(start));
        }
        let inside = self.parenthesized(Self::expression)?;
        Ok(if is_fold(&inside) { self.opaque_from(start) } else { inside })
    }

    /// `primary: literal | name braced-list? | named-cast | builtin | keyword-type arguments | lambda`
    fn primary(&mut self) -> Parse<Expression> {
        let (start, location) = (self.position, self.location());
        if self.skip_opaque_primary()? {
            return Ok(self.opaque_from(start));
        }
        let is_reserved = self.is_cxx || !self.is_declared(self.token.symbol);
        let has_arguments = self.peek(1).is(sym::LEFT_PAREN);
        let kind = match self.token.symbol {
            _ if matches!(self.token.kind, TokenKind::Number | TokenKind::Character | TokenKind::String) => {
                self.literal()?
            }
            sym::TRUE | sym::FALSE if is_reserved => ExpressionKind::Bool(self.advance().is(sym::TRUE)),
            sym::NULLPTR | sym::GNU_NULL if is_reserved => {
                self.advance();
                ExpressionKind::Null
            }
            sym::C_GENERIC => self.generic_selection()?,
            sym::BUILTIN_OFFSETOF | sym::OFFSETOF if has_arguments => self.offset_of()?,
            sym::STATIC_CAST | sym::REINTERPRET_CAST | sym::CONST_CAST | sym::DYNAMIC_CAST if self.is_cxx => {
                self.named_cast()?
            }
            _ if self.is_cxx && self.at_type_keyword() => return self.keyword_construction(),
            _ if self.at_name_start() => return self.named_primary(),
            _ => return Err(self.expected("an expression")),
        };
        Ok(Expression::new(kind, location))
    }

    /// Passes a lambda, `this`, a fold's `...`, or a keyword with its own grammar in parentheses, if one is here.
    fn skip_opaque_primary(&mut self) -> Parse<bool> {
        match self.token.symbol {
            sym::BUILTIN_VA_ARG => {}
            _ if !self.is_cxx => return Ok(false),
            sym::TYPEID | sym::NOEXCEPT => {}
            sym::THIS | sym::ELLIPSIS => {
                self.advance();
                return Ok(true);
            }
            sym::LEFT_BRACKET | sym::REQUIRES => {
                self.skip_until(&[sym::LEFT_BRACE])?;
                return self.skip_group().map(|_| true);
            }
            _ => return Ok(false),
        }
        self.advance();
        self.expect_group(sym::LEFT_PAREN).map(|_| true)
    }

    fn named_primary(&mut self) -> Parse<Expression> {
        let (word, location) = (self.token.symbol, self.location());
        let text = self.text(word);
        let is_trait = word == sym::BUILTIN_TYPES_COMPATIBLE
            || (self.is_cxx && (text.starts_with("__is_") || text.starts_with("__has_")) && !self.is_declared(word));
        let type_trait = |parser: &mut Self| {
            parser.advance();
            parser.parenthesized_list(|parser| {
                let ty = parser.type_name()?;
                Ok(if parser.eat(sym::ELLIPSIS) { Type::new(TypeKind::Expansion(ty)) } else { ty })
            })
        };
        if is_trait && let Some(types) = self.attempt(Try::TypeTrait, type_trait) {
            return Ok(Expression::new(ExpressionKind::TypeTrait(word, types), location));
        }
        let name = self.name_for(Usage::Expression)?;
        if self.is_cxx && self.at(sym::LEFT_BRACE) && !name.as_identifier().is_some_and(|name| self.is_value(name)) {
            return self.construction(Type::new(TypeKind::Named(name)), location);
        }
        Ok(Expression::new(ExpressionKind::Name(name), location))
    }

    /// `int(x)`, `typename T::type{}` or `decltype(x)::member`.
    fn keyword_construction(&mut self) -> Parse<Expression> {
        let location = self.location();
        let (ty, _) = self.nested(|parser| parser.typed_specifiers(Begins::Reference))?;
        let kind = match ty.as_name() {
            _ if self.at(sym::LEFT_BRACE) => return self.construction(ty, location),
            Some(name) => ExpressionKind::Name(name.clone()),
            None => match <[_; 1]>::try_from(self.arguments()?) {
                Ok([value]) => ExpressionKind::Cast(ty, value),
                Err(values) => ExpressionKind::Construct(ty, values),
            },
        };
        Ok(Expression::new(kind, location))
    }

    /// `named-cast: cast-keyword '<' type-name '>' '(' expression ')'`
    fn named_cast(&mut self) -> Parse<ExpressionKind> {
        self.advance();
        self.expect(sym::LESS)?;
        let ty = self.type_name()?;
        self.expect_closing_angle()?;
        Ok(ExpressionKind::Cast(ty, self.parenthesized(Self::expression)?))
    }

    /// `'_Generic' '(' assignment (',' (type-name | 'default') ':' assignment)+ ')'`
    fn generic_selection(&mut self) -> Parse<ExpressionKind> {
        self.advance();
        self.parenthesized(|parser| {
            let control = parser.assignment()?;
            parser.expect(sym::COMMA)?;
            let choices = parser.separated(|parser| {
                let ty = if parser.eat(sym::DEFAULT) { None } else { Some(parser.type_name()?) };
                parser.expect(sym::COLON)?;
                Ok((ty, parser.assignment()?))
            })?;
            Ok(ExpressionKind::Generic(control, choices))
        })
    }

    /// `'offsetof' '(' type-name ',' identifier designator* ')'`
    fn offset_of(&mut self) -> Parse<ExpressionKind> {
        self.advance();
        self.parenthesized(|parser| {
            let ty = parser.type_name()?;
            parser.expect(sym::COMMA)?;
            let mut path = vec![Designator::Field(parser.identifier()?)];
            parser.designators(&mut path)?;
            Ok(ExpressionKind::OffsetOf(ty, path))
        })
    }

    /// `designator: '.' identifier | '[' (expression '...')? expression ']'`
    fn designators(&mut self, path: &mut Vec<Designator>) -> Parse<()> {
        loop {
            if self.eat(sym::DOT) {
                path.push(Designator::Field(self.identifier()?));
            } else if self.eat(sym::LEFT_BRACKET) {
                let first = self.conditional()?;
                path.push(Designator::Index(if self.eat(sym::ELLIPSIS) { self.conditional()? } else { first }));
                self.expect(sym::RIGHT_BRACKET)?;
            } else {
                return Ok(());
            }
        }
    }

    /// `arguments: '(' (list-element (',' list-element)*)? ')'`
    pub fn arguments(&mut self) -> Parse<Vec<Expression>> {
        self.parenthesized_list(Self::list_element)
    }

    /// `list-element: (braced-list | assignment) '...'?`
    pub fn list_element(&mut self) -> Parse<Expression> {
        let value = if self.at(sym::LEFT_BRACE) { self.braced_list()? } else { self.assignment()? };
        let location = value.location;
        Ok(if self.eat(sym::ELLIPSIS) { Expression::new(ExpressionKind::Expansion(value), location) } else { value })
    }

    /// The braced list after `ty`.
    pub fn construction(&mut self, ty: Type, location: Location) -> Parse<Expression> {
        Ok(Expression::new(ExpressionKind::Construct(ty, self.list_elements()?), location))
    }

    /// A list that does not parse is kept as text, as the declaration around it is sound all the same.
    pub fn braced_list(&mut self) -> Parse<Expression> {
        let (start, location) = (self.position, self.location());
        if self.tries > 0 {
            return Ok(Expression::new(ExpressionKind::List(self.list_elements()?), location));
        }
        if let Some(values) = self.attempt(Try::BracedList, Self::list_elements) {
            return Ok(Expression::new(ExpressionKind::List(values), location));
        }
        self.skip_group()?;
        Ok(self.opaque_from(start))
    }

    /// `braced-list: '{' ((designator+ '='?)? list-element ','?)* '}'`
    fn list_elements(&mut self) -> Parse<Vec<Expression>> {
        self.advance();
        let mut values = Vec::new();
        while !self.at(sym::RIGHT_BRACE) {
            values.push(self.nested(Self::designated_element)?);
            if !self.eat(sym::COMMA) {
                break;
            }
        }
        self.expect(sym::RIGHT_BRACE)?;
        Ok(values)
    }

    fn designated_element(&mut self) -> Parse<Expression> {
        let location = self.location();
        let after_brackets =
            self.at(sym::LEFT_BRACKET).then(|| self.tokens.get(self.group_end(self.position)?)).flatten();
        let is_lambda =
            self.is_cxx && after_brackets.is_some_and(|next| matches!(next.symbol, sym::LEFT_PAREN | sym::LEFT_BRACE));
        let mut path = Vec::new();
        if !is_lambda {
            self.designators(&mut path)?;
        }
        if path.is_empty() {
            return self.list_element();
        }
        self.eat(sym::EQUAL);
        Ok(Expression::new(ExpressionKind::Designated(path, self.list_element()?), location))
    }
}

/// `pack + ...`, `... + pack` or `first + ... + pack`.
fn is_fold(expression: &Expression) -> bool {
    let is_dots = |operand: &Expression| matches!(&*operand.kind, ExpressionKind::Opaque(text) if &**text == "...");
    let ExpressionKind::Binary(_, left, right) = &*expression.kind else { return false };
    is_dots(left) || is_dots(right) || matches!(&*left.kind, ExpressionKind::Binary(_, _, middle) if is_dots(middle))
}
