//! The directives that say something about declarations made elsewhere.

use crate::syntax::ast::*;
use crate::syntax::parser::declarator::Form;
use crate::syntax::parser::specifiers::Begins;
use crate::syntax::parser::{Parse, Parser};
use crate::syntax::{TokenKind, sym};

impl Parser<'_> {
    /// `('%rename' | '%namewarn') ('(' word (',' setting)* ')' target | target word) ';'`
    pub(super) fn rename(&mut self) -> Parse<Rename> {
        if !self.eat(sym::LEFT_PAREN) {
            let target = Some(self.target()?);
            let new_name = self.word()?;
            self.semicolon()?;
            return Ok(Rename { new_name, rules: Vec::new(), target });
        }
        let new_name = self.setting_value()?.text.to_string();
        let rules = self.further_settings()?;
        if self.at(sym::SEMICOLON) {
            return Err(self.expected("what to rename"));
        }
        Ok(Rename { new_name, rules, target: self.optional_target()? })
    }

    /// `'%ignore' target ';'`
    pub(super) fn ignore(&mut self) -> Parse<Directive> {
        if self.at(sym::SEMICOLON) {
            return Err(self.expected("what to ignore"));
        }
        let target = self.optional_target()?;
        Ok(Directive::Rename(Rename { new_name: "$ignore".to_owned(), rules: Vec::new(), target }))
    }

    /// `'%feature' '(' word (',' value)? (',' setting)* ')' target? (code | ';')`
    pub(super) fn feature(&mut self) -> Parse<Directive> {
        self.expect(sym::LEFT_PAREN)?;
        let name = self.word()?;
        let has_value = !self.peek(2).is(sym::EQUAL) && self.eat(sym::COMMA);
        let mut value = if has_value { Some(self.setting_value()?) } else { None };
        let attributes = self.further_settings()?;
        // To SWIG a string here is a value for every declaration, which `%newobject "name*"` must never be.
        let is_quoted_target = matches!(name.as_str(), "new" | "del")
            && self.token.kind == TokenKind::String
            && !matches!(self.text(self.token.symbol), "\"\"" | "\"0\"" | "\"1\"");
        let is_global = self.at(sym::SEMICOLON) || (self.at_code() && !has_value && !is_quoted_target);
        let target = if is_global { None } else { Some(self.target()?) };
        if self.at_code() {
            value = Some(self.code()?);
        } else {
            self.semicolon()?;
        }
        Ok(Directive::Feature(Feature { name, value, attributes, target }))
    }

    /// `'%warnfilter' '(' value (',' value)* ')' target? ';'`
    pub(super) fn warning_filter(&mut self) -> Parse<Directive> {
        let codes = self.parenthesized_list(|parser| Ok(parser.setting_value()?.text.to_string()))?;
        Ok(Directive::WarnFilter { codes, target: self.optional_target()? })
    }

    /// `'%catches' '(' (type-name | '...')* ')' target? ';'`
    pub(super) fn catches(&mut self) -> Parse<Directive> {
        let (types, catches_all) = self.exception_types()?;
        Ok(Directive::Catches { types, catches_all, target: self.optional_target()? })
    }

    /// `'%varargs' '(' (number ',')? parameter (',' parameter)* ')' target ';'`
    pub(super) fn varargs(&mut self) -> Parse<Directive> {
        let (count, params) = self.parenthesized(|parser| {
            let mut count = None;
            if parser.token.kind == TokenKind::Number {
                count = Some(parser.small_number()?);
                parser.expect(sym::COMMA)?;
            }
            Ok((count, parser.separated(|parser| parser.parameter(Form::Parameter))?))
        })?;
        Ok(Directive::Varargs { count, params, target: self.final_target()? })
    }

    fn small_number(&mut self) -> Parse<u32> {
        let number = self.text(self.token.symbol).parse::<u16>().map_err(|_| self.expected("a small whole number"))?;
        self.advance();
        Ok(number.into())
    }

    /// `'%param' '(' (identifier | number | 'return') (',' param-attribute)+ ')' target ';'`
    pub(super) fn param_directive(&mut self) -> Parse<Directive> {
        self.expect(sym::LEFT_PAREN)?;
        let which = match self.eat_identifier() {
            Some(name) => Which::Name(name),
            None if self.eat(sym::RETURN) => Which::Return,
            None if self.token.kind == TokenKind::Number => Which::Position(self.small_number()?),
            None => return Err(self.expected("a parameter's name, its position or `return`")),
        };
        if !self.eat(sym::COMMA) {
            return Err(self.expected("`,` and an attribute"));
        }
        let attributes = self.separated(Self::param_attribute)?;
        self.expect(sym::RIGHT_PAREN)?;
        Ok(Directive::Param { which, attributes, target: self.final_target()? })
    }

    /// `param-attribute: identifier ('=' ('return' | expression))?`
    fn param_attribute(&mut self) -> Parse<ParamAttribute> {
        let location = self.location();
        let name = self.eat_identifier().ok_or_else(|| self.expected("an attribute"))?;
        let value = match self.eat(sym::EQUAL) {
            false => None,
            true if self.at(sym::RETURN) => {
                Some(Expression::new(ExpressionKind::Name(Name::plain(sym::RETURN)), self.advance().location))
            }
            true => Some(self.conditional()?),
        };
        Ok(ParamAttribute { name, value, location })
    }

    /// `'%destructor' '(' name ')' type-target`
    pub(super) fn destructor_directive(&mut self) -> Parse<Directive> {
        Ok(Directive::Destructor { function: self.parenthesized(Self::name)?, ty: self.type_target()? })
    }

    /// `'%field' '(' identifier ('.' identifier)* (',' param-attribute)+ ')' type-target`
    pub(super) fn field_directive(&mut self) -> Parse<Directive> {
        self.expect(sym::LEFT_PAREN)?;
        let mut path = vec![self.identifier()?];
        while self.eat(sym::DOT) {
            path.push(self.identifier()?);
        }
        if !self.eat(sym::COMMA) {
            return Err(self.expected("`,` and an attribute"));
        }
        let attributes = self.separated(Self::param_attribute)?;
        self.expect(sym::RIGHT_PAREN)?;
        Ok(Directive::Field { path, attributes, ty: self.type_target()? })
    }

    /// `'%convert' '(' identifier ')' type-target`
    pub(super) fn convert_directive(&mut self) -> Parse<Directive> {
        Ok(Directive::Convert { form: self.parenthesized(Self::identifier)?, ty: self.type_target()? })
    }

    /// `type-target: (type-name | string) ';'`
    fn type_target(&mut self) -> Parse<TypeTarget> {
        let target = match self.token.kind {
            TokenKind::String => TypeTarget::Pattern(self.quoted_text()?),
            _ => TypeTarget::Type(self.type_name_for(Begins::Reference)?),
        };
        self.semicolon().map(|()| target)
    }

    /// `'%raises' '(' code (',' code)? ')' target ';'`
    pub(super) fn raises(&mut self) -> Parse<Directive> {
        let (condition, message) = self.parenthesized(|parser| {
            let condition = parser.lua_code()?;
            Ok((condition, if parser.eat(sym::COMMA) { Some(parser.lua_code()?) } else { None }))
        })?;
        Ok(Directive::Raises { condition, message, target: self.final_target()? })
    }

    /// `'%wrap' target code`
    pub(super) fn wrap(&mut self) -> Parse<Directive> {
        Ok(Directive::Wrap { target: self.target()?, code: self.lua_code()? })
    }

    /// Lua between plain braces would have been read as C, which changes `--`, `//` and `#`.
    fn lua_code(&mut self) -> Parse<Code> {
        match self.token.kind {
            TokenKind::Code | TokenKind::String => self.code(),
            _ => Err(self.expected("Lua code in quotes or `%{ %}`")),
        }
    }
}
