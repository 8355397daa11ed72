//! The way into the full level, and into what is not called as C.

use std::ffi::c_int;

use super::plan::{Plan, Target};
use super::{Call, Callable, converting, glue, intrinsic, raises};
use crate::runtime::lua::{Index, Result, Vm, describe_briefly};
use crate::runtime::types::Memory;
use crate::runtime::values::Scratch;

#[inline(never)]
pub(super) fn run_fully(vm: Vm, callable: &'static Callable) -> Result<c_int> {
    let plan = callable.plan(vm)?;
    if !plan.convertibles.is_empty()
        && !plan.is_traced
        && plan.parameters.accepts_count(vm.top())
        && let Some(results) = converting::call(vm, callable, &plan.convertibles)?
    {
        return Ok(results);
    }
    run_target(vm, callable, plan, plan.target)
}

/// For a function pointer.
pub(super) fn call_code(vm: Vm, callable: &'static Callable, code: Memory) -> Result<c_int> {
    run_target(vm, callable, callable.plan(vm)?, Target::Code(code))
}

#[inline(never)]
fn run_target(vm: Vm, callable: &'static Callable, plan: &'static Plan, target: Target) -> Result<c_int> {
    if plan.is_traced {
        trace_call(vm, callable);
    }
    if callable.is_lenient() {
        callable.loosen_arguments(vm)?;
    }
    let results = match target {
        Target::Native(code) if let Some(module) = callable.module => {
            glue::call_native(vm, module, plan.callee.name, code)?
        }
        Target::Intrinsic(operation) => intrinsic::run(vm, callable, operation)?,
        _ => Call::run(vm, callable, plan, target, &Scratch::new(vm))?,
    };
    if plan.is_traced {
        trace_results(vm, callable, results);
    }
    if !plan.raises.is_empty() {
        raises::check(vm, callable, &plan.raises, results)?;
    }
    Ok(results)
}

#[cold]
fn trace_call(vm: Vm, callable: &Callable) {
    tracing::debug!(target: "rhost::call", "{}({})", callable.name, list(vm, vm.top()));
}

#[cold]
fn trace_results(vm: Vm, callable: &Callable, results: c_int) {
    let results = if results == 0 { "nothing".into() } else { list(vm, results) };
    tracing::debug!(target: "rhost::call", "{} returned {results}", callable.name);
}

/// The top `count` values.
pub(super) fn list(vm: Vm, count: Index) -> String {
    (vm.top() - count + 1..=vm.top()).map(|index| describe_briefly(vm.value(index))).collect::<Vec<_>>().join(", ")
}
