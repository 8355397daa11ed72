//! `pointer + n`, `pointer - n`, and the difference and order of two pointers, as in C.

use crate::runtime::lua::{Fault, Result, Value, Vm};
use crate::runtime::objects::Handle;
use crate::runtime::types;
use crate::runtime::values::scalar;

/// A C++ object has only its class's operators, unless it is in an array.
fn as_pointer(value: Value) -> Option<Handle> {
    Handle::of(value).filter(|handle| match handle.view.ty.as_record() {
        Some(record) => handle.view.count().is_some() || !record.source().module.interface().is_cxx,
        None => handle.view.ty.as_function().is_none(),
    })
}

/// A `void *` moves by bytes.
fn stride(vm: Vm, handle: Handle) -> Result<isize> {
    handle.check()?;
    Ok(if handle.view.ty.is_void() { 1 } else { handle.view.ty.layout(vm)?.size.max(1) as isize })
}

/// Pushes the result for the first two values, unless the operator has no such meaning for them.
pub(super) fn apply(vm: Vm, operator: &str) -> Result<bool> {
    let (left, right) = (vm.value(1), vm.value(2));
    let (handle, steps, sign) = match (operator, as_pointer(left), as_pointer(right)) {
        ("__add", Some(handle), None) if right.as_number().is_some() => (handle, right, 1),
        ("__add", None, Some(handle)) if left.as_number().is_some() => (handle, left, 1),
        ("__sub", Some(handle), None) if right.as_number().is_some() => (handle, right, -1),
        ("__sub", Some(end), Some(start)) if types::is_same(end.view.ty, start.view.ty) => {
            let bytes = end.view.address.address().wrapping_sub(start.view.address.address()) as isize;
            return vm.push((bytes / stride(vm, end).and(stride(vm, start))?) as i64).map(|_| true);
        }
        // Two structs have no order, as `table.sort` would take it for that of their contents.
        ("__lt" | "__le", Some(left), Some(right))
            if types::is_same(left.view.ty, right.view.ty)
                && (left.view.ty.as_record().is_none() || left.view.count().and(right.view.count()).is_some()) =>
        {
            let order = left.view.address.address().cmp(&right.view.address.address());
            return vm.push(if operator == "__lt" { order.is_lt() } else { order.is_le() }).map(|_| true);
        }
        _ => return Ok(false),
    };
    let steps =
        scalar::exact_integer(steps).ok_or_else(|| Fault::expected("an integer to move a pointer by", steps))?;
    let (view, steps) = (handle.view, steps.saturating_mul(sign) as isize);
    let outside = || Fault::new(format!("an offset of {steps} is outside this {}", handle.type_name()));
    let bytes = steps.checked_mul(stride(vm, handle)?).ok_or_else(outside)?;
    let count = view.count().map(|count| count.checked_add_signed(-steps).ok_or_else(outside)).transpose()?;
    let moved = handle.shifted(vm, bytes, view.ty, 0)?;
    // Just past the end there is nothing to read.
    let count = count.or(moved.room().filter(|room| *room < view.ty.size()).map(|_| 0));
    vm.push_part(moved.with_count(count), handle.object()).map(|_| true)
}
