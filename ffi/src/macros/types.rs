//! The types that a macro writes, and C's rules for those of numbers.

use super::planner::{Planned, Planner};
use super::{Arithmetic, Reader, Refusal};
use crate::model::{FloatKind, IntegerKind, Signature, Type, TypeId, TypeSpec};
use crate::semantics::type_spec;
use crate::syntax::ast::{self, TypeKind};

/// A name such as `size_t`, which a header may use in a macro without declaring it.
pub(super) fn is_standard(name: &str) -> bool {
    name.ends_with("_t") && matches!(type_spec(name), Ok(TypeSpec::Basic(_)))
}

impl Reader<'_> {
    /// The type that `text` names, in which there are no macros.
    pub(super) fn type_named(&mut self, text: &str) -> Result<TypeId, String> {
        match self.interface.type_names.get(text) {
            Some(&ty) => Ok(ty),
            None => self.specified(&type_spec(text)?),
        }
    }

    fn specified(&mut self, spec: &TypeSpec) -> Result<TypeId, String> {
        let ty = match spec {
            TypeSpec::Basic(basic) => basic.clone(),
            TypeSpec::Named(name) => {
                return self
                    .interface
                    .type_names
                    .get(name)
                    .copied()
                    .ok_or_else(|| format!("there is no type `{name}`"));
            }
            TypeSpec::Const(inner) => {
                Type::Qualified { inner: self.specified(inner)?, is_const: true, is_volatile: false }
            }
            TypeSpec::Pointer(pointee) => Type::Pointer(self.specified(pointee)?),
            TypeSpec::Array(element, length) => Type::Array { element: self.specified(element)?, length: *length },
            TypeSpec::Function { result, params, is_variadic } => Type::Function(Signature {
                result: self.specified(result)?,
                params: params.iter().map(|param| self.specified(param)).collect::<Result<_, _>>()?,
                is_variadic: *is_variadic,
                ..Signature::default()
            }),
        };
        Ok(self.types.intern(ty))
    }
}

impl Planner<'_, '_> {
    pub fn resolve(&mut self, written: &ast::Type) -> Planned<TypeId> {
        let ty = match &*written.kind {
            TypeKind::TypeOf(expression) => self.term(expression)?.ty,
            TypeKind::Pointer(pointee) => {
                let pointee = self.resolve(pointee)?;
                self.reader.types.pointer_to(pointee)
            }
            TypeKind::Array { element, length } => {
                let length = length.as_ref().map(|length| self.constant(length)).transpose()?;
                let element = self.resolve(element)?;
                self.reader.types.intern(Type::Array { element, length })
            }
            TypeKind::Record(_) | TypeKind::Enum(_) => return Err(Refusal::NeedsCompiler),
            _ => {
                let bare = ast::Type { qualifiers: ast::Qualifiers::default(), ..written.clone() };
                let text = bare.spell(&self.reader.session.interner);
                match super::outline::placeholder_index(&text) {
                    Some(index) => return Err(Refusal::Expected(index, "the name of a type".to_owned())),
                    None => self.reader.type_named(&text).map_err(Refusal::Unusable)?,
                }
            }
        };
        Ok(if written.qualifiers.is_const { self.reader.types.const_of(ty) } else { ty })
    }

    pub fn integer(&mut self, kind: IntegerKind) -> TypeId {
        self.reader.types.intern(Type::Integer(kind))
    }

    pub fn float(&mut self, kind: FloatKind) -> TypeId {
        self.reader.types.intern(Type::Float(kind))
    }

    pub fn kind(&self, ty: TypeId) -> &Type {
        self.reader.types.resolve(ty)
    }

    pub fn spell(&self, ty: TypeId) -> String {
        self.reader.types.spell(ty)
    }

    pub fn pointee(&self, ty: TypeId) -> Option<TypeId> {
        if let Type::Pointer(pointee) = *self.kind(ty) { Some(pointee) } else { None }
    }

    pub fn size_of(&self, ty: TypeId) -> Planned<u64> {
        match self.reader.types.layout(ty) {
            Some(layout) => Ok(layout.size),
            None if *self.kind(ty) == Type::Void => Ok(1),
            None => Err(Refusal::Unusable(format!("the size of `{}` is not known", self.spell(ty)))),
        }
    }

    fn integer_kind(&self, ty: TypeId) -> Option<IntegerKind> {
        match *self.kind(ty) {
            Type::Bool => Some(IntegerKind::UnsignedChar),
            Type::Char if std::ffi::c_char::MIN == 0 => Some(IntegerKind::UnsignedChar),
            Type::Char => Some(IntegerKind::SignedChar),
            Type::Integer(kind) => Some(kind),
            Type::Enum(id) => Some(self.reader.types[id].underlying),
            _ => None,
        }
    }

    /// Absent for what is no number.
    pub fn arithmetic(&self, ty: TypeId) -> Planned<Option<Arithmetic>> {
        Ok(Some(match (self.kind(ty), self.integer_kind(ty)) {
            (_, Some(kind)) if kind.size() <= 8 => {
                Arithmetic::Integer { width: 8 * kind.size() as u8, is_signed: kind.is_signed() }
            }
            (Type::Float(FloatKind::Float), _) => Arithmetic::Float,
            (Type::Float(FloatKind::Double | FloatKind::LongDouble), _) => Arithmetic::Double,
            (Type::Void | Type::Pointer(_) | Type::Record(_) | Type::Array { .. } | Type::Function(_), _) => {
                return Ok(None);
            }
            _ => return Err(Refusal::NeedsCompiler),
        }))
    }

    /// The usual arithmetic conversions. Of one type with itself, they are the integer promotions.
    pub fn common_type(&mut self, left: TypeId, right: TypeId) -> TypeId {
        let float = |ty| if let Type::Float(kind) = *self.kind(ty) { Some(kind) } else { None };
        if let Some(widest) = float(left).into_iter().chain(float(right)).max_by_key(|kind| kind.size()) {
            return self.float(widest);
        }
        let promoted = |ty| match self.integer_kind(ty).filter(|kind| kind.size() >= 4) {
            None | Some(IntegerKind::WideChar) => IntegerKind::Int,
            Some(IntegerKind::Char32) => IntegerKind::UnsignedInt,
            Some(kind) => kind,
        };
        self.integer(std::cmp::max_by_key(promoted(left), promoted(right), |kind| (kind.size(), !kind.is_signed())))
    }

    /// Whether two types are one, but for typedefs and the outermost qualifiers.
    pub fn is_same(&self, left: TypeId, right: TypeId) -> bool {
        let types = &self.reader.types;
        match (self.kind(left), self.kind(right)) {
            (&Type::Pointer(left), &Type::Pointer(right)) => {
                types.is_const(left) == types.is_const(right) && self.is_same(left, right)
            }
            (Type::Array { element: left, .. }, Type::Array { element: right, .. }) => self.is_same(*left, *right),
            (left, right) => left == right,
        }
    }
}
