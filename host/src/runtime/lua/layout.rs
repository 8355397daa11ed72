//! Lua 5.4's own structures, read in place.
//!
//! A call to the C API costs about as much as the C function that a script wants to reach, and a table element costs
//! three. The interpreter is vendored, so its layout is known; [`check_layout`] confirms it before anything relies on it.

use std::ffi::{c_int, c_void};

use mlua::ffi::{self, lua_State};

use super::Stack;
use super::collector::Global;

/// A `TValue`. A copy does not keep its object alive: it is good only while Lua can still reach that object.
#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct Value {
    pub(super) bits: u64,
    pub(super) tag: u8,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum ValueKind {
    Nil,
    Boolean,
    LightUserdata,
    Number,
    String,
    Table,
    Function,
    Userdata,
    Thread,
}

const FALSE: u8 = 0x01;
const TRUE: u8 = 0x11;
const LIGHT_USERDATA: u8 = 0x02;
const INTEGER: u8 = 0x03;
const FLOAT: u8 = 0x13;
const SHORT_STRING: u8 = 0x44;
const LONG_STRING: u8 = 0x54;
const TABLE: u8 = 0x45;
const LUA_CLOSURE: u8 = 0x46;
const LIGHT_C_FUNCTION: u8 = 0x16;
const C_CLOSURE: u8 = 0x66;
const USERDATA: u8 = 0x47;

#[repr(C)]
pub(super) struct State {
    header: [usize; 2],
    pub top: *mut Value,
    pub global: *mut Global,
    pub frame: *mut Frame,
    stack_end: usize,
    pub stack: *mut Value,
}

/// A `CallInfo`.
#[repr(C)]
pub(super) struct Frame {
    pub function: *mut Value,
    pub limit: *mut Value,
}

#[repr(C)]
struct Text {
    next: usize,
    header: [u8; 3],
    short_length: u8,
    hash: u32,
    long_length: usize,
    contents: [u8; 0],
}

#[repr(C)]
struct Table {
    next: usize,
    header: [u8; 2],
    flags: u8,
    log_hash_size: u8,
    array_limit: u32,
    array: *mut Value,
    nodes: usize,
    /// Null when there is no hash part.
    last_free: usize,
    metatable: usize,
}

/// Set in [`Table::flags`] when the array's real size is the next power of two above its limit.
const LIMIT_IS_NOT_SIZE: u8 = 1 << 7;

/// A `Udata` with one user value.
#[repr(C)]
pub(super) struct Userdata {
    next: usize,
    header: [u8; 2],
    user_values: u16,
    size: usize,
    metatable: usize,
    gray_list: usize,
    user_value: Value,
    contents: [u8; 0],
}

impl Userdata {
    #[inline]
    pub fn new(next: usize, marks: u8, size: usize, metatable: Value) -> Userdata {
        let (header, metatable) = ([ffi::LUA_TUSERDATA as u8, marks], metatable.bits as usize);
        Userdata { next, header, user_values: 1, size, metatable, gray_list: 0, user_value: Value::NIL, contents: [] }
    }
}

#[repr(C)]
struct CClosure {
    header: [usize; 3],
    function: usize,
    first_upvalue: Value,
}

impl Value {
    pub const NIL: Value = Value { bits: 0, tag: 0 };

    #[inline]
    pub fn boolean(value: bool) -> Value {
        Value { bits: 0, tag: if value { TRUE } else { FALSE } }
    }

    #[inline]
    pub fn integer(value: i64) -> Value {
        Value { bits: value as u64, tag: INTEGER }
    }

    #[inline]
    pub fn float(value: f64) -> Value {
        Value { bits: value.to_bits(), tag: FLOAT }
    }

    /// An integer or a float with these bits.
    #[inline]
    pub fn number(bits: u64, is_float: bool) -> Value {
        Value { bits, tag: if is_float { FLOAT } else { INTEGER } }
    }

    pub fn light<T>(pointer: *const T) -> Value {
        Value { bits: pointer as u64, tag: LIGHT_USERDATA }
    }

    pub fn c_function(function: ffi::lua_CFunction) -> Value {
        Value { bits: function as usize as u64, tag: LIGHT_C_FUNCTION }
    }

    /// The userdata, with one user value, whose memory starts at `contents`.
    ///
    /// # Safety
    /// The collector has not freed it. One that awaits its finalizer may be pushed again.
    #[inline]
    pub unsafe fn userdata_at<T>(contents: *const T) -> Value {
        Value { bits: contents as u64 - size_of::<Userdata>() as u64, tag: USERDATA }
    }

    #[inline]
    pub fn kind(self) -> ValueKind {
        use ValueKind::*;
        const KINDS: [ValueKind; 9] = [Nil, Boolean, LightUserdata, Number, String, Table, Function, Userdata, Thread];
        KINDS[usize::from(self.tag & 0x0f).min(8)]
    }

