//! C's operators and casts.

use super::planner::{Planned, Planner, Term};
use super::{Argument, Arithmetic, Node, Operator, Reading, Refusal};
use crate::model::{IntegerKind, Type, TypeId};
use crate::syntax::ast::{self, Expression, ExpressionKind, UnaryOperator};

fn is_comparison(operator: Operator) -> bool {
    use Operator::*;
    matches!(operator, Less | Greater | LessEqual | GreaterEqual | Equal | NotEqual)
}

impl Planner<'_, '_> {
    pub fn as_number(&self, term: &Term) -> Planned<Arithmetic> {
        self.arithmetic(term.ty)?.ok_or_else(|| self.refuse_operand(term, "a number"))
    }

    /// A class may have operators of its own.
    fn refuse_operand(&self, term: &Term, what: &str) -> Refusal {
        let object = self.pointee(term.ty).unwrap_or(term.ty);
        let is_class = self.reader.interface.is_cxx && matches!(self.kind(object), Type::Record(_));
        if is_class { Refusal::NeedsCompiler } else { self.expected(term, what) }
    }

    /// As for a function, a float with no fraction will do.
    pub fn as_integer(&mut self, term: Term) -> Planned<Term> {
        match (self.arithmetic(term.ty)?, &term.node) {
            (Some(Arithmetic::Integer { .. }), _) => Ok(term),
            (Some(_), &Node::Argument(index, _)) => {
                Ok(Term::value(Node::Argument(index, Reading::Integer), self.integer(IntegerKind::Long)))
            }
            _ => Err(self.refuse_operand(&term, "an integer")),
        }
    }

    /// A string where the body wants a `char`.
    fn as_character(&mut self, term: Term) -> Term {
        match (self.given(&term), term.node.argument()) {
            (Some(Argument::String), Some(index)) => {
                Term::value(Node::Argument(index, Reading::Character), self.reader.types.intern(Type::Char))
            }
            _ => term,
        }
    }

    /// Compares with zero, by `Equal` or `NotEqual`.
    pub fn test(&mut self, operator: Operator, term: Term) -> Planned<Node> {
        let (arithmetic, node) = match self.pointee(term.ty) {
            Some(_) => (Arithmetic::ADDRESS, address_of(term.node)),
            None => (self.as_number(&term)?, term.node),
        };
        Ok(Node::binary(operator, arithmetic, node, Node::Number(0)))
    }

    fn condition(&mut self, expression: &Expression) -> Planned<Node> {
        let term = self.value(expression)?;
        if super::planner::is_test(expression) { Ok(term.node) } else { self.test(Operator::NotEqual, term) }
    }

    /// As an assignment does, or with `is_cast` a cast.
    pub fn convert(&mut self, term: Term, ty: TypeId, is_cast: bool) -> Planned<Term> {
        let is_byte =
            self.reader.types.layout(ty).is_some_and(|layout| layout.size == 1) && *self.kind(ty) != Type::Bool;
        let term = if is_byte { self.as_character(term) } else { term };
        let is_pointer = self.pointee(term.ty).is_some();
        let is_address = !matches!(self.given(&term), Some(Argument::String | Argument::Other));
        if let Some(pointee) =
            self.pointee(ty).filter(|_| term.node.constant().is_none() && !matches!(term.node, Node::Call(_)))
        {
            let types = &self.reader.types;
            let is_same = |own| self.is_same(own, pointee) && types.is_const(own) <= types.is_const(pointee);
            self.trusts_arguments |=
                !self.pointee(term.ty).is_some_and(is_same) && self.given(&term) != Some(&Argument::Nil);
        }
        let node = match (self.kind(ty).clone(), self.arithmetic(ty)?) {
            (Type::Void, _) => term.node,
            (Type::Bool, _) if is_address => self.test(Operator::NotEqual, term)?,
            (_, Some(to)) if is_pointer && is_cast && is_address && to.is_integer() => {
                address_of(term.node).convert(Arithmetic::ADDRESS, to)
            }
            (_, Some(to)) => {
                let from = self.as_number(&term)?;
                term.node.convert(from, to)
            }
            (Type::Pointer(_), _) if is_pointer || term.node.constant() == Some(0) => term.node,
            // `(void *)n` carries a number. Any other pointer from a number is more likely a slip.
            (Type::Pointer(pointee), _)
                if is_cast && (self.given(&term).is_none() || *self.kind(pointee) == Type::Void) =>
            {
                self.as_integer(term)?.node
            }
            (Type::Pointer(_), _) => return Err(self.expected(&term, "a pointer")),
            (Type::Record(_), _) if self.is_same(term.ty, ty) || (is_pointer && self.given(&term).is_some()) => {
                term.node
            }
            _ => return Err(Refusal::NeedsCompiler),
        };
        Ok(Term::value(if is_cast { Node::Cast(Box::new(node)) } else { node }, ty))
    }

