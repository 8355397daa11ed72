//! Templates as a caller meets them. Nothing is deduced here: the compiler does that, at the call.

use std::rc::Rc;

use super::declare::{Entry, Site};
use super::record::State;
use super::scope::{Binding, ScopeKind};
use super::{Context, Declared, DeclaredFunction, DeclaredKind, FunctionKind, FunctionRef, ScopeId, Semantics};
use crate::model::{RecordId, Type, TypeId};
use crate::syntax::ast::{self, Body, Builtin, DeclaratorKind, Storage, TemplateParamKind, TypeKind, Word};

const MAX_COMPLETION_STEPS: usize = 20_000;

/// What a template declaration gives a caller.
pub enum Callable {
    /// Its parameters that depend on the template's are `void`.
    Function(Box<DeclaredFunction>),
    /// A class or an alias, by its unqualified name.
    Class(String),
    Conversion(String),
    Variable(String),
}

/// An operator template outside any class.
pub struct OperatorTemplate {
    pub scope: ScopeId,
    pub written: Rc<ast::Template>,
    pub symbol: String,
    /// As they are written.
    pub operands: Vec<String>,
}

pub fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|it: char| !it.is_alphanumeric() && it != '_').filter(|word| !word.is_empty())
}

impl Semantics<'_> {
    /// Absent for a specialization, a deleted function, and a definition of what was declared elsewhere.
    pub fn callable_template(&mut self, declared: &Declared, written: &ast::Template) -> Option<Callable> {
        let declaration = &written.declaration;
        let name = match (declaration.declarators.first(), &*declaration.base.kind) {
            (Some(declarator), _) => declarator.name.as_ref(),
            (None, TypeKind::Record(record)) => record.name.as_ref(),
            (None, _) => None,
        };
        let name = name.filter(|name| !name.is_qualified() && name.last.arguments.is_none())?;
        if written.params.is_empty() {
            return None;
        }
        let text = name.last.spell(&self.session.interner);
        match declaration.declarators.first() {
            None => Some(Callable::Class(text)),
            Some(_) if declaration.specifiers.storage == Storage::Typedef => Some(Callable::Class(text)),
            Some(declarator) if declarator.ty.as_function().is_none() => Some(Callable::Variable(text)),
            Some(declarator) if matches!(declarator.body, Body::Deleted) => None,
            Some(declarator) if declarator.kind == DeclaratorKind::Conversion => Some(Callable::Conversion(text)),
            Some(declarator) => self.generic_function(declared, written, declarator).map(Callable::Function),
        }
    }

    fn generic_function(
        &mut self,
        declared: &Declared,
        written: &ast::Template,
        declarator: &ast::Declarator,
    ) -> Option<Box<DeclaredFunction>> {
        let (specifiers, mut signature) = (written.declaration.specifiers, (**declarator.ty.as_function()?).clone());
        let pack = signature.params.iter().position(|param| matches!(*param.ty.kind, TypeKind::Expansion(_)));
        signature.params.truncate(pack.unwrap_or(usize::MAX));
        signature.is_variadic |= pack.is_some();
        // Any type will do for a stand-in but `void`, which would be dropped.
        let is_dependent: Vec<bool> = signature.params.iter().map(|it| self.depends_on(written, &it.ty)).collect();
        let stand_in = ast::Type::new(TypeKind::Builtin(Builtin::Int));
        for (param, _) in signature.params.iter_mut().zip(&is_dependent).filter(|(_, is_dependent)| **is_dependent) {
            param.ty = stand_in.clone();
        }
        signature.result = ast::Type::new(TypeKind::Builtin(Builtin::Void));
        let plain =
            ast::Declarator { ty: ast::Type::new(TypeKind::Function(Rc::new(signature))), ..declarator.clone() };

        let site = Site { access: declared.access, ..Site::public(declared.scope) };
        let home = if specifiers.is_friend { self.namespace_of(site.scope) } else { self.home(site.scope) };
        let mut prototype = self.prototype(Entry { site, specifiers, declarator: &plain, defined: None }, home).ok()?;
        for (at, _) in is_dependent.iter().enumerate().filter(|(_, is_dependent)| **is_dependent) {
            (prototype.params.get_mut(at)?.ty, prototype.signature.params[at]) = (TypeId::VOID, TypeId::VOID);
        }
        let entity = self.new_function(home, prototype.clone(), site.access, declarator.location);
        let made = self.function_mut(entity);
        (made.is_true, made.is_inline, made.has_body, made.is_explicit) = (true, true, true, specifiers.is_explicit);
        self.complete_signature(entity);
        let (is_friend, body) = (specifiers.is_friend, declarator.body.clone());
        Some(Box::new(DeclaredFunction { written: prototype, entity, is_friend, body, template_arguments: Vec::new() }))
    }

    fn depends_on(&self, written: &ast::Template, ty: &ast::Type) -> bool {
        let is_parameter = |word| written.params.iter().any(|it| it.name.is_some_and(|name| self.text(name) == word));
        words(&ty.spell(&self.session.interner)).any(|word| word == "auto" || is_parameter(word))
    }

    /// The positions of the template's parameters that are values, with no default, which no argument's type gives.
    pub fn constant_parameters(&self, written: &ast::Template) -> Vec<u32> {
        let signature = written.declaration.declarators.first().and_then(|declarator| declarator.ty.as_function());
        let params = signature.into_iter().flat_map(|signature| &signature.params);
        let types: Vec<String> = params.map(|param| param.ty.spell(&self.session.interner)).collect();
        let is_deduced = |name| types.iter().any(|ty| words(ty).any(|word| word == self.text(name)));
        let constants = (0..).zip(&written.params).filter(|(_, param)| {
            matches!(param.kind, TemplateParamKind::Value(_))
                && param.default.is_none()
                && !param.name.is_some_and(is_deduced)
        });
        constants.map(|(position, _)| position).collect()
    }

    /// For people to read.
    pub fn spell_template(&self, written: &ast::Template) -> String {
        let words = &self.session.interner;
        let param = |param: &ast::TemplateParam| {
            let kind =
                if let TemplateParamKind::Value(ty) = &param.kind { ty.spell(words) } else { "class".to_owned() };
            format!(
                "{kind}{} {}",
                if param.is_pack { "..." } else { "" },
                param.name.map_or("", |name| self.text(name))
            )
        };
        let named = written.params.iter().filter(|param| param.name.is_some());
        let declaration = &written.declaration;
        let rest = match (declaration.declarators.first(), &*declaration.base.kind) {
            (Some(it), _) if declaration.specifiers.storage == Storage::Typedef => {
                format!(
                    "using {} = {}",
                    it.name.as_ref().map(|name| name.spell(words)).unwrap_or_default(),
                    it.ty.spell(words)
                )
            }
            (Some(it), _) => {
                let text = it.ty.declare(&it.name.as_ref().map(|name| name.spell(words)).unwrap_or_default(), words);
                if it.kind == DeclaratorKind::Ordinary { text } else { text.trim_start_matches("void ").to_owned() }
            }
            (None, TypeKind::Record(it)) => {
                format!("class {}", it.name.as_ref().map(|it| it.spell(words)).unwrap_or_default())
            }
            (None, _) => String::new(),
        };
        format!("template <{}> {rest}", named.map(param).collect::<Vec<_>>().join(", "))
    }

    pub fn operator_templates(&self) -> Vec<OperatorTemplate> {
        let outside = self.templates.iter().filter(|it| self.class_of(it.home).is_none() && !self.is_in_std(it.home));
        let operator = |form: &super::template::Form| {
            let declarator = form.declarator().filter(|it| form.is_true && !matches!(it.body, Body::Deleted))?;
            let Word::Operator(symbol) = declarator.name.as_ref()?.last.word else { return None };
            let operands = declarator.ty.as_function()?.params.iter().map(|it| it.ty.spell(&self.session.interner));
            let (written, symbol) = (Rc::clone(&form.written), self.text(symbol).to_owned());
            Some(OperatorTemplate { scope: form.scope, written, symbol, operands: operands.collect() })
        };
        outside.filter_map(|template| operator(template.forms.first()?)).collect()
    }

    /// Why only the compiler can say what the function's types are, if that is so.
    pub fn needs_compiler(&self, function: FunctionRef) -> bool {
        let entity = self.function(function);
        let signature = &entity.prototype.signature;
        let mut types = signature.params.iter().chain([&signature.result]);
        entity.is_true
            && entity.prototype.kind != FunctionKind::Destructor
            && types.any(|&ty| self.is_unsure(ty, entity.is_inline))
    }

    /// Whether rhost could not work a type out. A reference to what is merely unknown can be passed all the same, so
    /// it counts only `through_references`, and where it may be a trait that stands for something else.
    pub fn is_unsure(&self, ty: TypeId, through_references: bool) -> bool {
        match *self.types.resolve(ty) {
            Type::Unsupported { layout, .. } => layout.is_none(),
            Type::Record(_) if self.is_left_incomplete(ty) => true,
            Type::Record(record) => {
                // A `basic_string<Traits::value_type>` may be a `std::string`.
                let is_of_unsure = |(template, arguments): (String, Vec<TypeId>)| {
                    template == "std::basic_string" && arguments.iter().any(|&argument| self.is_unsure(argument, true))
                };
                self.is_undeclared(record) && self.types[record].name.contains("::")
                    || self.types[record].standard.is_none() && self.template_of(record).is_some_and(is_of_unsure)
            }
            Type::Reference(inner) | Type::RvalueReference(inner)
                if through_references && self.types.spell(self.types.strip(inner)).contains('<') =>
            {
                self.is_unsure(inner, true)
            }
            Type::Pointer(inner) | Type::Reference(inner) | Type::RvalueReference(inner) => {
                !matches!(self.types.resolve(inner), Type::Record(_)) && self.is_unsure(inner, false)
            }
            _ => false,
        }
    }

    /// Whether any value at all may convert to the class, through a constructor template.
    pub fn converts_by_template(&mut self, class: RecordId) -> bool {
        if !self.info(class).has_constructor_template || self.is_in_std(self.info(class).scope) {
            return false;
        }
        let key = self.overload_key(FunctionKind::Constructor, Default::default());
        let Some(Binding::Functions(overloads)) = self.names.get(&(self.info(class).scope, key)) else {
            return false;
        };
        overloads.templates.iter().flat_map(|&template| &self.template(template).forms).any(|form| {
            let params = form.declarator().and_then(|it| it.ty.as_function()).map_or(&[][..], |it| &it.params);
            let takes_one = !params.is_empty() && params[1..].iter().all(|param| param.default.is_some());
            takes_one && form.access == ast::Access::Public && !form.written.declaration.specifiers.is_explicit
        })
    }

    /// The instance of a class template, outside the standard library, whose body declares `record`, or is its own.
    pub fn instance_behind(&self, record: RecordId) -> Option<RecordId> {
        let scope = self.info(record).scope;
        let is_known =
            |&instance: &RecordId| !self.is_undeclared(instance) && !self.is_dependent(self.info(instance).ty);
        let is_standard = self.is_in_std(scope) || self.types[record].name.starts_with("__gnu_cxx::");
        self.enclosing_instance(scope).filter(|_| !is_standard).filter(is_known)
    }

    /// An instance as if the header had defined it, with every member that it declares.
    ///
    /// In a library of expression templates each member names another instance. Once those have cost enough they are
    /// left incomplete, and the members that pass them by value are left to the compiler.
    pub fn present(&mut self, instance: RecordId) -> Option<Declared> {
        self.completion_limit.get_or_insert(self.steps + MAX_COMPLETION_STEPS);
        let context = Context { is_exposed: true, ..Context::default() };
        let declared = self.in_context(context, |this| this.nested(|this| this.present_class(instance, None))).ok()?;
        matches!(declared.kind, DeclaredKind::Record(_)).then_some(declared)
    }

    /// Whether presenting instances has cost all that it may.
    pub fn is_spent(&self) -> bool {
        self.completion_limit.is_some_and(|limit| self.steps > limit)
    }

    pub(super) fn is_left_incomplete(&self, ty: TypeId) -> bool {
        let class = self.types.record_in_or_behind(ty);
        self.is_spent()
            && class.is_some_and(|it| self.info(it).state == State::Declared && self.instance_behind(it).is_some())
    }

    /// Whether the class may have members that rhost has not read.
    pub fn is_partly_read(&self, record: RecordId) -> bool {
        let is_unread = |record| self.info(record).state != State::Defined || self.info(record).is_damaged;
        is_unread(record) || self.all_bases(record).into_iter().any(is_unread)
    }

    /// A scope from which a name needs no namespace, as in the module. The outermost of that name is found.
    pub fn flattened_scope(&mut self) -> ScopeId {
        let namespaces =
            self.names.values().filter_map(|it| if let Binding::Namespace(scope) = it { Some(*scope) } else { None });
        let mut nominated: Vec<ScopeId> =
            namespaces.filter(|&scope| !self.is_in_std(scope)).chain([ScopeId::GLOBAL]).collect();
        nominated.sort_by_cached_key(|&scope| (self.enclosing(scope).count(), self.qualify(scope, "")));
        let kind = ScopeKind::Namespace { name: None, is_inline: false, abi_tags: Vec::new() };
        let scope = self.new_scope(ScopeId::GLOBAL, kind);
        self.scopes.last_mut().into_iter().for_each(|new| new.nominated = std::mem::take(&mut nominated));
        scope
    }

    /// The parameters that are written as smart pointers, by position, with the template's name.
    pub fn smart_parameters(&self, written: &ast::Template) -> Vec<(u32, String)> {
        let signature = written.declaration.declarators.first().and_then(|declarator| declarator.ty.as_function());
        let smart = |(position, param): (u32, &ast::Param)| {
            let text = param.ty.spell(&self.session.interner);
            let template =
                words(text.split_once('<')?.0).last().filter(|it| matches!(*it, "unique_ptr" | "shared_ptr"))?;
            (!text.contains("boost::")).then(|| (position, format!("std::{template}")))
        };
        (0..).zip(signature.into_iter().flat_map(|signature| &signature.params)).filter_map(smart).collect()
    }

    /// A class that only the compiler knows, which is no other.
    pub fn unknown_class(&mut self, name: &str) -> TypeId {
        let name = self.session.intern(name);
        let record = self.undeclared_record(ScopeId::GLOBAL, name);
        self.info(record).ty
    }
}
