//! Tables as maps, sets, lists and spans, and those as tables.

use rhost_ffi::model::ContainerKind;

use super::{Scratch, sequence_length};
use crate::runtime::lua::{Fault, Index, Result, Value, Vm, describe_briefly};
use crate::runtime::objects::{Cause, Doomed, Entry, Handle, Object, Site, Vector, View, lifecycle};
use crate::runtime::types::{self, Collection, Container, Kind, Memory, Qualified, Text, Ty, Vocabulary};

const ERASED: Cause = Cause(&"its removal from its map");

/// The first element and the count, of anything whose elements lie side by side.
pub(crate) fn contiguous(vm: Vm, view: &View) -> Result<Option<(View, usize)>> {
    let first = |address, ty, is_const| View { is_const, is_part: true, ..View::new(address, ty) };
    Ok(Some(match (view.count(), view.ty.container(vm), view.ty.vocabulary(vm)) {
        (Some(count), ..) => (view.part(0, view.ty), count),
        (_, Some(Container::Vector(element)), _) => {
            let vector = Vector::at(vm, view.address, element)?;
            (first(vector.element(0), element, view.is_const), vector.length())
        }
        (_, Some(Container::Wrapper(inner)), _) if let Kind::Array(array) = inner.kind => {
            (view.part(0, array.element), array.length.unwrap_or(0))
        }
        (_, _, Some(Vocabulary::Span { element, length })) => {
            let count = length.unwrap_or_else(|| view.address.at(size_of::<Memory>()).read());
            (first(view.address.read(), element.ty, element.is_const), count)
        }
        _ => return Ok(None),
    }))
}

impl Scratch {
    pub(super) fn write_span(
        &self,
        ty: Ty,
        element: Qualified,
        length: Option<usize>,
        index: Index,
        to: Memory,
    ) -> Result<()> {
        let value = self.vm.value(index);
        let (start, count) = self.lend_elements(element, value)?.ok_or_else(|| Fault::expected(ty.name(), value))?;
        match length {
            Some(length) if length != count => return Err(format!("expected {length} elements, got {count}").into()),
            Some(_) => {}
            None => to.at(size_of::<Memory>()).write(count),
        }
        to.write(start);
        Ok(())
    }

    fn lend_elements(&self, Qualified { ty, is_const }: Qualified, value: Value) -> Result<Option<(Memory, usize)>> {
        let vm = self.vm;
        if let Some(handle) = Handle::of(value) {
            handle.check()?;
            let fits = |(first, _): &(View, usize)| types::is_same(first.ty, ty) && (is_const || !first.is_const);
            let Some((first, count)) = contiguous(vm, &handle.view)?.filter(fits) else { return Ok(None) };
            if self.is_lasting() {
                self.note_target(first.address, handle.object(), false)
            } else {
                self.borrow(handle)
            }?;
            return Ok(Some((first.address, count)));
        }
        let count = match value.as_bytes() {
            Some(bytes) if is_const && ty.size() == 1 && ty.as_integer().is_some() => {
                let start = if self.is_lasting() {
                    self.lasting_text(bytes)
                } else {
                    self.lend_text(Text::Bytes, value, true, 0)
                };
                return Ok(Some((start?, bytes.len())));
            }
            _ if value.is_table() => sequence_length(vm, value)?,
            _ => return Ok(None),
        };
        if self.is_lasting() {
            return vm.tidily(|| {
                let array = self.nested_lasting().push_array(ty, count, 0, Some(value.index))?;
                array.make_internal();
                self.note_target(array.view().address, array, false).map(|()| Some((array.view().address, count)))
            });
        }
        let start = self.allocate(ty, count)?;
        self.write_elements(ty, value, start, count)?;
        self.destroy_later(start, count);
        if !is_const && count > 0 {
            self.write_back_later(ty, Some(count), start, value)?;
        }
        Ok(Some((start, count)))
    }

    pub(super) fn write_collection(&self, collection: Collection, table: Value, to: Memory) -> Result<()> {
        let (vm, ty) = (self.vm, collection.ty);
        if !table.is_table() {
            return Err(Fault::expected(format_args!("a table or a {}", ty.name()), table));
        }
        let count = if collection.key.is_some() { 0 } else { sequence_length(vm, table)? };
        lifecycle::construct(vm, ty, to)?;
        let fill = || match collection.key {
            Some(_) => vm.for_each(table, |key, element| {
                // A conversion replaces what it converts, and the walk needs its key.
                let added = vm.tidily(|| self.insert(collection, to, Some(vm.push(key)?), element.index));
                added.map(drop).map_err(|fault| fault.in_field(describe_briefly(key).trim_matches('"')))
            }),
            None => (0..count).try_for_each(|position| {
                let added = vm.tidily(|| self.insert(collection, to, None, vm.push_get(table, position as i64 + 1)?));
                added.map(drop).map_err(|fault| fault.in_element(position))
            }),
        };
        self.descend(table, fill).inspect_err(|_| lifecycle::abandon(vm, ty, to, 1))
    }

