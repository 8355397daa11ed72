//! Lua functions whose bodies are Rust's.

use std::ffi::{c_int, c_void};

use mlua::ffi::{self, lua_CFunction, lua_State};

use super::{Immediate, Index, Push, Result, Runtime, Stack, Value, ValueKind, Vm, entry};

struct Native {
    runtime: Runtime,
    body: Box<dyn Fn(Vm) -> Result<c_int>>,
}

impl Vm {
    /// A C function with `upvalue` as its one upvalue.
    pub fn push_closure(self, function: lua_CFunction, upvalue: impl Push) -> Result<Index> {
        self.push(upvalue)?;
        // SAFETY: the upvalue is on top.
        self.protect(1, |state| unsafe { ffi::lua_pushcclosure(state, function, 1) })?;
        Ok(self.top())
    }

    /// A Lua function that returns as many values from the top of its stack as `body` says. The body stays in the
    /// arena, so this is for what is made once.
    pub fn push_function(self, body: impl Fn(Vm) -> Result<c_int> + 'static) -> Result<Index> {
        unsafe extern "C-unwind" fn run(state: *mut lua_State) -> c_int {
            // SAFETY: Lua calls this closure, whose upvalue is a `Native`.
            unsafe {
                let native = upvalue::<Native>(state);
                entry(
                    state,
                    native.runtime,
                    #[inline(always)]
                    |vm| (native.body)(vm),
                )
            }
        }
        let native = self.runtime.keep(Native { runtime: self.runtime, body: Box::new(body) });
        self.push_closure(run, Immediate::light(native))
    }

    /// A function that runs `first`, and if that gives no count of results, goes on as `original` in the same frame, so
    /// that its errors and their levels are as they were.
    pub fn push_detour(
        self,
        original: lua_CFunction,
        first: impl Fn(Vm) -> Result<Option<c_int>> + 'static,
    ) -> Result<Index> {
        const GO_ON: c_int = -1;
        unsafe extern "C-unwind" fn run(state: *mut lua_State) -> c_int {
            // SAFETY: Lua calls this closure, whose upvalue is such a pair. Nothing is left to drop if `original` raises.
            unsafe {
                let (native, original) = upvalue::<(Native, lua_CFunction)>(state);
                match entry(state, native.runtime, &native.body) {
                    GO_ON => original(state),
                    results => results,
                }
            }
        }
        let body = Box::new(move |vm| first(vm).map(|results| results.unwrap_or(GO_ON)));
        self.push_closure(run, Immediate::light(self.runtime.keep((Native { runtime: self.runtime, body }, original))))
    }

    /// `table[name] = body`.
    pub fn set_function(self, table: Value, name: &str, body: impl Fn(Vm) -> Result<c_int> + 'static) -> Result<()> {
        self.push_function(body)?;
        self.pop_into_field(table, name)
    }
}

impl Value {
    /// A C function's code, and its first upvalue if it has one: null unless that is a light userdata.
    pub fn as_c_function(self) -> Option<(lua_CFunction, Option<*mut c_void>)> {
        let state = self.vm.state();
        if self.kind() != ValueKind::Function || self.vm.reserve(1).is_err() {
            return None;
        }
        // SAFETY: the slot holds a function, and there is room for its upvalue.
        let (code, has_upvalue) =
            unsafe { (ffi::lua_tocfunction(state, self.index)?, !ffi::lua_getupvalue(state, self.index, 1).is_null()) };
        let upvalue = has_upvalue.then(|| self.vm.peek().as_light().unwrap_or_default());
        self.vm.truncate(self.vm.top() - Index::from(has_upvalue));
        Some((code, upvalue))
    }

    /// A C function with no upvalues, as all of Lua's own library's are.
    pub fn as_light_c_function(self) -> Option<lua_CFunction> {
        self.as_c_function().filter(|(_, upvalue)| upvalue.is_none()).map(|(code, _)| code)
    }
}

/// A hint that the running C closure may as well be `code` from now on.
///
/// # Safety
/// Lua has called a C closure.
#[inline(always)]
pub(crate) unsafe fn replace_running_code(state: *mut lua_State, code: lua_CFunction) {
    // SAFETY: the caller's promise.
    unsafe { Stack::new(state).replace_running_code(code) }
}

/// What the running C closure's upvalue points to.
///
/// # Safety
/// Lua has called a closure whose upvalue is a light userdata for a `T` in the arena.
#[inline(always)]
pub(crate) unsafe fn upvalue<T>(state: *mut lua_State) -> &'static T {
    // SAFETY: the caller's promise.
    unsafe { &*Stack::new(state).upvalue_pointer().cast::<T>() }
}
