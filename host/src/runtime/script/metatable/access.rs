//! Indexing a handle: fields, methods and elements.

use std::ffi::c_int;

use rhost_ffi::model::Role;

use super::lenient;
use super::{elements, shortcuts, walk};
use crate::runtime::calls::{Next, Overloads, Parameter};
use crate::runtime::lua::{Fault, Index, Result, Value, Vm, describe, suggestion};
use crate::runtime::objects::{BitVector, Handle, Vector, View};
use crate::runtime::script::members::{self, Accessor, Method};
use crate::runtime::types::{Container, Field, Kind, RecordType};
use crate::runtime::values::{self, scalar};

/// How many `operator->` are followed, in case one returns its own kind.
const MAX_DEREFERENCES: usize = 16;

#[inline(always)]
pub(super) fn this(vm: Vm) -> Result<Handle> {
    Handle::of(vm.value(1)).ok_or_else(|| Fault::expected("a handle", vm.value(1)))
}

/// The record whose members a handle has. Nothing for an array.
#[inline(always)]
pub(super) fn record_of(handle: Handle) -> Option<&'static RecordType> {
    handle.view.ty.as_record().filter(|_| handle.view.count().is_none())
}

/// What a script has lately used under this key, on a handle that is not an array.
#[inline(always)]
fn recent_member(view: &View, key: Value) -> Option<&'static Accessor> {
    members::recent(view.ty, key).filter(|_| view.count().is_none())
}

#[inline(always)]
pub(super) fn index(vm: Vm) -> Result<Next> {
    let (handle, key) = (this(vm)?, vm.value(2));
    if let Some(get) = recent_subscript(&handle.view, key, false) {
        return get.hand_over(vm, 2);
    }
    match shortcuts::read(vm, handle) {
        Some(read) => read?,
        None if let Some(Accessor::Property { getter, .. }) = recent_member(&handle.view, key) => {
            return hand_over(vm, getter, 1);
        }
        None => index_slowly(vm)?,
    }
    Ok(Next::Results(1))
}

/// Lua takes as many results from a metamethod as it needs.
#[inline(never)]
fn hand_over(vm: Vm, method: &Method, count: Index) -> Result<Next> {
    method.hand_over(vm, count)
}

#[inline(always)]
fn recent_subscript(view: &View, key: Value, writes: bool) -> Option<&'static Method> {
    key.as_integer().filter(|_| view.count().is_none()).and_then(|_| members::recent_subscript(key.vm, view.ty, writes))
}

#[inline(never)]
fn index_slowly(vm: Vm) -> Result<()> {
    let (handle, key) = (this(vm)?, vm.value(2));
    if let Some(member @ (Accessor::Field(_) | Accessor::Method(_))) = recent_member(&handle.view, key) {
        return read_member(vm, handle, 1, member, key);
    }
    if let Some(map) = elements::plain_map(vm, &handle.view) {
        return elements::read_plain_map(vm, handle, map, key);
    }
    if let Some((owner, accessor)) = find_member(vm, handle, key, false)? {
        return read_member(vm, handle, owner, accessor, key);
    }
    if key.as_str() == Some("__disown") {
        return vm.push(vm.script().registry().disown).map(drop);
    }
    if let Some(get) = method(vm, handle, "__index")? {
        return get.evaluate_in_place(vm, 2);
    }
    let is_name = key.as_bytes().is_some();
    if let Some(get) =
        if is_name { method(vm, handle, "__getitem") } else { forwarded_method(vm, handle, "__getitem") }?
        && (!is_name || takes_names(vm, get))
    {
        let is_cxxs = |get: &Overloads| get.candidates.iter().any(|it| it.function.name.ends_with("operator[]"));
        if key.as_integer().is_some() && record_of(handle).is_some() && !get.overloads.is_some_and(is_cxxs) {
            members::note_subscript(vm, handle.view.ty, "__getitem", false)?;
        }
        return elements::check_bounds(vm, this(vm)?, get, key).and_then(|()| get.evaluate_in_place(vm, 2));
    }
    if elements::read(vm, handle, key)? {
        return Ok(());
    }
    if handle.view.ty.as_record().is_some()
        && let Some(function) = members::find_function(handle.view.ty, key)?
    {
        return vm.push(function).map(drop);
    }
    if key.as_number().is_none() && record_of(handle).is_some() {
        if key.as_str().map_or(Ok(false), |name| members::push_unread(vm, handle.view.ty, name))? {
            return Ok(());
        }
        // Nil, as in SWIG, so that a script can test for a member. If it calls one, the error suggests a name.
        vm.script().last_missed.set(Some(handle.view.ty));
        return handle.check().and_then(|()| vm.push_nil());
    }
    handle.check()?;
    if scalar::exact_integer(key) == Some(handle.view.length() as i64 + 1) {
        if handle.view.extent().is_none() {
            let (place, name) = (vm.script_place().map(|place| place + ": ").unwrap_or_default(), handle.type_name());
            vm.warn_once(format!(
                "{place}[2] of this {name} is nil, as its length is unknown: give it one with rhost.view or %field"
            ));
        }
        return vm.push_nil();
    }
    values::push_member(vm, element(vm, handle, key)?, handle.object())
}

