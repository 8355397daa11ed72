//! The pointers inside a macro, each a Lua value and an offset, so that every use of one is checked as a script's is.

use rhost_ffi::model::FloatKind;

use super::program::Place;
use crate::runtime::calls::Callable;
use crate::runtime::lua::{Fault, Immediate, Index, Result, Value, ValueKind, Vm};
use crate::runtime::objects::{Handle, Object, View};
use crate::runtime::types::{self, Kind, Memory, Pointer, Ty};
use crate::runtime::values::{self, scalar};

/// A member of a struct at NULL lies below this.
const FIRST_ADDRESS: usize = 4096;

/// A number; or a pointer, which is `bits` bytes on from where the value in `slot` points. With no slot, `bits` is the
/// address.
#[derive(Clone, Copy)]
pub(super) struct Datum {
    pub bits: u64,
    pub slot: Index,
}

impl Datum {
    pub const NULL: Datum = Datum::number(0);

    pub const fn number(bits: u64) -> Datum {
        Datum { bits, slot: 0 }
    }

    #[inline(always)]
    pub fn at(value: Value) -> Datum {
        Datum { bits: 0, slot: if value.is_nil() { 0 } else { value.index } }
    }

    /// A table or a function has none that C would see, so it gets one that is only not NULL.
    #[inline]
    pub fn address(self, vm: Vm) -> usize {
        let value = vm.value(self.slot);
        let base = match Handle::of(value) {
            _ if self.slot == 0 => 0,
            Some(handle) => handle.view.address.address(),
            None => value
                .as_bytes()
                .map_or_else(|| value.as_light().map_or(value.identity(), <*mut _>::addr), |it| it.as_ptr().addr()),
        };
        base.wrapping_add(self.bits as usize)
    }
}

/// The `size` bytes that `pointer` points to, as a `ty`, and the object that they are in.
#[inline]
fn locate(vm: Vm, pointer: Datum, ty: Ty, size: usize) -> Result<(View, Option<Object>)> {
    let (value, offset) = (vm.value(pointer.slot), pointer.bits as isize);
    if let Some(handle) = Handle::of(value) {
        handle.check()?;
        return Ok((handle.shifted(vm, offset, ty, size)?, Some(handle.object())));
    }
    let view = View::new(Memory::from_address(pointer.address(vm)), ty);
    match value.as_bytes() {
        Some(bytes) => match (bytes.len() + 1).checked_sub(offset as usize).filter(|room| size <= *room) {
            Some(room) => Ok((View { is_const: true, ..view.with_room(Some(room)) }, None)),
            None => Err(format!("offset {offset} is outside a string of {} bytes", bytes.len()).into()),
        },
        None if pointer.slot != 0 && value.as_light().is_none() => Err(Fault::expected("a handle", value)),
        None if view.address.address() < FIRST_ADDRESS => Err(Fault::new("it follows a NULL pointer")),
        None => Ok((view, None)),
    }
}

fn size_of_place(place: &Place) -> usize {
    place.bits.map_or(place.ty.size(), |bits| (usize::from(bits.shift) + usize::from(bits.width)).div_ceil(8))
}

#[inline]
pub(super) fn load(vm: Vm, pointer: Datum, place: &Place) -> Result<Datum> {
    let (view, owner) = locate(vm, pointer, place.ty, size_of_place(place))?;
    Ok(Datum::number(match (&place.ty.kind, place.bits) {
        (Kind::Integer(integer), None) => integer.load(view.address) as u64,
        (Kind::Integer(integer), Some(bits)) => integer.load_bits(view.address, bits) as u64,
        (Kind::Float(kind), _) => scalar::load_float(*kind, view.address).to_bits(),
        _ => {
            values::push_member(vm, view, owner.map_or_else(|| vm.push_globals(), Ok)?)?;
            return Ok(Datum::at(vm.peek()));
        }
    }))
}

