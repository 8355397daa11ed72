//! One C function, as Lua calls it.

use std::cell::{Cell, OnceCell};
use std::ffi::c_int;

use mlua::ffi::lua_State;
use rhost_ffi::call::{Convention, cxx};
use rhost_ffi::model::{Callee, Function, Param, Role, Variadic};

use super::Parameters;
use super::callback::Signature;
use super::choices::Choices;
use super::generic::Instance;
use super::plan::{Plan, Target, indirect_code, virtual_code};
use super::run::{self, Routine};
use crate::runtime::lua::{self, Fault, Immediate, Index, Result, Runtime, Value, Vm, upvalue};
use crate::runtime::objects::{Cause, Destructor, Handle};
use crate::runtime::types::{Memory, Module, Ty, Vocabulary};
use crate::runtime::values::Scratch;

pub(crate) struct Callable {
    /// It makes the plan, until there is one.
    pub(super) routine: Cell<Routine>,
    pub(super) runtime: Runtime,
    /// Here and not behind a pointer, since each load that waits for another is felt.
    pub(super) plan: OnceCell<Plan>,
    /// As the script knows it.
    pub(super) name: &'static str,
    /// Absent for a function pointer, whose parameters are set from its type.
    pub module: Option<&'static Module>,
    pub function: &'static Function,
    pub(super) parameters: Cell<Option<&'static Parameters>>,
    /// Of a generic function.
    pub(super) instances: OnceCell<Box<Choices<Instance>>>,
    destructor: OnceCell<&'static Destructor>,
}

unsafe extern "C-unwind" fn enter(state: *mut lua_State) -> c_int {
    // SAFETY: Lua calls this closure, whose upvalue is a `Callable`, and there is nothing to drop.
    unsafe {
        let callable = upvalue::<Callable>(state);
        let routine = callable.routine.get();
        if let Some(own) = routine.own {
            // Its routine will not change again.
            lua::replace_running_code(state, own);
        }
        (routine.from_lua)(state, callable)
    }
}

