//! A call with any roles, in steps: convert the arguments, invoke, push the results.

use std::ffi::c_int;
use std::rc::Rc;

use rhost_ffi::call::{Convention, FRAME_ALIGN};
use rhost_ffi::model::Driver;
use smallvec::SmallVec;

use super::plan::{Plan, Target, virtual_code};
use super::{Callable, Parameters, exception, variadic};
use crate::runtime::convert::Scratch;
use crate::runtime::cxx::{Storage, lifecycle};
use crate::runtime::fault::{Fault, Result, describe_briefly};
use crate::runtime::lua::{Index, Value};
use crate::runtime::memory::Memory;
use crate::runtime::object::{Cause, Pin};
use crate::runtime::state::Vm;
use crate::runtime::{glue, intrinsic, library};

pub(crate) struct Call<'a> {
    pub vm: Vm,
    pub callable: &'static Callable,
    pub(super) parameters: &'static Parameters,
    /// How many arguments the script gave, before defaults.
    pub given: Index,
    pub scratch: &'a Scratch,
    pub(super) convention: &'a Convention,
    pub(super) frame: Memory,
    target: Target,
    /// One for each parameter, and last for the result; filled only where a role needs it.
    pub(super) notes: SmallVec<[Note; 8]>,
    /// Arguments that C takes.
    pub(super) consumed: SmallVec<[Pin; 2]>,
    /// For the object that a constructor makes or the function returns, until a handle has it.
    pub(super) storage: Option<Storage>,
    /// How many parameters have had their arguments accepted.
    pub(super) converted: usize,
    has_returned: bool,
    /// A callback's error, to be raised once the results are safe.
    deferred: Option<Fault>,
}

#[derive(Default)]
pub(super) struct Note {
    /// An array's capacity, or the value that a count has been given.
    pub count: Option<usize>,
    /// The object that an output is.
    pub object: Option<Pin>,
}

#[inline(never)]
pub(super) fn call(vm: Vm, callable: &'static Callable, code: Option<Memory>) -> Result<c_int> {
    let plan = callable.plan(vm)?;
    let is_traced = tracing::enabled!(target: "rhost::call", tracing::Level::DEBUG);
    if is_traced {
        tracing::debug!(target: "rhost::call", "{}({})", callable.name, list(vm, vm.top()));
    }
    let results = match (plan.target, &plan.convention) {
        (Target::Native(code), _) if let Some(module) = callable.module => {
            glue::call_native(vm, module, &callable.function.name, code)?
        }
        (Target::Intrinsic(operation), _) => intrinsic::run(vm, callable, operation)?,
        (target, Some(convention)) => call_c(vm, callable, plan, convention, code.map_or(target, Target::Code))?,
        (_, None) => return Err(callable.unavailable("it has no calling convention")),
    };
    if is_traced {
        tracing::debug!(target: "rhost::call", "{} returned {}", callable.name, if results == 0 { "nothing".into() } else { list(vm, results) });
    }
    plan.raises.iter().try_for_each(|raises| check_raises(vm, callable, *raises, results))?;
    Ok(results)
}

/// The top `count` values.
pub(super) fn list(vm: Vm, count: Index) -> String {
    (vm.top() - count + 1..=vm.top()).map(|index| describe_briefly(vm.value(index))).collect::<Vec<_>>().join(", ")
}

fn check_raises(vm: Vm, callable: &Callable, raises: Value, results: c_int) -> Result<()> {
    let (errno, first) = (vm.runtime.errno.get(), vm.value(vm.top() - results + 1));
    let function = vm.push(raises)?;
    vm.push(first)?;
    vm.call(function, Some(2))?;
    let (message, has_failed) = (vm.value(function + 1), vm.value(function).is_truthy());
    if !has_failed {
        vm.truncate(function - 1);
        return Ok(());
    }
    let text = match (message.as_bytes(), message.as_number()) {
        (Some(bytes), _) => String::from_utf8_lossy(bytes).into_owned(),
        (_, Some(number)) => number.to_string(),
        _ if message.is_nil() => library::error_text(errno),
        _ => return Err(Fault::raised(function + 1)),
    };
    Err(Fault::new(format!("{}: {text}", callable.name)))
}

