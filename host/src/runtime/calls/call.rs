//! A call at the full level, with any roles: convert the arguments, invoke, push the results.
//!
//! Its arguments stay on the stack until it ends, and its scratch roots whatever else C may reach.

use std::ffi::c_int;

use rhost_ffi::call::{Convention, FRAME_ALIGN};
use rhost_ffi::model::Driver;
use smallvec::SmallVec;

use super::lent::{ANY, Lent};
use super::plan::{MAX_INPUTS, Plan, Target};
use super::{Callable, Parameters, exception, glue, variadic};
use crate::runtime::lua::{Anchor, Fault, Index, Result, Vm};
use crate::runtime::objects::{Held, Storage, lifecycle};
use crate::runtime::types::Memory;
use crate::runtime::values::Scratch;

pub(super) struct Call<'a> {
    pub vm: Vm,
    pub callable: &'static Callable,
    pub(super) plan: &'static Plan,
    pub(super) parameters: &'static Parameters,
    /// How many arguments the script gave, before defaults.
    pub given: Index,
    /// With them.
    pub(super) arguments: Index,
    pub scratch: &'a Scratch,
    pub(super) convention: &'a Convention,
    pub(super) frame: Memory,
    target: Target,
    pub(super) lent: Lent<ANY>,
    /// One for each parameter, and last for the result; filled only where a role needs it.
    pub(super) notes: SmallVec<[Note; 6]>,
    /// Arguments that C takes, each with the argument that it is taken to be stored in, unless it is destroyed.
    pub(super) consumed: Vec<(Held, Option<Held>)>,
    /// For the object that a constructor makes or the function returns, until a handle has it.
    pub(super) storage: Option<Storage>,
    /// Where that object's handle was pushed, or 0.
    pub(super) made: Index,
    /// How many parameters have had their arguments accepted.
    pub(super) converted: usize,
    /// A table has gone to C as a `void *`.
    pub(super) has_tokens: bool,
    has_returned: bool,
    /// A callback's error, to be raised once the results are safe.
    deferred: Option<Fault>,
}

#[derive(Default)]
pub(super) struct Note {
    /// An array's capacity, or the value that a count has been given.
    pub count: Option<usize>,
    /// The object that an output is.
    pub object: Option<Anchor>,
}

impl Call<'_> {
    #[inline(always)]
    pub fn run(
        vm: Vm,
        callable: &'static Callable,
        plan: &'static Plan,
        target: Target,
        scratch: &Scratch,
    ) -> Result<c_int> {
        let given = vm.top();
        callable.complete_arguments(vm)?;
        let (parameters, arguments) = (plan.parameters, vm.top());
        let extended =
            (arguments > parameters.accepted).then(|| plan.variadic.for_arguments(vm, callable)).transpose()?;
        let convention = extended.as_ref().or(plan.convention.as_ref());
        let convention = convention.ok_or_else(|| callable.unavailable("it has no calling convention"))?;
        if parameters.gives_pointers || plan.keeping.is_needed && plan.keeping.may_keep_temporaries(vm) {
            scratch.expect_keeping();
        }
        let mut call = Call {
            vm,
            callable,
            plan,
            parameters,
            given,
            arguments,
            scratch,
            convention,
            frame: scratch.reserve(convention.frame_size().max(plan.frame_size), FRAME_ALIGN)?,
            target,
            lent: Lent::new(),
            notes: SmallVec::new(),
            consumed: Vec::new(),
            storage: None,
            made: 0,
            converted: 0,
            has_tokens: false,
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

    #[inline(always)]
    fn convert_all(&mut self, arguments: Index) -> Result<()> {
        self.convert_arguments()?;
        if self.callable.function.variadic.is_some() { variadic::convert_extra(self, arguments) } else { Ok(()) }
    }

    #[inline(never)]
    fn drive(&mut self, driver: &Driver, arguments: Index) -> Result<c_int> {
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
            (0..=self.parameters.list.len()).for_each(|_| self.notes.push(Note::default()));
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
        let code = self.target.code(vm, self.slot(0)).map_err(|fault| fault.context(callable.name))?;
        if self.parameters.has_transfers {
            self.begin_transfers()?;
        }
        if self.scratch.has_deferred_work() {
            self.scratch.complete_moves(callable.cause())?;
        }
        let (convention, frame) = (self.convention, self.frame);
        // SAFETY: the frame holds arguments converted to the function's own parameter types.
        let call = || unsafe { convention.call(code.as_ptr(), frame.as_ptr()) };
        // An exception must not pass the landing.
        let callbacks = if self.plan.has_landing && (catches || !self.plan.may_throw) {
            exception::invoke_with_landing(vm, callable, catches, &call)
        } else {
            exception::invoke(vm, callable, catches, call)
        };
        self.deferred = callbacks?.err();
        self.has_returned = true;
        if self.storage.is_none() && self.convention.result_pointer().is_some() {
            self.scratch.destroy_later(self.result_place(), 1);
        }
        Ok(())
    }

    /// Ties the outputs to the arguments, and updates the script's tables.
    #[inline(always)]
    fn finish(&mut self) -> Result<()> {
        let (vm, plan, top) = (self.vm, self.plan, self.vm.top());
        let mut finished = if self.parameters.has_transfers { self.link_outputs() } else { Ok(()) };
        if plan.keeping.is_needed && !plan.keeping.is_idle(vm) {
            let inputs = (&plan.inputs[..plan.arity.min(MAX_INPUTS)], self.frame);
            let kept =
                plan.keeping.after_call(self.callable, Some(self.scratch), inputs, self.arguments, vm.value(self.made));
            finished = finished.and(kept);
        }
        if self.parameters.has_transfers {
            finished = finished.and(self.release_moved());
        }
        if self.scratch.has_deferred_work() {
            finished = finished.and(self.scratch.write_back().map_err(|fault| fault.context(self.callable.name)));
        }
        if self.has_tokens {
            finished = finished.and(self.check_tokens());
        }
        finished.inspect(|()| vm.truncate(top))
    }
}

impl Drop for Call<'_> {
    /// Runs on every path, a C++ exception's too.
    #[inline(always)]
    fn drop(&mut self) {
        if !self.consumed.is_empty() {
            self.end_transfers();
        }
        if let Some(storage) = self.storage.as_ref().filter(|_| self.has_returned) {
            let top = self.vm.top();
            lifecycle::abandon(self.vm, storage.view().ty, storage.memory(), 1);
            self.vm.truncate(top);
        }
        self.lent.clear();
    }
}
