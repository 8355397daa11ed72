//! `#x`, `x[k]` and `x[k] = v` on C++ containers, and on classes that have `size()` or `operator[]`.
//!
//! The handle is the first argument, the key the second and the value the third.

use std::ffi::c_int;

use rhost_ffi::model::{ContainerKind, Range};

use super::access::{apply_unary, method};
use super::walk::range_of;
use crate::runtime::calls::Callable;
use crate::runtime::lua::{Fault, Lookup, Result, Value, Vm, describe};
use crate::runtime::objects::{Handle, State, View};
use crate::runtime::script::members::{self, Accessor, Method};
use crate::runtime::types::{self, Collection, Memory, Ty, Vocabulary};
use crate::runtime::values::{self, rank, scalar};

/// The standard container that an object is or derives from.
pub(super) fn collection_in(vm: Vm, view: &View) -> Result<Option<(Collection, View)>> {
    let found = view.ty.find_in_lineage(vm, &|ty, _| ty.as_collection(vm)).filter(|_| view.count().is_none());
    found.map(|collection| Ok((collection, view.as_base(vm, collection.ty)?))).transpose()
}

/// Whether indexing reaches C++'s own `operator[]`, or does as it would.
pub(in crate::runtime::script) fn counts_from_zero(vm: Vm, handle: Handle) -> Result<bool> {
    let get = method(vm, handle, "__getitem")?.and_then(|get| get.overloads);
    let is_cxx = |name: &str| name.ends_with("operator[]") || name.starts_with("std::") && name.ends_with("__getitem");
    Ok(get.is_some_and(|get| get.candidates.iter().any(|it| is_cxx(&it.function.name)))
        || matches!(handle.view.ty.vocabulary(vm), Some(Vocabulary::Span { .. } | Vocabulary::Collection(_)))
            && handle.view.count().is_none())
}

/// Nothing for what is no C++ class.
pub(super) fn length(vm: Vm, handle: Handle) -> Result<Option<c_int>> {
    let (view, ty) = (&handle.view, handle.view.ty);
    let Some(record) = ty.as_record().filter(|it| view.count().is_none() && it.element(vm).is_none()) else {
        return Ok(None);
    };
    let count = match (values::contiguous(vm, view)?, collection_in(vm, view)?) {
        (Some((_, count)), _) => count,
        (_, Some((collection, view))) => collection.size(vm, view.address)?,
        _ if !record.source().module.interface().is_cxx
            || matches!(ty.container(vm), Some(types::Container::BitVector)) =>
        {
            return Ok(None);
        }
        _ if values::push_if_text(vm, handle)? => vm.peek().as_bytes().map_or(0, <[u8]>::len),
        _ if let Some(size) = size_method(vm, handle)? => return apply_unary(vm, size)?.run(vm).map(Some),
        _ if let Some(view) = view.as_dynamic(vm) => {
            vm.push_part(view, handle.object()).map(|_| vm.replace(1))?;
            return length(vm, Handle::live(vm.value(1))?);
        }
        _ => return Err(Fault::new(format!("a {} has no length: it has no size()", ty.name()))),
    };
    vm.push(count as i64).map(|_| Some(1))
}

fn size_method(vm: Vm, handle: Handle) -> Result<Option<Method>> {
    let key = vm.value(vm.push("size")?);
    let found = members::find(handle.view.ty, key)?;
    vm.pop();
    Ok(if let Some(Accessor::Method(size)) = found { Some(*size) } else { None })
}

fn position(key: Value, ty: Ty, count: usize) -> Result<usize> {
    let given = scalar::exact_integer(key)
        .ok_or_else(|| format!("{} is indexed by integers, got {}", ty.name(), describe(key)))?;
    let position = usize::try_from(given).ok().filter(|position| *position < count);
    position.ok_or_else(|| {
        format!("index {given} is out of bounds for {}: it has {count} elements, counted from 0", ty.name()).into()
    })
}

