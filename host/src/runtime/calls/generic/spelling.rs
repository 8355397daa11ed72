//! A runtime type as source text.

use crate::runtime::types::{Binding, Kind, Module, Qualified};

/// For the compiler of `module`; without one, for a message. Only a suffix can follow the text, so whatever has a
/// declarator inside it is wrapped in `__typeof__`.
pub(super) fn spell(Qualified { ty, is_const }: Qualified, module: Option<&Module>) -> String {
    let (ty, qualifier) = (ty.plain(), if is_const { "const " } else { "" });
    let Some(interface) = module.map(Module::interface) else { return format!("{qualifier}{}", ty.name()) };
    let inner = |ty| spell(Qualified { ty, is_const: false }, module);
    let name = match &ty.kind {
        Kind::Pointer(pointer) => {
            let operator = match pointer.binding {
                Binding::Pointer => "*",
                Binding::Reference => "&",
                Binding::RvalueReference => "&&",
            };
            let target = spell(Qualified { ty: pointer.target, is_const: pointer.is_const }, module);
            return format!("{target} {operator}{qualifier}").trim_end().to_owned();
        }
        Kind::Array(array) => {
            format!(
                "__typeof__({}[{}])",
                inner(array.element),
                array.length.map(|it| it.to_string()).unwrap_or_default()
            )
        }
        Kind::Function(function) => {
            let dots = function.is_variadic.then(|| "...".to_owned());
            let params: Vec<String> = function.params.iter().map(|param| inner(param)).chain(dots).collect();
            format!(
                "__typeof__({}({}))",
                inner(function.result),
                if params.is_empty() { "void".into() } else { params.join(", ") }
            )
        }
        _ if ty.name() == "anonymous enum" => "int".to_owned(),
        _ if interface.is_cxx => ty.name(),
        _ if ty.name() == "bool" => "_Bool".to_owned(),
        _ => {
            let mut tagged = ["struct", "union", "enum"].map(|tag| format!("{tag} {}", ty.name())).into_iter();
            tagged.find(|name| interface.type_names.contains_key(name)).unwrap_or_else(|| ty.name())
        }
    };
    format!("{qualifier}{name}")
}
