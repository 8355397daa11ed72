//! Finding the pointers in a value, private ones too, and the storage that it manages. Nothing found is followed.

use rhost_ffi::model::ContainerKind;

use super::{StdString, Vector};
use crate::runtime::lua::Vm;
use crate::runtime::types::{self, Collection, Container, Kind, Memory, Pointer, Ty, Vocabulary};

const WORD: usize = size_of::<Memory>();
/// How many elements of each array or vector, and words of a class with no known fields, [`Extent::Ends`] takes.
const GLANCE: usize = 32;
/// How many containers inside one another are entered.
const DEEPEST: usize = 64;

/// Where a value lies, from its holder's side.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Site {
    /// In the holder itself.
    Direct,
    /// In storage that the holder manages, which may move.
    Managed,
    /// Where the holder will never see it again, as a callback's result is.
    Elsewhere,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Extent {
    All,
    /// Only the first and last few elements of anything long, and no container that is made of nodes, so that the cost
    /// is bounded.
    Ends,
}

/// A pointer inside a value.
#[derive(Clone, Copy)]
pub(crate) struct Inner {
    pub slot: Memory,
    pub value: Memory,
    /// Absent if the slot may hold something else: it is in a union, or in a class whose fields are unknown.
    pub pointer: Option<&'static Pointer>,
    pub site: Site,
    /// No script can see it.
    pub is_hidden: bool,
    /// It is in the key of a map or set, which would lose its order if it changed.
    pub is_key: bool,
}

#[derive(Clone, Copy)]
struct Context {
    site: Site,
    is_hidden: bool,
    is_doubtful: bool,
    is_key: bool,
    depth: usize,
}

impl Context {
    fn at(site: Site) -> Context {
        Context { site, is_hidden: false, is_doubtful: false, is_key: false, depth: 0 }
    }
}

struct Walk<'a> {
    vm: Vm,
    extent: Extent,
    on_pointer: Option<&'a mut dyn FnMut(Inner)>,
    on_storage: Option<&'a mut dyn FnMut(Memory, usize)>,
}

/// Visits each pointer to data in `count` constructed values, null ones too. `visit` must not change them.
pub(crate) fn pointers_in(
    vm: Vm,
    (ty, start, count): (Ty, Memory, usize),
    site: Site,
    extent: Extent,
    visit: &mut dyn FnMut(Inner),
) {
    let context = Context::at(site);
    Walk { vm, extent, on_pointer: Some(visit), on_storage: None }.elements(ty, start, count, context);
}

/// The start and size of each block of objects that these values own: containers' elements, and `unique_ptr`s' targets.
pub(crate) fn storage_of(vm: Vm, (ty, start, count): (Ty, Memory, usize)) -> Vec<(Memory, usize)> {
    let mut blocks = Vec::new();
    let context = Context::at(Site::Direct);
    let visit = &mut |start, size| blocks.push((start, size));
    Walk { vm, extent: Extent::All, on_pointer: None, on_storage: Some(visit) }.elements(ty, start, count, context);
    blocks
}

/// The bytes of a string or the elements of a vector, which a view of it would point into.
pub(crate) fn contents_of(vm: Vm, ty: Ty, at: Memory) -> Option<(Memory, usize)> {
    match ty.container(vm)? {
        Container::String => Some((at.read(), StdString(at).capacity())),
        Container::Vector(element) => {
            Vector::at(vm, at, element).ok().map(|vector| (vector.element(0), vector.capacity() * element.size()))
        }
        _ => None,
    }
}

