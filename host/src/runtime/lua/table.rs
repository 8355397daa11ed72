//! Table operations. A value that is read is pushed, and so rooted.

use std::ffi::c_int;

use mlua::ffi;

use super::{Immediate, Index, Push, Result, Value, Vm};

impl Vm {
    pub fn push_table(self, elements: usize, fields: usize) -> Result<Value> {
        let size = |count: usize| c_int::try_from(count).unwrap_or(c_int::MAX);
        let (elements, fields) = (size(elements), size(fields));
        // SAFETY: no precondition.
        self.protect(0, |state| unsafe { ffi::lua_createtable(state, elements, fields) })?;
        Ok(self.peek())
    }

    /// A table whose keys (`"k"`) or values (`"v"`) are weak.
    pub fn push_weak_table(self, mode: &str, elements: usize) -> Result<Value> {
        let table = self.push_table(elements, 0)?;
        let metatable = self.push_table(0, 1)?;
        self.raw_set(metatable, "__mode", mode)?;
        self.set_metatable(table, metatable)?;
        self.pop();
        Ok(table)
    }

    /// Pushes a table as the first operand of something.
    fn push_operand(self, table: impl Push) -> Result<Index> {
        let index = self.push(table)?;
        assert!(self.value(index).is_table(), "only a table is indexed");
        Ok(index)
    }

    /// `rawget(table, key)`.
    pub fn push_raw(self, table: impl Push, key: impl Push) -> Result<Value> {
        let index = self.push_operand(table)?;
        self.push(key)?;
        // SAFETY: a table and a key are on top, and this call cannot raise.
        unsafe { ffi::lua_rawget(self.state(), -2) };
        self.collapse(index);
        Ok(self.value(index))
    }

    /// What `look` says of `rawget(table, key)`.
    pub fn with_raw<R>(self, table: impl Push, key: impl Push, look: impl FnOnce(Value) -> R) -> Result<R> {
        self.tidily(|| self.push_raw(table, key).map(look))
    }

    pub fn has_raw(self, table: impl Push, key: impl Push) -> Result<bool> {
        self.with_raw(table, key, |value| !value.is_nil())
    }

    pub fn raw_set(self, table: impl Push, key: impl Push, value: impl Push) -> Result<()> {
        self.push_operand(table)?;
        self.push(key)?;
        self.push(value)?;
        // SAFETY: a table, a key and a value are on top.
        self.protect(3, |state| unsafe { ffi::lua_rawset(state, -3) }).map(|()| self.pop())
    }

    /// `rawset(table, key, nil)`, which never allocates.
    pub fn raw_clear(self, table: impl Push, key: impl Push) -> Result<()> {
        if self.has_raw(table, key)? {
            self.push(table)?;
            self.push(key)?;
            self.push_nil()?;
            // SAFETY: a table, one of its keys and a value are on top.
            unsafe { ffi::lua_rawset(self.state(), -3) };
            self.pop();
        }
        Ok(())
    }

    /// `table[key]`, with metamethods.
    pub fn push_get(self, table: Value, key: impl Push) -> Result<Index> {
        if !table.has_metatable() {
            return self.push_raw(table, key).map(|value| value.index);
        }
        let index = self.push_operand(table)?;
        self.push(key)?;
        // SAFETY: a table and a key are on top.
        self.protect(2, |state| unsafe { ffi::lua_gettable(state, -2) })?;
        self.collapse(index);
        Ok(index)
    }

    /// `table[key] = pop()`, with metamethods.
    pub fn pop_into(self, table: impl Push, key: impl Push) -> Result<()> {
        let value = self.peek();
        self.push_operand(table)?;
        self.push(key)?;
        self.push(value)?;
        // SAFETY: a table, a key and a value are on top.
        self.protect(3, |state| unsafe { ffi::lua_settable(state, -3) })?;
        self.truncate(value.index - 1);
        Ok(())
    }

    /// `rawset(table, name, pop())`.
    pub fn pop_into_field(self, table: impl Push, name: &str) -> Result<()> {
        self.raw_set(table, name, self.peek()).map(|()| self.pop())
    }

    /// `#table`, with its metamethod, which may give any value.
    pub fn push_length(self, table: Value) -> Result<Index> {
        let index = self.push_operand(table)?;
        // SAFETY: a table is on top.
        self.protect(1, |state| unsafe { ffi::lua_len(state, -1) })?;
        self.collapse(index);
        Ok(index)
    }

    #[inline]
    pub fn raw_length(self, table: Value) -> usize {
        // SAFETY: the slot holds a table, and this call cannot raise.
        if table.is_table() { unsafe { ffi::lua_rawlen(self.state(), table.index) } } else { 0 }
    }

    /// Visits each raw entry, given its key and its value.
    pub fn for_each(self, table: impl Push, mut visit: impl FnMut(Value, Value) -> Result<()>) -> Result<()> {
        let table = self.push_operand(table)?;
        let key = self.push(Immediate::Nil)?;
        // SAFETY: the table is below the key. Lua raises if `visit` has removed that key and grown the table.
        while self.protect(2, |state| unsafe { ffi::lua_next(state, -2) })? != 0 {
            visit(self.value(key), self.value(key + 1))?;
            self.truncate(key);
        }
        self.truncate(table - 1);
        Ok(())
    }

