//! Making classes, functions, types and constants from templates.

use std::rc::Rc;

use super::declare::{Entry, Site};
use super::entity::FunctionInstance;
use super::lookup::Want;
use super::record::{RecordInfo, State};
use super::scope::{Binding, ScopeKind};
use super::template::{Argument, Form, TemplateId, spread};
use super::{
    Context, Declared, DeclaredFunction, DeclaredKind, FunctionKind, FunctionRef, Prototype, ScopeId, Semantics,
};
use crate::model::{Record, RecordId, RecordKind, Signature, Standard, Type};
use crate::syntax::Symbol;
use crate::syntax::ast::{Name, Segment, Storage, TemplateArgument, TypeKind};

/// How many steps templates and `constexpr` functions may take for one type or expression, and for all together.
const MAX_STEPS: usize = 50_000;
const MAX_TOTAL_STEPS: usize = 5_000_000;
/// The levels of nesting that one instantiation counts as, for the stack that it takes.
const INSTANTIATION_DEPTH: u32 = 4;
/// Names can double with each level of arguments.
const MAX_NAME_LENGTH: usize = 8192;

impl Semantics<'_> {
    pub(super) fn count_expansion(&mut self) -> Result<(), String> {
        self.spend(1)
    }

    fn spend(&mut self, steps: usize) -> Result<(), String> {
        let limit = if self.steps > MAX_TOTAL_STEPS { MAX_TOTAL_STEPS } else { MAX_STEPS };
        if self.steps > MAX_TOTAL_STEPS || self.steps - self.steps_before > MAX_STEPS {
            return Err(format!("templates and constexpr functions take more than {limit} steps"));
        }
        self.steps += steps;
        Ok(())
    }

    /// What `template<arguments>` stands for. A class is only named, and is instantiated when it must be complete.
    pub(super) fn apply_template(
        &mut self,
        scope: ScopeId,
        template: TemplateId,
        written: &[TemplateArgument],
    ) -> Result<Binding, String> {
        self.count_expansion()?;
        let given = self.resolve_arguments(scope, written)?;
        let arguments = self.fill_arguments(template, given)?;
        let canonical = self.canonical_arguments(&arguments);
        if self.template(template).forms.first().is_none_or(|form| form.declarator().is_none()) {
            return self.name_instance(template, canonical).map(|record| Binding::Type(self.info(record).ty));
        }
        let has_truth = self.template(template).forms.iter().any(|form| form.is_true);
        let chosen = self.choose_form(template, &canonical, |form| form.is_true || !has_truth)?;
        let (form, own) = chosen.ok_or_else(|| format!("no declaration of '{}' fits", self.template_name(template)))?;
        let inside =
            self.bind(form.scope, &form.written.params, if form.pattern.is_some() { &own } else { &arguments });
        let declarator = form.declarator().ok_or("the template is declared in two ways")?;
        if form.written.declaration.specifiers.storage == Storage::Typedef {
            return self.resolve_type(inside, &declarator.ty).map(Binding::Type);
        }
        let value =
            self.evaluate(inside, &declarator.initializer.as_ref().ok_or("the variable has no value")?.value)?;
        match self.resolve_type(inside, &declarator.ty) {
            Ok(ty) => self.convert(value, ty).map(Binding::Constant),
            Err(_) => Ok(Binding::Constant(value)),
        }
    }

    fn name_instance(&mut self, template: TemplateId, arguments: Vec<Argument>) -> Result<RecordId, String> {
        if let Some(&known) = self.template(template).instances.get(&arguments) {
            return Ok(known);
        }
        let shown = &arguments[..self.count_shown(template, &arguments)];
        let template_name = self.template_name(template);
        let name = preferred_name(format!("{template_name}<{}>", self.spell_arguments(shown)));
        if name.len() > MAX_NAME_LENGTH {
            return Err(format!("an instance of '{template_name}' has a name longer than {MAX_NAME_LENGTH} bytes"));
        }
        self.spend(name.len() / 16)?;
        let standard = self.standard_kind(&template_name, shown);
        let is_declared = !self.template(template).forms.is_empty();
        let record =
            self.new_record(self.template(template).home, Some(self.template(template).name), RecordKind::Class);
        (self.types[record].name, self.types[record].standard) = (name, standard);
        self.template_mut(template).instances.insert(arguments.clone(), record);
        let info = self.info_mut(record);
        info.state = if is_declared { State::Declared } else { State::Undeclared };
        (info.instance, info.is_true) = (Some((template, arguments)), false);
        Ok(record)
    }

    /// How many arguments are left once the trailing ones that equal their defaults are dropped.
    fn count_shown(&mut self, template: TemplateId, arguments: &[Argument]) -> usize {
        let is_default = |this: &mut Self, index: usize| {
            let default = this.probing(|this| this.default_argument(template, &arguments[..index]));
            default.is_ok_and(|default| this.canonical_arguments(&[default])[0] == arguments[index])
        };
        (0..arguments.len()).rev().find(|&index| !is_default(self, index)).map_or(0, |last| last + 1)
    }

    fn standard_kind(&self, template: &str, shown: &[Argument]) -> Option<Standard> {
        let &Argument::Type(first) = shown.first().filter(|_| !self.session.changed_layouts.contains_key(template))?
        else {
            return None;
        };
        let is_boost = self.converts_boost_pointers && template == "boost::shared_ptr";
        match (
            template.strip_prefix(if is_boost { "boost::" } else { "std::" })?,
            self.types.resolve(first),
            &shown[1..],
        ) {
            ("basic_string", Type::Char, []) => Some(Standard::String),
            ("basic_string_view", Type::Char, []) => Some(Standard::StringView),
            ("unique_ptr" | "shared_ptr", Type::Array { .. }, _) => None,
            ("vector", Type::Bool, []) => Some(Standard::BitVector),
            ("vector", _, []) => Some(Standard::Vector(first)),
            ("unique_ptr" | "auto_ptr", _, []) => Some(Standard::UniquePtr(first)),
            ("shared_ptr", _, []) => Some(Standard::SharedPtr(first)),
            ("complex", Type::Float(_), []) => Some(Standard::Complex),
            ("array", _, [Argument::Value(_, 1..)]) => Some(Standard::Array),
            ("map", _, [_]) => Some(Standard::Map),
            _ => None,
        }
    }

    /// Forgets an instance's definition, so that it is instantiated anew.
    pub(super) fn reopen(&mut self, record: RecordId) {
        let old = std::mem::take(self.info_mut(record));
        let scope = self.new_scope(self.scope(old.scope).parent, ScopeKind::Class(record));
        let RecordInfo { ty, name, instance, .. } = old;
        *self.info_mut(record) =
            RecordInfo { ty, scope, name, instance, has_tag: true, state: State::Declared, ..RecordInfo::default() };
        self.field_indices.retain(|(owner, _), _| *owner != record);
        let model = &mut self.types[record];
        *model = Record { name: std::mem::take(&mut model.name), standard: model.standard, ..Record::default() };
    }

    /// Defines an instance from the compiler's template, or failing that the interface's.
    pub(super) fn instantiate_class(&mut self, record: RecordId) {
        let info = self.info(record);
        let Some((template, arguments)) = info.instance.clone().filter(|_| !self.is_dependent(info.ty)) else { return };
        let outcome = self.nested_by(INSTANTIATION_DEPTH, |this| {
            if let Some(cause) = this.session.changed_layouts.get(&this.template_name(template)) {
                return Err(format!("{cause} gives it a layout that is not supported"));
            }
            let has_truth = this.template(template).forms.iter().any(|form| form.is_true && form.record().is_some());
            let chosen = this.in_context(Context::default(), |this| {
                this.choose_form(template, &arguments, |form| form.is_true || !has_truth)
            })?;
            let Some((form, own)) = chosen else { return Ok(()) };
            let Some(written) = form.record() else { return Ok(()) };
            this.spend(10 + written.members.len())?;
            let scope = this.bind(form.scope, &form.written.params, &own);
            this.info_mut(record).is_true = form.is_true;
            let context = Context { in_truth: form.is_true, ..Context::default() };
            this.in_context(context, |this| this.read_body(scope, record, written)).map(drop)
        });
        if let Err(reason) = outcome {
            self.types[record].opaque_reason = Some(reason);
        }
    }

    /// `%template`: the class, or each function, that the interface's template gives for the arguments in `name`.
    pub fn instantiate(&mut self, scope: ScopeId, name: &Name) -> Result<Vec<Declared>, String> {
        let within = self.qualifier(scope, name, Want::Tag)?;
        let bare = Segment { word: name.last.word.clone(), arguments: None };
        let given = self.resolve_arguments(scope, name.last.arguments.as_deref().unwrap_or_default())?;
        let binding = self.find_segment(scope, within, &bare, Want::Any)?;
        let is_inside = |class| self.class_of(within.unwrap_or(scope)) == Some(class);
        let own_class =
            if let Binding::Type(ty) = binding { self.types.as_record(ty).filter(|&it| is_inside(it)) } else { None };
        let key = self.overload_key(FunctionKind::Constructor, Symbol::default());
        let constructors = own_class.and_then(|class| self.names.get(&(self.info(class).scope, key)).cloned());
        let context = Context { is_exposed: true, ..Context::default() };
        self.in_context(context, |this| match constructors.filter(|it| matches!(it, Binding::Functions(it) if !it.templates.is_empty())).unwrap_or(binding) {
            Binding::Functions(overloads) => this.instantiate_functions(&overloads.templates, &given),
            binding => {
                let is_direct = matches!(binding, Binding::Template(it) if this.template(it).forms.iter().all(|it| it.declarator().is_none()));
                let ty = if let Binding::Type(ty) = this.find(scope, name, Want::Any)? { Some(ty) } else { None };
                let record = ty.and_then(|ty| this.types.as_record(ty)).ok_or("it is not a template")?;
                this.present_class(record, is_direct.then_some(given)).map(|declared| vec![declared])
            }
        })
    }

    /// Reads the interface's body for an instance. `given` are the arguments as written, typedef names and all.
    pub(super) fn present_class(&mut self, record: RecordId, given: Option<Vec<Argument>>) -> Result<Declared, String> {
        let name = self.types[record].name.clone();
        let (template, arguments) =
            self.info(record).instance.clone().ok_or_else(|| format!("'{name}' is not a template"))?;
        self.complete_record(record);
        let has_body = |chosen: &(Form, Vec<Argument>)| chosen.0.record().is_some();
        let chosen = match self.choose_form(template, &arguments, |form| form.is_exposed)?.filter(has_body) {
            None => self.choose_form(template, &arguments, |_| true)?,
            exposed => exposed,
        };
        let undefined = || format!("'{name}' has no definition");
        let (form, mut own) = chosen.ok_or_else(undefined)?;
        let written = form.record().ok_or_else(undefined)?;
        if let Some(given) = given.filter(|_| form.pattern.is_none()) {
            own = self.fill_arguments(template, given)?;
        }
        let scope = self.bind(form.scope, &form.written.params, &own);
        let mut declared = self.read_body(scope, record, written)?;
        declared.template_arguments = self.name_arguments(&form, &own);
        let site = Site { access: form.access, ..Site::public(self.template(template).home) };
        Ok(site.declared(DeclaredKind::Record(declared), written.location, written.doc.clone()))
    }

    fn name_arguments(&self, form: &Form, arguments: &[Argument]) -> Vec<(Symbol, String)> {
        let pairs = form.written.params.iter().zip(arguments);
        pairs.filter_map(|(param, it)| Some((param.name?, self.spell_arguments(std::slice::from_ref(it))))).collect()
    }

    /// The compiler's templates come first, so that the interface's find the entities that they make.
    fn instantiate_functions(&mut self, templates: &[TemplateId], given: &[Argument]) -> Result<Vec<Declared>, String> {
        let mut forms: Vec<(TemplateId, Form)> =
            templates.iter().map(|&it| (it, self.template(it).forms[0].clone())).collect();
        forms.sort_by_key(|(_, form)| !form.is_true);
        let any_exposed = forms.iter().any(|(_, form)| form.is_exposed);
        let mut failure = "it is not a template".to_owned();
        let mut seen = Vec::new();
        let mut declared = Vec::new();
        for (template, form) in forms {
            let context = Context { in_truth: form.is_true, ..self.context };
            match self.in_context(context, |this| this.instantiate_function(template, &form, given)) {
                Ok((entity, function)) if (form.is_exposed || !any_exposed) && !seen.contains(&entity) => {
                    seen.push(entity);
                    declared.push(function);
                }
                Ok(_) => {}
                Err(reason) => failure = reason,
            }
        }
        if declared.is_empty() { Err(failure) } else { Ok(declared) }
    }

    /// The interface's operator templates beside the template of `class` that take it as an operand when they are given
    /// its own arguments, as `template <class T> bool operator==(Box<T>, Box<T>)` does.
    pub fn instantiate_operators(&mut self, class: RecordId, symbols: &[&str]) -> Vec<Declared> {
        let Some((template, arguments)) = self.info(class).instance.clone() else { return Vec::new() };
        let (home, arguments) = (self.namespace_of(self.template(template).home), spread(&arguments));
        let mut instances = Vec::new();
        for symbol in symbols {
            let name = self.session.intern(&format!("operator{symbol}"));
            let Some(Binding::Functions(overloads)) = self.declared_in(home, name).cloned() else { continue };
            for operator in overloads.templates {
                let form = self.template(operator).forms[0].clone();
                let given = &arguments[..form.written.params.len().min(arguments.len())];
                if self.takes_instance_of(&form, template) {
                    let context = Context { in_truth: form.is_true, is_exposed: true, ..Context::default() };
                    let made = self.in_context(context, |this| this.instantiate_function(operator, &form, given));
                    instances.extend(made.ok().filter(|(entity, _)| form.is_exposed && self.takes(*entity, class)));
                }
            }
        }
        instances.into_iter().map(|(_, declared)| declared).collect()
    }

    /// Whether a function template has a parameter that is written as an instance of `template`.
    fn takes_instance_of(&self, form: &Form, template: TemplateId) -> bool {
        let wanted = self.template(template).name;
        let signature = form.declarator().and_then(|declarator| declarator.ty.as_function());
        signature.iter().flat_map(|signature| &signature.params).any(|param| {
            let operand = if let TypeKind::Reference(inner) = &*param.ty.kind { inner } else { &param.ty };
            matches!(&*operand.kind, TypeKind::Named(name) if name.last.identifier() == Some(wanted))
        })
    }

    fn takes(&self, function: FunctionRef, class: RecordId) -> bool {
        let params = &self.function(function).prototype.signature.params;
        params.iter().any(|&param| self.types.as_record(self.referent_of(param)) == Some(class))
    }

    fn instantiate_function(
        &mut self,
        template: TemplateId,
        form: &Form,
        given: &[Argument],
    ) -> Result<(FunctionRef, Declared), String> {
        let arguments = self.fill_arguments(template, given.to_vec())?;
        let home = self.template(template).home;
        let site =
            Site { access: form.access, ..Site::public(self.bind(form.scope, &form.written.params, &arguments)) };
        let declarator = form.declarator().ok_or("it is not a function")?;
        let entry = Entry { site, specifiers: form.written.declaration.specifiers, declarator, defined: None };
        let written = self.prototype(entry, home)?;

        let canonical = self.canonical_arguments(&arguments);
        let known = self.function_instances.get(&(home, written.name)).cloned().unwrap_or_default();
        let known = known.into_iter().find(|&function| {
            self.function(function).instance.as_ref().is_some_and(|it| spread(&it.arguments) == spread(&canonical))
                && self.has_same_parameters(function, &written)
        });
        let entity = known.unwrap_or_else(|| {
            let instance =
                FunctionInstance { template, arguments: canonical, pattern: self.pattern_signature(form, entry) };
            self.new_instance(entry, home, written.clone(), instance)
        });
        self.merge_function(entry, entity, &written);
        self.complete_signature(entity);
        let template_arguments = self.name_arguments(form, &arguments);
        let function =
            DeclaredFunction { written, entity, is_friend: false, body: declarator.body.clone(), template_arguments };
        Ok((
            entity,
            site.declared(DeclaredKind::Function(Box::new(function)), declarator.location, declarator.doc.clone()),
        ))
    }

    fn new_instance(
        &mut self,
        entry: Entry,
        home: ScopeId,
        prototype: Prototype,
        instance: FunctionInstance,
    ) -> FunctionRef {
        let key = (home, prototype.name);
        let function = self.new_function(home, prototype, entry.site.access, entry.declarator.location);
        self.function_instances.entry(key).or_default().push(function);
        let entity = self.function_mut(function);
        (entity.instance, entity.is_inline, entity.is_extern_c) = (Some(Rc::new(instance)), true, false);
        entity.is_internal |= entity.owner.is_none() && entry.specifiers.storage == Storage::Static;
        entity.is_deleted = matches!(entry.declarator.body, crate::syntax::ast::Body::Deleted);
        function
    }

    /// `None` if the signature depends on the parameters in a way that placeholders do not capture.
    fn pattern_signature(&mut self, form: &Form, entry: Entry) -> Option<Signature> {
        if form.written.params.iter().any(|param| param.is_pack) {
            return None;
        }
        let site = Site { scope: self.bind_placeholders(form), ..entry.site };
        let prototype = self.probing(|this| this.prototype(Entry { site, ..entry }, this.home(form.scope))).ok()?;
        prototype.problem.is_none().then_some(prototype.signature)
    }
}

/// The name that people use for an instance of the standard library.
fn preferred_name(name: String) -> String {
    match name.as_str() {
        "std::basic_string<char>" => "std::string".to_owned(),
        "std::basic_string<wchar_t>" => "std::wstring".to_owned(),
        "std::basic_string_view<char>" => "std::string_view".to_owned(),
        "std::basic_istream<char>" => "std::istream".to_owned(),
        "std::basic_ostream<char>" => "std::ostream".to_owned(),
        _ => name,
    }
}
