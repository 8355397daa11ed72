//! Constant expressions.

use std::rc::Rc;

use super::constant::{Datum, fits};
use super::lookup::Want;
use super::scope::{Binding, ScopeKind};
use super::{Constant, Context, FunctionRef, ScopeId, Semantics, VariableRef};
use crate::model::{DefaultValue, FloatKind, IntegerKind, Standard, Type, TypeId, Value};
use crate::syntax::Symbol;
use crate::syntax::ast::{
    self, BinaryOperator, Encoding, Expression, ExpressionKind, IntegerLiteral, Name, UnaryOperator,
};

type Evaluated = Result<Constant, String>;

fn not_constant<T>() -> Result<T, String> {
    Err("only a compiler can evaluate this expression".to_owned())
}

impl Semantics<'_> {
    pub fn evaluate(&mut self, scope: ScopeId, expression: &Expression) -> Evaluated {
        self.nested(|this| this.evaluate_kind(scope, &expression.kind))
    }

    /// A length, a width or an alignment.
    pub(super) fn evaluate_size(&mut self, scope: ScopeId, expression: &Expression) -> Result<u64, String> {
        let value = self.evaluate(scope, expression)?.as_integer().ok_or("a size must be an integer")?;
        i64::try_from(value)
            .ok()
            .and_then(|size| size.try_into().ok())
            .ok_or_else(|| format!("{value} is not a valid size"))
    }

    /// The value of a `const` variable whose initializer is a constant.
    pub fn variable_value(&self, variable: VariableRef) -> Option<Value> {
        self.variable(variable).constant.as_ref().map(|constant| self.value(constant))
    }

    /// The default argument of a parameter of type `ty`, unless only a compiler can make it.
    pub fn default_value(&mut self, scope: ScopeId, expression: &Expression, ty: TypeId) -> Option<DefaultValue> {
        let ty = self.decay(ty);
        let is_reference = matches!(self.types.resolve(ty), Type::Reference(_) | Type::RvalueReference(_));
        let ty = if is_reference { self.types.pointee(ty)? } else { ty };
        let Some(record) = self.types.as_record(ty) else {
            let constant = self.evaluate(scope, expression).and_then(|constant| self.convert(constant, ty)).ok()?;
            return Some(DefaultValue::Constant(self.value(&constant)));
        };
        let arguments = self.construction_of(scope, expression, ty).unwrap_or(std::slice::from_ref(expression));
        let [argument] = arguments else { return arguments.is_empty().then_some(DefaultValue::Empty) };
        match (self.types[record].standard?, self.evaluate(scope, argument).map(|constant| constant.datum).ok()?) {
            (Standard::String | Standard::StringView, Datum::Text(text)) => {
                Some(DefaultValue::Constant(Value::Bytes(text.split(|&byte| byte == 0).next()?.to_vec())))
            }
            (Standard::UniquePtr(_) | Standard::SharedPtr(_), Datum::Integer(0)) => {
                Some(DefaultValue::Constant(Value::Null))
            }
            _ => None,
        }
    }

    /// The arguments, if the expression is `T(...)`, `T{...}` or `{...}` for this very type.
    fn construction_of<'e>(
        &mut self,
        scope: ScopeId,
        expression: &'e Expression,
        ty: TypeId,
    ) -> Option<&'e [Expression]> {
        let (made, arguments) = match &*expression.kind {
            ExpressionKind::List(arguments) => (ty, arguments),
            ExpressionKind::Construct(made, arguments) => (self.resolve_type(scope, made).ok()?, arguments),
            ExpressionKind::Call(callee, arguments) => (self.as_type(scope, callee)?, arguments),
            _ => return None,
        };
        (self.bare(made) == self.bare(ty)).then_some(arguments)
    }

    /// The type that an expression names, if it is only a name.
    pub(super) fn as_type(&mut self, scope: ScopeId, expression: &Expression) -> Option<TypeId> {
        let ExpressionKind::Name(name) = &*expression.kind else { return None };
        if let Ok(Binding::Type(ty)) = self.find(scope, name, Want::Any) { Some(ty) } else { None }
    }

    fn evaluate_kind(&mut self, scope: ScopeId, kind: &ExpressionKind) -> Evaluated {
        match kind {
            ExpressionKind::Name(name) => self.evaluate_name(scope, name),
            ExpressionKind::Unary(UnaryOperator::AddressOf, object) => self.address_of(scope, object),
            ExpressionKind::Unary(operator, operand) => {
                self.evaluate(scope, operand).and_then(|operand| self.unary(*operator, operand))
            }
            ExpressionKind::Binary(operator, left, right) => self.evaluate_chain(scope, *operator, left, right),
            ExpressionKind::Conditional { condition, then, otherwise } => {
                self.evaluate_conditional(scope, condition, then, otherwise)
            }
            ExpressionKind::Cast(ty, operand) => self.evaluate_cast(scope, ty, std::slice::from_ref(operand)),
            ExpressionKind::Construct(ty, arguments) => self.evaluate_cast(scope, ty, arguments),
            ExpressionKind::Call(callee, arguments) => self.evaluate_call(scope, callee, arguments),
            ExpressionKind::List(values) => match &values[..] {
                [] => Ok(self.integer_constant(0, IntegerKind::Int)),
                [value] => self.evaluate(scope, value),
                _ => not_constant(),
            },
            ExpressionKind::SizeOf(_)
            | ExpressionKind::AlignOf(_)
            | ExpressionKind::SizeOfPack(_)
            | ExpressionKind::OffsetOf(..) => {
                self.measure(scope, kind).map(|size| self.integer_constant(size.into(), IntegerKind::UnsignedLong))
            }
            ExpressionKind::TypeTrait(name, types) => {
                self.type_trait(scope, *name, types).map(|holds| self.truth_value(holds))
            }
            ExpressionKind::Generic(control, choices) => {
                self.select_by_type(scope, control, choices).and_then(|chosen| self.evaluate(scope, chosen))
            }
            _ => self.literal(kind),
        }
    }

    fn literal(&mut self, kind: &ExpressionKind) -> Evaluated {
        let (ty, datum) = match kind {
            ExpressionKind::Integer(literal) => {
                return Ok(self.integer_constant(literal.value.into(), kind_of(literal)));
            }
            ExpressionKind::Float { value, ty } => {
                let ty = self.builtin(*ty);
                return self.convert(Constant { ty, datum: Datum::Float(*value) }, ty);
            }
            ExpressionKind::Character { value, is_multiple: true, .. } => {
                return Ok(self.integer_constant((*value).into(), IntegerKind::Int));
            }
            ExpressionKind::Character { value, encoding, .. } => (unit_of(*encoding), Datum::Integer((*value).into())),
            ExpressionKind::String { bytes, encoding } => {
                let units = match encoding {
                    Encoding::Plain | Encoding::Utf8 => bytes.len(),
                    Encoding::Utf16 => String::from_utf8_lossy(bytes).encode_utf16().count(),
                    Encoding::Utf32 | Encoding::Wide => String::from_utf8_lossy(bytes).chars().count(),
                };
                let unit = self.intern(unit_of(*encoding));
                let element = self.types.const_of(unit);
                (Type::Array { element, length: Some(units as u64 + 1) }, Datum::Text(Rc::from(&bytes[..])))
            }
            ExpressionKind::Bool(value) => (Type::Bool, Datum::Integer((*value).into())),
            ExpressionKind::Null => (Type::NullPointer, Datum::Integer(0)),
            _ => return not_constant(),
        };
        Ok(Constant { ty: self.intern(ty), datum })
    }

    pub(super) fn evaluate_name(&mut self, scope: ScopeId, name: &Name) -> Evaluated {
        match self.find(scope, name, Want::Any) {
            Ok(Binding::Constant(constant)) => Ok(constant),
            Ok(Binding::Enumerator(_, value)) => value.map_err(|reason| reason.to_string()),
            Ok(Binding::Variable(variable)) if self.variable(variable).constant.is_some() => {
                self.variable(variable).constant.clone().map_or_else(not_constant, Ok)
            }
            Ok(_) => Err(format!("'{}' is not a constant", name.spell(&self.session.interner))),
            Err(reason) => {
                name.as_identifier().and_then(|name| self.evaluate_undeclared(scope, name)).unwrap_or(Err(reason))
            }
        }
    }

    fn evaluate_undeclared(&mut self, scope: ScopeId, name: Symbol) -> Option<Evaluated> {
        match self.text(name) {
            "NULL" => Some(self.literal(&ExpressionKind::Null)),
            word @ ("true" | "false") => Some(self.literal(&ExpressionKind::Bool(word == "true"))),
            _ => self.evaluate_macro(name).or_else(|| self.evaluate_foreseen(scope, name)),
        }
    }

    /// The value that the compiler's macro gives a name which the interface has left alone.
    pub(super) fn evaluate_macro(&mut self, name: Symbol) -> Option<Evaluated> {
        let body = self.macros.get(&name).filter(|_| !self.context.in_truth)?.clone();
        let context = Context { in_truth: true, ..self.context };
        Some(self.in_context(context, |this| this.evaluate(ScopeId::GLOBAL, &body)))
    }

    /// `a | b | c` leans left and may be long, so this walks down that side without recursion.
    fn evaluate_chain(
        &mut self,
        scope: ScopeId,
        operator: BinaryOperator,
        left: &Expression,
        right: &Expression,
    ) -> Evaluated {
        let mut steps = vec![(operator, right)];
        let mut first = left;
        while let ExpressionKind::Binary(operator, left, right) = &*first.kind {
            steps.push((*operator, right));
            first = left;
        }
        let mut value = self.evaluate(scope, first)?;
        for (operator, right) in steps.into_iter().rev() {
            value = match operator {
                BinaryOperator::And | BinaryOperator::Or => {
                    let is_settled = value.is_true() == (operator == BinaryOperator::Or);
                    let holds = if is_settled { value.is_true() } else { self.evaluate(scope, right)?.is_true() };
                    self.truth_value(holds)
                }
                // A macro that is a list is not a constant.
                BinaryOperator::Comma => return not_constant(),
                _ => self.evaluate(scope, right).and_then(|right| self.binary(operator, value, right))?,
            };
        }
        Ok(value)
    }

    fn evaluate_conditional(
        &mut self,
        scope: ScopeId,
        condition: &Expression,
        then: &Expression,
        otherwise: &Expression,
    ) -> Evaluated {
        let (taken, other) =
            if self.evaluate(scope, condition)?.is_true() { (then, otherwise) } else { (otherwise, then) };
        let value = self.evaluate(scope, taken)?;
        let other = self.type_of(scope, other).ok().filter(|&other| !self.keeps_type(value.ty, other));
        match other.and_then(|other| self.common_type(value.ty, other).ok()) {
            Some(common) => self.convert(value, common),
            None => Ok(value),
        }
    }

    fn evaluate_cast(&mut self, scope: ScopeId, ty: &ast::Type, arguments: &[Expression]) -> Evaluated {
        let ty = self.resolve_type(scope, ty)?;
        self.construct(scope, ty, arguments)
    }

    fn construct(&mut self, scope: ScopeId, ty: TypeId, arguments: &[Expression]) -> Evaluated {
        let value = match arguments {
            [] => self.integer_constant(0, IntegerKind::Int),
            [argument] => self.evaluate(scope, argument)?,
            _ => return not_constant(),
        };
        self.convert(value, ty)
    }

    fn evaluate_call(&mut self, scope: ScopeId, callee: &Expression, arguments: &[Expression]) -> Evaluated {
        let ExpressionKind::Name(name) = &*callee.kind else { return not_constant() };
        if let Some(builtin) = name.as_identifier().and_then(|name| self.text(name).strip_prefix("__builtin_")) {
            let builtin = builtin.to_owned();
            return self.evaluate_builtin(scope, &builtin, arguments);
        }
        match self.find(scope, name, Want::Any)? {
            Binding::Type(ty) => self.construct(scope, ty, arguments),
            Binding::Functions(overloads) => {
                let takes_them =
                    |function: &FunctionRef| self.function(*function).prototype.params.len() == arguments.len();
                match overloads.functions.into_iter().filter(takes_them).collect::<Vec<_>>()[..] {
                    [function] if overloads.templates.is_empty() => self.call(scope, function, arguments),
                    _ => not_constant(),
                }
            }
            _ => not_constant(),
        }
    }

    /// Calls a `constexpr` function that is one `return` statement.
    fn call(&mut self, scope: ScopeId, function: FunctionRef, arguments: &[Expression]) -> Evaluated {
        let entity = self.function(function);
        let Some(returned) = entity.returned.clone() else { return not_constant() };
        let (home, params, result) = (entity.scope, entity.prototype.params.clone(), entity.prototype.signature.result);
        self.count_expansion()?;
        let mut bindings = Vec::new();
        for (param, argument) in params.iter().zip(arguments) {
            let value = self.evaluate(scope, argument).and_then(|value| self.convert(value, param.ty))?;
            bindings.extend(param.name.map(|name| (name, Binding::Constant(value))));
        }
        let body = self.new_scope(home, ScopeKind::Arguments(bindings.into()));
        self.evaluate(body, &returned).and_then(|value| self.convert(value, result))
    }

    fn evaluate_builtin(&mut self, scope: ScopeId, name: &str, arguments: &[Expression]) -> Evaluated {
        let special = [("huge_val", f64::INFINITY), ("inf", f64::INFINITY), ("nan", f64::NAN)];
        if let Some((suffix, value)) = special.iter().find_map(|&(stem, value)| Some((name.strip_prefix(stem)?, value)))
        {
            let kind = if matches!(suffix, "f" | "sf" | "f32") { FloatKind::Float } else { FloatKind::Double };
            return Ok(Constant { ty: self.intern(Type::Float(kind)), datum: Datum::Float(value.into()) });
        }
        let Some(first) = arguments.first() else { return not_constant() };
        let first = self.evaluate(scope, first);
        let bits = || first.clone()?.as_integer().map_or_else(not_constant, |value| Ok(value as u64));
        let (value, kind) = match (name, arguments) {
            ("expect", _) => return first,
            ("choose_expr", [_, then, otherwise]) => {
                return self.evaluate(scope, if first?.is_true() { then } else { otherwise });
            }
            ("constant_p", _) => (first.is_ok().into(), IntegerKind::Int),
            ("bswap16", _) => ((bits()? as u16).swap_bytes().into(), IntegerKind::UnsignedShort),
            ("bswap32", _) => ((bits()? as u32).swap_bytes().into(), IntegerKind::UnsignedInt),
            ("bswap64", _) => (bits()?.swap_bytes().into(), IntegerKind::UnsignedLong),
            ("ffs", _) => (first_set((bits()? as u32).into()), IntegerKind::Int),
            ("ffsl" | "ffsll", _) => (first_set(bits()?), IntegerKind::Int),
            ("parity", _) => (((bits()? as u32).count_ones() % 2).into(), IntegerKind::Int),
            ("parityl" | "parityll", _) => ((bits()?.count_ones() % 2).into(), IntegerKind::Int),
            ("abs", _) => ((bits()? as i32).unsigned_abs().into(), IntegerKind::Int),
            ("labs", _) => ((bits()? as i64).unsigned_abs().into(), IntegerKind::Long),
            ("llabs", _) => ((bits()? as i64).unsigned_abs().into(), IntegerKind::LongLong),
            ("strlen", _) if let Ok(Constant { datum: Datum::Text(text), .. }) = &first => {
                (text.iter().take_while(|&&byte| byte != 0).count() as i128, IntegerKind::UnsignedLong)
            }
            ("popcount", _) => ((bits()? as u32).count_ones().into(), IntegerKind::Int),
            ("popcountl" | "popcountll", _) => (bits()?.count_ones().into(), IntegerKind::Int),
            ("clz", _) => ((bits()? as u32).leading_zeros().into(), IntegerKind::Int),
            ("clzl" | "clzll", _) => (bits()?.leading_zeros().into(), IntegerKind::Int),
            ("ctz" | "ctzl" | "ctzll", _) => (bits()?.trailing_zeros().into(), IntegerKind::Int),
            _ => return not_constant(),
        };
        Ok(self.integer_constant(value, kind))
    }
}

/// The position of the lowest bit that is set, from 1.
fn first_set(bits: u64) -> i128 {
    if bits == 0 { 0 } else { (bits.trailing_zeros() + 1).into() }
}

/// The first type of those that the literal's form allows that can hold it.
fn kind_of(literal: &IntegerLiteral) -> IntegerKind {
    use IntegerKind::*;
    let kinds = [Int, UnsignedInt, Long, UnsignedLong, LongLong, UnsignedLongLong];
    let is_allowed = |kind: &IntegerKind| {
        if kind.is_signed() { !literal.is_unsigned } else { literal.is_unsigned || !literal.is_decimal }
    };
    let mut candidates = kinds.into_iter().skip(2 * usize::from(literal.longs)).filter(is_allowed);
    candidates.find(|&kind| fits(literal.value.into(), kind)).unwrap_or(UnsignedLongLong)
}

fn unit_of(encoding: Encoding) -> Type {
    match encoding {
        Encoding::Plain | Encoding::Utf8 => Type::Char,
        Encoding::Utf16 => Type::Integer(IntegerKind::Char16),
        Encoding::Utf32 => Type::Integer(IntegerKind::Char32),
        Encoding::Wide => Type::Integer(IntegerKind::WideChar),
    }
}
