//! The usual Lua argument for each type, on its way straight into the frame.
//!
//! A step accepts only what the full conversion would, with the same meaning. It declines anything else before it has
//! done anything, so every error has one source.

use std::cell::{Cell, RefCell};

use rhost_ffi::call::Convention;
use rhost_ffi::model::{Capacity, Direction, FloatKind, Role, Transfer};

use super::Parameter;
use super::layout::{Spare, TEXT_COPY_BYTES};
use crate::runtime::lua::{Index, Registered, Value, Vm};
use crate::runtime::objects::{Object, Use, View, lifecycle};
use crate::runtime::types::{self, CType, Container, Face, Kind, Memory, Pointer, Text, Ty};
use crate::runtime::values::{Number, scalar};

/// Nothing if the value was declined. If C is given an object's address, it has that object's use.
pub(super) type Taken = Option<Option<Use>>;

// What `Input::load` has in line. One bit each, as a chain of tests is quicker than a jump table.
const INTEGER: u8 = 1;
const HANDLE: u8 = 2;
const DOUBLE: u8 = 4;
const TEXT: u8 = 8;

/// How many derived types one parameter remembers.
const MAX_DERIVED: usize = 32;

pub(super) struct Input {
    usual: u8,
    /// In the frame.
    pub offset: usize,
    min: i64,
    /// From there to the greatest.
    span: u64,
    target: *const CType,
    is_written: bool,
    /// The last other type that was passed, and the offset of the target in it.
    derived: Cell<(*const CType, usize)>,
    /// For any other value, and any other step.
    unusual: fn(&Input, Vm, Index, Memory) -> Taken,
    pub step: Step,
    /// For an argument that is left out, if that needs nothing made.
    pub default: Option<Registered>,
}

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
    pointer: &'static Pointer,
    is_nullable: bool,
    text: TextUse,
    derived: RefCell<Vec<(Ty, usize)>>,
}

/// What a pointer does with a Lua string.
#[derive(Clone, Copy, PartialEq)]
enum TextUse {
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

    fn is_for_text(&self) -> bool {
        self.text == TextUse::Lent && self.pointer.text.is_some()
    }

