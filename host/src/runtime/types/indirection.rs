//! Where a value leads to other memory. Unlike a script, this sees private members.

use super::{Container, Kind, RecordType, Ty};
use crate::runtime::lua::Vm;

/// A base or field that may lead to other memory.
pub(crate) struct Indirect {
    pub ty: Ty,
    pub offset: usize,
    /// Its place depends on the complete object.
    pub is_virtual_base: bool,
    /// No script can see it.
    pub is_hidden: bool,
}

impl super::CType {
    /// Whether a value may hold a pointer to data, in itself or in storage that it manages. A string's own is left out.
    #[inline]
    pub fn holds_pointers(&'static self, vm: Vm) -> bool {
        match &self.kind {
            Kind::Pointer(pointer) => pointer.target.as_function().is_none(),
            Kind::Array(array) => array.element.holds_pointers(vm),
            Kind::Record(record) => record.holds_pointers.get().unwrap_or_else(|| record.find_pointers(vm, self)),
            _ => false,
        }
    }

    /// Whether a value may own objects that a script can have handles to: a container's elements, a `unique_ptr`'s target.
    pub fn holds_objects(&'static self, vm: Vm) -> bool {
        match &self.kind {
            Kind::Array(array) => array.element.holds_objects(vm),
            Kind::Record(record) => match record.container(vm) {
                _ if let Some(collection) = self.as_collection(vm) => collection.contents().any(Self::is_object),
                Some(Container::Vector(element)) => element.is_object(),
                Some(Container::UniquePtr(_)) => true,
                Some(Container::Wrapper(inner)) => inner.holds_objects(vm),
                Some(_) => false,
                None => record.indirect_parts(vm).iter().any(|part| part.ty.holds_objects(vm)),
            },
            _ => false,
        }
    }

    /// Whether a script may have a handle into an element of this type.
    pub fn is_object(&self) -> bool {
        self.as_record().is_some() && !self.is_string_class()
    }
}

impl RecordType {
    fn find_pointers(&self, vm: Vm, ty: Ty) -> bool {
        let size = ty.size();
        // A record may hold a vector of itself.
        self.holds_pointers.set(Some(true));
        let holds_pointers = match self.container(vm) {
            _ if let Some(collection) = ty.as_collection(vm) => collection.contents().any(|it| it.holds_pointers(vm)),
            Some(Container::String | Container::BitVector | Container::SharedPtr(_) | Container::UniquePtr(_)) => false,
            Some(Container::Vector(inner) | Container::Wrapper(inner)) => inner.holds_pointers(vm),
            Some(_) => true,
            None if self.definition().is_weak_pointer() => false,
            None if self.definition().layout.is_none() => size > 0,
            None => self.parts(vm).iter().any(|part| part.ty.holds_pointers(vm)),
        };
        // The compiler may yet measure it.
        self.holds_pointers.set(Some(holds_pointers).filter(|_| size > 0 || self.definition().layout.is_some()));
        holds_pointers
    }

    pub fn indirect_parts(&self, vm: Vm) -> &'static [Indirect] {
        if let Some(parts) = self.indirect_parts.get() {
            return parts;
        }
        let visible = self.fields(vm).unwrap_or_default();
        let is_virtual =
            |position: usize| self.bases(vm).get(position).is_some_and(|base| base.model.virtual_offset.is_some());
        let indirect = self.parts(vm).iter().enumerate().filter_map(|(position, part)| {
            let covers = |offset: usize| (part.offset..part.offset + part.ty.size().max(1)).contains(&offset);
            (part.ty.holds_pointers(vm) || part.ty.holds_objects(vm)).then(|| Indirect {
                ty: part.ty,
                offset: part.offset,
                is_virtual_base: is_virtual(position),
                is_hidden: !part.is_base && !visible.iter().any(|field| field.base.is_none() && covers(field.offset)),
            })
        });
        let parts = vm.runtime.keep(indirect.collect::<Vec<_>>());
        self.indirect_parts.set(Some(parts));
        parts
    }
}