/// Whether a `__getitem` could accept a string. If it takes only numbers, a name is a member that does not exist.
fn takes_names(vm: Vm, get: Method) -> bool {
    let is_number = |key: &Parameter| {
        let ty = key.ty.as_pointer().filter(|pointer| pointer.is_reference()).map_or(key.ty, |pointer| pointer.target);
        let is_enum = ty.as_integer().is_some_and(|integer| integer.enumeration.is_some());
        key.model.role == Role::Value && scalar::is_immediate(ty) && !is_enum
    };
    let candidates = get.overloads.map(|overloads| &overloads.candidates);
    candidates.is_none_or(|all| !all.iter().all(|get| get.parameters(vm).list.get(1).is_some_and(is_number)))
}

/// The member, and the object that has it: this one, or one that its `operator->` leads to, which is left on the stack.
fn find_member(vm: Vm, handle: Handle, key: Value, writes: bool) -> Result<Option<(Index, &'static Accessor)>> {
    let (mut current, mut index, mut is_end_of_chain) = (handle, 1, true);
    for _ in 0..MAX_DEREFERENCES {
        // As in SWIG, an array of structs has the members of its first.
        let has_members = key.as_bytes().is_some() && current.view.length() > 0;
        if !has_members || current.view.ty.as_record().is_none() {
            break;
        }
        if is_end_of_chain && let Some(accessor) = members::find(current.view.ty, key)? {
            return Ok(Some((index, accessor)));
        }
        if is_end_of_chain && let Some(found) = dynamic_member(vm, current, key)? {
            return Ok(Some(found));
        }
        let Some(dereference) = members::method(vm, current.view.ty, "__deref__")? else { break };
        if !writes && current.view.ty.is_lenient() && lenient::needs_only_const(dereference, key)? {
            index = vm.push_part(View { is_const: true, ..current.view }, current.object())?.value.index;
        }
        vm.call_with(dereference.function, &[vm.value(index)], 1)?;
        index = vm.top();
        let result = dereference.callable().map(|callable| callable.parameters(vm).result.ty);
        // As in C++, an `operator->` that gives an object leads only to that object's own.
        is_end_of_chain = result.is_none_or(|ty| ty.as_pointer().is_some_and(|pointer| !pointer.is_reference()));
        let Some(next) = Handle::of(vm.peek()) else {
            // A method can still be looked up, and refuses to be called.
            let target = result.and_then(|ty| Some(ty.as_pointer()?.target));
            return match target.map_or(Ok(None), |target| members::find(target, key))? {
                Some(method @ Accessor::Method(_)) => Ok(Some((index, method))),
                _ => Err(Fault::new(format!("this {} points to nothing", handle.type_name()))),
            };
        };
        current = next;
    }
    Ok(None)
}

/// A member that only the object's dynamic type has, and the object: a view of it as that type may be left on the stack.
#[cold]
fn dynamic_member(vm: Vm, handle: Handle, key: Value) -> Result<Option<(Index, &'static Accessor)>> {
    let Some(view) = (!handle.is_released()).then(|| handle.view.as_dynamic(vm)).flatten() else { return Ok(None) };
    let Some(accessor) = members::find(view.ty, key)? else { return Ok(None) };
    // A plain method casts its object as it does any argument.
    let is_plain = |it: &Overloads| it.candidates.iter().all(|it| it.function.generic.is_none());
    let is_cast_later = matches!(accessor, Accessor::Method(method) if method.overloads.is_some_and(is_plain));
    let owner = if is_cast_later { handle.object() } else { vm.push_part(view, handle.object())? };
    Ok(Some((owner.value.index, accessor)))
}

fn read_member(vm: Vm, outer: Handle, owner: Index, accessor: &Accessor, key: Value) -> Result<()> {
    let name = || format!("{}.{}", outer.view.ty.name(), key.as_str().unwrap_or_default());
    match accessor {
        Accessor::Field(field) => Handle::live(vm.value(owner))
            .and_then(|handle| values::push_field(vm, handle, field))
            .and_then(|()| vm.peek().as_integer().map_or(Ok(()), |value| vm.note_enumerator_given(field.ty, value)))
            .map_err(|fault| fault.context(name())),
        Accessor::Method(method) if owner == 1 => vm.push(method.function).map(drop),
        Accessor::Method(method) => {
            vm.call_with(vm.script().registry().redirect, &[vm.value(vm.push(method.function)?), vm.value(owner)], 1)
        }
        Accessor::Property { getter, .. } => vm.call_with(getter.function, &[vm.value(owner)], 1),
        Accessor::Static(class) => vm.push_get(vm.value(vm.push(*class)?), key).map(drop),
        Accessor::Unavailable(reason) => Err(Fault::new(format!("{} is unavailable: {reason}", name()))),
    }
}

