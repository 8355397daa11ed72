//! The code inside an interface, as the model refers to it.

use serde::{Deserialize, Serialize};

use super::PieceId;

/// Everything needed to build the helper library.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Helper {}

/// The interface's own C code around one call.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Driver {
    pub piece: PieceId,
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
    pub typecheck: Option<(PieceId, u32)>,
}
