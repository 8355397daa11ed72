//! What a call does to the ownership of its arguments: `consumed`, `DISOWN`, `MOVE`, `kept_by` and `needs`.

use rhost_ffi::model::{Holder, Transfer};
use smallvec::SmallVec;

use super::{Call, Parameter, results};
use crate::runtime::fault::{Fault, Result};
use crate::runtime::lua::Value;
use crate::runtime::memory::Memory;
use crate::runtime::object::{Cause, Disposal, Handle, Object, State};

impl Call<'_> {
    /// The handles in an argument: itself, or the elements of a list of objects.
    fn handles(&self, parameter: &Parameter) -> SmallVec<[&'static Handle; 2]> {
        let value = parameter.argument.map_or(Value::NIL, |argument| self.vm.value(argument));
        if !results::is_list_of_objects(parameter) {
            return Handle::of(value).into_iter().collect();
        }
        if let Some(list) = Handle::of(value).filter(|list| !list.is_released()) {
            let addresses =
                (0..list.view.length()).map(|index| list.view.address.at(index * size_of::<Memory>()).read());
            return addresses
                .filter_map(|address| self.vm.owner_of(address).ok()?)
                .map(|object| &object.handle)
                .collect();
        }
        let element = |position| self.vm.raw_get(value, Value::integer(position)).ok().and_then(Handle::of);
        (1..).map_while(|position| value.is_table().then(|| element(position))?).collect()
    }

    /// Refuses, before anything has changed, whatever C could not safely take.
    pub(super) fn check_transfers(&mut self) -> Result<()> {
        for parameter in &self.parameters.list {
            if matches!(parameter.model.transfer, Transfer::Consumed | Transfer::Disowned) {
                for handle in self.handles(parameter) {
                    self.check_transfer(parameter, handle).map_err(|fault| self.callable.blame(parameter, fault))?;
                }
            }
        }
        Ok(())
    }

    fn check_transfer(&mut self, parameter: &Parameter, handle: &'static Handle) -> Result<()> {
        let (object, is_consumed) = (handle.object(), parameter.model.transfer == Transfer::Consumed);
        if handle.view.is_part && (is_consumed || object.state() == State::Owned) {
            return Err(Fault::new(format!(
                "this {} is part of another object, so C cannot take it",
                handle.type_name()
            )));
        }
        if !is_consumed {
            return Ok(());
        }
        if !object.can_pass_to_c() && object.state() == State::Owned {
            return Err(Fault::new(format!("this {} is shared, so C cannot take it", handle.type_name())));
        }
        if self.consumed.iter().any(|other| other.object().is(object)) {
            return Err(Fault::new(format!("this {} would be released twice by one call", handle.type_name())));
        }
        object.check_releasable(self.scratch.pins_on(object))?;
        self.consumed.push(object.pin());
        Ok(())
    }

    /// Just before C runs.
    pub(super) fn begin_transfers(&mut self) -> Result<()> {
        let vm = self.vm;
        for parameter in &self.parameters.list {
            if let Some(Holder::Param(holder)) = parameter.model.kept_by
                && !self.parameters.list[holder as usize].model.is_output()
            {
                self.keep(parameter, self.object_at(holder as usize), true)?;
            }
            if parameter.model.transfer == Transfer::Disowned {
                for object in self.handles(parameter).into_iter().map(Handle::object) {
                    if object.can_pass_to_c() { object.pass_to_c(vm)? } else { object.anchor(vm)? }
                }
            }
        }
        for pin in &self.consumed {
            let object = pin.object();
            // A director's handle goes on serving its overrides, until C++ destroys the object.
            if vm.runtime.directors.has(object) {
                object.pass_to_c(vm)?;
            } else {
                object.begin_consumption(vm, Cause::Call(self.callable))?;
            }
        }
        Ok(())
    }

    /// Nothing if this call ends a consumed object. A function that is not its destructor, and has another object to
    /// put it in, is taken to store it there.
    fn heir_of(&self, object: &Object) -> Option<&'static Object> {
        let function = self.callable.function;
        if matches!(object.disposal(), Some(Disposal::Function(destructor)) if destructor.function.callee == function.callee)
        {
            return None;
        }
        let others = self.parameters.list.iter().filter(|parameter| parameter.model.transfer != Transfer::Consumed);
        others.flat_map(|parameter| self.handles(parameter)).map(Handle::object).find(|other| !other.is(object))
    }

    /// Once C has returned or thrown, or the call has been given up.
    pub(super) fn end_transfers(&mut self) {
        let (vm, top) = (self.vm, self.vm.top());
        for object in self.consumed.iter().map(|pin| pin.object()).filter(|object| object.state() == State::Released) {
            if let Err(fault) = object.bequeath(vm, self.heir_of(object)) {
                vm.warn_once(format!("{}: {}", self.callable.name, fault.text(vm)));
            }
        }
        vm.truncate(top);
    }

    /// The object that a parameter, or past the last one the result, turned out to be.
    fn object_at(&self, position: usize) -> Option<&'static Object> {
        let output = self.notes.get(position).and_then(|note| note.object.as_ref()).map(|pin| pin.object());
        output.or_else(|| Handle::of(self.vm.value(self.parameters.list.get(position)?.argument?)).map(Handle::object))
    }

    /// With no holder, C has stored the argument somewhere unknown if it `is_stored_anyway`, so it must stay for ever.
    fn keep(&self, parameter: &Parameter, holder: Option<&'static Object>, is_stored_anyway: bool) -> Result<()> {
        self.handles(parameter).into_iter().try_for_each(|kept| match holder {
            Some(holder) => holder.keep(self.vm, kept.object()),
            None if is_stored_anyway => kept.object().anchor(self.vm),
            None => Ok(()),
        })
    }

    /// Destroys what C++ has moved from.
    pub(super) fn release_moved(&self) -> Result<()> {
        let moved = self.parameters.list.iter().filter(|parameter| parameter.model.transfer == Transfer::Moved);
        let objects = moved.flat_map(|parameter| self.handles(parameter)).map(Handle::object);
        let mut owned = objects.filter(|object| object.state() == State::Owned);
        owned.try_for_each(|object| object.release(self.vm, Cause::Call(self.callable)))
    }

    /// The links that wait for an output to exist.
    pub(super) fn link_outputs(&self) -> Result<()> {
        let (list, result) = (&self.parameters.list, self.parameters.list.len());
        for (position, parameter) in list.iter().chain([&self.parameters.result]).enumerate() {
            match parameter.model.kept_by {
                Some(Holder::Result) => self.keep(parameter, self.object_at(result), false)?,
                Some(Holder::Param(holder)) if list[holder as usize].model.is_output() => {
                    self.keep(parameter, self.object_at(holder as usize), false)?;
                }
                _ => {}
            }
            for needed in &parameter.model.needs {
                if let Some((object, parent)) = self.object_at(position).zip(self.object_at(*needed as usize)) {
                    object.depend_on(self.vm, parent)?;
                }
            }
        }
        Ok(())
    }
}
