//! The functions that `free=`, `cleanup=`, `%destructor` and GCC's `malloc` attribute name.
//!
//! One may be declared after the directive, or only in a header, so its id is given out at once and filled in last.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Implementation, Shape};
use crate::lower::lowering::{Context, Lowering};
use crate::lower::select::{Kind, Subject};
use crate::model::{Address, Callee, Export, Function, FunctionId, Param, Transfer, Type, TypeId};
use crate::semantics::{DeclaredKind, Found, FunctionRef, Parameter, ScopeId, VariableRef};
use crate::syntax::{Location, MacroKind, ast};

/// The symbol of `operator delete[]`.
pub const ARRAY_DELETER: &str = "_ZdaPv";

#[derive(Default)]
pub struct Releasers {
    ids: FxHashMap<(ScopeId, String, Purpose), FunctionId>,
    pending: Vec<Pending>,
    /// The entity behind each that has been filled in.
    pub entities: FxHashMap<FunctionId, FunctionRef>,
    /// Those from GCC's attribute, which yield to a `%destructor`.
    pub from_attributes: FxHashMap<FunctionRef, FunctionId>,
    pub from_delobject: Vec<FunctionId>,
    /// The functions that GCC's attribute names, each with the parameter that it frees.
    pub freed_params: FxHashSet<(FunctionRef, u32)>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Purpose {
    Free,
    /// It leaves the memory.
    Cleanup,
}

struct Pending {
    id: FunctionId,
    scope: ScopeId,
    name: ast::Name,
    location: Location,
    /// If nothing declares it, it is taken to be an exported `void name(void *)`.
    is_assumed: bool,
    purpose: Purpose,
}

impl Lowering<'_> {
    pub fn releaser(&mut self, scope: ScopeId, name: &ast::Name, location: Location) -> FunctionId {
        self.reserve_releaser(scope, name, location, self.spell(name) == "free", Purpose::Free)
    }

    pub(super) fn assumed_releaser(&mut self, scope: ScopeId, name: &ast::Name, location: Location) -> FunctionId {
        self.reserve_releaser(scope, name, location, true, Purpose::Free)
    }

    pub(super) fn cleaner(&mut self, scope: ScopeId, name: &ast::Name, location: Location) -> FunctionId {
        self.reserve_releaser(scope, name, location, false, Purpose::Cleanup)
    }

    pub(super) fn array_deleter(&mut self) -> FunctionId {
        let name = self.plain_name(ARRAY_DELETER);
        self.assumed_releaser(ScopeId::GLOBAL, &name, Location::NONE)
    }

    /// What frees an array that `shape` allocates.
    pub(super) fn default_releaser(&mut self, shape: &Shape) -> FunctionId {
        if self.has_cxx_linkage(shape) {
            return self.array_deleter();
        }
        let name = self.plain_name("free");
        self.assumed_releaser(ScopeId::GLOBAL, &name, Location::NONE)
    }

    fn reserve_releaser(
        &mut self,
        scope: ScopeId,
        name: &ast::Name,
        location: Location,
        is_assumed: bool,
        purpose: Purpose,
    ) -> FunctionId {
        let key = (scope, self.spell(name), purpose);
        if let Some(&id) = self.releasers.ids.get(&key) {
            return id;
        }
        let id = self.add_function(Function::default());
        self.releasers.ids.insert(key, id);
        self.releasers.pending.push(Pending { id, scope, name: name.clone(), location, is_assumed, purpose });
        id
    }

    /// The function in `malloc(deallocator)`, unless it takes more than the pointer.
    pub(super) fn deallocator(&mut self, entity: FunctionRef) -> Option<FunctionId> {
        if let Some(&id) = self.releasers.from_attributes.get(&entity) {
            return Some(id);
        }
        let shape = self.releaser_shape(entity)?;
        let id = self.add_function(Function::default());
        self.fill_releaser(id, &shape, self.sema.function(entity).location);
        self.releasers.from_attributes.insert(entity, id);
        Some(id)
    }

    fn releaser_shape(&mut self, entity: FunctionRef) -> Option<Shape> {
        let declared = self.sema.declared_function(entity);
        let DeclaredKind::Function(function) = &declared.kind else { return None };
        let shape = self.entity_shape(&declared, function);
        let takes_one_pointer = matches!(&shape.params[..], [only] if self.sema.types.pointee(only.ty).is_some());
        takes_one_pointer.then_some(shape)
    }

    pub fn resolve_releasers(&mut self) {
        for pending in std::mem::take(&mut self.releasers.pending) {
            if let Err(reason) = self.resolve_releaser(&pending) {
                let unavailable = Some(self.contradiction(pending.location, "", &reason));
                let name = self.spell(&pending.name);
                *self.function_mut(pending.id) = Function { name, unavailable, ..Function::default() };
            }
            if pending.purpose == Purpose::Cleanup {
                self.leave_memory(pending.id);
            }
            self.export_releaser(&pending);
        }
    }

    fn resolve_releaser(&mut self, pending: &Pending) -> Result<(), String> {
        let name = self.spell(&pending.name);
        let identifier = pending.name.as_identifier();
        let shape = match self.sema.lookup(pending.scope, &pending.name) {
            Some(Found::Functions(entities)) => {
                let shape = entities.into_iter().find_map(|entity| self.releaser_shape(entity));
                shape.ok_or_else(|| format!("`{name}` does not take one pointer"))?
            }
            Some(Found::Variable(variable)) => {
                let function = self.held_releaser(variable, pending.location);
                let fault = || format!("`{name}` does not hold a function that takes one pointer");
                *self.function_mut(pending.id) = function.ok_or_else(fault)?;
                return Ok(());
            }
            _ if let Some((_, shape)) = self.forwarded(&name) => return self.fill_forwarded(pending, &shape),
            _ if pending.is_assumed || identifier.is_some_and(|name| self.unit.macros.macro_kind(name).is_some()) => {
                let block = Parameter { name: None, ty: self.sema.types.pointer_to(TypeId::VOID), default: None };
                Shape::new(name.clone(), vec![block], TypeId::VOID, Implementation::Symbol(name))
            }
            _ => return Err(format!("no function `{name}` is declared")),
        };
        self.fill_releaser(pending.id, &shape, pending.location);
        Ok(())
    }

