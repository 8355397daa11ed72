//! Leaves out of an interface the types that nothing in it leads to. Ids stay as they are.

use rustc_hash::FxHashSet;

use super::ids;
use crate::model::{EnumId, Interface, RecordId, Type, TypeId};

pub fn pruned(mut interface: Interface) -> Interface {
    let types = std::mem::take(&mut interface.types);
    let (mut reached, mut waiting) = (FxHashSet::default(), ids::within(&interface));
    while let Some((kind, id)) = waiting.pop() {
        match kind {
            _ if !reached.insert((kind, id)) => {}
            "TypeId" => waiting.extend(ids::within(&types[TypeId(id)])),
            "RecordId" => waiting.extend(ids::within(&types[RecordId(id)])),
            _ => {}
        }
    }
    let has_record = |id: RecordId| reached.contains(&("RecordId", id.0));
    let has_type = |id: TypeId, ty: &Type| {
        reached.contains(&("TypeId", id.0)) || matches!(ty, Type::Record(it) if has_record(*it))
    };
    interface.types = types.blanked(has_type, has_record, |id: EnumId| reached.contains(&("EnumId", id.0)));
    interface
}
