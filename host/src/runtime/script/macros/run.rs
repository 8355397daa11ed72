//! Runs a macro's program. Its arguments are at the bottom of the stack, and each pointer that it makes goes above them.

use std::ffi::{c_char, c_int};

use rhost_ffi::macros::{Key, Reading};
use smallvec::{SmallVec, smallvec};

use super::Bound;
use super::pointers::{self, Datum};
use super::program::{Call, Callee, Output, Program, Step};
use crate::runtime::calls::Callable;
use crate::runtime::lua::{Fault, Immediate, Index, Result, Value, Vm};
use crate::runtime::objects::Handle;
use crate::runtime::types::{Kind, Ty};
use crate::runtime::values::{self, Scratch, scalar};

struct Run {
    vm: Vm,
    bound: &'static Bound,
    locals: SmallVec<[Datum; 4]>,
}

impl Program {
    /// Returns how many results are on top.
    #[inline(always)]
    pub fn run(&self, vm: Vm, bound: &'static Bound) -> Result<c_int> {
        match self {
            Program::Call(call) if let Some(callable) = call.load_numbers(vm) => {
                callable.call(vm).map_err(|fault| relabel(vm, bound, call, callable, fault))
            }
            Program::Evaluated { results, .. }
                if let [only] = &results[..]
                    && let Some(number) = only.number(vm) =>
            {
                vm.push(number).map(|_| 1)
            }
            _ => self.run_in_full(vm, bound),
        }
    }

    #[inline(never)]
    fn run_in_full(&self, vm: Vm, bound: &'static Bound) -> Result<c_int> {
        match self {
            Program::Evaluated { results, locals } => {
                let mut run = Run { vm, bound, locals: smallvec![Datum::NULL; *locals] };
                match &results[..] {
                    [only] => run.give(only),
                    several => run.give_each(several).map(|_| several.len() as c_int),
                }
            }
            Program::Call(call) => Run { vm, bound, locals: SmallVec::new() }.call(call),
            Program::Compiled(instances, arguments) => {
                (1..).zip(arguments).for_each(|(to, &from)| vm.copy(from, to));
                vm.truncate(arguments.len() as Index);
                instances.call(vm)
            }
        }
    }
}

/// A Lua value as a number or a pointer.
#[inline(always)]
fn take(value: Value, reading: Reading) -> Result<Datum> {
    let bits = match (reading, value.as_immediate()) {
        (Reading::Pointer, _) => return Ok(Datum::at(value)),
        (Reading::Integer, Some(Immediate::Integer(integer))) => integer as u64,
        (Reading::Integer, Some(Immediate::Boolean(truth))) => truth.into(),
        (Reading::Float, _) => value.as_number().ok_or_else(|| Fault::expected("a number", value))?.to_bits(),
        _ if let Some(&[byte]) = value.as_bytes() => byte as c_char as u64,
        (Reading::Character, _) => return Err(Fault::expected("a string of one byte", value)),
        _ => scalar::exact_integer(value).ok_or_else(|| Fault::expected("an integer", value))? as u64,
    };
    Ok(Datum::number(bits))
}

impl Run {
    #[cold]
    fn fail(&self, fault: Fault) -> Fault {
        fault.context(self.bound.name)
    }

    /// The leaves are here so that they cost no call.
    #[inline(always)]
    fn evaluate(&mut self, step: &Step) -> Result<Datum> {
        match *step {
            Step::Number(bits) => Ok(Datum::number(bits)),
            Step::Argument(index, reading) => {
                take(self.vm.value(index), reading).map_err(|fault| self.bound.blame(index as usize - 1, fault))
            }
            _ => self.evaluate_compound(step),
        }
    }

    fn evaluate_compound(&mut self, step: &Step) -> Result<Datum> {
        let vm = self.vm;
        let number = match step {
            Step::Convert(from, to, inner) => from.convert(self.evaluate(inner)?.bits, *to),
            Step::Binary(operator, arithmetic, operands) => {
                arithmetic.apply(*operator, self.evaluate(&operands[0])?.bits, self.evaluate(&operands[1])?.bits)
            }
            Step::Builtin(builtin, arithmetic, inner) => arithmetic.builtin(*builtin, self.evaluate(inner)?.bits),
            Step::Address(pointer) => Ok(self.evaluate(pointer)?.address(vm) as u64),
            Step::Offset(operands) => {
                let (pointer, bytes) = (self.evaluate(&operands[0])?, self.evaluate(&operands[1])?.bits);
                return Ok(Datum { bits: pointer.bits.wrapping_add(bytes), ..pointer });
            }
            Step::Choose(steps) => {
                let chosen = if self.evaluate(&steps[0])?.bits == 0 { &steps[2] } else { &steps[1] };
                return self.evaluate(chosen);
            }
            Step::Load(place) => {
                return pointers::load(vm, self.evaluate(&place.pointer)?, place).map_err(|fault| self.fail(fault));
            }
            Step::Call(call) => return self.evaluate_call(call),
            _ => return self.evaluate_rare(step),
        };
        number.map(Datum::number).map_err(|reason| self.fail(Fault::new(reason)))
    }

