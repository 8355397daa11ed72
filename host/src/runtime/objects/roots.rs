//! Between a record and its root, the one handle that has a finalizer and holds what the object keeps.
//!
//! A record reaches its root through a weak slot. The collector empties that slot as soon as it finds the root
//! unreachable, but calls the finalizer later, and in between C may return the object again. Then:
//!
//! - A root that holds values is searched for in a table with weak keys, which Lua clears only after finalizers.
//! - Any other gets a successor with the next *epoch*, and its own finalizer makes it a part of that one.
//!
//! Either way the record is revived first, and so is all that it keeps, so their finalizers let them live.

use std::cell::{Cell, OnceCell};

use rhost_ffi::model::Type;

use super::handle::{Link, Payload};
use super::record::{Record, Role, Standing};
use super::view::Packed;
use super::{Cause, Disposal, Object, View, Weak, watch};
use crate::runtime::lua::{Index, Metatable, Push, Registered, Result, Slots, Value, Vm};
use crate::runtime::types::Memory;

/// The epoch of a record that a root may still point to unseen, so that it can never be used again.
pub(super) const LAST_EPOCH: u8 = u8::MAX;

pub(super) struct Roots {
    /// The identities of the two metatables, which every look at a handle compares.
    identities: Cell<[usize; 2]>,
    tables: OnceCell<Tables>,
    /// By the record's number.
    slots: Slots,
}

struct Tables {
    root: Metatable,
    part: Metatable,
    /// Weak keys: the roots that hold values.
    bearers: Registered,
    globals: OnceCell<Registered>,
}

impl Default for Roots {
    fn default() -> Roots {
        Roots { identities: Cell::new([usize::MAX; 2]), tables: OnceCell::new(), slots: Slots::weak() }
    }
}

impl Roots {
    #[inline(always)]
    pub fn is_handle(&self, metatable: usize) -> bool {
        let [root, part] = self.identities.get();
        metatable == root || metatable == part
    }

    #[inline(always)]
    fn tables(&self) -> &Tables {
        self.tables.get().expect("installing the runtime makes them")
    }
}

pub(super) fn install(vm: Vm, root: Metatable, part: Metatable) -> Result<()> {
    let roots = &vm.objects().roots;
    roots.identities.set([root.identity, part.identity]);
    let bearers = vm.push_weak_table("k", 0).and_then(|_| vm.pop_for_ever())?;
    let tables = roots.tables.get_or_init(|| Tables { root, part, bearers, globals: OnceCell::new() });
    let everything = View { is_part: true, ..View::new(Memory::NULL, vm.basic_type(&Type::Void)) };
    push_new(vm, Packed::new(everything, 0), None)?;
    let globals = vm.pop_for_ever()?;
    tables.globals.get_or_init(|| globals);
    Ok(())
}

#[inline(always)]
fn push_handle(vm: Vm, metatable: &Metatable, payload: Payload, user_value: Option<Value>) -> Result<Object> {
    let place = vm.push_userdata::<Payload>(metatable, user_value)?;
    // SAFETY: the userdata is new, has room for a payload, and never moves.
    let payload = unsafe {
        place.write(payload);
        &*place
    };
    Ok(Object { value: vm.peek(), payload })
}

/// A root and a record for a borrowed object that no index has yet. It keeps `parent`.
#[inline(always)]
pub(super) fn push_new(vm: Vm, packed: Packed, parent: Option<Value>) -> Result<(Object, &'static Record)> {
    let objects = vm.objects();
    let root = push_handle(vm, &objects.roots.tables().root, Payload::new(packed, Link::Loose), parent)?;
    let Some(record) = objects.records.take(packed) else {
        return attach_slowly(vm, vm.top(), root.payload).map(|record| (root, record));
    };
    root.payload.set_link(Link::Record(record));
    // SAFETY: the root is on top, and the slots grow before the records do.
    unsafe { objects.roots.slots.set_to_top(vm, record.id as usize) };
    Ok((root, record))
}

/// Gives a record to the loose root at `index`, making more records if need be.
#[cold]
#[inline(never)]
fn attach_slowly(vm: Vm, index: Index, root: &'static Payload) -> Result<&'static Record> {
    let (objects, mut has_inspected) = (vm.objects(), false);
    loop {
        if let Some(record) = objects.records.take(root.packed.get()) {
            root.set_link(Link::Record(record));
            relist(Object { value: vm.value(index), payload: root }, record);
            return Ok(record);
        } else if !std::mem::replace(&mut has_inspected, true) {
            watch::inspect(vm)?;
        } else if objects.roots.slots.capacity() < objects.records.next_count() {
            objects.roots.slots.grow(vm)?;
        } else {
            objects.records.grow(root.packed.get().view());
        }
    }
}

/// Gives a loose root a record again. Nothing if its parent has ended, or there is no memory.
#[cold]
pub(super) fn reattach(object: Object) -> Option<&'static Record> {
    let (vm, top) = (object.vm(), object.vm().top());
    let attached = object.push_root().and_then(|root| {
        let is_orphan = Object::of(root.push_main_value()?).is_some_and(|parent| parent.record().is_released());
        if is_orphan {
            root.payload.set_link(Link::Ended(Cause::COLLECTOR));
            return Ok(None);
        }
        root.payload.packed.set(Packed::new(root.view(), 0));
        let record = attach_slowly(vm, root.value.index, root.payload)?;
        vm.objects().index.add_borrowed(record);
        rearm(root).map(|()| Some(record))
    });
    vm.truncate(top);
    attached.ok().flatten()
}

