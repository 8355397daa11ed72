//! What converting Lua values to C leaves to be cleaned up: temporaries, objects in use, and work put off until it is
//! certain. Whatever C may reach through a converted value is rooted here, or is on the stack, until this is dropped.

use std::cell::{Cell, RefCell, UnsafeCell};
use std::mem::{ManuallyDrop, MaybeUninit};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::MAX_DEPTH;
use super::write_back::WriteBack;
use crate::runtime::lua::{Fault, Result, Value, Vm};
use crate::runtime::objects::{Handle, Held, Object, lifecycle};
use crate::runtime::types::{Memory, Ty, is_sanitized, total_size};

const INLINE_BYTES: usize = 1024;
const INLINE_ALIGN: usize = 16;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    /// C uses the values only until the scratch is dropped.
    Loan,
    /// The same, but C may leave pointers to them in an object, which then keeps them. So each is a block of its own.
    KeepableLoan,
    /// The values outlast the scratch, so their pointers cannot be to temporaries.
    Store,
}

/// Values that last only as long as the scratch.
#[derive(Clone, Copy)]
pub(super) struct Temporary {
    pub ty: Ty,
    pub start: Memory,
    pub size: usize,
    /// How many have been constructed, if that matters.
    pub constructed: usize,
}

pub(super) enum Entry {
    Temporary(Temporary),
    /// Bytes that are no value of any type, on the heap.
    Block(Memory, usize),
    /// What stands for a value of this type, and is not one.
    StandIn(Ty, Memory),
    Held(Held),
    /// An object that something was copied from.
    Source(Held),
    /// An object that an implicit conversion made.
    Converted(Held),
    WriteBack(Box<WriteBack>),
    /// The object moves into the `unique_ptr` at `slot`, once nothing else can fail.
    Move {
        slot: Memory,
        address: Memory,
        object: Box<Held>,
    },
}

/// What only some conversions need.
#[derive(Default)]
pub(super) struct Details {
    /// The identities of the tables being converted, outermost first.
    path: SmallVec<[usize; 4]>,
    /// The address and length of the one flexible array member that has been given room.
    pub flexible: Option<(Memory, usize)>,
    /// What each pointer that was written leads to, and whether it is to that object itself.
    pub targets: FxHashMap<Memory, (Held, bool)>,
    pub has_converted: bool,
}

/// Converts Lua values to C, and cleans up when it is dropped. It must not move once it is in use.
pub(crate) struct Scratch {
    pub(super) vm: Vm,
    pub(super) purpose: Cell<Purpose>,
    pub(super) entries: RefCell<ManuallyDrop<SmallVec<[Entry; 4]>>>,
    details: RefCell<ManuallyDrop<Option<Details>>>,
    /// Some entry is a move or a write-back.
    has_deferred_work: Cell<bool>,
    used: Cell<usize>,
    inline: UnsafeCell<MaybeUninit<[u128; INLINE_BYTES / 16]>>,
}

impl Scratch {
    /// For values that C uses only until the scratch is dropped.
    #[inline(always)]
    pub fn new(vm: Vm) -> Scratch {
        Scratch {
            vm,
            purpose: Cell::new(Purpose::Loan),
            entries: RefCell::new(ManuallyDrop::new(SmallVec::new())),
            details: RefCell::new(ManuallyDrop::new(None)),
            has_deferred_work: Cell::new(false),
            used: Cell::new(0),
            inline: UnsafeCell::new(MaybeUninit::uninit()),
        }
    }

    /// For values that are stored, and then [`commit`](Self::commit)ted to their holder.
    #[inline(always)]
    pub fn lasting(vm: Vm) -> Scratch {
        let scratch = Scratch::new(vm);
        scratch.purpose.set(Purpose::Store);
        scratch
    }

    /// From now on an object may come to keep the temporaries.
    #[inline]
    pub fn expect_keeping(&self) {
        self.purpose.set(Purpose::KeepableLoan);
    }

    #[inline]
    pub(super) fn is_lasting(&self) -> bool {
        self.purpose.get() == Purpose::Store
    }

    /// For a separate object that this scratch's value points to. It still knows which tables enclose it.
    pub(super) fn nested_lasting(&self) -> Scratch {
        let (nested, path) = (Scratch::lasting(self.vm), self.with_details(|details| details.path.clone()));
        nested.with_details(|details| details.path = path);
        nested
    }

    /// `step` must not call Lua.
    pub(super) fn with_details<R>(&self, step: impl FnOnce(&mut Details) -> R) -> R {
        step(self.details.borrow_mut().get_or_insert_default())
    }

    #[inline(always)]
    pub fn has_deferred_work(&self) -> bool {
        self.has_deferred_work.get()
    }

    #[inline(always)]
    pub(super) fn add(&self, entry: Entry) {
        if matches!(entry, Entry::Move { .. } | Entry::WriteBack(_)) {
            self.has_deferred_work.set(true);
        }
        self.entries.borrow_mut().push(entry);
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.entries.borrow().is_empty()
    }

    #[inline(always)]
    fn reserve_inline(&self, size: usize, align: usize) -> Option<Memory> {
        let start = self.used.get();
        if align > INLINE_ALIGN || size > INLINE_BYTES - start {
            return None;
        }
        self.used.set(start + size.next_multiple_of(INLINE_ALIGN));
        let memory = Memory::new(self.inline.get()).at(start);
        // The small sizes need no call.
        if size <= 32 && start <= INLINE_BYTES - 32 {
            memory.write([0u128; 2])
        } else {
            memory.zero(size)
        }
        Some(memory)
    }

