//! Telling from a driver's text that its own code never raises a Lua error.
//!
//! Any macro or function that is not known here might, so most code is taken to. If code that passes raises all the
//! same, the objects of that call can no longer be released early, and nothing worse.

use crate::glue::text::{Kind, solid_tokens};

/// What may come before a parenthesis. Of Lua's functions, these neither allocate nor run a metamethod.
const HARMLESS_CALLS: &str = "if else for while switch return sizeof __typeof__ static_cast const_cast reinterpret_cast \
    memcpy memset strlen strcmp lua_gettop lua_type lua_isnil lua_isnone lua_isnoneornil lua_isboolean lua_isinteger \
    lua_isnumber lua_isstring lua_istable lua_toboolean lua_tointeger lua_tonumber lua_touserdata lua_rawlen lua_rawgeti \
    lua_pushnil lua_pushboolean lua_pushinteger lua_pushnumber lua_pushlightuserdata lua_pushvalue lua_pop \
    rhost_read rhost_write rhost_invoke rhost_push_result rhost_push_output";

pub(super) fn is_quiet(code: &str) -> bool {
    let tokens: Vec<_> = solid_tokens(code).collect();
    tokens.iter().enumerate().filter(|(_, token)| token.kind == Kind::Word).all(|(position, word)| {
        let is_called = tokens.get(position + 1).is_some_and(|next| next.text == "(");
        match word.text {
            "L" | "NULL" | "SWIG_arg" => true,
            "goto" | "RHOST_PASS_ON" => false,
            name if name.starts_with("RHOST_") => true,
            name if is_called => HARMLESS_CALLS.split_whitespace().any(|known| known == name),
            // A macro is named in capitals, or after SWIG.
            name => name.contains(char::is_lowercase) && !name.starts_with("SWIG"),
        }
    })
}

#[cfg(test)]
mod tests {
    use super::is_quiet;

    #[test]
    fn only_code_that_names_nothing_unknown_is_quiet() {
        assert!(is_quiet("arg2 = &answer; if (*arg2 > 0) { lua_pushinteger(L, *arg2); SWIG_arg++; } /* fail(L) */"));
        for loud in ["lua_pushstring(L, result);", "SWIG_fail;", "BAIL_OUT;", "check(arg1);", "goto fail;"] {
            assert!(!is_quiet(loud), "{loud}");
        }
    }
}
