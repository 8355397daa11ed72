//! Lua functions as C function pointers.

mod closure;
mod described;
pub(crate) mod import;
mod signature;
mod variadic;

pub(crate) use closure::push_code;
pub(super) use signature::{Reply, Signature};
