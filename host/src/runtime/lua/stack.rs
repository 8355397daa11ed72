//! The stack of the running C function. Nothing here raises: what can fail returns a [`Fault`].

use std::ffi::{CStr, CString, c_int};

use mlua::ffi::{self, lua_State};

use super::Value;
use super::collector::Global;
use super::layout::State;
use crate::runtime::fault::{Fault, Result};

/// A position on the stack, always counted from the bottom.
pub(crate) type Index = c_int;

#[derive(Clone, Copy)]
pub(crate) struct Stack(*mut State);

impl Stack {
    /// # Safety
    /// While the result is in use, `state` is alive, runs no Lua function in its top frame, and is this thread's to use.
    #[inline]
    pub unsafe fn new(state: *mut lua_State) -> Stack {
        Stack(state.cast())
    }

    #[inline]
    pub fn state(self) -> *mut lua_State {
        self.0.cast()
    }

    #[inline]
    pub(super) fn global(self) -> *mut Global {
        // SAFETY: the state is alive.
        unsafe { (*self.0).global }
    }

    /// The running function's slot, and the first free one. Both move when the stack grows.
    #[inline]
    fn bounds(self) -> (*mut Value, *mut Value) {
        // SAFETY: a live state always has a frame.
        unsafe { ((*(*self.0).frame).function, (*self.0).top) }
    }

    #[inline]
    pub fn top(self) -> Index {
        let (function, top) = self.bounds();
        ((top as usize - function as usize) / size_of::<Value>()) as Index - 1
    }

    #[inline]
    pub(super) fn top_offset(self) -> isize {
        // SAFETY: the state is alive.
        unsafe { (*self.0).top as isize - (*self.0).stack as isize }
    }

    /// Nil past the top. Index 0 is the running function.
    #[inline]
    pub fn value(self, index: Index) -> Value {
        let (function, top) = self.bounds();
        let slot = function.wrapping_add(index as u32 as usize);
        // SAFETY: every slot from the function to the top holds a value.
        if slot < top { unsafe { *slot } } else { Value::NIL }
    }

    /// # Safety
    /// The running function is a C closure whose first upvalue is a light userdata.
    #[inline(always)]
    pub unsafe fn upvalue_pointer(self) -> *const () {
        // SAFETY: the caller's promise.
        unsafe { (*self.bounds().0).as_c_closure().unwrap_unchecked().1.bits as *const () }
    }

    /// Lends `read` the whole frame. It must not call Lua.
    #[inline]
    pub fn with_arguments<R>(self, read: impl FnOnce(&[Value]) -> R) -> R {
        // SAFETY: these slots hold values, and nothing moves them meanwhile.
        read(unsafe { std::slice::from_raw_parts(self.bounds().0.add(1), self.top() as usize) })
    }

    /// The top value.
    #[inline]
    pub fn peek(self) -> Value {
        // SAFETY: at least the function is below the top.
        unsafe { *self.bounds().1.sub(1) }
    }

    #[inline]
    pub fn reserve(self, count: usize) -> Result<()> {
        // SAFETY: the state is alive.
        let has_room = unsafe { (*self.0).top.wrapping_add(count) <= (*(*self.0).frame).limit };
        if has_room { Ok(()) } else { self.grow(count) }
    }

    #[cold]
    fn grow(self, count: usize) -> Result<()> {
        // SAFETY: this reports failure instead of raising.
        match unsafe { ffi::lua_checkstack(self.state(), count.min(1 << 24) as c_int + ffi::LUA_MINSTACK) } {
            0 => Err(Fault::new("not enough memory for the Lua stack")),
            _ => Ok(()),
        }
    }

    /// Returns the value's index.
    #[inline]
    pub fn push(self, value: Value) -> Result<Index> {
        self.reserve(1)?;
        // SAFETY: there is room.
        unsafe { self.push_unchecked(value) };
        Ok(self.top())
    }

    /// # Safety
    /// There is room, as there is for the first twenty values that a C function pushes.
    #[inline]
    pub unsafe fn push_unchecked(self, value: Value) {
        // SAFETY: the caller's promise. A stack needs no write barrier.
        unsafe {
            value.store((*self.0).top);
            (*self.0).top = (*self.0).top.add(1);
        }
    }

    /// Drops every value above `top`. The runtime never marks a slot to be closed.
    #[inline]
    pub fn truncate(self, top: Index) {
        if (0..self.top()).contains(&top) {
            // SAFETY: the new top is inside the frame.
            unsafe { (*self.0).top = self.bounds().0.add(top as usize + 1) };
        }
    }

    /// The popped value is good only until Lua next allocates.
    #[inline]
    pub fn pop(self) -> Value {
        let value = self.peek();
        self.truncate(self.top() - 1);
        value
    }

    #[inline]
    pub fn set(self, index: Index, value: Value) {
        assert!((1..=self.top()).contains(&index), "the slot exists");
        // SAFETY: the slot is inside the frame.
        unsafe { value.store(self.bounds().0.add(index as usize)) };
    }

    /// Leaves the top value at `index`, and nothing above it.
    pub fn collapse(self, index: Index) {
        self.set(index, self.peek());
        self.truncate(index);
    }

    pub fn remove(self, index: Index) {
        for at in index..self.top() {
            self.set(at, self.value(at + 1));
        }
        self.pop();
    }

