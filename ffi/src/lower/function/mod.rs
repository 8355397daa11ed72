//! Lowers one function: its true types, each parameter's role, its code, and the author's C around the call.

mod annotated;
mod attribute;
mod boxing;
mod callback;
mod callee;
mod deallocator;
mod forwarding;
mod libc;
mod matching;
mod prototype;
mod redeclaration;
mod releaser;
mod role;
mod wrapping;

pub use attribute::{Attribute, Frame};
pub use matching::form_of;
pub use prototype::reconcile;
pub use releaser::Releasers;

use super::lowering::{Context, Lowering};
use super::select::{Kind, Subject, without_spaces};
use crate::glue::{self, Target};
use crate::model::{Export, Function, FunctionId, Intrinsic, Member, RecordId, Role, TypeId};
use crate::semantics::{Declared, DeclaredFunction, FunctionKind, FunctionRef, Parameter, Prototype};
use crate::syntax::ast::{Access, RefQualifier};

/// A function as the interface declares it.
#[derive(Clone)]
pub struct Shape {
    /// The C name, qualified.
    pub name: String,
    pub doc: Option<String>,
    pub receiver: Receiver,
    /// As written, after the receiver if there is one.
    pub params: Vec<Parameter>,
    pub result: TypeId,
    pub is_variadic: bool,
    /// False for C's `f()`.
    pub has_prototype: bool,
    pub throws: Vec<TypeId>,
    pub implementation: Implementation,
    /// The result is a new object, whatever the features say.
    pub is_constructor: bool,
    /// It reads or writes a variable, so that directives for functions do not apply.
    pub is_accessor: bool,
}

/// What the first parameter is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Receiver {
    None,
    Object,
    /// The memory that a C++ constructor fills.
    NewObject,
}

#[derive(Clone)]
pub enum Implementation {
    /// A declared function, which a friend's body may define out of any other name's reach.
    Entity {
        entity: FunctionRef,
        is_friend: bool,
    },
    /// A name that nothing declares: a macro, or a function that a library may export.
    Symbol(String),
    Compiled(Target),
    /// With the body to use where C code must run around the call.
    Intrinsic(Intrinsic, Option<glue::Body>),
}

impl Shape {
    pub fn new(name: String, params: Vec<Parameter>, result: TypeId, implementation: Implementation) -> Shape {
        Shape {
            name,
            doc: None,
            receiver: Receiver::None,
            params,
            result,
            is_variadic: false,
            has_prototype: true,
            throws: Vec::new(),
            implementation,
            is_constructor: false,
            is_accessor: false,
        }
    }

    pub fn of(name: String, written: &Prototype, implementation: Implementation) -> Shape {
        Shape {
            is_variadic: written.signature.is_variadic,
            has_prototype: written.has_prototype,
            throws: written.throws.clone(),
            ..Shape::new(name, written.params.clone(), written.signature.result, implementation)
        }
    }

    pub fn constructs_in_place(&self) -> bool {
        self.receiver == Receiver::NewObject
    }

    /// The index of the first parameter that was written.
    pub fn first(&self) -> usize {
        usize::from(self.receiver != Receiver::None)
    }
}

