//! The members of a lenient interface's objects.

use crate::runtime::calls::Callable;
use crate::runtime::lua::{Result, Value, Vm};
use crate::runtime::objects::Handle;
use crate::runtime::script::members::{self, Accessor, Method};
use crate::runtime::types::{self, Field, Source};
use crate::runtime::values::{self, scalar};

/// False if the assignment is to do nothing, as that of nil to a struct does in SWIG.
pub(super) fn loosen_for_field(vm: Vm, field: &Field) -> Result<bool> {
    let (value, referent) = (vm.value(3), field.ty.as_pointer().filter(|it| it.is_reference()).map(|it| it.target));
    match referent.zip(Handle::of(value)) {
        Some((ty, source))
            if scalar::is_immediate(ty) && types::is_same(ty, source.view.ty) && source.view.length() > 0 =>
        {
            source.check().and_then(|()| values::push(vm, ty, source.view.address))?;
            vm.replace(3);
        }
        _ => _ = values::loosen(vm, referent.unwrap_or(field.ty), field.bits.map(|bits| bits.width), 3)?,
    }
    Ok(!value.is_nil() || field.ty.as_record().is_none_or(|record| record.container(vm).is_some()))
}

/// Whether SWIG would read the member `key` through the const one of several `operator->`.
pub(super) fn needs_only_const(dereference: Method, key: Value) -> Result<bool> {
    let vm = key.vm;
    let Some([first, _, ..]) = dereference.overloads.map(|overloads| &overloads.candidates[..]) else {
        return Ok(false);
    };
    let Some(result) = first.parameters(vm).result.ty.as_pointer() else { return Ok(false) };
    let is_const = |method: &&'static Callable| {
        method.parameters(vm).list.first().and_then(|this| this.ty.as_pointer()).is_some_and(|this| this.is_const)
    };
    let declares_static = |_, source: Source| source.class()?.statics.get(key.as_str()?).map(drop);
    Ok(match members::find(result.target, key)? {
        _ if result.target.find_in_lineage(vm, &declares_static).is_some() => true,
        Some(Accessor::Method(method)) => method.overloads.is_some_and(|it| it.candidates.iter().all(is_const)),
        other => other.is_some(),
    })
}
