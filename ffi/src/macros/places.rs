//! Objects in memory: members, elements, addresses and assignments.

use super::planner::{Planned, Planner, Term};
use super::{Argument, Arithmetic, Node, Operator, Place, Refusal};
use crate::model::{Field, IntegerKind, RecordId, Type, TypeId, Types};
use crate::syntax::Symbol;
use crate::syntax::ast::{Designator, Expression, ExpressionKind, Operand};

/// A member, which may be in an anonymous struct or union.
fn field_of(types: &Types, record: RecordId, name: &str) -> Option<Field> {
    types[record].fields.iter().find_map(|field| match &field.name {
        Some(own) => (own == name).then(|| field.clone()),
        None => field_of(types, types.as_record(field.ty)?, name)
            .map(|inner| Field { offset: field.offset + inner.offset, ..inner }),
    })
}

pub const CHANGED: &str = "a handle for the macro to change, as from rhost.new";

impl Planner<'_, '_> {
    pub fn load(&mut self, term: Term) -> Planned<Term> {
        let pointer = match *self.kind(term.ty) {
            Type::Array { element, .. } if self.reader.types.is_const(term.ty) => self.reader.types.const_of(element),
            Type::Array { element, .. } => element,
            Type::Function(_) => term.ty,
            Type::Record(_) | Type::Void => return Ok(Term::value(term.node, term.ty)),
            _ if !term.is_lvalue => return Ok(term),
            _ => {
                self.arithmetic(term.ty)?;
                let is_narrow = term.bits.is_some_and(|bits| bits.width < 32) && *self.kind(term.ty) != Type::Bool;
                let ty = if is_narrow { self.integer(IntegerKind::Int) } else { term.ty };
                return Ok(Term::value(
                    Node::Load(Box::new(Place { pointer: term.node, ty: term.ty, bits: term.bits })),
                    ty,
                ));
            }
        };
        Ok(Term::value(term.node, self.reader.types.pointer_to(pointer)))
    }

    pub fn address(&mut self, term: Term) -> Planned<Term> {
        let is_object = term.is_lvalue || matches!(self.kind(term.ty), Type::Record(_) | Type::Function(_));
        match self.given(&term) {
            _ if is_object && term.bits.is_none() => Ok(Term::value(term.node, self.reader.types.pointer_to(term.ty))),
            // A table stands for an object wherever a pointer to one is expected, as a handle does.
            Some(Argument::Other | Argument::Handle(_)) => Ok(term),
            _ => Err(self.expected(&term, CHANGED)),
        }
    }

    pub fn dereference(&mut self, term: Term) -> Planned<Term> {
        match (self.pointee(term.ty), self.given(&term)) {
            (_, Some(Argument::Nil | Argument::Other)) | (None, _) => Err(self.expected(&term, "a handle")),
            (Some(object), _) => Ok(Term::lvalue(term.node, object)),
        }
    }

    pub fn element(&mut self, array: &Expression, index: &Expression) -> Planned<Term> {
        let (array, mut index) = (self.term(array)?, self.value(index)?);
        // An array of one may stand for a longer one.
        if let Type::Array { length: Some(length @ 2..), .. } = *self.kind(array.ty) {
            let mut steps = Vec::new();
            index = self.as_integer(index)?;
            let position = self.local(index.node, &mut steps);
            let is_inside = Node::binary(Operator::Less, Arithmetic::ADDRESS, position.clone(), Node::Number(length));
            let refusal = Refusal::Unusable(format!("an index is outside a `{}`", self.spell(array.ty)));
            steps.push(Node::choose(is_inside, position, Node::Refuse(refusal)));
            index.node = if steps.len() == 1 { steps.remove(0) } else { Node::Sequence(steps) };
        }
        let array = self.load(array)?;
        if self.pointee(index.ty).is_none() {
            self.dereference(array.clone())?;
        }
        let pointer = self.operate(Operator::Add, array, index)?;
        self.dereference(pointer)
    }

    pub fn member(&mut self, object: &Expression, name: Symbol, is_arrow: bool) -> Planned<Term> {
        let mut object = if is_arrow { self.value(object)? } else { self.term(object)? };
        // A handle is its struct, and also a pointer to it.
        let is_given = self.given(&object).is_some();
        if (is_arrow || is_given) && !(is_given && matches!(self.kind(object.ty), Type::Record(_))) {
            object = self.load(object).and_then(|pointer| self.dereference(pointer))?;
        }
        let field = self.field(&object, name)?;
        let ty = if self.reader.types.is_const(object.ty) { self.reader.types.const_of(field.ty) } else { field.ty };
        Ok(Term { bits: field.bits, ..Term::lvalue(object.node.offset(Node::Number(field.offset)), ty) })
    }

