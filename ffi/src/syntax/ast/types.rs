//! Types as written.

use std::rc::Rc;

use super::{Attribute, Doc, Enum, Expression, Initializer, Name, Record, RecordKind};
use crate::syntax::{Location, Symbol};

/// [`Type::spell`] writes it as C++, and [`Type::declare`] with a name.
#[derive(Clone, Debug)]
pub struct Type {
    pub kind: Rc<TypeKind>,
    pub qualifiers: Qualifiers,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Qualifiers {
    pub is_const: bool,
    pub is_volatile: bool,
    pub is_restrict: bool,
    /// `_Atomic T` or `_Atomic(T)`.
    pub is_atomic: bool,
}

#[derive(Clone, Debug)]
pub enum TypeKind {
    Builtin(Builtin),
    /// `_Complex double`.
    Complex(Builtin),
    /// `_BitInt(width)`.
    BitInt {
        is_unsigned: bool,
        width: Expression,
    },
    /// A typedef, class, enum or template parameter, or a name never declared. `SWIGTYPE` and `__builtin_va_list` are
    /// such names, and in C so are `wchar_t`, `char16_t` and the like. `typename` is dropped.
    Named(Name),
    /// `struct X` with no body. The name is `SWIGTYPE` in the pattern `enum SWIGTYPE`.
    Elaborated(Tag, Name),
    /// A definition. The declarators of one declaration share it: its identity is `Rc::as_ptr`.
    Record(Rc<Record>),
    /// A definition, or `enum X : int;`. Shared like a record.
    Enum(Rc<Enum>),
    Pointer(Type),
    Reference(Type),
    RvalueReference(Type),
    /// `pointee class::*`
    MemberPointer {
        class: Name,
        pointee: Type,
    },
    /// `[]` and `[*]` have no length. In the pattern `[ANY]` the length is the name `ANY`.
    Array {
        element: Type,
        length: Option<Expression>,
    },
    Function(Rc<Signature>),
    /// `typeof(e)` or `decltype(e)`. `typeof(T)` is given as `T`.
    TypeOf(Expression),
    /// `auto`, `decltype(auto)` or `__auto_type`. A trailing return type has already replaced its `auto`.
    Auto,
    /// `T...`, as the type of a parameter pack.
    Expansion(Type),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tag {
    Record(RecordKind),
    Enum,
}

/// A type made of keywords.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Builtin {
    Void,
    Bool,
    Char,
    SignedChar,
    UnsignedChar,
    WideChar,
    Char8,
    Char16,
    Char32,
    Short,
    UnsignedShort,
    Int,
    UnsignedInt,
    Long,
    UnsignedLong,
    LongLong,
    UnsignedLongLong,
    Int128,
    UnsignedInt128,
    Float,
    Double,
    /// Also `__float80`.
    LongDouble,
    Float16,
    /// `__bf16`.
    BrainFloat16,
    Float32,
    Float32x,
    Float64,
    Float64x,
    /// Also `__float128`.
    Float128,
    Decimal32,
    Decimal64,
    Decimal128,
}

/// A function's type.
#[derive(Clone, Debug)]
pub struct Signature {
    /// `void` for a constructor or destructor; the target type for a conversion.
    pub result: Type,
    /// Empty for `(void)`. Arrays and functions have not decayed.
    pub params: Vec<Param>,
    pub is_variadic: bool,
    /// False for C's `f()`, and for a K&R definition, whose arguments are promoted.
    pub has_prototype: bool,
    /// After the parameter list of a method.
    pub qualifiers: Qualifiers,
    pub ref_qualifier: Option<RefQualifier>,
    pub exceptions: Exceptions,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum RefQualifier {
    Lvalue,
    Rvalue,
}

#[derive(Clone, Debug, Default)]
pub enum Exceptions {
    #[default]
    Unspecified,
    /// `noexcept` or `noexcept(condition)`.
    Noexcept(Option<Expression>),
    /// `throw(A, B)`.
    Throws(Vec<Type>),
}

#[derive(Clone, Debug)]
pub struct Param {
    pub name: Option<Symbol>,
    pub ty: Type,
    pub default: Option<Rc<Initializer>>,
    pub attributes: Vec<Attribute>,
    pub doc: Option<Doc>,
    pub location: Location,
}

impl Type {
    pub fn new(kind: TypeKind) -> Type {
        Type { kind: Rc::new(kind), qualifiers: Qualifiers::default() }
    }

    /// The name, if the type is nothing else.
    pub fn as_name(&self) -> Option<&Name> {
        match &*self.kind {
            TypeKind::Named(name) if self.qualifiers == Qualifiers::default() => Some(name),
            _ => None,
        }
    }

    /// The signature, if the type is written as a function. A typedef may hide one.
    pub fn as_function(&self) -> Option<&Rc<Signature>> {
        match &*self.kind {
            TypeKind::Function(signature) => Some(signature),
            _ => None,
        }
    }
}

impl Qualifiers {
    pub fn union(self, other: Qualifiers) -> Qualifiers {
        Qualifiers {
            is_const: self.is_const || other.is_const,
            is_volatile: self.is_volatile || other.is_volatile,
            is_restrict: self.is_restrict || other.is_restrict,
            is_atomic: self.is_atomic || other.is_atomic,
        }
    }
}
