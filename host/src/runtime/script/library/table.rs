//! Keeps `table.sort` and `table.remove` from spoiling a C array.

use std::ffi::c_int;

use crate::runtime::lua::{Fault, Immediate, Result, Vm};
use crate::runtime::objects::{Handle, lifecycle};
use crate::runtime::types::Kind;
use crate::runtime::values::{self, Scratch};

pub(in crate::runtime) fn guard_table_library(vm: Vm) -> Result<()> {
    let library = vm.push_raw(vm.push_loaded_modules()?, "table")?;
    if !library.is_table() {
        return Ok(());
    }
    for (name, guard) in [("sort", sort as fn(Vm, Immediate) -> _), ("remove", remove)] {
        if let Some(function) = vm.push_raw(library, name)?.as_light_c_function() {
            vm.push_detour(function, move |vm| {
                guard(vm, Immediate::Function(function)).map_err(|fault| fault.context(format_args!("table.{name}")))
            })?;
            vm.pop_into_field(library, name)?;
        }
    }
    Ok(())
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
