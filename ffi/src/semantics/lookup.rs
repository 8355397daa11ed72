//! Finding what a name stands for: through enclosing scopes, bases, `using` and template arguments.

use rustc_hash::FxHashSet;

use super::record::State;
use super::scope::{Binding, ScopeKind};
use super::template::Argument;
use super::{Constant, FunctionRef, ScopeId, Semantics, VariableRef};
use crate::model::{RecordId, RecordKind, Type, TypeId};
use crate::syntax::Symbol;
use crate::syntax::ast::{ExpressionKind, Name, Segment, Word};

/// Part of the only errors that are sure to be a compiler's too, and not a limit of rhost's.
pub(super) const NO_MEMBER: &str = "has no member";

/// What [`Semantics::lookup`] finds.
#[derive(Clone, Debug)]
pub enum Found {
    Type(TypeId),
    Namespace(ScopeId),
    /// By its qualified name.
    Template(String),
    Functions(Vec<FunctionRef>),
    Variable(VariableRef),
    Constant(Constant),
}

/// Which declarations a lookup sees.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Want {
    Any,
    /// Only what can stand before `::`. A name that is not declared becomes an opaque record.
    Type,
    /// As `Type`, but a tag hides a typedef, and a name that is not declared is an error.
    Tag,
}

impl Semantics<'_> {
    /// Follows the compiler's macros that merely rename something.
    pub fn lookup(&mut self, scope: ScopeId, name: &Name) -> Option<Found> {
        let alias = name.as_identifier().and_then(|name| self.macro_alias(name));
        let aliased = alias.and_then(|alias| self.find(scope, &alias, Want::Any).ok());
        Some(match aliased.or_else(|| self.find(scope, name, Want::Any).ok())? {
            Binding::Type(ty) => Found::Type(ty),
            Binding::Namespace(namespace) => Found::Namespace(namespace),
            Binding::Template(template) => Found::Template(self.template_name(template)),
            Binding::Functions(overloads) => match overloads.templates.first() {
                Some(&template) if overloads.functions.is_empty() => Found::Template(self.template_name(template)),
                _ => Found::Functions(overloads.functions),
            },
            Binding::Variable(variable) => Found::Variable(variable),
            Binding::Constant(constant) | Binding::Enumerator(_, Ok(constant)) => Found::Constant(constant),
            Binding::Enumerator(..) | Binding::Field(_) | Binding::Argument(_) => return None,
        })
    }

    /// What the compiler turns `name` into, if that is another name and the declaration at hand was not preprocessed
    /// as the compiler would.
    pub(super) fn macro_alias(&self, name: Symbol) -> Option<Name> {
        match &*self.macros.get(&name)?.kind {
            ExpressionKind::Name(alias) if alias.as_identifier() != Some(name) => Some(alias.clone()),
            _ => None,
        }
    }

    pub(super) fn find(&mut self, scope: ScopeId, name: &Name, want: Want) -> Result<Binding, String> {
        let within = self.qualifier(scope, name, want)?;
        self.find_segment(scope, within, &name.last, want)
    }

    /// The scope that a qualified name's last part is looked for in.
    pub(super) fn qualifier(&mut self, scope: ScopeId, name: &Name, want: Want) -> Result<Option<ScopeId>, String> {
        let want = if want == Want::Type { Want::Type } else { Want::Tag };
        let mut within = name.is_global.then_some(ScopeId::GLOBAL);
        for segment in &name.scope {
            within = Some(match self.find_segment(scope, within, segment, want)? {
                Binding::Namespace(namespace) => namespace,
                Binding::Type(ty) => self.members_of(ty)?,
                _ => return Err(format!("'{}' is not a class or namespace", segment.spell(&self.session.interner))),
            });
        }
        Ok(within)
    }

    fn members_of(&mut self, ty: TypeId) -> Result<ScopeId, String> {
        match *self.types.resolve(ty) {
            Type::Record(record) if !self.is_dependent(ty) => {
                self.complete_record(record);
                Ok(self.info(record).scope)
            }
            Type::Enum(id) if self.enums.contains_key(&id) => Ok(self.enums[&id].scope),
            _ => Err(format!("'{}' {NO_MEMBER}s", self.types.spell(ty))),
        }
    }

    pub(super) fn find_segment(
        &mut self,
        scope: ScopeId,
        within: Option<ScopeId>,
        segment: &Segment,
        want: Want,
    ) -> Result<Binding, String> {
        if let Word::Decltype(expression) = &segment.word {
            return self.type_of(scope, expression).map(Binding::Type);
        }
        let name = self.name_of(scope, &segment.word)?;
        let found = match within {
            Some(within) => self.find_member(within, name, want),
            None => self.enclosing(scope).find_map(|outer| self.find_member(outer, name, want)),
        };
        let binding = match found {
            Some(Binding::Argument(Argument::Pack(pack))) => self.pack_element(pack)?,
            Some(binding) => binding,
            None => self.find_undeclared(within, name, segment.arguments.is_some(), want)?,
        };
        let Some(arguments) = &segment.arguments else { return Ok(binding) };
        match binding {
            Binding::Functions(_) => Ok(binding),
            _ => {
                let template = match self.as_template(&binding) {
                    Some(template) => template,
                    None if want == Want::Type && self.is_placeholder_record(&binding) => {
                        self.undeclared_template(within.unwrap_or_default(), name)
                    }
                    None => return Err(format!("'{}' is not a template", self.text(name))),
                };
                self.nested_by(2, |this| this.apply_template(scope, template, arguments))
            }
        }
    }

    fn is_placeholder_record(&self, binding: &Binding) -> bool {
        matches!(binding, Binding::Type(ty) if self.types.as_record(*ty).is_some_and(|it| self.is_undeclared(it)))
    }

    /// The name that a declaration with this word has: see [`Prototype::name`](super::Prototype::name).
    pub fn name_of(&mut self, scope: ScopeId, word: &Word) -> Result<Symbol, String> {
        let text = match word {
            Word::Identifier(name) => return Ok(*name),
            Word::Destructor(class) => format!("~{}", self.text(*class)),
            Word::Operator(operator) => {
                let operator = self.text(*operator);
                format!("operator{}{operator}", if operator.starts_with(char::is_alphabetic) { " " } else { "" })
            }
            Word::Conversion(ty) => {
                let ty = self.resolve_type(scope, ty)?;
                let ty = self.canonical(ty);
                format!("operator {}", self.types.spell(ty))
            }
            Word::Decltype(_) | Word::Wildcard => return Err("a name is expected".to_owned()),
        };
        Ok(self.session.intern(&text))
    }

    /// Looks in one scope, with its bases or the namespaces that it nominates.
    pub(super) fn find_member(&self, scope: ScopeId, name: Symbol, want: Want) -> Option<Binding> {
        let here = self.find_here(scope, name, want);
        if here.is_some() && !self.is_placeholder_record(here.as_ref()?) {
            return here;
        }
        let mut pending = self.inherited_scopes(scope);
        let mut seen = FxHashSet::default();
        while let Some(next) = pending.pop() {
            if seen.insert(next) {
                if let Some(found) = self.find_here(next, name, want) {
                    return Some(found);
                }
                pending.extend(self.inherited_scopes(next));
            }
        }
        here
    }

    /// Last first.
    fn inherited_scopes(&self, scope: ScopeId) -> Vec<ScopeId> {
        match self.scope(scope).kind {
            ScopeKind::Class(record) => {
                self.info(record).bases.iter().rev().map(|it| self.info(it.record).scope).collect()
            }
            _ => self.scope(scope).nominated.iter().rev().copied().collect(),
        }
    }

    fn find_here(&self, scope: ScopeId, name: Symbol, want: Want) -> Option<Binding> {
        let is_wanted = |binding: &&Binding| {
            want == Want::Any
                || matches!(
                    binding,
                    Binding::Type(_) | Binding::Namespace(_) | Binding::Template(_) | Binding::Argument(_)
                )
        };
        let kind = &self.scope(scope).kind;
        if let ScopeKind::Arguments(bindings) = kind {
            return bindings.iter().find(|(bound, _)| *bound == name).map(|(_, it)| it).filter(is_wanted).cloned();
        }
        let ordinary = || self.names.get(&(scope, name)).filter(is_wanted).cloned();
        let tag = || self.tags.get(&(scope, name)).map(|ty| Binding::Type(*ty));
        let declared_tag = || tag().filter(|tag| want == Want::Tag && !self.is_placeholder_record(tag));
        declared_tag().or_else(ordinary).or_else(tag).or_else(|| match *kind {
            ScopeKind::Class(record) if self.is_cxx => {
                let info = self.info(record);
                if info.has_tag && info.name == Some(name) {
                    return Some(Binding::Type(info.ty));
                }
                (want == Want::Any && self.field_indices.contains_key(&(record, name)))
                    .then_some(Binding::Field(record))
            }
            _ => None,
        })
    }

    fn find_undeclared(
        &mut self,
        within: Option<ScopeId>,
        name: Symbol,
        has_arguments: bool,
        want: Want,
    ) -> Result<Binding, String> {
        let home = within.unwrap_or_default();
        if (home == ScopeId::GLOBAL || self.is_std(home))
            && let Some(ty) = self.builtin_name(name)
        {
            return Ok(Binding::Type(ty));
        }
        // The C library's names are in `std` too.
        let is_c_type = self.text(name).ends_with("_t") || matches!(self.text(name), "tm" | "timespec" | "jmp_buf");
        if self.is_std(home)
            && let Some(binding) = self.find_here(ScopeId::GLOBAL, name, want)
            && (is_c_type || matches!(binding, Binding::Functions(_)))
        {
            return Ok(binding);
        }
        if let Some(class) = self.class_of(home).filter(|&class| !self.may_have_unseen_members(class)) {
            return Err(format!("'{}' {NO_MEMBER} '{}'", self.types[class].name, self.text(name)));
        }
        if want != Want::Type || within.is_some() && self.context.is_probing && self.class_of(home).is_some() {
            return Err(format!("'{}' is not declared", self.qualify(home, self.text(name))));
        }
        if has_arguments {
            return Ok(Binding::Template(self.undeclared_template(home, name)));
        }
        let alias = self.macro_alias(name).filter(|_| within.is_none() && !self.context.in_truth);
        if let Some(binding @ Binding::Type(_)) = alias.and_then(|it| self.find(home, &it, Want::Tag).ok()) {
            return Ok(binding);
        }
        let record = self.undeclared_record(home, name);
        let ty = self.info(record).ty;
        self.tags.insert((home, name), ty);
        Ok(Binding::Type(ty))
    }

    pub(super) fn undeclared_record(&mut self, home: ScopeId, name: Symbol) -> RecordId {
        let record = self.new_record(home, Some(name), RecordKind::Struct);
        let info = self.info_mut(record);
        (info.state, info.has_tag, info.is_true) = (State::Undeclared, false, false);
        record
    }

    /// Of the standard library's classes, only the traits are declared in full.
    fn may_have_unseen_members(&self, record: RecordId) -> bool {
        let is_unseen = |record| {
            let info = self.info(record);
            matches!(info.state, State::Undeclared | State::Declared)
                || self.is_in_std(info.scope) && !info.members.is_empty()
        };
        is_unseen(record) || self.all_bases(record).into_iter().any(is_unseen)
    }

    /// Direct and indirect, each once.
    pub(super) fn all_bases(&self, record: RecordId) -> Vec<RecordId> {
        let mut seen = FxHashSet::default();
        let mut bases = vec![record];
        let mut next = 0;
        while let Some(&derived) = bases.get(next) {
            bases.extend(self.info(derived).bases.iter().map(|base| base.record).filter(|&base| seen.insert(base)));
            next += 1;
        }
        bases.split_off(1)
    }
}