    /// Where the target is in a `from`, if that is fixed.
    fn offset_in(&self, vm: Vm, from: Ty) -> Option<usize> {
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

impl Default for Input {
    fn default() -> Input {
        Input::new(Step::None, 0, None)
    }
}

impl Input {
    pub fn new(step: Step, offset: usize, default: Option<Registered>) -> Input {
        let (mut range, mut pointer) = ((0i64, 0i64), None);
        let (usual, unusual): (u8, fn(&Input, Vm, Index, Memory) -> Taken) = match &step {
            Step::Number(ty) => match &ty.kind {
                Kind::Integer(integer) => {
                    range = (integer.min, integer.max);
                    match integer.face {
                        Face::Number => (INTEGER, load_integer),
                        Face::Boolean => (0, load_boolean),
                        Face::Character => (0, load_integer),
                    }
                }
                Kind::Float(FloatKind::Double) => (DOUBLE, decline),
                _ => (0, load_float),
            },
            Step::Pointer(pointing) => {
                pointer = Some(pointing.pointer);
                (if pointing.is_for_text() { TEXT } else { HANDLE }, load_pointer)
            }
            Step::Struct(_) => (0, load_struct),
            Step::StringView => (0, load_string_view),
            Step::String(..) | Step::OwnString(_) => (0, load_string),
            Step::Cell(..) => (0, load_cell),
            Step::Counted { .. } => (0, load_counted),
            Step::Custom => (0, load_custom),
            Step::None => (0, decline),
        };
        Input {
            usual,
            offset,
            min: range.0,
            span: range.1.abs_diff(range.0),
            target: pointer.map_or(std::ptr::null(), |pointer| pointer.target),
            is_written: pointer.is_some_and(|pointer| !pointer.is_const),
            derived: Cell::new((std::ptr::null(), 0)),
            unusual,
            step,
            default,
        }
    }

    /// Without `HANDLES`, it takes no handle.
    #[inline(always)]
    pub fn load<const HANDLES: bool>(&self, value: Value, frame: Memory) -> Taken {
        let is = |usual: u8| self.usual & usual != 0;
        if HANDLES && is(HANDLE) {
            if let Some(using) = Object::of(value).and_then(|object| self.load_known(object, frame)) {
                return Some(Some(using));
            }
        } else if is(INTEGER) {
            if let Some(integer) = value.as_integer()
                && integer.wrapping_sub(self.min) as u64 <= self.span
            {
                return self.put(frame, integer);
            }
        } else if is(DOUBLE) {
            if let Some(number) = value.as_number() {
                return self.put(frame, number);
            }
        } else if is(TEXT)
            && let Some(bytes) = value.as_bytes()
        {
            return self.put(frame, bytes.as_ptr());
        }
        std::hint::cold_path();
        let taken = (self.unusual)(self, value.vm, value.index, frame)?;
        if HANDLES { Some(taken) } else { taken.is_none().then_some(None) }
    }

    #[inline(always)]
    fn put<T: Copy>(&self, frame: Memory, value: T) -> Taken {
        frame.at(self.offset).write(value);
        Some(None)
    }

    /// An object of the parameter's own type, or of the last other one.
    #[inline(always)]
    fn load_known(&self, object: Object, frame: Memory) -> Option<Use> {
        let view = object.handle().view;
        let address = match self.derived.get() {
            _ if std::ptr::eq(view.ty, self.target) => view.address,
            (known, offset) if std::ptr::eq(view.ty, known) && !self.has_wrong_stride(&view) => view.address.at(offset),
            _ => return None,
        };
        if view.is_const && self.is_written {
            return None;
        }
        object.try_use().inspect(|_| frame.at(self.offset).write(address))
    }

    /// The elements of an array of a derived type are not as far apart as the target's.
    #[inline(always)]
    fn has_wrong_stride(&self, view: &View) -> bool {
        view.length() > 1 && matches!(&self.step, Step::Pointer(it) if it.pointer.target.as_record().is_some())
    }
}

fn decline(_: &Input, _: Vm, _: Index, _: Memory) -> Taken {
    None
}

#[inline(never)]
fn load_integer(input: &Input, vm: Vm, index: Index, frame: Memory) -> Taken {
    let Step::Number(ty) = input.step else { return None };
    input.put(frame, ty.as_integer()?.accept(vm.value(index))?)
}

fn load_boolean(input: &Input, vm: Vm, index: Index, frame: Memory) -> Taken {
    match vm.value(index).as_boolean() {
        Some(flag) => input.put(frame, u64::from(flag)),
        None => load_integer(input, vm, index, frame),
    }
}

fn load_float(input: &Input, vm: Vm, index: Index, frame: Memory) -> Taken {
    input.put(frame, u64::from(scalar::narrow(vm.value(index).as_number()?)?.to_bits()))
}

fn load_pointer(input: &Input, vm: Vm, index: Index, frame: Memory) -> Taken {
    let (Step::Pointer(pointing), value) = (&input.step, vm.value(index)) else { return None };
    match (value.as_bytes(), pointing.text) {
        (Some(bytes), TextUse::Lent) => input.put(frame, bytes.as_ptr()),
        (Some(bytes), TextUse::Copied(place)) if bytes.len() < TEXT_COPY_BYTES => copy_text(input, bytes, frame, place),
        _ if value.is_nil() && pointing.is_nullable => input.put(frame, Memory::NULL),
        _ => load_object(input, vm, index, frame),
    }
}

#[inline(never)]
fn copy_text(input: &Input, bytes: &[u8], frame: Memory, place: usize) -> Taken {
    // With the NUL that follows every Lua string.
    frame.at(place).copy_from(Memory::new(bytes.as_ptr()), bytes.len() + 1);
    input.put(frame, frame.at(place))
}

#[inline(never)]
fn load_object(input: &Input, vm: Vm, index: Index, frame: Memory) -> Taken {
    let (Step::Pointer(pointing), object) = (&input.step, Object::of(vm.value(index))?) else { return None };
    let ty = object.handle().view.ty;
    if !std::ptr::eq(ty, input.target) {
        input.derived.set((ty, pointing.offset_in(vm, ty)?));
    }
    input.load_known(object, frame).map(Some)
}

fn load_struct(input: &Input, vm: Vm, index: Index, frame: Memory) -> Taken {
    let (&Step::Struct(ty), object) = (&input.step, Object::of(vm.value(index))?) else { return None };
    let view = object.handle().view;
    let using = (std::ptr::eq(view.ty, ty) && view.length() > 0).then(|| object.try_use())??;
    frame.at(input.offset).copy_small(view.address, ty.size());
    Some(Some(using))
}

fn load_string_view(input: &Input, vm: Vm, index: Index, frame: Memory) -> Taken {
    let bytes = vm.value(index).as_bytes()?;
    input.put(frame, [bytes.len(), bytes.as_ptr().expose_provenance()])
}

fn load_string(input: &Input, vm: Vm, index: Index, frame: Memory) -> Taken {
    let (Step::String(_, place) | Step::OwnString(place)) = input.step else { return None };
    let bytes = vm.value(index).as_bytes()?;
    frame.at(place).write([bytes.as_ptr().expose_provenance(), bytes.len(), bytes.len(), 0]);
    input.put(frame, frame.at(place))
}

fn load_cell(input: &Input, vm: Vm, index: Index, frame: Memory) -> Taken {
    let Step::Cell(ty, place) = input.step else { return None };
    frame.at(place).write(0u64);
    scalar::try_write(ty, vm.value(index).as_immediate()?, frame.at(place)).then_some(())?;
    input.put(frame, frame.at(place))
}

fn load_counted(input: &Input, vm: Vm, index: Index, frame: Memory) -> Taken {
    let Step::Counted { count, most } = input.step else { return None };
    let bytes = vm.value(index).as_bytes().filter(|bytes| bytes.len() <= most)?;
    frame.at(count).write(bytes.len());
    input.put(frame, bytes.as_ptr())
}

/// An object that a typemap takes a pointer from cannot be released while the call runs, any more than another.
fn load_custom(_: &Input, vm: Vm, index: Index, _: Memory) -> Taken {
    Object::of(vm.value(index)).map_or(Some(None), |object| object.try_use().map(Some))
}