/// `value` is a number, or else the Lua value to store. Gives what the place then holds.
pub(super) fn store(vm: Vm, pointer: Datum, place: &Place, value: Datum) -> Result<Datum> {
    let (view, owner) = locate(vm, pointer, place.ty, size_of_place(place))?;
    if view.is_const {
        return Err(Fault::new("it writes to something that is const"));
    }
    match (&place.ty.kind, place.bits) {
        _ if view.address == Memory::new(vm.runtime.errno.as_ptr()) => vm.set_errno(value.bits as _),
        (Kind::Integer(integer), None) => integer.store(view.address, value.bits as i64),
        (Kind::Integer(_), Some(bits)) => scalar::store_bits(view.address, bits, value.bits as i64),
        (Kind::Float(FloatKind::Float), _) => view.address.write(f64::from_bits(value.bits) as f32),
        (Kind::Float(kind), _) => {
            scalar::write_float(*kind, vm.value(vm.push(Immediate::Float(f64::from_bits(value.bits)))?), view.address)?
        }
        _ => {
            let index = vm.push((value.slot != 0).then(|| vm.value(value.slot)))?;
            return values::store(vm, place.ty, index, view.address, owner.map_or_else(|| vm.push_globals(), Ok)?)
                .map(|()| value);
        }
    }
    load(vm, pointer, place)
}

/// Pushes a pointer, or the struct or array that it points to.
pub(super) fn push(vm: Vm, datum: Datum, ty: Ty) -> Result<()> {
    let (value, is_whole) = (vm.value(datum.slot), datum.bits == 0);
    let Kind::Pointer(pointer) = &ty.kind else {
        return match Handle::of(value) {
            None if value.is_table() && is_whole => vm.push(value).map(drop),
            Some(handle) if is_whole && types::is_same(handle.view.ty, ty) => vm.push(value).map(drop),
            _ => {
                let (view, owner) = locate(vm, datum, ty, ty.size())?;
                values::push_member(vm, View { is_part: true, ..view }, owner.map_or_else(|| vm.push_globals(), Ok)?)
            }
        };
    };
    match (value.kind(), Handle::of(value)) {
        (_, Some(handle)) => push_handle(vm, handle, datum, pointer),
        _ if datum.slot == 0 => match pointer.text.filter(|_| datum.bits as usize >= FIRST_ADDRESS) {
            Some(_) => values::push_referent(vm, pointer, Memory::from_address(datum.bits as usize), None),
            None => vm.push_address(pointer, datum.bits as usize),
        },
        (ValueKind::String, _) if !is_whole => {
            let (rest, _) = locate(vm, datum, pointer.target, 1)?;
            vm.push(rest.address.bytes(rest.footprint() - 1)).map(drop)
        }
        // The cast has said that it is of this type.
        (ValueKind::Function, _) if let Some(callable) = Callable::behind(value) => {
            vm.push_address(pointer, callable.code(vm)?.address())
        }
        _ if is_whole => vm.push(value).map(drop),
        _ => Err(Fault::expected("a handle", value)),
    }
}

fn push_handle(vm: Vm, handle: Handle, datum: Datum, pointer: &Pointer) -> Result<()> {
    let is_fit =
        types::distance(vm, handle.view.ty, pointer.target).is_some() && (pointer.is_const || !handle.view.is_const);
    // The handle itself, so that a function can take it over.
    if datum.bits == 0 && is_fit && pointer.text.is_none() {
        return vm.push(handle.object().value).map(drop);
    }
    handle.check()?;
    let view = handle.shifted(
        vm,
        datum.bits as isize,
        pointer.target,
        pointer.target.size().min(usize::from(datum.bits == 0) * usize::MAX),
    )?;
    match pointer.text {
        Some(text) => {
            values::push_terminated(vm, text, view.address, view.room().map_or(usize::MAX, |room| room / text.stride()))
        }
        None => vm.push_part(View { is_const: pointer.is_const, ..view }, handle.object()).map(drop),
    }
}
