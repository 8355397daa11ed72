//! `pairs`, `ipairs` and `rhost.totable` on whatever a range-`for` can walk. The iterators themselves are in `walk.lua`.

use std::cell::OnceCell;
use std::ffi::c_int;

use rhost_ffi::model::Range;

use super::access::method;
use super::elements::{self, collection_in};
use crate::runtime::lua::{Fault, Registered, Result, Value, Vm};
use crate::runtime::objects::{Handle, Object, View};
use crate::runtime::types::{Collection, Module, Ty, Vocabulary};
use crate::runtime::values;

#[derive(Default)]
pub(in crate::runtime::script) struct Walkers(OnceCell<Registered>);

/// How an object's elements are reached.
#[derive(Clone, Copy)]
enum Way {
    Collection(Collection, View),
    /// They lie side by side.
    Span(View, usize),
    Range(&'static Module, Range),
    Indexed(Registered),
}

impl Way {
    fn has_keys(self) -> bool {
        match self {
            Way::Collection(collection, _) => collection.key.is_some(),
            Way::Range(_, range) => matches!(range, Range::Compiled { key: Some(_), .. }),
            Way::Span(..) | Way::Indexed(_) => false,
        }
    }
}

pub(super) fn range_of(vm: Vm, ty: Ty) -> Option<(&'static Module, Range)> {
    ty.as_record()?.complete(vm);
    ty.find_in_lineage(vm, &|_, source| Some((source.module, source.class()?.range?)))
}

fn way(vm: Vm, handle: Handle) -> Result<Option<Way>> {
    let view = &handle.view;
    if view.count().is_some() || view.ty.class().is_none() {
        return Ok(None);
    }
    if let Some(Vocabulary::Span { .. }) = view.ty.vocabulary(vm) {
        return Ok(values::contiguous(vm, view)?.map(|(first, count)| Way::Span(first, count)));
    }
    if let Some((collection, view)) = collection_in(vm, view)? {
        return Ok(Some(Way::Collection(collection, view)));
    }
    if let Some((module, range)) = range_of(vm, view.ty) {
        return Ok(Some(Way::Range(module, range)));
    }
    let is_sized = method(vm, handle, "size")?.is_some() && elements::counts_from_zero(vm, handle)?;
    Ok(method(vm, handle, "__getitem")?.filter(|_| is_sized).map(|get| Way::Indexed(get.function)))
}

/// Pushes one of the functions in `walk.lua`.
fn push_walker(vm: Vm, name: &str) -> Result<Value> {
    let cell = &vm.script().walkers.0;
    if cell.get().is_none() {
        let chunk = vm.load(include_str!("walk.lua"), "=rhost")?;
        vm.push_function(settle)?;
        vm.call(chunk, Some(1))?;
        vm.pop_for_ever().map(|walkers| cell.get_or_init(|| walkers))?;
    }
    vm.push_raw(cell.get().copied(), name)
}

/// A reference to a number or string becomes the value, and an object inside the iterator a copy.
fn settle(vm: Vm) -> Result<c_int> {
    let (Some(element), Some(iterator)) = (Handle::of(vm.value(1)), Handle::of(vm.value(2))) else {
        return vm.push(vm.value(1)).map(|_| 1);
    };
    let View { ty, address, .. } = element.view;
    let is_reference =
        method(vm, iterator, "operator*")?.and_then(|current| current.overloads).is_some_and(|current| {
            current.candidates.iter().all(|it| {
                it.parameters(vm)
                    .result
                    .ty
                    .as_pointer()
                    .is_some_and(|it| it.is_reference() && std::ptr::eq(it.target, ty))
            })
        });
    if is_reference && (ty.as_record().is_none() || values::is_lua_value(vm, ty)) {
        values::push_member(vm, element.view, element.object())?;
    } else if is_reference && iterator.view.contains(address) {
        values::push_copy_out(vm, ty, address, Some(iterator.object()))?;
        Object::of(vm.peek()).map_or(Ok(()), |copy| copy.follow(iterator.object()))?;
    } else {
        vm.push(vm.value(1))?;
    }
    Ok(1)
}

fn push_iterator(vm: Vm, handle: Handle, way: Way) -> Result<()> {
    let (object, _using) = (handle.object(), handle.object().start_use());
    let walker = match way {
        Way::Collection(collection, view) => {
            let (walker, entries) = (push_walker(vm, "snapshot")?, collection.entries(vm, view.address)?);
            vm.push(entries.len() as i64)?;
            // A set's elements are its keys.
            let is_const = view.is_const || collection.kind == rhost_ffi::model::ContainerKind::Set;
            let element =
                |it: &crate::runtime::objects::Entry| View { is_const, ..View::new(it.element, collection.element) };
            push_places(vm, entries.iter().map(element), handle)?;
            if let Some(key) = collection.key {
                push_places(vm, entries.iter().map(|it| View { is_const: true, ..View::new(it.key, key) }), handle)?;
            }
            walker
        }
        Way::Span(first, count) => {
            let walker = push_walker(vm, "snapshot")?;
            vm.push(count as i64)?;
            push_places(vm, (0..count).map(|position| first.part(position * first.ty.size(), first.ty)), handle)?;
            walker
        }
        Way::Range(_, Range::Exported) => {
            push_walker(vm, "exported").and_then(|it| vm.push(object.value).map(|_| it))?
        }
        Way::Range(module, Range::Compiled { start, step, key, element }) => {
            let (walker, start) = (push_walker(vm, "compiled")?, vm.callable(module, start).push(vm)?);
            vm.push(object.value).and_then(|_| vm.call(start, Some(1)))?;
            Handle::live(vm.peek())?.object().depend_on(&[object])?;
            [step, element].into_iter().chain(key).try_for_each(|id| vm.callable(module, id).push(vm).map(drop))?;
            walker
        }
        Way::Indexed(get) => {
            let walker = push_walker(vm, "indexed")?;
            vm.push(object.value).and_then(|_| vm.push(get)).map(|_| walker)?
        }
    };
    vm.call(walker.index, Some(1))
}

/// A list of what is at each place.
fn push_places(vm: Vm, places: impl ExactSizeIterator<Item = View>, container: Handle) -> Result<()> {
    let list = vm.push_table(places.len(), 0)?;
    (1i64..).zip(places).try_for_each(|(position, place)| {
        elements::push_element(vm, View { is_part: true, ..place }, container)
            .and_then(|()| vm.pop_into(list, position))
    })
}

/// The handle, or else a view of it as its dynamic type, with the way to walk it.
fn find_way(vm: Vm, handle: Handle) -> Result<Option<(Handle, Way)>> {
    if let Some(way) = way(vm, handle)? {
        return Ok(Some((handle, way)));
    }
    let Some(view) = handle.view.as_dynamic(vm) else { return Ok(None) };
    let handle = vm.push_part(view, handle.object())?.handle();
    let found = way(vm, handle)?.map(|way| (handle, way));
    Ok(found.ok_or(()).inspect_err(|()| vm.pop()).ok())
}

/// Pushes the iterator, and returns whether there is one.
pub(super) fn pairs(vm: Vm, handle: Handle) -> Result<bool> {
    find_way(vm, handle)?.map_or(Ok(false), |(handle, way)| push_iterator(vm, handle, way).map(|()| true))
}

/// Lua's own would start at the second element, and never end.
pub(in crate::runtime::script) fn ipairs(vm: Vm) -> Result<Option<c_int>> {
    let Some(handle) = Handle::of(vm.value(1)).filter(|handle| !handle.is_released()) else { return Ok(None) };
    match find_way(vm, handle)? {
        Some((_, way)) if way.has_keys() => Err(format!("a {} has keys: use pairs", handle.view.ty.name()).into()),
        Some((handle, way)) => {
            push_iterator(vm, handle, way)?;
            let iterator = vm.peek();
            vm.call_with(push_walker(vm, "from_one")?, &[iterator], 1).map(|()| Some(1))
        }
        None if elements::counts_from_zero(vm, handle)? => Err(Fault::new(format!(
            "a {} has no size() and no end(), so the walk would not end",
            handle.view.ty.name()
        ))),
        None => Ok(None),
    }
}

/// Pushes a table of a class's elements, and returns whether it has any to walk, and no fields.
pub(in crate::runtime::script) fn push_elements(vm: Vm, handle: Handle) -> Result<bool> {
    let has_fields = handle.view.ty.as_record().map_or(Ok(&[][..]), |record| record.fields(vm))?.is_empty();
    let is_own = |(handle, _): &(Handle, Way)| !handle.view.ty.name().starts_with("std::");
    let found = if has_fields { find_way(vm, handle)?.filter(is_own) } else { None };
    let Some((handle, way)) = found else { return Ok(false) };
    push_iterator(vm, handle, way)?;
    let (iterator, table) = (vm.peek(), vm.push_table(0, 0)?);
    for position in 1i64.. {
        vm.call_with(iterator, &[], 2)?;
        let (key, element) = (vm.value(table.index + 1), vm.value(table.index + 2));
        match key {
            _ if key.is_nil() => break,
            _ if way.has_keys() => vm.raw_set(table, key, element)?,
            _ => vm.raw_set(table, position, element)?,
        }
        vm.truncate(table.index);
    }
    vm.truncate(table.index);
    Ok(true)
}
