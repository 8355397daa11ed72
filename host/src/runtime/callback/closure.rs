//! One closure for each Lua function and signature.
//!
//! A closure is an owned object whose handle keeps the function. The signature's weak table keeps the handle while the
//! function lives, and `kept_by` and `scoped` work through the handle as for any other object.

use std::cell::Cell;
use std::rc::Rc;

use rhost_ffi::call::{Closure, Handler};

use super::{Entrance, Reply, Signature};
use crate::runtime::call::Callable;
use crate::runtime::fault::{Fault, Result};
use crate::runtime::lua::{Index, Value};
use crate::runtime::memory::Memory;
use crate::runtime::object::{Disposal, Handle, Object, State, View};
use crate::runtime::state::Vm;
use crate::runtime::types::{self, Ty};

/// What a closure is taken to cost, for the collector's pace. It is generous, as one outlives two collections.
const CLOSURE_SIZE: usize = 1024;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Lifetime {
    /// Until the VM closes.
    Permanent,
    /// As long as its handle or its function is reachable.
    WithHandle,
}

/// The handle and function of a live closure.
pub(crate) type Occupant = Rc<Cell<Option<(&'static Object, Value)>>>;

struct LuaHandler {
    entrance: Entrance,
    reply: Reply,
    /// These two are the runtime's, and are used only once inside it.
    signature: &'static Signature,
    occupant: Occupant,
}

impl Handler for LuaHandler {
    fn handle(&self, frame: *mut u8) {
        let (frame, mut has_result) = (Memory::new(frame), false);
        self.entrance.enter(
            #[inline(always)]
            |vm| {
                let Some((object, function)) = self.occupant.get() else { return Ok(()) };
                let _pin = object.pin();
                self.signature.call(vm, vm.push(function)?, frame, 0, object)?;
                has_result = true;
                Ok(())
            },
        );
        if !has_result {
            self.reply.give_nothing(frame);
        }
    }
}

/// What a closure's handle owns.
pub(crate) struct OwnedClosure {
    closure: Closure,
    occupant: Occupant,
}

impl OwnedClosure {
    pub fn retire(self, vm: Vm) {
        self.occupant.take();
        vm.runtime.callbacks.retire(self.closure);
    }
}

/// The code that C should call for the function at `index`, which must suit the function type `ty`.
/// Pushes the closure's handle, or the function itself if it is a bound C function.
pub(crate) fn push_code(vm: Vm, ty: Ty, index: Index, lifetime: Lifetime) -> Result<Memory> {
    let function = vm.value(index);
    if let Some(callable) = Callable::behind(function)
        && let Some(actual) = callable.function_type(vm)
    {
        if !types::is_same(actual, ty) {
            return Err(format!(
                "expected a function of type {}, got {}, which is {}",
                ty.name(),
                callable.name(),
                actual.name()
            )
            .into());
        }
        vm.push(function)?;
        return callable.code(vm);
    }
    let signature = signature_of(vm, ty)?;
    let known = Handle::of(vm.raw_get(signature.closures, function)?).filter(|handle| !handle.is_released());
    let object = match known {
        Some(handle) => vm.push(handle.object().value()).map(|_| handle.object())?,
        None => push_closure(vm, ty, signature, function)?,
    };
    // The collector may have given the handle up, if the function lives on only in a finalizer.
    vm.owner_of(object.handle.view.address)?;
    if let (Lifetime::Permanent, State::Owned, Some(Disposal::Closure(owned))) =
        (lifetime, object.state(), object.disposal())
    {
        object.anchor(vm)?;
        object.disown(vm)?;
        // SAFETY: it came from `Box::into_raw`, and the object no longer disposes of it.
        vm.runtime.callbacks.keep_for_c(unsafe { Box::from_raw(owned) });
        vm.runtime.callbacks.permanent.borrow_mut().insert(object.handle.view.address, function);
    }
    Ok(object.handle.view.address)
}

fn signature_of(vm: Vm, ty: Ty) -> Result<&'static Signature> {
    let function = ty.as_function().ok_or_else(|| Fault::new(format!("{} is not a function type", ty.name())))?;
    if let Some(signature) = function.callback.get() {
        return Ok(signature);
    }
    let signature = Signature::new(vm, &function.params, function.result)?;
    Ok(function.callback.get_or_init(|| signature))
}

fn push_closure(vm: Vm, ty: Ty, signature: &'static Signature, function: Value) -> Result<&'static Object> {
    let (occupant, reply) = (Occupant::default(), signature.reply.clone());
    let convention = reply.convention.clone();
    let handler = LuaHandler { entrance: Entrance::new(vm), reply, signature, occupant: occupant.clone() };
    let closure = Closure::new(convention, Box::new(handler))?;
    let view = View::new(Memory::new(closure.code()), ty);
    let owned = Box::into_raw(Box::new(OwnedClosure { closure, occupant: occupant.clone() }));
    let object = vm.push_internal(view, Disposal::Closure(owned), CLOSURE_SIZE)?;
    vm.set_user_value(object.value(), function)?;
    occupant.set(Some((object, function)));
    vm.raw_set(signature.closures, function, object.value())?;
    Ok(object)
}

impl Vm {
    /// The Lua function that C reaches at `code`, so that a script gets back what it gave.
    pub fn function_at(self, code: Memory) -> Result<Option<Value>> {
        let permanent = self.runtime.callbacks.permanent.borrow().get(&code).copied();
        Ok(permanent.or(match self.owner_of(code)?.and_then(Object::disposal) {
            // SAFETY: an owned closure has not been disposed of.
            Some(Disposal::Closure(owned)) => unsafe { (*owned).occupant.get() }.map(|(_, function)| function),
            _ => None,
        }))
    }
}
