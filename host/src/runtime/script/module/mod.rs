//! The Lua tables through which scripts reach a bound interface.

mod class;
mod functions;
mod namespace;
mod variables;

use rhost_ffi::model::{Export, Macro};

pub(super) use class::class_table;
pub(super) use functions::push_functions;
pub(crate) use namespace::Scope;
pub(super) use variables::Global;

use crate::runtime::calls::glue;
use crate::runtime::lua::{Immediate, Result, Value, ValueKind, Vm};
use crate::runtime::types::Module;

/// What a Lua table or function of ours stands for.
pub(crate) enum Origin {
    Scope(&'static Scope),
    Functions { module: &'static Module, export: Export, name: String },
    Macro { module: &'static Module, source: &'static Macro, name: &'static str },
}

impl Origin {
    pub fn of(vm: Vm, value: Value) -> Result<Option<&'static Origin>> {
        let origin = vm.with_raw(vm.script().registry().origins, value, Value::as_light)?;
        // SAFETY: only `attach` writes to this table, which no script is given.
        Ok(origin.map(|origin| unsafe { &*origin.cast::<Origin>() }))
    }

    pub(super) fn attach(self, vm: Vm, value: Value) -> Result<()> {
        vm.raw_set(vm.script().registry().origins, value, Immediate::light(vm.runtime.keep(self)))
    }
}

/// Pushes the module's table, which becomes a global and what `require` gives, and runs its own code.
pub(crate) fn publish(vm: Vm, module: &'static Module) -> Result<()> {
    let (interface, name) = (module.interface(), &*module.interface().name);
    vm.share_types_with(module);
    let (loaded, globals) = (vm.push_loaded_modules()?, vm.push_global_table()?);
    let (required, global) = (vm.push_raw(loaded, name)?, vm.push_raw(globals, name)?);
    let former =
        if required.is_table() { Some(required) } else { (global.kind() == ValueKind::Function).then_some(global) };
    let displaced = former.map(|former| vm.push(former).and_then(|_| vm.pop_for_ever())).transpose()?;
    let table = Scope { displaced, ..Scope::new(module, &interface.exports, name.to_owned()) }.push(vm)?;
    let is_preloaded =
        interface.is_lenient && required.is_nil() && vm.tidily(|| preload(loaded, &interface.dotted_name(), table))?;
    if !is_preloaded {
        vm.raw_set(loaded, &*interface.dotted_name(), table)?;
    }
    vm.raw_set(globals, name, table)?;
    if let Some(package) = &interface.package {
        // SWIG's Lua module takes no notice of the package.
        if required.is_nil() {
            vm.raw_set(loaded, name, table)?;
        }
        vm.tidily(|| publish_in_package(globals, package, name, table))?;
    }
    glue::on_bind(vm, module)?;
    interface.lua_code.iter().try_for_each(|code| vm.call(module.load(vm, &code.text, code.place)?, Some(0)))
}

/// Leaves the module for `require` to load, as one of SWIG's is. False if this Lua has no `package.preload`.
fn preload(loaded: Value, name: &str, module: Value) -> Result<bool> {
    let (vm, package) = (loaded.vm, loaded.vm.push_raw(loaded, "package")?);
    let loaders = if package.is_table() { vm.push_raw(package, "preload")? } else { package };
    if !loaders.is_table() || vm.has_raw(loaded, name)? {
        return Ok(false);
    }
    let maker = vm.load("local module = ... return function() return module end", "=rhost.preload")?;
    vm.call_with(vm.value(maker), &[module], 1)?;
    vm.raw_set(loaders, name, vm.peek()).map(|()| true)
}

/// Makes `package.name` reach the module through global tables.
fn publish_in_package(globals: Value, package: &str, name: &str, module: Value) -> Result<()> {
    let (vm, mut holder) = (globals.vm, globals);
    for step in package.split('.') {
        if !vm.has_raw(holder, step)? {
            vm.raw_set(holder, step, vm.push_table(0, 1)?)?;
        }
        holder = vm.push_raw(holder, step)?;
        if !holder.is_table() {
            return Ok(());
        }
    }
    vm.raw_set(holder, name, module)
}
