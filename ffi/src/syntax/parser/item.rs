//! Sequences of items: files, namespaces, linkage blocks and class bodies.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::cursor::Meaning;
use super::{Dialect, Failed, Parse, Parser};
use crate::syntax::ast::*;
use crate::syntax::{FileId, FileRole, Location, Symbol, Token, TokenKind, sym};

/// Where an item stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Context {
    /// A file or a namespace.
    File,
    /// The body of the record with this name.
    Record(Option<Symbol>),
    Extend,
}

impl Parser<'_> {
    /// `translation-unit: item*`
    pub fn translation_unit(&mut self) -> Vec<Item> {
        let mut items = Vec::new();
        while self.items(Context::File, &mut items).is_ok() && self.token.kind != TokenKind::End {
            if self.faults == 0 {
                self.expected("a declaration");
            }
            self.advance();
        }
        if self.dialect != Dialect::Interface {
            self.defines(usize::MAX, &mut items);
        }
        self.attach_macro_docs(&mut items);
        items
    }

    /// `item*`, up to a `}` or the end. An item that fails is skipped.
    pub fn items(&mut self, context: Context, items: &mut Vec<Item>) -> Parse<()> {
        loop {
            if context == Context::File && self.dialect == Dialect::Interface {
                self.defines(self.position, items);
            }
            if self.has_given_up {
                return Err(Failed);
            }
            if self.at_end() || self.at(sym::RIGHT_BRACE) {
                return Ok(());
            }
            let (start, count) = (self.position, items.len());
            let opens_import = self.token.is_imported() && !self.is_in_import;
            self.is_in_import |= opens_import;
            let result = self.nested(|parser| parser.item(context, items));
            if opens_import {
                self.is_in_import = false;
                self.move_into_import(items, count);
            }
            match result {
                Err(Failed) if self.tries > 0 => return Err(Failed),
                Err(Failed) => self.recover(start),
                Ok(()) => {}
            }
        }
    }

    /// `'{' item* '}'`
    pub fn braced_items(&mut self, context: Context) -> Parse<Vec<Item>> {
        let (open, faults) = (self.token, self.faults);
        self.expect(sym::LEFT_BRACE)?;
        let mut items = Vec::new();
        self.items(context, &mut items)?;
        match self.eat(sym::RIGHT_BRACE) {
            true => Ok(items),
            false if self.faults > faults => Err(Failed),
            false => Err(self.unclosed(open)),
        }
    }

    /// `item: ';' | directive | namespace | using | linkage | template | access ':' | static-assert | declaration`
    pub fn item(&mut self, context: Context, items: &mut Vec<Item>) -> Parse<()> {
        while self.eat(sym::GNU_EXTENSION) {}
        if self.at(sym::PERCENT_HASH) {
            self.skip_protected_line();
            return Ok(());
        }
        if self.token.kind == TokenKind::Directive && self.text(self.token.symbol) == "%typedef" {
            // SWIG's old spelling of the keyword.
            self.token = Token { kind: TokenKind::Identifier, symbol: sym::TYPEDEF, ..self.token };
        }
        if matches!(self.token.kind, TokenKind::Directive | TokenKind::Code) {
            return self.directive(context, items);
        }
        self.refuse_cxx_item()?;
        let (location, next) = (self.location(), self.peek(1));
        let kind = match self.token.symbol {
            sym::SEMICOLON => self.expect(sym::SEMICOLON).map(|()| None),
            sym::C_STATIC_ASSERT | sym::STATIC_ASSERT if next.is(sym::LEFT_PAREN) => self.static_assertion().map(Some),
            sym::GNU_ASM | sym::GNU_ASM_SHORT | sym::ASM if next.is(sym::LEFT_PAREN) => self.skip_statement(),
            sym::EXTERN if next.kind == TokenKind::String => self.linkage(context).map(Some),
            _ if !self.is_cxx => self.declaration_item(context),
            sym::NAMESPACE => self.namespace(false).map(Some),
            sym::INLINE if next.is(sym::NAMESPACE) => self.namespace(true).map(Some),
            sym::USING => return self.using(items),
            sym::TEMPLATE => self.template(context),
            sym::EXTERN | sym::EXPORT if next.is(sym::TEMPLATE) => self.template(context),
            sym::PUBLIC | sym::PROTECTED | sym::PRIVATE if context != Context::File => self.access_label().map(Some),
            _ => self.declaration_item(context),
        }?;
        items.extend(kind.map(|kind| Item { kind, location }));
        Ok(())
    }

    /// Among declarations, SWIG passes over a line that `%#` keeps for the compiler.
    fn skip_protected_line(&mut self) {
        self.advance();
        while !self.at_end() && !self.token.starts_line() {
            self.advance();
        }
    }

    /// In C these words are names, but no C declaration starts in these ways.
    fn refuse_cxx_item(&mut self) -> Parse<()> {
        if self.is_cxx || !self.token.symbol.is_keyword(true) || self.is_declared(self.token.symbol) {
            return Ok(());
        }
        let next = self.peek(1);
        let is_cxx = match self.token.symbol {
            sym::CLASS | sym::USING | sym::VIRTUAL | sym::FRIEND | sym::EXPLICIT | sym::MUTABLE | sym::TYPENAME => {
                next.kind == TokenKind::Identifier || next.is(sym::TILDE)
            }
            sym::NAMESPACE => next.kind == TokenKind::Identifier || next.is(sym::LEFT_BRACE),
            sym::TEMPLATE => next.kind == TokenKind::Identifier || next.is(sym::LESS),
            sym::PUBLIC | sym::PROTECTED | sym::PRIVATE => next.is(sym::COLON),
            _ => false,
        };
        if is_cxx { Err(self.needs_cxx(&self.describe(self.token))) } else { Ok(()) }
    }

    fn declaration_item(&mut self, context: Context) -> Parse<Option<ItemKind>> {
        let doc = self.leading_doc();
        let Some(declaration) = self.declaration(context, doc)? else { return Ok(None) };
        // `Base::member;` is the old way to write `using Base::member;`.
        let is_bare = declaration.declarators.is_empty() && !declaration.specifiers.is_friend;
        Ok(Some(match declaration.base.as_name() {
            Some(name) if is_bare && name.is_qualified() => ItemKind::Using(name.clone()),
            _ => ItemKind::Declaration(Rc::new(declaration)),
        }))
    }

    /// Passes something that declares nothing to bind, with its `;`.
    pub fn skip_statement(&mut self) -> Parse<Option<ItemKind>> {
        self.skip_until(&[sym::SEMICOLON])?;
        self.advance();
        Ok(None)
    }

    /// `static-assert: 'static_assert' '(' expression (',' message)? ')' ';'`
    fn static_assertion(&mut self) -> Parse<ItemKind> {
        self.advance();
        let condition = self.parenthesized(|parser| {
            let condition = parser.assignment()?;
            if parser.eat(sym::COMMA) {
                parser.skip_until(&[sym::RIGHT_PAREN])?;
            }
            Ok(condition)
        })?;
        self.semicolon()?;
        Ok(ItemKind::StaticAssert(condition))
    }

    /// `linkage: 'extern' string ('{' item* '}' | item)`
    fn linkage(&mut self, context: Context) -> Parse<ItemKind> {
        if self.dialect == Dialect::Header {
            self.require_cxx("a linkage specification")?;
        }
        let doc = self.leading_doc();
        self.advance();
        let language = match self.text(self.token.symbol) {
            "\"C\"" => Linkage::C,
            "\"C++\"" => Linkage::Cxx,
            _ => return Err(self.expected("`\"C\"` or `\"C++\"`")),
        };
        self.advance();
        if self.at(sym::LEFT_BRACE) {
            return Ok(ItemKind::Linkage { language, items: self.braced_items(context)? });
        }
        let mut items = Vec::new();
        self.nested(|parser| parser.item(context, &mut items))?;
        if let [Item { kind: ItemKind::Declaration(declaration), .. }] = &mut items[..] {
            let declaration = Rc::make_mut(declaration);
            if declaration.specifiers.storage == Storage::None {
                declaration.specifiers.storage = Storage::Extern;
            }
            for declarator in &mut declaration.declarators {
                declarator.doc = declarator.doc.take().or(doc.clone());
            }
        }
        Ok(ItemKind::Linkage { language, items })
    }

    /// `namespace: 'inline'? 'namespace' (identifier '=' name ';' | namespace-body)`
    fn namespace(&mut self, is_inline: bool) -> Parse<ItemKind> {
        self.eat(sym::INLINE);
        self.advance();
        if !self.peek(1).is(sym::EQUAL) {
            return self.namespace_body(is_inline);
        }
        let name = self.identifier()?;
        self.advance();
        let target = self.name()?;
        self.semicolon()?;
        Ok(ItemKind::NamespaceAlias { name, target })
    }

    /// `namespace-body: identifier? ('::' 'inline'? namespace-body | '{' item* '}')`
    fn namespace_body(&mut self, is_inline: bool) -> Parse<ItemKind> {
        let mut attributes = Vec::new();
        self.attributes(&mut attributes)?;
        let name = self.eat_identifier();
        self.attributes(&mut attributes)?;
        let items = if name.is_some() && self.eat(sym::COLON_COLON) {
            let (location, is_inline) = (self.location(), self.eat(sym::INLINE));
            vec![Item { kind: self.nested(|parser| parser.namespace_body(is_inline))?, location }]
        } else {
            self.braced_items(Context::File)?
        };
        Ok(ItemKind::Namespace(Rc::new(Namespace { name, is_inline, attributes, items })))
    }

    /// `using: 'using' ('namespace' name | alias | 'typename'? name (',' 'typename'? name)*) ';'`
    fn using(&mut self, items: &mut Vec<Item>) -> Parse<()> {
        let (location, doc) = (self.location(), self.leading_doc());
        self.advance();
        let kinds = if self.eat(sym::NAMESPACE) {
            vec![ItemKind::UsingNamespace(self.name()?)]
        } else if self.eat(sym::ENUM) {
            // Its enumerators are bound under the enum's own name.
            self.name()?;
            Vec::new()
        } else if matches!(self.peek(1).symbol, sym::EQUAL | sym::LEFT_BRACKET | sym::GNU_ATTRIBUTE) {
            vec![ItemKind::Declaration(Rc::new(self.alias(doc)?))]
        } else {
            self.separated(|parser| {
                parser.eat(sym::TYPENAME);
                let name = parser.name()?;
                parser.eat(sym::ELLIPSIS);
                Ok(ItemKind::Using(name))
            })?
        };
        self.attributes(&mut Vec::new())?;
        items.extend(kinds.into_iter().map(|kind| Item { kind, location }));
        self.semicolon()
    }

    /// `alias: identifier attribute* '=' type-name`
    pub fn alias(&mut self, doc: Option<Doc>) -> Parse<Declaration> {
        let location = self.location();
        let name = self.identifier()?;
        let mut attributes = Vec::new();
        self.attributes(&mut attributes)?;
        self.expect(sym::EQUAL)?;
        let (base, ty) = self.defining_type_name(&mut attributes)?;
        self.declare(name, Meaning::Type);
        let doc = doc.or_else(|| self.trailing_doc());
        let declarator = Declarator { attributes, doc, ..Declarator::new(Some(Name::plain(name)), ty, location) };
        let specifiers = Specifiers { storage: Storage::Typedef, ..Specifiers::default() };
        Ok(Declaration { specifiers, base, declarators: vec![declarator], location })
    }

    fn access_label(&mut self) -> Parse<ItemKind> {
        let access = self.access().ok_or_else(|| self.expected("an access specifier"))?;
        self.expect(sym::COLON)?;
        Ok(ItemKind::Access(access))
    }

    /// Makes items of the `#define`s that stand before the token at `position`.
    fn defines(&mut self, position: usize, items: &mut Vec<Item>) {
        let Some(input) = self.input else { return };
        while let Some(define) = input.defines.get(self.next_define).filter(|define| define.position <= position) {
            self.next_define += 1;
            let Some(value) = self.attempt_on(&define.tokens, |parser| parser.assignment()) else { continue };
            let kind = ItemKind::Define(Rc::new(Define { name: define.name, value, doc: None }));
            items.push(Item { kind, location: define.location });
            if define.imported && !self.is_in_import {
                self.move_into_import(items, items.len() - 1);
            }
        }
    }

    fn attach_macro_docs(&self, items: &mut [Item]) {
        fn attach(docs: &FxHashMap<Symbol, Doc>, items: &mut [Item]) {
            for item in items {
                match &mut item.kind {
                    ItemKind::Define(define) => Rc::make_mut(define).doc = docs.get(&define.name).cloned(),
                    ItemKind::Namespace(namespace) => attach(docs, &mut Rc::make_mut(namespace).items),
                    ItemKind::Linkage { items, .. } => attach(docs, items),
                    ItemKind::Directive(directive) => {
                        if let Directive::Inline { items, .. } = Rc::make_mut(directive) {
                            attach(docs, items);
                        }
                    }
                    _ => {}
                }
            }
        }
        let comments = self.input.iter().flat_map(|input| &input.macro_docs);
        let docs: FxHashMap<_, _> = comments.filter_map(|&(name, comment)| Some((name, self.doc(comment)?))).collect();
        if !docs.is_empty() {
            attach(&docs, items);
        }
    }

    /// Moves the items from `start` on into an `%import` directive: the one before them, if it is for the same file.
    fn move_into_import(&self, items: &mut Vec<Item>, start: usize) {
        let mut imported = items.split_off(start);
        let Some(first) = imported.first() else { return };
        let file = self.imported_file(first.location).map(|file| self.session.sources.file(file));
        let location = file.map_or(Location::NONE, |file| file.included_from);
        if let Some(Item { kind: ItemKind::Directive(directive), location: earlier }) = items.last_mut()
            && let Some(Directive::Import { items, .. }) = Rc::get_mut(directive)
            && *earlier == location
        {
            return items.append(&mut imported);
        }
        let setting =
            |(name, value): &(String, String)| Setting { name: name.clone(), value: Some(value.clone()), location };
        let options = file.iter().flat_map(|file| &file.options).map(setting).collect();
        let directive = Directive::Import { options, items: imported };
        items.push(Item { kind: ItemKind::Directive(Rc::new(directive)), location });
    }

    /// The outermost imported file that led to `location`.
    fn imported_file(&self, location: Location) -> Option<FileId> {
        let sources = &self.session.sources;
        let files = [location].into_iter().chain(sources.include_chain(location)).filter_map(|at| sources.file_of(at));
        files.filter(|&file| sources.file(file).role == FileRole::Imported).last()
    }
}
