//! Keeps count of owned objects: for `rhost.live`, leak reports, the collector's pace and the VM's closing.

use std::cell::{Cell, RefCell};

use rustc_hash::FxHashMap;

use super::{Disposal, Object, Objects, State};
use crate::runtime::fault::Result;
use crate::runtime::memory::Memory;
use crate::runtime::state::Vm;

/// C memory is reported to the collector in amounts of at least this.
const PACING_STEP: usize = 64 << 10;
/// What an owned object is taken to cost besides its own size. An object with a finalizer outlives one collection,
/// so without this a stream of small ones makes Lua's heap creep upward.
const OBJECT_OVERHEAD: usize = 128;

/// An object that a script made and has not destroyed.
#[derive(Clone)]
pub(crate) struct Leak {
    serial: u64,
    pub type_name: String,
    /// `file:line`.
    pub origin: String,
    pub was_disowned: bool,
}

#[derive(Default)]
pub(super) struct Census {
    serial: Cell<u64>,
    newest: Cell<Option<&'static Object>>,
    live: Cell<usize>,
    /// C memory that the collector has not been told about.
    debt: Cell<usize>,
    /// By address, so that destroying through any handle clears the entry.
    origins: RefCell<FxHashMap<Memory, Leak>>,
}

impl Census {
    #[inline]
    pub fn take_serial(&self) -> u64 {
        self.serial.replace(self.serial.get() + 1)
    }
}

impl Objects {
    /// How many objects the script owns.
    pub fn live(&self) -> usize {
        self.census.live.get()
    }

    /// Each is reported once.
    pub fn take_leaks(&self) -> Vec<Leak> {
        let mut leaks: Vec<Leak> = self.census.origins.take().into_values().collect();
        leaks.sort_by_key(|leak| leak.serial);
        leaks
    }

    pub(super) fn newest_owned(&self) -> Option<&'static Object> {
        self.census.newest.get()
    }
}

impl Object {
    /// The object must be borrowed, and await finalization.
    #[inline(always)]
    pub(super) fn become_owned(&'static self, vm: Vm, disposal: Disposal) {
        let Objects { index, census, .. } = &vm.runtime.objects;
        index.remove(self);
        self.state.set(State::Owned);
        self.is_seen.set(false);
        self.disposal.set(Some(disposal));
        self.older.set(census.newest.replace(Some(self)));
        if let Some(older) = self.older.get() {
            older.newer.set(Some(self));
        }
        census.live.set(census.live.get() + usize::from(!self.is_internal.get()));
        if vm.runtime.options.track_origins && !self.is_internal.get() {
            self.note_origin(vm);
        }
    }

    /// Leaves the index and the census, for a state that is not owned.
    #[inline(always)]
    pub(super) fn leave(&self, vm: Vm, state: State) {
        let Objects { index, census, .. } = &vm.runtime.objects;
        index.remove(self);
        if self.state.replace(state) != State::Owned {
            return;
        }
        let (newer, older) = (self.newer.take(), self.older.take());
        newer.map_or(&census.newest, |newer| &newer.older).set(older);
        if let Some(older) = older {
            older.newer.set(newer);
        }
        census.live.set(census.live.get() - usize::from(!self.is_internal.get()));
    }

    /// Takes an owned object that the script never sees out of its count.
    pub fn make_internal(&self, vm: Vm) {
        let live = &vm.runtime.objects.census.live;
        live.set(live.get() - usize::from(!self.is_internal.replace(true)));
        self.forget_origin(vm);
    }

    /// The size of its C memory, as far as is known.
    #[inline]
    pub(super) fn footprint(&self) -> usize {
        let view = &self.handle.view;
        view.room().unwrap_or(view.ty.size())
    }

    /// The memory no longer counts against the script's limit.
    #[inline]
    pub(super) fn settle_account(&self, vm: Vm) {
        if self.is_charged.replace(false) {
            vm.refund(self.handle.view.room().unwrap_or(0));
        }
    }

    #[cold]
    fn note_origin(&self, vm: Vm) {
        let origin = vm.script_place().unwrap_or_else(|| "an unknown place".to_owned());
        let leak = Leak { serial: self.serial, type_name: self.handle.type_name(), origin, was_disowned: false };
        let mut origins = vm.runtime.objects.census.origins.borrow_mut();
        let entry = origins.entry(self.handle.view.address).or_insert_with(|| leak.clone());
        // An object that is owned again keeps the place where it was made.
        *entry = if entry.serial == self.serial { Leak { was_disowned: false, ..entry.clone() } } else { leak };
    }

    pub(super) fn note_disowned(&self, vm: Vm) {
        if let Some(leak) = vm.runtime.objects.census.origins.borrow_mut().get_mut(&self.handle.view.address) {
            leak.was_disowned = true;
        }
    }

    /// It is destroyed, or C answers for it.
    #[inline]
    pub(super) fn forget_origin(&self, vm: Vm) {
        if vm.runtime.options.track_origins && !self.handle.view.is_part {
            vm.runtime.objects.census.origins.borrow_mut().remove(&self.handle.view.address);
        }
    }
}

impl Vm {
    /// Tells the collector about an object's C memory, which it cannot see.
    #[inline]
    pub(super) fn pace_collector(self, size: usize) -> Result<()> {
        let debt = &self.runtime.objects.census.debt;
        debt.set(debt.get().saturating_add(size).saturating_add(OBJECT_OVERHEAD));
        if debt.get() < PACING_STEP { Ok(()) } else { self.step_collector(debt.take() >> 10) }
    }

    /// Memory that a script gives back by itself need not hurry the collector.
    #[inline]
    pub(super) fn ease_collector(self, size: usize) {
        let debt = &self.runtime.objects.census.debt;
        debt.set(debt.get().saturating_sub(size).saturating_sub(OBJECT_OVERHEAD));
    }
}