    #[inline(never)]
    fn evaluate_rare(&mut self, step: &Step) -> Result<Datum> {
        let vm = self.vm;
        match step {
            Step::Text(bytes) => _ = vm.push(&bytes[..])?,
            Step::Function(function) => _ = vm.push(*function)?,
            Step::Sequence(steps) => return steps.iter().try_fold(Datum::NULL, |_, step| self.evaluate(step)),
            Step::SetLocal(local, step) => return self.evaluate(step).inspect(|datum| self.locals[*local] = *datum),
            Step::Local(local) => return Ok(self.locals[*local]),
            Step::Store(store) => {
                let (place, pointer) = (&store.0, self.evaluate(&store.0.pointer)?);
                let value = match (&store.1, &place.ty.kind) {
                    (Output::Converted(step, _), Kind::Integer(_) | Kind::Float(_)) => self.evaluate(step)?,
                    (output, _) => self.give_one(output).map(|()| Datum::at(vm.peek()))?,
                };
                return pointers::store(vm, pointer, place, value).map_err(|fault| self.fail(fault));
            }
            Step::Table(entries) => {
                let table = values::push_initializer(vm)?;
                for (key, value) in entries {
                    self.give_one(value)?;
                    match key {
                        Key::Position(position) => vm.raw_set(table, (*position as i64).wrapping_add(1), vm.peek())?,
                        Key::Name(name) => vm.raw_set(table, &**name, vm.peek())?,
                    }
                    vm.truncate(table.index);
                }
            }
            Step::Make(ty, initial) => {
                self.give_one(initial)?;
                let made = Scratch::lasting(vm).push_value(ty, Some(vm.top())).map_err(|fault| self.fail(fault))?;
                return Ok(Datum::at(made.value));
            }
            Step::Refuse(refusal) => return Err(self.bound.refuse(vm, refusal)),
            _ => return self.evaluate(step),
        }
        Ok(Datum::at(vm.peek()))
    }

    fn evaluate_call(&mut self, call: &Call) -> Result<Datum> {
        let results = self.call(call)?;
        let first = self.vm.value(if results == 0 { 0 } else { self.vm.top() - results + 1 });
        call.result.map_or(Ok(Datum::NULL), |reading| take(first, reading)).map_err(|fault| self.fail(fault))
    }

    /// Pushes the output, and returns how many values that is.
    #[inline(always)]
    fn give(&mut self, output: &Output) -> Result<c_int> {
        let vm = self.vm;
        match output {
            Output::Given(index) => vm.push(vm.value(*index)).map(|_| 1),
            Output::Immediate(value) => vm.push(*value).map(|_| 1),
            Output::Constant(value) => vm.push(*value).map(|_| 1),
            Output::Results(call) => self.call_slowly(call),
            Output::After(steps, last) => self.give_after(steps, last),
            Output::Converted(step, ty) => self.evaluate(step).and_then(|datum| self.push(datum, ty)),
        }
    }

    fn give_after(&mut self, steps: &[Step], last: &Output) -> Result<c_int> {
        steps.iter().try_for_each(|step| self.evaluate(step).map(drop))?;
        self.give(last)
    }

    #[inline(always)]
    fn push(&self, datum: Datum, ty: Ty) -> Result<c_int> {
        match &ty.kind {
            Kind::Void => return Ok(0),
            Kind::Integer(integer) => integer.push(self.vm, datum.bits as i64)?,
            Kind::Float(_) => _ = self.vm.push(Immediate::Float(f64::from_bits(datum.bits)))?,
            _ => pointers::push(self.vm, datum, ty).map_err(|fault| self.fail(fault))?,
        }
        Ok(1)
    }

    /// Leaves exactly one value on top.
    #[inline(always)]
    fn give_one(&mut self, output: &Output) -> Result<()> {
        match self.give(output)? {
            0 => self.vm.push_nil()?,
            1 => {}
            count => self.vm.truncate(self.vm.top() - count + 1),
        }
        Ok(())
    }

