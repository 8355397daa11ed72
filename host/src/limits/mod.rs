//! What an application may deny its scripts: time, memory and the parts of Lua that reach outside the VM.

mod memory;
mod time;

pub(crate) use memory::{cap_at_physical_memory, charge, limit_memory, refund};
pub(crate) use time::{Clock, is_out_of_time};

/// Leaves a script only pure Lua and the modules that it is given.
pub(crate) fn restrict(lua: &mlua::Lua) -> mlua::Result<()> {
    let loaded: Option<mlua::Table> = lua.named_registry_value("_LOADED")?;
    lua.load(include_str!("restrict.lua")).set_name("=rhost.restrict").call(loaded)
}
