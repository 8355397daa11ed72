//! What is worked out once for a function: where it is, and how its arguments travel.

use std::cell::Cell;
use std::ops::Range;
use std::rc::Rc;

use rhost_ffi::call::{Convention, Shape, cxx};
use rhost_ffi::model::{Callee, Intrinsic, Raises};

use super::converting::Convertible;
use super::input::Input;
use super::intrinsic::Numbers;
use super::keeping::Keeping;
use super::raises::Condition;
use super::returned::Returned;
use super::run::{self, Level};
use super::variadic::ConventionCache;
use super::{Callable, Parameters};
use crate::runtime::lua::{self, Fault, Index, Result, Vm};
use crate::runtime::types::{Memory, Module};
use crate::runtime::values::Number;

/// As many as there are argument registers. Any further argument takes the full conversion.
pub(super) const MAX_INPUTS: usize = 14;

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
    /// With the C name.
    pub callee: lua::Callee,
    pub may_throw: bool,
    /// A callback may unwind out of the library.
    pub has_landing: bool,
    /// One for each Lua argument, up to `arity`.
    pub inputs: [Input; MAX_INPUTS],
    pub arity: usize,
    /// Absent for what is not called as C. With a `...`, it is for a call that passes nothing there.
    pub convention: Option<Rc<Convention>>,
    /// It has one parameter, and a simple convention.
    pub takes_one_word: bool,
    /// With the spare bytes that follow the arguments.
    pub frame_size: usize,
    pub keeping: Keeping,
    pub raises: Vec<Condition>,
    pub parameters: &'static Parameters,
    /// The code of its driver, once that has been needed.
    pub driver: Cell<Memory>,
    /// The parameters that a typemap must not leave null.
    pub objects: Box<[usize]>,

    // Below the full level.
    /// Null unless it is known, and nothing has to happen before the call.
    pub code: Memory,
    /// The convention [`is_simple`](Convention::is_simple).
    pub is_simple: bool,
    pub returned: Returned,
    pub blanks: Box<[Blank]>,
    pub outputs: Box<[Output]>,
    /// The offsets of the `std::string`s that are made for the call.
    pub strings: Box<[usize]>,
    /// There are such strings, or an object is constructed.
    pub needs_preparing: bool,
    /// The arguments that the result `needs`.
    pub needed: Box<[Index]>,
    pub sequel: Sequel,
    /// Integers or pointers for which no `%raises` holds.
    pub passing: Range<i64>,
    /// Its first result is a boolean.
    pub is_test: bool,
    /// The argument that C takes, or 0.
    pub consumed: Index,

    /// For an intrinsic.
    pub numbers: Option<Numbers>,

    // At the full level.
    pub convertibles: Box<[Convertible]>,
    pub variadic: ConventionCache,
    pub is_traced: bool,
}

/// A zeroed cell, and the pointer to it, as offsets in the frame.
pub(super) struct Blank {
    pub pointer: usize,
    pub cell: usize,
}

/// A number, or else a `std::string`, that C gives through a pointer.
#[repr(align(64))]
pub(super) struct Output {
    /// Of its parameter.
    pub position: usize,
    pub cell: usize,
    pub number: Option<Number>,
}

/// Whether a call may have more to do than push its results.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sequel {
    Never,
    /// Only if an object that it is given has relations.
    IfRelated,
    Perhaps,
}

