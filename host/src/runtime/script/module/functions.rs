//! The Lua function for one C function, or for a set of overloads.

use rhost_ffi::model::{Export, FunctionId};

use super::Origin;
use crate::runtime::calls::{Callable, Next, Overloads};
use crate::runtime::lua::{Fault, Result, ValueKind, Vm};
use crate::runtime::types::Module;

pub(super) fn overloads(vm: Vm, module: &'static Module, ids: &[FunctionId], name: &str) -> Overloads {
    Overloads::new(
        ids.iter().map(|id| Callable::new(vm, Some(module), module.interface().function(*id), name)).collect(),
    )
}

/// Returns what the function calls, unless a `%wrap` stands in between.
pub(in crate::runtime::script) fn push_functions(
    vm: Vm,
    module: &'static Module,
    ids: &[FunctionId],
    name: &str,
) -> Result<Option<&'static Overloads>> {
    let overloads = vm.runtime.keep(overloads(vm, module, ids, name));
    match overloads.candidates[..] {
        [only] => only.push(vm)?,
        _ => vm.push_dispatcher(
            #[inline(always)]
            move |vm| overloads.pick_among_several(vm).map(Next::Call),
        )?,
    };
    let is_wrapped = apply_wrap(vm, module, ids, name)?;
    Origin::Functions { module, export: Export::Functions(ids.to_vec()), name: name.to_owned() }
        .attach(vm, vm.peek())?;
    Ok((!is_wrapped).then_some(overloads))
}

/// Replaces the function on top with its `%wrap`, and returns whether it has one. That is Lua calling Lua, so a wrapper may yield.
pub(super) fn apply_wrap(vm: Vm, module: &'static Module, ids: &[FunctionId], name: &str) -> Result<bool> {
    let Some(wrap) = ids.iter().find_map(|id| module.interface().function(*id).wrap.as_ref()) else { return Ok(false) };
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
    Ok(true)
}
