//! The back end that reads Lua 5.4's own structures, for the releases that it has been checked against.
//!
//! A call to the C API costs about as much as the C function that a script wants to reach, and a table element costs
//! three. Each method here means what the public back end's does, which documents it.

mod caller;
mod collector;
mod layout;

use std::ffi::{c_int, c_void};

use mlua::ffi::{self, lua_State};

pub(crate) use layout::is_expected_lua;

use self::layout::{Slot, State};
use super::{Immediate, Index, ValueKind};

/// The registry keeps the value, so its bits stay good.
#[derive(Clone, Copy)]
pub(crate) struct Registered(Slot);

#[derive(Clone, Copy)]
pub(crate) struct Stack(*mut State);

unsafe extern "C-unwind" {
    /// What `lua_pcall` is built on. It needs no new call frame, so stack indices keep their meaning, and it costs
    /// only a `setjmp`. On an error it leaves the error value at byte offset `old_top` of the stack.
    fn luaD_pcall(
        state: *mut lua_State,
        body: unsafe extern "C-unwind" fn(*mut lua_State, *mut c_void),
        data: *mut c_void,
        old_top: isize,
        handler: isize,
    ) -> c_int;
}

impl Stack {
    /// # Safety
    /// While the result is in use, `state` is alive, runs no Lua function in its top frame, and is this thread's to use.
    #[inline(always)]
    pub unsafe fn new(state: *mut lua_State) -> Stack {
        Stack(state.cast())
    }

    #[inline(always)]
    pub fn state(self) -> *mut lua_State {
        self.0.cast()
    }

    /// The running function's slot, and the first free one. Both move when the stack grows.
    #[inline(always)]
    fn bounds(self) -> (*mut Slot, *mut Slot) {
        // SAFETY: a live state always has a frame.
        unsafe { ((*(*self.0).frame).function, (*self.0).top) }
    }

    #[inline(always)]
    pub fn top(self) -> Index {
        let (function, top) = self.bounds();
        ((top as usize - function as usize) / size_of::<Slot>()) as Index - 1
    }

    #[inline(always)]
    pub(super) fn has_top(self, top: Index) -> bool {
        let (function, actual) = self.bounds();
        function.wrapping_add(top as usize + 1) == actual
    }

    #[inline(always)]
    pub(super) unsafe fn assume_present(self, index: Index) {
        let (function, top) = self.bounds();
        // SAFETY: the caller's promise.
        unsafe { std::hint::assert_unchecked(function.wrapping_add(1 + index.wrapping_sub(1) as u32 as usize) < top) }
    }

    #[inline(always)]
    fn read(self, index: Index) -> Slot {
        let (function, top) = self.bounds();
        let slot = function.wrapping_add(1 + index.wrapping_sub(1) as u32 as usize);
        // SAFETY: every slot from the function to the top holds a value.
        if slot < top { unsafe { *slot } } else { Slot::NIL }
    }

    /// # Safety
    /// There is room.
    #[inline(always)]
    unsafe fn push(self, value: Slot) {
        // SAFETY: the caller's promise. A stack needs no write barrier.
        unsafe {
            let top = (*self.0).top;
            value.store(top);
            (*self.0).top = top.add(1);
        }
    }

    #[inline(always)]
    pub(super) fn has_room(self, count: usize) -> bool {
        // SAFETY: the state is alive.
        unsafe { (*self.0).top.wrapping_add(count) <= (*(*self.0).frame).limit }
    }

    #[inline(always)]
    pub(super) fn reserve(self, count: usize) -> bool {
        self.has_room(count) || self.grow(count)
    }

    #[inline(always)]
    pub(super) fn reserve_many(self, count: usize) -> bool {
        // SAFETY: the state is alive, and a frame may reach to the end of the stack.
        unsafe {
            let (wanted, frame) = ((*self.0).top.wrapping_add(count), (*self.0).frame);
            if wanted >= (*self.0).stack_end {
                return self.grow(count);
            }
            (*frame).limit = wanted.max((*frame).limit);
        }
        true
    }

    #[cold]
    fn grow(self, count: usize) -> bool {
        // SAFETY: this reports failure instead of raising.
        unsafe { ffi::lua_checkstack(self.state(), count.min(1 << 24) as c_int + ffi::LUA_MINSTACK) != 0 }
    }

