//! Lua 5.4's values and threads, as they lie in memory. [`is_expected_lua`] confirms this before anything relies on it.

use std::ffi::{c_int, c_void};

use mlua::ffi::{self, lua_State};

use super::Stack;
use super::collector::Global;
use crate::runtime::lua::{Immediate, ValueKind};

/// A `TValue`. A copy does not keep its object alive, so one is held only while nothing allocates.
#[derive(Clone, Copy)]
#[repr(C)]
pub(super) struct Slot {
    pub bits: u64,
    pub tag: u8,
}

const FALSE: u8 = 0x01;
const TRUE: u8 = 0x11;
const LIGHT_USERDATA: u8 = 0x02;
const INTEGER: u8 = 0x03;
const FLOAT: u8 = 0x13;
const SHORT_STRING: u8 = 0x44;
const LONG_STRING: u8 = 0x54;
const TABLE: u8 = 0x45;
const LIGHT_C_FUNCTION: u8 = 0x16;
pub(super) const LUA_CLOSURE: u8 = 0x46;
const C_CLOSURE: u8 = 0x66;
pub(super) const USERDATA: u8 = 0x47;

#[repr(C)]
pub(super) struct State {
    header: [usize; 2],
    pub top: *mut Slot,
    pub global: *mut Global,
    pub frame: *mut Frame,
    pub stack_end: *mut Slot,
    pub stack: *mut Slot,
}

/// A `CallInfo`.
#[repr(C)]
pub(super) struct Frame {
    pub function: *mut Slot,
    pub limit: *mut Slot,
    pub previous: *mut Frame,
    next: *mut Frame,
    /// Only in a Lua function's frame.
    pub next_instruction: *const u32,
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
    array: *mut Slot,
    nodes: usize,
    /// Null when there is no hash part.
    last_free: usize,
    metatable: usize,
}

/// Set in [`Table::flags`] when the array's real size is the next power of two above its limit.
const LIMIT_IS_NOT_SIZE: u8 = 1 << 7;

/// A `Udata` with one user value. Its memory follows.
#[repr(C)]
pub(super) struct Userdata {
    pub next: usize,
    pub header: [u8; 2],
    pub user_values: u16,
    pub size: usize,
    pub metatable: usize,
    pub gray_list: usize,
    pub user_value: Slot,
}

#[repr(C)]
struct CClosure {
    header: [usize; 3],
    function: usize,
    first_upvalue: Slot,
}

impl From<Immediate> for Slot {
    #[inline(always)]
    fn from(value: Immediate) -> Slot {
        match value {
            Immediate::Nil => Slot::NIL,
            Immediate::Boolean(flag) => Slot { bits: 0, tag: if flag { TRUE } else { FALSE } },
            Immediate::Integer(integer) => Slot { bits: integer as u64, tag: INTEGER },
            Immediate::Float(float) => Slot { bits: float.to_bits(), tag: FLOAT },
            Immediate::Light(pointer) => Slot { bits: pointer as u64, tag: LIGHT_USERDATA },
            Immediate::Function(function) => Slot { bits: function as usize as u64, tag: LIGHT_C_FUNCTION },
        }
    }
}

impl Slot {
    pub const NIL: Slot = Slot { bits: 0, tag: 0 };
    /// The nil that a table has where it has no element.
    pub const EMPTY: Slot = Slot { bits: 0, tag: 0x10 };

    #[inline(always)]
    pub fn kind(self) -> ValueKind {
        ValueKind::from_code((self.tag & 0x0f).into())
    }

    #[inline(always)]
    pub fn integer(self) -> Option<i64> {
        (self.tag == INTEGER).then_some(self.bits as i64)
    }

    #[inline(always)]
    pub fn immediate(self) -> Option<Immediate> {
        if self.tag == FLOAT {
            Some(Immediate::Float(f64::from_bits(self.bits)))
        } else if self.tag == INTEGER {
            Some(Immediate::Integer(self.bits as i64))
        } else {
            (self.tag & 0x0f == FALSE).then_some(Immediate::Boolean(self.tag == TRUE))
        }
    }

    #[inline(always)]
    pub fn bytes<'a>(self) -> Option<&'a [u8]> {
        if self.tag != SHORT_STRING && self.tag != LONG_STRING {
            return None;
        }
        let text = self.bits as *const Text;
        // SAFETY: the tag says that this is a string, and strings never change or move.
        unsafe {
            let length = if self.tag == SHORT_STRING { usize::from((*text).short_length) } else { (*text).long_length };
            Some(std::slice::from_raw_parts((&raw const (*text).contents).cast(), length))
        }
    }