    /// Zeroed memory that C is not expected to return pointers into.
    #[inline]
    pub fn reserve(&self, size: usize, align: usize) -> Result<Memory> {
        if let Some(memory) = self.reserve_inline(size, align) {
            return Ok(memory);
        }
        Memory::allocate(self.vm, size, align).inspect(|start| self.add(Entry::Block(*start, size)))
    }

    /// Zeroed room for `count` values; for one at least, since C may use the first without asking.
    #[inline]
    pub fn allocate(&self, ty: Ty, count: usize) -> Result<Memory> {
        let layout = ty.layout(self.vm)?;
        let (size, align) = (total_size(layout, count.max(1))?.max(1), layout.align as usize);
        let may_be_inline = self.purpose.get() != Purpose::KeepableLoan && !is_sanitized();
        let start = match may_be_inline.then(|| self.reserve_inline(size, align)).flatten() {
            Some(start) => start,
            None => Memory::allocate(self.vm, size, align)?,
        };
        self.add(Entry::Temporary(Temporary { ty, start, size, constructed: 0 }));
        Ok(start)
    }

    #[inline]
    pub(super) fn is_inline(&self, address: Memory) -> bool {
        Memory::new(self.inline.get()).offset_of(address, INLINE_BYTES).is_some()
    }

    /// The bytes from `address` to the end of the temporary, or the Lua string on the stack, that it is in.
    pub fn loan_at(&self, address: Memory) -> Option<usize> {
        let rest = |start: Memory, size: usize| start.offset_of(address, size).map(|offset| size - offset);
        let in_temporary = self.entries.borrow().iter().find_map(|entry| match entry {
            Entry::Temporary(temporary) => rest(temporary.start, temporary.size),
            _ => None,
        });
        let strings = (1..=self.vm.top()).filter_map(|index| self.vm.value(index).as_bytes());
        in_temporary
            .or_else(|| strings.into_iter().find_map(|bytes| rest(Memory::new(bytes.as_ptr()), bytes.len() + 1)))
    }

    /// Destroys the first `count` values of the temporary at `start` when the scratch ends.
    #[inline]
    pub fn destroy_later(&self, start: Memory, count: usize) {
        for entry in self.entries.borrow_mut().iter_mut().rev() {
            if let Entry::Temporary(temporary) = entry
                && temporary.start == start
            {
                temporary.constructed = count;
                return;
            }
        }
    }

    /// Roots a handle's object, and keeps it from being released, while C has it.
    #[inline]
    pub fn borrow(&self, handle: Handle) -> Result<()> {
        handle.check()?;
        handle.object().hold().map(|held| self.add(Entry::Held(held)))
    }

    /// How many uses this scratch has of an object.
    pub fn uses_of(&self, object: Object) -> u32 {
        let is_use = |entry: &&Entry| match entry {
            Entry::Held(held) | Entry::Source(held) | Entry::Converted(held) => held.weak() == object.weak(),
            Entry::Move { object: held, .. } => held.weak() == object.weak(),
            _ => false,
        };
        self.entries.borrow().iter().filter(is_use).count() as u32
    }

    /// Whether any pointer that has been written may lead to an object.
    #[inline]
    pub(super) fn has_targets(&self) -> bool {
        !self.is_empty() || self.details.borrow().as_ref().is_some_and(|details| !details.targets.is_empty())
    }

    /// Whether the value being converted came out of a table, and so may not stay on the stack.
    #[inline]
    pub(super) fn is_nested(&self) -> bool {
        self.details.borrow().as_ref().is_some_and(|details| !details.path.is_empty())
    }

    pub(super) fn flexible_length(&self, member: Memory) -> usize {
        let flexible = self.with_details(|details| details.flexible);
        flexible.filter(|(address, _)| *address == member).map_or(0, |(_, length)| length)
    }

    /// Runs `convert` on the contents of `table`.
    #[inline]
    pub(super) fn descend<R>(&self, table: Value, convert: impl FnOnce() -> Result<R>) -> Result<R> {
        let identity = table.identity();
        self.with_details(|Details { path, .. }| match path.len() {
            _ if path.contains(&identity) => Err(Fault::new("the table contains itself: a cycle has no C form")),
            MAX_DEPTH => Err(Fault::new(format!("tables are nested more than {MAX_DEPTH} deep"))),
            _ => {
                path.push(identity);
                Ok(())
            }
        })?;
        let converted = convert();
        self.with_details(|details| details.path.pop());
        converted
    }

    #[inline(never)]
    fn clean_up(&mut self) {
        let vm = self.vm;
        while let Some(entry) = self.entries.get_mut().pop() {
            let (start, size) = match entry {
                Entry::Temporary(Temporary { ty, start, size, constructed }) => {
                    if constructed > 0 {
                        let destroy = || lifecycle::destroy_all(vm, ty, start, constructed);
                        vm.or_warn(|| format!("a temporary {} was not destroyed", ty.name()), destroy);
                    }
                    (start, size)
                }
                Entry::Block(start, size) => (start, size),
                _ => continue,
            };
            if !self.is_inline(start) {
                start.free();
                vm.refund(size);
            }
        }
        drop(std::mem::take(&mut **self.entries.get_mut()));
        drop(self.details.get_mut().take());
    }
}

impl Drop for Scratch {
    #[inline(always)]
    fn drop(&mut self) {
        if !self.entries.get_mut().is_empty() || self.details.get_mut().is_some() {
            self.clean_up();
        }
    }
}
