//! `return lua_yield(L, n)` in an interface's C code.
//!
//! A yield is a `longjmp`, so where rhost's frames lie beneath the code it is only noted. It then travels as a fault to
//! the outermost of them, which yields.

use std::cell::Cell;
use std::ffi::{c_int, c_void};

use mlua::ffi::{self, lua_KContext, lua_KFunction, lua_State};

use crate::runtime::lua::{Stack, Yield};

thread_local! {
    static NOTED: Cell<Option<Yield>> = const { Cell::new(None) };
}

pub(super) fn find(name: &str) -> Option<*const c_void> {
    (name == "lua_yieldk").then_some(yield_later as _)
}

pub(super) fn take_noted() -> Option<Yield> {
    NOTED.take()
}

unsafe extern "C-unwind" fn yield_later(
    state: *mut lua_State,
    results: c_int,
    context: lua_KContext,
    continuation: Option<lua_KFunction>,
) -> c_int {
    // SAFETY: the helper calls this from a C function, with its state.
    let function = unsafe { Stack::new(state) }.value(0);
    if function.as_c_closure().is_some_and(|(code, _)| file_of(code) == file_of(yield_later as *const () as usize)) {
        NOTED.set(Some(Yield { results, context, continuation }));
        return results;
    }
    // SAFETY: Lua called the interface's function itself, so only C frames are skipped.
    unsafe { ffi::lua_yieldk(state, results, context, continuation) }
}

/// Where the executable or library that holds this code is loaded.
fn file_of(code: usize) -> *mut c_void {
    // SAFETY: zeros are a valid record, and `dladdr` only fills it in.
    unsafe {
        let mut found: libc::Dl_info = std::mem::zeroed();
        libc::dladdr(code as *const c_void, &mut found);
        found.dli_fbase
    }
}
