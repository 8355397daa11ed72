//! The arguments of a lenient interface's functions.

use rhost_ffi::model::{Role, Transfer};

use super::{Callable, Parameter};
use crate::runtime::lua::{Index, Result, Vm};
use crate::runtime::objects::{Cause, Handle};
use crate::runtime::types::Container;
use crate::runtime::values;

impl Callable {
    #[inline]
    pub(super) fn is_lenient(&self) -> bool {
        self.module.is_some_and(|module| module.interface().is_lenient)
    }

    #[cold]
    pub(super) fn loosen_arguments(&'static self, vm: Vm) -> Result<()> {
        for parameter in &self.parameters(vm).list {
            let is_unique = matches!(parameter.ty.container(vm), Some(Container::UniquePtr(_)));
            let target =
                parameter.ty.as_pointer().filter(|it| it.is_reference()).and_then(|it| it.target.container(vm));
            if is_unique
                || matches!(target, Some(Container::UniquePtr(_)))
                || parameter.model.transfer == Transfer::Moved
            {
                vm.calls().movers.borrow_mut().insert(self.cause().0);
            }
            if let Some(argument) = parameter.argument.filter(|argument| *argument <= vm.top()) {
                loosen_argument(vm, parameter, argument)?;
            }
        }
        Ok(())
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
