//! Finding the constructor or conversion operator that makes a value into a type.

use std::cell::RefCell;

use rhost_ffi::model::FunctionId;
use rustc_hash::FxHashMap;

use super::Callable;
use crate::runtime::lua::{Index, Registered, Result, Value, Vm};
use crate::runtime::objects::Handle;
use crate::runtime::types::{self, Face, Kind, Module, Source, Ty};
use crate::runtime::values::{self, rank};

/// The Lua function for each that has been chosen.
#[derive(Default)]
pub(super) struct Converters(RefCell<FxHashMap<(*const Callable, bool), Registered>>);

/// A list for a constructor's arguments comes after any constructor that takes the list itself.
const BRACES: u32 = 1 << 13;

/// The best, with its cost. Of equals, one that needs no compiler.
pub(crate) fn find_conversion(ty: Ty, value: Value, is_explicit: bool) -> Result<Option<values::Conversion>> {
    let vm = value.vm;
    let mut found = constructors(ty, value)?;
    if let Some(handle) = Handle::of(value).filter(|handle| handle.view.count().is_none()) {
        add_operators(vm, handle.view.ty, (ty, handle, is_explicit), &mut found);
    }
    let is_compiled = |callable: &Callable| matches!(&callable.function.callee, rhost_ffi::model::Callee::Direct(it) if it.piece.is_some());
    found.retain(|(_, callable)| callable.function.unavailable.is_none());
    let Some((cost, callable)) = found.into_iter().min_by_key(|(cost, callable)| (*cost, is_compiled(callable))) else {
        return Ok(None);
    };
    let (functions, key) =
        (&vm.calls().converters.0, (std::ptr::from_ref(callable), value.is_table() && cost >= BRACES));
    let known = functions.borrow().get(&key).copied();
    let function = known.map_or_else(|| function_for(vm, callable, key.1), Ok)?;
    functions.borrow_mut().insert(key, function);
    Ok(Some((cost, function)))
}

fn function_for(vm: Vm, callable: &'static Callable, unpacks: bool) -> Result<Registered> {
    let function = callable.push(vm).and_then(|_| vm.pop_for_ever())?;
    if !unpacks {
        return Ok(function);
    }
    vm.push_function(move |vm| {
        let (list, called) = (vm.value(1), vm.push(function)?);
        (1..=vm.raw_length(list) as i64).try_for_each(|position| vm.push_raw(list, position).map(drop))?;
        vm.call(called, Some(1)).map(|()| 1)
    })?;
    vm.pop_for_ever()
}

/// The cost of a list as a constructor's arguments, as C++ has them in braces.
fn cost_of_braces(constructor: &'static Callable, list: Value) -> Result<Option<u32>> {
    let (vm, parameters) = (list.vm, constructor.parameters(list.vm));
    let length = vm.raw_length(list);
    if !list.is_table() || !parameters.accepts_count(length.min(1 << 16) as Index) || !vm.is_plain_list(list, length) {
        return Ok(None);
    }
    let mut total = 0;
    for parameter in &parameters.list {
        let Some(position) = parameter.argument.filter(|position| *position as usize <= length) else { continue };
        let cost = vm.tidily(|| rank(vm, parameter.element, vm.push_raw(list, i64::from(position))?.index))?;
        let Some(cost) = cost else { return Ok(None) };
        total += cost.min(BRACES / 32);
    }
    Ok(Some(BRACES + total))
}

