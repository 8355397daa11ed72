//! The types made of keywords, and the names that are known without an include.

use super::{ScopeId, Semantics};
use crate::model::{FloatKind, IntegerKind, Layout, RecordKind, Type, TypeId};
use crate::syntax::ast::{Builtin, Item};
use crate::syntax::parser::{self, Dialect};
use crate::syntax::{Location, Piece, Session, Symbol, preprocess};

/// The declarations that stand in for libstdc++'s headers. Neither their macros nor the user's reach the other.
pub(super) fn standard_library(session: &mut Session) -> Vec<Item> {
    let text = ["traits", "values", "containers", "system"]
        .map(|part| format!("#include <rhost/cxx/std/{part}.h>\n"))
        .concat();
    let defines = std::mem::take(&mut session.options.defines);
    let mut tokens = preprocess::truth(session, &[Piece::Code { text, location: Location::NONE }]);
    session.options.defines = defines;
    tokens.defines.clear();
    parser::parse(session, &tokens, Dialect::Truth)
}

/// `va_list`, and its mangled name as a parameter.
const VA_LIST: (Layout, &str) = match cfg!(target_arch = "aarch64") {
    true => (Layout { size: 32, align: 8 }, "St9__va_list"),
    false => (Layout { size: 24, align: 8 }, "13__va_list_tag"),
};

/// The integer typedefs of `stddef.h` and `stdint.h`, as glibc has them on a 64-bit target.
pub(super) fn standard_integer(name: &str) -> Option<IntegerKind> {
    use IntegerKind::*;
    Some(match name {
        "int8_t" | "int_least8_t" | "int_fast8_t" => SignedChar,
        "uint8_t" | "uint_least8_t" | "uint_fast8_t" => UnsignedChar,
        "int16_t" | "int_least16_t" => Short,
        "uint16_t" | "uint_least16_t" => UnsignedShort,
        "int32_t" | "int_least32_t" => Int,
        "uint32_t" | "uint_least32_t" => UnsignedInt,
        "int64_t" | "int_least64_t" | "int_fast16_t" | "int_fast32_t" | "int_fast64_t" => Long,
        "uint64_t" | "uint_least64_t" | "uint_fast16_t" | "uint_fast32_t" | "uint_fast64_t" => UnsignedLong,
        "intptr_t" | "intmax_t" | "ptrdiff_t" | "ssize_t" => Long,
        "uintptr_t" | "uintmax_t" | "size_t" => UnsignedLong,
        "__int128_t" => Int128,
        "__uint128_t" => UnsignedInt128,
        _ => return None,
    })
}

/// The types that are keywords in C++ and typedefs in C.
pub(super) fn character_type(name: &str) -> Option<IntegerKind> {
    match name {
        "wchar_t" => Some(IntegerKind::WideChar),
        "char16_t" => Some(IntegerKind::Char16),
        "char32_t" => Some(IntegerKind::Char32),
        _ => None,
    }
}