    /// Whether a table that has the keys 1 to `length` certainly has no other.
    #[inline]
    pub fn is_plain_list(self, table: Value, length: usize) -> bool {
        // SAFETY: the slot holds a table.
        table.is_table() && unsafe { self.stack.is_list(table.index, length) }
    }

    /// Gives `take` some of a table's leading numbers and booleans, at most `count`, until it refuses one. It must not
    /// call Lua. Returns how many it took.
    #[inline(always)]
    pub fn read_immediates(self, table: Value, count: usize, take: impl FnMut(usize, Immediate) -> bool) -> usize {
        // SAFETY: the slot holds a table.
        if table.is_table() { unsafe { self.stack.read_immediates(table.index, count, take) } } else { 0 }
    }

    /// The same for its leading numbers, as floats.
    #[inline(always)]
    pub fn read_floats(self, table: Value, count: usize, take: impl FnMut(usize, f64)) -> usize {
        // SAFETY: the slot holds a table.
        if table.is_table() { unsafe { self.stack.read_floats(table.index, count, take) } } else { 0 }
    }

    /// A new list. `element` must not call Lua.
    #[inline(always)]
    pub fn push_immediates(self, count: usize, element: impl Fn(usize) -> Immediate) -> Result<()> {
        assert!(c_int::try_from(count).is_ok(), "a table can have that many elements");
        #[cfg(lua_in_place)]
        if count > 0 {
            self.push_table(0, 0)?;
            // SAFETY: the table is on top.
            if unsafe { self.stack.try_fill_table(count as u32, &element) } {
                return Ok(());
            }
            self.pop();
        }
        let table = self.push_table(count, 0)?;
        // SAFETY: the table has just been made with that room.
        unsafe { self.stack.write_immediates(table.index, count, true, element) };
        Ok(())
    }

    /// Sets the first elements of a table that has no metatable. `element` must not call Lua.
    #[inline(always)]
    pub fn set_immediates(self, table: Value, count: usize, element: impl Fn(usize) -> Immediate + Copy) -> Result<()> {
        self.push_operand(table)?;
        // SAFETY: the table is on top.
        if !unsafe { self.stack.write_immediates(self.top(), count, false, element) } {
            let set = |state, position: usize| {
                // SAFETY: the table is on top, and there is room.
                unsafe {
                    super::Stack::new(state).push_immediate(element(position));
                    ffi::lua_rawseti(state, -2, position as i64 + 1);
                }
            };
            self.protect(1, |state| (0..count).for_each(|position| set(state, position)))?;
        }
        self.pop();
        Ok(())
    }

    /// What `__pairs` returns to walk `table`.
    pub fn return_pairs(self, table: Value) -> Result<c_int> {
        unsafe extern "C-unwind" fn next(state: *mut ffi::lua_State) -> c_int {
            // SAFETY: plain API use, with nothing to drop if it raises.
            unsafe {
                ffi::luaL_checktype(state, 1, ffi::LUA_TTABLE);
                ffi::lua_settop(state, 2);
                2 * ffi::lua_next(state, 1)
            }
        }
        self.push(Immediate::Function(next))?;
        self.push(table).map(|_| 2)
    }

    /// As [`return_pairs`](Self::return_pairs) for a list, but in order and with keys from 0.
    pub fn return_pairs_from_zero(self, list: Value, count: usize) -> Result<c_int> {
        unsafe extern "C-unwind" fn next(state: *mut ffi::lua_State) -> c_int {
            // SAFETY: plain API use, with nothing to drop if it raises.
            unsafe {
                ffi::luaL_checktype(state, 1, ffi::LUA_TTABLE);
                let index = ffi::luaL_optinteger(state, 2, -1).saturating_add(1);
                if index >= ffi::lua_tointeger(state, ffi::lua_upvalueindex(1)) {
                    return 0;
                }
                ffi::lua_pushinteger(state, index);
                ffi::lua_rawgeti(state, 1, index + 1);
                2
            }
        }
        self.push_closure(next, count as i64)?;
        self.push(list).map(|_| 2)
    }

    pub fn push_registry(self) -> Result<Value> {
        self.reserve(1)?;
        // SAFETY: there is room.
        unsafe { ffi::lua_pushvalue(self.state(), ffi::LUA_REGISTRYINDEX) };
        Ok(self.peek())
    }

    pub fn push_global_table(self) -> Result<Value> {
        self.reserve(1)?;
        // SAFETY: there is room.
        unsafe { ffi::lua_rawgeti(self.state(), ffi::LUA_REGISTRYINDEX, ffi::LUA_RIDX_GLOBALS) };
        Ok(self.peek())
    }

    pub(super) fn main_thread(self) -> Result<*mut ffi::lua_State> {
        self.reserve(1)?;
        // SAFETY: there is room.
        unsafe { ffi::lua_rawgeti(self.state(), ffi::LUA_REGISTRYINDEX, ffi::LUA_RIDX_MAINTHREAD) };
        // SAFETY: a value is on top.
        let thread = unsafe { ffi::lua_tothread(self.state(), -1) };
        self.pop();
        Ok(thread)
    }

    /// `package.loaded`, which exists even without the `package` library.
    pub fn push_loaded_modules(self) -> Result<Value> {
        // SAFETY: the name is a C string.
        self.protect(0, |state| unsafe {
            ffi::luaL_getsubtable(state, ffi::LUA_REGISTRYINDEX, ffi::LUA_LOADED_TABLE)
        })?;
        Ok(self.peek())
    }
}
