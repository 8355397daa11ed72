//! The table of typemaps, and the search of it.
//!
//! A typemap of the built-in library has a `role` attribute, in the words of `%param`, and needs no compiler. Any
//! other has a C body, which the glue builder compiles.

mod directive;
mod key;

use std::rc::Rc;

use rustc_hash::FxHashMap;

use self::key::Key;
use super::function::Attribute;
use super::history::{Epoch, History};
use crate::glue;
use crate::model::{TypeId, Types};
use crate::semantics::{ScopeId, Semantics};
use crate::syntax::{Location, Symbol, parser};

pub struct Typemap {
    pub code: Rc<glue::Typemap>,
    /// Present for a typemap of the built-in library.
    pub role: Option<Vec<Attribute>>,
    /// The type that it was first defined for, which `%apply` does not change. Absent for a `SWIGTYPE` pattern.
    pub source: Option<TypeId>,
    /// The pattern is a pointer to anything.
    pub is_any_pointer: bool,
}

impl Typemap {
    /// The C body, unless this is built in.
    pub fn custom(&self) -> Option<Rc<glue::Typemap>> {
        self.role.is_none().then(|| self.code.clone())
    }

    /// The C body that stands in for a built-in role that does not fit.
    pub fn fallback(&self) -> Option<Rc<glue::Typemap>> {
        (!self.code.code.text.is_empty()).then(|| self.code.clone())
    }
}

/// A parameter's type and name.
pub type Slot = (TypeId, Option<Symbol>);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct KeyId(usize);

/// One parameter of a pattern.
type Part = (KeyId, Option<Symbol>);

/// The typemaps of one method by their first parameter, each with its other parameters.
type Table = FxHashMap<Part, History<(Vec<Part>, Rc<Typemap>)>>;

#[derive(Default)]
pub struct Typemaps {
    methods: FxHashMap<String, Table>,
    keys: FxHashMap<Key, KeyId>,
    candidates: FxHashMap<TypeId, Rc<[KeyId]>>,
    /// Whether any has a C body.
    pub has_custom: bool,
    pub epoch: Epoch,
    /// The earlier epoch that searches are made in.
    pub recalled: Option<Epoch>,
}

impl Typemaps {
    fn intern(&mut self, key: Key) -> KeyId {
        let next = KeyId(self.keys.len());
        *self.keys.entry(key).or_insert(next)
    }

    fn candidates(&mut self, types: &Types, ty: TypeId) -> Rc<[KeyId]> {
        if let Some(known) = self.candidates.get(&ty) {
            return known.clone();
        }
        let (named, defaults) = key::candidates(types, ty);
        let ids: Rc<[KeyId]> = named.into_iter().chain(defaults).map(|key| self.intern(key)).collect();
        self.candidates.insert(ty, ids.clone());
        ids
    }

    fn get(&self, method: &str, pattern: &[Part]) -> Option<Rc<Typemap>> {
        let (first, rest) = pattern.split_first()?;
        let entries = self.methods.get(method)?.get(first)?;
        entries
            .at(self.recalled.unwrap_or(Epoch::LATEST))
            .find(|(others, _)| others == rest)
            .map(|(_, typemap)| typemap.clone())
    }

    fn set(&mut self, method: &str, pattern: &[Part], typemap: Option<Rc<Typemap>>) {
        let Some((first, rest)) = pattern.split_first() else { return };
        let entries = self.methods.entry(method.to_owned()).or_default().entry(*first).or_default();
        entries.remove(self.epoch, |(others, _)| others == rest);
        if let Some(typemap) = typemap {
            entries.push(self.epoch, (rest.to_vec(), typemap));
        }
    }

