//! Operators on handles: a class's own, else what makes sense for a pointer.

use std::ffi::c_int;

use super::access::{call_unary, forwarded_method, method, this};
use super::{enumerator, text};
use crate::runtime::calls::call_pointer;
use crate::runtime::lua::{Fault, Index, Result, Value, Vm, describe};
use crate::runtime::objects::{Cause, Handle, State};
use crate::runtime::script::members::Method;
use crate::runtime::types;

const BINARY: [&str; 13] = [
    "__add", "__sub", "__mul", "__div", "__mod", "__pow", "__idiv", "__band", "__bor", "__bxor", "__shl", "__shr",
    "__concat",
];

pub(super) fn install(vm: Vm, metatable: Value) -> Result<()> {
    for name in BINARY {
        vm.set_function(metatable, name, move |vm| apply(vm, name, 2))?;
    }
    for name in ["__unm", "__bnot"] {
        vm.set_function(metatable, name, move |vm| apply(vm, name, 1))?;
    }
    vm.set_function(metatable, "__lt", |vm| answer(vm, compare(vm, "__lt")?))?;
    vm.set_function(metatable, "__le", less_or_equal)?;
    vm.set_function(metatable, "__eq", equal)?;
    vm.set_function(metatable, "__call", call_handle)?;
    vm.set_function(metatable, "__tostring", to_string)?;
    vm.set_function(metatable, "__close", close)
}

/// The operator of the first of the first `count` values that has it.
#[inline]
fn find(vm: Vm, name: &'static str, count: Index) -> Result<Option<Method>> {
    let operands = (1..=count).filter_map(|index| Handle::of(vm.value(index)));
    operands.into_iter().find_map(|handle| method(vm, handle, name).transpose()).transpose()
}

/// The operands are the first `count` values.
fn apply(vm: Vm, name: &'static str, count: Index) -> Result<c_int> {
    let first = Handle::of(vm.value(1)).filter(|_| count == 2);
    if let Some(operator) = first.map_or(Ok(None), |first| method(vm, first, name))? {
        return operator.evaluate_in_place(vm, 2).map(|()| 1);
    }
    let Some(operator) = find(vm, name, count)? else {
        if enumerator::apply(vm, name)? || super::offsets::apply(vm, name)? {
            return Ok(1);
        }
        let types: Vec<String> = (1..=count).map(|index| describe(vm.value(index))).collect();
        return Err(Fault::new(format!("there is no operator {name} for {}", types.join(" and "))));
    };
    if count == 1 { call_unary(vm, operator) } else { operator.evaluate_in_place(vm, count).map(|()| 1) }
}

fn answer(vm: Vm, truth: bool) -> Result<c_int> {
    vm.push(truth).map(|_| 1)
}

/// Lua would take any number or object for true, where C++ has zero for false.
fn compare(vm: Vm, name: &'static str) -> Result<bool> {
    apply(vm, name, 2)?;
    let result = vm.peek();
    if Handle::of(result).is_some() {
        let result = describe(result);
        return Err(Fault::new(format!(
            "{name} gave {result}, and a Lua comparison is a boolean: call it as a method"
        )));
    }
    Ok(result.as_number().map_or(result.is_truthy(), |number| number != 0.0))
}

/// A class with only `operator<` has `<=` too, as with Lua's own metamethods.
fn less_or_equal(vm: Vm) -> Result<c_int> {
    if find(vm, "__le", 2)?.is_some() || find(vm, "__lt", 2)?.is_none() {
        return answer(vm, compare(vm, "__le")?);
    }
    vm.truncate(2);
    vm.push(vm.value(1))?;
    vm.remove(1);
    answer(vm, !compare(vm, "__lt")?)
}

fn equal(vm: Vm) -> Result<c_int> {
    let operands = [vm.value(1), vm.value(2)];
    let is_equal = match operands.map(Handle::of) {
        // A reused address is a new object.
        [Some(a), Some(b)] if a.is_released() || b.is_released() => {
            a.object().is(b.object()) && a.view.address == b.view.address
        }
        [Some(a), Some(b)] => {
            let is_related =
                |a: Handle, b: Handle| types::distance(vm, a.view.ty, b.view.ty).is_some() && !b.view.ty.is_void();
            if (is_related(a, b) || is_related(b, a)) && find(vm, "__eq", 2)?.is_some() {
                return answer(vm, compare(vm, "__eq")?);
            }
            let address = |a: Handle, b: Handle| {
                if is_related(a, b) {
                    a.view.as_base(vm, b.view.ty).map(|view| view.address)
                } else {
                    Ok(a.view.address)
                }
            };
            address(a, b)? == address(b, a)?
        }
        _ => false,
    };
    answer(vm, is_equal)
}

fn call_handle(vm: Vm) -> Result<c_int> {
    let handle = this(vm)?;
    let arguments = vm.top();
    match forwarded_method(vm, handle, "__call")? {
        Some(operator) => operator.call_in_place(vm, arguments),
        None => call_pointer(vm, handle),
    }
}

fn to_string(vm: Vm) -> Result<c_int> {
    let handle = this(vm)?;
    if handle.is_released() {
        return vm.push(&*format!("{handle} (released)")).map(|_| 1);
    }
    match forwarded_method(vm, handle, "__tostring")? {
        Some(operator) => operator.evaluate_in_place(vm, 1)?,
        None if text::push(vm, handle)? => {}
        None => _ = vm.push(&*handle.to_string())?,
    }
    Ok(1)
}

/// An object that something else still keeps or uses is left to the collector.
fn close(vm: Vm) -> Result<c_int> {
    let handle = this(vm)?;
    if let Some(own) = method(vm, handle, "__close")?.filter(|_| !handle.is_released()) {
        let takes_error = own.callable().is_some_and(|own| own.parameters(vm).accepts_count(2));
        return own.call_in_place(vm, 1 + Index::from(takes_error)).map(|_| 0);
    }
    if handle.state() == State::Owned && handle.object().check_freeable().is_ok() {
        handle.object().release(Cause::SCOPE)?;
    }
    Ok(0)
}
