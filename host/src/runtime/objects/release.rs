//! The end of an object, when the script or C asks for it.
//!
//! An object ends in three steps, and what ends with it has taken all three before it takes the first:
//! it is marked released, so no handle works any more; its destructor runs; and it loses its relations.
//! So what it keeps outlasts its destructor.

use rustc_hash::FxHashSet;

use super::handle::Link;
use super::record::{Ending, Record, Role, Standing};
use super::relations::Reason;
use super::{Cause, Destructor, Disposal, Object, State, Use, census, roots, storage_of, tracking};
use crate::runtime::lua::{Fault, Immediate, Result, Vm};
use crate::runtime::types::{Memory, Ty};

/// Keys in a root's table of kept values.
pub(super) const SCRIPT_DESTRUCTOR: i64 = -1;
pub(super) const SCRIPT_HANDLE: i64 = -2;

#[derive(Clone, Copy)]
pub(super) struct Destruction {
    pub cause: Cause,
    /// The memory is gone. A library's own function may only have dropped a reference.
    pub is_certain: bool,
}

fn dependents(vm: Vm, record: &'static Record) -> Vec<Use> {
    if record.has_relations.get() {
        vm.objects().relations.leading_to(vm, record, Reason::ends_with)
    } else {
        Vec::new()
    }
}

/// Fails unless a script may end this object now. The asker has `own_uses` of it.
#[inline]
pub(super) fn check_releasable(vm: Vm, record: &'static Record, own_uses: u32) -> Result<()> {
    if record.uses.get() <= own_uses && !record.has_relations.get() {
        Ok(())
    } else {
        check_relations(vm, record, own_uses)
    }
}

fn check_relations(vm: Vm, record: &'static Record, own_uses: u32) -> Result<()> {
    let (relations, name) = (&vm.objects().relations, || record.view().type_name());
    let going = dependents(vm, record);
    if record.uses.get() > own_uses || going.iter().any(|dependent| dependent.0.uses.get() > 1) {
        return Err(format!("this {} cannot be released while a call that received it is running", name()).into());
    }
    let needs_it =
        |keeper: &Record| relations.any_to(vm, record, |from, reason| reason == Reason::Needs && from.is(keeper));
    let keeper_of = |kept: &'static Record| {
        let mut keepers = relations.to(vm, kept).into_iter().filter(|edge| edge.reason == Reason::KeptBy);
        keepers.find(|edge| !edge.from.is(record) && !needs_it(edge.from))
    };
    match keeper_of(record).or_else(|| going.iter().find_map(|dependent| keeper_of(dependent.0))) {
        Some(edge) => {
            Err(format!("this {} cannot be released while a {} keeps it", name(), edge.from.view().type_name()).into())
        }
        None => Ok(()),
    }
}

/// Releases what ends with the object, then the object, destroying those that Lua owns. Reports the first failure.
pub(super) fn release(vm: Vm, record: &'static Record, cause: Cause) -> Result<()> {
    let _using = record.start_use();
    release_dependents(vm, record, cause).and(destroy(vm, record, cause))
}

#[inline]
pub(super) fn release_dependents(vm: Vm, record: &'static Record, cause: Cause) -> Result<()> {
    destroy_each(vm, &dependents(vm, record), cause)
}

pub(super) fn destroy_each(vm: Vm, records: &[Use], cause: Cause) -> Result<()> {
    records.iter().map(|using| destroy(vm, using.0, cause)).fold(Ok(()), Result::and)
}

/// The record must be in use.
pub(super) fn destroy(vm: Vm, record: &'static Record, cause: Cause) -> Result<()> {
    let disposal = record.disposal().filter(|_| record.is_owned());
    let cleaned = if disposal.is_some() { clean_up(vm, record) } else { Ok(()) };
    let scripted = if matches!(disposal, Some(Disposal::Script)) { run_script_destructor(vm, record) } else { Ok(()) };
    if record.is_released() {
        return cleaned.and(scripted);
    }
    mark_released(vm, record, cause);
    let is_certain = disposal.is_some_and(Disposal::is_final);
    let disposed = disposal.map_or(Ok(()), |disposal| disposal.run(vm, record.view().address));
    cleaned.and(scripted).and(disposed).and(drop_relations(vm, record, Some(Destruction { cause, is_certain })))
}

