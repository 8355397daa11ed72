//! Where clang passes a struct otherwise than GCC does.
//!
//! To GCC an unnamed bit-field is an integer, and to clang it is padding. So `struct { float x; int : 8; }` goes in an
//! integer register for one and in a floating-point register for the other.

use crate::model::{Field, Interface, Record, RecordId, Type};

fn is_unnamed_bit_field(field: &Field) -> bool {
    field.name.is_none() && field.bits.is_some()
}

/// The interface as a library that clang built needs it. Nothing if that is the same, or `is_clangs` says no.
pub fn for_clang(interface: &Interface, is_clangs: impl FnOnce() -> bool) -> Option<Interface> {
    let differs = |record: &Record| {
        record.layout.is_some_and(|layout| layout.size <= 16) && record.fields.iter().any(is_unnamed_bit_field)
    };
    let records = (0..).map(RecordId).zip(interface.types.records());
    let changed: Vec<_> = records.filter(|(_, record)| differs(record)).map(|(id, _)| id).collect();
    let mut interface = (!changed.is_empty() && is_clangs()).then(|| interface.clone())?;
    let element = interface.types.intern(Type::Char);
    let nothing = interface.types.intern(Type::Array { element, length: Some(0) });
    for id in changed {
        for field in interface.types[id].fields.iter_mut().filter(|field| is_unnamed_bit_field(field)) {
            (field.ty, field.bits) = (nothing, None);
        }
    }
    Some(interface)
}