    #[inline(always)]
    pub fn userdata(self) -> Option<(usize, *mut c_void)> {
        let userdata = self.bits as *mut Userdata;
        // SAFETY: the tag says that this is a userdata, and every kind starts with these fields.
        (self.tag == USERDATA).then(|| (unsafe { (*userdata).metatable }, userdata.wrapping_add(1).cast()))
    }

    /// # Safety
    /// This is a userdata with one user value.
    #[inline(always)]
    pub unsafe fn user_value(self) -> Slot {
        // SAFETY: the caller's promise.
        unsafe { (*(self.bits as *const Userdata)).user_value }
    }

    /// # Safety
    /// This is a C closure.
    #[inline(always)]
    pub unsafe fn first_upvalue(self) -> Slot {
        // SAFETY: the caller's promise; a closure has at least one upvalue.
        unsafe { (*(self.bits as *const CClosure)).first_upvalue }
    }

    /// # Safety
    /// This is a C closure.
    #[inline(always)]
    pub unsafe fn set_code(self, code: ffi::lua_CFunction) {
        // SAFETY: the caller's promise.
        unsafe { (*(self.bits as *mut CClosure)).function = code as usize }
    }

    #[inline(always)]
    pub fn are_floats(slots: &[Slot; 8]) -> bool {
        // No other tag has all of a float's bits.
        slots.iter().fold(FLOAT, |common, slot| common & slot.tag) == FLOAT
    }

    /// Gives an empty table an array part.
    ///
    /// # Safety
    /// This is such a table, and `array` is `size` values from Lua's allocator.
    #[inline(always)]
    pub unsafe fn set_array(self, array: *mut Slot, size: u32) {
        // SAFETY: the caller's promise.
        let table = unsafe { &mut *(self.bits as *mut Table) };
        (table.array, table.array_limit) = (array, size);
    }

    #[inline(always)]
    fn table<'a>(self) -> Option<&'a Table> {
        // SAFETY: the tag says that this is a table. Callers use the reference before Lua runs again.
        (self.tag == TABLE).then(|| unsafe { &*(self.bits as *const Table) })
    }

    #[inline(always)]
    pub fn has_metatable(self) -> bool {
        self.table().is_some_and(|table| table.metatable != 0)
    }

    pub fn has_hash_part(self) -> bool {
        self.table().is_some_and(|table| table.last_free != 0)
    }

    /// The slot for key 1.
    ///
    /// # Safety
    /// This is a table.
    #[inline(always)]
    pub unsafe fn array(self) -> *mut Slot {
        // SAFETY: the caller's promise.
        unsafe { (*(self.bits as *const Table)).array }
    }

    /// The slots for keys 1 and up, which may hold nils.
    #[inline(always)]
    pub fn array_part(self) -> (*mut Slot, usize) {
        let Some(table) = self.table() else { return (std::ptr::null_mut(), 0) };
        let limit = table.array_limit as usize;
        let is_exact = table.flags & LIMIT_IS_NOT_SIZE == 0 || limit == 0;
        (table.array, if is_exact { limit } else { limit.next_power_of_two() })
    }

    /// Leaves the padding alone, where a stack slot keeps its link to the next to-be-closed variable.
    ///
    /// # Safety
    /// `slot` is a slot of a Lua stack or array part.
    #[inline(always)]
    pub unsafe fn store(self, slot: *mut Slot) {
        // SAFETY: the caller's promise.
        unsafe {
            (*slot).bits = self.bits;
            (*slot).tag = self.tag;
        }
    }
}

/// A Lua function that returns whether these structures are the linked interpreter's.
pub(crate) unsafe extern "C-unwind" fn is_expected_lua(state: *mut lua_State) -> c_int {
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
        ffi::lua_pushcclosure(state, is_expected_lua, 1);

        let stack = Stack::new(state);
        let (array, size) = stack.read(6).array_part();
        let is_as_expected = stack.top() == 8
            && stack.is_newest(stack.read(8))
            && stack.integer(1) == Some(-7)
            && stack.number(2) == Some(0.5)
            && matches!(stack.immediate(3), Some(Immediate::Boolean(true)))
            && stack.bytes(4) == Some(&LONG[..3])
            && stack.bytes(5) == Some(LONG)
            && size == 3
            && (*array.add(1)).integer() == Some(9)
            && !(stack.has_metatable(6) || stack.read(6).has_hash_part())
            && stack.userdata(7) == Some((0, contents))
            && stack.read(7).user_value().integer() == Some(4)
            && stack.read(8).tag == C_CLOSURE
            && (*(stack.read(8).bits as *const CClosure)).function == is_expected_lua as *const () as usize
            && stack.read(8).first_upvalue().integer() == Some(5);
        if was_collecting {
            ffi::lua_gc(state, ffi::LUA_GCRESTART);
        }
        ffi::lua_pushboolean(state, is_as_expected.into());
    }
    1
}
