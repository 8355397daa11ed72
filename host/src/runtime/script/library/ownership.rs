//! Asking about ownership, and changing it.

use std::ffi::c_int;

use super::{any_handle, give, give_count, give_text};
use crate::runtime::calls::Callable;
use crate::runtime::lua::{Fault, Result, ValueKind, Vm};
use crate::runtime::objects::{Cause, Disposal, Handle, State};

pub(super) fn state(vm: Vm) -> Result<c_int> {
    give_text(
        vm,
        match any_handle(vm, 1)?.state() {
            State::Owned => "owned",
            State::Borrowed => "borrowed",
            State::Released => "released",
        },
    )
}

pub(super) fn live(vm: Vm) -> Result<c_int> {
    give_count(vm, vm.count_objects()?)
}

/// The first argument, if it is a whole object that has not been released.
fn whole(vm: Vm) -> Result<Handle> {
    let handle = Handle::live(vm.value(1))?;
    if handle.view.is_part {
        return Err(Fault::new(format!("this {} is part of another object, or a global", handle.type_name())));
    }
    if handle.object().view().ty.as_function().is_some() {
        return Err(Fault::new("a function has no owner"));
    }
    Ok(handle)
}

/// `own(x [, destructor])` returns `x`.
pub(super) fn own(vm: Vm) -> Result<c_int> {
    let (handle, destructor) = (whole(vm)?, vm.value(2));
    let object = handle.object();
    if object.disposal().is_none() || !destructor.is_nil() || object.state() != State::Owned {
        vm.require_trust("taking ownership")?;
    }
    match destructor.kind() {
        ValueKind::Nil => {
            let disposal = object.disposal().unwrap_or_else(|| Disposal::of_foreign(vm, handle.view.ty, None));
            if handle.view.address != object.view().address && object.disposal().is_none() {
                return Err(Fault::new("a cast that moved the pointer cannot be owned: own the original"));
            }
            object.own(disposal)?;
        }
        _ if !object.can_pass_to_c() => return Err(Fault::new("a shared object cannot be given another destructor")),
        // Called directly, it still runs when Lua has no memory left to make a call.
        ValueKind::Function
            if let Some(callable) = Callable::behind(destructor)
                && callable.can_destroy(vm, handle) =>
        {
            object.own(Disposal::Function(callable.as_destructor(vm)))?
        }
        ValueKind::Function => object.own_with_script(destructor)?,
        _ if Handle::of(destructor).is_some_and(|pointer| pointer.view.ty.as_function().is_some()) => {
            object.own_with_script(destructor)?;
        }
        _ => return Err(Fault::expected("a function as the destructor", destructor)),
    }
    give(vm, vm.value(1))
}

/// `disown(x)` returns `x`.
pub(in crate::runtime) fn disown(vm: Vm) -> Result<c_int> {
    let object = whole(vm)?.object();
    if object.is_director() && object.can_pass_to_c() {
        object.pass_to_c()?
    } else {
        object.disown()?
    }
    give(vm, vm.value(1))
}

pub(super) fn free(vm: Vm) -> Result<c_int> {
    if vm.value(1).is_nil() {
        return Ok(0);
    }
    let handle = whole(vm)?;
    let object = handle.object();
    let disposal = object.disposal().filter(|_| object.state() == State::Owned);
    disposal.ok_or_else(|| format!("this {} is borrowed: Lua does not own it", handle.type_name()))?.check(vm)?;
    object.check_freeable()?;
    object.release(Cause::FREE).map(|()| 0)
}
