//! Lua values to C values.

use rhost_ffi::model::Special;

use super::counted::NewCount;
use super::initializer::is_initializer;
use super::{Scratch, scalar, text};
use crate::runtime::lua::{Fault, Index, Result, Value, Vm, describe, suggestion};
use crate::runtime::objects::{Handle, lifecycle};
use crate::runtime::types::{self, Array, Field, Kind, Memory, Pointer, RecordType, Ty};

impl Scratch {
    /// Constructs the value at `index` in the zeroed memory `to`. A failure leaves nothing there to destroy.
    pub fn write(&self, ty: Ty, index: Index, to: Memory) -> Result<()> {
        self.write_directly(ty, index, to).or_else(|refusal| self.write_converted(ty, index, to, refusal))
    }

    fn write_directly(&self, ty: Ty, index: Index, to: Memory) -> Result<()> {
        let value = self.vm.value(index);
        match &ty.kind {
            Kind::Integer(integer) => integer.store(to, integer.convert(value)?),
            Kind::Float(kind) => scalar::write_float(*kind, value, to)?,
            Kind::Int128 { is_signed } => scalar::write_int128(*is_signed, value, to)?,
            Kind::Complex(kind) => scalar::write_complex(self.vm, *kind, value, to)?,
            Kind::Pointer(pointer) => self.write_pointer(pointer, index, to)?,
            Kind::Array(array) => self.write_array(ty, array, index, to)?,
            Kind::Record(record) => self.write_record(ty, record, index, to)?,
            Kind::Sealed if value.is_nil() && ty.size() == size_of::<isize>() => to.write(-1isize),
            Kind::Sealed if value.is_nil() => {}
            Kind::Sealed if self.copy_from_handle(ty, value, to)? => {}
            Kind::Sealed => return Err(Fault::expected(ty.name(), value)),
            Kind::Unsupported(reason) => return Err(format!("{} has no Lua form: {reason}", ty.name()).into()),
            Kind::Void | Kind::Function(_) => return Err(format!("{} has no values", ty.name()).into()),
        }
        Ok(())
    }

    /// As [`write`](Self::write), into a word of a call's frame: an integer is extended, and an object that travels by
    /// address becomes a temporary.
    #[inline]
    pub fn write_argument(&self, ty: Ty, index: Index, slot: Memory) -> Result<()> {
        match &ty.kind {
            Kind::Integer(integer) if let Some(accepted) = integer.accept(self.vm.value(index)) => slot.write(accepted),
            Kind::Integer(integer) => self.write(ty, index, slot).map(|()| slot.write(integer.load(slot)))?,
            _ if ty.is_passed_by_address() => {
                slot.write(self.lend_converted(ty, index)?.map_or_else(|| self.temporary(ty, index), Ok)?)
            }
            _ => self.write(ty, index, slot)?,
        }
        Ok(())
    }

    /// The value at `index`, in memory that lasts as long as the scratch.
    pub fn temporary(&self, ty: Ty, index: Index) -> Result<Memory> {
        let memory = self.allocate(ty, 1)?;
        self.write(ty, index, memory)?;
        self.destroy_later(memory, 1);
        Ok(memory)
    }

    /// Replaces the constructed value at `to`.
    pub(super) fn overwrite(&self, ty: Ty, index: Index, to: Memory) -> Result<()> {
        if lifecycle::is_plain(self.vm, ty) {
            to.zero(ty.size());
            return self.write(ty, index, to);
        }
        let temporary = self.temporary(ty, index)?;
        lifecycle::move_assign(self.vm, ty, to, temporary)?;
        self.relocate_moves(temporary, ty.size(), to);
        Ok(())
    }

    /// False if `value` is no handle to a `ty`.
    pub(super) fn copy_from_handle(&self, ty: Ty, value: Value, to: Memory) -> Result<bool> {
        let Some(handle) = Handle::of(value) else { return Ok(false) };
        let Some(from) = handle.address_as(self.vm, &Pointer { is_const: true, ..Pointer::to(ty) })? else {
            return Ok(false);
        };
        if handle.view.count() == Some(0) {
            return Err(Fault::expected(ty.name(), value));
        }
        self.copy_values(handle, ty, from, to, 1)?;
        Ok(true)
    }

    /// Copies part of a handle's memory, and with it the duty to keep alive what it points to.
    pub(super) fn copy_values(&self, source: Handle, ty: Ty, from: Memory, to: Memory, count: usize) -> Result<()> {
        let _using = source.object().start_use();
        ty.layout(self.vm)?;
        self.note_copy(source.object(), (ty, from, count))?;
        lifecycle::copy_all(self.vm, ty, to, from, count)
    }

    fn write_array(&self, ty: Ty, array: &Array, index: Index, to: Memory) -> Result<()> {
        let length = array.length.ok_or_else(|| format!("{} has no known length", ty.name()))?;
        self.fill_array(array, index, to, length).map(drop)
    }

