//! `return lua_yield(L, n)` in an interface's C code.
//!
//! A yield is a `longjmp`, so where rhost's frames lie beneath the code it is only noted. It then travels as a fault to
//! the outermost of them, which yields.

use std::cell::Cell;
use std::ffi::{c_int, c_void};

use mlua::ffi::{self, lua_KContext, lua_KFunction, lua_State};

use crate::runtime::lua::{Index, Stack, Yield};

thread_local! {
    /// With the top of the stack at the time.
    static NOTED: Cell<Option<(Yield, Index)>> = const { Cell::new(None) };
}

pub(super) fn find(name: &str) -> Option<*const c_void> {
    Some(match name {
        "lua_yieldk" => yield_later as _,
        "lua_callk" => call as _,
        "lua_pcallk" => protected_call as _,
        _ => return None,
    })
}

#[inline(always)]
pub(super) fn is_noted() -> bool {
    NOTED.get().is_some()
}

#[inline(always)]
pub(super) fn forget_noted() {
    NOTED.set(None);
}

pub(super) fn take_noted() -> Option<(Yield, Index)> {
    NOTED.take()
}

/// False if Lua called the interface's function itself, so that a yield skips only C frames.
fn has_rust_beneath(stack: Stack) -> bool {
    let own_code = has_rust_beneath as *const () as usize;
    // SAFETY: the record is plain data, a C function is running, and it has room for one more value.
    let code = unsafe {
        let (state, mut frame) = (stack.state(), std::mem::zeroed());
        if ffi::lua_getstack(state, 0, &mut frame) == 0 || ffi::lua_checkstack(state, 1) == 0 {
            return true;
        }
        ffi::lua_getinfo(state, c"f".as_ptr(), &mut frame);
        let code = ffi::lua_tocfunction(state, -1);
        ffi::lua_pop(state, 1);
        code
    };
    code.is_some_and(|code| file_of(code as usize) == file_of(own_code))
}

unsafe extern "C-unwind" fn yield_later(
    state: *mut lua_State,
    results: c_int,
    context: lua_KContext,
    continuation: Option<lua_KFunction>,
) -> c_int {
    // SAFETY: the helper calls this from a C function, with its state.
    let stack = unsafe { Stack::new(state) };
    if has_rust_beneath(stack) {
        NOTED.set(Some((Yield { results, context, continuation }, stack.top())));
        return results;
    }
    // SAFETY: only C frames are skipped.
    unsafe { ffi::lua_yieldk(state, results, context, continuation) }
}

/// With no continuation, Lua refuses a yield from the function that is called.
unsafe extern "C-unwind" fn call(
    state: *mut lua_State,
    arguments: c_int,
    results: c_int,
    context: lua_KContext,
    continuation: Option<lua_KFunction>,
) {
    // SAFETY: these are the helper's arguments for the same function, and this frame has nothing to drop.
    unsafe {
        let continuation = continuation.filter(|_| !has_rust_beneath(Stack::new(state)));
        ffi::lua_callk(state, arguments, results, context, continuation)
    }
}

unsafe extern "C-unwind" fn protected_call(
    state: *mut lua_State,
    arguments: c_int,
    results: c_int,
    handler: c_int,
    context: lua_KContext,
    continuation: Option<lua_KFunction>,
) -> c_int {
    // SAFETY: as in `call`.
    unsafe {
        let continuation = continuation.filter(|_| !has_rust_beneath(Stack::new(state)));
        ffi::lua_pcallk(state, arguments, results, handler, context, continuation)
    }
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
