//! Declarations: specifiers, then declarators with their initializers or a function's body.

use std::rc::Rc;

use super::cursor::Meaning;
use super::declarator::Form;
use super::item::Context;
use super::specifiers::{Begins, Specified};
use super::{Dialect, Failed, Parse, Parser};
use crate::syntax::ast::*;
use crate::syntax::{Diagnostic, Location, Token, TokenKind, sym};

impl Declarator {
    pub(super) fn new(name: Option<Name>, ty: Type, location: Location) -> Declarator {
        Declarator {
            name,
            kind: DeclaratorKind::Ordinary,
            ty,
            attributes: Vec::new(),
            asm_label: None,
            bit_width: None,
            initializer: None,
            body: Body::None,
            is_override: false,
            is_final: false,
            doc: None,
            location,
        }
    }
}

impl Parser<'_> {
    /// `declaration: specifiers (init-declarator (',' init-declarator)*)? ';' | specifiers declarator function-body`
    ///
    /// Gives nothing for one that declares nothing to bind.
    pub fn declaration(&mut self, context: Context, doc: Option<Doc>) -> Parse<Option<Declaration>> {
        let (first, start) = (self.token, self.position);
        let mut specified = self.specifiers(Begins::Item(context), doc.as_ref())?;
        if specified.ty.is_none() {
            if self.position > start && self.eat(sym::SEMICOLON) {
                return Ok(None);
            }
            specified.ty = self.implicit_type(context)?;
        }
        let is_bare = self.at(sym::SEMICOLON) || self.lacks_semicolon_after_body(&specified);
        // Most have one, and a first `push` would make room for four.
        let mut declarators = Vec::with_capacity(usize::from(!is_bare));
        let mut has_more = !is_bare;
        while has_more {
            let declarator = self.init_declarator(&specified, context).map_err(|_| self.blame_macro(first))?;
            let doc = self.trailing_doc().or_else(|| doc.clone());
            has_more = !matches!(declarator.body, Body::Defined(_)) && self.eat(sym::COMMA);
            declarators.push(Declarator { doc, ..declarator });
        }
        if !matches!(declarators.last(), Some(Declarator { body: Body::Defined(_), .. })) {
            self.end_of_declaration(context).map_err(|_| self.blame_macro(first))?;
        }
        if declarators.first().is_some_and(|declarator| !self.keeps(declarator, context)) {
            return Ok(None);
        }
        let base = specified.ty.unwrap_or_else(|| Type::new(TypeKind::Builtin(Builtin::Void)));
        Ok(Some(Declaration { specifiers: specified.specifiers, base, declarators, location: first.location }))
    }

    /// The type of a declaration that states none: old C's `int`, or nothing for a constructor and its kin.
    fn implicit_type(&mut self, context: Context) -> Parse<Option<Type>> {
        if !(self.at_name_start() || self.at(sym::TILDE)) {
            return Err(self.expected("a declaration"));
        }
        match context {
            Context::File if !self.is_cxx && self.dialect != Dialect::Interface => {
                Ok(Some(Type::new(TypeKind::Builtin(Builtin::Int))))
            }
            _ => Ok(None),
        }
    }

    /// Whether a record's or enum's `}` is followed by the next declaration, not by a declarator.
    fn lacks_semicolon_after_body(&self, specified: &Specified) -> bool {
        let has_body =
            matches!(specified.ty.as_ref().map(|ty| &*ty.kind), Some(TypeKind::Record(_) | TypeKind::Enum(_)));
        has_body
            && (self.at_type_keyword()
                || self.at_end()
                || self.at(sym::RIGHT_BRACE)
                || self.token.kind == TokenKind::Directive)
    }

    fn end_of_declaration(&mut self, context: Context) -> Parse<()> {
        // GCC lets the last member of a C struct go without.
        if context != Context::File && self.dialect != Dialect::Interface && self.at(sym::RIGHT_BRACE) {
            return Ok(());
        }
        self.semicolon()
    }

    /// A declaration that fails just after an undeclared first word most likely starts with a macro such as `EXPORT`.
    fn blame_macro(&mut self, first: Token) -> Failed {
        let recent = &self.tokens[self.position.saturating_sub(2)..self.position];
        let is_shown = self.tries == 0 && !self.has_given_up && self.token.kind == TokenKind::Identifier;
        if is_shown && recent.contains(&first) && self.is_name(first) && !self.is_declared(first.symbol) {
            let note = format!("{} was read as a type; if it is a macro, define it", self.describe(first));
            let here = self.location();
            if let Some(last) = self.session.diagnostics.pop_if(|last| last.location == here) {
                self.session.report(last.with_note(note));
            }
        }
        Failed
    }

    /// A function with no result type is kept only if it is a constructor. As in SWIG, an interface gets a warning.
    fn keeps(&mut self, declarator: &Declarator, context: Context) -> bool {
        let Some(name) = declarator.name.as_ref().filter(|_| declarator.kind == DeclaratorKind::Constructor) else {
            return true;
        };
        let last = name.last.identifier();
        if context == Context::Extend || name.is_qualified() || context == Context::Record(last) {
            return true;
        }
        let is_deduction_guide = last.is_some_and(|last| self.may_be(last, Meaning::Template))
            || declarator.ty.as_function().is_some_and(|signature| signature.result.as_name().is_some());
        if is_deduction_guide || self.tries > 0 {
            return false;
        }
        let name = name.spell(&self.session.interner);
        let location = declarator.location;
        if self.dialect == Dialect::Interface {
            self.session.warning("no-result-type", location, format!("`{name}` has no result type, and is ignored"));
        } else {
            let diagnostic = Diagnostic::error("syntax", location, format!("`{name}` has no result type"));
            self.fail(|_| diagnostic.with_note("if it is a macro, define it"));
        }
        false
    }

    /// `init-declarator: declarator declarator-extras (':' width)? (initializer | function-end)?`
    fn init_declarator(&mut self, specified: &Specified, context: Context) -> Parse<Declarator> {
        let mut declarator = self.typed_declarator(specified, context)?;
        self.declarator_extras(&mut declarator)?;
        if let Some(signature) = declarator.ty.as_function().cloned() {
            if matches!(context, Context::Record(_)) {
                self.require_cxx("a member function")?;
            }
            if let Some(signature) = self.old_style_parameters(&signature) {
                declarator.ty = Type::new(TypeKind::Function(Rc::new(signature)));
            }
            declarator.body = self.function_end(context, specified.specifiers)?;
            return Ok(declarator);
        }
        if context != Context::File && self.eat(sym::COLON) {
            declarator.bit_width = Some(self.conditional()?);
            self.attributes(&mut declarator.attributes)?;
        }
        if self.eat(sym::EQUAL) || (self.is_cxx && (self.at(sym::LEFT_BRACE) || self.at(sym::LEFT_PAREN))) {
            declarator.initializer = Some(self.variable_initializer()?);
        }
        Ok(declarator)
    }

    fn typed_declarator(&mut self, specified: &Specified, context: Context) -> Parse<Declarator> {
        let is_typedef = specified.specifiers.storage == Storage::Typedef;
        let form = match context {
            Context::File if !is_typedef && specified.ty.is_some() => Form::Variable,
            Context::Record(_) if self.at(sym::COLON) => Form::Abstract,
            _ => Form::Named,
        };
        let mut shape = self.declarator(form)?;
        let void = || Type::new(TypeKind::Builtin(Builtin::Void));
        let (kind, base) = match (shape.name.as_ref().map(|name| &name.last.word), &specified.ty) {
            (Some(Word::Destructor(_)), _) => (DeclaratorKind::Destructor, void()),
            (Some(Word::Conversion(target)), _) => (DeclaratorKind::Conversion, target.clone()),
            (_, Some(base)) => (DeclaratorKind::Ordinary, base.clone()),
            (_, None) => (DeclaratorKind::Constructor, void()),
        };
        let ty = shape.take_type(base);
        if kind != DeclaratorKind::Ordinary && ty.as_function().is_none() {
            return Err(self.error(shape.location, "this declaration has no type"));
        }
        // A C struct's members are in no scope that an expression can see.
        let is_visible = kind == DeclaratorKind::Ordinary && (context == Context::File || self.is_cxx);
        if let Some(name) = shape.name.as_ref().and_then(Name::as_identifier).filter(|_| is_visible) {
            self.declare(name, if is_typedef { Meaning::Type } else { Meaning::Value });
        }
        shape.attributes.extend_from_slice(&specified.attributes);
        Ok(Declarator { kind, attributes: shape.attributes, ..Declarator::new(shape.name, ty, shape.location) })
    }

    /// `declarator-extras: (asm-label | attribute | 'override' | 'final' | requires-clause)*`
    fn declarator_extras(&mut self, declarator: &mut Declarator) -> Parse<()> {
        loop {
            self.attributes(&mut declarator.attributes)?;
            if let Some(label) = self.asm_label()? {
                declarator.asm_label = Some(label);
            } else if self.eat_cxx(sym::OVERRIDE) {
                declarator.is_override = true;
            } else if self.eat_cxx(sym::FINAL) {
                declarator.is_final = true;
            } else if self.at_cxx(sym::REQUIRES) {
                self.requires_clause()?;
            } else {
                return Ok(());
            }
        }
    }

    /// `function-end: function-body | '=' ('0' | 'default' | 'delete')`
    fn function_end(&mut self, context: Context, specifiers: Specifiers) -> Parse<Body> {
        if self.at_function_body() {
            return self.function_body(context, specifiers.is_constexpr);
        }
        if !self.at(sym::EQUAL) {
            return Ok(Body::None);
        }
        self.require_cxx("`=` after a function")?;
        self.advance();
        let body = match self.token.symbol {
            sym::DEFAULT => Body::Defaulted,
            sym::DELETE => Body::Deleted,
            word if matches!(self.text(word), "0" | "0L" | "NULL" | "__null") => Body::Pure,
            _ => return Err(self.expected("`0`, `default` or `delete`")),
        };
        self.advance();
        Ok(body)
    }

    /// A variable's initializer, after any `=`.
    fn variable_initializer(&mut self) -> Parse<Rc<Initializer>> {
        let is_direct = self.at(sym::LEFT_PAREN) && !self.previous().is(sym::EQUAL);
        if !is_direct {
            return self.initializer();
        }
        let (start, location) = (self.position, self.location());
        let value = Expression::new(ExpressionKind::List(self.arguments()?), location);
        Ok(Rc::new(Initializer { value, text: self.spell_from(start) }))
    }

    /// `initializer: braced-list | assignment`
    pub fn initializer(&mut self) -> Parse<Rc<Initializer>> {
        let start = self.position;
        let value = if self.at(sym::LEFT_BRACE) { self.braced_list()? } else { self.assignment()? };
        Ok(Rc::new(Initializer { value, text: self.spell_from(start) }))
    }
}
