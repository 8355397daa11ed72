//! Knows which Lua threads are running, so that a signal handler can reach them.
//!
//! Lua keeps no such list. `coroutine.resume` and `coroutine.wrap` are replaced by functions that keep one, and that
//! call the original `resume` directly, with no extra Lua frame.

use std::ffi::c_int;
use std::ptr::null_mut;
use std::sync::OnceLock;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicPtr, AtomicUsize};

use mlua::ffi::{self, lua_State};
use mlua::{Function, Lua, Table};

/// The main thread, then each coroutine that the one before it resumed. Lua nests at most 200.
static THREADS: [AtomicPtr<lua_State>; 256] = [const { AtomicPtr::new(null_mut()) }; 256];
static DEPTH: AtomicUsize = AtomicUsize::new(0);
/// Where callbacks from other threads run. Nothing resumes it.
static CALLBACK_THREAD: AtomicPtr<lua_State> = AtomicPtr::new(null_mut());
static LUA_RESUME: OnceLock<ffi::lua_CFunction> = OnceLock::new();

/// The running threads, innermost first. There are none once the VM has closed. Async-signal-safe.
pub fn running() -> impl Iterator<Item = *mut lua_State> {
    let depth = DEPTH.load(Acquire);
    // SAFETY: the thread lives as long as the VM, zeros are a valid record, and this only reads.
    let is_busy = |thread: &*mut lua_State| unsafe { ffi::lua_getstack(*thread, 0, &mut std::mem::zeroed()) != 0 };
    let callback = Some(CALLBACK_THREAD.load(Relaxed)).filter(|thread| depth > 0 && !thread.is_null()).filter(is_busy);
    callback.into_iter().chain(THREADS.iter().take(depth).rev().map(|thread| thread.load(Relaxed)))
}

pub fn track_callbacks(lua: &Lua) -> mlua::Result<()> {
    crate::runtime::callback_thread(lua).map(|thread| CALLBACK_THREAD.store(thread, Relaxed))
}

/// Starts to follow the process's one VM, which must be new.
pub fn track(lua: &Lua) -> mlua::Result<()> {
    let library: Table = lua.globals().get("coroutine")?;
    let original: Function = library.get("resume")?;
    // SAFETY: the one argument is on the stack, and no C function outlives the process.
    unsafe {
        lua.exec_raw::<()>(original, |state| {
            LUA_RESUME.get_or_init(|| ffi::lua_tocfunction(state, -1).expect("resume is a C function"));
        })
    }?;
    // SAFETY: each of these follows Lua's protocol for C functions.
    let function = |function: ffi::lua_CFunction| unsafe { lua.create_c_function(function) };
    library.set("resume", function(resume)?)?;
    library.set("wrap", function(wrap)?)?;

    // Finalizers run in reverse order of creation, so this one is the last.
    let sentinel = lua.create_table()?;
    sentinel.set_metatable(Some(lua.create_table_from([("__gc", function(forget_threads)?)])?))?;
    lua.set_named_registry_value("rhost.coroutines", sentinel)?;
    THREADS[0].store(lua.state(), Relaxed);
    DEPTH.store(1, Release);
    Ok(())
}

unsafe extern "C-unwind" fn forget_threads(_: *mut lua_State) -> c_int {
    DEPTH.store(0, Release);
    0
}

unsafe extern "C-unwind" fn resume(state: *mut lua_State) -> c_int {
    let Some(original) = LUA_RESUME.get() else { return 0 };
    // SAFETY: Lua called this as a C function. Given a thread, the original returns its errors and does not raise.
    unsafe {
        let (thread, depth) = (ffi::lua_tothread(state, 1), DEPTH.load(Relaxed));
        let Some(slot) = THREADS.get(depth).filter(|_| !thread.is_null()) else { return original(state) };
        slot.store(thread, Relaxed);
        DEPTH.store(depth + 1, Release);
        let results = original(state);
        DEPTH.store(depth, Release);
        results
    }
}

unsafe extern "C-unwind" fn wrap(state: *mut lua_State) -> c_int {
    // SAFETY: Lua called this as a C function, and this frame has nothing to drop.
    unsafe {
        ffi::luaL_checktype(state, 1, ffi::LUA_TFUNCTION);
        let thread = ffi::lua_newthread(state);
        ffi::lua_pushvalue(state, 1);
        ffi::lua_xmove(state, thread, 1);
        ffi::lua_pushcclosure(state, resume_wrapped, 1);
    }
    1
}

unsafe extern "C-unwind" fn resume_wrapped(state: *mut lua_State) -> c_int {
    // SAFETY: the upvalue is a thread, `resume` leaves a status and then values, and nothing here needs a drop.
    unsafe {
        ffi::lua_pushvalue(state, ffi::lua_upvalueindex(1));
        ffi::lua_insert(state, 1);
        let results = resume(state);
        if ffi::lua_toboolean(state, -results) != 0 {
            return results - 1;
        }
        let thread = ffi::lua_tothread(state, 1);
        let mut status = ffi::lua_status(thread);
        if status > ffi::LUA_YIELD {
            // Closing its variables may replace the error.
            status = ffi::lua_closethread(thread, state);
            ffi::lua_xmove(thread, state, 1);
        }
        if status != ffi::LUA_ERRMEM && ffi::lua_type(state, -1) == ffi::LUA_TSTRING {
            ffi::luaL_where(state, 1);
            ffi::lua_insert(state, -2);
            ffi::lua_concat(state, 2);
        }
        ffi::lua_error(state)
    }
}
