//! Gives each part of a macro's expansion its type, and turns it into nodes.

use super::outline::{Outline, placeholder_index};
use super::spelled::Spelled;
use super::{Argument, Arithmetic, Call, Named, Node, Operand, Operator, Plan, Reader, Reading, Refusal};
use crate::model::{Bits, FloatKind, Form, IntegerKind, Type, TypeId, Value};
use crate::syntax::ast::{self, Encoding, Expression, ExpressionKind, IntegerLiteral, UnaryOperator};
use crate::syntax::parser::MacroBody;

/// How deeply the parts of one macro may nest. Running a plan recurses as far.
const MAX_DEPTH: u32 = 200;

pub type Planned<T> = Result<T, Refusal>;

pub struct Planner<'r, 'a> {
    pub reader: &'r mut Reader<'a>,
    pub spelled: &'r Spelled,
    /// The macro's name.
    pub name: &'r str,
    pub trusts_arguments: bool,
    locals: usize,
    depth: u32,
}

/// An expression with its type.
#[derive(Clone)]
pub struct Term {
    /// For an lvalue, a struct, an array or a function, the pointer to it.
    pub node: Node,
    pub ty: TypeId,
    pub is_lvalue: bool,
    pub bits: Option<Bits>,
}

impl Term {
    pub fn value(node: Node, ty: TypeId) -> Term {
        Term { node, ty, is_lvalue: false, bits: None }
    }

    pub fn lvalue(pointer: Node, ty: TypeId) -> Term {
        Term { is_lvalue: true, ..Term::value(pointer, ty) }
    }

    pub fn operand(self) -> Operand {
        Operand { node: self.node, ty: self.ty, form: Form::Natural }
    }
}

/// Whether the outermost operator gives a truth value.
pub fn is_test(expression: &Expression) -> bool {
    use Operator::*;
    matches!(
        *expression.kind,
        ExpressionKind::Unary(UnaryOperator::Not, _)
            | ExpressionKind::Binary(Less | Greater | LessEqual | GreaterEqual | Equal | NotEqual | And | Or, ..)
    )
}

impl Reader<'_> {
    /// `arguments` has one for each parameter that is not hidden, then those for any `...`.
    pub fn plan(&mut self, outline: &Outline, arguments: &[Argument]) -> Result<Plan, Refusal> {
        self.plan_with(outline, arguments, false)
    }

    /// Assigns the one argument to a macro that has no parameters.
    pub fn plan_assignment(&mut self, outline: &Outline, value: Argument) -> Result<Plan, Refusal> {
        self.plan_with(outline, &[value], true)
    }

    fn plan_with(&mut self, outline: &Outline, arguments: &[Argument], is_assigned: bool) -> Result<Plan, Refusal> {
        let spelled = self.spell_out(outline, arguments, is_assigned)?;
        let body = self.parse(&spelled.tokens).ok();
        let is_test = matches!(&body, Some(MacroBody::Values(values)) if values.len() == 1 && is_test(&values[0]));
        let mut planner = Planner::new(self, &spelled, &outline.name);
        let results = match &body {
            Some(MacroBody::Values(values)) => values.iter().map(|value| planner.result(value)).collect(),
            Some(MacroBody::Effects(effects)) => {
                planner.value(effects).map(|all| vec![Term::value(all.node, TypeId::VOID).operand()])
            }
            Some(MacroBody::Type(_)) => return Err(Refusal::Unusable("it is a type, which has no value".to_owned())),
            None => Err(Refusal::NeedsCompiler),
        };
        let Planner { locals, trusts_arguments, .. } = planner;
        match results {
            Ok(results) => Ok(Plan::Evaluated { results, locals, trusts_arguments }),
            Err(Refusal::NeedsCompiler) => self.compiled(&spelled, is_test),
            // Only a compiler knows all that C++ can mean by a name or an operator.
            Err(Refusal::Unusable(_)) if self.interface.is_cxx => self.compiled(&spelled, is_test),
            Err(refusal) => Err(refusal),
        }
    }
}

impl<'r, 'a> Planner<'r, 'a> {
    pub fn new(reader: &'r mut Reader<'a>, spelled: &'r Spelled, name: &'r str) -> Self {
        let trusts_arguments = spelled.arguments.iter().any(|given| matches!(given.argument, Argument::Text(_)));
        Planner { reader, spelled, name, trusts_arguments, locals: 0, depth: 0 }
    }

