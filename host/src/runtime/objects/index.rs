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

/// A longer queue may be sorted in all at once.
const BULK: usize = 1024;
const TALLIES: usize = 1 << 15;

/// The sum of the marks of the queued objects that start at each address, or a multiple of the table's span from it.
/// Its low half counts them, and its high half tells a lone one from others that would share its place.
struct Tallies(Box<[Cell<u32>; TALLIES]>);

impl Default for Tallies {
    fn default() -> Tallies {
        // SAFETY: zero is a valid count. So allocated, a page costs nothing until it is used.
        Tallies(unsafe { Box::new_zeroed().assume_init() })
    }
}

impl Tallies {
    #[inline(always)]
    fn place_and_mark(&self, address: Memory) -> (&Cell<u32>, u32) {
        let unit = address.address() / 16;
        (&self.0[unit % TALLIES], ((unit / TALLIES) as u32) << 16 | 1)
    }

    #[inline(always)]
    fn may_have(&self, address: Memory) -> bool {
        let (tally, mark) = self.place_and_mark(address);
        tally.get() == mark || tally.get() as u16 > 1
    }

    #[inline(always)]
    fn add(&self, record: &Record, change: i32) {
        let (tally, mark) = self.place_and_mark(record.view().address);
        tally.update(|tally| tally.wrapping_add(mark.wrapping_mul(change as u32)));
    }
}

#[derive(Default)]
pub(super) struct Index {
    owned: RefCell<BTreeSet<Entry>>,
    queued: RefCell<Vec<u32>>,
    tallies: Tallies,
    borrowed: RefCell<BTreeSet<Entry>>,
    /// The latest answers, for as long as they hold. A loop asks the same again and again.
    last_owned: Cell<Answer>,
    last_borrowed: Cell<Option<&'static Record>>,
}

impl Index {
    #[inline(always)]
    pub fn add_owned(&self, record: &Record) {
        self.last_owned.take();
        self.tallies.add(record, 1);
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
        } else {
            self.tallies.add(record, -1);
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

#[inline(never)]
fn has_any(entries: &BTreeSet<Entry>, start: Memory, size: usize) -> bool {
    entries.range(Entry(start, 0)..).next().is_some_and(|entry| start.offset_of(entry.0, size).is_some())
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

    /// False if no owned object starts at `address`. Unlike a search, it leaves the queue alone.
    #[inline(always)]
    pub(super) fn may_own(&self, address: Memory) -> bool {
        let owned = self.index.owned.borrow();
        self.index.tallies.may_have(address) || !owned.is_empty() && has_any(&owned, address, 1)
    }

    #[inline(always)]
    pub(super) fn has_borrowed_within(&self, start: Memory, size: usize) -> bool {
        self.index.has_borrowed() && has_any(&self.index.borrowed.borrow(), start, size)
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
        let is_most = queued.len() > owned.len().max(BULK);
        let entries = queued.drain(..).map(|id| self.records.get(id)).filter_map(|record| {
            record.listing.set(if record.is_owned() { Listing::In } else { Listing::Out });
            record.is_owned().then(|| self.index.tallies.add(record, -1)).map(|()| Entry::of(record))
        });
        // A tree that is built at once has full nodes. One that grows at its end has them half empty.
        if is_most {
            owned.append(&mut entries.collect())
        } else {
            owned.extend(entries)
        }
        queued.shrink_to(BULK);
    }

    /// The borrowed objects that start within `size` bytes of `start`.
    pub(super) fn borrowed_within(&'static self, start: Memory, size: usize) -> SmallVec<[&'static Record; 2]> {
        let borrowed = self.index.borrowed.borrow();
        let within = borrowed.range(Entry(start, 0)..).take_while(|entry| start.offset_of(entry.0, size).is_some());
        within.map(|entry| self.records.get(entry.1)).collect()
    }
}
