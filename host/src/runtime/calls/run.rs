//! Making a call: load the arguments, invoke, and push the results.
//!
//! The one routine is compiled for each [`Level`] and each small number of arguments, so that a function pays only for
//! what it uses. Below the full level, an argument that its [`Input`](super::input::Input) declines starts the call
//! again at the full level. Nothing has happened by then. Whatever is out of the ordinary after the call is in
//! `conclusion`, which finds all that it needs in the frame.

use std::ffi::c_int;

use mlua::ffi::{self, lua_CFunction, lua_State};
use rhost_ffi::call::Convention;
use rhost_ffi::call::cxx::{self, Exception};

use super::full::run_fully;
use super::layout::Room;
use super::lent::{ANY, Lent, always_inlined};
use super::plan::{Plan, Sequel};
use super::returned::{Piece, TERMINATED};
use super::{Callable, Next, conclusion, dispatch, generic, glue};
use crate::runtime::lua::{self, Index, Result, Vm};
use crate::runtime::objects::{Object, Use};
use crate::runtime::types::Memory;

#[derive(Clone, Copy)]
pub(super) enum Level {
    /// Numbers and strings in registers, while no callback exists.
    Bare { may_throw: bool },
    /// The same, and handles.
    Handles,
    /// The same, and outputs, objects by value, and any convention.
    Values,
    /// The interface's own code makes the call, and there are no temporaries.
    Driven { is_quiet: bool },
    /// Temporaries, and every role.
    Full,
}

const BARE_C: u8 = 0;
const BARE: u8 = 1;
const HANDLES: u8 = 2;
const VALUES: u8 = 3;

/// How many results there are. As wide as a fault, so that a `Result` of it comes back in registers.
pub(super) type Count = isize;

/// In place of a count of results: the one result is the [`Piece`] at the start of the frame. Lua may raise when it makes
/// a string, and stopping that costs as much as the call. So it is made last, when Rust has nothing left to drop.
const TEXT_FOLLOWS: Count = -1;

