//! The result and the outputs, as Lua values.

use std::ffi::c_int;

use rhost_ffi::model::{Capacity, Role, Transfer};

use super::returned::push_struct;
use super::{Call, Callable, Parameter};
use crate::runtime::lua::{Anchor, Result, Vm};
use crate::runtime::objects::{Disposal, Object, View};
use crate::runtime::types::{Container, Memory, Pointer, Ty};
use crate::runtime::values::{self, scalar};

impl Call<'_> {
    /// Goes on after a failure, so that everything that Lua was given is adopted or freed.
    #[inline]
    pub(super) fn push_results(&mut self) -> Result<c_int> {
        let mut outcome = self.push_result();
        for (position, parameter) in self.parameters.list.iter().enumerate() {
            if parameter.model.is_output() {
                let pushed = self.push_output(position);
                outcome = outcome.and_then(|count| pushed.map(|()| count + 1));
            }
        }
        outcome
    }

    /// Returns how many values it pushed: none for `void`.
    #[inline]
    pub fn push_result(&mut self) -> Result<c_int> {
        let (result, from) = (&self.parameters.result, self.result_place());
        let pushed = match &result.model.role {
            _ if result.ty.is_void() => return Ok(0),
            Role::Value
                if result.ty.as_integer().is_none_or(|it| it.enumeration.is_none())
                    && let Some(number) = scalar::try_read_word(result.ty, from) =>
            {
                return self.vm.push(number).map(|_| 1);
            }
            Role::Array(_) => self.push_foreign_array(result, from.read()),
            _ if self.convention.result_pointer().is_some() && self.storage.is_some() => self.push_storage(),
            _ if self.convention.result_pointer().is_none() && result.ty.as_record().is_some() => {
                let push = if values::is_lua_value(self.vm, result.ty) { values::push } else { push_struct };
                push(self.vm, result.ty, from)
            }
            _ => self.push_value(result, result.ty, from),
        };
        let position = self.parameters.list.len();
        pushed.and_then(|()| self.remember(position, result)).map_err(|fault| self.callable.blame(result, fault))?;
        Ok(1)
    }

    /// Pushes one value for a parameter that is an output.
    pub fn push_output(&mut self, position: usize) -> Result<()> {
        let (parameter, target) = (&self.parameters.list[position], self.slot(position).read::<Memory>());
        let note = self.notes.get(position);
        let pushed = match (&parameter.model.role, note.and_then(|note| note.object.as_ref())) {
            (Role::Construct, _) => self.push_storage(),
            (Role::Array(role), _) if role.capacity == Capacity::Foreign => {
                self.push_foreign_array(parameter, target.read())
            }
            (Role::Array(role), _) => self.push_array(parameter, role, target, note.and_then(|note| note.count)),
            (_, Some(made)) => self.vm.push(made).map(drop),
            _ => self.push_value(parameter, parameter.element, target),
        };
        pushed.and_then(|()| self.remember(position, parameter)).map_err(|fault| self.callable.blame(parameter, fault))
    }

    /// Notes the value on top: for what it is to keep, and for `needs` and `kept_by`.
    #[inline]
    fn remember(&mut self, position: usize, parameter: &Parameter) -> Result<()> {
        let (value, is_result) = (self.vm.peek(), position == self.parameters.list.len());
        if parameter.model.role == Role::Construct || is_result && parameter.model.role == Role::Value && self.made == 0
        {
            self.made = value.index;
        } else if let Some(ty) = parameter.new_object(self.vm).filter(|_| self.parameters.gives_pointers) {
            self.scratch.keep_in_new(value, ty, self.arguments)?;
        }
        if self.parameters.has_transfers && Object::of(value).is_some() {
            self.note(position).object = Some(Anchor::new(value)?);
        }
        Ok(())
    }

    fn push_storage(&mut self) -> Result<()> {
        let Some(storage) = self.storage.take() else { return self.vm.push_nil() };
        let (vm, view) = (self.vm, storage.view());
        let made = vm.push_made(storage, Disposal::of_made(vm, view.ty))?;
        // What cannot be copied out stays in its holder, which the script never sees.
        if values::holds_uncopyable(vm, view.ty) {
            values::push_member(vm, view, made).map(|()| vm.collapse(made.value.index))?;
        }
        Ok(())
    }

    /// A value that is in a cell, or is the result.
    #[inline]
    fn push_value(&self, parameter: &Parameter, ty: Ty, from: Memory) -> Result<()> {
        let vm = self.vm;
        let Some(pointer) = ty.as_pointer() else { return values::push_moved(vm, ty, from) };
        let is_given = match parameter.model.transfer {
            Transfer::Owned(_) | Transfer::Freed(_) => true,
            // As with `realloc`, what C leaves in place of an object that it took is the script's.
            Transfer::Consumed => pointer.text.is_none(),
            _ => false,
        };
        if is_given && self.scratch.loan_at(from.read()).is_none() {
            push_transferred(vm, self.callable, parameter, pointer, from.read())
        } else {
            self.scratch.push_referent(pointer, from.read(), receiver(vm, self.callable))
        }
    }

    fn push_foreign_array(&self, parameter: &Parameter, start: Memory) -> Result<()> {
        let Role::Array(role) = &parameter.model.role else { return Ok(()) };
        let pushed = self.push_array(parameter, role, start, None);
        let disposal = match parameter.model.transfer {
            _ if start.is_null() => return pushed,
            Transfer::Owned(_) if parameter.element.as_pointer().is_some() => Disposal::Free,
            Transfer::Owned(_) | Transfer::Freed(_) => {
                declared_disposal(self.vm, self.callable, parameter).unwrap_or(Disposal::Free)
            }
            _ => return pushed,
        };
        pushed.and_then(|()| save_strings(self.vm, parameter.element, disposal)).and(disposal.run(self.vm, start))
    }
}

