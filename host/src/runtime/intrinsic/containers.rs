//! The methods of `std::vector`, `std::array` and `std::string`.

use rhost_ffi::model::{Intrinsic, Type};

use super::Operation;
use crate::runtime::convert::Scratch;
use crate::runtime::cxx::{BitVector, StdString, Vector, lifecycle};
use crate::runtime::fault::{Fault, Result};
use crate::runtime::lua::{Index, Value};
use crate::runtime::memory::Memory;
use crate::runtime::object::{Cause, Object, View};
use crate::runtime::types::{Container, Kind, Ty};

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
        let (owner, _pin) = (handle.object(), handle.object().pin());
        if let Some(Container::BitVector) = view.ty.container(vm) {
            return self.bit_vector_method(method, BitVector::at(view.address)?);
        }
        let elements = self.elements(&view)?;
        let push_count = |count: usize| vm.push(Value::integer(count as i64)).map(drop);
        let push_at = |index: usize| {
            let address = elements.start.at(index * elements.ty.size());
            self.push_element(View { is_const: view.is_const, is_part: true, ..View::new(address, elements.ty) }, owner)
        };
        let last = || elements.length.checked_sub(1).ok_or_else(|| self.fail("the container is empty"));
        match method {
            Intrinsic::Size => push_count(elements.length),
            Intrinsic::Capacity => push_count(elements.capacity),
            Intrinsic::MaxSize if matches!(view.ty.container(vm), Some(Container::Wrapper(_))) => {
                push_count(elements.length)
            }
            Intrinsic::MaxSize => push_count(isize::MAX as usize / elements.ty.size().max(1)),
            Intrinsic::IsEmpty => vm.push(Value::boolean(elements.length == 0)).map(drop),
            Intrinsic::Text => vm.push_bytes(elements.start.bytes(elements.length * elements.ty.size())).map(drop),
            Intrinsic::Get => push_at(self.index(1, Some(elements.length))?),
            Intrinsic::Front => last().and_then(|_| push_at(0)),
            Intrinsic::Back => push_at(last()?),
            Intrinsic::PopBack => self.vector(&view)?.truncate(last()?),
            Intrinsic::Clear if view.ty.is_string_class() => {
                StdString(view.address).destroy();
                Ok(())
            }
            Intrinsic::Clear => self.vector(&view)?.truncate(0),
            Intrinsic::Reserve => {
                self.vector(&view)?.reserve(self.count(1)?).map_err(|fault| fault.context(self.callable.name()))
            }
            Intrinsic::Resize => self.resize(&view, owner, 1),
            _ => self.change(method, &view, owner, elements.ty),
        }
    }

    /// Converts an argument, then lends it to `place`. Converting may run Lua, so the container is looked at only after.
    fn with_value(
        self,
        ty: Ty,
        position: usize,
        owner: &'static Object,
        place: impl FnOnce(Memory) -> Result<()>,
    ) -> Result<()> {
        let scratch = Scratch::lasting(self.vm);
        let value = self.about(position, |_| scratch.temporary(ty, position as Index + 1))?;
        scratch.complete_moves(Cause::Call(self.callable))?;
        place(value)?;
        scratch.commit(owner, Memory::NULL, 0)
    }

    fn change(self, method: Intrinsic, view: &View, owner: &'static Object, ty: Ty) -> Result<()> {
        let vm = self.vm;
        self.with_value(ty, if method == Intrinsic::Set { 2 } else { 1 }, owner, |value| {
            let Elements { start, length, .. } = self.elements(view)?;
            match method {
                Intrinsic::Set => {
                    lifecycle::move_assign(vm, ty, start.at(self.index(1, Some(length))? * ty.size()), value)
                }
                Intrinsic::Fill => {
                    (0..length).try_for_each(|index| lifecycle::assign(vm, ty, start.at(index * ty.size()), value))
                }
                _ => {
                    let vector = self.vector(view)?;
                    lifecycle::move_construct(vm, ty, vector.reserve_next()?, value)?;
                    vector.set_length(length + 1);
                    Ok(())
                }
            }
        })
    }

    /// The count is the argument at `position`, and any value to fill with follows it.
    fn resize(self, view: &View, owner: &'static Object, position: usize) -> Result<()> {
        let (vm, vector, length, ty) = (self.vm, self.vector(view)?, self.count(position)?, self.elements(view)?.ty);
        let grow = |value: Option<Memory>| {
            vector.truncate(length)?;
            vector.reserve(length).map_err(|fault| fault.context(self.callable.name()))?;
            for index in vector.length()..length {
                let to = vector.element(index);
                value.map_or_else(
                    || lifecycle::construct(vm, ty, to),
                    |value| lifecycle::copy_all(vm, ty, to, value, 1),
                )?;
                vector.set_length(index + 1);
            }
            Ok::<(), Fault>(())
        };
        if self.count_of_parameters() > position + 1 {
            self.with_value(ty, position + 1, owner, |value| grow(Some(value)))
        } else {
            grow(None)
        }
    }

    pub(super) fn new_vector(self) -> Result<()> {
        let vector = self.push_new(self.result_target()?, None)?;
        let view = &vector.handle.view;
        match view.ty.container(self.vm) {
            Some(Container::BitVector) => self.resize_bits(BitVector::at(view.address)?, 0),
            _ => self.resize(view, vector, 0),
        }
    }
}
