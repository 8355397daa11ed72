//! Variables and fields: in place where rhost can reach them, else through a getter and a setter.

use std::ffi::c_char;
use std::rc::Rc;

use super::function::{Implementation, Receiver, Shape, form_of, reconcile};
use super::lowering::{Context, Lowering};
use super::select::{Kind, Subject};
use crate::glue::{Target, Typemap};
use crate::model::{
    Address, Callee, Export, Form, Function, FunctionId, Member, Property, RecordId, Type, TypeId, Value, Variable,
    VariableId, VisibleField,
};
use crate::semantics::{Declared, DeclaredField, DeclaredVariable, Parameter};
use crate::syntax::{MacroKind, Symbol};

/// A variable or field that is reached through code.
pub struct Accessors {
    /// Qualified.
    pub name: String,
    /// As the getter gives it and the setter takes it.
    pub ty: TypeId,
    pub has_object: bool,
    pub getter: Implementation,
    pub setter: Option<Implementation>,
    /// The name of the setter's parameter.
    pub value_name: Symbol,
    pub doc: Option<String>,
}

impl Lowering<'_> {
    pub fn variable_subject<'a>(
        &self,
        context: &'a Context,
        name: &'a str,
        declared: &Declared,
        ty: TypeId,
    ) -> Subject<'a> {
        let is_static = context.class.is_some() && matches!(declared.kind, crate::semantics::DeclaredKind::Variable(_));
        let storage = if is_static { "static" } else { "" };
        Subject { ty: Some(ty), storage, ..Subject::new(context, name, Kind::Variable, declared.location) }
    }

    /// The type in which accessors pass a variable: as in SWIG, a struct goes by its address.
    pub fn accessor_type(&mut self, subject: &Subject, ty: TypeId) -> TypeId {
        let Some(record) = self.sema.types.as_record(ty) else { return ty };
        // SWIG does not know that a type which only C code defines is a struct, so its own typemaps apply.
        let variable = self.sema.session.intern(subject.name);
        let is_shown = self.classes.get(&record).is_some_and(|state| state.is_shown());
        let has_typemap = ["in", "out"].iter().any(|method| self.custom_typemap(method, ty, variable).is_some());
        if !is_shown && (has_typemap || self.is_applied_class(ty, variable)) {
            return ty;
        }
        let name = self.sema.types[record].name.clone();
        let global = Context::global();
        let class = Subject::new(&global, &name, Kind::Class("class"), subject.location);
        let is_converted = self.sema.types[record].standard.is_some();
        let own = self.feature_text(subject, "naturalvar").map(|text| text != "0");
        if is_converted || own.unwrap_or_else(|| self.is_enabled(&class, "naturalvar")) {
            let value = self.sema.types.const_of(ty);
            return self.sema.types.intern(Type::Reference(value));
        }
        self.sema.types.pointer_to(ty)
    }

    pub fn is_read_only(&mut self, subject: &Subject, ty: TypeId) -> bool {
        let types = &self.sema.types;
        let value = if let Type::Reference(inner) = *types.resolve(ty) { inner } else { ty };
        types.is_const(value) || self.is_enabled(subject, "immutable")
    }

    fn custom_typemap(&mut self, method: &str, ty: TypeId, name: Symbol) -> Option<Rc<Typemap>> {
        self.typemaps.has_custom.then(|| self.typemaps.find(&self.sema.types, method, (ty, Some(name)))?.custom())?
    }

    /// Whether `%apply` makes a class pass for a number or a string, which takes C++'s own conversions.
    fn is_applied_class(&mut self, ty: TypeId, name: Symbol) -> bool {
        let types = &self.sema.types;
        let is_class =
            types.as_record(ty).is_some_and(|it| types[it].standard.is_none() && !self.sema.is_undeclared(it));
        let typemap = (is_class && self.is_cxx()).then(|| self.typemaps.find(types, "out", (ty, Some(name)))).flatten();
        typemap.is_some_and(|typemap| typemap.role.is_some() && typemap.fallback().is_some())
    }

    /// A pattern with the variable's qualified name comes first.
    fn variable_typemap(&mut self, method: &str, ty: TypeId, name: Symbol, qualified: &str) -> Option<Rc<Typemap>> {
        let full_name = self.sema.session.interner.get(qualified);
        match full_name.and_then(|name| self.typemaps.find_named(&self.sema.types, method, ty, name)) {
            Some(typemap) => typemap.custom(),
            None => self.custom_typemap(method, ty, name),
        }
    }

    /// Whether the interface's own C code must run when the variable is read or written.
    fn has_code_around(&mut self, subject: &Subject, name: Symbol, ty: TypeId) -> bool {
        let has_handler = self.feature_code(subject, "exceptvar").is_some()
            || (self.is_enabled(subject, "allowexcept") && self.feature_code(subject, "except").is_some());
        has_handler
            || self.is_applied_class(ty, name) && self.accessor_type(subject, ty) == ty
            || self.typemaps.has_custom && {
                let passed = self.accessor_type(subject, ty);
                ["in", "out", "check"].iter().any(|method| self.custom_typemap(method, passed, name).is_some())
            }
    }

    /// Whether a `check` typemap guards the object whenever one of its fields is used.
    fn is_object_checked(&mut self, class: RecordId) -> bool {
        self.typemaps.has_custom && {
            let object = self.sema.types.intern(Type::Record(class));
            let (pointer, name) = (self.sema.types.pointer_to(object), self.sema.session.intern("self"));
            self.custom_typemap("check", pointer, name).is_some()
        }
    }

    fn form(&mut self, name: Symbol, written: TypeId, ty: TypeId) -> Form {
        let typemap = self.typemaps.find(&self.sema.types, "out", (written, Some(name)));
        typemap.map_or(Form::Natural, |typemap| form_of(&self.sema.types, &typemap, ty))
    }

    pub fn property(&mut self, subject: &Subject, lua_name: &str, accessors: Accessors) -> Property {
        let Accessors { name, ty, has_object, getter, setter, value_name, doc } = accessors;
        let mut build = |params, result, implementation, suffix| {
            let shape = Shape::new(name.clone(), params, result, implementation);
            let mut shape = Shape { is_accessor: true, doc: doc.clone(), ..shape };
            if let Some(class) = subject.context.class.filter(|_| has_object) {
                self.set_receiver(&mut shape, Receiver::Object, class, false);
            }
            self.build(subject, &shape, &format!("{lua_name}_{suffix}"))[0]
        };
        let is_member = matches!(getter, Implementation::Compiled(Target::GetField(_) | Target::Body(_)));
        let getter = build(Vec::new(), ty, getter, "get");
        let value = Parameter { name: Some(value_name), ty, default: None };
        let setter = setter.map(|setter| build(vec![value], TypeId::VOID, setter, "set"));
        let types = &self.sema.types;
        let is_inside = subject.ty.is_some_and(|declared| !matches!(types.resolve(declared), Type::Pointer(_)));
        if has_object && is_member && is_inside && types.pointee(self.interface.function(getter).result.ty).is_some() {
            self.function_mut(getter).result.needs.push(0);
        }
        if has_object {
            self.accept_const_object(getter);
        }
        Property { getter, setter }
    }

    pub fn field(&mut self, context: &Context, declared: &Declared, field: &DeclaredField) {
        let (Some(class), name) = (context.class, self.text(field.name).to_owned()) else { return };
        let subject = self.variable_subject(context, &name, declared, field.written);
        let Some(lua_name) = self.lua_name(&subject) else { return };
        let ty = reconcile(&self.sema.types, field.written, field.ty);
        let doc = self.documentation(&subject, declared.doc.as_deref());
        let assignment = self.custom_typemap("memberin", field.written, field.name);
        // A lenient field of a class type ignores nil, but for `%naturalvar`, whose setter takes a reference.
        let is_class = self.sema.types.as_record(ty).is_some_and(|it| self.sema.types[it].standard.is_none());
        let passed = (self.interface.is_lenient && is_class).then(|| self.accessor_type(&subject, field.written));
        let is_natural = passed.is_some_and(|passed| matches!(self.sema.types.resolve(passed), Type::Reference(_)));
        let is_plain = assignment.is_none()
            && !is_natural
            && !self.has_code_around(&subject, field.name, field.written)
            && !self.is_object_checked(class);
        let member = match &field.field {
            Ok(real) if is_plain => Member::Field(VisibleField {
                ty,
                offset: real.offset,
                bits: real.bits,
                is_immutable: self.is_enabled(&subject, "immutable"),
                form: self.form(field.name, field.written, ty),
                doc,
                ..VisibleField::default()
            }),
            Err(reason) if !self.unit.has_code => Member::Unavailable(reason.clone()),
            _ => {
                let setter = Implementation::Compiled(Target::SetField(name.clone(), assignment));
                let accessors = Accessors {
                    name: self.sema.qualify(context.scope, &name),
                    ty: self.accessor_type(&subject, if is_plain { ty } else { field.written }),
                    has_object: true,
                    getter: Implementation::Compiled(Target::GetField(name.clone())),
                    setter: (!self.is_read_only(&subject, ty)).then_some(setter),
                    value_name: field.name,
                    doc,
                };
                Member::Property(self.property(&subject, &lua_name, accessors))
            }
        };
        self.add_member(class, lua_name, member);
    }

    pub fn variable(&mut self, context: &Context, declared: &Declared, variable: &DeclaredVariable) {
        let entity = self.sema.variable(variable.entity).clone();
        if self.is_importing && context.class.is_none() {
            return;
        }
        let name = self.text(variable.name).to_owned();
        let subject = Subject {
            has_value: variable.initializer.is_some(),
            ..self.variable_subject(context, &name, declared, variable.written)
        };
        let Some(lua_name) = self.lua_name(&subject) else { return };
        let c_name = self.sema.qualify(entity.scope, &name);
        let ty = reconcile(&self.sema.types, variable.written, entity.ty);
        let doc = self.documentation(&subject, declared.doc.as_deref());

        let is_macro = !entity.is_true && self.is_macro(variable.name, MacroKind::Object);
        let is_reference = matches!(self.sema.types.resolve(ty), Type::Reference(_) | Type::RvalueReference(_));
        let has_typemap = ["varin", "varout", "globalin"]
            .iter()
            .any(|method| self.variable_typemap(method, variable.written, variable.name, &c_name).is_some())
            || self.has_code_around(&subject, variable.name, variable.written);
        let value = self.sema.types.is_const(ty).then(|| self.sema.variable_value(variable.entity)).flatten();
        let export = match value {
            Some(value) if !has_typemap => {
                let value = match (value, self.form(variable.name, variable.written, ty)) {
                    (Value::Bytes(text), Form::Number) if let [byte] = text[..] => {
                        Value::Integer((byte as c_char).into())
                    }
                    (Value::Bool(truth), Form::Number) => Value::Integer(truth.into()),
                    (Value::Integer(number), Form::Boolean) => Value::Bool(number != 0),
                    (Value::Integer(number), Form::Character) => Value::Bytes(vec![number as u8]),
                    (value, _) => self.ended_at_nul(value, ty),
                };
                self.known_constant(&subject, value, declared.doc.as_deref())
            }
            _ if has_typemap || is_macro || is_reference || entity.is_thread_local => {
                let ty = if has_typemap { variable.written } else { ty };
                Export::Property(self.global_property(&subject, &lua_name, c_name, variable.name, ty, doc))
            }
            _ => {
                let exported = self.sema.variable_symbol(variable.entity);
                let is_defined = entity.is_true && entity.is_defined;
                let is_loose = (!entity.is_true || !context.substitutions.is_empty()) && self.may_have_unseen_names();
                let piece = (is_defined || is_loose || exported.is_none()).then(|| self.glue.address(&c_name));
                // An inline variable, or a member of a template, is the library's own if the library has it.
                let prefers_piece = is_defined && !self.in_header && context.substitutions.is_empty();
                let variable = Variable {
                    name: c_name,
                    place: self.place(declared.location),
                    ty,
                    address: Address { exported, piece, prefers_piece },
                    is_immutable: self.is_enabled(&subject, "immutable"),
                    form: self.form(variable.name, variable.written, ty),
                    doc,
                };
                self.interface.variables.push(variable);
                Export::Variable(VariableId(self.interface.variables.len() as u32 - 1))
            }
        };
        self.export(&subject, lua_name, export);
    }

    /// Accessors for the variable that C calls `c_name`.
    fn global_property(
        &mut self,
        subject: &Subject,
        lua_name: &str,
        c_name: String,
        name: Symbol,
        ty: TypeId,
        doc: Option<String>,
    ) -> Property {
        let passed = self.accessor_type(subject, ty);
        let is_by_address = passed != ty && matches!(self.sema.types[passed], Type::Pointer(_));
        let operator = if self.is_cxx() { "__builtin_addressof" } else { "&" };
        let expression = if is_by_address { format!("{operator}({c_name})") } else { c_name.clone() };
        let setter = Target::SetVariable(c_name.clone(), self.variable_typemap("globalin", ty, name, &c_name));
        let accessors = Accessors {
            name: c_name.clone(),
            ty: passed,
            has_object: false,
            getter: Implementation::Compiled(Target::Value(self.c_code(
                subject.context,
                &expression,
                subject.location,
            ))),
            setter: (!self.is_read_only(subject, ty)).then_some(Implementation::Compiled(setter)),
            value_name: name,
            doc,
        };
        let property = self.property(subject, lua_name, accessors);
        let halves = [("varout", Some(property.getter)), ("varin", property.setter)];
        for (method, id) in halves.into_iter().filter_map(|(method, id)| Some((method, id?))) {
            self.replace_by_typemap(subject, id, method, name, ty);
        }
        property
    }

    fn replace_by_typemap(&mut self, subject: &Subject, id: FunctionId, method: &str, name: Symbol, ty: TypeId) {
        let qualified = self.interface.function(id).name.clone();
        let Some(typemap) = self.variable_typemap(method, ty, name, &qualified) else { return };
        let Function { name, place, doc, .. } = std::mem::take(self.function_mut(id));
        let piece =
            self.with_glue(subject.context.scope, |glue, matcher| glue.variable_typemap(matcher, &name, ty, &typemap));
        let callee = Callee::Native(Address::piece(piece));
        *self.function_mut(id) = Function { name, place, doc, callee, ..Function::default() };
    }
}
