//! Choosing among overloads, by the conversions that the call would use.

use rhost_ffi::model::Role;

use super::choices::{Choices, Key, is_told_by_outline};
use super::lenient::loosen_argument;
use super::{Callable, Parameter, ambiguity, full, glue};
use crate::runtime::lua::{Fault, Index, Result, Vm};
use crate::runtime::objects::Handle;
use crate::runtime::types;
use crate::runtime::values::{CONVERSION, DYNAMIC, rank, without_conversions};

/// Worse than any sum of conversions: an unavailable overload is chosen only to give its reason.
const UNAVAILABLE: u32 = 1 << 24;

/// Worse than any conversion that is not lenient.
const LOOSE: u32 = 1 << 18;

pub(crate) struct Overloads {
    pub candidates: Vec<&'static Callable>,
    choices: Choices<&'static Callable>,
}

impl Overloads {
    pub fn new(candidates: Vec<&'static Callable>) -> Overloads {
        Overloads { candidates, choices: Choices::default() }
    }

    /// What was chosen for arguments like these, and could be called.
    #[inline(always)]
    pub fn recall(&self, vm: Vm) -> Option<&'static Callable> {
        self.choices.get(vm, Key::of_arguments(vm)?)
    }

    fn remember(&self, vm: Vm, chosen: &'static Callable) {
        let mut parameters = self.candidates.iter().flat_map(|candidate| &candidate.parameters(vm).list);
        let is_settled =
            parameters.all(|it| it.argument.is_none_or(|argument| is_told_by_outline(it, vm.value(argument))));
        if let Some(key) = Key::of_arguments(vm).filter(|_| is_settled && !chosen.is_lenient()) {
            self.choices.set(vm, key, chosen);
        }
    }

    /// So that [`recall`](Self::recall) gives the only one for arguments like these.
    pub fn remember_if_direct(&self, vm: Vm, only: &'static Callable) -> Result<()> {
        let is_exact = without_conversions(vm, || cost(vm, only))?.is_some_and(|cost| cost < DYNAMIC);
        is_exact.then(|| self.remember(vm, only));
        Ok(())
    }

    /// The best match, and of equals the first declared.
    pub fn choose(&self, vm: Vm) -> Result<Option<&'static Callable>> {
        Ok(self.cheapest(vm)?.map(|(_, chosen)| chosen))
    }

    /// Whether one takes the arguments with no implicit conversion.
    pub fn takes_directly(&self, vm: Vm) -> Result<bool> {
        Ok(without_conversions(vm, || self.cheapest_as_allowed(vm))?.is_some_and(|(cost, _)| cost < CONVERSION))
    }

    /// Looking for a conversion may construct objects and read headers, so it is done only if it could matter.
    fn cheapest(&self, vm: Vm) -> Result<Option<(u32, &'static Callable)>> {
        match without_conversions(vm, || self.cheapest_as_allowed(vm))? {
            best @ Some((..CONVERSION, _)) => Ok(best),
            _ => self.cheapest_as_allowed(vm),
        }
    }

    fn cheapest_as_allowed(&self, vm: Vm) -> Result<Option<(u32, &'static Callable)>> {
        let mut best: Option<(u32, &'static Callable)> = None;
        for candidate in &self.candidates {
            if let Some(cost) = cost(vm, candidate)?.filter(|cost| best.is_none_or(|(least, _)| *cost < least)) {
                best = Some((cost, candidate));
            }
        }
        Ok(best)
    }

    /// A method is often an inline cast around its exported const twin, which serves when nothing can compile it.
    #[cold]
    fn callable_twin(&self, vm: Vm, chosen: &'static Callable) -> Result<Option<&'static Callable>> {
        let others = |method: &'static Callable| method.parameters(vm).list.iter().skip(1).map(|other| other.ty);
        for &twin in self.candidates.iter().filter(|twin| twin.function.is_method && chosen.function.is_method) {
            let is_alike = others(twin).len() == others(chosen).len()
                && others(twin).zip(others(chosen)).all(|(a, b)| types::is_same(a, b));
            if is_alike && !std::ptr::eq(twin, chosen) && cost(vm, twin)?.is_some() && twin.check_callable(vm).is_ok() {
                return Ok(Some(twin));
            }
        }
        Ok(None)
    }

    /// The one to call with the whole stack.
    #[inline(always)]
    pub fn pick(&self, vm: Vm) -> Result<&'static Callable> {
        if let [only] = self.candidates[..] { Ok(only) } else { self.pick_among_several(vm) }
    }

    #[inline(always)]
    pub fn pick_among_several(&self, vm: Vm) -> Result<&'static Callable> {
        if let Some(known) = self.recall(vm) { Ok(known) } else { self.resolve(vm) }
    }

    #[inline(never)]
    fn resolve(&self, vm: Vm) -> Result<&'static Callable> {
        let (arguments, best) = (vm.top(), self.cheapest(vm)?);
        let Some((cost, best)) = best else { return self.sole_with_typemap(vm).ok_or_else(|| self.no_match(vm)) };
        let chosen = match best.check_callable(vm) {
            Ok(()) => best,
            Err(fault) if fault.is_raised() => return Err(fault),
            Err(fault) => self.callable_twin(vm, best)?.ok_or(fault)?,
        };
        vm.truncate(arguments);
        ambiguity::warn(vm, &self.candidates, chosen);
        let is_polymorphic = |index| Handle::of(vm.value(index)).is_some_and(|handle| handle.view.is_polymorphic());
        // Another object of the same static type may have another dynamic one.
        if cost < DYNAMIC || !(1..=arguments).any(is_polymorphic) {
            self.remember(vm, chosen);
        }
        Ok(chosen)
    }

    /// An `in` typemap need have no `typecheck` where the number of arguments decides.
    #[cold]
    fn sole_with_typemap(&self, vm: Vm) -> Option<&'static Callable> {
        let mut fitting = self.candidates.iter().copied().filter(|it| it.parameters(vm).accepts_count(vm.top()));
        // In C, SWIG makes one function of a declaration with defaults, and so uses no `typecheck` at all.
        let is_plain = |it: &&Callable| it.module.is_some_and(|module| !module.interface().is_cxx);
        let is_one =
            self.candidates.iter().all(|it| is_plain(it) && it.function.place == self.candidates[0].function.place);
        let is_unchecked =
            |it: &Parameter| matches!(&it.model.role, Role::Custom(custom) if is_one || custom.typecheck.is_none());
        fitting.next().filter(|sole| fitting.next().is_none() && sole.parameters(vm).list.iter().any(is_unchecked))
    }

    #[cold]
    fn no_match(&self, vm: Vm) -> Fault {
        let name = self.candidates.first().map_or("", |first| first.name());
        let candidates: String = self
            .candidates
            .iter()
            .map(|candidate| format!("\n  {}({})", candidate.function.name, candidate.argument_list(vm)))
            .collect();
        Fault::new(format!("{name}: no overload takes ({}). The candidates are:{candidates}", full::list(vm, vm.top())))
    }
}

