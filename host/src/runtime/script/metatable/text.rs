//! What `tostring` gives for a C++ object that has a text of its own.

use crate::runtime::lua::{Result, Vm};
use crate::runtime::objects::Handle;
use crate::runtime::script::members;
use crate::runtime::values::{self, Scratch};

/// Pushes a string's contents, an enumerator's name or what `operator<<` writes, and returns whether there is any.
pub(super) fn push(vm: Vm, handle: Handle) -> Result<bool> {
    if let Some((ty, value)) = values::typed_enumerator(handle.object().value) {
        let enumerators = ty.as_integer().and_then(|integer| integer.enumeration).map_or(&[][..], |it| &it.enumerators);
        let name = enumerators.iter().find(|(_, known)| *known == value).map(|(name, _)| name.clone());
        return vm.push(&*name.unwrap_or_else(|| value.to_string())).map(|_| true);
    }
    Ok(handle.view.count().is_none() && (values::push_if_text(vm, handle)? || push_printed(vm, handle)?))
}

fn push_printed(vm: Vm, handle: Handle) -> Result<bool> {
    let found = handle.view.ty.find_in_lineage(vm, &|_, source| {
        let stream = *source.module.interface().type_names.get("std::ostringstream")?;
        let mut printers = source.class()?.printers.iter().map(|id| vm.callable(source.module, *id));
        // One that no library has must not make `print` fail.
        Some((
            printers.find(|it| it.function.generic.is_some() || it.probe(vm).is_ok())?,
            source.module.ctype(vm, stream),
        ))
    });
    let Some((printer, ty)) = found else { return Ok(false) };
    let Some(contents) = members::method(vm, ty, "str")? else { return Ok(false) };
    let stream = Scratch::lasting(vm).push_value(ty, None).inspect(|stream| stream.make_internal())?;
    vm.call_with(vm.value(printer.push(vm)?), &[stream.value, handle.object().value], 0)?;
    vm.call_with(contents.function, &[stream.value], 1).map(|()| true)
}
