//! The names that a module gives to Lua.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Address, Form, FunctionId, Place, RecordId, Remark, TypeId, VariableId};

/// Exports by Lua name.
pub type Namespace = BTreeMap<String, Export>;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Export {
    /// One function, or its overloads in declaration order.
    Functions(Vec<FunctionId>),
    Variable(VariableId),
    Constant(Constant),
    /// A variable reached through code: `varin` and `varout`, a constant that only the compiler can evaluate.
    Property(Property),
    /// A key of [`Interface::classes`](super::Interface::classes).
    Class(RecordId),
    Namespace(Namespace),
    /// Using it raises this reason.
    Unavailable(Remark),
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Variable {
    pub name: String,
    pub place: Place,
    pub ty: TypeId,
    pub address: Address,
    /// `%immutable`. A const type is read-only by itself.
    pub is_immutable: bool,
    pub form: Form,
    pub doc: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Constant {
    pub value: Value,
    pub place: Place,
    pub doc: Option<String>,
    /// It is a const variable, so assigning to it is an error. As in SWIG, a script may replace any other constant.
    pub is_read_only: bool,
    /// For an enumerator of a C++ header: its enum.
    pub enumeration: Option<TypeId>,
    /// Lua gets it as a value of that enum, not as an integer.
    pub keeps_type: bool,
}

/// A value known without running any code.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Value {
    #[default]
    Null,
    Bool(bool),
    /// Unsigned values wrap around.
    Integer(i64),
    Float(f64),
    /// A string, or a character as a string of one byte.
    Bytes(#[serde(with = "serde_bytes")] Vec<u8>),
    /// An integer cast to the pointer type `ty`.
    Pointer {
        address: u64,
        ty: TypeId,
    },
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Property {
    pub getter: FunctionId,
    pub setter: Option<FunctionId>,
}
