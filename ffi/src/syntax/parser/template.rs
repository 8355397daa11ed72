//! Template declarations, specializations and explicit instantiations.

use std::rc::Rc;

use super::cursor::Meaning;
use super::declarator::Form;
use super::item::Context;
use super::specifiers::Begins;
use super::{Parse, Parser};
use crate::syntax::ast::*;
use crate::syntax::{Symbol, sym};

impl Parser<'_> {
    /// `template: ('template' template-parameters requires-clause?)+ (alias | concept | declaration)`
    ///
    /// `instantiation: 'extern'? 'template' declaration`
    pub fn template(&mut self, context: Context) -> Parse<Option<ItemKind>> {
        let doc = self.leading_doc();
        let is_extern = self.eat(sym::EXTERN);
        self.eat(sym::EXPORT);
        if !self.peek(1).is(sym::LESS) {
            self.advance();
            let declaration = self.declaration(context, None)?.map(Rc::new);
            return Ok(declaration.map(|declaration| ItemKind::Instantiation { is_extern, declaration }));
        }
        let mut outer_params = Vec::new();
        while self.eat(sym::TEMPLATE) {
            outer_params.push(self.template_parameters()?);
            if self.at(sym::REQUIRES) {
                self.requires_clause()?;
            }
        }
        let params = outer_params.pop().unwrap_or_default();
        let declaration = if self.eat(sym::USING) {
            let alias = self.alias(doc)?;
            self.semicolon()?;
            Some(alias)
        } else if self.at(sym::CONCEPT) && self.peek(2).is(sym::EQUAL) {
            return self.skip_statement();
        } else {
            self.declaration(context, doc)?
        };
        let Some(declaration) = declaration.map(Rc::new) else { return Ok(None) };
        if let Some(name) = declared_name(&declaration) {
            self.declare(name, Meaning::Template);
        }
        Ok(Some(ItemKind::Template(Rc::new(Template { params, outer_params, declaration }))))
    }

    /// `template-parameters: '<' (template-parameter (',' template-parameter)*)? '>'`
    fn template_parameters(&mut self) -> Parse<Vec<TemplateParam>> {
        self.expect(sym::LESS)?;
        let params = if self.at_closing_angle() { Vec::new() } else { self.separated(Self::template_parameter)? };
        self.expect_closing_angle()?;
        Ok(params)
    }

    /// `template-parameter: (type-parameter | specifiers declarator) ('=' template-argument)?`
    fn template_parameter(&mut self) -> Parse<TemplateParam> {
        let location = self.location();
        let (kind, is_pack, name) = if self.at(sym::TEMPLATE) || self.at_type_parameter() {
            let kind = match self.eat(sym::TEMPLATE) {
                true => TemplateParamKind::Template(self.nested(Self::template_parameters)?),
                false => TemplateParamKind::Type,
            };
            if !self.eat(sym::TYPENAME) {
                self.expect(sym::CLASS)?;
            }
            (kind, self.eat(sym::ELLIPSIS), self.eat_identifier())
        } else {
            let (base, _) = self.typed_specifiers(Begins::Reference)?;
            let mut shape = self.declarator(Form::Parameter)?;
            let name = shape.name.as_ref().and_then(Name::as_identifier);
            (TemplateParamKind::Value(shape.take_type(base)), shape.is_pack, name)
        };
        let meaning = match kind {
            TemplateParamKind::Type => Meaning::Type,
            TemplateParamKind::Value(_) => Meaning::Value,
            TemplateParamKind::Template(_) => Meaning::Template,
        };
        if let Some(name) = name {
            self.declare(name, meaning);
        }
        let default = if self.eat(sym::EQUAL) { Some(self.template_argument()?) } else { None };
        Ok(TemplateParam { name, kind, is_pack, default, location })
    }

    /// `typename T` declares a type, but `typename T::size_type N` a value.
    fn at_type_parameter(&self) -> bool {
        let after = self.peek(1 + usize::from(self.is_name(self.peek(1))));
        let ends = matches!(after.symbol, sym::COMMA | sym::EQUAL | sym::ELLIPSIS | sym::GREATER | sym::SHIFT_RIGHT);
        ends && (self.at(sym::CLASS) || self.at(sym::TYPENAME))
    }

    /// `requires-clause: 'requires' constraint (('&&' | '||') constraint)*`. Constraints are the compiler's to check.
    pub fn requires_clause(&mut self) -> Parse<()> {
        loop {
            self.advance();
            if self.eat(sym::REQUIRES) {
                self.skip_until(&[sym::LEFT_BRACE])?;
                self.skip_group()?;
            } else if self.at_name_start() {
                self.name()?;
            } else {
                self.skip_tree()?;
            }
            if !self.at(sym::AND_AND) && !self.at(sym::OR_OR) {
                return Ok(());
            }
        }
    }
}

/// The identifier that a declaration introduces first.
pub(super) fn declared_name(declaration: &Declaration) -> Option<Symbol> {
    let name = match (declaration.declarators.first(), &*declaration.base.kind) {
        (Some(declarator), _) => declarator.name.as_ref(),
        (None, TypeKind::Record(record)) => record.name.as_ref(),
        (None, TypeKind::Enum(definition)) => definition.name.as_ref(),
        (None, TypeKind::Elaborated(_, name)) => Some(name),
        (None, _) => None,
    };
    name?.last.identifier()
}
