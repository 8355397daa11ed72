//! What Rust knows of one C object.
//!
//! Records never move and are never freed, only used again. So a stale reference to one is a mistake, and not a crash.

use std::cell::{Cell, OnceCell, RefCell};
use std::fmt;

use super::view::Packed;
use super::{Disposal, View};

const CHUNK: usize = 256;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum State {
    Owned,
    Borrowed,
    Released,
}

/// What released an object.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Cause(pub &'static &'static str);

impl Cause {
    pub const COLLECTOR: Cause = Cause(&"the garbage collector");
    pub const SCOPE: Cause = Cause(&"the end of its <close> variable's scope");
    pub const FREE: Cause = Cause(&"rhost.free");
    pub const CLOSING: Cause = Cause(&"the closing of the Lua state");
    /// Into a `unique_ptr` that outlives the statement.
    pub const MOVED: Cause = Cause(&"a move into a unique_ptr");
    pub const RESET: Cause = Cause(&"an assignment to its unique_ptr");
    pub const ASSIGNED: Cause = Cause(&"an assignment to its container");
    pub const CALLBACK_END: Cause = Cause(&"the end of its callback");
    /// A director that C++ deleted.
    pub const DELETED: Cause = Cause(&"its C++ destructor");
}

impl fmt::Display for Cause {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.0)
    }
}

#[derive(Clone, Copy)]
pub(super) enum Ending {
    Unknown,
    /// It outlasts ownership, for `rhost.own`.
    By(Disposal),
    Ended(Cause),
    /// The record is not in use. This is the next such.
    Vacant(Option<&'static Record>),
}

/// Where a record's root stands with the collector.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Standing {
    /// Reachable if its weak slot is filled. Otherwise its finalizer is pending.
    Normal,
    /// Its finalizer is pending, though a search has put it back in its weak slot.
    Doomed,
    /// Its finalizer is pending, and must let it live: a look-up has handed it out, or something that keeps it.
    Revived,
    /// Found unreachable, and waiting for those that keep it to end first.
    Abandoned,
    /// The script's own destructor for it is running, with the root on the stack.
    Ending,
}

/// Whether the index of owned objects has a record.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Listing {
    Out,
    /// The next search puts it in, if it is owned then. Most objects do not live to see one.
    Queued,
    In,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// Among the script's objects.
    Plain,
    /// The same, and Lua overrides its virtual methods.
    Director,
    /// Memory that rhost made for its own purposes.
    Internal,
    /// The bytes of a Lua string, which its root holds.
    Text,
    /// An address that stands for the Lua value that its root holds: a closure, or a `void *`.
    Token,
}

pub(super) struct Record {
    /// The root's.
    packed: Cell<Packed>,
    pub ending: Cell<Ending>,
    /// Its number, and that of the weak slot for its root.
    pub id: u32,
    /// The running calls that have it. This refuses a release, and keeps nothing alive.
    pub uses: Cell<u32>,
    pub state: Cell<State>,
    /// A private pointer in it was cleared, because the script destroyed its target.
    pub is_dangling: Cell<bool>,
    /// False if `relations` certainly has nothing about it.
    pub has_relations: Cell<bool>,
    pub standing: Cell<Standing>,
    pub listing: Cell<Listing>,
    pub role: Cell<Role>,
    /// The last inspection found its finalizer pending. See [`watch`](super::watch).
    pub is_overdue: Cell<bool>,
}

impl Record {
    fn vacant(id: u32, view: View) -> Record {
        Record {
            packed: Cell::new(Packed::new(view, 0)),
            ending: Cell::new(Ending::Vacant(None)),
            id,
            uses: Cell::new(0),
            state: Cell::new(State::Released),
            is_dangling: Cell::new(false),
            has_relations: Cell::new(false),
            standing: Cell::new(Standing::Normal),
            listing: Cell::new(Listing::Out),
            role: Cell::new(Role::Plain),
            is_overdue: Cell::new(false),
        }
    }

    #[inline(always)]
    pub fn view(&self) -> View {
        self.packed.get().view()
    }

    #[inline(always)]
    pub fn epoch(&self) -> u8 {
        self.packed.get().epoch()
    }

    #[inline(always)]
    pub fn set_view(&self, view: View, epoch: u8) {
        self.packed.set(Packed::new(view, epoch));
    }

    #[inline(always)]
    pub fn is(&self, other: &Record) -> bool {
        std::ptr::eq(self, other)
    }

    /// The first record stands for C's globals, and for whatever else C keeps where rhost cannot see.
    #[inline]
    pub fn is_globals(&self) -> bool {
        self.id == 0
    }

