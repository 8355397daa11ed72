//! One Lua argument, on its way into a register.

use std::cell::Cell;

use rhost_ffi::model::{FloatKind, Transfer};

use crate::runtime::call::Parameter;
use crate::runtime::convert::scalar;
use crate::runtime::cxx::lifecycle;
use crate::runtime::lua::Value;
use crate::runtime::memory::Memory;
use crate::runtime::object::{Handle, Object};
use crate::runtime::state::Vm;
use crate::runtime::types::{self, Face, Integer, Kind, Pointer, Text, Ty};

#[derive(Default)]
pub(super) struct Input {
    step: Step,
    /// In the frame.
    pub offset: usize,
}

#[derive(Default)]
enum Step {
    Integer {
        min: i64,
        max: i64,
    },
    #[default]
    Double,
    Float,
    /// A boolean or character.
    OtherInteger(&'static Integer),
    Text,
    /// `derived` remembers the last other type that was passed, and the offset of the target in it.
    Pointer {
        target: Ty,
        is_const: bool,
        derived: Cell<(Ty, usize)>,
    },
    Struct(Ty),
}

pub(super) fn is_consumed_handle(parameter: &Parameter) -> bool {
    parameter.model.transfer == Transfer::Consumed
        && parameter.model.kept_by.is_none()
        && parameter.ty.as_pointer().is_some_and(|pointer| pointer.text.is_none())
}

impl Input {
    pub fn new(vm: Vm, parameter: &'static Parameter, offset: usize) -> Option<Input> {
        let (model, ty) = (parameter.model, parameter.ty);
        let is_kept = parameter.is_lasting && !is_consumed_handle(parameter);
        let has_length = model.declared_length.is_some() || model.counted_by.is_some();
        if is_kept || model.is_scoped || model.constraint.is_some() || has_length {
            return None;
        }
        let step = match &ty.kind {
            Kind::Integer(Integer { face: Face::Number, min, max, .. }) => Step::Integer { min: *min, max: *max },
            Kind::Integer(integer) => Step::OtherInteger(integer),
            Kind::Float(FloatKind::Double) => Step::Double,
            Kind::Float(FloatKind::Float) => Step::Float,
            Kind::Pointer(Pointer { text: Some(Text::Bytes), is_const: true, .. }) => Step::Text,
            Kind::Pointer(Pointer { target, is_const, .. }) => {
                Step::Pointer { target, is_const: *is_const, derived: Cell::new((target, 0)) }
            }
            Kind::Record(_) if lifecycle::is_plain(vm, ty) && !ty.is_passed_by_address() => Step::Struct(ty),
            _ => return None,
        };
        Some(Input { step, offset })
    }

    pub fn is_text(&self) -> bool {
        matches!(self.step, Step::Text)
    }

    pub fn is_pointer(&self) -> bool {
        matches!(self.step, Step::Pointer { .. })
    }

    pub fn is_struct(&self) -> bool {
        matches!(self.step, Step::Struct(_))
    }

    /// Returns whether it took the value. If C is given an object's address, that object is put in `lent`.
    #[inline(always)]
    pub fn load<const HANDLES: bool>(
        &self,
        vm: Vm,
        value: Value,
        frame: Memory,
        lent: &mut Option<&'static Object>,
    ) -> bool {
        let to = frame.at(self.offset);
        match &self.step {
            Step::Integer { min, max } => {
                value.as_integer().filter(|integer| integer >= min && integer <= max).map(|integer| to.write(integer))
            }
            Step::Double => value.as_number().map(|number| to.write(number)),
            Step::Float => scalar::accept_float(value).map(|number| to.write(u64::from(number.to_bits()))),
            Step::OtherInteger(integer) => integer.accept(value).map(|accepted| to.write(accepted)),
            Step::Text => value.as_bytes().map(|bytes| to.write(bytes.as_ptr())),
            _ if !HANDLES => None,
            Step::Pointer { target, is_const, derived } => Handle::of(value).and_then(
                #[inline(always)]
                |handle| {
                    let view = &handle.view;
                    let offset =
                        if std::ptr::eq(view.ty, *target) { 0 } else { base_offset(vm, view.ty, target, derived)? };
                    *lent = Some(handle.object());
                    (handle.object().is_ready() && (*is_const || !view.is_const))
                        .then(|| to.write(view.address.at(offset)))
                },
            ),
            Step::Struct(ty) => Handle::of(value)
                .filter(|handle| std::ptr::eq(handle.view.ty, *ty) && !handle.is_released() && handle.view.length() > 0)
                .map(|handle| to.copy_small(handle.view.address, ty.size())),
        }
        .is_some()
    }
}

#[inline(never)]
fn base_offset(vm: Vm, from: Ty, to: Ty, remembered: &Cell<(Ty, usize)>) -> Option<usize> {
    if !std::ptr::eq(remembered.get().0, from) {
        types::distance(vm, from, to)?;
        remembered.set((from, types::downcast(vm, to, from).ok()?));
    }
    Some(remembered.get().1)
}
