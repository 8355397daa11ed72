//! Indexing that a script has done before: a method, a field at a fixed offset, or a number in an array.
//!
//! Like a call's inputs, a shortcut does only what `access` would, and declines anything else before it has done
//! anything. Those for methods and numbers can neither fail nor allocate, so they run before any boundary is set up.

use crate::runtime::lua::{Fault, Immediate, Registered, Result, Value, Vm};
use crate::runtime::objects::{Handle, View};
use crate::runtime::script::members::{self, Accessor};
use crate::runtime::types::{self, Field, Kind, Memory, Ty};
use crate::runtime::values::{self, scalar};

#[derive(Clone, Copy)]
pub(in crate::runtime::script) enum Shortcut {
    None,
    Method(Registered),
    Field(Place),
}

#[derive(Clone, Copy)]
pub(in crate::runtime::script) struct Place {
    ty: Ty,
    offset: u32,
    kind: Held,
    is_const: bool,
    is_writable: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Held {
    Double,
    OtherNumber,
    /// A struct that Lua sees as a handle.
    Part,
    Other,
}

impl Shortcut {
    pub fn to(vm: Vm, holder: Ty, accessor: &Accessor) -> Shortcut {
        match accessor {
            Accessor::Method(method) => Shortcut::Method(method.function),
            Accessor::Field(field) => Place::of(vm, holder, field).map_or(Shortcut::None, Shortcut::Field),
            _ => Shortcut::None,
        }
    }
}

impl Place {
    fn of(vm: Vm, holder: Ty, field: &Field) -> Option<Place> {
        let (ty, start) = (field.ty, field.base.map_or(Ok(0), |base| types::downcast(vm, base, holder)).ok()?);
        let kind = match &ty.kind {
            _ if field.bits.is_some() || field.counted.is_some() || field.likely_count.is_some() => return None,
            Kind::Pointer(pointer) if pointer.is_reference() => return None,
            Kind::Array(array) if array.length.unwrap_or(0) == 0 => return None,
            Kind::Float(rhost_ffi::model::FloatKind::Double) => Held::Double,
            _ if values::Number::of(ty).is_some() => Held::OtherNumber,
            _ if values::is_seen_as_handle(vm, ty) => Held::Part,
            _ => Held::Other,
        };
        let offset = u32::try_from(start + field.offset).ok()?;
        Some(Place { ty, offset, kind, is_const: field.is_const, is_writable: !field.is_read_only })
    }

    #[inline(always)]
    fn address(&self, view: &View) -> Memory {
        view.address.at(self.offset as usize)
    }
}

/// The type and address of the element that `key` names in an array.
#[inline(always)]
fn element(view: &View, count: usize, key: Value) -> Option<(Ty, Memory)> {
    let position = Some((key.as_integer()? as usize).wrapping_sub(1)).filter(|position| *position < count)?;
    Some((view.ty, view.address.at(position * view.ty.size())))
}

/// `__index`, for a method or a number. It pushes one value.
#[inline(always)]
pub(super) fn read_at_once(vm: Vm) -> Option<()> {
    // SAFETY: just checked.
    let (object, key) = vm.has_top(2).then(|| unsafe { (vm.present_value(1), vm.present_value(2)) })?;
    let handle = Handle::of(object)?;
    let view = &handle.view;
    let value = match view.count() {
        None => match members::shortcut(view.ty, key)? {
            Shortcut::Method(function) => {
                // SAFETY: a C function may push sixteen values.
                unsafe { vm.push_registered_unchecked(function) };
                return Some(());
            }
            Shortcut::Field(place) if handle.is_surely_live() => match place.kind {
                Held::Double => Immediate::Float(place.address(view).read()),
                Held::OtherNumber => scalar::try_read_word(place.ty, place.address(view))?,
                _ => return None,
            },
            _ => return None,
        },
        Some(count) => {
            let (ty, address) = element(view, count, key).filter(|_| handle.is_surely_live())?;
            scalar::try_read_word(ty, address)?
        }
    };
    // SAFETY: as above.
    unsafe { vm.push_unchecked(value) };
    Some(())
}

/// `__newindex`, for a number.
#[inline(always)]
pub(super) fn write_at_once(vm: Vm) -> Option<()> {
    // SAFETY: just checked.
    let [object, key, value] =
        vm.has_top(3).then(|| unsafe { [vm.present_value(1), vm.present_value(2), vm.present_value(3)] })?;
    let handle = Handle::of(object).filter(|handle| !handle.view.is_const && handle.is_surely_live())?;
    let view = &handle.view;
    let (ty, address) = match view.count() {
        None => match members::shortcut(view.ty, key)? {
            Shortcut::Field(place) if place.is_writable && place.kind == Held::Double => {
                return value.as_number().map(|number| place.address(view).write(number));
            }
            Shortcut::Field(place) if place.is_writable => (place.ty, place.address(view)),
            _ => return None,
        },
        Some(count) => element(view, count, key)?,
    };
    scalar::try_write_exactly(ty, value, address).then_some(())
}

/// The field that the second argument names, if the handle is live.
#[inline(always)]
fn place_in(vm: Vm, handle: Handle) -> Option<Place> {
    let Shortcut::Field(place) = members::shortcut(handle.view.ty, vm.value(2))? else { return None };
    (handle.view.count().is_none() && handle.is_surely_live()).then_some(place)
}

#[cold]
#[inline(never)]
fn blame(vm: Vm, holder: Ty, fault: Fault) -> Fault {
    fault.context(format!("{}.{}", holder.name(), vm.value(2).as_str().unwrap_or_default()))
}

/// `__index`, for any other field. It pushes one value.
#[inline(always)]
pub(super) fn read(vm: Vm, handle: Handle) -> Option<Result<()>> {
    let place = place_in(vm, handle)?;
    let mut view = handle.view.part(place.offset as usize, place.ty);
    view.is_const |= place.is_const;
    let pushed = match place.kind {
        Held::Part => vm.push_part_in_line(view, handle.object()).map(drop),
        _ => values::push_member(vm, view, handle.object()),
    };
    Some(pushed.map_err(|fault| blame(vm, handle.view.ty, fault)))
}

/// `__newindex`, for any other field.
#[inline(always)]
pub(super) fn write(vm: Vm, handle: Handle) -> Option<Result<()>> {
    let place =
        place_in(vm, handle).filter(|it| it.is_writable && !handle.view.is_const && !handle.view.ty.is_lenient())?;
    let stored = values::store(vm, place.ty, 3, place.address(&handle.view), handle.object());
    Some(stored.map_err(|fault| blame(vm, handle.view.ty, fault)))
}
