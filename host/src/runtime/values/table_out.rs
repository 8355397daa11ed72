//! Deep copies of C data as plain tables: `rhost.totable`.

use super::collection::{contiguous, fill_table};
use super::vocabulary::push_vocabulary;
use super::{MAX_DEPTH, MAX_ELEMENTS, push_elements, push_member, scalar};
use crate::runtime::lua::{Fault, Result, Vm};
use crate::runtime::objects::{BitVector, Handle, Object, StdString, Vector, View};
use crate::runtime::types::{Container, Field, Kind, Pointer, Vocabulary};

/// Structs and arrays become tables to any depth. Pointers stay handles, so cycles and unknown lengths do not arise.
pub(crate) fn push_plain(vm: Vm, handle: Handle) -> Result<()> {
    let _using = handle.object().start_use();
    let (element, count) = handle.elements(vm);
    if handle.view.count().is_none() && std::ptr::eq(element, handle.view.ty) && element.as_record().is_some() {
        return push_place(vm, handle.view, handle.object(), 0);
    }
    element.layout(vm)?;
    push_list(vm, handle.view.moved(0, element), count, handle.object(), 0)
}

fn push_list(vm: Vm, first: View, count: usize, owner: Object, depth: usize) -> Result<()> {
    if scalar::is_immediate(first.ty) || count > MAX_ELEMENTS {
        return push_elements(vm, first.ty, first.address, count);
    }
    let table = vm.push_table(count, 0)?;
    for index in 0..count {
        let place = first.part(index * first.ty.size(), first.ty);
        push_place(vm, place, owner, depth + 1).map_err(|fault| fault.in_element(index))?;
        vm.pop_into(table, index as i64 + 1)?;
    }
    Ok(())
}

pub(super) fn push_place(vm: Vm, place: View, owner: Object, depth: usize) -> Result<()> {
    if depth > MAX_DEPTH {
        return Err(Fault::new(format!("the value is nested more than {MAX_DEPTH} deep")));
    }
    let record = match &place.ty.kind {
        Kind::Array(array) if array.text.is_none() => {
            let fitting = place.room().map(|room| room / array.element.size().max(1));
            let length = array.length.filter(|length| *length > 0).or(fitting).unwrap_or(0);
            return push_list(vm, place.moved(0, array.element), length, owner, depth);
        }
        Kind::Record(record) => record,
        _ => return push_member(vm, place, owner),
    };
    if let Some(vocabulary) = place.ty.vocabulary(vm) {
        return push_standard(vm, vocabulary, place, owner, depth);
    }
    match record.container(vm) {
        Some(Container::String) => vm.push(StdString(place.address).bytes()).map(drop),
        Some(Container::Vector(element)) => {
            let vector = Vector::at(vm, place.address, element)?;
            push_list(vm, View::new(vector.element(0), element), vector.length(), owner, depth)
        }
        Some(Container::BitVector) => super::standard::push_flags(vm, BitVector::at(place.address)?),
        Some(Container::Wrapper(inner)) => push_place(vm, place.moved(0, inner), owner, depth + 1),
        Some(_) => push_member(vm, place, owner),
        None if depth == 0 && record.fields(vm)?.is_empty() && place.ty.layout(vm).is_err() => {
            Err(Fault::new(format!("{} is opaque, so it has no table form", place.ty.name())))
        }
        None => {
            record.complete(vm);
            let fields = record.fields(vm)?;
            let table = vm.push_table(0, fields.len())?;
            for field in fields.iter().filter(|field| !matches!(field.ty.kind, Kind::Unsupported(_))) {
                push_field_copy(vm, place, field, owner, depth).map_err(|fault| fault.in_field(field.name))?;
                vm.pop_into(table, field.key)?;
            }
            Ok(())
        }
    }
}

fn push_standard(vm: Vm, vocabulary: Vocabulary, place: View, owner: Object, depth: usize) -> Result<()> {
    let push_at = |ty, address| {
        push_place(vm, View { is_const: place.is_const, is_part: true, ..View::new(address, ty) }, owner, depth + 1)
    };
    match (vocabulary, contiguous(vm, &place)?) {
        (_, Some((first, count))) => push_list(vm, first, count, owner, depth),
        (Vocabulary::Collection(collection), _) => {
            fill_table(vm, collection, place.address, vm.push_table(0, 0)?, &push_at)
        }
        _ => push_vocabulary(vm, place.ty, vocabulary, place.address, &|held, offset| {
            push_at(held, place.address.at(offset))
        }),
    }
}

pub(super) fn push_field_copy(vm: Vm, record: View, field: &Field, owner: Object, depth: usize) -> Result<()> {
    let record = field.base.map_or(Ok(record), |base| record.as_base(vm, base))?;
    if let Some(counted) = field.counted.filter(|_| !field.is_overlapped) {
        super::counted::push(vm, record, field, counted, owner)?;
        let Some(array) = Handle::of(vm.peek()) else { return Ok(()) };
        push_list(vm, array.view.moved(0, array.view.ty), array.view.length(), array.object(), depth + 1)?;
        vm.collapse(array.object().value.index);
        return Ok(());
    }
    let place = record.part(field.offset, field.ty);
    if let Some(bits) = field.bits {
        let integer = scalar::bit_field_integer(field.ty)?;
        return integer.push(vm, integer.load_bits(place.address, bits));
    }
    if !field.is_overlapped || !field.ty.has_pointers(vm) {
        return push_place(vm, place, owner, depth + 1).map(|()| super::counted::doubt_string(vm, record, field));
    }
    // Another member of the union may be the one in use, so no pointer here is followed.
    match field.ty.as_pointer() {
        Some(pointer) => super::push_referent(vm, &Pointer { text: None, ..*pointer }, place.address.read(), None),
        None => vm.push_part(place, owner).map(drop),
    }
}
