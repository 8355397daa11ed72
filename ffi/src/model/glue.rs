//! The code inside an interface, as the model refers to it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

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
    /// When each piece is compiled. A piece with no entry has the default.
    pub plans: Vec<PiecePlan>,
    /// The headers that `blocks` includes by their absolute paths.
    pub headers: Vec<String>,
    /// The dialect that was asked for, as the compiler's `-std` takes it.
    pub standard: Option<String>,
    /// What `rhost compile --warm` saw a script use, beyond `built`. Each is under the hash of its source.
    pub units: BTreeMap<String, BuiltHelper>,
    /// Likewise the instances, each as a descriptor under the hash of what was asked for.
    pub instances: BTreeMap<String, ByteBuf>,
    /// The headers define an `operator""`.
    pub has_literal_operators: bool,
}

impl Helper {
    pub fn plan(&self, piece: PieceId) -> PiecePlan {
        self.plans.get(piece.index()).copied().unwrap_or_default()
    }

    fn ids(&self) -> impl Iterator<Item = PieceId> {
        (0..self.pieces.len() as u32).map(PieceId)
    }

    pub fn group(&self, group: u32) -> Vec<PieceId> {
        self.ids().filter(|&piece| self.plan(piece).group == group).collect()
    }

    /// Those that [`Helper::built`] holds.
    pub fn carried_pieces(&self) -> impl Iterator<Item = PieceId> {
        self.ids().filter(|&piece| !self.plan(piece).is_instance)
    }

    pub fn source(&self, pieces: &[PieceId]) -> String {
        pieces.iter().map(|piece| self.pieces[piece.index()].as_str()).collect()
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct PiecePlan {
    /// Pieces of one group are compiled together, when the first of them is used. Group 0 is the interface's own code.
    pub group: u32,
    /// It is part of a template that nobody asked to have instantiated whole, so only its use compiles it.
    pub is_instance: bool,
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
    /// The guards of the inline variables and templates' static members that its initializers set up.
    pub guards: Vec<String>,
    /// It has variables that another library cannot be made to share.
    pub has_private_state: bool,
    /// The loader never unloads it.
    pub is_permanent: bool,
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
    /// It does nothing of its own unless the call throws.
    pub only_catches: bool,
    /// It needs no temporaries of rhost's, and heeds the call's `is_bare`.
    pub is_light: bool,
    /// Only rhost's hooks raise errors in it.
    pub is_quiet: bool,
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