    /// The typemap for the first of `slots`, with how many it covers. The longest pattern wins, then the most specific.
    pub fn search(&mut self, types: &Types, method: &str, slots: &[Slot]) -> Option<(Rc<Typemap>, usize)> {
        let (&(ty, name), following) = slots.split_first()?;
        let candidates = self.methods.contains_key(method).then(|| self.candidates(types, ty))?;
        let table = &self.methods[method];
        let parts =
            candidates.iter().flat_map(|&key| name.map(|name| (key, Some(name))).into_iter().chain([(key, None)]));
        let (mut fitting, epoch) = (Vec::new(), self.recalled.unwrap_or(Epoch::LATEST));
        for (others, typemap) in parts.filter_map(|part| table.get(&part)).flat_map(|entries| entries.at(epoch).rev()) {
            let names_fit = others.iter().zip(following).all(|(part, slot)| part.1.is_none() || part.1 == slot.1);
            if others.len() <= following.len() && names_fit {
                fitting.push((others.clone(), typemap.clone()));
            }
        }
        fitting.sort_by_key(|(others, _)| std::cmp::Reverse(others.len()));
        fitting.into_iter().find_map(|(others, typemap)| {
            let fits =
                others.iter().zip(following).all(|(part, slot)| self.candidates(types, slot.0).contains(&part.0));
            fits.then_some((typemap, others.len() + 1))
        })
    }

    pub fn find(&mut self, types: &Types, method: &str, slot: Slot) -> Option<Rc<Typemap>> {
        self.search(types, method, &[slot]).map(|(typemap, _)| typemap)
    }

    /// The typemap for one value, if its pattern has this very name.
    pub fn find_named(&mut self, types: &Types, method: &str, ty: TypeId, name: Symbol) -> Option<Rc<Typemap>> {
        let candidates = self.has_custom.then(|| self.candidates(types, ty))?;
        candidates.iter().find_map(|&key| self.get(method, &[(key, Some(name))]))
    }

    /// Each match of `method` along a parameter list: its first index, its count and the typemap.
    pub fn scan(&mut self, types: &Types, method: &str, slots: &[Slot]) -> Vec<(usize, usize, Rc<Typemap>)> {
        let mut matches = Vec::new();
        let mut first = 0;
        while first < slots.len() {
            let found = self.search(types, method, &slots[first..]);
            let step = found.as_ref().map_or(1, |&(_, count)| count);
            matches.extend(found.map(|(typemap, count)| (first, count, typemap)));
            first += step;
        }
        matches
    }
}

/// Answers the glue builder's questions about one place in the interface.
pub struct Matcher<'a, 's> {
    pub sema: &'a mut Semantics<'s>,
    pub typemaps: &'a mut Typemaps,
    pub scope: ScopeId,
}

impl Matcher<'_, '_> {
    fn parse_pattern(&mut self, text: &str) -> Option<Vec<Slot>> {
        let params = parser::parse_pattern(self.sema.session, text, Location::NONE).ok()?.params;
        params.iter().map(|param| Some((self.sema.resolve_type(self.scope, &param.ty).ok()?, param.name))).collect()
    }
}

impl glue::Scope for Matcher<'_, '_> {
    fn types(&mut self) -> &mut Types {
        &mut self.sema.types
    }

    fn parse_type(&mut self, text: &str) -> Option<TypeId> {
        Some(self.parse_pattern(text)?.first()?.0)
    }

    fn find_typemap(&mut self, method: &str, pattern: &str) -> Option<glue::Found> {
        let slots = self.parse_pattern(pattern)?;
        let found = self.typemaps.search(&self.sema.types, method, &slots);
        let typemap = found.and_then(|(typemap, _)| match &typemap.role {
            Some(role) if role.iter().all(|attribute| attribute.word == "moved") && matches!(method, "in" | "out") => {
                None
            }
            Some(_) => typemap.fallback(),
            None => typemap.custom(),
        });
        let name = |name: Option<Symbol>| name.map(|name| self.sema.session.text(name).to_owned());
        Some(glue::Found { params: slots.into_iter().map(|(ty, symbol)| (ty, name(symbol))).collect(), typemap })
    }
}
