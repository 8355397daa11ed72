//! The special variables that name a function.

use super::driver::is_constructor;
use super::expand::Variables;
use super::spelling::spell_as_written;
use super::{Body, Wrapping};
use crate::model::{Function, Types};

/// `$symname`: `add`, `Ship_name`, `new_Ship`.
pub(super) fn symbol_name(function: &Function, wrapping: &Wrapping) -> String {
    let name = &wrapping.symbol_name;
    match &wrapping.parent {
        Some((_, class)) if is_constructor(function) || name == class => format!("new_{class}"),
        Some((_, class)) if !name.starts_with(&format!("{class}_")) => format!("{class}_{name}"),
        _ => name.clone(),
    }
}

/// Adds those that only `%exception` has.
pub(super) fn exception_variables(
    common: Variables,
    types: &Types,
    function: &Function,
    wrapping: &Wrapping,
) -> Variables {
    let hidden = usize::from(function.is_method || is_constructor(function));
    let params = function.params.iter().enumerate().skip(hidden);
    let spell = |ty| types.as_swig_spells(&spell_as_written(types, ty));
    let params = params.map(|(at, param)| spell(*wrapping.declared.get(at).unwrap_or(&param.ty)));
    let object = function.params.first().filter(|_| function.is_method).and_then(|first| types.pointee(first.ty));
    let qualifier = if object.is_some_and(|object| types.is_const(object)) { " const" } else { "" };
    let declaration = format!("{}({}){qualifier}", function.name, params.collect::<Vec<_>>().join(","));
    let result = spell(wrapping.declared_result.unwrap_or(function.result.ty));
    let full = if is_constructor(function) { declaration.clone() } else { format!("{result} {declaration}") };
    let (class, class_symbol) = wrapping.parent.clone().unwrap_or_default();
    let name = if wrapping.parent.is_some() { function.name.rsplit("::").next() } else { None };
    common
        .with("name", name.unwrap_or(&function.name))
        .with("overname", "")
        .with("wrapname", &format!("_wrap_{}", symbol_name(function, wrapping)))
        .with("decl", &declaration)
        .with("fulldecl", &full)
        .with("parentclassname", &class)
        .with("parentclasssymname", &class_symbol)
}

/// Those of an `%extend` body, which are `%exception`'s and `$self`.
pub(super) fn body_variables(types: &Types, function: &Function, body: &Body) -> Variables {
    let (class, member) = function.name.rsplit_once("::").unwrap_or(("", &function.name));
    let symbol = body.name.strip_suffix(&format!("_{member}")).unwrap_or(class);
    let wrapping = Wrapping { parent: Some((class.to_owned(), symbol.to_owned())), ..Wrapping::default() };
    let common = Variables::default().with("self", "self").with("symname", member);
    exception_variables(common, types, function, &wrapping).with("wrapname", "")
}