    /// Constructs all `length` elements from a string, a table or an array that has no more than that.
    /// Returns how many were given.
    pub fn fill_array(&self, array: &Array, index: Index, to: Memory, length: usize) -> Result<usize> {
        let (vm, value, element) = (self.vm, self.vm.value(index), array.element);
        if let Some(bytes) = value.as_bytes().filter(|_| array.text.is_some() || element.is_byte()) {
            return text::write_into_array(array.text, bytes, to, length).map(|()| bytes.len());
        }
        if lifecycle::is_plain(vm, element) && is_initializer(value)? {
            return self.write_initializer(vm.array_type(element, Some(length)), value, to).map(|()| length);
        }
        let source = Handle::of(value).filter(|handle| types::is_same(handle.elements(vm).0, element));
        let count = match source {
            Some(handle) => handle.check().map(|()| handle.elements(vm).1)?,
            None if value.is_table() => super::sequence_length(vm, value)?,
            None if array.text.is_some() => return Err(Fault::expected("a string", value)),
            None => return Err(Fault::expected(format_args!("a table or an array of {}", element.name()), value)),
        };
        if count > length {
            return Err(Fault::new(format!("expected at most {length} elements, got {count}")));
        }
        match source {
            Some(handle) => self.copy_values(handle, element, handle.view.address, to, count)?,
            None => self.write_elements(element, value, to, count)?,
        }
        lifecycle::construct_all(vm, element, to.at(count * element.size()), length - count)
            .inspect_err(|_| lifecycle::abandon(vm, element, to, count))?;
        Ok(count)
    }

    fn write_record(&self, ty: Ty, record: &RecordType, index: Index, to: Memory) -> Result<()> {
        let (vm, value) = (self.vm, self.vm.value(index));
        // A container that an interface shows is filled through its methods, whose typemaps then apply.
        let vocabulary = ty.vocabulary(vm);
        if let Some(container) = record.container(vm).filter(|_| vocabulary.is_none() || ty.is_shown()) {
            return self.write_container(ty, container, index, to);
        }
        if self.copy_from_handle(ty, value, to)? || ty.is_shown() && self.write_by_appending(ty, value, to)? {
            return Ok(());
        }
        if let Some(vocabulary) = vocabulary {
            return self.write_vocabulary(ty, vocabulary, index, to);
        }
        if !value.is_table() || !takes_table(self.vm, ty)? {
            return Err(Fault::expected(ty.name(), value));
        }
        if is_initializer(value)? && lifecycle::is_plain(vm, ty) && record.bases(vm).is_empty() {
            return self.write_initializer(ty, value, to);
        }
        lifecycle::construct(vm, ty, to)?;
        self.descend(value, || self.write_fields(ty, record.fields(vm)?, value, to))
            .inspect_err(|_| lifecycle::abandon(vm, ty, to, 1))
    }

    /// Each field is looked for by name, then by position; in declaration order, so that unions come out the same
    /// every time.
    fn write_fields(&self, ty: Ty, fields: &[Field], table: Value, to: Memory) -> Result<()> {
        let vm = self.vm;
        let (mut position, mut taken) = (0, 0);
        for field in fields {
            position += i64::from(!field.is_alternative);
            let mut index = vm.push_get(table, field.key_in(table)?)?;
            if vm.peek().is_nil() && !field.is_alternative {
                vm.pop();
                index = vm.push_get(table, position)?;
            }
            if !vm.peek().is_nil() {
                taken += 1;
                self.write_field(ty, field, index, to).map_err(|fault| fault.in_field(field.name))?;
            }
            vm.pop();
        }
        let mut keys = 0;
        vm.for_each(table, |_, _| {
            keys += 1;
            Ok(())
        })?;
        if keys == taken && !table.has_metatable() { Ok(()) } else { self.check_keys(ty, fields, table) }
    }

    fn write_field(&self, ty: Ty, field: &Field, index: Index, record: Memory) -> Result<()> {
        let owner = field.base.map_or(Ok(record), |base| types::upcast(self.vm, ty, base, record))?;
        let to = owner.at(field.offset);
        NewCount::of(field, self.vm.value(index))?.store_unless_given(owner);
        match (field.bits, &field.ty.kind) {
            (Some(bits), _) => scalar::write_bits(field.ty, self.vm.value(index), to, bits),
            (_, Kind::Array(array)) if array.length.unwrap_or(0) == 0 => {
                self.fill_array(array, index, to, self.flexible_length(to)).map(drop)
            }
            _ => self.overwrite(field.ty, index, to),
        }
    }

    fn check_keys(&self, ty: Ty, fields: &[Field], table: Value) -> Result<()> {
        let vm = self.vm;
        let positional: Vec<&Field> = fields.iter().filter(|field| !field.is_alternative).collect();
        vm.for_each(table, |key, _| {
            let name = ty.name();
            if let Some(given) = key.as_str() {
                let names = || fields.iter().map(|field| field.name);
                let is_known = fields.iter().any(|field| field.is_called(given));
                return if is_known {
                    Ok(())
                } else {
                    Err(format!("{name} has no field '{given}'{}", suggestion(given, names())).into())
                };
            }
            let position =
                key.as_integer().ok_or_else(|| format!("{name} has no field whose name is {}", describe(key)))?;
            match usize::try_from(position.wrapping_sub(1)).ok().and_then(|index| positional.get(index)) {
                None => {
                    Err(format!("{name} has {} fields, but the table has a value at [{position}]", positional.len())
                        .into())
                }
                Some(field) if vm.has_raw(table, field.key)? => {
                    Err(format!("the field '{}' is given both by name and at [{position}]", field.name).into())
                }
                Some(_) => Ok(()),
            }
        })
    }
}

/// An opaque record cannot be built, and neither can a C++ class that has constructors of its own and no fields to set.
pub(super) fn takes_table(vm: Vm, ty: Ty) -> Result<bool> {
    let Some(record) = ty.as_record() else { return Ok(false) };
    if record.container(vm).is_some() || ty.vocabulary(vm).is_some() {
        return Ok(true);
    }
    record.complete(vm);
    let is_constructible = !matches!(record.lifecycle().construct, Special::Unavailable(_));
    let is_aggregate =
        record.class().is_none_or(|class| class.has_implicit_constructors) || !record.fields(vm)?.is_empty();
    Ok(ty.known_layout().is_some() && is_constructible && is_aggregate && record.element(vm).is_none())
}
