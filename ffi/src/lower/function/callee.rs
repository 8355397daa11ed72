//! Where a function's code is, and what the features put around the call.

use super::releaser::ARRAY_DELETER;
use super::{Implementation, Receiver, Shape};
use crate::glue::{Code, Target, Wrapping};
use crate::lower::lowering::{Context, Lowering};
use crate::lower::select::Subject;
use crate::model::{Address, Callee, Capacity, Catch, Function, Intrinsic, Param, Role, Transfer, Type, TypeId};
use crate::semantics::{DeclaredFunction, Dispatch, FunctionKind, FunctionRef};
use crate::syntax::ast::Directive;
use crate::syntax::{FileRole, Location, MacroKind, Symbol};

fn intrinsic_named(name: &str) -> Option<Intrinsic> {
    use Intrinsic::*;
    Some(match name {
        "new" => New,
        "duplicate" => Duplicate,
        "delete" => Delete,
        "load" => Load,
        "store" => Store,
        "cast" => Cast,
        "allocate" => Allocate,
        "reallocate" => Reallocate,
        "read_bytes" => ReadBytes,
        "write_bytes" => WriteBytes,
        "size" => Size,
        "is_empty" => IsEmpty,
        "capacity" => Capacity,
        "max_size" => MaxSize,
        "get" => Get,
        "set" => Set,
        "front" => Front,
        "back" => Back,
        "fill" => Fill,
        "push_back" => PushBack,
        "pop_back" => PopBack,
        "clear" => Clear,
        "reserve" => Reserve,
        "resize" => Resize,
        "new_sized" => NewSized,
        "text" => Text,
        _ => return None,
    })
}

fn needs_driver(wrapping: &Wrapping) -> bool {
    !(wrapping.matches.is_empty() && wrapping.throws.is_empty() && wrapping.contracts.is_empty())
        || [&wrapping.out, &wrapping.newfree, &wrapping.ret].iter().any(|typemap| typemap.is_some())
        || wrapping.exception.is_some()
        || wrapping.catches_all
}

