//! Making C memory, looking at it as another type, and copying it out.

use std::ffi::c_int;

use rhost_ffi::model::{FloatKind, Type};

use super::{count_argument, give, type_argument};
use crate::runtime::calls::{self, Callable};
use crate::runtime::lua::{Fault, Immediate, Result, Value, ValueKind, Vm};
use crate::runtime::objects::{Handle, Object, StdString, View};
use crate::runtime::script::metatable;
use crate::runtime::script::module::class_table;
use crate::runtime::types::RecordType;
use crate::runtime::types::{self, Array, Container, Integer, Kind, Memory, Pointer, Qualified, Text, Ty, total_size};
use crate::runtime::values::{self, Lifetime, Scratch, scalar, sequence_length};

/// `new(T [, init])`
pub(super) fn new(vm: Vm) -> Result<c_int> {
    let Qualified { ty, is_const } = type_argument(vm, 1)?;
    if let Kind::Array(array @ Array { length: None, .. }) = ty.kind {
        return push_array(vm, Qualified { ty: array.element, is_const });
    }
    // A number or string can only be meant for a constructor.
    let is_argument = vm.value(2).as_immediate().is_some() || vm.value(2).as_bytes().is_some();
    let has_constructors =
        |it: &&RecordType| it.container(vm).is_none() && it.class().is_some_and(|it| !it.constructors.is_empty());
    if let Some(record) = ty.as_record().filter(|it| is_argument && has_constructors(it)) {
        vm.call_with(class_table(vm, record.source())?, &[vm.value(2)], 1)?;
        return give_made(vm, Handle::live(vm.peek())?.object(), is_const);
    }
    let object = Scratch::lasting(vm).push_value(ty, (!vm.value(2).is_nil()).then_some(2))?;
    give_made(vm, object, is_const)
}

/// `array(T, count or table)`
pub(super) fn array(vm: Vm) -> Result<c_int> {
    push_array(vm, type_argument(vm, 1)?)
}

fn push_array(vm: Vm, Qualified { ty, is_const }: Qualified) -> Result<c_int> {
    let (given, text) = (vm.value(2), vm.array_type(ty, None).as_text());
    let (count, spare) = match (given.as_bytes(), Handle::of(given)) {
        // Text is followed by a terminator, just past the array's end.
        (Some(bytes), _) if text.is_some() || ty.is_byte() => {
            let encoding = text.unwrap_or(Text::Bytes);
            (values::encode(encoding, bytes)?.len() / encoding.stride(), 1)
        }
        (_, Some(handle)) => (handle.elements(vm).1, 0),
        _ if given.is_table() => (sequence_length(vm, given)?, 0),
        _ if given.as_number().is_some() => (count_argument(vm, 2)?, 0),
        _ => return Err(Fault::expected("a count or a table", given)),
    };
    let object = Scratch::lasting(vm).push_array(ty, count, spare, given.as_number().is_none().then_some(2))?;
    give_made(vm, object, is_const)
}

fn give_made(vm: Vm, object: Object, is_const: bool) -> Result<c_int> {
    if is_const {
        vm.push_part(View { is_const, ..object.view() }, object)?;
    }
    Ok(1)
}

/// Fails if `size` bytes are more than the view is known to have.
fn check_room(vm: Vm, view: &View, room: Option<usize>, size: usize) -> Result<()> {
    match room {
        Some(room) if size > room => {
            Err(format!("{size} bytes are out of bounds for a {} of {room}", view.type_name()).into())
        }
        None if size > view.ty.size() * view.length() => vm.require_trust("looking at memory of unknown size"),
        _ => Ok(()),
    }
}

/// `view(pointer, count)`
pub(super) fn view(vm: Vm) -> Result<c_int> {
    let count = count_argument(vm, 2)?;
    if vm.value(1).is_nil() && count == 0 {
        return vm.push_table(0, 0).map(|_| 1);
    }
    let handle = Handle::live(vm.value(1))?;
    let view = handle.view.moved(0, handle.elements(vm).0);
    // A member array ends before the next member, but one of a single element may stand for a flexible one.
    let is_member = handle.view.is_part && handle.view.length() > 1;
    let room = if is_member { handle.view.extent() } else { view.room() };
    check_room(vm, &handle.view, room, total_size(view.ty.layout(vm)?, count)?)?;
    vm.push_part(view.with_count(Some(count)), handle.object()).map(|_| 1)
}

