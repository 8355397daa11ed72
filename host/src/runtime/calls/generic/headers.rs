//! The other modules' headers that an instance needs, for the classes among its types.

use rhost_ffi::model::Interface;

use crate::runtime::types::{Module, Ty};

/// In a name that is made only of these, no header of a library's has a part.
const BUILT_IN: [&str; 15] = [
    "", "const", "unsigned", "signed", "bool", "char", "short", "int", "long", "float", "double", "void", "wchar_t",
    "char16_t", "char32_t",
];

/// `module` is the one whose header the call is compiled with.
pub(super) fn needed(module: &Module, types: &[Ty]) -> Vec<String> {
    let (own, mut headers) = (module.interface(), Vec::new());
    let classes = types.iter().map(|ty| ty.as_pointer().map_or(*ty, |pointer| pointer.target));
    for record in classes.filter(|class| !is_known(own, &class.name())).filter_map(|class| class.as_record()) {
        for header in record.source().module.interface().helper.iter().flat_map(|helper| &helper.headers) {
            let is_own = own.files.contains(header) || own.helper.iter().any(|it| it.headers.contains(header));
            headers.extend((!is_own && !headers.contains(header)).then(|| header.clone()));
        }
    }
    headers
}

fn is_known(own: &Interface, name: &str) -> bool {
    let is_defined = |name: &str| {
        let record = own.type_names.get(name).map(|ty| own.types.as_record(*ty).map(|id| &own.types[id]));
        record.is_some_and(|record| record.is_none_or(|it| it.layout.is_some() || it.opaque_reason.is_some()))
    };
    let mut parts = name.split(|it: char| !it.is_alphanumeric() && !"_:".contains(it));
    is_defined(name)
        || parts.all(|part| {
            BUILT_IN.contains(&part) || part.starts_with("std::") || part.parse::<u64>().is_ok() || is_defined(part)
        })
}
