//! The methods of `std::vector<bool>`, whose elements have no addresses.

use rhost_ffi::model::{Intrinsic, Type};

use super::Operation;
use crate::runtime::lua::{Immediate, Index, Result};
use crate::runtime::objects::BitVector;
use crate::runtime::values::Scratch;

impl Operation {
    fn flag(self, position: usize) -> Result<bool> {
        let (scratch, ty) = (Scratch::new(self.vm), self.vm.basic_type(&Type::Bool));
        self.about(position, |_| Ok(scratch.temporary(ty, position as Index + 1)?.read::<u8>() != 0))
    }

    pub(super) fn bit_vector_method(self, method: Intrinsic, bits: BitVector) -> Result<()> {
        let (vm, length) = (self.vm, bits.length());
        let last = || length.checked_sub(1).ok_or_else(|| self.fail("the container is empty"));
        let push_count = |count: usize| vm.push(Immediate::Integer(count as i64)).map(drop);
        let push_flag = |flag: bool| vm.push(Immediate::Boolean(flag)).map(drop);
        match method {
            Intrinsic::Size => push_count(length),
            Intrinsic::Capacity => push_count(bits.capacity()),
            Intrinsic::MaxSize => push_count(BitVector::MAX_LENGTH),
            Intrinsic::IsEmpty => push_flag(length == 0),
            Intrinsic::Get => push_flag(bits.get(self.index(1, Some(length))?)),
            Intrinsic::Front => last().and_then(|_| push_flag(bits.get(0))),
            Intrinsic::Back => push_flag(bits.get(last()?)),
            Intrinsic::Set => {
                bits.set(self.index(1, Some(length))?, self.flag(2)?);
                Ok(())
            }
            Intrinsic::PushBack => bits.resize(vm, length + 1, self.flag(1)?),
            Intrinsic::PopBack => bits.resize(vm, last()?, false),
            Intrinsic::Clear => bits.resize(vm, 0, false),
            Intrinsic::Reserve => bits.reserve(vm, self.count(1)?).map_err(|fault| fault.context(self.callable.name())),
            Intrinsic::Resize => self.resize_bits(bits, 1),
            _ => Err(self.fail("a vector<bool> has no such operation")),
        }
    }

    /// The count is the argument at `position`, and any value to fill with follows it.
    pub(super) fn resize_bits(self, bits: BitVector, position: usize) -> Result<()> {
        let length = self.count(position)?;
        let fill = self.count_of_parameters() > position + 1 && self.flag(position + 1)?;
        bits.resize(self.vm, length, fill).map_err(|fault| fault.context(self.callable.name()))
    }
}
