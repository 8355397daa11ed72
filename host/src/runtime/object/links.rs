//! How objects depend on one another.
//!
//! A link is kept twice. The user's table of kept values holds the used handle, which the collector follows, cycles
//! included; and both objects list the link, which decides the order of release.

use rustc_hash::FxHashMap;

use super::{Handle, Object, Pin, State};
use crate::runtime::fault::Result;
use crate::runtime::lua::Value;
use crate::runtime::memory::Memory;
use crate::runtime::state::Vm;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Bond {
    /// The user is released before the used.
    Needs,
    /// The same, and only the collector may release the used first.
    Keeps,
    /// The pointer at this address in the user points into the used.
    Field(Memory),
    /// The used was given to the user's destructor through this pointer. Neither keeps the other alive.
    Adopted(Memory),
}

#[derive(Clone, Copy)]
pub(super) struct Link {
    pub user: &'static Object,
    pub used: &'static Object,
    pub bond: Bond,
}

#[derive(PartialEq, Eq, Hash)]
enum Key {
    Slot(Memory),
    Object(*const Object, Bond),
}

#[derive(Default)]
pub(super) struct Links {
    uses: FxHashMap<Key, Link>,
    users: FxHashMap<(*const Object, Bond), Link>,
}

impl Link {
    fn key(self) -> Key {
        match self.bond {
            Bond::Field(slot) | Bond::Adopted(slot) => Key::Slot(slot),
            bond => Key::Object(self.used, bond),
        }
    }

    fn add(self, vm: Vm) -> Result<()> {
        self.user.rearm(vm)?;
        self.used.rearm(vm)?;
        self.user.links.borrow_mut().get_or_insert_default().uses.insert(self.key(), self);
        self.used.links.borrow_mut().get_or_insert_default().users.insert((self.user, self.bond), self);
        Ok(())
    }

    pub fn remove(self) {
        if let Some(links) = &mut *self.user.links.borrow_mut() {
            links.uses.remove(&self.key());
        }
        if let Some(links) = &mut *self.used.links.borrow_mut() {
            links.users.remove(&(std::ptr::from_ref(self.user), self.bond));
        }
    }
}

impl Object {
    #[inline]
    pub(super) fn has_links(&self) -> bool {
        self.links.borrow().is_some()
    }

    pub(super) fn uses(&self) -> Vec<Link> {
        self.links.borrow().iter().flat_map(|links| links.uses.values().copied()).collect()
    }

    pub(super) fn users(&self) -> Vec<Link> {
        self.links.borrow().iter().flat_map(|links| links.users.values().copied()).collect()
    }

