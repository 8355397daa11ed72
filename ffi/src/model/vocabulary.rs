//! The standard library's types that stand for Lua values, and the ways in which a class is walked.

use serde::{Deserialize, Serialize};

use super::{Address, FunctionId, TypeId};

/// A class of libstdc++ that a Lua value converts to. Unless the interface shows the class, it also converts back.
///
/// Where such a class's [`Special`](super::Special) member is `Memberwise`, rhost does that work by this description.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Vocabulary {
    /// The value, then a `bool` that says whether it is there.
    Optional(TypeId),
    /// The value, then at `index_offset` a byte that says which of these it is.
    Variant {
        alternatives: Vec<TypeId>,
        index_offset: u64,
    },
    /// `std::monostate`, which is `nil`.
    Nothing,
    /// Each element, with its offset.
    Tuple(Vec<(TypeId, u64)>),
    /// One number of this type.
    Duration(TypeId),
    /// A `basic_string` of UTF-16 or UTF-32 units of this many bytes.
    WideString(u64),
    /// A `basic_string_view` of the same.
    WideStringView(u64),
    /// It starts with a `std::string`. The address is a `void f(path *, const std::string *)`, which constructs one.
    Path(Address),
    /// A `std::function`, with the type of the invoker that it holds: a method that takes each value by address.
    Function(FunctionId),
    /// A `span` or `initializer_list`: a pointer, then a count unless the type has a length.
    View {
        element: TypeId,
        length: Option<u64>,
    },
    Container(Container),
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Container {
    pub kind: ContainerKind,
    /// Of a map. Anything else has `void`.
    pub key: TypeId,
    pub element: TypeId,
    /// `rhost_operate` in `rhost_containers.h`, for this class.
    pub operate: Address,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum ContainerKind {
    #[default]
    List,
    /// A list that has an index.
    Deque,
    Set,
    Map,
    MultiMap,
}

/// How to walk what a range-`for` would.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Range {
    /// By the methods `begin` and `end`, and their result's `operator!=`, `operator++` and `operator*`.
    Exported,
    /// `start` gives a cursor for the object. `step` moves it to the next element, and says whether there is one.
    Compiled { start: FunctionId, step: FunctionId, key: Option<FunctionId>, element: FunctionId },
}

/// `operator T`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Conversion {
    pub function: FunctionId,
    pub is_explicit: bool,
}