    #[inline(always)]
    pub(super) fn truncate(self, top: Index) {
        let (function, actual) = self.bounds();
        let wanted = function.wrapping_add(top as u32 as usize + 1);
        if wanted < actual {
            // SAFETY: the new top is inside the frame, in which no slot is to be closed.
            unsafe { (*self.0).top = wanted };
        }
    }

    #[inline(always)]
    pub(super) unsafe fn remove(self, index: Index) {
        let (function, top) = self.bounds();
        // SAFETY: the caller's promise, so these slots are in the frame.
        unsafe {
            let (mut slot, last) = (function.add(index as usize), top.sub(1));
            while slot < last {
                Slot { bits: (&raw const (*slot.add(1)).bits).read_volatile(), tag: (*slot.add(1)).tag }.store(slot);
                slot = slot.add(1);
            }
            (*self.0).top = last;
        }
    }

    #[inline(always)]
    pub(super) unsafe fn copy(self, from: Index, to: Index) {
        let function = self.bounds().0;
        // SAFETY: the caller's promise.
        unsafe { (*function.add(from as usize)).store(function.add(to as usize)) }
    }

    #[inline(always)]
    pub(super) fn kind(self, index: Index) -> ValueKind {
        self.read(index).kind()
    }

    #[inline(always)]
    pub(super) fn integer(self, index: Index) -> Option<i64> {
        self.read(index).integer()
    }

    #[inline(always)]
    pub(super) fn number(self, index: Index) -> Option<f64> {
        self.read(index).immediate()?.as_number()
    }

    #[inline(always)]
    pub(super) fn immediate(self, index: Index) -> Option<Immediate> {
        self.read(index).immediate()
    }

    #[inline(always)]
    pub(super) fn bytes<'a>(self, index: Index) -> Option<&'a [u8]> {
        self.read(index).bytes()
    }

    #[inline(always)]
    pub(super) fn userdata(self, index: Index) -> Option<(usize, *mut c_void)> {
        self.read(index).userdata()
    }

    #[inline(always)]
    pub(super) fn has_metatable(self, index: Index) -> bool {
        self.read(index).has_metatable()
    }

    #[inline(always)]
    pub(super) unsafe fn upvalue_pointer(self) -> *const c_void {
        // SAFETY: the caller's promise.
        unsafe { (*self.bounds().0).first_upvalue().bits as *const c_void }
    }

    #[inline(always)]
    pub(super) unsafe fn replace_running_code(self, code: ffi::lua_CFunction) {
        // SAFETY: the caller's promise.
        unsafe { (*self.bounds().0).set_code(code) }
    }

    #[inline(always)]
    pub(super) unsafe fn push_immediate(self, value: Immediate) {
        // SAFETY: the caller's promise.
        unsafe { self.push(Slot::from(value)) }
    }

    #[inline(always)]
    pub(super) unsafe fn push_copy(self, index: Index) {
        // SAFETY: the caller's promise.
        unsafe { self.push(self.read(index)) }
    }

    #[inline(always)]
    pub(super) unsafe fn push_registered(self, value: Registered) {
        // SAFETY: the caller's promise.
        unsafe { self.push(value.0) }
    }

    pub(super) fn registered(self, reference: c_int) -> Registered {
        // SAFETY: there is room, as the value has just been popped.
        unsafe { ffi::lua_rawgeti(self.state(), ffi::LUA_REGISTRYINDEX, reference.into()) };
        let value = self.read(self.top());
        self.truncate(self.top() - 1);
        Registered(value)
    }

    #[inline(always)]
    pub(super) unsafe fn push_user_value(self, index: Index) {
        // SAFETY: the caller's promise.
        unsafe { self.push(self.read(index).user_value()) }
    }

    #[inline(always)]
    pub(super) unsafe fn push_element(self, list: Registered, position: usize) -> bool {
        let (array, size) = list.0.array_part();
        // SAFETY: the slot is inside the array part.
        let element = if position < size { unsafe { *array.add(position) } } else { Slot::NIL };
        let is_present = element.kind() != ValueKind::Nil;
        if is_present {
            // SAFETY: the caller's promise.
            unsafe { self.push(element) };
        }
        is_present
    }