fn cost(vm: Vm, candidate: &'static Callable) -> Result<Option<u32>> {
    if let Some(generic) = &candidate.function.generic {
        return super::generic::cost(vm, candidate, generic);
    }
    let parameters = candidate.parameters(vm);
    if !parameters.accepts_count(vm.top()) {
        return Ok(None);
    }
    let mut total = if candidate.function.unavailable.is_some() { UNAVAILABLE } else { 0 };
    total += if vm.top() > parameters.accepted { UNAVAILABLE / 2 } else { 0 };
    let mut converts = false;
    for parameter in &parameters.list {
        let Some(argument) = parameter.argument.filter(|argument| *argument <= vm.top()) else { continue };
        let measure = if candidate.is_lenient() { lenient_cost } else { argument_cost };
        let Some(cost) = measure(vm, candidate, parameter, argument)? else { return Ok(None) };
        // However many arguments are converted, the call costs less than asking the compiler.
        converts |= cost >= CONVERSION;
        total = total.saturating_add(if cost >= CONVERSION { cost % CONVERSION + CONVERSION / 16 } else { cost });
    }
    Ok(Some(total + if converts { CONVERSION } else { 0 }))
}

/// As in SWIG, a string that spells a number is first a number, and the ways to pass one object are all alike.
fn lenient_cost(vm: Vm, candidate: &Callable, parameter: &Parameter, argument: Index) -> Result<Option<u32>> {
    let value = vm.value(argument);
    let is_numeral = value.parsed_number().is_some();
    match argument_cost(vm, candidate, parameter, argument)? {
        Some(cost) if Handle::of(value).is_some_and(|handle| !handle.view.is_const) => Ok(Some(cost & !3)),
        Some(cost) => Ok(Some(if is_numeral { cost + 2 * LOOSE } else { cost })),
        None => vm.tidily(|| {
            let copy = vm.push(value)?;
            let cost = loosen_argument(vm, parameter, copy)?.then(|| argument_cost(vm, candidate, parameter, copy));
            let to_text = if vm.value(copy).as_bytes().is_some() { LOOSE / 2 } else { 0 };
            Ok(cost.transpose()?.flatten().map(|cost| cost + LOOSE + to_text))
        }),
    }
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
