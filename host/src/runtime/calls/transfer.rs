//! What a call does to the ownership of its arguments: `consumed`, `DISOWN`, `MOVE`, `kept_by` and `needs`.

use rhost_ffi::model::{Holder, Transfer};

use super::{Call, Parameter, results};
use crate::runtime::lua::{Fault, Result, Value, Vm};
use crate::runtime::objects::{Disposal, Handle, Held, Object, State};
use crate::runtime::types::Memory;

/// Visits the handles in an argument: itself, or the elements of a list of objects.
fn for_each_handle(vm: Vm, parameter: &Parameter, visit: &mut dyn FnMut(Handle) -> Result<()>) -> Result<()> {
    let value = vm.value(parameter.argument.unwrap_or(0));
    let mut visit_value = |value: Value| Handle::of(value).map_or(Ok(()), &mut *visit);
    match Handle::of(value) {
        _ if !results::is_list_of_objects(parameter) => vm.tidily(|| visit_value(value)),
        Some(list) if !list.is_released() => (0..list.view.length()).try_for_each(|index| {
            let owner = vm.owner_of(list.view.address.at(index * size_of::<Memory>()).read());
            vm.tidily(|| owner.map_or(Ok(()), |owner| visit_value(owner.push(vm)?.value)))
        }),
        _ => (1..=vm.raw_length(value) as i64)
            .try_for_each(|position| vm.tidily(|| visit_value(vm.push_raw(value, position)?))),
    }
}

