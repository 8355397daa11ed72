//! The arguments of a lenient interface's functions.

use rhost_ffi::model::{Role, Transfer};

use super::{Callable, Parameter};
use crate::runtime::lua::{Fault, Index, Result, Vm};
use crate::runtime::objects::{Cause, Handle, State};
use crate::runtime::types::{self, Container, Pointer};
use crate::runtime::values;

impl Callable {
    #[inline]
    pub(super) fn is_lenient(&self) -> bool {
        self.module.is_some_and(|module| module.interface().is_lenient)
    }

    #[cold]
    pub(super) fn loosen_arguments(&'static self, vm: Vm) -> Result<()> {
        // A static method that is reached through a smart pointer is called as any other.
        let is_smart =
            Handle::of(vm.value(1)).and_then(|it| it.view.ty.as_record()).is_some_and(|it| it.declares("__deref__"));
        if !self.function.is_method
            && vm.top() == self.parameters(vm).accepted + 1
            && is_smart
            && self.function.variadic.is_none()
        {
            vm.remove(1);
        }
        for parameter in &self.parameters(vm).list {
            let Some(argument) = parameter.argument.filter(|argument| *argument <= vm.top()) else { continue };
            if let Some(refusal) = self.check_move(vm, parameter, argument) {
                return Err(Fault::raised(vm.push(&*refusal)?));
            }
            loosen_argument(vm, parameter, argument)?;
        }
        Ok(())
    }

    /// Notes that this function moves from the argument, if it does. Gives SWIG's words for why it cannot.
    fn check_move(&'static self, vm: Vm, parameter: &Parameter, argument: Index) -> Option<String> {
        let (value, name, pointer) = (vm.value(argument), &self.function.name, parameter.ty.as_pointer());
        let is_read = pointer.is_some_and(|pointer| pointer.is_const);
        let target = match pointer.map_or(parameter.ty, |pointer| pointer.target).container(vm) {
            Some(Container::UniquePtr(target)) if !is_read => Some(target),
            _ if parameter.model.transfer == Transfer::Moved => None,
            _ => return None,
        };
        vm.calls().movers.borrow_mut().insert(self.cause().0);
        let Some(target) = target else {
            let class = pointer
                .filter(|it| value.is_nil() && it.target.as_record().is_some() && it.target.container(vm).is_none());
            return class.map(|it| format!("Error in {name} (arg {argument}), expected '{}' got 'nil'", it.name()));
        };
        Handle::of(value)
            .filter(|it| it.state() != State::Owned && types::distance(vm, it.view.ty, target).is_some())?;
        let ty = Pointer::to(target).name();
        Some(format!(
            "Cannot release ownership as memory is not owned for argument {argument} of type '{ty}' in {name}"
        ))
    }
}

/// Whether it replaced the value at `index`.
pub(super) fn loosen_argument(vm: Vm, parameter: &Parameter, index: Index) -> Result<bool> {
    if !matches!(parameter.model.role, Role::Value | Role::Cell(_)) {
        return Ok(false);
    }
    let is_nullable = parameter.ty.as_pointer().is_some_and(|it| !it.is_reference()) && !parameter.model.is_nonnull;
    let is_move = |cause: Cause| cause == Cause::MOVED || vm.calls().movers.borrow().contains(cause.0);
    if is_nullable && Handle::of(vm.value(index)).is_some_and(|it| it.is_released() && is_move(it.object().cause())) {
        vm.push_nil()?;
        vm.replace(index);
        return Ok(true);
    }
    values::loosen(vm, parameter.element, None, index)
}