    fn result(&mut self, expression: &Expression) -> Planned<Operand> {
        let term = self.term(expression)?;
        // An array keeps its length.
        let is_array = matches!(self.kind(term.ty), Type::Array { .. }) && !matches!(term.node, Node::Text(_));
        let operand = if is_array { term } else { self.load(term)? }.operand();
        Ok(Operand { form: if is_test(expression) { Form::Boolean } else { Form::Natural }, ..operand })
    }

    /// The expression as an operand: loaded, with arrays and functions as pointers.
    pub fn value(&mut self, expression: &Expression) -> Planned<Term> {
        let term = self.term(expression)?;
        self.load(term)
    }

    pub fn constant(&mut self, expression: &Expression) -> Planned<u64> {
        self.value(expression)?.node.constant().ok_or(Refusal::NeedsCompiler)
    }

    pub fn term(&mut self, expression: &Expression) -> Planned<Term> {
        if self.depth == MAX_DEPTH {
            return Err(Refusal::NeedsCompiler);
        }
        self.depth += 1;
        let term = self.term_of(&expression.kind);
        self.depth -= 1;
        term
    }

    fn term_of(&mut self, kind: &ExpressionKind) -> Planned<Term> {
        match kind {
            ExpressionKind::Name(name) => self.name(&name.spell(&self.reader.session.interner)),
            ExpressionKind::Unary(operator, operand) => self.unary(*operator, operand),
            ExpressionKind::Binary(operator, left, right) => self.binary(*operator, left, right),
            ExpressionKind::Assign { target, operator, value } => self.assign(target, *operator, value),
            ExpressionKind::Postfix(operator, target) => self.step(*operator, target),
            ExpressionKind::Conditional { condition, then, otherwise } => self.conditional(condition, then, otherwise),
            ExpressionKind::Cast(ty, operand) => self.cast(ty, operand),
            ExpressionKind::Construct(ty, values) => self.compound_literal(ty, values),
            ExpressionKind::List(values) => self.table(values),
            ExpressionKind::Call(callee, arguments) => self.call(callee, arguments),
            ExpressionKind::Index(array, index) => self.element(array, index),
            ExpressionKind::Member { object, member, is_arrow } => self.member(object, *member, *is_arrow),
            ExpressionKind::SizeOf(_) | ExpressionKind::AlignOf(_) | ExpressionKind::OffsetOf(..) => {
                self.measure(kind).map(|size| self.number(size, IntegerKind::UnsignedLong))
            }
            ExpressionKind::TypeTrait(name, types) => self.type_trait(*name, types),
            ExpressionKind::Generic(control, choices) => self.select_by_type(control, choices),
            _ => self.literal(kind),
        }
    }

    pub fn number(&mut self, bits: u64, kind: IntegerKind) -> Term {
        Term::value(Node::Number(bits), self.integer(kind))
    }

    fn literal(&mut self, kind: &ExpressionKind) -> Planned<Term> {
        Ok(match kind {
            ExpressionKind::Integer(literal) => self.number(literal.value, kind_of(literal)),
            ExpressionKind::Character { value, .. } => self.number(*value as u64, IntegerKind::Int),
            ExpressionKind::Float { value, ty } => {
                let is_single = matches!(ty, ast::Builtin::Float | ast::Builtin::Float32);
                let (kind, arithmetic) = if is_single {
                    (FloatKind::Float, Arithmetic::Float)
                } else {
                    (FloatKind::Double, Arithmetic::Double)
                };
                Term::value(Node::Number(arithmetic.narrow(value.high.to_bits())), self.float(kind))
            }
            ExpressionKind::String { bytes, encoding: Encoding::Plain | Encoding::Utf8 } => self.text(bytes),
            ExpressionKind::Bool(value) => {
                Term::value(Node::Number((*value).into()), self.reader.types.intern(Type::Bool))
            }
            ExpressionKind::Null => self.null(),
            _ => return Err(Refusal::NeedsCompiler),
        })
    }

    fn text(&mut self, bytes: &[u8]) -> Term {
        let types = &mut self.reader.types;
        let (unit, length) = (types.intern(Type::Char), Some(bytes.len() as u64 + 1));
        let element = types.const_of(unit);
        Term::lvalue(Node::Text(bytes.to_vec()), types.intern(Type::Array { element, length }))
    }

    fn null(&mut self) -> Term {
        Term::value(Node::Number(0), self.reader.types.pointer_to(TypeId::VOID))
    }

