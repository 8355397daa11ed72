//! `rhost.bind{...}`: a binding that a script describes.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

use mlua::{Function, Lua, LuaString, Table, Value};

use crate::inputs::{Inputs, Source};
use crate::{Binding, Error, ErrorKind, Result, binder};

/// An error from a Rust function is a userdata. This raises a string that names the script's line, as Lua's do.
const RAISE_AS_STRING: &str = "
    local try, error = ..., error
    return function(request)
      local module, problem = try(request)
      if not module then error('rhost.bind: ' .. problem, 2) end
      return module
    end";

const USAGE: &str = "expected a table with `iface` or `source`, and any of `lib`, `include`, `define`, `pkg`, `cxx`, \
`std`, `module`, `include_all` and `lenient`";

pub(crate) fn bind_function(lua: &Lua, is_restricted: bool, shared: Inputs) -> mlua::Result<Function> {
    let attempt = lua.create_function(move |lua, request: Value| {
        if is_restricted {
            return Ok((None, Some("not allowed in restricted mode".to_owned())));
        }
        Ok(match read_request(&request, &shared).and_then(|binding| binder::bind(lua, binding)) {
            Ok(module) => (Some(module), None),
            Err(error) => (None, Some(error.to_string())),
        })
    })?;
    lua.load(RAISE_AS_STRING).set_name("=rhost.bind").call(attempt)
}

fn read_request(request: &Value, shared: &Inputs) -> Result<Binding> {
    let (mut sources, mut inputs) = (Vec::new(), Inputs::default());
    for entry in request.as_table().ok_or_else(|| wrong(USAGE))?.pairs::<Value, Value>() {
        let (key, value) = entry?;
        match key.to_string()?.as_str() {
            key @ "iface" => sources.push(Source::File(path(string(key, &value)?))),
            key @ "source" => sources.push(Source::Text(string(key, &value)?.to_string_lossy())),
            key @ "lib" => inputs.libraries = strings(key, &value)?.iter().map(path).collect(),
            key @ "include" => inputs.include_dirs = strings(key, &value)?.iter().map(path).collect(),
            key @ "pkg" => inputs.packages = strings(key, &value)?.iter().map(LuaString::to_string_lossy).collect(),
            "define" => inputs.defines = defines(&value)?,
            key @ "cxx" => inputs.is_cxx = boolean(key, &value)?,
            key @ "std" => inputs.standard = Some(string(key, &value)?.to_string_lossy()),
            key @ "module" => inputs.module = Some(string(key, &value)?.to_string_lossy()),
            key @ "include_all" => inputs.includes_all = boolean(key, &value)?,
            key @ "lenient" => inputs.is_lenient = boolean(key, &value)?,
            unknown => return Err(wrong(format!("unknown field '{unknown}': {USAGE}"))),
        }
    }
    match <[Source; 1]>::try_from(sources) {
        Ok([source]) => Ok(Binding { source, inputs: inputs.over(shared) }),
        Err(none) if none.is_empty() => Err(wrong(USAGE)),
        Err(_) => Err(wrong("give `iface` or `source`, not both")),
    }
}

fn string<'a>(key: &str, value: &'a Value) -> Result<&'a LuaString> {
    value.as_string().ok_or_else(|| mismatch(key, "a string", value))
}

fn boolean(key: &str, value: &Value) -> Result<bool> {
    value.as_boolean().ok_or_else(|| mismatch(key, "a boolean", value))
}

/// One string, or a list of them.
fn strings(key: &str, value: &Value) -> Result<Vec<LuaString>> {
    match value {
        Value::Table(list) if is_list(list) => {
            list.sequence_values().map(|item| string(key, &item?).cloned()).collect()
        }
        Value::String(text) => Ok(vec![text.clone()]),
        other => Err(mismatch(key, "a string or a list of strings", other)),
    }
}

fn is_list(table: &Table) -> bool {
    table.pairs::<Value, Value>().count() == table.sequence_values::<Value>().count()
}

/// `"NAME=VALUE"`, or a table of those and of `NAME = value`.
fn defines(value: &Value) -> Result<Vec<String>> {
    let Value::Table(table) = value else { return Ok(vec![string("define", value)?.to_string_lossy()]) };
    let mut defines = Vec::new();
    for entry in table.pairs::<Value, Value>() {
        match entry? {
            (Value::String(_), Value::Boolean(false)) => {}
            (Value::String(name), Value::Boolean(true)) => defines.push(name.to_string_lossy()),
            (Value::String(name), value @ (Value::String(_) | Value::Integer(_) | Value::Number(_))) => {
                let value =
                    if let Value::Number(number) = value { format!("{number:?}") } else { value.to_string()? };
                defines.push(format!("{}={value}", name.to_string_lossy()));
            }
            (_, value) => defines.push(string("define", &value)?.to_string_lossy()),
        }
    }
    Ok(defines)
}

fn path(text: &LuaString) -> PathBuf {
    OsStr::from_bytes(&text.as_bytes()).into()
}

fn mismatch(key: &str, wanted: &str, value: &Value) -> Error {
    wrong(format!("`{key}` takes {wanted}, got {}", value.type_name()))
}

fn wrong(message: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Script, message)
}
