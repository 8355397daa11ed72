//! A call that the interface's own C code runs, and the hooks through which that code reaches the call's frame.
//!
//! The driver itself never raises. Its steps run under [`protect`], and a hook raises only from its outermost frame.

use std::ffi::{c_int, c_uint, c_void};

use mlua::ffi::{self, lua_State};
use rhost_ffi::call::cxx;
use rhost_ffi::model::{Driver, FloatKind, Role, Transfer, Type};

use crate::runtime::calls::Call;
use crate::runtime::lua::{self, Fault, Result, Stack, Vm};
use crate::runtime::objects::Handle;
use crate::runtime::types::{Kind, Memory, Ty};
use crate::runtime::values::{Scratch, scalar};

type Code = unsafe extern "C-unwind" fn(*mut lua_State, *mut c_void, given: c_int, refused: c_uint) -> c_int;
type Steps = unsafe extern "C-unwind" fn(*mut lua_State, *mut c_void) -> c_int;

/// The helper's `rhost_call`.
pub(super) struct Running<'a, 'b> {
    call: &'a mut Call<'b>,
    /// `%exception` may skip `$action`, or catch what it throws.
    has_returned: bool,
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
    vm.reserve(2 * ffi::LUA_MINSTACK as usize)?;
    super::yielding::take_noted();
    let (mut running, mut results) = (Running { call, has_returned: false }, 0);
    // SAFETY: a driver has this type, and uses `running` only until it returns.
    let mut run = || unsafe {
        let code = std::mem::transmute::<Memory, Code>(code);
        results = code(vm.state(), (&raw mut running).cast(), given, refused);
    };
    if module.interface().is_cxx {
        cxx::availability()?;
        cxx::catch(run).map_err(|exception| callable.describe_exception(vm, &exception))?;
    } else {
        run();
    }
    if results < 0 { Err(Fault::raised(vm.top())) } else { super::check_count(vm, callable.name(), results) }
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

impl Running<'_, '_> {
    pub fn scratch(&self) -> &Scratch {
        self.call.scratch
    }

    #[inline(always)]
    fn holding(&self, slot: c_uint) -> Holding {
        let (call, slot) = (&*self.call, slot as usize);
        let parameters = call.parameters;
        let Some(parameter) = parameters.list.get(slot) else {
            let (place, ty) = (call.result_place(), parameters.result.ty);
            return if ty.is_passed_by_address() { Holding::Reserved(place) } else { Holding::Value(place, ty) };
        };
        let declared = || call.callable.module.map(|module| module.interface().types.resolve(parameter.model.ty));
        match parameter.ty.kind {
            Kind::Float(FloatKind::Double) if declared() == Some(&Type::Float(FloatKind::Float)) => {
                Holding::Promoted(call.slot(slot))
            }
            _ if parameter.ty.is_passed_by_address() => Holding::Address(call.slot(slot)),
            _ => Holding::Value(call.slot(slot), parameter.ty),
        }
    }

    fn invoke(&mut self) -> Result<()> {
        let call = &mut *self.call;
        if let Some(exception) = call.vm.calls().thrown.unhandled.take() {
            exception.rethrow();
        }
        for (slot, parameter) in call.parameters.list.iter().enumerate() {
            if !call.slot(slot).read::<Memory>().is_null() {
                continue;
            }
            let is_reference = parameter.ty.as_pointer().is_some_and(|pointer| pointer.is_reference());
            let is_object = slot == 0 && call.callable.function.is_method;
            if is_reference || is_object || parameter.ty.is_passed_by_address() {
                return Err(call.callable.blame(parameter, Fault::new("its typemap gave no object")));
            }
        }
        call.invoke_unguarded()?;
        self.has_returned = true;
        Ok(())
    }

    /// An object that the call was to construct does not exist unless it returned.
    fn require_object(&self) -> Result<()> {
        match self.has_returned {
            true => Ok(()),
            false => Err(Fault::new(format!("{}: %exception went on without a result", self.call.callable.name()))),
        }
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
    let vm = running.call.vm;
    let Err(fault) = running.invoke() else { return };
    fault.push(vm);
    // SAFETY: the error is on top, and nothing is left to drop.
    unsafe { ffi::lua_error(state) };
}

unsafe extern "C-unwind" fn push_result(state: *mut lua_State, running: &mut Running) -> c_int {
    let runtime = running.call.vm.runtime;
    let push = |vm: Vm| {
        let result = &running.call.parameters.result;
        if result.model.role == Role::Value
            && let Some(number) = scalar::try_read(result.ty, running.call.result_place())
        {
            return vm.push(number).map(|_| 1);
        }
        if result.ty.is_passed_by_address() {
            running.require_object()?;
        }
        running.call.push_result()
    };
    // SAFETY: the driver runs in the frame of the function that Lua called.
    unsafe { lua::entry(state, runtime, push) }
}

unsafe extern "C-unwind" fn push_output(state: *mut lua_State, running: &mut Running, slot: c_uint) -> c_int {
    let runtime = running.call.vm.runtime;
    let push = |_| {
        if running.call.callable.function.params[slot as usize].role == Role::Construct {
            running.require_object()?;
        }
        running.call.push_output(slot as usize).map(|()| 1)
    };
    // SAFETY: as for `push_result`.
    unsafe { lua::entry(state, runtime, push) }
}

unsafe extern "C" fn protect(state: *mut lua_State, steps: Steps, frame: *mut c_void) -> c_int {
    // SAFETY: the driver passes its own state, and the frame that its steps expect.
    unsafe { Stack::new(state).run_steps(|state| steps(state, frame).max(0)).unwrap_or(-1) }
}
