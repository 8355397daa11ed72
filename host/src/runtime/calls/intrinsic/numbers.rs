//! The usual use of a vector or block of numbers.
//!
//! Like an input's step, it does only what the full operation would, and declines anything else before it has done
//! anything.

use std::ffi::c_int;

use rhost_ffi::model::Intrinsic;

use crate::runtime::calls::Parameters;
use crate::runtime::lua::{Immediate, Vm};
use crate::runtime::objects::Handle;
use crate::runtime::types::{Container, Memory, Ty};
use crate::runtime::values::scalar;

#[derive(Clone, Copy)]
enum Action {
    Get,
    Set,
    Size,
    PushBack,
}

pub(in crate::runtime::calls) struct Numbers {
    action: Action,
    subject: Ty,
    is_const: bool,
    is_vector: bool,
    element: Ty,
    /// Of the element's size, which is a power of two.
    shift: u32,
}

impl Numbers {
    pub fn of(vm: Vm, parameters: &Parameters, intrinsic: Intrinsic) -> Option<Numbers> {
        let subject = parameters.list.first()?.ty.as_pointer()?;
        let (element, is_vector) = match subject.target.container(vm) {
            Some(Container::Vector(element)) => (element, true),
            Some(_) => return None,
            None => (subject.target.as_record().map_or(Some(subject.target), |record| record.element(vm))?, false),
        };
        let action = match (intrinsic, is_vector, parameters.list.len(), parameters.result.ty.is_void()) {
            (Intrinsic::Get, true, 2, false) | (Intrinsic::Load, false, 2, false) => Action::Get,
            (Intrinsic::Set, true, 3, true) | (Intrinsic::Store, false, 3, true) => Action::Set,
            (Intrinsic::Size, true, 1, false) => Action::Size,
            (Intrinsic::PushBack, true, 2, true) => Action::PushBack,
            _ => return None,
        };
        let (is_const, shift) = (subject.is_const, element.size().trailing_zeros());
        (scalar::is_immediate(element) && element.size().is_power_of_two()).then_some(Numbers {
            action,
            subject: subject.target,
            is_const,
            is_vector,
            element,
            shift,
        })
    }

    /// Returns how many results it pushed.
    #[inline(always)]
    pub fn run(&self, vm: Vm) -> Option<c_int> {
        let handle = Handle::of(vm.value(1))?;
        let view = &handle.view;
        if !std::ptr::eq(view.ty, self.subject) || view.is_const && !self.is_const || handle.is_released() {
            return None;
        }
        let [start, end, limit] = match self.is_vector {
            true => (view.length() > 0).then(|| view.address.read::<[Memory; 3]>())?,
            false => [view.address, view.address.at(view.extent()?), Memory::NULL],
        };
        let length = end.address().wrapping_sub(start.address()) >> self.shift;
        let element = || {
            let index = vm.value(2).as_integer().filter(|index| (*index as u64) < length as u64)?;
            Some(start.at((index as usize) << self.shift))
        };
        let result = match (self.action, vm.top()) {
            (Action::Get, 2) => scalar::try_read(self.element, element()?)?,
            (Action::Size, 1) => Immediate::Integer(length as i64),
            (Action::Set, 3) => {
                return scalar::try_write(self.element, vm.value(3).as_immediate()?, element()?).then_some(0);
            }
            (Action::PushBack, 2) if end != limit => {
                scalar::try_write(self.element, vm.value(2).as_immediate()?, end).then_some(())?;
                view.address.at(size_of::<Memory>()).write(end.at(1 << self.shift));
                return Some(0);
            }
            _ => return None,
        };
        // SAFETY: a C function may push sixteen values.
        unsafe { vm.push_unchecked(result) };
        Some(1)
    }
}