impl Plan {
    /// For a callable that is running.
    #[inline(always)]
    pub fn of(callable: &'static Callable) -> &'static Plan {
        callable.plan.get().expect("a call starts with its plan")
    }

    /// Completes the arguments, if those that are left out have defaults that need nothing made.
    #[inline(never)]
    pub fn push_defaults(&self, vm: Vm) -> bool {
        let given = vm.top();
        let Some(missing) = self.inputs[..self.arity.min(MAX_INPUTS)].get(given as usize..) else { return false };
        for input in missing {
            let Some(default) = input.default else {
                vm.truncate(given);
                return false;
            };
            // SAFETY: a C function may push sixteen values, and such a plan has at most eight defaults.
            unsafe { vm.push_registered_unchecked(default) };
        }
        true
    }

    #[inline(always)]
    pub fn point_to_blanks(&self, frame: Memory) {
        for blank in &self.blanks {
            frame.at(blank.cell).write(0u64);
            frame.at(blank.pointer).write(frame.at(blank.cell));
            // There are too few for unrolling to pay.
            std::hint::black_box(());
        }
    }

    /// For a frame that has been loaded. Nothing if only the full level can say.
    #[inline(always)]
    pub fn find_code(&self, vm: Vm, frame: Memory) -> Option<Memory> {
        match self.target {
            Target::Virtual(slot) if !vm.calls().directors.is_override_running() => {
                let this = frame.at(self.inputs[0].offset).read::<Memory>();
                (!this.is_null()).then(|| virtual_code(this, slot))
            }
            Target::Code(code) => Some(code),
            Target::Indirect(variable) => Some(variable.read::<Memory>()).filter(|code| !code.is_null()),
            _ => None,
        }
    }
}

impl Target {
    /// `this` is the slot of the first argument.
    #[inline]
    pub fn code(self, vm: Vm, this: Memory) -> Result<Memory> {
        match self {
            Target::Code(code) => Ok(code),
            Target::Indirect(variable) => indirect_code(variable),
            Target::Virtual(slot) => {
                let (this, directors) = (this.read::<Memory>(), &vm.calls().directors);
                if this.is_null() {
                    return Err(Fault::new("a virtual method needs an object"));
                }
                let base = if directors.is_override_running() { directors.base_method(this, slot)? } else { None };
                Ok(base.unwrap_or_else(|| virtual_code(this, slot)))
            }
            _ => Err(Fault::new("it is not a C function")),
        }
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
        if let Some(plan) = self.plan.get() { Ok(plan) } else { self.make_plan(vm) }
    }

    #[cold]
    fn make_plan(&'static self, vm: Vm) -> Result<&'static Plan> {
        let (target, convention) = self.locate(vm).map_err(|reason| self.unavailable(&reason))?;
        let compile = |raises: &Raises| self.module.map(|module| Condition::new(vm, module, raises));
        let parameters = self.parameters(vm);
        let needs_object = |position: &usize| {
            let ty = parameters.list[*position].ty;
            let is_reference = ty.as_pointer().is_some_and(|pointer| pointer.is_reference());
            is_reference || ty.is_passed_by_address() || *position == 0 && self.function.is_method
        };
        let mut plan = Plan {
            target,
            callee: lua::Callee::new(vm, &self.function.name),
            // A function pointer may be to C++ from any module.
            may_throw: self.is_cxx() || self.module.is_none() && cxx::availability().is_ok(),
            has_landing: self
                .module
                .map_or_else(|| vm.types().modules().iter().any(|it| it.has_unwinders()), Module::has_unwinders),
            inputs: Default::default(),
            arity: parameters.accepted as usize,
            convention: convention.clone(),
            takes_one_word: parameters.list.len() == 1
                && convention.as_ref().is_some_and(|it| it.is_simple() && it.result_pointer().is_none()),
            frame_size: 0,
            keeping: Keeping::new(vm, self, parameters),
            parameters,
            objects: (0..parameters.list.len()).filter(needs_object).collect(),
            code: Memory::NULL,
            is_simple: false,
            returned: Returned::nothing(),
            blanks: Box::default(),
            outputs: Box::default(),
            strings: Box::default(),
            needs_preparing: false,
            needed: Box::default(),
            sequel: Sequel::Never,
            passing: 0..0,
            is_test: false,
            consumed: 0,
            numbers: None,
            convertibles: Convertible::all(vm, self, parameters),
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
