//! What points at something keeps it.
//!
//! Whoever has written a value calls [`Object::track`], which looks at the pointers that are now in it. That one rule
//! serves fields, elements, globals, copies and whatever C leaves behind in a call.
//!
//! A pointer in the holder itself is tracked by its slot. One in storage that may move, or one that C has moved, is
//! tracked by its value, and is let go when a search of the holder no longer finds it. A search costs as much as the
//! holder is large, so it waits until that much has happened.

use super::pointers::contents_of;
use super::record::Record;
use super::relations::{Edge, Lost, Reason, Sighting};
use super::release::Destruction;
use super::{Cause, Extent, Handle, Inner, Object, Site, State, Use, Weak, census, pointers_in, release, storage_of};
use crate::runtime::lua::{Fault, Result, Vm};
use crate::runtime::types::{Memory, Ty};

/// What one change to a holder earns toward a search of it, in pointers.
const CREDIT: usize = 64;
/// How many of an object's pointers are compared with one that may have been copied from it.
const NEAREST_EDGES: usize = 64;

/// Who put a pointer in its place.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Writer {
    /// Then a holder with a destructor takes the target over, as in SWIG.
    Script,
    C,
}

/// What a pointer leads to.
#[derive(Clone, Copy)]
pub(crate) struct Target {
    pub object: Object,
    /// The pointer is to the object itself, so C could free it.
    pub is_whole: bool,
}

/// Whether `address` is in the object, just past its end, or in its contents if it is a string or vector.
fn reaches(vm: Vm, record: &Record, address: Memory) -> bool {
    let view = record.view();
    // In a pool, the end of one object is the start of the next.
    let is_no_other = || vm.owner_of(address).is_none() && vm.objects().borrowed_within(address, 1).is_empty();
    let within = |(start, size): (Memory, usize)| {
        start.offset_of(address, size + 1).is_some_and(|offset| offset < size.max(1) || is_no_other())
    };
    let contents = || contents_of(vm, view.ty, view.address).filter(|_| record.is_owned() && view.count().is_none());
    !address.is_null() && (within((view.address, view.footprint())) || contents().is_some_and(within))
}

fn leads_there(vm: Vm, edge: &Edge, address: Memory) -> bool {
    address == edge.sighting.value || reaches(vm, edge.to, address)
}

/// The values that a record's own memory holds, as far as is known.
fn values_of(vm: Vm, record: &Record) -> (Ty, Memory, usize) {
    let view = record.view();
    match view.ty.as_record().and_then(|class| class.element(vm)) {
        Some(element) => (element, view.address, view.room().unwrap_or(0) / element.size().max(1)),
        None => (view.ty, view.address, view.length()),
    }
}

/// Every pointer in an object, whatever type its memory was written as.
fn search(vm: Vm, holder: &Record) -> Vec<Inner> {
    let (view, mut found) = (holder.view(), Vec::new());
    pointers_in(vm, values_of(vm, holder), Site::Direct, Extent::All, &mut |inner| found.push(inner));
    if view.ty.container(vm).is_none() {
        let slots =
            (0..view.room().unwrap_or(0) / size_of::<Memory>()).map(|word| view.address.at(word * size_of::<Memory>()));
        let word = |slot: Memory| Inner {
            slot,
            value: slot.read_possible_pointer(),
            pointer: None,
            site: Site::Direct,
            is_hidden: false,
            is_key: false,
        };
        found.extend(slots.map(word));
    }
    found
}

impl Object {
    /// Whether `address` is in this object, just past its end, or in its contents if it is a string or vector.
    pub fn reaches(self, address: Memory) -> bool {
        reaches(self.vm(), self.record(), address)
    }

    /// What this object keeps for a pointer with this value, which is at `slot` if that is known.
    pub fn kept_for(self, address: Memory, slot: Option<Memory>) -> Option<Weak> {
        let (vm, record, relations) = (self.vm(), self.record(), &self.vm().objects().relations);
        if !record.has_relations.get() {
            return None;
        }
        let leads = |edge: &Edge| leads_there(vm, edge, address);
        let exact = || slot.and_then(|slot| relations.find(vm, record, Reason::Slot(slot))).filter(leads);
        let any = || {
            relations
                .some_from(vm, record, Reason::Slot(Memory::NULL), Reason::is_pointer, NEAREST_EDGES)
                .into_iter()
                .find(leads)
        };
        exact().or_else(|| relations.find(vm, record, Reason::Stored(address))).or_else(any).map(|edge| Weak(edge.to))
    }

