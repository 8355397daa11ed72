//! A handle's contents as text, for the REPL and for test reports.

use crate::runtime::lua::{Result, Value, Vm};
use crate::runtime::objects::Handle;
use crate::runtime::types::{Kind, Ty};
use crate::runtime::values;

const MAX_ELEMENTS: usize = 100;
const MAX_DEPTH: usize = 8;

/// `Size {width = 3, height = 4}`, `int[2] {1, 2}`; only its type and address if it cannot be looked into.
pub(in crate::runtime) fn show(vm: Vm, handle: Handle) -> Result<String> {
    let (view, top) = (handle.view, vm.top());
    if handle.is_released() {
        return Ok(format!("{handle} (released)"));
    }
    // A bare pointer to a scalar may be a marker that points nowhere.
    let is_readable = view.extent().is_some() || view.ty.as_record().is_some();
    let shown = view.with_count(view.count().map(|count| count.min(MAX_ELEMENTS + 1)));
    vm.push_part(shown, handle.object())?;
    let text = match Handle::of(vm.peek()).filter(|_| is_readable).map(|part| values::push_plain(vm, part)) {
        Some(Ok(())) if view.count().is_some() => {
            format!("{} {}", handle.type_name(), spell(vm, vm.peek(), Some(vm.array_type(view.ty, None)), 0)?)
        }
        Some(Ok(())) => format!("{} {}", view.ty.name(), spell(vm, vm.peek(), Some(view.ty), 0)?),
        _ => handle.to_string(),
    };
    vm.truncate(top);
    Ok(if text.ends_with(" {}") && view.count().is_none() { handle.to_string() } else { text })
}

/// `ty` gives the order of a struct's fields.
fn spell(vm: Vm, value: Value, ty: Option<Ty>, depth: usize) -> Result<String> {
    if !value.is_table() {
        return Ok(match (value.as_bytes(), value.as_integer(), value.as_float(), Handle::of(value)) {
            (Some(bytes), ..) => format!("{:?}", String::from_utf8_lossy(bytes)),
            (_, Some(integer), ..) => integer.to_string(),
            (_, _, Some(float), _) => format!("{float:?}"),
            (.., Some(handle)) => handle.to_string(),
            _ => value.as_boolean().map_or(value.type_name().to_owned(), |flag| flag.to_string()),
        });
    }
    if depth == MAX_DEPTH {
        return Ok("{...}".to_owned());
    }
    let length = vm.raw_length(value);
    let element = ty.and_then(|ty| if let Kind::Array(array) = ty.kind { Some(array.element) } else { None });
    let mut parts = Vec::new();
    for position in 1..=length.min(MAX_ELEMENTS) {
        parts.push(vm.tidily(|| spell(vm, vm.push_raw(value, position as i64)?, element, depth + 1))?);
    }
    parts.extend((length > MAX_ELEMENTS).then(|| "...".to_owned()));
    match ty.and_then(|ty| ty.as_record()).filter(|record| record.container(vm).is_none() && length == 0) {
        Some(record) => {
            for field in record.fields(vm)? {
                parts.push(format!(
                    "{} = {}",
                    field.name,
                    vm.tidily(|| spell(vm, vm.push_raw(value, field.key)?, Some(field.ty), depth + 1))?
                ));
            }
        }
        None => vm.for_each(value, |key, entry| {
            if let Some(name) = key.as_str() {
                parts.push(format!("{name} = {}", spell(vm, entry, None, depth + 1)?));
            }
            Ok(())
        })?,
    }
    Ok(format!("{{{}}}", parts.join(", ")))
}
