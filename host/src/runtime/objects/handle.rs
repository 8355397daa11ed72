//! A typed pointer as a Lua userdata, and the object that it is a view of.

use std::cell::Cell;
use std::fmt;

use super::record::{Ending, Record, Role};
use super::view::Packed;
use super::{Cause, Disposal, State, Use, View, Weak, roots};
use crate::runtime::lua::{Anchor, Fault, Index, Result, Value, Vm};
use crate::runtime::types::{self, Memory, Pointer, Ty};

/// A handle's memory. Lua never drops it.
pub(super) struct Payload {
    pub packed: Cell<Packed>,
    link: Cell<*const ()>,
}

#[derive(Clone, Copy)]
pub(super) enum Link {
    /// This is a root.
    Record(&'static Record),
    /// This is a part of that handle, which its user value holds.
    Handle(&'static Payload),
    /// A root whose object was released, and whose record is gone.
    Ended(Cause),
    /// A root that was finalized while its object was borrowed. Another finalizer may yet use it, and it then gets a
    /// new record.
    Loose,
}

impl Payload {
    #[inline(always)]
    pub fn new(packed: Packed, link: Link) -> Payload {
        let payload = Payload { packed: Cell::new(packed), link: Cell::new(std::ptr::null()) };
        payload.set_link(link);
        payload
    }

    /// The kind is in the pointer's two low bits, which keeps a handle within 96 bytes.
    #[inline(always)]
    pub fn set_link(&self, link: Link) {
        self.link.set(match link {
            Link::Record(record) => std::ptr::from_ref(record).cast(),
            Link::Handle(payload) => std::ptr::from_ref(payload).wrapping_byte_add(1).cast(),
            Link::Ended(cause) => std::ptr::from_ref(cause.0).wrapping_byte_add(2).cast(),
            Link::Loose => std::ptr::without_provenance(3),
        });
    }

    #[inline(always)]
    pub fn link(&self) -> Link {
        let link = self.link.get();
        // SAFETY: `set_link` made it. A record or cause is in the arena, and a part's user value holds its root.
        unsafe {
            match link.addr() & 3 {
                0 => Link::Record(&*link.cast()),
                1 => Link::Handle(&*link.byte_sub(1).cast()),
                2 => Link::Ended(Cause(&*link.byte_sub(2).cast())),
                _ => Link::Loose,
            }
        }
    }

    #[inline(always)]
    pub fn root(&'static self) -> &'static Payload {
        let mut payload = self;
        while let Link::Handle(next) = payload.link() {
            payload = next;
        }
        payload
    }
}

/// A handle in a stack slot. It is good until that slot is popped.
#[derive(Clone, Copy)]
pub(crate) struct Handle {
    pub view: View,
    object: Object,
}

/// A C object, named by a stack slot that holds one of its handles. It is good until that slot is popped.
#[derive(Clone, Copy)]
pub(crate) struct Object {
    pub value: Value,
    pub(super) payload: &'static Payload,
}

/// An object that is rooted off the stack, and cannot be released meanwhile.
pub(crate) struct Held {
    anchor: Anchor,
    using: Use,
}

pub(crate) fn name_of(value: Value) -> Option<String> {
    Handle::of(value).map(|handle| handle.type_name())
}

impl Object {
    #[inline(always)]
    pub fn of(value: Value) -> Option<Object> {
        let (metatable, memory) = value.as_userdata()?;
        // SAFETY: only handles have these metatables, which scripts cannot reach, and the slot keeps this one.
        value.vm.objects().roots.is_handle(metatable).then(|| Object { value, payload: unsafe { &*memory.cast() } })
    }

    #[inline(always)]
    pub(super) fn vm(self) -> Vm {
        self.value.vm
    }

    #[inline(always)]
    pub(super) fn record(self) -> &'static Record {
        match self.payload.link() {
            Link::Record(record) => record,
            _ => Object::find_record(self.value.vm, self.value.index, self.payload),
        }
    }

    /// Nothing if it has ended or come loose.
    #[inline(always)]
    fn present_record(self) -> Option<&'static Record> {
        match self.payload.link() {
            Link::Record(record) => Some(record),
            _ if let Link::Record(record) = self.payload.root().link() => Some(record),
            _ => None,
        }
    }

    /// It takes the object in parts, which lets its callers keep them in registers.
    #[inline(never)]
    fn find_record(vm: Vm, index: Index, payload: &'static Payload) -> &'static Record {
        match payload.root().link() {
            Link::Record(record) => Some(record),
            Link::Loose => roots::reattach(Object { value: vm.value(index), payload }),
            Link::Ended(_) | Link::Handle(_) => None,
        }
        .unwrap_or_else(|| vm.objects().records.ended())
    }

    #[inline(always)]
    pub fn weak(self) -> Weak {
        Weak(self.record())
    }

    /// For one on top of the stack: leaves it at `index`, and nothing above it.
    #[inline]
    pub fn moved_to(self, index: Index) -> Object {
        self.vm().collapse(index);
        Object { value: self.vm().value(index), ..self }
    }

    /// The handle in its slot.
    #[inline(always)]
    pub fn handle(self) -> Handle {
        Handle { view: self.payload.packed.get().view(), object: self }
    }

    /// Of the whole object.
    #[inline]
    pub fn view(self) -> View {
        self.payload.root().packed.get().view()
    }

    #[inline]
    pub fn state(self) -> State {
        self.record().state.get()
    }

    #[inline]
    pub fn disposal(self) -> Option<Disposal> {
        self.record().disposal()
    }

    #[inline]
    pub fn is(self, other: Object) -> bool {
        std::ptr::eq(self.payload.root(), other.payload.root())
    }

    #[inline]
    pub fn can_pass_to_c(self) -> bool {
        self.record().can_pass_to_c()
    }

    #[inline]
    pub fn is_director(self) -> bool {
        self.record().role.get() == Role::Director
    }

    /// Whether anything is recorded of what it keeps or ends with, or the other way round.
    #[inline(always)]
    pub fn has_relations(self) -> bool {
        self.record().has_relations.get()
    }

    /// Refuses its release while the result lasts. It must stay on the stack as long.
    #[inline]
    pub fn start_use(self) -> Use {
        self.record().start_use()
    }

    /// The same, if nothing at all stands in the way of giving it to C: not even that it has lost its record.
    #[inline(always)]
    pub fn try_use(self) -> Option<Use> {
        let record = self.present_record()?;
        (!record.is_released() && !record.is_dangling.get()).then(|| record.start_use())
    }

    pub fn hold(self) -> Result<Held> {
        Ok(Held { using: self.start_use(), anchor: Anchor::new(self.value)? })
    }

    pub fn cause(self) -> Cause {
        match (self.payload.root().link(), self.record().ending.get()) {
            (Link::Ended(cause), _) | (_, Ending::Ended(cause)) => cause,
            _ => Cause::COLLECTOR,
        }
    }
}

impl Held {
    pub fn push(&self, vm: Vm) -> Result<Object> {
        vm.push(&self.anchor)?;
        Ok(Object::of(vm.peek()).expect("a handle was anchored"))
    }

    pub fn weak(&self) -> Weak {
        self.using.weak()
    }
}

impl Handle {
    #[inline(always)]
    pub fn of(value: Value) -> Option<Handle> {
        Object::of(value).map(Object::handle)
    }

    /// A handle that has not been released.
    #[inline]
    pub fn live(value: Value) -> Result<Handle> {
        let handle = Handle::of(value).ok_or_else(|| Fault::expected("a handle", value))?;
        handle.check()?;
        Ok(handle)
    }

    #[inline(always)]
    pub fn object(self) -> Object {
        self.object
    }

    #[inline(always)]
    pub fn is_released(self) -> bool {
        self.object.record().is_released()
    }

    /// False may also mean that finding out would take work.
    #[inline(always)]
    pub fn is_surely_live(self) -> bool {
        self.object.present_record().is_some_and(|record| !record.is_released())
    }

    /// Likewise, whether it has no relations.
    #[inline(always)]
    pub fn is_surely_alone(self) -> bool {
        self.object.present_record().is_some_and(|record| !record.has_relations.get())
    }

    #[inline]
    pub fn check(self) -> Result<()> {
        if self.is_released() { Err(Handle::released_fault(self.object)) } else { Ok(()) }
    }

    #[cold]
    fn released_fault(object: Object) -> Fault {
        let (view, whole, cause) = (object.handle().view, object.view(), object.cause());
        Fault::new(if view.is_part && !whole.is_part {
            format!("this {} is part of a {} that was released by {cause}", view.type_name(), whole.type_name())
        } else {
            format!("this {} was released by {cause}", view.type_name())
        })
    }

    /// A part of an owned object is itself borrowed, and so is a function.
    pub fn state(self) -> State {
        match self.object.state() {
            State::Owned if self.view.is_part || self.object.record().role.get() == Role::Token => State::Borrowed,
            state => state,
        }
    }

    pub fn type_name(self) -> String {
        self.view.type_name()
    }

    /// The address as `pointer` wants it; nothing if the types do not fit.
    #[inline]
    pub fn address_as(self, vm: Vm, pointer: &Pointer) -> Result<Option<Memory>> {
        let (view, target) = (&self.view, pointer.target);
        let is_exact = std::ptr::eq(view.ty, target);
        let is_static = is_exact || types::distance(vm, view.ty, target).is_some();
        let dynamic = if is_static { None } else { self.cast_dynamically(target) };
        if !is_static && dynamic.is_none() {
            return Ok(None);
        }
        self.check_for(pointer)?;
        let view = dynamic.as_ref().unwrap_or(view);
        Ok(Some(if std::ptr::eq(view.ty, target) {
            view.address
        } else {
            types::upcast(vm, view.ty, target, view.address)?
        }))
    }

    /// The same object as another of its dynamic type's classes.
    #[cold]
    pub fn cast_dynamically(self, target: Ty) -> Option<View> {
        if self.is_released() { None } else { self.view.cast_dynamically(target) }
    }

    /// Fails if it is released, or is const where `pointer` is not.
    #[inline]
    pub fn check_for(self, pointer: &Pointer) -> Result<()> {
        self.check()?;
        if self.view.is_const && !pointer.is_const {
            return Err(Fault::new(format!("expected {}, got {}, which is const", pointer.name(), self.type_name())));
        }
        Ok(())
    }

    /// The part that is `offset` bytes on, as a `ty` of which `size` bytes will be used. It must be inside the object,
    /// where that has a known size.
    #[inline]
    pub fn shifted(self, vm: Vm, offset: isize, ty: Ty, size: usize) -> Result<View> {
        let (view, end) = (self.view, offset.saturating_add_unsigned(size));
        let room = view.room().or(view.extent());
        if offset < 0 || end as usize > room.unwrap_or(view.ty.size()) {
            let whole = self.object.view();
            let before = whole.room().and_then(|room| whole.address.offset_of(view.address, room + 1));
            if before.is_some_and(|before| offset < -(before as isize)) || room.is_some_and(|room| end > room as isize)
            {
                return Err(format!("an offset of {offset} bytes is outside this {}", self.type_name()).into());
            }
            if before.is_none() {
                vm.require_trust("an offset into memory of unknown size")?;
            }
        }
        let moved = View { address: view.address.shifted(offset), ..view.part(0, ty) };
        Ok(moved.with_room(room.map(|room| room.saturating_add_signed(offset.saturating_neg()))))
    }

    /// The element type and number of elements when this is used as an array. An `%array_class` is its block.
    pub fn elements(self, vm: Vm) -> (Ty, usize) {
        match self.view.ty.as_record().and_then(|record| record.element(vm)) {
            Some(element) => (element, self.view.room().map_or(1, |room| room / element.size().max(1))),
            None => (self.view.ty, self.view.length()),
        }
    }
}

impl fmt::Display for Handle {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.view.fmt(out)
    }
}

impl fmt::Display for View {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}: {:#x}", self.type_name(), self.address.address())
    }
}