/// Runs what `cleanup=` has asked for, the latest first.
#[inline]
pub(super) fn clean_up(vm: Vm, record: &Record) -> Result<()> {
    if !record.has_relations.get() {
        return Ok(());
    }
    let cleanups = vm.objects().relations.cleanups.borrow_mut().remove(&record.id).unwrap_or_default();
    cleanups.into_iter().rev().map(|(address, cleanup)| (cleanup.run)(vm, address)).fold(Ok(()), Result::and)
}

/// The function gets a borrowed handle, which it may pass to a C destructor.
fn run_script_destructor(vm: Vm, record: &'static Record) -> Result<()> {
    let top = vm.top();
    let root = roots::push_bearer(vm, record)?.ok_or_else(|| Fault::new("Lua could not call its finalizer"))?;
    census::leave(vm, record, State::Borrowed);
    vm.objects().index.add_borrowed(record);
    let function = root.push_kept(SCRIPT_DESTRUCTOR)?;
    root.push_kept(SCRIPT_HANDLE)?;
    // Those who are ending it must not stop the function from doing so.
    let (uses, standing) = (record.uses.take(), record.standing.replace(Standing::Ending));
    let called = vm.call(function.index, Some(0));
    record.uses.set(uses);
    record.standing.set(standing);
    called.map(|()| vm.truncate(top))
}

#[inline(always)]
pub(super) fn mark_released(vm: Vm, record: &'static Record, cause: Cause) {
    if tracing::level_enabled!(tracing::Level::DEBUG) {
        log_release(record, cause);
    }
    census::leave(vm, record, State::Released);
    census::close_account(vm, record, !std::ptr::eq(cause.0, Cause::COLLECTOR.0));
    record.ending.set(Ending::Ended(cause));
}

#[cold]
#[inline(never)]
fn log_release(record: &Record, cause: Cause) {
    tracing::debug!(target: "rhost::ownership", "{} released by {cause}", record.view());
}

/// The last step. If the object was `destroyed`, the pointers to it that rhost knows of are cleared.
#[inline]
pub(super) fn drop_relations(vm: Vm, record: &'static Record, destroyed: Option<Destruction>) -> Result<()> {
    if record.role.get() == Role::Director {
        (vm.objects().outer.forget_director)(vm, record.view());
    }
    let dropped = if record.has_relations.get() { drop_edges(vm, record, destroyed) } else { Ok(()) };
    dropped.and(vm.tidily(|| {
        roots::push_listed(vm, record)?.map_or(Ok(()), |root| vm.set_user_value(root.value, Immediate::Nil))
    }))
}

pub(super) fn drop_edges(vm: Vm, record: &'static Record, destroyed: Option<Destruction>) -> Result<()> {
    let relations = &vm.objects().relations;
    relations.from(vm, record).into_iter().for_each(|edge| relations.erase(edge));
    relations.cleanups.borrow_mut().remove(&record.id);
    relations.search_costs.borrow_mut().remove(&record.id);
    tracking::forget_lost(vm, record);
    let incoming = relations.to(vm, record);
    if let Some(destruction) = destroyed {
        tracking::clear_pointers(vm, &incoming, destruction);
    }
    incoming.into_iter().map(|edge| relations.remove(vm, edge)).fold(Ok(()), Result::and)
}

impl Object {
    /// Fails unless a script may end this object now. The asker has `own_uses` of it.
    #[inline]
    pub fn check_releasable(self, own_uses: u32) -> Result<()> {
        check_releasable(self.vm(), self.record(), own_uses)
    }

    /// Also fails if a running call could reach it through the pointers in an argument.
    pub fn check_freeable(self) -> Result<()> {
        self.check_releasable(0)?;
        let (vm, mut pending, mut seen) = (self.vm(), vec![self.record()], FxHashSet::default());
        while let Some(record) = pending.pop().filter(|_| self.has_relations()) {
            if record.uses.get() > 0 {
                let (name, holder) = (self.view().type_name(), record.view().type_name());
                return Err(format!(
                    "this {name} cannot be released while a running call has a {holder} that leads to it"
                )
                .into());
            }
            let holders = vm.objects().relations.to(vm, record).into_iter().filter(|edge| edge.reason.is_pointer());
            pending.extend(holders.map(|edge| edge.from).filter(|holder| seen.insert(holder.id)));
        }
        Ok(())
    }

