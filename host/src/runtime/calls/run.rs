//! Making a call: load the arguments, invoke, push the results, and see to what objects keep.
//!
//! The one routine is compiled for each [`Level`] and each small number of arguments, so that a function pays only for
//! what it uses. Below the full level, an argument that its [`Input`](super::input::Input) declines starts the call
//! again at the full level. Nothing has happened by then.

use std::ffi::c_int;
use std::mem::{ManuallyDrop, MaybeUninit};

use mlua::ffi::lua_State;
use rhost_ffi::call::cxx::Exception;
use rhost_ffi::call::{Convention, REGISTER_FRAME_WORDS};

use super::plan::{FRAME_WORDS, MAX_INPUTS, Plan, Target, virtual_code};
use super::returned::{self, Returned};
use super::{Call, Callable, exception, glue, intrinsic, raises};
use crate::runtime::lua::{self, Immediate, Index, Result, Vm, describe_briefly};
use crate::runtime::objects::{Object, Use};
use crate::runtime::types::Memory;
use crate::runtime::values::{Scratch, scalar};

/// Each can do all that the ones before it can.
#[derive(Clone, Copy)]
pub(super) enum Level {
    /// C, with numbers and strings in registers.
    Bare,
    /// Handles, and C++.
    Handles,
    /// Outputs, objects by value, and any convention.
    Values,
    /// Temporaries, and every role.
    Full,
}

const BARE: u8 = Level::Bare as u8;
const HANDLES: u8 = Level::Handles as u8;
const VALUES: u8 = Level::Values as u8;
/// Stands for any number of arguments.
const ANY: usize = MAX_INPUTS;