/// The element of a span or deque that a number names. Nothing for any other object or key.
fn numbered(vm: Vm, view: &View, key: Value) -> Result<Option<View>> {
    if key.as_number().is_none() {
        return Ok(None);
    }
    if let (Some(Vocabulary::Span { .. }), Some((first, count))) =
        (view.ty.vocabulary(vm), values::contiguous(vm, view)?)
    {
        return Ok(Some(first.part(position(key, view.ty, count)? * first.ty.size(), first.ty)));
    }
    match collection_in(vm, view)? {
        Some((deque, view)) if deque.kind == ContainerKind::Deque => {
            let position = position(key, deque.ty, deque.size(vm, view.address)?)?;
            Ok(deque.find(vm, view.address, Memory::NULL, position)?.map(|address| element_of(deque, &view, address)))
        }
        Some((other, _)) if other.kind != ContainerKind::Map => {
            Err(format!("a {} has no index: use pairs", other.ty.name()).into())
        }
        _ => Ok(None),
    }
}

fn element_of(collection: Collection, view: &View, address: Memory) -> View {
    View { is_const: view.is_const, is_part: true, ..View::new(address, collection.element) }
}

/// Pushes an element or key of `container`. An object is one of its own, as it may go while the container stays.
pub(super) fn push_element(vm: Vm, place: View, container: Handle) -> Result<()> {
    let (top, owner) = (vm.top(), container.object());
    if !place.ty.is_object() || container.view.ty.vocabulary(vm).is_some_and(|it| matches!(it, Vocabulary::Span { .. }))
    {
        return values::push_member(vm, place, owner);
    }
    let _using = owner.start_use();
    let element = vm.push_borrowed(place, None)?;
    element.lie_in_container(container)?;
    if values::is_lua_value(vm, place.ty) {
        values::push_member(vm, place, element).map(|()| vm.collapse(top + 1))?;
    }
    Ok(())
}

fn map_in(vm: Vm, view: &View) -> Result<Option<(Collection, View)>> {
    Ok(collection_in(vm, view)?.filter(|(collection, _)| collection.kind == ContainerKind::Map))
}

/// A map that has only rhost's methods, with the type of its keys.
#[inline]
pub(super) fn plain_map(vm: Vm, view: &View) -> Option<(Collection, Ty)> {
    let Vocabulary::Collection(map) = view.ty.vocabulary(vm)? else { return None };
    Some((map, map.key?)).filter(|_| map.kind == ContainerKind::Map && !view.ty.is_shown() && view.count().is_none())
}

/// Pushes the element, a method or nil. No method is remembered, as its name may yet become a key.
pub(super) fn read_plain_map(vm: Vm, handle: Handle, (map, key_type): (Collection, Ty), key: Value) -> Result<()> {
    let (ty, lookup) = (handle.view.ty, vm.lookup());
    handle.check()?;
    let is_key = key.as_bytes().is_none() || rank(vm, key_type, key.index)?.is_some();
    let name = key.as_str().filter(|_| !is_key || matches!(lookup, Lookup::Method | Lookup::Unknown));
    let method = match name.map_or(Ok(None), |name| members::by_name(vm, ty, name))? {
        Some(Accessor::Method(method)) => Some(method.function),
        _ => None,
    };
    let is_element = is_key && !(method.is_some() && lookup == Lookup::Method);
    if is_element && let Some(address) = values::find_element(vm, map, handle.view.address, key)? {
        return push_element(vm, element_of(map, &handle.view, address), handle);
    }
    if let Some(name) = name.filter(|_| is_element && method.is_some()) {
        vm.warn_once(format!(
            "a map with no key '{name}' gives its method, as x.{name} cannot be told from x:{name}() here"
        ));
    }
    vm.push(method).map(drop)
}

/// For a key that is no member. Pushes the element, and returns whether the object is a standard container.
pub(super) fn read(vm: Vm, handle: Handle, key: Value) -> Result<bool> {
    if handle.view.count().is_some() || handle.view.ty.class().is_none() || handle.is_released() {
        return Ok(false);
    }
    let place = match (numbered(vm, &handle.view, key)?, map_in(vm, &handle.view)?) {
        (Some(place), _) => Some(place),
        (_, Some((map, view))) if map.key.map_or(Ok(None), |ty| rank(vm, ty, key.index))?.is_some() => {
            values::find_element(vm, map, view.address, key)?.map(|address| element_of(map, &view, address))
        }
        _ => return Ok(false),
    };
    place.map_or_else(|| vm.push_nil(), |place| push_element(vm, place, handle)).map(|()| true)
}

