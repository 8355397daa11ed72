//! What is worked out once for a function: where it is, and how its arguments travel.

use std::cell::Cell;
use std::rc::Rc;

use rhost_ffi::call::{Convention, Shape, cxx};
use rhost_ffi::model::{Callee, Direction, Intrinsic, Raises, Role};

use super::input::{Input, Step, is_consumed_handle};
use super::intrinsic::Numbers;
use super::keeping::Keeping;
use super::raises::Condition;
use super::returned::Returned;
use super::run::{self, Level};
use super::variadic::ConventionCache;
use super::{Callable, Parameters};
use crate::runtime::lua::{Index, Result, Vm};
use crate::runtime::types::{Kind, Memory, Module, Ty};
use crate::runtime::values::scalar;

/// As many as there are argument registers. Any further argument takes the full conversion.
pub(super) const MAX_INPUTS: usize = 14;
const MAX_OUTPUTS: usize = 4;
/// The frame of a call that needs no scratch, with the cells and stand-ins that follow its arguments.
pub(super) const FRAME_WORDS: usize = 48;

#[derive(Clone, Copy)]
pub(super) enum Target {
    Code(Memory),
    /// The address of a variable that holds the code's.
    Indirect(Memory),
    Virtual(usize),
    /// A function pointer, which each call supplies.
    Supplied,
    Intrinsic(Intrinsic),
    Native(Memory),
}

pub(super) struct Plan {
    pub target: Target,
    /// The C name.
    pub name: &'static str,
    pub may_throw: bool,
    /// A callback may unwind out of the library.
    pub has_landing: bool,
    /// One for each Lua argument, up to `arity`.
    pub inputs: [Input; MAX_INPUTS],
    pub arity: usize,
    /// Absent for what is not called as C. With a `...`, it is for a call that passes nothing there.
    pub convention: Option<Rc<Convention>>,
    /// With the spare bytes that follow the arguments.
    pub frame_size: usize,
    pub keeping: Keeping,
    pub raises: Vec<Condition>,
    pub parameters: &'static Parameters,

    // Below the full level.
    pub returned: Returned,
    pub outputs: Box<[Output]>,
    /// The argument that C takes, or 0.
    pub consumed: Index,

    /// For an intrinsic.
    pub numbers: Option<Numbers>,

    // At the full level.
    pub variadic: ConventionCache,
    /// The code of its driver, once that has been needed.
    pub driver: Cell<Memory>,
    pub is_traced: bool,
}

/// A number that C gives through a pointer.
pub(super) struct Output {
    pub ty: Ty,
    /// Offsets in the frame.
    pub pointer: usize,
    pub cell: usize,
}

