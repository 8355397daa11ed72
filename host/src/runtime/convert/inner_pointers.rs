//! The pointers inside a struct that C has filled in for the script, which must stay good for as long as it does.

use rhost_ffi::model::Type;

use super::Scratch;
use crate::runtime::cxx::lifecycle;
use crate::runtime::fault::Result;
use crate::runtime::lua::Value;
use crate::runtime::memory::Memory;
use crate::runtime::object::{Handle, Object, Pin, State};
use crate::runtime::state::Vm;
use crate::runtime::types::{self, Kind, Pointer, Ty};

/// A pointer to data that is not null, and the object that it is in.
struct Inner {
    pointer: &'static Pointer,
    slot: Memory,
    holder: &'static Object,
}

/// A union's members may not hold values of their types, so they are left out.
fn collect(vm: Vm, ty: Ty, at: Memory, holder: &'static Object, found: &mut Vec<Inner>) -> Result<()> {
    match &ty.kind {
        _ if !ty.has_pointers(vm) => {}
        Kind::Pointer(pointer) if pointer.target.as_function().is_none() && !at.read::<Memory>().is_null() => {
            found.push(Inner { pointer, slot: at, holder });
        }
        Kind::Array(array) => {
            for index in 0..array.length.unwrap_or(0) {
                collect(vm, array.element, at.at(index * array.element.size()), holder, found)?;
            }
        }
        Kind::Record(record) if record.container(vm).is_none() => {
            for field in record.fields(vm)?.iter().filter(|field| !field.is_overlapped) {
                let base = field.base.map_or(Ok(at), |base| types::upcast(vm, ty, base, at))?;
                collect(vm, field.ty, base.at(field.offset), holder, found)?;
            }
        }
        _ => {}
    }
    Ok(())
}

/// Those of the new `ty` on top of the stack, or of each in a list of them.
fn pointers_on_top(vm: Vm, ty: Ty) -> Result<Vec<Inner>> {
    let (top, mut found) = (vm.peek(), Vec::new());
    if ty.as_record().is_none() || !ty.has_pointers(vm) {
        return Ok(found);
    }
    let values: Vec<Value> = if top.is_table() { top.with_array_part(<[Value]>::to_vec) } else { vec![top] };
    let is_made = |handle: &&Handle| handle.state() == State::Owned && std::ptr::eq(handle.view.ty, ty);
    for handle in values.into_iter().filter_map(Handle::of).filter(is_made) {
        collect(vm, ty, handle.view.address, handle.object(), &mut found)?;
    }
    Ok(found)
}

/// An object of rhost's own, which lasts while it is pinned or held.
fn copy_of(vm: Vm, bytes: &[u8]) -> Result<Pin> {
    let copy = vm.push_copy_of(bytes, vm.basic_type(&Type::Char), bytes.len())?;
    copy.make_ready(vm)?;
    vm.pop();
    Ok(copy.pin())
}

impl Inner {
    fn point_into(&self, vm: Vm, target: &'static Object, offset: usize) -> Result<()> {
        self.slot.write(target.handle.view.address.at(offset));
        self.holder.hold(vm, self.slot, Some((target, false)))
    }
}

/// Has the new `ty` on top of the stack keep alive the script's objects that it points into.
pub(crate) fn keep_targets(vm: Vm, ty: Ty) -> Result<()> {
    Scratch::new(vm).keep_targets(ty)
}

/// Gives the new `ty` on top of the stack its own copies of its strings, before C frees the original.
pub(crate) fn copy_strings(vm: Vm, ty: Ty) -> Result<()> {
    for inner in pointers_on_top(vm, ty)? {
        let Some(text) = inner.pointer.text else { continue };
        let start = inner.slot.read::<Memory>();
        let size = start.terminated_length(text.stride(), usize::MAX) * text.stride();
        inner.point_into(vm, copy_of(vm, start.bytes(size))?.object(), 0)?;
    }
    Ok(())
}

impl Scratch {
    /// As [`keep_targets`], and a pointer into one of this scratch's temporaries or strings is turned to a copy of it.
    pub fn keep_targets(&self, ty: Ty) -> Result<()> {
        let vm = self.vm;
        let (mut pending, mut copies) = (pointers_on_top(vm, ty)?, Vec::<(Memory, Pin)>::new());
        while let Some(inner) = pending.pop() {
            let (address, target) = (inner.slot.read::<Memory>(), inner.pointer.target);
            let Some((start, size)) = self.loan_around(address).filter(|_| lifecycle::is_plain(vm, target)) else {
                if let Some(owner) = vm.owner_of(address)? {
                    inner.holder.hold(vm, inner.slot, Some((owner, false)))?;
                }
                continue;
            };
            let offset = address.address() - start.address();
            // One copy for each, so that a pair of pointers still spans a range.
            if let Some((_, copy)) = copies.iter().find(|(original, _)| *original == start) {
                inner.point_into(vm, copy.object(), offset)?;
                continue;
            }
            let copy = copy_of(vm, start.bytes(size))?;
            inner.point_into(vm, copy.object(), offset)?;
            for index in 0..(size - offset).checked_div(target.size()).filter(|_| target.has_pointers(vm)).unwrap_or(0)
            {
                collect(
                    vm,
                    target,
                    inner.slot.read::<Memory>().at(index * target.size()),
                    copy.object(),
                    &mut pending,
                )?;
            }
            copies.push((start, copy));
        }
        Ok(())
    }
}
