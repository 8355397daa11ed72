//! `std::function`, both ways, with no compiler.
//!
//! One that holds a Lua function has rhost's manager, and as its invoker one closure for each signature. Its storage is
//! a counted pointer to a [`Target`], so the Lua function lives until C++ has destroyed the last copy, on any thread.

use std::cell::{OnceCell, RefCell};
use std::ffi::c_int;
use std::sync::Arc;

use rhost_ffi::call::{Closure, Handler};
use rhost_ffi::model::{Role, Type};
use rustc_hash::FxHashMap;

use super::callback::{Reply, Signature};
use super::{Callable, Parameters, full};
use crate::runtime::lua::{Entrance, Fault, Immediate, Registered, Result, Value, Vm};
use crate::runtime::objects::{Handle, Object, StdFunction, View};
use crate::runtime::types::{CType, Memory, Ty, Vocabulary};
use crate::runtime::values;

#[derive(Default)]
pub(super) struct StdFunctions {
    /// By the type of the `std::function`: what calls one, and the invoker of one that holds a Lua function.
    callers: RefCell<FxHashMap<*const CType, &'static Callable>>,
    invokers: RefCell<FxHashMap<*const CType, Memory>>,
    /// Given a handle, returns a function that calls it.
    binder: OnceCell<Registered>,
}

const KEPT: &str = "function";

/// Its address is the registry's key for a keeper: an object that keeps the function under [`KEPT`], and whatever
/// that returns pointers to.
struct Target {
    entrance: Entrance,
}

// SAFETY: an entrance may be used on any thread.
unsafe impl Send for Target {}
// SAFETY: the same.
unsafe impl Sync for Target {}

impl Target {
    fn push_keeper(&self, vm: Vm) -> Result<Object> {
        Handle::live(vm.push_raw(vm.push_registry()?, Immediate::light(self))?).map(Handle::object)
    }
}

impl Drop for Target {
    fn drop(&mut self) {
        let key = Immediate::light(self);
        self.entrance.enter(|vm| vm.raw_clear(vm.push_registry()?, key));
    }
}

unsafe extern "C-unwind" fn manage(to: Memory, from: Memory, request: u32) -> bool {
    let target = from.read::<*const Target>();
    // SAFETY: `wrap_function` made the storage from an `Arc`, and each copy of it has one count.
    unsafe {
        match request {
            StdFunction::CLONE => Arc::increment_strong_count(target),
            StdFunction::DESTROY => Arc::decrement_strong_count(target),
            _ => {}
        }
    }
    // Asked for its type or its object, it has neither.
    to.write(if request == StdFunction::CLONE { target } else { std::ptr::null() });
    false
}

struct Invoker {
    reply: Reply,
    /// These two are the runtime's, and are used only once inside it.
    signature: &'static Signature,
    parameters: &'static Parameters,
}

impl Invoker {
    fn run(&self, vm: Vm, target: &Target, frame: Memory) -> Result<()> {
        let keeper = target.push_keeper(vm)?;
        let function = keeper.push_kept(KEPT)?;
        for (position, parameter) in self.parameters.list.iter().enumerate().skip(1) {
            let slot = frame.at(self.reply.convention.offset(position));
            match parameter.model.role {
                Role::Cell(_) => values::push_moved(vm, parameter.element, slot.read())?,
                _ => values::push_argument(vm, parameter.ty, slot)?,
            }
        }
        self.signature.call(vm, function.index, frame, self.parameters.list.len(), keeper)
    }
}

impl Handler for Invoker {
    fn handle(&self, frame: *mut u8) {
        let (frame, mut has_result) = (Memory::new(frame), false);
        let target = frame.at(self.reply.convention.offset(0)).read::<Memory>().read::<*const Target>();
        // SAFETY: this is the invoker only of storage that `wrap_function` made. The function may destroy that storage.
        let target = unsafe {
            Arc::increment_strong_count(target);
            Arc::from_raw(target)
        };
        target.entrance.enter(|vm| self.run(vm, &target, frame).map(|()| has_result = true));
        if !has_result {
            self.reply.give_nothing(frame);
        }
    }
}

