//! Templates as they are declared and specialized.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::constant::Datum;
use super::declare::Site;
use super::lookup::Want;
use super::record::State;
use super::scope::{Binding, ScopeKind};
use super::{Constant, Context, FunctionKind, ScopeId, Semantics};
use crate::model::{RecordId, Type, TypeId};
use crate::syntax::Symbol;
use crate::syntax::ast::{
    self, Access, DeclaratorKind, Name, Storage, TemplateArgument, TemplateParam, TemplateParamKind, TypeKind,
};

/// Starts the name of a stand-in for a template parameter, and so is part of the name of whatever depends on one.
pub(super) const PLACEHOLDER_MARK: char = '#';

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct TemplateId(u32);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Argument {
    Type(TypeId),
    Value(TypeId, i128),
    Template(TemplateId),
    Pack(Vec<Argument>),
    /// Stands in for the parameter at this position, which is not a type.
    Parameter(usize),
    /// What rhost cannot work out, as it was written.
    Text(String),
}

#[derive(Debug)]
pub(super) struct Template {
    pub name: Symbol,
    pub home: ScopeId,
    /// Every declaration. A function template has one, and a template that was never declared has none.
    pub forms: Vec<Form>,
    /// By canonical arguments.
    pub instances: FxHashMap<Vec<Argument>, RecordId>,
    /// What the bare name stands for in a pattern.
    as_type: Option<TypeId>,
}

/// One declaration of a template, or of a specialization.
#[derive(Clone, Debug)]
pub(super) struct Form {
    pub written: Rc<ast::Template>,
    pub scope: ScopeId,
    pub access: Access,
    pub is_true: bool,
    pub is_exposed: bool,
    /// A specialization's arguments, in terms of its own parameters and with packs spread out.
    pub pattern: Option<Rc<[Argument]>>,
}

impl Form {
    /// The name that it declares.
    pub fn name(&self) -> Option<&Name> {
        declared_name(&self.written)
    }

    pub fn record(&self) -> Option<&Rc<ast::Record>> {
        if let TypeKind::Record(record) = &*self.written.declaration.base.kind { Some(record) } else { None }
    }

    pub fn declarator(&self) -> Option<&ast::Declarator> {
        self.written.declaration.declarators.first()
    }
}

fn declared_name(template: &ast::Template) -> Option<&Name> {
    match (template.declaration.declarators.first(), &*template.declaration.base.kind) {
        (Some(declarator), _) => declarator.name.as_ref(),
        (None, TypeKind::Record(record)) => record.name.as_ref(),
        (None, TypeKind::Elaborated(_, name)) => Some(name),
        (None, _) => None,
    }
}

/// The arguments with each pack's elements in its place.
pub(super) fn spread(arguments: &[Argument]) -> Vec<Argument> {
    let elements = |argument: &Argument| match argument {
        Argument::Pack(pack) => pack.clone(),
        single => vec![single.clone()],
    };
    arguments.iter().flat_map(elements).collect()
}

pub(super) fn binding_of(argument: Argument) -> Binding {
    match argument {
        Argument::Type(ty) => Binding::Type(ty),
        Argument::Value(ty, value) => Binding::Constant(Constant { ty, datum: Datum::Integer(value) }),
        Argument::Template(template) => Binding::Template(template),
        other => Binding::Argument(other),
    }
}