    pub fn cast(&mut self, ty: &ast::Type, operand: &Expression) -> Planned<Term> {
        let (ty, term) = (self.resolve(ty)?, self.value(operand)?);
        // No address would be cast to one so narrow.
        let is_narrow = matches!(self.kind(ty), Type::Integer(kind) if kind.size() < 8);
        let term = if is_narrow { self.as_character(term) } else { term };
        self.convert(term, ty, true)
    }

    pub fn unary(&mut self, operator: UnaryOperator, operand: &Expression) -> Planned<Term> {
        let term = if operator == UnaryOperator::AddressOf { self.term(operand)? } else { self.value(operand)? };
        let (operator, term, other) = match operator {
            UnaryOperator::AddressOf => return self.address(term),
            UnaryOperator::Dereference => return self.dereference(term),
            UnaryOperator::Not => {
                return Ok(Term::value(self.test(Operator::Equal, term)?, self.integer(IntegerKind::Int)));
            }
            UnaryOperator::Plus => (Operator::Multiply, term, 1),
            UnaryOperator::Minus => (Operator::Multiply, term, u64::MAX),
            UnaryOperator::Complement => (Operator::BitXor, term, u64::MAX),
        };
        let other = self.number(other, IntegerKind::Int);
        self.operate(operator, term, other)
    }

    pub fn binary(&mut self, operator: Operator, left: &Expression, right: &Expression) -> Planned<Term> {
        match operator {
            Operator::Comma => {
                let (first, last) = (self.value(left)?.node, self.value(right)?);
                let mut steps = if let Node::Sequence(steps) = first { steps } else { vec![first] };
                steps.push(last.node);
                Ok(Term::value(Node::Sequence(steps), last.ty))
            }
            Operator::And | Operator::Or => {
                let first = self.condition(left)?;
                let second = self.condition(right).or_else(deferred)?;
                let (then, otherwise) =
                    if operator == Operator::And { (second, Node::Number(0)) } else { (Node::Number(1), second) };
                Ok(Term::value(Node::choose(first, then, otherwise), self.integer(IntegerKind::Int)))
            }
            _ => {
                let (mut first, mut second) = (self.value(left)?, self.value(right)?);
                let is_character = |this: &Self, written: &Expression, term: &Term| {
                    matches!(*written.kind, ExpressionKind::Character { .. }) || *this.kind(term.ty) == Type::Char
                };
                if is_character(self, right, &second) {
                    first = self.as_character(first);
                } else if is_character(self, left, &first) {
                    second = self.as_character(second);
                }
                self.operate(operator, first, second)
            }
        }
    }

    /// Any operator that evaluates both its operands.
    pub fn operate(&mut self, operator: Operator, mut left: Term, mut right: Term) -> Planned<Term> {
        use Operator::*;
        let has_pointer = self.pointee(left.ty).is_some() || self.pointee(right.ty).is_some();
        if has_pointer && (matches!(operator, Add | Subtract) || is_comparison(operator)) {
            return self.operate_on_pointer(operator, left, right);
        }
        if matches!(operator, Remainder | ShiftLeft | ShiftRight | BitAnd | BitXor | BitOr) {
            (left, right) = (self.as_integer(left)?, self.as_integer(right)?);
        }
        self.as_number(&left).and(self.as_number(&right))?;
        let is_shift = matches!(operator, ShiftLeft | ShiftRight);
        let ty = self.common_type(left.ty, if is_shift { left.ty } else { right.ty });
        let left = self.convert(left, ty, false)?;
        let right = if is_shift { right } else { self.convert(right, ty, false)? };
        let node = Node::binary(operator, self.as_number(&left)?, left.node, right.node);
        Ok(Term::value(node, if is_comparison(operator) { self.integer(IntegerKind::Int) } else { ty }))
    }

