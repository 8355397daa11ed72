//! What converting Lua values to C leaves to be cleaned up: temporaries, pins, and work put off until it is certain.

use std::cell::{Cell, RefCell, UnsafeCell};
use std::mem::MaybeUninit;

use rhost_ffi::model::Layout;
use smallvec::SmallVec;

use super::MAX_DEPTH;
use super::write_back::WriteBack;
use crate::runtime::cxx::lifecycle;
use crate::runtime::fault::{Fault, Result};
use crate::runtime::lua::Value;
use crate::runtime::memory::{Memory, total_size};
use crate::runtime::object::{Handle, Object, Pin};
use crate::runtime::state::Vm;
use crate::runtime::types::Ty;

const INLINE_BYTES: usize = 1024;
const INLINE_ALIGN: usize = 16;

pub(super) enum Entry {
    /// Memory that lasts only as long as the scratch: a temporary, or a Lua string.
    Loan {
        start: Memory,
        size: usize,
        is_on_heap: bool,
    },
    /// C++ values to destroy.
    Values {
        ty: Ty,
        start: Memory,
        count: usize,
    },
    Pin(Pin),
    WriteBack(WriteBack),
    /// The pointer at `slot` points into this object, which the holder of the value must keep.
    Store {
        slot: Memory,
        target: Pin,
        is_whole: bool,
    },
    /// The object moves into the `unique_ptr` at `slot`, once nothing else can fail.
    Move {
        slot: Memory,
        address: Memory,
        object: Pin,
    },
}

/// Converts Lua values to C, and cleans up when it is dropped.
pub(crate) struct Scratch {
    pub(super) vm: Vm,
    /// The values outlast the scratch, so their pointers cannot be to temporaries.
    pub(super) is_lasting: bool,
    pub(super) entries: RefCell<SmallVec<[Entry; 6]>>,
    /// The tables being converted, outermost first.
    path: RefCell<SmallVec<[Value; 4]>>,
    /// The address and length of the one flexible array member that has been given room.
    pub(super) flexible: Cell<Option<(Memory, usize)>>,
    used: Cell<usize>,
    inline: UnsafeCell<MaybeUninit<[u128; INLINE_BYTES / 16]>>,
}

impl Scratch {
    /// For values that C uses only until the scratch is dropped. It must not move once it is in use.
    #[inline(always)]
    pub fn new(vm: Vm) -> Scratch {
        Scratch {
            vm,
            is_lasting: false,
            entries: RefCell::new(SmallVec::new()),
            path: RefCell::new(SmallVec::new()),
            flexible: Cell::new(None),
            used: Cell::new(0),
            inline: UnsafeCell::new(MaybeUninit::uninit()),
        }
    }

    /// For values that are stored, and then [`commit`](Self::commit)ted to their holder.
    #[inline(always)]
    pub fn lasting(vm: Vm) -> Scratch {
        let mut scratch = Scratch::new(vm);
        scratch.is_lasting = true;
        scratch
    }

    /// For a separate object that this scratch's value points to. It still knows which tables enclose it.
    pub(super) fn nested_lasting(&self) -> Scratch {
        let nested = Scratch::lasting(self.vm);
        nested.path.borrow_mut().extend_from_slice(&self.path.borrow());
        nested
    }

    #[inline]
    pub(super) fn add(&self, entry: Entry) {
        self.entries.borrow_mut().push(entry);
    }

    /// Zeroed memory that C is not expected to return pointers into.
    #[inline]
    pub fn reserve(&self, size: usize, align: usize) -> Result<Memory> {
        let start = self.used.get();
        if align <= INLINE_ALIGN && size <= INLINE_BYTES - start {
            self.used.set(start + size.next_multiple_of(INLINE_ALIGN));
            let memory = Memory::new(self.inline.get()).at(start);
            memory.zero(size);
            return Ok(memory);
        }
        let start = Memory::allocate(self.vm, size, align)?;
        self.add(Entry::Loan { start, size, is_on_heap: true });
        Ok(start)
    }

