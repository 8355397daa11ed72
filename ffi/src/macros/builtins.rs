//! GCC's built-in functions, as far as headers' macros commonly use them. The others take the compiler.

use super::planner::{Planned, Planner, Term};
use super::{Arithmetic, Builtin, Node, Operator, Refusal};
use crate::model::{FloatKind, IntegerKind};
use crate::syntax::ast::{self, Expression};
use crate::syntax::{Symbol, sym};

/// Whether a compiler knows the function `name` with no declaration.
pub fn is_compilers(name: &str) -> bool {
    ["__builtin_", "__atomic_", "__sync_"].iter().any(|prefix| name.starts_with(prefix))
}

fn counter(name: &str) -> Option<(Builtin, IntegerKind)> {
    let builtin = match name.trim_end_matches('l') {
        "bswap16" => return Some((Builtin::SwapBytes, IntegerKind::UnsignedShort)),
        "bswap32" => return Some((Builtin::SwapBytes, IntegerKind::UnsignedInt)),
        "bswap64" => return Some((Builtin::SwapBytes, IntegerKind::UnsignedLong)),
        "popcount" => Builtin::CountOnes,
        "clz" => Builtin::LeadingZeros,
        "ctz" => Builtin::TrailingZeros,
        _ => return None,
    };
    Some((builtin, if name.ends_with('l') { IntegerKind::UnsignedLong } else { IntegerKind::UnsignedInt }))
}

impl Planner<'_, '_> {
    /// `name` is without its `__builtin_`. Absent for one that is not known here.
    pub fn builtin(&mut self, name: &str, arguments: &[Expression]) -> Planned<Option<Term>> {
        let (int, long) = (self.integer(IntegerKind::Int), self.integer(IntegerKind::Long));
        let numbers = |values: [i64; 5]| values.map(|value| Node::Number(value as u64));
        Ok(Some(match (name, arguments) {
            ("expect", [value, _]) => self.value(value).and_then(|value| self.convert(value, long, false))?,
            ("constant_p", [_]) => self.number(0, IntegerKind::Int),
            ("choose_expr", [condition, then, otherwise]) => {
                let chosen = if self.constant(condition)? == 0 { otherwise } else { then };
                self.term(chosen)?
            }
            ("inf" | "inff" | "huge_val" | "huge_valf" | "nan" | "nanf", _) => {
                let value = if name.starts_with("nan") { f64::NAN } else { f64::INFINITY };
                let is_single = name.ends_with('f') && name != "inf";
                Term::value(
                    Node::Number(value.to_bits()),
                    self.float(if is_single { FloatKind::Float } else { FloatKind::Double }),
                )
            }
            ("isnan", [value]) => self.classify(value, numbers([1, 0, 0, 0, 0]))?,
            ("isinf", [value]) => self.classify(value, numbers([0, 1, 0, 0, 0]))?,
            ("isfinite", [value]) => self.classify(value, numbers([0, 0, 1, 1, 1]))?,
            ("isnormal", [value]) => self.classify(value, numbers([0, 0, 1, 0, 0]))?,
            ("fpclassify", [a, b, c, d, e, value]) => {
                let classes =
                    [self.constant(a)?, self.constant(b)?, self.constant(c)?, self.constant(d)?, self.constant(e)?];
                self.classify(value, classes.map(Node::Number))?
            }
            ("isinf_sign" | "signbit", [value]) => {
                let (mut steps, (value, arithmetic)) = (Vec::new(), self.as_float(value)?);
                let value = self.local(value, &mut steps);
                let is_negative = Node::Builtin(Builtin::SignBit, arithmetic, Box::new(value.clone()));
                let sign = Node::choose(is_negative.clone(), Node::Number(u64::MAX), Node::Number(1));
                let is_infinite = is_class(Node::Builtin(Builtin::Classify, arithmetic, Box::new(value)), 1);
                steps.push(if name == "signbit" {
                    is_negative
                } else {
                    Node::choose(is_infinite, sign, Node::Number(0))
                });
                Term::value(Node::Sequence(steps), int)
            }
            ("isgreater", [left, right]) => self.binary(Operator::Greater, left, right)?,
            ("isgreaterequal", [left, right]) => self.binary(Operator::GreaterEqual, left, right)?,
            ("isless", [left, right]) => self.binary(Operator::Less, left, right)?,
            ("islessequal", [left, right]) => self.binary(Operator::LessEqual, left, right)?,
            ("islessgreater" | "isunordered", [left, right]) => {
                self.compare_unordered(name == "isunordered", left, right)?
            }
            (_, [value]) if let Some((builtin, kind)) = counter(name) => {
                let (ty, value) = (self.integer(kind), self.value(value)?);
                let value = self.convert(value, ty, false)?;
                let node = Node::Builtin(builtin, self.as_number(&value)?, Box::new(value.node));
                Term::value(node, if builtin == Builtin::SwapBytes { ty } else { int })
            }
            _ => return Ok(None),
        }))
    }

