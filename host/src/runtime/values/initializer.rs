//! The tables that braced initializers give. They fill an object by C's rules and not a table's: `0` is any zero, hidden
//! members have positions too, and inner braces may be left out.

use rhost_ffi::model::{Bits, RecordKind};

use super::{Scratch, layer, scalar};
use crate::runtime::lua::{Fault, Index, Result, Value, Vm};
use crate::runtime::objects::Handle;
use crate::runtime::types::{Kind, Memory, Ty};

/// An element or a member, as positions count them.
#[derive(Clone, Copy)]
struct Part {
    ty: Ty,
    at: Memory,
    bits: Option<Bits>,
}

/// A list that is being read.
struct Cursor {
    list: Value,
    next: i64,
    last: i64,
}

/// Pushes an empty one.
pub(crate) fn push_initializer(vm: Vm) -> Result<Value> {
    let mark = &layer(vm).initializer_mark;
    if mark.get().is_none() {
        let table = vm.push_table(0, 0).and_then(|_| vm.pop_for_ever())?;
        mark.get_or_init(|| table);
    }
    let table = vm.push_table(0, 0)?;
    vm.set_metatable(table, mark.get().copied()).map(|()| table)
}

pub(super) fn is_initializer(value: Value) -> Result<bool> {
    let Some(mark) = layer(value.vm).initializer_mark.get().filter(|_| value.is_table()) else { return Ok(false) };
    value.vm.tidily(|| Ok(value.vm.push_metatable(value)?.is(value.vm.value(value.vm.push(*mark)?))))
}

fn parts_of(vm: Vm, ty: Ty, at: Memory) -> Option<Vec<Part>> {
    match &ty.kind {
        Kind::Array(array) => {
            let part = |index| Part { ty: array.element, at: at.at(index * array.element.size()), bits: None };
            Some((0..array.length.unwrap_or(0)).map(part).collect())
        }
        Kind::Record(record) => {
            let (definition, module) = (record.definition(), record.source().module);
            let named = definition.fields.iter().filter(|field| field.name.is_some() || field.bits.is_none());
            let named = named.take(if definition.kind == RecordKind::Union { 1 } else { usize::MAX });
            Some(
                named
                    .map(|it| Part { ty: module.ctype(vm, it.ty), at: at.at(it.offset as usize), bits: it.bits })
                    .collect(),
            )
        }
        _ => None,
    }
}

impl Scratch {
    /// Fills the zeroed `ty` at `to`, which has no constructor.
    pub(super) fn write_initializer(&self, ty: Ty, list: Value, to: Memory) -> Result<()> {
        self.descend(list, || self.write_braces(Part { ty, at: to, bits: None }, list))
    }

    fn write_braces(&self, whole: Part, list: Value) -> Result<()> {
        let (vm, mut cursor) = (self.vm, Cursor { list, next: 1, last: 0 });
        vm.for_each(list, |key, _| {
            cursor.last = cursor.last.max(key.as_integer().unwrap_or(0));
            Ok(())
        })?;
        let parts = parts_of(vm, whole.ty, whole.at).unwrap_or_else(|| vec![whole]);
        self.write_parts(&parts, &mut cursor)?;
        if cursor.next <= cursor.last {
            return Err(format!("the initializer has more values than a {} takes", whole.ty.name()).into());
        }
        vm.for_each(list, |key, value| {
            let Some(name) = key.as_str() else { return Ok(()) };
            let fields = whole.ty.as_record().map_or(Ok(&[][..]), |record| record.fields(vm))?;
            let field = fields.iter().find(|field| field.is_called(name));
            let field = field.ok_or_else(|| format!("{} has no field '{name}'", whole.ty.name()))?;
            let part = Part { ty: field.ty, at: whole.at.at(field.offset), bits: field.bits };
            self.write_part(part, value.index).map_err(|fault| fault.in_field(name))
        })
    }

    fn write_parts(&self, parts: &[Part], cursor: &mut Cursor) -> Result<()> {
        let vm = self.vm;
        for &part in parts {
            if cursor.next > cursor.last {
                break;
            }
            let item = vm.push_raw(cursor.list, cursor.next)?;
            let is_text =
                item.as_bytes().is_some() && matches!(part.ty.kind, Kind::Array(array) if array.element.is_byte());
            let is_whole =
                item.is_table() || is_text || Handle::of(item).is_some_and(|it| std::ptr::eq(it.view.ty, part.ty));
            match parts_of(vm, part.ty, part.at).filter(|_| !is_whole) {
                Some(inner) => self.write_parts(&inner, cursor)?,
                None => {
                    self.write_part(part, item.index).map_err(|fault| fault.in_element(cursor.next as usize - 1))?;
                    cursor.next += 1;
                }
            }
            vm.truncate(item.index - 1);
        }
        Ok(())
    }

    fn write_part(&self, part: Part, index: Index) -> Result<()> {
        let value = self.vm.value(index);
        match (&part.ty.kind, value.as_integer(), part.bits) {
            _ if value.is_nil() => {}
            (Kind::Integer(_), Some(integer), Some(bits)) => scalar::store_bits(part.at, bits, integer),
            (.., Some(bits)) => scalar::write_bits(part.ty, value, part.at, bits)?,
            (Kind::Integer(kind), Some(integer), _) if kind.max == 1 => kind.store(part.at, (integer != 0).into()),
            (Kind::Integer(kind), Some(integer), _) => kind.store(part.at, integer),
            (_, Some(0), _) => part.at.zero(part.ty.size()),
            _ if is_initializer(value)? => self.descend(value, || self.write_braces(part, value))?,
            _ => self.overwrite(part.ty, index, part.at)?,
        }
        Ok::<(), Fault>(())
    }
}
