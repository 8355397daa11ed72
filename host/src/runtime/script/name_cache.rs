//! Remembers what a name means on something, by the address of the name's bytes.
//!
//! Lua interns short strings, so a script's `x.name` gives the same address each time. A name that is in the cache is
//! kept alive, so no other string can come to have its address. A long name is never found, and is looked up in full.

use std::cell::Cell;

use crate::runtime::lua::{Result, Value, Vm};

const ENTRIES: usize = 512;
/// Lua's own limit for interning.
const LONGEST_NAME: usize = 40;

struct Entry<T: 'static> {
    holder: usize,
    name: usize,
    generation: u32,
    meaning: Option<&'static T>,
}

impl<T> Clone for Entry<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Entry<T> {}

/// Each pair has one place, and takes it from whichever had it.
pub(super) struct NameCache<T: 'static>([Cell<Entry<T>>; ENTRIES]);

impl<T> Default for NameCache<T> {
    fn default() -> Self {
        NameCache([const { Cell::new(Entry { holder: 0, name: 0, generation: 0, meaning: None }) }; ENTRIES])
    }
}

impl<T> NameCache<T> {
    #[inline(always)]
    fn place(&self, holder: usize, name: usize) -> &Cell<Entry<T>> {
        &self.0[(holder ^ name).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (usize::BITS - ENTRIES.ilog2())]
    }

    #[inline(always)]
    pub fn get<H>(&self, holder: &H, key: Value) -> Option<&'static T> {
        self.get_own(key.vm, holder, key.as_bytes()?)
    }

    /// For one of rhost's own names, which are static.
    #[inline(always)]
    pub fn get_own<H>(&self, vm: Vm, holder: &H, name: &[u8]) -> Option<&'static T> {
        let (holder, name) = (std::ptr::from_ref(holder).addr(), name.as_ptr().addr());
        let entry = self.place(holder, name).get();
        entry
            .meaning
            .filter(|_| entry.holder == holder && entry.name == name && entry.generation == vm.types().generation())
    }

    pub fn set_own<H>(&self, vm: Vm, holder: &H, name: &'static [u8], meaning: &'static T) {
        let (holder, name) = (std::ptr::from_ref(holder).addr(), name.as_ptr().addr());
        self.place(holder, name).set(Entry {
            holder,
            name,
            generation: vm.types().generation(),
            meaning: Some(meaning),
        });
    }

    /// For a name that the interface has, as the cache keeps it alive.
    pub fn set<H>(&self, holder: &H, key: Value, meaning: &'static T) -> Result<()> {
        let Some(bytes) = key.as_bytes().filter(|bytes| bytes.len() <= LONGEST_NAME) else { return Ok(()) };
        let (vm, holder, name) = (key.vm, std::ptr::from_ref(holder).addr(), bytes.as_ptr().addr());
        let names = vm.script().registry().names;
        if !vm.has_raw(names, key)? {
            vm.raw_set(names, key, key)?;
        }
        // Another Lua may intern fewer strings.
        if vm.with_raw(names, key, |kept| kept.as_bytes().map(<[u8]>::as_ptr))? == Some(bytes.as_ptr()) {
            self.place(holder, name).set(Entry {
                holder,
                name,
                generation: vm.types().generation(),
                meaning: Some(meaning),
            });
        }
        Ok(())
    }
}
