//! What libstdc++ and the Itanium ABI put inside objects: containers, shared counts and vtables.

mod bit_vector;
mod shared;
mod string;
mod vector;
mod vtable;

pub(crate) use bit_vector::BitVector;
pub(crate) use shared::{expects_sharing, share, share_at_once};
pub(crate) use string::StdString;
pub(crate) use vector::Vector;
pub(super) use vtable::original_pointers;
pub(crate) use vtable::{copy_words, vtables_of};
