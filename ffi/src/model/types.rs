//! Interned C and C++ types.

use std::ops::{Index, IndexMut};

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::{Enum, EnumId, FloatKind, IntegerKind, Layout, Record, RecordId, TypeId};

/// A type. It refers only to types interned before it, so every walk ends.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Type {
    Void,
    Bool,
    /// Plain `char`, which Lua sees as a string of one byte.
    Char,
    Integer(IntegerKind),
    Float(FloatKind),
    Complex(FloatKind),
    Enum(EnumId),
    /// A struct, union or class; also any name that is never defined.
    Record(RecordId),
    Pointer(TypeId),
    Reference(TypeId),
    RvalueReference(TypeId),
    /// `length` is absent for `T[]`.
    Array {
        element: TypeId,
        length: Option<u64>,
    },
    Function(Signature),
    MemberPointer {
        class: TypeId,
        pointee: TypeId,
    },
    Qualified {
        inner: TypeId,
        is_const: bool,
        is_volatile: bool,
    },
    /// A typedef. It is the same type as its target, except that `aligned` may have changed its alignment.
    Alias {
        name: String,
        target: TypeId,
        align: Option<u64>,
    },
    /// A type with no Lua form that cannot be passed by value: `va_list`, a vector.
    Unsupported {
        name: String,
        reason: String,
        layout: Option<Layout>,
    },
    /// `std::nullptr_t`.
    NullPointer,
}

/// A function's type. Array and function parameters have decayed to pointers.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(default)]
pub struct Signature {
    pub result: TypeId,
    pub params: Vec<TypeId>,
    pub is_variadic: bool,
    /// The `const` of a member function.
    pub is_const: bool,
    /// It changes no call, but it is part of the symbols that mention the type.
    pub is_noexcept: bool,
    /// In the type of a pointer to a member function: 1 for the qualifier `&`, and 2 for `&&`.
    pub ampersands: u8,
}

impl Signature {
    /// What follows the parameters of a member function.
    pub fn qualifiers(&self) -> String {
        let reference = ["", " &", " &&"].get(usize::from(self.ampersands)).unwrap_or(&"");
        format!("{}{reference}", if self.is_const { " const" } else { "" })
    }
}

/// The type table of one interface. Index it with any of the three kinds of id.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default)]
pub struct Types {
    types: Vec<Type>,
    records: Vec<Record>,
    enums: Vec<Enum>,
    #[serde(skip)]
    ids: FxHashMap<Type, TypeId>,
}

impl TypeId {
    /// Always first, so it is also the default.
    pub const VOID: TypeId = TypeId(0);
}

impl Default for Types {
    fn default() -> Types {
        let mut types = Types { types: Vec::new(), records: Vec::new(), enums: Vec::new(), ids: FxHashMap::default() };
        types.intern(Type::Void);
        types
    }
}

impl PartialEq for Types {
    fn eq(&self, other: &Types) -> bool {
        (&self.types, &self.records, &self.enums) == (&other.types, &other.records, &other.enums)
    }
}

impl Types {
    pub fn intern(&mut self, ty: Type) -> TypeId {
        let next = TypeId(self.types.len() as u32);
        *self.ids.entry(ty).or_insert_with_key(|ty| {
            self.types.push(ty.clone());
            next
        })
    }

    pub fn add_record(&mut self, record: Record) -> RecordId {
        self.records.push(record);
        RecordId(self.records.len() as u32 - 1)
    }

    pub fn add_enum(&mut self, definition: Enum) -> EnumId {
        self.enums.push(definition);
        EnumId(self.enums.len() as u32 - 1)
    }

    pub fn pointer_to(&mut self, pointee: TypeId) -> TypeId {
        self.intern(Type::Pointer(pointee))
    }

    pub fn const_of(&mut self, inner: TypeId) -> TypeId {
        if self.is_const(inner) {
            return inner;
        }
        self.intern(Type::Qualified { inner, is_const: true, is_volatile: false })
    }

    /// The same table, with a placeholder for each entry that is not to be kept. Nothing more can be interned in it.
    pub fn blanked(
        mut self,
        keeps_type: impl Fn(TypeId, &Type) -> bool,
        keeps_record: impl Fn(RecordId) -> bool,
        keeps_enum: impl Fn(EnumId) -> bool,
    ) -> Types {
        (0..).zip(&mut self.types).filter(|(id, ty)| !keeps_type(TypeId(*id), ty)).for_each(|(_, ty)| *ty = Type::Void);
        (0..)
            .zip(&mut self.records)
            .filter(|(id, _)| !keeps_record(RecordId(*id)))
            .for_each(|(_, it)| *it = Record::default());
        (0..).zip(&mut self.enums).filter(|(id, _)| !keeps_enum(EnumId(*id))).for_each(|(_, it)| *it = Enum::default());
        self
    }