impl Plan {
    /// Lays out the arguments and the result, and returns the lowest level that can make the call.
    fn lay_out(&mut self, vm: Vm, callable: &Callable, convention: &Convention) -> Level {
        let (parameters, mut size) = (self.parameters, convention.frame_size().next_multiple_of(16));
        let is_open = callable.function.variadic.is_some();
        let mut make_room = |bytes: usize| {
            let start = size;
            (!is_open && start + bytes <= 8 * FRAME_WORDS).then(|| size += bytes.next_multiple_of(8)).map(|()| start)
        };
        let (mut outputs, mut object_pointer, mut is_plain) = (Vec::new(), convention.result_pointer(), true);
        for (position, parameter) in parameters.list.iter().enumerate() {
            let offset = convention.offset(position);
            let is_small_number = scalar::is_immediate(parameter.element) && parameter.element.size() <= 8;
            match (&parameter.model.role, parameter.argument.and_then(|at| self.inputs.get_mut(at as usize - 1))) {
                (Role::Value, Some(input)) => {
                    *input = Input {
                        step: Step::of(vm, parameter, &mut make_room),
                        offset,
                        default: parameter.immediate_default(vm),
                    };
                    is_plain &= !matches!(input.step, Step::None);
                }
                (Role::Cell(Direction::Out), _) if is_small_number && let Some(cell) = make_room(8) => {
                    outputs.push(Output { ty: parameter.element, pointer: offset, cell });
                }
                (Role::Construct, _) if object_pointer.is_none() => object_pointer = Some(offset),
                _ => is_plain = false,
            }
        }
        let steps = || self.inputs.iter().map(|input| &input.step);
        let returned = Returned::of(vm, parameters, object_pointer, steps().any(Step::lends_text), &mut make_room);
        let handles = steps().filter(|step| matches!(step, Step::Pointer { .. })).count();
        let has_values = steps().any(|step| matches!(step, Step::Struct(_) | Step::StringView));
        let has_strings = steps().any(|step| matches!(step, Step::String(_)));
        let consumed = parameters.list.iter().find(|parameter| is_consumed_handle(parameter));
        let is_driven = callable.function.driver.as_ref().is_some_and(|driver| {
            let is_ready = |module: &'static Module| module.pieces.address(vm, module, driver.piece).is_ok();
            !(driver.only_catches && consumed.is_none() && callable.module.is_some_and(is_ready))
        });
        let has_hooks = is_driven || is_open || self.is_traced;
        let has_cleanup = parameters.list.iter().any(|it| it.model.cleanup.is_some() || it.model.ends_cleanup);
        self.frame_size = size;
        // Another handle could be the same object, or the one that C stores it in.
        let is_enough =
            is_plain && !has_hooks && !self.has_landing && !has_cleanup && (consumed.is_none() || handles == 1);
        let fits =
            size <= 8 * FRAME_WORDS && outputs.len() <= MAX_OUTPUTS && parameters.accepted - parameters.required <= 8;
        let Some(returned) = returned.filter(|_| is_enough && fits) else { return Level::Full };
        let result = &parameters.result.ty.kind;
        let is_scalar = matches!(result, Kind::Void | Kind::Integer(_) | Kind::Float(_) | Kind::Pointer(_));
        let has_sequel = self.keeping.is_needed || !self.raises.is_empty();
        let level = match self.target {
            _ if !convention.is_simple()
                || !is_scalar
                || has_values
                || object_pointer.is_some()
                || !outputs.is_empty() =>
            {
                Level::Values
            }
            Target::Code(_) if !self.may_throw && handles == 0 && !has_strings && !has_sequel => Level::Bare,
            _ => Level::Handles,
        };
        (self.returned, self.outputs) = (returned, outputs.into());
        self.consumed = consumed.and_then(|parameter| parameter.argument).unwrap_or(0);
        level
    }

    /// Completes the arguments, if those that are left out have defaults that need nothing made.
    #[inline(never)]
    pub fn push_defaults(&self, vm: Vm) -> bool {
        let Some(missing) = self.inputs[..self.arity.min(MAX_INPUTS)].get(vm.top() as usize..) else { return false };
        let can_complete = missing.iter().all(|input| input.default.is_some());
        for default in missing.iter().filter_map(|input| input.default).filter(|_| can_complete) {
            // SAFETY: a C function may push sixteen values, and such a plan has at most eight defaults.
            unsafe { vm.push_unchecked(default) };
        }
        can_complete
    }
}

#[inline]
pub(super) fn virtual_code(this: Memory, slot: usize) -> Memory {
    this.read::<Memory>().at(slot * size_of::<usize>()).read()
}

pub(super) fn indirect_code(variable: Memory) -> Result<Memory> {
    Some(variable.read::<Memory>())
        .filter(|code| !code.is_null())
        .ok_or_else(|| "the variable holds no function".to_owned().into())
}

