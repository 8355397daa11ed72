//! SWIG's directives: the choice among them, and those that declare something or carry code.

mod annotation;
mod arguments;
mod foreign;
mod typemap;

use std::mem;
use std::rc::Rc;

use super::cursor::Meaning;
use super::declarator::Form;
use super::item::Context;
use super::specifiers::Begins;
use super::{Parse, Parser};
use crate::syntax::ast::*;
use crate::syntax::{Symbol, TokenKind, sym};

impl Parser<'_> {
    /// `directive: code-block | '%' word ...`
    pub fn directive(&mut self, context: Context, items: &mut Vec<Item>) -> Parse<()> {
        let word = self.token;
        let directive = match word.symbol {
            _ if word.kind == TokenKind::Code => Some(self.insertion("header".to_owned())?),
            sym::PERCENT_INLINE => Some(self.inline(context)?),
            sym::PERCENT_EXTEND => Some(self.in_directive(Self::extend)?),
            sym::PERCENT_NAME => return self.name_directive(context, items),
            _ => self.in_directive(Self::flat_directive)?,
        };
        let kind = directive.map(|directive| ItemKind::Directive(Rc::new(directive)));
        items.extend(kind.map(|kind| Item { kind, location: word.location }));
        Ok(())
    }

    /// Runs a rule for which `::`, `&` and `<>` are accepted even in C, as SWIG accepts them.
    pub fn in_directive<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<T> {
        let outer = mem::replace(&mut self.allows_cxx, true);
        let result = rule(self);
        self.allows_cxx = outer;
        result
    }

    /// A directive that holds no items. One for another language gives nothing.
    fn flat_directive(&mut self) -> Parse<Option<Directive>> {
        let doc = self.leading_doc();
        let word = self.advance();
        let directive = match word.symbol {
            sym::PERCENT_MODULE => self.module(),
            sym::PERCENT_INSERT => self.parenthesized(Self::word).and_then(|section| self.insertion(section)),
            sym::PERCENT_BEGIN
            | sym::PERCENT_RUNTIME
            | sym::PERCENT_HEADER
            | sym::PERCENT_WRAPPER
            | sym::PERCENT_INIT => self.insertion(self.text(word.symbol)[1..].to_owned()),
            sym::PERCENT_LUACODE => self.insertion("lua".to_owned()),
            sym::PERCENT_CONSTANT => self.constant(doc),
            sym::PERCENT_TEMPLATE => self.template_directive(),
            sym::PERCENT_NATIVE => self.native(),
            sym::PERCENT_PRAGMA => self.pragma(),
            sym::PERCENT_WARN => self.quoted_text().map(Directive::Warn),
            sym::PERCENT_ECHO => self.code().map(|code| Directive::Echo(code.text.to_string())),
            sym::PERCENT_RENAME => self.rename().map(Directive::Rename),
            sym::PERCENT_NAMEWARN => self.rename().map(Directive::NameWarn),
            sym::PERCENT_IGNORE => self.ignore(),
            sym::PERCENT_FEATURE => self.feature(),
            sym::PERCENT_WARNFILTER => self.warning_filter(),
            sym::PERCENT_CATCHES => self.catches(),
            sym::PERCENT_VARARGS => self.varargs(),
            sym::PERCENT_PARAM => self.param_directive(),
            sym::PERCENT_DESTRUCTOR => self.destructor_directive(),
            sym::PERCENT_EXPOSE => self.code().map(Directive::Expose),
            sym::PERCENT_FIELD => self.field_directive(),
            sym::PERCENT_CONVERT => self.convert_directive(),
            sym::PERCENT_RAISES => self.raises(),
            sym::PERCENT_WRAP => self.wrap(),
            sym::PERCENT_APPLY => self.apply(),
            sym::PERCENT_CLEAR => self.clear(),
            sym::PERCENT_FRAGMENT => self.fragment(),
            sym::PERCENT_TYPES => self.types(),
            sym::PERCENT_TYPEMAP => return self.typemap(),
            _ => return self.foreign_directive(word).map(|()| None),
        };
        directive.map(Some)
    }

    /// `'%module' ('(' settings ')')? word`
    fn module(&mut self) -> Parse<Directive> {
        let options = if self.at(sym::LEFT_PAREN) { self.parenthesized_list(Self::setting)? } else { Vec::new() };
        // Any other keyword may start the declaration after a forgotten name.
        if self.token.symbol.is_keyword(false) && !matches!(self.token.symbol, sym::CASE | sym::DEFAULT) {
            return Err(self.expected("the module's name"));
        }
        let mut name = self.word()?;
        while self.eat(sym::DOT) {
            name = format!("{name}.{}", self.word()?);
        }
        Ok(Directive::Module { name, options })
    }

    fn insertion(&mut self, section: String) -> Parse<Directive> {
        Ok(Directive::Insert { section, code: self.code()? })
    }

    /// `'%inline' code-block item* '%}'`, as the preprocessor gives it.
    fn inline(&mut self, context: Context) -> Parse<Directive> {
        self.advance();
        if self.token.kind != TokenKind::Code {
            return Err(self.expected("`%{` or `{`"));
        }
        let code = self.code()?;
        let (mut items, faults) = (Vec::new(), self.faults);
        self.items(context, &mut items)?;
        while !self.at_end() {
            if self.faults == faults {
                self.expected("a declaration");
            }
            self.advance();
            self.items(context, &mut items)?;
        }
        self.eat(sym::INLINE_END);
        Ok(Directive::Inline { code, items })
    }

    /// `'%extend' (('struct' | 'union' | 'class')? name)? '{' item* '}'`
    fn extend(&mut self) -> Parse<Directive> {
        self.advance();
        if self.at(sym::STRUCT) || self.at(sym::UNION) || self.at_cxx(sym::CLASS) {
            self.advance();
        }
        let name = if self.at(sym::LEFT_BRACE) { None } else { Some(self.name()?) };
        Ok(Directive::Extend { name, members: self.braced_items(Context::Extend)? })
    }

    /// `'%name' '(' word ')' item`, the old way to rename one declaration.
    fn name_directive(&mut self, context: Context, items: &mut Vec<Item>) -> Parse<()> {
        let location = self.advance().location;
        let new_name = self.parenthesized(Self::word)?;
        let start = items.len();
        self.nested(|parser| parser.item(context, items))?;
        let Some(Item { kind: ItemKind::Declaration(declaration), .. }) = items.get(start) else { return Ok(()) };
        let Some(name) = super::template::declared_name(declaration) else { return Ok(()) };
        let target = Some(Target { name: Name::plain(name), quoted: None, signature: None, location });
        let rename = Directive::Rename(Rename { new_name, rules: Vec::new(), target });
        items.insert(start, Item { kind: ItemKind::Directive(Rc::new(rename)), location });
        Ok(())
    }

    /// `'%constant' (identifier | specifiers declarator) ('=' initializer)? ';'`
    fn constant(&mut self, doc: Option<Doc>) -> Parse<Directive> {
        let (name, ty) = if self.at_name() && matches!(self.peek(1).symbol, sym::EQUAL | sym::SEMICOLON) {
            (self.identifier()?, None)
        } else {
            let (name, ty) = self.typed_identifier()?;
            (name, Some(ty))
        };
        let value = if self.eat(sym::EQUAL) { Some(self.initializer()?) } else { None };
        self.declare(name, Meaning::Value);
        let doc = self.trailing_doc().or(doc);
        self.semicolon()?;
        Ok(Directive::Constant { name, ty, value, doc })
    }

    /// `specifiers declarator`, as the name that it declares and its type.
    fn typed_identifier(&mut self) -> Parse<(Symbol, Type)> {
        let (base, _) = self.typed_specifiers(Begins::Reference)?;
        let mut shape = self.declarator(Form::Named)?;
        let name = shape.name.as_ref().and_then(|name| name.last.identifier());
        Ok((name.ok_or_else(|| self.error(shape.location, "expected a plain name"))?, shape.take_type(base)))
    }

    /// `'%template' '(' word? ')' name ';'`
    fn template_directive(&mut self) -> Parse<Directive> {
        if !self.is_cxx {
            self.seek(self.position - 1);
            return Err(self.needs_cxx("`%template`"));
        }
        let name =
            self.parenthesized(|parser| if parser.at(sym::RIGHT_PAREN) { Ok(None) } else { parser.word().map(Some) })?;
        if self.at(sym::CLASS) || self.at(sym::STRUCT) {
            self.advance();
        }
        let target = self.name()?;
        self.semicolon()?;
        Ok(Directive::Template { name: name.filter(|name| !name.is_empty()), target })
    }

    /// `'%native' '(' word ')' (identifier | specifiers declarator) ';'`
    fn native(&mut self) -> Parse<Directive> {
        let name = self.parenthesized(Self::word)?;
        let function = if self.peek(1).is(sym::SEMICOLON) { self.identifier()? } else { self.typed_identifier()?.0 };
        self.semicolon()?;
        Ok(Directive::Native { name, function })
    }

    /// `'%pragma' ('(' word ')')? identifier ('=' code)?`
    fn pragma(&mut self) -> Parse<Directive> {
        let language = if self.at(sym::LEFT_PAREN) { Some(self.parenthesized(Self::word)?) } else { None };
        let name = self.identifier()?;
        let value = if self.eat(sym::EQUAL) { Some(self.code()?) } else { None };
        Ok(Directive::Pragma { language, name, value })
    }
}
