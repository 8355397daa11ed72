//! Keeps `ipairs` and the `table` library from spoiling a C array, or running off the end of a C++ container.

use std::ffi::c_int;

use crate::runtime::lua::{Fault, Immediate, Result, Vm};
use crate::runtime::objects::{Handle, lifecycle};
use crate::runtime::script::metatable;
use crate::runtime::types::Kind;
use crate::runtime::values::{self, Scratch};

pub(in crate::runtime) fn guard_table_library(vm: Vm) -> Result<()> {
    let globals = vm.push_global_table()?;
    if let Some(ipairs) = vm.push_raw(globals, "ipairs")?.as_light_c_function() {
        vm.push_detour(ipairs, |vm| metatable::ipairs(vm).map_err(|fault| fault.context("ipairs")))?;
        vm.pop_into_field(globals, "ipairs")?;
    }
    let library = vm.push_raw(vm.push_loaded_modules()?, "table")?;
    if !library.is_table() {
        return Ok(());
    }
    let pass = (|_, _| Ok(None)) as fn(Vm, Immediate) -> _;
    for (name, guard) in [("concat", pass), ("unpack", pass), ("insert", pass), ("sort", sort), ("remove", remove)] {
        if let Some(function) = vm.push_raw(library, name)?.as_light_c_function() {
            vm.push_detour(function, move |vm| {
                refuse_zero_based(vm)
                    .and_then(|()| guard(vm, Immediate::Function(function)))
                    .map_err(|fault| fault.context(format_args!("table.{name}")))
            })?;
            vm.pop_into_field(library, name)?;
        }
    }
    Ok(())
}

/// These count from 1, so they would miss a C++ container's first element and run past its last.
fn refuse_zero_based(vm: Vm) -> Result<()> {
    match Handle::of(vm.value(1)) {
        Some(handle) if metatable::counts_from_zero(vm, handle)? && vm.top() < 3 => {
            Err(Fault::new(format!("a {} counts from 0: give it rhost.totable of that", handle.view.ty.name())))
        }
        _ => Ok(()),
    }
}

fn array(vm: Vm) -> Option<Handle> {
    Handle::of(vm.value(1)).filter(|handle| handle.view.count().is_some())
}

/// Lua's own would shift the elements, and only then fail to clear the last.
fn remove(vm: Vm, _: Immediate) -> Result<Option<c_int>> {
    array(vm).map_or(Ok(None), |array| Err(Fault::new(format!("a {} cannot shrink", array.type_name()))))
}

/// A struct element is a handle into the array, not a value, so Lua's swaps would copy one over another. The handles are
/// sorted first, and the elements moved once.
fn sort(vm: Vm, original: Immediate) -> Result<Option<c_int>> {
    let has_parts = |array: &Handle| match &array.view.ty.kind {
        Kind::Record(record) => record.container(vm).is_none(),
        Kind::Array(inner) => inner.text.is_none(),
        _ => false,
    };
    let Some(array) = array(vm).filter(has_parts) else { return Ok(None) };
    vm.expect_arguments(2)?;
    let (view, comparison) = (array.view, vm.value(2));
    array.check()?;
    if view.is_const || !lifecycle::is_plain(vm, view.ty) {
        return Err(Fault::new(format!("the elements of a {} cannot be moved", array.type_name())));
    }
    let (_using, stride) = (array.object().start_use(), view.ty.size());
    let order = vm.push_table(view.length(), 0)?;
    for position in 0..view.length() {
        values::push_member(vm, view.part(position * stride, view.ty), array.object())?;
        vm.pop_into(order, position as i64 + 1)?;
    }
    let function = vm.push(original)?;
    vm.push(order)?;
    vm.push(comparison)?;
    vm.call(function, Some(0))?;

    let scratch = Scratch::new(vm);
    let sorted = scratch.reserve(view.length() * stride, 1)?;
    for position in 0..view.length() {
        let element = Handle::live(vm.push_raw(order, position as i64 + 1)?)?;
        sorted.at(position * stride).copy_from(element.view.address, stride);
        vm.pop();
    }
    view.address.copy_from(sorted, view.length() * stride);
    Ok(Some(0))
}
