//! The methods, constructors, destructors and attributes that an `%extend` declares.

use crate::glue::{Body, Code, Target};
use crate::lower::function::{Implementation, Receiver, Shape};
use crate::lower::lowering::{Context, Lowering};
use crate::lower::select::Subject;
use crate::lower::variable::Accessors;
use crate::model::{Deleter, Export, FunctionId, Member, RecordId, Transfer, Type, TypeId};
use crate::semantics::{Declared, DeclaredFunction, DeclaredKind, Found, FunctionKind, ScopeId};
use crate::syntax::{Location, Symbol, ast};

impl Lowering<'_> {
    /// The C name of a body: SWIG's, unless a function has that already, as a hand-written overload may.
    fn body_name(&mut self, c_name: &str) -> String {
        let name = self.plain_name(c_name);
        let Some(Found::Functions(entities)) = self.sema.lookup(ScopeId::GLOBAL, &name) else {
            return c_name.to_owned();
        };
        let mut known = entities.into_iter().map(|entity| self.sema.function(entity));
        let is_taken = known.any(|it| it.is_true && (it.has_body || !it.is_internal));
        if is_taken { format!("{c_name}__SWIG_0") } else { c_name.to_owned() }
    }

    /// The exported function, or the macro, that SWIG would call for a member with no body.
    fn named_implementation(&mut self, c_name: &str) -> Implementation {
        let name = self.plain_name(c_name);
        match self.sema.lookup(ScopeId::GLOBAL, &name) {
            Some(Found::Functions(entities)) if entities.len() == 1 => {
                Implementation::Entity { entity: entities[0], is_friend: false }
            }
            _ => Implementation::Symbol(c_name.to_owned()),
        }
    }

    pub fn extension_function(
        &mut self,
        context: &Context,
        class: RecordId,
        declared: &Declared,
        function: &DeclaredFunction,
        given_name: Option<&str>,
    ) {
        let written = &function.written;
        let name = self.text(written.name).to_owned();
        let subject = Subject { is_extension: true, ..self.function_subject(context, &name, declared, function) };
        let class_name = &self.classes[&class].c_name;
        let c_name = match written.kind {
            FunctionKind::Constructor => format!("new_{class_name}"),
            FunctionKind::Destructor => format!("delete_{class_name}"),
            _ => format!("{class_name}_{}", given_name.unwrap_or(&name)),
        };
        let has_self = written.kind.has_this() && written.kind != FunctionKind::Constructor;
        let arguments =
            function.template_arguments.iter().map(|(name, text)| (self.text(*name).to_owned(), text.clone()));
        let arguments: Vec<_> = arguments.collect();
        let lua_name = (written.kind == FunctionKind::Method).then(|| self.lua_name(&subject)).flatten();
        let class_name = ("$parentclasssymname".to_owned(), self.classes[&class].class.name.clone());
        let names = lua_name.map(|name| ("$symname".to_owned(), name)).into_iter().chain([class_name]);
        let substitutions = names.chain(arguments).chain(context.substitutions.iter().cloned()).collect();
        let context = Context { substitutions, ..context.clone() };
        let body = match &function.body {
            ast::Body::Defined(definition) => definition.code.as_ref().map(|code| self.c_block(&context, code)),
            _ => None,
        };
        let body = body.map(|code| Body { name: self.body_name(&c_name), code, has_self, omitted: Vec::new() });
        // A container that the runtime does not know, such as a vector with its own allocator, runs the body.
        let intrinsic =
            self.next_intrinsic.take().filter(|_| body.is_none() || self.sema.types[class].standard.is_some());
        let implementation = match (intrinsic, body) {
            (Some(intrinsic), body) => Implementation::Intrinsic(intrinsic, body),
            (None, Some(body)) => Implementation::Compiled(Target::Body(body)),
            (None, None) => self.named_implementation(&c_name),
        };

        let mut shape = Shape::of(self.sema.qualify(context.scope, &name), written, implementation);
        (shape.doc, shape.has_prototype) = (declared.doc.as_deref().map(str::to_owned), true);
        if has_self {
            self.set_receiver(&mut shape, Receiver::Object, class, written.signature.is_const);
        }
        match written.kind {
            FunctionKind::Constructor => self.extension_constructor(&subject, class, shape),
            FunctionKind::Destructor => self.extension_destructor(class, &shape, declared.location),
            _ => {
                let is_authors = !self.is_built_in(declared.location) && !self.interface.is_lenient;
                for (lua_name, ids) in self.overloads(&subject, &shape, given_name) {
                    // One that took a const object would lose every tie with the member that it is to replace.
                    let has_rival = has_self && self.displace_member(class, &lua_name, true);
                    // C cannot say that one is const, and interfaces for SWIG have had no reason to.
                    if has_self && is_authors && !has_rival && lua_name != "__setitem" {
                        ids.iter().for_each(|&id| self.accept_const_object(id));
                    }
                    if has_self {
                        self.state(class).extension_methods.push((written.name, lua_name.clone(), ids.clone()));
                    }
                    self.export_functions(&subject, &shape, lua_name, ids);
                }
            }
        }
    }

    /// `using Base::name` also brings in what `%extend` has given the base under that name.
    pub fn inherit_extension_methods(&mut self, class: RecordId, base: RecordId, name: Symbol) {
        let methods = self.classes.get(&base).into_iter().flat_map(|base| &base.extension_methods);
        for method in methods.filter(|method| method.0 == name).cloned().collect::<Vec<_>>() {
            if self.derives_publicly(class, base) && !self.state(class).extension_methods.contains(&method) {
                self.add_member(class, method.1.clone(), Member::Methods(method.2.clone()));
                self.state(class).extension_methods.push(method);
            }
        }
    }

    fn is_built_in(&self, location: Location) -> bool {
        self.sema.session.sources.written_position(location).is_some_and(|position| position.file.built_in)
    }

    /// Lets a script call a method on a const object. Its code has been written already, for one that is not.
    pub fn accept_const_object(&mut self, method: FunctionId) {
        let types = &mut self.sema.types;
        let Some(object) = self.interface.functions[method.index()].params.first_mut() else { return };
        if let (Type::Pointer(class), Transfer::None) = (types.resolve(object.ty).clone(), object.transfer) {
            let class = types.const_of(class);
            object.ty = types.pointer_to(class);
        }
    }

    fn extension_constructor(&mut self, subject: &Subject, class: RecordId, mut shape: Shape) {
        let object = self.sema.types.intern(Type::Record(class));
        (shape.result, shape.is_constructor) = (self.sema.types.pointer_to(object), true);
        self.state(class).declares_constructor = true;
        let groups = self.overloads(subject, &shape, None);
        self.add_constructors(subject, class, groups);
    }

    pub fn extension_destructor(&mut self, class: RecordId, shape: &Shape, location: Location) {
        let function = self.bare_destructor(shape, location);
        let id = self.add_function(function);
        if let Implementation::Entity { entity, .. } = shape.implementation {
            self.releasers.entities.insert(id, entity);
        }
        self.state(class).class.lifecycle.delete = Deleter::Function(id);
    }

    /// A variable that C reaches through `Class_name_get` and `Class_name_set`.
    pub(super) fn extension_attribute(
        &mut self,
        context: &Context,
        class: RecordId,
        declared: &Declared,
        symbol: Symbol,
        written: TypeId,
    ) {
        let name = self.text(symbol).to_owned();
        let subject = Subject { is_extension: true, ..self.variable_subject(context, &name, declared, written) };
        let Some(lua_name) = self.lua_name(&subject) else { return };
        let has_object = matches!(declared.kind, DeclaredKind::Field(_));
        let c_name = format!("{}_{name}", self.classes[&class].c_name);
        let body = |code: Code, suffix| {
            let body = Body { name: format!("{c_name}_{suffix}"), code, has_self: true, omitted: Vec::new() };
            Implementation::Compiled(Target::Body(body))
        };
        // attribute.i gives the accessors' bodies as features.
        let (ty, getter, setter) = match self.feature_code(&subject, "getter") {
            Some(getter) => {
                (written, body(getter, "get"), self.feature_code(&subject, "setter").map(|code| body(code, "set")))
            }
            None => {
                let [getter, setter] =
                    ["get", "set"].map(|suffix| self.named_implementation(&format!("{c_name}_{suffix}")));
                (self.accessor_type(&subject, written), getter, Some(setter))
            }
        };
        let accessors = Accessors {
            name: self.sema.qualify(context.scope, &name),
            ty,
            has_object,
            value_name: if matches!(getter, Implementation::Compiled(_)) {
                self.sema.session.intern("value")
            } else {
                symbol
            },
            getter,
            setter: setter.filter(|_| !self.is_read_only(&subject, written)),
            doc: declared.doc.as_deref().map(str::to_owned),
        };
        let property = self.property(&subject, &lua_name, accessors);
        if has_object {
            self.displace_member(class, &lua_name, false);
            self.add_member(class, lua_name, Member::Property(property));
        } else {
            self.export(&subject, lua_name, Export::Property(property));
        }
    }
}
