//! `luaopen_rhost`: rhost as a C module, in a Lua that someone else made.

use std::ffi::{c_int, c_void};

use mlua::ffi::{self, lua_State};
use mlua::{Lua, Table};

use crate::builder::HasHost;
use crate::{Host, runtime};

const MINOR_VERSION: c_int = cfg_select! { feature = "lua53" => 3, feature = "lua55" => 5, _ => 4 };

#[cfg(target_arch = "x86_64")]
std::arch::global_asm!(include_str!(concat!(env!("OUT_DIR"), "/weak_imports.s")), missing = sym refuse_this_lua);

/// Returns the `rhost` library.
///
/// # Safety
/// Lua calls it, as a `lua_CFunction`.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn luaopen_rhost(state: *mut lua_State) -> c_int {
    unsafe extern "C-unwind" fn check_version(state: *mut lua_State) -> c_int {
        let sizes_of_numbers = 16 * size_of::<ffi::lua_Integer>() + size_of::<ffi::lua_Number>();
        // SAFETY: it only compares, and raises if either differs.
        unsafe { ffi::luaL_checkversion_(state, (500 + MINOR_VERSION).into(), sizes_of_numbers) };
        0
    }
    // SAFETY: these calls mean the same in every Lua that has them, and this frame has nothing to drop.
    unsafe {
        ffi::lua_pushcfunction(state, check_version);
        if ffi::lua_pcall(state, 0, 0, 0) != ffi::LUA_OK {
            refuse_this_lua(state);
        }
        Lua::entrypoint1(state, open)
    }
}

/// Raises an error, with only what every Lua has.
unsafe extern "C-unwind" fn refuse_this_lua(state: *mut lua_State) -> c_int {
    let message = c"rhost: this module was built for Lua 5.%d with 64-bit numbers, and was loaded into another Lua; \
        build it for this one, which must be 5.3, 5.4 or 5.5";
    // SAFETY: the format takes one `int`, and callers have nothing to drop.
    unsafe { ffi::luaL_error(state, message.as_ptr(), MINOR_VERSION) }
}

fn open(lua: &Lua) -> mlua::Result<Table> {
    if lua.app_data_ref::<HasHost>().is_none() {
        stay_loaded();
        print_warnings();
        let may_compile = std::env::var_os("RHOST_NO_CC").is_none_or(|value| value.is_empty());
        // SAFETY: the only Rust values that this state is given are the runtime's own.
        unsafe { Host::builder().allow_compiler(may_compile).thread_callbacks(true) }.attach(lua.clone())?;
    }
    runtime::install(lua, runtime::Options::default())
}

/// No one else can subscribe to this copy of `tracing`, and a warning must not be lost.
fn print_warnings() {
    let warnings = tracing_subscriber::fmt().with_max_level(tracing::Level::WARN).log_internal_errors(false);
    let _ = warnings.with_writer(std::io::stderr).without_time().with_target(false).try_init();
}

/// Lua unloads its C modules while it closes, but a library may call back later, and the runtime ends later.
fn stay_loaded() {
    // SAFETY: zeros are a valid record, and with `RTLD_NOLOAD` no code is loaded or run.
    unsafe {
        let mut found: libc::Dl_info = std::mem::zeroed();
        if libc::dladdr(stay_loaded as *const c_void, &mut found) != 0 {
            libc::dlopen(found.dli_fname, libc::RTLD_LAZY | libc::RTLD_NOLOAD | libc::RTLD_NODELETE);
        }
    }
}
