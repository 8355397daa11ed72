//! Lists in the registry that can be written without allocating, and the anchors that are kept in one.

use std::cell::{Cell, RefCell};
use std::ffi::c_int;

use mlua::ffi;

use super::{Push, Registered, Result, Value, Vm};

const FIRST_CAPACITY: usize = 64;

/// A Lua table that is only ever used as an array of its own capacity, so a store cannot fail.
#[derive(Default)]
pub(crate) struct Slots {
    table: Cell<Option<Registered>>,
    reference: Cell<Option<c_int>>,
    capacity: Cell<usize>,
    is_weak: bool,
}

impl Slots {
    /// The collector empties a slot when nothing else reaches its value, before it calls that value's finalizer.
    pub fn weak() -> Slots {
        Slots { is_weak: true, ..Slots::default() }
    }

    #[inline(always)]
    pub fn capacity(&self) -> usize {
        self.capacity.get()
    }

    /// Doubles the capacity, at least. Finalizers may run, and use the slots.
    #[cold]
    pub fn grow(&self, vm: Vm) -> Result<()> {
        let capacity = (2 * self.capacity()).max(FIRST_CAPACITY);
        let larger = if self.is_weak { vm.push_weak_table("v", capacity) } else { vm.push_table(capacity, 0) }?;
        vm.reserve(3)?;
        if self.capacity() >= capacity {
            vm.pop();
            return Ok(());
        }
        for position in (0..self.capacity()).filter(|position| self.push_present(vm, *position)) {
            // SAFETY: a value is on top, and the table has room for it.
            unsafe { ffi::lua_rawseti(vm.state(), larger.index, position as i64 + 1) };
        }
        // SAFETY: the table is on top.
        let reference = vm.protect(1, |state| unsafe { ffi::luaL_ref(state, ffi::LUA_REGISTRYINDEX) })?;
        self.table.set(Some(vm.stack.registered(reference)));
        self.capacity.set(capacity);
        if let Some(former) = self.reference.replace(Some(reference)) {
            // SAFETY: the reference was ours, and freeing one only overwrites existing entries.
            unsafe { ffi::luaL_unref(vm.state(), ffi::LUA_REGISTRYINDEX, former) };
        }
        Ok(())
    }

    /// The stack must have room.
    #[inline(always)]
    fn push_present(&self, vm: Vm, position: usize) -> bool {
        // SAFETY: callers have made room.
        self.table.get().is_some_and(|table| unsafe { vm.stack.push_element(table, position) })
    }

    /// Pushes nothing if the slot is empty.
    #[inline(always)]
    pub fn push(&self, vm: Vm, position: usize) -> Result<Option<Value>> {
        vm.reserve(1).map(|()| self.push_present(vm, position).then(|| vm.peek()))
    }

    #[inline]
    pub fn is_filled(&self, vm: Vm, position: usize) -> Result<bool> {
        Ok(self.push(vm, position)?.map(|_| vm.pop()).is_some())
    }

    /// Stores a value, or empties the slot.
    #[inline(always)]
    pub fn set(&self, vm: Vm, position: usize, value: Option<Value>) {
        let table = self.table.get().filter(|_| position < self.capacity()).expect("the slot exists");
        // SAFETY: the table was made with room for it, and has no other keys.
        unsafe { vm.stack.set_element(table, position, value.map_or(0, |value| value.index)) };
    }

    /// Stores the value that is on top.
    ///
    /// # Safety
    /// There is one, and the slot exists.
    #[inline(always)]
    pub unsafe fn set_to_top(&self, vm: Vm, position: usize) {
        // SAFETY: the caller's promise, so there is a table. It was made with room for the slot, and has no other keys.
        unsafe { vm.stack.set_element_to_top(self.table.get().unwrap_unchecked(), position) };
    }
}

#[derive(Default)]
pub(super) struct Anchors {
    slots: Slots,
    used: Cell<usize>,
    free: RefCell<Vec<usize>>,
}

/// Roots a value until it is dropped, which must happen before its C function returns.
pub(crate) struct Anchor {
    vm: Vm,
    position: usize,
}

impl Anchor {
    pub fn new(value: Value) -> Result<Anchor> {
        let (vm, anchors) = (value.vm, &value.vm.runtime.anchors);
        while anchors.free.borrow().is_empty() && anchors.used.get() == anchors.slots.capacity() {
            anchors.slots.grow(vm)?;
        }
        let position = anchors.free.borrow_mut().pop().unwrap_or_else(|| anchors.used.replace(anchors.used.get() + 1));
        anchors.slots.set(vm, position, Some(value));
        Ok(Anchor { vm, position })
    }
}

impl Push for &Anchor {
    fn push_onto(self, vm: Vm) -> Result<()> {
        vm.runtime.anchors.slots.push(vm, self.position)?.map_or_else(|| vm.push_nil(), |_| Ok(()))
    }
}

impl Drop for Anchor {
    fn drop(&mut self) {
        let anchors = &self.vm.runtime.anchors;
        anchors.slots.set(self.vm, self.position, None);
        anchors.free.borrow_mut().push(self.position);
    }
}
