//! The operations behind SWIG's library macros and the standard containers, which rhost performs itself.

use serde::{Deserialize, Serialize};

/// The function's declared parameters and result give the types. `T *` may also be a pointer to a class that has an
/// [`element`](super::Class::element). Indices start at 0, and every access is checked where the size is known.
/// New memory is left to the script to delete unless the result is [`Transfer::Owned`](super::Transfer::Owned).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Intrinsic {
    /// `T *f()` or `T *f(count)`: zeroed or default-constructed elements.
    New,
    /// `T *f(T value)`.
    Duplicate,
    /// `void f(T *)`: destroys what `New`, `Duplicate` or the C allocator made.
    Delete,
    /// `T f(T *)` or `T f(T *, index)`.
    Load,
    /// `void f(T *, T value)` or `void f(T *, index, T value)`.
    Store,
    /// `U *f(T *)`: another look at the same memory.
    Cast,
    /// `T *f(bytes)` or `T *f(count, size)`; a missing or defaulted-to-zero `size` is `sizeof(T)`.
    Allocate,
    /// `T *f(T *, count)`; the count is in bytes for `void`.
    Reallocate,
    /// `const char *f(T *, count)`: the bytes of that many elements.
    ReadBytes,
    /// `void f(void *, const void *string)`.
    WriteBytes,
    /// `size_t f(self)`. This and the rest are methods of `std::vector`, `std::array` and `std::string`.
    Size,
    /// `bool f(self)`.
    IsEmpty,
    /// `size_t f(self)`.
    Capacity,
    /// `size_t f(self)`.
    MaxSize,
    /// `T f(self, index)`; a result of type `T &` or `T *` is the element itself.
    Get,
    /// `void f(self, index, T value)`.
    Set,
    /// `T f(self)`.
    Front,
    /// `T f(self)`.
    Back,
    /// `void f(self, T value)`.
    Fill,
    /// `void f(self, T value)`.
    PushBack,
    /// `void f(self)`.
    PopBack,
    /// `void f(self)`.
    Clear,
    /// `void f(self, count)`.
    Reserve,
    /// `void f(self, count)` or `void f(self, count, T value)`.
    Resize,
    /// `Vector *f(count)` or `Vector *f(count, T value)`.
    NewSized,
    /// `const char *f(self)`: a string's contents.
    Text,
}