/// C++'s `operator[]` checks nothing. Some classes grow instead, and some take a number as a key; so only a class that
/// can also be walked is refused an index past its `size()`, and any other draws a warning.
pub(super) fn check_bounds(vm: Vm, handle: Handle, get: Method, key: Value) -> Result<()> {
    let (ty, Some(index)) = (handle.view.ty, key.as_integer()) else { return Ok(()) };
    let is_unchecked = |it: &&'static Callable| {
        let result = it.parameters(vm).result.ty;
        let grows = types::distance(vm, result.as_pointer().map_or(result, |pointer| pointer.target), ty).is_some();
        it.function.name.ends_with("operator[]") && it.function.generic.is_none() && !grows
    };
    let size = method(vm, handle, "size")?
        .filter(|_| get.overloads.is_some_and(|get| get.candidates.iter().all(is_unchecked)));
    let is_usable = |size: &Method| {
        size.callable().is_some_and(|it| {
            it.parameters(vm).accepts_count(1) && it.function.generic.is_none() && it.probe(vm).is_ok()
        })
    };
    let Some(size) = size.filter(is_usable) else { return Ok(()) };
    let count =
        vm.tidily(|| vm.call_with(size.function, &[handle.object().value], 1).map(|()| vm.peek().as_integer()))?;
    let Some(count) = count.filter(|count| !(0..*count).contains(&index)) else { return Ok(()) };
    match range_of(vm, ty) {
        Some((_, Range::Compiled { key: Some(_), .. })) => Ok(()),
        Some(_) => position(key, ty, count as usize).map(drop),
        None => {
            vm.warn_once(format!("{} is indexed past its size(); C++ counts from 0, and does not check", ty.name()));
            Ok(())
        }
    }
}

/// Whether a key that names a method may be assigned to all the same, as an element.
pub(super) fn takes_any_key(vm: Vm, handle: Handle) -> Result<bool> {
    Ok(method(vm, handle, "operator[]")?.is_some() || !handle.is_released() && map_in(vm, &handle.view)?.is_some())
}

/// Returns whether the object has elements that can be assigned.
pub(super) fn write(vm: Vm, handle: Handle, key: Value, value: Value) -> Result<bool> {
    if handle.view.count().is_some() || handle.view.ty.class().is_none() {
        return Ok(false);
    }
    let (name, object) = (|| handle.view.ty.name(), handle.object());
    let writable = |view: View| {
        if view.is_const { Err(format!("cannot write through a {}", handle.type_name())) } else { Ok(view) }
    };
    if let Some(subscript) = method(vm, handle, "operator[]")? {
        check_bounds(vm, handle, subscript, key)?;
        vm.call_with(subscript.function, &[object.value, key], 1)?;
        let context = || format!("{} has no __setitem, and what its operator[] gives cannot be assigned", name());
        return assign(vm, vm.peek(), value).map(|()| true).map_err(|fault| fault.context(context()));
    }
    let stored = match (numbered(vm, &handle.view, key)?, map_in(vm, &handle.view)?) {
        (Some(place), _) => values::store(vm, place.ty, value.index, writable(place)?.address, object),
        (_, Some((map, view))) => values::store_element(vm, map, (writable(view)?.address, object), key, value),
        _ => return Ok(false),
    };
    stored.map(|()| true).map_err(|fault| fault.context(name()))
}

/// C++'s `element = value`.
fn assign(vm: Vm, element: Value, value: Value) -> Result<()> {
    let place =
        Handle::of(element).filter(|place| !place.view.is_const).ok_or_else(|| Fault::new("it is const, or a copy"))?;
    let (ty, is_temporary) = (place.view.ty, place.state() == State::Owned && place.view.room().is_some());
    let is_alike = Handle::of(value).is_some_and(|value| types::distance(vm, value.view.ty, ty).is_some());
    ty.as_record().inspect(|record| record.complete(vm));
    let own = method(vm, place, "operator=")?.filter(|_| ty.as_record().is_some_and(|it| it.declares("operator=")));
    // An object that is given by value matters only if it stands for the element, and so takes other types.
    let is_proxy = |own: &Method| {
        let mut taken =
            own.overloads.iter().flat_map(|own| &own.candidates).filter_map(|it| it.parameters(vm).list.get(1));
        taken.any(|it| !std::ptr::eq(it.ty.as_pointer().map_or(it.ty, |pointer| pointer.target), ty))
    };
    match own {
        Some(own) if if is_temporary { is_proxy(&own) } else { !is_alike } => {
            vm.call_with(own.function, &[element, value], 0)
        }
        _ if is_temporary => Err(Fault::new("it is a copy")),
        _ => values::store(vm, ty, value.index, place.view.address, place.object()),
    }
}
