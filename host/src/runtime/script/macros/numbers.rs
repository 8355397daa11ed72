//! The usual macro: arithmetic on its arguments, and perhaps one call with the outcome.
//!
//! It does only what `run` would, and declines anything else, failures too, with the stack as it was.

use rhost_ffi::macros::Reading;

use super::program::{Call, Callee, Output, Step};
use crate::runtime::calls::Callable;
use crate::runtime::lua::{Immediate, Index, Vm};
use crate::runtime::types::Kind;

impl Step {
    /// The leaves are here so that they cost no call.
    #[inline(always)]
    fn bits(&self, vm: Vm) -> Option<u64> {
        match *self {
            Step::Number(bits) => Some(bits),
            Step::Argument(index, Reading::Integer) => vm.value(index).as_integer().map(|integer| integer as u64),
            _ => self.compound_bits(vm),
        }
    }

    fn compound_bits(&self, vm: Vm) -> Option<u64> {
        match self {
            Step::Binary(operator, arithmetic, operands) => {
                arithmetic.apply(*operator, operands[0].bits(vm)?, operands[1].bits(vm)?).ok()
            }
            Step::Convert(from, to, inner) => from.convert(inner.bits(vm)?, *to).ok(),
            Step::Choose(steps) => steps[if steps[0].bits(vm)? == 0 { 2 } else { 1 }].bits(vm),
            Step::Argument(index, Reading::Float) => vm.value(*index).as_number().map(f64::to_bits),
            _ => None,
        }
    }
}

impl Output {
    #[inline(always)]
    pub fn number(&self, vm: Vm) -> Option<Immediate> {
        match self {
            Output::Immediate(value) => Some(*value),
            Output::Converted(step, ty) => match &ty.kind {
                Kind::Integer(integer) => integer.immediate(step.bits(vm)? as i64),
                Kind::Float(_) => Some(Immediate::Float(f64::from_bits(step.bits(vm)?))),
                _ => None,
            },
            _ => None,
        }
    }
}

impl Call {
    /// Makes the stack the arguments of a call in place, and returns its function.
    #[inline(always)]
    pub fn load_numbers(&self, vm: Vm) -> Option<&'static Callable> {
        let (Some(settled), &Callee::InPlace(callable)) = (self.settled, &self.callee) else { return None };
        let (top, rest) = (vm.top(), &self.arguments[settled..]);
        for output in rest {
            let pushed = match output {
                Output::Given(index) => vm.push(vm.value(*index)).is_ok(),
                Output::Constant(value) => vm.push(*value).is_ok(),
                _ => output.number(vm).is_some_and(|number| vm.push(number).is_ok()),
            };
            if !pushed {
                vm.truncate(top);
                return None;
            }
        }
        (settled as Index..top).for_each(|_| vm.remove(settled as Index + 1));
        Some(callable)
    }
}