    #[inline]
    pub fn is_owned(&self) -> bool {
        self.state.get() == State::Owned
    }

    #[inline]
    pub fn is_released(&self) -> bool {
        self.state.get() == State::Released
    }

    pub fn is_vacant(&self) -> bool {
        matches!(self.ending.get(), Ending::Vacant(_))
    }

    #[inline]
    pub fn disposal(&self) -> Option<Disposal> {
        if let Ending::By(disposal) = self.ending.get() { Some(disposal) } else { None }
    }

    /// Whether C could free it: not a closure, a Lua string, or a share of a `shared_ptr`.
    #[inline]
    pub fn can_pass_to_c(&self) -> bool {
        !matches!(self.disposal(), Some(Disposal::Shared(_))) && !matches!(self.role.get(), Role::Text | Role::Token)
    }

    #[inline(always)]
    pub fn start_use(&'static self) -> Use {
        self.uses.set(self.uses.get().wrapping_add(1));
        Use(self)
    }
}

/// Keeps an object from being released. Its holder must root the object too.
pub(crate) struct Use(pub(super) &'static Record);

impl Use {
    pub fn weak(&self) -> Weak {
        Weak(self.0)
    }

    #[inline(always)]
    pub fn has_relations(&self) -> bool {
        self.0.has_relations.get()
    }
}

impl Drop for Use {
    #[inline(always)]
    fn drop(&mut self) {
        self.0.uses.set(self.0.uses.get().wrapping_sub(1));
    }
}

/// Names an object without keeping it. Its holder must forget it when the object is released.
#[derive(Clone, Copy)]
pub(crate) struct Weak(pub(super) &'static Record);

impl Weak {
    pub fn view(self) -> View {
        self.0.view()
    }

    pub fn disposal(self) -> Option<Disposal> {
        self.0.disposal()
    }
}

impl PartialEq for Weak {
    fn eq(&self, other: &Weak) -> bool {
        self.0.is(other.0)
    }
}

#[derive(Default)]
pub(super) struct Records {
    chunks: RefCell<Vec<Box<[Record]>>>,
    vacant: Cell<Option<&'static Record>>,
    /// Stands in for the record of a released object, once that is gone.
    ended: OnceCell<Record>,
}

impl Records {
    pub fn count(&self) -> usize {
        self.chunks.borrow().len() * CHUNK
    }

    /// How many there will be after [`grow`](Self::grow).
    pub fn next_count(&self) -> usize {
        self.count() + CHUNK
    }

    pub fn get(&'static self, id: u32) -> &'static Record {
        let record: *const Record = &self.chunks.borrow()[id as usize / CHUNK][id as usize % CHUNK];
        // SAFETY: chunks do not move, and last as long as the runtime.
        unsafe { &*record }
    }

    /// Those in use, and any that come into use behind the iterator's back may be missed.
    pub fn all(&'static self) -> impl DoubleEndedIterator<Item = &'static Record> {
        (0..self.count() as u32).map(|id| self.get(id)).filter(|record| !record.is_vacant())
    }

    pub fn ended(&'static self) -> &'static Record {
        self.ended.get_or_init(|| Record::vacant(u32::MAX, self.get(0).view()))
    }

    pub fn blank_vacant(&'static self) {
        let records = (0..self.count() as u32).map(|id| self.get(id));
        records
            .filter(|record| record.is_vacant())
            .for_each(|record| record.set_view(self.get(0).view(), record.epoch()));
    }

    /// `filler` is any view.
    pub fn grow(&'static self, filler: View) {
        let ids = self.count() as u32..self.next_count() as u32;
        self.chunks.borrow_mut().push(ids.clone().map(|id| Record::vacant(id, filler)).collect());
        ids.rev().for_each(|id| self.give_back(self.get(id)));
    }

    /// A borrowed object's, unless there is none left.
    #[inline(always)]
    pub fn take(&self, packed: Packed) -> Option<&'static Record> {
        let record = self.vacant.get()?;
        let Ending::Vacant(next) = record.ending.replace(Ending::Unknown) else { unreachable!("it was given back") };
        self.vacant.set(next);
        record.packed.set(packed);
        record.state.set(State::Borrowed);
        Some(record)
    }

    #[inline(always)]
    pub fn give_back(&self, record: &'static Record) {
        record.state.set(State::Released);
        record.is_dangling.set(false);
        record.has_relations.set(false);
        record.standing.set(Standing::Normal);
        record.role.set(Role::Plain);
        record.is_overdue.set(false);
        record.ending.set(Ending::Vacant(self.vacant.replace(Some(record))));
    }
}