    pub(super) fn used_objects(&self) -> impl Iterator<Item = &'static Object> + use<> {
        self.uses().into_iter().map(|link| link.used)
    }

    fn link_at(&self, slot: Memory) -> Option<Link> {
        self.links.borrow().as_ref()?.uses.get(&Key::Slot(slot)).copied()
    }

    /// Keeps `value` alive under `key` for as long as this handle is; nil lets it go.
    pub fn keep_value(&self, vm: Vm, key: Value, value: Value) -> Result<()> {
        let mut table = self.value().user_value();
        if !table.is_table() {
            if value.is_nil() {
                return Ok(());
            }
            // Making the table may run the collector, and a finalizer that makes it first.
            let top = vm.top();
            for operand in [self.value(), key, value] {
                vm.push(operand)?;
            }
            let fresh = vm.push_table(0, 1)?;
            table = self.value().user_value();
            if !table.is_table() {
                vm.raw_set(fresh, Value::boolean(false), table)?;
                vm.set_user_value(self.value(), fresh)?;
                table = fresh;
            }
            vm.truncate(top);
        }
        vm.raw_set(table, key, value)
    }

    pub fn kept_value(&self, vm: Vm, key: Value) -> Result<Value> {
        let table = self.value().user_value();
        if table.is_table() { vm.raw_get(table, key) } else { Ok(Value::NIL) }
    }

    pub fn keep_alive(&self, vm: Vm, other: &Object) -> Result<()> {
        self.keep_value(vm, other.value(), other.value())
    }

    /// Keeps this handle from the collector until it is released or owned again.
    pub fn anchor(&self, vm: Vm) -> Result<()> {
        vm.runtime.anchored().globals.keep_alive(vm, self)
    }

    pub(super) fn unanchor(&self, vm: Vm) -> Result<()> {
        vm.runtime.anchored().globals.keep_value(vm, self.value(), Value::NIL)
    }

    /// `needs=`.
    pub fn depend_on(&'static self, vm: Vm, parent: &'static Object) -> Result<()> {
        self.bind_to(vm, parent, Bond::Needs)
    }

    /// `kept_by=`. An object that belongs to C may outlive its handle, so then the handle must stay.
    pub fn keep(&'static self, vm: Vm, kept: &'static Object) -> Result<()> {
        if self.state() == State::Borrowed {
            self.anchor(vm)?;
        }
        self.bind_to(vm, kept, Bond::Keeps)
    }

    fn bind_to(&'static self, vm: Vm, used: &'static Object, bond: Bond) -> Result<()> {
        if self.is(used) || self.state() == State::Released || used.state() == State::Released {
            return Ok(());
        }
        self.keep_alive(vm, used)?;
        // The globals object is never released, so there is no order to keep.
        if self.is(vm.runtime.anchored().globals) { Ok(()) } else { Link { user: self, used, bond }.add(vm) }
    }

    /// Records that the pointer at `slot`, inside this object, now points into `target`, or nowhere that Lua knows.
    /// `is_whole` says that it points to the object itself, so that C could free it.
    pub fn hold(&'static self, vm: Vm, slot: Memory, target: Option<(&'static Object, bool)>) -> Result<()> {
        let key = Value::light(slot.as_ptr::<u8>());
        let former = self.link_at(slot);
        if let Some((used, _)) = target
            && former.is_some_and(|link| link.used.is(used))
        {
            return Ok(());
        }
        former.into_iter().for_each(Link::remove);
        let Some((used, is_whole)) = target.filter(|(used, _)| !used.is(self)) else {
            return self.keep_value(vm, key, Value::NIL);
        };
        let is_global = self.is(vm.runtime.anchored().globals);
        let is_plain =
            is_global || self.state() == State::Owned && !self.disposal().is_some_and(|way| way.is_destructor());
        if !is_plain && used.state() == State::Owned && is_whole && used.can_pass_to_c() {
            self.keep_value(vm, key, Value::NIL)?;
            used.pass_to_c(vm)?;
            let is_adopted = self.state() == State::Owned;
            return if is_adopted { Link { user: self, used, bond: Bond::Adopted(slot) }.add(vm) } else { Ok(()) };
        }
        if self.state() == State::Borrowed && !is_global {
            // C's object may outlive its handle, or end with no word to Lua, so the slot can never be touched again.
            return if used.state() == State::Owned { used.anchor(vm) } else { Ok(()) };
        }
        self.keep_value(vm, key, used.value())?;
        Link { user: self, used, bond: Bond::Field(slot) }.add(vm)
    }

    /// The links of the pointers within `size` bytes of `start`, with the offset of each.
    fn links_within(&self, start: Memory, size: usize) -> Vec<(usize, Link)> {
        let count = self.links.borrow().as_ref().map_or(0, |links| links.uses.len());
        // One element of a large array has fewer bytes than the array has links.
        let links =
            if size < count { (0..size).filter_map(|at| self.link_at(start.at(at))).collect() } else { self.uses() };
        let place = |link: Link| match link.bond {
            Bond::Field(slot) | Bond::Adopted(slot) => Some((start.offset_of(slot, size)?, link)),
            _ => None,
        };
        links.into_iter().filter_map(place).collect()
    }

    /// The objects that pointers within `size` bytes of `start` keep alive, with the offset of each pointer.
    pub fn held_within(&self, start: Memory, size: usize) -> impl Iterator<Item = (usize, &'static Object)> + use<> {
        let links = self.links_within(start, size).into_iter();
        links.filter(|(_, link)| matches!(link.bond, Bond::Field(_))).map(|(offset, link)| (offset, link.used))
    }

    /// Forgets the links of those pointers within `size` bytes of `start` that now point elsewhere.
    pub fn let_go_within(&'static self, vm: Vm, start: Memory, size: usize) -> Result<()> {
        for (offset, link) in self.links_within(start, size) {
            if !link.used.contains(start.at(offset).read()) {
                self.hold(vm, start.at(offset), None)?;
            }
        }
        Ok(())
    }

    /// Whether C has put a pointer that the script stored elsewhere in this object within `size` bytes of `start`.
    pub fn has_swapped_pointer(&self, vm: Vm, start: Memory, size: usize) -> Result<bool> {
        for (offset, link) in self.links_within(start, size) {
            let address = start.at(offset).read();
            if !link.used.contains(address)
                && vm.owner_of(address)?.is_some_and(|now| now.users().iter().any(|link| link.user.is(self)))
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Finds again where the pointers that the script stored are, after they were reordered, as by `qsort`.
    pub fn follow_moved_pointers(&'static self, vm: Vm) -> Result<()> {
        let fields = self.uses().into_iter().filter(|link| matches!(link.bond, Bond::Field(_)));
        let mut targets: Vec<Pin> = fields.map(|link| link.used.pin()).collect();
        targets.sort_by_key(|target| target.object().handle.view.address);
        let (view, word) = (&self.handle.view, size_of::<Memory>());
        let words = view.room().filter(|_| !targets.is_empty()).unwrap_or(0) / word;
        for slot in (0..words).map(|index| view.address.at(index * word)) {
            let before =
                &targets[..targets.partition_point(|target| target.object().handle.view.address <= slot.read())];
            if let Some(target) = before.last().map(Pin::object).filter(|target| target.contains(slot.read())) {
                self.hold(vm, slot, Some((target, false)))?;
            }
        }
        Ok(())
    }

    /// The released handle that the null pointer at `slot` used to hold, so that using it says what happened.
    pub fn lost_pointer(&self, vm: Vm, slot: Memory) -> Result<Value> {
        if !self.has_lost_pointer.get() {
            return Ok(Value::NIL);
        }
        let kept = self.kept_value(vm, Value::light(slot.as_ptr::<u8>()))?;
        Ok(if Handle::of(kept).is_some_and(Handle::is_released) { kept } else { Value::NIL })
    }

    pub(super) fn contains(&self, address: Memory) -> bool {
        self.handle.view.address.offset_of(address, self.footprint().max(1)).is_some()
    }

    /// Drops every link. If the object was destroyed, pointers that Lua stored to it are cleared.
    pub(super) fn unlink(&self, is_destroyed: bool) {
        let Some(links) = self.links.take() else { return };
        for link in links.uses.values().chain(links.users.values()) {
            link.remove();
        }
        for link in links.users.values() {
            if let Bond::Field(slot) = link.bond
                && is_destroyed
                && link.user.state() != State::Released
                && self.contains(slot.read())
            {
                slot.write(Memory::NULL);
                link.user.has_lost_pointer.set(true);
            }
        }
    }
}
