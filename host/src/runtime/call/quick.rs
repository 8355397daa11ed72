//! The fast path: calls whose arguments go straight from Lua's stack into registers.
//!
//! It only ever accepts what the general path would, with the same meaning. On anything else it declines before it has
//! done anything, and the general path makes the call or explains the error.

use std::cell::Cell;
use std::ffi::c_int;
use std::rc::Rc;

use rhost_ffi::call::{Convention, REGISTER_FRAME_WORDS};
use rhost_ffi::model::{Direction, FloatKind, Role, Transfer};

use super::plan::{Plan, Target, virtual_code};
use super::{Callable, Parameter, exception, results};
use crate::runtime::convert::{self, scalar};
use crate::runtime::cxx::lifecycle;
use crate::runtime::fault::Result;
use crate::runtime::lua::{Index, Value};
use crate::runtime::memory::Memory;
use crate::runtime::object::Handle;
use crate::runtime::state::Vm;
use crate::runtime::types::{self, Face, Integer, Kind, Pointer, Text, Ty};

/// Output cells, which follow the frame.
const MAX_CELLS: usize = 4;

enum Step {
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
        pointer: &'static Pointer,
        derived: Cell<(Ty, usize)>,
    },
    Struct(Ty),
}

enum Returned {
    Nothing,
    Integer(&'static Integer),
    Double,
    Other,
}

pub(super) struct Quick {
    /// One for each Lua argument, with its offset in the frame.
    steps: Box<[(Step, usize)]>,
    /// The arguments that are handles.
    pinned: Box<[Index]>,
    /// The type of each output, and the offset of the pointer to its cell.
    outputs: Box<[(Ty, usize)]>,
    returned: Returned,
    target: Target,
    convention: Rc<Convention>,
    may_throw: bool,
    callable: &'static Callable,
}

fn step_for(vm: Vm, parameter: &'static Parameter) -> Option<Step> {
    let model = parameter.model;
    if parameter.is_lasting || model.is_scoped || model.constraint.is_some() || model.declared_length.is_some() {
        return None;
    }
    Some(match &parameter.ty.kind {
        Kind::Integer(integer) if integer.face == Face::Number => Step::Integer { min: integer.min, max: integer.max },
        Kind::Integer(integer) => Step::OtherInteger(integer),
        Kind::Float(FloatKind::Double) => Step::Double,
        Kind::Float(FloatKind::Float) => Step::Float,
        Kind::Pointer(Pointer { text: Some(Text::Bytes), is_const: true, .. }) => Step::Text,
        Kind::Pointer(pointer) => Step::Pointer { pointer, derived: Cell::new((pointer.target, 0)) },
        Kind::Record(_) if lifecycle::is_plain(vm, parameter.ty) && !parameter.ty.is_passed_by_address() => {
            Step::Struct(parameter.ty)
        }
        _ => return None,
    })
}

impl Quick {
    pub fn new(vm: Vm, callable: &'static Callable, plan: &Plan) -> Option<Quick> {
        let (parameters, function) = (callable.parameters(vm), callable.function);
        let convention = plan.convention.clone()?;
        let fits = convention.frame_size() <= 8 * REGISTER_FRAME_WORDS && convention.result_pointer().is_none();
        let has_hooks = function.driver.is_some() || !plan.raises.is_empty() || function.variadic.is_some();
        if !fits || has_hooks || !matches!(plan.target, Target::Code(_) | Target::Virtual(_)) {
            return None;
        }
        let (mut steps, mut outputs) = (Vec::new(), Vec::new());
        for (position, parameter) in parameters.list.iter().enumerate() {
            let is_small_number = scalar::is_immediate(parameter.element) && parameter.element.size() <= 8;
            match parameter.model.role {
                Role::Value => steps.push((step_for(vm, parameter)?, convention.offset(position))),
                Role::Cell(Direction::Out) if is_small_number && outputs.len() < MAX_CELLS => {
                    outputs.push((parameter.element, convention.offset(position)));
                }
                _ => return None,
            }
        }
        let result = &parameters.result;
        // A pointer into a string argument would have to be copied.
        let lends_text = steps.iter().any(|(step, _)| matches!(step, Step::Text));
        let returned = match &result.ty.kind {
            _ if result.model.role != Role::Value || !result.model.needs.is_empty() => return None,
            Kind::Pointer(pointer)
                if lends_text && pointer.text.is_none() && result.model.transfer == Transfer::None =>
            {
                return None;
            }
            Kind::Void => Returned::Nothing,
            Kind::Integer(integer) if integer.face == Face::Number => Returned::Integer(integer),
            Kind::Float(FloatKind::Double) => Returned::Double,
            _ => Returned::Other,
        };
        let handles = steps.iter().zip(1..).filter(|((step, _), _)| matches!(step, Step::Pointer { .. }));
        Some(Quick {
            pinned: handles.map(|(_, argument)| argument).collect(),
            steps: steps.into(),
            outputs: outputs.into(),
            returned,
            target: plan.target,
            convention,
            may_throw: plan.may_throw,
            callable,
        })
    }

