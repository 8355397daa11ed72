//! Parameters that are arrays with a length: tables and strings in, and the same out.

use rhost_ffi::model::{ArrayRole, Capacity, Direction, Length, Role, Transfer};

use super::{Call, Parameter, results};
use crate::runtime::lua::{Fault, Index, Result};
use crate::runtime::objects::{Handle, lifecycle};
use crate::runtime::types::{self, Array, Memory, Pointer, Text};
use crate::runtime::values::{self, MAX_ELEMENTS, Scratch, sequence_length};

/// The most that a script may ask for as one output string.
const MAX_BYTES: usize = 1 << 32;

impl Call<'_> {
    /// Inputs go first, as they may give the count that an output shares.
    pub(super) fn convert_arrays(&mut self) -> Result<()> {
        for wants_input in [true, false] {
            for (position, parameter) in self.parameters.list.iter().enumerate() {
                let Role::Array(role) = &parameter.model.role else { continue };
                let converted = match parameter.argument {
                    Some(argument) if wants_input => self.convert_input(position, parameter, role, argument),
                    None if !wants_input => self.make_output(position, parameter, role),
                    _ => continue,
                };
                self.slot(position).write(converted.map_err(|fault| self.callable.blame(parameter, fault))?);
            }
        }
        Ok(())
    }

    fn convert_input(
        &mut self,
        position: usize,
        parameter: &Parameter,
        role: &ArrayRole,
        argument: Index,
    ) -> Result<Memory> {
        let (vm, element) = (self.vm, parameter.element);
        let is_const = parameter.ty.as_pointer().is_some_and(|pointer| pointer.is_const);
        let is_untyped = parameter.ty.as_pointer().is_some_and(|pointer| pointer.target.is_void());
        let value = vm.value(argument);
        let text = encoding(parameter, role);
        let string = value.as_bytes().zip(text).map(|(bytes, text)| values::encode(text, bytes)).transpose()?;
        let handle = Handle::of(value).filter(|handle| is_untyped || types::is_same(handle.elements(vm).0, element));
        let count = match (&string, handle) {
            (Some(bytes), _) => bytes.len() / element.size().max(1),
            (_, Some(handle)) if is_untyped => untyped_size(self, handle)?,
            (_, Some(handle)) => handle.elements(vm).1,
            _ if value.is_table() => sequence_length(vm, value)?,
            _ if value.is_nil() && !parameter.model.is_nonnull && !matches!(role.capacity, Capacity::Constant(_)) => 0,
            _ if role.is_bytes => return Err(Fault::expected("a string", value)),
            _ => return Err(Fault::expected(format_args!("a table or an array of {}", element.name()), value)),
        };
        let capacity = self.settle_capacity(role, count, handle.is_some())?;
        self.note(position).count = Some(capacity);
        let spare = role.spare as usize;
        if value.is_nil() {
            return Ok(Memory::NULL);
        }
        if let Some(handle) = handle.filter(|handle| spare == 0 || is_terminated(*handle, count, element.size())) {
            handle.address_as(vm, &Pointer { is_const, ..Pointer::to(handle.view.ty) })?;
            return self.scratch.borrow(handle).map(|()| handle.view.address);
        }
        if parameter.is_lasting && !results::is_list_of_objects(parameter) {
            let array = match &string {
                Some(bytes) => vm.push_copy_of(bytes, element, count)?,
                None => Scratch::lasting(vm).push_array(element, capacity, spare, Some(argument))?,
            };
            let address = array.view().address;
            array.make_internal();
            self.scratch.borrow(array.handle())?;
            vm.replace(argument);
            return Ok(address);
        }
        if let (Some(_), Some(text)) = (&string, text) {
            let padding = (capacity - count + spare.saturating_sub(1)) * text.stride();
            return self.scratch.lend_text(text, value, is_const && role.direction == Direction::In, padding);
        }
        let memory = self.scratch.allocate(element, capacity + spare)?;
        match handle {
            Some(_) => {
                _ = self.scratch.fill_array(&Array { element, length: None, text: None }, argument, memory, count)?
            }
            None => self.scratch.write_elements(element, value, memory, count)?,
        }
        self.scratch.destroy_later(memory, count);
        if value.is_table() && role.direction == Direction::In && !is_const && !role.discards_changes {
            self.scratch.write_back_later(element, Some(count), memory, value)?;
        }
        Ok(memory)
    }

    /// Checks or passes on an input's count, and returns how many elements C will have.
    fn settle_capacity(&mut self, role: &ArrayRole, count: usize, is_handle: bool) -> Result<usize> {
        match role.capacity {
            Capacity::Constant(wanted) => {
                let wanted = wanted as usize;
                let may_be_shorter = role.length == Length::Terminator && !is_handle;
                if count == wanted || count < wanted && may_be_shorter {
                    return Ok(wanted);
                }
                let (bound, unit) =
                    (if may_be_shorter { "at most " } else { "" }, if role.is_bytes { "bytes" } else { "elements" });
                Err(Fault::new(format!("expected {bound}{wanted} {unit}, got {count}")))
            }
            Capacity::Param(other) => self.give_count(other as usize, count).map(|()| count),
            Capacity::Input | Capacity::Foreign => Ok(count),
        }
    }

    fn give_count(&mut self, position: usize, count: usize) -> Result<()> {
        let parameter = &self.parameters.list[position];
        let name = || parameter.model.name.clone().unwrap_or_else(|| format!("parameter {}", position + 1));
        if parameter.model.role != Role::Count {
            let wanted = self.count_at(position)?;
            return if wanted <= count {
                Ok(())
            } else {
                Err(format!("expected {wanted} elements, as {} says, got {count}", name()).into())
            };
        }
        if let Some(shared) = self.note(position).count.replace(count).filter(|shared| *shared != count) {
            return Err(format!(
                "expected {shared} elements, like the other array whose length is {}, got {count}",
                name()
            )
            .into());
        }
        let integer = parameter.element.as_integer().filter(|integer| count as i64 <= integer.max);
        let integer =
            integer.ok_or_else(|| format!("{count} elements are too many for {}", self.callable.declare(parameter)))?;
        match parameter.ty.as_pointer() {
            Some(_) => integer.store(self.slot(position).read(), count as i64),
            None => self.slot(position).write(count),
        }
        Ok(())
    }

    /// The present value of an integer parameter, or of the integer that it points to.
    fn count_at(&self, position: usize) -> Result<usize> {
        let (parameter, slot) = (&self.parameters.list[position], self.slot(position));
        let (ty, place) =
            parameter.ty.as_pointer().map_or((parameter.ty, slot), |pointer| (pointer.target, slot.read()));
        let count = ty.as_integer().filter(|_| !place.is_null()).map(|integer| integer.load(place));
        let declared = || self.callable.declare(parameter);
        let count = count.ok_or_else(|| format!("its length, {}, is not an integer", declared()))?;
        usize::try_from(count).map_err(|_| Fault::new(format!("its length, {}, is negative: {count}", declared())))
    }

    fn make_output(&mut self, position: usize, parameter: &Parameter, role: &ArrayRole) -> Result<Memory> {
        let (vm, element) = (self.vm, parameter.element);
        let capacity = match role.capacity {
            Capacity::Foreign => None,
            Capacity::Constant(capacity) => Some(capacity as usize),
            Capacity::Param(other) => Some(self.count_at(other as usize)?),
            Capacity::Input => return Err(Fault::new("its capacity is not declared")),
        };
        let Some(capacity) = capacity else {
            if let Length::Param(other) = role.length
                && self.parameters.list[other as usize].ty.as_pointer().is_none()
            {
                check_length(self.count_at(other as usize)?, role)?;
            }
            return self.scratch.reserve(size_of::<usize>(), 16);
        };
        check_length(capacity, role)?;
        self.note(position).count = Some(capacity);
        let memory = self.scratch.allocate(element, capacity.saturating_add(role.spare as usize))?;
        lifecycle::construct_all(vm, element, memory, capacity)?;
        self.scratch.destroy_later(memory, capacity);
        Ok(memory)
    }

    /// Pushes an array after the call. `capacity` is absent if C supplied it.
    pub(super) fn push_array(
        &self,
        parameter: &Parameter,
        role: &ArrayRole,
        start: Memory,
        capacity: Option<usize>,
    ) -> Result<()> {
        let (vm, element) = (self.vm, parameter.element);
        let stride = element.layout(vm)?.size as usize;
        let limit = capacity.or_else(|| self.scratch.loan_at(start).map(|room| room / stride.max(1)));
        let count = match role.length {
            Length::Capacity => capacity.unwrap_or(0),
            Length::Constant(count) => count as usize,
            Length::Terminator if start.is_null() => 0,
            Length::Terminator => {
                let room =
                    limit.map(|limit| limit.saturating_add(if capacity.is_some() { role.spare as usize } else { 0 }));
                start.terminated_length(stride, room.unwrap_or(usize::MAX))
            }
            Length::Param(other) if start.is_null() => self.count_at(other as usize).unwrap_or(1),
            Length::Param(other) => self.count_at(other as usize)?,
            // A negative result reports a failure, as from `read`.
            Length::Result => self
                .parameters
                .result
                .ty
                .as_integer()
                .map_or(0, |integer| integer.load(self.result_place()).max(0) as usize),
        };
        // NULL with a count of zero is how C gives an empty array; otherwise it is a failure.
        if start.is_null() && (count > 0 || !matches!(role.length, Length::Param(_) | Length::Result)) {
            return vm.push_nil();
        }
        if let Some(limit) = limit.filter(|limit| count > *limit && role.length != Length::Terminator) {
            return Err(Fault::new(format!("C reported {count} elements, but there was room for only {limit}")));
        }
        check_length(count, role)?;
        match (encoding(parameter, role).filter(|_| role.is_bytes), element.as_pointer()) {
            (Some(text), _) => values::push_text(vm, text, start, count),
            (None, Some(pointer)) => self.push_pointers(parameter, pointer, start, count),
            (None, None) if role.is_bytes => vm.push(start.bytes(count * stride)).map(drop),
            (None, None) => values::push_elements(vm, element, start, count),
        }
    }

    /// Goes on after a failure, so that every owned element is adopted or destroyed.
    fn push_pointers(&self, parameter: &Parameter, pointer: &Pointer, start: Memory, count: usize) -> Result<()> {
        let vm = self.vm;
        let made = vm.push_table(count, 0);
        let table = made.as_ref().ok().copied();
        let push = |index: usize| {
            let address = start.at(index * size_of::<usize>()).read();
            match parameter.model.transfer {
                Transfer::Owned(_) => results::push_transferred(vm, self.callable, parameter, pointer, address)?,
                _ => self.scratch.push_referent(pointer, address, None)?,
            }
            table.map_or(Ok(()), |table| vm.pop_into(table, index as i64 + 1))
        };
        (0..count).map(|index| push(index).map_err(|fault| fault.in_element(index))).fold(made.map(drop), Result::and)
    }
}

