//! Conversions whose result lasts: assignments, and new objects.
//!
//! The whole value is converted before anything changes, so a failure leaves both the memory and ownership as they were.

use super::scratch::Entry;
use super::{Scratch, scalar, sequence_length};
use crate::runtime::cxx::{Storage, lifecycle};
use crate::runtime::fault::{Fault, Result};
use crate::runtime::lua::{Index, Value};
use crate::runtime::memory::{Memory, total_size};
use crate::runtime::object::{Cause, Disposal, Handle, Object, Pin, View};
use crate::runtime::state::Vm;
use crate::runtime::types::{Array, Container, Field, Kind, Pointer, Ty};

/// Assigns the value at `index` to memory inside `holder`.
#[inline]
pub(crate) fn store(vm: Vm, ty: Ty, index: Index, to: Memory, holder: &'static Object) -> Result<()> {
    if scalar::try_write(ty, vm.value(index), to) { Ok(()) } else { store_slowly(vm, ty, index, to, holder) }
}

fn store_slowly(vm: Vm, ty: Ty, index: Index, to: Memory, holder: &'static Object) -> Result<()> {
    let _pin = holder.pin();
    let is_plain = lifecycle::is_plain(vm, ty);
    // A class's own assignment operator is given the object itself, with no copy in between.
    if let Some(source) = Handle::of(vm.value(index)).filter(|_| !is_plain && ty.container(vm).is_none())
        && let Some(from) = source.address_as(vm, &Pointer { is_const: true, ..Pointer::to(ty) })?
    {
        let _source = source.object().pin();
        lifecycle::assign(vm, ty, to, from)?;
        return source
            .object()
            .held_within(from, ty.size())
            .try_for_each(|(offset, target)| holder.hold(vm, to.at(offset), Some((target, false))));
    }
    let scratch = Scratch::lasting(vm);
    let temporary = scratch.temporary(ty, index)?;
    if holder.has_swapped_pointer(vm, to, ty.size())? {
        holder.follow_moved_pointers(vm)?;
    }
    if let Some(Container::UniquePtr(target)) = ty.container(vm) {
        vm.release_borrowed(View::new(to.read(), target), Cause::Reset)?;
    }
    scratch.complete_moves(Cause::Moved)?;
    lifecycle::move_assign(vm, ty, to, temporary)?;
    scratch.relocate_entries(temporary, ty.size(), to);
    if ty.as_pointer().is_some() && to.read::<Memory>().is_null() {
        holder.hold(vm, to, None)?;
    }
    holder.let_go_within(vm, to, ty.size())?;
    scratch.commit(holder, to, ty.size())
}

/// `record.field = value`. The record is live, and the field may be written.
pub(crate) fn store_field(vm: Vm, record: &Handle, field: &Field, index: Index) -> Result<()> {
    let owner = field.base.map_or(Ok(record.view), |base| record.view.as_base(vm, base))?;
    let place = owner.part(field.offset, field.ty);
    match (field.bits, &field.ty.kind, place.room()) {
        (Some(bits), ..) => scalar::write_bits(field.ty, vm.value(index), place.address, bits),
        // As in C++, a reference stays bound, and what it refers to changes.
        (_, Kind::Pointer(reference), _) if reference.is_reference() => {
            let target = place.address.read::<Memory>();
            if reference.is_const || target.is_null() {
                return Err(Fault::new("this reference cannot be assigned through"));
            }
            store(vm, reference.target, index, target, vm.owner_of(target)?.unwrap_or(vm.runtime.anchored().globals))
        }
        (_, Kind::Array(array), Some(room)) if array.length.unwrap_or(0) == 0 => {
            let sized = vm.array_type(array.element, Some(room / array.element.size().max(1)));
            store(vm, sized, index, place.address, record.object())
        }
        _ => store(vm, field.ty, index, place.address, record.object()),
    }
}

impl Scratch {
    /// The value at `from` has moved, pointers and all.
    pub fn relocate_entries(&self, from: Memory, size: usize, to: Memory) {
        for entry in self.entries.borrow_mut().iter_mut().rev() {
            match entry {
                Entry::Store { slot, .. } | Entry::Move { slot, .. } => {
                    *slot = from.offset_of(*slot, size).map_or(*slot, |offset| to.at(offset));
                }
                // The temporary was allocated before anything was written into it.
                Entry::Loan { start, .. } if *start == from => break,
                _ => {}
            }
        }
    }

