//! The functions that are compiled at the call: templates, and those whose types rhost cannot work out.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::function::{Implementation, Receiver, Shape};
use super::lowering::{Context, Lowering};
use super::select::{Kind, Subject};
use crate::model::{
    DefaultValue, Export, Function, FunctionId, Generic, Member, Param, Remark, Type, TypeId, Usage, Variadic,
};
use crate::semantics::{Callable, Declared, FunctionKind, FunctionRef, words};
use crate::syntax::ast::{self, Access};

#[derive(Default)]
pub struct Generics {
    /// The template behind each function that stands for one.
    templates: FxHashMap<FunctionRef, Rc<ast::Template>>,
    /// A template is often declared, then defined.
    seen: FxHashSet<String>,
    /// Those that have been exported under their C++ names.
    operators: FxHashSet<FunctionRef>,
    /// Those at namespace scope, which take only the names that nothing else has.
    waiting: Vec<(Context, Declared, Rc<ast::Template>)>,
    is_exporting: bool,
}

const ANY_ARGUMENTS: Variadic = Variadic { named: 0, is_open: true, printf_format: None };

impl Lowering<'_> {
    /// An interface gets only the instances that it asks for, as in SWIG. A header's templates are all there.
    pub fn template_declaration(&mut self, context: &Context, declared: &Declared, written: &Rc<ast::Template>) {
        match context.class {
            _ if !self.in_header => {}
            None => self.generics.waiting.push((context.clone(), declared.clone(), Rc::clone(written))),
            Some(_) if declared.access == Access::Public || written.declaration.specifiers.is_friend => {
                self.lower_template(context, declared, written);
            }
            Some(_) => {}
        }
    }

    /// The outermost first, since the inner namespaces of a library are its details. Then its own, before those
    /// of the libraries that it includes.
    pub fn export_templates(&mut self) {
        let mut waiting = std::mem::take(&mut self.generics.waiting);
        waiting.sort_by_cached_key(|(context, declared, _)| {
            let place = self.place(declared.location);
            (context.namespaces.len(), !self.interface.is_own(place))
        });
        self.generics.is_exporting = true;
        self.as_header(|this| {
            waiting.iter().for_each(|(context, declared, written)| this.lower_template(context, declared, written));
        });
        self.generics.is_exporting = false;
    }

    fn lower_template(&mut self, context: &Context, declared: &Declared, written: &Rc<ast::Template>) {
        let (name, usage): (String, fn(String) -> Usage) = match self.sema.callable_template(declared, written) {
            None => return,
            Some(Callable::Class(name)) => (name, Usage::Call),
            Some(Callable::Conversion(name)) => return self.conversion_template(context, declared, written, name),
            Some(Callable::Variable(name)) => (name, Usage::Value),
            Some(Callable::Function(function)) => {
                let name = self.text(function.written.name).to_owned();
                let (qualified, signature) = (self.sema.function_name(function.entity), &function.written.signature);
                let constants = self.sema.constant_parameters(written);
                let is_operator = name.starts_with("operator") && !name[8..].starts_with(char::is_alphanumeric);
                match context.class {
                    // Its own declaration, outside the class, gives it a name that can be qualified.
                    Some(_) if function.is_friend && !is_operator && matches!(function.body, ast::Body::None) => {}
                    _ if !self.generics.seen.insert(format!("{qualified} {signature:?} {constants:?}")) => {}
                    Some(class) if is_operator && function.is_friend => {
                        self.note_friend_operator(class, declared, written)
                    }
                    // These reach their operands' classes by another way.
                    None if is_operator => {
                        self.generics.templates.insert(function.entity, Rc::clone(written));
                        let shape = self.entity_shape(declared, &function);
                        self.export_by_operator_name(
                            &self.function_subject(context, &name, declared, &function),
                            &shape,
                        );
                    }
                    _ => {
                        self.generics.templates.insert(function.entity, Rc::clone(written));
                        match context.class.filter(|_| function.written.kind == FunctionKind::Constructor) {
                            Some(class) => self.constructor_template(context, class, declared, &function),
                            None => self.function(context, declared, &function, None),
                        }
                    }
                }
                return;
            }
        };
        let qualified = self.sema.qualify(declared.scope, &name);
        let subject = Subject::new(context, &name, Kind::Function, declared.location);
        if let Some(lua_name) = self.lua_name(&subject).filter(|_| self.generics.seen.insert(qualified.clone())) {
            let generic = self.generic_of(usage(qualified.clone()), written);
            let function = Function {
                name: qualified,
                place: self.place(declared.location),
                doc: self.documentation(&subject, declared.doc.as_deref()),
                variadic: Some(ANY_ARGUMENTS),
                generic: Some(Box::new(generic)),
                ..Function::default()
            };
            let id = self.add_function(function);
            self.export(&subject, lua_name, Export::Functions(vec![id]));
        }
    }

    /// `template <class T> operator T()`, as a method that is given the type.
    fn conversion_template(&mut self, context: &Context, declared: &Declared, written: &ast::Template, name: String) {
        let Some(class) = context.class else { return };
        let function = Function {
            name: self.sema.qualify(declared.scope, &name),
            place: self.place(declared.location),
            params: vec![Param::default()],
            is_method: true,
            generic: Some(Box::new(self.generic_of(Usage::Call("rhost_convert".to_owned()), written))),
            ..Function::default()
        };
        let id = self.add_function(function);
        self.add_member(class, name, Member::Methods(vec![id]));
    }

    /// A header's operator that is no metamethod of a class's own is a function all the same: `it["operator++"](it)`.
    pub(super) fn export_by_operator_name(&mut self, subject: &Subject, shape: &Shape) {
        let Implementation::Entity { entity, .. } = shape.implementation else { return };
        let symbol = subject.name.strip_prefix("operator").filter(|rest| !rest.starts_with(char::is_alphanumeric));
        let is_callable = symbol.is_some_and(|it| !matches!(words(it).next(), Some("new" | "delete")));
        if self.in_header && is_callable && !self.is_ignored(subject) && self.generics.operators.insert(entity) {
            if subject.name.contains('"') {
                self.glue.has_literal_operators = true;
                let message = "it is for C++'s literals, which Lua does not have".to_owned();
                let remark = Remark { place: self.place(subject.location), message };
                return self.export(subject, subject.name.to_owned(), Export::Unavailable(remark));
            }
            let ids = self.build(subject, shape, subject.name);
            self.note_named_operator(subject, entity, &ids);
            self.export_functions(subject, shape, subject.name.to_owned(), ids);
        }
    }

    /// Whether a template must leave the module's `name` to what has it, and be only in its namespace's table. It joins
    /// its own overloads, and the global functions of that name, which are the C library's as a rule.
    pub fn is_crowded_out(&self, name: &str, export: &Export) -> bool {
        let Export::Functions(new) = export else { return false };
        let template = new.first().map(|&id| self.interface.function(id)).filter(|_| self.generics.is_exporting);
        template.is_some_and(|template| match self.interface.exports.get(name) {
            Some(Export::Functions(ids)) => {
                let is_global = |known: &Function| known.generic.is_none() && !known.name.contains("::");
                !ids.iter().map(|&id| self.interface.function(id)).all(is_global)
                    && !ids.iter().any(|&id| self.interface.function(id).name == template.name)
            }
            other => other.is_some(),
        })
    }

    pub fn generic_of(&self, usage: Usage, written: &ast::Template) -> Generic {
        let (declaration, constants) = (self.sema.spell_template(written), self.sema.constant_parameters(written));
        Generic {
            usage,
            declaration,
            constants,
            smart_pointers: self.sema.smart_parameters(written),
            is_fallback: false,
        }
    }

    /// The function for `shape`, if only the compiler can say what its types are.
    pub(super) fn build_generic(&mut self, subject: &Subject, shape: &Shape) -> Option<FunctionId> {
        let Implementation::Entity { entity, .. } = shape.implementation else { return None };
        let template = self.generics.templates.get(&entity).cloned();
        let is_unread = || self.in_header || self.sema.function(entity).prototype.problem.is_some();
        if template.is_none()
            && !(self.is_cxx() && self.unit.has_code && is_unread() && self.sema.needs_compiler(entity))
        {
            return None;
        }
        let mut function = self.generic_function(subject, shape, |this, ty| this.sema.is_unsure(ty, true))?;
        if let (Some(generic), Some(written)) = (&mut function.generic, template) {
            **generic = self.generic_of(generic.usage.clone(), &written);
        }
        Some(self.add_function(function))
    }

    /// A last overload, if a parameter's class has a constructor template: only the compiler knows what converts to it.
    pub(super) fn build_converting(&mut self, subject: &Subject, shape: &Shape) -> Option<FunctionId> {
        let converts = |this: &mut Self, ty: TypeId| {
            let types = &this.sema.types;
            let value = match *types.resolve(ty) {
                Type::Reference(inner) if !types.is_const(inner) => return false,
                Type::Reference(inner) | Type::RvalueReference(inner) => inner,
                _ => ty,
            };
            types.as_record(value).is_some_and(|class| this.sema.converts_by_template(class))
        };
        if !(self.is_cxx() && self.in_header && shape.params.iter().any(|param| converts(self, param.ty))) {
            return None;
        }
        let mut function = self.generic_function(subject, shape, converts)?;
        function.generic.as_mut()?.is_fallback = true;
        Some(self.add_function(function))
    }

    /// A parameter for which `is_open` holds takes the type that its argument suggests.
    fn generic_function(
        &mut self,
        subject: &Subject,
        shape: &Shape,
        is_open: impl Fn(&mut Self, TypeId) -> bool,
    ) -> Option<Function> {
        let Implementation::Entity { entity, is_friend } = shape.implementation else { return None };
        let mut params = Vec::new();
        for (at, written) in shape.params.iter().enumerate().skip(usize::from(shape.constructs_in_place())) {
            let is_object = at < shape.first();
            params.push(Param {
                name: written.name.map(|name| self.text(name).to_owned()),
                ty: if !is_object && is_open(self, written.ty) { TypeId::VOID } else { self.sema.decay(written.ty) },
                default: written.default.as_ref().map(|_| DefaultValue::Empty),
                is_nonnull: is_object,
                ..Param::default()
            });
        }
        let name = self.member_name(entity);
        let usage = match shape.receiver {
            Receiver::Object => Usage::Method(name),
            Receiver::NewObject => Usage::Call(self.sema.types[subject.context.class?].name.clone()),
            // A friend that is defined in its class is found only through its arguments.
            Receiver::None if is_friend => Usage::Call(name),
            Receiver::None => Usage::Call(shape.name.clone()),
        };
        let types = &self.sema.types;
        let written = shape.params[shape.first()..]
            .iter()
            .map(|param| types.declare(param.ty, param.name.map_or("", |name| self.text(name))));
        let declaration =
            types.declare(shape.result, &format!("{}({})", shape.name, written.collect::<Vec<_>>().join(", ")));
        Some(Function {
            name: shape.name.clone(),
            place: self.place(subject.location),
            doc: self.documentation(subject, shape.doc.as_deref()),
            is_method: shape.receiver == Receiver::Object,
            variadic: shape.is_variadic.then_some(Variadic { named: params.len() as u32, ..ANY_ARGUMENTS }),
            params,
            generic: Some(Box::new(Generic { usage, declaration, ..Generic::default() })),
            ..Function::default()
        })
    }
}
