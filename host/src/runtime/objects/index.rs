//! Finds the record for an address that C gives.
//!
//! An owned object is found by any address inside it. A borrowed one is found only by its start, since C may have freed
//! it unannounced and put something else across the same bytes.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;

use smallvec::SmallVec;

use super::record::{Listing, Record};
use super::{Objects, View};
use crate::runtime::types::Memory;

/// An address and a record's number. There may be several for one address: a library that counts references may give
/// Lua it twice, and a struct starts where its first member does.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[repr(C, packed(4))]
struct Entry(Memory, u32);

impl Entry {
    #[inline]
    fn of(record: &Record) -> Entry {
        Entry(record.view().address, record.id)
    }
}

/// An address, and the owned object that starts nearest before it.
#[derive(Clone, Copy)]
struct Answer(Memory, Option<&'static Record>);

/// One that always holds.
impl Default for Answer {
    #[inline(always)]
    fn default() -> Answer {
        Answer(Memory::NULL, None)
    }
}

#[derive(Default)]
pub(super) struct Index {
    owned: RefCell<BTreeSet<Entry>>,
    queued: RefCell<Vec<u32>>,
    borrowed: RefCell<BTreeSet<Entry>>,
    /// The latest answers, for as long as they hold. A loop asks the same again and again.
    last_owned: Cell<Answer>,
    last_borrowed: Cell<Option<&'static Record>>,
}

impl Index {
    #[inline(always)]
    pub fn add_owned(&self, record: &Record) {
        self.last_owned.take();
        if record.listing.get() != Listing::Queued {
            self.queue(record);
        }
    }

    #[inline(never)]
    fn queue(&self, record: &Record) {
        if record.listing.replace(Listing::Queued) == Listing::Out {
            self.queued.borrow_mut().push(record.id);
        }
    }

    #[inline(always)]
    pub fn remove_owned(&self, record: &Record) {
        if record.listing.get() == Listing::In {
            self.take_out(record);
        }
    }

    #[inline(never)]
    fn take_out(&self, record: &Record) {
        record.listing.set(Listing::Out);
        self.last_owned.take();
        self.owned.borrow_mut().remove(&Entry::of(record));
    }

    pub fn add_borrowed(&self, record: &Record) {
        self.borrowed.borrow_mut().insert(Entry::of(record));
    }

    #[inline(always)]
    pub fn last_borrowed(&self, view: View) -> Option<&'static Record> {
        self.last_borrowed
            .get()
            .filter(|last| last.view().address == view.address && std::ptr::eq(last.view().ty, view.ty))
    }

    pub fn note_found(&self, borrowed: &'static Record) {
        self.last_borrowed.set(Some(borrowed));
    }

    #[inline(never)]
    pub fn remove_borrowed(&self, record: &Record) {
        self.last_borrowed.set(None);
        self.borrowed.borrow_mut().remove(&Entry::of(record));
    }

    #[inline(always)]
    pub fn has_borrowed(&self) -> bool {
        !self.borrowed.borrow().is_empty()
    }
}

impl Objects {
    /// The owned object that starts nearest before `address`, or at it.
    #[inline(always)]
    pub(super) fn owned_before(&'static self, address: Memory) -> Option<&'static Record> {
        match self.index.last_owned.get() {
            Answer(asked, answer) if asked == address => answer,
            _ => self.search_owned(address),
        }
    }

    #[inline(never)]
    fn search_owned(&'static self, address: Memory) -> Option<&'static Record> {
        if !self.index.queued.borrow().is_empty() {
            self.sort_in();
        }
        let nearest = self.index.owned.borrow().range(..=Entry(address, u32::MAX)).next_back().copied();
        let answer = nearest.map(|nearest| self.records.get(nearest.1));
        self.index.last_owned.set(Answer(address, answer));
        answer
    }

    #[inline(always)]
    pub(super) fn owner_of(&'static self, address: Memory) -> Option<&'static Record> {
        self.owned_before(address).filter(|record| record.view().contains(address))
    }

    /// Erases the addresses that are left in unused slots, which a leak checker would take for references.
    pub fn erase_dead_addresses(&'static self) {
        self.records.blank_vacant();
        self.index.last_owned.take();
        for entries in [&self.index.owned, &self.index.borrowed] {
            entries.replace_with(|entries| entries.iter().copied().collect());
        }
    }

    fn sort_in(&'static self) {
        let (mut queued, mut owned) = (self.index.queued.borrow_mut(), self.index.owned.borrow_mut());
        for record in queued.drain(..).map(|id| self.records.get(id)) {
            record.listing.set(if record.is_owned() { Listing::In } else { Listing::Out });
            owned.extend(record.is_owned().then(|| Entry::of(record)));
        }
        queued.shrink_to(1024);
    }

    /// The borrowed objects that start within `size` bytes of `start`.
    pub(super) fn borrowed_within(&'static self, start: Memory, size: usize) -> SmallVec<[&'static Record; 2]> {
        let borrowed = self.index.borrowed.borrow();
        let within = borrowed.range(Entry(start, 0)..).take_while(|entry| start.offset_of(entry.0, size).is_some());
        within.map(|entry| self.records.get(entry.1)).collect()
    }
}
