//! Finding the function that a prototype declares again: exactly, or as loosely as an interface may.

use super::lookup::Want;
use super::record::State;
use super::scope::{Binding, Overloads};
use super::{FunctionEntity, FunctionRef, Prototype, ScopeId, Semantics};
use crate::model::{Signature, Type, TypeId};
use crate::syntax::Symbol;
use crate::syntax::ast::Name;

/// A scope, a name in it, and parameter types.
pub(super) type SignatureKey = (ScopeId, Symbol, Vec<TypeId>);

impl Semantics<'_> {
    pub(super) fn known_function(&mut self, home: ScopeId, written: &Prototype) -> Option<FunctionRef> {
        let key = self.overload_key(written.kind, written.name);
        let is_defining = self.class_of(home).is_some_and(|class| self.info(class).state == State::Defining);
        let is_strict = self.context.in_truth || is_defining;
        let alias = self.macro_alias(key).filter(|_| !is_strict).as_ref().and_then(Name::as_identifier);
        if is_strict && self.is_cxx {
            let index = self.signature_key(home, key, written);
            let candidates = self.by_parameters.get(&index).cloned().unwrap_or_default();
            return candidates.into_iter().find(|&function| self.has_same_parameters(function, written));
        }
        let binding = match is_strict || key != written.name {
            true => self.names.get(&(home, key)).cloned(),
            false => alias.into_iter().chain([key]).find_map(|name| self.find_member(home, name, Want::Any)),
        };
        let Some(Binding::Functions(Overloads { mut functions, templates })) = binding else { return None };
        if !self.is_cxx {
            return functions.first().copied();
        }
        functions.retain(|&function| self.function(function).scope == home || self.function(function).is_true);
        functions.sort_by_key(|&function| self.function(function).scope != home);
        let exact = functions.iter().copied().find(|&function| self.has_same_parameters(function, written));
        // A template, or an overload that was not read, may fit better than any that is known.
        if exact.is_some() || !templates.is_empty() || self.is_unread(written.name) {
            return exact;
        }
        let distances =
            functions.into_iter().filter_map(|function| Some((self.distance(function, written)?, function)));
        distances.min_by_key(|&(distance, _)| distance).map(|(_, function)| function)
    }

    fn signature_key(&mut self, home: ScopeId, key: Symbol, prototype: &Prototype) -> SignatureKey {
        (home, key, prototype.signature.params.iter().map(|&param| self.bare(param)).collect())
    }

    pub(super) fn index_by_parameters(&mut self, function: FunctionRef) {
        if self.is_cxx {
            let FunctionEntity { scope, prototype, .. } = self.function(function).clone();
            let key = self.overload_key(prototype.kind, prototype.name);
            let index = self.signature_key(scope, key, &prototype);
            self.by_parameters.entry(index).or_default().push(function);
        }
    }

    pub(super) fn has_same_parameters(&mut self, function: FunctionRef, written: &Prototype) -> bool {
        let qualifiers = |it: &Prototype| {
            (
                it.signature.params.len(),
                it.signature.is_variadic,
                it.signature.is_const,
                it.is_volatile,
                it.ref_qualifier,
            )
        };
        qualifiers(&self.function(function).prototype) == qualifiers(written)
            && written.signature.params.iter().enumerate().all(|(index, &param)| {
                self.bare(param) == self.bare(self.function(function).prototype.signature.params[index])
            })
    }

    /// How far a looser prototype is from a true function, if a call written for it would reach that function.
    fn distance(&mut self, function: FunctionRef, written: &Prototype) -> Option<usize> {
        let entity = self.function(function);
        let (truth, given) = (entity.prototype.signature.clone(), &written.signature.params);
        let is_filled = entity.prototype.params.iter().skip(given.len()).all(|param| param.default.is_some());
        if !entity.is_true || entity.is_deleted || !is_filled || given.len() > truth.params.len() && !truth.is_variadic
        {
            return None;
        }
        let mut distance = usize::from(truth.is_const != written.signature.is_const);
        for (&from, &to) in given.iter().zip(&truth.params) {
            distance += 2 * self.conversion_distance(from, to)?;
        }
        Some(distance)
    }

    fn conversion_distance(&mut self, from: TypeId, to: TypeId) -> Option<usize> {
        if self.bare(from) == self.bare(to) {
            return Some(0);
        }
        let (from, to) = (self.bare(self.referent_of(from)), self.bare(self.referent_of(to)));
        let is_number = |ty| self.integer_kind(ty).is_some() || matches!(self.types[ty], Type::Float(_));
        let pointees = self.types.pointee(from).zip(self.types.pointee(to));
        match pointees.map(|(from, to)| (self.types.strip(from), self.types.strip(to))) {
            _ if from == to => Some(1),
            Some((from, to)) if from == to || self.differs_only_in_noexcept(from, to) => Some(1),
            Some((from, to)) if to == TypeId::VOID || self.is_unknown(to) || self.derives_from(from, to) => Some(3),
            None if is_number(from) && is_number(to) => {
                Some(if self.integer_kind(from).is_some() == self.integer_kind(to).is_some() { 2 } else { 3 })
            }
            None if self.is_unknown(to) || self.derives_from(from, to) => Some(3),
            _ => None,
        }
    }

    fn differs_only_in_noexcept(&self, one: TypeId, other: TypeId) -> bool {
        let (Type::Function(one), Type::Function(other)) = (&self.types[one], &self.types[other]) else { return false };
        *one == Signature { is_noexcept: one.is_noexcept, ..other.clone() }
    }

    fn derives_from(&self, derived: TypeId, base: TypeId) -> bool {
        let records = self.types.as_record(derived).zip(self.types.as_record(base));
        records.is_some_and(|(derived, base)| self.all_bases(derived).contains(&base))
    }
}
