//! The special members of the standard classes that hold one thing, where libstdc++'s own are inline code.

use super::WideString;
use crate::runtime::lua::{Result, Vm};
use crate::runtime::objects::lifecycle;
use crate::runtime::types::{Memory, Ty, Vocabulary};

/// libstdc++'s `std::function`.
#[repr(C)]
#[derive(Clone, Copy)]
pub(crate) struct StdFunction {
    pub storage: [Memory; 2],
    /// Absent when it is empty.
    pub manager: Option<Manager>,
    pub invoker: Memory,
}

/// It is given the storage to change, the storage to read, and one of the requests below.
pub(crate) type Manager = unsafe extern "C-unwind" fn(Memory, Memory, u32) -> bool;

impl StdFunction {
    pub const CLONE: u32 = 2;
    pub const DESTROY: u32 = 3;

    fn manage(vm: Vm, to: Memory, from: Memory, request: u32) -> Result<()> {
        let Some(manager) = from.read::<StdFunction>().manager else { return Ok(()) };
        // SAFETY: it is the manager of the storage at `from`.
        vm.call_cxx("std::function", || _ = unsafe { manager(to, from, request) })
    }
}

impl Vocabulary {
    /// Whether the functions here do its memberwise work.
    pub fn is_managed(self) -> bool {
        matches!(self, Self::Optional(_) | Self::Variant(_) | Self::WideString(_) | Self::Function(..))
    }

    /// The type of what an `optional` or `variant` holds, which is at its start.
    pub fn held(self, vm: Vm, this: Memory) -> Option<Ty> {
        match self {
            Self::Optional(held) => (this.at(held.size()).read::<u8>() != 0).then_some(held),
            Self::Variant(variant) => variant.alternatives(vm).nth(this.at(variant.index_offset).read::<u8>().into()),
            _ => None,
        }
    }

    /// Where an `optional` or `variant` says what it holds.
    pub fn tag_offset(self) -> Option<usize> {
        match self {
            Self::Optional(held) => Some(held.size()),
            Self::Variant(variant) => Some(variant.index_offset),
            _ => None,
        }
    }

    pub(in crate::runtime::objects) fn construct(self, vm: Vm, this: Memory) -> Result<()> {
        match self {
            Self::WideString(unit) => WideString { at: this, unit }.construct(&[]),
            _ => self.held(vm, this).map_or(Ok(()), |first| lifecycle::construct(vm, first, this)),
        }
    }

    pub(in crate::runtime::objects) fn copy(self, vm: Vm, to: Memory, from: Memory) -> Result<()> {
        match self {
            Self::WideString(unit) => WideString { at: to, unit }.construct(WideString { at: from, unit }.bytes()),
            Self::Function(..) => {
                to.write(StdFunction { storage: [Memory::NULL; 2], ..from.read() });
                StdFunction::manage(vm, to, from, StdFunction::CLONE)
            }
            _ => self.transfer(vm, to, from, |held| lifecycle::copy_all(vm, held, to, from, 1)),
        }
    }

    /// Constructs from a temporary, which must still be destroyed.
    pub(in crate::runtime::objects) fn take(self, vm: Vm, to: Memory, from: Memory) -> Result<()> {
        match self {
            Self::Function(..) => {
                to.write(from.read::<StdFunction>());
                from.zero(size_of::<StdFunction>());
                Ok(())
            }
            Self::WideString(_) => self.copy(vm, to, from),
            _ => self.transfer(vm, to, from, |held| lifecycle::move_construct(vm, held, to, from)),
        }
    }

    /// A failure leaves `to` holding nothing.
    fn transfer(self, vm: Vm, to: Memory, from: Memory, make: impl FnOnce(Ty) -> Result<()>) -> Result<()> {
        let Some(tag) = self.tag_offset() else { return Ok(()) };
        to.zero(tag);
        to.at(tag).write(if matches!(self, Self::Variant(_)) { u8::MAX } else { 0 });
        self.held(vm, from).map_or(Ok(()), make)?;
        to.at(tag).write(from.at(tag).read::<u8>());
        Ok(())
    }

    pub(in crate::runtime::objects) fn destroy(self, vm: Vm, this: Memory) -> Result<()> {
        match self {
            Self::WideString(unit) => {
                WideString { at: this, unit }.destroy();
                Ok(())
            }
            Self::Function(..) => StdFunction::manage(vm, this, this, StdFunction::DESTROY),
            _ => self.held(vm, this).map_or(Ok(()), |held| lifecycle::destroy(vm, held, this)),
        }
    }
}