    pub fn name(&mut self, name: &str) -> Planned<Term> {
        if let Some(index) = placeholder_index(name) {
            return self.argument(index);
        }
        let interface = self.reader.interface;
        Ok(match (self.reader.names.get(name).cloned(), name) {
            (Some(Named::Functions(ids)), _) => self.function(ids),
            (Some(Named::Variable(id)), _) => Term::lvalue(Node::Variable(id), interface.variable(id).ty),
            (Some(Named::Property(getter)), _) => {
                let ty = interface.function(getter).result.ty;
                let (function, result) = (Node::Function(vec![getter]), self.reading(ty)?);
                let call = Call { function, pointer: None, arguments: Vec::new(), counts: Vec::new(), result };
                Term::value(Node::Call(Box::new(call)), ty)
            }
            (Some(Named::Enumerator(value, kind)), _) => self.number(value as u64, kind),
            (Some(Named::Constant(value)), _) => self.known(value),
            (None, "NULL") => self.null(),
            (None, "__func__" | "__FUNCTION__" | "__PRETTY_FUNCTION__") => self.text(self.name.as_bytes()),
            (None, _) => return Err(Refusal::Unusable(format!("it uses `{name}`, which Lua does not have"))),
        })
    }

    /// A `const` variable, of which only the value has been kept.
    fn known(&mut self, value: &Value) -> Term {
        match *value {
            Value::Null => self.null(),
            Value::Bool(truth) => self.number(truth.into(), IntegerKind::Int),
            Value::Integer(value) => self.number(value as u64, IntegerKind::Long),
            Value::Float(value) => Term::value(Node::Number(value.to_bits()), self.float(FloatKind::Double)),
            Value::Bytes(ref bytes) => self.text(bytes),
            Value::Pointer { address, ty } => Term::value(Node::Number(address), ty),
        }
    }

    fn argument(&mut self, index: usize) -> Planned<Term> {
        let Some(given) = self.spelled.arguments.get(index) else { return Err(Refusal::NeedsCompiler) };
        let ty = self.reader.suggested_type(&given.argument);
        let node = Node::Argument(index, self.reading(ty)?.unwrap_or(Reading::Pointer));
        Ok(match given.argument {
            Argument::Handle(object) if given.is_object => Term::lvalue(node, object),
            // It keeps its length for `sizeof`.
            Argument::Handle(array) if matches!(self.kind(array), Type::Array { .. }) => Term::lvalue(node, array),
            _ => Term::value(node, ty),
        })
    }

    /// How a Lua value of this type is taken. Absent for `void`.
    pub fn reading(&self, ty: TypeId) -> Planned<Option<Reading>> {
        Ok(match (self.kind(ty), self.arithmetic(ty)?) {
            (Type::Void, _) => None,
            (_, None) => Some(Reading::Pointer),
            (_, Some(number)) => Some(if number.is_integer() { Reading::Integer } else { Reading::Float }),
        })
    }

    /// Blames the argument that `term` is, or else the macro.
    pub fn expected(&self, term: &Term, what: &str) -> Refusal {
        match term.node.argument() {
            Some(index) => Refusal::Expected(index, what.to_owned()),
            None => Refusal::Unusable(format!("it has a `{}` where {what} should be", self.spell(term.ty))),
        }
    }

    /// What the script gave, if `term` is an argument as it came.
    pub fn given(&self, term: &Term) -> Option<&Argument> {
        let Node::Argument(index, _) = term.node else { return None };
        self.spelled.arguments.get(index).map(|given| &given.argument)
    }

    /// Keeps a value for use more than once.
    pub fn local(&mut self, node: Node, steps: &mut Vec<Node>) -> Node {
        if matches!(node, Node::Number(_) | Node::Argument(..)) {
            return node;
        }
        self.locals += 1;
        steps.push(Node::SetLocal(self.locals - 1, Box::new(node)));
        Node::Local(self.locals - 1)
    }
}

/// The first type of those that the literal's form allows that can hold it.
fn kind_of(literal: &IntegerLiteral) -> IntegerKind {
    use IntegerKind::*;
    let may_be_unsigned = literal.is_unsigned || !literal.is_decimal;
    match literal.value {
        ..=0x7fff_ffff if literal.longs == 0 && !literal.is_unsigned => Int,
        ..=0xffff_ffff if literal.longs == 0 && may_be_unsigned => UnsignedInt,
        ..=0x7fff_ffff_ffff_ffff if !literal.is_unsigned => Long,
        _ => UnsignedLong,
    }
}