/// Two ways into one instance of the routine.
#[derive(Clone, Copy)]
pub(super) struct Routine {
    pub from_lua: unsafe extern "C-unwind" fn(*mut lua_State, &'static Callable) -> c_int,
    pub from_rust: fn(Vm, &'static Callable) -> Result<c_int>,
}

macro_rules! routine {
    ($body:expr) => {
        routine!($body, $body)
    };
    ($from_lua:expr, $from_rust:expr) => {
        Routine {
            from_lua: {
                unsafe extern "C-unwind" fn enter(state: *mut lua_State, callable: &'static Callable) -> c_int {
                    // SAFETY: Lua has called the callable's closure, and there is nothing to drop.
                    unsafe {
                        lua::entry(
                            state,
                            callable.runtime,
                            #[inline(always)]
                            |vm| $from_lua(vm, callable),
                        )
                    }
                }
                enter
            },
            from_rust: $from_rust,
        }
    };
}

/// What rhost calls by itself is mostly methods, so it shares one level's code.
macro_rules! level {
    ($level:ident, $for_rust:ident) => {
        [
            routine!(run::<$level, 0>, run::<$for_rust, 0>),
            routine!(run::<$level, 1>, run::<$for_rust, 1>),
            routine!(run::<$level, 2>, run::<$for_rust, 2>),
            routine!(run::<$level, 3>, run::<$for_rust, 3>),
            routine!(run::<$level, ANY>, run::<$for_rust, ANY>),
        ]
    };
}

pub(super) const FIRST_CALL: Routine = routine!(first_call);
pub(super) const GENERIC: Routine = routine!(super::generic::call);
pub(super) const NUMBERS: Routine = routine!(run_on_numbers);
const FULL: Routine = routine!(run_fully);
/// By level, then by arity.
static ROUTINES: [[Routine; 5]; 3] = [level!(BARE, HANDLES), level!(HANDLES, HANDLES), level!(VALUES, VALUES)];

pub(super) fn routine_for(level: Level, arity: usize) -> Routine {
    ROUTINES.get(level as usize).map_or(FULL, |routines| routines[arity.min(routines.len() - 1)])
}

#[cold]
fn first_call(vm: Vm, callable: &'static Callable) -> Result<c_int> {
    callable.plan(vm)?;
    callable.call(vm)
}

#[inline(always)]
fn run_on_numbers(vm: Vm, callable: &'static Callable) -> Result<c_int> {
    let results = callable.plan.get().and_then(|plan| plan.numbers.as_ref()?.run(vm));
    results.map_or_else(|| run_fully(vm, callable), Ok)
}

#[inline(always)]
fn run<const LEVEL: u8, const ARITY: usize>(vm: Vm, callable: &'static Callable) -> Result<c_int> {
    // SAFETY: a callable is given this routine only with its plan.
    let plan = unsafe { callable.plan.get().unwrap_unchecked() };
    let arity = if ARITY == ANY { plan.arity.min(ANY) } else { ARITY };
    if vm.top() != arity as Index && !plan.push_defaults(vm) {
        return run_fully(vm, callable);
    }
    let mut words = [MaybeUninit::<u64>::uninit(); FRAME_WORDS];
    let frame = Memory::new(words.as_mut_ptr());
    if LEVEL == VALUES {
        frame.write([0u64; REGISTER_FRAME_WORDS]);
    }
    // A destructor would keep this in memory. Only a panic gets past `clear`, and that merely pins an object.
    let mut lent = ManuallyDrop::new(Lent::<ARITY>::new());
    let mut load = always_inlined(
        #[inline(always)]
        |index: usize| {
            let (input, value, mut using) = (&plan.inputs[index], vm.value(index as Index + 1), None);
            let is_taken = match LEVEL {
                BARE => input.load::<false>(value, frame, &mut using),
                _ => input.load::<true>(value, frame, &mut using),
            };
            if LEVEL > BARE {
                lent.add(using);
            }
            is_taken
        },
    );
    let is_loaded = match ARITY {
        ANY => {
            let mut index = 0;
            while index < arity && load(index) {
                index += 1;
            }
            index == arity
        }
        _ => (ARITY < 1 || load(0)) && (ARITY < 2 || load(1)) && (ARITY < 3 || load(2)),
    };
    let code = match plan.target {
        _ if !is_loaded => Memory::NULL,
        Target::Code(code) => code,
        Target::Virtual(slot) if LEVEL > BARE && !vm.calls().directors.is_override_running() => {
            virtual_code(frame.at(plan.inputs[0].offset).read(), slot)
        }
        _ => Memory::NULL,
    };
    let is_consuming = LEVEL > BARE && plan.consumed != 0;
    if code.is_null() || is_consuming {
        lent.clear();
        if code.is_null() || !consume(vm, callable, plan.consumed) {
            return run_fully(vm, callable);
        }
    }
    // Taken apart at once, as a `Result` that waits is copied through memory, which stalls the processor.
    match call_loaded::<LEVEL, ARITY>(vm, callable, plan, code, frame) {
        Ok(results) => {
            if LEVEL > BARE && !is_consuming {
                lent.clear_all();
            }
            Ok(results)
        }
        Err(fault) => {
            lent.clear();
            Err(fault)
        }
    }
}

#[inline(always)]
fn call_loaded<const LEVEL: u8, const ARITY: usize>(
    vm: Vm,
    callable: &'static Callable,
    plan: &'static Plan,
    code: Memory,
    frame: Memory,
) -> Result<c_int> {
    let outputs = if LEVEL == VALUES { &plan.outputs[..] } else { &[] };
    for output in outputs {
        frame.at(output.cell).write(0u64);
        frame.at(output.pointer).write(frame.at(output.cell));
    }
    let storage = match &plan.returned {
        Returned::Converted(converted) if LEVEL == VALUES => converted.prepare(vm, frame)?,
        _ => None,
    };

    let mut registers = [0; 2];
    let convention = plan.convention.as_deref().filter(|_| LEVEL == VALUES);
    let (thrown, callbacks) = exception::attempt(
        vm,
        plan.name,
        LEVEL > BARE && plan.may_throw,
        // SAFETY: the frame holds arguments converted to the function's own parameter types, and below this level each
        // takes one register.
        #[inline(always)]
        || unsafe {
            match convention {
                None => registers = Convention::call_simple::<ARITY>(code.as_ptr(), frame.as_ptr()),
                Some(convention) => convention.call(code.as_ptr(), frame.as_ptr()),
            }
        },
    );
    if let Some(exception) = thrown {
        drop(storage);
        return callbacks.and_then(|()| hand_over(vm, callable, exception));
    }

    // The result may be Lua's to free, even if a callback failed.
    let result = convention.map(|convention| frame.at(convention.result()));
    let [word, float] = result.map_or(registers, |result| [result.read(); 2]);
    let count = match &plan.returned {
        Returned::Number(number) => push(vm, number.value(if number.is_float { float } else { word })),
        Returned::Nothing => 0,
        Returned::Boolean => push(vm, Immediate::Boolean(word as u8 != 0)),
        Returned::Converted(converted) => {
            match (storage, result) {
                (Some(storage), _) => returned::push_object(vm, callable, storage),
                (_, Some(from)) => converted.push(vm, callable, frame, from),
                _ => converted.push_register(vm, callable, word, float),
            }?;
            1
        }
    };
    if LEVEL > BARE && plan.keeping.is_needed && !plan.keeping.is_idle(vm) {
        keep_after_call(vm, callable, plan, frame)?;
    }
    callbacks.map_err(|fault| callable.describe_override_error(vm, fault))?;
    for output in outputs {
        push(vm, scalar::try_read(output.ty, frame.at(output.cell)).unwrap_or(Immediate::Nil));
    }
    let results = count + outputs.len() as c_int;
    if LEVEL > BARE && !plan.raises.is_empty() {
        raises::check(vm, callable, &plan.raises, results)?;
    }
    Ok(results)
}

/// Only an argument may have the attribute.
#[inline(always)]
fn always_inlined<F>(closure: F) -> F {
    closure
}

#[inline(never)]
fn keep_after_call(vm: Vm, callable: &'static Callable, plan: &Plan, frame: Memory) -> Result<()> {
    plan.keeping.after_call(callable, None, (&plan.inputs[..plan.arity], frame), plan.arity as Index, vm.peek())
}

/// An `%exception` that only catches has been left out so far. It now runs, and its `$action` throws this again.
#[cold]
fn hand_over(vm: Vm, callable: &'static Callable, exception: Exception) -> Result<c_int> {
    if callable.function.driver.is_none() || !exception.can_be_rethrown() {
        return Err(exception::raise(vm, callable, exception));
    }
    vm.calls().thrown.unhandled.set(Some(exception));
    let results = run_fully(vm, callable);
    vm.calls().thrown.unhandled.take().map_or(results, |exception| Err(exception::raise(vm, callable, exception)))
}

/// The objects that C has been given, which their arguments root.
pub(super) struct Lent<const ROOM: usize> {
    uses: [MaybeUninit<Option<Use>>; ROOM],
    count: usize,
}

impl<const ROOM: usize> Lent<ROOM> {
    #[inline(always)]
    pub fn new() -> Self {
        Lent { uses: [const { MaybeUninit::uninit() }; ROOM], count: 0 }
    }

    /// Once for each argument at most.
    #[inline(always)]
    pub fn add(&mut self, using: Option<Use>) {
        // A few can stay in registers, if their places are fixed.
        if ROOM < ANY || using.is_some() {
            self.uses[self.count].write(using);
            self.count += 1;
        }
    }

    pub fn uses_of(&self, object: Object) -> u32 {
        // SAFETY: `add` has written these.
        let uses = self.uses[..self.count].iter().filter_map(|using| unsafe { using.assume_init_ref() }.as_ref());
        uses.filter(|using| using.weak() == object.weak()).count() as u32
    }

    /// When every argument has been added, so that the count of a few is a constant.
    #[inline(always)]
    fn clear_all(&mut self) {
        if ROOM < ANY {
            self.count = ROOM;
        }
        self.clear();
    }

    #[inline(always)]
    fn clear(&mut self) {
        let count = std::mem::take(&mut self.count);
        for index in 0..if ROOM < ANY { ROOM } else { count } {
            if index < count {
                // SAFETY: `add` has written it, and it is no longer counted.
                drop(unsafe { self.uses[index].assume_init_read() });
            }
        }
    }
}

impl<const ROOM: usize> Drop for Lent<ROOM> {
    #[inline(always)]
    fn drop(&mut self) {
        self.clear();
    }
}

/// Releases the handle that C is about to take, if nothing else is involved in its life.
#[inline(never)]
fn consume(vm: Vm, callable: &'static Callable, argument: Index) -> bool {
    let whole = Object::of(vm.value(argument)).filter(|object| !object.handle().view.is_part);
    whole.is_some_and(|object| object.release_if_alone(callable.cause()))
}

/// Returns how many values it pushed.
#[inline(always)]
fn push(vm: Vm, value: Immediate) -> c_int {
    // SAFETY: a C function may push sixteen values, and a plan below the full level has no more with its defaults.
    unsafe { vm.push_unchecked(value) };
    1
}

#[inline(never)]
fn run_fully(vm: Vm, callable: &'static Callable) -> Result<c_int> {
    let plan = callable.plan(vm)?;
    run_target(vm, callable, plan, plan.target)
}

/// For a function pointer.
pub(super) fn call_code(vm: Vm, callable: &'static Callable, code: Memory) -> Result<c_int> {
    run_target(vm, callable, callable.plan(vm)?, Target::Code(code))
}

#[inline(always)]
fn run_target(vm: Vm, callable: &'static Callable, plan: &'static Plan, target: Target) -> Result<c_int> {
    if plan.is_traced {
        trace_call(vm, callable);
    }
    if callable.is_lenient() {
        callable.loosen_arguments(vm)?;
    }
    let results = match target {
        Target::Native(code) if let Some(module) = callable.module => glue::call_native(vm, module, plan.name, code)?,
        Target::Intrinsic(operation) => intrinsic::run(vm, callable, operation)?,
        _ => Call::run(vm, callable, plan, target, &Scratch::new(vm))?,
    };
    if plan.is_traced {
        trace_results(vm, callable, results);
    }
    if !plan.raises.is_empty() {
        raises::check(vm, callable, &plan.raises, results)?;
    }
    Ok(results)
}

#[cold]
fn trace_call(vm: Vm, callable: &Callable) {
    tracing::debug!(target: "rhost::call", "{}({})", callable.name, list(vm, vm.top()));
}

#[cold]
fn trace_results(vm: Vm, callable: &Callable, results: c_int) {
    let results = if results == 0 { "nothing".into() } else { list(vm, results) };
    tracing::debug!(target: "rhost::call", "{} returned {results}", callable.name);
}

/// The top `count` values.
pub(super) fn list(vm: Vm, count: Index) -> String {
    (vm.top() - count + 1..=vm.top()).map(|index| describe_briefly(vm.value(index))).collect::<Vec<_>>().join(", ")
}
