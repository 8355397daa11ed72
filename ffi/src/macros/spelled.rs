//! A macro's expansion for given arguments.
//!
//! Most arguments are placeholders in it. A script's text goes in only as a word, as a type that has been understood,
//! or as a string literal, so it can never become other code.

use super::outline::{HIDDEN, Outline, placeholder, placeholder_index};
use super::{Argument, Kind, Plan, Reader, Refusal, Usage};
use crate::model::{FloatKind, IntegerKind, Type, TypeId};
use crate::syntax::ast::{Encoding, Expression, ExpressionKind};
use crate::syntax::{Location, Symbol, Token, TokenKind, sym};

#[derive(Default)]
pub struct Spelled {
    /// The use of the macro, not expanded.
    call: String,
    pub tokens: Vec<Token>,
    pub arguments: Vec<Given>,
}

pub struct Given {
    pub argument: Argument,
    /// A handle stands for what it points to, as the body takes its address, assigns to it or puts a `.` after it.
    pub is_object: bool,
    is_assigned: bool,
}

/// The tokens on either side of a placeholder, outside the parentheses that hold only it.
pub(super) struct Neighbours<'t> {
    before: &'t [Token],
    after: &'t [Token],
    is_parenthesized: bool,
}

impl<'t> Neighbours<'t> {
    pub fn of(tokens: &'t [Token], position: usize) -> Neighbours<'t> {
        let mut found =
            Neighbours { before: &tokens[..position], after: &tokens[position + 1..], is_parenthesized: false };
        while let ([outer @ .., open], [close, rest @ ..]) = (found.before, found.after)
            && open.is(sym::LEFT_PAREN)
            && close.is(sym::RIGHT_PAREN)
            && outer.last().is_none_or(|callee| callee.kind != TokenKind::Identifier)
        {
            found = Neighbours { before: outer, after: rest, is_parenthesized: true };
        }
        found
    }

    fn behind(&self, distance: usize) -> Symbol {
        self.before.iter().rev().nth(distance).map_or(sym::EMPTY, |token| token.symbol)
    }

    fn ahead(&self, distance: usize) -> Symbol {
        self.after.get(distance).map_or(sym::EMPTY, |token| token.symbol)
    }

    /// Whether it names a field or a tag.
    pub fn is_name(&self) -> bool {
        let open = self.before.iter().rposition(|token| token.is(sym::LEFT_PAREN) || token.is(sym::RIGHT_PAREN));
        let is_in_offsetof = open
            .and_then(|open| self.before.get(open.checked_sub(1)?))
            .is_some_and(|it| matches!(it.symbol, sym::BUILTIN_OFFSETOF | sym::OFFSETOF));
        matches!(self.behind(0), sym::DOT | sym::ARROW | sym::STRUCT | sym::UNION | sym::ENUM)
            || (is_in_offsetof && self.behind(0) == sym::COMMA)
    }

    pub fn may_be_type(&self) -> bool {
        let next = self.after.first().map_or(TokenKind::End, |token| token.kind);
        let is_operand =
            matches!(next, TokenKind::Identifier | TokenKind::Number | TokenKind::String) && self.ahead(0) != sym::ELSE;
        let is_measured = matches!(
            self.behind(1),
            sym::SIZEOF | sym::C_ALIGNOF | sym::GNU_ALIGNOF | sym::BUILTIN_OFFSETOF | sym::OFFSETOF
        );
        is_operand
            || is_measured
            || self.before.last().is_some_and(|token| token.kind == TokenKind::String)
            || (self.is_parenthesized && matches!(self.ahead(0), sym::LEFT_PAREN | sym::LEFT_BRACE))
            || (self.ahead(0) == sym::STAR && matches!(self.ahead(1), sym::RIGHT_PAREN | sym::STAR | sym::COMMA))
            || (!self.is_parenthesized && self.ahead(0) == sym::STAR && self.ahead(2) == sym::EQUAL)
    }

    fn is_pointer(&self) -> bool {
        matches!(self.ahead(0), sym::ARROW | sym::LEFT_BRACKET)
    }

    /// Whether it is itself the target of an assignment.
    fn is_assigned(&self, text: impl Fn(Symbol) -> &'t str) -> bool {
        let is_step = |symbol| matches!(symbol, sym::PLUS_PLUS | sym::MINUS_MINUS);
        let operator = text(self.ahead(0));
        let is_assignment = operator.ends_with('=') && !matches!(operator, "==" | "!=" | "<=" | ">=");
        is_step(self.ahead(0))
            || (is_step(self.behind(0)) && !self.is_pointer())
            || (is_assignment && !matches!(self.behind(0), sym::STAR | sym::RIGHT_PAREN))
    }

    fn is_set_to_null(&self) -> bool {
        let value = self.after.iter().skip(1).find(|token| !token.is(sym::LEFT_PAREN));
        self.ahead(0) == sym::EQUAL
            && value.is_some_and(|it| matches!(it.symbol, sym::VOID | sym::GNU_NULL | sym::NULLPTR))
    }
}

impl Reader<'_> {
    pub(super) fn spell_out(
        &mut self,
        outline: &Outline,
        arguments: &[Argument],
        is_assigned: bool,
    ) -> Result<Spelled, Refusal> {
        let (mut given, mut texts) = (arguments.iter().enumerate(), Vec::new());
        let usages = outline.params.iter().map(|param| param.usage).chain(std::iter::repeat(Usage::Value));
        for usage in usages {
            if usage == Usage::Hidden {
                texts.push(HIDDEN.to_owned());
                continue;
            }
            let Some((index, argument)) = given.next() else { break };
            texts.push(self.spell_argument(index, argument, usage)?);
        }
        let call = match outline.kind {
            _ if is_assigned => format!("({}) = {}", outline.name, texts.concat()),
            Kind::Function => format!("{}({})", outline.name, texts.join(", ")),
            _ => outline.name.clone(),
        };
        let mut tokens = self.expand(&call).map_err(Refusal::Unusable)?;
        self.quote_arguments(&mut tokens, outline, arguments);
        let arguments =
            arguments.iter().enumerate().map(|(index, argument)| self.give(&tokens, index, argument)).collect();
        Ok(Spelled { call, tokens, arguments })
    }

