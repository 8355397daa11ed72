//! The time limit.
//!
//! A count hook, which coroutines inherit, looks at the clock. Past the deadline it raises an error, and from then on
//! fires at every instruction, so that the code after a `pcall` stops too. `time.lua` closes the ways that Lua has to
//! run code with hooks off.

use std::cell::Cell;
use std::ffi::{c_int, c_void};
use std::time::{Duration, Instant};

use mlua::Lua;
use mlua::ffi::{self, lua_Debug, lua_State};

/// Instructions between two looks at the clock.
const INTERVAL: c_int = 1000;

/// Its address is the registry key of the [`Clock`].
static KEY: u8 = 0;

/// Lives in a userdata that the registry holds.
pub(crate) struct Clock {
    pub(crate) limit: Duration,
    started: Cell<Option<Instant>>,
}

impl Clock {
    /// Sets the limit on a VM. The clock lives as long as the VM.
    pub(crate) fn install(lua: &Lua, limit: Duration) -> mlua::Result<*const Self> {
        // SAFETY: each of these follows Lua's protocol for C functions.
        let wrap = |function: ffi::lua_CFunction| unsafe { lua.create_c_function(function) };
        let functions = (wrap(is_late)?, wrap(was_stopped)?, wrap(call_timed)?);
        // First, so that a VM that it refuses is left with no hook.
        lua.load(include_str!("time.lua")).set_name("=rhost.time").call::<()>(functions)?;
        // SAFETY: the userdata has the size of a `Clock`, which needs no drop. Neither does the closure.
        let clock: mlua::LightUserData = unsafe {
            lua.exec_raw((), |state| {
                let clock = ffi::lua_newuserdata(state, size_of::<Self>());
                clock.cast::<Self>().write(Self { limit, started: Cell::new(None) });
                ffi::lua_rawsetp(state, ffi::LUA_REGISTRYINDEX, key());
                ffi::lua_sethook(state, Some(hook), ffi::LUA_MASKCOUNT, INTERVAL);
                ffi::lua_pushlightuserdata(state, clock);
            })
        }?;
        Ok(clock.0.cast())
    }

    /// Starts the clock, and returns false if an outer call already has.
    pub(crate) fn start(&self) -> bool {
        let was_idle = self.started.get().is_none();
        if was_idle {
            self.started.set(Some(Instant::now()));
        }
        was_idle
    }

    pub(crate) fn stop(&self) {
        self.started.set(None);
    }

    pub(crate) fn is_late(&self) -> bool {
        self.started.get().is_some_and(|started| started.elapsed() > self.limit)
    }

    /// # Safety
    /// `state` is a live Lua thread with a free stack slot.
    unsafe fn of<'a>(state: *mut lua_State) -> Option<&'a Self> {
        // SAFETY: only `install` puts anything under this key.
        unsafe {
            ffi::lua_rawgetp(state, ffi::LUA_REGISTRYINDEX, key());
            let clock = ffi::lua_touserdata(state, -1).cast::<Self>();
            ffi::lua_pop(state, 1);
            clock.as_ref()
        }
    }
}

/// Whether the VM has a time limit, and the running call is past it.
///
/// # Safety
/// `state` is a live Lua thread with a free stack slot.
pub(crate) unsafe fn is_out_of_time(state: *mut lua_State) -> bool {
    // SAFETY: by this function's contract.
    unsafe { Clock::of(state) }.is_some_and(Clock::is_late)
}

fn key() -> *const c_void {
    (&raw const KEY).cast()
}

unsafe extern "C-unwind" fn hook(state: *mut lua_State, _: *mut lua_Debug) {
    // SAFETY: Lua gives a hook stack space, and lets it raise. This frame has nothing to drop.
    unsafe {
        let is_late = is_out_of_time(state);
        let count = if is_late { 1 } else { INTERVAL };
        if ffi::lua_gethookcount(state) != count {
            ffi::lua_sethook(state, Some(hook), ffi::LUA_MASKCOUNT, count);
        }
        if is_late {
            // Not a string: a message handler, which runs with hooks off here, would call the strings' `__tostring`.
            ffi::lua_pushboolean(state, 0);
            ffi::lua_error(state);
        }
    }
}

unsafe extern "C-unwind" fn is_late(state: *mut lua_State) -> c_int {
    // SAFETY: Lua gives a C function stack space.
    unsafe { ffi::lua_pushboolean(state, is_out_of_time(state).into()) };
    1
}

/// Whether the hook's error ended this coroutine, which leaves its hooks off for good.
unsafe extern "C-unwind" fn was_stopped(state: *mut lua_State) -> c_int {
    // SAFETY: Lua gives a C function stack space; the thread is checked for null.
    unsafe {
        let thread = ffi::lua_tothread(state, 1);
        let has_failed = !thread.is_null() && ffi::lua_status(thread) > ffi::LUA_YIELD;
        ffi::lua_pushboolean(state, (has_failed && ffi::lua_gethookcount(thread) == 1).into());
    }
    1
}

/// Calls a function with the clock running, as a finalizer may run between two of the host's calls.
unsafe extern "C-unwind" fn call_timed(state: *mut lua_State) -> c_int {
    // SAFETY: `time.lua` passes a function and its arguments, and the call is protected.
    unsafe {
        let started = Clock::of(state).filter(|clock| clock.start());
        ffi::lua_pcall(state, ffi::lua_gettop(state) - 1, 0, 0);
        if let Some(clock) = started {
            clock.stop();
        }
    }
    0
}
