//! Making handles.

use std::cell::{Cell, RefCell};

use super::handle::tag_for;
use super::{Cause, Disposal, Handle, Object, State, View};
use crate::runtime::cxx::Storage;
use crate::runtime::fault::Result;
use crate::runtime::lua::Value;
use crate::runtime::memory::Memory;
use crate::runtime::state::Vm;
use crate::runtime::types::{self, Pointer, Ty};

impl Vm {
    /// A new root for memory that belongs to C.
    #[inline(always)]
    pub fn push_borrowed(self, view: View) -> Result<&'static Object> {
        self.push_root(view, self.runtime.anchored().root_metatable, true)
    }

    #[inline(always)]
    pub fn push_root(self, view: View, metatable: Value, is_finalized: bool) -> Result<&'static Object> {
        self.listen_to_warnings();
        let place = self.push_userdata::<Object>(metatable, is_finalized)?;
        let object = Object {
            handle: Handle { tag: tag_for(metatable.identity()), view, object: place },
            state: Cell::new(State::Borrowed),
            is_ready: Cell::new(false),
            is_indexed: Cell::new(false),
            is_finalized: Cell::new(false),
            is_revived: Cell::new(false),
            is_charged: Cell::new(false),
            is_internal: Cell::new(false),
            has_lost_pointer: Cell::new(false),
            pins: Cell::new(0),
            slot: Cell::new(0),
            is_seen: Cell::new(false),
            serial: self.runtime.objects.census.take_serial(),
            disposal: Cell::new(None),
            cause: Cell::new(Cause::Collector),
            newer: Cell::new(None),
            older: Cell::new(None),
            links: RefCell::new(None),
        };
        // SAFETY: the userdata is new, has room for an object, and never moves.
        unsafe {
            place.write(object);
            Ok(&*place)
        }
    }

    /// A member, element, cast or view of `owner`, which Lua can reach.
    #[inline]
    pub fn push_part(self, view: View, owner: &'static Object) -> Result<()> {
        // On the stack, in case allocating collects an owner that was found by its address.
        let index = self.push(owner.value())?;
        let metatable = self.runtime.anchored().part_metatable;
        let place = self.push_userdata::<Handle>(metatable, false)?;
        // SAFETY: the userdata is new and has room for a handle.
        unsafe { place.write(Handle { tag: tag_for(metatable.identity()), view, object: owner }) };
        self.set_user_value(self.peek(), owner.value())?;
        self.collapse(index);
        Ok(())
    }

    /// Takes over something that C made. If that fails, it is destroyed.
    #[inline]
    pub fn push_owned(self, view: View, disposal: Disposal) -> Result<&'static Object> {
        let object = self.adopt(view, disposal, false)?;
        self.runtime.objects.index.insert(self, object)?;
        object.is_ready.set(true);
        self.pace_collector(object.footprint())?;
        Ok(object)
    }

    /// The same, but a director that C++ gives back has kept its handle, which becomes owned again.
    #[inline]
    pub fn take_over(self, view: View, disposal: Disposal) -> Result<()> {
        match self.runtime.directors.object_at(view.address) {
            Some(object) => {
                self.push(object.value()).and_then(|_| object.own(self, object.disposal().unwrap_or(disposal)))
            }
            None => self.push_owned(view, disposal).map(drop),
        }
    }

    #[inline(always)]
    fn adopt(self, view: View, disposal: Disposal, is_internal: bool) -> Result<&'static Object> {
        match self.push_borrowed(view) {
            Ok(object) => {
                object.is_internal.set(is_internal);
                object.become_owned(self, disposal);
                Ok(object)
            }
            Err(fault) => {
                // The fault at hand says more than one from the destructor would.
                let _ = disposal.run(self, view.address);
                Err(fault)
            }
        }
    }

    /// An owned object in `storage`, which holds a constructed value.
    #[inline(always)]
    pub fn push_made(self, storage: Storage, disposal: Disposal) -> Result<&'static Object> {
        let (view, size, is_internal) = (storage.view(), storage.size(), storage.is_internal);
        storage.keep();
        let object = self.adopt(view, disposal, is_internal).inspect_err(|_| self.refund(size))?;
        object.is_charged.set(true);
        self.pace_collector(size)?;
        Ok(object)
    }

    /// An owned copy of some bytes that rhost keeps on a script's behalf, followed by a wide NUL.
    pub fn push_copy_of(self, bytes: &[u8], element: Ty, count: usize) -> Result<&'static Object> {
        let mut storage = Storage::bytes(self, element, Some(count), bytes.len() + size_of::<u32>())?;
        storage.is_internal = true;
        storage.memory().write_bytes(bytes);
        self.push_made(storage, Disposal::Free)
    }

    /// An owned object of rhost's own, which takes about `size` bytes outside Lua.
    pub fn push_internal(self, view: View, disposal: Disposal, size: usize) -> Result<&'static Object> {
        let object = self.adopt(view, disposal, true)?;
        object.make_ready(self)?;
        self.pace_collector(size)?;
        Ok(object)
    }

    /// A pointer from C: the handle that Lua already has for it, a part of an object that Lua owns, or a new borrowed
    /// handle. A new one keeps `parent` alive, since it probably points into something that `parent` manages.
    pub fn push_pointer(self, pointer: &Pointer, address: Memory, parent: Option<&'static Object>) -> Result<()> {
        if pointer.target.as_function().is_some()
            && let Some(function) = self.function_at(address)?
        {
            return self.push(function).map(drop);
        }
        if let Some(owner) = self.owner_of(address)? {
            return self.push_within(owner, pointer, address);
        }
        let view = View::through(pointer, address);
        if let Some(known) = self.runtime.objects.index.borrowed_at(&view) {
            // Lua does not consult `__eq` about one userdata, and the class's operator may say no.
            let has_equality = view.ty.as_record().is_some_and(|record| record.declares("__eq"));
            return if has_equality {
                self.push_part(known.handle.view, known)
            } else {
                self.push(known.value()).map(drop)
            };
        }
        let object = self.push_borrowed(view)?;
        if let Some(parent) = parent.and_then(|parent| parent.lifeline()) {
            self.set_user_value(object.value(), parent.value())?;
        }
        if view.ty.as_record().is_some() { object.make_ready(self) } else { Ok(()) }
    }

    /// A pointer made from an integer. It is a handle even if its type is a string's, as it may point nowhere.
    pub fn push_address(self, pointer: &Pointer, address: usize) -> Result<()> {
        if address == 0 {
            self.push(Value::NIL).map(drop)
        } else {
            self.push_pointer(pointer, Memory::from_address(address), None)
        }
    }

    /// The object that Lua owns and `address` is inside.
    pub fn owner_of(self, address: Memory) -> Result<Option<&'static Object>> {
        self.runtime.objects.index.owner_of(self, address)
    }

    fn push_within(self, owner: &'static Object, pointer: &Pointer, address: Memory) -> Result<()> {
        let whole = &owner.handle.view;
        if types::distance(self, whole.ty, pointer.target).is_some()
            && types::upcast(self, whole.ty, pointer.target, whole.address)? == address
        {
            return self.push(owner.value()).map(drop);
        }
        let offset = address.address() - whole.address.address();
        // A derived class at the same address is the same object, and anything else is inside it.
        let is_whole = offset == 0 && (whole.ty.is_void() || types::distance(self, pointer.target, whole.ty).is_some());
        let view = View { is_const: pointer.is_const, is_part: !is_whole, ..whole.moved(offset, pointer.target) };
        if view.room().is_some_and(|room| room < pointer.target.size()) {
            let (wanted, owner) = (pointer.name(), owner.handle.type_name());
            return Err(format!("C gave a {wanted} that reaches past the end of the {owner} it points into").into());
        }
        self.push_part(view, owner)
    }
}

impl Object {
    /// The owned object that keeps this one's memory valid, as far as is known.
    fn lifeline(&'static self) -> Option<&'static Object> {
        if self.state() == State::Owned {
            Some(self)
        } else {
            Handle::of(self.value().user_value()).map(Handle::object)
        }
    }
}
