//! Table operations. The table is given as a [`Value`] that Lua can reach; a result is left on top of the stack.

use std::ffi::c_int;

use mlua::ffi;

use super::{Index, Stack, Value};
use crate::runtime::fault::Result;

impl Stack {
    pub fn push_table(self, elements: usize, fields: usize) -> Result<Value> {
        let size = |count: usize| c_int::try_from(count).unwrap_or(c_int::MAX);
        let (elements, fields) = (size(elements), size(fields));
        // SAFETY: no precondition.
        self.protect(|state| unsafe { ffi::lua_createtable(state, elements, fields) })?;
        Ok(self.peek())
    }

    /// A table whose keys (`"k"`) or values (`"v"`) are weak.
    pub fn push_weak_table(self, mode: &str) -> Result<Value> {
        let table = self.push_table(0, 0)?;
        let metatable = self.push_table(0, 1)?;
        self.push_str(mode)?;
        self.pop_into_field(metatable, "__mode")?;
        self.set_metatable(self.top() - 1, metatable)?;
        self.pop();
        Ok(table)
    }

    fn push_operands<const N: usize>(self, table: Value, others: [Value; N]) -> Result<()> {
        assert!(table.is_table(), "only a table is indexed");
        self.reserve(N + 2)?;
        for value in std::iter::once(table).chain(others) {
            // SAFETY: there is room.
            unsafe { self.push_unchecked(value) };
        }
        Ok(())
    }

    /// Not pushed: the value is good while the table holds it.
    pub fn raw_get(self, table: Value, key: Value) -> Result<Value> {
        self.push_operands(table, [key])?;
        // SAFETY: a table and a key are on top, and this call cannot raise.
        unsafe { ffi::lua_rawget(self.state(), -2) };
        let value = self.pop();
        self.pop();
        Ok(value)
    }

    pub fn raw_set(self, table: Value, key: Value, value: Value) -> Result<()> {
        self.push_operands(table, [key, value])?;
        // SAFETY: a table, a key and a value are on top.
        self.protect(|state| unsafe { ffi::lua_rawset(state, -3) })?;
        self.pop();
        Ok(())
    }

    /// `table[key]`, with metamethods.
    pub fn push_get(self, table: Value, key: Value) -> Result<Index> {
        if !table.has_metatable() {
            return self.push(self.raw_get(table, key)?);
        }
        self.push_operands(table, [key])?;
        // SAFETY: a table and a key are on top.
        self.protect(|state| unsafe { ffi::lua_gettable(state, -2) })?;
        self.collapse(self.top() - 1);
        Ok(self.top())
    }

    /// `table[key] = pop()`, with metamethods.
    pub fn pop_into(self, table: Value, key: Value) -> Result<()> {
        self.push_operands(table, [key, self.peek()])?;
        // SAFETY: a table, a key and a value are on top.
        self.protect(|state| unsafe { ffi::lua_settable(state, -3) })?;
        self.truncate(self.top() - 2);
        Ok(())
    }

    /// `rawset(table, name, pop())`.
    pub fn pop_into_field(self, table: Value, name: &str) -> Result<()> {
        let key = self.push_str(name)?;
        self.raw_set(table, self.value(key), self.value(key - 1))?;
        self.truncate(key - 2);
        Ok(())
    }

    /// `rawget(table, name)`, as for [`raw_get`](Self::raw_get).
    pub fn raw_field(self, table: Value, name: &str) -> Result<Value> {
        self.push_str(name)?;
        let value = self.raw_get(table, self.peek())?;
        self.pop();
        Ok(value)
    }

    /// `#table`, with its metamethod, which may give any value.
    pub fn push_length(self, table: Value) -> Result<Index> {
        self.push_operands(table, [])?;
        // SAFETY: a table is on top.
        self.protect(|state| unsafe { ffi::lua_len(state, -1) })?;
        self.collapse(self.top() - 1);
        Ok(self.top())
    }

    pub fn raw_length(self, table: Value) -> Result<usize> {
        self.push_operands(table, [])?;
        // SAFETY: a table is on top, and this call cannot raise.
        let length = unsafe { ffi::lua_rawlen(self.state(), -1) };
        self.pop();
        Ok(length)
    }

    /// Visits each raw entry, given the indices of its key and its value.
    pub fn for_each(self, table: Value, mut visit: impl FnMut(Index, Index) -> Result<()>) -> Result<()> {
        self.push_operands(table, [Value::NIL])?;
        let key = self.top();
        // SAFETY: the table is below the key. Lua raises if `visit` has removed that key and grown the table.
        while self.protect(|state| unsafe { ffi::lua_next(state, key - 1) })? != 0 {
            visit(key, key + 1)?;
            self.truncate(key);
        }
        self.truncate(key - 2);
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
        self.push(Value::c_function(next))?;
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
        self.push_closure(next, Value::integer(count as i64))?;
        self.push(list).map(|_| 2)
    }

    pub fn registry(self) -> Result<Value> {
        self.reserve(1)?;
        // SAFETY: there is room.
        unsafe { ffi::lua_pushvalue(self.state(), ffi::LUA_REGISTRYINDEX) };
        Ok(self.pop())
    }

    pub fn globals(self) -> Result<Value> {
        self.raw_get(self.registry()?, Value::integer(ffi::LUA_RIDX_GLOBALS))
    }

    pub fn main_thread(self) -> Result<*mut ffi::lua_State> {
        self.push(self.raw_get(self.registry()?, Value::integer(ffi::LUA_RIDX_MAINTHREAD))?)?;
        // SAFETY: a value is on top.
        let thread = unsafe { ffi::lua_tothread(self.state(), -1) };
        self.pop();
        Ok(thread)
    }

    /// `package.loaded`, which exists even without the `package` library.
    pub fn loaded_modules(self) -> Result<Value> {
        // SAFETY: the name is a C string.
        self.protect(|state| unsafe { ffi::luaL_getsubtable(state, ffi::LUA_REGISTRYINDEX, ffi::LUA_LOADED_TABLE) })?;
        Ok(self.pop())
    }

    /// Keeps the top value alive until the state closes, and pops it.
    pub fn pop_for_ever(self) -> Result<Value> {
        let value = self.peek();
        // SAFETY: a value is on top.
        self.protect(|state| unsafe { ffi::luaL_ref(state, ffi::LUA_REGISTRYINDEX) })?;
        Ok(value)
    }
}

/// Keeps a value alive until it is dropped, which must happen before its C function returns.
pub(crate) struct Anchor {
    stack: Stack,
    reference: c_int,
    value: Value,
}

impl Anchor {
    pub fn new(stack: Stack, value: Value) -> Result<Anchor> {
        stack.push(value)?;
        // SAFETY: a value is on top.
        let reference = stack.protect(|state| unsafe { ffi::luaL_ref(state, ffi::LUA_REGISTRYINDEX) })?;
        Ok(Anchor { stack, reference, value })
    }

    pub fn value(&self) -> Value {
        self.value
    }
}

impl Drop for Anchor {
    fn drop(&mut self) {
        if self.stack.reserve(1).is_ok() {
            // SAFETY: the reference is ours, and freeing one only overwrites existing entries.
            unsafe { ffi::luaL_unref(self.stack.state(), ffi::LUA_REGISTRYINDEX, self.reference) };
        }
    }
}