/// Puts a root in its record's weak slot.
#[inline(always)]
pub(super) fn relist(root: Object, record: &Record) {
    root.vm().objects().roots.slots.set(root.vm(), record.id as usize, Some(root.value));
}

/// Asks for a root's finalizer again, after it has run.
pub(super) fn rearm(root: Object) -> Result<()> {
    root.vm().set_metatable(root.value, root.vm().objects().roots.tables().root.table)
}

/// Cuts a root loose from its record, which nothing else may refer to.
#[inline(always)]
pub(super) fn retire(vm: Vm, root: &Payload, record: &'static Record, link: Link) {
    let objects = vm.objects();
    root.set_link(link);
    objects.roots.slots.set(vm, record.id as usize, None);
    if record.epoch() == LAST_EPOCH {
        record.state.set(super::State::Released);
    } else {
        objects.records.give_back(record);
    }
}

/// The root, if its weak slot has it. This is no look-up: it does not revive.
#[inline(always)]
pub(super) fn push_listed(vm: Vm, record: &Record) -> Result<Option<Object>> {
    Ok(vm.objects().roots.slots.push(vm, record.id as usize)?.and_then(Object::of))
}

#[inline(always)]
pub(super) fn is_listed(vm: Vm, record: &Record) -> Result<bool> {
    vm.objects().roots.slots.is_filled(vm, record.id as usize)
}

/// The same, and one that holds values is found even if its finalizer is pending.
pub(super) fn push_bearer(vm: Vm, record: &Record) -> Result<Option<Object>> {
    if let Some(root) = push_listed(vm, record)? {
        return Ok(Some(root));
    }
    let holds_values = matches!(record.role.get(), Role::Director | Role::Text | Role::Token)
        || matches!(record.disposal(), Some(Disposal::Script))
        || vm.objects().relations.kept_by(vm, record).next().is_some();
    if !holds_values {
        return Ok(None);
    }
    // All of them at once, so that one search serves until the next collection.
    vm.for_each(vm.objects().roots.tables().bearers, |root, _| {
        if let Some(root) = Object::of(root)
            && let Link::Record(found) = root.payload.link()
            && root.payload.packed.get().epoch() == found.epoch()
            && !is_listed(vm, found)?
        {
            relist(root, found);
            if found.standing.get() != Standing::Revived {
                found.standing.set(Standing::Doomed);
            }
        }
        Ok(())
    })?;
    push_listed(vm, record)
}

/// The root, for a script to have or an object to keep.
#[inline(always)]
pub(super) fn push_root(vm: Vm, record: &'static Record) -> Result<Object> {
    if record.standing.get() == Standing::Normal
        && let Some(root) = push_listed(vm, record)?
    {
        return Ok(root);
    }
    recover(vm, record)
}

#[cold]
fn recover(vm: Vm, record: &'static Record) -> Result<Object> {
    let _using = record.start_use();
    revive(vm, vec![record])?;
    match push_bearer(vm, record)? {
        Some(root) => Ok(root),
        None => push_successor(vm, record, record.epoch() % (LAST_EPOCH - 1) + 1),
    }
}

/// A new root for a record whose weak slot is empty. The record must be in use.
pub(super) fn push_successor(vm: Vm, record: &'static Record, epoch: u8) -> Result<Object> {
    let unused = Payload::new(Packed::new(record.view(), 0), Link::Ended(Cause::COLLECTOR));
    let root = push_handle(vm, &vm.objects().roots.tables().root, unused, None)?;
    // Making it may have run the former root's finalizer, which then stayed.
    if let Some(former) = push_listed(vm, record)? {
        return Ok(former.moved_to(root.value.index));
    }
    record.set_view(record.view(), if record.epoch() == LAST_EPOCH { LAST_EPOCH } else { epoch });
    record.standing.set(Standing::Normal);
    record.is_overdue.set(false);
    root.payload.packed.set(Packed::new(record.view(), record.epoch()));
    root.payload.set_link(Link::Record(record));
    relist(root, record);
    Ok(root)
}

/// These objects are reachable after all, and so is what they keep.
pub(super) fn revive(vm: Vm, mut pending: Vec<&'static Record>) -> Result<()> {
    while let Some(record) = pending.pop() {
        record.standing.set(match (record.standing.get(), is_listed(vm, record)?) {
            (Standing::Revived | Standing::Ending, _) | (Standing::Normal, true) => continue,
            (Standing::Abandoned, true) => Standing::Normal,
            (Standing::Doomed, _) | (_, false) => Standing::Revived,
        });
        pending.extend(vm.objects().relations.kept_by(vm, record));
    }
    Ok(())
}

