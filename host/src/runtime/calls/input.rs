//! The usual Lua argument for each type, on its way straight into the frame.
//!
//! A step accepts only what the full conversion would, with the same meaning. It declines anything else before it has
//! done anything, so every error has one source.

use std::cell::Cell;

use rhost_ffi::model::{FloatKind, Role, Transfer};

use super::Parameter;
use crate::runtime::lua::{Immediate, Index, Value, Vm};
use crate::runtime::objects::{Object, Use, lifecycle};
use crate::runtime::types::{self, Container, Face, Integer, Kind, Memory, Pointer, Text, Ty};
use crate::runtime::values::scalar;

#[derive(Default)]
pub(super) struct Input {
    pub step: Step,
    /// In the frame.
    pub offset: usize,
    /// For an argument that is left out, if that needs nothing made.
    pub default: Option<Immediate>,
}

#[derive(Default)]
pub(super) enum Step {
    Integer {
        min: i64,
        max: i64,
    },
    Double,
    Float,
    /// A boolean or character.
    OtherInteger(&'static Integer),
    Text,
    /// `derived` remembers the last other type that was passed, and the offset of the target in it.
    Pointer {
        target: Ty,
        is_const: bool,
        is_nullable: bool,
        derived: Cell<(Ty, usize)>,
    },
    Struct(Ty),
    /// A `const std::string &`. A stand-in, this far into the frame, points at the Lua string's own bytes.
    String(usize),
    StringView,
    /// Only the full conversion will do.
    #[default]
    None,
}

pub(super) fn is_consumed_handle(parameter: &Parameter) -> bool {
    parameter.model.transfer == Transfer::Consumed
        && parameter.model.kept_by.is_none()
        && parameter.ty.as_pointer().is_some_and(|pointer| pointer.text.is_none())
}

impl Step {
    /// `make_room` gives the offset in the frame of that many spare bytes, if there are any.
    pub fn of(vm: Vm, parameter: &'static Parameter, make_room: &mut impl FnMut(usize) -> Option<usize>) -> Step {
        let (model, ty) = (parameter.model, parameter.ty);
        let is_kept = parameter.is_lasting && !is_consumed_handle(parameter);
        let has_length = model.declared_length.is_some() || model.counted_by.is_some();
        if model.role != Role::Value || is_kept || model.is_scoped || model.constraint.is_some() || has_length {
            return Step::None;
        }
        match &ty.kind {
            _ if ty.is_va_list() => Step::None,
            Kind::Integer(Integer { face: Face::Number, min, max, .. }) => Step::Integer { min: *min, max: *max },
            Kind::Integer(integer) => Step::OtherInteger(integer),
            Kind::Float(FloatKind::Double) => Step::Double,
            Kind::Float(FloatKind::Float) => Step::Float,
            Kind::Pointer(Pointer { text: Some(Text::Bytes), is_const: true, .. }) => Step::Text,
            Kind::Pointer(pointer @ Pointer { is_const: true, target, .. })
                if pointer.is_reference() && matches!(target.container(vm), Some(Container::String)) =>
            {
                make_room(target.size()).map_or(Step::None, Step::String)
            }
            // Lua sees these as the values themselves.
            Kind::Pointer(pointer) if pointer.is_value_reference() && pointer.target.as_record().is_none() => {
                Step::None
            }
            Kind::Pointer(pointer @ Pointer { target, is_const, .. }) => {
                let is_loosened = target.is_lenient() && target.container(vm).is_some();
                let is_nullable = !pointer.is_reference() && !model.is_nonnull && !is_loosened;
                Step::Pointer { target, is_const: *is_const, is_nullable, derived: Cell::new((target, 0)) }
            }
            Kind::Record(_) if matches!(ty.container(vm), Some(Container::StringView)) => Step::StringView,
            Kind::Record(_) if lifecycle::is_plain(vm, ty) && !ty.is_passed_by_address() => Step::Struct(ty),
            _ => Step::None,
        }
    }

