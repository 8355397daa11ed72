//! Leaves out what a library's header only includes from elsewhere, such as the C library's declarations.

use crate::model::{Export, Interface, Namespace, Place};

/// The interface with only the library's own exports, and how many it lost. A header that declares nothing itself
/// keeps them all.
pub fn own_part(interface: &Interface) -> (Interface, usize) {
    let mut left_out = 0;
    let exports = keep_own(interface, &interface.exports, &mut left_out);
    let mut own = interface.clone();
    own.macros.exports.retain(|name, it| interface.is_own(it.place) && !interface.exports.contains_key(name));
    if exports.is_empty() && own.macros.exports.is_empty() {
        return (interface.clone(), 0);
    }
    (Interface { exports, ..own }, left_out)
}

fn keep_own(interface: &Interface, namespace: &Namespace, left_out: &mut usize) -> Namespace {
    let mut kept = Namespace::new();
    for (name, export) in namespace {
        let own = match export {
            Export::Namespace(inner) => {
                Some(keep_own(interface, inner, left_out)).filter(|own| !own.is_empty()).map(Export::Namespace)
            }
            _ if places(interface, export).into_iter().any(|place| interface.is_own(place)) => Some(export.clone()),
            _ => {
                *left_out += 1;
                None
            }
        };
        kept.extend(own.map(|export| (name.clone(), export)));
    }
    kept
}

/// Where an export is declared. One of its places makes it the library's own.
fn places(interface: &Interface, export: &Export) -> Vec<Place> {
    match export {
        Export::Functions(overloads) => overloads.iter().map(|&id| interface.function(id).place).collect(),
        Export::Variable(id) => vec![interface.variable(*id).place],
        Export::Constant(constant) => vec![constant.place],
        Export::Property(property) => vec![interface.function(property.getter).place],
        Export::Class(record) => interface.classes.get(record).map(|class| class.place).into_iter().collect(),
        Export::Namespace(_) => Vec::new(),
        Export::Unavailable(remark) => vec![remark.place],
    }
}
