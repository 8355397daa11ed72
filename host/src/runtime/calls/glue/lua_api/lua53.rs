//! What Lua 5.4's API has that 5.3's lacks or spells otherwise.

use std::ffi::{c_char, c_int, c_void};

use mlua::ffi::{self, lua_State};

use super::unavailable;

/// The room in the helper's `luaL_Buffer`, which is less than 5.3 expects.
const BUFFER_SIZE: usize = 1024;

/// How `luaL_Buffer` starts in every version.
#[repr(C)]
struct Buffer {
    bytes: *mut c_char,
    size: usize,
    length: usize,
    state: *mut lua_State,
}

unsafe extern "C-unwind" {
    fn luaL_buffinit(state: *mut lua_State, buffer: *mut Buffer);
    fn luaL_prepbuffsize(buffer: *mut Buffer, size: usize) -> *mut c_char;
    fn luaL_addvalue(buffer: *mut Buffer);
}

pub(super) fn find(name: &str) -> Option<*const c_void> {
    Some(match name {
        "lua_closeslot" => unavailable!(c"lua_closeslot"),
        "lua_closethread" => unavailable!(c"lua_closethread"),
        "lua_resetthread" => unavailable!(c"lua_resetthread"),
        "lua_toclose" => unavailable!(c"lua_toclose"),
        "lua_getiuservalue" => get_user_value as _,
        "lua_setiuservalue" => set_user_value as _,
        "lua_newuserdatauv" => new_userdata as _,
        "lua_resume" => resume as _,
        "lua_version" => version as _,
        "lua_warning" => warning as _,
        "luaL_addgsub" => add_replaced as _,
        "luaL_buffinit" => start_buffer as _,
        "luaL_buffinitsize" => start_buffer_of_size as _,
        "luaL_typeerror" => type_error as _,
        _ => return None,
    })
}

unsafe extern "C-unwind" fn new_userdata(state: *mut lua_State, size: usize, user_values: c_int) -> *mut c_void {
    // SAFETY: the helper's own call, from a frame with nothing to drop.
    unsafe {
        if user_values > 1 {
            ffi::luaL_error(state, c"a userdata has only one user value in Lua 5.3".as_ptr());
        }
        ffi::lua_newuserdata(state, size)
    }
}

unsafe extern "C-unwind" fn get_user_value(state: *mut lua_State, index: c_int, which: c_int) -> c_int {
    // SAFETY: as in `new_userdata`.
    unsafe {
        if which == 1 {
            return ffi::lua_getuservalue(state, index);
        }
        ffi::lua_pushnil(state);
    }
    ffi::LUA_TNONE
}

unsafe extern "C-unwind" fn set_user_value(state: *mut lua_State, index: c_int, which: c_int) -> c_int {
    // SAFETY: as in `new_userdata`.
    unsafe { if which == 1 { ffi::lua_setuservalue(state, index) } else { ffi::lua_pop(state, 1) } };
    (which == 1).into()
}

unsafe extern "C-unwind" fn resume(
    thread: *mut lua_State,
    from: *mut lua_State,
    arguments: c_int,
    results: *mut c_int,
) -> c_int {
    // SAFETY: as in `new_userdata`.
    unsafe { ffi::lua_resume(thread, from, arguments, results) }
}

extern "C" fn version(_: *mut lua_State) -> f64 {
    503.0
}

/// 5.4 too starts with its warnings off.
extern "C" fn warning(_: *mut lua_State, _: *const c_char, _: c_int) {}

unsafe extern "C-unwind" fn add_replaced(
    buffer: *mut Buffer,
    text: *const c_char,
    old: *const c_char,
    new: *const c_char,
) {
    // SAFETY: as in `new_userdata`.
    unsafe {
        ffi::luaL_gsub((*buffer).state, text, old, new);
        luaL_addvalue(buffer);
    }
}

unsafe extern "C-unwind" fn start_buffer(state: *mut lua_State, buffer: *mut Buffer) {
    // SAFETY: this sets only the four fields, and Lua then keeps within `size`.
    unsafe {
        luaL_buffinit(state, buffer);
        (*buffer).size = BUFFER_SIZE;
    }
}

unsafe extern "C-unwind" fn start_buffer_of_size(
    state: *mut lua_State,
    buffer: *mut Buffer,
    size: usize,
) -> *mut c_char {
    // SAFETY: as in `new_userdata`.
    unsafe {
        start_buffer(state, buffer);
        luaL_prepbuffsize(buffer, size)
    }
}

unsafe extern "C-unwind" fn type_error(state: *mut lua_State, index: c_int, expected: *const c_char) -> c_int {
    // SAFETY: as in `new_userdata`, and the format takes two strings.
    unsafe {
        let actual = ffi::luaL_typename(state, index);
        ffi::luaL_argerror(state, index, ffi::lua_pushfstring(state, c"%s expected, got %s".as_ptr(), expected, actual))
    }
}