    fn as_float(&mut self, expression: &Expression) -> Planned<(Node, Arithmetic)> {
        let value = self.value(expression)?;
        let from = self.as_number(&value)?;
        let to = if from.is_integer() { Arithmetic::Double } else { from };
        Ok((value.node.convert(from, to), to))
    }

    /// One of `results`, in the order of [`Builtin::Classify`].
    fn classify(&mut self, value: &Expression, results: [Node; 5]) -> Planned<Term> {
        let (mut steps, (value, arithmetic)) = (Vec::new(), self.as_float(value)?);
        let class = self.local(Node::Builtin(Builtin::Classify, arithmetic, Box::new(value)), &mut steps);
        let chain = |rest, (result, index)| Node::choose(is_class(class.clone(), index), result, rest);
        steps.push(results.into_iter().zip(0..).fold(Node::Number(0), chain));
        Ok(Term::value(Node::Sequence(steps), self.integer(IntegerKind::Int)))
    }

    fn compare_unordered(&mut self, wants_unordered: bool, left: &Expression, right: &Expression) -> Planned<Term> {
        let (mut steps, left, right) = (Vec::new(), self.as_float(left)?.0, self.as_float(right)?.0);
        let (left, right) = (self.local(left, &mut steps), self.local(right, &mut steps));
        let compare = |operator, a: &Node, b: &Node| Node::binary(operator, Arithmetic::Double, a.clone(), b.clone());
        let (first, second) = match wants_unordered {
            true => (compare(Operator::NotEqual, &left, &left), compare(Operator::NotEqual, &right, &right)),
            false => (compare(Operator::Less, &left, &right), compare(Operator::Greater, &left, &right)),
        };
        steps.push(Node::choose(first, Node::Number(1), second));
        Ok(Term::value(Node::Sequence(steps), self.integer(IntegerKind::Int)))
    }

    pub fn type_trait(&mut self, name: Symbol, types: &[ast::Type]) -> Planned<Term> {
        let (sym::BUILTIN_TYPES_COMPATIBLE, [left, right]) = (name, types) else { return Err(Refusal::NeedsCompiler) };
        let (left, right) = (self.resolve(left)?, self.resolve(right)?);
        Ok(self.number(self.is_same(left, right).into(), IntegerKind::Int))
    }

    /// `_Generic`.
    pub fn select_by_type(
        &mut self,
        control: &Expression,
        choices: &[(Option<ast::Type>, Expression)],
    ) -> Planned<Term> {
        let control = self.value(control)?;
        for (ty, choice) in choices {
            if ty.as_ref().and_then(|ty| self.resolve(ty).ok()).is_some_and(|ty| self.is_same(ty, control.ty)) {
                return self.term(choice);
            }
        }
        match choices.iter().find(|(ty, _)| ty.is_none()) {
            Some((_, default)) => self.term(default),
            None => Err(self.expected(&control, "one of the types that it selects by")),
        }
    }
}

fn is_class(class: Node, index: u64) -> Node {
    Node::binary(Operator::Equal, Arithmetic::INT, class, Node::Number(index))
}
