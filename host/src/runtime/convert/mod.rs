//! The one conversion for each type, which arguments, results, fields, elements, globals, callbacks and overload
//! matching all use. [`Scratch`] takes Lua values to C, and [`push`] brings C values to Lua.

mod inner_pointers;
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
mod write;
mod write_back;

pub(crate) use inner_pointers::{copy_strings, keep_targets};
pub(crate) use number::{IntegerBits, Number};
pub(crate) use pointer::push_lasting;
pub(crate) use rank::rank;
pub(crate) use read::{push, push_argument, push_elements, push_field, push_member, push_referent};
pub(crate) use scratch::Scratch;
pub(crate) use sequence::{MAX_ELEMENTS, sequence_length};
pub(crate) use standard::{is_lua_value, push_moved};
pub(crate) use store::{store, store_field};
pub(crate) use table_out::push_plain;
pub(crate) use text::{encode, push_text};

/// How deep tables may nest, either way.
pub(crate) const MAX_DEPTH: usize = 200;
