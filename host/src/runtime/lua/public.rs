//! The back end on Lua's public C API, for any Lua from 5.3 to 5.5.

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

type FrameBody<'a> = &'a mut dyn FnMut(*mut lua_State);

#[inline(never)]
unsafe extern "C-unwind" fn inner_frame(state: *mut lua_State) -> c_int {
    // SAFETY: `protect_frame` passes its body as the last argument.
    unsafe {
        let body = &mut *ffi::lua_touserdata(state, -1).cast::<FrameBody>();
        ffi::lua_pop(state, 1);
        body(state);
        ffi::lua_gettop(state)
    }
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
            if self.code(index) != ffi::LUA_TUSERDATA || ffi::lua_getmetatable(self.0, index) == 0 {
                return None;
            }
            let metatable = ffi::lua_topointer(self.0, -1) as usize;
            ffi::lua_pop(self.0, 1);
            Some((metatable, ffi::lua_touserdata(self.0, index)))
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

    /// Pushes `list[position + 1]`, unless it is nil.
    ///
    /// # Safety
    /// There is room, and `list` is a table.
    #[inline(always)]
    pub(super) unsafe fn push_element(self, list: Registered, position: usize) -> bool {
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
    pub(super) unsafe fn set_element(self, list: Registered, position: usize, index: Index) {
        // SAFETY: the caller's promise, so nothing is allocated; and two spare slots.
        unsafe {
            self.push_registered(list);
            self.push_copy(index);
            ffi::lua_rawseti(self.0, -2, position as i64 + 1);
            ffi::lua_pop(self.0, 1);
        }
    }

    /// Gives `take` the leading numbers and booleans of a table, at most `count`, until it refuses one.
    /// Returns how many it took.
    ///
    /// # Safety
    /// The slot holds a table.
    #[inline(always)]
    pub(super) unsafe fn read_immediates(
        self,
        table: Index,
        count: usize,
        mut take: impl FnMut(usize, Immediate) -> bool,
    ) -> usize {
        let read = |position: usize| {
            // SAFETY: the caller's promise, and a spare slot.
            unsafe {
                let element = self.immediate_of(ffi::lua_rawgeti(self.0, table, position as i64 + 1), -1);
                ffi::lua_pop(self.0, 1);
                element
            }
        };
        (0..count).take_while(|position| read(*position).is_some_and(|element| take(*position, element))).count()
    }

    /// Sets a table's first elements, if this back end can without allocating. `is_new` says that the table has just
    /// been made with room for them.
    ///
    /// # Safety
    /// The slot holds a table, and `is_new` is true of it.
    #[inline(always)]
    pub(super) unsafe fn write_immediates(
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

    /// Whether a table has no key but 1 to `length`. False may also mean that this back end cannot tell.
    ///
    /// # Safety
    /// The slot holds a table.
    #[inline]
    pub(super) unsafe fn is_list(self, table: Index, length: usize) -> bool {
        // SAFETY: the caller's promise, and two spare slots. Lua raises only for a key that the table lacks.
        unsafe {
            ffi::lua_pushnil(self.0);
            while ffi::lua_next(self.0, table) != 0 {
                let is_position = ffi::lua_isinteger(self.0, -2) != 0
                    && (1..=length as i64).contains(&ffi::lua_tointeger(self.0, -2));
                ffi::lua_pop(self.0, if is_position { 1 } else { 2 });
                if !is_position {
                    return false;
                }
            }
        }
        true
    }

    /// A short cut to a new userdata, which this back end does not have.
    #[inline(always)]
    pub(super) unsafe fn try_push_userdata(self, _: usize, _: Registered, _: bool, _: Index) -> Option<*mut c_void> {
        None
    }

    /// A hint that a userdata's finalizer has nothing left to do.
    #[inline(always)]
    pub(super) unsafe fn skip_finalizer(self, _: Index) {}

    /// Runs `body` so that an error comes back as nothing, with its value on top. `body` sees only the top `operands`
    /// values, by negative indices, and what it leaves takes their place.
    ///
    /// # Safety
    /// Those values exist, there is room for three more, and `body` has nothing to drop.
    #[inline]
    pub(super) unsafe fn protect<R: Copy, F: FnOnce(*mut lua_State) -> R + Copy>(
        self,
        operands: c_int,
        body: F,
    ) -> Option<R> {
        unsafe extern "C-unwind" fn run<R, F: FnOnce(*mut lua_State) -> R + Copy>(state: *mut lua_State) -> c_int {
            // SAFETY: `protect` passes its own pair as the last argument.
            unsafe {
                let (body, result) = &mut *ffi::lua_touserdata(state, -1).cast::<(F, Option<R>)>();
                ffi::lua_pop(state, 1);
                *result = Some(body(state));
                ffi::lua_gettop(state)
            }
        }
        let mut data = (body, None);
        // SAFETY: the caller's promise.
        unsafe {
            ffi::lua_pushcfunction(self.0, run::<R, F>);
            if operands > 0 {
                ffi::lua_rotate(self.0, -operands - 1, 1);
            }
            ffi::lua_pushlightuserdata(self.0, (&raw mut data).cast());
            ffi::lua_pcall(self.0, operands + 1, ffi::LUA_MULTRET, 0);
        }
        data.1
    }

    /// As [`protect`](Self::protect), but `body` sees the whole stack, at the same indices. Here that is a copy, in an
    /// inner frame.
    ///
    /// # Safety
    /// There is room for the stack twice over and three more, and `body` has nothing to drop.
    #[inline]
    pub(super) unsafe fn protect_frame<R: Copy>(self, body: impl FnOnce(*mut lua_State) -> R + Copy) -> Option<R> {
        let (top, mut result) = (self.top(), None);
        let mut body: FrameBody = &mut |state| result = Some(body(state));
        // SAFETY: the caller's promise. On success the copy takes the original's place.
        unsafe {
            ffi::lua_pushcfunction(self.0, inner_frame);
            (1..=top).for_each(|index| ffi::lua_pushvalue(self.0, index));
            ffi::lua_pushlightuserdata(self.0, (&raw mut body).cast());
            if ffi::lua_pcall(self.0, top + 1, ffi::LUA_MULTRET, 0) != ffi::LUA_OK {
                self.name_in_argument_error();
            } else if top > 0 {
                ffi::lua_rotate(self.0, 1, -top);
                ffi::lua_pop(self.0, top);
            }
        }
        result
    }

    /// Lua knows neither the name nor the caller of an inner frame, so its "bad argument" lacks both.
    #[cold]
    fn name_in_argument_error(self) {
        let is_nameless = |text: &&[u8]| text.starts_with(b"bad argument #") && text.contains(&b'?');
        let Some(text) = self.bytes(self.top()).filter(is_nameless).filter(|_| self.reserve(4)) else { return };
        let complete = |state| {
            // SAFETY: the record is plain data, level 1 is the function that Lua called, and the text ends in a NUL.
            unsafe {
                let mut frame: ffi::lua_Debug = std::mem::zeroed();
                ffi::lua_getstack(state, 1, &mut frame);
                ffi::lua_getinfo(state, c"n".as_ptr(), &mut frame);
                ffi::luaL_where(state, 2);
                let name = if frame.name.is_null() { c"?".as_ptr() } else { frame.name };
                ffi::luaL_gsub(
                    state,
                    text.as_ptr().cast(),
                    c"'?'".as_ptr(),
                    ffi::lua_pushfstring(state, c"'%s'".as_ptr(), name),
                );
                ffi::lua_remove(state, -2);
                ffi::lua_concat(state, 2);
            }
        };
        // SAFETY: there is room. Either way, one more value is on top, which takes the old error's place.
        unsafe {
            self.protect(0, complete);
            ffi::lua_remove(self.0, -2);
        }
    }

    /// The level, as Lua counts it, of what the running C code calls `level`: an inner frame is not its concern.
    pub fn actual_level(self, level: c_int) -> c_int {
        // SAFETY: the record is plain data, and there is a spare slot.
        let running = unsafe {
            let mut frame = std::mem::zeroed();
            if ffi::lua_getstack(self.0, 0, &mut frame) == 0 || !self.reserve(1) {
                return level;
            }
            ffi::lua_getinfo(self.0, c"f".as_ptr(), &mut frame);
            let running = ffi::lua_tocfunction(self.0, -1);
            ffi::lua_pop(self.0, 1);
            running
        };
        level.saturating_add(
            running.is_some_and(|code| std::ptr::fn_addr_eq(code, inner_frame as ffi::lua_CFunction)).into(),
        )
    }

    /// How many slots [`protect_frame`](Self::protect_frame) needs.
    pub(super) fn frame_cost(self) -> usize {
        self.top() as usize + 3
    }
}