    fn fill_forwarded(&mut self, pending: &Pending, shape: &Shape) -> Result<(), String> {
        let is_object = |it: &Parameter| it.default.is_none() && self.sema.types.pointee(it.ty).is_some();
        if !shape.params.first().is_some_and(is_object) || shape.params[1..].iter().any(|it| it.default.is_none()) {
            return Err(format!("`{}` does not take one pointer", shape.name));
        }
        let mut function = self.bare_destructor(shape, pending.location);
        for (param, written) in function.params.iter_mut().zip(&shape.params).skip(1) {
            param.default =
                written.default.as_ref().and_then(|it| self.sema.default_value(ScopeId::GLOBAL, &it.value, param.ty));
            param.transfer = Transfer::None;
        }
        *self.function_mut(pending.id) = function;
        if let (Implementation::Entity { entity, .. }, [_]) = (&shape.implementation, &shape.params[..]) {
            self.releasers.entities.insert(pending.id, *entity);
        }
        Ok(())
    }

    /// A script that calls the macro or the variable itself must get the releaser, or the object would end twice.
    fn export_releaser(&mut self, pending: &Pending) {
        let Some(symbol) = pending.name.as_identifier() else { return };
        let mut function = self.interface.function(pending.id).clone();
        let is_macro = !self.unit.macros.exposed.is_empty() && self.is_macro(symbol, MacroKind::Function);
        let (context, name) = (Context::global(), self.text(symbol).to_owned());
        let subject = Subject::new(&context, &name, Kind::Function, pending.location);
        let lua_name = (is_macro || function.is_indirect).then(|| self.lua_name(&subject)).flatten();
        let (Some(lua_name), Some(object)) = (lua_name, function.params.first_mut()) else { return };
        object.ends_cleanup = pending.purpose == Purpose::Cleanup;
        match self.interface.exports.get(&lua_name) {
            Some(Export::Functions(ids)) => {
                for id in ids.clone() {
                    self.function_mut(id)
                        .params
                        .iter_mut()
                        .take(1)
                        .for_each(|it| (it.transfer, it.ends_cleanup) = (object.transfer, object.ends_cleanup));
                }
            }
            known if known.is_some() || is_macro => {
                let id = self.add_function(function);
                self.interface.exports.insert(lua_name, Export::Functions(vec![id]));
            }
            _ => {}
        }
    }

    /// Calls whatever a variable holds at the time.
    fn held_releaser(&mut self, variable: VariableRef, location: Location) -> Option<Function> {
        let (types, entity) = (&self.sema.types, self.sema.variable(variable));
        let Type::Function(signature) = types.resolve(types.pointee(entity.ty)?) else { return None };
        let [ty] = signature.params[..] else { return None };
        let object = types.pointee(ty).map(|_| Param { ty, transfer: Transfer::Consumed, ..Param::default() })?;
        let (name, result) = (self.text(entity.name).to_owned(), Param { ty: signature.result, ..Param::default() });
        let is_defined = entity.is_true && entity.is_defined;
        let piece = is_defined.then(|| self.glue.address(&name));
        let callee =
            Callee::Direct(Address { exported: self.sema.variable_symbol(variable), piece, ..Address::default() });
        let place = self.place(location);
        Some(Function { name, place, callee, params: vec![object], result, is_indirect: true, ..Function::default() })
    }

    /// Makes a releaser into a `cleanup`, which a script may also call itself.
    fn leave_memory(&mut self, id: FunctionId) {
        self.function_mut(id).params.iter_mut().for_each(|object| object.transfer = Transfer::None);
        let exported = self.releasers.entities.remove(&id).and_then(|entity| self.exported.get(&entity));
        for &(_, id) in exported.into_iter().flatten() {
            self.interface.functions[id.index()]
                .params
                .iter_mut()
                .take(1)
                .for_each(|object| object.ends_cleanup = true);
        }
    }

    fn fill_releaser(&mut self, id: FunctionId, shape: &Shape, location: Location) {
        *self.function_mut(id) = self.bare_destructor(shape, location);
        if let Implementation::Entity { entity, .. } = shape.implementation {
            self.releasers.entities.insert(id, entity);
        }
    }

    /// A function that rhost itself calls on a pointer, so that no typemap, feature or annotation applies.
    pub fn bare_destructor(&mut self, shape: &Shape, location: Location) -> Function {
        let context = Context::global();
        let subject = Subject::new(&context, "", Kind::Destructor, location);
        let mut function = Function { name: shape.name.clone(), place: self.place(location), ..Function::default() };
        let outcome =
            self.true_signature(&subject, shape, &mut shape.params.clone(), &mut function).and_then(|is_exact| {
                self.assign_callee(
                    &subject,
                    shape,
                    shape.params.len(),
                    is_exact,
                    &mut Default::default(),
                    &mut function,
                )
            });
        function.params.iter_mut().for_each(|object| object.transfer = Transfer::Consumed);
        function.unavailable = outcome.err();
        function
    }
}
