//! The tree of scopes, and what a name in one can stand for.

use std::rc::Rc;

use super::record::State;
use super::template::{Argument, TemplateId};
use super::{Constant, FunctionRef, Semantics, VariableRef};
use crate::model::{EnumId, RecordId, TypeId};
use crate::syntax::{Symbol, ast, sym};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct ScopeId(u32);

impl ScopeId {
    pub const GLOBAL: ScopeId = ScopeId(0);
}

#[derive(Debug, Default)]
pub(super) struct Scope {
    pub parent: ScopeId,
    pub kind: ScopeKind,
    /// The namespaces whose names are visible here: inline, unnamed, or from `using namespace`.
    pub nominated: Vec<ScopeId>,
    /// How many of those a compiler sees. They come first.
    pub truly_nominated: usize,
}

#[derive(Debug, Default)]
pub(super) enum ScopeKind {
    #[default]
    Global,
    Namespace {
        name: Option<Symbol>,
        is_inline: bool,
        abi_tags: Vec<String>,
    },
    Class(RecordId),
    Enum(EnumId),
    /// The parameters of a template or `constexpr` function. What is declared here belongs to the scope around it.
    Arguments(Rc<[(Symbol, Binding)]>),
}

#[derive(Clone, Debug)]
pub(super) enum Binding {
    Type(TypeId),
    Namespace(ScopeId),
    /// Of a class, an alias or a variable.
    Template(TemplateId),
    Functions(Overloads),
    Variable(VariableRef),
    Enumerator(EnumId, Result<Constant, Rc<str>>),
    Constant(Constant),
    /// A data member of this record.
    Field(RecordId),
    /// A pack, or a template argument that is not a type, a number or a template.
    Argument(Argument),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Overloads {
    pub functions: Vec<FunctionRef>,
    pub templates: Vec<TemplateId>,
}

impl Semantics<'_> {
    pub(super) fn scope(&self, scope: ScopeId) -> &Scope {
        &self.scopes[scope.0 as usize]
    }

    pub(super) fn new_scope(&mut self, parent: ScopeId, kind: ScopeKind) -> ScopeId {
        self.scopes.push(Scope { parent, kind, ..Scope::default() });
        ScopeId(self.scopes.len() as u32 - 1)
    }