    /// Returns where the element is.
    fn insert(&self, collection: Collection, this: Memory, key: Option<Index>, element: Index) -> Result<Memory> {
        let key = collection.key.zip(key).map_or(Ok(Memory::NULL), |(ty, index)| self.temporary(ty, index))?;
        let (ty, element) = (collection.element, self.temporary(collection.element, element)?);
        let place = collection.insert(self.vm, this, Entry { key, element })?;
        self.relocate_moves(element, ty.size(), place);
        Ok(place)
    }
}

/// A map's element, for a Lua key. A value that is no such key is an error.
pub(crate) fn find_element(vm: Vm, map: Collection, this: Memory, key: Value) -> Result<Option<Memory>> {
    let (scratch, Some(ty)) = (Scratch::new(vm), map.key) else { return Ok(None) };
    vm.tidily(|| map.find(vm, this, scratch.temporary(ty, vm.push(key)?)?, 0))
}

/// `map[key] = element`, where `nil` erases.
pub(crate) fn store_element(
    vm: Vm,
    map: Collection,
    (this, holder): (Memory, Object),
    key: Value,
    element: Value,
) -> Result<()> {
    let (scratch, _using) = (Scratch::lasting(vm), holder.start_use());
    let (Some(key_type), found) = (map.key, find_element(vm, map, this, key)?) else { return Ok(()) };
    let key_of = |place: Memory| place.shifted(-(map.entry_layout().map_or(0, |(offset, _)| offset) as isize));
    match found {
        None if element.is_nil() => return Ok(()),
        Some(place) if element.is_nil() => {
            let key = scratch.temporary(key_type, key.index)?;
            let doomed =
                [Doomed::elements(vm, (map.element, place, 1))?, Doomed::elements(vm, (key_type, key_of(place), 1))?];
            map.erase(vm, this, key)?;
            doomed.into_iter().try_for_each(|doomed| doomed.release(vm, ERASED))?;
        }
        Some(place) if !map.element.holds_pointers(vm) => super::store(vm, map.element, element.index, place, holder)?,
        Some(place) => {
            let (value, values) = (scratch.temporary(map.element, element.index)?, (map.element, place, 1));
            let doomed = Doomed::storage_of(vm, values)?;
            scratch.complete_moves(Cause::MOVED)?;
            lifecycle::move_assign(vm, map.element, place, value)?;
            doomed.except_in(vm, values).release(vm, Cause::ASSIGNED)?;
            scratch.commit(holder, values, Site::Managed)?;
        }
        None => {
            let place = scratch.insert(map, this, Some(key.index), element.index)?;
            scratch.complete_moves(Cause::MOVED)?;
            scratch.commit(holder, (key_type, key_of(place), 1), Site::Managed)?;
            return scratch.commit(holder, (map.element, place, 1), Site::Managed);
        }
    }
    holder.let_go_of_removed(1)
}

/// Fills an empty table. A `multimap` may have a key twice, so it is a list of `{key, value}`.
pub(super) fn fill_table(
    vm: Vm,
    collection: Collection,
    this: Memory,
    table: Value,
    push: &dyn Fn(Ty, Memory) -> Result<()>,
) -> Result<()> {
    for (position, entry) in (1i64..).zip(collection.entries(vm, this)?) {
        vm.tidily(|| match (collection.key, collection.kind) {
            (Some(key), ContainerKind::Map) => {
                let key = super::push(vm, key, entry.key).map(|()| vm.peek())?;
                push(collection.element, entry.element).and_then(|()| vm.pop_into(table, key))
            }
            (Some(key), _) => {
                let pair = vm.push_table(2, 0)?;
                super::push(vm, key, entry.key).and_then(|()| vm.pop_into(pair, 1))?;
                push(collection.element, entry.element).and_then(|()| vm.pop_into(pair, 2))?;
                vm.pop_into(table, position)
            }
            (None, _) => push(collection.element, entry.element).and_then(|()| vm.pop_into(table, position)),
        })?;
    }
    Ok(())
}
