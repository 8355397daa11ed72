//! The syntax tree of an interface or header: what was written, with no name looked up.
//!
//! Declarators are already folded into [`Type`] trees. Everything that a later stage may keep (types, expressions,
//! templates, directives) is behind an `Rc`, so it is cheap to clone.

mod declaration;
mod directive;
mod expression;
mod name;
mod record;
mod spelling;
mod types;

use std::rc::Rc;

pub use declaration::*;
pub use directive::*;
pub use expression::*;
pub use name::*;
pub use record::*;
pub use types::*;

use super::{Location, Symbol};

/// One entry of a file, a namespace, a class body or an `%extend` body.
#[derive(Clone, Debug)]
pub struct Item {
    pub kind: ItemKind,
    pub location: Location,
}

#[derive(Clone, Debug)]
pub enum ItemKind {
    /// Variables, fields, functions, typedefs, and definitions of records and enums.
    /// `using A = T;` is given as `typedef T A;`.
    Declaration(Rc<Declaration>),
    /// An object-like `#define`, at its place among the declarations.
    Define(Rc<Define>),
    /// `static_assert(condition, "message")`.
    StaticAssert(Expression),
    Namespace(Rc<Namespace>),
    /// `namespace name = target;`
    NamespaceAlias {
        name: Symbol,
        target: Name,
    },
    /// `using namespace name;`
    UsingNamespace(Name),
    /// `using Base::member;`. Each name of a list is an item of its own.
    Using(Name),
    /// `extern "C" { ... }`, or `extern "C"` before one declaration, which then has [`Storage::Extern`].
    Linkage {
        language: Linkage,
        items: Vec<Item>,
    },
    /// `public:` in a class body.
    Access(Access),
    Template(Rc<Template>),
    /// `template class X<int>;`, or with `is_extern`, `extern template class X<int>;`.
    Instantiation {
        is_extern: bool,
        declaration: Rc<Declaration>,
    },
    Directive(Rc<Directive>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Linkage {
    C,
    Cxx,
}

/// `namespace a::b { }` is given as one namespace inside another.
#[derive(Clone, Debug)]
pub struct Namespace {
    pub name: Option<Symbol>,
    pub is_inline: bool,
    pub attributes: Vec<Attribute>,
    pub items: Vec<Item>,
}

/// An object-like macro whose expansion is an expression. Other macros make no item.
#[derive(Clone, Debug)]
pub struct Define {
    pub name: Symbol,
    pub value: Expression,
    pub doc: Option<Doc>,
}

/// Text that rhost does not parse: C for the helper, or Lua.
#[derive(Clone, Debug)]
pub struct Code {
    /// Without its delimiters.
    pub text: Rc<str>,
    /// Where the text starts.
    pub location: Location,
    pub delimiter: Delimiter,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Delimiter {
    /// `{ ... }`: macros are expanded, and the lines are kept.
    Braces,
    /// `%{ ... %}`: exactly as written.
    Verbatim,
    /// `"..."`: escapes are resolved.
    Quotes,
}

/// A Doxygen comment without its markers.
pub type Doc = Rc<str>;