impl Call<'_> {
    /// Refuses, before anything has changed, whatever C could not safely take.
    pub(super) fn check_transfers(&mut self) -> Result<()> {
        let (vm, callable) = (self.vm, self.callable);
        for parameter in &self.parameters.list {
            if matches!(parameter.model.transfer, Transfer::Consumed | Transfer::Disowned) {
                let checked = for_each_handle(vm, parameter, &mut |handle| self.check_transfer(parameter, handle));
                checked.map_err(|fault| callable.blame(parameter, fault))?;
            }
        }
        Ok(())
    }

    fn check_transfer(&mut self, parameter: &Parameter, handle: Handle) -> Result<()> {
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
        if self.consumed.iter().any(|(other, _)| other.weak() == object.weak()) {
            return Err(Fault::new(format!("this {} would be released twice by one call", handle.type_name())));
        }
        object.check_releasable(self.scratch.uses_of(object) + self.lent.uses_of(object))?;
        let consumed = (object.hold()?, self.heir_of(object)?);
        self.consumed.push(consumed);
        Ok(())
    }

    /// Nothing if this call ends a consumed object. A function that is not its destructor, and has another object to
    /// put it in, is taken to store it there.
    fn heir_of(&self, object: Object) -> Result<Option<Held>> {
        let (callee, mut heir) = (&self.callable.function.callee, None);
        if matches!(object.disposal(), Some(Disposal::Function(destructor)) if destructor.function.callee == *callee) {
            return Ok(None);
        }
        for parameter in self.parameters.list.iter().filter(|parameter| parameter.model.transfer != Transfer::Consumed)
        {
            for_each_handle(self.vm, parameter, &mut |other| {
                if heir.is_none() && !other.object().is(object) {
                    heir = Some(other.object().hold()?);
                }
                Ok(())
            })?;
        }
        Ok(heir)
    }

    /// Just before C runs.
    pub(super) fn begin_transfers(&mut self) -> Result<()> {
        let vm = self.vm;
        for (position, parameter) in self.parameters.list.iter().enumerate() {
            if let Some(Holder::Param(holder)) = parameter.model.kept_by
                && !self.parameters.list[holder as usize].model.is_output()
            {
                // With no holder, C has stored it somewhere unknown, so it must stay for ever.
                vm.tidily(|| {
                    self.keep(parameter, self.push_object_at(holder as usize)?.map_or_else(|| vm.push_globals(), Ok)?)
                })?;
            }
            if parameter.model.transfer == Transfer::Disowned {
                for_each_handle(vm, parameter, &mut |handle| {
                    if handle.object().can_pass_to_c() { handle.object().pass_to_c() } else { handle.object().anchor() }
                })?;
            }
            if parameter.model.ends_cleanup
                && let Some(object) = parameter.argument.and_then(|argument| Object::of(vm.value(argument)))
            {
                object.cancel_cleanup(self.slot(position).read(), self.callable.function);
            }
        }
        self.consumed.iter().try_for_each(|(consumed, heir)| {
            vm.tidily(|| match consumed.push(vm)? {
                // A director's handle goes on serving its overrides, until C++ destroys the object.
                object if object.is_director() => object.pass_to_c(),
                object => object.begin_consumption(self.callable.cause(), heir.is_none()),
            })
        })
    }

    /// Once C has returned or thrown, or the call has been given up.
    pub(super) fn end_transfers(&mut self) {
        let vm = self.vm;
        for (consumed, heir) in &self.consumed {
            let bequeath = || consumed.push(vm)?.bequeath(heir.as_ref().map(|heir| heir.push(vm)).transpose()?);
            vm.or_warn(|| self.callable.name.to_owned(), || vm.tidily(bequeath));
        }
    }

    /// The object that a parameter, or past the last one the result, turned out to be. It may push one value.
    fn push_object_at(&self, position: usize) -> Result<Option<Object>> {
        let index = match self.notes.get(position).and_then(|note| note.object.as_ref()) {
            Some(output) => Some(self.vm.push(output)?),
            None => self.parameters.list.get(position).and_then(|parameter| parameter.argument),
        };
        Ok(index.and_then(|index| Object::of(self.vm.value(index))))
    }

    fn keep(&self, parameter: &Parameter, holder: Object) -> Result<()> {
        for_each_handle(self.vm, parameter, &mut |kept| holder.keep(kept.object()))
    }

    /// Destroys what C++ has moved from.
    pub(super) fn release_moved(&self) -> Result<()> {
        let mut moved = self.parameters.list.iter().filter(|parameter| parameter.model.transfer == Transfer::Moved);
        moved.try_for_each(|parameter| {
            for_each_handle(self.vm, parameter, &mut |handle| match handle.object() {
                object if object.state() == State::Owned => object.release(self.callable.cause()),
                _ => Ok(()),
            })
        })
    }

    /// The relations that wait for an output to exist, or for the call to have been made.
    pub(super) fn link_outputs(&self) -> Result<()> {
        let parameters = self.parameters.list.iter().chain([&self.parameters.result]);
        parameters.enumerate().try_for_each(|(position, parameter)| self.vm.tidily(|| self.link(position, parameter)))
    }

    fn link(&self, position: usize, parameter: &Parameter) -> Result<()> {
        let (vm, list) = (self.vm, &self.parameters.list);
        let holder = match parameter.model.kept_by {
            Some(Holder::Result) => self.push_object_at(list.len())?,
            Some(Holder::Param(holder)) if list[holder as usize].model.is_output() => {
                self.push_object_at(holder as usize)?
            }
            _ => None,
        };
        holder.map_or(Ok(()), |holder| self.keep(parameter, holder))?;
        if parameter.model.needs.is_empty() && parameter.model.cleanup.is_none() {
            return Ok(());
        }
        let Some(object) = self.push_object_at(position)? else { return Ok(()) };
        if let Some((cleanup, module)) = parameter.model.cleanup.zip(self.callable.module) {
            object.require_cleanup(self.slot(position).read(), vm.callable(module, cleanup).as_destructor(vm));
        }
        let parents =
            parameter.model.needs.iter().filter_map(|needed| self.push_object_at(*needed as usize).transpose());
        object.depend_on(&parents.collect::<Result<smallvec::SmallVec<[Object; 2]>>>()?)
    }
}
