//! One closure for each Lua function and signature.
//!
//! A closure is an owned object whose handle keeps the function. The signature's weak table keeps the handle while the
//! function lives, and `kept_by` and `scoped` work through the handle as for any other object.

use std::cell::Cell;
use std::rc::Rc;

use rhost_ffi::call::{Closure, Handler};

use super::{Reply, Signature};
use crate::runtime::calls::Callable;
use crate::runtime::lua::{Entrance, Fault, Result, Value, Vm};
use crate::runtime::objects::{Disposal, Object, State, View, Weak};
use crate::runtime::types::{self, Memory, Ty};
use crate::runtime::values::Lifetime;

/// What a closure is taken to cost, for the collector's pace. It is generous, as one outlives two collections.
const CLOSURE_SIZE: usize = 1024;

/// A closure's object, until that is released.
type Occupant = Rc<Cell<Option<Weak>>>;

struct LuaHandler {
    entrance: Entrance,
    reply: Reply,
    unwinds: bool,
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
                let Some(closure) = self.occupant.get() else { return Ok(()) };
                let object = closure.push(vm)?;
                let _using = object.start_use();
                let function = object.push_main_value()?;
                match &self.signature.described {
                    None => self.signature.call(vm, function.index, frame, 0, object)?,
                    Some(described) => described.call(vm, self.signature, frame, object)?,
                }
                has_result = true;
                Ok(())
            },
        );
        if !has_result {
            self.reply.give_nothing(frame);
            if self.unwinds {
                // SAFETY: neither this frame nor the closure's own has anything to drop.
                unsafe { self.entrance.unwind() };
            }
        }
    }
}

/// The code that C should call for `function`, which must suit the function type `ty`.
/// Pushes the closure's handle, or the function itself if it is a bound C function.
pub(crate) fn push_code(ty: Ty, function: Value, lifetime: Lifetime) -> Result<Memory> {
    let vm = function.vm;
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
    let known = vm.push_raw(signature.closures, function)?;
    let object = match Object::of(known).filter(|known| known.state() != State::Released) {
        // As a look-up, in case the function lives on only in a finalizer.
        Some(known) => known.weak().push(vm)?,
        None => push_closure(ty, signature, function)?,
    };
    if lifetime == Lifetime::Permanent {
        object.anchor()?;
    }
    Ok(object.moved_to(known.index).view().address)
}

fn signature_of(vm: Vm, ty: Ty) -> Result<&'static Signature> {
    let function = ty.as_function().ok_or_else(|| Fault::new(format!("{} is not a function type", ty.name())))?;
    let known = vm.calls().signatures.borrow().get(&std::ptr::from_ref(ty)).copied();
    let signature = known.map_or_else(|| Signature::of_type(vm, function), Ok)?;
    Ok(vm.calls().signatures.borrow_mut().entry(ty).or_insert(signature))
}

fn push_closure(ty: Ty, signature: &'static Signature, function: Value) -> Result<Object> {
    let (vm, occupant, reply) = (function.vm, Occupant::default(), signature.reply.clone());
    let convention = reply.convention.clone();
    let unwinds = ty.as_function().is_some_and(|function| function.unwinds);
    let handler = LuaHandler { entrance: Entrance::new(vm), reply, unwinds, signature, occupant: occupant.clone() };
    let closure = Closure::new(convention, Box::new(handler))?;
    let (view, vacated) = (View::new(Memory::new(closure.code()), ty), occupant.clone());
    let retire = Disposal::custom(move |vm| {
        vacated.take();
        // C may yet call it, or another thread may be waiting inside it.
        if vm.is_closing() {
            vm.runtime.crossings.when_closed(Box::new(|| signature.bury(closure)));
        } else if vm.runtime.crossings.has_waiters() {
            vm.runtime.crossings.keep_for_c(Box::new(closure));
        }
    });
    let object = vm.push_token(view, retire, CLOSURE_SIZE, function)?;
    occupant.set(Some(object.weak()));
    vm.raw_set(signature.closures, function, object.value).map(|()| object)
}