#[inline(always)]
pub(super) fn method(vm: Vm, handle: Handle, name: &'static str) -> Result<Option<Method>> {
    let has_class = record_of(handle).is_some_and(|record| record.class().is_some());
    if has_class { members::method(vm, handle.view.ty, name) } else { Ok(None) }
}

/// As [`method`], but it may also be that of the object which `operator->` leads to. That object then takes the place
/// of the first argument, which is `handle`.
pub(super) fn forwarded_method(vm: Vm, handle: Handle, name: &'static str) -> Result<Option<Method>> {
    let own = method(vm, handle, name)?;
    if own.is_some() || method(vm, handle, "__deref__")?.is_none() {
        return Ok(own);
    }
    let key = vm.value(vm.push(name)?);
    let Ok(Some((owner, Accessor::Method(found)))) = find_member(vm, handle, key, false) else {
        vm.truncate(key.index - 1);
        return Ok(None);
    };
    vm.copy(owner, 1);
    vm.truncate(key.index - 1);
    Ok(Some(*found))
}

/// Lua gives the operand of `#`, `-` and `~` twice, so a metamethod written for SWIG may have a parameter for that.
#[inline(always)]
pub(super) fn apply_unary(vm: Vm, operator: Method) -> Result<Next> {
    let takes_two = operator.callable().is_some_and(|callable| !callable.parameters(vm).accepts_count(1));
    vm.truncate(1);
    if takes_two {
        vm.push(vm.value(1))?;
    }
    operator.hand_over(vm, vm.top())
}

fn element(vm: Vm, handle: Handle, key: Value) -> Result<View> {
    let (view, name) = (&handle.view, || handle.type_name());
    let position = scalar::exact_integer(key)
        .ok_or_else(|| format!("{} is indexed by integers, got {}", name(), describe(key)))?;
    if position < 1 || position as u64 > view.length() as u64 {
        let hint = match view.count() {
            Some(count) => format!("its indices are 1 to {count}"),
            None => "a pointer is an array of one, unless rhost.view gives it a length".to_owned(),
        };
        return Err(Fault::new(format!("index {position} is out of bounds for {}: {hint}", name())));
    }
    element_at(vm, view, position as usize - 1)
}

fn element_at(vm: Vm, view: &View, position: usize) -> Result<View> {
    if view.count().is_none() && view.ty.as_record().is_some() {
        return Ok(*view);
    }
    Ok(view.part(position * view.ty.layout(vm)?.size as usize, view.ty))
}

#[inline(always)]
pub(super) fn assign(vm: Vm) -> Result<Next> {
    let (handle, key) = (this(vm)?, vm.value(2));
    if let Some(set) = recent_subscript(&handle.view, key, true) {
        return set.hand_over(vm, 3);
    }
    match shortcuts::write(vm, handle) {
        Some(written) => written?,
        None if let Some(Accessor::Property { setter: Some(setter), .. }) = recent_member(&handle.view, key) => {
            vm.remove(2);
            return hand_over(vm, setter, 2);
        }
        None => assign_slowly(vm)?,
    }
    Ok(Next::Results(0))
}

#[inline(never)]
fn assign_slowly(vm: Vm) -> Result<()> {
    let (handle, key) = (this(vm)?, vm.value(2));
    let name = || format!("{}.{}", handle.view.ty.name(), key.as_str().unwrap_or_default());
    if let Some(field @ Accessor::Field(_)) = recent_member(&handle.view, key) {
        return write_member(vm, 1, field, key).map_err(|fault| fault.context(name()));
    }
    if elements::plain_map(vm, &handle.view).is_some() {
        return handle.check().and_then(|()| elements::write(vm, handle, key, vm.value(3))).map(drop);
    }
    if let Some((owner, accessor)) = find_member(vm, handle, key, true)?
        && !(matches!(accessor, Accessor::Method(_)) && elements::takes_any_key(vm, handle)?)
    {
        return write_member(vm, owner, accessor, key).map_err(|fault| fault.context(name()));
    }
    if let Some(set) = method(vm, handle, "__newindex")? {
        return set.call_in_place(vm, 3).map(drop);
    }
    if let Some(set) = forwarded_method(vm, handle, "__setitem")? {
        if key.as_integer().is_some() && record_of(handle).is_some() {
            members::note_subscript(vm, handle.view.ty, "__setitem", true)?;
        }
        return set.call_in_place(vm, 3).map(drop);
    }
    handle.check()?;
    let is_element =
        key.as_bytes().is_none() || method(vm, handle, "operator[]")?.is_none_or(|get| takes_names(vm, get));
    if is_element && elements::write(vm, handle, key, vm.value(3))? {
        return Ok(());
    }
    if let Some((record, name)) = record_of(handle).zip(key.as_str()) {
        return Err(Fault::new(format!(
            "{} has no field '{name}'{}",
            handle.view.ty.name(),
            suggestion(name, record.member_names(vm))
        )));
    }
    if method(vm, handle, "__getitem")?.is_some() {
        let name = handle.view.ty.name();
        return Err(Fault::new(format!("the elements of a {name} cannot be assigned: it has no __setitem")));
    }
    let place = element(vm, handle, key)?;
    let stored = check_writable(handle).and_then(|()| values::store(vm, place.ty, 3, place.address, handle.object()));
    stored.map_err(|fault| {
        fault.in_element(scalar::exact_integer(key).unwrap_or(1) as usize - 1).context(handle.type_name())
    })
}

