//! The code inside an interface, as the model refers to it.

use serde::{Deserialize, Serialize};

use super::PieceId;

/// Everything needed to build the helper library.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Helper {
    /// The `%begin` blocks, which come before rhost's own headers.
    pub begin: String,
    /// The author's other blocks, in order.
    pub blocks: String,
    /// The source of each [`PieceId`]: it defines `void *rhost_piece_N(void)`, which gives the piece's address.
    pub pieces: Vec<String>,
    /// `%init`, as a `lua_CFunction` that takes the module.
    pub init: Option<PieceId>,
    /// Where the compiler looks for headers, in order.
    pub include_folders: Vec<String>,
    /// `NAME` or `NAME=VALUE`.
    pub defines: Vec<String>,
    /// What `rhost compile` built, for machines with no compiler.
    pub built: Option<BuiltHelper>,
}

/// A helper library, compiled.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct BuiltHelper {
    /// The shared object.
    #[serde(with = "serde_bytes")]
    pub library: Vec<u8>,
    /// The pieces that were left out, with the compiler's message.
    pub failures: Vec<(PieceId, String)>,
    /// What it takes from other libraries.
    pub imports: Vec<Import>,
}

/// A symbol that the helper uses and does not define.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Import {
    pub symbol: String,
    /// The pieces that can reach it.
    pub users: Vec<PieceId>,
    /// A static initializer can reach it, so the helper cannot be loaded without it.
    pub is_needed_to_load: bool,
}

/// The interface's own C code around one call.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Driver {
    /// An `int f(lua_State *, rhost_call *, int arguments, unsigned refused)`, which gives the number of results, or -1
    /// for an error. `refused` is all ones, or the parameter at which rhost's own conversions failed.
    pub piece: PieceId,
    /// It must run even when an argument is refused: it then converts those before, and cleans up.
    pub has_freearg: bool,
}

/// A parameter that a typemap with a C body fills in.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct CustomInput {
    /// How many Lua arguments it takes; none for all but the first parameter of a pattern.
    pub inputs: u32,
    /// A `default` typemap lets the script leave it out.
    pub is_optional: bool,
    /// The `typecheck` typemap, an `int f(lua_State *, int index)`, and its precedence.
    /// Without one, an overload is chosen by the parameter's type.
    pub typecheck: Option<(PieceId, u32)>,
}
