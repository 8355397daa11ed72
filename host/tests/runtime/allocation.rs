//! Lua's allocations fail at every point of a call, and nothing leaks or crashes.

use std::cell::Cell;
use std::ffi::{c_int, c_void};
use std::process::Command;

use rhost::mlua::ffi::{self, lua_State};

use super::support::run;
use super::{host_with, subject};

thread_local! {
    static REAL: Cell<Option<ffi::lua_Alloc>> = const { Cell::new(None) };
    /// How many more allocations succeed; all of them if negative.
    static ALLOWED: Cell<i64> = const { Cell::new(-1) };
}

unsafe extern "C" fn allocate(data: *mut c_void, block: *mut c_void, old_size: usize, size: usize) -> *mut c_void {
    if size > 0 && (block.is_null() || size > old_size) {
        if ALLOWED.get() == 0 {
            return std::ptr::null_mut();
        }
        ALLOWED.set(ALLOWED.get() - 1);
    }
    // SAFETY: these are the arguments that Lua would have given it.
    unsafe { REAL.get().unwrap()(data, block, old_size, size) }
}

unsafe extern "C-unwind" fn allow_allocations(state: *mut lua_State) -> c_int {
    let mut data = std::ptr::null_mut();
    // SAFETY: plain API use. The new allocator passes everything on to the old.
    unsafe {
        let current = ffi::lua_getallocf(state, &mut data);
        REAL.set(REAL.get().or(Some(current)));
        ALLOWED.set(ffi::lua_tointeger(state, 1));
        // mlua frees its allocator's data only if it finds that allocator in place.
        ffi::lua_setallocf(state, if ALLOWED.get() < 0 { REAL.get().unwrap() } else { allocate }, data);
    }
    0
}

#[test]
fn every_allocation_may_fail() {
    let (_scratch, binding) = subject();
    let host = host_with(&binding);
    // SAFETY: the function follows the C API's rules.
    let allow = unsafe { host.lua().create_c_function(allow_allocations) }.unwrap();
    let failures: u32 = host.lua().load(include_str!("allocation.lua")).call(allow).unwrap();
    assert!(failures > 100, "only {failures} allocations were made to fail");
}

#[test]
#[ignore = "needs valgrind"]
fn no_failure_leaks_under_valgrind() {
    let mut valgrind = Command::new("valgrind");
    valgrind.args(["-q", "--error-exitcode=9", "--leak-check=full", "--errors-for-leak-kinds=definite,indirect"]);
    run(valgrind.arg(std::env::current_exe().unwrap()).args(["every_allocation_may_fail", "closing::"]))
        .success()
        .stdout_has(&["5 passed"]);
}
