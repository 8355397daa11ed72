//! A look at some memory, as a type.

use crate::runtime::lua::{Result, Vm};
use crate::runtime::types::{self, Memory, Pointer, Ty};

const UNKNOWN: usize = usize::MAX;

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

    /// The size of the object, as far as is known.
    #[inline]
    pub fn footprint(&self) -> usize {
        self.room().unwrap_or(self.ty.size())
    }

    #[inline]
    pub fn contains(&self, address: Memory) -> bool {
        self.address.offset_of(address, self.footprint().max(1)).is_some()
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

/// A [`View`] in four words, as every handle and record has one. The low byte of each size holds something else.
#[derive(Clone, Copy)]
pub(super) struct Packed {
    address: Memory,
    ty: Ty,
    count_and_flags: isize,
    room_and_epoch: isize,
}

impl Packed {
    #[inline(always)]
    pub fn new(view: View, epoch: u8) -> Packed {
        // No memory is larger, so only a length that a script made up is cut.
        let shift = |size: usize| (size as isize).min(isize::MAX >> 8) << 8;
        let flags = isize::from(view.is_const) | isize::from(view.is_part) << 1 | isize::from(view.is_boxed_value) << 2;
        Packed {
            address: view.address,
            ty: view.ty,
            count_and_flags: shift(view.count) | flags,
            room_and_epoch: shift(view.room) | isize::from(epoch),
        }
    }

    #[inline(always)]
    pub fn view(self) -> View {
        View {
            address: self.address,
            ty: self.ty,
            count: (self.count_and_flags >> 8) as usize,
            room: (self.room_and_epoch >> 8) as usize,
            is_const: self.count_and_flags & 1 != 0,
            is_part: self.count_and_flags & 2 != 0,
            is_boxed_value: self.count_and_flags & 4 != 0,
        }
    }

    #[inline(always)]
    pub fn at(self, address: Memory) -> Packed {
        Packed { address, ..self }
    }

    /// Which of its record's roots this is. See [`roots`](super::roots).
    #[inline(always)]
    pub fn epoch(self) -> u8 {
        self.room_and_epoch as u8
    }
}
