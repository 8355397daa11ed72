//! The back end on Lua's public C API, for any Lua from 5.3 to 5.5.

mod lists;
mod protection;

use std::ffi::{c_int, c_void};

use mlua::ffi::{self, lua_State};

use super::{Immediate, Index, ValueKind};

/// Slots that are always left free, so that reading a value may push one or two for a moment.
const SPARE_SLOTS: c_int = 4;

/// A value that lives until the state closes.
#[derive(Clone, Copy)]
pub(crate) struct Registered(c_int);

/// The stack of the running C function. Nothing here raises.
#[derive(Clone, Copy)]
pub(crate) struct Stack(*mut lua_State);

/// A Lua function that returns whether the interpreter is one that this back end can use.
pub(crate) unsafe extern "C-unwind" fn is_expected_lua(state: *mut lua_State) -> c_int {
    // SAFETY: a C function has room for this.
    unsafe { ffi::lua_pushboolean(state, 1) };
    1
}

impl Stack {
    /// # Safety
    /// While the result is in use, `state` is alive, runs no Lua function in its top frame, and is this thread's to use.
    #[inline(always)]
    pub unsafe fn new(state: *mut lua_State) -> Stack {
        Stack(state)
    }

    #[inline(always)]
    pub fn state(self) -> *mut lua_State {
        self.0
    }

    #[inline(always)]
    pub fn top(self) -> Index {
        // SAFETY: the state is alive.
        unsafe { ffi::lua_gettop(self.0) }
    }

    #[inline(always)]
    pub(super) fn has_top(self, top: Index) -> bool {
        self.top() == top
    }

    /// What the result of the running `__index` is for, which Lua's API does not say.
    pub fn lookup(self) -> super::Lookup {
        super::Lookup::Unknown
    }

    /// A hint.
    ///
    /// # Safety
    /// The slot exists.
    #[inline(always)]
    pub(super) unsafe fn assume_present(self, _: Index) {}

    /// It may make the room.
    #[inline(always)]
    pub(super) fn has_room(self, count: usize) -> bool {
        self.reserve(count)
    }

    /// For more room than a C function starts with.
    #[inline(always)]
    pub(super) fn reserve_many(self, count: usize) -> bool {
        self.reserve(count)
    }

    #[inline(always)]
    pub(super) fn reserve(self, count: usize) -> bool {
        // SAFETY: this reports failure instead of raising.
        unsafe { ffi::lua_checkstack(self.0, count.min(1 << 24) as c_int + SPARE_SLOTS) != 0 }
    }

    #[inline(always)]
    pub(super) fn truncate(self, top: Index) {
        if (0..self.top()).contains(&top) {
            // SAFETY: the new top is inside the frame, in which no slot is to be closed.
            unsafe { ffi::lua_settop(self.0, top) };
        }
    }

    /// # Safety
    /// The slot exists.
    #[inline(always)]
    pub(super) unsafe fn remove(self, index: Index) {
        // SAFETY: the caller's promise.
        unsafe { ffi::lua_remove(self.0, index) }
    }

    /// # Safety
    /// Both slots exist.
    #[inline(always)]
    pub(super) unsafe fn copy(self, from: Index, to: Index) {
        // SAFETY: the caller's promise.
        unsafe { ffi::lua_copy(self.0, from, to) }
    }

    #[inline(always)]
    fn code(self, index: Index) -> c_int {
        // SAFETY: Lua accepts any positive index, and says when it is past the top.
        if index > 0 { unsafe { ffi::lua_type(self.0, index) } } else { ffi::LUA_TNONE }
    }

    #[inline(always)]
    pub(super) fn kind(self, index: Index) -> ValueKind {
        ValueKind::from_code(self.code(index))
    }

    #[inline(always)]
    pub(super) fn integer(self, index: Index) -> Option<i64> {
        // SAFETY: as in `code`.
        (index > 0 && unsafe { ffi::lua_isinteger(self.0, index) } != 0)
            .then(|| unsafe { ffi::lua_tointeger(self.0, index) })
    }

    #[inline(always)]
    pub(super) fn number(self, index: Index) -> Option<f64> {
        // SAFETY: the slot holds a number.
        (self.code(index) == ffi::LUA_TNUMBER).then(|| unsafe { ffi::lua_tonumber(self.0, index) })
    }

    #[inline(always)]
    pub(super) fn immediate(self, index: Index) -> Option<Immediate> {
        // SAFETY: the code is that slot's.
        unsafe { self.immediate_of(self.code(index), index) }
    }

