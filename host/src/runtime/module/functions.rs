//! The Lua function for one C function, or for a set of overloads.

use rhost_ffi::model::{Export, FunctionId};

use super::{Module, Origin};
use crate::runtime::call::{Callable, Overloads};
use crate::runtime::fault::{Fault, Result};
use crate::runtime::lua::{Value, ValueKind};
use crate::runtime::state::Vm;

pub(super) fn overloads(vm: Vm, module: &'static Module, ids: &[FunctionId], name: &str) -> Overloads {
    Overloads(ids.iter().map(|id| Callable::new(vm, Some(module), module.interface().function(*id), name)).collect())
}

pub(super) fn push_functions(vm: Vm, module: &'static Module, ids: &[FunctionId], name: &str) -> Result<()> {
    let overloads = overloads(vm, module, ids, name);
    match overloads.0[..] {
        [only] => only.push(vm)?,
        _ => vm.push_function(move |vm| overloads.call(vm))?,
    };
    apply_wrap(vm, module, ids, name)?;
    Origin::Functions { module, export: Export::Functions(ids.to_vec()), name: name.to_owned() }.attach(vm, vm.peek())
}

/// The same function, kept for as long as the state.
pub(crate) fn anchor_functions(vm: Vm, module: &'static Module, ids: &[FunctionId], name: &str) -> Result<Value> {
    push_functions(vm, module, ids, name)?;
    vm.pop_for_ever()
}

/// Replaces the function on top with its `%wrap`, if it has one. That is Lua calling Lua, so a wrapper may yield.
pub(super) fn apply_wrap(vm: Vm, module: &'static Module, ids: &[FunctionId], name: &str) -> Result<()> {
    let Some(wrap) = ids.iter().find_map(|id| module.interface().function(*id).wrap.as_ref()) else { return Ok(()) };
    let call = vm.top();
    vm.call(module.load(vm, &format!("return {}", wrap.text), wrap.place)?, Some(1))?;
    if vm.peek().kind() != ValueKind::Function {
        let place = module.interface().describe_place(wrap.place);
        return Err(Fault::expected("a function", vm.peek()).context(format_args!("the %wrap of {name} at {place}")));
    }
    let join =
        module.load(vm, "local call, wrapper = ... return function(...) return wrapper(call, ...) end", wrap.place)?;
    vm.push(vm.value(call))?;
    vm.push(vm.value(call + 1))?;
    vm.call(join, Some(1))?;
    vm.collapse(call);
    Ok(())
}