    /// Before the script overwrites `size` bytes at `start`. A pointer that C has changed there may have moved.
    pub fn prepare_store(self, start: Memory, size: usize) -> Result<()> {
        let (vm, relations) = (self.vm(), &self.vm().objects().relations);
        let is_within = |reason| matches!(reason, Reason::Slot(slot) if start.offset_of(slot, size).is_some());
        for edge in relations.some_from(vm, self.record(), Reason::Slot(start), is_within, usize::MAX) {
            if let Reason::Slot(slot) = edge.reason
                && !leads_there(vm, &edge, slot.read())
            {
                self.lose_sight_of(edge)?;
            }
        }
        Ok(())
    }

    fn lose_sight_of(self, edge: Edge) -> Result<()> {
        let relations = &self.vm().objects().relations;
        if !edge.from.is_owned() {
            return relations.remove(self.vm(), edge);
        }
        relations.erase(edge);
        relations.insert(edge.from, Reason::Stored(edge.sighting.value), edge.to, edge.sighting);
        Ok(())
    }

    /// Has this object keep what the pointers in these values lead to, and let go of what they led to before.
    /// `resolve` says what that is for each that is not null, and may push it. What C has moved is let go only by
    /// [`let_go_of_removed`](Self::let_go_of_removed).
    pub fn track(
        self,
        values: (Ty, Memory, usize),
        (site, extent): (Site, Extent),
        writer: Writer,
        resolve: &mut dyn FnMut(&Inner) -> Result<Option<Target>>,
    ) -> Result<()> {
        let (vm, relations) = (self.vm(), &self.vm().objects().relations);
        // An element of a container is a part of it as far as keeping goes.
        if self.view().is_part
            && let Some(edge) = relations.find(vm, self.record(), Reason::Inside)
        {
            return vm.tidily(|| Weak(edge.to).push(vm)?.track(values, (Site::Managed, extent), writer, resolve));
        }
        let mut found = smallvec::SmallVec::<[Inner; 8]>::new();
        pointers_in(vm, values, site, extent, &mut |inner| {
            if !inner.value.is_null() || inner.site == Site::Direct && self.has_relations() {
                found.push(inner);
            }
        });
        let _using = self.start_use();
        for inner in &found {
            vm.tidily(|| self.track_one(inner, writer, resolve))?;
        }
        Ok(())
    }

    fn track_one(
        self,
        inner: &Inner,
        writer: Writer,
        resolve: &mut dyn FnMut(&Inner) -> Result<Option<Target>>,
    ) -> Result<()> {
        let (vm, record, relations) = (self.vm(), self.record(), &self.vm().objects().relations);
        let sighting = Sighting { value: inner.value, writer, is_hidden: inner.is_hidden };
        let reason = if inner.site == Site::Direct { Reason::Slot(inner.slot) } else { Reason::Stored(inner.value) };
        let find_former = || record.has_relations.get().then(|| relations.find(vm, record, reason)).flatten();
        if find_former().is_some_and(|edge| leads_there(vm, &edge, inner.value)) {
            return Ok(());
        }
        let is_outward = !inner.value.is_null() && (record.is_globals() || !record.view().contains(inner.value));
        let target = if is_outward { resolve(inner)?.filter(|target| !target.object.is(self)) } else { None };
        // C's own pointer to C's own object is never rhost's to clear.
        if let Some(borrowed) = target.filter(|target| writer == Writer::C && target.object.state() != State::Owned) {
            return self.replace(Reason::Foreign(inner.slot), borrowed.object.push_lifeline()?);
        }
        match (inner.site, target) {
            (Site::Direct, _) => {}
            (_, None) => return Ok(()),
            (Site::Elsewhere, Some(target)) => return self.keep_alive(target.object),
            (Site::Managed, Some(target)) => {
                return self.outlast_handle().and(self.relate(reason, target.object, sighting));
            }
        }
        match find_former() {
            Some(former) if writer == Writer::Script => relations.remove(vm, former)?,
            // C may still have the pointer that the script gave it, somewhere else.
            Some(former) if former.sighting.writer == Writer::Script && target.is_none() => {}
            Some(former) => self.lose_sight_of(former)?,
            None => {}
        }
        if writer == Writer::Script || !inner.value.is_null() {
            relations.lost.borrow_mut().remove(&(record.id, inner.slot));
        }
        if writer == Writer::Script {
            self.store(inner.slot, target, sighting)
        } else {
            target.map_or(Ok(()), |target| self.relate(reason, target.object, sighting))
        }
    }

