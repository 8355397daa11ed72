//! A call that the interface's own C code runs, and the hooks through which that code reaches the call's frame.
//!
//! Unless it is bare (see `light`), the driver itself never raises: its steps run under [`protect`]. A hook raises only
//! from its outermost frame.

use std::ffi::{c_int, c_uint, c_void};

use mlua::ffi::{self, lua_State};
use rhost_ffi::call::Convention;
use rhost_ffi::call::cxx::{self, Exception};
use rhost_ffi::model::{Driver, FloatKind, Role, Transfer, Type};

use super::light::Light;
use crate::runtime::calls::plan::Plan;
use crate::runtime::calls::{Call, Callable, exception};
use crate::runtime::lua::{self, Fault, Result, Stack, Vm};
use crate::runtime::objects::Handle;
use crate::runtime::types::{Kind, Memory, Ty};
use crate::runtime::values::{Scratch, scalar};

type Code = unsafe extern "C-unwind" fn(*mut lua_State, *mut c_void, given: c_int, refused: c_uint) -> c_int;
type Steps = unsafe extern "C-unwind" fn(*mut lua_State, *mut c_void) -> c_int;

/// The helper's `rhost_call`.
#[repr(C)]
pub(super) struct Running<'a, 'b> {
    // The helper reads these three.
    frame: Memory,
    offsets: *const usize,
    is_bare: c_int,

    /// `%exception` may skip `$action`, or catch what it throws.
    pub has_returned: bool,
    vm: Vm,
    callable: &'static Callable,
    plan: &'static Plan,
    work: Work<'a, 'b>,
}

pub(super) enum Work<'a, 'b> {
    Light(&'a mut Light),
    Full(&'a mut Call<'b>),
}

pub(super) fn find(name: &str) -> Option<*const c_void> {
    Some(match name {
        "rhost_read" => read as _,
        "rhost_write" => write as _,
        "rhost_invoke" => invoke as _,
        "rhost_push_result" => push_result as _,
        "rhost_push_output" => push_output as _,
        "rhost_protect" => protect as _,
        _ => return None,
    })
}

/// Returns how many results are on top of the stack.
pub(in crate::runtime::calls) fn drive(call: &mut Call, driver: &Driver) -> Result<c_int> {
    borrow_custom_arguments(call)?;
    run_driver(call, driver, c_uint::MAX)
}

/// Gives `freearg` its turn when rhost has refused the argument for a parameter. That refusal is the error to report.
#[cold]
pub(in crate::runtime::calls) fn clean_up_after_refusal(call: &mut Call, driver: &Driver, parameter: usize) {
    if driver.has_freearg && borrow_custom_arguments(call).is_ok() {
        let _ = run_driver(call, driver, parameter as c_uint);
    }
}

fn run_driver(call: &mut Call, driver: &Driver, refused: c_uint) -> Result<c_int> {
    let (vm, callable, given) = (call.vm, call.callable, call.given);
    let unavailable = |reason| Fault::new(format!("{} is unavailable: {reason}", callable.name()));
    let module = callable.module.ok_or_else(|| unavailable("it has no module".to_owned()))?;
    if call.plan.driver.get().is_null() {
        call.plan.driver.set(module.pieces.address(vm, module, driver.piece).map_err(unavailable)?);
    }
    let code = call.plan.driver.get();
    vm.reserve_many(2 * ffi::LUA_MINSTACK as usize)?;
    super::yielding::forget_noted();
    let (mut running, mut results) = (Running::new(vm, callable, call.plan, call.frame, Work::Full(call), false), 0);
    // SAFETY: a driver has this type, and uses `running` only until it returns.
    let mut run = || unsafe {
        let code = std::mem::transmute::<Memory, Code>(code);
        results = code(vm.state(), (&raw mut running).cast(), given, refused);
    };
    let thrown = if module.interface().is_cxx {
        cxx::availability()?;
        cxx::catch(run)
    } else {
        run();
        Ok(())
    };
    count_results(vm, callable, thrown.map(|()| results))
}

/// From what the driver has returned or thrown.
#[inline(always)]
pub(super) fn count_results(
    vm: Vm,
    callable: &Callable,
    outcome: std::result::Result<c_int, Exception>,
) -> Result<c_int> {
    match outcome {
        Ok(results @ 0..) => super::check_count(vm, callable.name(), results),
        Ok(_) => Err(Fault::raised(vm.top())),
        Err(exception) => Err(callable.describe_exception(vm, &exception)),
    }
}

/// An object that a typemap takes a pointer from cannot be released while the call runs, any more than another.
fn borrow_custom_arguments(call: &Call) -> Result<()> {
    for parameter in &call.parameters.list {
        let is_custom = matches!(parameter.model.role, Role::Custom(_)) && parameter.model.transfer == Transfer::None;
        let handle = parameter.argument.filter(|_| is_custom).and_then(|index| Handle::of(call.vm.value(index)));
        if let Some(handle) = handle {
            call.scratch.borrow(handle).map_err(|fault| call.callable.blame(parameter, fault))?;
        }
    }
    Ok(())
}

/// How a slot holds its value.
enum Holding {
    /// The value itself.
    Value(Memory, Ty),
    /// A `float` that stands for a `...`, as a `double`.
    Promoted(Memory),
    /// A pointer to an object that travels by address.
    Address(Memory),
    /// A result of that kind, in the place that is set aside for it.
    Reserved(Memory),
}

impl<'a, 'b> Running<'a, 'b> {
    #[inline(always)]
    pub fn new(
        vm: Vm,
        callable: &'static Callable,
        plan: &'static Plan,
        frame: Memory,
        work: Work<'a, 'b>,
        is_bare: bool,
    ) -> Self {
        let convention = match &work {
            Work::Full(call) => Some(call.convention),
            Work::Light(_) => plan.convention.as_deref(),
        };
        let offsets = convention.map_or(std::ptr::null(), |convention| convention.offsets().as_ptr());
        Running { frame, offsets, is_bare: is_bare.into(), has_returned: false, vm, callable, plan, work }
    }

