//! Struct, union, class and enum specifiers.

use std::rc::Rc;

use super::cursor::Meaning;
use super::item::Context;
use super::specifiers::Begins;
use super::{Parse, Parser};
use crate::syntax::ast::*;
use crate::syntax::{Diagnostic, TokenKind, sym};

impl Parser<'_> {
    /// `record: ('struct' | 'union' | 'class') attribute* name? ('final'? bases? '{' item* '}' attribute*)?`
    pub fn record_specifier(&mut self, begins: Begins, doc: Option<&Doc>) -> Parse<Type> {
        let keyword = self.advance();
        let kind = match keyword.symbol {
            sym::STRUCT => RecordKind::Struct,
            sym::UNION => RecordKind::Union,
            _ => RecordKind::Class,
        };
        let mut attributes = Vec::new();
        self.attributes(&mut attributes)?;
        let location = if self.at_name() { self.location() } else { keyword.location };
        let name = self.tag_name()?;
        let opens_body = |symbol| matches!(symbol, sym::LEFT_BRACE | sym::COLON);
        let is_final = opens_body(self.peek(1).symbol) && self.eat_cxx(sym::FINAL);
        if begins == Begins::Reference || !opens_body(self.token.symbol) {
            if begins != Begins::Reference {
                self.refuse_macro_before_tag(name.as_ref())?;
            }
            let name = name.ok_or_else(|| self.expected("a name or `{`"))?;
            return Ok(Type::new(TypeKind::Elaborated(Tag::Record(kind), name)));
        }
        let bases = if self.at(sym::COLON) { self.bases(kind)? } else { Vec::new() };
        let faults = self.faults;
        let context = Context::Record(name.as_ref().and_then(|name| name.last.identifier()));
        let members = self.nested(|parser| parser.braced_items(context))?;
        let pack = self.input.and_then(|input| input.pack_at(self.position - 1));
        self.attributes(&mut attributes)?;
        let (is_damaged, doc) = (self.faults > faults, doc.cloned());
        let record = Record { kind, name, bases, members, attributes, pack, is_final, is_damaged, doc, location };
        Ok(Type::new(TypeKind::Record(Rc::new(record))))
    }

    /// The name after `struct` or `enum`, if there is one. In C++ it names a type by itself from here on.
    fn tag_name(&mut self) -> Parse<Option<Name>> {
        if !self.at_name() && !self.at(sym::COLON_COLON) {
            return Ok(None);
        }
        let name = self.name()?;
        if let Some(identifier) = name.last.identifier().filter(|_| self.is_cxx) {
            self.declare(identifier, Meaning::Type);
        }
        Ok(Some(name))
    }

    /// `class EXPORT Shape { public: ...` would otherwise read as a variable with an initializer.
    fn refuse_macro_before_tag(&mut self, name: Option<&Name>) -> Parse<()> {
        let Some(word) = name.and_then(Name::as_identifier).filter(|_| self.at_name()) else { return Ok(()) };
        let has_members = match self.peek(1).symbol {
            sym::COLON => matches!(self.peek(2).symbol, sym::PUBLIC | sym::PROTECTED | sym::PRIVATE | sym::VIRTUAL),
            sym::LEFT_BRACE => {
                let mut body = self.tokens[self.position + 2..].iter().map(|token| token.symbol);
                body.find(|symbol| matches!(*symbol, sym::SEMICOLON | sym::RIGHT_BRACE)) == Some(sym::SEMICOLON)
            }
            _ => false,
        };
        if !has_members {
            return Ok(());
        }
        Err(self.fail(|parser| {
            let message =
                format!("this type has two names, `{}` and {}", parser.text(word), parser.describe(parser.token));
            Diagnostic::error("syntax", parser.previous().location, message).with_note("if one is a macro, define it")
        }))
    }

    /// `bases: ':' base (',' base)*`
    fn bases(&mut self, kind: RecordKind) -> Parse<Vec<Base>> {
        self.require_cxx("a base class")?;
        self.advance();
        self.separated(|parser| parser.base(kind))
    }

    /// `base: attribute* 'virtual'? access? 'virtual'? (name | decltype) '...'?`
    fn base(&mut self, kind: RecordKind) -> Parse<Base> {
        self.attributes(&mut Vec::new())?;
        let is_virtual = self.eat(sym::VIRTUAL);
        let access = self.access().unwrap_or(kind.default_access());
        let is_virtual = self.eat(sym::VIRTUAL) || is_virtual;
        let location = self.location();
        let mut ty = if self.at(sym::DECLTYPE) { self.decltype()? } else { Type::new(TypeKind::Named(self.name()?)) };
        if self.eat(sym::ELLIPSIS) {
            ty = Type::new(TypeKind::Expansion(ty));
        }
        Ok(Base { ty, access, is_virtual, location })
    }

    /// `access: 'public' | 'protected' | 'private'`
    pub fn access(&mut self) -> Option<Access> {
        let access = match self.token.symbol {
            sym::PUBLIC => Access::Public,
            sym::PROTECTED => Access::Protected,
            sym::PRIVATE => Access::Private,
            _ => return None,
        };
        self.advance();
        Some(access)
    }

    /// `enum: 'enum' ('class' | 'struct')? attribute* name? (':' specifiers)? (enumerators attribute*)?`
    pub fn enum_specifier(&mut self, begins: Begins, doc: Option<&Doc>) -> Parse<Type> {
        let keyword = self.advance();
        let has_second_name = self.is_name(self.peek(1)) && matches!(self.peek(2).symbol, sym::LEFT_BRACE | sym::COLON);
        let is_scoped = self.at(sym::STRUCT) || (self.at(sym::CLASS) && (self.is_cxx || has_second_name));
        if is_scoped {
            self.require_cxx("a scoped enum")?;
            self.advance();
        }
        let mut attributes = Vec::new();
        self.attributes(&mut attributes)?;
        let location = if self.at_name() { self.location() } else { keyword.location };
        let name = self.tag_name()?;
        let may_define = begins != Begins::Reference;
        let underlying = if may_define && self.eat_enum_colon() {
            Some(self.nested(|parser| parser.typed_specifiers(Begins::Reference))?.0)
        } else {
            None
        };
        let enumerators = if may_define && self.at(sym::LEFT_BRACE) { Some(self.enumerators()?) } else { None };
        // SWIG also takes a bare `enum;`.
        let is_opaque = (is_scoped || may_define && name.is_none()) && self.at(sym::SEMICOLON);
        if enumerators.is_none() && underlying.is_none() && !is_opaque {
            let name = name.ok_or_else(|| self.expected("a name or `{`"))?;
            return Ok(Type::new(TypeKind::Elaborated(Tag::Enum, name)));
        }
        self.attributes(&mut attributes)?;
        let definition = Enum { name, is_scoped, underlying, enumerators, attributes, doc: doc.cloned(), location };
        Ok(Type::new(TypeKind::Enum(Rc::new(definition))))
    }

    /// Takes a `:`, unless it starts the width of an unnamed bit-field.
    fn eat_enum_colon(&mut self) -> bool {
        let next = self.peek(1);
        let is_type = next.is(sym::COLON_COLON) || (next.kind == TokenKind::Identifier && !self.is_value(next.symbol));
        is_type && self.eat(sym::COLON)
    }

    /// `enumerators: '{' (identifier attribute* ('=' expression)? ','?)* '}'`
    fn enumerators(&mut self) -> Parse<Vec<Enumerator>> {
        self.advance();
        let mut enumerators = Vec::new();
        while !self.eat(sym::RIGHT_BRACE) {
            let (location, doc) = (self.location(), self.leading_doc());
            let name = self.identifier()?;
            self.attributes(&mut Vec::new())?;
            let value = if self.eat(sym::EQUAL) { Some(self.conditional()?) } else { None };
            self.declare(name, Meaning::Value);
            enumerators.push(Enumerator { name, value, doc: self.trailing_doc().or(doc), location });
            if !self.eat(sym::COMMA) && !self.at(sym::RIGHT_BRACE) {
                return Err(self.expected("`,` or `}`"));
            }
        }
        Ok(enumerators)
    }
}
