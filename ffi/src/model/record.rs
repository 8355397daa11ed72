//! Structs, unions, classes and enums as the compiler sees them. What Lua sees of a record is its [`Class`](super::Class).

use serde::{Deserialize, Serialize};

use super::{IntegerKind, Layout, RecordId, TypeId};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Record {
    /// The tag, qualified and with its template arguments; else the first typedef; else empty.
    /// Records of one name and layout are one type across modules.
    pub name: String,
    pub kind: RecordKind,
    /// Absent when the record is opaque.
    pub layout: Option<Layout>,
    /// Why a record that has a definition has no layout.
    pub opaque_reason: Option<String>,
    /// Every data member in order, hidden and private ones too. An anonymous struct or union is a field with no name,
    /// and so is an unnamed bit-field, whose width may be zero.
    pub fields: Vec<Field>,
    /// The direct bases.
    pub bases: Vec<Base>,
    /// Not trivial for the purposes of calls: a value travels as the address of a temporary.
    pub passed_by_address: bool,
    /// Starts with a vtable pointer.
    pub is_dynamic: bool,
    /// Set for the standard library types that rhost constructs, copies, destroys and converts by itself.
    pub standard: Option<Standard>,
}

/// These two are not [`Standard`], as they convert to nothing; but rhost does the work of their special members.
impl Record {
    pub fn is_weak_pointer(&self) -> bool {
        self.name.starts_with("std::weak_ptr<") && self.name.ends_with('>')
    }

    /// A `std::enable_shared_from_this<T>`, which holds one `weak_ptr`.
    pub fn is_sharing_base(&self) -> bool {
        self.name.starts_with("std::enable_shared_from_this<") && self.name.ends_with('>')
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum RecordKind {
    #[default]
    Struct,
    Union,
    Class,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Field {
    pub name: Option<String>,
    pub ty: TypeId,
    /// In bytes; for a bit-field, of the byte that holds its lowest bit.
    pub offset: u64,
    pub bits: Option<Bits>,
}

/// The bits of a bit-field, counted from the least significant bit of the byte at its offset.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Bits {
    /// Below 8.
    pub shift: u8,
    pub width: u8,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Base {
    pub record: RecordId,
    /// Where the base lies in a complete object of the derived class. Absent when that cannot be known.
    pub offset: Option<u64>,
    /// For a virtual base: where the vtable holds its offset, in bytes from the address point (so, negative).
    pub virtual_offset: Option<i64>,
    pub is_public: bool,
}

/// A type of libstdc++, with the default allocator or deleter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Standard {
    String,
    StringView,
    /// Of any element but `bool`.
    Vector(TypeId),
    /// `vector<bool>`.
    BitVector,
    /// `unique_ptr` and `auto_ptr`.
    UniquePtr(TypeId),
    SharedPtr(TypeId),
    /// Its one field is a `_Complex`.
    Complex,
    /// Its one field is the C array.
    Array,
    /// Its lifecycle is its class's. A table converts to it through its `set` method.
    Map,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Enum {
    /// As for [`Record::name`].
    pub name: String,
    pub underlying: IntegerKind,
    /// By unqualified name. Unsigned values wrap around.
    pub enumerators: Vec<(String, i64)>,
}

impl Default for Enum {
    fn default() -> Enum {
        Enum { name: String::new(), underlying: IntegerKind::Int, enumerators: Vec::new() }
    }
}
