//! What is the same for every object of one type that a call constructs, returns or hands over, worked out once.

use rhost_ffi::call::cxx;

use super::record::Role;
use super::view::Packed;
use super::{Disposal, Object, Storage, View, census, free_object, uses_operator_new};
use crate::runtime::lua::{Result, Vm};
use crate::runtime::types::{Memory, Pointer, Ty, is_charged, no_memory};

pub(crate) struct Mould {
    /// With no address.
    packed: Packed,
    size: usize,
    source: Source,
    disposal: Disposal,
}

#[derive(Clone, Copy, PartialEq)]
enum Source {
    Malloc,
    OperatorNew,
    /// It counts against the memory limit, or is unusually aligned.
    Storage,
}

impl Vm {
    #[inline(always)]
    pub fn mould(self, ty: Ty) -> Result<&'static Mould> {
        if let Some(known) = self.objects().moulds.get(self, ty) { Ok(known) } else { self.make_mould(ty) }
    }

    #[cold]
    #[inline(never)]
    fn make_mould(self, ty: Ty) -> Result<&'static Mould> {
        let layout = ty.layout(self)?;
        let size = layout.size as usize;
        let source = match layout.align {
            _ if size == 0 || is_charged(size) => Source::Storage,
            ..=16 if uses_operator_new(ty) => Source::OperatorNew,
            2..=16 => Source::Malloc,
            _ => Source::Storage,
        };
        let packed = Packed::new(View::new(Memory::NULL, ty).with_room(Some(size)), 0);
        let mould = self.runtime.keep(Mould { packed, size, source, disposal: Disposal::of_made(self, ty) });
        Ok(self.objects().moulds.set(self, ty, mould))
    }
}

/// The same for the objects that one function gives by pointer, in memory that C has allocated.
pub(crate) struct ForeignMould {
    packed: Packed,
    size: usize,
    disposal: Disposal,
}

impl ForeignMould {
    pub fn new(pointer: &Pointer, disposal: Disposal) -> ForeignMould {
        let view = View::through(pointer, Memory::NULL);
        ForeignMould { packed: Packed::new(view, 0), size: view.footprint(), disposal }
    }

    /// As [`Vm::push_owned`].
    #[inline(always)]
    pub fn push(&self, vm: Vm, address: Memory) -> Result<()> {
        if vm.may_be_known(address, self.size, self.disposal) {
            return self.push_known(vm, address);
        }
        vm.push_new_owned(self.packed.at(address), self.disposal, Role::Plain, census::cost_of(self.size)).map(drop)
    }

    #[inline(never)]
    fn push_known(&self, vm: Vm, address: Memory) -> Result<()> {
        vm.push_owned(self.packed.at(address).view(), self.disposal).map(drop)
    }
}

impl Mould {
    #[inline(always)]
    pub fn size(&self) -> usize {
        self.size
    }

    /// Memory that need not be zeroed. It must then be given to [`push`](Self::push) or [`discard`](Self::discard).
    #[inline(always)]
    pub fn allocate(&self, vm: Vm) -> Result<Memory> {
        let memory = match self.source {
            // SAFETY: any size is valid.
            Source::Malloc => Memory::new(unsafe { libc::malloc(self.size) }),
            Source::OperatorNew => Memory::new(cxx::operator_new(self.size, 1)),
            Source::Storage => return self.allocate_storage(vm),
        };
        if memory.is_null() { Err(no_memory(self.size)) } else { Ok(memory) }
    }

    #[inline(always)]
    pub fn allocate_zeroed(&self, vm: Vm) -> Result<Memory> {
        // Hidden from the optimizer, which would fuse the two into the slower `calloc`.
        self.allocate(vm).inspect(|memory| std::hint::black_box(*memory).zero(self.size))
    }

    #[inline(never)]
    fn allocate_storage(&self, vm: Vm) -> Result<Memory> {
        let storage = Storage::object(vm, self.packed.view().ty, 0)?;
        let memory = storage.memory();
        storage.keep();
        Ok(memory)
    }

    /// For memory in which nothing has been constructed.
    #[cold]
    pub fn discard(&self, vm: Vm, memory: Memory) {
        free_object(self.packed.view().ty, memory);
        vm.refund(self.size);
    }

    /// An owned object, which has been constructed in `memory`. If that fails, it is destroyed.
    #[inline(always)]
    pub fn push(&self, vm: Vm, memory: Memory) -> Result<()> {
        let pushed =
            vm.push_new_owned(self.packed.at(memory), self.disposal, Role::Plain, census::cost_of(self.size)).map(drop);
        if self.source == Source::Storage { self.account(vm, pushed) } else { pushed }
    }

    #[inline(never)]
    fn account(&self, vm: Vm, pushed: Result<()>) -> Result<()> {
        match Object::of(vm.peek()).filter(|_| pushed.is_ok()) {
            Some(object) => census::note_charged(vm, object.record()),
            None => vm.refund(self.size),
        }
        pushed
    }
}
