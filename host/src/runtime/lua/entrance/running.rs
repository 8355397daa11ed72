//! The chain of a thread's running C calls, and the ways to make one.
//!
//! A link is four words, as every call fills one in. Its last word stays zero until a callback exists.

use std::cell::{Cell, RefCell};

use mlua::ffi::lua_State;
use rhost_ffi::call::cxx;

use super::Crossings;
use crate::runtime::lua::gate::Held;
use crate::runtime::lua::{Fault, Index, Result, Runtime, Vm};

/// What is the same for every call of one C function.
pub(crate) struct Callee {
    pub name: &'static str,
    runtime: Runtime,
}

impl Callee {
    #[inline(always)]
    pub fn new(vm: Vm, name: &'static str) -> Callee {
        Callee { name, runtime: vm.runtime }
    }
}

/// A callback may [`unwind`](super::Entrance::unwind) to the call.
pub(super) const HAS_LANDING: u8 = 1;
/// Ctrl-C has found it running.
pub(super) const IS_MARKED: u8 = 2;

#[repr(C)]
pub(super) struct ActiveCall {
    callee: *const Callee,
    state: *mut lua_State,
    outer: *const ActiveCall,
    /// The first error of a callback, or 0.
    pub error: Cell<Index>,
    /// Nonzero while this thread is in C and has opened the gate. Lua allows too few nested calls to overflow it.
    held: Cell<u16>,
    /// A callback is running Lua.
    pub is_suspended: Cell<bool>,
    pub mode: Cell<u8>,
}

thread_local! {
    static INNERMOST: Cell<*const ActiveCall> = const { Cell::new(std::ptr::null()) };
}

/// The C function running on this thread, and the Lua thread that called it. Safe in a signal handler.
pub(crate) fn running_call() -> Option<(&'static str, *mut lua_State)> {
    calls().find(|call| !call.is_suspended.get()).map(|call| (call.name(), call.state))
}

/// The text of the error, if a callback of that function has failed and returned zero. Safe in a signal handler.
pub(crate) fn pending_callback_error() -> Option<&'static [u8]> {
    let call = calls().find(|call| !call.is_suspended.get()).filter(|call| call.error.get() != 0)?;
    Some(call.vm().value(call.error.get()).as_bytes().unwrap_or(b"(an error that is not a string)"))
}

/// This thread's calls, innermost first.
#[inline]
pub(super) fn calls<'a>() -> impl Iterator<Item = &'a ActiveCall> {
    // SAFETY: each call is on this thread's stack, below whatever asks, and unlinks itself before it ends.
    unsafe { std::iter::successors(INNERMOST.get().as_ref(), |call| call.outer.as_ref()) }
}

impl ActiveCall {
    /// `callee` must outlive it.
    #[inline(always)]
    pub fn new(vm: Vm, callee: &Callee) -> ActiveCall {
        ActiveCall {
            callee,
            state: vm.state(),
            outer: INNERMOST.get(),
            error: Cell::new(0),
            held: Cell::new(0),
            is_suspended: Cell::new(false),
            mode: Cell::new(0),
        }
    }

