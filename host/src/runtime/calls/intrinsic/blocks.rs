//! `cpointer.i`, `carrays.i`, `cmalloc.i` and `cdata.i`.

use super::Operation;
use crate::runtime::lua::{Fault, Index, Result, Vm};
use crate::runtime::objects::{Disposal, Handle, Object, State, Storage, View, lifecycle};
use crate::runtime::types::Ty;
use crate::runtime::values::{self, Scratch};

/// What a pointer to `ty` reaches: an `%array_class` stands for its elements.
fn element_of(vm: Vm, ty: Ty) -> Ty {
    ty.as_record().and_then(|record| record.element(vm)).unwrap_or(ty)
}

/// `void` counts in bytes.
fn stride_of(vm: Vm, ty: Ty) -> Result<usize> {
    if ty.is_void() { Ok(1) } else { ty.layout(vm).map(|layout| layout.size as usize) }
}

impl Operation {
    pub(super) fn new_block(self) -> Result<()> {
        let (vm, target) = (self.vm, self.result_target()?);
        let element = element_of(vm, target);
        let count = (self.count_of_parameters() > 0).then(|| self.count(0)).transpose()?;
        if count.is_none() && std::ptr::eq(element, target) {
            return self.settle(self.push_new(target, None)?);
        }
        let count = count.unwrap_or(1);
        let storage = Storage::array(vm, element, count, 0).map_err(|fault| fault.context(self.callable.name()))?;
        lifecycle::construct_all(vm, element, storage.memory(), count)?;
        let storage =
            if std::ptr::eq(element, target) { storage } else { storage.seen_as(target, count * element.size()) };
        self.settle(vm.push_made(storage, Disposal::of_block(vm, element, count))?)
    }

    pub(super) fn duplicate(self) -> Result<()> {
        self.settle(self.push_new(self.result_target()?, Some(0))?)
    }

    /// The object behind the first argument, if a script may end it now.
    fn releasable(self) -> Result<Object> {
        let (handle, _) = self.subject()?;
        self.about(0, |_| {
            if handle.view.is_part {
                return Err(Fault::new(format!("this {} is part of another object", handle.type_name())));
            }
            if handle.object().view().ty.as_function().is_some() {
                return Err(Fault::new("a function cannot be freed"));
            }
            if handle.object().disposal().is_none() {
                self.vm.require_trust("freeing memory that belongs to C")?;
            }
            handle.object().check_releasable(0).map(|()| handle.object())
        })
    }

    fn release(self, object: Object) -> Result<()> {
        object.own(object.disposal().unwrap_or(Disposal::Free))?;
        object.release(self.callable.cause())
    }

    pub(super) fn delete(self) -> Result<()> {
        if self.value(0).is_nil() { Ok(()) } else { self.release(self.releasable()?) }
    }

    /// The element that the arguments name; `with_index` says whether they include an index.
    fn element(self, with_index: bool) -> Result<(Handle, View)> {
        let (handle, view) = self.subject()?;
        let element = element_of(self.vm, view.ty);
        let stride = stride_of(self.vm, element)?;
        let length = view.room().map(|room| room / stride.max(1));
        let index = if with_index { self.index(1, length)? } else { 0 };
        if length == Some(0) {
            return Err(self.fail("the block is empty"));
        }
        Ok((handle, view.part(index.wrapping_mul(stride), element)))
    }

    pub(super) fn load(self) -> Result<()> {
        let (handle, place) = self.element(self.count_of_parameters() > 1)?;
        self.push_element(place, handle.object(), false)
    }

    pub(super) fn store(self) -> Result<()> {
        let last = self.count_of_parameters().saturating_sub(1);
        let (handle, place) = self.element(last > 1)?;
        self.about(last, |_| values::store(self.vm, place.ty, last as Index + 1, place.address, handle.object()))
    }

