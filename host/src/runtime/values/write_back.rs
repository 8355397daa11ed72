//! Copies C's changes to a temporary back into the table that it was made from.
//!
//! Tables are updated in place, nested ones too. A pointer that C did not change is left as the script gave it: a
//! string, a function or a table.

use rhost_ffi::model::Type;

use super::collection::fill_table;
use super::scratch::Entry;
use super::{Scratch, push_moved, scalar};
use crate::runtime::lua::{Anchor, Immediate, Push, Registered, Result, Value, Vm};
use crate::runtime::objects::{BitVector, Handle, State, Vector, lifecycle};
use crate::runtime::types::{self, Container, Kind, Memory, Ty, Vocabulary};

pub(super) struct WriteBack {
    ty: Ty,
    /// Absent when the table is one value, not a list.
    count: Option<usize>,
    memory: Memory,
    /// The temporary as it was before the call, if it has pointers.
    before: Option<Memory>,
    table: Anchor,
}

/// A place in the temporary, and the same place before the call.
#[derive(Clone, Copy)]
struct Place {
    now: Memory,
    before: Option<Memory>,
}

impl Place {
    fn at(self, offset: usize) -> Place {
        Place { now: self.now.at(offset), before: self.before.map(|before| before.at(offset)) }
    }

    fn is_unchanged(self, size: usize) -> bool {
        self.before.is_some_and(|before| before.bytes(size) == self.now.bytes(size))
    }
}

#[derive(Clone, Copy)]
enum Key {
    Position(i64),
    Name(Registered),
}

impl Push for Key {
    fn push_onto(self, vm: Vm) -> Result<()> {
        match self {
            Key::Position(position) => position.push_onto(vm),
            Key::Name(name) => name.push_onto(vm),
        }
    }
}

impl Scratch {
    pub fn write_back_later(&self, ty: Ty, count: Option<usize>, memory: Memory, table: Value) -> Result<()> {
        let size = ty.size() * count.unwrap_or(1);
        let before = ty.has_pointers(self.vm).then(|| self.reserve(size, 1)).transpose()?;
        if let Some(before) = before {
            before.copy_from(memory, size);
        }
        self.add(Entry::WriteBack(Box::new(WriteBack { ty, count, memory, before, table: Anchor::new(table)? })));
        Ok(())
    }

    /// If the last value converted was an empty table for `memory`, it gets one element whatever C writes there.
    pub fn expect_element(&self, memory: Memory) {
        if let Some(Entry::WriteBack(job)) = self.entries.borrow_mut().last_mut()
            && (job.memory, job.count) == (memory, Some(0))
            && scalar::is_immediate(job.ty)
        {
            job.count = Some(1);
        }
    }

    #[inline]
    pub fn write_back(&self) -> Result<()> {
        for position in 0.. {
            let (ty, count, place, table) = match self.entries.borrow().get(position) {
                Some(Entry::WriteBack(job)) => (
                    job.ty,
                    job.count,
                    Place { now: job.memory, before: job.before },
                    self.vm.value(self.vm.push(&job.table)?),
                ),
                Some(_) => continue,
                None => break,
            };
            match count {
                // An empty table stands for a pointer through which C may give one value.
                Some(0) if place.now.bytes(ty.size()).iter().any(|byte| *byte != 0) => {
                    self.update_list(ty, 1, Place { before: None, ..place }, table)?;
                }
                Some(count) => self.update_list(ty, count, place, table)?,
                None => self.update_table(ty, place, table)?,
            }
            self.vm.pop();
        }
        Ok(())
    }

    fn update_list(&self, element: Ty, count: usize, start: Place, table: Value) -> Result<()> {
        let stride = element.size();
        if scalar::is_immediate(element) && !table.has_metatable() {
            let read = |index: usize| scalar::try_read(element, start.now.at(index * stride)).unwrap_or(Immediate::Nil);
            return self.vm.set_immediates(table, count, read);
        }
        (0..count).try_for_each(|index| {
            self.update_entry(element, start.at(index * stride), table, Key::Position(index as i64 + 1))
        })
    }

    /// For a list that may have changed its length.
    fn replace_list(&self, element: Ty, count: usize, start: Memory, table: Value) -> Result<()> {
        for surplus in (count..self.vm.raw_length(table)).rev() {
            self.vm.raw_clear(table, surplus as i64 + 1)?;
        }
        self.update_list(element, count, Place { now: start, before: None }, table)
    }

