//! Where Lua's errors and Rust's panics stop.
//!
//! Lua raises with `longjmp`, which must not skip a destructor. So every API call that can raise runs inside
//! [`Vm::protect`] and comes back as a [`Fault`]; and a fault becomes a Lua error only in [`entry`], the outermost
//! Rust frame, once everything is dropped. `entry` also turns a panic into a Lua error.

use std::any::Any;
use std::ffi::c_int;
use std::panic::{AssertUnwindSafe, catch_unwind};

use mlua::ffi::{self, lua_State};

use super::{Fault, Result, Runtime, Stack, Vm};

impl Vm {
    /// Runs raw API calls that may raise, with room for a few more values. `body` sees only the top `operands` values,
    /// by negative indices, and what it leaves takes their place. It is `Copy`, so it captures nothing to drop, and it
    /// must create nothing either. It may not `lua_call` an operand.
    #[inline(always)]
    pub(super) fn protect<R: Copy>(self, operands: c_int, body: impl FnOnce(*mut lua_State) -> R + Copy) -> Result<R> {
        self.reserve(3)?;
        // SAFETY: there is room, and callers have pushed their operands.
        unsafe { self.stack.protect(operands, body) }.ok_or_else(|| Fault::raised(self.top()))
    }

    /// Runs an interface's C code, which may raise, on the whole stack. `body` must create nothing to drop.
    #[inline(always)]
    pub fn protect_frame<R: Copy>(self, body: impl FnOnce(*mut lua_State) -> R + Copy) -> Result<R> {
        self.reserve(self.stack.frame_cost())?;
        // SAFETY: there is room.
        unsafe { self.stack.protect_frame(body) }.ok_or_else(|| Fault::raised(self.top()))
    }
}

impl Stack {
    /// [`Vm::protect_frame`], for C code that has only its state. After an error its value is on top.
    #[inline(always)]
    pub fn run_steps<R: Copy>(self, body: impl FnOnce(*mut lua_State) -> R + Copy) -> Option<R> {
        // SAFETY: there is room.
        self.reserve(self.frame_cost()).then(|| unsafe { self.protect_frame(body) })?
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
pub(crate) unsafe fn entry(state: *mut lua_State, runtime: Runtime, body: impl FnOnce(Vm) -> Result<c_int>) -> c_int {
    // SAFETY: the caller's promise.
    let vm = unsafe { Vm::new(state, runtime) };
    // Taken apart at once, as a `Result` that waits is copied through memory, which stalls the processor.
    let (mut results, mut fault) = (0, None);
    let outcome = catch_unwind(AssertUnwindSafe(
        #[inline(always)]
        || match body(vm) {
            Ok(count) => results = count,
            Err(failure) => fault = Some(failure),
        },
    ));
    let fault = match (outcome, fault) {
        (Ok(()), None) => return results,
        (Ok(()), Some(fault)) => fault,
        (Err(panic), _) => describe_panic(panic),
    };
    // SAFETY: the caller's promise.
    unsafe { raise(vm, fault) }
}

/// # Safety
/// A C function is running, and no frame of it has anything to drop.
#[cold]
#[inline(never)]
unsafe fn raise(vm: Vm, fault: Fault) -> c_int {
    let yielding = catch_unwind(AssertUnwindSafe(|| fault.push_unless_yielding(vm))).unwrap_or_else(|panic| {
        describe_panic(panic).push(vm);
        None
    });
    if let Some(Yield { results, context, continuation }) = yielding {
        // SAFETY: the values are on top, and the fault is gone.
        return unsafe { ffi::lua_yieldk(vm.state(), results, context, continuation) };
    }
    // SAFETY: the error value is on top, and the fault is gone.
    unsafe { ffi::lua_error(vm.state()) }
}

#[cold]
pub(super) fn describe_panic(panic: Box<dyn Any + Send>) -> Fault {
    let text = panic.downcast_ref::<&str>().copied().or_else(|| panic.downcast_ref::<String>().map(String::as_str));
    Fault::new(format!("internal error in rhost: {}", text.unwrap_or("a panic with no message")))
}