    #[inline(always)]
    pub(super) unsafe fn set_element(self, list: Registered, position: usize, index: Index) {
        // SAFETY: the caller's promise, so the slot is inside the array part and nothing is allocated. Lua keeps a few
        // slots beyond a frame's limit.
        unsafe {
            if index == 0 {
                Slot::EMPTY.store(list.0.array().add(position));
            } else if !list.0.needs_barrier() {
                self.read(index).store(list.0.array().add(position));
            } else {
                self.push(list.0);
                self.push_copy(index);
                ffi::lua_rawseti(self.state(), -2, position as i64 + 1);
                (*self.0).top = (*self.0).top.sub(1);
            }
        }
    }

    #[inline(always)]
    pub(super) unsafe fn set_element_to_top(self, list: Registered, position: usize) {
        // SAFETY: the caller's promise.
        unsafe {
            if list.0.needs_barrier() {
                std::hint::cold_path();
                self.set_element(list, position, self.top());
            } else {
                (*(*self.0).top.sub(1)).store(list.0.array().add(position));
            }
        }
    }

    #[inline(always)]
    pub(super) unsafe fn read_floats(self, table: Index, count: usize, mut take: impl FnMut(usize, f64)) -> usize {
        let (array, size) = self.read(table).array_part();
        // SAFETY: these are slots of the array part, which nothing changes meanwhile.
        let slots = if size == 0 { &[] } else { unsafe { std::slice::from_raw_parts(array, count.min(size)) } };
        let mut taken = 0;
        // One branch for eight, while all are floats.
        for eight in slots.as_chunks::<8>().0.iter().take_while(|eight| Slot::are_floats(eight)) {
            eight.iter().zip(taken..).for_each(|(slot, position)| take(position, f64::from_bits(slot.bits)));
            taken += 8;
        }
        let rest = slots[taken..].iter().map_while(|slot| slot.immediate()?.as_number());
        taken + rest.zip(taken..).map(|(number, position)| take(position, number)).count()
    }

    #[inline(always)]
    pub(super) unsafe fn read_immediates(
        self,
        table: Index,
        count: usize,
        mut take: impl FnMut(usize, Immediate) -> bool,
    ) -> usize {
        let (array, size) = self.read(table).array_part();
        // SAFETY: the slot is inside the array part, which nothing changes meanwhile.
        let read = |position: usize| unsafe { *array.add(position) }.immediate();
        let positions = 0..count.min(size);
        positions.take_while(|position| read(*position).is_some_and(|element| take(*position, element))).count()
    }

    #[inline(always)]
    pub(super) unsafe fn write_immediates(
        self,
        table: Index,
        count: usize,
        _is_new: bool,
        element: impl Fn(usize) -> Immediate,
    ) -> bool {
        let (array, size) = self.read(table).array_part();
        if count > size {
            return false;
        }
        // SAFETY: the slots are inside the array part, and these values need no write barrier.
        (0..count).for_each(|position| unsafe { Slot::from(element(position)).store(array.add(position)) });
        true
    }

    #[inline]
    pub(super) unsafe fn is_list(self, table: Index, length: usize) -> bool {
        let table = self.read(table);
        let (array, size) = table.array_part();
        // SAFETY: the slots are inside the array part.
        !table.has_hash_part()
            && (length..size).all(|position| unsafe { *array.add(position) }.kind() == ValueKind::Nil)
    }

    #[inline(always)]
    pub(super) unsafe fn protect<R: Copy, F: FnOnce(*mut lua_State) -> R + Copy>(self, _: c_int, body: F) -> Option<R> {
        unsafe extern "C-unwind" fn run<R, F: FnOnce(*mut lua_State) -> R + Copy>(
            state: *mut lua_State,
            data: *mut c_void,
        ) {
            // SAFETY: `protect` passes its own pair.
            let (body, result) = unsafe { &mut *data.cast::<(F, Option<R>)>() };
            *result = Some(body(state));
        }
        let mut data = (body, None);
        // SAFETY: the offset is the current top's, and a jump skips only frames with nothing to drop.
        unsafe {
            let top = (*self.0).top as isize - (*self.0).stack as isize;
            luaD_pcall(self.state(), run::<R, F>, (&raw mut data).cast(), top, 0);
        }
        data.1
    }

    #[inline(always)]
    pub(super) unsafe fn protect_frame<R: Copy>(self, body: impl FnOnce(*mut lua_State) -> R + Copy) -> Option<R> {
        // SAFETY: the caller's promise.
        unsafe { self.protect(0, body) }
    }

    #[inline(always)]
    pub(super) fn frame_cost(self) -> usize {
        3
    }
}
