//! Handles, and the ownership of what they point to.
//!
//! A *root* handle carries an [`Object`]: the state of one block of C memory. A member, element, cast or view is a
//! plain [`Handle`] that points at its root's object and holds the root as its user value, so it keeps the root alive
//! and is released with it. A root's own user value holds what the object keeps alive.

mod census;
mod disposal;
mod handle;
mod index;
mod links;
mod make;
mod release;
mod rescue;

use std::cell::{Cell, RefCell};

pub(crate) use census::Leak;
pub(crate) use disposal::Disposal;
pub(crate) use handle::{Handle, View};
pub(crate) use release::{Cause, finalize};

use super::fault::Result;
use super::lua::Value;
use super::state::Vm;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum State {
    Owned,
    Borrowed,
    Released,
}

/// Lives in its root's userdata. Lua never drops it, so its finalizer must take it out of every list and free its links.
#[repr(C)]
pub(crate) struct Object {
    pub handle: Handle,
    state: Cell<State>,
    /// Not released, indexed, and awaiting finalization: C may be given its address with no more ado.
    is_ready: Cell<bool>,
    is_indexed: Cell<bool>,
    is_finalized: Cell<bool>,
    /// C returned it while it awaited its finalizer.
    is_revived: Cell<bool>,
    /// Its memory counts against the script's limit.
    is_charged: Cell<bool>,
    /// rhost made it for its own purposes, so it is not among the script's objects.
    is_internal: Cell<bool>,
    /// A pointer in it was cleared because its target was destroyed.
    has_lost_pointer: Cell<bool>,
    /// The running calls that have it.
    pins: Cell<u32>,
    /// Its entry in the `reachable` table, while it is owned and indexed.
    slot: Cell<u32>,
    /// The index has been searched since it became owned.
    is_seen: Cell<bool>,
    /// In order of creation.
    serial: u64,
    /// Outlasts ownership, for `rhost.own`.
    disposal: Cell<Option<Disposal>>,
    cause: Cell<Cause>,
    /// Its neighbours among the owned objects.
    newer: Cell<Option<&'static Object>>,
    older: Cell<Option<&'static Object>>,
    links: RefCell<Option<Box<links::Links>>>,
}

/// What the runtime knows about all objects.
#[derive(Default)]
pub(crate) struct Objects {
    index: index::Index,
    census: census::Census,
    rescue: rescue::Rescue,
}

/// Keeps an object from being released or collected.
pub(crate) struct Pin(&'static Object);

impl Object {
    pub fn state(&self) -> State {
        self.state.get()
    }

    pub fn disposal(&self) -> Option<Disposal> {
        self.disposal.get()
    }

    /// The root handle.
    #[inline]
    pub fn value(&self) -> Value {
        // SAFETY: an object is reached only through a live handle or through lists that its finalizer takes it out of.
        unsafe { Value::userdata_at(self) }
    }

    #[inline]
    pub fn is(&self, other: &Object) -> bool {
        std::ptr::eq(self, other)
    }

    #[inline]
    pub fn is_ready(&self) -> bool {
        self.is_ready.get()
    }

    /// Prepares for C to learn the address. An object made in Lua is indexed only now, as C could not return it before.
    #[inline]
    pub fn make_ready(&'static self, vm: Vm) -> Result<()> {
        if self.is_ready() { Ok(()) } else { self.make_ready_slowly(vm) }
    }

    fn make_ready_slowly(&'static self, vm: Vm) -> Result<()> {
        self.handle.check()?;
        self.rearm(vm)?;
        vm.runtime.objects.index.insert(vm, self)?;
        self.is_ready.set(true);
        Ok(())
    }

    /// Asks for the finalizer again, after it has run.
    #[inline]
    fn rearm(&self, vm: Vm) -> Result<()> {
        if self.is_finalized.get() {
            let index = vm.push(self.value())?;
            vm.set_metatable(index, vm.runtime.anchored().root_metatable)?;
            vm.pop();
            self.is_finalized.set(false);
        }
        Ok(())
    }

    /// The object must be ready, or on the stack while the pin lasts.
    #[inline]
    pub fn pin(&'static self) -> Pin {
        self.add_pins(1);
        Pin(self)
    }

    /// For a caller that balances its own pins.
    #[inline]
    pub fn add_pins(&self, change: i32) {
        self.pins.set(self.pins.get().wrapping_add_signed(change));
    }
}

impl Pin {
    pub fn object(&self) -> &'static Object {
        self.0
    }
}

impl Drop for Pin {
    #[inline]
    fn drop(&mut self) {
        self.0.add_pins(-1);
    }
}
