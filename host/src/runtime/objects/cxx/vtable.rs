//! A class's own vtables: the library's, or ones made here for an interface class that no library exports.

use rhost_ffi::model::{Address, Slot, Vtable, Vtables};

use crate::runtime::lua::{Fault, Result, Vm};
use crate::runtime::types::{Memory, Ty};

pub(crate) fn vtables_of(ty: Ty) -> Option<&'static Vtables> {
    ty.as_record()?.class()?.vtables.as_deref()
}

/// The offset and value of each vtable pointer in a newly constructed object.
pub(crate) fn original_pointers(vm: Vm, ty: Ty) -> Result<Vec<(usize, Memory)>> {
    let Some(record) = ty.as_record().filter(|record| record.definition().is_dynamic) else { return Ok(Vec::new()) };
    let vtables = vtables_of(ty).ok_or_else(|| format!("the vtable of {} is unknown", ty.name()))?;
    let module = record.source().module;
    let pointer = |table: &'static Vtable| match module.find_symbol(&vtables.symbol) {
        Some(start) => Ok((table.offset as usize, start.at(table.address_point as usize))),
        None if record.class().is_some_and(|class| class.is_director) && has_no_code(table) => {
            Ok((table.offset as usize, (vm.objects().outer.scripted_vtable)(vm, ty, table)?))
        }
        None => Err(Fault::new(format!(
            "the vtable of {} is missing: {}",
            ty.name(),
            module.missing(&Address::exported(&*vtables.symbol))
        ))),
    };
    vtables.tables.iter().map(pointer).collect()
}

/// Whether Lua and rhost can supply every entry.
fn has_no_code(table: &Vtable) -> bool {
    table.slots.iter().all(|slot| !matches!(slot, Slot::Fixed | Slot::Method { is_pure: false, .. }))
}

/// A copy of the table at `original`, prefix first. With no original, a table with only its prefix filled in.
pub(crate) fn copy_words(ty: Ty, table: &Vtable, original: Memory) -> Vec<Memory> {
    let prefix = table.prefix_words as usize;
    let word = |index: usize| original.shifted(8 * (index as isize - prefix as isize)).read();
    if !original.is_null() {
        return (0..prefix + table.slots.len()).map(word).collect();
    }
    let mut words = vec![Memory::NULL; prefix + table.slots.len()];
    if let [.., offset_to_top, type_information] = &mut words[..prefix] {
        *offset_to_top = Memory::from_address((table.offset as usize).wrapping_neg());
        let symbol = vtables_of(ty).map(|vtables| vtables.symbol.replacen("_ZTV", "_ZTI", 1));
        let found = ty.as_record().zip(symbol).and_then(|(record, symbol)| record.source().module.find_symbol(&symbol));
        *type_information = found.unwrap_or(Memory::NULL);
    }
    words
}
