//! What libstdc++ and the Itanium ABI put inside objects: containers, shared counts and vtables.

mod bit_vector;
mod collection;
mod held;
mod nodes;
mod shared;
mod string;
mod vector;
mod vtable;
mod wide_string;

pub(crate) use bit_vector::BitVector;
pub(crate) use collection::Entry;
pub(crate) use held::StdFunction;
pub(crate) use shared::{expects_sharing, share, share_at_once};
pub(crate) use string::StdString;
pub(crate) use vector::Vector;
pub(super) use vtable::original_pointers;
pub(crate) use vtable::{copy_words, vtables_of};
pub(crate) use wide_string::WideString;
