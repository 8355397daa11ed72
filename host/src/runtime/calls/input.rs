//! The usual Lua argument for each type, on its way straight into the frame.
//!
//! A step accepts only what the full conversion would, with the same meaning. It declines anything else before it has
//! done anything, so every error has one source.

use std::cell::Cell;

use rhost_ffi::model::FloatKind;

use super::layout::TEXT_COPY_BYTES;
use super::step::{Step, TextUse};
use crate::runtime::lua::{Index, Registered, Value, Vm};
use crate::runtime::objects::{Object, Use, View};
use crate::runtime::types::{CType, Face, Kind, Memory};
use crate::runtime::values::scalar;

/// Nothing if the value was declined. If C is given an object's address, it has that object's use.
pub(super) type Taken = Option<Option<Use>>;

// What `Input::load` has in line. One bit each, as a chain of tests is quicker than a jump table.
const INTEGER: u8 = 1;
const HANDLE: u8 = 2;
const DOUBLE: u8 = 4;
const TEXT: u8 = 8;

type Load = fn(&Input, Vm, Index, Memory) -> Taken;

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
    unusual: Load,
    pub step: Step,
    /// For an argument that is left out, if that needs nothing made.
    pub default: Option<Registered>,
}

impl Default for Input {
    fn default() -> Input {
        Input::new(Step::None, 0, None)
    }
}

impl Input {
    pub fn new(step: Step, offset: usize, default: Option<Registered>) -> Input {
        let (mut range, mut pointer) = ((0i64, 0i64), None);
        let (usual, unusual): (u8, Load) = match &step {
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
