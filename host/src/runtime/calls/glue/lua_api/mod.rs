//! Lua's C API, for a helper to call without the process exporting it.
//!
//! A helper is always compiled against Lua 5.4's API, so that a compiled descriptor or a cache serves any Lua. Where
//! the Lua at hand differs, the helper is given an adapter.

#[cfg(any(feature = "lua53", feature = "lua55"))]
mod debug;
#[cfg(not(lua_in_place))]
mod levels;
#[cfg(feature = "lua53")]
mod lua53;
#[cfg(feature = "lua55")]
mod lua55;

use std::ffi::c_void;

/// The address of the function called `$wanted`, if it is one of these.
macro_rules! exported {
    ($wanted:expr => $($name:ident)*) => {{
        // Only their addresses are taken, so their types do not matter.
        #[allow(clashing_extern_declarations)]
        unsafe extern "C" {
            $(fn $name();)*
        }
        match $wanted {
            $(stringify!($name) => Some($name as *const c_void),)*
            _ => None,
        }
    }};
}

pub(super) fn find(name: &str) -> Option<*const c_void> {
    #[cfg(not(lua_in_place))]
    if let Some(adapter) = levels::find(name) {
        return Some(adapter);
    }
    let particular = cfg_select! {
        feature = "lua53" => lua53::find(name).or_else(|| debug::find(name)).or_else(|| {
            exported!(name => lua_gc lua_newstate luaL_openlibs)
        }),
        feature = "lua55" => lua55::find(name).or_else(|| debug::find(name)).or_else(|| {
            exported!(name => lua_closeslot lua_closethread lua_newuserdatauv lua_resume lua_toclose lua_version
                lua_warning luaL_addgsub luaL_buffinit luaL_buffinitsize luaL_typeerror)
        }),
        // Before 5.4.6 there is only the older name, which ignores the second argument.
        _ => exported!(if name == "lua_closethread" { "lua_resetthread" } else { name } =>
            lua_closeslot lua_gc lua_gethook lua_getinfo lua_getiuservalue lua_getlocal lua_getstack lua_newstate
            lua_newuserdatauv lua_resetthread lua_resume lua_sethook lua_setiuservalue lua_setlocal lua_toclose
            lua_version lua_warning luaL_addgsub luaL_buffinit luaL_buffinitsize luaL_openlibs luaL_typeerror),
    };
    particular.or_else(|| common(name))
}

fn common(name: &str) -> Option<*const c_void> {
    exported!(name =>
        lua_absindex lua_arith lua_checkstack lua_close lua_compare lua_concat lua_copy lua_createtable lua_dump
        lua_error lua_getallocf lua_getfield lua_getglobal lua_gethookcount lua_gethookmask lua_geti lua_getmetatable
        lua_gettable lua_gettop lua_getupvalue lua_iscfunction lua_isinteger lua_isnumber lua_isstring lua_isuserdata
        lua_isyieldable lua_len lua_load lua_newthread lua_next lua_pushboolean lua_pushcclosure lua_pushfstring
        lua_pushinteger lua_pushlightuserdata lua_pushlstring lua_pushnil lua_pushnumber lua_pushstring lua_pushthread
        lua_pushvalue lua_pushvfstring lua_rawequal lua_rawget lua_rawgeti lua_rawgetp lua_rawlen lua_rawset
        lua_rawseti lua_rawsetp lua_rotate lua_setfield lua_setglobal lua_seti lua_setmetatable lua_settable lua_settop
        lua_setupvalue lua_status lua_stringtonumber lua_toboolean lua_tocfunction lua_tointegerx lua_tolstring
        lua_tonumberx lua_topointer lua_tothread lua_touserdata lua_type lua_typename lua_upvalueid lua_upvaluejoin
        lua_xmove luaL_addlstring luaL_addstring luaL_addvalue luaL_argerror luaL_callmeta luaL_checkany
        luaL_checkinteger luaL_checklstring luaL_checknumber luaL_checkoption luaL_checkstack luaL_checktype
        luaL_checkudata luaL_error luaL_execresult luaL_fileresult luaL_getmetafield luaL_getsubtable luaL_gsub
        luaL_len luaL_loadbufferx luaL_loadfilex luaL_loadstring luaL_newmetatable luaL_newstate luaL_optinteger
        luaL_optlstring luaL_optnumber luaL_prepbuffsize luaL_pushresult luaL_pushresultsize luaL_ref luaL_requiref
        luaL_setfuncs luaL_setmetatable luaL_testudata luaL_tolstring luaL_traceback luaL_unref luaL_where)
}

/// Stands for a function of 5.4 that this Lua has no counterpart of.
#[cfg(any(feature = "lua53", feature = "lua55"))]
macro_rules! unavailable {
    ($name:literal) => {{
        unsafe extern "C-unwind" fn refuse(state: *mut mlua::ffi::lua_State) -> std::ffi::c_int {
            // SAFETY: the helper calls this where it may raise, and the format takes one string.
            unsafe {
                mlua::ffi::luaL_error(state, c"an interface's code can use %s only in Lua 5.4".as_ptr(), $name.as_ptr())
            }
        }
        refuse as *const c_void
    }};
}
#[cfg(any(feature = "lua53", feature = "lua55"))]
use unavailable;