    pub fn all(&self) -> &[Type] {
        &self.types
    }

    pub fn records(&self) -> &[Record] {
        &self.records
    }

    pub fn enums(&self) -> &[Enum] {
        &self.enums
    }

    /// The type under every outer typedef and qualifier.
    pub fn strip(&self, mut id: TypeId) -> TypeId {
        while let Type::Qualified { inner, .. } | Type::Alias { target: inner, .. } = self[id] {
            id = inner;
        }
        id
    }

    /// What `id` is, under every outer typedef and qualifier.
    pub fn resolve(&self, id: TypeId) -> &Type {
        &self[self.strip(id)]
    }

    /// Whether the value itself is const. An array of const elements is.
    pub fn is_const(&self, mut id: TypeId) -> bool {
        loop {
            id = match self[id] {
                Type::Qualified { is_const: true, .. } => return true,
                Type::Qualified { inner, .. } | Type::Alias { target: inner, .. } => inner,
                Type::Array { element, .. } => element,
                _ => return false,
            };
        }
    }

    /// What a pointer or reference refers to.
    pub fn pointee(&self, id: TypeId) -> Option<TypeId> {
        match *self.resolve(id) {
            Type::Pointer(pointee) | Type::Reference(pointee) | Type::RvalueReference(pointee) => Some(pointee),
            _ => None,
        }
    }

    pub fn as_record(&self, id: TypeId) -> Option<RecordId> {
        match *self.resolve(id) {
            Type::Record(record) => Some(record),
            _ => None,
        }
    }

    /// The record that a pointer or reference leads to.
    pub fn record_behind(&self, pointer: TypeId) -> Option<RecordId> {
        self.as_record(self.pointee(pointer)?)
    }

    /// The record that a value is, or that a pointer or reference leads to.
    pub fn record_in_or_behind(&self, id: TypeId) -> Option<RecordId> {
        self.as_record(self.pointee(id).unwrap_or(id))
    }

    /// Absent for `void`, functions, incomplete types, and sizes that overflow. A reference is laid out as a pointer.
    pub fn layout(&self, mut id: TypeId) -> Option<Layout> {
        let (mut count, mut forced_align) = (1u64, None);
        let element = loop {
            id = match &self[id] {
                Type::Qualified { inner, .. } => *inner,
                Type::Alias { target, align, .. } => {
                    forced_align = forced_align.or(*align);
                    *target
                }
                Type::Array { element, length } => {
                    count = count.checked_mul((*length)?)?;
                    *element
                }
                Type::Void | Type::Function(_) => return None,
                Type::Bool | Type::Char => break Layout::scalar(1),
                Type::Integer(kind) => break Layout::scalar(kind.size()),
                Type::Float(kind) => break Layout::scalar(kind.size()),
                Type::Complex(kind) => break Layout { size: 2 * kind.size(), align: kind.size() },
                Type::Enum(definition) => break Layout::scalar(self[*definition].underlying.size()),
                Type::Record(record) => break self[*record].layout?,
                Type::MemberPointer { pointee, .. } if matches!(self.resolve(*pointee), Type::Function(_)) => {
                    break Layout { size: 2 * Layout::POINTER.size, ..Layout::POINTER };
                }
                Type::Pointer(_)
                | Type::Reference(_)
                | Type::RvalueReference(_)
                | Type::MemberPointer { .. }
                | Type::NullPointer => break Layout::POINTER,
                Type::Unsupported { layout, .. } => break (*layout)?,
            };
        };
        let size = element.size.checked_mul(count).filter(|size| *size <= isize::MAX as u64)?;
        Some(Layout { size, align: forced_align.unwrap_or(element.align) })
    }
}

impl Index<TypeId> for Types {
    type Output = Type;

    fn index(&self, id: TypeId) -> &Type {
        &self.types[id.index()]
    }
}

impl Index<RecordId> for Types {
    type Output = Record;

    fn index(&self, id: RecordId) -> &Record {
        &self.records[id.index()]
    }
}

impl IndexMut<RecordId> for Types {
    fn index_mut(&mut self, id: RecordId) -> &mut Record {
        &mut self.records[id.index()]
    }
}

impl Index<EnumId> for Types {
    type Output = Enum;

    fn index(&self, id: EnumId) -> &Enum {
        &self.enums[id.index()]
    }
}

impl IndexMut<EnumId> for Types {
    fn index_mut(&mut self, id: EnumId) -> &mut Enum {
        &mut self.enums[id.index()]
    }
}
