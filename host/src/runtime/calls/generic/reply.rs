//! A Lua function as a template's callable.
//!
//! The template decides what type it wants back, so the function's result cannot be converted as a callback's is. The
//! callback is given an [`Answer`] to fill in instead, and C++ converts that.

use std::cell::OnceCell;
use std::ffi::c_int;

use rhost_ffi::instance::{Answer, AnswerKind};

use crate::runtime::lua::{Fault, Immediate, Index, Registered, Result, Vm};

/// Gives the function that makes, once for each Lua function, the callback that stands for it.
const ADAPTER: &str = "
local answer, callbacks = ...
return function(callable)
  callbacks[callable] = callbacks[callable] or function(place, ...) answer(place, (callable(...))) end
  return callbacks[callable]
end";

#[derive(Default)]
pub(super) struct Replies {
    adapter: OnceCell<Registered>,
}

/// Replaces the Lua function at `index` with its callback.
pub(super) fn adapt(vm: Vm, index: Index) -> Result<()> {
    let known = &vm.calls().generics.replies.adapter;
    let adapter = known.get().copied().map_or_else(|| make_adapter(vm), Ok)?;
    vm.call_with(*known.get_or_init(|| adapter), &[vm.value(index)], 1)?;
    vm.replace(index);
    Ok(())
}

fn make_adapter(vm: Vm) -> Result<Registered> {
    let chunk = vm.load(ADAPTER, "=rhost")?;
    vm.push_function(answer)?;
    vm.push_weak_table("k", 0)?;
    vm.call(chunk, Some(1))?;
    vm.pop_for_ever()
}

fn answer(vm: Vm) -> Result<c_int> {
    let (place, value) = (vm.value(1).as_integer().unwrap_or(0), vm.value(2));
    let mut answer = Answer { kind: AnswerKind::Nil, integer: 0, real: 0.0, text: std::ptr::null_mut(), length: 0 };
    match (value.as_immediate(), value.as_bytes()) {
        (Some(Immediate::Boolean(truth)), _) => (answer.kind, answer.integer) = (AnswerKind::Boolean, truth.into()),
        (Some(Immediate::Integer(integer)), _) => (answer.kind, answer.integer) = (AnswerKind::Integer, integer),
        (Some(Immediate::Float(real)), _) => (answer.kind, answer.real) = (AnswerKind::Real, real),
        (_, Some(bytes)) => {
            // SAFETY: `malloc` has no preconditions.
            let text = unsafe { libc::malloc(bytes.len() + 1) }.cast::<u8>();
            if text.is_null() {
                return Err(Fault::new("not enough memory"));
            }
            // SAFETY: the block is new, and has room for them.
            unsafe { text.copy_from_nonoverlapping(bytes.as_ptr(), bytes.len()) };
            (answer.kind, answer.text, answer.length) = (AnswerKind::String, text, bytes.len());
        }
        _ if value.is_nil() => {}
        _ => return Err(Fault::expected("nil, a boolean, a number or a string from a template's callable", value)),
    }
    // SAFETY: only the adapter calls this, with the address that `rhost_callable` gave it for the length of the call.
    unsafe { std::ptr::with_exposed_provenance_mut::<Answer>(place as usize).write(answer) };
    Ok(0)
}

/// Replaces the top value, an instance's result, with what the Lua function had returned.
pub(super) fn take_back(vm: Vm) -> Result<()> {
    let place = std::ptr::with_exposed_provenance_mut::<Answer>(vm.peek().as_integer().unwrap_or(0) as usize);
    vm.pop();
    // SAFETY: such an instance gives the address of an answer.
    let answer = unsafe { place.read() };
    let pushed = match answer.kind {
        AnswerKind::Nil => vm.push(Immediate::Nil),
        AnswerKind::Boolean => vm.push(Immediate::Boolean(answer.integer != 0)),
        AnswerKind::Integer => vm.push(Immediate::Integer(answer.integer)),
        AnswerKind::Real => vm.push(Immediate::Float(answer.real)),
        // SAFETY: its text has that length.
        AnswerKind::String => vm.push(unsafe { std::slice::from_raw_parts(answer.text, answer.length) }),
    };
    // SAFETY: both are from `malloc`, and are ours.
    [answer.text.cast(), place.cast()].into_iter().for_each(|block| unsafe { libc::free(block) });
    pushed.map(drop)
}
