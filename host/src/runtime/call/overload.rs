//! Choosing among overloads, by the conversions that the call would use.

use std::ffi::c_int;

use rhost_ffi::model::Role;

use super::{Callable, Parameter, general};
use crate::runtime::convert::rank;
use crate::runtime::fault::{Fault, Result};
use crate::runtime::glue;
use crate::runtime::lua::Index;
use crate::runtime::object::Handle;
use crate::runtime::state::Vm;
use crate::runtime::types;

/// Worse than any sum of conversions: an unavailable overload is chosen only to give its reason.
const UNAVAILABLE: u32 = 1 << 24;

pub(crate) struct Overloads(pub Vec<&'static Callable>);

impl Overloads {
    /// The best match, and of equals the first declared.
    pub fn choose(&self, vm: Vm) -> Result<Option<&'static Callable>> {
        let mut best: Option<(u32, &'static Callable)> = None;
        for candidate in &self.0 {
            if let Some(cost) = cost(vm, candidate)?.filter(|cost| best.is_none_or(|(least, _)| *cost < least)) {
                best = Some((cost, candidate));
            }
        }
        Ok(best.map(|(_, chosen)| chosen))
    }

    /// A method is often an inline cast around its exported const twin, which serves when nothing can compile it.
    #[cold]
    fn callable_twin(&self, vm: Vm, chosen: &'static Callable) -> Result<Option<&'static Callable>> {
        let others = |method: &'static Callable| method.parameters(vm).list.iter().skip(1).map(|other| other.ty);
        for &twin in self.0.iter().filter(|twin| twin.function.is_method && chosen.function.is_method) {
            let is_alike = others(twin).len() == others(chosen).len()
                && others(twin).zip(others(chosen)).all(|(a, b)| types::is_same(a, b));
            if is_alike && !std::ptr::eq(twin, chosen) && cost(vm, twin)?.is_some() && twin.check_callable(vm).is_ok() {
                return Ok(Some(twin));
            }
        }
        Ok(None)
    }

    pub fn call(&self, vm: Vm) -> Result<c_int> {
        if let [only] = self.0[..] {
            return only.call(vm);
        }
        let chosen = self.choose(vm)?.ok_or_else(|| self.no_match(vm))?;
        match chosen.check_callable(vm) {
            Ok(()) => chosen.call(vm),
            Err(fault) => self.callable_twin(vm, chosen)?.ok_or(fault)?.call(vm),
        }
    }

    #[cold]
    fn no_match(&self, vm: Vm) -> Fault {
        let name = self.0.first().map_or("", |first| first.name());
        let candidates: String = self
            .0
            .iter()
            .map(|candidate| format!("\n  {}({})", candidate.function.name, candidate.argument_list(vm)))
            .collect();
        Fault::new(format!(
            "{name}: no overload takes ({}). The candidates are:{candidates}",
            general::list(vm, vm.top())
        ))
    }
}

fn cost(vm: Vm, candidate: &'static Callable) -> Result<Option<u32>> {
    let parameters = candidate.parameters(vm);
    if !parameters.accepts_count(vm.top()) {
        return Ok(None);
    }
    let mut total = if candidate.function.unavailable.is_some() { UNAVAILABLE } else { 0 };
    total += if vm.top() > parameters.accepted { UNAVAILABLE / 2 } else { 0 };
    for parameter in &parameters.list {
        let Some(argument) = parameter.argument.filter(|argument| *argument <= vm.top()) else { continue };
        let Some(cost) = argument_cost(vm, candidate, parameter, argument)? else { return Ok(None) };
        total = total.saturating_add(cost);
    }
    Ok(Some(total))
}

fn argument_cost(vm: Vm, candidate: &Callable, parameter: &Parameter, argument: Index) -> Result<Option<u32>> {
    let value = vm.value(argument);
    match (&parameter.model.role, candidate.module) {
        _ if value.is_nil() && parameter.model.is_nonnull => Ok(None),
        (Role::Custom(custom), Some(module)) if let Some((piece, precedence)) = custom.typecheck => {
            Ok(glue::typecheck(vm, module, piece, argument)?.then_some(precedence / 16))
        }
        (Role::Array(_), _) if value.as_bytes().is_some() => Ok(parameter.element.is_byte().then_some(1)),
        (Role::Array(_), _) if let Some(handle) = Handle::of(value) => {
            Ok(types::is_same(handle.elements(vm).0, parameter.element).then_some(0))
        }
        (Role::Array(_), _) => {
            let list =
                vm.pointer_type(types::Qualified { ty: parameter.element, is_const: true }, types::Binding::Pointer);
            rank(vm, list, argument)
        }
        _ => rank(vm, parameter.element, argument),
    }
}
