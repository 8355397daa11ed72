//! The pieces that directives share: words, settings, code and targets.

use crate::syntax::ast::*;
use crate::syntax::parser::name::Usage;
use crate::syntax::parser::{Parse, Parser};
use crate::syntax::{Location, TokenKind, preprocess, sym};

impl Parser<'_> {
    /// `word: identifier | string+`. A keyword will do.
    pub(super) fn word(&mut self) -> Parse<String> {
        match self.token.kind {
            TokenKind::String => self.quoted_text(),
            TokenKind::Identifier => {
                let symbol = self.advance().symbol;
                Ok(self.text(symbol).to_owned())
            }
            _ => Err(self.expected("a name or a string")),
        }
    }

    pub(super) fn at_code(&self) -> bool {
        matches!(self.token.kind, TokenKind::Code | TokenKind::String) || self.at(sym::LEFT_BRACE)
    }

    /// `code: code-block | '{' ... '}' | string+`
    pub fn code(&mut self) -> Parse<Code> {
        let first = self.token;
        let (text, location, delimiter) = match first.kind {
            TokenKind::Code => {
                self.advance();
                let (text, location) = self.session.code(first);
                (text.into(), location, Delimiter::Verbatim)
            }
            TokenKind::String => (self.quoted_text()?.into(), first.location.advanced(1), Delimiter::Quotes),
            _ if first.is(sym::LEFT_BRACE) => {
                let inside = self.skip_group()?;
                (self.session.spell_lines(inside).into(), inside.first().unwrap_or(&first).location, Delimiter::Braces)
            }
            _ => return Err(self.expected("code in `{ }`, `%{ %}` or quotes")),
        };
        Ok(Code { text, location, delimiter })
    }

    /// `setting: (word+ | value) ('=' value)?`
    pub(super) fn setting(&mut self) -> Parse<Setting> {
        let location = self.location();
        let is_word = |parser: &Self| matches!(parser.token.kind, TokenKind::Identifier | TokenKind::String);
        let mut name = if is_word(self) { String::new() } else { self.setting_value()?.text.to_string() };
        while is_word(self) {
            name += &self.word()?;
        }
        let value = if self.eat(sym::EQUAL) { Some(self.setting_value()?.text.to_string()) } else { None };
        Ok(Setting { name, value, location })
    }

    /// `(',' setting)* ')'`
    pub(super) fn further_settings(&mut self) -> Parse<Vec<Setting>> {
        let settings = if self.eat(sym::COMMA) { self.separated(Self::setting)? } else { Vec::new() };
        self.expect(sym::RIGHT_PAREN)?;
        Ok(settings)
    }

    /// `value: (string+ ('{' type '}')?)+ | code | token+`, up to a `,` or `)`.
    pub(super) fn setting_value(&mut self) -> Parse<Code> {
        let (start, location) = (self.position, self.location());
        if !self.at_code() {
            self.skip_until(&[sym::RIGHT_PAREN, sym::COMMA])?;
            if self.position == start {
                return Err(self.expected("a value"));
            }
            return Ok(Code { text: self.spell_from(start), location, delimiter: Delimiter::Quotes });
        }
        let code = self.code()?;
        let mut text = code.text.to_string();
        while code.delimiter == Delimiter::Quotes && self.at_code() {
            let part = self.code()?;
            text +=
                &if part.delimiter == Delimiter::Braces { format!("{{{}}}", part.text) } else { part.text.to_string() };
        }
        Ok(Code { text: text.into(), ..code })
    }

    /// `target: (name | string) (parameters method-qualifiers exceptions?)?`
    pub(super) fn target(&mut self) -> Parse<Target> {
        let location = self.location();
        if self.token.kind != TokenKind::String {
            let name = self.name_for(Usage::Target)?;
            return Ok(Target { name, quoted: None, signature: self.target_signature()?, location });
        }
        let text = self.quoted_text()?;
        let (name, signature) = self.quoted_target(&text, location);
        Ok(Target { name, quoted: Some(text), signature: self.target_signature()?.or(signature), location })
    }

    /// A target, unless there is none or it is `""`; then the `;`.
    pub(super) fn optional_target(&mut self) -> Parse<Option<Target>> {
        let target = if self.at(sym::SEMICOLON) { None } else { Some(self.target()?) };
        self.semicolon()?;
        Ok(target.filter(|target| target.quoted.as_deref() != Some("")))
    }

    pub(super) fn final_target(&mut self) -> Parse<Target> {
        let target = self.target()?;
        self.semicolon()?;
        Ok(target)
    }

    fn quoted_target(&mut self, text: &str, location: Location) -> (Name, Option<TargetSignature>) {
        // The text may be a regular expression, which need not split into tokens.
        let reported = self.session.diagnostics.len();
        let tokens = preprocess::tokenize(self.session, text, location);
        self.session.diagnostics.truncate(reported);
        let parsed =
            self.attempt_on(&tokens, |parser| Ok((parser.name_for(Usage::Target)?, parser.target_signature()?)));
        parsed.unwrap_or_else(|| (Name::plain(self.session.intern(text)), None))
    }

    fn target_signature(&mut self) -> Parse<Option<TargetSignature>> {
        if !self.at(sym::LEFT_PAREN) {
            // SWIG lets `const` stand after a bare name, and takes no notice of it.
            self.eat(sym::CONST);
            return Ok(None);
        }
        let list = self.parameters()?;
        let (qualifiers, ref_qualifier) = self.method_qualifiers()?;
        self.exceptions()?;
        Ok(Some(TargetSignature { params: list.params, is_variadic: list.is_variadic, qualifiers, ref_qualifier }))
    }
}