impl Callable {
    #[inline]
    pub(super) fn plan(&'static self, vm: Vm) -> Result<&'static Plan> {
        self.plan.get().map_or_else(|| self.make_plan(vm), Ok)
    }

    #[cold]
    fn make_plan(&'static self, vm: Vm) -> Result<&'static Plan> {
        let (target, convention) = self.locate(vm).map_err(|reason| self.unavailable(&reason))?;
        let compile = |raises: &Raises| self.module.map(|module| Condition::new(vm, module, raises));
        let parameters = self.parameters(vm);
        let mut plan = Plan {
            target,
            name: &self.function.name,
            // A function pointer may be to C++ from any module.
            may_throw: self.is_cxx() || self.module.is_none() && cxx::availability().is_ok(),
            has_landing: self
                .module
                .map_or_else(|| vm.types().modules().iter().any(|it| it.has_unwinders()), Module::has_unwinders),
            inputs: Default::default(),
            arity: parameters.accepted as usize,
            convention: convention.clone(),
            frame_size: 0,
            keeping: Keeping::new(vm, self, parameters),
            parameters,
            returned: Returned::Nothing,
            outputs: Box::default(),
            consumed: 0,
            numbers: None,
            variadic: ConventionCache::default(),
            raises: self.function.raises.iter().filter_map(compile).collect::<Result<_>>()?,
            driver: Cell::new(Memory::NULL),
            // Only the full level logs calls, so the others cost nothing for tracing.
            is_traced: tracing::enabled!(target: "rhost::call", tracing::Level::DEBUG),
        };
        if let (Target::Intrinsic(intrinsic), false) = (target, plan.is_traced || !plan.raises.is_empty()) {
            plan.numbers = Numbers::of(vm, parameters, intrinsic);
        }
        let level = convention.map_or(Level::Full, |convention| plan.lay_out(vm, self, &convention));
        tracing::debug!(target: "rhost::bind", "bound {}", self.function.name);
        // A finalizer may have called the function meanwhile.
        Ok(self.plan.get_or_init(|| {
            self.routine.set(if plan.numbers.is_some() { run::NUMBERS } else { run::routine_for(level, plan.arity) });
            plan
        }))
    }

    fn is_cxx(&self) -> bool {
        self.module.is_some_and(|module| module.interface().is_cxx)
    }

    /// Why this could not be called, without calling it.
    pub fn probe(&'static self, vm: Vm) -> std::result::Result<(), String> {
        if self.parameters(vm).list.iter().any(|it| it.ty.is_va_list())
            && self.module.is_some_and(|it| !it.gives_va_lists(vm))
        {
            return Err("a va_list can only be made by C, and no callback here is given one".to_owned());
        }
        self.locate(vm)?;
        if let Some((driver, module)) = self.function.driver.as_ref().zip(self.module) {
            module.pieces.address(vm, module, driver.piece)?;
        }
        if let Some((wrap, module)) = self.function.wrap.as_ref().zip(self.module) {
            let compiled = module.load(vm, &format!("return {}", wrap.text), wrap.place);
            compiled.map_err(|fault| format!("its %wrap does not compile: {}", fault.text(vm)))?;
        }
        self.plan(vm).map(drop).map_err(|fault| fault.text(vm))
    }

    fn locate(&'static self, vm: Vm) -> std::result::Result<(Target, Option<Rc<Convention>>), String> {
        if let Some(reason) = &self.function.unavailable {
            return Err(reason.clone());
        }
        if self.is_cxx() {
            cxx::availability()?;
        }
        // Before the symbol, so that a function that cannot be called never starts a compiler.
        let is_c = matches!(self.function.callee, Callee::Direct(_) | Callee::Virtual { .. });
        let convention = is_c.then(|| self.convention(vm, &[])).transpose()?;
        let target = match (&self.function.callee, self.module) {
            (_, None) => Target::Supplied,
            (Callee::Direct(address), Some(module)) if self.function.is_indirect => {
                Target::Indirect(module.locate(vm, address)?)
            }
            (Callee::Direct(address), Some(module)) => Target::Code(module.locate(vm, address)?),
            (Callee::Native(address), Some(module)) => Target::Native(module.locate(vm, address)?),
            (Callee::Virtual { slot }, _) => Target::Virtual(*slot as usize),
            (Callee::Intrinsic(intrinsic), _) => Target::Intrinsic(*intrinsic),
        };
        Ok((target, convention))
    }

    /// For a call that passes `extra` arguments after the declared ones.
    pub(super) fn convention(&'static self, vm: Vm, extra: &[Shape]) -> std::result::Result<Rc<Convention>, String> {
        let parameters = self.parameters(vm);
        let mut shapes =
            parameters.list.iter().map(|parameter| parameter.ty.shape()).collect::<std::result::Result<Vec<_>, _>>()?;
        let named = self.function.variadic.map(|variadic| variadic.named as usize);
        for shape in shapes.iter_mut().skip(named.unwrap_or(usize::MAX)) {
            if matches!(shape, Shape::Integer { .. }) {
                *shape = Shape::POINTER;
            }
        }
        shapes.extend_from_slice(extra);
        Convention::new(&shapes, &parameters.result.ty.shape()?, named).map(Rc::new)
    }
}