    pub fn scratch(&self) -> Option<&Scratch> {
        if let Work::Full(call) = &self.work { Some(call.scratch) } else { None }
    }

    /// For one of the function's parameters, or the slot after them.
    #[inline(always)]
    fn slot(&self, position: usize) -> Memory {
        // SAFETY: the convention has an offset for each of those, and outlasts the call.
        self.frame.at(unsafe { self.offsets.add(position).read() })
    }

    fn result_place(&self) -> Memory {
        match &self.work {
            Work::Full(call) => call.result_place(),
            Work::Light(_) => self.frame.at(self.plan.returned.offset),
        }
    }

    #[inline(always)]
    fn holding(&self, slot: c_uint) -> Holding {
        let (parameters, slot) = (self.plan.parameters, slot as usize);
        let Some(parameter) = parameters.list.get(slot) else {
            let (place, ty) = (self.result_place(), parameters.result.ty);
            return if ty.is_passed_by_address() { Holding::Reserved(place) } else { Holding::Value(place, ty) };
        };
        let declared = || self.callable.module.map(|module| module.interface().types.resolve(parameter.model.ty));
        match parameter.ty.kind {
            Kind::Float(FloatKind::Double) if declared() == Some(&Type::Float(FloatKind::Float)) => {
                Holding::Promoted(self.slot(slot))
            }
            _ if parameter.ty.is_passed_by_address() => Holding::Address(self.slot(slot)),
            _ => Holding::Value(self.slot(slot), parameter.ty),
        }
    }

    #[inline(always)]
    fn invoke(&mut self) -> Result<()> {
        let (vm, callable, frame, plan) = (self.vm, self.callable, self.frame, self.plan);
        if !plan.is_simple
            || plan.code.is_null()
            || matches!(self.work, Work::Full(_))
            || self.lacking_object().is_some()
        {
            return self.invoke_any();
        }
        let callbacks = exception::invoke(vm, callable, false, || {
            // SAFETY: the driver has left in the frame arguments of the function's own parameter types.
            plan.returned.store(frame, unsafe { Convention::call_simple::<6, 8>(plan.code.as_ptr(), frame.as_ptr()) })
        });
        self.has_returned = true;
        callbacks?
    }

    #[inline(always)]
    fn lacking_object(&self) -> Option<usize> {
        self.plan.objects.iter().copied().find(|position| self.slot(*position).read::<Memory>().is_null())
    }

    #[inline(never)]
    fn invoke_any(&mut self) -> Result<()> {
        let (vm, callable, frame, plan) = (self.vm, self.callable, self.frame, self.plan);
        if let Some(exception) = vm.calls().thrown.unhandled.take() {
            exception.rethrow();
        }
        if let Some(position) = self.lacking_object() {
            return Err(callable.blame(&plan.parameters.list[position], Fault::new("its typemap gave no object")));
        }
        let (Work::Light(_), Some(convention)) = (&self.work, &plan.convention) else {
            if let Work::Full(call) = &mut self.work {
                call.invoke_unguarded()?;
            }
            self.has_returned = true;
            return Ok(());
        };
        let code = plan.target.code(vm, self.slot(0)).map_err(|fault| fault.context(callable.name()))?;
        // SAFETY: the driver has left in the frame arguments of the function's own parameter types.
        let callbacks =
            exception::invoke(vm, callable, false, || unsafe { convention.call(code.as_ptr(), frame.as_ptr()) });
        self.has_returned = true;
        callbacks?
    }

