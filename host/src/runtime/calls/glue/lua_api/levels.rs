//! Hides from a helper the inner frame in which the public back end runs it.

use std::ffi::{c_int, c_void};

use mlua::ffi::{self, lua_State};

use crate::runtime::lua::Stack;

pub(super) fn find(name: &str) -> Option<*const c_void> {
    Some(match name {
        "lua_getstack" => get_stack as _,
        "luaL_where" => push_place as _,
        _ => return None,
    })
}

unsafe extern "C-unwind" fn get_stack(state: *mut lua_State, level: c_int, record: *mut c_void) -> c_int {
    #[cfg(not(any(feature = "lua53", feature = "lua55")))]
    use ffi::lua_getstack as get_stack;

    #[cfg(any(feature = "lua53", feature = "lua55"))]
    use super::debug::get_stack;
    // SAFETY: the helper's own call.
    unsafe { get_stack(state, Stack::new(state).actual_level(level), record.cast()) }
}

unsafe extern "C-unwind" fn push_place(state: *mut lua_State, level: c_int) {
    // SAFETY: the helper's own call, from a frame with nothing to drop.
    unsafe { ffi::luaL_where(state, Stack::new(state).actual_level(level)) }
}