    fn spell_argument(&mut self, index: usize, argument: &Argument, usage: Usage) -> Result<String, Refusal> {
        let bytes = match (argument, usage) {
            (Argument::Text(bytes), Usage::Word | Usage::Type) => bytes,
            (_, Usage::Word) => return Err(Refusal::Expected(index, "a name or an integer".to_owned())),
            _ => return Ok(placeholder(index)),
        };
        let text = String::from_utf8_lossy(bytes).into_owned();
        let is_made_of = |others: &str| {
            !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_' || others.contains(c))
        };
        if usage == Usage::Word && (is_made_of(".") || text.parse::<i64>().is_ok()) {
            return Ok(text);
        }
        let expanded =
            is_made_of(" *:<>,").then(|| self.expand(&text).ok()).flatten().map(|tokens| self.session.spell(&tokens));
        match expanded.filter(|expanded| self.type_named(expanded).is_ok()) {
            Some(_) => Ok(text),
            None if usage == Usage::Type => Ok(self.string_literal(bytes)),
            None => Err(Refusal::Expected(index, "a name or an integer".to_owned())),
        }
    }

    fn string_literal(&self, bytes: &[u8]) -> String {
        let literal = ExpressionKind::String { bytes: bytes.to_vec(), encoding: Encoding::Plain };
        Expression::new(literal, Location::NONE).spell(&self.session.interner).replace('$', "\\044")
    }

    /// Puts the text of each argument, or else its parameter's name, into the strings that `#` has made of placeholders.
    fn quote_arguments(&mut self, tokens: &mut [Token], outline: &Outline, arguments: &[Argument]) {
        let shown: Vec<_> = outline.params.iter().filter(|param| param.usage != Usage::Hidden).collect();
        for token in tokens.iter_mut().filter(|token| token.kind == TokenKind::String) {
            let mut text = self.session.text(token.symbol).to_owned();
            for (index, (param, argument)) in shown.iter().zip(arguments).enumerate() {
                let literal = self.string_literal(if let Argument::Text(bytes) = argument {
                    bytes
                } else {
                    param.name.as_bytes()
                });
                text = text.replace(&placeholder(index), &literal[1..literal.len() - 1]);
            }
            token.symbol = self.session.intern(&text);
        }
    }

    fn give(&self, tokens: &[Token], index: usize, argument: &Argument) -> Given {
        let is_use = |&position: &usize| placeholder_index(self.session.text(tokens[position].symbol)) == Some(index);
        let uses: Vec<_> = (0..tokens.len()).filter(is_use).map(|position| Neighbours::of(tokens, position)).collect();
        let object = if let Argument::Handle(object) = *argument { Some(object) } else { None };
        let is_cell = object.is_some_and(|object| matches!(self.types.resolve(object), Type::Pointer(_)));
        let is_assigned = uses
            .iter()
            .any(|it| it.is_assigned(|symbol| self.session.text(symbol)) && (is_cell || !it.is_set_to_null()));
        let is_named =
            uses.iter().any(|it| it.ahead(0) == sym::DOT || (it.behind(0) == sym::AMPERSAND && !it.is_pointer()));
        let is_object = object.is_some_and(|object| self.types.layout(object).is_some())
            && (is_assigned || is_named)
            && (is_cell || !uses.iter().any(Neighbours::is_pointer));
        Given { argument: argument.clone(), is_object, is_assigned }
    }

    /// The C type that an argument has, unless its place demands another.
    pub(super) fn suggested_type(&mut self, argument: &Argument) -> TypeId {
        let types = &mut self.types;
        match *argument {
            Argument::Integer => types.intern(Type::Integer(IntegerKind::Long)),
            Argument::Float => types.intern(Type::Float(FloatKind::Double)),
            Argument::Boolean => types.intern(Type::Bool),
            Argument::Nil | Argument::Other => types.pointer_to(TypeId::VOID),
            Argument::String | Argument::Text(_) => {
                let unit = types.intern(Type::Char);
                let unit = types.const_of(unit);
                types.pointer_to(unit)
            }
            Argument::Handle(object) => match *types.resolve(object) {
                Type::Array { element, .. } => types.pointer_to(element),
                _ => types.pointer_to(object),
            },
        }
    }

    pub(super) fn compiled(&self, spelled: &Spelled, is_test: bool) -> Result<Plan, Refusal> {
        let (mut code, mut arguments) = (spelled.call.clone(), Vec::new());
        for (index, given) in spelled.arguments.iter().enumerate() {
            if given.is_assigned && !given.is_object {
                return Err(Refusal::Expected(index, super::places::CHANGED.to_owned()));
            }
            if let Argument::Text(_) = given.argument {
                code = code.replace(&placeholder(index), "_");
                continue;
            }
            let spelling = format!("({}${})", if given.is_object { "*" } else { "" }, arguments.len());
            code = code.replace(&placeholder(index), &spelling);
            arguments.push(index);
        }
        Ok(Plan::Compiled { code, arguments, is_test })
    }
}
