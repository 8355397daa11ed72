//! Definitions of structs, unions, classes and enums.

use super::{Attribute, Doc, Expression, Item, Name, Type};
use crate::syntax::{Location, Symbol};

#[derive(Clone, Debug)]
pub struct Record {
    pub kind: RecordKind,
    /// Qualified for `struct Outer::Inner { }`; with arguments for a specialization.
    pub name: Option<Name>,
    pub bases: Vec<Base>,
    /// Members, access labels and directives, in order. A `#define` in the body follows the whole declaration instead.
    pub members: Vec<Item>,
    /// After the keyword and after the closing brace.
    pub attributes: Vec<Attribute>,
    /// The `#pragma pack` in force at the closing brace, in bytes.
    pub pack: Option<u32>,
    pub is_final: bool,
    /// A member could not be parsed, so the layout is unknown.
    pub is_damaged: bool,
    pub doc: Option<Doc>,
    pub location: Location,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum RecordKind {
    Struct,
    Union,
    Class,
}

#[derive(Clone, Debug)]
pub struct Base {
    /// A name or `decltype`; an expansion for `Bases...`.
    pub ty: Type,
    /// As written, else the default for the kind of record.
    pub access: Access,
    pub is_virtual: bool,
    pub location: Location,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Access {
    Public,
    Protected,
    Private,
}

#[derive(Clone, Debug)]
pub struct Enum {
    pub name: Option<Name>,
    /// `enum class` or `enum struct`.
    pub is_scoped: bool,
    pub underlying: Option<Type>,
    /// Absent for `enum class X;` and `enum X : int;`.
    pub enumerators: Option<Vec<Enumerator>>,
    pub attributes: Vec<Attribute>,
    pub doc: Option<Doc>,
    pub location: Location,
}

#[derive(Clone, Debug)]
pub struct Enumerator {
    pub name: Symbol,
    pub value: Option<Expression>,
    pub doc: Option<Doc>,
    pub location: Location,
}

impl RecordKind {
    /// The access of members and bases that state none.
    pub fn default_access(self) -> Access {
        if self == RecordKind::Class { Access::Private } else { Access::Public }
    }
}