    /// # Safety
    /// The slot exists, if `code` is that of a number or boolean.
    #[inline(always)]
    unsafe fn immediate_of(self, code: c_int, index: c_int) -> Option<Immediate> {
        // SAFETY: the caller's promise.
        unsafe {
            match code {
                ffi::LUA_TNUMBER if ffi::lua_isinteger(self.0, index) != 0 => {
                    Some(Immediate::Integer(ffi::lua_tointeger(self.0, index)))
                }
                ffi::LUA_TNUMBER => Some(Immediate::Float(ffi::lua_tonumber(self.0, index))),
                ffi::LUA_TBOOLEAN => Some(Immediate::Boolean(ffi::lua_toboolean(self.0, index) != 0)),
                _ => None,
            }
        }
    }

    #[inline(always)]
    pub(super) fn bytes<'a>(self, index: Index) -> Option<&'a [u8]> {
        let mut length = 0;
        // SAFETY: the slot holds a string, which Lua neither changes nor moves.
        (self.code(index) == ffi::LUA_TSTRING).then(|| unsafe {
            let start = ffi::lua_tolstring(self.0, index, &mut length);
            std::slice::from_raw_parts(start.cast(), length)
        })
    }

    #[inline(always)]
    pub(super) fn userdata(self, index: Index) -> Option<(usize, *mut c_void)> {
        // SAFETY: there is a spare slot for the metatable.
        unsafe {
            // A light userdata has a metatable only if the debug library gave it one.
            let memory = if index > 0 { ffi::lua_touserdata(self.0, index) } else { std::ptr::null_mut() };
            if memory.is_null() || ffi::lua_getmetatable(self.0, index) == 0 {
                return None;
            }
            let metatable = ffi::lua_topointer(self.0, -1) as usize;
            ffi::lua_pop(self.0, 1);
            Some((metatable, memory))
        }
    }

    #[inline(always)]
    pub(super) fn has_metatable(self, index: Index) -> bool {
        // SAFETY: there is a spare slot for the metatable.
        let has_one = self.code(index) == ffi::LUA_TTABLE && unsafe { ffi::lua_getmetatable(self.0, index) } != 0;
        if has_one {
            // SAFETY: it is on top.
            unsafe { ffi::lua_pop(self.0, 1) };
        }
        has_one
    }

    /// # Safety
    /// The running function is a C closure whose first upvalue is a light userdata.
    #[inline(always)]
    pub(super) unsafe fn upvalue_pointer(self) -> *const c_void {
        // SAFETY: the caller's promise.
        unsafe { ffi::lua_touserdata(self.0, ffi::lua_upvalueindex(1)) }
    }

    /// # Safety
    /// There is room, as there is for the first sixteen values that a C function pushes.
    #[inline(always)]
    pub(super) unsafe fn push_immediate(self, value: Immediate) {
        // SAFETY: the caller's promise. None of these allocates.
        unsafe {
            match value {
                Immediate::Nil => ffi::lua_pushnil(self.0),
                Immediate::Boolean(flag) => ffi::lua_pushboolean(self.0, flag.into()),
                Immediate::Integer(integer) => ffi::lua_pushinteger(self.0, integer),
                Immediate::Float(float) => ffi::lua_pushnumber(self.0, float),
                Immediate::Light(pointer) => ffi::lua_pushlightuserdata(self.0, pointer.cast_mut()),
                Immediate::Function(function) => ffi::lua_pushcfunction(self.0, function),
            }
        }
    }

    /// # Safety
    /// There is room.
    #[inline(always)]
    pub(super) unsafe fn push_copy(self, index: Index) {
        // SAFETY: the caller's promise. Past the top, Lua pushes nil.
        unsafe { if index > 0 { ffi::lua_pushvalue(self.0, index) } else { ffi::lua_pushnil(self.0) } }
    }

    /// # Safety
    /// There is room.
    #[inline(always)]
    pub(super) unsafe fn push_registered(self, value: Registered) {
        // SAFETY: the caller's promise.
        unsafe { ffi::lua_rawgeti(self.0, ffi::LUA_REGISTRYINDEX, value.0.into()) };
    }

    /// Names the value that the registry holds under `reference`.
    pub(super) fn registered(self, reference: c_int) -> Registered {
        Registered(reference)
    }

    /// # Safety
    /// There is room, and the slot holds a userdata with one user value.
    #[inline(always)]
    pub(super) unsafe fn push_user_value(self, index: Index) {
        // SAFETY: the caller's promise.
        unsafe { ffi::lua_getuservalue(self.0, index) };
    }

    /// A hint.
    #[inline(always)]
    pub(super) unsafe fn replace_running_code(self, _: ffi::lua_CFunction) {}

    /// A short cut to a new userdata, which this back end does not have.
    #[inline(always)]
    pub(super) unsafe fn try_push_userdata(self, _: usize, _: Registered, _: bool, _: Index) -> Option<*mut c_void> {
        None
    }

    /// A hint that a userdata's finalizer has nothing left to do.
    #[inline(always)]
    pub(super) unsafe fn skip_finalizer(self, _: Index) {}
}
