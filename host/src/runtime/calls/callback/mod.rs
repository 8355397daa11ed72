//! Lua functions as C function pointers.

mod closure;
pub(crate) mod import;
mod signature;

pub(crate) use closure::push_code;
pub(super) use signature::{Reply, Signature};