    pub fn push_bytes(self, bytes: &[u8]) -> Result<Index> {
        // SAFETY: Lua copies the bytes.
        self.protect(|state| unsafe { ffi::lua_pushlstring(state, bytes.as_ptr().cast(), bytes.len()) })?;
        Ok(self.top())
    }

    pub fn push_str(self, text: &str) -> Result<Index> {
        self.push_bytes(text.as_bytes())
    }

    /// A C function with `upvalue` as its one upvalue.
    pub fn push_closure(self, function: ffi::lua_CFunction, upvalue: Value) -> Result<Index> {
        self.push(upvalue)?;
        // SAFETY: the upvalue is on top.
        self.protect(|state| unsafe { ffi::lua_pushcclosure(state, function, 1) })?;
        Ok(self.top())
    }

    /// Does nothing unless `userdata` has a user value.
    pub fn set_user_value(self, userdata: Value, value: Value) -> Result<()> {
        self.reserve(2)?;
        if userdata.as_userdata::<()>().is_some() {
            // SAFETY: there is room, and this call cannot raise.
            unsafe {
                self.push_unchecked(userdata);
                self.push_unchecked(value);
                ffi::lua_setiuservalue(self.state(), -2, 1);
            }
            self.pop();
        }
        Ok(())
    }

    /// Also marks the object for finalization, if the metatable has `__gc`.
    #[inline]
    pub fn set_metatable(self, index: Index, metatable: Value) -> Result<()> {
        assert!(metatable.is_table() && (1..=self.top()).contains(&index), "a table and a slot are given");
        self.push(metatable)?;
        // SAFETY: both were just checked, and this call cannot raise.
        unsafe { ffi::lua_setmetatable(self.state(), index) };
        Ok(())
    }

    /// Calls the function at `function` with the values above it. The results take their place; all of them if no
    /// count is given.
    #[inline]
    pub fn call(self, function: Index, results: Option<c_int>) -> Result<()> {
        assert!((1..=self.top()).contains(&function), "the function is on the stack");
        self.reserve(results.unwrap_or(0) as usize)?;
        // SAFETY: the function and its arguments are on the stack, with room for the results.
        match unsafe { ffi::lua_pcall(self.state(), self.top() - function, results.unwrap_or(ffi::LUA_MULTRET), 0) } {
            ffi::LUA_OK => Ok(()),
            _ => Err(Fault::raised(self.top())),
        }
    }

    /// Calls `function` with the whole stack as its arguments, and returns how many results are on top.
    pub fn call_with_arguments(self, function: Value) -> Result<c_int> {
        let count = self.top();
        self.push(function)?;
        (1..=count).try_for_each(|argument| self.push(self.value(argument)).map(drop))?;
        self.call(count + 1, None)?;
        Ok(self.top() - count)
    }

    /// Compiles source text, never a binary chunk.
    pub fn load(self, source: &str, chunk_name: &str) -> Result<Index> {
        self.reserve(1)?;
        let name = CString::new(chunk_name.replace('\0', "")).unwrap_or_default();
        // SAFETY: the strings outlive the call, which cannot raise.
        let status = unsafe {
            ffi::luaL_loadbufferx(self.state(), source.as_ptr().cast(), source.len(), name.as_ptr(), c"t".as_ptr())
        };
        if status == ffi::LUA_OK { Ok(self.top()) } else { Err(Fault::raised(self.top())) }
    }

    /// A new Lua thread, on top.
    pub fn push_thread(self) -> Result<*mut lua_State> {
        // SAFETY: no precondition.
        self.protect(|state| unsafe { ffi::lua_newthread(state) })
    }

    /// Makes the collector work as if Lua had allocated this much, unless the script has stopped it.
    pub fn step_collector(self, kilobytes: usize) -> Result<()> {
        // SAFETY: both requests are valid at any time; in a finalizer they do nothing.
        self.protect(|state| unsafe {
            if ffi::lua_gc(state, ffi::LUA_GCISRUNNING) == 1 {
                ffi::lua_gc(state, ffi::LUA_GCSTEP, kilobytes.min(1 << 30) as c_int);
            }
        })
    }

    pub fn has_hook(self) -> bool {
        // SAFETY: the state is alive.
        unsafe { ffi::lua_gethookmask(self.state()) != 0 }
    }

    /// `file:line` of the innermost Lua function whose chunk name `is_wanted`.
    pub fn find_caller(self, is_wanted: impl Fn(&[u8]) -> bool) -> Option<String> {
        (0..).map_while(|level| self.frame_at(level)).find_map(|frame| {
            // SAFETY: Lua filled in both strings, and they live as long as the running function.
            let (source, file) = unsafe { (CStr::from_ptr(frame.source), CStr::from_ptr(frame.short_src.as_ptr())) };
            (frame.currentline > 0 && is_wanted(source.to_bytes()))
                .then(|| format!("{}:{}", file.to_string_lossy(), frame.currentline))
        })
    }

    fn frame_at(self, level: c_int) -> Option<ffi::lua_Debug> {
        // SAFETY: the record is plain data, and these options neither push nor raise.
        unsafe {
            let mut frame = std::mem::zeroed();
            (ffi::lua_getstack(self.state(), level, &mut frame) != 0
                && ffi::lua_getinfo(self.state(), c"Sl".as_ptr(), &mut frame) != 0)
                .then_some(frame)
        }
    }
}
