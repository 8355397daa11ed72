//! Ctrl-C. The first raises a Lua error in the script, so that it unwinds and the VM closes. A second, for a script
//! that caught the error or is stuck in C, ends the process.

use std::ffi::{CStr, c_int, c_void};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use mlua::ffi::{self, lua_Debug, lua_State};

use super::{coroutines, signals};
use crate::Error;

const MESSAGE: &CStr = c"interrupted!";

static INTERRUPTED: AtomicBool = AtomicBool::new(false);
static WAS_RAISED: AtomicBool = AtomicBool::new(false);

/// Catches the next SIGINT.
pub fn arm() {
    INTERRUPTED.store(false, Relaxed);
    WAS_RAISED.store(false, Relaxed);
    // With no SA_RESTART, a C call that sleeps or reads returns early.
    signals::catch_unless_ignored(libc::SIGINT, on_interrupt, libc::SA_RESETHAND);
}

/// Whether Ctrl-C came since [`arm`]. If the script has not met it yet, it no longer will.
pub fn take() -> bool {
    INTERRUPTED.swap(false, Relaxed)
}

/// Whether the script caught Ctrl-C's error, and later failed with this other one.
pub fn was_caught_before(error: &Error) -> bool {
    WAS_RAISED.load(Relaxed) && !error.message.contains(&*MESSAGE.to_string_lossy())
}

extern "C" fn on_interrupt(_: c_int, _: *mut libc::siginfo_t, _: *mut c_void) {
    INTERRUPTED.store(true, Relaxed);
    for thread in coroutines::running() {
        // SAFETY: the thread is running, and `lua_sethook` is made to be called from a signal handler.
        unsafe { ffi::lua_sethook(thread, Some(stop), ffi::LUA_MASKCOUNT, 1) };
    }
}

unsafe extern "C-unwind" fn stop(state: *mut lua_State, _: *mut lua_Debug) {
    // SAFETY: a hook may raise, and this frame has nothing to drop.
    unsafe {
        ffi::lua_sethook(state, None, 0, 0);
        if INTERRUPTED.load(Relaxed) {
            WAS_RAISED.store(true, Relaxed);
            ffi::luaL_error(state, MESSAGE.as_ptr());
        }
    }
}
