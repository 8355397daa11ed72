//! What class a polymorphic object really is, by the run-time type that its vtable leads to.

use std::cell::RefCell;

use rhost_ffi::call::cxx::{self, Part};
use rustc_hash::FxHashMap;

use super::View;
use crate::runtime::lua::Vm;
use crate::runtime::types::{Memory, Ty};

/// By the address of a `typeid` name: how many modules have been searched for its class, and what was found.
#[derive(Default)]
pub(super) struct NamedClasses(RefCell<FxHashMap<usize, (usize, Option<Ty>)>>);

fn is_dynamic(ty: Ty) -> bool {
    ty.as_record().is_some_and(|record| record.definition().is_dynamic)
}

impl Vm {
    /// The most derived of an object's classes that some module has.
    pub fn known_part(self, parts: &[Part]) -> Option<View> {
        parts.iter().find_map(|part| Some(View::new(Memory::new(part.address), self.class_of(part)?)))
    }

    fn class_of(self, part: &Part) -> Option<Ty> {
        let (names, key) = (&self.objects().named_classes.0, part.typeid_name.as_ptr().addr());
        let (searched, known) = names.borrow().get(&key).copied().unwrap_or_default();
        if known.is_some() {
            return known;
        }
        let (modules, name) = (self.types().modules(), part.typeid_name.to_str().ok()?);
        let found = modules[searched..].iter().find_map(|module| {
            let mut classes = module.interface().classes.iter();
            classes
                .find(|(_, class)| class.typeid_name.as_deref() == Some(name))
                .map(|(id, _)| self.import_record(module, *id))
        });
        names.borrow_mut().insert(key, (modules.len(), found));
        found
    }
}

/// These look at the object, which must be alive.
impl View {
    pub fn is_polymorphic(&self) -> bool {
        is_dynamic(self.ty) && self.count().is_none() && cxx::availability().is_ok()
    }

    /// Empty unless it is polymorphic, and its library has run-time types.
    pub fn dynamic_parts(&self) -> Vec<Part> {
        // SAFETY: a live object of such a class starts with a vtable pointer.
        if self.is_polymorphic() { unsafe { cxx::dynamic_parts(self.address.as_ptr()) } } else { Vec::new() }
    }

    /// As its dynamic type, if that is another.
    pub fn as_dynamic(&self, vm: Vm) -> Option<View> {
        let found = vm.known_part(&self.dynamic_parts()).filter(|found| !std::ptr::eq(found.ty, self.ty))?;
        Some(self.as_class_at(found))
    }

    /// `dynamic_cast`.
    pub fn cast_dynamically(&self, target: Ty) -> Option<View> {
        let name = target.class()?.typeid_name.as_deref()?.as_bytes();
        let part = self.dynamic_parts().into_iter().find(|part| part.typeid_name.to_bytes() == name)?;
        Some(self.as_class_at(View::new(Memory::new(part.address), target)))
    }

    fn as_class_at(&self, other: View) -> View {
        let shift = self.address.address().wrapping_sub(other.address.address());
        let room = self.room().map(|room| room.wrapping_add(shift));
        View { address: other.address, ..self.moved(0, other.ty).with_room(room) }
    }
}
