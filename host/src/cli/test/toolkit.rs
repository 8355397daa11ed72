//! The parts of `rhost.Worker` that tests use: assertions, spies, and the checks for leaks.

use mlua::{Function, Lua, LuaString, Table};
use rhost_ffi::model::{Function as CFunction, Interface, Role, Transfer};

use super::{death, enums, heap, text_diff};
use crate::cli::options::TestOptions;
use crate::cli::sanitizer;
use crate::cli::session::Session;
use crate::suggestion::nearest_key;
use crate::{binder, runtime};

pub fn make(session: &Session, options: &TestOptions) -> mlua::Result<Table> {
    let lua = session.host.lua();
    let tools = lua.create_table()?;
    tools.set("show", session.value_printer()?)?;
    tools.set("live", session.load_own("test", "return require('rhost').live")?.call::<Function>(())?)?;
    let nearest = |_: &Lua, (name, table): (LuaString, Table)| Ok(nearest_key(&table, &name.to_string_lossy()));
    tools.set("nearest_key", lua.create_function(nearest)?)?;
    let diff =
        |_: &Lua, (one, other): (LuaString, LuaString)| Ok(text_diff::describe(&one.as_bytes(), &other.as_bytes()));
    tools.set("text_diff", lua.create_function(diff)?)?;
    tools.set("provoke_crash", lua.create_function(|_, action| Ok(death::provoke(&action)?))?)?;
    tools.set("enum_named", lua.create_function(enum_named)?)?;

    let load = |name: &str, source| session.load_own(&format!("test.{name}"), source);
    tools.set("differences", load("differences", include_str!("differences.lua"))?.call::<Function>(&tools)?)?;
    // Each test ends with a collection, so what is seldom used is kept out of the heap.
    let load_later = load(
        "later",
        "local name, source, tools = ... local made
        return function()
          made = made or assert(load(source(), '=rhost.test.' .. name, 't', _ENV))(tools)
          return made
        end",
    )?;
    for (field, name, source) in
        [("spies", "spy", include_str!("spy.lua")), ("enums", "enums", include_str!("enums.lua"))]
    {
        let source = lua.create_function(move |_, ()| Ok(source))?;
        tools.set(field, load_later.call::<Function>((name, source, &tools))?)?;
    }
    tools.set("choose", load("choose", include_str!("choose.lua"))?)?;
    tools.set("assert", load("assert", include_str!("assert.lua"))?.call::<Table>(&tools)?)?;

    if options.leaks {
        tools.set("leaks", lua.create_function(|lua, ()| Ok(describe_leaks(&runtime::leaks(lua))))?)?;
    }
    if options.c_leaks {
        tools.set(
            "begin_c_leaks",
            lua.create_function(|_, ()| {
                heap::begin();
                Ok(())
            })?,
        )?;
        tools.set("c_leaks", lua.create_function(|_, ()| Ok(heap::leaks()))?)?;
    }
    if let Some(check) = sanitizer::leak_check() {
        tools.set("erase_dead_addresses", lua.create_function(|lua, ()| runtime::erase_dead_addresses(lua))?)?;
        // SAFETY: it follows Lua's protocol for C functions.
        tools.set("sanitize", unsafe { lua.create_c_function(check) }?)?;
    }
    Ok(tools)
}

/// The first name of each value.
fn enum_named(lua: &Lua, (name, holder): (LuaString, Option<String>)) -> mlua::Result<Option<Table>> {
    let interfaces = binder::interfaces(lua);
    let found = enums::named(&interfaces, &name.to_string_lossy(), holder.as_deref());
    let names = found.map(|found| found.enumerators.iter().rev().map(|(name, value)| (*value, name.as_str())));
    names.map(|names| lua.create_table_from(names)).transpose()
}

/// Says so if `--leaks` could see none of a library's objects, because a plain header does not say who owns them.
pub fn untracked_headers(lua: &Lua) -> Option<String> {
    let gives_objects = |function: &CFunction| {
        let mut values = function.params.iter().chain([&function.result]);
        values.any(|value| matches!(value.transfer, Transfer::Owned(_)) || value.role == Role::Construct)
    };
    let is_untracked = |interface: &Interface| {
        let mut own = interface.functions.iter().filter(|function| interface.is_own(function.place)).peekable();
        let is_header = interface.files.iter().all(|file| !file.ends_with(".i"));
        is_header && own.peek().is_some() && !own.any(gives_objects)
    };
    let interfaces = binder::interfaces(lua);
    let names: Vec<_> =
        interfaces.iter().filter(|it| is_untracked(it)).map(|interface| interface.name.as_str()).collect();
    (!names.is_empty()).then(|| {
        format!(
            "warning: --leaks has nothing to track in {}, as a plain header does not say who frees what; use --c-leaks, \
             or an interface with %newobject",
            names.join(", ")
        )
    })
}

fn describe_leaks(leaks: &[runtime::Leak]) -> Option<String> {
    let mut text = format!("leaked {} object{}:", leaks.len(), if leaks.len() > 1 { "s" } else { "" });
    for leak in leaks {
        let fate = if leak.was_disowned { "was disowned and never destroyed" } else { "is still owned" };
        text += &format!("\n  {} made at {} {fate}", leak.type_name, leak.origin);
    }
    if leaks.iter().any(|leak| !leak.was_disowned) {
        text += "\nnote: a callback given to C keeps what it refers to, unless `%param` says `scoped` or `kept_by`";
    }
    (!leaks.is_empty()).then_some(text)
}
