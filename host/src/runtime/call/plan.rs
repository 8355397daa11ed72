//! What is worked out once for a function: where it is, and how its arguments travel.

use std::rc::Rc;

use rhost_ffi::call::{Convention, Shape, cxx};
use rhost_ffi::model::{Callee, Intrinsic, Raises};

use super::Callable;
use super::quick::Quick;
use super::variadic::ConventionCache;
use crate::runtime::fault::Result;
use crate::runtime::glue;
use crate::runtime::lua::Value;
use crate::runtime::memory::Memory;
use crate::runtime::module::Module;
use crate::runtime::state::Vm;

#[derive(Clone, Copy)]
pub(super) enum Target {
    Code(Memory),
    Virtual(usize),
    /// A function pointer, which each call supplies.
    Supplied,
    Intrinsic(Intrinsic),
    Native(Memory),
}

pub(super) struct Plan {
    pub target: Target,
    /// Absent for what is not called as C. With a `...`, it is for a call that passes nothing there.
    pub convention: Option<Rc<Convention>>,
    pub variadic: ConventionCache,
    pub may_throw: bool,
    /// A Lua function for each `%raises`, which returns true and the message if its condition holds.
    pub raises: Vec<Value>,
}

#[inline]
pub(super) fn virtual_code(this: Memory, slot: usize) -> Memory {
    this.read::<Memory>().at(slot * size_of::<usize>()).read()
}

impl Callable {
    #[inline]
    pub(super) fn plan(&'static self, vm: Vm) -> Result<&'static Plan> {
        self.plan.get().map_or_else(|| self.make_plan(vm), Ok)
    }

    #[cold]
    fn make_plan(&'static self, vm: Vm) -> Result<&'static Plan> {
        let (target, convention) = self.locate(vm).map_err(|reason| self.unavailable(&reason))?;
        let compile = |raises: &Raises| self.module.map_or(Ok(Value::NIL), |module| compile_raises(vm, module, raises));
        let raises = self.function.raises.iter().map(compile).collect::<Result<_>>()?;
        // A function pointer may be to C++ from any module.
        let may_throw = self.is_cxx() || self.module.is_none() && cxx::availability().is_ok();
        let plan =
            vm.runtime.keep(Plan { target, convention, variadic: ConventionCache::default(), may_throw, raises });
        self.plan.set(Some(plan));
        tracing::debug!(target: "rhost::bind", "bound {}", self.function.name);
        // Only the general path logs calls, so a quick one costs nothing for tracing.
        if !tracing::enabled!(target: "rhost::call", tracing::Level::DEBUG) {
            self.quick.set(Quick::new(vm, self, plan).map(|quick| vm.runtime.keep(quick)));
        }
        Ok(plan)
    }

    fn is_cxx(&self) -> bool {
        self.module.is_some_and(|module| module.interface().is_cxx)
    }

    /// Why this could not be called, without calling it.
    pub fn probe(&'static self, vm: Vm) -> std::result::Result<(), String> {
        self.locate(vm)?;
        if let Some((driver, module)) = self.function.driver.as_ref().zip(self.module) {
            glue::address(vm, module, driver.piece)?;
        }
        if let Some((wrap, module)) = self.function.wrap.as_ref().zip(self.module) {
            let compiled = module.load(vm, &format!("return {}", wrap.text), wrap.place);
            compiled.map_err(|fault| format!("its %wrap does not compile: {}", fault.text(vm)))?;
        }
        self.plan(vm).map(drop).map_err(|fault| fault.text(vm))
    }

    fn locate(&'static self, vm: Vm) -> std::result::Result<(Target, Option<Rc<Convention>>), String> {
        if let Some(reason) = &self.function.unavailable {
            return Err(reason.clone());
        }
        if self.is_cxx() {
            cxx::availability()?;
        }
        // Before the symbol, so that a function that cannot be called never starts a compiler.
        let is_c = matches!(self.function.callee, Callee::Direct(_) | Callee::Virtual { .. });
        let convention = is_c.then(|| self.convention(vm, &[])).transpose()?;
        let target = match (&self.function.callee, self.module) {
            (_, None) => Target::Supplied,
            (Callee::Direct(address), Some(module)) => Target::Code(module.locate(vm, address)?),
            (Callee::Native(address), Some(module)) => Target::Native(module.locate(vm, address)?),
            (Callee::Virtual { slot }, _) => Target::Virtual(*slot as usize),
            (Callee::Intrinsic(intrinsic), _) => Target::Intrinsic(*intrinsic),
        };
        Ok((target, convention))
    }

    /// For a call that passes `extra` arguments after the declared ones.
    pub(super) fn convention(&'static self, vm: Vm, extra: &[Shape]) -> std::result::Result<Rc<Convention>, String> {
        let parameters = self.parameters(vm);
        let mut shapes =
            parameters.list.iter().map(|parameter| parameter.ty.shape()).collect::<std::result::Result<Vec<_>, _>>()?;
        let named = self.function.variadic.map(|variadic| variadic.named as usize);
        for shape in shapes.iter_mut().skip(named.unwrap_or(usize::MAX)) {
            if matches!(shape, Shape::Integer { .. }) {
                *shape = Shape::POINTER;
            }
        }
        shapes.extend_from_slice(extra);
        Convention::new(&shapes, &parameters.result.ty.shape()?, named).map(Rc::new)
    }
}

fn compile_raises(vm: Vm, module: &'static Module, raises: &Raises) -> Result<Value> {
    let message = raises.message.as_deref().unwrap_or("nil");
    // Only a comment needs a line of its own, which would put the blame for a mistake on the next.
    let end = |code: &str| if code.contains("--") { "\n" } else { "" };
    let (condition, place) = (&raises.condition, raises.place);
    let code = format!(
        "local result = ... if ({condition}{}) then return true, ({message}{}) end",
        end(condition),
        end(message)
    );
    module.load(vm, &code, place).map_err(|fault| format!("a %raises does not compile: {}", fault.text(vm)))?;
    vm.pop_for_ever()
}
