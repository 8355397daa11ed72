//! The arguments of a `...`, whose C types follow from their Lua types.

use std::cell::RefCell;
use std::rc::Rc;

use rhost_ffi::call::{Convention, Shape};
use rhost_ffi::model::FloatKind;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Call, Callable, printf};
use crate::runtime::lua::{Fault, Index, Result, Value, ValueKind, Vm};
use crate::runtime::objects::Handle;
use crate::runtime::types::{CType, Kind, Memory, Text};

/// They go on the C stack.
const MAX_ARGUMENTS: Index = 10_000;
const MAX_CACHED: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Class {
    /// An integer or a pointer.
    Word,
    Double,
    LongDouble,
    /// A struct by value.
    Record(*const CType),
}

pub(super) fn class_of(value: Value) -> Class {
    match Handle::of(value) {
        Some(handle) if handle.view.is_boxed_value && handle.view.ty.as_record().is_some() => {
            Class::Record(handle.view.ty)
        }
        Some(handle)
            if handle.view.is_boxed_value && matches!(handle.view.ty.kind, Kind::Float(FloatKind::LongDouble)) =>
        {
            Class::LongDouble
        }
        _ if value.as_float().is_some() => Class::Double,
        _ => Class::Word,
    }
}

/// A function's conventions, by the classes of its extra arguments.
#[derive(Default)]
pub(super) struct ConventionCache(RefCell<FxHashMap<Box<[Class]>, Rc<Convention>>>);

impl ConventionCache {
    pub fn for_arguments(&self, vm: Vm, callable: &'static Callable) -> Result<Rc<Convention>> {
        if vm.top() > MAX_ARGUMENTS {
            return Err(Fault::new(format!("{}: more than {MAX_ARGUMENTS} arguments", callable.name)));
        }
        let extra = callable.parameters(vm).accepted + 1..=vm.top();
        let classes: SmallVec<[Class; 32]> = extra.clone().map(|index| class_of(vm.value(index))).collect();
        if let Some(known) = self.0.borrow().get(&classes[..]) {
            return Ok(known.clone());
        }
        let shape = |value: Value| match (class_of(value), Handle::of(value)) {
            (Class::Record(_) | Class::LongDouble, Some(boxed)) if boxed.view.ty.is_passed_by_address() => {
                Err(format!("{}: a {} cannot be passed by value in a `...`", callable.name, boxed.view.ty.name()))
            }
            (Class::Record(_) | Class::LongDouble, Some(boxed)) => boxed.view.ty.shape(),
            (Class::Double, _) => Ok(Shape::Double),
            _ => Ok(Shape::POINTER),
        };
        let shapes = extra.map(|index| shape(vm.value(index))).collect::<std::result::Result<Vec<_>, _>>()?;
        let convention = callable.convention(vm, &shapes)?;
        let mut cache = self.0.borrow_mut();
        if cache.len() == MAX_CACHED {
            cache.clear();
        }
        cache.insert(classes[..].into(), convention.clone());
        Ok(convention)
    }
}

/// Fills in the arguments past the declared ones, up to stack index `last`.
pub(super) fn convert_extra(call: &Call, last: Index) -> Result<()> {
    let (vm, parameters, name) = (call.vm, call.parameters, call.callable.name);
    for (position, index) in (parameters.list.len()..).zip(parameters.accepted + 1..=last) {
        convert(call, vm.value(index), call.slot(position))
            .map_err(|fault| fault.context(format_args!("{name}: bad argument #{index}")))?;
    }
    let variadic = call.callable.function.variadic.filter(|variadic| variadic.named as usize == parameters.list.len());
    let format = variadic.and_then(|variadic| parameters.list.get(variadic.printf_format? as usize)?.argument);
    match format.and_then(|index| vm.value(index).as_bytes()) {
        Some(format) => printf::check(vm, format, parameters.accepted + 1..=last).map_err(|fault| fault.context(name)),
        None => Ok(()),
    }
}

fn convert(call: &Call, value: Value, slot: Memory) -> Result<()> {
    if let Some(handle) = Handle::of(value) {
        call.scratch.borrow(handle)?;
        match class_of(value) {
            Class::LongDouble | Class::Record(_) => slot.copy_from(handle.view.address, handle.view.ty.size()),
            _ => slot.write(handle.view.address),
        }
        return Ok(());
    }
    match value.kind() {
        ValueKind::Nil => {}
        ValueKind::Boolean => slot.write(u64::from(value.is_truthy())),
        ValueKind::Number => slot.write(value.as_float().map_or(value.as_integer().unwrap_or(0) as u64, f64::to_bits)),
        // Copied, as nothing says that C will not write to it.
        ValueKind::String => slot.write(call.scratch.lend_text(Text::Bytes, value, false, 0)?),
        ValueKind::LightUserdata => slot.write(value.as_light().unwrap_or_default()),
        ValueKind::Function => return Err(Fault::new("a function needs a C type here: give it one with rhost.cast")),
        ValueKind::Table => {
            let hint = "use rhost.new for an output or a struct, or rhost.cast(\"void *\", t) for C to carry the table";
            return Err(Fault::new(format!("expected a number, string, handle or nil, got table: {hint}")));
        }
        _ => return Err(Fault::expected("a number, string, handle or nil", value)),
    }
    Ok(())
}
