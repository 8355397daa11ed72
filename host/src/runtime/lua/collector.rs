//! The collector's own state: to make a userdata without a protected call, to cancel its finalizer, and to notice one
//! that could not be called.

use std::ffi::{c_char, c_int, c_void};
use std::ptr::null_mut;

use mlua::ffi::{self, lua_State};

use super::layout::Userdata;
use super::{Stack, Value};
use crate::runtime::fault::Result;

pub(crate) type WarningFunction =
    unsafe extern "C-unwind" fn(data: *mut c_void, piece: *const c_char, continues: c_int);

/// A warning function, with its data.
#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct WarningHandler {
    pub function: Option<WarningFunction>,
    pub data: *mut c_void,
}

/// A `global_State`.
#[repr(C)]
pub(super) struct Global {
    allocate: ffi::lua_Alloc,
    allocator_data: *mut c_void,
    total_bytes: isize,
    /// The collector is due a step when this is positive.
    debt: isize,
    before_white: [u8; 68],
    current_white: u8,
    phase: u8,
    is_generational: u8,
    before_stop: [u8; 3],
    /// Nonzero when a script has stopped the collector, a finalizer is running, or the state is closing.
    stop: u8,
    before_objects: [u8; 5],
    /// Every object that is not marked for finalization, newest first.
    objects: *mut Header,
    /// The link at which a sweep will go on.
    sweep: *mut *mut Header,
    /// The objects that are marked for finalization, newest first.
    finalizable: *mut Header,
    before_warnings: [usize; 158],
    warnings: WarningHandler,
}

/// A `GCObject`.
#[repr(C)]
struct Header {
    next: *mut Header,
    tag: u8,
    marks: u8,
}

const COLLECTABLE: u8 = 0x40;
/// In [`Header::marks`].
const WHITE: u8 = 0x18;
const BLACK: u8 = 0x20;
const FINALIZABLE: u8 = 0x40;

impl Value {
    /// Whether storing an object in this table must tell the collector.
    #[inline]
    pub(super) fn needs_barrier(self) -> bool {
        // SAFETY: the tag says that this is a live table.
        !self.is_table() || unsafe { (*(self.bits as *const Header)).marks } & BLACK != 0
    }
}

unsafe extern "C" {
    /// Marks an object for finalization, unless it is marked already or the state is closing. It never raises.
    fn luaC_checkfinalizer(state: *mut lua_State, object: *const c_void, metatable: *const c_void);
}

impl Stack {
    /// A userdata with one user value and room for a `T`, which the caller must write before Lua runs again.
    /// `is_finalized` says whether the metatable has `__gc`.
    #[inline(always)]
    pub fn push_userdata<T>(self, metatable: Value, is_finalized: bool) -> Result<*mut T> {
        self.reserve(1)?;
        // SAFETY: the state is alive, and Lua is not running.
        let global = unsafe { &mut *self.global() };
        let size = size_of::<Userdata>() + size_of::<T>();
        let is_idle = global.debt <= 0 && global.stop == 0;
        // SAFETY: this is how Lua itself asks for a userdata.
        let allocate =
            || unsafe { (global.allocate)(global.allocator_data, null_mut(), ffi::LUA_TUSERDATA as usize, size) };
        let Some(block) = is_idle.then(allocate).filter(|block| !block.is_null()) else {
            return self.push_userdata_by_api(size_of::<T>(), metatable).map(<*mut c_void>::cast);
        };
        global.debt += size as isize;
        let marks = global.current_white & WHITE | if is_finalized { FINALIZABLE } else { 0 };
        let list = if is_finalized { &mut global.finalizable } else { &mut global.objects };
        let header = Userdata::new(std::mem::replace(list, block.cast()) as usize, marks, size_of::<T>(), metatable);
        // SAFETY: the block is new and large enough, and the stack has room.
        unsafe {
            block.cast::<Userdata>().write(header);
            let contents = block.cast::<Userdata>().add(1).cast();
            self.push_unchecked(Value::userdata_at(contents));
            Ok(contents)
        }
    }

    /// Also steps the collector, or frees memory, or fails.
    #[cold]
    fn push_userdata_by_api(self, size: usize, metatable: Value) -> Result<*mut c_void> {
        // SAFETY: no precondition.
        let contents = self.protect(|state| unsafe { ffi::lua_newuserdatauv(state, size, 1) })?;
        self.set_metatable(self.top(), metatable).map(|()| contents)
    }

    #[inline]
    pub fn warning_handler(self) -> WarningHandler {
        // SAFETY: the state is alive.
        unsafe { (*self.global()).warnings }
    }

    pub fn set_warning_handler(self, handler: WarningHandler) {
        // SAFETY: the state is alive, and this is all that `lua_setwarnf` does.
        unsafe { (*self.global()).warnings = handler };
    }

    /// The newest objects that are not marked for finalization. One whose finalizer has just been tried is among the
    /// first few. They may be dead, so they are only to be looked at, and before Lua runs again.
    pub fn newest_objects(self) -> impl Iterator<Item = Value> {
        // SAFETY: the list holds objects that have not been freed.
        let headers =
            unsafe { std::iter::successors((*self.global()).objects.as_ref(), |header| header.next.as_ref()) };
        headers.map(|header| Value { bits: std::ptr::from_ref(header) as u64, tag: header.tag | COLLECTABLE })
    }

    /// Needs no stack, and no memory.
    ///
    /// # Safety
    /// `object` is alive, and has this metatable.
    pub unsafe fn mark_for_finalization(self, object: Value, metatable: Value) {
        // SAFETY: the caller's promise.
        unsafe { luaC_checkfinalizer(self.state(), object.bits as *const c_void, metatable.bits as *const c_void) }
    }

    /// Undoes the latest marking for finalization, if it was of `object`, and returns whether it did. It leaves alone
    /// an object that the collector is at work on, and the generational collector, whose lists have more to keep true.
    ///
    /// # Safety
    /// `object` is alive.
    #[inline]
    pub unsafe fn unmark_for_finalization(self, object: Value) -> bool {
        // SAFETY: the state and the object are alive, and Lua is not running.
        let (global, header) = unsafe { (&mut *self.global(), &mut *(object.bits as *mut Header)) };
        let is_at_hand = std::ptr::eq(global.finalizable, header)
            && global.is_generational == 0
            && header.marks & WHITE != 0
            && !std::ptr::eq(global.sweep, &header.next);
        if is_at_hand {
            global.finalizable = std::mem::replace(&mut header.next, global.objects);
            header.marks &= !FINALIZABLE;
            global.objects = header;
        }
        is_at_hand
    }

    /// Whether [`Global`] is the linked interpreter's, given that `newest` has just been made.
    pub(super) fn has_expected_global(self, newest: Value) -> bool {
        let (former, marker) = (self.warning_handler(), self.state().cast());
        // SAFETY: the state is alive, and a null function turns warnings off until they are restored.
        unsafe { ffi::lua_setwarnf(self.state(), None, marker) };
        let is_as_expected =
            self.warning_handler().data == marker && self.newest_objects().next().is_some_and(|first| first.is(newest));
        if is_as_expected {
            self.set_warning_handler(former);
        }
        is_as_expected
    }
}
