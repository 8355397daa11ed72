//! C values to Lua values. Each function pushes exactly one.

use rhost_ffi::model::FloatKind;

use super::standard::{Holder, push_container, push_moved};
use super::vocabulary::{as_value, push_vocabulary};
use super::{MAX_ELEMENTS, push_copy_out, scalar, text};
use crate::runtime::lua::{Fault, Immediate, Result, Vm};
use crate::runtime::objects::{Handle, Object, View};
use crate::runtime::types::{Container, Field, Kind, Memory, Pointer, Ty};

/// Copies a value out: a struct becomes an owned handle, and an array a table.
pub(crate) fn push(vm: Vm, ty: Ty, from: Memory) -> Result<()> {
    match &ty.kind {
        Kind::Integer(integer) if integer.enumeration.is_some() => {
            vm.note_enumerator_given(ty, integer.load(from)).and_then(|()| integer.push(vm, integer.load(from)))
        }
        Kind::Integer(integer) => integer.push(vm, integer.load(from)),
        Kind::Float(kind) => vm.push(Immediate::Float(scalar::load_float(*kind, from))).map(drop),
        Kind::Int128 { is_signed } => vm.push(Immediate::Integer(scalar::load_int128(*is_signed, from)?)).map(drop),
        Kind::Complex(kind) => scalar::push_complex(vm, *kind, from),
        Kind::Pointer(pointer) => push_referent(vm, pointer, from.read(), None),
        Kind::Array(array) => match array.text {
            Some(encoding) => text::push_terminated(vm, encoding, from, array.length.unwrap_or(usize::MAX)),
            None => push_elements(vm, array.element, from, array.length.unwrap_or(0)),
        },
        Kind::Record(_) | Kind::Sealed => push_copy(vm, ty, from),
        Kind::Unsupported(reason) => Err(format!("{} has no Lua form: {reason}", ty.name()).into()),
        Kind::Void | Kind::Function(_) => Err(format!("{} has no values", ty.name()).into()),
    }
}

fn push_copy(vm: Vm, ty: Ty, from: Memory) -> Result<()> {
    if let Some(container) = ty.container(vm)
        && push_container(vm, ty, container, from, Holder::Unknown)?
    {
        return Ok(());
    }
    match as_value(vm, ty) {
        Some(vocabulary) => push_vocabulary(vm, ty, vocabulary, from, &|held, offset| push(vm, held, from.at(offset))),
        None => push_copy_out(vm, ty, from, None),
    }
}

/// As [`push`], from a word of a call's frame.
pub(crate) fn push_argument(vm: Vm, ty: Ty, slot: Memory) -> Result<()> {
    if ty.is_passed_by_address() { push_moved(vm, ty, slot.read()) } else { push(vm, ty, slot) }
}

/// What a pointer or reference gives: nil, a string, a handle, or the value behind a const reference.
/// `parent` is the object that it came out of.
pub(crate) fn push_referent(vm: Vm, pointer: &Pointer, address: Memory, parent: Option<Object>) -> Result<()> {
    if address.is_null() {
        return vm.push_nil();
    }
    if let Some(encoding) = pointer.text {
        // C may have filled a script's buffer to its end.
        let owner = vm.owner_of(address).map(|owner| owner.view());
        let room = owner.and_then(|view| Some(view.room()? - (address.address() - view.address.address())));
        return text::push_terminated(vm, encoding, address, room.map_or(usize::MAX, |room| room / encoding.stride()));
    }
    let target = pointer.target;
    let is_converted = |container: Container| {
        pointer.is_value_reference() || container.is_smart_pointer() && (pointer.is_reference() || target.is_lenient())
    };
    match target.container(vm) {
        Some(container)
            if is_converted(container)
                && push_container(vm, target, container, address, parent.map_or(Holder::Unknown, Holder::Giver))? =>
        {
            return Ok(());
        }
        None if let Some(vocabulary) = as_value(vm, target).filter(|_| pointer.is_value_reference()) => {
            let push_held =
                |target, offset| push_referent(vm, &Pointer { target, ..*pointer }, address.at(offset), parent);
            return push_vocabulary(vm, target, vocabulary, address, &push_held);
        }
        None if pointer.is_value_reference()
            && !matches!(target.kind, Kind::Record(_) | Kind::Array(_) | Kind::Function(_)) =>
        {
            return push(vm, target, address);
        }
        _ => {}
    }
    vm.push_pointer(pointer, address, parent)
}