fn caller(vm: Vm, ty: Ty) -> Result<&'static Callable> {
    let Some(Vocabulary::Function(module, id)) = ty.vocabulary(vm) else {
        return Err(format!("a {} cannot be called", ty.name()).into());
    };
    Ok(*vm.calls().std_functions.callers.borrow_mut().entry(ty).or_insert_with(|| {
        let function = module.interface().function(id);
        let types: Vec<Ty> = function.params.iter().map(|param| module.ctype(vm, param.ty)).collect();
        let parameters = Parameters::new(vm, function, &types, module.ctype(vm, function.result.ty));
        let callable = Callable::new(vm, None, function, &ty.name());
        callable.parameters.set(Some(vm.runtime.keep(parameters)));
        callable
    }))
}

fn invoker(vm: Vm, ty: Ty) -> Result<Memory> {
    let (invokers, key) = (&vm.calls().std_functions.invokers, std::ptr::from_ref(ty));
    if let Some(code) = invokers.borrow().get(&key) {
        return Ok(*code);
    }
    let caller = caller(vm, ty)?;
    let signature = caller.callback_signature(vm)?;
    let invoker = Invoker { reply: signature.reply.clone(), signature, parameters: caller.parameters(vm) };
    let closure = Closure::new(signature.reply.convention.clone(), Box::new(invoker))?;
    let code = Memory::new(closure.code());
    vm.runtime.crossings.keep_for_c(Box::new(closure));
    invokers.borrow_mut().insert(key, code);
    Ok(code)
}

/// Constructs a `ty` that calls `function`.
pub(crate) fn wrap_function(ty: Ty, function: Value, to: Memory) -> Result<()> {
    let (vm, invoker) = (function.vm, invoker(function.vm, ty)?);
    let target = Arc::new(Target { entrance: Entrance::new(vm) });
    vm.tidily(|| {
        let keeper = vm.push_unlisted(View::new(invoker, vm.basic_type(&Type::Void)))?;
        keeper.keep_value(vm.value(vm.push(KEPT)?), function)?;
        vm.raw_set(vm.push_registry()?, Immediate::light(Arc::as_ptr(&target)), keeper.value)
    })?;
    to.write(StdFunction {
        storage: [Memory::new(Arc::into_raw(target)), Memory::NULL],
        manager: Some(manage),
        invoker,
    });
    Ok(())
}

/// Pushes nil, the Lua function that it holds, or one that calls a copy of it.
pub(crate) fn unwrap_function(vm: Vm, ty: Ty, from: Memory) -> Result<()> {
    let (function, state, top) = (from.read::<StdFunction>(), &vm.calls().std_functions, vm.top());
    if function.manager.is_none() {
        return vm.push_nil();
    }
    if state.invokers.borrow().get(&std::ptr::from_ref(ty)) == Some(&function.invoker) {
        // SAFETY: only storage that this VM's `wrap_function` made has that invoker.
        let target = unsafe { &*function.storage[0].as_ptr::<Target>() };
        target.push_keeper(vm)?.push_kept(KEPT)?;
    } else {
        let binder = match state.binder.get() {
            Some(binder) => *binder,
            None => {
                vm.load("local object = ... return function(...) return object(...) end", "=rhost")?;
                vm.pop_for_ever().map(|binder| *state.binder.get_or_init(|| binder))?
            }
        };
        values::push_copy_out(vm, ty, from, None)?;
        vm.call_with(binder, &[vm.peek()], 1)?;
    }
    vm.collapse(top + 1);
    Ok(())
}

/// `object(...)`: the handle is the first argument.
pub(super) fn call(vm: Vm, handle: Handle) -> Result<c_int> {
    let function = handle.view.address.read::<StdFunction>();
    if function.manager.is_none() {
        return Err(Fault::new(format!("this {} is empty", handle.view.ty.name())));
    }
    full::call_code(vm, caller(vm, handle.view.ty)?, function.invoker)
}
