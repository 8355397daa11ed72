//! libstdc++'s `std::vector`: pointers to its first element, past its last, and past its storage.

use rhost_ffi::call::cxx;
use rhost_ffi::model::Layout;

use crate::runtime::lua::{Result, Vm};
use crate::runtime::objects::lifecycle;
use crate::runtime::types::{Memory, Ty, no_memory, total_size};

#[derive(Clone, Copy)]
pub(crate) struct Vector {
    vm: Vm,
    memory: Memory,
    element: Ty,
    layout: Layout,
}

impl Vector {
    pub fn at(vm: Vm, memory: Memory, element: Ty) -> Result<Vector> {
        cxx::availability()?;
        Ok(Vector { vm, memory, element, layout: element.layout(vm)? })
    }

    fn count_to(self, pointer: usize) -> usize {
        let pointers = self.memory.read::<[usize; 3]>();
        (pointers[pointer] - pointers[0]) / (self.layout.size as usize).max(1)
    }

    pub fn length(self) -> usize {
        self.count_to(1)
    }

    pub fn capacity(self) -> usize {
        self.count_to(2)
    }

    pub fn element(self, index: usize) -> Memory {
        self.memory.read::<Memory>().at(index * self.layout.size as usize)
    }

    /// The elements up to `length` must be constructed, and no others.
    pub fn set_length(self, length: usize) {
        self.memory.at(size_of::<usize>()).write(self.element(length));
    }

    /// Makes room for `capacity` elements; those past the length are zeroed.
    pub fn reserve(self, capacity: usize) -> Result<()> {
        let (length, stride) = (self.length(), self.layout.size as usize);
        if capacity > self.capacity() {
            self.reallocate(capacity)?;
        }
        self.element(length).zero(capacity.saturating_sub(length) * stride);
        Ok(())
    }

    /// Makes zeroed room for one more element, growing as C++ would.
    pub fn reserve_next(self) -> Result<Memory> {
        let length = self.length();
        if length == self.capacity() {
            self.reallocate((2 * length).max(1))?;
        }
        self.reserve(length + 1).map(|()| self.element(length))
    }

    fn reallocate(self, capacity: usize) -> Result<()> {
        let (length, size) = (self.length(), total_size(self.layout, capacity)?);
        // C++ frees the storage, so it cannot stay on the script's account; but one request must fit there.
        self.vm.charge(size)?;
        self.vm.refund(size);
        let storage = Memory::new(cxx::operator_new(size, self.layout.align as usize));
        if storage.is_null() {
            return Err(no_memory(size));
        }
        let moved = lifecycle::relocate_all(self.vm, self.element, storage, self.element(0), length);
        let unused = if moved.is_ok() { self.element(0) } else { storage };
        // SAFETY: this storage is from `operator new`, or null, and holds no elements now.
        unsafe { cxx::operator_delete(unused.as_ptr(), self.layout.align as usize) };
        moved?;
        self.memory.write([storage, storage.at(length * self.layout.size as usize), storage.at(size)]);
        Ok(())
    }

    /// Destroys the elements from `length` on.
    pub fn truncate(self, length: usize) -> Result<()> {
        let surplus = self.length().saturating_sub(length);
        self.set_length(self.length() - surplus);
        lifecycle::destroy_all(self.vm, self.element, self.element(length), surplus)
    }

    /// It must have no elements.
    pub fn free_storage(self) {
        // SAFETY: the storage is this vector's, from `operator new`, or null.
        unsafe { cxx::operator_delete(self.element(0).as_ptr(), self.layout.align as usize) };
        self.memory.write([Memory::NULL; 3]);
    }

    pub fn copy_from(self, source: Vector) -> Result<()> {
        self.memory.write([Memory::NULL; 3]);
        self.reserve(source.length())?;
        lifecycle::copy_all(self.vm, self.element, self.element(0), source.element(0), source.length())
            .inspect_err(|_| self.free_storage())?;
        self.set_length(source.length());
        Ok(())
    }
}
