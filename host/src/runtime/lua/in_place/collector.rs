//! Short cuts through the collector's own state. The runtime means the same without them.

use std::ffi::c_void;
use std::ptr::null_mut;

use mlua::ffi;

use super::layout::{Slot, USERDATA, Userdata};
use super::{Registered, Stack};
use crate::runtime::lua::{Immediate, Index};

/// The start of a `global_State`.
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
}

/// A `GCObject`.
#[repr(C)]
struct Header {
    next: *mut Header,
    tag: u8,
    marks: u8,
}

/// In [`Header::marks`].
const WHITE: u8 = 0x18;
const BLACK: u8 = 0x20;
const FINALIZABLE: u8 = 0x40;

impl Slot {
    /// Whether storing an object in this one must tell the collector.
    ///
    /// # Safety
    /// This is an object.
    #[inline(always)]
    pub unsafe fn needs_barrier(self) -> bool {
        // SAFETY: the caller's promise.
        unsafe { (*(self.bits as *const Header)).marks & BLACK != 0 }
    }
}

impl Stack {
    #[inline(always)]
    fn global<'a>(self) -> &'a mut Global {
        // SAFETY: the state is alive, and callers use the reference before Lua runs again.
        unsafe { &mut *(*self.0).global }
    }

    /// A userdata whose user value is the one at `user_value`, unless the collector is due a step or memory is short.
    ///
    /// # Safety
    /// There is room, and `is_finalized` says whether the metatable has `__gc`.
    #[inline(always)]
    pub(in crate::runtime::lua) unsafe fn try_push_userdata(
        self,
        size: usize,
        metatable: Registered,
        is_finalized: bool,
        user_value: Index,
    ) -> Option<*mut c_void> {
        let (global, total) = (self.global(), size_of::<Userdata>() + size);
        if global.debt > 0 || global.stop != 0 {
            return None;
        }
        // SAFETY: this is how Lua itself asks for a userdata.
        let block = unsafe { (global.allocate)(global.allocator_data, null_mut(), ffi::LUA_TUSERDATA as usize, total) };
        if block.is_null() {
            return None;
        }
        global.debt += total as isize;
        let marks = global.current_white & WHITE | if is_finalized { FINALIZABLE } else { 0 };
        let list = if is_finalized { &mut global.finalizable } else { &mut global.objects };
        let userdata = Userdata {
            next: std::mem::replace(list, block.cast()) as usize,
            header: [ffi::LUA_TUSERDATA as u8, marks],
            user_values: 1,
            size,
            metatable: metatable.0.bits as usize,
            gray_list: 0,
            user_value: if user_value == 0 { Slot::NIL } else { self.read(user_value) },
        };
        // SAFETY: the block is new and large enough, and the stack has room.
        unsafe {
            block.cast::<Userdata>().write(userdata);
            self.push(Slot { bits: block as u64, tag: USERDATA });
            Some(block.cast::<Userdata>().add(1).cast())
        }
    }

    /// Gives the new, empty table on top these elements, in one pass where Lua would first fill it with nils. False if
    /// memory is short.
    ///
    /// # Safety
    /// There is such a table, and `count` is not zero.
    #[inline(always)]
    pub(in crate::runtime::lua) unsafe fn try_fill_table(
        self,
        count: u32,
        element: impl Fn(usize) -> Immediate,
    ) -> bool {
        let (global, bytes) = (self.global(), count as usize * size_of::<Slot>());
        // SAFETY: this is how Lua itself asks for an array.
        let array = unsafe { (global.allocate)(global.allocator_data, null_mut(), 0, bytes) }.cast::<Slot>();
        if array.is_null() {
            return false;
        }
        global.debt += bytes as isize;
        for position in 0..count as usize {
            let Slot { bits, tag } = element(position).into();
            // SAFETY: the array has room, and its padding means nothing. These values need no write barrier.
            unsafe { array.add(position).cast::<[u64; 2]>().write([bits, tag.into()]) };
        }
        // SAFETY: the caller's promise.
        unsafe { self.read(self.top()).set_array(array, count) };
        true
    }

    /// Undoes the latest marking for finalization, if it was of this userdata. It leaves alone one that the collector
    /// is at work on, and the generational collector, whose lists have more to keep true.
    ///
    /// # Safety
    /// The slot holds a userdata.
    #[inline(always)]
    pub(in crate::runtime::lua) unsafe fn skip_finalizer(self, index: Index) {
        // SAFETY: the caller's promise.
        let (global, header) = (self.global(), unsafe { &mut *(self.read(index).bits as *mut Header) });
        let is_at_hand = std::ptr::eq(global.finalizable, header)
            && global.is_generational == 0
            && global.stop == 0
            && header.marks & WHITE != 0
            && !std::ptr::eq(global.sweep, &header.next);
        if is_at_hand {
            global.finalizable = std::mem::replace(&mut header.next, global.objects);
            header.marks &= !FINALIZABLE;
            global.objects = header;
        }
    }

    /// Whether [`Global`] is the linked interpreter's, given that `object` has just been made.
    pub(super) fn is_newest(self, object: Slot) -> bool {
        self.global().objects as u64 == object.bits
    }
}