    /// `table` stands for one struct, array or container.
    fn update_table(&self, ty: Ty, place: Place, table: Value) -> Result<()> {
        let vm = self.vm;
        let record = match &ty.kind {
            Kind::Array(array) => return self.update_list(array.element, array.length.unwrap_or(0), place, table),
            Kind::Record(record) => record,
            _ => return Ok(()),
        };
        if let Some(vocabulary) = ty.vocabulary(vm) {
            return self.refill(vocabulary, place.now, table);
        }
        match record.container(vm) {
            Some(Container::Vector(element)) => {
                let vector = Vector::at(vm, place.now, element)?;
                return self.replace_list(element, vector.length(), vector.element(0), table);
            }
            Some(Container::BitVector) => {
                let flags = BitVector::at(place.now)?.unpack();
                return self.replace_list(vm.basic_type(&Type::Bool), flags.len(), Memory::new(flags.as_ptr()), table);
            }
            Some(Container::Wrapper(inner)) => return self.update_table(inner, place, table),
            Some(_) => return Ok(()),
            None => {}
        }
        let is_positional = vm.has_raw(table, 1)?;
        let mut position = 0;
        for field in record.fields(vm)? {
            position += i64::from(!field.is_alternative);
            let name = field.key_in(table)?;
            let is_named = vm.has_raw(table, name)?;
            let key = if is_positional && !is_named && !field.is_alternative {
                Key::Position(position)
            } else {
                Key::Name(name)
            };
            let is_given = vm.has_raw(table, key)?;
            // A union's other members may not hold values of their types.
            let is_doubtful = field.is_overlapped && !is_given && (is_positional || field.ty.has_pointers(vm));
            if is_doubtful || matches!(field.ty.kind, Kind::Unsupported(_)) {
                continue;
            }
            let base = field.base.map_or(Ok(place.now), |base| types::upcast(vm, ty, base, place.now))?;
            let place = place.at(base.address() - place.now.address() + field.offset);
            match field.bits {
                Some(bits) => {
                    let integer = scalar::bit_field_integer(field.ty)?;
                    integer.push(vm, integer.load_bits(place.now, bits))?;
                    vm.pop_into(table, key)?;
                }
                None => self.update_entry(field.ty, place, table, key)?,
            }
        }
        Ok(())
    }

    fn refill(&self, vocabulary: Vocabulary, from: Memory, table: Value) -> Result<()> {
        let vm = self.vm;
        match vocabulary {
            Vocabulary::Tuple(tuple) => (1..).zip(tuple.elements(vm)).try_for_each(|(position, (ty, offset))| {
                self.update_entry(ty, Place { now: from.at(offset), before: None }, table, Key::Position(position))
            }),
            Vocabulary::Collection(collection) => {
                vm.for_each(table, |key, _| vm.raw_clear(table, key))?;
                fill_table(vm, collection, from, table, &|ty, address| push_moved(vm, ty, address))
            }
            _ => Ok(()),
        }
    }

    fn update_entry(&self, ty: Ty, place: Place, table: Value, key: Key) -> Result<()> {
        let vm = self.vm;
        let index = vm.push_get(table, key)?;
        let given = vm.value(index);
        let is_compound = match &ty.kind {
            Kind::Array(array) => given.is_table() || array.text.is_none() && given.as_bytes().is_none(),
            Kind::Record(_) if let Some(vocabulary) = ty.vocabulary(vm) => {
                matches!(vocabulary, Vocabulary::Collection(_) | Vocabulary::Tuple(_))
            }
            Kind::Record(record) => {
                matches!(record.container(vm), None | Some(Container::Vector(_) | Container::BitVector))
            }
            _ => false,
        };
        match (&ty.kind, Handle::of(given)) {
            (Kind::Pointer(_), _) if place.is_unchanged(ty.size()) => {}
            (Kind::Pointer(pointer), _) => {
                self.push_referent(pointer, place.now.read(), None)?;
                vm.pop_into(table, key)?;
            }
            (_, Some(handle)) if is_compound => self.update_handle(ty, place.now, handle)?,
            _ if is_compound && given.is_table() => self.update_table(ty, place, given)?,
            _ if is_compound => {
                self.update_table(ty, place, vm.push_table(0, 0)?)?;
                vm.pop_into(table, key)?;
            }
            (Kind::Array(array), _) if array.text.is_none() => {
                vm.push(place.now.bytes(ty.size()))?;
                vm.pop_into(table, key)?;
            }
            _ => {
                push_moved(vm, ty, place.now)?;
                vm.pop_into(table, key)?;
            }
        }
        vm.truncate(index - 1);
        Ok(())
    }

    /// The script gave a handle, of which C had a copy.
    fn update_handle(&self, ty: Ty, from: Memory, handle: Handle) -> Result<()> {
        let is_whole_array = matches!(ty.kind, Kind::Array(_)) && handle.view.extent() == Some(ty.size());
        let is_writable = !handle.is_released() && !handle.view.is_const && handle.view.length() > 0;
        if is_writable && (is_whole_array || types::is_same(handle.view.ty, ty)) {
            let _using = handle.object().start_use();
            lifecycle::assign(self.vm, ty, handle.view.address, from)?;
            if handle.object().state() == State::Owned {
                self.keep_left_in(handle, self.vm.top())?;
            }
        }
        Ok(())
    }
}
