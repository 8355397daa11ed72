//! What a script can do with a handle. All handles share these metamethods, which look at the handle's type.

mod access;
mod elements;
mod enumerator;
mod lenient;
mod offsets;
mod operators;
mod text;
mod walk;

use std::ffi::c_int;

use mlua::ffi::{lua_CFunction, lua_State};

pub(super) use self::elements::counts_from_zero;
pub(super) use self::walk::{Walkers, ipairs, push_elements};
use crate::runtime::lua::{self, Metatable, Result, Runtime, Vm};
use crate::runtime::objects;

/// A C function of its own for a metamethod that is on a hot path.
macro_rules! dedicated {
    ($body:path) => {{
        unsafe extern "C-unwind" fn run(state: *mut lua_State) -> c_int {
            // SAFETY: Lua calls this closure, whose upvalue is the runtime.
            unsafe { lua::entry(state, Runtime::of_upvalue(state), $body) }
        }
        run as lua_CFunction
    }};
}

/// The metatable for roots, which have a finalizer, and the one for parts.
pub(super) fn make(vm: Vm) -> Result<(Metatable, Metatable)> {
    let set_dedicated = |table, name, function| {
        vm.push_closure(function, vm.runtime.as_upvalue()).and_then(|_| vm.pop_into_field(table, name))
    };
    let part = vm.push_table(0, 32)?;
    set_dedicated(part, "__index", dedicated!(access::index))?;
    set_dedicated(part, "__newindex", dedicated!(access::assign))?;
    vm.set_function(part, "__len", access::length)?;
    vm.set_function(part, "__pairs", access::pairs)?;
    operators::install(vm, part)?;
    // Hidden, since having one of these metatables is what makes a userdata a handle.
    for key in ["__name", "__metatable"] {
        vm.raw_set(part, key, "rhost.handle")?;
    }
    let root = vm.push_table(0, 32)?;
    set_dedicated(root, "__gc", dedicated!(objects::finalize))?;
    vm.for_each(part, |key, value| vm.raw_set(root, key, value))?;
    Ok((Metatable::from_top(vm)?, Metatable::from_top(vm)?))
}
