//! A typed pointer, as a Lua userdata.

use std::fmt;

use super::{Object, State};
use crate::runtime::fault::{Fault, Result};
use crate::runtime::lua::Value;
use crate::runtime::memory::Memory;
use crate::runtime::state::Vm;
use crate::runtime::types::{self, Pointer, Ty};

const MARK: u64 = u64::from_le_bytes(*b"\x7frhost\x01\xc3");
const UNKNOWN: usize = usize::MAX;

/// A look at some memory.
#[derive(Clone, Copy)]
pub(crate) struct View {
    pub address: Memory,
    /// Of the thing pointed to; for an array, of an element.
    pub ty: Ty,
    pub(in crate::runtime) count: usize,
    pub(in crate::runtime) room: usize,
    pub is_const: bool,
    /// Inside a larger object, or static: not something to free.
    pub is_part: bool,
    /// From `rhost.cast`: stands for its contents among variable arguments.
    pub is_boxed_value: bool,
}

#[repr(C)]
pub(crate) struct Handle {
    pub(super) tag: u64,
    pub view: View,
    pub(super) object: *const Object,
}

/// Tells a handle from another library's userdata, whose memory may be left over from a handle.
#[inline]
pub(super) fn tag_for(metatable: u64) -> u64 {
    MARK ^ metatable
}

impl View {
    /// One value, in memory of unknown size.
    pub fn new(address: Memory, ty: Ty) -> View {
        View { address, ty, count: UNKNOWN, room: UNKNOWN, is_const: false, is_part: false, is_boxed_value: false }
    }

    pub fn through(pointer: &Pointer, address: Memory) -> View {
        View { is_const: pointer.is_const, ..View::new(address, pointer.target) }
    }

    pub fn with_count(self, count: Option<usize>) -> View {
        View { count: count.unwrap_or(UNKNOWN), ..self }
    }

    pub fn with_room(self, room: Option<usize>) -> View {
        View { room: room.unwrap_or(UNKNOWN), ..self }
    }

    /// The length, if this is an array.
    #[inline]
    pub fn count(&self) -> Option<usize> {
        (self.count != UNKNOWN).then_some(self.count)
    }

    /// A bare pointer is an array of one.
    #[inline]
    pub fn length(&self) -> usize {
        self.count().unwrap_or(1)
    }

    /// The bytes from here to the end of the owner's memory.
    pub fn room(&self) -> Option<usize> {
        (self.room != UNKNOWN).then_some(self.room)
    }

    /// The bytes that may be read or written through this view: an array's own, else the owner's.
    pub fn extent(&self) -> Option<usize> {
        self.count().map(|count| count * self.ty.size()).or(self.room())
    }

    /// The same memory as one value of another type, `offset` bytes further on.
    #[inline]
    pub fn moved(&self, offset: usize, ty: Ty) -> View {
        let room = if self.room == UNKNOWN { UNKNOWN } else { self.room.saturating_sub(offset) };
        View { address: self.address.at(offset), ty, count: UNKNOWN, room, is_boxed_value: false, ..*self }
    }

    /// A member or element.
    #[inline]
    pub fn part(&self, offset: usize, ty: Ty) -> View {
        View { is_part: true, ..self.moved(offset, ty) }
    }

    /// The same object as one of its base classes.
    pub fn as_base(&self, vm: Vm, base: Ty) -> Result<View> {
        let address = types::upcast(vm, self.ty, base, self.address)?;
        Ok(self.moved(address.address().wrapping_sub(self.address.address()), base))
    }

    pub fn type_name(&self) -> String {
        match self.count() {
            Some(count) => format!("{}{}", if self.is_const { "const " } else { "" }, self.ty.spell_array(count)),
            None => Pointer { is_const: self.is_const, ..Pointer::to(self.ty) }.name(),
        }
    }
}

impl Handle {
    /// The reference is good while Lua can reach the value.
    #[inline]
    pub fn of(value: Value) -> Option<&'static Handle> {
        let handle = value.as_userdata::<Handle>()?;
        // SAFETY: the userdata is large enough, and only `make` writes this tag.
        unsafe { ((*handle).tag == tag_for(value.userdata_metatable())).then(|| &*handle) }
    }

    /// A handle that has not been released.
    #[inline]
    pub fn live(value: Value) -> Result<&'static Handle> {
        let handle = Handle::of(value).ok_or_else(|| Fault::expected("a handle", value))?;
        handle.check()?;
        Ok(handle)
    }

    #[inline]
    pub fn object(&self) -> &'static Object {
        // SAFETY: a handle is its object's root, or has that root as its user value.
        unsafe { &*self.object }
    }

    #[inline]
    pub fn is_released(&self) -> bool {
        self.object().state.get() == State::Released
    }

    #[inline]
    pub fn check(&self) -> Result<()> {
        if self.is_released() { Err(self.released_fault()) } else { Ok(()) }
    }

    #[cold]
    fn released_fault(&self) -> Fault {
        let (name, object) = (self.type_name(), self.object());
        let cause = object.cause.get();
        Fault::new(if self.view.is_part && !object.handle.view.is_part {
            format!("this {name} is part of a {} that was released by {cause}", object.handle.type_name())
        } else {
            format!("this {name} was released by {cause}")
        })
    }

    /// A part of an owned object is itself borrowed.
    pub fn state(&self) -> State {
        match self.object().state() {
            State::Owned if self.view.is_part => State::Borrowed,
            state => state,
        }
    }

    pub fn type_name(&self) -> String {
        self.view.type_name()
    }

    /// The address as `pointer` wants it; nothing if the types do not fit.
    #[inline]
    pub fn address_as(&self, vm: Vm, pointer: &Pointer) -> Result<Option<Memory>> {
        let (view, target) = (&self.view, pointer.target);
        let is_exact = std::ptr::eq(view.ty, target);
        if !is_exact && types::distance(vm, view.ty, target).is_none() {
            return Ok(None);
        }
        self.check()?;
        if view.is_const && !pointer.is_const {
            return Err(Fault::new(format!("expected {}, got {}, which is const", pointer.name(), self.type_name())));
        }
        Ok(Some(if is_exact { view.address } else { types::upcast(vm, view.ty, target, view.address)? }))
    }

    /// The element type and number of elements when this is used as an array. An `%array_class` is its block.
    pub fn elements(&self, vm: Vm) -> (Ty, usize) {
        match self.view.ty.as_record().and_then(|record| record.element(vm)) {
            Some(element) => (element, self.view.room().map_or(1, |room| room / element.size().max(1))),
            None => (self.view.ty, self.view.length()),
        }
    }
}

impl fmt::Display for Handle {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}: {:#x}", self.type_name(), self.view.address.address())
    }
}
