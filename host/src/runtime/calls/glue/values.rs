//! rhost's conversions, for a helper's `$typemap(...)`, `SWIG_ConvertPtr` and `SWIG_NewPointerObj`.

use std::ffi::{c_int, c_uint, c_void};

use mlua::ffi::{self, lua_State};
use rhost_ffi::model::TypeId;

use super::Owner;
use super::driver::Running;
use crate::runtime::lua::{self, Index, Result, Value, Vm};
use crate::runtime::objects::{Cause, Disposal, Handle, State, View};
use crate::runtime::types::{Memory, Module, Pointer, Ty};
use crate::runtime::values::{self, Scratch};

// As `swig_runtime.h` has them.
const OK: c_int = 0;
const ERROR: c_int = -1;
const NULL_REFERENCE: c_int = -13;
const NOT_OWNED: c_int = -200;
const DISOWN: c_int = 1;
const NO_NULL: c_int = 4;
const CLEAR: c_int = 8;

pub(super) fn find(name: &str) -> Option<*const c_void> {
    Some(match name {
        "rhost_from_lua" => from_lua as _,
        "rhost_to_lua" => to_lua as _,
        "rhost_matches" => matches as _,
        "rhost_pointer" => pointer as _,
        "rhost_push_type_name" => push_type_name as _,
        _ => return None,
    })
}

/// Runs `body` for the module whose helper has this key, and raises its fault.
///
/// # Safety
/// A C function is running in `state`, and the caller has nothing to drop.
unsafe fn enter(
    state: *mut lua_State,
    key: *const c_void,
    body: impl FnOnce(Vm, &'static Module) -> Result<c_int> + Copy,
) -> c_int {
    // SAFETY: only `address` stores under a helper's key, and what it stores is in the arena.
    unsafe {
        ffi::luaL_checkstack(state, 8, std::ptr::null());
        ffi::lua_rawgetp(state, ffi::LUA_REGISTRYINDEX, key);
        let owner = ffi::lua_touserdata(state, -1).cast::<Owner>().as_ref();
        ffi::lua_settop(state, -2);
        match owner {
            Some(owner) => lua::entry(state, owner.runtime, |vm| body(vm, owner.module)),
            None => ffi::luaL_error(state, c"the interface is not bound in this Lua state".as_ptr()),
        }
    }
}

/// Runs `body` with a copy of the value at any index that Lua's API accepts.
fn with_value<R>(vm: Vm, index: c_int, body: impl FnOnce(Index) -> Result<R>) -> Result<R> {
    vm.reserve(1)?;
    // SAFETY: there is room.
    unsafe { ffi::lua_pushvalue(vm.state(), index) };
    let copy = vm.top();
    let outcome = body(copy)?;
    vm.remove(copy);
    Ok(outcome)
}

/// Type 0, which is `void`, stands for `void *` here.
fn pointer_type(vm: Vm, module: &'static Module, ty: c_uint) -> (Ty, Option<Pointer>) {
    let ty = module.ctype(vm, TypeId(ty));
    (ty, ty.as_pointer().copied().or(ty.is_void().then(|| Pointer::to(ty))))
}

unsafe extern "C-unwind" fn from_lua(
    state: *mut lua_State,
    key: *const c_void,
    running: Option<&Running>,
    index: c_int,
    ty: c_uint,
    value: *mut c_void,
) {
    let convert = |vm: Vm, module: &'static Module| {
        let (ty, to) = (module.ctype(vm, TypeId(ty)), Memory::new(value));
        let written = with_value(vm, index, |copy| match running.and_then(Running::scratch) {
            Some(scratch) => write_for_call(scratch, ty, copy, to),
            None => write_on_stack(vm, ty, copy, to),
        });
        written
            .map(|()| 0)
            .map_err(|fault| if index > 0 { fault.context(format_args!("bad argument #{index}")) } else { fault })
    };
    // SAFETY: the helper calls this from a C function.
    unsafe { enter(state, key, convert) };
}

fn write_for_call(scratch: &Scratch, ty: Ty, index: Index, to: Memory) -> Result<()> {
    if ty.as_record().is_some() {
        return scratch.temporary(ty, index).map(|object| to.write(object));
    }
    to.zero(ty.size());
    scratch.write(ty, index, to)
}