impl Lowering<'_> {
    pub fn set_receiver(&mut self, shape: &mut Shape, receiver: Receiver, class: RecordId, is_const: bool) {
        let types = &mut self.sema.types;
        let object = types.intern(crate::model::Type::Record(class));
        let object = if is_const { types.const_of(object) } else { object };
        let ty = types.pointer_to(object);
        shape.receiver = receiver;
        shape.params.insert(0, Parameter { name: Some(self.sema.session.intern("self")), ty, default: None });
    }

    /// The name of `entity` within its scope, with any template arguments.
    pub fn member_name(&mut self, entity: FunctionRef) -> String {
        let name = self.sema.function_name(entity);
        let scope = self.sema.function(entity).scope;
        name.strip_prefix(&self.sema.qualify(scope, "")).map_or_else(|| name.clone(), str::to_owned)
    }

    pub fn function_subject<'a>(
        &self,
        context: &'a Context,
        name: &'a str,
        declared: &Declared,
        function: &'a DeclaredFunction,
    ) -> Subject<'a> {
        let (written, entity) = (&function.written, self.sema.function(function.entity));
        let kind = match written.kind {
            FunctionKind::Constructor => Kind::Constructor,
            FunctionKind::Destructor => Kind::Destructor,
            _ => Kind::Function,
        };
        let storages = [
            (function.is_friend, "friend"),
            (written.kind == FunctionKind::Static || entity.is_internal, "static"),
            (entity.is_virtual, "virtual"),
            (entity.is_explicit, "explicit"),
        ];
        Subject {
            prototype: Some((written, written.params.len())),
            ty: Some(written.signature.result),
            access: declared.access,
            storage: storages.into_iter().find(|(applies, _)| *applies).map_or("", |(_, storage)| storage),
            ..Subject::new(context, name, kind, declared.location)
        }
    }

    pub fn entity_shape(&mut self, declared: &Declared, function: &DeclaredFunction) -> Shape {
        let (entity, written) = (function.entity, &function.written);
        let implementation = Implementation::Entity { entity, is_friend: function.is_friend };
        let mut shape = Shape::of(self.sema.function_name(entity), written, implementation);
        shape.doc = declared.doc.as_deref().map(str::to_owned);
        if self.in_header {
            redeclaration::add_defaults(&mut shape.params, &self.sema.function(entity).prototype.params);
        } else if self.sema.function(entity).is_true {
            // SWIG leaves an omitted argument to the compiler, so the header's default is the one that counts.
            for (param, real) in shape.params.iter_mut().zip(&self.sema.function(entity).prototype.params) {
                param.default = param.default.take().map(|written| real.default.clone().unwrap_or(written));
            }
        }
        if let Some(owner) = self.sema.function(entity).owner.filter(|_| written.kind.has_this()) {
            let receiver =
                if written.kind == FunctionKind::Constructor { Receiver::NewObject } else { Receiver::Object };
            self.set_receiver(&mut shape, receiver, owner, written.signature.is_const);
        }
        shape
    }

    /// A function or member that the interface declares. `given_name` is from `%template`.
    pub fn function(
        &mut self,
        context: &Context,
        declared: &Declared,
        function: &DeclaredFunction,
        given_name: Option<&str>,
    ) {
        let intrinsic = self.next_intrinsic.take();
        let (written, entity) = (&function.written, self.sema.function(function.entity));
        let is_defined_apart = entity.owner.is_some() && (context.class.is_none() || function.is_friend);
        let (is_callable, owner) = (!entity.is_deleted, entity.owner);
        match (written.kind, context.class) {
            _ if is_defined_apart => return,
            (FunctionKind::Constructor, Some(class)) => return self.constructor(context, class, declared, function),
            (FunctionKind::Destructor, _) => return,
            _ if !is_callable || (declared.access != Access::Public && !function.is_friend) => return,
            (_, None) if self.is_importing => return,
            _ => {}
        }

        let outside = function.is_friend.then(|| context.outside_class());
        let context = outside.as_ref().unwrap_or(context);
        let name = match given_name {
            Some(_) => self.member_name(function.entity),
            None => self.text(written.name).to_owned(),
        };
        let is_friend_instance = function.is_friend && !function.template_arguments.is_empty();
        let alias = is_friend_instance
            .then(|| without_spaces(&self.member_name(function.entity)))
            .or(self.alias_of(written.name));
        let subject =
            Subject { other_name: alias.as_deref(), ..self.function_subject(context, &name, declared, function) };
        let mut shape = self.entity_shape(declared, function);
        if written.ref_qualifier == Some(RefQualifier::Rvalue) {
            // It may move from its object, so an interface must ask for it.
            let object = shape.params.first().and_then(|object| self.sema.types.pointee(object.ty));
            let Some(object) = object.filter(|_| self.feature_text(&subject, "ignore").as_deref() == Some("0")) else {
                return;
            };
            shape.params[0].ty = self.sema.types.intern(crate::model::Type::RvalueReference(object));
        }
        if let Some((class, base)) = context.class.zip(owner).filter(|(class, owner)| class != owner) {
            self.inherit_extension_methods(class, base, written.name);
        }
        if let Some(intrinsic) = intrinsic {
            shape.implementation = Implementation::Intrinsic(intrinsic, None);
        }
        self.reach_through_private_base(context, &mut shape, function);
        if context.class.is_none() {
            self.redeclare(&subject, function.entity, &mut shape);
        }
        self.note_operator(&subject, function.entity, &shape);
        let mut groups = self.overloads(&subject, &shape, given_name);
        if let Some(name) = self.overruling_name(&subject).filter(|_| given_name.is_none()) {
            groups.push((name.to_owned(), self.build(&subject, &shape, name)));
        }
        if groups.is_empty() {
            self.export_by_operator_name(&subject, &shape);
        }
        // A library's own `optional` or `expected` has `T &value() &`, which is there to be read.
        let is_instance = context.class.is_some_and(|class| self.sema.instance_behind(class).is_some());
        if written.ref_qualifier == Some(RefQualifier::Lvalue) && self.in_header && is_instance {
            groups.iter().flat_map(|(_, ids)| ids).for_each(|&id| self.give_element_by_value(id));
        }
        for (lua_name, ids) in groups {
            self.export_functions(&subject, &shape, lua_name, ids);
        }
    }

    pub fn export_functions(&mut self, subject: &Subject, shape: &Shape, lua_name: String, ids: Vec<FunctionId>) {
        if lua_name == "__deref__" {
            self.reveal_pointee(shape.result);
        }
        match subject.context.class.filter(|_| shape.receiver == Receiver::Object) {
            Some(class) => self.add_member(class, lua_name, Member::Methods(ids)),
            None => self.export(subject, lua_name, Export::Functions(ids)),
        }
    }

    /// The functions for one declaration, by Lua name. Default arguments make one function, unless a directive with a
    /// parameter list tells the argument counts apart.
    pub fn overloads(
        &mut self,
        subject: &Subject,
        shape: &Shape,
        given_name: Option<&str>,
    ) -> Vec<(String, Vec<FunctionId>)> {
        let optional = shape.params.iter().rev().take_while(|param| param.default.is_some()).count();
        let shortened = |omitted: usize| {
            let prototype = subject.prototype.map(|(prototype, count)| (prototype, count - omitted));
            Subject { prototype, ..*subject }
        };
        let is_split = (1..=optional).any(|omitted| self.tells_apart(subject, &shortened(omitted)));
        let mut groups = Vec::new();
        for omitted in 0..=if is_split { optional } else { 0 } {
            let subject = shortened(omitted);
            let lua_name = match given_name {
                Some(name) => self.instance_name(&subject, name),
                None => self.lua_name(&subject),
            };
            let Some(lua_name) = lua_name.filter(|name| is_split || !self.is_repeated(&subject, shape, name)) else {
                continue;
            };
            let ids = match is_split {
                true => vec![self.build_one(&subject, shape, &lua_name, shape.params.len() - omitted, false).0],
                false => self.build(&subject, shape, &lua_name),
            };
            if let (Implementation::Entity { entity, .. }, 0) = (&shape.implementation, omitted) {
                self.exported.entry(*entity).or_default().push((lua_name.clone(), ids[0]));
            }
            self.callback_constant(&subject, ids[0]);
            groups.push((lua_name, ids));
        }
        groups
    }

    fn is_repeated(&self, subject: &Subject, shape: &Shape, lua_name: &str) -> bool {
        let Implementation::Entity { entity, .. } = &shape.implementation else { return false };
        let names = self.exported.get(entity).filter(|_| subject.context.class.is_none());
        names.is_some_and(|names| names.iter().any(|(name, _)| name == lua_name))
    }

    /// `%callback("%s_cb")`: a bound function is accepted as a function pointer, so the constant is the function.
    fn callback_constant(&mut self, subject: &Subject, id: FunctionId) {
        let format = self.feature_text(subject, "callback").filter(|format| format.contains('%') && format != "%s");
        if let Some(name) = format.and_then(|format| super::select::apply_format(&format, subject.name)) {
            self.export(subject, name, Export::Functions(vec![id]));
        }
    }

    /// The function, then a shorter overload for each default argument that only C++ can supply.
    pub fn build(&mut self, subject: &Subject, shape: &Shape, lua_name: &str) -> Vec<FunctionId> {
        if let Some(generic) = self.build_generic(subject, shape) {
            return vec![generic];
        }
        let mut ids = Vec::new();
        let mut next = Some(shape.params.len());
        while let Some(count) = next {
            let (id, shorter) = self.build_one(subject, shape, lua_name, count, true);
            ids.push(id);
            next = shorter;
        }
        ids.extend(self.build_converting(subject, shape));
        ids
    }

    /// The function that passes the first `count` parameters, and the count of the next overload that it needs.
    fn build_one(
        &mut self,
        subject: &Subject,
        shape: &Shape,
        lua_name: &str,
        count: usize,
        has_defaults: bool,
    ) -> (FunctionId, Option<usize>) {
        let place = self.place(subject.location);
        let params = Vec::with_capacity(count + usize::from(subject.context.class.is_some()));
        let mut function = Function { name: shape.name.clone(), place, params, ..Function::default() };
        function.doc = self.documentation(subject, shape.doc.as_deref());
        function.autodoc = self.feature_text(subject, "autodoc");
        let id = self.add_function(Function::default());

        let mut written = shape.params[..count].to_vec();
        let mut shorter = None;
        let outcome = self.true_signature(subject, shape, &mut written, &mut function).and_then(|is_exact| {
            let mut wrapping = self.assign_roles(id, subject, shape, &written, &mut function)?;
            if has_defaults {
                shorter = self.assign_defaults(subject, &written, &wrapping, &mut function);
            }
            self.wrap(subject, shape, lua_name, &mut wrapping, &mut function);
            self.assign_callee(subject, shape, count, is_exact, &mut wrapping, &mut function)
        });
        function.unavailable = outcome.err().or(function.unavailable);
        if self.is_deleter(subject, shape, &function) {
            self.releasers.from_delobject.push(id);
        }
        *self.function_mut(id) = function;
        (id, shorter)
    }

    /// Sets the defaults that rhost can supply. Gives the index of the last that it cannot.
    fn assign_defaults(
        &mut self,
        subject: &Subject,
        written: &[Parameter],
        wrapping: &glue::Wrapping,
        function: &mut Function,
    ) -> Option<usize> {
        // A default of rhost's is a Lua argument, which a typemap that counts from the top of the stack would see.
        let sees_top = wrapping.matches.iter().any(|found| {
            let code = found.typemap.code.text.replace(' ', "");
            code.contains("lua_gettop") || code.contains("(L,-1")
        });
        for (index, (declared, param)) in written.iter().zip(&mut function.params).enumerate().rev() {
            let default = declared.default.as_ref()?;
            let is_custom =
                |found: &glue::Match| found.method == "in" && (found.first..found.first + found.count).contains(&index);
            let is_converted = !wrapping.matches.iter().any(is_custom);
            match &param.role {
                _ if is_converted && param.inputs() == 0 => continue,
                _ if sees_top => {}
                Role::Value | Role::Array(_) if is_converted && !self.is_opaque_value(param.ty) => {
                    param.default = self.sema.default_value(subject.context.scope, &default.value, param.ty);
                }
                _ => {}
            }
            if param.default.is_none() {
                return Some(index);
            }
        }
        None
    }
}
