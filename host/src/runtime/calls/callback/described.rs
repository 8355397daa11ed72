//! The callbacks whose Lua functions do not simply get C's arguments: those with roles, a `va_list` or a `...`.
//!
//! Roles work as for a call into C, the other way round. The function gets what a script would pass, and returns what
//! a script would get.

use rhost_ffi::model::{ArrayRole, Capacity, Function, Length, Param, Role, Type};

use super::Signature;
use super::variadic::Rest;
use crate::runtime::lua::{Fault, Index, Result, Value, Vm};
use crate::runtime::objects::{Cause, Object, View};
use crate::runtime::types::{Memory, Text, Ty};
use crate::runtime::values::{self, sequence_length};

pub(super) struct Described {
    pub roles: Option<&'static Function>,
    pub rest: Option<Rest>,
}

/// One callback that is running.
struct Running<'a> {
    vm: Vm,
    signature: &'a Signature,
    params: &'static [Param],
    frame: Memory,
    keeper: Object,
}

impl Described {
    /// As [`Signature::call`], for the function on top.
    #[cold]
    pub fn call(&self, vm: Vm, signature: &Signature, frame: Memory, keeper: Object) -> Result<()> {
        let running = Running { vm, signature, params: self.roles.map_or(&[], |roles| &roles.params), frame, keeper };
        let (function, positions) = (vm.peek(), 0..signature.params.len());
        // They stay below the call, to be released after it.
        let lend = |position| vm.push_unlisted(View::new(running.slot(position).read(), running.element(position)));
        let lists = positions.clone().filter(|&position| signature.params[position].ty.is_va_list());
        let lists = lists.map(lend).collect::<Result<Vec<_>>>()?;
        let (first, mut unused) = (vm.push(function)?, lists.iter());
        for position in positions.clone() {
            match signature.params[position].ty.is_va_list().then(|| unused.next()).flatten() {
                Some(list) => _ = vm.push(list.value)?,
                None => running.push_input(position)?,
            }
        }
        self.rest.iter().try_for_each(|rest| rest.push(vm, signature, frame))?;
        let outputs: Vec<usize> =
            positions.filter(|&it| running.params.get(it).is_some_and(Param::is_output)).collect();
        let has_result = !signature.result.is_void();
        let called = vm.call(first, Some(Index::from(has_result) + outputs.len() as Index));
        lists.iter().try_for_each(|list| list.release(Cause::CALLBACK_END)).and(called)?;
        for (&position, index) in outputs.iter().zip(first + Index::from(has_result)..) {
            let given = running.give_output(position, vm.value(index), vm.value(first));
            given.map_err(|fault| fault.context("bad output from a callback"))?;
        }
        let given =
            if has_result { signature.give_result(vm, vm.push(vm.value(first))?, frame, keeper) } else { Ok(()) };
        given.map_err(|fault| fault.context("bad result from a callback"))
    }
}

impl Running<'_> {
    fn slot(&self, position: usize) -> Memory {
        self.frame.at(self.signature.params[position].offset)
    }

    /// What a pointer parameter points to.
    fn element(&self, position: usize) -> Ty {
        let pointee = self.signature.params[position].ty.as_pointer().map(|pointer| pointer.target);
        pointee.filter(|it| !it.is_void()).unwrap_or_else(|| self.vm.basic_type(&Type::Char))
    }

    /// The place and type of an integer that is passed by value or through a pointer.
    fn counter(&self, position: u32) -> (Memory, Ty) {
        let (slot, ty) = (self.slot(position as usize), self.signature.params[position as usize].ty);
        ty.as_pointer().map_or((slot, ty), |pointer| (slot.read(), pointer.target))
    }

    /// Absent for an array that ends at its terminator.
    fn capacity(&self, array: &ArrayRole) -> Result<Option<usize>> {
        let count = match array.capacity {
            Capacity::Constant(count) => count as i64,
            Capacity::Param(position) => {
                let (at, ty) = self.counter(position);
                ty.as_integer().filter(|_| !at.is_null()).map_or(0, |integer| integer.load(at))
            }
            Capacity::Input | Capacity::Foreign => return Ok(None),
        };
        usize::try_from(count).map(Some).map_err(|_| Fault::new(format!("C gave a callback the count {count}")))
    }

    fn push_input(&self, position: usize) -> Result<()> {
        let (vm, slot, ty) = (self.vm, self.slot(position), self.signature.params[position].ty);
        let role = match self.params.get(position) {
            Some(param) if param.inputs() == 0 => return Ok(()),
            Some(param) if param.role != Role::Value => &param.role,
            _ => return values::push_argument(vm, ty, slot),
        };
        let (start, element) = (slot.read::<Memory>(), self.element(position));
        let Role::Array(array) = role else {
            return if start.is_null() { vm.push_nil() } else { values::push(vm, element, start) };
        };
        let count = match self.capacity(array)? {
            capacity if start.is_null() && capacity != Some(0) => return vm.push_nil(),
            Some(count) if array.length != Length::Terminator => count,
            capacity => start.terminated_length(element.size(), capacity.unwrap_or(usize::MAX)),
        };
        match array.is_bytes {
            true => values::push_text(vm, ty.as_text().unwrap_or(Text::Bytes), start, count),
            false => values::push_elements(vm, element, start, count),
        }
    }

    fn give_output(&self, position: usize, value: Value, result: Value) -> Result<()> {
        let (start, element) = (self.slot(position).read::<Memory>(), self.element(position));
        let array = match &self.params[position].role {
            _ if start.is_null() => return Ok(()),
            Role::Array(array) => array,
            _ => return Signature::give(self.vm, element, value.index, start, self.keeper),
        };
        let text = self.signature.params[position].ty.as_text().unwrap_or(Text::Bytes);
        let bytes = value.as_bytes().filter(|_| array.is_bytes).map(|bytes| values::encode(text, bytes)).transpose()?;
        let count = match &bytes {
            Some(bytes) => bytes.len() / text.stride(),
            None if value.is_table() && !array.is_bytes => sequence_length(self.vm, value)?,
            None if value.is_nil() => 0,
            None => return Err(Fault::expected(if array.is_bytes { "a string" } else { "a table" }, value)),
        };
        let needed = count + usize::from(array.length == Length::Terminator);
        let room = self.capacity(array)?.unwrap_or_else(|| start.terminated_length(element.size(), usize::MAX) + 1);
        if needed > room {
            return Err(format!("C has room for {room} elements, and this needs {needed}").into());
        }
        if let Some(said) = result.as_integer().filter(|said| array.length == Length::Result && *said > count as i64) {
            return Err(format!("the result says {said} elements, and this has {count}").into());
        }
        start.zero(needed * element.size());
        match bytes {
            Some(bytes) => start.write_bytes(&bytes),
            None if count > 0 => {
                Signature::give(self.vm, self.vm.array_type(element, Some(count)), value.index, start, self.keeper)?
            }
            None => {}
        }
        if let Length::Param(counter) = array.length
            && let (at, ty) = self.counter(counter)
            && let Some(integer) = ty.as_integer().filter(|_| !at.is_null() && at != self.slot(counter as usize))
        {
            integer.store(at, count as i64);
        }
        Ok(())
    }
}
