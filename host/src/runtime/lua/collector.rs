//! What is needed of Lua's global state to notice a finalizer that could not be called, and to ask for it again.

use std::ffi::{c_char, c_int, c_void};

use mlua::ffi::{self, lua_State};

use super::{Stack, Value};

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
    before_objects: [usize; 14],
    /// Every object that is not marked for finalization, newest first.
    objects: *const Header,
    before_warnings: [usize; 160],
    warnings: WarningHandler,
}

/// A `GCObject`.
#[repr(C)]
struct Header {
    next: *const Header,
    tag: u8,
}

const COLLECTABLE: u8 = 0x40;

unsafe extern "C" {
    /// Marks an object for finalization, unless it is marked already or the state is closing. It never raises.
    fn luaC_checkfinalizer(state: *mut lua_State, object: *const c_void, metatable: *const c_void);
}

impl Stack {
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