    pub fn release(self, cause: Cause) -> Result<()> {
        if self.state() == State::Released {
            return Ok(());
        }
        let released = release(self.vm(), self.record(), cause);
        self.retire_early();
        released
    }

    /// A released object needs no finalizer, and calling one costs more than the rest of a short life.
    pub fn retire_early(self) {
        if let Link::Record(record) = self.payload.link()
            && let Ending::Ended(cause) = record.ending.get()
            && record.uses.get() == 0
        {
            self.retire_unused(record, cause);
        }
    }

    /// The same for a root whose record is this.
    #[inline(always)]
    pub(super) fn retire_unused(self, record: &'static Record, cause: Cause) {
        // An earlier root may still await its finalizer, unless this is the first.
        if record.epoch() == 0 && record.standing.get() != Standing::Ending {
            roots::retire(self.vm(), self.payload, record, Link::Ended(cause));
            self.vm().skip_finalizer(self.value);
        }
    }

    /// `cleanup=`: from now on the struct at `address` needs this once, before its memory goes.
    pub fn require_cleanup(self, address: Memory, cleanup: &'static Destructor) {
        if self.state() == State::Owned {
            self.cancel_cleanup(address, cleanup.function);
            self.record().has_relations.set(true);
            let mut cleanups = self.vm().objects().relations.cleanups.borrow_mut();
            cleanups.entry(self.record().id).or_default().push((address, cleanup));
        }
    }

    /// The script has called `function` on the struct at `address` by itself.
    pub fn cancel_cleanup(self, address: Memory, function: &rhost_ffi::model::Function) {
        if let Some(cleanups) = self.vm().objects().relations.cleanups.borrow_mut().get_mut(&self.record().id) {
            cleanups.retain(|(known, cleanup)| *known != address || cleanup.function.callee != function.callee);
        }
    }
}

/// Blocks of memory that a change is about to free, in which a script may have borrowed objects.
pub(crate) struct Doomed(Vec<(Memory, usize)>);

impl Doomed {
    /// The storage that these values manage. Fails if a running call has an object there.
    #[inline]
    pub fn storage_of(vm: Vm, values: (Ty, Memory, usize)) -> Result<Doomed> {
        let has_any = vm.objects().index.has_borrowed() && values.0.holds_objects(vm);
        Doomed::new(vm, if has_any { storage_of(vm, values) } else { Vec::new() })
    }

    /// The same, and the values themselves.
    pub fn elements(vm: Vm, values @ (ty, start, count): (Ty, Memory, usize)) -> Result<Doomed> {
        let Doomed(mut blocks) = Doomed::storage_of(vm, values)?;
        blocks.extend((vm.objects().index.has_borrowed() && count > 0).then_some((start, count * ty.size())));
        Doomed::new(vm, blocks)
    }

    fn new(vm: Vm, mut blocks: Vec<(Memory, usize)>) -> Result<Doomed> {
        blocks.retain(|(start, size)| !vm.objects().borrowed_within(*start, *size).is_empty());
        let mut records = blocks.iter().flat_map(|(start, size)| vm.objects().borrowed_within(*start, *size));
        records.try_for_each(|record| check_releasable(vm, record, 0))?;
        Ok(Doomed(blocks))
    }

    /// Leaves out what these values still manage.
    pub fn except_in(mut self, vm: Vm, values: (Ty, Memory, usize)) -> Doomed {
        if !self.0.is_empty() {
            let remaining: FxHashSet<_> = storage_of(vm, values).into_iter().collect();
            self.0.retain(|block| !remaining.contains(block));
        }
        self
    }

    pub fn release(self, vm: Vm, cause: Cause) -> Result<()> {
        let records = self.0.iter().flat_map(|(start, size)| vm.objects().borrowed_within(*start, *size));
        let within: Vec<Use> = records.map(Record::start_use).collect();
        let live = within.iter().filter(|using| !using.0.is_released());
        live.map(|using| release(vm, using.0, cause)).fold(Ok(()), Result::and)
    }
}
