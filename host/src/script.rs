//! A script file's text, prepared as the `lua` command prepares it.

use std::path::Path;

use mlua::chunk::ChunkMode;
use mlua::{Function, Lua};

use crate::{Error, ErrorKind, Result};

pub(crate) struct Script {
    /// A chunk name: `@path`, or `=label`.
    name: String,
    bytes: Vec<u8>,
}

impl Script {
    pub(crate) fn new(name: String, bytes: Vec<u8>) -> Self {
        Self { name, bytes }
    }

    pub(crate) fn read(path: &Path) -> Result<Self> {
        let bytes = std::fs::read(path)
            .map_err(|error| Error::new(ErrorKind::Io, format!("cannot read {}: {error}", path.display())))?;
        Ok(Self::new(format!("@{}", path.display()), bytes))
    }

    pub(crate) fn compile(&self, lua: &Lua, allow_binary: bool) -> mlua::Result<Function> {
        let code = self.code();
        let is_binary = allow_binary && code.starts_with(mlua::ffi::LUA_SIGNATURE);
        let mode = if is_binary { ChunkMode::Binary } else { ChunkMode::Text };
        lua.load(code).set_name(&self.name).set_mode(mode).into_function()
    }

    /// Drops a byte-order mark and a `#!` line. The line's end stays, so that lines keep their numbers.
    fn code(&self) -> &[u8] {
        let code = self.bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&self.bytes);
        if !code.starts_with(b"#") {
            return code;
        }
        &code[code.iter().position(|&byte| byte == b'\n').unwrap_or(code.len())..]
    }
}