impl Semantics<'_> {
    pub(super) fn template(&self, template: TemplateId) -> &Template {
        &self.templates[template.0 as usize]
    }

    pub(super) fn template_mut(&mut self, template: TemplateId) -> &mut Template {
        &mut self.templates[template.0 as usize]
    }

    pub(super) fn template_name(&self, template: TemplateId) -> String {
        self.qualify(self.template(template).home, self.text(self.template(template).name))
    }

    /// For an instance of a class template: the template's qualified name, and those arguments that are types.
    pub fn template_of(&self, record: RecordId) -> Option<(String, Vec<TypeId>)> {
        let (template, arguments) = self.info(record).instance.as_ref()?;
        let types =
            spread(arguments).into_iter().filter_map(|it| if let Argument::Type(ty) = it { Some(ty) } else { None });
        Some((self.template_name(*template), types.collect()))
    }

    fn new_template(&mut self, home: ScopeId, name: Symbol) -> TemplateId {
        self.templates.push(Template { name, home, forms: Vec::new(), instances: FxHashMap::default(), as_type: None });
        TemplateId(self.templates.len() as u32 - 1)
    }

    /// The template of this name in `home`, which is made if there is none.
    pub(super) fn undeclared_template(&mut self, home: ScopeId, name: Symbol) -> TemplateId {
        if let Some(&Binding::Template(known)) = self.declared_in(home, name) {
            return known;
        }
        let template = self.new_template(home, name);
        self.names.insert((home, name), Binding::Template(template));
        template
    }

    /// Inside an instance, the class's own name also names its template.
    pub(super) fn as_template(&self, binding: &Binding) -> Option<TemplateId> {
        match *binding {
            Binding::Template(template) => Some(template),
            Binding::Type(ty) => Some(self.info(self.types.as_record(ty)?).instance.as_ref()?.0),
            _ => None,
        }
    }

    pub(super) fn template_as_type(&mut self, template: TemplateId) -> TypeId {
        let Template { home, name, as_type, .. } = *self.template(template);
        let ty = as_type.unwrap_or_else(|| {
            let record = self.undeclared_record(home, name);
            self.info(record).ty
        });
        *self.template_mut(template).as_type.insert(ty)
    }

    pub(super) fn declare_template(&mut self, site: Site, written: &Rc<ast::Template>) {
        let declaration = &written.declaration;
        if let Some(class) = self.class_of(site.scope).filter(|_| declaration.specifiers.is_friend) {
            self.info_mut(class).has_friends = true;
            return;
        }
        let Some(name) = declared_name(written).filter(|_| written.outer_params.is_empty()) else { return };
        let Context { in_truth, is_exposed, .. } = self.context;
        let is_true = in_truth && !site.is_extension;
        let form = Form {
            written: Rc::clone(written),
            scope: site.scope,
            access: site.access,
            is_true,
            is_exposed,
            pattern: None,
        };
        let function = form
            .declarator()
            .filter(|it| it.ty.as_function().is_some() && declaration.specifiers.storage != Storage::Typedef);
        if let Some(kind) = function.map(|declarator| declarator.kind) {
            return self.declare_function_template(form, name, kind);
        }
        // A member of a template that is defined outside it adds nothing.
        let is_member = name.scope.iter().any(|segment| segment.arguments.is_some());
        let Some(identifier) = name.last.identifier().filter(|_| !is_member) else { return };
        let Ok(within) = self.qualifier(site.scope, name, Want::Tag) else { return };
        let template = self.undeclared_template(within.unwrap_or_else(|| self.home(site.scope)), identifier);
        let pattern = name.last.arguments.as_ref().map(|arguments| self.pattern(template, &form, arguments));
        self.add_form(template, Form { pattern, ..form });
    }

    fn add_form(&mut self, template: TemplateId, form: Form) {
        let forms = &mut self.template_mut(template).forms;
        if let Some(again) = forms.iter_mut().find(|known| Rc::ptr_eq(&known.written, &form.written)) {
            again.is_exposed |= form.is_exposed;
            return;
        }
        let is_first = forms.is_empty();
        let is_authoritative = form.is_true || forms.iter().all(|known| !known.is_true);
        forms.push(form.clone());
        if is_first || is_authoritative && form.pattern.is_some() {
            // An instance that has only been named may have been completed from the wrong form, or from none.
            for (arguments, record) in self.template(template).instances.clone() {
                if is_first
                    || self.info(record).state == State::Defined
                        && self.match_form(template, &form, &arguments) != Ok(None)
                {
                    self.reopen(record);
                }
            }
        }
    }

    fn declare_function_template(&mut self, form: Form, name: &Name, kind: DeclaratorKind) {
        if name.is_qualified() || form.written.params.is_empty() {
            return;
        }
        let home = self.home(form.scope);
        let Ok(word) = self.name_of(form.scope, &name.last.word) else { return };
        let is_constructor = kind == DeclaratorKind::Constructor;
        if let Some(class) = self.class_of(home).filter(|&it| is_constructor && self.info(it).state == State::Defining)
        {
            self.info_mut(class).has_constructor_template = true;
        }
        let key = self.overload_key(if is_constructor { FunctionKind::Constructor } else { FunctionKind::Free }, word);
        let template = self.new_template(home, word);
        self.template_mut(template).forms.push(form);
        if let Some(overloads) = self.overloads_mut(home, key) {
            overloads.templates.push(template);
        }
    }

    /// A scope inside `scope` where each parameter stands for its argument.
    pub(super) fn bind(&mut self, scope: ScopeId, params: &[TemplateParam], arguments: &[Argument]) -> ScopeId {
        let own = params.iter().zip(arguments).filter_map(|(param, it)| Some((param.name?, binding_of(it.clone()))));
        let outer = if let ScopeKind::Arguments(outer) = &self.scope(scope).kind { &outer[..] } else { &[] };
        let bindings = own.chain(outer.iter().cloned()).collect();
        self.new_scope(scope, ScopeKind::Arguments(bindings))
    }

    /// A scope where each of the form's parameters stands for itself.
    pub(super) fn bind_placeholders(&mut self, form: &Form) -> ScopeId {
        let mut arguments = Vec::new();
        for (index, param) in form.written.params.iter().enumerate() {
            let mut argument = Argument::Parameter(index);
            if matches!(param.kind, TemplateParamKind::Type) {
                let ty =
                    self.unsupported(&format!("{PLACEHOLDER_MARK}{index}"), "it is a template parameter", None, "");
                self.placeholders.insert(ty, index);
                argument = Argument::Type(ty);
            }
            arguments.push(if param.is_pack { Argument::Pack(vec![argument]) } else { argument });
        }
        self.bind(form.scope, &form.written.params, &arguments)
    }

    /// Whether the type is a template parameter, or a class made from one.
    pub(super) fn is_dependent(&self, ty: TypeId) -> bool {
        match self.types.resolve(ty) {
            Type::Record(record) => self.types[*record].name.contains(PLACEHOLDER_MARK),
            _ => self.placeholders.contains_key(&self.types.strip(ty)),
        }
    }

    fn pattern(&mut self, template: TemplateId, form: &Form, written: &[TemplateArgument]) -> Rc<[Argument]> {
        let scope = self.bind_placeholders(form);
        let pattern = self.probing(|this| {
            let each = written.iter().map(|it| this.resolve_arguments(scope, std::slice::from_ref(it)));
            let given: Vec<Argument> = each.flat_map(|it| it.unwrap_or_else(|why| vec![Argument::Text(why)])).collect();
            this.fill_arguments(template, given.clone()).map_or(given, |filled| spread(&filled))
        });
        self.canonical_arguments(&pattern).into()
    }

    pub(super) fn probing<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        self.in_context(Context { is_probing: true, ..self.context }, read)
    }
}
