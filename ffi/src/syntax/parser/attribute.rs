//! Attributes in their three syntaxes, alignment specifiers and `asm` labels.

use std::rc::Rc;

use super::cursor::Try;
use super::{Parse, Parser};
use crate::syntax::ast::*;
use crate::syntax::{Symbol, TokenKind, sym};

impl Parser<'_> {
    pub fn at_attribute(&self) -> bool {
        match self.token.symbol {
            sym::GNU_ATTRIBUTE | sym::GNU_ATTRIBUTE_SHORT | sym::C_ALIGNAS => true,
            sym::ALIGNAS | sym::DECLSPEC => self.peek(1).is(sym::LEFT_PAREN),
            sym::LEFT_BRACKET => self.peek(1).is(sym::LEFT_BRACKET),
            _ => false,
        }
    }

    /// `('__attribute__' '((' list '))' | '[[' list ']]' | '__declspec' '(' list ')' | alignment)*`
    pub fn attributes(&mut self, attributes: &mut Vec<Attribute>) -> Parse<()> {
        while self.at_attribute() {
            let first = self.advance();
            match first.symbol {
                sym::C_ALIGNAS | sym::ALIGNAS => {
                    let arguments = vec![self.alignment()?];
                    attributes.push(Attribute { name: sym::ALIGNED, arguments, location: first.location });
                }
                sym::DECLSPEC => self.parenthesized(|parser| parser.attribute_list(attributes))?,
                sym::LEFT_BRACKET => {
                    self.advance();
                    if self.at(sym::USING) && self.peek(2).is(sym::COLON) {
                        self.seek(self.position + 3);
                    }
                    self.attribute_list(attributes)?;
                    self.expect(sym::RIGHT_BRACKET)?;
                    self.expect(sym::RIGHT_BRACKET)?;
                }
                _ => self.parenthesized(|parser| parser.parenthesized(|parser| parser.attribute_list(attributes)))?,
            }
        }
        Ok(())
    }

    /// `alignment: 'alignas' '(' (type-name | expression) ')'`
    fn alignment(&mut self) -> Parse<Expression> {
        let location = self.location();
        // An undeclared name here is more likely a constant than a type.
        let is_constant =
            self.is_name(self.peek(1)) && self.peek(2).is(sym::RIGHT_PAREN) && !self.is_type(self.peek(1).symbol);
        match if is_constant { None } else { self.type_operand() } {
            Some(ty) => Ok(Expression::new(ExpressionKind::AlignOf(Operand::Type(ty)), location)),
            None => self.parenthesized(Self::list_element),
        }
    }

    /// `list: ((word '::')? word arguments? | ',')*`
    fn attribute_list(&mut self, attributes: &mut Vec<Attribute>) -> Parse<()> {
        loop {
            while self.eat(sym::COMMA) {}
            if self.token.kind != TokenKind::Identifier {
                return Ok(());
            }
            if self.peek(1).is(sym::COLON_COLON) {
                self.seek(self.position + 2);
                continue;
            }
            let word = self.advance();
            let arguments = if self.at(sym::LEFT_PAREN) { self.attribute_arguments()? } else { Vec::new() };
            attributes.push(Attribute {
                name: self.without_underscores(word.symbol),
                arguments,
                location: word.location,
            });
        }
    }

    /// An attribute may take any tokens. Those that are no expressions are kept as text.
    fn attribute_arguments(&mut self) -> Parse<Vec<Expression>> {
        if let Some(arguments) = self.attempt(Try::AttributeArguments, Self::arguments) {
            return Ok(arguments);
        }
        let start = self.position;
        self.skip_group()?;
        Ok(vec![self.opaque_from(start)])
    }

    fn without_underscores(&mut self, word: Symbol) -> Symbol {
        let Some(bare) = self.text(word).strip_prefix("__").and_then(|rest| rest.strip_suffix("__")) else {
            return word;
        };
        if let Some(symbol) = self.session.interner.get(bare) {
            return symbol;
        }
        let bare = bare.to_owned();
        self.session.intern(&bare)
    }

    /// `asm-label: ('asm' '(' string+ ')')?`
    pub fn asm_label(&mut self) -> Parse<Option<Rc<str>>> {
        if !matches!(self.token.symbol, sym::GNU_ASM | sym::GNU_ASM_SHORT | sym::ASM) {
            return Ok(None);
        }
        self.advance();
        Ok(Some(self.parenthesized(Self::quoted_text)?.into()))
    }
}
