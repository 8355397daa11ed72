//! Operators on handles: a class's own, else what makes sense for a pointer.

use std::ffi::c_int;

use super::access::{apply_unary, forwarded_method, method, this};
use super::{enumerator, text};
use crate::runtime::calls::{Next, call_pointer};
use crate::runtime::lua::{Fault, Index, Result, Value, Vm, describe};
use crate::runtime::objects::{Cause, Handle, State};
use crate::runtime::script::members::Method;
use crate::runtime::types;

const BINARY: [&str; 13] = [
    "__add", "__sub", "__mul", "__div", "__mod", "__pow", "__idiv", "__band", "__bor", "__bxor", "__shl", "__shr",
    "__concat",
];

pub(super) fn install(vm: Vm, metatable: Value) -> Result<()> {
    let set = |name, function: Result<Index>| function.and_then(|_| vm.pop_into_field(metatable, name));
    for name in BINARY {
        set(
            name,
            vm.push_dispatcher(
                #[inline(always)]
                move |vm| apply(vm, name, 2),
            ),
        )?;
    }
    for name in ["__unm", "__bnot"] {
        set(
            name,
            vm.push_dispatcher(
                #[inline(always)]
                move |vm| apply(vm, name, 1),
            ),
        )?;
    }
    set(
        "__lt",
        vm.push_dispatcher(
            #[inline(always)]
            |vm| test(vm, "__lt"),
        ),
    )?;
    set("__le", vm.push_dispatcher(less_or_equal))?;
    set("__eq", vm.push_dispatcher(equal))?;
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

/// The first operand's own operator.
#[inline(always)]
fn own(vm: Vm, name: &'static str) -> Result<Option<Method>> {
    if let Some(first) = Handle::of(vm.value(1)) { method(vm, first, name) } else { Ok(None) }
}

/// The operands are the first `count` values.
#[inline(always)]
fn apply(vm: Vm, name: &'static str, count: Index) -> Result<Next> {
    match own(vm, name)? {
        Some(operator) if count == 1 => apply_unary(vm, operator),
        Some(operator) => operator.hand_over(vm, count),
        None => apply_other(vm, name, count),
    }
}

#[inline(never)]
fn apply_other(vm: Vm, name: &'static str, count: Index) -> Result<Next> {
    match find(vm, name, count)? {
        Some(operator) => operator.hand_over(vm, count),
        None if enumerator::apply(vm, name)? || super::offsets::apply(vm, name)? => Ok(Next::Results(1)),
        None => {
            let types: Vec<String> = (1..=count).map(|index| describe(vm.value(index))).collect();
            Err(Fault::new(format!("there is no operator {name} for {}", types.join(" and "))))
        }
    }
}

fn answer(vm: Vm, truth: bool) -> Result<Next> {
    vm.push(truth).map(|_| Next::Results(1))
}

#[inline(always)]
fn test(vm: Vm, name: &'static str) -> Result<Next> {
    match apply(vm, name, 2)? {
        Next::Call(operator) if operator.is_test() => Ok(Next::Call(operator)),
        next => answer(vm, truth_of(vm, name, next)?),
    }
}

/// Lua would take any number or object for true, where C++ has zero for false.
#[inline(never)]
fn truth_of(vm: Vm, name: &str, comparison: Next) -> Result<bool> {
    let results = comparison.run(vm)?;
    let result = vm.value(if results == 0 { 0 } else { vm.top() - results + 1 });
    if Handle::of(result).is_some() {
        let result = describe(result);
        return Err(Fault::new(format!(
            "{name} gave {result}, and a Lua comparison is a boolean: call it as a method"
        )));
    }
    Ok(result.as_number().map_or(result.is_truthy(), |number| number != 0.0))
}

/// A class with only `operator<` has `<=` too, as with Lua's own metamethods.
fn less_or_equal(vm: Vm) -> Result<Next> {
    if find(vm, "__le", 2)?.is_some() || find(vm, "__lt", 2)?.is_none() {
        return test(vm, "__le");
    }
    vm.truncate(2);
    vm.push(vm.value(1))?;
    vm.remove(1);
    answer(vm, !truth_of(vm, "__lt", apply(vm, "__lt", 2)?)?)
}

#[inline(always)]
fn equal(vm: Vm) -> Result<Next> {
    let (Some(a), Some(b)) = (Handle::of(vm.value(1)), Handle::of(vm.value(2))) else { return answer(vm, false) };
    if !std::ptr::eq(a.view.ty, b.view.ty) || a.is_released() || b.is_released() {
        return equal_otherwise(vm);
    }
    match method(vm, a, "__eq")?.and_then(Method::callable) {
        Some(operator) if operator.is_test() && vm.has_top(2) => Ok(Next::Call(operator)),
        _ => equal_otherwise(vm),
    }
}

#[inline(never)]
fn equal_otherwise(vm: Vm) -> Result<Next> {
    let (a, b) = (this(vm)?, Handle::of(vm.value(2)).ok_or_else(|| Fault::expected("a handle", vm.value(2)))?);
    if a.is_released() || b.is_released() {
        // A reused address is a new object.
        return answer(vm, a.object().is(b.object()) && a.view.address == b.view.address);
    }
    let is_related = |a: Handle, b: Handle| types::distance(vm, a.view.ty, b.view.ty).is_some() && !b.view.ty.is_void();
    if (is_related(a, b) || is_related(b, a)) && find(vm, "__eq", 2)?.is_some() {
        return test(vm, "__eq");
    }
    let address = |a: Handle, b: Handle| {
        if is_related(a, b) { a.view.as_base(vm, b.view.ty).map(|view| view.address) } else { Ok(a.view.address) }
    };
    answer(vm, address(a, b)? == address(b, a)?)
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