/// The ways into one instance of the routine.
#[derive(Clone, Copy)]
pub(super) struct Routine {
    /// For the callable's own closure, once it has its plan.
    pub own: Option<lua_CFunction>,
    pub from_lua: unsafe extern "C-unwind" fn(*mut lua_State, &'static Callable) -> c_int,
    pub from_rust: fn(Vm, &'static Callable) -> Result<c_int>,
}

macro_rules! routine {
    ($body:expr) => {{
        unsafe extern "C-unwind" fn enter(state: *mut lua_State, callable: &'static Callable) -> c_int {
            // SAFETY: Lua has called the callable's closure, and there is nothing to drop.
            unsafe {
                lua::entry(
                    state,
                    callable.runtime,
                    #[inline(always)]
                    |vm| $body(vm, callable),
                )
            }
        }
        Routine { own: None, from_lua: enter, from_rust: $body }
    }};
}

/// Rhost calls few functions by itself, so those calls share one level's code.
macro_rules! level {
    ($level:ident, $for_rust:ident; $($arity:expr),*) => {
        [$(Routine { own: Some(own::<$level, $arity>), from_lua: from_lua::<$level, $arity>, from_rust: from_rust::<$for_rust, $arity> }),*]
    };
}

pub(super) const FIRST_CALL: Routine = Routine { own: None, from_lua: first_from_lua, from_rust: first_from_rust };
pub(super) const GENERIC: Routine =
    Routine { own: None, from_lua: generic_from_lua, from_rust: |vm, callable| generic::start(vm, callable)?.run(vm) };
pub(super) const NUMBERS: Routine = routine!(run_on_numbers);
pub(super) const FULL: Routine = routine!(run_fully);

/// By level, then by arity.
static ROUTINES: [[Routine; 5]; 4] = [
    level!(BARE_C, HANDLES; 0, 1, 2, 3, ANY),
    level!(BARE, HANDLES; 0, 1, 2, 3, ANY),
    level!(HANDLES, HANDLES; 0, 1, 2, 3, ANY),
    level!(VALUES, VALUES; 0, 1, 2, 3, ANY),
];

pub(super) fn is_own_code(code: lua_CFunction) -> bool {
    ROUTINES.iter().flatten().any(|routine| routine.own.is_some_and(|own| std::ptr::fn_addr_eq(own, code)))
}

pub(super) fn routine_for(level: Level, arity: usize) -> Routine {
    let by_arity = &ROUTINES[usize::from(match level {
        Level::Bare { may_throw: false } => BARE_C,
        Level::Bare { may_throw: true } => BARE,
        Level::Handles => HANDLES,
        Level::Values => VALUES,
        Level::Driven { is_quiet } => return glue::light_routine(is_quiet),
        Level::Full => return FULL,
    })];
    by_arity[arity.min(by_arity.len() - 1)]
}

#[cold]
unsafe extern "C-unwind" fn first_from_lua(state: *mut lua_State, callable: &'static Callable) -> c_int {
    // SAFETY: Lua has called the callable's closure, and there is nothing to drop.
    unsafe { dispatch(state, callable.runtime, |vm| callable.plan(vm).map(|_| Next::Call(callable))) }
}

#[cold]
fn first_from_rust(vm: Vm, callable: &'static Callable) -> Result<c_int> {
    callable.plan(vm)?;
    callable.call(vm)
}

unsafe extern "C-unwind" fn generic_from_lua(state: *mut lua_State, callable: &'static Callable) -> c_int {
    // SAFETY: Lua has called the callable's closure, and there is nothing to drop.
    unsafe { dispatch(state, callable.runtime, |vm| generic::start(vm, callable)) }
}

#[inline(always)]
fn run_on_numbers(vm: Vm, callable: &'static Callable) -> Result<c_int> {
    let results = Plan::of(callable).numbers.as_ref().and_then(|numbers| numbers.run(vm));
    results.map_or_else(|| run_fully(vm, callable), Ok)
}

unsafe extern "C-unwind" fn own<const LEVEL: u8, const ARITY: usize>(state: *mut lua_State) -> c_int {
    // SAFETY: Lua calls a closure whose upvalue is a callable with this routine.
    unsafe { from_lua::<LEVEL, ARITY>(state, lua::upvalue(state)) }
}

#[inline(never)]
unsafe extern "C-unwind" fn from_lua<const LEVEL: u8, const ARITY: usize>(
    state: *mut lua_State,
    callable: &'static Callable,
) -> c_int {
    if LEVEL <= BARE && callable.runtime.crossings.is_armed() {
        // SAFETY: the caller's promise.
        return unsafe { from_lua::<HANDLES, ARITY>(state, callable) };
    }
    let mut room = Room::new();
    let frame = room.frame();
    // SAFETY: Lua has called the callable's closure, and there is nothing to drop. The text is still there.
    unsafe {
        let results = lua::entry(
            state,
            callable.runtime,
            #[inline(always)]
            |vm| run::<LEVEL, ARITY, true>(vm, callable, frame).map(|count| count as c_int),
        );
        if results != TEXT_FOLLOWS as c_int {
            return results;
        }
        match frame.read::<Piece>() {
            (start, TERMINATED) => _ = ffi::lua_pushstring(state, start.as_ptr()),
            (start, length) => _ = ffi::lua_pushlstring(state, start.as_ptr(), length),
        }
    }
    1
}

fn from_rust<const LEVEL: u8, const ARITY: usize>(vm: Vm, callable: &'static Callable) -> Result<c_int> {
    vm.reserve(ffi::LUA_MINSTACK as usize - 4)?;
    run::<LEVEL, ARITY, false>(vm, callable, Room::new().frame()).map(|count| count as c_int)
}

/// With `IS_OUTERMOST` it may return [`TEXT_FOLLOWS`].
#[inline(always)]
fn run<const LEVEL: u8, const ARITY: usize, const IS_OUTERMOST: bool>(
    vm: Vm,
    callable: &'static Callable,
    frame: Memory,
) -> Result<Count> {
    // SAFETY: a callable is given this routine only with its plan.
    let plan = unsafe { callable.plan.get().unwrap_unchecked() };
    let mut lent = Lent::<ARITY>::new();
    let has_all = vm.has_top(if ARITY == ANY { plan.arity } else { ARITY } as Index) || plan.push_defaults(vm);
    // SAFETY: the stack has them all, and the routine was chosen by their number.
    let is_loaded = has_all
        && unsafe {
            if LEVEL <= BARE { lent.load::<false>(vm, plan, frame) } else { lent.load::<true>(vm, plan, frame) }
        };
    let code = match plan.code {
        _ if !is_loaded => None,
        code if LEVEL <= BARE || !code.is_null() => Some(code),
        _ => plan.find_code(vm, frame).filter(|_| plan.consumed == 0 || consume(vm, callable, &mut lent)),
    };
    let Some(code) = code else {
        std::hint::cold_path();
        lent.clear();
        return conclusion::start_again(vm, callable);
    };
    let results = call_loaded::<LEVEL, ARITY, IS_OUTERMOST>(vm, callable, plan, code, frame, &lent);
    lent.clear();
    results
}

#[inline(always)]
fn call_loaded<const LEVEL: u8, const ARITY: usize, const IS_OUTERMOST: bool>(
    vm: Vm,
    callable: &'static Callable,
    plan: &'static Plan,
    code: Memory,
    frame: Memory,
    lent: &Lent<ARITY>,
) -> Result<Count> {
    if LEVEL == VALUES {
        plan.point_to_blanks(frame);
        if plan.needs_preparing {
            conclusion::prepare(vm, plan, frame)?;
        }
    }
    let body = always_inlined(
        #[inline(always)]
        || {
            // SAFETY: the frame holds arguments converted to the function's own parameter types. Below the level of
            // values each takes one register, and at that level at most two.
            let outcome = unsafe {
                match LEVEL {
                    VALUES if !plan.is_simple => invoke_by_convention(plan, code, frame),
                    VALUES if ARITY <= 2 => invoke::<6, 4>(plan.may_throw, code, frame),
                    VALUES => invoke::<6, 8>(plan.may_throw, code, frame),
                    HANDLES => invoke::<ARITY, ARITY>(plan.may_throw, code, frame),
                    _ => invoke::<ARITY, ARITY>(LEVEL == BARE, code, frame),
                }
            };
            vm.save_errno();
            outcome
        },
    );
    // The second is absent if no callback can have failed.
    let (outcome, callbacks) = match LEVEL {
        ..=BARE => vm.run_c_unarmed(&plan.callee, body),
        _ => {
            let (outcome, callbacks) = vm.run_c(&plan.callee, body);
            (outcome, callbacks.is_err().then_some(callbacks))
        }
    };
    let registers = match outcome {
        Ok(registers) => registers,
        Err(exception) => {
            return conclusion::after_exception(vm, callable, frame, exception, callbacks.unwrap_or(Ok(())));
        }
    };
    let returned = &plan.returned;
    if callbacks.is_some() || LEVEL > BARE && may_have_sequel(plan, lent) && plan.has_sequel(vm, registers[0]) {
        std::hint::cold_path();
        returned.store(frame, registers);
        return conclusion::conclude(vm, callable, frame, callbacks.unwrap_or(Ok(())));
    }
    let outputs = if LEVEL == VALUES { &plan.outputs[..] } else { &[] };
    // SAFETY: a C function may push sixteen values, and such a plan has no more with its defaults and outputs.
    let count = match unsafe { returned.push_number(vm, registers) } {
        Some(count) => count,
        None => {
            if IS_OUTERMOST && returned.may_be_text() && outputs.is_empty() {
                let text = returned.text(vm, callable, frame, registers[0])?;
                if !text.0.is_null() {
                    frame.write(text);
                    return Ok(TEXT_FOLLOWS);
                }
            }
            returned.store(frame, registers);
            returned.push_converted(vm, callable, frame).map(|()| 1)?
        }
    };
    for output in outputs {
        // With a string among them there is a sequel.
        if let Some(number) = &output.number {
            // SAFETY: as above.
            unsafe { vm.push_unchecked(number.value(frame.at(output.cell).read())) };
        }
    }
    Ok(count as Count + outputs.len() as Count)
}

#[inline(always)]
pub(super) fn may_have_sequel<const ARITY: usize>(plan: &Plan, lent: &Lent<ARITY>) -> bool {
    plan.sequel != Sequel::Never && (plan.sequel != Sequel::IfRelated || lent.iter().any(Use::has_relations))
}

/// # Safety
/// As for [`Convention::call_simple`].
#[inline(always)]
unsafe fn invoke<const WORDS: usize, const FLOATS: usize>(
    may_throw: bool,
    code: Memory,
    frame: Memory,
) -> std::result::Result<[u64; 2], Exception> {
    // SAFETY: the caller's promise.
    unsafe {
        match may_throw {
            true => cxx::catch_simple::<WORDS, FLOATS>(code.as_ptr(), frame.as_ptr()),
            false => Ok(Convention::call_simple::<WORDS, FLOATS>(code.as_ptr(), frame.as_ptr())),
        }
    }
}

/// Returns the first word of the result twice.
///
/// # Safety
/// As for [`Convention::call`].
#[inline(always)]
unsafe fn invoke_by_convention(plan: &Plan, code: Memory, frame: Memory) -> std::result::Result<[u64; 2], Exception> {
    #[inline(never)]
    unsafe fn call(plan: &Plan, code: Memory, frame: Memory) -> Option<Exception> {
        let convention = plan.convention.as_deref()?;
        // SAFETY: the caller's promise.
        let call = || unsafe { convention.call(code.as_ptr(), frame.as_ptr()) };
        if plan.may_throw {
            return cxx::catch(call).err();
        }
        call();
        None
    }
    let result = frame.at(plan.returned.offset);
    result.write(0u64);
    // SAFETY: the caller's promise.
    unsafe { call(plan, code, frame) }.map_or_else(|| Ok([result.read(); 2]), Err)
}

/// Releases the handle that C is about to take, if nothing else is involved in its life. Another handle could be the
/// same object, or the one that C stores it in.
#[inline(always)]
fn consume<const ARITY: usize>(vm: Vm, callable: &'static Callable, lent: &mut Lent<ARITY>) -> bool {
    #[inline(never)]
    fn release(vm: Vm, callable: &'static Callable) -> bool {
        let whole = Object::of(vm.value(Plan::of(callable).consumed)).filter(|object| !object.handle().view.is_part);
        whole.is_some_and(|object| object.release_if_alone(callable.cause()))
    }
    let is_alone = lent.iter().count() == 1;
    lent.clear();
    is_alone && release(vm, callable)
}
