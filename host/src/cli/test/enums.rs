//! Finds the enum that a name stands for, so that a failure can show enumerators.

use std::sync::Arc;

use rhost_ffi::model::{Enum, Interface, Member, Type, TypeId};

/// The enum of the enumerator, variable, field or function's result with this name, if all that have the name agree.
/// With `holder`, which is the name of a handle's type, only that type's members count.
pub fn named<'a>(interfaces: &'a [Arc<Interface>], name: &str, holder: Option<&str>) -> Option<&'a Enum> {
    let mut candidates = interfaces.iter().flat_map(|interface| candidates(interface, name, holder));
    let first = candidates.next()??;
    candidates.all(|other| other.is_some_and(|other| other.enumerators == first.enumerators)).then_some(first)
}

/// `None` stands for something with the name that is no enum.
fn candidates<'a>(interface: &'a Interface, name: &str, holder: Option<&str>) -> Vec<Option<&'a Enum>> {
    let enumeration = |ty: TypeId| match interface.types.resolve(ty) {
        Type::Enum(id) => Some(&interface.types[*id]),
        _ => None,
    };
    let is_holder =
        |class: &str| holder.is_none_or(|holder| holder.split([' ', '*', '&', ':']).any(|word| word == class));
    let classes =
        interface.classes.iter().filter(|(id, class)| is_holder(&class.name) || is_holder(&interface.types[**id].name));
    let members = classes.flat_map(|(_, class)| &class.members).filter(|(known, _)| known == name);
    let fields =
        members.filter_map(|(_, member)| if let Member::Field(field) = member { Some(field.ty) } else { None });
    if holder.is_some() {
        return fields.map(enumeration).collect();
    }
    let is_named = |known: &str| known.rsplit("::").next() == Some(name);
    let results =
        interface.functions.iter().filter(|function| is_named(&function.name)).map(|function| function.result.ty);
    let variables = interface.variables.iter().filter(|variable| is_named(&variable.name)).map(|variable| variable.ty);
    // A scoped enumerator is `Kind_List` in a module.
    let has_enumerator = |found: &&Enum| {
        let scope = found.name.rsplit("::").next().unwrap_or_default();
        found.enumerators.iter().any(|(known, _)| known == name || name.ends_with(&format!("{scope}_{known}")))
    };
    let owners = interface.types.enums().iter().filter(has_enumerator).map(Some);
    fields.chain(results).chain(variables).map(enumeration).chain(owners).collect()
}