    /// Has `holder` keep what the pointers written so far point to. Those within `size` bytes of `start` are its own
    /// fields; any others are in a container's storage, which may move.
    pub fn commit(&self, holder: &'static Object, start: Memory, size: usize) -> Result<()> {
        let vm = self.vm;
        let stores: Vec<(Memory, Pin, bool)> = (self.entries.borrow().iter())
            .filter_map(|entry| match entry {
                Entry::Store { slot, target, is_whole } => Some((*slot, target.object().pin(), *is_whole)),
                _ => None,
            })
            .collect();
        stores.iter().try_for_each(|(slot, target, is_whole)| match start.offset_of(*slot, size) {
            Some(_) => holder.hold(vm, *slot, Some((target.object(), *is_whole))),
            None => holder.keep_alive(vm, target.object()),
        })
    }

    /// Pushes a new owned value: the one at `index`, or a zeroed or default one.
    pub fn push_value(&self, ty: Ty, index: Option<Index>) -> Result<&'static Object> {
        let vm = self.vm;
        if let Kind::Array(Array { element, length: Some(length), .. }) = ty.kind {
            return self.push_array(element, length, 0, index);
        }
        let flexible = index.map_or(Ok(None), |index| flexible_member(vm, ty, vm.value(index)))?;
        let end = flexible.map_or(Ok(0), |(field, element, length)| {
            total_size(element.layout(vm)?, length).map(|size| field.offset + size)
        })?;
        let storage = Storage::object(vm, ty, end)?;
        self.flexible.set(flexible.map(|(field, _, length)| (storage.memory().at(field.offset), length)));
        match index {
            Some(index) => self.write(ty, index, storage.memory())?,
            None => lifecycle::construct(vm, ty, storage.memory())?,
        }
        let is_copy = index.is_some_and(|index| Handle::of(vm.value(index)).is_some()) && lifecycle::is_plain(vm, ty);
        let shares_with_original = is_copy && ty.has_pointers(vm);
        self.finish(storage, if shares_with_original { Disposal::of_copy(vm, ty) } else { Disposal::of_made(vm, ty) })
    }

    /// Pushes a new owned array, filled from the value at `index`, with `spare` zeroed elements after its end.
    pub fn push_array(&self, element: Ty, count: usize, spare: usize, index: Option<Index>) -> Result<&'static Object> {
        let vm = self.vm;
        let storage = Storage::array(vm, element, count, spare)?;
        match index {
            Some(index) => {
                let text = vm.array_type(element, None).as_text();
                // Bytes may fill the array to its end when a spare element terminates them.
                let room = if vm.value(index).as_bytes().is_some() && text.is_some() { count + spare } else { count };
                self.fill_array(&Array { element, length: None, text }, index, storage.memory(), room)?;
            }
            None => lifecycle::construct_all(vm, element, storage.memory(), count)?,
        }
        self.finish(storage, Disposal::of_block(vm, element, count))
    }

    fn finish(&self, storage: Storage, disposal: Disposal) -> Result<&'static Object> {
        let (start, size) = (storage.memory(), storage.size());
        let object = self.vm.push_made(storage, disposal)?;
        if !self.entries.borrow().is_empty() {
            self.complete_moves(Cause::Moved)?;
            self.commit(object, start, size)?;
        }
        Ok(object)
    }
}

/// A struct's flexible array member, with its element type and the length that `initial` gives it.
fn flexible_member(vm: Vm, ty: Ty, initial: Value) -> Result<Option<(&'static Field, Ty, usize)>> {
    let Some(record) = ty.as_record().filter(|_| initial.is_table()) else { return Ok(None) };
    let fields = record.fields(vm)?;
    let Some(field) = fields.last() else { return Ok(None) };
    let Kind::Array(Array { element, length: None | Some(0), text }) = field.ty.kind else { return Ok(None) };
    let position = fields.iter().filter(|field| !field.is_alternative).count() as i64;
    let named = vm.raw_get(initial, field.key)?;
    let given = if named.is_nil() { vm.raw_get(initial, Value::integer(position))? } else { named };
    let length = match (given.as_bytes(), Handle::of(given)) {
        (Some(bytes), _) => bytes.len() + usize::from(text.is_some()),
        (_, Some(handle)) => handle.view.length(),
        _ if given.is_table() => sequence_length(vm, given).map_err(|fault| fault.in_field(field.name))?,
        _ => 0,
    };
    Ok(Some((field, element, length)))
}
