//! Constants for the directives that may stand before their definitions.

use super::{Constant, Context, ScopeId, Semantics};
use crate::syntax::Symbol;
use crate::syntax::ast::{BinaryOperator, Enum, Expression, ExpressionKind, IntegerLiteral, Item, ItemKind, TypeKind};

impl Semantics<'_> {
    /// Notes the macro, enumerators or `const` variables that `item` will define, without declaring them.
    pub fn foresee(&mut self, scope: ScopeId, item: &Item) {
        match &item.kind {
            ItemKind::Define(define) => _ = self.foreseen.insert((ScopeId::GLOBAL, define.name), define.value.clone()),
            ItemKind::Declaration(declaration) => {
                self.foresee_record(scope, declaration);
                if let TypeKind::Enum(definition) = &*declaration.base.kind {
                    self.foresee_enumerators(scope, definition);
                }
                for declarator in &declaration.declarators {
                    let is_constant = declarator.ty.qualifiers.is_const || declaration.specifiers.is_constexpr;
                    if let (Some(name), Some(initializer), true) =
                        (declarator.identifier(), &declarator.initializer, is_constant)
                    {
                        self.foreseen.insert((scope, name), initializer.value.clone());
                    }
                }
            }
            _ => {}
        }
    }

    /// Each is the last value that was written, plus its distance from there.
    fn foresee_enumerators(&mut self, scope: ScopeId, definition: &Enum) {
        let (mut start, mut distance) = (None, 0);
        for enumerator in definition.enumerators.iter().flatten().filter(|_| !definition.is_scoped) {
            if let Some(value) = &enumerator.value {
                (start, distance) = (Some(value), 0);
            }
            let expression = |kind| Expression::new(kind, enumerator.location);
            let literal = IntegerLiteral { value: distance, is_decimal: true, is_unsigned: false, longs: 0 };
            let step = expression(ExpressionKind::Integer(literal));
            let value = match start {
                Some(start) => expression(ExpressionKind::Binary(BinaryOperator::Add, start.clone(), step)),
                None => step,
            };
            self.foreseen.insert((scope, enumerator.name), value);
            distance += 1;
        }
    }

    /// As [`evaluate`](Self::evaluate), but a name that is not yet declared may be one that has been foreseen.
    pub fn evaluate_ahead(&mut self, scope: ScopeId, expression: &Expression) -> Result<Constant, String> {
        self.in_context(Context { sees_ahead: true, ..self.context }, |this| this.evaluate(scope, expression))
    }

    pub(super) fn evaluate_foreseen(&mut self, scope: ScopeId, name: Symbol) -> Option<Result<Constant, String>> {
        let mut scopes = self.enclosing(scope).take_while(|_| self.context.sees_ahead);
        let found = scopes.find_map(|home| Some((home, self.foreseen.get(&(home, name))?.clone())));
        drop(scopes);
        let (home, value) = found?;
        Some(self.count_expansion().and_then(|()| self.evaluate(home, &value)))
    }
}
