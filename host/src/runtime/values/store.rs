//! Conversions whose result lasts: assignments, and new objects.
//!
//! The whole value is converted before anything changes, so a failure leaves both the memory and ownership as they were.

use super::counted::NewCount;
use super::scratch::Entry;
use super::{Scratch, scalar, sequence_length};
use crate::runtime::lua::{Fault, Index, Result, Value, Vm};
use crate::runtime::objects::{
    Cause, Disposal, Doomed, Extent, Handle, Object, Site, StdString, Storage, Target, Writer, lifecycle,
};
use crate::runtime::types::{Array, Container, Field, Kind, Memory, Pointer, Text, Ty, total_size};

/// Assigns the value at `index` to memory inside `holder`.
#[inline]
pub(crate) fn store(vm: Vm, ty: Ty, index: Index, to: Memory, holder: Object) -> Result<()> {
    let is_done = vm.value(index).as_immediate().is_some_and(|value| scalar::try_write(ty, value, to));
    if is_done || store_directly(vm, ty, index, to, holder)? { Ok(()) } else { store_slowly(vm, ty, index, to, holder) }
}

/// Stores text, a plain struct or a pointer to an object, which need no temporary. Else it returns false.
#[inline(never)]
fn store_directly(vm: Vm, ty: Ty, index: Index, to: Memory, holder: Object) -> Result<bool> {
    let value = vm.value(index);
    match (&ty.kind, value.as_bytes(), Handle::of(value)) {
        (Kind::Array(Array { text: Some(Text::Bytes), length: Some(length), .. }), Some(bytes), _)
            if bytes.len() < *length =>
        {
            to.zero(*length);
            to.write_bytes(bytes);
        }
        (Kind::Record(record), Some(bytes), _) if matches!(record.container(vm), Some(Container::String)) => {
            let mut room = [0usize; 4];
            let made = StdString(Memory::new(&raw mut room));
            made.construct(bytes)?;
            StdString(to).destroy();
            StdString(to).take_from(made);
        }
        (Kind::Record(record), _, Some(source))
            if std::ptr::eq(source.view.ty, ty)
                && source.view.length() > 0
                && record.definition().layout.is_some()
                && !(source.is_released() || holder.has_relations() || ty.holds_pointers(vm))
                && lifecycle::is_plain(vm, ty) =>
        {
            to.copy_from(source.view.address, ty.size());
        }
        (Kind::Pointer(pointer), _, Some(target))
            if std::ptr::eq(target.view.ty, pointer.target) && pointer.target.as_record().is_some() =>
        {
            target.check_for(pointer).and_then(|()| store_pointer(ty, target, to, holder))?;
        }
        _ => return Ok(false),
    }
    Ok(true)
}

#[inline(never)]
fn store_pointer(ty: Ty, target: Handle, to: Memory, holder: Object) -> Result<()> {
    let _using = [holder.start_use(), target.object().start_use()];
    holder.prepare_store(to, ty.size())?;
    to.write(target.view.address);
    let target = Target { object: target.object(), is_whole: !target.view.is_part };
    holder.track((ty, to, 1), (Site::Direct, Extent::All), Writer::Script, &mut |_| Ok(Some(target)))?;
    holder.let_go_of_removed(0)
}

fn store_slowly(vm: Vm, ty: Ty, index: Index, to: Memory, holder: Object) -> Result<()> {
    let (value, values) = (vm.value(index), (ty, to, 1));
    let (_using, scratch) = (holder.start_use(), Scratch::lasting(vm));
    // A class's own assignment operator is given the object itself, with no copy in between.
    let source = Handle::of(value).filter(|_| !lifecycle::is_plain(vm, ty) && ty.container(vm).is_none());
    let as_const = Pointer { is_const: true, ..Pointer::to(ty) };
    let original = source.map_or(Ok(None), |source| source.address_as(vm, &as_const))?.zip(source);
    let from = match original {
        Some((from, source)) => scratch.note_copy(source.object(), (ty, from, 1)).map(|()| from)?,
        None => scratch.temporary(ty, index)?,
    };
    let doomed = Doomed::storage_of(vm, values)?;
    holder.prepare_store(to, ty.size())?;
    scratch.complete_moves(Cause::MOVED)?;
    match original {
        Some((_, source)) => {
            let _using = source.object().start_use();
            lifecycle::assign(vm, ty, to, from)?
        }
        None => lifecycle::move_assign(vm, ty, to, from)?,
    }
    let is_reset = matches!(ty.container(vm), Some(Container::UniquePtr(_)));
    let released = doomed.except_in(vm, values).release(vm, if is_reset { Cause::RESET } else { Cause::ASSIGNED });
    released.and(scratch.commit(holder, values, Site::Direct))
}

