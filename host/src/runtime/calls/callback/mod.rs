//! Lua functions as C function pointers.

mod closure;
mod signature;

pub(crate) use closure::push_code;
pub(super) use signature::{Reply, Signature};
