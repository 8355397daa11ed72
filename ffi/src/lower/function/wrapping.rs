//! What features and attributes put around a call: exceptions, contracts, reference counts and ownership.

use super::{Implementation, Receiver, Shape};
use crate::glue::{Code, Wrapping};
use crate::lower::lowering::Lowering;
use crate::lower::select::Subject;
use crate::model::{Capacity, Catch, Function, Param, Role, Transfer, Type, TypeId};
use crate::semantics::FunctionRef;
use crate::syntax::ast::Directive;

impl Lowering<'_> {
    /// Applies the features and the attributes that concern the whole call.
    pub(super) fn wrap(
        &mut self,
        subject: &Subject,
        shape: &Shape,
        lua_name: &str,
        wrapping: &mut Wrapping,
        function: &mut Function,
    ) {
        self.transfer_ownership(subject, shape, wrapping, function);
        if let Implementation::Entity { entity, .. } = shape.implementation {
            self.follow_attributes(entity, function);
            self.follow_deallocators(entity, wrapping, function);
            self.follow_libc(entity, wrapping, function);
        }
        self.declare_exceptions(subject, shape, wrapping, function);
        if self.unit.is_header
            || matches!(shape.implementation, Implementation::Intrinsic(..))
                && wrapping.matches.is_empty()
                && wrapping.out.is_none()
        {
            return;
        }
        wrapping.symbol_name = lua_name.to_owned();
        wrapping.parent = subject.context.class.and_then(|class| {
            Some((self.sema.types[class].name.clone(), self.classes.get(&class)?.class.name.clone()))
        });
        if shape.is_accessor {
            let is_allowed = self.is_enabled(subject, "allowexcept");
            let general = is_allowed.then(|| self.feature_code(subject, "except")).flatten();
            wrapping.exception = self.feature_code(subject, "exceptvar").or(general);
            return;
        }
        wrapping.contracts = self.contracts(subject);
        wrapping.exception = self.feature_code(subject, "except");
        let counted = self.count_reference(shape, function);
        for action in self.feature_code(subject, "action").into_iter().chain(counted) {
            let outer = wrapping.exception.as_ref().map_or("$action", |outer| &outer.text);
            wrapping.exception = Some(Code { text: outer.replace("$action", &action.text), ..action });
        }
    }

    /// `%feature("ref")`: the code that follows the making of an object that Lua will own.
    fn count_reference(&self, shape: &Shape, function: &Function) -> Option<Code> {
        let object = match shape.receiver {
            Receiver::NewObject => function.params.first()?.ty,
            _ => Some(function.result.ty).filter(|_| matches!(function.result.transfer, Transfer::Owned(_)))?,
        };
        let class = self.sema.types.record_behind(object)?;
        let code = self.classes.get(&class)?.on_reference.clone()?;
        Some(Code { text: format!("$action if (result) {{ {} }}", code.text.replace("$this", "result")), ..code })
    }

    /// `%newobject` and `%delobject`.
    fn transfer_ownership(&mut self, subject: &Subject, shape: &Shape, wrapping: &Wrapping, function: &mut Function) {
        let is_new = shape.is_constructor || self.is_new_object(subject, shape, function);
        let pointee = self.sema.types.pointee(function.result.ty);
        if let Some(pointee) = pointee.filter(|_| is_new && function.result.transfer == Transfer::None) {
            let is_string = *self.sema.types.resolve(pointee) == Type::Char;
            let is_pointer = matches!(self.sema.types.resolve(function.result.ty), Type::Pointer(_));
            function.result.transfer = match &function.result.role {
                _ if is_string && wrapping.newfree.is_some() => Transfer::None,
                _ if !is_pointer && self.sema.types.as_record(pointee).is_none() => Transfer::None,
                Role::Array(_) => Transfer::Owned(None),
                _ if is_string && self.has_cxx_linkage(shape) => Transfer::Owned(Some(self.array_deleter())),
                _ => Transfer::Owned(None),
            };
        }
        function.params.iter_mut().for_each(|param| self.free_owned_values(shape, param, false));
        self.free_owned_values(shape, &mut function.result, true);
        if self.is_deleter(subject, shape, function) {
            let types = &self.sema.types;
            if let Some(object) = function.params.first_mut().filter(|first| types.pointee(first.ty).is_some()) {
                object.transfer = Transfer::Consumed;
            }
        }
    }

    /// Lua gets a copy of an array of values, so to own the array is to free it at once.
    fn free_owned_values(&mut self, shape: &Shape, param: &mut Param, is_result: bool) {
        let (Role::Array(array), Transfer::Owned(releaser)) = (&param.role, param.transfer) else { return };
        let types = &self.sema.types;
        let block = if is_result { Some(param.ty) } else { types.pointee(param.ty) };
        let holds_pointers = block.and_then(|block| types.pointee(types.pointee(block)?)).is_some();
        if array.capacity == Capacity::Foreign && !holds_pointers {
            param.transfer = Transfer::Freed(releaser.unwrap_or_else(|| self.default_releaser(shape)));
        }
    }

    pub(super) fn has_cxx_linkage(&mut self, shape: &Shape) -> bool {
        match shape.implementation {
            _ if !self.is_cxx() => false,
            Implementation::Entity { entity, .. } => {
                self.sema.function_symbol(entity).is_none_or(|symbol| symbol.starts_with("_Z"))
            }
            _ => true,
        }
    }

    /// GCC's `nonnull`, `access` and `format`.
    fn follow_attributes(&mut self, entity: FunctionRef, function: &mut Function) {
        let entity = self.sema.function(entity);
        let (attributes, first) = (entity.attributes.clone(), u32::from(entity.prototype.kind.has_this()));
        for index in attributes.nonnull {
            let param = function.params.get_mut((index + first) as usize);
            if let Some(param) = param.filter(|param| param.inputs() > 0 && self.sema.types.pointee(param.ty).is_some())
            {
                param.is_nonnull = true;
            }
        }
        for (array, count) in attributes.counts.into_iter().filter(|_| first == 0) {
            let is_plain = |index: u32| function.params.get(index as usize).is_some_and(|it| it.role == Role::Value);
            if is_plain(array) && is_plain(count) {
                function.params[array as usize].counted_by = Some(count);
            }
        }
        if let Some(variadic) = &mut function.variadic {
            variadic.printf_format = attributes.printf_format.map(|index| index + first);
        }
    }

    /// `%catches`, else the `throw` list.
    fn declare_exceptions(
        &mut self,
        subject: &Subject,
        shape: &Shape,
        wrapping: &mut Wrapping,
        function: &mut Function,
    ) {
        let thrown: Vec<TypeId> = match self.setting(subject, "catches").as_deref() {
            Some(Directive::Catches { types, catches_all, .. }) => {
                wrapping.catches_all = *catches_all && self.interface.is_lenient;
                types.iter().filter_map(|ty| self.directive_type(subject.context, ty, subject.location)).collect()
            }
            _ => shape.throws.clone(),
        };
        for written in thrown {
            let (ty, is_reference) = match *self.sema.types.resolve(written) {
                Type::Reference(inner) => (inner, true),
                Type::Array { element, .. } => (self.sema.types.pointer_to(element), false),
                _ => (written, false),
            };
            let typemap = self.typemaps.find(&self.sema.types, "throws", (written, None));
            // As in SWIG, an object is itself the error only with `EXCEPTION_BY_VAL`. Otherwise the error names its type.
            let is_copied =
                typemap.as_ref().and_then(|typemap| typemap.role.as_ref()).is_some_and(|role| !role.is_empty());
            let object = self.sema.types.record_in_or_behind(ty);
            let pointee = self.sema.types.pointee(ty);
            let names_pointers = self.interface.is_lenient && pointee.is_some();
            let is_object = object.is_some_and(|record| names_pointers || self.sema.types[record].standard.is_none());
            let is_object = is_object || matches!(self.sema.types.resolve(written), Type::Array { .. });
            if let Some(body) = typemap.and_then(|typemap| typemap.custom()) {
                wrapping.throws.push((written, body));
                continue;
            }
            wrapping.reported.push(written);
            // A handler for `const T *` takes a `T *` too.
            let writable = pointee.filter(|&it| self.sema.types.is_const(it)).map(|it| self.sema.types.strip(it));
            let writable = writable.map(|it| self.sema.types.pointer_to(it));
            for thrown in [ty].into_iter().chain(writable) {
                let Some(mangled_name) = self.sema.typeid_name(thrown) else { continue };
                let is_named = is_object && !is_copied;
                let ty = if self.interface.is_lenient { writable.unwrap_or(ty) } else { ty };
                function.catches.push(Catch { ty, mangled_name, is_named, is_reference });
            }
        }
    }
}