    pub fn type_name(self) -> &'static str {
        ["nil", "boolean", "userdata", "number", "string", "table", "function", "userdata", "thread"]
            [self.kind() as usize]
    }

    #[inline]
    pub fn is_nil(self) -> bool {
        self.tag & 0x0f == 0
    }

    #[inline]
    pub fn is_table(self) -> bool {
        self.tag == TABLE
    }

    pub fn is_truthy(self) -> bool {
        !self.is_nil() && self.tag != FALSE
    }

    pub fn is_lua_function(self) -> bool {
        self.tag == LUA_CLOSURE
    }

    /// Whether both are one object.
    pub fn is(self, other: Value) -> bool {
        self.tag == other.tag && self.bits == other.bits
    }

    #[inline]
    pub fn as_boolean(self) -> Option<bool> {
        (self.tag & 0x0f == FALSE).then_some(self.tag == TRUE)
    }

    #[inline]
    pub fn as_integer(self) -> Option<i64> {
        (self.tag == INTEGER).then_some(self.bits as i64)
    }

    /// Only a float, never an integer.
    #[inline]
    pub fn as_float(self) -> Option<f64> {
        (self.tag == FLOAT).then_some(f64::from_bits(self.bits))
    }

    #[inline]
    pub fn as_number(self) -> Option<f64> {
        self.as_float().or_else(|| self.as_integer().map(|integer| integer as f64))
    }

    pub fn as_light(self) -> Option<*mut c_void> {
        (self.tag == LIGHT_USERDATA).then_some(self.bits as *mut c_void)
    }

    /// Short strings are interned, so equal ones have one identity.
    #[inline]
    pub fn short_string_identity(self) -> Option<usize> {
        (self.tag == SHORT_STRING).then_some(self.bits as usize)
    }

    /// A string's bytes, which a NUL follows.
    #[inline]
    pub fn as_bytes<'a>(self) -> Option<&'a [u8]> {
        if self.tag != SHORT_STRING && self.tag != LONG_STRING {
            return None;
        }
        let text = self.bits as *const Text;
        // SAFETY: the tag says that this is a live string, and strings never change or move.
        unsafe {
            let length = if self.tag == SHORT_STRING { usize::from((*text).short_length) } else { (*text).long_length };
            Some(std::slice::from_raw_parts((&raw const (*text).contents).cast(), length))
        }
    }

    pub fn as_str<'a>(self) -> Option<&'a str> {
        std::str::from_utf8(self.as_bytes()?).ok()
    }

    /// The memory of a userdata that has one user value and room for a `T`.
    #[inline]
    pub fn as_userdata<T>(self) -> Option<*mut T> {
        let userdata = self.bits as *mut Userdata;
        // SAFETY: the tag says that this is a live userdata, and every kind starts with these fields.
        let fits =
            self.tag == USERDATA && unsafe { (*userdata).user_values == 1 && (*userdata).size >= size_of::<T>() };
        fits.then(|| userdata.wrapping_add(1).cast())
    }

    /// The [`identity`](Self::identity) of a userdata's metatable; zero for none, and for any other value.
    #[inline]
    pub fn userdata_metatable(self) -> u64 {
        // SAFETY: the tag says that this is a userdata, and every kind starts with these fields.
        if self.tag == USERDATA { unsafe { (*(self.bits as *const Userdata)).metatable as u64 } } else { 0 }
    }

    /// An object's address.
    #[inline]
    pub fn identity(self) -> u64 {
        self.bits
    }

    /// Nil unless this is a userdata with one user value.
    #[inline]
    pub fn user_value(self) -> Value {
        // SAFETY: `as_userdata` has confirmed the layout.
        self.as_userdata::<()>().map_or(Value::NIL, |_| unsafe { (*(self.bits as *const Userdata)).user_value })
    }

    /// A C function with no upvalues, as all of Lua's own library's are.
    pub fn as_light_c_function(self) -> Option<ffi::lua_CFunction> {
        // SAFETY: the tag says that this is such a pointer.
        (self.tag == LIGHT_C_FUNCTION).then(|| unsafe { std::mem::transmute(self.bits as *const c_void) })
    }

    /// A C closure's function and first upvalue.
    #[inline]
    pub fn as_c_closure(self) -> Option<(usize, Value)> {
        let closure = self.bits as *const CClosure;
        // SAFETY: the tag says that this is a live C closure, which has at least one upvalue.
        (self.tag == C_CLOSURE).then(|| unsafe { ((*closure).function, (*closure).first_upvalue) })
    }

    /// Gives a C closure another function, and another light userdata as its first upvalue.
    ///
    /// # Safety
    /// This is a live C closure.
    pub unsafe fn rewire<T>(self, function: ffi::lua_CFunction, upvalue: *const T) {
        // SAFETY: the caller's promise. Neither is an object, so the collector need not be told.
        unsafe {
            let closure = &mut *(self.bits as *mut CClosure);
            (closure.function, closure.first_upvalue) = (function as usize, Value::light(upvalue));
        }
    }

    fn as_table<'a>(self) -> Option<&'a Table> {
        // SAFETY: the tag says that this is a live table. Callers use the reference before Lua runs again.
        self.is_table().then(|| unsafe { &*(self.bits as *const Table) })
    }

    pub fn has_metatable(self) -> bool {
        self.as_table().is_some_and(|table| table.metatable != 0)
    }

    pub fn has_hash_part(self) -> bool {
        self.as_table().is_some_and(|table| table.last_free != 0)
    }

    /// Lends `read` a table's array part, which holds keys 1 and up, and nils. `read` must not call Lua.
    #[inline]
    pub fn with_array_part<R>(self, read: impl FnOnce(&[Value]) -> R) -> R {
        let (array, size) = self.array_part();
        // SAFETY: the table owns that many values, and nothing can change them meanwhile.
        read(if size == 0 { &[] } else { unsafe { std::slice::from_raw_parts(array, size) } })
    }

    /// Sets the first elements of a table's array part. `element` must not call Lua, and gives only numbers and
    /// booleans, which need no write barrier.
    #[inline]
    pub fn fill_array_part(self, count: usize, mut element: impl FnMut(usize) -> Value) {
        let (array, size) = self.array_part();
        assert!(count <= size, "the table was made with room for its elements");
        for index in 0..count {
            let value = element(index);
            debug_assert!(matches!(value.kind(), ValueKind::Number | ValueKind::Boolean));
            // SAFETY: the slot is inside the array part.
            unsafe { value.store(array.add(index)) };
        }
    }

    /// `rawset(self, position + 1, value)`, if that needs no new slot and no word to the collector.
    #[inline]
    pub fn try_set_element(self, position: usize, value: Value) -> bool {
        let (array, size) = self.array_part();
        let can_store = position < size && !self.needs_barrier();
        if can_store {
            // SAFETY: the slot is inside the array part.
            unsafe { value.store(array.add(position)) };
        }
        can_store
    }

    #[inline]
    fn array_part(self) -> (*mut Value, usize) {
        let Some(table) = self.as_table() else { return (std::ptr::null_mut(), 0) };
        let limit = table.array_limit as usize;
        let is_exact = table.flags & LIMIT_IS_NOT_SIZE == 0 || limit == 0;
        (table.array, if is_exact { limit } else { limit.next_power_of_two() })
    }

    /// Leaves the padding alone, where a stack slot keeps its link to the next to-be-closed variable.
    ///
    /// # Safety
    /// `slot` is a slot of a Lua stack or array part.
    #[inline]
    pub(super) unsafe fn store(self, slot: *mut Value) {
        // SAFETY: the caller's promise.
        unsafe {
            (*slot).bits = self.bits;
            (*slot).tag = self.tag;
        }
    }
}

