//! What only some calls below the full level need, before and after C runs.

use std::ffi::c_int;

use rhost_ffi::call::cxx::Exception;
use smallvec::SmallVec;

use super::full::run_fully;
use super::plan::{Output, Plan};
use super::run::Count;
use super::{Callable, exception, raises};
use crate::runtime::lua::{Index, Result, Vm};
use crate::runtime::objects::{Object, StdString};
use crate::runtime::types::Memory;

/// Makes the strings real, and sets aside the memory for an object. If that fails, nothing is left to undo.
#[inline(never)]
pub(super) fn prepare(vm: Vm, plan: &Plan, frame: Memory) -> Result<()> {
    if plan.strings.is_empty() { plan.returned.prepare(vm, frame) } else { prepare_with_strings(vm, plan, frame) }
}

#[inline(never)]
fn prepare_with_strings(vm: Vm, plan: &Plan, frame: Memory) -> Result<()> {
    for (made, place) in plan.strings.iter().enumerate() {
        // A stand-in, or a blank for an output.
        let string = StdString(frame.at(*place));
        let bytes = if string.0.read::<Memory>().is_null() { &[] } else { string.bytes() };
        string.construct(bytes).inspect_err(|_| destroy_strings(&plan.strings[..made], frame))?;
    }
    plan.returned.prepare(vm, frame).inspect_err(|_| destroy_strings(&plan.strings, frame))
}

#[inline(always)]
fn destroy_strings(places: &[usize], frame: Memory) {
    places.iter().for_each(|place| StdString(frame.at(*place)).destroy());
}

impl Plan {
    /// Whether a call that has returned this integer or pointer has more to do than push its results.
    #[inline(never)]
    pub(super) fn has_sequel(&self, vm: Vm, word: u64) -> bool {
        !self.strings.is_empty()
            || !self.needed.is_empty()
            || !self.passing.contains(&self.returned.as_integer(word))
            || self.may_keep(vm)
    }

    #[inline(always)]
    fn may_keep(&self, vm: Vm) -> bool {
        self.keeping.is_needed
            && !self.keeping.is_plainly_idle(vm)
            && !self.keeping.finds_nothing(vm, self.arity as Index)
    }

    /// `made` is the index of the result.
    #[inline(always)]
    pub(super) fn keep_after_call(
        &self,
        vm: Vm,
        callable: &'static Callable,
        frame: Memory,
        made: Index,
    ) -> Result<()> {
        if self.keeping.made_keeps_nothing(vm.value(made)) || !self.may_keep(vm) {
            return Ok(());
        }
        self.keeping.after_call(
            callable,
            None,
            (&self.inputs[..self.arity], frame),
            self.arity as Index,
            vm.value(made),
        )
    }
}

impl Output {
    #[inline(always)]
    pub(super) fn push(&self, vm: Vm, frame: Memory) -> Result<Index> {
        match &self.number {
            Some(number) => vm.push(number.value(frame.at(self.cell).read())),
            None => vm.push(StdString(frame.at(self.cell)).bytes()),
        }
    }
}

/// `needs=`, for the result on top.
#[inline(never)]
fn link(vm: Vm, needed: &[Index]) -> Result<()> {
    let parents: SmallVec<[Object; 2]> = needed.iter().filter_map(|index| Object::of(vm.value(*index))).collect();
    Object::of(vm.peek()).map_or(Ok(()), |result| vm.tidily(|| result.depend_on(&parents)))
}

/// Pushes the results, and sees to all that may follow. The result may be Lua's to free, even if a callback failed.
#[inline(never)]
pub(super) fn conclude(vm: Vm, callable: &'static Callable, frame: Memory, callbacks: Result<()>) -> Result<Count> {
    let plan = Plan::of(callable);
    let push_all = || {
        let count = plan.returned.push(vm, callable, frame)?;
        if count == 1 && !plan.needed.is_empty() {
            link(vm, &plan.needed)?;
        }
        plan.keep_after_call(vm, callable, frame, vm.top())?;
        callbacks.map_err(|fault| callable.describe_override_error(vm, fault))?;
        plan.outputs.iter().try_for_each(|output| output.push(vm, frame).map(drop))?;
        Ok(count + plan.outputs.len() as c_int)
    };
    let results: Result<c_int> = push_all();
    destroy_strings(&plan.strings, frame);
    let results = results?;
    if !plan.raises.is_empty() {
        raises::check(vm, callable, &plan.raises, results)?;
    }
    Ok(results as Count)
}

/// After an argument has been declined.
#[inline(never)]
pub(super) fn start_again(vm: Vm, callable: &'static Callable) -> Result<Count> {
    run_fully(vm, callable).map(|count| count as Count)
}

/// An `%exception` that only catches has been left out so far. It now runs, and its `$action` throws this again.
#[cold]
#[inline(never)]
pub(super) fn after_exception(
    vm: Vm,
    callable: &'static Callable,
    frame: Memory,
    exception: Exception,
    callbacks: Result<()>,
) -> Result<Count> {
    let plan = Plan::of(callable);
    plan.returned.abandon(vm, frame);
    destroy_strings(&plan.strings, frame);
    // A callback's error came first, and has probably caused the exception.
    callbacks?;
    if callable.function.driver.is_none() || !exception.can_be_rethrown() {
        return Err(exception::raise(vm, callable, exception));
    }
    vm.calls().thrown.unhandled.set(Some(exception));
    let results = start_again(vm, callable);
    vm.calls().thrown.unhandled.take().map_or(results, |exception| Err(exception::raise(vm, callable, exception)))
}
