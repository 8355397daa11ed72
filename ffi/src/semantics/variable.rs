//! Variables and static members, with what their initializers say of their values and lengths.

use super::declare::Entry;
use super::lookup::Want;
use super::scope::Binding;
use super::{Constant, DeclaredKind, DeclaredVariable, ScopeId, Semantics, VariableEntity, VariableRef};
use crate::model::{Type, TypeId};
use crate::syntax::Symbol;
use crate::syntax::ast::{self, Declarator, Designator, ExpressionKind, Name, Storage};

impl Semantics<'_> {
    pub(super) fn declare_variable(&mut self, entry: Entry, ty: TypeId) -> Result<Option<DeclaredKind>, String> {
        let Entry { site, specifiers, declarator, .. } = entry;
        let written_name = declarator.name.as_ref().ok_or("a variable needs a name")?;
        let name = written_name.last.identifier().ok_or("a variable needs a plain name")?;
        let within = self.qualifier(site.scope, written_name, Want::Tag)?;
        let home = within.unwrap_or_else(|| self.home(site.scope));
        let ty = self.qualified(ty, specifiers.is_constexpr, false);
        let inside = within.unwrap_or(site.scope);
        let initializer = declarator.initializer.as_ref();
        let written = initializer.and_then(|it| self.sized_by(inside, ty, &it.value)).unwrap_or(ty);
        let align = self.alignment(inside, &declarator.attributes).unwrap_or_default();

        let entity = self
            .known_variable(home, name)
            .filter(|_| !site.is_extension)
            .unwrap_or_else(|| self.new_variable(entry, home, name, written));
        let constant = self.initial_value(inside, declarator, written);
        let is_better = self.is_unknown(self.variable(entity).ty)
            || matches!(self.types.resolve(self.variable(entity).ty), Type::Array { length: None, .. })
                && self.types.layout(written).is_some()
                && matches!(self.types.resolve(written), Type::Array { .. });
        let is_definition = declarator.initializer.is_some()
            || if self.class_of(site.scope).is_some() {
                specifiers.is_inline
            } else {
                specifiers.storage != Storage::Extern
            };
        let in_truth = self.context.in_truth;
        let variable = &mut self.variables[entity.0 as usize];
        variable.ty = if is_better { written } else { variable.ty };
        variable.align = variable.align.max(align);
        variable.is_defined |= in_truth && is_definition;
        variable.asm_label = variable.asm_label.take().or_else(|| declarator.asm_label.clone());
        if variable.constant.is_none() && (in_truth || !variable.is_true) {
            variable.constant = constant;
        }
        if self.context.is_exposed {
            self.complete(self.variable(entity).ty);
        }
        let (initializer, is_constexpr) = (declarator.initializer.clone(), specifiers.is_constexpr);
        Ok(within.is_none().then_some(DeclaredKind::Variable(DeclaredVariable {
            name,
            written,
            entity,
            initializer,
            is_constexpr,
        })))
    }

    fn known_variable(&self, home: ScopeId, name: Symbol) -> Option<VariableRef> {
        let alias = self.macro_alias(name).filter(|_| !self.context.in_truth).as_ref().and_then(Name::as_identifier);
        alias.into_iter().chain([name]).find_map(|name| match self.declared_in(home, name)? {
            Binding::Variable(variable) => Some(*variable),
            _ => None,
        })
    }

    fn new_variable(&mut self, entry: Entry, home: ScopeId, name: Symbol, ty: TypeId) -> VariableRef {
        let Entry { site, specifiers, declarator, .. } = entry;
        let is_member = self.class_of(home).is_some();
        let is_private_constant =
            self.is_cxx && self.context.in_truth && self.types.is_const(ty) && !specifiers.is_inline;
        let is_internal = match specifiers.storage {
            _ if is_member => false,
            Storage::Static => true,
            Storage::Extern => false,
            _ => is_private_constant,
        };
        let variable = VariableRef(self.variables.len() as u32);
        self.variables.push(VariableEntity {
            name,
            ty,
            scope: home,
            is_true: self.context.in_truth && !site.is_extension,
            is_defined: false,
            is_internal: is_internal || self.is_in_unnamed_namespace(home),
            is_thread_local: specifiers.is_thread_local,
            align: None,
            constant: None,
            is_extern_c: !self.is_cxx || self.context.is_extern_c && !is_member,
            asm_label: None,
            abi_tags: self.abi_tags(&declarator.attributes, None),
        });
        if !site.is_extension {
            self.names.entry((home, name)).or_insert(Binding::Variable(variable));
        }
        variable
    }

    fn initial_value(&mut self, scope: ScopeId, declarator: &Declarator, ty: TypeId) -> Option<Constant> {
        let initializer = declarator.initializer.as_ref().filter(|_| self.types.is_const(ty))?;
        self.evaluate(scope, &initializer.value).and_then(|value| self.convert(value, ty)).ok()
    }

    /// The type of `T name[] = value`.
    pub(super) fn sized_by(&mut self, scope: ScopeId, ty: TypeId, value: &ast::Expression) -> Option<TypeId> {
        let Type::Array { element, length: None } = *self.types.resolve(ty) else { return None };
        let is_text = |value: &ast::Expression| matches!(*value.kind, ExpressionKind::String { .. });
        let length = match &*value.kind {
            ExpressionKind::List(values) if self.integer_kind(element).is_none() || !values.iter().any(is_text) => {
                self.list_length(scope, values, element)?
            }
            _ => match self.evaluate(scope, value).map(|text| self.types.resolve(text.ty)) {
                Ok(&Type::Array { length, .. }) => length?,
                _ => return None,
            },
        };
        let array = self.intern(Type::Array { element, length: Some(length) });
        Some(if self.types.is_const(ty) { self.types.const_of(array) } else { array })
    }

    fn list_length(&mut self, scope: ScopeId, values: &[ast::Expression], element: TypeId) -> Option<u64> {
        let is_aggregate = matches!(self.types.resolve(element), Type::Array { .. } | Type::Record(_));
        let (mut next, mut length) = (0, 0);
        for value in values {
            match &*value.kind {
                ExpressionKind::Designated(path, _) => match path.first()? {
                    Designator::Index(index) => next = self.evaluate_size(scope, index).ok()?,
                    Designator::Field(_) => return None,
                },
                ExpressionKind::List(_) => {}
                ExpressionKind::String { .. } if self.types.as_record(element).is_none() => {}
                // With braces left out, several values may make one element.
                _ if is_aggregate
                    && self.type_of(scope, value).ok().map(|ty| self.bare(ty)) != Some(self.bare(element)) =>
                {
                    return None;
                }
                _ => {}
            }
            next += 1;
            length = length.max(next);
        }
        Some(length)
    }
}