    /// Zeroed room for `count` elements; for one at least, since C may use the first without asking.
    #[inline]
    pub fn allocate(&self, element: Layout, count: usize) -> Result<Memory> {
        let size = total_size(element, count.max(1))?.max(1);
        let start = self.reserve(size, element.align as usize)?;
        if self.is_inline(start) {
            self.lend(start, size);
        }
        Ok(start)
    }

    #[inline]
    fn is_inline(&self, address: Memory) -> bool {
        Memory::new(self.inline.get()).offset_of(address, INLINE_BYTES).is_some()
    }

    #[inline]
    pub(super) fn lend(&self, start: Memory, size: usize) {
        self.add(Entry::Loan { start, size, is_on_heap: false });
    }

    /// The bytes from `address` to the end of the temporary or Lua string that it is in.
    pub fn loan_at(&self, address: Memory) -> Option<usize> {
        self.loan_around(address).map(|(start, size)| start.address() + size - address.address())
    }

    /// The start and the size of that temporary or string.
    pub(super) fn loan_around(&self, address: Memory) -> Option<(Memory, usize)> {
        self.entries.borrow().iter().find_map(|entry| match entry {
            Entry::Loan { start, size, .. } => start.offset_of(address, *size).map(|_| (*start, *size)),
            _ => None,
        })
    }

    /// Destroys these constructed values when the scratch ends.
    #[inline]
    pub fn destroy_later(&self, ty: Ty, start: Memory, count: usize) {
        if lifecycle::needs_destroying(self.vm, ty) {
            self.add(Entry::Values { ty, start, count });
        }
    }

    /// Keeps a handle's object from being released while C has it.
    #[inline]
    pub fn borrow(&self, handle: &Handle) -> Result<()> {
        handle.check()?;
        handle.object().make_ready(self.vm)?;
        self.add(Entry::Pin(handle.object().pin()));
        Ok(())
    }

    /// How many pins this scratch has on an object.
    pub fn pins_on(&self, object: &Object) -> u32 {
        let holds = |entry: &&Entry| match entry {
            Entry::Pin(pin) | Entry::Store { target: pin, .. } | Entry::Move { object: pin, .. } => {
                pin.object().is(object)
            }
            _ => false,
        };
        self.entries.borrow().iter().filter(holds).count() as u32
    }

    /// Whether the value being converted came out of a table, and so may not stay on the stack.
    #[inline]
    pub(super) fn is_nested(&self) -> bool {
        !self.path.borrow().is_empty()
    }

    pub(super) fn flexible_length(&self, member: Memory) -> usize {
        self.flexible.get().filter(|(address, _)| *address == member).map_or(0, |(_, length)| length)
    }

    /// Runs `convert` on the contents of `table`.
    #[inline]
    pub(super) fn descend<R>(&self, table: Value, convert: impl FnOnce() -> Result<R>) -> Result<R> {
        if self.path.borrow().iter().any(|outer| outer.is(table)) {
            return Err(Fault::new("the table contains itself: a cycle has no C form"));
        }
        if self.path.borrow().len() == MAX_DEPTH {
            return Err(Fault::new(format!("tables are nested more than {MAX_DEPTH} deep")));
        }
        self.path.borrow_mut().push(table);
        let converted = convert();
        self.path.borrow_mut().pop();
        converted
    }

    #[inline(never)]
    fn clean_up(&mut self) {
        let (vm, top) = (self.vm, self.vm.top());
        while let Some(entry) = self.entries.get_mut().pop() {
            match entry {
                Entry::Loan { start, size, is_on_heap: true } => {
                    start.free();
                    vm.refund(size);
                }
                Entry::Values { ty, start, count } => {
                    if let Err(fault) = lifecycle::destroy_all(vm, ty, start, count) {
                        vm.warn_once(format!("a temporary {} was not destroyed: {}", ty.name(), fault.text(vm)));
                        vm.truncate(top);
                    }
                }
                _ => {}
            }
        }
    }
}

impl Drop for Scratch {
    #[inline]
    fn drop(&mut self) {
        if !self.entries.get_mut().is_empty() {
            self.clean_up();
        }
    }
}
