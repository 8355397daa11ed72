//! The stack of the running C function. Nothing here raises: what can fail returns a [`Fault`].

use std::ffi::{CStr, CString, c_int};

use mlua::ffi::{self, lua_State};

use super::{Fault, Immediate, Index, Push, Registered, Result, Value, ValueKind, Vm};

#[cold]
#[inline(never)]
fn no_room() -> Fault {
    Fault::new("not enough memory for the Lua stack")
}

impl Vm {
    #[inline(always)]
    pub fn top(self) -> Index {
        self.stack.top()
    }

    #[inline(always)]
    pub fn value(self, index: Index) -> Value {
        Value { vm: self, index }
    }

    #[inline(always)]
    pub fn has_top(self, top: Index) -> bool {
        self.stack.has_top(top)
    }

    /// As [`value`](Self::value), and quicker to read.
    ///
    /// # Safety
    /// The slot exists.
    #[inline(always)]
    pub unsafe fn present_value(self, index: Index) -> Value {
        // SAFETY: the caller's promise.
        unsafe { self.stack.assume_present(index) };
        self.value(index)
    }

    /// The slot that is now on top.
    #[inline(always)]
    pub fn peek(self) -> Value {
        self.value(self.top())
    }

    #[inline(always)]
    pub fn reserve(self, count: usize) -> Result<()> {
        if self.stack.reserve(count) { Ok(()) } else { Err(no_room()) }
    }

    /// Whether there is that much room already.
    #[inline(always)]
    pub fn has_room(self, count: usize) -> bool {
        self.stack.has_room(count)
    }

    /// As [`reserve`](Self::reserve), for more room than a C function starts with.
    #[inline(always)]
    pub fn reserve_many(self, count: usize) -> Result<()> {
        if self.stack.reserve_many(count) { Ok(()) } else { Err(no_room()) }
    }

    /// Returns the value's index.
    #[inline(always)]
    pub fn push(self, value: impl Push) -> Result<Index> {
        value.push_onto(self).map(|()| self.top())
    }

    #[inline]
    pub fn push_nil(self) -> Result<()> {
        Immediate::Nil.push_onto(self)
    }

    /// # Safety
    /// There is room, as there is for the first sixteen values that a C function pushes.
    #[inline(always)]
    pub unsafe fn push_unchecked(self, value: Immediate) {
        // SAFETY: the caller's promise.
        unsafe { self.stack.push_immediate(value) }
    }

    /// # Safety
    /// As for [`push_unchecked`](Self::push_unchecked).
    #[inline(always)]
    pub unsafe fn push_registered_unchecked(self, value: Registered) {
        // SAFETY: the caller's promise.
        unsafe { self.stack.push_registered(value) }
    }

    /// Drops every value above `top`.
    #[inline(always)]
    pub fn truncate(self, top: Index) {
        self.stack.truncate(top);
    }

    /// Drops values or adds nils until there are `count`. Then no later push can land in an argument's slot.
    #[inline]
    pub fn expect_arguments(self, count: Index) -> Result<()> {
        self.truncate(count);
        (self.top()..count).try_for_each(|_| self.push_nil())
    }

    #[inline(always)]
    pub fn pop(self) {
        self.truncate(self.top() - 1);
    }

    /// Runs `step`, and drops what it has pushed. After a failure that stays, as the error value may be there.
    #[inline]
    pub fn tidily<R>(self, step: impl FnOnce() -> Result<R>) -> Result<R> {
        let top = self.top();
        step().inspect(|_| self.truncate(top))
    }

    #[inline(always)]
    pub fn copy(self, from: Index, to: Index) {
        let slots = 1..=self.top();
        assert!(slots.contains(&from) && slots.contains(&to), "the slots exist");
        // SAFETY: just checked.
        unsafe { self.stack.copy(from, to) };
    }

    /// Pops the top value into a lower slot.
    #[inline]
    pub fn replace(self, index: Index) {
        self.copy(self.top(), index);
        self.pop();
    }

    /// Leaves the top value at `index`, and nothing above it.
    #[inline]
    pub fn collapse(self, index: Index) {
        self.copy(self.top(), index);
        self.truncate(index);
    }

