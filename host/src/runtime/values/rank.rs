//! How well a Lua value suits a type, for choosing among overloads.

use rhost_ffi::model::FloatKind;

use super::implicit::{rank_conversion, with_copy};
use super::pointer::{Use, use_of};
use super::vocabulary::rank_vocabulary;
use super::{Scratch, layer, scalar, typed_enumerator};
use crate::runtime::lua::{Index, Result, Value, Vm};
use crate::runtime::objects::Handle;
use crate::runtime::types::{self, Container, Integer, Kind, Pointer, Ty};

/// Any conversion between kinds of value is worse than any within one.
const OTHER_KIND: u32 = 16;
/// For what a pointer takes only because nothing else does.
const LAST_RESORT: u32 = 1 << 16;

/// For a Lua value as one of the standard library's vocabulary types.
pub(super) const VOCABULARY: u32 = 1 << 12;
/// For an object that fits only by its dynamic type.
pub(crate) const DYNAMIC: u32 = 1 << 14;
/// For an implicit conversion, which comes after every other match.
pub(crate) const CONVERSION: u32 = 1 << 21;

/// Lower is better; nothing if the conversion would fail. A released handle still matches, so that the call says so.
pub(crate) fn rank(vm: Vm, ty: Ty, index: Index) -> Result<Option<u32>> {
    rank_directly(vm, ty, index)?.map_or_else(|| rank_conversion(ty, vm.value(index)), |rank| Ok(Some(rank)))
}

fn rank_directly(vm: Vm, ty: Ty, index: Index) -> Result<Option<u32>> {
    let value = vm.value(index);
    Ok(match &ty.kind {
        Kind::Record(_)
            if let Some(vocabulary) = ty.vocabulary(vm).filter(|_| ty.container(vm).is_none() || !ty.is_shown()) =>
        {
            match Handle::of(value).and_then(|handle| rank_handle(vm, handle, ty)) {
                Some(rank) => Some(rank + 1),
                None => rank_vocabulary(vm, ty, vocabulary, index)?,
            }
        }
        Kind::Integer(integer) => integer.accept(value).map(|_| rank_integer(integer, value)),
        Kind::Int128 { .. } => scalar::exact_integer(value).map(|_| OTHER_KIND - 1),
        Kind::Float(FloatKind::Float) if value.as_number().and_then(scalar::narrow).is_none() => None,
        Kind::Float(kind) => value
            .as_number()
            .map(|_| u32::from(*kind != FloatKind::Double) + if value.as_float().is_some() { 0 } else { OTHER_KIND }),
        Kind::Pointer(pointer) => rank_pointer(vm, ty, pointer, index)?,
        Kind::Record(record) => match (record.container(vm), Handle::of(value)) {
            (Some(Container::String | Container::StringView), None) => value.as_bytes().map(|_| 1),
            (Some(container), None) if container.is_smart_pointer() => value.is_nil().then_some(2),
            (Some(Container::UniquePtr(target) | Container::SharedPtr(target)), Some(handle)) => {
                rank_handle(vm, handle, target).map(|rank| rank + 1).or_else(|| rank_handle(vm, handle, ty))
            }
            (_, Some(handle)) => rank_handle(vm, handle, ty).map(|rank| rank + 1),
            (Some(Container::Wrapper(_)), None) => by_trial(vm, ty, index)?,
            _ if value.is_table() => by_trial(vm, ty, index)?,
            _ => None,
        },
        _ => by_trial(vm, ty, index)?,
    })
}

/// `int` first, as for a literal in C++, then wider types, narrower ones and enums.
fn rank_integer(integer: &Integer, value: Value) -> u32 {
    let by_size = match integer.size {
        4 => 0,
        8 => 2,
        2 => 4,
        _ => 6,
    };
    let by_type = by_size + u32::from(!integer.is_signed) + if integer.enumeration.is_some() { 8 } else { 0 };
    if value.as_boolean().is_some() {
        0
    } else if typed_enumerator(value).is_some() {
        if integer.enumeration.is_some() { 0 } else { by_type + OTHER_KIND }
    } else {
        by_type + if value.as_float().is_some() { OTHER_KIND } else { 0 } + 3 * u32::from(value.as_bytes().is_some())
    }
}

