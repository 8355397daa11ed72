//! Stopping Lua's errors. The public API can do that only in a call frame of its own.

use std::ffi::c_int;

use mlua::ffi::{self, lua_State};

use super::Stack;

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
    /// Runs `body` so that an error comes back as nothing, with its value on top. `body` sees only the top `operands`
    /// values, by negative indices, and what it leaves takes their place.
    ///
    /// # Safety
    /// Those values exist, there is room for three more, and `body` has nothing to drop.
    #[inline]
    pub(in crate::runtime::lua) unsafe fn protect<R: Copy, F: FnOnce(*mut lua_State) -> R + Copy>(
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
    pub(in crate::runtime::lua) unsafe fn protect_frame<R: Copy>(
        self,
        body: impl FnOnce(*mut lua_State) -> R + Copy,
    ) -> Option<R> {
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
    pub(in crate::runtime::lua) fn frame_cost(self) -> usize {
        self.top() as usize + 3
    }
}