/// `record.field = value`. The record is live, and the field may be written.
pub(crate) fn store_field(vm: Vm, record: Handle, field: &Field, index: Index) -> Result<()> {
    let owner = field.base.map_or(Ok(record.view), |base| record.view.as_base(vm, base))?;
    let place = owner.part(field.offset, field.ty);
    match (field.bits, &field.ty.kind, place.room()) {
        (Some(bits), ..) => scalar::write_bits(field.ty, vm.value(index), place.address, bits),
        _ if field.counted.is_some() => {
            let count = NewCount::of(field, vm.value(index))?;
            store_field(vm, record, &field.uncounted(), index).map(|()| count.store(owner.address))
        }
        // As in C++, a reference stays bound, and what it refers to changes.
        (_, Kind::Pointer(reference), _) if reference.is_reference() => {
            let target = place.address.read::<Memory>();
            if reference.is_const || target.is_null() {
                return Err(Fault::new("this reference cannot be assigned through"));
            }
            let holder = vm.owner_of(target).map_or_else(|| vm.push_globals(), |owner| owner.push(vm))?;
            store(vm, reference.target, index, target, holder)
        }
        (_, Kind::Array(array), Some(room)) if array.length.unwrap_or(0) == 0 => {
            let sized = vm.array_type(array.element, Some(room / array.element.size().max(1)));
            store(vm, sized, index, place.address, record.object())
        }
        _ => store(vm, field.ty, index, place.address, record.object()),
    }
}

impl Scratch {
    /// The value at `from` has moved, with the `unique_ptr`s in it that are still to be filled.
    pub(super) fn relocate_moves(&self, from: Memory, size: usize, to: Memory) {
        for entry in self.entries.borrow_mut().iter_mut().rev() {
            match entry {
                Entry::Move { slot, .. } => *slot = from.offset_of(*slot, size).map_or(*slot, |offset| to.at(offset)),
                // The temporary was allocated before anything was written into it.
                Entry::Temporary(temporary) if temporary.start == from => break,
                _ => {}
            }
        }
    }

    /// Pushes a new owned value: the one at `index`, or a zeroed or default one.
    pub fn push_value(&self, ty: Ty, index: Option<Index>) -> Result<Object> {
        let vm = self.vm;
        if let Kind::Array(Array { element, length: Some(length), .. }) = ty.kind {
            return self.push_array(element, length, 0, index);
        }
        let flexible = index.map_or(Ok(None), |index| flexible_member(vm, ty, vm.value(index)))?;
        let end = flexible.map_or(Ok(0), |(field, element, length)| {
            total_size(element.layout(vm)?, length).map(|size| field.offset + size)
        })?;
        let storage = Storage::object(vm, ty, end)?;
        let flexible = flexible.map(|(field, element, length)| (element, storage.memory().at(field.offset), length));
        if let Some((_, start, length)) = flexible {
            self.with_details(|details| details.flexible = Some((start, length)));
        }
        match index {
            Some(index) => self.write(ty, index, storage.memory())?,
            None => lifecycle::construct(vm, ty, storage.memory())?,
        }
        let is_copy = index.is_some_and(|index| Handle::of(vm.value(index)).is_some()) && lifecycle::is_plain(vm, ty);
        let shares_with_original = is_copy && ty.has_pointers(vm);
        let disposal = if shares_with_original { Disposal::of_copy(vm, ty) } else { Disposal::of_made(vm, ty) };
        self.finish(storage, disposal, 1, flexible)
    }

    /// Pushes a new owned array, filled from the value at `index`, with `spare` zeroed elements after its end.
    pub fn push_array(&self, element: Ty, count: usize, spare: usize, index: Option<Index>) -> Result<Object> {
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
        self.finish(storage, Disposal::of_block(vm, element, count), count, None)
    }

    fn finish(
        &self,
        storage: Storage,
        disposal: Disposal,
        count: usize,
        flexible: Option<(Ty, Memory, usize)>,
    ) -> Result<Object> {
        let values = (storage.view().ty, storage.memory(), count);
        let object = self.vm.push_made(storage, disposal)?;
        self.complete_moves(Cause::MOVED)?;
        if self.has_targets() {
            [values].into_iter().chain(flexible).try_for_each(|values| self.commit(object, values, Site::Direct))?;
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
    let top = vm.top();
    let named = vm.push_raw(initial, field.key)?;
    let given = if named.is_nil() { vm.push_raw(initial, position)? } else { named };
    let length = match (given.as_bytes(), Handle::of(given)) {
        (Some(bytes), _) => bytes.len() + usize::from(text.is_some()),
        (_, Some(handle)) => handle.view.length(),
        _ if given.is_table() => sequence_length(vm, given).map_err(|fault| fault.in_field(field.name))?,
        _ => 0,
    };
    vm.truncate(top);
    Ok(Some((field, element, length)))
}
