//! What the runtime keeps for one Lua state.

use std::any::Any;
use std::cell::{Cell, OnceCell, RefCell};
use std::ffi::c_int;
use std::ops::Deref;

use mlua::ffi::{lua_CFunction, lua_State};
use rustc_hash::FxHashSet;

use super::Options;
use super::callback::Callbacks;
use super::cxx::Directors;
use super::fault::{Fault, Result};
use super::lua::{self, Index, Stack, Value};
use super::memory::no_memory;
use super::module::Module;
use super::object::{Object, Objects};
use super::types::{Registry, Ty};

/// A smaller block is no larger than its handle, which Lua counts.
const SMALLEST_CHARGE: usize = 256;

/// It outlives the Lua state, and so does everything in its arena: throughout the runtime, `'static` means that long.
pub(crate) struct Runtime {
    pub options: Options,
    /// As it stood after the last C call.
    pub errno: Cell<c_int>,
    pub types: Registry,
    pub objects: Objects,
    pub callbacks: Callbacks,
    pub directors: Directors,
    pub modules: RefCell<Vec<&'static Module>>,
    /// The names of the chunks that came from interfaces. An error is blamed on the script that called them.
    pub interface_chunks: RefCell<FxHashSet<Vec<u8>>>,
    /// The record of which a script last asked for a member that it lacks.
    pub last_missed: Cell<Option<Ty>>,
    warnings: RefCell<FxHashSet<String>>,
    pub anchored: OnceCell<Anchored>,
    /// Last, so that libraries unload after everything else is gone.
    arena: RefCell<Vec<Box<dyn Any>>>,
}

/// Lua values that live as long as the state.
pub(crate) struct Anchored {
    /// For handles that carry an [`Object`], and so have a finalizer.
    pub root_metatable: Value,
    pub part_metatable: Value,
    /// Holds whatever C's globals point to, and whatever must never be collected.
    pub globals: &'static Object,
    /// Weak values: loses an indexed handle once the collector has found it unreachable.
    pub reachable: Value,
    /// Weak keys: from a module, class or function to its [`Origin`](super::module::Origin).
    pub origins: Value,
    /// From each member name in use to itself.
    pub names: Value,
    /// Every handle's `__disown` method.
    pub disown: Value,
    /// Given a method and an object, returns a method that ignores its own object for that one.
    pub redirect: Value,
    pub no_memory: Value,
}

impl Runtime {
    pub fn new(options: Options) -> Runtime {
        Runtime {
            callbacks: Callbacks::new(options.thread_callbacks),
            options,
            errno: Cell::new(0),
            types: Registry::default(),
            objects: Objects::default(),
            directors: Directors::default(),
            modules: RefCell::default(),
            interface_chunks: RefCell::default(),
            last_missed: Cell::new(None),
            warnings: RefCell::default(),
            anchored: OnceCell::new(),
            arena: RefCell::default(),
        }
    }

    /// Moves `value` into the arena.
    pub fn keep<T: 'static>(&'static self, value: T) -> &'static T {
        let mut arena = self.arena.borrow_mut();
        arena.push(Box::new(value));
        let kept: *const dyn Any = &*arena[arena.len() - 1];
        // SAFETY: it is a `T`, boxes do not move, and the arena only grows until the runtime is dropped.
        unsafe { &*kept.cast::<T>() }
    }

    #[inline]
    pub fn anchored(&self) -> &Anchored {
        self.anchored.get().expect("installing the runtime anchors its values")
    }
}

/// The runtime, and the stack of the Lua thread that called into it.
#[derive(Clone, Copy)]
pub(crate) struct Vm {
    pub stack: Stack,
    pub runtime: &'static Runtime,
}

impl Deref for Vm {
    type Target = Stack;

    #[inline]
    fn deref(&self) -> &Stack {
        &self.stack
    }
}

struct Native {
    runtime: &'static Runtime,
    body: Box<dyn Fn(Vm) -> Result<c_int>>,
}

impl Vm {
    /// A Lua function that returns as many values from the top of its stack as `body` says.
    pub fn push_function(self, body: impl Fn(Vm) -> Result<c_int> + 'static) -> Result<Index> {
        unsafe extern "C-unwind" fn run(state: *mut lua_State) -> c_int {
            // SAFETY: Lua calls this closure, whose upvalue is a `Native`.
            unsafe {
                let native = upvalue::<Native>(state);
                lua::entry(state, native.runtime, &native.body)
            }
        }
        let native = self.runtime.keep(Native { runtime: self.runtime, body: Box::new(body) });
        self.push_closure(run, Value::light(native))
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
                match lua::entry(state, native.runtime, &native.body) {
                    GO_ON => original(state),
                    results => results,
                }
            }
        }
        let body = Box::new(move |vm| first(vm).map(|results| results.unwrap_or(GO_ON)));
        self.push_closure(run, Value::light(self.runtime.keep((Native { runtime: self.runtime, body }, original))))
    }

    /// `table[name] = body`.
    pub fn set_function(self, table: Value, name: &str, body: impl Fn(Vm) -> Result<c_int> + 'static) -> Result<()> {
        self.push_function(body)?;
        self.pop_into_field(table, name)
    }

    /// `file:line` of the script's running statement.
    pub fn script_place(self) -> Option<String> {
        let chunks = self.runtime.interface_chunks.borrow();
        self.find_caller(|chunk| !chunks.contains(chunk)).or_else(|| self.find_caller(|_| true))
    }

    /// Counts C memory against the application's limit.
    #[inline]
    pub fn charge(self, size: usize) -> Result<()> {
        // SAFETY: the state is alive.
        if size >= SMALLEST_CHARGE && !unsafe { crate::limits::charge(self.state(), size) } {
            return Err(no_memory(size));
        }
        Ok(())
    }

    #[inline]
    pub fn refund(self, size: usize) {
        if size >= SMALLEST_CHARGE {
            // SAFETY: the state is alive.
            unsafe { crate::limits::refund(self.state(), size) };
        }
    }

    /// Logs a warning, unless the same one has been logged.
    #[cold]
    pub fn warn_once(self, message: String) {
        if self.runtime.warnings.borrow_mut().insert(message.clone()) {
            tracing::warn!("{message}");
        }
    }

    /// Fails in restricted mode, where a script may not do `what`.
    pub fn require_trust(self, what: &str) -> Result<()> {
        if self.runtime.options.restricted {
            Err(Fault::new(format!("{what} is not allowed in restricted mode")))
        } else {
            Ok(())
        }
    }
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