    #[inline(always)]
    pub fn remove(self, index: Index) {
        if (1..=self.top()).contains(&index) {
            // SAFETY: just checked.
            unsafe { self.stack.remove(index) };
        }
    }

    /// Keeps the top value alive until the state closes, and pops it.
    pub fn pop_for_ever(self) -> Result<Registered> {
        // SAFETY: a value is on top.
        let reference = self.protect(1, |state| unsafe { ffi::luaL_ref(state, ffi::LUA_REGISTRYINDEX) })?;
        Ok(self.stack.registered(reference))
    }

    /// A userdata with room for a `T`, which the caller must write before Lua runs again.
    #[inline(always)]
    pub fn push_userdata<T>(self, metatable: &Metatable, user_value: Option<Value>) -> Result<*mut T> {
        self.reserve(if cfg!(lua_in_place) { 1 } else { 5 })?;
        let user_value = user_value.map_or(0, |value| value.index);
        // SAFETY: there is room, and the metatable knows whether it has a finalizer.
        let made = unsafe {
            self.stack.try_push_userdata(size_of::<T>(), metatable.table, metatable.is_finalized, user_value)
        };
        made.map_or_else(|| self.push_userdata_slowly(size_of::<T>(), metatable, user_value), Ok)
            .map(|made| made.cast())
    }

    #[cfg_attr(lua_in_place, cold, inline(never))]
    fn push_userdata_slowly(
        self,
        size: usize,
        metatable: &Metatable,
        user_value: Index,
    ) -> Result<*mut std::ffi::c_void> {
        if cfg!(lua_in_place) {
            self.reserve(5)?;
        }
        // SAFETY: there is room, and only the first call can raise. It gives the userdata one user value.
        unsafe {
            let contents = self.stack.protect(0, |state| ffi::lua_newuserdata(state, size));
            let contents = contents.ok_or_else(|| Fault::raised(self.top()))?;
            if user_value != 0 {
                self.stack.push_copy(user_value);
                ffi::lua_setuservalue(self.state(), -2);
            }
            self.stack.push_registered(metatable.table);
            ffi::lua_setmetatable(self.state(), -2);
            Ok(contents)
        }
    }

    /// `userdata` is from [`push_userdata`](Self::push_userdata).
    #[inline]
    pub fn push_user_value(self, userdata: Value) -> Result<Value> {
        assert!(userdata.kind() == ValueKind::Userdata, "only a userdata has a user value");
        self.reserve(1)?;
        // SAFETY: there is room, and it is such a userdata.
        unsafe { self.stack.push_user_value(userdata.index) };
        Ok(self.peek())
    }

    pub fn set_user_value(self, userdata: Value, value: impl Push) -> Result<()> {
        assert!(userdata.kind() == ValueKind::Userdata, "only a userdata has a user value");
        self.push(value)?;
        // SAFETY: the value is on top, and this call cannot raise.
        unsafe { ffi::lua_setuservalue(self.state(), userdata.index) };
        Ok(())
    }

    /// Nil if it has none.
    pub fn push_metatable(self, object: Value) -> Result<Value> {
        self.reserve(1)?;
        // SAFETY: there is room, and this call cannot raise.
        if !object.has_metatable() || unsafe { ffi::lua_getmetatable(self.state(), object.index) } == 0 {
            self.push_nil()?;
        }
        Ok(self.peek())
    }

    /// Also marks the object for finalization, if the metatable has `__gc`.
    pub fn set_metatable(self, object: Value, metatable: impl Push) -> Result<()> {
        self.push(metatable)?;
        assert!(self.peek().is_table() && object.identity() != 0, "an object and a table are given");
        // SAFETY: both were just checked, and this call cannot raise.
        unsafe { ffi::lua_setmetatable(self.state(), object.index) };
        Ok(())
    }

    /// A hint that a userdata's finalizer has nothing left to do.
    #[inline(always)]
    pub fn skip_finalizer(self, userdata: Value) {
        if cfg!(lua_in_place) && userdata.kind() == ValueKind::Userdata {
            // SAFETY: just checked.
            unsafe { self.stack.skip_finalizer(userdata.index) };
        }
    }

