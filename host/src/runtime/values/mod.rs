//! The fourth layer: the one conversion for each type, which arguments, results, fields, elements, globals, callbacks
//! and overload matching all use. [`Scratch`] takes Lua values to C, and [`push`] brings C values to Lua.
//!
//! No conversion decides what stays alive. Each only roots what it has used in its scratch, and whoever asked for the
//! value then has its holder keep what it points to, through `keeping`.

mod collection;
mod counted;
mod enumerator;
mod implicit;
mod initializer;
mod keeping;
mod lenient;
mod number;
mod pointer;
mod rank;
mod read;
pub(crate) mod scalar;
mod scratch;
mod sequence;
mod standard;
mod store;
mod table_out;
mod text;
mod token;
mod vocabulary;
mod write;
mod write_back;

use std::cell::{Cell, OnceCell};

pub(crate) use collection::{contiguous, find_element, store_element};
pub(crate) use enumerator::typed_enumerator;
pub(crate) use implicit::{class_to_make, convert_in_place, without_conversions};
pub(crate) use initializer::push_initializer;
pub(crate) use keeping::{copy_strings, push_copy_out};
pub(crate) use lenient::loosen;
pub(crate) use number::{IntegerBits, Number, NumberKind};
pub(crate) use pointer::push_lasting;
pub(crate) use rank::{CONVERSION, DYNAMIC, rank};
pub(crate) use read::{is_seen_as_handle, push, push_argument, push_elements, push_field, push_member, push_referent};
pub(crate) use scratch::Scratch;
pub(crate) use sequence::{MAX_ELEMENTS, sequence_length};
pub(crate) use standard::{is_lua_value, push_moved};
pub(crate) use store::{store, store_field};
pub(crate) use table_out::push_plain;
pub(crate) use text::{encode, push_terminated, push_text, push_wide, unicode_unit};
pub(crate) use token::{Lifetime, check_token, push_token};
pub(crate) use vocabulary::{holds_uncopyable, push_if_text};

use super::lua::{Index, Layer, Registered, Result, Value, Vm};
use super::objects::ObjectLayer;
use super::types::{Memory, Ty};

/// How deep tables may nest, either way.
pub(crate) const MAX_DEPTH: usize = 200;

/// What this layer needs done by those above it.
pub(crate) struct Outer {
    /// The code that C should call for a Lua function, which must suit this function type. Pushes the closure's
    /// handle, or the function itself if it is a bound C function.
    pub push_code: fn(Ty, Value, Lifetime) -> Result<Memory>,
    /// A bound C function's address, if it has one. Nothing for any other value.
    pub code_of: fn(Value) -> Option<Result<Memory>>,
    /// Its C type, likewise.
    pub type_of: fn(Value) -> Option<Ty>,
    /// A class's method of this name.
    pub method: fn(Vm, Ty, &'static str) -> Result<Option<Registered>>,
    /// The constructor or conversion operator that best makes a value into a type. An explicit operator counts if the
    /// flag is set.
    pub find_conversion: fn(Ty, Value, bool) -> Result<Option<Conversion>>,
    /// Constructs a `std::function` that calls a Lua function.
    pub wrap_function: fn(Ty, Value, Memory) -> Result<()>,
    /// Pushes a Lua function for a `std::function`.
    pub unwrap_function: fn(Vm, Ty, Memory) -> Result<()>,
}

/// Its cost, and the function that makes it.
pub(crate) type Conversion = (u32, Registered);

#[repr(C)]
pub(crate) struct ValueLayer {
    below: ObjectLayer,
    outer: Outer,
    /// Weak keys: from a Lua value that has been a `void *` to its token.
    tokens: OnceCell<Registered>,
    enumerators: enumerator::Enumerators,
    /// The stack slot that is being converted implicitly, and how many conversions are under way.
    converting: Cell<(Index, u8)>,
    /// The metatable of the tables that braced initializers give.
    initializer_mark: OnceCell<Registered>,
}

// SAFETY: it is `repr(C)`, and starts with the layer beneath.
unsafe impl Layer for ValueLayer {}

impl ValueLayer {
    pub fn new(below: ObjectLayer, outer: Outer) -> ValueLayer {
        ValueLayer {
            below,
            outer,
            tokens: OnceCell::new(),
            initializer_mark: OnceCell::new(),
            enumerators: Default::default(),
            converting: Cell::default(),
        }
    }
}

fn layer(vm: Vm) -> &'static ValueLayer {
    vm.runtime.layer()
}
