//! The bridge between Lua and C: conversion, calls, callbacks and ownership.
//!
//! It has six layers, and each knows only those to its left. Read them in this order:
//!
//! ```text
//! lua  <-  types  <-  objects  <-  values  <-  calls  <-  script
//! ```
//!
//! Where one must act through a later one, as when a destructor is a call, it holds functions that `install` gave it.
//! This file is all that the rest of the crate sees.

mod calls;
mod install;
mod lua;
mod objects;
mod script;
mod types;
mod values;

use std::sync::Arc;

use mlua::Lua;
use rhost_ffi::link::Linker;
use rhost_ffi::model::Interface;
use rhost_ffi::report::Subject;

pub(crate) use self::install::install;
use self::install::{enter, inspect};
pub(crate) use self::lua::{Entrance, Options, pending_callback_error, running_call};
use self::lua::{Immediate, Vm, nearest};
use self::objects::Handle;
pub(crate) use self::objects::Leak;
use self::script::library;
use self::script::module::{self, Origin};
use self::types::Module;

fn new_module(vm: Vm, interface: Arc<Interface>, linker: Linker) -> &'static Module {
    Module::new(vm, interface, linker, Box::new(calls::glue::Helper::default()))
}

/// Makes the module, which is also a global and what `require` gives, and runs its `%init` and `%luacode`.
pub(crate) fn bind(lua: &Lua, interface: Arc<Interface>, linker: Linker) -> mlua::Result<mlua::Table> {
    enter(lua, (), |vm| {
        library::install_globals(vm)?;
        module::publish(vm, new_module(vm, interface, linker)).map(|()| 1)
    })
}

/// The Lua thread on which callbacks from other threads run.
pub(crate) fn callback_thread(lua: &Lua) -> mlua::Result<*mut mlua::ffi::lua_State> {
    let found: mlua::LightUserData =
        enter(lua, (), |vm| vm.push(Immediate::light(vm.runtime.crossings.spare_thread())).map(|_| 1))?;
    Ok(found.0.cast())
}

/// Tells why a script could not use a function or variable, and runs none of the interface's code.
pub(crate) fn prober(
    lua: &Lua,
    interface: Arc<Interface>,
    linker: Linker,
) -> mlua::Result<impl FnMut(Subject) -> Result<(), String>> {
    let module = inspect(lua, &mlua::Nil, |vm, _| Ok(new_module(vm, interface, linker)))?;
    Ok(move |subject| {
        let probed = inspect(lua, &mlua::Nil, |vm, _| {
            Ok(match subject {
                Subject::Function(id) => vm.callable(module, id).probe(vm),
                Subject::Variable(id) => module.locate(vm, &module.interface().variable(id).address).map(drop),
            })
        });
        probed.unwrap_or_else(|error| Err(error.to_string()))
    })
}

pub(crate) fn to_msgpack(lua: &Lua, value: mlua::Value) -> mlua::Result<rmpv::Value> {
    inspect(lua, &value, library::msgpack::to_packed)
}

pub(crate) fn from_msgpack(lua: &Lua, value: &rmpv::Value) -> mlua::Result<mlua::Value> {
    enter(lua, (), |vm| library::msgpack::push_packed(vm, value, 0).map(|()| 1))
}

/// The objects made since the last call that are still owned, or were disowned and never destroyed.
/// Run the collector first.
pub(crate) fn leaks(lua: &Lua) -> Vec<Leak> {
    inspect(lua, &mlua::Nil, |vm, _| vm.take_leaks()).unwrap_or_default()
}

/// For before a leak checker looks at the heap.
pub(crate) fn erase_dead_addresses(lua: &Lua) -> mlua::Result<()> {
    enter(lua, (), |vm| {
        vm.objects().erase_dead_addresses();
        Ok(0)
    })
}

fn member_names(vm: Vm, ty: types::Ty) -> Vec<&'static str> {
    ty.as_record().map_or(Vec::new(), |record| [record.member_names(vm), script::methods::names(vm, ty)].concat())
}

/// The names that a module, class or handle has; none for any other value.
pub(crate) fn names(lua: &Lua, value: &mlua::Value) -> Vec<String> {
    let names = inspect(lua, value, |vm, value| {
        Ok(match (Origin::of(vm, value)?, Handle::of(value)) {
            (Some(Origin::Scope(scope)), _) => scope.all_names(vm),
            (_, Some(handle)) => member_names(vm, handle.view.ty),
            _ => Vec::new(),
        })
    });
    names.unwrap_or_default().into_iter().map(str::to_owned).collect()
}

/// A handle with its contents, as in `Size {width = 3, height = 4}`; nothing for any other value.
pub(crate) fn describe(lua: &Lua, value: &mlua::Value) -> Option<String> {
    inspect(lua, value, |vm, value| Handle::of(value).map(|handle| library::show::show(vm, handle)).transpose()).ok()?
}

/// For Lua's own "attempt to call a nil value (field 'x')": the nearest member of the object that was last asked for
/// one it lacks, else the nearest export of any module, as `module.name`.
pub(crate) fn suggest(lua: &Lua, misspelt: &str) -> Option<String> {
    let found = inspect(lua, &mlua::Nil, |vm, _| {
        let member =
            vm.script().last_missed.get().and_then(|ty| nearest(misspelt, member_names(vm, ty))).map(str::to_owned);
        let modules = vm.types().modules();
        let export = modules.iter().map(|module| module.interface()).find_map(|interface| {
            let exact = interface.exports.contains_key(misspelt).then_some(misspelt);
            let name = exact.or_else(|| {
                nearest(misspelt, interface.exports.keys().chain(interface.macros.exports.keys()).map(String::as_str))
            })?;
            Some(format!("{}.{name}", interface.name))
        });
        Ok(member.or(export))
    });
    found.ok()?
}
