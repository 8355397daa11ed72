//! Maps, sets, lists and deques, through the one function that the compiler builds for each: `rhost_operate`.

use crate::runtime::lua::{Result, Vm};
use crate::runtime::objects::lifecycle;
use crate::runtime::types::{Collection, Memory};

/// `request` in `rhost_containers.h`.
#[repr(C)]
struct Request {
    operation: Operation,
    key: Memory,
    element: Memory,
    count: usize,
}

#[repr(usize)]
enum Operation {
    Size,
    List,
    Find,
    Insert,
    Erase,
}

/// Where an element and its key are. Only a map has the key.
#[repr(C)]
#[derive(Clone, Copy)]
pub(crate) struct Entry {
    pub key: Memory,
    pub element: Memory,
}

const NOWHERE: Entry = Entry { key: Memory::NULL, element: Memory::NULL };

impl Collection {
    fn ask(self, vm: Vm, this: Memory, operation: Operation, entry: Entry, count: usize) -> Result<Request> {
        let mut request = Request { operation, key: entry.key, element: entry.element, count };
        lifecycle::call_piece(vm, self.ty, self.operate, this, Memory::new(&raw mut request)).map(|()| request)
    }

    pub fn size(self, vm: Vm, this: Memory) -> Result<usize> {
        Ok(self.ask(vm, this, Operation::Size, NOWHERE, 0)?.count)
    }

    /// In the container's order.
    pub fn entries(self, vm: Vm, this: Memory) -> Result<Vec<Entry>> {
        let mut entries = vec![NOWHERE; self.size(vm, this)?];
        let room = Entry { element: Memory::new(entries.as_mut_ptr()), ..NOWHERE };
        entries.truncate(self.ask(vm, this, Operation::List, room, entries.len())?.count);
        Ok(entries)
    }

    /// A map's element by its key, or a deque's by its position.
    pub fn find(self, vm: Vm, this: Memory, key: Memory, position: usize) -> Result<Option<Memory>> {
        let found = self.ask(vm, this, Operation::Find, Entry { key, ..NOWHERE }, position)?.element;
        Ok((!found.is_null()).then_some(found))
    }

    /// Moves from `entry`, and returns where the element is now.
    pub fn insert(self, vm: Vm, this: Memory, entry: Entry) -> Result<Memory> {
        Ok(self.ask(vm, this, Operation::Insert, entry, 0)?.element)
    }

    pub fn erase(self, vm: Vm, this: Memory, key: Memory) -> Result<()> {
        self.ask(vm, this, Operation::Erase, Entry { key, ..NOWHERE }, 0).map(drop)
    }
}
