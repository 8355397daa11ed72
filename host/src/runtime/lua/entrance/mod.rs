//! Going from Lua into C, and from C back into Lua.
//!
//! Each thread keeps a chain of its running C calls. A callback runs on the Lua thread that made the innermost one,
//! and leaves any error on that stack for the call to raise when it returns.

mod alarm;
mod running;

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use mlua::ffi::lua_State;

use self::alarm::Alarm;
use self::running::{ActiveCall, calls};
pub(crate) use self::running::{Callee, pending_callback_error, running_call};
use super::boundary::describe_panic;
use super::gate::Gate;
use super::{Fault, Immediate, Result, Runtime, Vm};

/// How often `rhost.poll` looks for errors and interruptions.
const POLL_SLICE: Duration = Duration::from_millis(10);

/// What a Lua state knows of the ways that C has into it.
pub(crate) struct Crossings {
    gate: Arc<Gate>,
    /// C has a way back into Lua, so each call must open the gate and look for errors.
    is_armed: Cell<bool>,
    /// The main Lua thread, and one for callbacks that no call is waiting for.
    threads: Cell<[*mut lua_State; 2]>,
    /// Such a callback has failed, and the registry keeps its error under this field's address.
    has_stray_error: Cell<bool>,
    /// For each error that is waiting to be raised, with its call unless it is stray.
    alarms: RefCell<Vec<(*const ActiveCall, Alarm)>>,
    /// What C may use for as long as it likes.
    kept_for_c: RefCell<Vec<Box<dyn Any>>>,
    when_closed: RefCell<Vec<Box<dyn FnOnce()>>>,
}

