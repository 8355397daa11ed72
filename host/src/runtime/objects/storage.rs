//! Memory for a new object, from the allocator that the library would free it with.

use rhost_ffi::call::cxx;

use super::View;
use crate::runtime::lua::{Result, Vm};
use crate::runtime::types::{Memory, Ty, no_memory, total_size};

/// Zeroed memory, freed when this is dropped unless it is [`keep`](Self::keep)t.
pub(crate) struct Storage {
    vm: Vm,
    view: View,
    is_from_new: bool,
    /// For rhost's own purposes, so not among the script's objects.
    pub is_internal: bool,
}

#[inline]
pub(crate) fn uses_operator_new(ty: Ty) -> bool {
    ty.as_record().is_some_and(|record| record.lifecycle().uses_operator_new || record.definition().standard.is_some())
        && cxx::availability().is_ok()
}

/// Frees the memory of one object, whether C++ or [`Storage::object`] allocated it.
#[inline(always)]
pub(crate) fn free_object(ty: Ty, address: Memory) {
    if uses_operator_new(ty) {
        // SAFETY: objects of this type come from `operator new`, and ownership tracking frees each once.
        unsafe { cxx::operator_delete(address.as_ptr(), ty.known_layout().map_or(1, |layout| layout.align as usize)) };
    } else {
        address.free();
    }
}

impl Storage {
    /// For one value, and at least `size` bytes.
    #[inline(always)]
    pub fn object(vm: Vm, ty: Ty, size: usize) -> Result<Storage> {
        let layout = ty.layout(vm)?;
        let size = size.max(layout.size as usize);
        if !uses_operator_new(ty) {
            return Storage::bytes(vm, ty, None, size);
        }
        vm.charge(size)?;
        let memory = Memory::new(cxx::operator_new(size, layout.align as usize));
        if memory.is_null() {
            vm.refund(size);
            return Err(no_memory(size));
        }
        memory.zero(size);
        Ok(Storage { vm, view: View::new(memory, ty).with_room(Some(size)), is_from_new: true, is_internal: false })
    }

    /// An empty array still has one element, since C may use the first without asking.
    pub fn array(vm: Vm, element: Ty, count: usize, spare: usize) -> Result<Storage> {
        let size = total_size(element.layout(vm)?, count.saturating_add(spare).max(1))?;
        Storage::bytes(vm, element, Some(count), size)
    }

    #[inline(always)]
    pub fn bytes(vm: Vm, ty: Ty, count: Option<usize>, size: usize) -> Result<Storage> {
        let memory = Memory::allocate(vm, size, ty.known_layout().map_or(1, |layout| layout.align as usize))?;
        let view = View::new(memory, ty).with_count(count).with_room(Some(size));
        Ok(Storage { vm, view, is_from_new: false, is_internal: false })
    }

    /// For memory from [`Memory::allocate`], which is rhost's own.
    pub fn adopt(vm: Vm, view: View) -> Storage {
        Storage { vm, view, is_from_new: false, is_internal: true }
    }

    /// The same memory, to be seen as one `ty` of `size` bytes.
    pub fn seen_as(mut self, ty: Ty, size: usize) -> Storage {
        self.vm.refund(self.size() - size);
        self.view = self.view.moved(0, ty).with_room(Some(size));
        self
    }

    #[inline(always)]
    pub fn view(&self) -> View {
        self.view
    }

    pub fn memory(&self) -> Memory {
        self.view.address
    }

    #[inline(always)]
    pub fn size(&self) -> usize {
        self.view.room().unwrap_or(0)
    }

    /// The memory has an owner now.
    #[inline(always)]
    pub fn keep(self) {
        std::mem::forget(self);
    }
}

impl Drop for Storage {
    fn drop(&mut self) {
        if self.is_from_new {
            free_object(self.view.ty, self.memory())
        } else {
            self.memory().free()
        }
        self.vm.refund(self.size());
    }
}
