//! One spelling for each type, so that types can be compared by id.

use super::Semantics;
use crate::model::{Signature, Type, TypeId};

impl Semantics<'_> {
    /// The type with no typedef in it, its qualifiers merged and moved to an array's elements, and those of a
    /// function's parameters dropped.
    pub fn canonical(&mut self, ty: TypeId) -> TypeId {
        if let Some(&known) = self.canonical_types.get(&ty) {
            return known;
        }
        // Typedefs can chain to any depth, so this keeps its own stack.
        let mut pending = vec![ty];
        let mut last = ty;
        while let Some(&next) = pending.last() {
            let waiting = pending.len();
            pending.extend(parts(&self.types[next]).filter(|part| !self.canonical_types.contains_key(part)));
            if pending.len() == waiting {
                pending.pop();
                last = self.rebuild(next);
                self.canonical_types.insert(next, last);
            }
        }
        last
    }

    /// The canonical form of a type whose parts have theirs.
    fn rebuild(&mut self, ty: TypeId) -> TypeId {
        let part = |part: &TypeId| self.canonical_types[part];
        let rebuilt = match &self.types[ty] {
            Type::Alias { target, .. } => return part(target),
            &Type::Qualified { inner, is_const, is_volatile } => {
                return self.qualify_canonical(part(&inner), is_const, is_volatile);
            }
            Type::Pointer(inner) => Type::Pointer(part(inner)),
            Type::Reference(inner) => Type::Reference(part(inner)),
            Type::RvalueReference(inner) => Type::RvalueReference(part(inner)),
            Type::Array { element, length } => Type::Array { element: part(element), length: *length },
            Type::MemberPointer { class, pointee } => {
                Type::MemberPointer { class: part(class), pointee: part(pointee) }
            }
            Type::Function(signature) => Type::Function(Signature {
                result: part(&signature.result),
                params: signature.params.iter().map(|param| self.types.strip(part(param))).collect(),
                ..*signature
            }),
            _ => return ty,
        };
        self.intern(rebuilt)
    }

    fn qualify_canonical(&mut self, mut ty: TypeId, is_const: bool, is_volatile: bool) -> TypeId {
        let mut lengths = Vec::new();
        while let Type::Array { element, length } = self.types[ty] {
            lengths.push(length);
            ty = element;
        }
        let element = self.qualified(ty, is_const, is_volatile);
        lengths.into_iter().rev().fold(element, |element, length| self.intern(Type::Array { element, length }))
    }

    /// The type with these qualifiers added. References and functions take none.
    pub(super) fn qualified(&mut self, ty: TypeId, is_const: bool, is_volatile: bool) -> TypeId {
        if !(is_const || is_volatile)
            || matches!(self.types.resolve(ty), Type::Reference(_) | Type::RvalueReference(_) | Type::Function(_))
        {
            return ty;
        }
        let (inner, was_const, was_volatile) = self.split_qualifiers(ty);
        self.intern(Type::Qualified {
            inner,
            is_const: is_const || was_const,
            is_volatile: is_volatile || was_volatile,
        })
    }

    /// The type under its outermost qualifiers, and whether they say `const` and `volatile`.
    pub(super) fn split_qualifiers(&self, ty: TypeId) -> (TypeId, bool, bool) {
        match self.types[ty] {
            Type::Qualified { inner, is_const, is_volatile } => (inner, is_const, is_volatile),
            _ => (ty, false, false),
        }
    }

    pub(super) fn canonical_params(&mut self, params: &[TypeId]) -> Vec<TypeId> {
        params.iter().map(|&param| self.bare(param)).collect()
    }

    /// Canonical, with no outer qualifier.
    pub(super) fn bare(&mut self, ty: TypeId) -> TypeId {
        let canonical = self.canonical(ty);
        self.types.strip(canonical)
    }

    /// The type that a parameter declared with this one has.
    pub fn decay(&mut self, ty: TypeId) -> TypeId {
        match *self.types.resolve(ty) {
            Type::Array { element, .. } => {
                let element = if self.types.is_const(ty) { self.types.const_of(element) } else { element };
                self.types.pointer_to(element)
            }
            Type::Function(_) => self.types.pointer_to(ty),
            Type::Record(record) if self.info(record).is_transparent => {
                self.info(record).members.first().map_or(ty, |first| first.ty)
            }
            _ => ty,
        }
    }
}

/// The types that this one is made of.
fn parts(ty: &Type) -> impl Iterator<Item = TypeId> + '_ {
    let (first, rest): (Option<TypeId>, &[TypeId]) = match ty {
        Type::Pointer(inner)
        | Type::Reference(inner)
        | Type::RvalueReference(inner)
        | Type::Array { element: inner, .. }
        | Type::Qualified { inner, .. }
        | Type::Alias { target: inner, .. } => (Some(*inner), &[]),
        Type::MemberPointer { class, pointee } => (Some(*class), std::slice::from_ref(pointee)),
        Type::Function(signature) => (Some(signature.result), &signature.params),
        _ => (None, &[]),
    };
    first.into_iter().chain(rest.iter().copied())
}
