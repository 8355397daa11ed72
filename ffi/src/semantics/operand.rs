//! Expressions that are not evaluated: their types, sizes and addresses.

use super::constant::{Datum, compare};
use super::lookup::Want;
use super::record::FoundField;
use super::scope::Binding;
use super::template::Argument;
use super::{Constant, Context, ScopeId, Semantics};
use crate::model::{IntegerKind, Layout, RecordKind, Type, TypeId};
use crate::syntax::Symbol;
use crate::syntax::ast::{
    self, BinaryOperator, Designator, Encoding, Expression, ExpressionKind, Name, Operand, UnaryOperator,
};

impl Semantics<'_> {
    pub(super) fn type_of(&mut self, scope: ScopeId, expression: &Expression) -> Result<TypeId, String> {
        self.nested(|this| this.type_of_kind(scope, expression))
    }

    fn type_of_kind(&mut self, scope: ScopeId, expression: &Expression) -> Result<TypeId, String> {
        match &*expression.kind {
            ExpressionKind::Name(name) => self.type_of_name(scope, name),
            ExpressionKind::Character { encoding: Encoding::Plain, .. } if !self.is_cxx => {
                Ok(self.integer(IntegerKind::Int))
            }
            ExpressionKind::Cast(ty, _) => self.resolve_type(scope, ty),
            ExpressionKind::Construct(ty, values) => {
                let ty = self.resolve_type(scope, ty)?;
                let list = Expression::new(ExpressionKind::List(values.clone()), expression.location);
                Ok(self.sized_by(scope, ty, &list).unwrap_or(ty))
            }
            ExpressionKind::Generic(control, choices) => {
                self.select_by_type(scope, control, choices).and_then(|chosen| self.type_of(scope, chosen))
            }
            ExpressionKind::Unary(UnaryOperator::AddressOf, object) => {
                self.type_of(scope, object).map(|ty| self.types.pointer_to(ty))
            }
            ExpressionKind::Unary(UnaryOperator::Dereference, pointer) | ExpressionKind::Index(pointer, _) => {
                self.type_of(scope, pointer).and_then(|ty| self.target_of(ty))
            }
            ExpressionKind::Unary(UnaryOperator::Not, _) => Ok(self.truth_value(false).ty),
            ExpressionKind::Unary(_, operand) => self.type_of(scope, operand).and_then(|ty| self.common_type(ty, ty)),
            ExpressionKind::Member { object, member, is_arrow } => {
                let object = self.type_of(scope, object)?;
                let object = if *is_arrow { self.target_of(object)? } else { object };
                Ok(self.member_of(object, *member)?.ty)
            }
            ExpressionKind::Call(callee, _) => {
                self.type_of_call(scope, callee).or_else(|_| Ok(self.evaluate(scope, expression)?.ty))
            }
            ExpressionKind::Binary(operator, left, right) => self.type_of_binary(scope, *operator, left, right),
            ExpressionKind::Conditional { then, otherwise, .. } => {
                let (then, otherwise) = (self.type_of(scope, then)?, self.type_of(scope, otherwise)?);
                Ok(if self.keeps_type(then, otherwise) {
                    then
                } else {
                    self.common_type(then, otherwise).unwrap_or(then)
                })
            }
            _ => Ok(self.evaluate(scope, expression)?.ty),
        }
    }

    /// Whether `?:` leaves operands of these types unconverted. C promotes even two of one type.
    pub(super) fn keeps_type(&self, then: TypeId, otherwise: TypeId) -> bool {
        self.is_cxx && self.types.strip(then) == self.types.strip(otherwise)
    }

    /// The choice that `_Generic` makes.
    pub(super) fn select_by_type<'e>(
        &mut self,
        scope: ScopeId,
        control: &Expression,
        choices: &'e [(Option<ast::Type>, Expression)],
    ) -> Result<&'e Expression, String> {
        let control = match &*control.kind {
            ExpressionKind::String { encoding: Encoding::Plain, .. } => {
                let unit = self.intern(Type::Char);
                self.types.pointer_to(unit)
            }
            _ => self.type_of(scope, control).map(|ty| self.decay(ty))?,
        };
        let control = self.bare(control);
        // An enum is compatible with the integer that stores it.
        let integer = if let Type::Enum(id) = self.types[control] { Some(self.types[id].underlying) } else { None };
        let integer = integer.map(|kind| self.integer(kind));
        for (ty, chosen) in choices {
            let ty = ty.as_ref().map(|ty| self.resolve_type(scope, ty).map(|ty| self.canonical(ty))).transpose()?;
            if ty.is_some_and(|ty| ty == control || Some(ty) == integer) {
                return Ok(chosen);
            }
        }
        let default = choices.iter().find(|(ty, _)| ty.is_none()).map(|(_, chosen)| chosen);
        default.ok_or_else(|| format!("'_Generic' has no choice for '{}'", self.types.spell(control)))
    }

    fn type_of_name(&mut self, scope: ScopeId, name: &Name) -> Result<TypeId, String> {
        match (self.find(scope, name, Want::Any), name.last.identifier()) {
            (Ok(Binding::Type(ty)), _) => Ok(ty),
            (Ok(Binding::Variable(variable)), _) => Ok(self.variable(variable).ty),
            (Ok(Binding::Field(record)), Some(field)) => Ok(self.member_of(self.info(record).ty, field)?.ty),
            (Ok(Binding::Functions(overloads)), _) => match overloads.functions[..] {
                [function] if overloads.templates.is_empty() => {
                    Ok(self.intern(Type::Function(self.function(function).prototype.signature.clone())))
                }
                _ => Err(format!("only a compiler can choose among '{}'", name.spell(&self.session.interner))),
            },
            _ => Ok(self.evaluate_name(scope, name)?.ty),
        }
    }

    fn type_of_call(&mut self, scope: ScopeId, callee: &Expression) -> Result<TypeId, String> {
        if let Some(ty) = self.as_type(scope, callee) {
            return Ok(ty);
        }
        let callee = self.type_of(scope, callee)?;
        match self.types.resolve(self.types.pointee(callee).unwrap_or(callee)) {
            Type::Function(signature) => Ok(signature.result),
            _ => Err(format!("'{}' cannot be called", self.types.spell(callee))),
        }
    }

    fn type_of_binary(
        &mut self,
        scope: ScopeId,
        operator: BinaryOperator,
        left: &Expression,
        right: &Expression,
    ) -> Result<TypeId, String> {
        use BinaryOperator::*;
        if matches!(operator, And | Or) || compare(operator, None).is_some() {
            return Ok(self.truth_value(false).ty);
        }
        let (left, right) = (self.type_of(scope, left)?, self.type_of(scope, right)?);
        let (left, right) = (self.decay(left), self.decay(right));
        let is_pointer = |ty| matches!(self.types.resolve(ty), Type::Pointer(_));
        match (operator, is_pointer(left), is_pointer(right)) {
            (Comma, ..) | (Add, false, true) => Ok(right),
            (Subtract, true, true) => Ok(self.integer(IntegerKind::Long)),
            (Add | Subtract, true, false) => Ok(left),
            (ShiftLeft | ShiftRight, ..) => self.common_type(left, left),
            _ => self.common_type(left, right),
        }
    }

    /// What `*` gives for a pointer or an array.
    fn target_of(&mut self, ty: TypeId) -> Result<TypeId, String> {
        let pointer = self.decay(ty);
        self.types.pointee(pointer).ok_or_else(|| format!("'{}' is not a pointer", self.types.spell(ty)))
    }

    fn member_of(&mut self, object: TypeId, name: Symbol) -> Result<FoundField, String> {
        self.complete(object);
        let record = self.types.as_record(self.referent_of(object));
        let found = record.and_then(|record| self.find_field(record, name));
        found.ok_or_else(|| format!("'{}' has no member '{}'", self.types.spell(object), self.text(name)))
    }

    /// What a reference refers to; any other type itself.
    pub(super) fn referent_of(&self, ty: TypeId) -> TypeId {
        match *self.types.resolve(ty) {
            Type::Reference(referent) | Type::RvalueReference(referent) => referent,
            _ => ty,
        }
    }

    /// `&object`, for an object that is reached from a constant address, as `offsetof` is often written.
    pub(super) fn address_of(&mut self, scope: ScopeId, object: &Expression) -> Result<Constant, String> {
        let enclosing = |this: &mut Self, outer| this.nested(|this| this.address_of(scope, outer));
        match &*object.kind {
            ExpressionKind::Unary(UnaryOperator::Dereference, pointer) => self.evaluate(scope, pointer),
            ExpressionKind::Member { object, member, is_arrow } => {
                let outer = if *is_arrow { self.evaluate(scope, object) } else { enclosing(self, object) }?;
                self.step_into(scope, outer, &Designator::Field(*member))
            }
            ExpressionKind::Index(array, index) => {
                let array = enclosing(self, array)?;
                self.step_into(scope, array, &Designator::Index(index.clone()))
            }
            _ => Err("the address is not known until the library is loaded".to_owned()),
        }
    }

    /// From the address of a record or array to that of a member or element.
    fn step_into(&mut self, scope: ScopeId, pointer: Constant, step: &Designator) -> Result<Constant, String> {
        let outer = self.target_of(pointer.ty)?;
        let (ty, offset) = match (step, self.types.resolve(outer)) {
            (Designator::Field(name), _) => self.member_of(outer, *name)?.field.map(|it| (it.ty, it.offset.into()))?,
            (Designator::Index(index), &Type::Array { element, .. }) => {
                let index = self.evaluate(scope, index)?.as_integer().ok_or("an index must be an integer")?;
                (element, index.wrapping_mul(self.layout_of(element)?.size.into()))
            }
            (Designator::Index(_), _) => return Err(format!("'{}' is not an array", self.types.spell(outer))),
        };
        let address = pointer.as_integer().ok_or("the address is not a constant")?.wrapping_add(offset);
        Ok(Constant { ty: self.types.pointer_to(ty), datum: Datum::Integer((address as usize) as i128) })
    }

    /// `sizeof`, `alignof`, `sizeof...` or `offsetof`.
    pub(super) fn measure(&mut self, scope: ScopeId, kind: &ExpressionKind) -> Result<u64, String> {
        match kind {
            ExpressionKind::SizeOf(operand) => Ok(self.operand_layout(scope, operand)?.size),
            ExpressionKind::AlignOf(operand) => {
                let natural = self.operand_layout(scope, operand)?.align;
                Ok(self.declared_alignment(scope, operand).unwrap_or(natural))
            }
            ExpressionKind::SizeOfPack(name) => {
                let whole = Context { pack_index: None, ..self.context };
                match self.in_context(whole, |this| this.find(scope, &Name::plain(*name), Want::Any))? {
                    Binding::Argument(Argument::Pack(pack)) => Ok(pack.len() as u64),
                    _ => Err(format!("'{}' is not a pack", self.text(*name))),
                }
            }
            ExpressionKind::OffsetOf(ty, path) => {
                let ty = self.resolve_type(scope, ty)?;
                let start = Constant { ty: self.types.pointer_to(ty), datum: Datum::Integer(0) };
                let end = path.iter().try_fold(start, |pointer, step| self.step_into(scope, pointer, step))?;
                Ok(end.as_integer().unwrap_or_default() as u64)
            }
            _ => Err("a size is expected".to_owned()),
        }
    }

    /// The alignment of a member or variable, which packing and attributes may make other than its type's.
    fn declared_alignment(&mut self, scope: ScopeId, operand: &Operand) -> Option<u64> {
        let name = match operand {
            Operand::Type(ty) => ty.as_name()?,
            Operand::Value(value) => match &*value.kind {
                ExpressionKind::Name(name) => name,
                ExpressionKind::Member { object, member, is_arrow } => {
                    let object = self.type_of(scope, object).ok()?;
                    let object = if *is_arrow { self.target_of(object).ok()? } else { self.referent_of(object) };
                    return self.member_alignment(self.types.as_record(object)?, *member);
                }
                _ => return None,
            },
        };
        let Binding::Variable(variable) = self.find(scope, name, Want::Any).ok()? else { return None };
        self.variable(variable).align
    }

    fn operand_layout(&mut self, scope: ScopeId, operand: &Operand) -> Result<Layout, String> {
        let ty = match operand {
            Operand::Value(expression) => self.type_of(scope, expression)?,
            Operand::Type(ty) => match ty.as_name() {
                Some(name) => self.type_of_name(scope, name)?,
                None => self.resolve_type(scope, ty)?,
            },
        };
        match self.types.resolve(ty) {
            Type::Void | Type::Function(_) if !self.is_cxx => Ok(Layout::scalar(1)),
            _ => self.layout_of(self.referent_of(ty)),
        }
    }

    pub(super) fn type_trait(&mut self, scope: ScopeId, name: Symbol, types: &[ast::Type]) -> Result<bool, String> {
        let mut operands = Vec::new();
        for ty in types {
            let ty = self.resolve_type(scope, ty)?;
            if self.is_dependent(ty) || self.types.as_record(ty).is_some_and(|record| self.is_undeclared(record)) {
                return Err(format!("nothing is known of '{}'", self.types.spell(ty)));
            }
            self.complete(ty);
            operands.push(self.canonical(ty));
        }
        let record = |ty| self.types.as_record(ty);
        let is_union = |ty| record(ty).map(|record| self.types[record].kind == RecordKind::Union);
        Ok(match (self.text(name), &operands[..]) {
            ("__builtin_types_compatible_p", &[a, b]) => self.types.strip(a) == self.types.strip(b),
            ("__is_same" | "__is_same_as", [a, b]) => a == b,
            ("__is_enum", &[ty]) => matches!(self.types.resolve(ty), Type::Enum(_)),
            ("__is_union", &[ty]) => is_union(ty) == Some(true),
            ("__is_class", &[ty]) => is_union(ty) == Some(false),
            ("__is_abstract", &[ty]) => record(ty).is_some_and(|record| self.is_abstract(record)),
            ("__is_final", &[ty]) => record(ty).is_some_and(|record| self.info(record).is_final),
            ("__is_empty", &[ty]) => {
                record(ty).and_then(|it| self.info(it).shape.as_ref()).is_some_and(|it| it.is_empty)
            }
            ("__is_base_of", &[base, derived]) => (record(base).zip(record(derived)))
                .is_some_and(|(base, derived)| base == derived || self.all_bases(derived).contains(&base)),
            (name, _) => return Err(format!("only a compiler can evaluate '{name}'")),
        })
    }
}