#[inline(always)]
fn call_c(vm: Vm, callable: &'static Callable, plan: &Plan, fixed: &Rc<Convention>, target: Target) -> Result<c_int> {
    let given = vm.top();
    callable.complete_arguments(vm)?;
    let (parameters, arguments) = (callable.parameters(vm), vm.top());
    let extended = (arguments > parameters.accepted).then(|| plan.variadic.for_arguments(vm, callable)).transpose()?;
    let convention = extended.as_ref().unwrap_or(fixed);
    let scratch = Scratch::new(vm);
    let mut call = Call {
        vm,
        callable,
        parameters,
        given,
        scratch: &scratch,
        convention,
        frame: scratch.reserve(convention.frame_size(), FRAME_ALIGN)?,
        target,
        notes: SmallVec::new(),
        consumed: SmallVec::new(),
        storage: None,
        converted: 0,
        has_returned: false,
        deferred: None,
    };
    let results = match &callable.function.driver {
        Some(driver) => call.drive(driver, arguments),
        None => {
            call.convert_all(arguments)?;
            call.invoke_catching(plan.may_throw).and_then(|()| call.push_results())
        }
    };
    let finished = if call.has_returned { call.finish() } else { Ok(()) };
    call.deferred.take().map_or(results, Err).and_then(|results| finished.map(|()| results))
}

impl Call<'_> {
    #[inline(always)]
    fn convert_all(&mut self, arguments: Index) -> Result<()> {
        self.convert_arguments()?;
        if self.callable.function.variadic.is_some() { variadic::convert_extra(self, arguments) } else { Ok(()) }
    }

    #[inline(never)]
    fn drive(&mut self, driver: &Driver, arguments: Index) -> Result<c_int> {
        // After a refusal the driver reads slots that were never filled.
        self.frame.zero(self.convention.frame_size());
        if let Err(refusal) = self.convert_all(arguments) {
            glue::clean_up_after_refusal(self, driver, self.converted);
            return Err(refusal);
        }
        glue::drive(self, driver)
    }

    /// Where a parameter's C value is. For a reference, or an object that travels by address, that is a pointer.
    #[inline]
    pub fn slot(&self, position: usize) -> Memory {
        self.frame.at(self.convention.offset(position))
    }

    /// Where the C result is, or will be.
    #[inline]
    pub fn result_place(&self) -> Memory {
        match self.convention.result_pointer() {
            Some(pointer) => self.frame.at(pointer).read(),
            None => self.frame.at(self.convention.result()),
        }
    }

    pub(super) fn note(&mut self, position: usize) -> &mut Note {
        if self.notes.is_empty() {
            self.notes.resize_with(self.parameters.list.len() + 1, Note::default);
        }
        &mut self.notes[position]
    }

    /// `$action`: a C++ exception unwinds through here to the interface's own handler. A callback's error is returned.
    pub fn invoke_unguarded(&mut self) -> Result<()> {
        self.invoke_catching(false)?;
        self.deferred.take().map_or(Ok(()), Err)
    }

    #[inline(always)]
    fn invoke_catching(&mut self, catches: bool) -> Result<()> {
        let (vm, callable) = (self.vm, self.callable);
        let code = self.code().map_err(|fault| fault.context(&callable.name))?;
        if self.parameters.has_transfers {
            self.begin_transfers()?;
        }
        self.scratch.complete_moves(Cause::Call(callable))?;
        let (convention, frame) = (self.convention, self.frame);
        // SAFETY: the frame holds arguments converted to the function's own parameter types.
        let call = || unsafe { convention.call(code.as_ptr(), frame.as_ptr()) };
        self.deferred = exception::invoke(vm, callable, &callable.function.name, catches, call)?.err();
        self.has_returned = true;
        if self.storage.is_none() && self.convention.result_pointer().is_some() {
            self.scratch.destroy_later(self.parameters.result.ty, self.result_place(), 1);
        }
        Ok(())
    }

    #[inline]
    fn code(&self) -> Result<Memory> {
        match self.target {
            Target::Code(code) => Ok(code),
            Target::Virtual(slot) => {
                let (this, directors) = (self.slot(0).read::<Memory>(), &self.vm.runtime.directors);
                if this.is_null() {
                    return Err(Fault::new("a virtual method needs an object"));
                }
                let base = if directors.is_override_running() { directors.base_method(this, slot)? } else { None };
                Ok(base.unwrap_or_else(|| virtual_code(this, slot)))
            }
            _ => Err(Fault::new("it is not a C function")),
        }
    }

    /// Ties the outputs to the arguments, and updates the script's tables.
    #[inline]
    fn finish(&mut self) -> Result<()> {
        let linked = if self.parameters.has_transfers { self.link_outputs().and(self.release_moved()) } else { Ok(()) };
        linked.and(self.scratch.write_back().map_err(|fault| fault.context(&self.callable.name)))
    }
}

impl Drop for Call<'_> {
    /// Runs on every path, a C++ exception's too.
    #[inline]
    fn drop(&mut self) {
        if !self.consumed.is_empty() {
            self.end_transfers();
        }
        if let Some(storage) = self.storage.as_ref().filter(|_| self.has_returned) {
            let top = self.vm.top();
            lifecycle::abandon(self.vm, storage.view().ty, storage.memory(), 1);
            self.vm.truncate(top);
        }
    }
}
