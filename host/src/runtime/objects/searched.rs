//! Remembers which objects have been searched for pointers in vain, so that a call that changes none costs no search.
//!
//! An object is known by a hash of its address and its pointers. An unchanged pointer may still be news, if its target
//! was freed and an argument now lies there, so that is ruled out each time.

use std::cell::Cell;

use super::Handle;
use crate::runtime::lua::{Index, Vm};
use crate::runtime::types::{ByType, Kind, Memory, Ty};

const REMEMBERED: usize = 256;
const MAX_SLOTS: usize = 32;

pub(super) struct Searched {
    /// The offsets of a type's pointers, if they are few and all in the value itself.
    slots: ByType<Option<&'static [usize]>>,
    hashes: [Cell<u64>; REMEMBERED],
}

impl Default for Searched {
    fn default() -> Searched {
        Searched { slots: ByType::default(), hashes: [const { Cell::new(0) }; REMEMBERED] }
    }
}

fn add_slots(vm: Vm, ty: Ty, offset: usize, slots: &mut Vec<usize>) -> Option<()> {
    match &ty.kind {
        _ if !ty.holds_pointers(vm) => {}
        Kind::Pointer(_) => slots.push(offset),
        Kind::Array(array) => (0..array.length?)
            .try_for_each(|position| add_slots(vm, array.element, offset + position * array.element.size(), slots))?,
        Kind::Record(record) if record.container(vm).is_none() && ty.vocabulary(vm).is_none() => {
            record.definition().layout?;
            for part in record.indirect_parts(vm) {
                (!part.is_virtual_base).then(|| add_slots(vm, part.ty, offset + part.offset, slots))??;
            }
        }
        _ => return None,
    }
    (slots.len() <= MAX_SLOTS).then_some(())
}

#[cold]
fn find_slots(vm: Vm, ty: Ty) -> Option<&'static [usize]> {
    let mut slots = Vec::new();
    let is_single = ty.as_record().is_none_or(|record| record.element(vm).is_none());
    let found = add_slots(vm, ty, 0, &mut slots).filter(|()| is_single).map(|()| &vm.runtime.keep(slots)[..]);
    vm.objects().searched.slots.set(vm, ty, found)
}

/// Whether `address` could lead to the argument.
#[inline(always)]
fn may_reach(vm: Vm, argument: Index, address: Memory) -> bool {
    let value = vm.value(argument);
    match (Handle::of(value), value.as_bytes()) {
        (Some(handle), _) => {
            let whole = handle.object().view();
            whole.address.offset_of(address, whole.footprint() + 1).is_some() || whole.ty.container(vm).is_some()
        }
        (_, Some(bytes)) => Memory::new(bytes.as_ptr()).offset_of(address, bytes.len() + 2).is_some(),
        _ => false,
    }
}

impl Handle {
    /// The hash, unless a pointer that leads out of the object fails the test. Zero if there is no such pointer.
    #[inline(always)]
    fn hash_pointers(self, is_no_news: impl Fn(Memory) -> bool) -> Option<u64> {
        let (vm, view) = (self.object().vm(), self.view);
        let slots = vm.objects().searched.slots.get(vm, view.ty).unwrap_or_else(|| find_slots(vm, view.ty))?;
        let mut hash = 0u64;
        for slot in slots.iter().filter(|_| view.length() > 0).map(|offset| view.address.at(*offset)) {
            let pointer = slot.read_possible_pointer();
            if !pointer.is_null() && view.address.offset_of(pointer, view.ty.size()).is_none() {
                is_no_news(pointer).then_some(())?;
                let mix =
                    |hash: u64, word: usize| (hash.rotate_left(26) ^ word as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
                hash = mix(mix(hash, slot.address()), pointer.address()) | 1;
            }
        }
        (view.length() <= 1 || slots.is_empty()).then_some(hash)
    }

    /// Whether a search after a call with this many arguments would find nothing. The object has no relations.
    #[inline(always)]
    pub fn is_as_searched(self, arguments: Index) -> bool {
        let (vm, own) = (self.object().vm(), self.object().value.index);
        let is_no_news = |pointer| !(1..arguments + 1).any(|other| other != own && may_reach(vm, other, pointer));
        self.hash_pointers(is_no_news).is_some_and(|hash| hash == 0 || place_for(vm, hash).get() == hash)
    }

    /// Whether it certainly has no pointer that leads out of it.
    pub fn points_nowhere(self) -> bool {
        self.hash_pointers(|_| false).is_some()
    }

    /// A search has found nothing.
    pub fn note_searched(self) {
        if let Some(hash) = self.hash_pointers(|_| true) {
            place_for(self.object().vm(), hash).set(hash);
        }
    }
}

#[inline(always)]
fn place_for(vm: Vm, hash: u64) -> &'static Cell<u64> {
    &vm.objects().searched.hashes[(hash >> (u64::BITS - REMEMBERED.ilog2())) as usize]
}