/// A library's own function may free a struct's strings with it, which `free` does not.
fn save_strings(vm: Vm, ty: Ty, disposal: Disposal) -> Result<()> {
    match disposal {
        Disposal::Function(releaser) if releaser.function.name != "free" => values::copy_strings(vm, ty),
        _ => Ok(()),
    }
}

/// Whether an array's annotations about ownership are about its elements.
pub(super) fn is_list_of_objects(parameter: &Parameter) -> bool {
    matches!(parameter.model.role, Role::Array(_))
        && parameter.model.kept_by.is_none()
        && parameter.element.as_pointer().is_some_and(|pointer| pointer.text.is_none())
}

/// The object that a method was called on.
#[inline]
pub(super) fn receiver(vm: Vm, callable: &Callable) -> Option<Object> {
    callable.function.is_method.then(|| Object::of(vm.value(1)))?
}

fn declared_disposal(vm: Vm, callable: &Callable, parameter: &Parameter) -> Option<Disposal> {
    let (Transfer::Owned(Some(id)) | Transfer::Freed(id)) = parameter.model.transfer else { return None };
    Some(Disposal::by_function(vm, callable.module?, id))
}

/// A pointer that is Lua's to free: now, once it is copied, or when its handle is released.
#[inline]
pub(super) fn push_transferred(
    vm: Vm,
    callable: &Callable,
    parameter: &Parameter,
    pointer: &Pointer,
    address: Memory,
) -> Result<()> {
    if address.is_null() {
        return vm.push_nil();
    }
    let disposal = parameter.disposal.get().unwrap_or_else(|| {
        let found = declared_disposal(vm, callable, parameter)
            .unwrap_or_else(|| Disposal::of_foreign(vm, pointer.target, callable.module));
        // A module that is bound later may yet name the destructor.
        parameter.disposal.set(Some(found).filter(|found| !matches!(found, Disposal::Unknown(_))));
        found
    });
    let copied = match pointer.text {
        Some(text) => values::push_text(vm, text, address, address.terminated_length(text.stride(), usize::MAX)),
        None if matches!(parameter.model.transfer, Transfer::Freed(_)) => {
            values::push(vm, pointer.target, address).and_then(|()| save_strings(vm, pointer.target, disposal))
        }
        None if pointer.target.container(vm).is_some_and(Container::is_smart_pointer) => {
            values::push(vm, pointer.target, address)
        }
        None => return vm.push_owned(View::through(pointer, address), disposal).map(drop),
    };
    copied.and(disposal.run(vm, address))
}