/// Whether a member of this type, or a pointer to one, always gives a handle.
pub(crate) fn is_seen_as_handle(vm: Vm, ty: Ty) -> bool {
    ty.as_record().is_some_and(|record| record.container(vm).is_none()) && as_value(vm, ty).is_none()
}

/// A table of copies.
pub(crate) fn push_elements(vm: Vm, element: Ty, from: Memory, count: usize) -> Result<()> {
    if count > MAX_ELEMENTS {
        return Err(Fault::new(format!("{count} elements are too many for a table: the limit is {MAX_ELEMENTS}")));
    }
    let stride = element.size();
    if matches!(element.kind, Kind::Float(FloatKind::Double)) {
        return vm.push_immediates(count, |index| Immediate::Float(from.at(index * 8).read()));
    } else if scalar::is_immediate(element) {
        return vm.push_immediates(count, |index| {
            scalar::try_read(element, from.at(index * stride)).unwrap_or(Immediate::Nil)
        });
    }
    let table = vm.push_table(count, 0)?;
    for index in 0..count {
        push(vm, element, from.at(index * stride)).map_err(|fault| fault.in_element(index))?;
        vm.pop_into(table, index as i64 + 1)?;
    }
    Ok(())
}

/// A field, element or global: a struct or array stays where it is, as a part of `owner`.
#[inline]
pub(crate) fn push_member(vm: Vm, place: View, owner: Object) -> Result<()> {
    match scalar::try_read(place.ty, place.address) {
        Some(value) => vm.push(value).map(drop),
        None => push_compound_member(vm, place, owner),
    }
}

fn push_compound_member(vm: Vm, place: View, owner: Object) -> Result<()> {
    let _using = owner.start_use();
    match &place.ty.kind {
        Kind::Pointer(_) if place.address.read::<Memory>().is_null() => owner.push_lost_pointer(place.address),
        Kind::Pointer(pointer) => push_referent(vm, pointer, place.address.read(), Some(owner)),
        Kind::Array(array) => {
            let fitting = place.room().map(|room| room / array.element.size().max(1));
            let length = array.length.filter(|length| *length > 0).or(fitting);
            match array.text {
                Some(encoding) => text::push_terminated(vm, encoding, place.address, length.unwrap_or(usize::MAX)),
                None => vm.push_part(place.moved(0, array.element).with_count(length), owner).map(drop),
            }
        }
        Kind::Record(record) => match record.container(vm) {
            Some(container) if push_container(vm, place.ty, container, place.address, Holder::Owner(owner))? => Ok(()),
            None if let Some(vocabulary) = as_value(vm, place.ty) => {
                let push_held = |held, offset| push_member(vm, place.part(offset, held), owner);
                push_vocabulary(vm, place.ty, vocabulary, place.address, &push_held)
            }
            _ => vm.push_part(place, owner).map(drop),
        },
        _ => push(vm, place.ty, place.address),
    }
}

/// `record.field`, for a live record.
#[inline]
pub(crate) fn push_field(vm: Vm, record: Handle, field: &Field) -> Result<()> {
    let owner = field.base.map_or(Ok(record.view), |base| record.view.as_base(vm, base))?;
    let mut place = owner.part(field.offset, field.ty);
    place.is_const |= field.is_const;
    match field.bits {
        Some(bits) => {
            let integer = scalar::bit_field_integer(field.ty)?;
            integer.push(vm, integer.load_bits(place.address, bits))
        }
        None if let Some(counted) = field.counted => super::counted::push(vm, owner, field, counted, record.object()),
        None if field.likely_count.is_some() => {
            push_member(vm, place, record.object()).map(|()| super::counted::doubt_string(vm, owner, field))
        }
        None => push_member(vm, place, record.object()),
    }
}