fn rank_handle(vm: Vm, handle: Handle, target: Ty) -> Option<u32> {
    let by_type = types::distance(vm, handle.view.ty, target).map(|distance| 4 * distance);
    by_type.or_else(|| handle.cast_dynamically(target).map(|_| DYNAMIC))
}

fn rank_pointer(vm: Vm, ty: Ty, pointer: &Pointer, index: Index) -> Result<Option<u32>> {
    let (value, target) = (vm.value(index), pointer.target);
    if pointer.is_value_reference() && typed_enumerator(value).is_some() {
        return rank(vm, target, index);
    }
    if let Some(handle) = Handle::of(value)
        && let Some(rank) = rank_handle(vm, handle, target)
    {
        let is_rvalue = pointer.binding == types::Binding::RvalueReference;
        let allowed = pointer.is_const || !handle.view.is_const;
        return Ok(
            allowed.then_some(rank + u32::from(pointer.is_const != handle.view.is_const) + 2 * u32::from(is_rvalue))
        );
    }
    Ok(match use_of(vm, pointer, value)? {
        Use::Null => Some(u32::from(target.is_void()) + 2 * u32::from(pointer.text.is_some())),
        Use::Address(_) => Some(if value.as_light().is_some() { 0 } else { OTHER_KIND }),
        // It would end at the NUL, where a `std::string` does not.
        Use::Text(_) if pointer.text.is_some() && value.as_bytes().is_some_and(|bytes| bytes.contains(&0)) => Some(3),
        Use::Text(_) if pointer.text.is_none() && !pointer.is_const => Some(LAST_RESORT),
        Use::Unicode(_) => Some(VOCABULARY + 2),
        Use::Token => Some(LAST_RESORT),
        Use::Text(_) => Some(if pointer.text.is_some() { 0 } else { OTHER_KIND }),
        Use::Function => match (layer(vm).outer.type_of)(value) {
            Some(actual) => types::is_same(actual, target).then_some(0),
            None => Some(1),
        },
        Use::Single if !value.is_table() => rank(vm, target, index)?,
        Use::Single | Use::Elements => by_trial(vm, ty, index)?,
        Use::Refused => None,
    })
}

/// A table is most likely meant for a container, then for an array or struct, and least for a string's characters.
fn rank_as_table(vm: Vm, ty: Ty) -> u32 {
    let target = ty.as_pointer().map_or(ty, |pointer| pointer.target);
    if ty.as_text().is_some() { 2 } else { u32::from(target.container(vm).is_none()) }
}

/// How well a list's first element suits the element type; always less than a difference in [`rank_as_table`].
fn rank_first_element(vm: Vm, ty: Ty, list: Value) -> Result<u32> {
    let target = ty.as_pointer().map_or(ty, |pointer| pointer.target);
    let element = if let Some(Container::Vector(element)) = target.container(vm) { element } else { target };
    if !list.is_table() || !scalar::is_immediate(element) {
        return Ok(0);
    }
    let first = rank(vm, element, vm.push_get(list, 1)?)?;
    vm.pop();
    Ok(first.unwrap_or(0).min(2 * OTHER_KIND - 1))
}

pub(super) fn by_trial(vm: Vm, ty: Ty, index: Index) -> Result<Option<u32>> {
    let top = vm.top();
    let converted = with_copy(vm.value(index), |copy| {
        let scratch = Scratch::new(vm);
        let lent = if vm.value(copy).is_table() { scratch.lend_converted(ty, copy)? } else { None };
        lent.map_or_else(|| scratch.temporary(ty, copy), Ok)
            .map(|_| if scratch.has_converted() { CONVERSION } else { 0 })
    });
    match converted {
        Ok(conversion) => {
            vm.truncate(top);
            let (as_table, first) = (rank_as_table(vm, ty), rank_first_element(vm, ty, vm.value(index))?);
            Ok(Some(conversion + 2 * OTHER_KIND * (1 + as_table) + first))
        }
        Err(fault) if fault.is_raised() => Err(fault),
        Err(_) => {
            vm.truncate(top);
            Ok(None)
        }
    }
}
