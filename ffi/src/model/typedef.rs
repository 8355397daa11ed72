//! What directives say of a type: `%convert`, and `%param` on the typedef of a callback.

use serde::{Deserialize, Serialize};

use super::{Form, FunctionId, Interface, Type, TypeId};

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Typedef {
    /// For a byte, [`Form::Text`] means that pointers to it and arrays of it are strings.
    pub form: Form,
    /// For a function or a pointer to one: the roles of its parameters. The function has no callee.
    pub callback: Option<FunctionId>,
}

impl Interface {
    /// `ty`, then each type under its outer typedefs and qualifiers.
    pub fn spellings(&self, ty: TypeId) -> impl Iterator<Item = TypeId> {
        std::iter::successors(Some(ty), |&ty| match self.types[ty] {
            Type::Qualified { inner, .. } | Type::Alias { target: inner, .. } => Some(inner),
            _ => None,
        })
    }

    /// Whether `ty` is written with a typedef whose name says that it is a truth value, such as `gboolean`.
    pub fn is_named_boolean(&self, ty: TypeId) -> bool {
        let ends_with = |name: &str, end: &str| {
            name.len()
                .checked_sub(end.len())
                .and_then(|at| name.get(at..))
                .is_some_and(|it| it.eq_ignore_ascii_case(end))
        };
        self.spellings(ty).any(|ty| matches!(&self.types[ty], Type::Alias { name, .. } if ["bool", "boolean", "bool_t"].iter().any(|end| ends_with(name, end))))
    }

    /// What is said of `ty`, or else of the nearest type that it is a name for.
    pub fn typedef(&self, ty: TypeId) -> Option<Typedef> {
        self.spellings(ty).take_while(|_| !self.typedefs.is_empty()).find_map(|ty| self.typedefs.get(&ty)).copied()
    }
}