impl Weak {
    #[inline(always)]
    pub fn push(self, vm: Vm) -> Result<Object> {
        push_root(vm, self.0)
    }
}

impl Vm {
    /// The object that stands for C's globals. What it keeps lives until it is let go, or the state closes.
    pub fn push_globals(self) -> Result<Object> {
        self.push(self.objects().roots.tables().globals.get().copied())?;
        Ok(Object::of(self.peek()).expect("installing the runtime makes it"))
    }

    /// A member, element, cast or view of `owner`.
    #[inline(never)]
    pub fn push_part(self, view: View, owner: Object) -> Result<Object> {
        self.push_part_in_line(view, owner)
    }

    #[inline(always)]
    pub fn push_part_in_line(self, view: View, owner: Object) -> Result<Object> {
        let is_root = !matches!(owner.payload.link(), Link::Handle(_));
        let root = if is_root { owner } else { owner.push_root()? };
        let payload = Payload::new(Packed::new(view, 0), Link::Handle(root.payload));
        let part = push_handle(self, &self.objects().roots.tables().part, payload, Some(root.value))?;
        Ok(if is_root { part } else { part.moved_to(root.value.index) })
    }

    /// A handle that only says what released its object.
    pub(super) fn push_ended(self, view: View, cause: Cause) -> Result<()> {
        let payload = Payload::new(Packed::new(view, 0), Link::Ended(cause));
        push_handle(self, &self.objects().roots.tables().part, payload, None).map(drop)
    }
}

/// A root's user value is its *main value*: its parent, or the Lua value that it stands for. Once it has more to hold,
/// that is a table with the main value under this key.
const MAIN: bool = false;

impl Object {
    pub fn push_root(self) -> Result<Object> {
        let vm = self.vm();
        let mut current = Object { value: vm.value(vm.push(self.value)?), ..self };
        debug_assert!(Object::of(current.value).is_some_and(|found| found.is(self)), "its slot has not been popped");
        while let Link::Handle(next) = current.payload.link() {
            vm.push_user_value(current.value)?;
            vm.replace(current.value.index);
            current.payload = next;
        }
        Ok(current)
    }

    /// The root's user value.
    #[inline]
    pub(super) fn push_holdings(self) -> Result<Value> {
        let vm = self.vm();
        if !matches!(self.payload.link(), Link::Handle(_)) {
            return vm.push_user_value(self.value);
        }
        let root = self.push_root()?.value;
        vm.push_user_value(root)?;
        vm.replace(root.index);
        Ok(root)
    }

    pub(super) fn holds_table(self) -> Result<bool> {
        self.vm().tidily(|| self.push_holdings().map(Value::is_table))
    }

    /// Lets a search find the root while its finalizer is pending.
    pub(super) fn mark_bearer(self) -> Result<()> {
        let vm = self.vm();
        vm.tidily(|| vm.raw_set(vm.objects().roots.tables().bearers, self.push_root()?.value, true))
    }

    fn push_table(self) -> Result<Value> {
        let (vm, holdings) = (self.vm(), self.push_holdings()?);
        if holdings.is_table() {
            return Ok(holdings);
        }
        self.mark_bearer()?;
        let fresh = vm.push_table(0, 1)?;
        // A finalizer may have made one meanwhile.
        let present = self.push_holdings()?;
        if !present.is_table() {
            if !present.is_nil() {
                vm.raw_set(fresh, MAIN, present)?;
            }
            vm.set_user_value(self.push_root()?.value, fresh)?;
            vm.truncate(fresh.index);
        }
        vm.collapse(holdings.index);
        Ok(holdings)
    }

    /// Keeps `value` alive under `key` for as long as the object is. Positive integers are `relations`' keys.
    pub fn keep_value(self, key: impl Push, value: impl Push) -> Result<()> {
        self.vm().tidily(|| self.vm().raw_set(self.push_table()?, key, value))
    }

    pub fn drop_value(self, key: impl Push) -> Result<()> {
        self.vm().tidily(|| match self.push_holdings()? {
            table if table.is_table() => self.vm().raw_clear(table, key),
            _ => Ok(()),
        })
    }

    /// Nil if there is none.
    pub fn push_kept(self, key: impl Push) -> Result<Value> {
        let (vm, holdings) = (self.vm(), self.push_holdings()?);
        if holdings.is_table() { vm.push_raw(holdings, key).map(drop) } else { vm.push_nil() }?;
        vm.collapse(holdings.index);
        Ok(holdings)
    }

    #[inline]
    pub fn push_main_value(self) -> Result<Value> {
        let holdings = self.push_holdings()?;
        if holdings.is_table() {
            self.vm().push_raw(holdings, MAIN)?;
            self.vm().collapse(holdings.index);
        }
        Ok(holdings)
    }

    pub(super) fn set_main_value(self, value: Value) -> Result<()> {
        if value.is_table() || self.holds_table()? {
            return self.keep_value(MAIN, value);
        }
        self.vm().tidily(|| self.vm().set_user_value(self.push_root()?.value, value))
    }
}