/// `cast(T, value)`
pub(super) fn cast(vm: Vm) -> Result<c_int> {
    let Qualified { ty, is_const } = type_argument(vm, 1)?;
    match &ty.kind {
        Kind::Pointer(pointer) => cast_to_pointer(vm, pointer, None)?,
        Kind::Array(array) => cast_to_pointer(vm, &Pointer { is_const, ..Pointer::to(array.element) }, array.length)?,
        Kind::Function(_) => cast_to_pointer(vm, &Pointer::to(ty), None)?,
        Kind::Record(_) => {
            if vm.value(2).is_table() {
                Scratch::lasting(vm).push_value(ty, Some(2))?;
            } else {
                cast_to_pointer(vm, &Pointer { is_const, ..Pointer::to(ty) }, None)?;
            }
            if let Some(handle) = Handle::of(vm.peek()) {
                vm.push_part(View { is_boxed_value: true, ..handle.view }, handle.object())?;
            }
        }
        Kind::Integer(integer) if integer.enumeration.is_some() && vm.is_contested(ty) => {
            vm.push_enumerator(ty, cast_to_integer(integer, vm.value(2))?)?
        }
        Kind::Integer(integer) => _ = vm.push(Immediate::Integer(cast_to_integer(integer, vm.value(2))?))?,
        // No Lua value says "long double", so it travels in a box.
        Kind::Float(FloatKind::LongDouble) => {
            let boxed = Scratch::lasting(vm).push_value(ty, Some(2))?;
            boxed.make_internal();
            vm.push_part(View { is_boxed_value: true, ..boxed.view() }, boxed)?;
        }
        _ => {
            let scratch = Scratch::new(vm);
            values::push(vm, ty, scratch.temporary(ty, 2)?)?;
        }
    }
    Ok(1)
}

fn cast_to_integer(integer: &Integer, value: Value) -> Result<i64> {
    let as_number = Integer { face: types::Face::Number, ..*integer };
    match Handle::of(value) {
        _ if let Some((_, number)) = values::typed_enumerator(value) => {
            as_number.convert(value.vm.value(value.vm.push(number)?))
        }
        Some(handle) => as_number.convert(value.vm.value(value.vm.push(handle.view.address.address() as i64)?)),
        None => integer.accept(value).map_or_else(|| as_number.convert(value), Ok),
    }
}

fn cast_to_pointer(vm: Vm, pointer: &Pointer, length: Option<usize>) -> Result<()> {
    let (value, target) = (vm.value(2), pointer.target);
    match value.kind() {
        ValueKind::Nil => return vm.push_nil(),
        ValueKind::Function if target.as_function().is_some() => {
            let code = calls::push_code(target, value, Lifetime::Permanent)?;
            return if Handle::of(vm.peek()).is_some() {
                Ok(())
            } else {
                vm.push_unlisted(View::new(code, target)).map(drop)
            };
        }
        ValueKind::Function if let Some(callable) = Callable::behind(value) => {
            vm.push_unlisted(View { is_part: true, ..View::new(callable.code(vm)?, vm.basic_type(&Type::Void)) })?;
        }
        ValueKind::Table | ValueKind::Function if target.is_void() => {
            return values::push_token(value, Lifetime::Permanent).map(drop);
        }
        ValueKind::Number | ValueKind::LightUserdata => {
            vm.require_trust("making a pointer from a number")?;
            let address = value
                .as_light()
                .map(|light| light as usize)
                .or(scalar::exact_integer(value).map(|integer| integer as usize));
            vm.push_address(
                &Pointer::to(vm.basic_type(&Type::Void)),
                address.ok_or_else(|| Fault::expected("an address", value))?,
            )?;
            if vm.peek().is_nil() {
                return Ok(());
            }
        }
        ValueKind::String => {
            let bytes = value.as_bytes().unwrap_or_default();
            vm.push_copy_of(bytes, vm.basic_type(&Type::Char), bytes.len())?;
        }
        _ => _ = vm.push(value)?,
    }
    let handle = Handle::live(vm.peek())?;
    let mut view = reinterpret(vm, handle, target)?.with_count(length);
    view.is_const = pointer.is_const || handle.view.is_const && vm.runtime.options.restricted;
    if let Some(layout) = target.known_layout() {
        check_room(vm, &handle.view, view.room(), total_size(layout, view.length())?)?;
    }
    // An array seen as other elements is still an array.
    if length.is_none() && handle.view.count().is_some() && target.size() > 0 && target.as_record().is_none() {
        view = view.with_count(handle.view.extent().map(|extent| extent / target.size()));
    }
    vm.push_part(view, handle.object()).map(drop)
}