    /// Nothing if the general path must make this call.
    #[inline(always)]
    pub fn call(&'static self, vm: Vm) -> Option<Result<c_int>> {
        let mut words = [0u64; REGISTER_FRAME_WORDS + MAX_CELLS];
        let frame = Memory::new(words.as_mut_ptr());
        let is_loaded = vm.with_arguments(|arguments| {
            arguments.len() == self.steps.len()
                && self
                    .steps
                    .iter()
                    .zip(arguments)
                    .all(|((step, offset), value)| step.load(vm, *value, frame.at(*offset)))
        });
        if !is_loaded {
            return None;
        }
        let code = match self.target {
            Target::Code(code) => code,
            Target::Virtual(slot) if !vm.runtime.directors.is_override_running() => {
                virtual_code(frame.at(self.steps[0].1).read(), slot)
            }
            _ => return None,
        };
        for (index, (_, offset)) in self.outputs.iter().enumerate() {
            frame.at(*offset).write(cell(frame, index));
        }
        self.pin_arguments(vm, 1);
        let outcome = exception::invoke(vm, self.callable, &self.convention, code, frame, self.may_throw);
        self.pin_arguments(vm, -1);
        Some(match outcome {
            Ok(Ok(())) => self.push_results(vm, frame),
            // The result may be Lua's to free, even though a callback failed.
            Ok(Err(fault)) => self.push_other(vm, frame).and(Err(fault)),
            Err(exception) => Err(exception),
        })
    }

    #[inline(always)]
    fn pin_arguments(&self, vm: Vm, change: i32) {
        for argument in &self.pinned {
            if let Some(handle) = Handle::of(vm.value(*argument)) {
                handle.object().add_pins(change);
            }
        }
    }

    #[inline(always)]
    fn push_results(&self, vm: Vm, frame: Memory) -> Result<c_int> {
        let result = frame.at(self.convention.result());
        let push = |value| {
            // SAFETY: a C function may push twenty values, and this pushes at most five.
            unsafe { vm.push_unchecked(value) };
            1
        };
        let count = match self.returned {
            Returned::Nothing => 0,
            Returned::Integer(integer) => push(Value::integer(integer.wrap(result.read()))),
            Returned::Double => push(Value::float(result.read())),
            Returned::Other => self.push_other(vm, frame)?,
        };
        for (index, (ty, _)) in self.outputs.iter().enumerate() {
            push(scalar::try_read(ty, cell(frame, index)).unwrap_or(Value::NIL));
        }
        Ok(count + self.outputs.len() as c_int)
    }

    #[inline(never)]
    fn push_other(&self, vm: Vm, frame: Memory) -> Result<c_int> {
        let (result, from) = (&self.callable.parameters(vm).result, frame.at(self.convention.result()));
        let pushed = match result.ty.as_pointer() {
            _ if result.ty.is_void() => return Ok(0),
            Some(pointer) if result.model.transfer == Transfer::None => {
                convert::push_referent(vm, pointer, from.read(), results::receiver(vm, self.callable))
            }
            Some(pointer) => results::push_transferred(vm, self.callable, result, pointer, from.read()),
            None => results::push_returned(vm, result.ty, from),
        };
        pushed.map(|()| 1).map_err(|fault| self.callable.blame(result, fault))
    }
}

#[inline(always)]
fn cell(frame: Memory, index: usize) -> Memory {
    frame.at(8 * (REGISTER_FRAME_WORDS + index))
}

impl Step {
    #[inline(always)]
    fn load(&self, vm: Vm, value: Value, to: Memory) -> bool {
        match self {
            Step::Integer { min, max } => {
                value.as_integer().filter(|integer| integer >= min && integer <= max).map(|integer| to.write(integer))
            }
            Step::Double => value.as_number().map(|number| to.write(number)),
            Step::Float => scalar::accept_float(value).map(|number| to.write(u64::from(number.to_bits()))),
            Step::OtherInteger(integer) => integer.accept(value).map(|accepted| to.write(accepted)),
            Step::Text => value.as_bytes().map(|bytes| to.write(bytes.as_ptr())),
            Step::Pointer { pointer, derived } => Handle::of(value).and_then(|handle| {
                let view = &handle.view;
                let offset = if std::ptr::eq(view.ty, pointer.target) {
                    0
                } else {
                    base_offset(vm, view.ty, pointer.target, derived)?
                };
                (handle.object().is_ready() && (pointer.is_const || !view.is_const))
                    .then(|| to.write(view.address.at(offset)))
            }),
            Step::Struct(ty) => Handle::of(value)
                .filter(|handle| std::ptr::eq(handle.view.ty, *ty) && !handle.is_released() && handle.view.length() > 0)
                .map(|handle| copy_words(to, handle.view.address, ty.size())),
        }
        .is_some()
    }
}

/// With the common sizes apart, so that they need no call to `memcpy`.
#[inline(always)]
fn copy_words(to: Memory, from: Memory, size: usize) {
    match size {
        16 => to.write(from.read::<[u64; 2]>()),
        8 => to.write(from.read::<u64>()),
        _ => to.copy_from(from, size),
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
