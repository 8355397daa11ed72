//! The x86-64 System V classification (psABI section 3.2.3), which assigns every argument to words of the frame.
//!
//! ```text
//! word  0..6               6..14      14..18  18..               then
//!       rdi rsi rdx rcx r8 r9  xmm0-7  result  stack arguments    structs that are split between register files
//! ```
//!
//! libffi is told only about those words, never about a struct: it cannot describe unions, bit-fields or packing.

use libffi::middle::Type;

use super::aligned::AlignedStack;
use super::cif::Cif;
use super::convention::{Convention, Move, REGISTER_FRAME_WORDS};
use super::direct::{Returns, STACK_WORDS};
use super::{Aggregate, Shape};

pub(super) const INTEGER_REGISTERS: usize = 6;
pub(super) const SSE_REGISTERS: usize = 8;
pub(super) const RESULT_WORD: usize = INTEGER_REGISTERS + SSE_REGISTERS;

#[derive(Clone, Copy, PartialEq)]
enum Class {
    /// Only padding.
    Empty,
    Integer,
    Sse,
}

enum Passing {
    /// One class for each word.
    Registers([Class; 2]),
    /// In memory as an argument, in `st0` as a result.
    X87,
    Memory,
}

fn classify(shape: &Shape) -> Passing {
    match shape {
        Shape::Void => Passing::Registers([Class::Empty; 2]),
        Shape::Integer { .. } | Shape::Indirect => Passing::Registers([Class::Integer, Class::Empty]),
        Shape::Float | Shape::Double => Passing::Registers([Class::Sse, Class::Empty]),
        Shape::LongDouble | Shape::ComplexLongDouble => Passing::X87,
        Shape::Aggregate(aggregate) => classify_aggregate(aggregate),
    }
}

fn classify_aggregate(aggregate: &Aggregate) -> Passing {
    if aggregate.layout.size > 16 {
        return Passing::Memory;
    }
    let mut classes = [Class::Empty; 2];
    let mut has_x87 = false;
    for leaf in &aggregate.leaves {
        if !leaf.is_bit_field && !leaf.is_repeated && leaf.offset % leaf.size.max(1) != 0 {
            return Passing::Memory;
        }
        let words = (leaf.offset / 8) as usize..(leaf.offset + leaf.size).div_ceil(8) as usize;
        for class in classes.get_mut(words).into_iter().flatten() {
            match leaf.shape {
                Shape::LongDouble => has_x87 = true,
                Shape::Float | Shape::Double if *class != Class::Integer => *class = Class::Sse,
                _ => *class = Class::Integer,
            }
        }
    }
    match classes {
        [Class::Empty, Class::Empty] if has_x87 => Passing::X87,
        // Integers win over a `long double` in a union only where they cover both its words.
        [Class::Integer, Class::Integer] => Passing::Registers(classes),
        _ if has_x87 => Passing::Memory,
        _ => Passing::Registers(classes),
    }
}

#[derive(Default)]
struct Assigner {
    integers: usize,
    sses: usize,
    stack_words: usize,
    stack_align: usize,
    /// Parameters whose words are not adjacent registers.
    split: Vec<(usize, [Option<usize>; 2])>,
}

impl Assigner {
    /// The parameter's first word, unless it is split.
    fn assign(&mut self, param: usize, shape: &Shape) -> usize {
        let layout = shape.layout();
        if let Passing::Registers(classes) = classify(shape) {
            let count = |wanted| classes.iter().filter(|class| **class == wanted).count();
            if self.integers + count(Class::Integer) <= INTEGER_REGISTERS
                && self.sses + count(Class::Sse) <= SSE_REGISTERS
            {
                return match classes.map(|class| self.take(class)) {
                    [Some(first), None] if layout.size <= 8 => first,
                    [Some(first), Some(_)] if classes[0] == classes[1] => first,
                    words => {
                        self.split.push((param, words));
                        0
                    }
                };
            }
        }
        self.stack_align = self.stack_align.max(layout.align as usize);
        let start = self.stack_words.next_multiple_of(layout.align.div_ceil(8) as usize);
        self.stack_words = start + layout.size.div_ceil(8) as usize;
        REGISTER_FRAME_WORDS + start
    }

