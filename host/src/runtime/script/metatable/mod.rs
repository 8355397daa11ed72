//! What a script can do with a handle. All handles share these metamethods, which look at the handle's type.

mod access;
mod elements;
mod enumerator;
mod lenient;
mod offsets;
mod operators;
mod shortcuts;
mod text;
mod walk;

use std::ffi::c_int;

use mlua::ffi::lua_State;

pub(super) use self::elements::counts_from_zero;
pub(super) use self::shortcuts::Shortcut;
pub(super) use self::walk::{Walkers, ipairs, push_elements};
use crate::runtime::calls::dispatch;
use crate::runtime::lua::{self, Metatable, Result, Runtime, Vm};
use crate::runtime::objects;

// The metamethods that are on a hot path have C functions of their own. The upvalue of each is the runtime.

unsafe extern "C-unwind" fn index(state: *mut lua_State) -> c_int {
    #[inline(never)]
    unsafe extern "C-unwind" fn in_full(state: *mut lua_State) -> c_int {
        // SAFETY: as below.
        unsafe { dispatch(state, Runtime::of_upvalue(state), access::index) }
    }
    // SAFETY: Lua calls this closure.
    unsafe {
        if shortcuts::read_at_once(Vm::new(state, Runtime::of_upvalue(state))).is_some() { 1 } else { in_full(state) }
    }
}

unsafe extern "C-unwind" fn assign(state: *mut lua_State) -> c_int {
    #[inline(never)]
    unsafe extern "C-unwind" fn in_full(state: *mut lua_State) -> c_int {
        // SAFETY: as below.
        unsafe { dispatch(state, Runtime::of_upvalue(state), access::assign) }
    }
    // SAFETY: Lua calls this closure.
    unsafe {
        if shortcuts::write_at_once(Vm::new(state, Runtime::of_upvalue(state))).is_some() { 0 } else { in_full(state) }
    }
}

unsafe extern "C-unwind" fn finalize(state: *mut lua_State) -> c_int {
    // SAFETY: Lua calls this closure.
    unsafe { lua::entry(state, Runtime::of_upvalue(state), objects::finalize) }
}

/// The metatable for roots, which have a finalizer, and the one for parts.
pub(super) fn make(vm: Vm) -> Result<(Metatable, Metatable)> {
    let set_dedicated = |table, name, function: mlua::ffi::lua_CFunction| {
        vm.push_closure(function, vm.runtime.as_upvalue()).and_then(|_| vm.pop_into_field(table, name))
    };
    let part = vm.push_table(0, 32)?;
    set_dedicated(part, "__index", index)?;
    set_dedicated(part, "__newindex", assign)?;
    vm.set_function(part, "__len", access::length)?;
    vm.set_function(part, "__pairs", access::pairs)?;
    operators::install(vm, part)?;
    // Hidden, since having one of these metatables is what makes a userdata a handle.
    for key in ["__name", "__metatable"] {
        vm.raw_set(part, key, "rhost.handle")?;
    }
    let root = vm.push_table(0, 32)?;
    set_dedicated(root, "__gc", finalize)?;
    vm.for_each(part, |key, value| vm.raw_set(root, key, value))?;
    Ok((Metatable::from_top(vm)?, Metatable::from_top(vm)?))
}