impl Walk<'_> {
    fn is_wanted(&self, ty: Ty) -> bool {
        if self.on_pointer.is_some() { ty.holds_pointers(self.vm) } else { ty.holds_objects(self.vm) }
    }

    fn elements(&mut self, ty: Ty, start: Memory, count: usize, context: Context) {
        if context.depth > DEEPEST || !self.is_wanted(ty) {
            return;
        }
        let skipped =
            if self.extent == Extent::Ends && count > 2 * GLANCE { GLANCE..count - GLANCE } else { count..count };
        for position in (0..skipped.start).chain(skipped.end..count) {
            self.value(ty, start.at(position * ty.size()), context);
        }
    }

    fn pointer(&mut self, slot: Memory, pointer: Option<&'static Pointer>, context: Context) {
        let (Context { site, is_hidden, is_key, .. }, pointer) = (context, pointer.filter(|_| !context.is_doubtful));
        if let Some(visit) = &mut self.on_pointer {
            visit(Inner { slot, value: slot.read_possible_pointer(), pointer, site, is_hidden, is_key });
        }
    }

    fn storage(&mut self, start: Memory, size: usize) {
        if let Some(visit) = self.on_storage.as_mut().filter(|_| !start.is_null()) {
            visit(start, size);
        }
    }

    fn nodes(&mut self, collection: Collection, this: Memory, context: Context) {
        let is_wanted = self.extent == Extent::All
            && collection.contents().any(|ty| self.is_wanted(ty) || self.on_storage.is_some());
        let Some((offset, layout)) = collection.entry_layout().filter(|_| is_wanted && !context.is_doubtful) else {
            return;
        };
        let as_key = Context { is_key: true, ..context };
        collection.visit_nodes(this, &mut |entry| {
            self.storage(entry, layout.size as usize);
            collection.key.into_iter().for_each(|key| self.elements(key, entry, 1, as_key));
            let is_key = collection.kind == ContainerKind::Set;
            self.elements(collection.element, entry.at(offset), 1, if is_key { as_key } else { context });
        });
    }

    fn value(&mut self, ty: Ty, at: Memory, context: Context) {
        let vm = self.vm;
        let record = match &ty.kind {
            Kind::Pointer(pointer) => return self.pointer(at, Some(pointer), context),
            Kind::Array(array) => return self.elements(array.element, at, array.length.unwrap_or(0), context),
            Kind::Record(record) => record,
            _ => return,
        };
        let site = if context.site == Site::Direct { Site::Managed } else { context.site };
        let managed = Context { site, depth: context.depth + 1, ..context };
        match ty.vocabulary(vm) {
            Some(Vocabulary::Collection(collection)) => return self.nodes(collection, at, managed),
            // These are unions inside, but say which member is there.
            Some(holder @ (Vocabulary::Optional(_) | Vocabulary::Variant(_))) if !context.is_doubtful => {
                holder.held(vm, at).into_iter().for_each(|held| self.elements(held, at, 1, context));
            }
            _ => {}
        }
        match record.container(vm) {
            Some(Container::Wrapper(inner)) => self.elements(inner, at, 1, context),
            Some(Container::StringView) => self.pointer(at.at(WORD), None, context),
            // In a union it may not be constructed.
            Some(_) if context.is_doubtful => {}
            Some(Container::Vector(element)) if let Ok(vector) = Vector::at(vm, at, element) => {
                self.storage(vector.element(0), vector.length() * element.size());
                self.elements(element, vector.element(0), vector.length(), managed);
            }
            Some(Container::UniquePtr(target)) => self.storage(at.read(), target.size().max(1)),
            Some(_) => {}
            None if record.definition().layout.is_none() => {
                let words = ty.size() / WORD;
                for position in 0..if self.extent == Extent::Ends { words.min(4 * GLANCE) } else { words } {
                    self.pointer(at.at(position * WORD), None, Context { is_hidden: true, ..context });
                }
            }
            None => {
                let is_union = record.definition().kind == rhost_ffi::model::RecordKind::Union;
                for part in record.indirect_parts(vm) {
                    let (is_hidden, is_doubtful) =
                        (context.is_hidden || part.is_hidden, context.is_doubtful || is_union);
                    let place = match part.is_virtual_base {
                        false => Some(at.at(part.offset)),
                        true if is_doubtful || types::distance(vm, ty, part.ty).is_none() => None,
                        true => types::upcast(vm, ty, part.ty, at).ok(),
                    };
                    if let Some(place) = place {
                        self.elements(part.ty, place, 1, Context { is_hidden, is_doubtful, ..context });
                    }
                }
            }
        }
    }
}
