//! Lua arguments into the frame, by role.

use rhost_ffi::model::{Constraint, Role, Transfer};

use super::{Call, Parameter};
use crate::runtime::lua::{Anchor, Fault, Index, Result, Value};
use crate::runtime::objects::{Handle, State, Storage, lifecycle};
use crate::runtime::types::{Memory, Pointer, Text};
use crate::runtime::values::{self, Scratch, scalar, sequence_length};

impl Call<'_> {
    #[inline(always)]
    pub(super) fn convert_arguments(&mut self) -> Result<()> {
        let (vm, callable, parameters) = (self.vm, self.callable, self.parameters);
        for (position, parameter) in parameters.list.iter().enumerate() {
            self.convert_argument(position, parameter).map_err(|fault| callable.blame(parameter, fault))?;
            self.converted = position + 1;
        }
        if parameters.has_arrays {
            self.convert_arrays()?;
        }
        if parameters.has_transfers {
            self.check_transfers()?;
        }
        if let Some(pointer) = self.convention.result_pointer() {
            let ty = parameters.result.ty;
            let room = if values::is_lua_value(vm, ty) && !values::holds_uncopyable(vm, ty) {
                self.scratch.allocate(ty, 1)?
            } else {
                self.storage.insert(Storage::object(vm, ty, 0)?).memory()
            };
            self.frame.at(pointer).write(room);
        }
        Ok(())
    }

    #[inline(always)]
    fn convert_argument(&mut self, position: usize, parameter: &'static Parameter) -> Result<()> {
        let (vm, slot) = (self.vm, self.slot(position));
        // A default typemap may have let the script leave out an argument that rhost would convert.
        let argument = parameter.argument.filter(|argument| *argument <= vm.top());
        match (&parameter.model.role, argument) {
            (Role::Value, Some(argument)) => {
                let (input, value) = (self.plan.inputs.get(argument as usize - 1), vm.value(argument));
                let input = input.filter(|input| !(input.step.copies_text() && value.as_bytes().is_some()));
                if let Some(using) = input.and_then(|input| input.load::<true>(value, self.frame)) {
                    self.lent.add(position, using);
                } else {
                    if vm.value(argument).as_bytes().is_some() && self.is_context(position) {
                        vm.push_kept_text(vm.value(argument))?;
                        vm.replace(argument);
                    }
                    self.convert_value(parameter, argument, slot)?;
                    if vm.value(argument).is_table() {
                        self.note_table(position, vm.value(argument));
                    }
                }
            }
            (Role::Cell(_), _) => slot.write(self.make_cell(position, parameter, argument)?),
            (Role::Count, _) if parameter.ty.as_pointer().is_some() => slot.write(self.scratch.reserve(16, 16)?),
            (Role::Construct, _) => {
                slot.write(self.storage.insert(Storage::object(vm, parameter.element, 0)?).memory())
            }
            _ => {}
        }
        Ok(())
    }

    #[inline(never)]
    fn convert_value(&self, parameter: &Parameter, argument: Index, slot: Memory) -> Result<()> {
        let (vm, model) = (self.vm, parameter.model);
        if model.transfer == Transfer::Moved {
            Handle::of(vm.value(argument)).map_or(Ok(()), check_movable)?;
        }
        if let Some(pointer) = parameter.ty.as_pointer() {
            if parameter.ty.is_va_list() {
                return self.copy_va_list(pointer, vm.value(argument)).map(|copy| slot.write(copy));
            }
            if model.is_nonnull && vm.value(argument).is_nil() {
                return Err(Fault::expected(format_args!("a {} that is not NULL", pointer.name()), vm.value(argument)));
            }
            if parameter.is_buffer && vm.value(argument).is_table() {
                return Err(Fault::expected("a string or an array", vm.value(argument)));
            }
            if parameter.is_passed_through && vm.value(argument).as_bytes().is_some() {
                return Err(Fault::expected(pointer.name(), vm.value(argument)));
            }
            // Another pointer may be meant to replace the one that is gone.
            if let Some(handle) =
                Handle::of(vm.value(argument)).filter(|_| !self.plan.keeping.lends_several && !parameter.is_lasting)
            {
                handle.object().check_not_dangling()?;
            }
            if (parameter.is_lasting || model.is_scoped) && Handle::of(vm.value(argument)).is_none() {
                self.make_lasting(parameter, argument)?;
            }
            if let Some(count) = model.counted_by {
                self.check_count(pointer, argument, count as usize)?;
            }
            if let Some(length) = model.declared_length
                && self.check_declared_length(parameter, argument, length as usize, slot)?
            {
                return Ok(());
            }
        }
        self.scratch.write_argument(parameter.ty, argument, slot)?;
        model.constraint.map_or(Ok(()), |constraint| check_constraint(constraint, vm.value(argument), slot))
    }

    /// Replaces a string, table or function on the stack with an object that can outlive the call.
    fn make_lasting(&self, parameter: &Parameter, argument: Index) -> Result<()> {
        let (vm, value) = (self.vm, self.vm.value(argument));
        let Some(pointer) = parameter.ty.as_pointer() else { return Ok(()) };
        let is_only_read =
            pointer.is_const && pointer.text == Some(Text::Bytes) && parameter.model.transfer == Transfer::None;
        match value.as_bytes() {
            Some(_) if !parameter.is_lasting => return Ok(()),
            // The string itself, so that giving it again keeps no more.
            Some(_) if is_only_read => _ = vm.push_text_object(value)?,
            None if value.is_table() && !parameter.is_lasting && !pointer.target.is_void() => return Ok(()),
            _ => values::push_lasting(vm, pointer, argument)?,
        }
        vm.replace(argument);
        Ok(())
    }

    /// Refuses an array that is known to be shorter than the argument for the parameter `count` says.
    fn check_count(&self, pointer: &Pointer, argument: Index, count: usize) -> Result<()> {
        let (vm, value) = (self.vm, self.vm.value(argument));
        let Some(counter) = self.parameters.list.get(count) else { return Ok(()) };
        let wanted = counter.argument.and_then(|argument| scalar::exact_integer(vm.value(argument)));
        let stride = pointer.target.size().max(1);
        let given = match (Handle::of(value), value.as_bytes()) {
            (Some(handle), _) => handle.view.extent().map(|extent| extent / stride),
            (_, Some(bytes)) => Some(bytes.len() + 1),
            _ if value.is_table() && !pointer.target.is_void() => Some(sequence_length(vm, value)?.max(1)),
            _ => None,
        };
        match given.zip(wanted).filter(|&(given, wanted)| wanted > given as i64) {
            Some((given, wanted)) => {
                let name = counter.model.name.as_deref().unwrap_or("its count");
                Err(Fault::new(format!("it has room for {given} elements, and {name} says {wanted}")))
            }
            None => Ok(()),
        }
    }

    /// C may use all of a `T name[N]`. Returns true if it has written the argument: a string, padded to that length.
    fn check_declared_length(
        &self,
        parameter: &Parameter,
        argument: Index,
        length: usize,
        slot: Memory,
    ) -> Result<bool> {
        let (vm, value) = (self.vm, self.vm.value(argument));
        let Some(pointer) = parameter.ty.as_pointer() else { return Ok(false) };
        let given = match (Handle::of(value), value.as_bytes(), pointer.text) {
            (_, Some(_), Some(text)) => {
                slot.write(self.scratch.lend_text(text, value, false, length * text.stride())?);
                return Ok(true);
            }
            (_, Some(bytes), None) => bytes.len(),
            (Some(handle), ..) => handle.view.extent().map_or(length, |extent| extent / pointer.target.size().max(1)),
            _ if value.is_table() && length > 1 => sequence_length(vm, value)?,
            _ => length,
        };
        if given < length {
            Err(Fault::new(format!("expected at least {length} elements, got {given}")))
        } else {
            Ok(false)
        }
    }

    fn make_cell(&mut self, position: usize, parameter: &Parameter, argument: Option<Index>) -> Result<Memory> {
        let (vm, ty) = (self.vm, parameter.element);
        if ty.as_record().is_some() && parameter.model.is_output() && !values::is_lua_value(vm, ty) {
            // C fills in the script's new object where it stands, as it may keep pointers into it.
            let object = Scratch::lasting(vm).push_value(ty, argument)?;
            let address = object.view().address;
            self.note(position).object = Some(Anchor::new(object.value)?);
            vm.pop();
            return Ok(address);
        }
        let Some(argument) = argument else {
            let cell = self.scratch.allocate(ty, 1)?;
            lifecycle::construct(vm, ty, cell)?;
            self.scratch.destroy_later(cell, 1);
            return Ok(cell);
        };
        let cell = self.scratch.temporary(ty, argument)?;
        parameter
            .model
            .constraint
            .map_or(Ok(()), |constraint| check_constraint(constraint, vm.value(argument), cell))?;
        Ok(cell)
    }
}

