//! A number or a string for a parameter that takes a class, as a `Slice` or a `QString` is given.
//!
//! The full level would try every other reading first, and then make the object with the same constructor. Here it is
//! made at once, takes the value's place, and the call starts again.

use std::ffi::c_int;

use rhost_ffi::model::{Role, Transfer};

use super::choices::{Choices, Key, is_told_by_outline};
use super::{Callable, Parameter, Parameters, find_conversion};
use crate::runtime::lua::{Index, Registered, Result, Value, Vm};
use crate::runtime::objects::{Object, State};
use crate::runtime::types::{RecordType, Ty};
use crate::runtime::values;

pub(super) struct Convertible {
    argument: Index,
    ty: Ty,
    class: &'static RecordType,
    /// The constructor, as a Lua function.
    choices: Choices<Registered>,
}

impl Convertible {
    /// None if anything but the result could keep such an object.
    pub fn all(vm: Vm, callable: &Callable, parameters: &'static Parameters) -> Box<[Convertible]> {
        let is_plain = !parameters.gives_pointers
            && !callable.is_lenient()
            && parameters.list.iter().all(|it| it.model.role == Role::Construct || !it.model.is_output())
            && callable.function.driver.as_ref().is_none_or(|driver| driver.only_catches);
        parameters.list.iter().filter(|_| is_plain).filter_map(|parameter| Convertible::of(vm, parameter)).collect()
    }

    fn of(vm: Vm, parameter: &'static Parameter) -> Option<Convertible> {
        let (ty, model) = (parameter.ty, parameter.model);
        let class = match ty.as_pointer() {
            Some(pointer) => (pointer.is_const && pointer.is_reference()).then_some(pointer.target)?,
            None => (!ty.is_passed_by_address()).then_some(ty)?,
        };
        let is_only_way = model.role == Role::Value
            && model.transfer == Transfer::None
            && !parameter.is_lasting
            && class.vocabulary(vm).is_none()
            && values::is_seen_as_handle(vm, class);
        let class =
            class.as_record().filter(|it| is_only_way && it.class().is_some_and(|it| !it.converters.is_empty()))?;
        Some(Convertible { argument: parameter.argument?, ty, class, choices: Choices::default() })
    }

    fn constructor_for(&self, value: Value) -> Result<Option<Registered>> {
        let (vm, Some(key)) = (value.vm, Key::of(value)) else { return Ok(None) };
        if let Some(known) = self.choices.get(vm, key) {
            return Ok(Some(known));
        }
        let found = values::without_conversions(vm, || find_conversion(self.ty, value, false))?.map(|(_, it)| it);
        let converters = self.class.class().into_iter().flat_map(|class| &class.converters);
        let mut parameters =
            converters.flat_map(|id| &vm.callable(self.class.source().module, *id).parameters(vm).list);
        if let Some(found) = found.filter(|_| parameters.all(|parameter| is_told_by_outline(parameter, value))) {
            self.choices.set(vm, key, found);
        }
        Ok(found)
    }
}

/// Nothing if no argument is converted.
#[inline(never)]
pub(super) fn call(vm: Vm, callable: &'static Callable, convertibles: &[Convertible]) -> Result<Option<c_int>> {
    let mut converted = 0u64;
    for convertible in convertibles.iter().filter(|it| it.argument < u64::BITS as Index) {
        let value = vm.value(convertible.argument);
        if (value.as_immediate().is_some() || value.as_bytes().is_some())
            && let Some(constructor) = convertible.constructor_for(value)?
        {
            vm.call_with(constructor, &[value], 1)?;
            vm.replace(value.index);
            converted |= 1 << value.index;
        }
    }
    if converted == 0 {
        return Ok(None);
    }
    let results = callable.call(vm)?;
    let parameters = callable.parameters(vm);
    let is_new = parameters.result.new_object(vm).is_some() || parameters.list.iter().any(|it| it.model.is_output());
    // It may point into memory that such an object only manages, where no search would find it.
    let may_point =
        |result: &Object| result.state() == State::Borrowed || is_new && result.view().ty.holds_pointers(vm);
    if let Some(result) = Object::of(vm.value(vm.top() - results + 1)).filter(may_point) {
        let made = (1..u64::BITS as Index).filter(|index| converted >> index & 1 != 0);
        made.filter_map(|index| Object::of(vm.value(index)))
            .try_for_each(|made| vm.tidily(|| result.keep_alive(made)))?;
    }
    Ok(Some(results))
}
