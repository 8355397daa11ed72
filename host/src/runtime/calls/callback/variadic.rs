//! The `...` of a callback, whose types the `printf` format before it gives.
//!
//! The closure is declared with every argument register and some words of the stack, and takes from those as `va_arg`
//! would.

use std::ops::Range;

use rhost_ffi::call::{IS_SYSV, Shape};

use super::Signature;
use crate::runtime::calls::printf::{Conversion, conversions};
use crate::runtime::lua::{Immediate, Result, Vm};
use crate::runtime::types::{Integer, Kind, Memory, Pointer, Text, Ty};
use crate::runtime::values::{self, IntegerBits};

const INTEGER_REGISTERS: usize = 6;
const FLOAT_REGISTERS: usize = 8;
const STACK_WORDS: usize = 24;

/// Ranges of positions among the closure's parameters.
#[derive(Clone)]
pub(super) struct Rest {
    floats: Range<usize>,
    words: Range<usize>,
    stack: Range<usize>,
}

impl Rest {
    /// Adds to `shapes` what follows the named parameters. Absent unless the last of those could be a format.
    pub fn after(named: &[Ty], result: Ty, shapes: &mut Vec<Shape>) -> Option<Rest> {
        named.last()?.as_pointer().filter(|format| IS_SYSV && format.is_const && format.text == Some(Text::Bytes))?;
        let words = named.iter().filter(|ty| matches!(ty.kind, Kind::Integer(_) | Kind::Pointer(_))).count();
        let floats = named.iter().filter(|ty| matches!(ty.kind, Kind::Float(_)) && ty.size() <= 8).count();
        (words + floats == named.len() && result.as_record().is_none()).then_some(())?;
        let mut add = |shape: Shape, count: usize| {
            shapes.extend(std::iter::repeat_n(shape, count));
            shapes.len() - count..shapes.len()
        };
        let floats = add(Shape::Double, FLOAT_REGISTERS.saturating_sub(floats));
        let words = add(Shape::POINTER, INTEGER_REGISTERS.saturating_sub(words));
        Some(Rest { floats, words, stack: add(Shape::POINTER, STACK_WORDS) })
    }

    /// Stops at a conversion that it does not know.
    pub fn push(&self, vm: Vm, signature: &Signature, frame: Memory) -> Result<()> {
        let Some(format) =
            signature.params.last().map(|it| frame.at(it.offset).read::<Memory>()).filter(|it| !it.is_null())
        else {
            return Ok(());
        };
        let Rest { mut floats, mut words, mut stack } = self.clone();
        let mut next = |is_float: bool| {
            let position = if is_float { floats.next() } else { words.next() }.or_else(|| stack.next())?;
            Some(frame.at(signature.reply.convention.offset(position)).read::<u64>())
        };
        let push_integer =
            |word, size, is_signed| vm.push(IntegerBits::of(&Integer::new(size, is_signed)).extend(word)).map(drop);
        for conversion in conversions(format.bytes(format.terminated_length(1, usize::MAX))) {
            let Conversion { letter, stars, is_long, is_long_double, .. } = conversion;
            let is_float = b"aAeEfFgG".contains(&letter);
            if is_long_double || !(is_float || b"diouxXcsp".contains(&letter)) {
                break;
            }
            let mut precision = conversion.precision();
            for _ in 0..stars {
                let Some(word) = next(false) else { return Ok(()) };
                precision = precision
                    .map(|known| if conversion.has_starred_precision() { word as i32 as usize } else { known });
                push_integer(word, 4, true)?;
            }
            let Some(word) = next(is_float) else { break };
            match letter {
                _ if is_float => _ = vm.push(Immediate::Float(f64::from_bits(word)))?,
                b's' | b'p' if word == 0 => vm.push_nil()?,
                b's' => {
                    let text = if is_long { Text::Wide } else { Text::Bytes };
                    values::push_terminated(
                        vm,
                        text,
                        Memory::from_address(word as usize),
                        precision.unwrap_or(usize::MAX),
                    )?;
                }
                b'p' => vm.push_address(&Pointer::to(vm.basic_type(&rhost_ffi::model::Type::Void)), word as usize)?,
                _ => push_integer(word, if is_long { 8 } else { 4 }, b"dic".contains(&letter))?,
            }
        }
        Ok(())
    }
}