impl Callable {
    pub fn new(vm: Vm, module: Option<&'static Module>, function: &'static Function, name: &str) -> &'static Callable {
        vm.runtime.keep(Callable {
            routine: Cell::new(if function.generic.is_some() { run::GENERIC } else { run::FIRST_CALL }),
            runtime: vm.runtime,
            plan: OnceCell::new(),
            name: if name == function.name { &function.name } else { vm.runtime.keep(name.to_owned()) },
            module,
            function,
            parameters: Cell::new(None),
            instances: OnceCell::new(),
            destructor: OnceCell::new(),
        })
    }

    /// Pushes the Lua function that calls this.
    pub fn push(&'static self, vm: Vm) -> Result<Index> {
        vm.push_closure(enter, Immediate::light(self))
    }

    /// The callable that a Lua function from [`push`](Self::push) calls.
    pub fn behind(function: Value) -> Option<&'static Callable> {
        let (code, upvalue) = function.as_c_function()?;
        let is_ours = code as *const () == enter as *const () || run::is_own_code(code);
        // SAFETY: only `push` makes closures of `enter`, and only that gives one other code.
        is_ours.then(|| unsafe { upvalue?.cast::<Callable>().as_ref() })?
    }

    pub fn name(&self) -> &'static str {
        self.name
    }

    /// For the objects that a call of this releases.
    pub(super) fn cause(&'static self) -> Cause {
        Cause(&self.name)
    }

    /// Takes the whole stack as arguments, and returns how many results are on top.
    #[inline(always)]
    pub fn call(&'static self, vm: Vm) -> Result<c_int> {
        (self.routine.get().from_rust)(vm, self)
    }

    /// Fails with the reason if this cannot be called.
    #[inline]
    pub fn check_callable(&'static self, vm: Vm) -> Result<()> {
        if self.function.generic.is_some() { Ok(()) } else { self.plan(vm).map(drop) }
    }

    /// Whether its first result is known to be a boolean.
    #[inline(always)]
    pub fn is_test(&self) -> bool {
        self.plan.get().is_some_and(|plan| plan.is_test)
    }

    /// The C type, for a function that C could call too.
    pub fn function_type(&'static self, vm: Vm) -> Option<Ty> {
        let parameters = (matches!(self.function.callee, Callee::Direct(_)) && self.function.generic.is_none())
            .then(|| self.parameters(vm))?;
        let named = self.function.variadic.map_or(usize::MAX, |variadic| variadic.named as usize);
        let params = parameters.list.iter().take(named).map(|parameter| parameter.ty).collect();
        Some(vm.function_type(parameters.result.ty, params, self.function.variadic.is_some()))
    }

    /// The address of a function that has a [`function_type`](Self::function_type).
    pub fn code(&'static self, vm: Vm) -> Result<Memory> {
        match (&self.function.callee, self.module) {
            (Callee::Direct(address), Some(module)) => {
                let found = module.locate(vm, address).map_err(|reason| self.unavailable(&reason))?;
                if self.function.is_indirect { indirect_code(found) } else { Ok(found) }
            }
            _ => Err(self.unavailable("it has no address")),
        }
    }

    pub(super) fn unavailable(&self, reason: &str) -> Fault {
        Fault::new(format!("{} is unavailable: {reason}", self.name))
    }

    /// For a Lua function that stands in for this one.
    pub(super) fn callback_signature(&'static self, vm: Vm) -> Result<&'static Signature> {
        let parameters = self.parameters(vm);
        let types: Vec<Ty> = parameters.list.iter().map(|parameter| parameter.ty).collect();
        Signature::new(vm, &types, parameters.result.ty)
    }

    /// Whether running this [`as_destructor`](Self::as_destructor) on the handle's object is all that a call would do.
    pub fn can_destroy(&'static self, vm: Vm, handle: Handle) -> bool {
        let [only] = &self.parameters(vm).list[..] else { return false };
        let address = only.ty.as_pointer().and_then(|pointer| handle.address_as(vm, pointer).ok()?);
        let is_plain = self.function.driver.is_none() && self.function.raises.is_empty();
        is_plain
            && only.model.role == Role::Value
            && matches!(self.function.callee, Callee::Direct(_))
            && address == Some(handle.object().view().address)
    }

    pub fn as_destructor(&'static self, vm: Vm) -> &'static Destructor {
        self.destructor.get_or_init(|| {
            vm.runtime.keep(Destructor {
                function: self.function,
                check: Box::new(|vm| self.check_callable(vm)),
                run: Box::new(|vm, address| self.call_with_pointer(vm, address)),
            })
        })
    }

    /// Calls a destructor. Its result is dropped, and `rhost.errno` is left as it was.
    #[inline(always)]
    fn call_with_pointer(&'static self, vm: Vm, address: Memory) -> Result<()> {
        let plan = self.plan.get().filter(|plan| plan.takes_one_word && !plan.is_traced);
        let (plan, code) = match plan.map(|plan| (plan, plan.target)) {
            Some((plan, Target::Code(code))) => (plan, code),
            Some((plan, Target::Virtual(slot))) => (plan, virtual_code(address, slot)),
            _ => return self.call_with_pointer_slowly(vm, address),
        };
        let frame = std::ptr::from_ref(&address).cast();
        // SAFETY: the function takes one pointer, and this is to an object that is being released.
        let (outcome, callbacks) = vm.run_c(&plan.callee, || unsafe {
            match plan.may_throw {
                true => cxx::catch_simple::<1, 0>(code.as_ptr(), frame),
                false => Ok(Convention::call_simple::<1, 0>(code.as_ptr(), frame)),
            }
        });
        callbacks.and(outcome.map(drop).map_err(|exception| Fault::thrown(plan.callee.name, &exception)))
    }

    #[inline(never)]
    fn call_with_pointer_slowly(&'static self, vm: Vm, address: Memory) -> Result<()> {
        let plan = self.plan(vm)?;
        // A macro that passes its argument on may add constants.
        let others = plan.parameters.list.get(1..).filter(|others| others.iter().all(|it| it.model.default.is_some()));
        let convention = plan.convention.as_ref().filter(|_| others.is_some());
        let convention = convention.ok_or_else(|| self.unavailable("a destructor takes one pointer"))?;
        let code = match plan.target {
            Target::Code(code) => code,
            Target::Indirect(variable) => indirect_code(variable).map_err(|fault| fault.context(self.name))?,
            Target::Virtual(slot) => virtual_code(address, slot),
            _ => return Err(self.unavailable("it is not a C function")),
        };
        tracing::debug!(target: "rhost::call", "{}({:#x})", self.name, address.address());
        let scratch = Scratch::new(vm);
        let frame = scratch.reserve(convention.frame_size(), 16)?;
        frame.at(convention.offset(0)).write(address);
        for (other, position) in others.unwrap_or_default().iter().zip(1..) {
            other.write_default(&scratch, vm, frame.at(convention.offset(position)))?;
        }
        if let Some(pointer) = convention.result_pointer() {
            frame.at(pointer).write(scratch.allocate(plan.parameters.result.ty, 1)?);
        }
        // SAFETY: the frame holds that pointer, and the constants that follow it.
        let call = || unsafe { convention.call(code.as_ptr(), frame.as_ptr()) };
        if plan.may_throw { vm.call_cxx(plan.callee.name, call) } else { vm.run_c(&plan.callee, call).1 }
    }
}

/// `pointer(...)`: the handle is the first argument.
pub(crate) fn call_pointer(vm: Vm, handle: Handle) -> Result<c_int> {
    handle.check()?;
    let ty = handle.view.ty;
    if let Some(Vocabulary::Function(..)) = ty.vocabulary(vm) {
        return super::std_function::call(vm, handle);
    }
    let function = ty.as_function().ok_or_else(|| Fault::new(format!("a {} cannot be called", handle.type_name())))?;
    let callable = *vm.calls().callers.borrow_mut().entry(ty).or_insert_with(|| {
        let variadic = Variadic { named: function.params.len() as u32, is_open: true, printf_format: None };
        let model = vm.runtime.keep(Function {
            name: handle.type_name(),
            params: function
                .roles
                .map_or_else(|| vec![Param::default(); function.params.len()], |it| it.params.clone()),
            variadic: function.is_variadic.then_some(variadic),
            ..Function::default()
        });
        let callable = Callable::new(vm, None, model, &model.name);
        callable.parameters.set(Some(vm.runtime.keep(Parameters::new(vm, model, &function.params, function.result))));
        callable
    });
    let _held = handle.object().hold()?;
    vm.remove(1);
    super::full::call_code(vm, callable, handle.view.address)
}