    /// Whether C gets the bytes of a Lua string.
    pub fn lends_text(&self) -> bool {
        matches!(self, Step::Text | Step::String(_) | Step::StringView)
    }
}

impl Input {
    /// Returns whether it took the value. If C is given an object's address, that object's use is put in `lent`.
    /// Without `HANDLES`, it takes no handle.
    #[inline(always)]
    pub fn load<const HANDLES: bool>(&self, value: Value, frame: Memory, lent: &mut Option<Use>) -> bool {
        let to = frame.at(self.offset);
        match &self.step {
            Step::Integer { min, max } => {
                value.as_integer().filter(|integer| integer >= min && integer <= max).map(|integer| to.write(integer))
            }
            Step::Pointer { target, is_const, is_nullable, derived } if HANDLES => match Object::of(value) {
                Some(object) => load_address(object, target, *is_const, derived, lent).map(|address| to.write(address)),
                None => (*is_nullable && value.is_nil()).then(|| to.write(Memory::NULL)),
            },
            Step::Double => value.as_number().map(|number| to.write(number)),
            Step::Text => value.as_bytes().map(|bytes| to.write(bytes.as_ptr())),
            Step::Struct(ty) if HANDLES => load_struct(value.vm, value.index, ty, to).map(|using| *lent = Some(using)),
            _ => self.load_other(value.vm, value.index, frame),
        }
        .is_some()
    }

    /// Out of line, and with the value in parts, so that the usual steps keep everything in registers.
    #[inline(never)]
    fn load_other(&self, vm: Vm, index: Index, frame: Memory) -> Option<()> {
        let (value, to) = (vm.value(index), frame.at(self.offset));
        match &self.step {
            Step::Float => {
                value.as_number().and_then(scalar::narrow).map(|number| to.write(u64::from(number.to_bits())))
            }
            Step::OtherInteger(integer) => integer.accept(value).map(|accepted| to.write(accepted)),
            Step::String(place) => value.as_bytes().map(|bytes| {
                frame.at(*place).write([bytes.as_ptr().expose_provenance(), bytes.len(), bytes.len(), 0]);
                to.write(frame.at(*place));
            }),
            Step::StringView => {
                value.as_bytes().map(|bytes| to.write([bytes.len(), bytes.as_ptr().expose_provenance()]))
            }
            _ => None,
        }
    }
}

#[inline(never)]
fn load_struct(vm: Vm, index: Index, ty: Ty, to: Memory) -> Option<Use> {
    let object = Object::of(vm.value(index))?;
    let view = object.handle().view;
    let using = object.try_use().filter(|_| std::ptr::eq(view.ty, ty) && view.length() > 0)?;
    to.copy_small(view.address, ty.size());
    Some(using)
}

#[inline(always)]
fn load_address(
    object: Object,
    target: Ty,
    is_const: bool,
    derived: &Cell<(Ty, usize)>,
    lent: &mut Option<Use>,
) -> Option<Memory> {
    let view = object.handle().view;
    let offset = match derived.get() {
        _ if std::ptr::eq(view.ty, target) => 0,
        (known, offset) if std::ptr::eq(view.ty, known) => offset,
        _ => base_offset(object.value.vm, view.ty, target, derived)?,
    };
    if view.is_const && !is_const {
        return None;
    }
    *lent = Some(object.try_use()?);
    Some(view.address.at(offset))
}

#[inline(never)]
fn base_offset(vm: Vm, from: Ty, to: Ty, remembered: &Cell<(Ty, usize)>) -> Option<usize> {
    let offset = match types::distance(vm, from, to) {
        Some(_) => types::downcast(vm, to, from).ok()?,
        None => types::steps_to_start(vm, from, to).map(|_| 0)?,
    };
    remembered.set((from, offset));
    Some(offset)
}