fn check_writable(handle: Handle) -> Result<()> {
    if handle.view.is_const {
        Err(Fault::new(format!("cannot write through a {}", handle.type_name())))
    } else {
        Ok(())
    }
}

fn write_member(vm: Vm, owner: Index, accessor: &Accessor, key: Value) -> Result<()> {
    match accessor {
        Accessor::Field(field) if !field.is_read_only => {
            let handle = Handle::live(vm.value(owner))?;
            if !handle.view.ty.is_lenient() {
                check_writable(handle)?;
            } else if !lenient::loosen_for_field(vm, field)? {
                return Ok(());
            }
            values::store_field(vm, handle, field, 3)
        }
        Accessor::Property { setter: Some(setter), .. } => {
            vm.call_with(setter.function, &[vm.value(owner), vm.value(3)], 0)
        }
        Accessor::Static(class) => vm.push(vm.value(3)).and_then(|_| vm.pop_into(*class, key)),
        Accessor::Field(field) if field.is_const => Err(Fault::new("this field is const")),
        Accessor::Field(_) | Accessor::Property { .. } => Err(Fault::new("this field is read-only")),
        Accessor::Method(_) => Err(Fault::new("a method cannot be assigned to")),
        Accessor::Unavailable(reason) => Err(Fault::new(format!("this member is unavailable: {reason}"))),
    }
}

pub(super) fn length(vm: Vm) -> Result<c_int> {
    let handle = this(vm)?;
    handle.check()?;
    if let Some(length) = method(vm, handle, "__len")? {
        return apply_unary(vm, length)?.run(vm);
    }
    elements::length(vm, handle)?.map_or_else(|| vm.push(count_elements(vm, handle)? as i64).map(|_| 1), Ok)
}

fn count_elements(vm: Vm, handle: Handle) -> Result<usize> {
    Ok(match record_of(handle).and_then(|record| record.container(vm)) {
        Some(Container::Vector(element)) => Vector::at(vm, handle.view.address, element)?.length(),
        Some(Container::BitVector) => BitVector::at(handle.view.address)?.length(),
        Some(Container::Wrapper(inner)) if let Kind::Array(array) = inner.kind => array.length.unwrap_or(0),
        _ => handle.elements(vm).1,
    })
}

/// Walks a snapshot of the fields or elements.
pub(super) fn pairs(vm: Vm) -> Result<c_int> {
    let handle = Handle::live(vm.value(1))?;
    let _using = handle.object().start_use();
    let record = record_of(handle);
    if walk::pairs(vm, handle)? {
        return Ok(1);
    }
    if record.is_some_and(|record| record.container(vm).is_some() || record.element(vm).is_some()) {
        let starts_at_zero = method(vm, handle, "__getitem")?.is_some();
        values::push_plain(vm, handle)?;
        return match vm.peek() {
            list if !list.is_table() => Err(format!("a {} has no pairs", handle.type_name()).into()),
            list if starts_at_zero => vm.return_pairs_from_zero(list, count_elements(vm, handle)?),
            list => vm.return_pairs(list),
        };
    }
    let snapshot = vm.push_table(0, 0)?;
    match record {
        Some(record) => {
            let is_readable = |field: &&Field| {
                !(matches!(field.ty.kind, Kind::Unsupported(_)) || field.is_overlapped && field.ty.as_text().is_some())
            };
            for field in record.fields(vm)?.iter().filter(is_readable) {
                values::push_field(vm, handle, field)?;
                vm.pop_into(snapshot, field.key)?;
            }
        }
        None => {
            for position in 1..=handle.view.length() {
                values::push_member(vm, element_at(vm, &handle.view, position - 1)?, handle.object())?;
                vm.pop_into(snapshot, position as i64)?;
            }
        }
    }
    vm.return_pairs(snapshot)
}