    #[inline(always)]
    pub fn link(&self) -> Linked<'_> {
        INNERMOST.set(self);
        Linked(self)
    }

    #[inline(never)]
    fn unlink(&self) {
        self.reclaim_gate();
        if self.error.get() != 0 {
            self.crossings().cancel_alarm(self);
        }
        INNERMOST.set(self.outer);
    }

    #[inline(always)]
    fn callee(&self) -> &Callee {
        // SAFETY: the promise made to `new`.
        unsafe { &*self.callee }
    }

    pub fn name(&self) -> &'static str {
        self.callee().name
    }

    #[inline(always)]
    pub fn vm(&self) -> Vm {
        // SAFETY: these are the parts of the `Vm` that is waiting for the call.
        unsafe { Vm::new(self.state, self.callee().runtime) }
    }

    #[inline(always)]
    pub fn crossings(&self) -> &Crossings {
        &self.callee().runtime.crossings
    }

    #[inline(always)]
    pub fn open_gate(&self) {
        if self.crossings().gate.allows_threads {
            self.held.set(self.crossings().gate.open() as u16);
        }
    }

    #[inline(always)]
    pub fn reclaim_gate(&self) {
        if self.held.get() != 0 {
            self.crossings().gate.reclaim(Held::from(self.held.take()));
        }
    }

    /// After runaway recursion no more callbacks run, or each level would set off the same recursion again.
    #[cold]
    pub fn has_overflowed(&self) -> bool {
        self.vm().value(self.error.get()).as_bytes().is_some_and(|text| text.ends_with(b"stack overflow"))
    }

    #[inline(never)]
    fn begin_with_callbacks(&self) {
        self.open_gate();
    }

    /// Once C has returned: the error of any callback that it made.
    #[inline(never)]
    fn end_with_callbacks(&self) -> Result<()> {
        self.reclaim_gate();
        let crossings = self.crossings();
        if self.error.get() != 0 || crossings.has_stray_error.get() || crossings.gate.has_refused() {
            return self.take_error();
        }
        Ok(())
    }

    #[cold]
    #[inline(never)]
    fn take_error(&self) -> Result<()> {
        let crossings = self.crossings();
        if self.error.get() != 0 {
            crossings.cancel_alarm(self);
            Err(Fault::raised(self.error.take()))
        } else if crossings.has_stray_error.get() {
            self.vm().take_stray_error()
        } else {
            crossings.gate.forget_refusal();
            Err(Fault::new(format!(
                "{}: a callback came from another thread, or interrupted running Lua code, and returned zero without running",
                self.name()
            )))
        }
    }
}

/// Unlinks its call, even when a C++ exception unwinds to an interface's own `catch`.
pub(super) struct Linked<'a>(&'a ActiveCall);

impl Drop for Linked<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        self.0.unlink();
    }
}

/// Keeps the work for callbacks out of line, so that a program with none runs straight through.
#[inline(always)]
fn rarely(condition: bool) -> bool {
    if condition {
        std::hint::cold_path();
    }
    condition
}

impl Crossings {
    /// Whether C has a way back into Lua.
    #[inline(always)]
    pub fn is_armed(&self) -> bool {
        self.is_armed.get()
    }
}

impl Vm {
    /// Runs C code. The second result is the error of any callback that it made.
    #[inline(always)]
    pub fn run_c<R>(self, callee: &Callee, body: impl FnOnce() -> R) -> (R, Result<()>) {
        let (call, is_armed) = (ActiveCall::new(self, callee), &self.runtime.crossings.is_armed);
        let linked = call.link();
        if rarely(is_armed.get()) {
            call.begin_with_callbacks();
        }
        let result = body();
        std::mem::forget(linked);
        let callbacks = if rarely(is_armed.get()) { call.end_with_callbacks() } else { Ok(()) };
        INNERMOST.set(call.outer);
        (result, callbacks)
    }

    /// As [`run_c`](Self::run_c), when C has no way back into Lua. The second result is absent unless it has found one.
    #[inline(always)]
    pub fn run_c_unarmed<R>(self, callee: &Callee, body: impl FnOnce() -> R) -> (R, Option<Result<()>>) {
        let call = ActiveCall::new(self, callee);
        let linked = call.link();
        let result = body();
        std::mem::forget(linked);
        INNERMOST.set(call.outer);
        (result, if rarely(self.runtime.crossings.is_armed()) { Some(call.end_with_callbacks()) } else { None })
    }

    /// As [`run_c`](Self::run_c), but a callback may [`unwind`](super::Entrance::unwind) out of `body`, which is the outer
    /// error. So `body` must have nothing to drop while it is in C.
    pub fn run_c_with_landing(self, callee: &Callee, body: &mut dyn FnMut()) -> Result<Result<()>> {
        let (body, call) = (RefCell::new(body), ActiveCall::new(self, callee));
        call.mode.set(HAS_LANDING);
        let _linked = call.link();
        self.protect_frame(|_| {
            call.open_gate();
            // SAFETY: nothing else uses it. A guard would be something to drop.
            unsafe { (*body.as_ptr())() };
            call.reclaim_gate();
        })?;
        Ok(call.end_with_callbacks())
    }

    /// Runs C++ code that takes no plan, such as a destructor.
    pub fn call_cxx(self, name: &'static str, body: impl FnMut()) -> Result<()> {
        cxx::availability()?;
        let (thrown, callbacks) = self.run_c(&Callee::new(self, name), || cxx::catch(body));
        callbacks.and(thrown.map_err(|exception| Fault::thrown(name, &exception)))
    }
}
