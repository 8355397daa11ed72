//! Calling C, and being called by it.
//!
//! A [`Convention`] is made once for a signature. It lays out a *frame*: a block of memory with a place for each
//! argument and for the result. The caller fills the frame and calls; a [`Closure`] hands its handler the same frame.
//! On x86-64 System V the frame is the argument registers followed by the stack words, so most calls need no libffi.

#[cfg(not(all(target_pointer_width = "64", target_endian = "little", unix)))]
compile_error!("rhost supports only 64-bit little-endian Unix targets");

mod aligned;
mod cif;
mod clang;
mod closure;
mod convention;
pub mod cxx;
mod direct;
pub mod long_double;
mod portable;
mod shape;
mod sysv;
mod thunks;

pub use clang::for_clang;
pub use closure::{Closure, Handler};
pub use convention::{Convention, FRAME_ALIGN, REGISTER_FRAME_WORDS};
pub use shape::{Aggregate, Leaf, Shape};

/// Whether the target has the x86-64 System V ABI, the only one that rhost classifies by itself.
pub const IS_SYSV: bool = cfg!(all(target_arch = "x86_64", unix));