fn constructors(ty: Ty, value: Value) -> Result<Vec<(u32, &'static Callable)>> {
    let (vm, mut found) = (value.vm, Vec::new());
    let Some(record) = values::class_to_make(ty).and_then(|class| class.as_record()) else { return Ok(found) };
    record.complete(vm);
    let Source { module, .. } = record.source();
    for callable in record.class().iter().flat_map(|class| &class.converters).map(|id| vm.callable(module, *id)) {
        found.extend(cost_of_braces(callable, value)?.map(|cost| (cost, callable)));
        let parameters = callable.parameters(vm);
        let first = parameters.list.iter().find(|it| it.argument == Some(1));
        let Some(parameter) = first.filter(|_| parameters.accepts_count(1)) else { continue };
        // Any handle or table would do for a `void *`, and an enumerator's name is no reason to make an object.
        let target = parameter.element.as_pointer().map_or(parameter.element, |pointer| pointer.target);
        let is_name = value.as_bytes().is_some() && target.as_integer().is_some_and(|it| it.enumeration.is_some());
        if !target.is_void()
            && let Some(cost) = rank(vm, parameter.element, value.index)?
        {
            let cost = if value.is_table() { cost.min(BRACES - 1) } else { cost };
            found.push((cost + if is_name { 1 << 10 } else { 0 }, callable));
        }
    }
    Ok(found)
}

fn add_operators(
    vm: Vm,
    class: Ty,
    wanted @ (ty, handle, is_explicit): (Ty, Handle, bool),
    found: &mut Vec<(u32, &'static Callable)>,
) {
    let Some(record) = class.as_record() else { return };
    record.complete(vm);
    let callable = |module: &'static Module, id: FunctionId| vm.callable(module, id);
    for conversion in record.class().iter().flat_map(|class| &class.conversions) {
        let operator = callable(record.source().module, conversion.function);
        let parameters = operator.parameters(vm);
        let is_const = parameters.list.first().and_then(|object| object.ty.as_pointer()).is_some_and(|it| it.is_const);
        if (is_explicit || !conversion.is_explicit) && (is_const || !handle.view.is_const) {
            let cost = closeness(vm, parameters.result.ty, ty).filter(|cost| *cost == 0 || !conversion.is_explicit);
            found.extend(cost.map(|cost| (2 * cost + u32::from(is_const != handle.view.is_const), operator)));
        }
    }
    for base in record.bases(vm).iter().filter(|base| base.model.is_public) {
        add_operators(vm, base.ty, wanted, found);
    }
}

/// How well the Lua value of a result of type `given` will suit `wanted`.
fn closeness(vm: Vm, given: Ty, wanted: Ty) -> Option<u32> {
    let referent = |ty: Ty| ty.as_pointer().filter(|it| it.is_value_reference()).map_or(ty, |it| it.target);
    let (given, wanted) = (referent(given), referent(wanted));
    let is_text = |ty: Ty| ty.is_string_class() || ty.as_pointer().is_some_and(|it| it.text.is_some() && it.is_const);
    let is_number = |ty: Ty| match ty.kind {
        Kind::Integer(integer) => integer.face == Face::Number,
        _ => matches!(ty.kind, Kind::Float(_)),
    };
    match (&given.kind, &wanted.kind) {
        _ if std::ptr::eq(given.plain(), wanted.plain()) => Some(0),
        _ if is_text(given) && is_text(wanted) => Some(1),
        (_, Kind::Integer(integer)) if integer.enumeration.is_some() => None,
        (Kind::Integer(_), Kind::Integer(_)) | (Kind::Float(_), Kind::Float(_))
            if is_number(given) && is_number(wanted) =>
        {
            Some(1 + u32::from(given.size() != wanted.size()))
        }
        _ if is_number(given) && is_number(wanted) => Some(3),
        (Kind::Pointer(from), Kind::Pointer(to))
            if from.is_reference() == to.is_reference() && (to.is_const || !from.is_const) =>
        {
            types::distance(vm, from.target, to.target).map(|steps| 1 + steps)
        }
        (Kind::Pointer(from), Kind::Record(_)) if from.is_reference() => {
            types::distance(vm, from.target, wanted).map(|steps| 1 + steps)
        }
        (Kind::Record(_), Kind::Record(_)) => types::distance(vm, given, wanted),
        _ => None,
    }
}