fn check_movable(handle: Handle) -> Result<()> {
    let checked = handle.check().and_then(|()| match handle.state() {
        State::Owned => handle.object().check_releasable(0),
        _ => Err(Fault::new(format!("this {} is borrowed", handle.type_name()))),
    });
    // In SWIG's words, which scripts look for.
    checked.map_err(|fault| match handle.state() {
        State::Owned => fault,
        _ => fault.context("Cannot release ownership as memory is not owned"),
    })
}

fn check_constraint(constraint: Constraint, value: Value, converted: Memory) -> Result<()> {
    let number = value.as_number().unwrap_or(0.0);
    let (holds, wanted) = match constraint {
        Constraint::Positive => (number > 0.0, "a positive value".to_owned()),
        Constraint::Negative => (number < 0.0, "a negative value".to_owned()),
        Constraint::NonNegative => (number >= 0.0, "a non-negative value".to_owned()),
        Constraint::NonPositive => (number <= 0.0, "a non-positive value".to_owned()),
        Constraint::NonZero => (number != 0.0, "a nonzero value".to_owned()),
        Constraint::Aligned(bytes) => (
            converted.read::<usize>().is_multiple_of(usize::from(bytes)),
            format!("a pointer aligned to {bytes} bytes"),
        ),
    };
    if holds { Ok(()) } else { Err(Fault::expected(wanted, value)) }
}
