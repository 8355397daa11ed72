//! Calling C from Lua.
//!
//! A [`Callable`] is planned on its first call. If its parameters are simple it gets a [`Quick`] plan too, which
//! handles the arguments that need no temporaries; anything else, errors included, goes through a [`Call`].

mod arguments;
mod arrays;
mod errno;
mod exception;
mod general;
mod overload;
mod parameters;
mod plan;
mod printf;
mod quick;
mod results;
mod transfer;
mod variadic;

use std::cell::Cell;
use std::ffi::c_int;

use mlua::ffi::lua_State;
use rhost_ffi::model::{Callee, Function, Param, Role, Variadic};

pub(crate) use general::Call;
pub(crate) use overload::Overloads;
pub(crate) use parameters::{Parameter, Parameters};

use self::plan::{Plan, Target};
use self::quick::Quick;
use super::callback::Signature;
use super::convert::Scratch;
use super::fault::{Fault, Result};
use super::lua::{self, Index, Value};
use super::memory::Memory;
use super::module::Module;
use super::object::Handle;
use super::state::{Runtime, Vm, upvalue};
use super::types::Ty;

pub(crate) struct Callable {
    runtime: &'static Runtime,
    quick: Cell<Option<&'static Quick>>,
    /// As the script knows it.
    name: String,
    /// Absent for a function pointer, whose parameters are set from its type.
    pub module: Option<&'static Module>,
    pub function: &'static Function,
    parameters: Cell<Option<&'static Parameters>>,
    plan: Cell<Option<&'static Plan>>,
}

/// Once there is a quick path, the closure is pointed straight at it, which saves each later call a jump.
unsafe extern "C-unwind" fn run(state: *mut lua_State) -> c_int {
    // SAFETY: Lua calls this closure, whose upvalue is a `Callable`, and there is nothing to drop.
    unsafe {
        let callable = upvalue::<Callable>(state);
        let Some(quick) = callable.quick.get() else {
            return lua::entry(state, callable.runtime, |vm| general::call(vm, callable, None));
        };
        lua::Stack::new(state).value(0).rewire(quick.entry, quick);
        (quick.entry)(state)
    }
}

