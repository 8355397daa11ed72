//! What an interface means: plain, immutable data that is `Send + Sync`.
//!
//! An [`Interface`] holds the true C types, the functions with one [`Role`] for each parameter, and the names that Lua
//! sees. No directive survives into it. It is also what a descriptor stores, so fields and variants are only ever
//! appended, and every struct has a default for the fields that an older file lacks.

mod class;
mod export;
mod function;
mod glue;
mod instance;
mod intrinsic;
mod macros;
mod methods;
mod record;
mod scalar;
mod spelling;
mod swig_spelling;
mod type_spec;
mod typedef;
mod types;
mod upcast;
mod vocabulary;
mod words;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

pub use class::*;
pub use export::*;
pub use function::*;
pub use glue::*;
pub use instance::*;
pub use intrinsic::*;
pub use macros::*;
pub use methods::*;
pub use record::*;
pub use scalar::*;
pub use type_spec::*;
pub use typedef::*;
pub use types::*;
pub use vocabulary::*;
pub use words::*;

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub struct $name(pub u32);

        impl $name {
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

ids! {
    /// An interned [`Type`].
    TypeId;
    /// A [`Record`] in [`Types`].
    RecordId;
    /// An [`Enum`] in [`Types`].
    EnumId;
    /// An index into [`Interface::functions`].
    FunctionId;
    /// An index into [`Interface::variables`].
    VariableId;
    /// A piece of the [`Helper`] that has an address.
    PieceId;
}

/// One module, resolved.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Interface {
    /// From `%module`, else the file's stem.
    pub name: String,
    /// From `%module(package=...)`.
    pub package: Option<String>,
    pub doc: Option<String>,
    /// Calls may throw, and objects come from `operator new`.
    pub is_cxx: bool,
    /// The files that a [`Place`] refers to.
    pub files: Vec<String>,
    pub types: Types,
    /// What a script may call a type: `size_t`, `struct stat`, `stat`, `enum Wood`, `ns::Ship`, `std::vector<int>`
    /// (template arguments as [`TypeSpec::Named`] spells them), and the Lua names of classes.
    pub type_names: BTreeMap<String, TypeId>,
    pub functions: Vec<Function>,
    pub variables: Vec<Variable>,
    /// A record with no entry has no visible members and the default [`Lifecycle`].
    pub classes: BTreeMap<RecordId, Class>,
    pub exports: Namespace,
    /// `%luacode`, run in order once the module is a global.
    pub lua_code: Vec<LuaCode>,
    pub helper: Option<Helper>,
    /// Annotations that matched nothing, for `rhost check`.
    pub unused_annotations: Vec<Remark>,
    pub macros: Macros,
    /// It is a header, or exposes one. C's conventions then apply where SWIG's would otherwise.
    pub has_headers: bool,
    /// What directives say of a type, wherever it is written so.
    pub typedefs: BTreeMap<TypeId, Typedef>,
    /// The indices, in order, of the `files` that are not the library's own: its headers only include them.
    pub foreign_files: Vec<u32>,
    /// Values convert as loosely as in SWIG's Lua module, where that cannot corrupt memory.
    pub is_lenient: bool,
    /// A table for each namespace and enum of a C++ header, from the outermost. `exports` comes first.
    pub scopes: Namespace,
    /// The enums that one overload takes where another takes a number.
    pub contested_enums: Vec<TypeId>,
}

impl Interface {
    /// The name that `require` takes.
    pub fn dotted_name(&self) -> String {
        match &self.package {
            Some(package) => format!("{package}.{}", self.name),
            None => self.name.clone(),
        }
    }

    pub fn function(&self, id: FunctionId) -> &Function {
        &self.functions[id.index()]
    }

    pub fn variable(&self, id: VariableId) -> &Variable {
        &self.variables[id.index()]
    }

    pub fn file_of(&self, place: Place) -> &str {
        self.files.get(place.file as usize).map_or("<unknown>", String::as_str)
    }

    /// Whether the library itself declares what is there.
    pub fn is_own(&self, place: Place) -> bool {
        self.foreign_files.binary_search(&place.file).is_err()
    }

    /// `file:line`.
    pub fn describe_place(&self, place: Place) -> String {
        format!("{}:{}", self.file_of(place), place.line)
    }
}

/// Where something was declared.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Place {
    /// An index into [`Interface::files`].
    pub file: u32,
    pub line: u32,
}

/// Something to tell the user about a place.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Remark {
    pub place: Place,
    pub message: String,
}

/// Lua source text from the interface; `place` is its first line.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct LuaCode {
    pub text: String,
    pub place: Place,
}

/// Where a function's code or a variable's storage is found.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Address {
    /// The (mangled) name that a bound library may export.
    pub exported: Option<String>,
    /// The helper's version, with exactly the same type.
    pub piece: Option<PieceId>,
    /// Try the piece first, as for a definition in the interface itself. Either is the other's fallback.
    pub prefers_piece: bool,
}

impl Address {
    pub fn exported(name: impl Into<String>) -> Address {
        Address { exported: Some(name.into()), ..Address::default() }
    }

    pub fn piece(piece: PieceId) -> Address {
        Address { piece: Some(piece), ..Address::default() }
    }
}
