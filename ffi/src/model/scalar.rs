//! The arithmetic types, with their sizes on the target that rhost was built for.

use std::ffi::{c_int, c_long};

use serde::{Deserialize, Serialize};

/// Size and alignment in bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Layout {
    pub size: u64,
    pub align: u64,
}

impl Layout {
    pub const POINTER: Layout = Layout::scalar(size_of::<usize>() as u64);

    /// A value aligned to its own size.
    pub const fn scalar(size: u64) -> Layout {
        Layout { size, align: size }
    }
}

/// Every integer type but `bool`, plain `char` and enums.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum IntegerKind {
    SignedChar,
    UnsignedChar,
    Short,
    UnsignedShort,
    Int,
    UnsignedInt,
    Long,
    UnsignedLong,
    LongLong,
    UnsignedLongLong,
    Int128,
    UnsignedInt128,
    /// `wchar_t`, in C too, where its typedef aliases this: pointers to it are strings.
    WideChar,
    Char16,
    Char32,
}

impl IntegerKind {
    pub const fn size(self) -> u64 {
        use IntegerKind::*;
        match self {
            SignedChar | UnsignedChar => 1,
            Short | UnsignedShort | Char16 => 2,
            Int | UnsignedInt => size_of::<c_int>() as u64,
            WideChar | Char32 => 4,
            Long | UnsignedLong => size_of::<c_long>() as u64,
            LongLong | UnsignedLongLong => 8,
            Int128 | UnsignedInt128 => 16,
        }
    }

    pub const fn is_signed(self) -> bool {
        use IntegerKind::*;
        match self {
            SignedChar | Short | Int | Long | LongLong | Int128 => true,
            WideChar => libc::wchar_t::MIN != 0,
            _ => false,
        }
    }

    pub const fn name(self) -> &'static str {
        use IntegerKind::*;
        match self {
            SignedChar => "signed char",
            UnsignedChar => "unsigned char",
            Short => "short",
            UnsignedShort => "unsigned short",
            Int => "int",
            UnsignedInt => "unsigned int",
            Long => "long",
            UnsignedLong => "unsigned long",
            LongLong => "long long",
            UnsignedLongLong => "unsigned long long",
            Int128 => "__int128",
            UnsignedInt128 => "unsigned __int128",
            WideChar => "wchar_t",
            Char16 => "char16_t",
            Char32 => "char32_t",
        }
    }
}

/// The floating types. `_Float32`, `_Float64` and their kin alias these.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum FloatKind {
    Float,
    Double,
    LongDouble,
    /// `_Float16`: laid out, never converted.
    Half,
    /// `_Float128`: laid out, never converted.
    Quad,
}

impl FloatKind {
    pub const fn size(self) -> u64 {
        match self {
            FloatKind::Half => 2,
            FloatKind::Float => 4,
            FloatKind::Double => 8,
            FloatKind::LongDouble | FloatKind::Quad => 16,
        }
    }

    pub const fn name(self) -> &'static str {
        match self {
            FloatKind::Float => "float",
            FloatKind::Double => "double",
            FloatKind::LongDouble => "long double",
            FloatKind::Half => "_Float16",
            FloatKind::Quad => "_Float128",
        }
    }
}