/// How a Lua string stands for this array, if one can.
fn encoding(parameter: &Parameter, role: &ArrayRole) -> Option<Text> {
    match parameter.element.as_integer() {
        Some(integer) if integer.is_wide_char && role.is_bytes => Some(Text::Wide),
        _ => parameter.element.is_byte().then_some(Text::Bytes),
    }
}

fn check_length(count: usize, role: &ArrayRole) -> Result<()> {
    let limit = if role.is_bytes { MAX_BYTES } else { MAX_ELEMENTS };
    if count <= limit {
        Ok(())
    } else {
        Err(Fault::new(format!("a length of {count} is too large: the limit is {limit}")))
    }
}

/// The bytes of a handle given for a `void *` that has a length.
fn untyped_size(call: &Call, handle: Handle) -> Result<usize> {
    let (element, count) = handle.elements(call.vm);
    let size = element.known_layout().map(|layout| layout.size as usize * count).or(handle.view.room());
    size.ok_or_else(|| Fault::new(format!("the size of this {} is unknown: use rhost.view", handle.type_name())))
}

/// Whether an array already has a zero element, within it or in the memory just after it.
fn is_terminated(handle: Handle, count: usize, stride: usize) -> bool {
    let room = handle.view.room().map_or(count, |room| (room / stride.max(1)).min(count + 1));
    !handle.is_released()
        && (handle.view.extent().is_none() || handle.view.address.terminated_length(stride, room) < room)
}
