//! What the runtime keeps for one Lua state, and how each layer reaches its own part of it.
//!
//! The state of all layers is one block, in which each layer's struct starts with the struct of the layer beneath:
//!
//! ```text
//! | Base | types | objects | values | calls | script |
//! ```
//!
//! So a pointer to the block is a pointer to every layer, and none has to name those above it. The block outlives the
//! Lua state, and so does everything in its arena: throughout the runtime, `'static` means that long.

use std::any::Any;
use std::cell::{Cell, OnceCell, RefCell};
use std::ffi::c_int;
use std::ops::Deref;
use std::ptr::NonNull;

use mlua::ffi::lua_State;
use rustc_hash::FxHashSet;

use super::entrance::Crossings;
use super::slots::Anchors;
use super::{Fault, Immediate, Registered, Result, Stack, Value};

/// What the application allows.
#[derive(Default)]
pub(crate) struct Options {
    /// No casts or views of unknown size, and nothing else that trusts the script.
    pub restricted: bool,
    pub allow_compiler: bool,
    pub thread_callbacks: bool,
    /// Remember where each object was made, for leak reports.
    pub track_origins: bool,
}

/// The state of one layer and of all those beneath it.
///
/// # Safety
/// The type is `repr(C)`, and its first field is the layer beneath.
pub(crate) unsafe trait Layer: 'static {}

pub(crate) struct Base {
    pub options: Options,
    /// As it stood after the last C call.
    pub errno: Cell<c_int>,
    pub(super) errno_locator: super::errno::Locator,
    pub crossings: Crossings,
    /// The names of the chunks that came from interfaces. An error is blamed on the script that called them.
    pub interface_chunks: RefCell<FxHashSet<Vec<u8>>>,
    /// What an error calls one of the runtime's own userdata.
    pub(super) name_of: fn(Value) -> Option<String>,
    pub(super) anchors: Anchors,
    /// The error for when not even an error can be made.
    pub(super) no_memory: OnceCell<Registered>,
    pub(super) misses: super::miss::Misses,
    warnings: RefCell<FxHashSet<String>>,
    arena: RefCell<Vec<Box<dyn Any>>>,
}

impl Base {
    pub fn new(options: Options, name_of: fn(Value) -> Option<String>) -> Base {
        Base {
            crossings: Crossings::new(options.thread_callbacks),
            options,
            errno: Cell::new(0),
            errno_locator: super::errno::Locator::new(),
            interface_chunks: RefCell::default(),
            name_of,
            anchors: Anchors::default(),
            no_memory: OnceCell::new(),
            misses: Default::default(),
            warnings: RefCell::default(),
            arena: RefCell::default(),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Runtime(NonNull<Base>);

impl Runtime {
    /// # Safety
    /// `outermost` is the layer above all others, and outlives every use of the result.
    pub unsafe fn new<L: Layer>(outermost: &L) -> Runtime {
        Runtime(NonNull::from(outermost).cast())
    }

    #[inline(always)]
    pub fn layer<L: Layer>(self) -> &'static L {
        // SAFETY: the pointer is to the outermost layer, which starts with each of the others.
        unsafe { self.0.cast().as_ref() }
    }

    /// For a C closure that needs nothing but the runtime.
    pub fn as_upvalue(self) -> Immediate {
        Immediate::light(self.0.as_ptr())
    }

    /// # Safety
    /// Lua has called a closure whose upvalue is from [`as_upvalue`](Self::as_upvalue).
    #[inline(always)]
    pub unsafe fn of_upvalue(state: *mut lua_State) -> Runtime {
        // SAFETY: the caller's promise.
        Runtime(unsafe { NonNull::new_unchecked(Stack::new(state).upvalue_pointer().cast_mut().cast()) })
    }

    /// Moves `value` into the arena.
    pub fn keep<T: 'static>(self, value: T) -> &'static T {
        let mut arena = self.arena.borrow_mut();
        arena.push(Box::new(value));
        let kept: *const dyn Any = &*arena[arena.len() - 1];
        // SAFETY: it is a `T`, boxes do not move, and the arena only grows until the runtime is dropped.
        unsafe { &*kept.cast::<T>() }
    }
}

impl Deref for Runtime {
    type Target = Base;

    #[inline(always)]
    fn deref(&self) -> &Base {
        // SAFETY: the promise made to `new`.
        unsafe { self.0.as_ref() }
    }
}

/// The runtime, and the stack of the Lua thread that called into it.
#[derive(Clone, Copy)]
pub(crate) struct Vm {
    pub(super) stack: Stack,
    pub runtime: Runtime,
}

impl Vm {
    /// # Safety
    /// As for [`Stack::new`], and the runtime is that state's.
    #[inline(always)]
    pub unsafe fn new(state: *mut lua_State, runtime: Runtime) -> Vm {
        // SAFETY: the caller's promise.
        Vm { stack: unsafe { Stack::new(state) }, runtime }
    }

    #[inline(always)]
    pub fn state(self) -> *mut lua_State {
        self.stack.state()
    }

    pub fn install_base(self) -> Result<()> {
        self.push("not enough memory")?;
        let no_memory = self.pop_for_ever()?;
        self.runtime.no_memory.get_or_init(|| no_memory);
        self.runtime.crossings.install(self)
    }

    /// `file:line` of the script's running statement.
    pub fn script_place(self) -> Option<String> {
        let chunks = self.runtime.interface_chunks.borrow();
        self.find_caller(|chunk| !chunks.contains(chunk)).or_else(|| self.find_caller(|_| true))
    }

    pub fn lookup(self) -> super::Lookup {
        self.stack.lookup()
    }

    /// Logs a warning, unless the same one has been logged.
    #[cold]
    pub fn warn_once(self, message: String) {
        if self.runtime.warnings.borrow_mut().insert(message.clone()) {
            tracing::warn!("{message}");
        }
    }

    /// Runs `step` where there is no script to tell of its failure, which becomes a warning that `doing` starts.
    #[inline]
    pub fn or_warn(self, doing: impl FnOnce() -> String, step: impl FnOnce() -> Result<()>) {
        let top = self.top();
        if let Err(fault) = step() {
            self.warn_once(format!("{}: {}", doing(), fault.text(self)));
            self.truncate(top);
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
