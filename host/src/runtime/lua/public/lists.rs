//! Reading and writing the elements of tables, in as few calls of the API as it allows.

use mlua::ffi;

use super::{Registered, Stack};
use crate::runtime::lua::{Immediate, Index};

/// How many elements are pushed before one call pops them all.
const BATCH: usize = 64;

impl Stack {
    /// Pushes `list[position + 1]`, unless it is nil.
    ///
    /// # Safety
    /// There is room, and `list` is a table.
    #[inline(always)]
    pub(in crate::runtime::lua) unsafe fn push_element(self, list: Registered, position: usize) -> bool {
        // SAFETY: the caller's promise, and a spare slot.
        unsafe {
            self.push_registered(list);
            let is_present = ffi::lua_rawgeti(self.0, -1, position as i64 + 1) != ffi::LUA_TNIL;
            ffi::lua_copy(self.0, -1, -2);
            ffi::lua_pop(self.0, if is_present { 1 } else { 2 });
            is_present
        }
    }

    /// `list[position + 1] = ` the value at `index`, or nil for index 0.
    ///
    /// # Safety
    /// `list` is a table that was made with room for that element, and has never had another key.
    #[inline(always)]
    pub(in crate::runtime::lua) unsafe fn set_element(self, list: Registered, position: usize, index: Index) {
        // SAFETY: the caller's promise, so nothing is allocated; and two spare slots.
        unsafe {
            self.push_registered(list);
            self.push_copy(index);
            ffi::lua_rawseti(self.0, -2, position as i64 + 1);
            ffi::lua_pop(self.0, 1);
        }
    }

    /// As [`set_element`](Self::set_element), with the value on top.
    ///
    /// # Safety
    /// As for that function, and there is such a value.
    #[inline(always)]
    pub(in crate::runtime::lua) unsafe fn set_element_to_top(self, list: Registered, position: usize) {
        // SAFETY: the caller's promise, so nothing is allocated; and two spare slots.
        unsafe {
            self.push_registered(list);
            ffi::lua_pushvalue(self.0, -2);
            ffi::lua_rawseti(self.0, -2, position as i64 + 1);
            ffi::lua_pop(self.0, 1);
        }
    }

    /// Pushes each leading element, at most `count`, and gives `take` its position and type until it refuses one.
    /// Returns how many it took.
    ///
    /// # Safety
    /// The slot holds a table.
    #[inline(always)]
    unsafe fn read_each(self, table: Index, count: usize, mut take: impl FnMut(usize, i32) -> bool) -> usize {
        let (top, mut taken) = (self.top(), 0);
        let batch = if self.reserve(BATCH.min(count)) { BATCH } else { 1 };
        while taken < count {
            let end = count.min(taken + batch);
            // SAFETY: the caller's promise, and there is room for a batch.
            while taken < end && take(taken, unsafe { ffi::lua_rawgeti(self.0, table, taken as i64 + 1) }) {
                taken += 1;
            }
            // SAFETY: this drops only the batch.
            unsafe { ffi::lua_settop(self.0, top) };
            if taken < end {
                break;
            }
        }
        taken
    }

    /// Gives `take` the leading numbers and booleans of a table, at most `count`, until it refuses one.
    /// Returns how many it took.
    ///
    /// # Safety
    /// The slot holds a table.
    #[inline(always)]
    pub(in crate::runtime::lua) unsafe fn read_immediates(
        self,
        table: Index,
        count: usize,
        mut take: impl FnMut(usize, Immediate) -> bool,
    ) -> usize {
        // SAFETY: the caller's promise, and the code is that of the value on top.
        unsafe { self.read_each(table, count, |at, code| self.immediate_of(code, -1).is_some_and(|it| take(at, it))) }
    }

    /// The same for the leading numbers, as floats.
    ///
    /// # Safety
    /// The slot holds a table.
    #[inline(always)]
    pub(in crate::runtime::lua) unsafe fn read_floats(
        self,
        table: Index,
        count: usize,
        mut take: impl FnMut(usize, f64),
    ) -> usize {
        // SAFETY: the code is that of the value on top.
        let number = |code| (code == ffi::LUA_TNUMBER).then(|| unsafe { ffi::lua_tonumber(self.0, -1) });
        // SAFETY: the caller's promise.
        unsafe { self.read_each(table, count, |at, code| number(code).map(|it| take(at, it)).is_some()) }
    }

    /// Sets a table's first elements, if this back end can without allocating. `is_new` says that the table has just
    /// been made with room for them.
    ///
    /// # Safety
    /// The slot holds a table, and `is_new` is true of it.
    #[inline(always)]
    pub(in crate::runtime::lua) unsafe fn write_immediates(
        self,
        table: Index,
        count: usize,
        is_new: bool,
        element: impl Fn(usize) -> Immediate,
    ) -> bool {
        for position in (0..count).filter(|_| is_new) {
            // SAFETY: the caller's promise, and a spare slot.
            unsafe {
                self.push_immediate(element(position));
                ffi::lua_rawseti(self.0, table, position as i64 + 1);
            }
        }
        is_new
    }

    /// Whether a table has no key but 1 to `length`, given that it has all of those. False may also mean that this back
    /// end cannot tell.
    ///
    /// # Safety
    /// The slot holds a table.
    #[inline]
    pub(in crate::runtime::lua) unsafe fn is_list(self, table: Index, length: usize) -> bool {
        let mut keys = 0;
        // SAFETY: the caller's promise, and two spare slots. Lua raises only for a key that the table lacks.
        unsafe {
            ffi::lua_pushnil(self.0);
            while ffi::lua_next(self.0, table) != 0 {
                ffi::lua_pop(self.0, 1);
                keys += 1;
            }
        }
        keys == length
    }
}
