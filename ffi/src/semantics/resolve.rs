//! Types as written to interned types.

use super::lookup::Want;
use super::record::State;
use super::scope::Binding;
use super::template::Argument;
use super::{Context, Parameter, ScopeId, Semantics};
use crate::model::{RecordKind, Signature, Type, TypeId};
use crate::syntax::ast::{self, Exceptions, Expression, Name, Tag, TypeKind};

/// The length of `[ANY]` in a typemap's pattern.
pub const ANY_LENGTH: u64 = u64::MAX;

/// Lengths from here up stand for the template parameter at that distance.
pub(super) const FIRST_DEPENDENT_LENGTH: u64 = 1 << 63;

pub(super) fn record_kind(kind: ast::RecordKind) -> RecordKind {
    match kind {
        ast::RecordKind::Struct => RecordKind::Struct,
        ast::RecordKind::Union => RecordKind::Union,
        ast::RecordKind::Class => RecordKind::Class,
    }
}

impl Semantics<'_> {
    /// Typedef names are kept, arrays do not decay, and a name that is not declared is an opaque record.
    pub fn resolve_type(&mut self, scope: ScopeId, ty: &ast::Type) -> Result<TypeId, String> {
        self.resolve_with(scope, ty, None)
    }

    /// `defined` is what the definition at the type's leaf has already given.
    pub(super) fn resolve_with(
        &mut self,
        scope: ScopeId,
        ty: &ast::Type,
        defined: Option<TypeId>,
    ) -> Result<TypeId, String> {
        let mut resolved = self.nested(|this| this.resolve_kind(scope, &ty.kind, defined))?;
        if ty.qualifiers.is_atomic {
            resolved = self.atomic(resolved);
        }
        Ok(self.qualified(resolved, ty.qualifiers.is_const, ty.qualifiers.is_volatile))
    }

    /// A type that does not resolve becomes an unsupported one that holds the reason.
    pub(super) fn resolve_leniently(&mut self, scope: ScopeId, ty: &ast::Type, defined: Option<TypeId>) -> TypeId {
        self.resolve_with(scope, ty, defined).unwrap_or_else(|reason| self.failed_type(ty, &reason))
    }

    pub(super) fn failed_type(&mut self, ty: &ast::Type, reason: &str) -> TypeId {
        self.unsupported(&ty.spell(&self.session.interner), reason, None, "")
    }

    fn resolve_kind(&mut self, scope: ScopeId, kind: &TypeKind, defined: Option<TypeId>) -> Result<TypeId, String> {
        match kind {
            TypeKind::Builtin(builtin) => Ok(self.builtin(*builtin)),
            TypeKind::Complex(builtin) => {
                let part = self.builtin(*builtin);
                Ok(self.complex(part))
            }
            TypeKind::BitInt { is_unsigned, width } => {
                self.evaluate_size(scope, width).map(|width| self.bit_integer(*is_unsigned, width))
            }
            TypeKind::Named(name) => self.named_type(scope, name),
            TypeKind::Elaborated(tag, name) => self.elaborated_type(scope, *tag, name),
            TypeKind::Record(_) | TypeKind::Enum(_) => defined.map_or_else(|| self.define_in_passing(scope, kind), Ok),
            TypeKind::Pointer(inner) => self.resolve_with(scope, inner, defined).map(|it| self.types.pointer_to(it)),
            TypeKind::Reference(inner) => self.resolve_with(scope, inner, defined).map(|it| self.reference(it, false)),
            TypeKind::RvalueReference(inner) => {
                self.resolve_with(scope, inner, defined).map(|it| self.reference(it, true))
            }
            TypeKind::MemberPointer { class, pointee } => {
                let (class, pointee) = (self.named_type(scope, class)?, self.resolve_with(scope, pointee, defined)?);
                Ok(self.intern(Type::MemberPointer { class, pointee }))
            }
            TypeKind::Array { element, length } => {
                let element = self.resolve_with(scope, element, defined)?;
                let length = length.as_ref().map(|length| self.array_length(scope, length)).transpose()?;
                Ok(self.intern(Type::Array { element, length }))
            }
            TypeKind::Function(signature) => self.function_type(scope, signature, defined),
            TypeKind::TypeOf(expression) => self.type_of(scope, expression),
            TypeKind::Auto => Err("only a compiler can deduce 'auto'".to_owned()),
            TypeKind::Expansion(_) => Err("a pack cannot be expanded here".to_owned()),
        }
    }

    fn define_in_passing(&mut self, scope: ScopeId, kind: &TypeKind) -> Result<TypeId, String> {
        let hidden = Context { is_exposed: false, ..self.context };
        self.in_context(hidden, |this| this.define(scope, kind, &[], false, &mut Vec::new()))
    }

    fn named_type(&mut self, scope: ScopeId, name: &Name) -> Result<TypeId, String> {
        match self.find(scope, name, Want::Type)? {
            Binding::Type(ty) => Ok(ty),
            // A typemap's pattern may name every instance of a template at once.
            Binding::Template(template) if !self.context.in_truth => Ok(self.template_as_type(template)),
            _ => Err(format!("'{}' is not a type", name.spell(&self.session.interner))),
        }
    }

    fn elaborated_type(&mut self, scope: ScopeId, tag: Tag, name: &Name) -> Result<TypeId, String> {
        let Some(identifier) = name.as_identifier() else { return self.named_type(scope, name) };
        let found = match self.find(scope, name, Want::Tag) {
            Ok(Binding::Type(ty)) => Some(ty),
            _ => None,
        };
        // In C a typedef's name says nothing of the tag that is spelled like it, but an interface may confuse them.
        let is_lenient = self.is_cxx || !self.context.in_truth;
        let found = found.filter(|&ty| is_lenient || self.types.strip(ty) == ty).map(|ty| (ty, self.types.resolve(ty)));
        match (tag, found) {
            (Tag::Enum, Some((ty, Type::Enum(_)))) => Ok(ty),
            (Tag::Enum, _) => Ok(self.forward_enum(identifier)),
            (Tag::Record(kind), Some((ty, &Type::Record(record)))) => {
                if self.info(record).state == State::Undeclared && self.types.strip(ty) == ty {
                    self.adopt(record, record_kind(kind), true);
                }
                Ok(ty)
            }
            (Tag::Record(_), Some((ty, _))) if self.placeholders.contains_key(&ty) => Ok(ty),
            (Tag::Record(kind), _) => Ok(self.declare_tag(self.namespace_of(scope), identifier, record_kind(kind))),
        }
    }

    /// References to references collapse.
    fn reference(&mut self, referent: TypeId, is_rvalue: bool) -> TypeId {
        match (self.types.resolve(referent), is_rvalue) {
            (Type::Reference(_), _) | (Type::RvalueReference(_), true) => referent,
            (&Type::RvalueReference(inner), false) => self.intern(Type::Reference(inner)),
            (_, true) => self.intern(Type::RvalueReference(referent)),
            (_, false) => self.intern(Type::Reference(referent)),
        }
    }

    /// An atomic object that an instruction could move whole is aligned to its size.
    fn atomic(&mut self, target: TypeId) -> TypeId {
        match self.types.layout(target) {
            Some(layout) if layout.size.is_power_of_two() && layout.size <= 16 && layout.align < layout.size => {
                let name = format!("_Atomic({})", self.types.spell(target));
                self.intern(Type::Alias { name, target, align: Some(layout.size) })
            }
            _ => target,
        }
    }

    fn array_length(&mut self, scope: ScopeId, length: &Expression) -> Result<u64, String> {
        self.evaluate_size(scope, length).or_else(|reason| {
            let name = length.as_identifier().ok_or_else(|| reason.clone())?;
            match self.find(scope, &Name::plain(name), Want::Any) {
                Ok(Binding::Argument(Argument::Parameter(index))) => Ok(FIRST_DEPENDENT_LENGTH + index as u64),
                _ if self.text(name) == "ANY" => Ok(ANY_LENGTH),
                _ => Err(reason),
            }
        })
    }

    fn function_type(
        &mut self,
        scope: ScopeId,
        signature: &ast::Signature,
        defined: Option<TypeId>,
    ) -> Result<TypeId, String> {
        let result = self.resolve_with(scope, &signature.result, defined)?;
        let params = self.resolve_params(scope, &signature.params)?;
        let is_noexcept = self.is_cxx
            && match &signature.exceptions {
                Exceptions::Unspecified => false,
                Exceptions::Throws(types) => types.is_empty(),
                Exceptions::Noexcept(None) => true,
                Exceptions::Noexcept(Some(condition)) => self.evaluate(scope, condition).is_ok_and(|it| it.is_true()),
            };
        let ampersands = signature.ref_qualifier.map_or(0, |it| if it == ast::RefQualifier::Lvalue { 1 } else { 2 });
        let signature = Signature { is_noexcept, ampersands, ..self.signature(result, &params, signature) };
        Ok(self.intern(Type::Function(signature)))
    }

    pub(super) fn signature(&mut self, result: TypeId, params: &[Parameter], written: &ast::Signature) -> Signature {
        let params = params.iter().map(|param| self.decay(param.ty)).collect();
        Signature {
            result,
            params,
            is_variadic: written.is_variadic,
            is_const: written.qualifiers.is_const,
            ..Signature::default()
        }
    }

    /// Expands packs.
    pub fn resolve_params(&mut self, scope: ScopeId, params: &[ast::Param]) -> Result<Vec<Parameter>, String> {
        let mut resolved = Vec::with_capacity(params.len());
        for param in params {
            self.resolve_param(scope, param, &mut resolved)?;
        }
        self.drop_void(&mut resolved);
        Ok(resolved)
    }

    /// `(void)` may be spelled with a typedef.
    pub(super) fn drop_void(&self, params: &mut Vec<Parameter>) {
        if matches!(&params[..], [only] if only.name.is_none() && *self.types.resolve(only.ty) == Type::Void) {
            params.clear();
        }
    }

    pub(super) fn resolve_param(
        &mut self,
        scope: ScopeId,
        param: &ast::Param,
        resolved: &mut Vec<Parameter>,
    ) -> Result<(), String> {
        let ty = match &*param.ty.kind {
            TypeKind::Expansion(pattern) => {
                let types = self.expand(|this| this.resolve_type(scope, pattern))?;
                resolved.extend(types.into_iter().map(|ty| Parameter { name: None, ty, default: None }));
                return Ok(());
            }
            TypeKind::Array { element, .. } => self.variable_length_type(scope, &param.ty).unwrap_or_else(|_| {
                let element = self.resolve_leniently(scope, element, None);
                self.intern(Type::Array { element, length: None })
            }),
            _ => self.variable_length_type(scope, &param.ty)?,
        };
        let ty = self.apply_type_attributes(scope, ty, &param.attributes)?;
        resolved.push(Parameter { name: param.name, ty, default: param.default.clone() });
        Ok(())
    }

    /// A length in a parameter's type may be another parameter, and is then left unknown. C++ allows only the first.
    fn variable_length_type(&mut self, scope: ScopeId, ty: &ast::Type) -> Result<TypeId, String> {
        let inner = |this: &mut Self, inner| this.nested(|this| this.variable_length_type(scope, inner));
        self.resolve_type(scope, ty).or_else(|reason| match &*ty.kind {
            _ if self.is_cxx => Err(reason),
            TypeKind::Pointer(pointee) => inner(self, pointee).map(|pointee| self.types.pointer_to(pointee)),
            TypeKind::Array { element, length } => {
                let element = inner(self, element)?;
                let length = length.as_ref().and_then(|length| self.array_length(scope, length).ok());
                Ok(self.intern(Type::Array { element, length }))
            }
            _ => Err(reason),
        })
    }
}