    pub(super) fn cast(self) -> Result<()> {
        let (vm, result) = (self.vm, self.parameters.result.ty);
        if let Some(integer) = result.as_integer() {
            let address = if self.value(0).is_nil() { 0 } else { self.subject()?.1.address.address() };
            return integer.push(
                vm,
                integer
                    .convert(vm.value(vm.push(address as i64)?))
                    .map_err(|fault| fault.context(self.callable.name()))?,
            );
        }
        if let Some((integer, pointer)) = self.parameter(0)?.ty.as_integer().zip(result.as_pointer()) {
            let address = self
                .about(0, |_| vm.require_trust("making a pointer from a number").and(integer.convert(self.value(0))))?;
            return vm.push_address(pointer, address as usize);
        }
        if self.value(0).is_nil() {
            return self.vm.push_nil();
        }
        let (target, (handle, view)) = (self.result_target()?, self.subject()?);
        let element = element_of(vm, target);
        let cast = view.moved(0, target);
        if cast.room().is_some_and(|room| room < element.size()) {
            return Err(self.fail(format_args!("a {} is too small for a {}", handle.type_name(), element.name())));
        }
        let is_array = std::ptr::eq(element, target) && element.size() > 0;
        let count = cast.room().filter(|_| is_array).map(|room| room / element.size()).filter(|count| *count > 1);
        vm.push_part(cast.with_count(count), handle.object()).map(drop)
    }

    /// Zeroed, whether it stands for `malloc` or `calloc`.
    fn push_bytes_as(self, target: Ty, size: usize) -> Result<Object> {
        let count = size.checked_div(target.size()).filter(|count| *count != 1);
        let storage = Storage::bytes(self.vm, target, count, size.max(target.size()));
        self.vm.push_made(storage.map_err(|fault| fault.context(self.callable.name()))?, Disposal::Free)
    }

    fn product(self, count: usize, size: usize) -> Result<usize> {
        count
            .checked_mul(size)
            .filter(|total| *total < isize::MAX as usize / 2)
            .ok_or_else(|| self.fail("the size is too large"))
    }

    pub(super) fn allocate(self) -> Result<()> {
        let (target, last) = (self.result_target()?, self.count_of_parameters().saturating_sub(1));
        let size = match self.count(last)? {
            0 if self.parameter(last)?.model.default.is_some() => stride_of(self.vm, target)?,
            size => size,
        };
        let count = if last > 0 { self.count(0)? } else { 1 };
        self.settle(self.push_bytes_as(target, self.product(count, size)?)?)
    }

    pub(super) fn reallocate(self) -> Result<()> {
        let (vm, target) = (self.vm, self.result_target()?);
        let size = self.product(self.count(1)?, stride_of(vm, target)?)?;
        if self.value(0).is_nil() {
            return self.settle(self.push_bytes_as(target, size)?);
        }
        let new = self.push_bytes_as(target, size)?;
        let old = self.releasable()?;
        let (from, to) = (old.view().address, new.view().address);
        // SAFETY: the script says, by reallocating it, that this block came from `malloc`.
        let kept = size.min(old.view().room().unwrap_or_else(|| unsafe { libc::malloc_usable_size(from.as_ptr()) }));
        to.copy_from(from, kept);
        Scratch::lasting(vm).carry_over(old, new, kept)?;
        let was_owned = old.state() == State::Owned;
        old.own(Disposal::Free)?;
        old.release(self.callable.cause())?;
        if was_owned { Ok(()) } else { self.settle(new) }
    }

    fn check_size(self, view: &View, size: usize) -> Result<()> {
        match view.room() {
            Some(room) if size > room => {
                Err(self.fail(format_args!("{size} bytes are out of bounds for a block of {room}")))
            }
            Some(_) => Ok(()),
            None => self.vm.require_trust("using memory of unknown size"),
        }
    }

    pub(super) fn read_bytes(self) -> Result<()> {
        let count = if self.count_of_parameters() > 1 { self.count(1)? } else { 1 };
        let takes_strings = self.parameter(0)?.ty.as_pointer().is_some_and(|pointer| pointer.target.is_void());
        if let Some(bytes) = self.value(0).as_bytes().filter(|_| takes_strings) {
            let too_few = || self.fail(format_args!("{count} bytes are out of bounds for a string of {}", bytes.len()));
            return self.vm.push(bytes.get(..count).ok_or_else(too_few)?).map(drop);
        }
        let (_, view) = self.subject()?;
        let size = self.product(count, stride_of(self.vm, view.ty)?)?;
        self.check_size(&view, size)?;
        self.vm.push(view.address.bytes(size)).map(drop)
    }

    pub(super) fn write_bytes(self) -> Result<()> {
        let (_, view) = self.subject()?;
        let bytes =
            self.about(1, |_| self.value(1).as_bytes().ok_or_else(|| Fault::expected("a string", self.value(1))))?;
        self.check_size(&view, bytes.len())?;
        view.address.write_bytes(bytes);
        Ok(())
    }
}