impl Semantics<'_> {
    pub(super) fn integer(&mut self, kind: IntegerKind) -> TypeId {
        self.intern(Type::Integer(kind))
    }

    fn builtin_alias(&mut self, name: Symbol, target: TypeId) -> TypeId {
        self.intern(Type::Alias { name: self.text(name).to_owned(), target, align: None })
    }

    pub(super) fn builtin_integer(&mut self, name: Symbol) -> Option<TypeId> {
        if let Some(kind) = standard_integer(self.text(name)) {
            let target = self.integer(kind);
            return Some(self.builtin_alias(name, target));
        }
        match self.text(name) {
            "bool" => Some(self.intern(Type::Bool)),
            other => character_type(other).map(|kind| self.integer(kind)),
        }
    }

    pub(super) fn builtin_name(&mut self, name: Symbol) -> Option<TypeId> {
        Some(match self.text(name) {
            // Any standard C++ header brings these in, and a symbol's name depends on what they are.
            "time_t" | "clock_t" | "off_t" if self.is_cxx => {
                let target = self.integer(IntegerKind::Long);
                self.builtin_alias(name, target)
            }
            "FILE" if self.is_cxx => {
                let tag = self.session.intern("_IO_FILE");
                let target = self.declare_tag(ScopeId::GLOBAL, tag, RecordKind::Struct);
                self.builtin_alias(name, target)
            }
            "nullptr_t" => self.intern(Type::NullPointer),
            "va_list" | "__builtin_va_list" | "__gnuc_va_list" => {
                self.unsupported("__builtin_va_list", "a va_list can only be made by C", Some(VA_LIST.0), VA_LIST.1)
            }
            _ => self.builtin_integer(name)?,
        })
    }

    /// Whether a parameter of this type is really a pointer, as a `va_list` is where it is an array.
    pub(super) fn decays_when_mangled(&self, ty: TypeId) -> bool {
        !cfg!(target_arch = "aarch64") && self.type_codes.get(&ty).is_some_and(|code| code == VA_LIST.1)
    }

    /// `code` is its mangled name, or empty.
    pub(super) fn unsupported(&mut self, name: &str, reason: &str, layout: Option<Layout>, code: &str) -> TypeId {
        let ty = self.intern(Type::Unsupported { name: name.to_owned(), reason: reason.to_owned(), layout });
        if !code.is_empty() {
            self.type_codes.insert(ty, code.to_owned());
        }
        ty
    }

    pub(super) fn builtin(&mut self, builtin: Builtin) -> TypeId {
        use IntegerKind::*;
        let mut exotic = |size, code| {
            let reason = format!("'{}' has no Lua form", builtin.spelling());
            self.unsupported(builtin.spelling(), &reason, Some(Layout::scalar(size)), code)
        };
        let ty = match builtin {
            Builtin::Void => Type::Void,
            Builtin::Bool => Type::Bool,
            Builtin::Char => Type::Char,
            Builtin::SignedChar => Type::Integer(SignedChar),
            Builtin::UnsignedChar | Builtin::Char8 => Type::Integer(UnsignedChar),
            Builtin::WideChar => Type::Integer(WideChar),
            Builtin::Char16 => Type::Integer(Char16),
            Builtin::Char32 => Type::Integer(Char32),
            Builtin::Short => Type::Integer(Short),
            Builtin::UnsignedShort => Type::Integer(UnsignedShort),
            Builtin::Int => Type::Integer(Int),
            Builtin::UnsignedInt => Type::Integer(UnsignedInt),
            Builtin::Long => Type::Integer(Long),
            Builtin::UnsignedLong => Type::Integer(UnsignedLong),
            Builtin::LongLong => Type::Integer(LongLong),
            Builtin::UnsignedLongLong => Type::Integer(UnsignedLongLong),
            Builtin::Int128 => Type::Integer(Int128),
            Builtin::UnsignedInt128 => Type::Integer(UnsignedInt128),
            Builtin::Float | Builtin::Float32 => Type::Float(FloatKind::Float),
            Builtin::Double | Builtin::Float64 | Builtin::Float32x => Type::Float(FloatKind::Double),
            Builtin::LongDouble | Builtin::Float64x => Type::Float(FloatKind::LongDouble),
            Builtin::Float16 => Type::Float(FloatKind::Half),
            Builtin::Float128 => Type::Float(FloatKind::Quad),
            Builtin::BrainFloat16 => return exotic(2, "DF16b"),
            Builtin::Decimal32 => return exotic(4, "Df"),
            Builtin::Decimal64 => return exotic(8, "Dd"),
            Builtin::Decimal128 => return exotic(16, "De"),
        };
        self.intern(ty)
    }

    pub(super) fn complex(&mut self, part: TypeId) -> TypeId {
        if let Type::Float(kind) = *self.types.resolve(part) {
            return self.intern(Type::Complex(kind));
        }
        let layout = self.types.layout(part).map(|part| Layout { size: 2 * part.size, ..part });
        let name = format!("{} _Complex", self.types.spell(part));
        self.unsupported(&name, "a complex integer has no Lua form", layout, "")
    }

    pub(super) fn bit_integer(&mut self, is_unsigned: bool, width: u64) -> TypeId {
        let size = if width <= 64 { width.div_ceil(8).next_power_of_two() } else { width.div_ceil(64) * 8 };
        let name = format!("{}_BitInt({width})", if is_unsigned { "unsigned " } else { "" });
        self.unsupported(&name, "a _BitInt has no Lua form", Some(Layout { size, align: size.min(8) }), "")
    }
}
