//! `rhost.mock`. `mock.lua` keeps the stand-ins, and this finds the function and gives it its tools.

use std::ffi::c_int;

use rhost_ffi::model::{Export, Function};

use crate::runtime::calls::Callable;
use crate::runtime::calls::import::{Import, symbol_of};
use crate::runtime::lua::{Fault, Result, Value, Vm};
use crate::runtime::types::Module;

pub(super) fn install(vm: Vm, library: Value) -> Result<()> {
    let chunk = vm.load(include_str!("mock.lua"), "=rhost")?;
    for tool in [identify, intercept] {
        vm.push_function(move |vm| tool(vm).map_err(|fault| fault.context("rhost.mock")))?;
    }
    vm.call(chunk, Some(1))?;
    vm.pop_into_field(library, "mock")
}

/// The function that the first argument names or is.
fn subject(vm: Vm) -> Result<(&'static Module, &'static Function)> {
    if let Some(Callable { module: Some(module), function, .. }) = Callable::behind(vm.value(1)) {
        return Ok((module, function));
    }
    let name = vm.value(1).as_str().ok_or_else(|| Fault::expected("the name of a C function", vm.value(1)))?;
    for module in vm.types().modules().into_iter().rev() {
        let interface = module.interface();
        let mut found: Vec<&Function> = match interface.exports.get(name) {
            Some(Export::Functions(ids)) => ids.iter().map(|&id| interface.function(id)).collect(),
            _ => interface.functions.iter().filter(|it| it.name == name || symbol_of(it) == Some(name)).collect(),
        };
        found.dedup_by_key(|function| symbol_of(function));
        match found[..] {
            [] => {}
            [function] => return Ok((module, function)),
            _ => {
                let symbols: Vec<_> = found.into_iter().filter_map(symbol_of).collect();
                return Err(format!("'{name}' is overloaded; name one of its symbols: {}", symbols.join(", ")).into());
            }
        }
    }
    Err(format!("no bound module declares a function '{name}', so its type is unknown; bind a header that does").into())
}

/// Checks the arguments of `rhost.mock`, and gives the function's symbol.
fn identify(vm: Vm) -> Result<c_int> {
    vm.require_trust("replacing a function")?;
    let function = subject(vm)?.1;
    if vm.value(2).type_name() != "function" {
        return Err(Fault::expected("a function to stand in", vm.value(2)));
    }
    let inline = || format!("{} is inline or has no symbol, so no library imports it", function.name);
    vm.push(symbol_of(function).ok_or_else(inline)?).map(|_| 1)
}

/// Takes a name and the Lua function that C is to call. Gives the real function, and one that switches between them.
fn intercept(vm: Vm) -> Result<c_int> {
    let (module, function) = subject(vm)?;
    let blame = |fault: Fault| fault.context(format_args!("cannot intercept {}", function.name));
    let import = Import::new(module, function, vm.value(2)).map_err(blame)?;
    vm.push_function(|vm| import.call_real(vm))?;
    vm.push_function(move |vm| {
        let switched = import.switch(vm, vm.value(1).is_truthy());
        switched.map(|()| 0).map_err(|fault| blame(fault).context("rhost.mock"))
    })?;
    Ok(2)
}
