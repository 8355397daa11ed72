//! The methods of `std::vector`, `std::array` and `std::string`.

use rhost_ffi::model::{Intrinsic, Type};

use super::Operation;
use crate::runtime::lua::{Fault, Immediate, Index, Result};
use crate::runtime::objects::{BitVector, Doomed, Object, Site, StdString, Vector, View, lifecycle};
use crate::runtime::types::{Container, Kind, Memory, Ty};
use crate::runtime::values::Scratch;

/// A container's elements as they stand.
struct Elements {
    ty: Ty,
    start: Memory,
    length: usize,
    capacity: usize,
}

impl Operation {
    fn elements(self, view: &View) -> Result<Elements> {
        let vm = self.vm;
        match view.ty.container(vm) {
            Some(Container::Vector(ty)) => {
                let vector = Vector::at(vm, view.address, ty)?;
                Ok(Elements { ty, start: vector.element(0), length: vector.length(), capacity: vector.capacity() })
            }
            Some(Container::Wrapper(inner)) if let Kind::Array(array) = inner.kind => {
                let length = array.length.unwrap_or(0);
                Ok(Elements { ty: array.element, start: view.address, length, capacity: length })
            }
            Some(Container::String) => {
                let (string, ty) = (StdString(view.address), vm.basic_type(&Type::Char));
                Ok(Elements {
                    ty,
                    start: Memory::new(string.bytes().as_ptr()),
                    length: string.bytes().len(),
                    capacity: string.capacity(),
                })
            }
            _ => Err(self.fail(format_args!("{} is not a container that rhost knows", view.ty.name()))),
        }
    }

    fn vector(self, view: &View) -> Result<Vector> {
        match view.ty.container(self.vm) {
            Some(Container::Vector(element)) => Vector::at(self.vm, view.address, element),
            _ => Err(self.fail(format_args!("{} is not a vector", view.ty.name()))),
        }
    }

    pub(super) fn container_method(self, method: Intrinsic) -> Result<()> {
        let (vm, (handle, view)) = (self.vm, self.subject()?);
        let (owner, _using) = (handle.object(), handle.object().start_use());
        if let Some(Container::BitVector) = view.ty.container(vm) {
            return self.bit_vector_method(method, BitVector::at(view.address)?);
        }
        let elements = self.elements(&view)?;
        let push_count = |count: usize| vm.push(Immediate::Integer(count as i64)).map(drop);
        let push_at = |index: usize| {
            let address = elements.start.at(index * elements.ty.size());
            let place = View { is_const: view.is_const, is_part: true, ..View::new(address, elements.ty) };
            self.push_element(place, owner, !view.contains(address))
        };
        let last = || elements.length.checked_sub(1).ok_or_else(|| self.fail("the container is empty"));
        match method {
            Intrinsic::Size => push_count(elements.length),
            Intrinsic::Capacity => push_count(elements.capacity),
            Intrinsic::MaxSize if matches!(view.ty.container(vm), Some(Container::Wrapper(_))) => {
                push_count(elements.length)
            }
            Intrinsic::MaxSize => push_count(isize::MAX as usize / elements.ty.size().max(1)),
            Intrinsic::IsEmpty => vm.push(Immediate::Boolean(elements.length == 0)).map(drop),
            Intrinsic::Text => vm.push(elements.start.bytes(elements.length * elements.ty.size())).map(drop),
            Intrinsic::Get => push_at(self.index(1, Some(elements.length))?),
            Intrinsic::Front => last().and_then(|_| push_at(0)),
            Intrinsic::Back => push_at(last()?),
            Intrinsic::PopBack => self.truncate(&view, owner, last()?),
            Intrinsic::Clear if view.ty.is_string_class() => {
                StdString(view.address).destroy();
                Ok(())
            }
            Intrinsic::Clear => self.truncate(&view, owner, 0),
            Intrinsic::Reserve => {
                let capacity = self.count(1)?;
                self.growing(&view, owner, capacity, |vector| vector.reserve(capacity))
            }
            Intrinsic::Resize => self.resize(&view, owner, 1),
            _ => self.change(method, &view, owner, elements.ty),
        }
    }

    /// Runs `step`, which destroys or replaces these elements, and releases what the script had borrowed from them.
    fn removing(self, owner: Object, doomed: Doomed, count: usize, step: impl FnOnce() -> Result<()>) -> Result<()> {
        let done = step().and(doomed.release(self.vm, self.callable.cause()));
        done.and(if owner.has_relations() { owner.let_go_of_removed(count) } else { Ok(()) })
    }