/// Related classes convert as by `dynamic_cast` where that can be done, else `static_cast`, and anything else keeps its address.
fn reinterpret(vm: Vm, handle: Handle, target: Ty) -> Result<View> {
    let view = &handle.view;
    if types::distance(vm, view.ty, target).is_some() {
        return view.as_base(vm, target);
    }
    if let Some(found) = view.cast_dynamically(target) {
        return Ok(found);
    }
    let is_checked = target.as_record().is_some_and(|it| it.definition().is_dynamic)
        && target.class().is_some_and(|it| it.typeid_name.is_some());
    if is_checked && !view.dynamic_parts().is_empty() {
        let actual = view.as_dynamic(vm).map_or(view.ty, |actual| actual.ty);
        return Err(format!("this {} is a {}, and no {}", view.type_name(), actual.name(), target.name()).into());
    }
    // Bytes that a script chose must never become a pointer, nor be written over one.
    let is_inert =
        view.room().is_some() && is_only_numbers(vm, handle.object().view().ty) && is_only_numbers(vm, target);
    if !is_inert {
        vm.require_trust(&format!("casting a {} to {}", view.type_name(), Pointer::to(target).name()))?;
    }
    let is_downcast = !view.ty.is_void() && types::distance(vm, target, view.ty).is_some();
    let offset = if is_downcast { types::downcast(vm, view.ty, target)? } else { 0 };
    let room = view.room().map(|room| room + offset);
    Ok(View { address: view.address.shifted(-(offset as isize)), ..view.moved(0, target).with_room(room) })
}

/// Whether any bytes make a harmless value. Hidden fields count.
fn is_only_numbers(vm: Vm, ty: Ty) -> bool {
    match &ty.kind {
        Kind::Integer(_) | Kind::Int128 { .. } | Kind::Float(_) | Kind::Complex(_) => true,
        Kind::Array(array) => is_only_numbers(vm, array.element),
        Kind::Record(record) => {
            let is_open = ty.known_layout().is_some() && !record.definition().is_dynamic && !ty.is_passed_by_address();
            is_open
                && record.container(vm).is_none()
                && record.parts(vm).iter().all(|part| is_only_numbers(vm, part.ty))
        }
        _ => false,
    }
}

/// `totable(x)`
pub(super) fn to_table(vm: Vm) -> Result<c_int> {
    if vm.value(1).is_table() {
        return give(vm, vm.value(1));
    }
    let handle = Handle::live(vm.value(1))?;
    if !metatable::push_elements(vm, handle)? {
        values::push_plain(vm, handle)?;
    }
    Ok(1)
}

/// `string(pointer [, size])`
pub(super) fn string(vm: Vm) -> Result<c_int> {
    let size = (!vm.value(2).is_nil()).then(|| count_argument(vm, 2)).transpose()?;
    let view = match (vm.value(1).as_bytes(), size) {
        // C gives NULL for empty data.
        (None, Some(0)) if vm.value(1).is_nil() => return vm.push("").map(|_| 1),
        (Some(bytes), _) => {
            View::new(Memory::new(bytes.as_ptr()), vm.basic_type(&Type::Char)).with_count(Some(bytes.len()))
        }
        (None, _) => Handle::live(vm.value(1))?.view,
    };
    if let (Some(Container::String), None) = (view.ty.container(vm), size) {
        return vm.push(StdString(view.address).bytes()).map(|_| 1);
    }
    if let (Some(unit), None) = (values::unicode_unit(view.ty), size) {
        view.extent().map_or_else(|| vm.require_trust("reading a string of unknown size"), |_| Ok(()))?;
        let count = view.address.terminated_length(unit, view.extent().map_or(usize::MAX, |extent| extent / unit));
        return values::push_wide(vm, unit, view.address.bytes(count * unit)).map(|()| 1);
    }
    let text = vm.array_type(view.ty, None).as_text().unwrap_or(Text::Bytes);
    let count = match (size, view.extent()) {
        (Some(size), extent) => check_room(vm, &view, extent, size.saturating_mul(text.stride())).map(|()| size)?,
        (None, Some(extent)) => view.address.terminated_length(text.stride(), extent / text.stride()),
        (None, None) => {
            vm.require_trust("reading a string of unknown size")?;
            view.address.terminated_length(text.stride(), usize::MAX)
        }
    };
    values::push_text(vm, text, view.address, count).map(|()| 1)
}
