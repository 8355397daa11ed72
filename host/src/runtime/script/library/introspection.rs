//! Questions about types and handles.

use std::ffi::c_int;

use rhost_ffi::model::{Export, Layout};
use rhost_ffi::report;

use super::{any_handle, give, give_count, give_text, type_argument};
use crate::runtime::calls::Callable;
use crate::runtime::lua::{Fault, Immediate, Result, Vm, suggestion};
use crate::runtime::objects::Handle;
use crate::runtime::script::methods;
use crate::runtime::script::module::Origin;
use crate::runtime::types::{self, Kind, Source, Ty};
use crate::runtime::values::scalar;

/// The type that the first argument names, or that it points to.
fn subject(vm: Vm) -> Result<Ty> {
    Handle::of(vm.value(1)).map_or_else(|| type_argument(vm, 1).map(|found| found.ty), |handle| Ok(handle.view.ty))
}

fn layout(vm: Vm) -> Result<Layout> {
    if let Some(handle) = Handle::of(vm.value(1)) {
        let (element, count) = handle.elements(vm);
        return element.layout(vm).map(|layout| Layout { size: layout.size * count as u64, ..layout });
    }
    // The runtime sees through typedefs, but one may have an alignment of its own.
    let modules = vm.types().modules();
    let named = modules.iter().rev().find_map(|module| {
        Some(module.interface().types.layout(*module.interface().type_names.get(vm.value(1).as_str()?)?))
    });
    named.flatten().map_or_else(|| subject(vm)?.layout(vm), Ok)
}

pub(super) fn size_of(vm: Vm) -> Result<c_int> {
    give_count(vm, layout(vm)?.size as usize)
}

pub(super) fn align_of(vm: Vm) -> Result<c_int> {
    give_count(vm, layout(vm)?.align as usize)
}

/// The field may be a path, such as `"size.width"`.
pub(super) fn offset_of(vm: Vm) -> Result<c_int> {
    let path = vm.value(2).as_str().ok_or_else(|| Fault::expected("the name of a field", vm.value(2)))?;
    let (mut ty, mut offset) = (subject(vm)?, 0);
    for name in path.split(['.', '[']) {
        if let Some(index) = name.strip_suffix(']') {
            let Kind::Array(array) = ty.kind else { return Err(Fault::new(format!("{} has no elements", ty.name()))) };
            let index = index.parse::<u32>().ok().map(|index| index as usize);
            let index = index.filter(|index| array.length.is_none_or(|length| *index < length.max(1)));
            let index = index.ok_or_else(|| format!("[{name} is not an index, from 0, of {}", ty.name()))?;
            (offset, ty) = (offset + index.saturating_mul(array.element.size()), array.element);
            continue;
        }
        let fields = ty.as_record().ok_or_else(|| format!("{} has no fields", ty.name()))?.fields(vm)?;
        let field = fields.iter().find(|field| field.is_called(name)).ok_or_else(|| {
            format!("{} has no field '{name}'{}", ty.name(), suggestion(name, fields.iter().map(|field| field.name)))
        })?;
        if field.bits.is_some() {
            return Err(Fault::new(format!("'{name}' is a bit-field, which has no offset")));
        }
        offset += field.base.map_or(Ok(0), |base| types::downcast(vm, base, ty))? + field.offset;
        ty = field.ty;
    }
    give_count(vm, offset)
}

/// For anything but a handle or a constructor, Lua's own type.
pub(super) fn type_name(vm: Vm) -> Result<c_int> {
    let name = match (Handle::of(vm.value(1)), Origin::of(vm, vm.value(1))?) {
        (Some(handle), _) => handle.type_name(),
        (_, Some(Origin::Scope(scope))) if let Some(ty) = scope.ty(vm) => ty.name(),
        _ => vm.value(1).type_name().to_owned(),
    };
    give_text(vm, &name)
}

pub(super) fn address(vm: Vm) -> Result<c_int> {
    let address = match Callable::behind(vm.value(1)) {
        Some(callable) => callable.code(vm)?.address(),
        None if vm.value(1).is_nil() => 0,
        None => any_handle(vm, 1)?.view.address.address(),
    };
    give_count(vm, address)
}

/// `enum(T, name)` gives the value, and `enum(T, value)` the first name for it, or nil.
pub(super) fn enumerator(vm: Vm) -> Result<c_int> {
    let (ty, given) = (subject(vm)?, vm.value(2));
    let (integer, enumeration) = (ty.as_integer().and_then(|integer| Some((integer, integer.enumeration?))))
        .ok_or_else(|| format!("{} is not an enum", ty.name()))?;
    let Some(wanted) = scalar::exact_integer(given) else {
        return give(vm, Immediate::Integer(integer.convert(given)?));
    };
    match enumeration.enumerators.iter().find(|(_, value)| *value == wanted) {
        Some((name, _)) => give_text(vm, name),
        None => give(vm, Immediate::Nil),
    }
}

/// For a module, class, function, handle, or the name of an export.
pub(super) fn help(vm: Vm) -> Result<c_int> {
    let value = vm.value(1);
    let of_class = |source: Source| {
        report::help(
            source.module.interface(),
            &Export::Class(source.id),
            source.class().map_or(&source.record().name, |class| &class.name),
        )
    };
    let text = match (Origin::of(vm, value)?, Handle::of(value), value.as_str()) {
        (Some(Origin::Functions { module, export, name }), ..) => report::help(module.interface(), export, name),
        (Some(Origin::Macro { module, source, name }), ..) => report::macro_help(module.interface(), source, name),
        (Some(Origin::Scope(scope)), ..) => match scope.class {
            Some(source) => of_class(source),
            None if std::ptr::eq(scope.entries, &scope.module.interface().exports) => {
                report::module_help(scope.module.interface())
            }
            None => report::help(scope.module.interface(), &Export::Namespace(scope.entries.clone()), &scope.label),
        },
        (_, Some(handle), _) => match handle.view.ty.as_record().filter(|record| record.class().is_some()) {
            Some(record) => of_class(record.source()),
            None => handle.type_name(),
        },
        (.., Some(name)) => help_by_name(vm, name)?,
        _ => return Err(Fault::expected("a module, a class, a bound function, a handle or a name", value)),
    };
    let mut methods = Handle::of(value).map_or(Vec::new(), |handle| methods::names(vm, handle.view.ty));
    methods.sort_unstable();
    methods.dedup();
    give_text(
        vm,
        &if methods.is_empty() { text } else { format!("{}\n  Methods: {}", text.trim_end(), methods.join(", ")) },
    )
}

fn help_by_name(vm: Vm, full_name: &str) -> Result<String> {
    let modules = vm.types().modules();
    let found = modules.iter().map(|module| module.interface()).find_map(|interface| {
        let name = full_name.strip_prefix(&format!("{}.", interface.name)).unwrap_or(full_name);
        let of_macro = || Some(report::macro_help(interface, interface.macros.exports.get(name)?, name));
        interface.exports.get(name).map(|export| report::help(interface, export, name)).or_else(of_macro)
    });
    let names = modules.iter().flat_map(|module| module.interface().exports.keys().map(String::as_str));
    found.ok_or_else(|| Fault::new(format!("no module has '{full_name}'{}", suggestion(full_name, names))))
}
