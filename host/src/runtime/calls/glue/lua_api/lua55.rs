//! Lua 5.4's API on 5.5, which has moved the pseudo-indices, the main thread's key and the collector's options.

use std::ffi::{c_char, c_int, c_void};

use mlua::ffi::{self, lua_State};

const OLD_REGISTRY_INDEX: c_int = -1_001_000;
const OLD_MAIN_THREAD_KEY: i64 = 1;

/// A stack index as the helper gives it.
#[derive(Clone, Copy)]
#[repr(transparent)]
struct OldIndex(c_int);

impl From<OldIndex> for c_int {
    fn from(OldIndex(index): OldIndex) -> c_int {
        let is_pseudo = (OLD_REGISTRY_INDEX - 256..=OLD_REGISTRY_INDEX).contains(&index);
        if is_pseudo { index - OLD_REGISTRY_INDEX + ffi::LUA_REGISTRYINDEX } else { index }
    }
}

type Pointer = *mut c_void;

/// Lists functions whose second parameter is an index, each with the parameters that follow it.
macro_rules! with_indices {
    ($wanted:expr => $($name:ident($($parameter:ident: $ty:ty),*) $(-> $result:ty)?;)*) => {
        match $wanted {
            $(stringify!($name) => {
                #[allow(clippy::useless_conversion, reason = "only the indices change")]
                unsafe extern "C-unwind" fn adapter(state: *mut lua_State, index: OldIndex, $($parameter: $ty),*)
                    $(-> $result)?
                {
                    // SAFETY: the helper's own call, from a frame with nothing to drop.
                    unsafe { ffi::$name(state, index.into(), $($parameter.into()),*) }
                }
                Some(adapter as *const c_void)
            })*
            _ => None,
        }
    };
}

pub(super) fn find(name: &str) -> Option<*const c_void> {
    match name {
        "lua_gc" => Some(collector as _),
        "lua_newstate" => Some(new_state as _),
        "lua_rawgeti" => Some(raw_get_element as _),
        "lua_resetthread" => Some(reset_thread as _),
        "luaL_openlibs" => Some(open_libraries as _),
        _ => with_indices! { name =>
            lua_absindex() -> c_int;
            lua_compare(other: OldIndex, operator: c_int) -> c_int;
            lua_copy(to: OldIndex);
            lua_getfield(key: *const c_char) -> c_int;
            lua_geti(key: i64) -> c_int;
            lua_getiuservalue(which: c_int) -> c_int;
            lua_getmetatable() -> c_int;
            lua_gettable() -> c_int;
            lua_getupvalue(which: c_int) -> *const c_char;
            lua_iscfunction() -> c_int;
            lua_isinteger() -> c_int;
            lua_isnumber() -> c_int;
            lua_isstring() -> c_int;
            lua_isuserdata() -> c_int;
            lua_len();
            lua_next() -> c_int;
            lua_pushvalue();
            lua_rawequal(other: OldIndex) -> c_int;
            lua_rawget() -> c_int;
            lua_rawgetp(key: *const c_void) -> c_int;
            lua_rawlen() -> usize;
            lua_rawset();
            lua_rawseti(key: i64);
            lua_rawsetp(key: *const c_void);
            lua_setfield(key: *const c_char);
            lua_seti(key: i64);
            lua_setiuservalue(which: c_int) -> c_int;
            lua_setmetatable() -> c_int;
            lua_settable();
            lua_setupvalue(which: c_int) -> *const c_char;
            lua_toboolean() -> c_int;
            lua_tocfunction() -> Option<ffi::lua_CFunction>;
            lua_tointegerx(is_valid: *mut c_int) -> i64;
            lua_tolstring(length: *mut usize) -> *const c_char;
            lua_tonumberx(is_valid: *mut c_int) -> f64;
            lua_topointer() -> *const c_void;
            lua_tothread() -> *mut lua_State;
            lua_touserdata() -> Pointer;
            lua_type() -> c_int;
            lua_upvalueid(which: c_int) -> Pointer;
            luaL_callmeta(event: *const c_char) -> c_int;
            luaL_checkany();
            luaL_checkinteger() -> i64;
            luaL_checklstring(length: *mut usize) -> *const c_char;
            luaL_checknumber() -> f64;
            luaL_checkoption(fallback: *const c_char, options: *const *const c_char) -> c_int;
            luaL_checktype(ty: c_int);
            luaL_checkudata(ty: *const c_char) -> Pointer;
            luaL_getmetafield(event: *const c_char) -> c_int;
            luaL_getsubtable(key: *const c_char) -> c_int;
            luaL_len() -> i64;
            luaL_optinteger(fallback: i64) -> i64;
            luaL_optlstring(fallback: *const c_char, length: *mut usize) -> *const c_char;
            luaL_optnumber(fallback: f64) -> f64;
            luaL_ref() -> c_int;
            luaL_testudata(ty: *const c_char) -> Pointer;
            luaL_tolstring(length: *mut usize) -> *const c_char;
            luaL_unref(reference: c_int);
        },
    }
}

unsafe extern "C-unwind" fn raw_get_element(state: *mut lua_State, table: OldIndex, key: i64) -> c_int {
    let table = c_int::from(table);
    let is_main_thread = table == ffi::LUA_REGISTRYINDEX && key == OLD_MAIN_THREAD_KEY;
    // SAFETY: the helper's own call.
    unsafe { ffi::lua_rawgeti(state, table, if is_main_thread { ffi::LUA_RIDX_MAINTHREAD } else { key }) }
}

/// The helper calls this as a variadic function, whose first integers travel as any others do.
unsafe extern "C-unwind" fn collector(state: *mut lua_State, option: c_int, kilobytes: c_int) -> c_int {
    // SAFETY: the helper's own call, from a frame with nothing to drop.
    unsafe {
        match option {
            ..5 => ffi::lua_gc(state, option),
            5 => ffi::lua_gc(state, ffi::LUA_GCSTEP, (kilobytes.max(0) as usize) << 10),
            9 => ffi::lua_gc(state, ffi::LUA_GCISRUNNING),
            _ => ffi::luaL_error(state, c"an interface's code can tune the collector only in Lua 5.4".as_ptr()),
        }
    }
}

unsafe extern "C-unwind" fn new_state(allocate: ffi::lua_Alloc, context: Pointer) -> *mut lua_State {
    // SAFETY: the helper's own call.
    unsafe { ffi::lua_newstate(allocate, context, ffi::luaL_makeseed(std::ptr::null_mut())) }
}

unsafe extern "C-unwind" fn reset_thread(thread: *mut lua_State) -> c_int {
    // SAFETY: the helper's own call.
    unsafe { ffi::lua_closethread(thread, std::ptr::null_mut()) }
}

unsafe extern "C-unwind" fn open_libraries(state: *mut lua_State) {
    // SAFETY: the helper's own call, from a frame with nothing to drop.
    unsafe { ffi::luaL_openlibs(state) }
}
