//! The call itself, and the C++ exceptions that may come out of it.

use rhost_ffi::call::cxx::{self, Exception};

use super::Callable;
use super::plan::Plan;
use crate::runtime::lua::{Fault, Result, Vm};
use crate::runtime::types::Memory;
use crate::runtime::values;

/// Makes a `call`. The outer error is an exception, after which there are no results; the inner one
/// is a callback's, after which there are. Unless `catches`, an exception unwinds through here.
#[inline(always)]
pub(super) fn invoke(vm: Vm, callable: &'static Callable, catches: bool, call: impl FnMut()) -> Result<Result<()>> {
    match vm.run_c(
        &Plan::of(callable).callee,
        #[inline(always)]
        || attempt(vm, catches, call),
    ) {
        (None, callbacks) => Ok(callbacks.map_err(|fault| callable.describe_override_error(vm, fault))),
        // A callback's error came first, and has probably caused the exception.
        (Some(exception), callbacks) => callbacks.and(Err(raise(vm, callable, exception))),
    }
}

#[inline(always)]
fn attempt(vm: Vm, catches: bool, mut call: impl FnMut()) -> Option<Exception> {
    let thrown = if catches {
        cxx::catch(call).err()
    } else {
        call();
        None
    };
    vm.save_errno();
    thrown
}

#[cold]
pub(super) fn raise(vm: Vm, callable: &Callable, exception: Exception) -> Fault {
    let fault = callable.describe_exception(vm, &exception);
    vm.remember_exception(exception);
    fault
}

/// As [`invoke`]. The outer error may also be that of a callback which `unwinds`.
#[cold]
pub(super) fn invoke_with_landing(
    vm: Vm,
    callable: &'static Callable,
    catches: bool,
    call: &dyn Fn(),
) -> Result<Result<()>> {
    let mut thrown = None;
    let callbacks = vm.run_c_with_landing(&Plan::of(callable).callee, &mut || thrown = attempt(vm, catches, call))?;
    match thrown {
        None => Ok(callbacks),
        Some(exception) => callbacks.and(Err(raise(vm, callable, exception))),
    }
}

impl Callable {
    /// In SWIG an override's error is a C++ exception, which a function may declare like any other.
    #[cold]
    pub(super) fn describe_override_error(&self, vm: Vm, fault: Fault) -> Fault {
        let is_declared = self.function.catches.iter().any(|catch| catch.mangled_name == "N4Swig17DirectorExceptionE");
        let pushed = (is_declared && self.is_lenient()).then(|| vm.push("object exception:Swig::DirectorException"));
        pushed.and_then(Result::ok).map_or(fault, Fault::raised)
    }

    /// As in SWIG, a declared exception that is not a standard one gives the Lua error its value.
    #[cold]
    pub fn describe_exception(&self, vm: Vm, exception: &Exception) -> Fault {
        let declared = self.function.catches.iter().filter(|_| !exception.is_standard()).find_map(|catch| {
            Some((catch, self.module?.ctype(vm, catch.ty), Memory::new(exception.object_as(&catch.mangled_name)?)))
        });
        let pushed = declared.and_then(|(catch, ty, thrown)| {
            if catch.is_named {
                let star = if catch.is_reference && self.is_lenient() { " *" } else { "" };
                return vm.push(&*format!("object exception:{}{star}", ty.name())).map(drop).ok();
            }
            let ty = ty.as_pointer().filter(|pointer| pointer.is_reference()).map_or(ty, |pointer| pointer.target);
            values::push(vm, ty, thrown).ok()
        });
        pushed.map_or_else(|| Fault::thrown(self.name, exception), |()| Fault::raised(vm.top()))
    }
}
