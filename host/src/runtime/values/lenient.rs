//! SWIG's looser conversions, for a lenient interface.
//!
//! None of them writes to C. Each replaces a Lua value with one that the usual conversion accepts, so every check of
//! lifetimes and bounds still runs.

use super::Scratch;
use crate::runtime::lua::{Immediate, Index, Result, Value, Vm};
use crate::runtime::objects::{Handle, View};
use crate::runtime::types::{Container, Face, Integer, Kind, Ty};

/// Whether it replaced the value at `index`. `width` is a bit-field's.
pub(crate) fn loosen(vm: Vm, ty: Ty, width: Option<u8>, index: Index) -> Result<bool> {
    let (value, top) = (vm.value(index), vm.top());
    let is_number = value.as_number().is_some();
    match &ty.kind {
        Kind::Integer(integer) => loosen_integer(integer, width.unwrap_or(8 * integer.size), value)?,
        Kind::Float(_) if let Some(number) = value.parsed_number() => _ = vm.push(number)?,
        Kind::Pointer(pointer) if pointer.is_value_reference() && Handle::of(value).is_none() => {
            return loosen(vm, pointer.target, None, index);
        }
        _ if is_number && (ty.as_text().is_some() || is_string(vm, ty)) => vm.push_as_text(value)?,
        Kind::Pointer(pointer) if value.is_nil() && is_shared_pointer(vm, pointer.target) => {
            Scratch::lasting(vm).push_value(pointer.target, None)?;
        }
        Kind::Pointer(pointer) if !pointer.is_const => push_without_const(value)?,
        _ if is_shared_pointer(vm, ty.as_pointer().map_or(ty, |pointer| pointer.target)) => push_without_const(value)?,
        _ => {}
    }
    let is_replaced = vm.top() > top;
    if is_replaced {
        vm.replace(index);
        vm.truncate(top);
    }
    Ok(is_replaced)
}

fn is_string(vm: Vm, ty: Ty) -> bool {
    matches!(ty.container(vm), Some(Container::String | Container::StringView))
}

fn is_shared_pointer(vm: Vm, ty: Ty) -> bool {
    matches!(ty.container(vm), Some(Container::SharedPtr(_)))
}

/// Const bytes stay so, as they may be a Lua string's.
fn push_without_const(value: Value) -> Result<()> {
    match Handle::of(value).filter(|handle| handle.view.is_const && !handle.view.ty.is_byte() && !handle.is_released())
    {
        Some(handle) => value.vm.push_part(View { is_const: false, ..handle.view }, handle.object()).map(drop),
        None => Ok(()),
    }
}

fn loosen_integer(integer: &Integer, width: u8, value: Value) -> Result<()> {
    let vm = value.vm;
    if integer.narrowed(width).accept(value).is_some() {
        return Ok(());
    } else if integer.face == Face::Character && (value.as_number().is_some() || value.as_bytes().is_some()) {
        vm.push_as_text(value)?;
        let first = vm.peek().as_bytes().and_then(|text| text.first().copied()).unwrap_or(0);
        return vm.push(&[first][..]).map(drop);
    }
    let whole = match value.as_immediate().or_else(|| value.parsed_number()) {
        Some(Immediate::Integer(whole)) => whole,
        Some(Immediate::Float(float)) if float.abs() < 9e18 => float as i64,
        _ => return Ok(()),
    };
    let spare = 64 - u32::from(width).clamp(1, 64);
    let wrapped = match whole << spare {
        high if integer.is_signed => high >> spare,
        // SWIG refuses this too.
        _ if whole < 0 => whole,
        high => (high as u64 >> spare) as i64,
    };
    vm.push(wrapped).map(drop)
}
