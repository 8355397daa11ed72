//! Names, qualified and with template arguments.

use std::rc::Rc;

use super::{Expression, Type};
use crate::syntax::Symbol;

/// `x`, `::ns::Box<int>::operator+`. `spell` writes it as C++.
#[derive(Clone, Debug)]
pub struct Name {
    /// It starts with `::`.
    pub is_global: bool,
    /// The parts before the last, outermost first. Empty for a plain name.
    pub scope: Vec<Segment>,
    pub last: Segment,
}

#[derive(Clone, Debug)]
pub struct Segment {
    pub word: Word,
    /// `Box<>` has an empty list; `Box` has none.
    pub arguments: Option<Rc<[TemplateArgument]>>,
}

#[derive(Clone, Debug)]
pub enum Word {
    /// Also a constructor's name.
    Identifier(Symbol),
    /// `~Name`.
    Destructor(Symbol),
    /// What follows `operator`, with no spaces: `+`, `()`, `[]`, `new[]`, `""_km`.
    Operator(Symbol),
    /// `operator T`.
    Conversion(Type),
    /// `decltype(e)`, as the first part of a qualified name.
    Decltype(Expression),
    /// The `*` of a directive's target, as in `*::name` and `Class::*`.
    Wildcard,
}

#[derive(Clone, Debug)]
pub enum TemplateArgument {
    /// Whatever reads as a type. So a lone name (`N`, `ns::value`) is given here, even if it names a constant or a
    /// template: see [`Type::as_name`].
    Type(Type),
    Value(Expression),
    /// `argument...`
    Expansion(Box<TemplateArgument>),
}

impl Name {
    pub fn plain(identifier: Symbol) -> Name {
        Name { is_global: false, scope: Vec::new(), last: Segment::plain(identifier) }
    }

    pub fn is_qualified(&self) -> bool {
        self.is_global || !self.scope.is_empty()
    }

    /// The identifier, if that is the whole name.
    pub fn as_identifier(&self) -> Option<Symbol> {
        self.last.identifier().filter(|_| !self.is_qualified() && self.last.arguments.is_none())
    }

    /// Every part, outermost first.
    pub fn segments(&self) -> impl DoubleEndedIterator<Item = &Segment> {
        self.scope.iter().chain([&self.last])
    }
}

impl Segment {
    pub fn plain(identifier: Symbol) -> Segment {
        Segment { word: Word::Identifier(identifier), arguments: None }
    }

    /// The identifier, whether or not template arguments follow it.
    pub fn identifier(&self) -> Option<Symbol> {
        match self.word {
            Word::Identifier(identifier) => Some(identifier),
            _ => None,
        }
    }
}
