//! Typemaps, and the directives that go with them.

use crate::syntax::ast::*;
use crate::syntax::parser::declarator::Form;
use crate::syntax::parser::{Parse, Parser};
use crate::syntax::{Symbol, Token, sym};

impl Parser<'_> {
    /// `'%typemap' '(' (language ',')? method (',' setting)* ')' patterns (code | '=' pattern ';' | ';')`
    pub(super) fn typemap(&mut self) -> Parse<Option<Directive>> {
        self.expect(sym::LEFT_PAREN)?;
        let mut method = self.word()?;
        while self.eat(sym::COLON) {
            method = format!("{method}:{}", self.word()?);
        }
        let mut attributes = self.further_settings()?;
        let mut is_ours = true;
        if attributes.first().is_some_and(|second| second.value.is_none()) {
            is_ours = method == "lua";
            method = attributes.remove(0).name;
        }
        let patterns = self.separated(Self::pattern_with_locals)?;
        let action = if self.eat(sym::SEMICOLON) {
            TypemapAction::Delete
        } else if self.eat(sym::EQUAL) {
            let source = self.pattern()?;
            self.semicolon()?;
            TypemapAction::Copy(source)
        } else {
            TypemapAction::Define(self.code()?)
        };
        Ok(is_ours.then_some(Directive::Typemap(Typemap { method, attributes, patterns, action })))
    }

    /// `pattern: pattern-parameter | '(' pattern-parameter (',' pattern-parameter)* ')'`
    pub fn pattern(&mut self) -> Parse<Pattern> {
        let location = self.location();
        let params = match self.at(sym::LEFT_PAREN) {
            true => self.parenthesized(Self::pattern_parameters)?,
            false => vec![self.pattern_parameter(Form::Pattern)?],
        };
        Ok(Pattern { params, locals: Vec::new(), location })
    }

    /// SWIG allows a comma after the last.
    fn pattern_parameters(&mut self) -> Parse<Vec<Param>> {
        let mut params = vec![self.pattern_parameter(Form::Parameter)?];
        while self.eat(sym::COMMA) && !self.at(sym::RIGHT_PAREN) {
            params.push(self.pattern_parameter(Form::Parameter)?);
        }
        Ok(params)
    }

    /// `pattern-parameter: parameter | '...'`
    fn pattern_parameter(&mut self, form: Form) -> Parse<Param> {
        let location = self.location();
        if !self.eat(sym::ELLIPSIS) {
            return self.parameter(form);
        }
        let ty = Type::new(TypeKind::Named(Name::plain(sym::ELLIPSIS)));
        Ok(Param { name: None, ty, default: None, attributes: Vec::new(), doc: None, location })
    }

    /// `pattern ('(' local (',' local)* ')')?`
    fn pattern_with_locals(&mut self) -> Parse<Pattern> {
        let mut pattern = self.pattern()?;
        if self.at(sym::LEFT_PAREN) {
            pattern.locals = self.parenthesized_list(Self::local)?.into_iter().flatten().collect();
        }
        Ok(pattern)
    }

    /// A local's type may be made of special variables, so only its end and its name are looked for. With no
    /// name it declares nothing, as where a pattern is written like a prototype: `char *title(bool)`.
    fn local(&mut self) -> Parse<Option<Local>> {
        let start = self.position;
        let (mut name, mut angles) = (None, 0_usize);
        while angles > 0 || !matches!(self.token.symbol, sym::COMMA | sym::RIGHT_PAREN | sym::EQUAL) {
            match self.token.symbol {
                _ if self.at_end() || self.at(sym::SEMICOLON) => return Err(self.expected("`)`")),
                sym::LESS => angles += 1,
                sym::GREATER => angles = angles.saturating_sub(1),
                sym::SHIFT_RIGHT => angles = angles.saturating_sub(2),
                sym::LEFT_PAREN if matches!(self.peek(1).symbol, sym::STAR | sym::AMPERSAND) && angles == 0 => {
                    let inside = self.skip_group()?;
                    name = self.first_name(inside).or(name);
                    continue;
                }
                word if self.at_name() && angles == 0 && self.position > start => name = Some(word),
                _ => {}
            }
            self.skip_tree()?;
        }
        if self.eat(sym::EQUAL) {
            self.skip_until(&[sym::RIGHT_PAREN, sym::COMMA])?;
        }
        Ok(name.map(|name| Local { name, text: self.spell_from(start) }))
    }

    fn first_name(&self, tokens: &[Token]) -> Option<Symbol> {
        tokens.iter().find(|&&token| self.is_name(token)).map(|token| token.symbol)
    }

    /// `'%apply' pattern '{' pattern (',' pattern)* '}'`
    pub(super) fn apply(&mut self) -> Parse<Directive> {
        let source = self.pattern()?;
        self.expect(sym::LEFT_BRACE)?;
        let targets = self.separated(Self::pattern)?;
        self.expect(sym::RIGHT_BRACE)?;
        Ok(Directive::Apply { source, targets })
    }

    /// `'%clear' pattern (',' pattern)* ';'`
    pub(super) fn clear(&mut self) -> Parse<Directive> {
        let patterns = self.separated(Self::pattern)?;
        self.semicolon()?;
        Ok(Directive::Clear(patterns))
    }

    /// `'%fragment' '(' value (',' word (',' setting)*)? ')' (code | ';')`
    pub(super) fn fragment(&mut self) -> Parse<Directive> {
        self.expect(sym::LEFT_PAREN)?;
        let name = self.setting_value()?.text.to_string();
        let section = if self.eat(sym::COMMA) { Some(self.word()?) } else { None };
        let attributes = self.further_settings()?;
        let code = if section.is_some() { Some(self.code()?) } else { self.semicolon().map(|()| None)? };
        Ok(Directive::Fragment(Fragment { name, section, attributes, code }))
    }

    /// `'%types' '(' (parameter ('=' type-name)?)* ')' (code | ';')`
    pub(super) fn types(&mut self) -> Parse<Directive> {
        let types = self.parenthesized_list(|parser| {
            let ty = parser.parameter(Form::Pattern)?.ty;
            Ok((ty, if parser.eat(sym::EQUAL) { Some(parser.type_name()?) } else { None }))
        })?;
        let code = if self.at_code() { Some(self.code()?) } else { self.semicolon().map(|()| None)? };
        Ok(Directive::Types { types, code })
    }
}