impl Callable {
    pub fn new(vm: Vm, module: Option<&'static Module>, function: &'static Function, name: &str) -> &'static Callable {
        let (quick, parameters, plan) = (Cell::new(None), Cell::new(None), Cell::new(None));
        vm.runtime.keep(Callable {
            runtime: vm.runtime,
            quick,
            name: name.to_owned(),
            module,
            function,
            parameters,
            plan,
        })
    }

    /// Pushes the Lua function that calls this.
    pub fn push(&'static self, vm: Vm) -> Result<Index> {
        vm.push_closure(run, Value::light(self))
    }

    /// The callable that a Lua function from [`push`](Self::push) calls.
    pub fn behind(function: Value) -> Option<&'static Callable> {
        let (code, upvalue) = function.as_c_closure()?;
        let upvalue = upvalue.as_light()?;
        if code == run as *const () as usize {
            // SAFETY: only `push` makes closures of `run`.
            return Some(unsafe { &*upvalue.cast() });
        }
        // SAFETY: only `run` makes closures of a quick entry.
        quick::is_entry(code).then(|| unsafe { (*upvalue.cast::<Quick>()).callable })
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// Takes the whole stack as arguments, and returns how many results are on top.
    #[inline(always)]
    pub fn call(&'static self, vm: Vm) -> Result<c_int> {
        match self.quick.get() {
            Some(quick) => quick.call(vm),
            None => general::call(vm, self, None),
        }
    }

    /// Fails with the reason if this cannot be called.
    pub fn check_callable(&'static self, vm: Vm) -> Result<()> {
        self.plan(vm).map(drop)
    }

    /// The C type, for a function that C could call too.
    pub fn function_type(&'static self, vm: Vm) -> Option<Ty> {
        let parameters = matches!(self.function.callee, Callee::Direct(_)).then(|| self.parameters(vm))?;
        let named = self.function.variadic.map_or(usize::MAX, |variadic| variadic.named as usize);
        let params = parameters.list.iter().take(named).map(|parameter| parameter.ty).collect();
        Some(vm.function_type(parameters.result.ty, params, self.function.variadic.is_some()))
    }

    /// The address of a function that has a [`function_type`](Self::function_type).
    pub fn code(&'static self, vm: Vm) -> Result<Memory> {
        match (&self.function.callee, self.module) {
            (Callee::Direct(address), Some(module)) => {
                module.locate(vm, address).map_err(|reason| self.unavailable(&reason))
            }
            _ => Err(self.unavailable("it has no address")),
        }
    }

    fn unavailable(&self, reason: &str) -> Fault {
        Fault::new(format!("{} is unavailable: {reason}", self.name))
    }

    /// For a Lua function that stands in for this one.
    pub fn callback_signature(&'static self, vm: Vm) -> Result<&'static Signature> {
        let parameters = self.parameters(vm);
        Signature::new(
            vm,
            &parameters.list.iter().map(|parameter| parameter.ty).collect::<Vec<_>>(),
            parameters.result.ty,
        )
    }

    /// Whether [`call_with_pointer`](Self::call_with_pointer) on the handle's object is all that a call would do.
    pub fn can_destroy(&'static self, vm: Vm, handle: &Handle) -> bool {
        let [only] = &self.parameters(vm).list[..] else { return false };
        let address = only.ty.as_pointer().and_then(|pointer| handle.address_as(vm, pointer).ok()?);
        let is_plain = self.function.driver.is_none() && self.function.raises.is_empty();
        is_plain
            && only.model.role == Role::Value
            && matches!(self.function.callee, Callee::Direct(_))
            && address == Some(handle.object().handle.view.address)
    }

    /// Calls a destructor. Its result is dropped, and `rhost.errno` is left as it was.
    pub fn call_with_pointer(&'static self, vm: Vm, address: Memory) -> Result<()> {
        let plan = self.plan(vm)?;
        let convention = plan.convention.as_ref().filter(|_| self.parameters(vm).list.len() == 1);
        let convention = convention.ok_or_else(|| self.unavailable("a destructor takes one pointer"))?;
        let scratch = Scratch::new(vm);
        let frame = scratch.reserve(convention.frame_size(), 16)?;
        frame.at(convention.offset(0)).write(address);
        if let Some(pointer) = convention.result_pointer() {
            frame.at(pointer).write(scratch.allocate(self.parameters(vm).result.ty.layout(vm)?, 1)?);
        }
        let code = match plan.target {
            Target::Code(code) => code,
            Target::Virtual(slot) => plan::virtual_code(address, slot),
            _ => return Err(self.unavailable("it is not a C function")),
        };
        tracing::debug!(target: "rhost::call", "{}({:#x})", self.name, address.address());
        // SAFETY: the frame holds the one pointer that the function takes, to an object that is being released.
        let call = || unsafe { convention.call(code.as_ptr(), frame.as_ptr()) };
        if plan.may_throw { vm.call_cxx(&self.function.name, call) } else { vm.run_c(&self.function.name, call).1 }
    }
}

/// `pointer(...)`: the handle is the first argument.
pub(crate) fn call_pointer(vm: Vm, handle: &'static Handle) -> Result<c_int> {
    handle.check()?;
    let ty = handle.view.ty;
    let function = ty.as_function().ok_or_else(|| Fault::new(format!("a {} cannot be called", handle.type_name())))?;
    let callable = function.caller.get_or_init(|| {
        let variadic = Variadic { named: function.params.len() as u32, is_open: true, printf_format: None };
        let model = vm.runtime.keep(Function {
            name: handle.type_name(),
            params: vec![Param::default(); function.params.len()],
            variadic: function.is_variadic.then_some(variadic),
            ..Function::default()
        });
        let callable = Callable::new(vm, None, model, &model.name);
        callable.parameters.set(Some(vm.runtime.keep(Parameters::new(vm, model, &function.params, function.result))));
        callable
    });
    let (code, object) = (handle.view.address, handle.object());
    object.make_ready(vm)?;
    let _pin = object.pin();
    vm.remove(1);
    general::call(vm, callable, Some(code))
}
