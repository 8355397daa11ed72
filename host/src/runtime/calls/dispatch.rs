//! Lua functions that mostly choose a bound function: overloads, constructors and metamethods.
//!
//! The chosen one runs as if Lua had called it, with no frame of Rust's beneath.

use std::ffi::c_int;

use mlua::ffi::lua_State;

use super::Callable;
use crate::runtime::lua::{self, Immediate, Index, Result, Runtime, Vm, upvalue};

pub(crate) enum Next {
    /// How many are on top.
    Results(c_int),
    /// With the whole stack as its arguments.
    Call(&'static Callable),
}

impl Next {
    /// Returns how many results are on top.
    #[inline(always)]
    pub fn run(self, vm: Vm) -> Result<c_int> {
        match self {
            Next::Results(count) => Ok(count),
            Next::Call(callable) => callable.call(vm),
        }
    }
}

/// The body of a `lua_CFunction`.
///
/// # Safety
/// As for [`lua::entry`]. If `body` chooses a function, it has pushed at most four values.
#[inline(always)]
pub(crate) unsafe fn dispatch(state: *mut lua_State, runtime: Runtime, body: impl FnOnce(Vm) -> Result<Next>) -> c_int {
    let mut chosen = None;
    // SAFETY: the caller's promise.
    let results = unsafe {
        lua::entry(
            state,
            runtime,
            #[inline(always)]
            |vm| match body(vm)? {
                Next::Results(count) => Ok(count),
                Next::Call(callable) => {
                    chosen = Some(callable);
                    Ok(0)
                }
            },
        )
    };
    let Some(callable) = chosen else { return results };
    // SAFETY: the same.
    unsafe { (callable.routine.get().from_lua)(state, callable) }
}

impl Vm {
    /// As [`push_function`](Vm::push_function).
    pub fn push_dispatcher<F: Fn(Vm) -> Result<Next> + 'static>(self, body: F) -> Result<Index> {
        unsafe extern "C-unwind" fn run<F: Fn(Vm) -> Result<Next> + 'static>(state: *mut lua_State) -> c_int {
            // SAFETY: Lua calls this closure, whose upvalue is such a pair.
            unsafe {
                let (runtime, body) = upvalue::<(Runtime, F)>(state);
                dispatch(
                    state,
                    *runtime,
                    #[inline(always)]
                    #[allow(clippy::redundant_closure)]
                    |vm| body(vm),
                )
            }
        }
        self.push_closure(run::<F>, Immediate::light(self.runtime.keep((self.runtime, body))))
    }
}