    /// Leaves one value for each on top, and returns the index of the first.
    #[inline(always)]
    fn give_each(&mut self, outputs: &[Output]) -> Result<Index> {
        let (vm, mut slots) = (self.vm, SmallVec::<[Index; 16]>::new());
        for output in outputs {
            // Numbers wait off the stack, as a call that is made in place may yet clear it.
            slots.push(match output {
                Output::Given(index) => *index,
                Output::Immediate(_) | Output::Constant(_) => 0,
                _ => self.give_one(output).map(|()| vm.top())?,
            });
        }
        let first = vm.top() + 1;
        for (output, slot) in outputs.iter().zip(slots) {
            if slot == 0 { self.give(output) } else { vm.push(vm.value(slot)) }?;
        }
        Ok(first)
    }

    #[inline(always)]
    fn call(&mut self, call: &Call) -> Result<c_int> {
        let (Some(settled), &Callee::InPlace(callable)) = (call.settled, &call.callee) else {
            return self.call_slowly(call);
        };
        let (vm, top) = (self.vm, self.vm.top());
        for output in &call.arguments[settled..] {
            self.give(output)?;
        }
        if top != settled as Index {
            (top + 1..=vm.top()).zip(settled as Index + 1..).for_each(|(from, to)| vm.copy(from, to));
            vm.truncate(call.arguments.len() as Index);
        }
        callable.call(vm).map_err(|fault| relabel(self.vm, self.bound, call, callable, fault))
    }

    #[inline(never)]
    fn call_slowly(&mut self, call: &Call) -> Result<c_int> {
        let (vm, count) = (self.vm, call.arguments.len() as Index);
        let counts = call.counts.iter().map(|(position, step)| Ok((*position, self.evaluate(step)?.bits)));
        let counts = if call.counts.is_empty() { Vec::new() } else { counts.collect::<Result<_>>()? };
        let function = match &call.callee {
            Callee::InPlace(_) => 0,
            Callee::Bound(_, function) => vm.push(*function)?,
            Callee::Value(function) => self.give_one(function).map(|()| vm.top())?,
        };
        let first = self.give_each(&call.arguments)?;
        for (position, wanted) in counts {
            self.check_count(vm.value(first + position as Index), wanted)?;
        }
        (0..count).for_each(|offset| vm.copy(first + offset, function + 1 + offset));
        vm.truncate(function + count);
        let through_lua = || vm.call(function, None).map(|()| vm.top() - function + 1);
        match call.callee {
            Callee::InPlace(callable) => {
                callable.call(vm).map_err(|fault| relabel(self.vm, self.bound, call, callable, fault))
            }
            Callee::Bound(callable, _) => {
                through_lua().map_err(|fault| relabel(self.vm, self.bound, call, callable, fault))
            }
            Callee::Value(_) if vm.value(function).is_nil() => Err(self.fail(Fault::new("it calls a NULL pointer"))),
            Callee::Value(_) => through_lua(),
        }
    }

    /// `%param` has the function take all of an array, so the macro must not have meant less.
    fn check_count(&self, array: Value, wanted: u64) -> Result<()> {
        let length = match (array.as_bytes(), Handle::of(array)) {
            (Some(bytes), _) => bytes.len(),
            (_, Some(handle)) => handle.view.length(),
            _ => self.vm.raw_length(array),
        };
        let fault = || Fault::new(format!("it gives a count of {wanted} for an array of {length}"));
        if length as u64 == wanted { Ok(()) } else { Err(self.fail(fault())) }
    }
}

/// Makes a function's complaint about an argument one about the macro's.
#[cold]
#[inline(never)]
fn relabel(vm: Vm, bound: &Bound, call: &Call, callable: &Callable, fault: Fault) -> Fault {
    let (text, heading) = (fault.text(vm), format!("{}: bad argument #", callable.name()));
    let relabelled = text.split_once(&heading).and_then(|(place, rest)| {
        let (position, problem) = rest.split_at(rest.find(|c: char| !c.is_ascii_digit())?);
        Some(match call.origins.get(position.parse::<usize>().ok()?.checked_sub(1)?)? {
            Some(origin) => format!("{place}{}: bad argument #{}{problem}", bound.name, origin + 1),
            None => format!("{place}{}: {heading}{rest}", bound.name),
        })
    });
    match relabelled {
        Some(text) if fault.is_raised() => vm.push(&*text).map_or_else(|fault| fault, Fault::raised),
        Some(text) => Fault::new(text),
        None => fault,
    }
}
