//! The methods that stand in front of another function, where one Lua spelling has to serve for two of C++'s.

use rhost_ffi::model::FunctionId;

use super::members::{Accessor, Method, method};
use super::module;
use crate::runtime::calls::Overloads;
use crate::runtime::lua::{Registered, Result, Vm};
use crate::runtime::objects::Handle;
use crate::runtime::types::{self, Source, Ty};

/// Lua has one sign for `pointer.get()` and `pointer->get(key)`. Where a smart pointer and its target both have the
/// method, the target's is called with arguments that the pointer's does not take.
pub(super) fn falling_through(vm: Vm, ty: Ty, name: &str, own: Method) -> Result<Method> {
    let (Some(overloads), Some(dereference)) = (own.overloads, method(vm, ty, "__deref__")?) else { return Ok(own) };
    let result = dereference.overloads.and_then(|it| it.candidates.first()).map(|it| it.parameters(vm).result.ty);
    let target =
        result.and_then(|ty| ty.as_pointer()).map(|it| it.target).filter(|it| types::distance(vm, it, ty).is_none());
    let declares = |_, source: Source| source.class()?.members.iter().find(|(known, _)| known == name).map(drop);
    if target.and_then(|target| target.find_in_lineage(vm, &declares)).is_none() {
        return Ok(own);
    }
    let chunk =
        "local follow, name = ... return function(from, ...) local to = follow(from) return to[name](to, ...) end";
    let chunk = vm.load(chunk, "=rhost")?;
    vm.push(dereference.function).and_then(|_| vm.push(name)).and_then(|_| vm.call(chunk, Some(1)))?;
    let targets = vm.pop_for_ever()?;
    vm.push_function(move |vm| match vm.top() {
        arguments @ 2.. if overloads.choose(vm)?.is_none() => vm.forward_to(targets, arguments),
        arguments => own.call_in_place(vm, arguments),
    })?;
    vm.pop_for_ever().map(|function| Method { function, overloads: None })
}

/// C++'s `object.f()` for a static `f` may be written with a colon too. The object is dropped unless `f` takes it.
pub(super) fn static_method(vm: Vm, source: Source, ids: &[FunctionId], name: &str) -> Result<Method> {
    let (class, ty) = (module::class_table(vm, source)?, vm.import_record(source.module, source.id));
    let overloads = Overloads::new(ids.iter().map(|id| vm.callable(source.module, *id)).collect());
    let key = vm.push(name).and_then(|_| vm.pop_for_ever())?;
    vm.push_function(move |vm| {
        let is_object = Handle::of(vm.value(1)).is_some_and(|first| {
            types::distance(vm, first.view.ty, ty).is_some() || first.cast_dynamically(ty).is_some()
        });
        if is_object && !overloads.takes_directly(vm)? {
            vm.remove(1);
        }
        let (arguments, class) = (vm.top(), vm.value(vm.push(class)?));
        vm.forward_to(vm.value(vm.push_get(class, key)?), arguments)
    })?;
    vm.pop_for_ever().map(|function| Method { function, overloads: None })
}

/// The script may assign again, unseen, so the table is read at each use. rhost itself calls the metamethods.
pub(super) fn assigned_member(vm: Vm, class: Registered, name: &str) -> Result<Accessor> {
    if !name.starts_with("__") && name != "size" {
        return Ok(Accessor::Static(class));
    }
    let key = vm.push(name).and_then(|_| vm.pop_for_ever())?;
    vm.push_function(move |vm| {
        let arguments = vm.top();
        vm.forward_to(vm.push_raw(class, key)?, arguments)
    })?;
    vm.pop_for_ever().map(|function| Accessor::Method(Method { function, overloads: None }))
}
