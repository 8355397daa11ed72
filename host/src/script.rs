//! A script file's text, prepared as the `lua` command prepares it.

use std::path::Path;

use mlua::chunk::ChunkMode;
use mlua::{Function, Lua};

use crate::{Error, ErrorKind, Result};

pub(crate) struct Script {
    /// A chunk name: `@path`, or `=label`.
    name: String,
    pub bytes: Vec<u8>,
}

impl Script {
    pub(crate) fn new(name: String, bytes: Vec<u8>) -> Self {
        Self { name, bytes }
    }

    pub(crate) fn read(path: &Path) -> Result<Self> {
        let bytes = std::fs::read(path).map_err(|error| {
            Error::new(ErrorKind::Io, format!("cannot read {}: {error}", path.display())).with_source(error)
        })?;
        Ok(Self::new(format!("@{}", path.display()), bytes))
    }

    pub(crate) fn compile(&self, lua: &Lua, allow_binary: bool) -> mlua::Result<Function> {
        if let Some(encoding) = wide_encoding(&self.bytes) {
            let name = self.name.get(1..).unwrap_or_default();
            let message = format!("{name}: the file is encoded as {encoding}; save it as UTF-8");
            return Err(mlua::Error::SyntaxError { message, incomplete_input: false });
        }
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

/// Goes by the byte-order mark, or else by the zeros around the first character, with which no Lua source starts.
fn wide_encoding(bytes: &[u8]) -> Option<&'static str> {
    match bytes {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] | [1..=127, 0, 0, 0, ..] | [0, 0, 0, 1..=127, ..] => {
            Some("UTF-32")
        }
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [1..=127, 0, _, 0, ..] | [0, 1..=127, 0, _, ..] => Some("UTF-16"),
        _ => None,
    }
}
