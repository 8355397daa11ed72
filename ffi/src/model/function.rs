//! Functions, and the roles that every parameter directive lowers to.
//!
//! A parameter is named by its index in [`Function::params`], where `this` counts. Lua's arguments go to the parameters
//! that take one, in order; its results are the return value, then each output in order.

use serde::{Deserialize, Serialize};

use super::{Address, CustomInput, Driver, FunctionId, Generic, Intrinsic, LuaCode, Place, TypeId, Value};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Function {
    /// The C name, qualified: `add`, `fleet::Ship::name`.
    pub name: String,
    pub place: Place,
    pub callee: Callee,
    /// The true C parameters, arrays and functions decayed.
    pub params: Vec<Param>,
    /// The true C result. Its role is [`Role::Value`] or an [`ArrayRole`] that C supplies.
    pub result: Param,
    /// The first parameter is the object: a reference, or a `nonnull` pointer.
    pub is_method: bool,
    pub variadic: Option<Variadic>,
    /// Why this cannot be called. Missing symbols and types that cannot be passed are found later, on first use.
    pub unavailable: Option<String>,
    /// From `%feature("docstring")`, else the Doxygen comment without its markers.
    pub doc: Option<String>,
    /// The value of `%feature("autodoc")`: a level, or the text itself.
    pub autodoc: Option<String>,
    pub raises: Vec<Raises>,
    /// `%wrap`: a Lua expression that gives a function.
    pub wrap: Option<LuaCode>,
    pub catches: Vec<Catch>,
    /// Present when the interface's own C code (typemaps, `%exception`, `%contract`) runs around the call.
    pub driver: Option<Box<Driver>>,
    /// Present when it has no callee of its own, and is compiled at each call for the arguments' types.
    pub generic: Option<Box<Generic>>,
    /// The callee's address is that of a variable, which holds the function.
    pub is_indirect: bool,
    /// It has GCC's `malloc` attribute, which is a hint for `rhost annotate`.
    pub is_allocator: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Callee {
    Direct(Address),
    /// Entry `slot`, counted from the address point, of the vtable that the first parameter starts with.
    Virtual {
        slot: u32,
    },
    /// Done by rhost itself.
    Intrinsic(Intrinsic),
    /// `%native`: a `lua_CFunction`.
    Native(Address),
}

impl Default for Callee {
    fn default() -> Callee {
        Callee::Direct(Address::default())
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Variadic {
    /// How many parameters stand before the `...`. Any others are from `%varargs`, and are promoted as C does.
    pub named: u32,
    /// The script may pass more arguments than there are parameters.
    pub is_open: bool,
    /// The parameter that is a `printf` format, from GCC's `format` attribute.
    pub printf_format: Option<u32>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Param {
    pub name: Option<String>,
    pub ty: TypeId,
    pub role: Role,
    /// Of the value; for a cell or an array, of what it holds.
    pub form: Form,
    /// For a parameter written `T name[N]`: an argument must hold at least `N` elements.
    pub declared_length: Option<u64>,
    /// The parameter that says how many elements C will use here: the `n` of `T name[n]`, or from GCC's `access`.
    pub counted_by: Option<u32>,
    /// Used when the script leaves the argument out. A default that rhost cannot evaluate makes a shorter overload.
    pub default: Option<DefaultValue>,
    pub transfer: Transfer,
    /// This result or output keeps these parameters alive, and is released before them.
    pub needs: Vec<u32>,
    /// C stores this argument in that one.
    pub kept_by: Option<Holder>,
    /// C uses this callback only during the call.
    pub is_scoped: bool,
    pub is_nonnull: bool,
    pub constraint: Option<Constraint>,
    /// After the call, the struct that this points to needs the function once, before its memory goes.
    pub cleanup: Option<FunctionId>,
    /// The function is some parameter's `cleanup`, so after the call this struct needs it no more.
    pub ends_cleanup: bool,
    /// An error in this callback leaves the library by `longjmp`.
    pub unwinds: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Role {
    /// One Lua value, converted by type.
    #[default]
    Value,
    /// A pointer or reference to one temporary, which Lua sees as a value: `int *OUTPUT`, `Foo **OUTPUT`.
    Cell(Direction),
    Array(Box<ArrayRole>),
    /// Hidden: an integer, or a pointer to one, that an input array fills in or through which C reports a length.
    Count,
    /// Hidden: the `this` of a C++ constructor. rhost allocates it, and returns it owned.
    Construct,
    /// A typemap with a C body gives this parameter its value.
    Custom(Box<CustomInput>),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Direction {
    #[default]
    In,
    Out,
    InOut,
}

impl Direction {
    pub fn is_input(self) -> bool {
        self != Direction::Out
    }

    pub fn is_output(self) -> bool {
        self != Direction::In
    }
}

/// An array that Lua sees as a table or a string.
///
/// | Idiom | `direction` | `capacity` | `length` | The other parameter |
/// | --- | --- | --- | --- | --- |
/// | `(T *INPUT, int)`, `length=n` | in | `Param(n)` | | [`Role::Count`] |
/// | `T INPUT[4]` | in | `Constant(4)` | | |
/// | `terminated` | in | `Input`, one spare | | |
/// | `(T *INOUT, int)` | in-out | `Param(n)` | `Param(n)` | [`Role::Count`] |
/// | `out, length=n` for `int n` | out | `Param(n)` | `Param(n)` | [`Role::Value`] |
/// | `out, length=n` for `int *n` | out | `Param(n)` | `Param(n)` | [`Role::Cell`], in |
/// | `T **`, or the result, with `int *n` | out | `Foreign` | `Param(n)` | [`Role::Count`] |
/// | `length=return, capacity=n` | out | `Param(n)` | `Result` | [`Role::Value`] |
/// | `%cstring_bounded_mutable(s, 8)` | in-out | `Constant(8)`, one spare | `Terminator` | |
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ArrayRole {
    pub direction: Direction,
    pub capacity: Capacity,
    /// How many elements come back. Ignored for an input.
    pub length: Length,
    /// Zeroed elements added after the capacity.
    pub spare: u64,
    /// A Lua string, not a table. Wide characters are UTF-8 there.
    pub is_bytes: bool,
    /// For an input: C's changes never reach the script's table, as with SWIG's `INPUT`. Otherwise they do, unless the
    /// elements are const.
    pub discards_changes: bool,
}

/// How many elements an array has room for when C gets it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Capacity {
    /// As many as the script gave.
    #[default]
    Input,
    /// An input must have exactly this many; at most this many if it ends at a terminator.
    Constant(u64),
    Param(u32),
    /// C supplies the array: it is the result, or is stored through this `T **`.
    Foreign,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Length {
    #[default]
    Capacity,
    Constant(u64),
    /// The parameter's value after the call.
    Param(u32),
    Result,
    /// Up to the first zero element.
    Terminator,
}

/// How Lua sees a value where that differs from its true type: after `%apply bool { BOOL }`, or a looser prototype.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Form {
    #[default]
    Natural,
    /// An integer as a boolean.
    Boolean,
    /// A `char` or `bool` as an integer.
    Number,
    /// An integer as a string of one byte.
    Character,
    /// A pointer to, or array of, any bytes as a string.
    Text,
    /// A string type as a handle.
    Handle,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum DefaultValue {
    /// As if the script had passed it; a number is converted as C would.
    Constant(Value),
    /// `T()` or `{}`.
    Empty,
}

/// What a call does to ownership. For an array of pointers it applies to each, except that `Freed` frees the array.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Transfer {
    #[default]
    None,
    /// Lua owns this result or output. The destructor is the given one, else the type's.
    /// A string is copied, then given to that function or to `free`.
    Owned(Option<FunctionId>),
    /// This result or output is copied out, then given to the function.
    Freed(FunctionId),
    /// C takes this argument, and the handle is released: `consumed`, `%delobject`, any type's destructor.
    Consumed,
    /// C takes this argument, and the handle is borrowed from then on: `DISOWN`.
    Disowned,
    /// C++ may move from this argument, which is released after the call: `MOVE`, `T &&`.
    Moved,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Holder {
    /// An argument, or an output.
    Param(u32),
    Result,
}

/// The checks of `constraints.i`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Constraint {
    Positive,
    Negative,
    NonNegative,
    NonPositive,
    NonZero,
    /// A pointer that is a multiple of this.
    Aligned(u8),
}

/// `%raises`: two Lua expressions over `result`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Raises {
    pub condition: String,
    /// Absent for errno's text.
    pub message: Option<String>,
    pub place: Place,
}

/// An exception type from `%catches` or a `throw` list. As in SWIG, the thrown value becomes the Lua error, unless it
/// is a standard exception, which gives its text.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Catch {
    pub ty: TypeId,
    /// What `typeid(T).name()` gives.
    pub mangled_name: String,
    /// The error is only SWIG's text, `object exception:T`.
    pub is_named: bool,
    /// SWIG's text has `T *` for a reference.
    pub is_reference: bool,
}

impl Param {
    /// How many Lua arguments this parameter takes.
    pub fn inputs(&self) -> u32 {
        match &self.role {
            Role::Value => 1,
            Role::Cell(direction) => direction.is_input().into(),
            Role::Array(array) => array.direction.is_input().into(),
            Role::Count | Role::Construct => 0,
            Role::Custom(custom) => custom.inputs,
        }
    }

    /// Whether rhost adds a Lua result for this parameter.
    pub fn is_output(&self) -> bool {
        match &self.role {
            Role::Cell(direction) => direction.is_output(),
            Role::Array(array) => array.direction.is_output(),
            Role::Construct => true,
            Role::Value | Role::Count | Role::Custom(_) => false,
        }
    }
}