    fn operate_on_pointer(&mut self, operator: Operator, left: Term, right: Term) -> Planned<Term> {
        let (is_left, is_right) = (self.pointee(left.ty).is_some(), self.pointee(right.ty).is_some());
        let (pointer, other) = if is_left { (&left, &right) } else { (&right, &left) };
        let is_given = |term: &Term, all: &[Argument]| self.given(term).is_some_and(|given| all.contains(given));
        let is_equality = matches!(operator, Operator::Equal | Operator::NotEqual);
        let is_sound = match operator {
            _ if is_equality && is_left == is_right => true,
            _ if is_equality => other.node.constant() == Some(0) && !is_given(pointer, &[Argument::String]),
            _ if [&left, &right].iter().any(|term| is_given(term, &[Argument::Nil, Argument::Other])) => false,
            Operator::Add => is_left != is_right,
            Operator::Subtract => is_left,
            _ => is_left == is_right && !is_given(&left, &[Argument::String]),
        };
        if !is_sound {
            let is_at_fault = pointer.node.argument().is_some() || other.node.argument().is_none();
            return Err(if is_at_fault {
                self.refuse_operand(pointer, "a number")
            } else {
                self.expected(other, "a pointer")
            });
        }
        if is_comparison(operator) {
            let node = Node::binary(operator, Arithmetic::ADDRESS, address_of(left.node), address_of(right.node));
            return Ok(Term::value(node, self.integer(IntegerKind::Int)));
        }
        let (ty, long) = (pointer.ty, self.integer(IntegerKind::Long));
        let stride = self.size_of(self.pointee(ty).unwrap_or_default())?;
        if is_left == is_right {
            let bytes = Node::binary(operator, Arithmetic::LONG, address_of(left.node), address_of(right.node));
            return Ok(Term::value(
                Node::binary(Operator::Divide, Arithmetic::LONG, bytes, Node::Number(stride)),
                long,
            ));
        }
        let (pointer, count) = if is_left { (left, right) } else { (right, left) };
        let stride = Node::Number(if operator == Operator::Add { stride } else { stride.wrapping_neg() });
        let bytes = Node::binary(Operator::Multiply, Arithmetic::LONG, self.as_integer(count)?.node, stride);
        self.trusts_arguments |= bytes.constant().is_none() && self.given(&pointer).is_none();
        Ok(Term::value(pointer.node.offset(bytes), ty))
    }

    pub fn conditional(&mut self, condition: &Expression, then: &Expression, otherwise: &Expression) -> Planned<Term> {
        // GNU's `a ?: b` evaluates `a` once.
        if std::rc::Rc::ptr_eq(&condition.kind, &then.kind) && condition.as_identifier().is_none() {
            return Err(Refusal::NeedsCompiler);
        }
        let condition = self.condition(condition)?;
        let (then, otherwise) = match (self.value(then), self.value(otherwise)) {
            (Ok(then), Ok(otherwise)) => self.reconcile(then, otherwise)?,
            (Ok(then), Err(refusal)) => (then.clone(), Term { node: deferred(refusal)?, ..then }),
            (Err(refusal), Ok(otherwise)) => (Term { node: deferred(refusal)?, ..otherwise.clone() }, otherwise),
            (Err(refusal), Err(_)) => return Err(refusal),
        };
        Ok(Term::value(Node::choose(condition, then.node, otherwise.node), then.ty))
    }

    /// Gives the branches of a `?:` one type.
    fn reconcile(&mut self, then: Term, otherwise: Term) -> Planned<(Term, Term)> {
        let is_specific = |term: &Term| self.pointee(term.ty).is_some_and(|pointee| *self.kind(pointee) != Type::Void);
        let ty = match (self.arithmetic(then.ty)?, self.arithmetic(otherwise.ty)?) {
            (Some(_), Some(_)) => self.common_type(then.ty, otherwise.ty),
            _ if [then.ty, otherwise.ty].iter().any(|&ty| *self.kind(ty) == Type::Void) => TypeId::VOID,
            (Some(_), None) => otherwise.ty,
            _ if is_specific(&otherwise) && !is_specific(&then) => otherwise.ty,
            _ => then.ty,
        };
        Ok((self.convert(then, ty, false)?, self.convert(otherwise, ty, false)?))
    }
}

fn address_of(pointer: Node) -> Node {
    pointer.constant().map_or_else(|| Node::Address(Box::new(pointer)), Node::Number)
}

/// `p && p->next` is sound for a `nil`, though its second half has no type.
fn deferred(refusal: Refusal) -> Planned<Node> {
    if matches!(refusal, Refusal::Expected(..)) { Ok(Node::Refuse(refusal)) } else { Err(refusal) }
}
