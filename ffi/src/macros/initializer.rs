//! Braced lists, which become tables, and compound literals, which are made from those.

use super::planner::{Planned, Planner, Term};
use super::{Key, Node, Operand, Refusal};
use crate::model::{Form, Type, TypeId};
use crate::syntax::ast::{self, Designator, Expression, ExpressionKind};

type Entries = Vec<(Key, Operand)>;

impl Planner<'_, '_> {
    pub fn table(&mut self, values: &[Expression]) -> Planned<Term> {
        let (mut entries, mut next) = (Entries::new(), Some(0));
        for value in values {
            let (path, value) = match (&*value.kind, next) {
                (ExpressionKind::Designated(path, value), _) => {
                    (path.iter().map(|step| self.key(step)).collect::<Planned<_>>()?, value)
                }
                (_, Some(position)) => (vec![Key::Position(position)], value),
                // Which field comes next depends on a type that a bare list does not have.
                (_, None) => return Err(Refusal::NeedsCompiler),
            };
            next = if let [Key::Position(position)] = path[..] { position.checked_add(1) } else { None };
            let Term { node, ty, .. } = self.value(value)?;
            let form = if *self.kind(ty) == Type::Char { Form::Number } else { Form::Natural };
            insert(&mut entries, &path, Operand { node, ty, form }, self.reader.types.pointer_to(TypeId::VOID));
        }
        Ok(Term::value(Node::Table(entries), self.reader.types.pointer_to(TypeId::VOID)))
    }

    fn key(&mut self, designator: &Designator) -> Planned<Key> {
        match designator {
            Designator::Field(name) => Ok(Key::Name(self.reader.session.text(*name).to_owned())),
            Designator::Index(index) => self.constant(index).map(Key::Position),
        }
    }

    pub fn compound_literal(&mut self, ty: &ast::Type, values: &[Expression]) -> Planned<Term> {
        let mut ty = self.resolve(ty)?;
        let initial = match (self.kind(ty).clone(), values) {
            (Type::Record(_) | Type::Array { length: Some(_), .. }, _) => self.table(values)?,
            (Type::Array { element, .. }, _) => {
                ty = self.reader.types.intern(Type::Array { element, length: Some(values.len() as u64) });
                self.table(values)?
            }
            (_, [value]) => self.value(value).and_then(|value| self.convert(value, ty, false))?,
            _ => return Err(Refusal::NeedsCompiler),
        };
        Ok(Term::lvalue(Node::Make(ty, Box::new(initial.operand())), ty))
    }
}

/// `.a.b = 1` and `.a.c = 2` share the table for `a`.
fn insert(mut entries: &mut Entries, path: &[Key], value: Operand, table_type: TypeId) {
    let Some((last, outer)) = path.split_last() else { return };
    for key in outer {
        let known = entries.iter().position(|(known, value)| known == key && matches!(value.node, Node::Table(_)));
        let index = known.unwrap_or_else(|| {
            entries.push((key.clone(), Term::value(Node::Table(Vec::new()), table_type).operand()));
            entries.len() - 1
        });
        let Node::Table(inner) = &mut entries[index].1.node else { return };
        entries = inner;
    }
    entries.push((last.clone(), value));
}
