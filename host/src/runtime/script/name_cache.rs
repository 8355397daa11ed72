//! Remembers what a name means on something, by the address of the name's bytes.
//!
//! Lua interns short strings, so a script's `x.name` gives the same address each time. A name that is in the cache is
//! kept alive, so no other string can come to have its address. A long name is never found, and is looked up in full.

use std::cell::Cell;
use std::mem::MaybeUninit;

use crate::runtime::lua::{Result, Value, Vm};

const ENTRIES: usize = 512;
/// Lua's own limit for interning.
const LONGEST_NAME: usize = 40;

#[derive(Clone, Copy)]
struct Entry<T: Copy> {
    /// Zero while it is empty.
    holder: usize,
    name: usize,
    generation: u32,
    meaning: MaybeUninit<T>,
}

/// Each pair has one place, and takes it from whichever had it.
pub(super) struct NameCache<T: Copy>([Cell<Entry<T>>; ENTRIES]);

impl<T: Copy> Default for NameCache<T> {
    fn default() -> Self {
        NameCache(
            [const { Cell::new(Entry { holder: 0, name: 0, generation: 0, meaning: MaybeUninit::uninit() }) }; ENTRIES],
        )
    }
}

impl<T: Copy> NameCache<T> {
    #[inline(always)]
    fn place(&self, holder: usize, name: usize) -> &Cell<Entry<T>> {
        &self.0[(holder ^ name).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (usize::BITS - ENTRIES.ilog2())]
    }

    #[inline(always)]
    pub fn get<H>(&self, holder: &H, key: Value) -> Option<T> {
        self.get_own(key.vm, holder, key.as_bytes()?)
    }

    /// For one of rhost's own names, which are static.
    #[inline(always)]
    pub fn get_own<H>(&self, vm: Vm, holder: &H, name: &[u8]) -> Option<T> {
        let (holder, name) = (std::ptr::from_ref(holder).addr(), name.as_ptr().addr());
        // SAFETY: nothing changes the entry meanwhile. A copy of all of it would be felt.
        let entry = unsafe { &*self.place(holder, name).as_ptr() };
        let is_found = entry.holder == holder && entry.name == name && entry.generation == vm.types().generation();
        // SAFETY: an entry that has a holder has a meaning.
        is_found.then(|| unsafe { entry.meaning.assume_init() })
    }

    pub fn set_own<H>(&self, vm: Vm, holder: &H, name: &[u8], meaning: T) {
        let (holder, name, generation) =
            (std::ptr::from_ref(holder).addr(), name.as_ptr().addr(), vm.types().generation());
        self.place(holder, name).set(Entry { holder, name, generation, meaning: MaybeUninit::new(meaning) });
    }

    /// For a name that the interface has, as the cache keeps it alive.
    pub fn set<H>(&self, holder: &H, key: Value, meaning: T) -> Result<()> {
        let Some(bytes) = key.as_bytes().filter(|bytes| bytes.len() <= LONGEST_NAME) else { return Ok(()) };
        let (vm, names) = (key.vm, key.vm.script().registry().names);
        if !vm.has_raw(names, key)? {
            vm.raw_set(names, key, key)?;
        }
        // Another Lua may intern fewer strings.
        if vm.with_raw(names, key, |kept| kept.as_bytes().map(<[u8]>::as_ptr))? == Some(bytes.as_ptr()) {
            self.set_own(vm, holder, bytes, meaning);
        }
        Ok(())
    }
}