    #[inline(always)]
    fn push_result(&mut self) -> Result<c_int> {
        let (vm, callable, has_returned) = (self.vm, self.callable, self.has_returned);
        match &mut self.work {
            Work::Light(light) => self.plan.returned.push(vm, callable, self.frame).inspect(|_| light.made = vm.top()),
            Work::Full(call) => push_full_result(call, has_returned),
        }
    }

    fn push_output(&mut self, position: usize) -> Result<()> {
        let Work::Full(call) = &mut self.work else {
            let output = self.plan.outputs.iter().find(|output| output.position == position);
            return output.map_or(Ok(0), |output| output.push(self.vm, self.frame)).map(drop);
        };
        if call.callable.function.params[position].role == Role::Construct {
            require_object(call, self.has_returned)?;
        }
        call.push_output(position)
    }

    /// For a hook that is about to raise, and may so end the call.
    #[cold]
    fn give_up(&mut self, fault: Fault) -> Fault {
        if let (Work::Light(light), true) = (&mut self.work, self.is_bare != 0) {
            light.lent.clear();
        }
        fault
    }
}

#[inline(never)]
fn push_full_result(call: &mut Call, has_returned: bool) -> Result<c_int> {
    let result = &call.parameters.result;
    if result.model.role == Role::Value
        && let Some(number) = scalar::try_read(result.ty, call.result_place())
    {
        return call.vm.push(number).map(|_| 1);
    }
    if result.ty.is_passed_by_address() {
        require_object(call, has_returned)?;
    }
    call.push_result()
}

/// An object that the call was to construct does not exist unless it returned.
fn require_object(call: &Call, has_returned: bool) -> Result<()> {
    match has_returned {
        true => Ok(()),
        false => Err(Fault::new(format!("{}: %exception went on without a result", call.callable.name()))),
    }
}

#[inline(always)]
fn copy_value(to: Memory, from: Memory, size: usize) {
    match size {
        4 => to.write(from.read::<u32>()),
        8 => to.write(from.read::<u64>()),
        _ => to.copy_from(from, size),
    }
}

extern "C" fn read(running: &Running, slot: c_uint, value: *mut c_void) {
    let value = Memory::new(value);
    match running.holding(slot) {
        Holding::Value(from, ty) => copy_value(value, from, ty.size()),
        Holding::Promoted(from) => value.write(from.read::<f64>() as f32),
        Holding::Address(from) => value.write(from.read::<Memory>()),
        Holding::Reserved(place) => value.write(place),
    }
}

extern "C" fn write(running: &Running, slot: c_uint, value: *const c_void) {
    let value = Memory::new(value);
    match running.holding(slot) {
        Holding::Value(to, ty) => match ty.as_integer() {
            // A word of the frame holds an integer extended.
            Some(integer) => to.write(integer.load(value)),
            None => copy_value(to, value, ty.size()),
        },
        Holding::Promoted(to) => to.write(f64::from(value.read::<f32>())),
        Holding::Address(to) => to.write(value.read::<Memory>()),
        Holding::Reserved(_) => {}
    }
}

/// This cannot use [`lua::entry`], which would stop a C++ exception on its way to the interface's handler.
unsafe extern "C-unwind" fn invoke(state: *mut lua_State, running: &mut Running) {
    let Err(fault) = running.invoke() else { return };
    running.give_up(fault).push(running.vm);
    // SAFETY: the error is on top, and nothing is left to drop.
    unsafe { ffi::lua_error(state) };
}

unsafe extern "C-unwind" fn push_result(state: *mut lua_State, running: &mut Running) -> c_int {
    let (vm, returned) = (running.vm, &running.plan.returned);
    if matches!(running.work, Work::Light(_))
        && vm.has_room(1)
        // SAFETY: there is room.
        && let Some(count) = unsafe { returned.push_number(vm, [running.frame.at(returned.offset).read(); 2]) }
    {
        return count;
    }
    // SAFETY: the caller's.
    unsafe { push_any_result(state, running) }
}

#[inline(never)]
unsafe extern "C-unwind" fn push_any_result(state: *mut lua_State, running: &mut Running) -> c_int {
    // SAFETY: the driver runs in the frame of the function that Lua called.
    unsafe { lua::entry(state, running.vm.runtime, |_| running.push_result().map_err(|fault| running.give_up(fault))) }
}

unsafe extern "C-unwind" fn push_output(state: *mut lua_State, running: &mut Running, slot: c_uint) -> c_int {
    let runtime = running.vm.runtime;
    let push = |_| running.push_output(slot as usize).map(|()| 1).map_err(|fault| running.give_up(fault));
    // SAFETY: as for `push_result`.
    unsafe { lua::entry(state, runtime, push) }
}

unsafe extern "C" fn protect(state: *mut lua_State, steps: Steps, frame: *mut c_void) -> c_int {
    // SAFETY: the driver passes its own state, and the frame that its steps expect.
    unsafe { Stack::new(state).run_steps(|state| steps(state, frame).max(0)).unwrap_or(-1) }
}