    /// Calls the function at `function` with the values above it. The results take their place; all of them if no
    /// count is given.
    #[inline]
    pub fn call(self, function: Index, results: Option<c_int>) -> Result<()> {
        let top = self.top();
        assert!((1..=top).contains(&function), "the function is on the stack");
        self.reserve(results.unwrap_or(0) as usize)?;
        // SAFETY: the function and its arguments are on the stack, with room for the results.
        match unsafe { ffi::lua_pcall(self.state(), top - function, results.unwrap_or(ffi::LUA_MULTRET), 0) } {
            ffi::LUA_OK => Ok(()),
            _ => Err(Fault::raised(self.top())),
        }
    }

    /// Calls `function`, and leaves this many results on top.
    pub fn call_with(self, function: impl Push, arguments: &[Value], results: c_int) -> Result<()> {
        let function = self.push(function)?;
        arguments.iter().try_for_each(|argument| argument.push_onto(self))?;
        self.call(function, Some(results))
    }

    /// Calls `function` with the first `count` values of the stack, and returns how many results are on top.
    pub fn forward_to(self, function: impl Push, count: Index) -> Result<c_int> {
        let function = self.push(function)?;
        (1..=count).try_for_each(|argument| self.value(argument).push_onto(self))?;
        self.call(function, None)?;
        Ok(self.top() - function + 1)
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
    pub(super) fn push_thread(self) -> Result<*mut lua_State> {
        // SAFETY: no precondition.
        self.protect(0, |state| unsafe { ffi::lua_newthread(state) })
    }

    /// Makes the collector work as if Lua had allocated this much, unless the script has stopped it.
    pub fn step_collector(self, bytes: usize) -> Result<()> {
        #[cfg(not(feature = "lua55"))]
        let amount = (bytes >> 10).min(1 << 30) as c_int;
        #[cfg(feature = "lua55")]
        let amount = bytes;
        // SAFETY: both requests are valid at any time; in a finalizer they do nothing.
        self.protect(0, |state| unsafe {
            if ffi::lua_gc(state, ffi::LUA_GCISRUNNING, 0) == 1 {
                ffi::lua_gc(state, ffi::LUA_GCSTEP, amount);
            }
        })
    }

    /// A full collection, finalizers too, unless the collector is stopped. Returns whether there was one.
    pub fn collect_garbage(self) -> Result<bool> {
        // SAFETY: both requests are valid at any time.
        self.protect(0, |state| unsafe {
            ffi::lua_gc(state, ffi::LUA_GCISRUNNING, 0) == 1 && ffi::lua_gc(state, ffi::LUA_GCCOLLECT, 0) == 0
        })
    }

    pub fn has_hook(self) -> bool {
        // SAFETY: the state is alive.
        unsafe { ffi::lua_gethookmask(self.state()) != 0 }
    }

    /// `file:line` of the innermost Lua function whose chunk name `is_wanted`.
    pub(super) fn find_caller(self, is_wanted: impl Fn(&[u8]) -> bool) -> Option<String> {
        (0..).map_while(|level| self.frame_at(level)).find_map(|frame| {
            // SAFETY: Lua filled in both strings, and they live as long as the running function.
            let (source, file) = unsafe { (CStr::from_ptr(frame.source), CStr::from_ptr(frame.short_src.as_ptr())) };
            (frame.currentline > 0 && is_wanted(source.to_bytes()))
                .then(|| format!("{}:{}", file.to_string_lossy(), frame.currentline))
        })
    }

    /// Whether the top frame is a Lua function's after all, as when a signal has interrupted one.
    pub(super) fn is_running_lua(self) -> bool {
        // SAFETY: Lua filled in the string.
        self.frame_at(0).is_some_and(|frame| unsafe { CStr::from_ptr(frame.what) } != c"C")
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

/// A metatable for userdata of the runtime's own.
pub(crate) struct Metatable {
    pub table: Registered,
    /// What [`Value::as_userdata`] gives for them.
    pub identity: usize,
    is_finalized: bool,
}

impl Metatable {
    /// Pops the table, which must be complete.
    pub fn from_top(vm: Vm) -> Result<Metatable> {
        let (identity, is_finalized) = (vm.peek().identity(), vm.has_raw(vm.peek(), "__gc")?);
        Ok(Metatable { table: vm.pop_for_ever()?, identity, is_finalized })
    }
}
