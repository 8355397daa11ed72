//! A macro's plan, joined to the runtime's types and functions.
//!
//! A bound function takes the whole stack as its arguments. So a call whose own arguments hold all that the macro has on
//! the stack is made in place, and costs no more than the script's would. Any other goes through Lua.

use rhost_ffi::macros::{self, Arithmetic, Builtin, Key, Node, Operand, Operator, Plan, Reading, Refusal};
use rhost_ffi::model::{Bits, Form, Function, FunctionId, Generic, Param, TypeId, Usage};

use super::Bound;
use crate::runtime::calls::Callable;
use crate::runtime::lua::{Fault, Immediate, Index, Registered, Result, Vm};
use crate::runtime::types::{Kind, Ty};

pub(super) enum Program {
    Evaluated {
        results: Vec<Output>,
        locals: usize,
    },
    /// It is one call that is made in place, and needs no locals.
    Call(Box<Call>),
    /// With the arguments that it takes.
    Compiled(&'static Callable, Vec<Index>),
}

/// As a [`Node`].
pub(super) enum Step {
    Number(u64),
    Text(Box<[u8]>),
    Argument(Index, Reading),
    Function(Registered),
    Convert(Arithmetic, Arithmetic, Box<Step>),
    Binary(Operator, Arithmetic, Box<[Step; 2]>),
    Builtin(Builtin, Arithmetic, Box<Step>),
    Address(Box<Step>),
    Offset(Box<[Step; 2]>),
    Choose(Box<[Step; 3]>),
    Sequence(Vec<Step>),
    SetLocal(usize, Box<Step>),
    Local(usize),
    Load(Box<Place>),
    Store(Box<(Place, Output)>),
    Call(Box<Call>),
    Table(Vec<(Key, Output)>),
    Make(Ty, Box<Output>),
    Refuse(Refusal),
}

pub(super) struct Place {
    pub pointer: Step,
    pub ty: Ty,
    pub bits: Option<Bits>,
}

/// What becomes one Lua value, or a call's several.
pub(super) enum Output {
    Given(Index),
    Immediate(Immediate),
    Constant(Registered),
    Results(Box<Call>),
    /// Steps to take first.
    After(Vec<Step>, Box<Output>),
    Converted(Step, Ty),
}

pub(super) struct Call {
    pub callee: Callee,
    pub arguments: Vec<Output>,
    /// For each of those, the position of the macro's argument that it is.
    pub origins: Vec<Option<usize>>,
    pub counts: Vec<(usize, Step)>,
    pub result: Option<Reading>,
    /// For a call in place whose arguments each push one value and no more: how many of the first are there already.
    pub settled: Option<usize>,
}

pub(super) enum Callee {
    InPlace(&'static Callable),
    Bound(&'static Callable, Registered),
    Value(Output),
}

struct Builder {
    vm: Vm,
    bound: &'static Bound,
    /// The program is one of few, so its constants may be kept for good.
    is_lasting: bool,
    /// How many nodes of the whole plan put something on the stack.
    stack_uses: usize,
}

impl Program {
    pub fn new(vm: Vm, bound: &'static Bound, plan: Plan, is_lasting: bool) -> Result<Program> {
        match plan {
            Plan::Evaluated { results, locals, trusts_arguments } => {
                if trusts_arguments {
                    vm.require_trust("a macro that casts or offsets a pointer")?;
                }
                // One result must not be lost while the next is worked out.
                let stack_uses =
                    results.iter().map(|result| stack_uses(&result.node)).sum::<usize>() + results.len() - 1;
                let builder = Builder { vm, bound, is_lasting, stack_uses };
                let mut results = results.iter().map(|result| builder.output(result)).collect::<Result<Vec<_>>>()?;
                let is_call = |only: &mut Output| matches!(only, Output::Results(call) if call.settled.is_some());
                Ok(match results.len() == 1 && locals == 0 {
                    true if let Some(Output::Results(call)) = results.pop_if(is_call) => Program::Call(call),
                    _ => Program::Evaluated { results, locals },
                })
            }
            Plan::Compiled { code, arguments, is_test } => {
                vm.require_trust("a macro that is compiled")?;
                let generic = Generic {
                    usage: Usage::Code(code),
                    declaration: bound.outline.definition.clone(),
                    ..Generic::default()
                };
                let function = vm.runtime.keep(Function {
                    name: bound.outline.name.clone(),
                    params: vec![Param::default(); arguments.len()],
                    result: Param { form: if is_test { Form::Boolean } else { Form::Natural }, ..Param::default() },
                    generic: Some(Box::new(generic)),
                    ..Function::default()
                });
                let callable = Callable::new(vm, Some(bound.module), function, bound.name);
                Ok(Program::Compiled(callable, arguments.into_iter().map(|at| at as Index + 1).collect()))
            }
        }
    }
}

/// How many nodes here read a slot of the stack or leave a value in one. A call that gives a pointer counts only if
/// nothing in it does, so that it and the call around it can both be made in place.
fn stack_uses(node: &Node) -> usize {
    let all = |nodes: &[Node]| nodes.iter().map(stack_uses).sum::<usize>();
    match node {
        Node::Number(_) | Node::Variable(_) => 0,
        Node::Text(_) | Node::Argument(..) | Node::Function(_) | Node::Local(_) | Node::Refuse(_) => 1,
        Node::Cast(inner) | Node::Convert(.., inner) | Node::Builtin(.., inner) | Node::Address(inner) => {
            stack_uses(inner)
        }
        Node::SetLocal(_, inner) => stack_uses(inner),
        Node::Binary(.., nodes) | Node::Offset(nodes) => all(&nodes[..]),
        Node::Choose(nodes) => all(&nodes[..]),
        Node::Sequence(nodes) => all(nodes),
        Node::Load(place) => 1 + stack_uses(&place.pointer),
        Node::Store(place, value) => 1 + stack_uses(&place.pointer) + stack_uses(&value.node),
        Node::Table(entries) => 1 + entries.iter().map(|(_, value)| stack_uses(&value.node)).sum::<usize>(),
        Node::Make(_, initial) => 1 + stack_uses(&initial.node),
        Node::Call(call) => call_uses(call),
    }
}

fn call_uses(call: &macros::Call) -> usize {
    let callee = if matches!(call.function, Node::Function(_)) { 0 } else { 1 + stack_uses(&call.function) };
    let arguments = call.arguments.iter().map(|argument| stack_uses(&argument.node));
    let inside = callee + arguments.chain(call.counts.iter().map(|(_, count)| stack_uses(count))).sum::<usize>();
    inside.max((call.result == Some(Reading::Pointer)).into())
}

impl Output {
    /// Whether it pushes one value, and leaves the rest of the stack as it was.
    fn is_tidy(&self) -> bool {
        match self {
            Output::Given(_) | Output::Immediate(_) | Output::Constant(_) => true,
            Output::Converted(step, ty) => {
                matches!(ty.kind, Kind::Integer(_) | Kind::Float(_) | Kind::Pointer(_)) && step.is_tidy()
            }
            Output::Results(_) | Output::After(..) => false,
        }
    }
}

impl Step {
    fn is_tidy(&self) -> bool {
        match self {
            Step::Number(_) | Step::Argument(..) => true,
            Step::Convert(.., inner) | Step::Builtin(.., inner) | Step::Address(inner) => inner.is_tidy(),
            Step::Binary(.., steps) | Step::Offset(steps) => steps.iter().all(Step::is_tidy),
            Step::Choose(steps) => steps.iter().all(Step::is_tidy),
            Step::Load(place) => place.ty.as_integer().is_some() && place.pointer.is_tidy(),
            _ => false,
        }
    }
}

impl Builder {
    fn ty(&self, id: TypeId) -> Ty {
        self.vm.import_macro_type(self.bound.module, id).ty
    }

    fn function(&self, id: FunctionId) -> Result<(&'static Callable, Registered)> {
        let (vm, known) = (self.vm, &self.vm.script().macros.functions);
        let callable = vm.callable(self.bound.module, id);
        let found = known.borrow().get(&std::ptr::from_ref(callable)).copied();
        let function = found.map_or_else(|| callable.push(vm).and_then(|_| vm.pop_for_ever()), Ok)?;
        known.borrow_mut().insert(callable, function);
        Ok((callable, function))
    }

    fn step(&self, node: &Node) -> Result<Step> {
        let boxed = |node| self.step(node).map(Box::new);
        let pair = |[left, right]: &[Node; 2]| Ok::<_, Fault>(Box::new([self.step(left)?, self.step(right)?]));
        Ok(match node {
            Node::Number(bits) => Step::Number(*bits),
            Node::Text(bytes) => Step::Text(bytes[..].into()),
            Node::Argument(position, reading) => Step::Argument(*position as Index + 1, *reading),
            Node::Function(ids) => Step::Function(self.function(ids[0])?.1),
            Node::Variable(id) => {
                let module = self.bound.module;
                Step::Number(module.locate(self.vm, &module.interface().variable(*id).address)?.address() as u64)
            }
            Node::Cast(inner) => self.step(inner)?,
            Node::Convert(from, to, inner) => Step::Convert(*from, *to, boxed(inner)?),
            Node::Binary(operator, arithmetic, operands) => Step::Binary(*operator, *arithmetic, pair(operands)?),
            Node::Builtin(builtin, arithmetic, inner) => Step::Builtin(*builtin, *arithmetic, boxed(inner)?),
            Node::Address(inner) => Step::Address(boxed(inner)?),
            Node::Offset(operands) => Step::Offset(pair(operands)?),
            Node::Choose(nodes) => {
                Step::Choose(Box::new([self.step(&nodes[0])?, self.step(&nodes[1])?, self.step(&nodes[2])?]))
            }
            Node::Sequence(nodes) => Step::Sequence(self.steps(nodes)?),
            Node::SetLocal(local, inner) => Step::SetLocal(*local, boxed(inner)?),
            Node::Local(local) => Step::Local(*local),
            Node::Load(place) => Step::Load(Box::new(self.place(place)?)),
            Node::Store(place, value) => {
                let place = self.place(place)?;
                let value = match place.ty.kind {
                    Kind::Integer(_) | Kind::Float(_) => Output::Converted(self.step(&value.node)?, place.ty),
                    _ => self.output(value)?,
                };
                Step::Store(Box::new((place, value)))
            }
            // C's own has been overwritten by the time that a script could read it.
            Node::Call(call) if self.is_errno(call) => {
                Step::Number(self.vm.runtime.errno.as_ptr().expose_provenance() as u64)
            }
            Node::Call(call) => Step::Call(self.call(call)?),
            Node::Table(entries) => {
                let entry = |(key, value): &(Key, Operand)| Ok((key.clone(), self.output(value)?));
                Step::Table(entries.iter().map(entry).collect::<Result<_>>()?)
            }
            Node::Make(ty, initial) => Step::Make(self.ty(*ty), Box::new(self.output(initial)?)),
            Node::Refuse(refusal) => Step::Refuse(refusal.clone()),
        })
    }

    fn is_errno(&self, call: &macros::Call) -> bool {
        let name = |id| self.bound.module.interface().function(id).name.as_str();
        matches!(&call.function, Node::Function(ids) if matches!(name(ids[0]), "__errno_location" | "__error"))
    }

    fn steps(&self, nodes: &[Node]) -> Result<Vec<Step>> {
        nodes.iter().map(|node| self.step(node)).collect()
    }

    /// A pointer that is loaded stays a pointer, even if Lua would see a string.
    fn place(&self, place: &macros::Place) -> Result<Place> {
        let ty = self.vm.formed_type(self.ty(place.ty), Form::Handle);
        Ok(Place { pointer: self.step(&place.pointer)?, ty, bits: place.bits })
    }

    fn output(&self, operand: &Operand) -> Result<Output> {
        self.output_of(&operand.node, self.vm.formed_type(self.ty(operand.ty), operand.form))
    }

    fn output_of(&self, node: &Node, ty: Ty) -> Result<Output> {
        let vm = self.vm;
        Ok(match node {
            Node::Call(call) if !ty.is_void() || call.result.is_none() => Output::Results(self.call(call)?),
            _ if ty.is_void() => Output::Converted(self.step(node)?, ty),
            Node::Argument(position, _) => Output::Given(*position as Index + 1),
            Node::Sequence(nodes) if let [first @ .., last] = &nodes[..] => {
                Output::After(self.steps(first)?, Box::new(self.output_of(last, ty)?))
            }
            _ => match (self.step(node)?, &ty.kind) {
                (Step::Number(0), Kind::Pointer(_)) => Output::Immediate(Immediate::Nil),
                (Step::Number(bits), Kind::Float(_)) => Output::Immediate(Immediate::Float(f64::from_bits(bits))),
                (Step::Number(bits), Kind::Integer(integer)) if let Some(value) = integer.immediate(bits as i64) => {
                    Output::Immediate(value)
                }
                (Step::Text(bytes), Kind::Pointer(_)) if self.is_lasting => {
                    Output::Constant(vm.push(&bytes[..]).and_then(|_| vm.pop_for_ever())?)
                }
                (step, _) => Output::Converted(step, ty),
            },
        })
    }

    fn call(&self, call: &macros::Call) -> Result<Box<Call>> {
        let callee = match (&call.function, call.pointer) {
            (Node::Function(ids), _) => match self.function(ids[0])? {
                (callable, _) if call_uses(call) == self.stack_uses => Callee::InPlace(callable),
                (callable, function) => Callee::Bound(callable, function),
            },
            (pointer, Some(ty)) => Callee::Value(Output::Converted(self.step(pointer)?, self.ty(ty))),
            (given, None) => Callee::Value(Output::Given(given.argument().map_or(0, |position| position as Index + 1))),
        };
        let arguments: Vec<Output> = call.arguments.iter().map(|it| self.output(it)).collect::<Result<_>>()?;
        let is_tidy =
            matches!(callee, Callee::InPlace(_)) && call.counts.is_empty() && arguments.iter().all(Output::is_tidy);
        let is_settled = |(output, index): &(&Output, Index)| matches!(output, Output::Given(given) if given == index);
        Ok(Box::new(Call {
            callee,
            settled: is_tidy.then(|| arguments.iter().zip(1..).take_while(is_settled).count()),
            arguments,
            origins: call.arguments.iter().map(|argument| argument.node.argument()).collect(),
            counts: call
                .counts
                .iter()
                .map(|(position, count)| Ok((*position, self.step(count)?)))
                .collect::<Result<_>>()?,
            result: call.result,
        }))
    }
}