    /// `scope` and those around it, innermost first.
    pub(super) fn enclosing(&self, scope: ScopeId) -> impl Iterator<Item = ScopeId> + '_ {
        std::iter::successors(Some(scope), |&inner| (inner != ScopeId::GLOBAL).then(|| self.scope(inner).parent))
    }

    /// The scope that owns what is declared in `scope`.
    pub(super) fn home(&self, scope: ScopeId) -> ScopeId {
        let is_home = |scope: &ScopeId| !matches!(self.scope(*scope).kind, ScopeKind::Arguments(_));
        self.enclosing(scope).find(is_home).unwrap_or_default()
    }

    /// The scope that owns a type or enumerator declared in `scope`. A C struct owns none.
    pub(super) fn home_of_types(&self, scope: ScopeId) -> ScopeId {
        if self.is_cxx { self.home(scope) } else { ScopeId::GLOBAL }
    }

    pub(super) fn namespace_of(&self, scope: ScopeId) -> ScopeId {
        let is_namespace = |scope: &ScopeId| matches!(self.scope(*scope).kind, ScopeKind::Namespace { .. });
        self.enclosing(scope).find(is_namespace).unwrap_or_default()
    }

    /// The class whose body `scope` is.
    pub fn class_of(&self, scope: ScopeId) -> Option<RecordId> {
        match self.scope(self.home(scope)).kind {
            ScopeKind::Class(record) => Some(record),
            _ => None,
        }
    }

    pub(super) fn is_std(&self, scope: ScopeId) -> bool {
        let Scope { parent, kind, .. } = self.scope(scope);
        *parent == ScopeId::GLOBAL
            && matches!(kind, ScopeKind::Namespace { name: Some(name), .. } if self.text(*name) == "std")
    }

    pub fn is_in_std(&self, scope: ScopeId) -> bool {
        self.enclosing(scope).any(|outer| self.is_std(outer))
    }

    pub(super) fn is_in_unnamed_namespace(&self, scope: ScopeId) -> bool {
        self.enclosing(scope).any(|outer| matches!(self.scope(outer).kind, ScopeKind::Namespace { name: None, .. }))
    }

    /// The innermost instance of a class template that `scope` is part of.
    pub(super) fn enclosing_instance(&self, scope: ScopeId) -> Option<RecordId> {
        self.enclosing(scope)
            .filter_map(|outer| self.class_of(outer))
            .find(|&class| self.info(class).instance.is_some())
    }

    /// Opens a namespace, for the first time or again.
    pub fn enter_namespace(&mut self, scope: ScopeId, namespace: &ast::Namespace) -> ScopeId {
        let key = namespace.name.unwrap_or(sym::EMPTY);
        if let Some(Binding::Namespace(known)) = self.declared_in(scope, key) {
            return *known;
        }
        let is_inline = namespace.is_inline || namespace.name.is_none();
        let abi_tags = self.abi_tags(&namespace.attributes, namespace.name);
        let inner = self.new_scope(scope, ScopeKind::Namespace { name: namespace.name, is_inline, abi_tags });
        self.names.insert((scope, key), Binding::Namespace(inner));
        if is_inline {
            self.nominate(scope, inner);
        }
        inner
    }

    pub(super) fn nominate(&mut self, scope: ScopeId, namespace: ScopeId) {
        let scope = &mut self.scopes[scope.0 as usize];
        if !scope.nominated.contains(&namespace) {
            scope.nominated.push(namespace);
            scope.truly_nominated += usize::from(self.context.in_truth);
        }
    }

    /// Where a compiler finds the `name` that the interface declares in `scope`. An interface may leave out an inline
    /// namespace, one that its code is `using`, or the base that a member comes from.
    pub(super) fn true_home(&self, scope: ScopeId, name: Symbol) -> ScopeId {
        if self.context.in_truth || !self.is_cxx {
            return scope;
        }
        let is_declared = |ty: &TypeId| self.types.as_record(*ty).is_none_or(|record| !self.is_undeclared(record));
        let mut seen = vec![scope];
        let mut next = 0;
        while let Some(&here) = seen.get(next) {
            if self.names.contains_key(&(here, name)) || self.tags.get(&(here, name)).is_some_and(is_declared) {
                return here;
            }
            let Scope { kind, nominated, truly_nominated, .. } = self.scope(here);
            let further = match *kind {
                ScopeKind::Class(class) if self.info(class).state == State::Defined => {
                    self.info(class).bases.iter().map(|base| self.info(base.record).scope).collect()
                }
                _ => nominated[..*truly_nominated].to_vec(),
            };
            for scope in further {
                if !seen.contains(&scope) {
                    seen.push(scope);
                }
            }
            next += 1;
        }
        scope
    }

    /// The record or enum that an earlier declaration has given this tag.
    pub(super) fn tag_in(&self, scope: ScopeId, tag: Symbol) -> Option<TypeId> {
        self.tags.get(&(self.true_home(scope, tag), tag)).copied()
    }

    /// What an earlier declaration of `name` in `scope`, or in one of its named inline namespaces, has bound.
    pub(super) fn declared_in(&self, scope: ScopeId, name: Symbol) -> Option<&Binding> {
        self.names.get(&(self.true_home(scope, name), name)).or_else(|| {
            let is_inline = |inner: &&ScopeId| {
                let Scope { parent, kind, .. } = self.scope(**inner);
                *parent == scope && matches!(kind, ScopeKind::Namespace { is_inline: true, name: Some(_), .. })
            };
            self.scope(scope).nominated.iter().filter(is_inline).find_map(|inner| self.declared_in(*inner, name))
        })
    }

    /// The scope of a class's members, with the template arguments that are bound at `scope` still visible.
    /// They may have other names than those that the class was first defined with.
    pub(super) fn view_of(&mut self, members: ScopeId, scope: ScopeId) -> ScopeId {
        match &self.scope(scope).kind {
            ScopeKind::Arguments(bindings) => self.new_scope(members, ScopeKind::Arguments(Rc::clone(bindings))),
            _ => members,
        }
    }

    /// `ns::Ship::name`. Inline and unnamed namespaces are left out.
    pub fn qualify(&self, scope: ScopeId, name: &str) -> String {
        let mut qualified = name.to_owned();
        for outer in self.enclosing(scope) {
            let (prefix, is_whole) = match &self.scope(outer).kind {
                ScopeKind::Namespace { name: Some(name), is_inline: false, .. } => (self.text(*name), false),
                ScopeKind::Class(record) => (self.types[*record].name.as_str(), true),
                ScopeKind::Enum(id) => (self.types[*id].name.as_str(), true),
                _ => continue,
            };
            if !prefix.is_empty() {
                qualified = format!("{prefix}::{qualified}");
                if is_whole {
                    break;
                }
            }
        }
        qualified
    }
}
