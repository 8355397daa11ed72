//! Lua 5.4's `lua_Debug`, in a Lua that lays it out otherwise.

use std::ffi::{CStr, c_char, c_int, c_void};

use mlua::ffi::{self, lua_State};

use super::unavailable;

#[repr(C)]
pub(super) struct Debug54 {
    event: c_int,
    names: [*const c_char; 4],
    source_length: usize,
    lines: [c_int; 3],
    counts: [u8; 2],
    flags: [c_char; 2],
    transfer: [u16; 2],
    short_source: [c_char; 60],
    frame: *mut c_void,
}

pub(super) fn find(name: &str) -> Option<*const c_void> {
    Some(match name {
        "lua_getinfo" => get_info as _,
        "lua_getlocal" => unavailable!(c"lua_getlocal"),
        "lua_setlocal" => unavailable!(c"lua_setlocal"),
        "lua_gethook" => unavailable!(c"lua_gethook"),
        "lua_sethook" => unavailable!(c"lua_sethook"),
        _ => return None,
    })
}

/// In every version the private pointer to the frame comes last.
fn frame_of(record: &mut ffi::lua_Debug) -> *mut *mut c_void {
    std::ptr::from_mut(record).wrapping_add(1).cast::<*mut c_void>().wrapping_sub(1)
}

/// # Safety
/// As for `lua_getstack`.
pub(super) unsafe fn get_stack(state: *mut lua_State, level: c_int, out: *mut Debug54) -> c_int {
    // SAFETY: the record is plain data, and the helper passes one of its own.
    unsafe {
        let mut record = std::mem::zeroed();
        let status = ffi::lua_getstack(state, level, &mut record);
        (*out).frame = *frame_of(&mut record);
        status
    }
}

unsafe extern "C-unwind" fn get_info(state: *mut lua_State, what: *const c_char, out: *mut Debug54) -> c_int {
    // SAFETY: as in `get_stack`. Each option fills in only its own fields.
    unsafe {
        let mut record: ffi::lua_Debug = std::mem::zeroed();
        *frame_of(&mut record) = (*out).frame;
        let status = ffi::lua_getinfo(state, what, &mut record);
        for option in CStr::from_ptr(what).to_bytes() {
            match option {
                b'n' => ((*out).names[0], (*out).names[1]) = (record.name, record.namewhat),
                b'l' => (*out).lines[0] = record.currentline,
                b't' => (*out).flags[1] = record.istailcall,
                b'u' => ((*out).counts, (*out).flags[0]) = ([record.nups, record.nparams], record.isvararg),
                b'S' => {
                    ((*out).names[2], (*out).names[3]) = (record.what, record.source);
                    ((*out).lines[1], (*out).lines[2]) = (record.linedefined, record.lastlinedefined);
                    ((*out).source_length, (*out).short_source) = (libc::strlen(record.source), record.short_src);
                }
                _ => {}
            }
        }
        status
    }
}
