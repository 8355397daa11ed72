//! `%param` on the typedef of a function pointer, which describes the callback's own parameters.

use super::annotated::settle_all;
use super::attribute::Intent;
use super::{Implementation, Shape};
use crate::lower::lowering::{Context, Lowering};
use crate::lower::select::{Kind, Subject};
use crate::model::{Capacity, Function, Param, Role, Transfer, Type, TypeId};
use crate::semantics::{Found, Parameter};
use crate::syntax::ast::{self, Declarator, Directive, Item, ItemKind, Storage, TypeKind};

/// Refuses what only a call into C can do.
pub(super) fn check(callback: &Function) -> Result<(), String> {
    let has_lifetime = |param: &Param| {
        param.transfer != Transfer::None
            || !param.needs.is_empty()
            || param.kept_by.is_some()
            || param.cleanup.is_some()
            || param.is_scoped
            || param.unwinds
    };
    let is_supplied = |param: &Param| matches!(&param.role, Role::Array(array) if array.capacity == Capacity::Foreign);
    let mut all = callback.params.iter().chain([&callback.result]);
    match all.find(|param| has_lifetime(param) || is_supplied(param)) {
        Some(param) if is_supplied(param) => Err("a callback can fill C's array, but cannot supply one".to_owned()),
        Some(_) => Err("a callback's parameters have only a direction, a length and `bytes`".to_owned()),
        None => Ok(()),
    }
}

fn written_signature(ty: &ast::Type) -> Option<&ast::Signature> {
    match &*ty.kind {
        TypeKind::Pointer(pointee) => pointee.as_function().map(|signature| &**signature),
        _ => ty.as_function().map(|signature| &**signature),
    }
}

impl Lowering<'_> {
    pub fn annotate_callbacks(&mut self) {
        if self.annotations.has_params() {
            self.find_callbacks(&Context::global(), &self.unit.items);
            self.find_callbacks(&Context::global(), &self.unit.truth);
        }
    }

    /// Only the syntax has the names of a typedef's parameters.
    fn find_callbacks(&mut self, context: &Context, items: &[Item]) {
        for item in items {
            match &item.kind {
                ItemKind::Namespace(namespace) => {
                    let inner = self.enter_namespace(context, namespace);
                    self.find_callbacks(&inner, &namespace.items);
                }
                ItemKind::Linkage { items, .. } => self.find_callbacks(context, items),
                ItemKind::Directive(directive) => {
                    if let Directive::Import { items, .. } | Directive::Inline { items, .. } = &**directive {
                        self.find_callbacks(context, items);
                    }
                }
                ItemKind::Declaration(declaration) if declaration.specifiers.storage == Storage::Typedef => {
                    declaration.declarators.iter().for_each(|it| _ = self.annotate_callback(context, it));
                }
                _ => {}
            }
        }
    }

    fn annotate_callback(&mut self, context: &Context, declarator: &Declarator) -> Option<()> {
        let name = self.text(declarator.identifier()?).to_owned();
        let subject = Subject::new(context, &name, Kind::Constant, declarator.location);
        self.annotations.selects(&mut self.sema, &subject).then_some(())?;
        let Found::Type(alias) = self.sema.lookup(context.scope, declarator.name.as_ref()?)? else { return None };
        let types = &self.sema.types;
        let Type::Function(signature) = types.resolve(types.pointee(alias).unwrap_or(alias)).clone() else {
            return None;
        };
        if self.interface.typedefs.get(&alias).is_some_and(|known| known.callback.is_some()) {
            return None;
        }
        let names = written_signature(&declarator.ty).map_or(&[][..], |written| &written.params);
        let parameter = |(index, &ty): (usize, &TypeId)| Parameter {
            name: names.get(index).and_then(|it| it.name),
            ty,
            default: None,
        };
        let written: Vec<Parameter> = signature.params.iter().enumerate().map(parameter).collect();
        let param = |it: &Parameter| Param {
            name: it.name.map(|name| self.text(name).to_owned()),
            ty: it.ty,
            ..Param::default()
        };
        let plain = Function {
            name: name.clone(),
            params: written.iter().map(param).collect(),
            result: Param { ty: signature.result, ..Param::default() },
            place: self.place(declarator.location),
            ..Function::default()
        };
        let shape = Shape::new(name.clone(), written, signature.result, Implementation::Symbol(name.clone()));
        let (id, mut callback) = (self.add_function(plain.clone()), plain.clone());
        let mut intents = vec![Intent::default(); shape.params.len() + 1];
        let outcome =
            self.follow_annotations(id, &subject, &shape, &shape.params, &mut callback, &mut intents).and_then(|_| {
                let origin = intents.iter().find_map(|intent| intent.origin).unwrap_or_default();
                let settled = settle_all(&self.sema.types, &shape, &shape.params, &mut callback, &intents);
                let checked = settled.and_then(|()| check(&callback).map_err(|reason| (origin, reason)));
                checked.map_err(|(origin, reason)| self.contradiction(origin, &name, &reason))
            });
        callback.unavailable = outcome.err();
        if callback != plain || self.annotations.is_misfit(id) {
            self.interface.typedefs.entry(alias).or_default().callback = Some(id);
        }
        *self.function_mut(id) = callback;
        Some(())
    }
}
