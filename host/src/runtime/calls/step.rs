//! Which step takes a parameter's usual argument. `input` carries it out.

use std::cell::RefCell;

use rhost_ffi::call::Convention;
use rhost_ffi::model::{Capacity, Direction, FloatKind, Role, Transfer};

use super::Parameter;
use super::layout::Spare;
use crate::runtime::lua::Vm;
use crate::runtime::objects::lifecycle;
use crate::runtime::types::{self, Container, Kind, Pointer, Text, Ty};
use crate::runtime::values::Number;

/// How many derived types one parameter remembers.
const MAX_DERIVED: usize = 32;

/// Each `usize` is the offset of some spare bytes in the frame.
pub(super) enum Step {
    Number(Ty),
    Pointer(Pointing),
    Struct(Ty),
    StringView,
    /// A `const std::string &`. A stand-in points at the Lua string's own bytes.
    String(Ty, usize),
    /// A `std::string` that C++ may change. It is a stand-in until just before the call.
    OwnString(usize),
    /// A number that C gets by its address.
    Cell(Ty, usize),
    /// A Lua string, whose length goes to `count` if it is at most `most`.
    Counted {
        count: usize,
        most: usize,
    },
    /// The interface's own code converts it.
    Custom,
    /// Only the full conversion will do.
    None,
}

pub(super) struct Pointing {
    pub pointer: &'static Pointer,
    pub is_nullable: bool,
    pub text: TextUse,
    derived: RefCell<Vec<(Ty, usize)>>,
}

/// What a pointer does with a Lua string.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum TextUse {
    Declined,
    Lent,
    Copied(usize),
}

pub(super) fn is_consumed_handle(parameter: &Parameter) -> bool {
    parameter.model.transfer == Transfer::Consumed
        && parameter.model.kept_by.is_none()
        && parameter.ty.as_pointer().is_some_and(|pointer| pointer.text.is_none())
}

/// Whether a lasting parameter is that only because something `needs` it, which a handle is ready for as it is.
fn is_only_needed(parameter: &Parameter) -> bool {
    let model = parameter.model;
    let is_to_object =
        parameter.ty.as_pointer().is_some_and(|it| it.target.as_record().is_some() && !it.target.is_string_class());
    is_to_object && model.role == Role::Value && model.transfer == Transfer::None && model.kept_by.is_none()
}

impl Step {
    /// For constant bytes whose count is a parameter of their own, and the position of that.
    pub fn counted(parameter: &Parameter, list: &[Parameter], convention: &Convention) -> Option<(Step, usize)> {
        let (Role::Array(role), model) = (&parameter.model.role, parameter.model) else { return None };
        let Capacity::Param(position) = role.capacity else { return None };
        let position = position as usize;
        let integer = list.get(position).filter(|count| count.model.role == Role::Count)?.ty.as_integer()?;
        let is_lent = parameter.ty.as_pointer().is_some_and(|pointer| pointer.is_const)
            && parameter.element.is_byte()
            && (role.direction, role.spare <= 1) == (Direction::In, true)
            && !(parameter.is_lasting || model.is_scoped);
        is_lent.then(|| (Step::Counted { count: convention.offset(position), most: integer.max as usize }, position))
    }

