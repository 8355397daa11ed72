//! Ctrl-C. The first raises a Lua error in the script, so that it unwinds and the VM closes. A second, for a script
//! that caught the error or is stuck in C, ends the process.
//!
//! An event loop takes a callback's error and goes on, or makes no callback at all. So if a call that could be one is
//! still running a moment after the first, a timer sends the second.

use std::ffi::{CStr, c_int, c_void};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicPtr};

use mlua::ffi::{self, lua_Debug, lua_State};

use super::stack::Start;
use super::{coroutines, crash, signals};
use crate::Error;
use crate::runtime::Entrance;

const MESSAGE: &CStr = c"interrupted!";

static INTERRUPTED: AtomicBool = AtomicBool::new(false);
static WAS_RAISED: AtomicBool = AtomicBool::new(false);
static HAS_TIMER: AtomicBool = AtomicBool::new(false);
static TIMER: AtomicPtr<c_void> = AtomicPtr::new(std::ptr::null_mut());

/// Catches the next SIGINT.
pub fn arm() {
    stop_timer();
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
    if Entrance::mark_loop() {
        start_timer();
    }
    for thread in coroutines::running() {
        // SAFETY: the thread is running, and `lua_sethook` is made to be called from a signal handler.
        unsafe { ffi::lua_sethook(thread, Some(stop), ffi::LUA_MASKCOUNT, 1) };
    }
}

fn start_timer() {
    signals::catch(libc::SIGINT, on_second, libc::SA_RESTART | libc::SA_ONSTACK);
    // SAFETY: zeros are valid for all three, and such a timer is made by a bare system call.
    unsafe {
        let (mut event, mut delay, mut timer): (libc::sigevent, libc::itimerspec, _) = std::mem::zeroed();
        (event.sigev_notify, event.sigev_signo) = (libc::SIGEV_SIGNAL, libc::SIGINT);
        delay.it_value.tv_nsec = Entrance::PATIENCE.subsec_nanos().into();
        if libc::timer_create(libc::CLOCK_MONOTONIC, &mut event, &mut timer) == 0 {
            TIMER.store(timer, Relaxed);
            HAS_TIMER.store(true, Relaxed);
            libc::timer_settime(timer, 0, &delay, std::ptr::null_mut());
        }
    }
}

fn stop_timer() {
    if HAS_TIMER.swap(false, Relaxed) {
        // SAFETY: `start_timer` made it, and it is deleted once.
        unsafe { libc::timer_delete(TIMER.load(Relaxed)) };
    }
}

extern "C" fn on_second(signal: c_int, details: *mut libc::siginfo_t, context: *mut c_void) {
    // SAFETY: the kernel gives the details.
    if unsafe { (*details).si_code } == libc::SI_TIMER {
        // A callback that caught the error has chosen to go on.
        if !Entrance::marked_loop().is_some_and(|has_failed| has_failed || !WAS_RAISED.load(Relaxed)) {
            return;
        }
        crash::report_last_words(&[b"interrupted"], Start::Signal(context.cast()));
    }
    signals::die_by(signal);
}

unsafe extern "C-unwind" fn stop(state: *mut lua_State, _: *mut lua_Debug) {
    if Entrance::marked_loop().is_none() {
        stop_timer();
    }
    // SAFETY: a hook may raise, and this frame has nothing to drop.
    unsafe {
        ffi::lua_sethook(state, None, 0, 0);
        if INTERRUPTED.load(Relaxed) {
            WAS_RAISED.store(true, Relaxed);
            ffi::luaL_error(state, MESSAGE.as_ptr());
        }
    }
}
