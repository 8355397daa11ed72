//! Lua functions as C function pointers.

mod closure;
mod entrance;
mod gate;
mod signature;

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::sync::{Arc, Mutex, PoisonError};

use mlua::ffi::lua_State;
use rhost_ffi::call::Closure;
use rustc_hash::FxHashMap;

pub(crate) use closure::{Lifetime, OwnedClosure, push_code};
pub(crate) use entrance::{Entrance, pending_callback_error, running_call};
pub(crate) use signature::{Reply, Signature};

use self::gate::Gate;
use super::fault::Result;
use super::lua::{Stack, Value};
use super::memory::Memory;
use super::state::Vm;

pub(crate) struct Callbacks {
    gate: Arc<Gate>,
    /// C has a way back into Lua, so each call must open the gate and look for errors.
    is_armed: Cell<bool>,
    /// The main Lua thread, and one for callbacks that no call is waiting for.
    threads: Cell<[*mut lua_State; 2]>,
    /// Such a callback has failed, and the globals object keeps its error.
    has_stray_error: Cell<bool>,
    /// The functions of the closures that live until the VM closes, by their code.
    permanent: RefCell<FxHashMap<Memory, Value>>,
    /// What C may use for as long as it likes.
    kept_for_c: RefCell<Vec<Box<dyn Any>>>,
}

/// What C may still use after its VM has closed. A closure then returns zero.
struct Outliving(#[expect(dead_code, reason = "it is only kept")] Vec<Box<dyn Any>>);

// SAFETY: nothing ever reads or drops it.
unsafe impl Send for Outliving {}

static OUTLIVING: Mutex<Vec<Outliving>> = Mutex::new(Vec::new());

impl Callbacks {
    pub fn new(allows_threads: bool) -> Callbacks {
        Callbacks {
            gate: Arc::new(Gate::new(allows_threads)),
            is_armed: Cell::new(false),
            threads: Cell::new([std::ptr::null_mut(); 2]),
            has_stray_error: Cell::new(false),
            permanent: RefCell::default(),
            kept_for_c: RefCell::default(),
        }
    }

    pub fn install(&self, vm: Vm) -> Result<()> {
        self.threads.set([vm.main_thread()?, vm.push_thread()?]);
        vm.pop_for_ever().map(drop)
    }

    /// Only for reaching the global state: another thread may be running.
    pub fn main_stack(&self) -> Stack {
        // SAFETY: the main thread lives as long as the state.
        unsafe { Stack::new(self.threads.get()[0]) }
    }

    pub fn spare_thread(&self) -> *mut lua_State {
        self.threads.get()[1]
    }

    pub fn keep_for_c(&self, value: Box<dyn Any>) {
        self.kept_for_c.borrow_mut().push(value);
    }

    /// Frees a closure that C is done with, unless another thread may be waiting inside it.
    fn retire(&self, closure: Closure) {
        if self.gate.has_waiters() {
            self.keep_for_c(Box::new(closure));
        }
    }

    /// Turns away every later callback. A library that may still make one must stay loaded.
    pub fn close(&self, vm: Vm) {
        self.gate.close();
        let mut kept = self.kept_for_c.take();
        if !kept.is_empty() {
            kept.extend(vm.runtime.modules.borrow().iter().map(|module| module.libraries()));
            OUTLIVING.lock().unwrap_or_else(PoisonError::into_inner).push(Outliving(kept));
        }
    }
}