/// What C may still use after its VM has closed. A closure then returns zero.
struct Outliving(#[expect(dead_code, reason = "it is only kept")] Vec<Box<dyn Any>>);

// SAFETY: nothing ever reads or drops it.
unsafe impl Send for Outliving {}

static OUTLIVING: Mutex<Vec<Outliving>> = Mutex::new(Vec::new());

impl Crossings {
    pub(super) fn new(allows_threads: bool) -> Crossings {
        Crossings {
            gate: Arc::new(Gate::new(allows_threads)),
            is_armed: Cell::new(false),
            threads: Cell::new([std::ptr::null_mut(); 2]),
            has_stray_error: Cell::new(false),
            alarms: RefCell::default(),
            kept_for_c: RefCell::default(),
            when_closed: RefCell::default(),
        }
    }

    pub(super) fn install(&self, vm: Vm) -> Result<()> {
        self.threads.set([vm.main_thread()?, vm.push_thread()?]);
        vm.pop_for_ever().map(drop)
    }

    pub fn spare_thread(&self) -> *mut lua_State {
        self.threads.get()[1]
    }

    pub fn keep_for_c(&self, value: Box<dyn Any>) {
        self.kept_for_c.borrow_mut().push(value);
    }

    /// Runs `action` once no callback can enter or is waiting to.
    pub fn when_closed(&self, action: Box<dyn FnOnce()>) {
        self.when_closed.borrow_mut().push(action);
    }

    /// Whether another thread may be inside a callback, waiting for its turn.
    pub fn has_waiters(&self) -> bool {
        self.gate.has_waiters()
    }

    /// Turns away every later callback.
    pub fn close(&self) {
        self.gate.close();
        while self.has_waiters() {
            std::thread::yield_now();
        }
        self.when_closed.take().into_iter().for_each(|action| action());
        let kept = self.kept_for_c.take();
        if !kept.is_empty() {
            OUTLIVING.lock().unwrap_or_else(PoisonError::into_inner).push(Outliving(kept));
        }
    }

    /// For the error on top.
    #[cold]
    fn set_alarm(&self, vm: Vm, call: Option<&ActiveCall>) {
        let (running, error) = (call.map_or("C", ActiveCall::name), Fault::raised(vm.top()).text(vm));
        let alarm =
            Alarm::set(format!("a callback failed, and {running} has not returned to raise the error: {error}"));
        self.alarms.borrow_mut().push((call.map_or(std::ptr::null(), std::ptr::from_ref), alarm));
    }

    fn cancel_alarm(&self, call: *const ActiveCall) {
        self.alarms.borrow_mut().retain(|(own, _)| *own != call);
    }

    fn stray_error_key(&self) -> Immediate {
        Immediate::light(&self.has_stray_error)
    }
}

impl Vm {
    #[cold]
    fn take_stray_error(self) -> Result<()> {
        let (registry, key) = (self.push_registry()?, self.runtime.crossings.stray_error_key());
        self.runtime.crossings.has_stray_error.set(false);
        self.runtime.crossings.cancel_alarm(std::ptr::null());
        let error = self.push_raw(registry, key)?;
        self.raw_clear(registry, key)?;
        Err(Fault::raised(error.index))
    }

    /// Lets other threads' callbacks run for `duration`, and returns how many did.
    pub fn poll(self, duration: Duration) -> Result<u64> {
        let gate = &self.runtime.crossings.gate;
        let (start, entries, had_hook) = (Instant::now(), gate.entries(), self.has_hook());
        loop {
            let remaining = duration.saturating_sub(start.elapsed());
            self.run_c(&Callee::new(self, "rhost.poll"), || std::thread::sleep(remaining.min(POLL_SLICE))).1?;
            // A hook carries an interruption or a time limit, which only running Lua can act on.
            // SAFETY: the state is alive.
            let is_interrupted =
                self.has_hook() && (!had_hook || unsafe { crate::limits::is_out_of_time(self.state()) });
            if remaining <= POLL_SLICE || is_interrupted {
                return Ok(gate.entries() - entries);
            }
        }
    }
}

/// A way into the VM that is safe to hold on any thread, and after the VM has closed.
pub(crate) struct Entrance {
    gate: Arc<Gate>,
    /// Alive while the gate is not closed.
    runtime: Runtime,
}

impl Entrance {
    pub fn new(vm: Vm) -> Entrance {
        vm.runtime.crossings.is_armed.set(true);
        Entrance { gate: vm.runtime.crossings.gate.clone(), runtime: vm.runtime }
    }

    /// Returns whether `body` was run. Its error is raised later, never through C.
    #[inline(always)]
    pub fn enter(&self, body: impl FnOnce(Vm) -> Result<()>) -> bool {
        let call = calls().find(|call| Arc::ptr_eq(&call.crossings().gate, &self.gate));
        let Some(call) = call.filter(|call| !call.is_suspended.get()) else {
            let mut body = Some(body);
            return self.enter_uncalled(call, &mut |vm| body.take().map_or(Ok(()), |body| body(vm)));
        };
        call.reclaim_gate();
        if call.error.get() != 0 && call.has_overflowed() {
            call.open_gate();
            return false;
        }
        call.is_suspended.set(true);
        let (vm, top) = (call.vm(), call.vm().top());
        let has_succeeded = guard(
            vm,
            #[inline(always)]
            |vm| body(vm).map_err(|fault| fault.context(call.name())),
        );
        if has_succeeded || call.error.get() != 0 || vm.top() == top {
            vm.truncate(top);
        } else {
            vm.collapse(top + 1);
            call.error.set(top + 1);
            vm.runtime.crossings.set_alarm(vm, Some(call));
        }
        call.is_suspended.set(false);
        call.open_gate();
        true
    }

    /// After a callback has failed: jumps out of the library to the call that is waiting for it, which raises the error.
    /// Returns if that call has no landing.
    ///
    /// # Safety
    /// The frames between here and the library have nothing to drop.
    #[cold]
    pub unsafe fn unwind(&self) {
        let is_waiting = |call: &&ActiveCall| {
            call.mode.get() & running::HAS_LANDING != 0 && !call.is_suspended.get() && call.error.get() != 0
        };
        let Some(call) = calls().next().filter(is_waiting) else { return };
        if Arc::ptr_eq(&call.crossings().gate, &self.gate) {
            call.reclaim_gate();
            call.vm().truncate(call.error.get());
            // SAFETY: the error is on top, and the landing is the innermost protection, as no Lua runs above it.
            unsafe { mlua::ffi::lua_error(call.vm().state()) };
        }
    }

    /// For a callback that no call of this thread is waiting on: from another thread, or from C that the application
    /// called by itself.
    #[cold]
    fn enter_uncalled(&self, suspended: Option<&ActiveCall>, body: &mut dyn FnMut(Vm) -> Result<()>) -> bool {
        if self.gate.is_closed() {
            return false;
        }
        let has_vm = suspended.is_some() || self.gate.is_owners_thread();
        let held = if has_vm { None } else { self.gate.enter() };
        if !has_vm && held.is_none() {
            return false;
        }
        let [main, spare] = self.runtime.crossings.threads.get();
        let [running, vm] = [suspended.map_or(main, |call| call.vm().state()), spare]
            // SAFETY: this thread has the VM. The first is only looked at, and the second is kept for this.
            .map(|state| unsafe { Vm::new(state, self.runtime) });
        if has_vm && running.is_running_lua() {
            // Only a signal can interrupt a Lua function, and the VM may be in any state.
            self.gate.refuse();
            return false;
        }
        let top = vm.top();
        let callee = Callee::new(vm, "a callback");
        let call = ActiveCall::new(vm, &callee);
        call.is_suspended.set(true);
        let linked = call.link();
        if !guard(vm, body) && !self.runtime.crossings.has_stray_error.replace(true) {
            self.runtime.crossings.set_alarm(vm, None);
            // If even this fails, the next call raises nil.
            let (error, key) = (vm.peek(), self.runtime.crossings.stray_error_key());
            let _ = vm.push_registry().and_then(|registry| vm.raw_set(registry, key, error));
        }
        vm.truncate(top);
        drop(linked);
        held.into_iter().for_each(|held| self.gate.leave(held));
        true
    }
}

/// False if `body` failed; its error is then on top of the stack.
#[inline(always)]
fn guard(vm: Vm, body: impl FnOnce(Vm) -> Result<()>) -> bool {
    let outcome = catch_unwind(AssertUnwindSafe(
        #[inline(always)]
        || body(vm),
    ))
    .unwrap_or_else(|panic| Err(describe_panic(panic)));
    outcome.map_err(|fault| fault.push(vm)).is_ok()
}
