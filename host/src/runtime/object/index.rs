//! Finds the handle that Lua has for an address that C returns.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::{Object, State, View};
use crate::runtime::fault::Result;
use crate::runtime::lua::Value;
use crate::runtime::memory::Memory;
use crate::runtime::state::Vm;
use crate::runtime::types::CType;

type BorrowedKey = (Memory, *const CType);

#[derive(Default)]
pub(super) struct Index {
    /// By address and serial: a library that counts references may give Lua one address twice. An object is put here
    /// only by the next search, which most do not live to see.
    owned: RefCell<BTreeMap<(Memory, u64), &'static Object>>,
    /// Records only, so that releasing one releases it for every variable that has it.
    borrowed: RefCell<FxHashMap<BorrowedKey, &'static Object>>,
    free_slots: RefCell<Vec<u32>>,
    slots: Cell<u32>,
}

fn borrowed_key(view: &View) -> Option<BorrowedKey> {
    (view.ty.as_record().is_some() && view.count().is_none() && !view.is_part).then_some((view.address, view.ty))
}

impl Index {
    #[inline(always)]
    pub fn insert(&self, vm: Vm, object: &'static Object) -> Result<()> {
        let view = &object.handle.view;
        if object.is_indexed.get() {
            return Ok(());
        }
        if object.state() == State::Owned {
            let slot = self.free_slots.borrow_mut().pop().unwrap_or_else(|| {
                self.slots.set(self.slots.get() + 1);
                self.slots.get()
            });
            object.slot.set(slot);
            mark_reachable(vm, object).inspect_err(|_| self.free_slots.borrow_mut().push(slot))?;
            if object.is_seen.get() {
                self.sort_in(object);
            }
            // What was borrowed at this address is gone, or is now this object.
            if !self.borrowed.borrow().is_empty() {
                self.forget_borrowed(view);
            }
        } else if let Some(key) = borrowed_key(view) {
            if let Some(former) = self.borrowed.borrow_mut().insert(key, object) {
                former.is_indexed.set(false);
            }
        } else {
            return Ok(());
        }
        object.is_indexed.set(true);
        Ok(())
    }

    /// Must come before a change of state.
    #[inline(always)]
    pub fn remove(&self, object: &Object) {
        object.is_ready.set(false);
        if object.is_indexed.replace(false) {
            self.remove_entry(object);
        }
    }

    #[inline(always)]
    fn remove_entry(&self, object: &Object) {
        let view = &object.handle.view;
        if object.state() == State::Owned {
            if object.is_seen.get() {
                self.sort_out(object);
            }
            self.free_slots.borrow_mut().push(object.slot.get());
        } else {
            self.forget_borrowed(view);
        }
    }

    #[inline(never)]
    fn sort_in(&self, object: &'static Object) {
        self.owned.borrow_mut().insert((object.handle.view.address, object.serial), object);
    }

    #[inline(never)]
    fn sort_out(&self, object: &Object) {
        self.owned.borrow_mut().remove(&(object.handle.view.address, object.serial));
    }

    #[inline(never)]
    fn forget_borrowed(&self, view: &View) {
        if let Some(former) = borrowed_key(view).and_then(|key| self.borrowed.borrow_mut().remove(&key)) {
            former.is_indexed.set(false);
        }
    }

    /// The owned object that `address` is inside. If the collector has already given it up, it gets another life.
    pub fn owner_of(&self, vm: Vm, address: Memory) -> Result<Option<&'static Object>> {
        let newest_first = std::iter::successors(vm.runtime.objects.newest_owned(), |object| object.older.get());
        let unseen = newest_first.take_while(|object| !object.is_seen.replace(true));
        unseen.filter(|object| object.is_indexed.get()).for_each(|object| self.sort_in(object));
        let nearest = self.owned.borrow().range(..=(address, u64::MAX)).next_back().map(|(_, object)| *object);
        let Some(object) = nearest.filter(|object| object.contains(address)) else { return Ok(None) };
        let mut pending = smallvec::SmallVec::<[_; 2]>::from_elem(object, 1);
        while let Some(next) = pending.pop() {
            if next.is_indexed.get() && next.state() == State::Owned && !is_reachable(vm, next)? {
                mark_reachable(vm, next)?;
                next.is_revived.set(true);
                pending.extend(next.used_objects());
            }
        }
        Ok(Some(object))
    }

    /// A const pointer may be answered with a handle that is not const, but not the other way round.
    pub fn borrowed_at(&self, view: &View) -> Option<&'static Object> {
        let known = *self.borrowed.borrow().get(&borrowed_key(view)?)?;
        (view.is_const || !known.handle.view.is_const).then_some(known)
    }
}

fn slot_key(object: &Object) -> Value {
    Value::integer(object.slot.get().into())
}

#[inline]
fn mark_reachable(vm: Vm, object: &Object) -> Result<()> {
    let table = vm.runtime.anchored().reachable;
    if table.try_set_element(object.slot.get() as usize - 1, object.value()) {
        return Ok(());
    }
    vm.raw_set(table, slot_key(object), object.value())
}

fn is_reachable(vm: Vm, object: &Object) -> Result<bool> {
    Ok(!vm.raw_get(vm.runtime.anchored().reachable, slot_key(object))?.is_nil())
}