    /// The script has put a pointer to `target`, or to nothing that Lua knows, at `slot`.
    fn store(self, slot: Memory, target: Option<Target>, sighting: Sighting) -> Result<()> {
        let (vm, record, relations) = (self.vm(), self.record(), &self.vm().objects().relations);
        let has_destructor = record.disposal().is_some_and(|way| way.is_destructor());
        if record.is_owned() && has_destructor {
            let adoptions = relations.to(vm, record).into_iter().filter(|edge| edge.reason == Reason::Adopted(slot));
            adoptions.filter(|edge| !reaches(vm, edge.to, sighting.value)).for_each(|edge| relations.erase(edge));
        }
        let is_plain = record.is_globals() || record.is_owned() && !has_destructor;
        let is_taken = |target: &Target| {
            !is_plain && target.is_whole && target.object.state() == State::Owned && target.object.can_pass_to_c()
        };
        if let Some(taken) = target.filter(is_taken) {
            taken.object.pass_to_c()?;
            return if record.is_owned() {
                taken.object.relate(Reason::Adopted(slot), self, Sighting::NONE)
            } else {
                Ok(())
            };
        }
        if record.is_owned() || record.is_globals() {
            return target.map_or(Ok(()), |target| self.relate(Reason::Slot(slot), target.object, sighting));
        }
        // C's object may outlive its handle, or end with no word to Lua, so the slot can never be touched again.
        let kept = target.map(|target| target.object).filter(|kept| kept.state() == State::Owned);
        vm.push_globals()?.replace(Reason::Foreign(slot), kept)
    }

    /// After a change that may have dropped pointers: about `removed` of them.
    pub fn let_go_of_removed(self, removed: usize) -> Result<()> {
        let (vm, record, relations) = (self.vm(), self.record(), &self.vm().objects().relations);
        let is_stored = |reason| matches!(reason, Reason::Stored(_));
        let stored = |limit| relations.some_from(vm, record, Reason::Stored(Memory::NULL), is_stored, limit);
        if record.is_globals() || record.is_released() || stored(1).is_empty() {
            return Ok(());
        }
        if let Some(cost) = relations.search_costs.borrow_mut().get_mut(&record.id) {
            *cost = cost.saturating_sub(removed.saturating_mul(2).saturating_add(CREDIT));
            if *cost > 0 {
                return Ok(());
            }
        }
        let mut values: Vec<Memory> = search(vm, record).iter().map(|inner| inner.value).collect();
        values.sort_unstable();
        let is_present = |edge: &Edge| {
            let first = values.get(values.partition_point(|value| *value < edge.to.view().address));
            values.binary_search(&edge.sighting.value).is_ok()
                || first.is_some_and(|value| reaches(vm, edge.to, *value))
        };
        relations.search_costs.borrow_mut().insert(record.id, values.len());
        stored(usize::MAX).into_iter().filter(|edge| !is_present(edge)).try_for_each(|edge| relations.remove(vm, edge))
    }

    /// For a borrowed element of `container`.
    pub fn lie_in_container(self, container: Handle) -> Result<()> {
        let (ty, start, count) = values_of(self.vm(), container.object().record());
        // Otherwise its holder is known only as a base, and no search would find the element.
        match start.offset_of(container.view.address, count * ty.size()) {
            Some(_) => self.lie_inside(container.object()),
            None => self.depend_on(&[container.object()]),
        }
    }

    /// Whether [`release_departed`](Self::release_departed) has anything to look at.
    pub fn has_borrowed_elements(self) -> bool {
        let edges = self.vm().objects().relations.to(self.vm(), self.record());
        edges.into_iter().any(|edge| edge.reason == Reason::Inside)
    }