    fn truncate(self, view: &View, owner: Object, length: usize) -> Result<()> {
        let (vector, ty) = (self.vector(view)?, self.elements(view)?.ty);
        let surplus = vector.length().saturating_sub(length);
        let doomed = self.about(0, |_| Doomed::elements(self.vm, (ty, vector.element(length), surplus)))?;
        self.removing(owner, doomed, if length == 0 { usize::MAX } else { surplus }, || vector.truncate(length))
    }

    /// Runs `step`, which needs room for `capacity` elements, and releases what the script had borrowed if they move.
    fn growing<R>(
        self,
        view: &View,
        owner: Object,
        capacity: usize,
        step: impl FnOnce(Vector) -> Result<R>,
    ) -> Result<R> {
        let vector = self.vector(view)?;
        if capacity <= vector.capacity() || !owner.has_relations() {
            return step(vector).map_err(|fault| fault.context(self.callable.name()));
        }
        let Elements { ty, start, length, .. } = self.elements(view)?;
        let doomed = self.about(0, |_| Doomed::elements(self.vm, (ty, start, length)))?;
        let grown = step(vector).map_err(|fault| fault.context(self.callable.name()))?;
        doomed.except_in(self.vm, (view.ty, view.address, 1)).release(self.vm, self.callable.cause()).map(|()| grown)
    }

    /// Converts an argument, and lends it to `place`, which returns where it has put it or its copies. Converting may
    /// run Lua, so the container is looked at only after.
    fn with_value(
        self,
        (view, owner): (&View, Object),
        ty: Ty,
        position: usize,
        place: impl FnOnce(Memory) -> Result<(Memory, usize)>,
    ) -> Result<()> {
        let scratch = Scratch::lasting(self.vm);
        let value = self.about(position, |_| scratch.temporary(ty, position as Index + 1))?;
        scratch.complete_moves(self.callable.cause())?;
        let (start, count) = place(value)?;
        let is_vector = matches!(view.ty.container(self.vm), Some(Container::Vector(_)));
        scratch.commit(owner, (ty, start, count), if is_vector { Site::Managed } else { Site::Direct })
    }

    fn change(self, method: Intrinsic, view: &View, owner: Object, ty: Ty) -> Result<()> {
        let vm = self.vm;
        self.with_value((view, owner), ty, if method == Intrinsic::Set { 2 } else { 1 }, |value| {
            let Elements { start, length, .. } = self.elements(view)?;
            let (start, count) = match method {
                Intrinsic::Set => (start.at(self.index(1, Some(length))? * ty.size()), 1),
                Intrinsic::Fill => (start, length),
                _ => {
                    let next = self.growing(view, owner, length + 1, Vector::reserve_next)?;
                    lifecycle::move_construct(vm, ty, next, value)?;
                    self.vector(view)?.set_length(length + 1);
                    return Ok((next, 1));
                }
            };
            let assign = if method == Intrinsic::Set { lifecycle::move_assign } else { lifecycle::assign };
            let doomed = self.about(0, |_| Doomed::storage_of(vm, (ty, start, count)))?;
            let replace = || (0..count).try_for_each(|index| assign(vm, ty, start.at(index * ty.size()), value));
            self.removing(owner, doomed, count, replace).map(|()| (start, count))
        })
    }

    /// The count is the argument at `position`, and any value to fill with follows it.
    fn resize(self, view: &View, owner: Object, position: usize) -> Result<()> {
        let (vm, vector, length, ty) = (self.vm, self.vector(view)?, self.count(position)?, self.elements(view)?.ty);
        let grow = |value: Option<Memory>| {
            if length < vector.length() {
                self.truncate(view, owner, length)?;
            }
            self.growing(view, owner, length, |vector| vector.reserve(length))?;
            let first = vector.length();
            for index in first..length {
                let to = vector.element(index);
                value.map_or_else(
                    || lifecycle::construct(vm, ty, to),
                    |value| lifecycle::copy_all(vm, ty, to, value, 1),
                )?;
                vector.set_length(index + 1);
            }
            Ok::<_, Fault>((vector.element(first), length - first))
        };
        if self.count_of_parameters() > position + 1 {
            self.with_value((view, owner), ty, position + 1, |value| grow(Some(value)))
        } else {
            grow(None).map(drop)
        }
    }

    pub(super) fn new_vector(self) -> Result<()> {
        let vector = self.push_new(self.result_target()?, None)?;
        let view = &vector.view();
        match view.ty.container(self.vm) {
            Some(Container::BitVector) => self.resize_bits(BitVector::at(view.address)?, 0),
            _ => self.resize(view, vector, 0),
        }
    }
}
