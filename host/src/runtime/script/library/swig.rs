//! The global functions of SWIG's Lua module.

use std::ffi::c_int;

use rhost_ffi::model::Types;

use super::{Body, give, give_text};
use crate::runtime::lua::{Fault, Result, Value, ValueKind, Vm};
use crate::runtime::objects::Handle;
use crate::runtime::types::Pointer;

const GLOBALS: [(&str, Body); 5] = [
    ("swig_type", type_name),
    ("swig_equals", equals),
    ("swig_override", set_override),
    ("swig_derive", derive),
    ("swig_get_override", get_override),
];

/// Leaves alone any that a real SWIG module has defined.
pub(crate) fn install_globals(vm: Vm) -> Result<()> {
    let globals = vm.push_global_table()?;
    for (name, body) in GLOBALS {
        if !vm.has_raw(globals, name)? {
            vm.set_function(globals, name, move |vm| {
                vm.expect_arguments(3).and_then(|()| body(vm)).map_err(|fault| fault.context(name))
            })?;
        }
    }
    Ok(())
}

/// SWIG knows neither `const` nor lengths.
fn type_name(vm: Vm) -> Result<c_int> {
    match Handle::of(vm.value(1)) {
        Some(handle) => {
            let (ty, none) = (handle.view.ty, Types::default());
            let types = ty.as_record().map_or(&none, |record| &record.source().module.interface().types);
            let holder = ty.as_record().and_then(|record| record.class()?.holder.as_ref());
            let name = holder.map_or_else(|| Pointer::to(ty).name(), |holder| format!("{holder}<{}> *", ty.name()));
            give_text(vm, &types.as_swig_spells(&name))
        }
        None => give_text(vm, vm.value(1).type_name()),
    }
}

fn equals(vm: Vm) -> Result<c_int> {
    let handles = Handle::of(vm.value(1)).zip(Handle::of(vm.value(2)));
    let is_same = |(a, b): (Handle, Handle)| {
        a.view.address == b.view.address && (a.object().is(b.object()) || !a.is_released() && !b.is_released())
    };
    give(vm, handles.is_some_and(is_same))
}

fn override_with(vm: Vm, name: Value, function: Value) -> Result<()> {
    if !matches!(function.kind(), ValueKind::Function | ValueKind::Nil) {
        return Err(Fault::expected("a function", function));
    }
    let handle = Handle::live(vm.value(1))?;
    match vm.calls().directors.set_override(vm, handle, name, function) {
        // SWIG takes any name, on any object.
        Err(fault) if handle.view.ty.is_lenient() && !fault.is_raised() => Ok(()),
        outcome => outcome,
    }
}

/// Returns the object.
fn set_override(vm: Vm) -> Result<c_int> {
    override_with(vm, vm.value(2), vm.value(3))?;
    give(vm, vm.value(1))
}

/// Returns the object.
fn derive(vm: Vm) -> Result<c_int> {
    if !vm.value(2).is_table() {
        return Err(Fault::expected("a table of functions", vm.value(2)));
    }
    vm.for_each(vm.value(2), |name, function| override_with(vm, name, function))?;
    give(vm, vm.value(1))
}

fn get_override(vm: Vm) -> Result<c_int> {
    vm.calls().directors.push_override(vm, Handle::live(vm.value(1))?, vm.value(2)).map(|()| 1)
}
