//! Objects that need more than their bytes: C++ classes, the standard library's containers, and directors.

mod bit_vector;
mod director;
pub(crate) mod lifecycle;
mod shared;
mod storage;
mod string;
mod vector;
mod vtable;

pub(crate) use bit_vector::BitVector;
pub(crate) use director::Directors;
pub(crate) use shared::{share, share_if_expected};
pub(crate) use storage::{Storage, free_object, uses_operator_new};
pub(crate) use string::StdString;
pub(crate) use vector::Vector;