    fn field(&self, object: &Term, name: Symbol) -> Planned<Field> {
        let (types, name) = (&self.reader.types, self.reader.session.text(name));
        if let Some(index) = super::outline::placeholder_index(name) {
            return Err(Refusal::Expected(index, "the name of a field".to_owned()));
        }
        let record = types.as_record(object.ty).filter(|&record| types[record].layout.is_some());
        record.and_then(|record| field_of(types, record, name)).ok_or_else(|| match object.node {
            _ if record.is_some() && self.reader.interface.is_cxx => Refusal::NeedsCompiler,
            Node::Argument(index, _) => Refusal::Expected(index, format!("a struct with a field `{name}`")),
            _ => Refusal::Unusable(format!("`{}` has no field `{name}`", types.spell(object.ty))),
        })
    }

    pub fn assign(&mut self, target: &Expression, operator: Option<Operator>, value: &Expression) -> Planned<Term> {
        let (target, value) = (self.term(target)?, self.value(value)?);
        // After `free(p), p = NULL` the handle has been released, which does more than the assignment would.
        let is_handle = !target.is_lvalue && matches!(self.given(&target), Some(Argument::Handle(_) | Argument::Nil));
        if is_handle && operator.is_none() && value.node.constant() == Some(0) {
            return Ok(Term::value(value.node, target.ty));
        }
        self.update(target, operator, value, false)
    }

    pub fn step(&mut self, operator: Operator, target: &Expression) -> Planned<Term> {
        let (target, one) = (self.term(target)?, self.number(1, IntegerKind::Int));
        self.update(target, Some(operator), one, true)
    }

    fn update(
        &mut self,
        mut target: Term,
        operator: Option<Operator>,
        mut value: Term,
        gives_old: bool,
    ) -> Planned<Term> {
        if !target.is_lvalue || matches!(self.kind(target.ty), Type::Array { .. } | Type::Function(_) | Type::Void) {
            return Err(match target.node.argument() {
                Some(index) if !target.is_lvalue => Refusal::Expected(index, CHANGED.to_owned()),
                _ => Refusal::Unusable("it assigns to what is not a variable".to_owned()),
            });
        }
        if self.reader.types.is_const(target.ty) {
            return Err(Refusal::Unusable(format!("it assigns to a `{}`", self.spell(target.ty))));
        }
        let (mut steps, mut old) = (Vec::new(), None);
        if let Some(operator) = operator {
            target.node = self.local(target.node, &mut steps);
            let mut current = self.load(target.clone())?;
            if gives_old {
                current.node = self.local(current.node, &mut steps);
                old = Some(current.clone());
            }
            value = self.operate(operator, current, value)?;
        }
        let is_raw = self.given(&value).is_some_and(|given| !matches!(given, Argument::Integer | Argument::Boolean));
        let is_object = self.arithmetic(target.ty)?.is_none();
        // The store checks an object that the script gave, as it would in `x.field = value`.
        let value = if is_raw && is_object { value } else { self.convert(value, target.ty, false)? };
        let (ty, place) = (value.ty, Place { pointer: target.node, ty: target.ty, bits: target.bits });
        steps.push(Node::Store(Box::new(place), Box::new(value.operand())));
        let ty = old.as_ref().map_or(ty, |old| old.ty);
        steps.extend(old.map(|old| old.node));
        Ok(Term::value(Node::Sequence(steps), ty))
    }

    /// `sizeof`, `alignof` and `offsetof`.
    pub fn measure(&mut self, kind: &ExpressionKind) -> Planned<u64> {
        let ty = match kind {
            ExpressionKind::OffsetOf(ty, path) => return self.resolve(ty).and_then(|ty| self.offset_in(ty, path)),
            ExpressionKind::SizeOf(Operand::Type(ty)) | ExpressionKind::AlignOf(Operand::Type(ty)) => {
                self.resolve(ty)?
            }
            ExpressionKind::SizeOf(Operand::Value(value)) | ExpressionKind::AlignOf(Operand::Value(value)) => {
                self.term(value)?.ty
            }
            _ => return Err(Refusal::NeedsCompiler),
        };
        let size = self.size_of(ty)?;
        let align = self.reader.types.layout(ty).map_or(1, |layout| layout.align);
        Ok(if matches!(kind, ExpressionKind::SizeOf(_)) { size } else { align })
    }

    fn offset_in(&mut self, mut ty: TypeId, path: &[Designator]) -> Planned<u64> {
        let mut offset = 0u64;
        for step in path {
            let (inner, distance) = match (step, self.kind(ty)) {
                (Designator::Field(name), _) => {
                    self.field(&Term::value(Node::Number(0), ty), *name).map(|it| (it.ty, it.offset))?
                }
                (Designator::Index(index), &Type::Array { element, .. }) => {
                    (element, self.constant(index)?.wrapping_mul(self.size_of(element)?))
                }
                _ => return Err(Refusal::NeedsCompiler),
            };
            (ty, offset) = (inner, offset.wrapping_add(distance));
        }
        Ok(offset)
    }
}