impl Lowering<'_> {
    /// The built-in library marks a function with this. It is refused elsewhere, as an intrinsic trusts its types.
    pub fn expect_intrinsic(&mut self, name: &str, location: Location) {
        let sources = &self.sema.session.sources;
        let uses = sources.macro_chain(location).map(|(_, site)| site).take(1);
        let is_built_in = uses.filter_map(|site| sources.written_position(site)).any(|position| position.file.built_in);
        self.next_intrinsic = intrinsic_named(name).filter(|_| is_built_in);
        if self.next_intrinsic.is_none() {
            self.sema.session.error("intrinsic", location, "only rhost's own library declares intrinsics");
        }
    }

    pub fn is_macro(&self, name: Symbol, kind: MacroKind) -> bool {
        self.unit.macros.macro_kind(name) == Some(kind)
    }

    /// Whether the compiler may know a name that the truth does not: C++ finds a function that is only roughly as declared.
    pub fn may_have_unseen_names(&self) -> bool {
        self.has_unread_code || (self.is_cxx() && self.unit.has_code)
    }

    /// Whether the interface's code defines the function, so that a library's function of that name is another one.
    pub fn is_defined_here(&self, entity: FunctionRef) -> bool {
        let known = self.sema.function(entity);
        known.has_body && !self.in_header && !(known.is_inline && self.is_in_header(known.location))
    }

    /// Whether this place is in a header rather than in one of the interface's blocks.
    fn is_in_header(&self, location: Location) -> bool {
        let sources = &self.sema.session.sources;
        self.unit.is_header || sources.file_of(location).is_some_and(|file| sources.file(file).role == FileRole::Header)
    }

    /// After `using Base::method` with a private base, only C++ itself may convert the object.
    pub(super) fn reach_through_private_base(
        &mut self,
        context: &Context,
        shape: &mut Shape,
        function: &DeclaredFunction,
    ) {
        let (Some(class), Some(owner)) = (context.class, self.sema.function(function.entity).owner) else { return };
        if shape.receiver == Receiver::Object && !self.derives_publicly(class, owner) {
            shape.params.remove(0);
            self.set_receiver(shape, Receiver::Object, class, function.written.signature.is_const);
            shape.implementation = Implementation::Compiled(Target::Method(self.member_name(function.entity)));
        }
    }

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
        let class = self.sema.types.as_record(self.sema.types.pointee(object)?)?;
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
            let object = self.sema.types.as_record(self.sema.types.pointee(ty).unwrap_or(ty));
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

    /// `count` parameters are passed. Unless `is_exact`, the true function has more.
    pub(super) fn assign_callee(
        &mut self,
        subject: &Subject,
        shape: &Shape,
        count: usize,
        is_exact: bool,
        wrapping: &mut Wrapping,
        function: &mut Function,
    ) -> Result<(), String> {
        let is_driven = needs_driver(wrapping);
        let omitted = &shape.params[count..];
        let is_boxing =
            self.has_opaque_value(function) && !matches!(shape.implementation, Implementation::Intrinsic(_, None));
        // Only then may the function's own symbol or slot be called.
        let is_whole = is_exact && omitted.is_empty() && !is_boxing;
        let has_result_code = wrapping.exception.is_some() || !wrapping.contracts.is_empty();
        let target = match &shape.implementation {
            _ if shape.receiver == Receiver::NewObject && self.is_made_by_new(subject, has_result_code) => {
                construct_by_new(function, wrapping);
                Some(Target::New)
            }
            Implementation::Entity { entity, is_friend } => {
                let (callee, needs_piece) = self.entity_callee(*entity, is_whole);
                function.callee = callee;
                needs_piece.then(|| self.entity_target(subject, *entity, *is_friend, shape, count))
            }
            Implementation::Symbol(name) if is_boxing => Some(Target::Call(name.clone())),
            Implementation::Symbol(name) => {
                let is_macro = self
                    .sema
                    .session
                    .interner
                    .get(name)
                    .is_some_and(|name| self.unit.macros.macro_kind(name).is_some());
                let source_name = if name == ARRAY_DELETER { "operator delete[]" } else { name };
                function.callee = Callee::Direct(Address { prefers_piece: is_macro, ..Address::exported(name) });
                (is_macro || self.may_have_unseen_names()).then(|| Target::Call(source_name.to_owned()))
            }
            Implementation::Intrinsic(_, Some(body)) if is_driven || !is_whole => Some(Target::Body(body.clone())),
            Implementation::Intrinsic(intrinsic, _) => {
                function.callee = Callee::Intrinsic(*intrinsic);
                None
            }
            Implementation::Compiled(target) => Some(target.clone()),
        };

        let scope = subject.context.scope;
        if let Some(mut target) = target {
            if let Target::Body(body) = &mut target {
                let text = |param: &crate::semantics::Parameter| {
                    let default = self.c_code(subject.context, &param.default.as_ref()?.text, subject.location).text;
                    Some((self.text(param.name?).to_owned(), param.ty, default))
                };
                body.omitted = omitted.iter().filter_map(text).collect();
            }
            let piece = if is_boxing {
                self.boxing_piece(scope, function, target)
            } else {
                self.piece(scope, function, target)
            };
            if let Callee::Direct(address) = &mut function.callee {
                address.piece = Some(piece);
            }
        }
        if is_driven {
            self.with_glue(scope, |glue, matcher| glue.drive(matcher, function, wrapping));
        }
        Ok(())
    }

    /// The callee without its piece, and whether it needs one.
    fn entity_callee(&mut self, entity: FunctionRef, is_whole: bool) -> (Callee, bool) {
        let dispatch = self.sema.dispatch(entity);
        match dispatch {
            Dispatch::Virtual { slot } if is_whole => return (Callee::Virtual { slot }, false),
            Dispatch::Direct if is_whole => {}
            _ => return (Callee::default(), true),
        }
        let exported = self.sema.function_symbol(entity);
        let known = self.sema.function(entity);
        let is_macro = !known.is_true && self.is_macro(known.prototype.name, MacroKind::Function);
        let is_defined_here = self.is_defined_here(entity);
        // Only a helper is sure to be linked with the standard library.
        let is_standard = !self.in_header && self.sema.is_in_std(known.scope);
        // The interface's prototype may be abridged, and the true one was not understood.
        let is_unread = !known.is_true && self.sema.is_unread(known.prototype.name);
        let is_loose = (!known.is_true || is_standard) && self.may_have_unseen_names() || is_unread;
        let needs_piece = is_macro || is_loose || known.has_body || known.is_inline || exported.is_none();
        (
            Callee::Direct(Address { exported, piece: None, prefers_piece: is_macro || is_defined_here || is_unread }),
            needs_piece,
        )
    }

    fn entity_target(
        &mut self,
        subject: &Subject,
        entity: FunctionRef,
        is_friend: bool,
        shape: &Shape,
        count: usize,
    ) -> Target {
        let known = self.sema.function(entity);
        let true_params = &known.prototype.params;
        let has_defaults = known.is_true
            && true_params
                .get(count - usize::from(known.prototype.kind.has_this()))
                .is_none_or(|param| param.default.is_some());
        match known.prototype.kind {
            FunctionKind::Constructor => self.construction(subject.context.class),
            FunctionKind::Method | FunctionKind::Conversion => Target::Method(self.member_name(entity)),
            _ if is_friend && known.has_body && !shape.params.is_empty() => Target::Call(self.member_name(entity)),
            _ if (has_defaults && self.is_cxx()) || count == shape.params.len() => {
                Target::Call(self.sema.function_name(entity))
            }
            _ => {
                let defaults = shape.params[count..].iter().filter_map(|param| param.default.as_ref());
                Target::CallWith(
                    self.sema.function_name(entity),
                    defaults.map(|default| default.text.to_string()).collect(),
                )
            }
        }
    }
}

/// Turns a constructor that fills rhost's memory into one that returns a new object.
fn construct_by_new(function: &mut Function, wrapping: &mut Wrapping) {
    let memory = function.params.remove(0);
    function.result.ty = memory.ty;
    function.result.transfer = Transfer::Owned(None);
    function.result.needs = memory.needs.iter().filter_map(|index| index.checked_sub(1)).collect();
    wrapping.declared_result = None;
    if !wrapping.declared.is_empty() {
        wrapping.declared.remove(0);
    }
    wrapping.matches.iter_mut().for_each(|found| found.first -= 1);
    function.params.iter_mut().for_each(super::role::drop_first_param);
}
