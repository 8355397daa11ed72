//! Operators on handles: a class's own, else what makes sense for a pointer.

use std::ffi::c_int;

use super::access::{call, call_unary, forwarded_method, method, this};
use crate::runtime::call::{Callable, call_pointer};
use crate::runtime::fault::{Fault, Result, describe};
use crate::runtime::lua::Value;
use crate::runtime::object::{Cause, Handle, State};
use crate::runtime::state::Vm;
use crate::runtime::types;

const BINARY: [&str; 13] = [
    "__add", "__sub", "__mul", "__div", "__mod", "__pow", "__idiv", "__band", "__bor", "__bxor", "__shl", "__shr",
    "__concat",
];

pub(super) fn install(vm: Vm, metatable: Value) -> Result<()> {
    for name in BINARY {
        vm.set_function(metatable, name, move |vm| apply(vm, name, &[vm.value(1), vm.value(2)]))?;
    }
    for name in ["__unm", "__bnot"] {
        vm.set_function(metatable, name, move |vm| apply(vm, name, &[vm.value(1)]))?;
    }
    vm.set_function(metatable, "__lt", |vm| answer(vm, compare(vm, "__lt", vm.value(1), vm.value(2))?))?;
    vm.set_function(metatable, "__le", less_or_equal)?;
    vm.set_function(metatable, "__eq", equal)?;
    vm.set_function(metatable, "__call", call_handle)?;
    vm.set_function(metatable, "__tostring", to_string)?;
    vm.set_function(metatable, "__close", close)
}

fn find(vm: Vm, name: &str, operands: &[Value]) -> Result<Option<Value>> {
    operands
        .iter()
        .filter_map(|operand| Handle::of(*operand))
        .find_map(|handle| method(vm, handle, name).transpose())
        .transpose()
}

fn apply(vm: Vm, name: &str, operands: &[Value]) -> Result<c_int> {
    let Some(operator) = find(vm, name, operands)? else {
        let types: Vec<String> = operands.iter().map(|operand| describe(*operand)).collect();
        return Err(Fault::new(format!("there is no operator {name} for {}", types.join(" and "))));
    };
    if operands.len() == 1 { call_unary(vm, operator) } else { call(vm, operator, operands, 1).map(|()| 1) }
}

fn answer(vm: Vm, truth: bool) -> Result<c_int> {
    vm.push(Value::boolean(truth)).map(|_| 1)
}

/// Lua would take any number or object for true, where C++ has zero for false.
fn compare(vm: Vm, name: &str, a: Value, b: Value) -> Result<bool> {
    apply(vm, name, &[a, b])?;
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
    let (a, b) = (vm.value(1), vm.value(2));
    if find(vm, "__le", &[a, b])?.is_some() || find(vm, "__lt", &[a, b])?.is_none() {
        return answer(vm, compare(vm, "__le", a, b)?);
    }
    answer(vm, !compare(vm, "__lt", b, a)?)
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
                |a: &Handle, b: &Handle| types::distance(vm, a.view.ty, b.view.ty).is_some() && !b.view.ty.is_void();
            if (is_related(a, b) || is_related(b, a)) && find(vm, "__eq", &operands)?.is_some() {
                return answer(vm, compare(vm, "__eq", operands[0], operands[1])?);
            }
            let address = |a: &Handle, b: &Handle| {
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
    let operator = forwarded_method(vm, handle, "__call")?;
    // Nothing is allocated between here and its being pushed again.
    vm.truncate(arguments);
    match operator {
        Some(operator) => vm.call_with_arguments(operator),
        None => call_pointer(vm, handle),
    }
}

fn to_string(vm: Vm) -> Result<c_int> {
    let handle = this(vm)?;
    if handle.is_released() {
        return vm.push_str(&format!("{handle} (released)")).map(|_| 1);
    }
    match forwarded_method(vm, handle, "__tostring")? {
        Some(operator) => call(vm, operator, &[vm.value(1)], 1)?,
        None => _ = vm.push_str(&handle.to_string())?,
    }
    Ok(1)
}

/// An object that something else still keeps or uses is left to the collector.
fn close(vm: Vm) -> Result<c_int> {
    let handle = this(vm)?;
    if let Some(own) = method(vm, handle, "__close")?.filter(|_| !handle.is_released()) {
        let takes_error = Callable::behind(own).is_some_and(|own| own.parameters(vm).accepts_count(2));
        return call(vm, own, &[vm.value(1), vm.value(2)][..1 + usize::from(takes_error)], 0).map(|()| 0);
    }
    if handle.state() == State::Owned && handle.object().check_freeable().is_ok() {
        handle.object().release(vm, Cause::Scope)?;
    }
    Ok(0)
}