/// A Lua function that returns whether the structures above are the linked interpreter's.
pub(crate) unsafe extern "C-unwind" fn check_layout(state: *mut lua_State) -> c_int {
    const LONG: &[u8] = &[b'x'; 50];
    // SAFETY: plain API use, with nothing to drop if it raises. The raw reads stay inside the objects just made.
    unsafe {
        ffi::lua_settop(state, 0);
        ffi::lua_pushinteger(state, -7);
        ffi::lua_pushnumber(state, 0.5);
        ffi::lua_pushboolean(state, 1);
        ffi::lua_pushlstring(state, LONG.as_ptr().cast(), 3);
        ffi::lua_pushlstring(state, LONG.as_ptr().cast(), LONG.len());
        ffi::lua_createtable(state, 3, 0);
        ffi::lua_pushinteger(state, 9);
        ffi::lua_rawseti(state, 6, 2);
        let contents = ffi::lua_newuserdatauv(state, 8, 1);
        ffi::lua_pushinteger(state, 4);
        ffi::lua_setiuservalue(state, 7, 1);
        // No finalizer may make an object between the closure and the look at the newest.
        let was_collecting = ffi::lua_gc(state, ffi::LUA_GCISRUNNING) == 1;
        ffi::lua_gc(state, ffi::LUA_GCSTOP);
        ffi::lua_pushinteger(state, 5);
        ffi::lua_pushcclosure(state, check_layout, 1);

        let stack = Stack::new(state);
        let is_as_expected = stack.top() == 8
            && stack.has_expected_global(stack.value(8))
            && stack.value(1).as_integer() == Some(-7)
            && stack.value(2).as_float() == Some(0.5)
            && stack.value(3).as_boolean() == Some(true)
            && stack.value(4).as_bytes() == Some(&LONG[..3])
            && stack.value(5).as_bytes() == Some(LONG)
            && stack.value(6).with_array_part(|array| array.len() == 3 && array[1].as_integer() == Some(9))
            && !(stack.value(6).has_metatable() || stack.value(6).has_hash_part())
            && stack.value(7).as_userdata::<u64>() == Some(contents.cast())
            && stack.value(7).user_value().as_integer() == Some(4)
            && stack.value(8).as_c_closure().is_some_and(|(_, upvalue)| upvalue.as_integer() == Some(5));
        if was_collecting {
            ffi::lua_gc(state, ffi::LUA_GCRESTART);
        }
        ffi::lua_pushboolean(state, is_as_expected.into());
    }
    1
}
