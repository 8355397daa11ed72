//! Where Lua's errors and Rust's panics stop.
//!
//! Lua raises with `longjmp`, which must not skip a destructor. So every API call that can raise runs inside
//! [`Stack::protect`] and comes back as a [`Fault`]; and a fault becomes a Lua error only in [`entry`], the outermost
//! Rust frame, once everything is dropped. `entry` also turns a panic into a Lua error.

use std::any::Any;
use std::ffi::{c_int, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};

use mlua::ffi::{self, lua_State};

use super::Stack;
use crate::runtime::fault::{Fault, Result};
use crate::runtime::state::{Runtime, Vm};

unsafe extern "C-unwind" {
    /// What `lua_pcall` is built on. It needs no new call frame, so stack indices keep their meaning, and it costs
    /// only a `setjmp`. On an error it leaves the error value at byte offset `old_top` of the stack.
    fn luaD_pcall(
        state: *mut lua_State,
        body: unsafe extern "C-unwind" fn(*mut lua_State, *mut c_void),
        data: *mut c_void,
        old_top: isize,
        handler: isize,
    ) -> c_int;
}

impl Stack {
    /// Runs raw API calls that may raise, with room for a few more values. `body` is `Copy`, so it captures nothing
    /// to drop, and it must create nothing either. It may not `lua_call` a function that was pushed before it began.
    #[inline]
    pub fn protect<R: Copy, F: FnOnce(*mut lua_State) -> R + Copy>(self, body: F) -> Result<R> {
        unsafe extern "C-unwind" fn run<R, F: FnOnce(*mut lua_State) -> R + Copy>(
            state: *mut lua_State,
            data: *mut c_void,
        ) {
            // SAFETY: `protect` passes its own pair.
            let (body, result) = unsafe { &mut *data.cast::<(F, Option<R>)>() };
            *result = Some(body(state));
        }
        self.reserve(3)?;
        let mut data = (body, None);
        // SAFETY: the offset is the current top's, and a jump skips only frames with nothing to drop.
        unsafe { luaD_pcall(self.state(), run::<R, F>, (&raw mut data).cast(), self.top_offset(), 0) };
        data.1.ok_or_else(|| Fault::raised(self.top()))
    }
}

/// The arguments of a `lua_yieldk` that waits until Rust's frames are gone. Its values are on top of the stack.
#[derive(Clone, Copy)]
pub(crate) struct Yield {
    pub results: c_int,
    pub context: ffi::lua_KContext,
    pub continuation: Option<ffi::lua_KFunction>,
}

/// The body of a `lua_CFunction`.
///
/// # Safety
/// Lua called the function with `state`, and the caller has nothing to drop.
#[inline(always)]
pub(crate) unsafe fn entry(
    state: *mut lua_State,
    runtime: &'static Runtime,
    body: impl FnOnce(Vm) -> Result<c_int>,
) -> c_int {
    // SAFETY: the caller's promise.
    let vm = Vm { stack: unsafe { Stack::new(state) }, runtime };
    // Only the count comes out, as a `Result` would be copied through memory, which stalls the processor.
    let (mut results, mut yielding) = (None, None);
    let outcome = catch_unwind(AssertUnwindSafe(
        #[inline(always)]
        || match body(vm) {
            Ok(count) => results = Some(count),
            Err(fault) => yielding = fault.push_unless_yielding(vm),
        },
    ));
    if let Some(count) = results {
        return count;
    }
    outcome.unwrap_or_else(|panic| describe_panic(panic).push(vm));
    if let Some(Yield { results, context, continuation }) = yielding {
        // SAFETY: the values are on top, and the fault is gone.
        return unsafe { ffi::lua_yieldk(state, results, context, continuation) };
    }
    // SAFETY: the error value is on top, and the fault is gone.
    unsafe { ffi::lua_error(state) }
}

#[cold]
pub(crate) fn describe_panic(panic: Box<dyn Any + Send>) -> Fault {
    let text = panic.downcast_ref::<&str>().copied().or_else(|| panic.downcast_ref::<String>().map(String::as_str));
    Fault::new(format!("internal error in rhost: {}", text.unwrap_or("a panic with no message")))
}
