//! The memory limit. mlua's allocator enforces it; C memory that rhost allocates for a script lowers its ceiling.

use std::cell::Cell;
use std::ffi::c_void;
use std::rc::Rc;

use mlua::ffi::{self, lua_State};
use mlua::{Lua, WeakLua};

struct Budget {
    lua: WeakLua,
    /// The limit, less the C memory charged so far.
    ceiling: Cell<usize>,
}

/// The state's own data, which mlua drops after it has closed the state.
struct Kept(#[expect(dead_code, reason = "it is only kept")] Rc<Budget>);

// SAFETY: it moves only with its Lua state, which only one thread uses at a time.
unsafe impl Send for Kept {}

/// Its address is the registry key of a pointer to the [`Budget`].
static KEY: u8 = 0;

fn key() -> *const c_void {
    (&raw const KEY).cast()
}

pub(crate) fn limit_memory(lua: &Lua, bytes: usize) -> mlua::Result<()> {
    // To mlua, zero is no limit.
    let budget = Rc::new(Budget { lua: lua.weak(), ceiling: Cell::new(bytes.max(1)) });
    let pointer = mlua::LightUserData(Rc::as_ptr(&budget).cast_mut().cast());
    lua.set_app_data(Kept(Rc::clone(&budget)));
    // SAFETY: the one argument is on the stack, and the closure has nothing to drop.
    unsafe { lua.exec_raw::<()>(pointer, |state| ffi::lua_rawsetp(state, ffi::LUA_REGISTRYINDEX, key())) }?;
    lua.set_memory_limit(budget.ceiling.get()).map(drop)
}

/// mlua aborts the process when the system refuses an allocation. This makes an absurd size a Lua error instead.
pub(crate) fn cap_at_physical_memory(lua: &Lua) -> mlua::Result<()> {
    // SAFETY: `sysconf` has no preconditions.
    let (pages, page_size) = unsafe { (libc::sysconf(libc::_SC_PHYS_PAGES), libc::sysconf(libc::_SC_PAGESIZE)) };
    let bytes = usize::try_from(pages.saturating_mul(page_size)).unwrap_or(0);
    lua.set_memory_limit(bytes).map(drop)
}

/// The budget and its VM, unless there is no limit or the VM is closing.
///
/// # Safety
/// `state` is a live Lua thread.
unsafe fn budget<'a>(state: *mut lua_State) -> Option<(&'a Budget, Lua)> {
    // SAFETY: none of these calls raises. The budget is application data, which mlua drops after the VM.
    let budget = unsafe {
        if ffi::lua_checkstack(state, 1) == 0 {
            return None;
        }
        ffi::lua_rawgetp(state, ffi::LUA_REGISTRYINDEX, key());
        let budget = ffi::lua_touserdata(state, -1).cast::<Budget>();
        ffi::lua_pop(state, 1);
        budget.as_ref()?
    };
    Some((budget, budget.lua.try_upgrade()?))
}

impl Budget {
    fn set_ceiling(&self, lua: &Lua, bytes: usize) -> bool {
        self.ceiling.set(bytes);
        lua.set_memory_limit(bytes).is_ok()
    }
}

/// Counts C memory toward the limit, or returns false if it does not fit. May run the collector; never raises.
///
/// # Safety
/// `state` is the running Lua thread.
pub(crate) unsafe fn charge(state: *mut lua_State, bytes: usize) -> bool {
    // SAFETY: by this function's contract.
    let Some((budget, lua)) = (unsafe { budget(state) }) else { return true };
    let fits = || lua.used_memory().saturating_add(bytes) < budget.ceiling.get();
    if !fits() {
        // SAFETY: a collection reports its finalizers' errors as warnings, so it does not raise.
        unsafe { ffi::lua_gc(state, ffi::LUA_GCCOLLECT, 0) };
    }
    fits() && budget.set_ceiling(&lua, budget.ceiling.get() - bytes)
}

/// Undoes a [`charge`]. Never raises.
///
/// # Safety
/// `state` is the running Lua thread.
pub(crate) unsafe fn refund(state: *mut lua_State, bytes: usize) {
    // SAFETY: by this function's contract.
    if let Some((budget, lua)) = unsafe { budget(state) } {
        budget.set_ceiling(&lua, budget.ceiling.get().saturating_add(bytes));
    }
}