/// With no call to hold a temporary, it is an object on the stack.
fn write_on_stack(vm: Vm, ty: Ty, index: Index, to: Memory) -> Result<()> {
    if ty.as_record().is_some() {
        return Scratch::lasting(vm).push_value(ty, Some(index)).map(|object| to.write(object.view().address));
    }
    let lasting =
        ty.as_pointer().map_or(Ok(index), |pointer| values::push_lasting(vm, pointer, index).map(|()| vm.top()))?;
    write_for_call(&Scratch::new(vm), ty, lasting, to)
}

unsafe extern "C-unwind" fn to_lua(
    state: *mut lua_State,
    key: *const c_void,
    ty: c_uint,
    value: *const c_void,
    flags: c_int,
) {
    const OWNED: c_int = 1;
    const AS_HANDLE: c_int = 2;
    let push = |vm: Vm, module: &'static Module| {
        let (from, (ty, pointer)) = (Memory::new(value), pointer_type(vm, module, ty));
        match pointer {
            Some(_) if from.read::<Memory>().is_null() => vm.push_nil()?,
            Some(pointer) if pointer.text.is_some() && flags & AS_HANDLE == 0 => values::push(vm, ty, from)?,
            Some(pointer) if flags & OWNED != 0 => {
                vm.push_owned(
                    View::through(&pointer, from.read()),
                    Disposal::of_foreign(vm, pointer.target, Some(module)),
                )?;
            }
            Some(pointer) if flags & AS_HANDLE != 0 => vm.push_pointer(&pointer, from.read(), None)?,
            _ => values::push(vm, ty, from)?,
        }
        Ok(1)
    };
    // SAFETY: the helper calls this from a C function.
    unsafe { enter(state, key, push) };
}

unsafe extern "C-unwind" fn matches(state: *mut lua_State, key: *const c_void, index: c_int, ty: c_uint) -> c_int {
    let test = |vm: Vm, module: &'static Module| {
        with_value(vm, index, |copy| Ok(values::rank(vm, module.ctype(vm, TypeId(ty)), copy)?.is_some().into()))
    };
    // SAFETY: the helper calls this from a C function.
    unsafe { enter(state, key, test) }
}

unsafe extern "C-unwind" fn pointer(
    state: *mut lua_State,
    key: *const c_void,
    index: c_int,
    ty: c_uint,
    flags: c_int,
    address: *mut c_void,
) -> c_int {
    let convert = |vm: Vm, module: &'static Module| {
        let (_, Some(pointer)) = pointer_type(vm, module, ty) else { return Ok(ERROR) };
        with_value(vm, index, |copy| write_address(vm, vm.value(copy), pointer, flags, Memory::new(address)))
    };
    // SAFETY: the helper calls this from a C function.
    unsafe { enter(state, key, convert) }
}

fn write_address(vm: Vm, value: Value, pointer: Pointer, flags: c_int, to: Memory) -> Result<c_int> {
    if value.is_nil() {
        to.write(Memory::NULL);
        return Ok(if flags & NO_NULL == 0 { OK } else { NULL_REFERENCE });
    }
    if let Some(address) = value.as_light() {
        to.write(address);
        return Ok(if pointer.target.is_void() { OK } else { ERROR });
    }
    let Some(handle) = Handle::of(value) else { return Ok(ERROR) };
    handle.check()?;
    // A descriptor does not say whether the pointer is to const.
    let Some(address) = handle.address_as(vm, &Pointer { is_const: true, ..pointer })? else { return Ok(ERROR) };
    let object = handle.object();
    match (flags & DISOWN != 0, flags & CLEAR != 0, handle.state()) {
        (true, true, State::Owned) => {
            // The call that the typemap belongs to is using it.
            object.check_releasable(1)?;
            object.consume(Cause::MOVED, false)?;
        }
        (true, true, _) => return Ok(NOT_OWNED),
        (true, false, State::Owned) => object.pass_to_c()?,
        _ => {}
    }
    to.write(address);
    Ok(OK)
}

unsafe extern "C-unwind" fn push_type_name(state: *mut lua_State, key: *const c_void, index: c_int) {
    let push = |vm: Vm, _| {
        let name = with_value(vm, index, |copy| Ok(Handle::of(vm.value(copy)).map(Handle::type_name)))?;
        vm.push(name.as_deref().unwrap_or("userdata"))
    };
    // SAFETY: the helper calls this from a C function.
    unsafe { enter(state, key, push) };
}
