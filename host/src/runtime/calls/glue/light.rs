//! A driven call that has no temporaries.
//!
//! A Lua error in the driver jumps over whatever is beneath it, and stopping that costs as much as the rest of the call.
//! So the driver is left *bare* when Lua called the function itself and the jump would lose nothing: no object is lent,
//! or only rhost's hooks can raise, and they let go of the objects first.

use std::ffi::{c_int, c_uint};

use mlua::ffi::{LUA_MINSTACK, lua_State};
use rhost_ffi::call::Convention;
use rhost_ffi::call::cxx::{self, Exception};

use super::driver::{Running, Work};
use crate::runtime::calls::full::run_fully;
use crate::runtime::calls::layout::Room;
use crate::runtime::calls::lent::{ANY, Lent};
use crate::runtime::calls::plan::{Plan, Sequel};
use crate::runtime::calls::run::{FULL, Routine, may_have_sequel};
use crate::runtime::calls::{Callable, raises};
use crate::runtime::lua::{self, Index, Result, Vm};
use crate::runtime::types::Memory;

/// What [`Running`] needs besides the frame.
pub(super) struct Light {
    pub lent: Lent<ANY>,
    /// Where the result was pushed, or 0.
    pub made: Index,
}

pub(in crate::runtime::calls) fn light_routine(is_quiet: bool) -> Routine {
    Routine { own: None, from_lua: if is_quiet { from_lua::<true> } else { from_lua::<false> }, from_rust }
}

unsafe extern "C-unwind" fn from_lua<const IS_QUIET: bool>(
    state: *mut lua_State,
    callable: &'static Callable,
) -> c_int {
    let (mut room, mut light) = (Room::new(), Light { lent: Lent::new(), made: 0 });
    let (frame, runtime, plan) = (room.frame(), callable.runtime, Plan::of(callable));
    // SAFETY: Lua has called the callable's closure, and nothing here has a destructor.
    unsafe {
        let given = lua::entry(
            state,
            runtime,
            #[inline(always)]
            |vm| Ok(load(vm, plan, frame, &mut light.lent).unwrap_or(-1)),
        );
        if given < 0 {
            return (FULL.from_lua)(state, callable);
        }
        let vm = Vm::new(state, runtime);
        let is_bare = match light.lent.is_empty() {
            true => plan.sequel == Sequel::Never,
            false => IS_QUIET && !may_have_sequel(plan, &light.lent),
        };
        let mut running = Running::new(vm, callable, plan, frame, Work::Light(&mut light), is_bare);
        let outcome = drive(vm, plan, &mut running, given);
        let has_returned = running.has_returned;
        lua::entry(
            state,
            runtime,
            #[inline(always)]
            |vm| conclude(vm, callable, plan, frame, &mut light, has_returned, outcome),
        )
    }
}

fn from_rust(vm: Vm, callable: &'static Callable) -> Result<c_int> {
    let (mut room, mut light) = (Room::new(), Light { lent: Lent::new(), made: 0 });
    let (frame, plan) = (room.frame(), Plan::of(callable));
    let Some(given) = load(vm, plan, frame, &mut light.lent) else { return run_fully(vm, callable) };
    let mut running = Running::new(vm, callable, plan, frame, Work::Light(&mut light), false);
    let outcome = drive(vm, plan, &mut running, given);
    let has_returned = running.has_returned;
    conclude(vm, callable, plan, frame, &mut light, has_returned, outcome)
}

/// Returns how many arguments the script gave, unless one is declined.
#[inline(always)]
fn load(vm: Vm, plan: &Plan, frame: Memory, lent: &mut Lent<ANY>) -> Option<Index> {
    let given = vm.top();
    vm.reserve_many(3 * LUA_MINSTACK as usize).ok()?;
    // SAFETY: the stack has all the arguments by then.
    if (given == plan.arity as Index || plan.push_defaults(vm)) && unsafe { lent.load::<true>(vm, plan, frame) } {
        plan.point_to_blanks(frame);
        frame.at(plan.returned.offset).write(0u64);
        return Some(given);
    }
    lent.clear();
    // At the full level too, the driver asks which arguments were given.
    vm.truncate(given);
    None
}

#[inline(always)]
fn drive(vm: Vm, plan: &Plan, running: &mut Running, given: Index) -> std::result::Result<c_int, Exception> {
    super::yielding::forget_noted();
    let (state, running) = (vm.state().expose_provenance(), std::ptr::from_mut(running).expose_provenance());
    let (code, arguments) = (plan.driver.get().as_ptr(), [state, running, given as usize, c_uint::MAX as usize]);
    // SAFETY: a driver takes these four, and uses `running` only until it returns.
    let registers = unsafe {
        match plan.may_throw {
            true => cxx::catch_simple::<4, 0>(code, arguments.as_ptr().cast())?,
            false => Convention::call_simple::<4, 0>(code, arguments.as_ptr().cast()),
        }
    };
    Ok(registers[0] as c_int)
}

#[inline(always)]
fn conclude(
    vm: Vm,
    callable: &'static Callable,
    plan: &Plan,
    frame: Memory,
    light: &mut Light,
    has_returned: bool,
    outcome: std::result::Result<c_int, Exception>,
) -> Result<c_int> {
    let has_sequel = has_returned && may_have_sequel(plan, &light.lent);
    let kept = if has_sequel { keep(vm, callable, frame, light.made) } else { Ok(()) };
    light.lent.clear();
    let results = super::driver::count_results(vm, callable, outcome)?;
    kept?;
    if !plan.raises.is_empty() {
        raises::check(vm, callable, &plan.raises, results)?;
    }
    Ok(results)
}

/// It leaves the results or the error on top.
#[inline(never)]
fn keep(vm: Vm, callable: &'static Callable, frame: Memory, made: Index) -> Result<()> {
    vm.tidily(|| Plan::of(callable).keep_after_call(vm, callable, frame, made))
}
