//! Keeps count of owned objects: for `rhost.live`, leak reports, the memory limit and the collector's pace.

use std::cell::{Cell, RefCell};

use rustc_hash::{FxHashMap, FxHashSet};

use super::record::{Ending, Record, Role};
use super::{Disposal, Object, State, watch};
use crate::runtime::lua::{Result, Vm};
use crate::runtime::types::{Memory, is_charged};

/// C memory is reported to the collector in amounts of at least this.
const PACING_STEP: usize = 64 << 10;
/// What an owned object is taken to cost besides its own size. An object with a finalizer outlives one collection,
/// so without this a stream of small ones makes Lua's heap creep upward.
const OBJECT_OVERHEAD: usize = 128;
/// Of the steps that the collector is made to take, one in this many is followed by a look for lost finalizers.
const STEPS_PER_INSPECTION: u32 = 8;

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
    live: Cell<usize>,
    /// C memory that the collector has not been told about.
    debt: Cell<usize>,
    steps: Cell<u32>,
    /// The records whose memory counts against the script's limit.
    charged: RefCell<FxHashSet<u32>>,
    /// By address, so that destroying through any handle clears the entry.
    origins: RefCell<FxHashMap<Memory, Leak>>,
    origins_noted: Cell<u64>,
    pub is_closing: Cell<bool>,
}

#[inline(always)]
fn is_counted(record: &Record) -> bool {
    matches!(record.role.get(), Role::Plain | Role::Director)
}

/// The record must be borrowed, and in no index.
#[inline(always)]
pub(super) fn become_owned(vm: Vm, record: &Record, disposal: Disposal) {
    let census = &vm.objects().census;
    record.state.set(State::Owned);
    record.ending.set(Ending::By(disposal));
    vm.objects().index.add_owned(record);
    census.live.set(census.live.get() + usize::from(is_counted(record)));
    if vm.runtime.options.track_origins && is_counted(record) {
        note_origin(vm, record);
    }
}

/// Takes the record out of its index and the count, for a state that is not owned.
#[inline(always)]
pub(super) fn leave(vm: Vm, record: &Record, state: State) {
    let objects = vm.objects();
    if record.state.replace(state) == State::Owned {
        objects.index.remove_owned(record);
        objects.census.live.set(objects.census.live.get() - usize::from(is_counted(record)));
    } else {
        objects.index.remove_borrowed(record);
    }
}

/// Its memory was charged when it was allocated.
#[inline(always)]
pub(super) fn note_charged(vm: Vm, record: &Record) {
    if is_charged(record.view().footprint()) {
        vm.objects().census.charged.borrow_mut().insert(record.id);
    }
}

/// The memory no longer counts against the script's limit. In restricted mode that takes its end.
#[inline(always)]
pub(super) fn refund(vm: Vm, record: &Record) {
    let size = record.view().footprint();
    if is_charged(size) {
        refund_if_charged(vm, record, size);
    }
}

#[inline(never)]
fn refund_if_charged(vm: Vm, record: &Record, size: usize) {
    if vm.objects().census.charged.borrow_mut().remove(&record.id) {
        let is_leaked = vm.runtime.options.restricted && !record.is_released();
        if !is_leaked {
            vm.refund(size);
        }
    }
}

/// For an object that has been released. Memory that goes `is_early` need not hurry the collector.
#[inline(always)]
pub(super) fn close_account(vm: Vm, record: &Record, is_early: bool) {
    if is_early {
        let debt = &vm.objects().census.debt;
        debt.set(debt.get().saturating_sub(cost_of(record.view().footprint())));
    }
    refund(vm, record);
    forget_origin(vm, record);
}

/// For an object of this size. None is near overflowing it.
#[inline(always)]
pub(super) fn cost_of(size: usize) -> usize {
    size.wrapping_add(OBJECT_OVERHEAD)
}

/// Tells the collector about an object's C memory, which it cannot see.
#[inline(always)]
pub(super) fn pace_collector(vm: Vm, cost: usize) -> Result<()> {
    let debt = &vm.objects().census.debt;
    debt.set(debt.get().wrapping_add(cost));
    if debt.get() < PACING_STEP { Ok(()) } else { pay_debt(vm) }
}

#[cold]
#[inline(never)]
fn pay_debt(vm: Vm) -> Result<()> {
    let Census { debt, steps, .. } = &vm.objects().census;
    let amount = debt.take();
    vm.step_collector(amount)?;
    steps.set(steps.get().saturating_add((amount / PACING_STEP).min(STEPS_PER_INSPECTION as usize) as u32));
    if steps.get() >= STEPS_PER_INSPECTION {
        steps.set(0);
        watch::inspect(vm)?;
    }
    Ok(())
}

#[cold]
#[inline(never)]
fn note_origin(vm: Vm, record: &Record) {
    let (census, view) = (&vm.objects().census, record.view());
    let origin = vm.script_place().unwrap_or_else(|| "an unknown place".to_owned());
    let serial = census.origins_noted.replace(census.origins_noted.get() + 1);
    let mut origins = census.origins.borrow_mut();
    match origins.get_mut(&view.address) {
        // An object that is owned again keeps the place where it was made.
        Some(known) if known.was_disowned && known.type_name == view.type_name() => known.was_disowned = false,
        _ => {
            _ = origins.insert(view.address, Leak { serial, type_name: view.type_name(), origin, was_disowned: false })
        }
    }
}

pub(super) fn note_disowned(vm: Vm, record: &Record) {
    if let Some(leak) = vm.objects().census.origins.borrow_mut().get_mut(&record.view().address) {
        leak.was_disowned = true;
    }
    if !vm.runtime.options.restricted {
        refund(vm, record);
    }
}

/// It is destroyed, or C answers for it.
#[inline(always)]
pub(super) fn forget_origin(vm: Vm, record: &Record) {
    if vm.runtime.options.track_origins {
        erase_origin(vm, record);
    }
}

#[cold]
#[inline(never)]
fn erase_origin(vm: Vm, record: &Record) {
    if !record.view().is_part {
        vm.objects().census.origins.borrow_mut().remove(&record.view().address);
    }
}

impl Object {
    /// Takes an owned object that the script never sees out of its count.
    pub fn make_internal(self) {
        let (record, live) = (self.record(), &self.vm().objects().census.live);
        if record.is_owned() && record.role.get() == Role::Plain {
            record.role.set(Role::Internal);
            live.set(live.get() - 1);
            forget_origin(self.vm(), record);
        }
    }

    /// From now on the layers above are told when it ends.
    pub fn make_director(self) -> Result<()> {
        self.record().role.set(Role::Director);
        // With a table of kept values, it is anchored once C++ owns it.
        self.keep_value(true, true)
    }
}

impl Vm {
    /// How many objects the script owns.
    pub fn count_objects(self) -> Result<usize> {
        self.catch_up().map(|()| self.objects().census.live.get())
    }

    /// Each is reported once.
    pub fn take_leaks(self) -> Result<Vec<Leak>> {
        self.catch_up()?;
        let mut leaks: Vec<Leak> = self.objects().census.origins.take().into_values().collect();
        leaks.sort_by_key(|leak| leak.serial);
        Ok(leaks)
    }

    pub fn is_closing(self) -> bool {
        self.objects().census.is_closing.get()
    }
}
