//! `%field`: the fields that are arrays, and whose length is kept elsewhere.

use rhost_ffi::model::{Bits, Type};

use super::{push_member, scalar, sequence_length};
use crate::runtime::lua::{Fault, Result, Value, Vm};
use crate::runtime::objects::{Handle, Object, View};
use crate::runtime::types::{Count, Counted, Field, Integer, Kind, Memory, Ty};

fn element_of(vm: Vm, ty: Ty) -> Ty {
    match &ty.kind {
        Kind::Pointer(pointer) if !pointer.target.is_void() => pointer.target,
        Kind::Array(array) => array.element,
        _ => vm.basic_type(&Type::Char),
    }
}

fn load(integer: &Integer, at: Memory, bits: Option<Bits>) -> i64 {
    bits.map_or_else(|| integer.load(at), |bits| integer.load_bits(at, bits))
}

/// `record` is a look at the struct that has the field.
pub(super) fn push(vm: Vm, record: View, field: &Field, counted: &Counted, owner: Object) -> Result<()> {
    let (element, place) = (element_of(vm, field.ty), record.part(field.offset, field.ty));
    let stride = element.layout(vm)?.size as usize;
    let count = match counted.count {
        Count::Constant(count) => Some(count),
        Count::Field { integer, offset, bits } => {
            let count = load(integer, record.address.at(offset), bits);
            Some(usize::try_from(count).map_err(|_| format!("its count is {count}"))?)
        }
        Count::Terminator => None,
    };
    let (top, mut start, mut holder) = (vm.top(), place, owner);
    if field.ty.as_pointer().is_some() {
        push_member(vm, place, owner)?;
        match Handle::of(vm.peek()) {
            Some(handle) => (start, holder) = handle.check().map(|()| (handle.view, handle.object()))?,
            None if vm.peek().is_nil() && count == Some(0) && !counted.is_bytes => {
                return vm.push_table(0, 0).map(|_| vm.collapse(top + 1));
            }
            None => return Ok(()),
        }
    }
    let room = start.room().map_or(isize::MAX as usize, |room| room) / stride.max(1);
    let count = count.unwrap_or_else(|| start.address.terminated_length(stride, room));
    if count > room {
        return Err(format!("its count is {count}, but it has room for {room} elements").into());
    }
    if start.room().is_none() && !record.is_const && owner.view().room().is_some() {
        vm.require_trust("an array whose count a script could set")?;
    }
    match counted.is_bytes {
        true => _ = vm.push(start.address.bytes(count))?,
        false => _ = vm.push_part(start.part(0, element).with_count(Some(count)), holder)?,
    }
    vm.collapse(top + 1);
    Ok(())
}

/// Warns if the string on top, which `field` gave, is not as long as the count beside it says. A count may include the NUL.
pub(super) fn doubt_string(vm: Vm, record: View, field: &Field) {
    let Some((likely, text)) = field.likely_count.zip(vm.peek().as_bytes()) else { return };
    let (count, length) = (load(likely.integer, record.address.at(likely.offset), None), text.len() as i64);
    if count > 0 && !(length..=length + 1).contains(&count) {
        let (holder, name, count_name) = (record.ty.name(), field.name, likely.name);
        vm.warn_once(format!(
            "{holder}.{name} is read up to a NUL, which is not where {count_name} says that it ends; \
             if that is its length, say so with `%field({name}, length={count_name}) {holder};`"
        ));
    }
}

/// A count that has been checked, and waits until its array has been stored.
pub(super) struct NewCount(Option<(&'static Integer, usize, Option<Bits>, i64)>);

impl NewCount {
    /// What storing `value` in `field` makes its count. A bare pointer leaves that as it is.
    pub fn of(field: &Field, value: Value) -> Result<NewCount> {
        let Some(Counted { count: Count::Field { integer, offset, bits }, .. }) = field.counted else {
            return Ok(NewCount(None));
        };
        let length = match (value.as_bytes(), Handle::of(value)) {
            (Some(bytes), _) => Some(bytes.len()),
            (_, Some(handle)) if field.ty.as_pointer().is_some_and(|it| it.target.is_void()) => {
                handle.view.count().and(handle.view.extent())
            }
            (_, Some(handle)) => handle.view.count(),
            _ if value.is_table() => Some(sequence_length(value.vm, value)?),
            _ => value.is_nil().then_some(0),
        };
        let most = bits.map_or(**integer, |bits| integer.narrowed(bits.width)).max;
        match length {
            Some(length) if length as u64 > most as u64 => {
                Err(Fault::new(format!("its count can be at most {most}, and this has {length} elements")))
            }
            _ => Ok(NewCount(length.map(|length| (*integer, *offset, *bits, length as i64)))),
        }
    }

    /// For a struct that is being filled from a table, which may have a count of its own.
    pub fn store_unless_given(self, record: Memory) {
        if self.0.is_some_and(|(integer, offset, bits, _)| load(integer, record.at(offset), bits) == 0) {
            self.store(record);
        }
    }

    pub fn store(self, record: Memory) {
        match self.0 {
            Some((_, offset, Some(bits), count)) => scalar::store_bits(record.at(offset), bits, count),
            Some((integer, offset, None, count)) => integer.store(record.at(offset), count),
            None => {}
        }
    }
}