    /// After C++ may have changed this object: releases the objects that lay in its storage, and no longer do.
    pub fn release_departed(self, cause: Cause) -> Result<()> {
        let (vm, record) = (self.vm(), self.record());
        let edges = vm.objects().relations.to(vm, record).into_iter().filter(|edge| edge.reason == Reason::Inside);
        let inside: Vec<Use> = edges.map(|edge| edge.from.start_use()).collect();
        if inside.is_empty() || record.is_released() {
            return Ok(());
        }
        let mut blocks = storage_of(vm, values_of(vm, record));
        blocks.sort_unstable();
        let is_there = |address: Memory| {
            let before = &blocks[..blocks.partition_point(|(start, _)| *start <= address)];
            before.last().is_some_and(|(start, size)| start.offset_of(address, *size).is_some())
        };
        let departed =
            inside.iter().filter(|inner| inner.0.state.get() == State::Borrowed && !is_there(inner.0.view().address));
        let released = departed.map(|inner| release::release(vm, inner.0, cause)).fold(Ok(()), Result::and);
        // A handle that the script has dropped would cost this search at every call until it is collected.
        released.and(if blocks.len() > CREDIT { census::pace_collector(vm, size_of_val(&blocks[..])) } else { Ok(()) })
    }

    /// For a null pointer at `slot`: nil, or a released handle that says what happened to its target.
    pub fn push_lost_pointer(self, slot: Memory) -> Result<()> {
        let (vm, record) = (self.vm(), self.record());
        let lost = vm.objects().relations.lost.borrow().get(&(record.id, slot)).copied();
        match lost {
            Some(lost) => vm.push_ended(super::View::new(Memory::NULL, lost.ty), lost.cause),
            None => vm.push_nil(),
        }
    }

    /// Fails if a private member of this object led to something that the script has destroyed, and is still null.
    pub fn check_not_dangling(self) -> Result<()> {
        let record = self.record();
        if !record.is_dangling.get() {
            return Ok(());
        }
        let lost = self.vm().objects().relations.lost.borrow();
        let mut own = lost.range((record.id, Memory::NULL)..).take_while(|(key, _)| key.0 == record.id);
        let Some((_, lost)) = own.find(|(key, lost)| lost.is_hidden && key.1.read::<Memory>().is_null()) else {
            record.is_dangling.set(false);
            return Ok(());
        };
        let (name, target) = (record.view().type_name(), lost.ty.name());
        Err(Fault::new(format!("this {name} points to a {target} that was released by {}", lost.cause)))
    }
}

impl Weak {
    /// Whether a running call has the object, or a pointer keeps it.
    pub fn is_involved(self, vm: Vm) -> bool {
        let is_pointed_to = || vm.objects().relations.any_to(vm, self.0, |_, reason| reason.is_pointer());
        self.0.is_owned() && (self.0.uses.get() > 0 || is_pointed_to())
    }
}

/// Clears the pointers to an object that has been destroyed, so that C sees NULL and the script is told why.
pub(super) fn clear_pointers(vm: Vm, incoming: &[Edge], Destruction { cause, is_certain }: Destruction) {
    let is_wrong = |edge: &&Edge| edge.reason.is_pointer() && (is_certain || edge.sighting.writer == Writer::Script);
    for edge in incoming.iter().filter(is_wrong).filter(|edge| !edge.from.is_released()) {
        let (holder, target) = (edge.from, edge.to.view());
        let leads_in = |value: Memory| target.contains(value);
        let slots = match edge.reason {
            Reason::Slot(slot) if holder.is_owned() || edge.sighting.writer == Writer::Script => {
                let is_same = edge.sighting.is_hidden && slot.read::<Memory>() == edge.sighting.value;
                if leads_in(slot.read()) || is_same && target.ty.container(vm).is_some() {
                    vec![(slot, true)]
                } else {
                    Vec::new()
                }
            }
            Reason::Stored(_) if holder.is_owned() => {
                let found = search(vm, holder).into_iter().filter(|inner| leads_in(inner.value) && !inner.is_key);
                found.map(|inner| (inner.slot, inner.site == Site::Direct)).collect()
            }
            _ => Vec::new(),
        };
        for (slot, is_direct) in slots {
            slot.write(Memory::NULL);
            let is_hidden = edge.sighting.is_hidden && is_direct && holder.is_owned();
            holder.is_dangling.set(holder.is_dangling.get() || is_hidden);
            vm.objects()
                .relations
                .lost
                .borrow_mut()
                .insert((holder.id, slot), Lost { cause, ty: target.ty, is_hidden });
        }
    }
}

pub(super) fn forget_lost(vm: Vm, holder: &Record) {
    let mut lost = vm.objects().relations.lost.borrow_mut();
    let own = lost.range((holder.id, Memory::NULL)..).map(|(key, _)| *key).take_while(|key| key.0 == holder.id);
    own.collect::<Vec<_>>().iter().for_each(|key| _ = lost.remove(key));
}
