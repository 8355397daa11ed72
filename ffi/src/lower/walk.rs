//! Visits an interface's items in order, and hands each to the part that lowers it.

use std::rc::Rc;

use super::lowering::{Context, Lowering};
use super::select::{Kind, Subject};
use crate::glue::Planning;
use crate::model::{Export, Member, Remark};
use crate::semantics::{Declared, DeclaredKind, FunctionKind, ScopeId};
use crate::syntax::Location;
use crate::syntax::ast::{Body, Directive, Item, ItemKind, Name, Setting};

/// What a plain header declares. It is lowered once all is read, as a later line may give a function its body.
pub type Deferred = Vec<(Context, Vec<Declared>)>;

impl Lowering<'_> {
    pub fn walk_unit(&mut self) {
        let (unit, context) = (self.unit, Context::global());
        let mut deferred = Vec::new();
        if !unit.is_header {
            self.glue.plan = Planning::OWN;
            self.gather_annotations(&context, &unit.items);
            self.separate_twins();
        }
        self.walk(&context, &unit.items, &mut deferred);
        for (context, declared) in deferred {
            self.declarations(&context, &declared);
        }
        self.lower_exposed();
    }

    pub fn walk(&mut self, context: &Context, items: &[Item], deferred: &mut Deferred) {
        for item in items {
            match &item.kind {
                ItemKind::Namespace(namespace) => {
                    let inner = self.enter_namespace(context, namespace);
                    self.walk(&inner, &namespace.items, deferred);
                }
                ItemKind::Linkage { language, items } => {
                    let outer = self.sema.set_linkage(*language);
                    self.walk(context, items, deferred);
                    self.sema.set_linkage(outer);
                }
                _ if self.is_only_true(item) => self.sema.analyse_item(context.scope, item),
                ItemKind::Directive(directive) => self.directive(context, directive, item.location),
                ItemKind::Define(define) => {
                    self.sema.declare(context.scope, item);
                    self.define(context, define, item.location);
                }
                _ => match self.sema.declare(context.scope, item) {
                    declared if self.in_header => deferred.push((context.clone(), declared)),
                    declared => self.declarations(context, &declared),
                },
            }
        }
    }

    /// The names that one declaration gives, or the public members of a class.
    pub fn declarations(&mut self, context: &Context, all: &[Declared]) {
        for (index, declared) in all.iter().enumerate() {
            match &declared.kind {
                DeclaredKind::Directive(directive) => self.directive(context, directive, declared.location),
                DeclaredKind::Function(function) => self.function(context, declared, function, None),
                DeclaredKind::Template(template) => self.template_declaration(context, declared, template),
                _ if !self.is_visible(context, declared.access) => {}
                DeclaredKind::Variable(variable) => self.variable(context, declared, variable),
                DeclaredKind::Field(field) => self.field(context, declared, field),
                DeclaredKind::Enum(definition) => self.enumeration(context, declared, definition, all.get(index + 1)),
                DeclaredKind::Record(record) => self.record(context, declared, record, None, all.get(index + 1)),
                DeclaredKind::Typedef { name, ty, .. } => {
                    let record = self.sema.types.as_record(*ty).filter(|_| self.in_header && context.class.is_none());
                    let alias = record.map(|record| (self.text(*name).to_owned(), record));
                    self.extensions.aliases.extend(alias);
                }
                DeclaredKind::Unresolved { name, reason } => self.unresolved(context, name, reason, declared.location),
            }
        }
    }

    fn unresolved(&mut self, context: &Context, name: &str, reason: &str, location: Location) {
        self.next_intrinsic = None;
        let subject = Subject::new(context, name, Kind::Function, location);
        let Some(lua_name) = self.lua_name(&subject) else { return };
        match context.class {
            Some(class) => self.add_member(class, lua_name, Member::Unavailable(reason.to_owned())),
            None => {
                let remark = Remark { place: self.place(location), message: reason.to_owned() };
                self.export(&subject, lua_name, Export::Unavailable(remark));
            }
        }
    }

    pub fn directive(&mut self, context: &Context, directive: &Rc<Directive>, location: Location) {
        match &**directive {
            Directive::Module { name, options } => self.module(name, options),
            Directive::Insert { section, code } => self.insert(context, section, code),
            Directive::Inline { code, items } => {
                self.insert(context, "header", code);
                self.walk(context, items, &mut Vec::new());
            }
            Directive::Expose(line) => self.expose(context, line),
            Directive::Import { items, .. } => {
                let outer = std::mem::replace(&mut self.is_importing, true);
                self.walk(context, items, &mut Vec::new());
                self.is_importing = outer;
            }
            Directive::Constant { name, ty, value, doc } => {
                self.constant_directive(context, *name, ty.as_ref(), value.as_deref(), doc.as_deref(), location);
            }
            Directive::Rename(rename) => self.add_rename(context, rename, location),
            Directive::NameWarn(rename) => self.add_name_warning(context, rename, location),
            Directive::Feature(feature) => self.add_feature(context, feature),
            Directive::WarnFilter { target, .. } => self.add_setting(context, "warnfilter", directive, target.as_ref()),
            Directive::Catches { target, .. } => self.add_setting(context, "catches", directive, target.as_ref()),
            Directive::Varargs { target, .. } => self.add_setting(context, "varargs", directive, Some(target)),
            Directive::Apply { source, targets } => self.apply_typemaps(context, source, targets),
            Directive::Clear(patterns) => {
                self.lower_exposed();
                self.clear_typemaps(context, patterns);
            }
            Directive::Typemap(typemap) => self.typemap_directive(context, typemap),
            Directive::Fragment(fragment) => self.fragment(context, fragment),
            Directive::Types { types, code } => self.equate_types(context, types, code.as_ref(), location),
            Directive::Extend { name, .. } => self.extend_directive(context, name.as_ref(), directive, location),
            Directive::Template { name, target } => self.template(context, name.as_deref(), target, location),
            Directive::Native { name, function } => self.native(context, name, *function, location),
            Directive::Pragma { language, value, .. } if language.as_deref() == Some("rhost") => {
                self.expect_intrinsic(value.as_ref().map_or("", |value| &value.text), location);
            }
            Directive::Warn(text) => self.numbered_warning(context, text, location),
            Directive::Echo(text) => tracing::info!("{text}"),
            // Other pragmas are for other languages, and annotations were gathered beforehand.
            Directive::Pragma { .. }
            | Directive::Param { .. }
            | Directive::Destructor { .. }
            | Directive::Field { .. }
            | Directive::Convert { .. }
            | Directive::Raises { .. }
            | Directive::Wrap { .. } => {}
        }
    }

    fn module(&mut self, name: &str, options: &[Setting]) {
        if self.is_importing || std::mem::replace(&mut self.has_module_name, true) {
            return;
        }
        let option = |key: &str| options.iter().find(|option| option.name == key).and_then(|found| found.value.clone());
        if !self.keeps_name {
            self.interface.name = name.to_owned();
        }
        self.interface.package = option("package");
        self.interface.doc = option("docstring");
        if self.is_cxx() && option("directors").is_some_and(|value| value != "0") {
            self.glue.use_fragment("rhost_directors");
        }
        self.shows_protected = option("allprotected").is_some_and(|value| value != "0");
    }

    /// `%template`. With no name it only instantiates, which defines the typemaps inside a class.
    fn template(&mut self, context: &Context, name: Option<&str>, target: &Name, location: Location) {
        // Inside an instance, `Box::Box<int>` names a member although `Box` is a template.
        let own = context.class.and_then(|class| self.sema.template_of(class)).map(|(template, _)| template);
        let outer = target.scope.last().filter(|it| it.arguments.is_none()).and_then(|it| it.identifier());
        let is_own = own.zip(outer).is_some_and(|(own, outer)| super::select::unqualified(&own) == self.text(outer));
        let member = is_own.then(|| Name { is_global: false, scope: Vec::new(), last: target.last.clone() });
        let instances = match self.sema.instantiate(context.scope, member.as_ref().unwrap_or(target)) {
            Ok(instances) => instances,
            Err(reason) => {
                let message = format!("cannot instantiate `{}`: {reason}", self.spell(target));
                self.warn("template", location, message.clone());
                return name.into_iter().for_each(|name| self.unresolved(context, name, &message, location));
            }
        };
        for instance in &instances {
            match (&instance.kind, name) {
                (DeclaredKind::Record(record), _) => {
                    let home = self.home_of(context, instance.scope);
                    self.record(&home, instance, record, Some(name.unwrap_or_default()), None);
                    if let Some(name) = name {
                        self.export_member_instance(instance.scope, name, record.id);
                        self.note_operator_templates(&home.outside_class(), record.id);
                    }
                }
                (DeclaredKind::Function(function), _)
                    if name.is_some() || function.written.kind != FunctionKind::Constructor =>
                {
                    let name = name.unwrap_or_default();
                    let owner = self.sema.function(function.entity).owner.and_then(|owner| self.classes.get(&owner));
                    let home = owner.map(|class| class.context.clone());
                    let home = home.unwrap_or_else(|| self.home_of(context, instance.scope));
                    match (home.class, &function.body) {
                        // Only a body in an %extend keeps its text.
                        (Some(class), Body::Defined(body)) if body.code.is_some() => {
                            self.extension_function(&home, class, instance, function, Some(name));
                        }
                        _ => self.function(&home, instance, function, Some(name)),
                    }
                }
                (DeclaredKind::Unresolved { reason, .. }, Some(name)) => {
                    self.unresolved(context, name, reason, location)
                }
                _ => {}
            }
        }
    }

    /// The context of a template that is declared in `scope` and instantiated in `context`.
    pub fn home_of(&mut self, context: &Context, scope: ScopeId) -> Context {
        if context.class.is_some() {
            return Context { scope, ..context.clone() };
        }
        let qualified = self.sema.qualify(scope, "");
        let namespaces = qualified.split("::").filter(|name| !name.is_empty());
        namespaces.fold(Context { scope, ..Context::global() }, |outer, name| outer.in_namespace(scope, Some(name)))
    }
}