    pub fn of(vm: Vm, parameter: &'static Parameter, spare: &mut Spare) -> Step {
        let (model, ty) = (parameter.model, parameter.ty);
        let is_kept = parameter.is_lasting && !is_consumed_handle(parameter) && !is_only_needed(parameter);
        let has_length = model.declared_length.is_some() || model.counted_by.is_some();
        if is_kept || model.is_scoped || model.constraint.is_some() || has_length || ty.is_va_list() {
            return Step::None;
        }
        let is_string = |ty: Ty| matches!(ty.container(vm), Some(Container::String));
        let cell = |ty: Ty, spare: &mut Spare| {
            Number::of(ty).and_then(|_| spare.for_loan(8)).map_or(Step::None, |place| Step::Cell(ty, place))
        };
        let own_string = |ty: Ty, spare: &mut Spare| spare.for_loan(ty.size()).map_or(Step::None, Step::OwnString);
        match (&model.role, &ty.kind) {
            (Role::Custom(_), _) if !parameter.is_lasting => Step::Custom,
            (Role::Cell(Direction::InOut), _) if is_string(parameter.element) && spare.may_copy => {
                own_string(parameter.element, spare)
            }
            (Role::Cell(_), _) if !parameter.is_lasting => cell(parameter.element, spare),
            (role, _) if *role != Role::Value => Step::None,
            (_, Kind::Integer(_) | Kind::Float(FloatKind::Double | FloatKind::Float)) => Step::Number(ty),
            (_, Kind::Pointer(pointer @ Pointer { is_const: true, target, .. }))
                if pointer.is_reference() && is_string(target) =>
            {
                spare.for_loan(target.size()).map_or(Step::None, |place| Step::String(target, place))
            }
            // Lua sees these as the values themselves.
            (_, Kind::Pointer(pointer)) if pointer.is_value_reference() && pointer.target.as_record().is_none() => {
                cell(pointer.target, spare)
            }
            (_, Kind::Pointer(pointer)) => Step::Pointer(Pointing::new(vm, parameter, pointer, spare)),
            (_, Kind::Record(_)) if is_string(ty) => own_string(ty, spare),
            (_, Kind::Record(_)) if matches!(ty.container(vm), Some(Container::StringView)) => Step::StringView,
            (_, Kind::Record(_)) if lifecycle::is_plain(vm, ty) && !ty.is_passed_by_address() => Step::Struct(ty),
            _ => Step::None,
        }
    }

    /// Whether C is meant to get memory that lasts only as long as the call.
    pub fn is_loan(&self) -> bool {
        match self {
            Step::Pointer(pointing) => pointing.is_for_text(),
            Step::Number(_) | Step::Struct(_) | Step::None => false,
            _ => true,
        }
    }

    pub fn is_for_handles(&self) -> bool {
        matches!(self, Step::Pointer(pointing) if !pointing.is_for_text())
    }

    /// What C gets in place of a real value, and may have kept.
    pub fn stand_in(&self) -> Option<(Ty, usize)> {
        if let Step::String(ty, place) | Step::Cell(ty, place) = *self { Some((ty, place)) } else { None }
    }

    /// Whether a string is copied in a way that the full level has no part in.
    #[inline]
    pub fn copies_text(&self) -> bool {
        matches!(self, Step::OwnString(_) | Step::Pointer(Pointing { text: TextUse::Copied(_), .. }))
    }
}

impl Pointing {
    fn new(vm: Vm, parameter: &Parameter, pointer: &'static Pointer, spare: &mut Spare) -> Pointing {
        let target = pointer.target;
        let is_loosened = target.is_lenient() && target.container(vm).is_some();
        let is_to_bytes = pointer.text.is_none() && !pointer.is_reference() && (target.is_void() || target.is_byte());
        let text = match (pointer.text, pointer.is_const) {
            _ if parameter.is_lasting => TextUse::Declined,
            (Some(Text::Bytes), true) => TextUse::Lent,
            (Some(Text::Bytes), false) => spare.for_text_copy().map_or(TextUse::Declined, TextUse::Copied),
            (_, true) if is_to_bytes && spare.may_lend => TextUse::Lent,
            _ => TextUse::Declined,
        };
        let is_nullable = !pointer.is_reference() && !parameter.model.is_nonnull && !is_loosened;
        Pointing { pointer, is_nullable, text, derived: RefCell::default() }
    }

    pub fn is_for_text(&self) -> bool {
        self.text == TextUse::Lent && self.pointer.text.is_some()
    }

    /// Where the target is in a `from`, if that is fixed.
    pub fn offset_in(&self, vm: Vm, from: Ty) -> Option<usize> {
        let known = self.derived.borrow().iter().find(|(ty, _)| std::ptr::eq(*ty, from)).map(|(_, offset)| *offset);
        known.or_else(|| self.find_offset(vm, from))
    }

    #[cold]
    #[inline(never)]
    fn find_offset(&self, vm: Vm, from: Ty) -> Option<usize> {
        let to = self.pointer.target;
        let offset = match types::distance(vm, from, to) {
            Some(_) => types::downcast(vm, to, from).ok()?,
            None => types::steps_to_start(vm, from, to).map(|_| 0)?,
        };
        let mut derived = self.derived.borrow_mut();
        derived.truncate(MAX_DERIVED - 1);
        derived.push((from, offset));
        Some(offset)
    }
}
