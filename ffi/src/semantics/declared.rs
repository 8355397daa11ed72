//! What a declaration turned out to be: each name as it was written, and the true entity behind it.

use std::rc::Rc;

use super::{FunctionRef, Prototype, ScopeId, VariableRef};
use crate::model::{EnumId, Field, RecordId, TypeId, Value};
use crate::syntax::ast::{self, Access, Doc};
use crate::syntax::{Location, Symbol};

/// One name that a declaration gives, or a directive that stood in a class body.
#[derive(Clone, Debug)]
pub struct Declared {
    pub kind: DeclaredKind,
    /// Where the names in it are looked up.
    pub scope: ScopeId,
    pub access: Access,
    pub location: Location,
    pub doc: Option<Doc>,
}

#[derive(Clone, Debug)]
pub enum DeclaredKind {
    Function(Box<DeclaredFunction>),
    /// At namespace scope, or a static member.
    Variable(DeclaredVariable),
    /// The members of an anonymous struct or union are given as members of the record around it.
    Field(DeclaredField),
    /// `ty` is the true alias; `written` is the target as this declaration has it.
    Typedef {
        name: Symbol,
        ty: TypeId,
        written: TypeId,
    },
    /// A definition. It comes before the names that the same declaration gives.
    Enum(DeclaredEnum),
    /// A definition. It comes before the names that the same declaration gives.
    Record(DeclaredRecord),
    Directive(Rc<ast::Directive>),
    /// See [`Semantics::callable_template`](super::Semantics::callable_template).
    Template(Rc<ast::Template>),
    /// A name whose declaration makes no sense to rhost.
    Unresolved {
        name: String,
        reason: String,
    },
}

#[derive(Clone, Debug)]
pub struct DeclaredFunction {
    pub written: Prototype,
    /// After `using Base::f`, its owner is the base. A friend has no owner.
    pub entity: FunctionRef,
    pub is_friend: bool,
    /// This declaration's own.
    pub body: ast::Body,
    /// For an instance of a function template: each parameter, and its argument as source text.
    pub template_arguments: Vec<(Symbol, String)>,
}

#[derive(Clone, Debug)]
pub struct DeclaredVariable {
    pub name: Symbol,
    pub written: TypeId,
    pub entity: VariableRef,
    /// This declaration's own.
    pub initializer: Option<Rc<ast::Initializer>>,
    pub is_constexpr: bool,
}

#[derive(Clone, Debug)]
pub struct DeclaredField {
    pub name: Symbol,
    pub written: TypeId,
    /// The true field, with its offset in the record that was being defined. The error says why only a compiler could
    /// reach it: the true record has no such field, or no layout.
    pub field: Result<Field, String>,
    /// The true type where there is one, even with no layout; else `written`.
    pub ty: TypeId,
}

#[derive(Clone, Debug)]
pub struct DeclaredEnum {
    /// The tag; else the first name that the same declaration gives it by `typedef`.
    pub name: Option<Symbol>,
    pub id: EnumId,
    pub ty: TypeId,
    pub is_scoped: bool,
    /// Those that this declaration lists.
    pub enumerators: Vec<DeclaredEnumerator>,
}

#[derive(Clone, Debug)]
pub struct DeclaredEnumerator {
    pub name: Symbol,
    /// The true value, or why only a compiler can tell.
    pub value: Result<Value, String>,
    /// It is written as a plain character literal.
    pub is_character: bool,
    pub location: Location,
    pub doc: Option<Doc>,
}

#[derive(Clone, Debug)]
pub struct DeclaredRecord {
    /// As written; for an instance, the template's name.
    pub tag: Option<Symbol>,
    /// The first name that the same declaration gives the record itself by `typedef`.
    pub typedef_name: Option<Symbol>,
    pub id: RecordId,
    pub ty: TypeId,
    /// Inside the body, with any template parameters bound.
    pub scope: ScopeId,
    /// Those that this definition lists.
    pub bases: Vec<(RecordId, Access)>,
    pub members: Vec<Declared>,
    /// For an instance of a class template: each parameter, and its argument as source text.
    pub template_arguments: Vec<(Symbol, String)>,
}
