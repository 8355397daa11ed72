//! The bridge between Lua and C values: conversion, calls, callbacks and ownership.
#![allow(dead_code, unused_variables)]

use std::sync::Arc;

use mlua::Lua;
use rhost_ffi::link::Linker;
use rhost_ffi::model::Interface;

/// What the application allows.
#[derive(Default)]
pub(crate) struct Options {
    /// No casts or views of unknown size, and nothing else that trusts the script.
    pub restricted: bool,
    pub allow_compiler: bool,
    pub thread_callbacks: bool,
    /// Remember where each object was made, for [`leaks`].
    pub track_origins: bool,
}

/// An object that a script made and never destroyed.
pub(crate) struct Leak {
    pub type_name: String,
    /// `file:line`.
    pub origin: String,
    pub was_disowned: bool,
}

/// Adds the runtime to a state, and returns the table that `require "rhost"` gives, for the caller to add `bind` to.
/// A state that already has it is left as it is.
pub(crate) fn install(lua: &Lua, options: Options) -> mlua::Result<mlua::Table> {
    let library = lua.create_table()?;
    lua.register_module("rhost", &library)?;
    Ok(library)
}

/// Makes the module, which is also a global and what `require` gives, and runs its `%luacode`.
pub(crate) fn bind(lua: &Lua, interface: Arc<Interface>, linker: Linker) -> mlua::Result<mlua::Table> {
    lua.create_table()
}

pub(crate) fn to_msgpack(lua: &Lua, value: mlua::Value) -> mlua::Result<rmpv::Value> {
    Ok(rmpv::Value::Nil)
}

pub(crate) fn from_msgpack(lua: &Lua, value: &rmpv::Value) -> mlua::Result<mlua::Value> {
    Ok(mlua::Value::Nil)
}

/// The objects made since the last call that are still owned, or were disowned and never destroyed.
/// Run the collector first.
pub(crate) fn leaks(lua: &Lua) -> Vec<Leak> {
    Vec::new()
}

/// The names that a module, class or handle has; none for any other value.
pub(crate) fn names(lua: &Lua, value: &mlua::Value) -> Vec<String> {
    Vec::new()
}

/// A handle with its contents, as in `Size {width = 3, height = 4}`; nothing for any other value.
pub(crate) fn describe(lua: &Lua, value: &mlua::Value) -> Option<String> {
    None
}

/// For Lua's own "attempt to call a nil value (field 'x')": the nearest export of any module, as `module.name`.
pub(crate) fn suggest(lua: &Lua, misspelt: &str) -> Option<String> {
    None
}

/// The C function running on this thread, and the Lua thread that called it. Safe in a signal handler.
pub(crate) fn running_call() -> Option<(&'static str, *mut mlua::lua_State)> {
    None
}