    fn take(&mut self, class: Class) -> Option<usize> {
        let (first, used) = match class {
            Class::Empty => return None,
            Class::Integer => (0, &mut self.integers),
            Class::Sse => (INTEGER_REGISTERS, &mut self.sses),
        };
        *used += 1;
        Some(first + *used - 1)
    }

    /// One libffi argument for each word. Dummies use up the integer registers, to force the rest onto the stack.
    fn describe(&self, result: Type) -> Result<Cif, String> {
        let integers = if self.stack_words > 0 { INTEGER_REGISTERS } else { self.integers };
        let word = |index: usize| (Type::u64(), 8 * index);
        let arguments = (0..integers)
            .map(word)
            .chain((0..self.sses).map(|index| (Type::f64(), 8 * (INTEGER_REGISTERS + index))))
            .chain((REGISTER_FRAME_WORDS..REGISTER_FRAME_WORDS + self.stack_words).map(word));
        Cif::new(arguments.collect(), None, result)
    }
}

/// Variadic calls need nothing special: both call paths always set `al`.
pub(super) fn lay_out(params: &[Shape], result: &Shape, allow_direct: bool) -> Result<Convention, String> {
    let mut assigner = Assigner::default();
    let passing = if *result == Shape::Indirect { Passing::Memory } else { classify(result) };
    let result_pointer = matches!(passing, Passing::Memory).then(|| 8 * assigner.assign(0, &Shape::POINTER));
    let mut offsets: Vec<usize> = params.iter().enumerate().map(|(at, shape)| 8 * assigner.assign(at, shape)).collect();

    let stack_room = if assigner.stack_words == 0 { 0 } else { assigner.stack_words.max(STACK_WORDS) };
    let mut frame_size = 8 * (REGISTER_FRAME_WORDS + stack_room).next_multiple_of(2);
    let mut moves = Vec::new();
    for (param, words) in &assigner.split {
        offsets[*param] = frame_size;
        for (half, word) in words.iter().enumerate() {
            moves.extend(word.map(|word| Move { value: frame_size + 8 * half, register: 8 * word }));
        }
        frame_size += 16;
    }

    let (returns, result_type, skipped_words) = describe_result(&passing, result);
    let (words, align) = (assigner.stack_words, assigner.stack_align);
    // A result in `st0` is left to libffi, whose stack is aligned well enough for all but vector loads.
    let aligned = returns.filter(|_| align > 16).map(|returns| AlignedStack { words, align, returns });
    let is_direct = allow_direct && assigner.stack_words == 0;
    let is_shallow = allow_direct && (1..=STACK_WORDS).contains(&words) && aligned.is_none() && moves.is_empty();
    Ok(Convention {
        offsets,
        result: 8 * RESULT_WORD,
        returned: 8 * (RESULT_WORD + skipped_words),
        result_pointer,
        frame_size,
        moves,
        direct: returns.filter(|_| is_direct),
        shallow: returns.filter(|returns| is_shallow && matches!(returns, Returns::Integer | Returns::Sse)),
        aligned,
        cif: assigner.describe(result_type)?,
    })
}

/// The registers that hold the result, their libffi type, and how many words of padding the value starts with.
fn describe_result(passing: &Passing, shape: &Shape) -> (Option<Returns>, Type, usize) {
    use Class::{Empty, Integer, Sse};
    let word = |class| if class == Sse { Type::f64() } else { Type::u64() };
    let single = |class| Some(if class == Sse { Returns::Sse } else { Returns::Integer });
    match *passing {
        Passing::Memory => (Some(Returns::Integer), Type::u64(), 0),
        Passing::X87 if *shape == Shape::ComplexLongDouble => (None, Type::complex_longdouble(), 0),
        Passing::X87 => (None, Type::longdouble(), 0),
        Passing::Registers([only, Empty]) => (single(only), word(only), 0),
        Passing::Registers([Empty, only]) => (single(only), word(only), 1),
        Passing::Registers([first, second]) => {
            let returns = match (first, second) {
                (Integer, Integer) => Returns::IntegerInteger,
                (Integer, _) => Returns::IntegerSse,
                (_, Integer) => Returns::SseInteger,
                _ => Returns::SseSse,
            };
            (Some(returns), Type::structure([word(first), word(second)]), 0)
        }
    }
}
