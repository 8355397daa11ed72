//! Declarations, attributes and templates.

use std::rc::Rc;

use super::{Code, Doc, Expression, Name, TemplateArgument, Type};
use crate::syntax::{Location, Symbol};

/// `specifiers base declarator, declarator;`
#[derive(Clone, Debug)]
pub struct Declaration {
    pub specifiers: Specifiers,
    /// The type that the declarators share, and the place where a record or enum is defined.
    /// `void` for a constructor, destructor or conversion.
    pub base: Type,
    /// Empty for `struct X;`, `struct X { };`, an anonymous member and `friend class X;`.
    pub declarators: Vec<Declarator>,
    pub location: Location,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Specifiers {
    pub storage: Storage,
    pub is_thread_local: bool,
    pub is_inline: bool,
    /// Also `consteval`.
    pub is_constexpr: bool,
    pub is_virtual: bool,
    pub is_explicit: bool,
    pub is_friend: bool,
    pub is_mutable: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Storage {
    #[default]
    None,
    Typedef,
    Extern,
    Static,
}

/// One declared name.
#[derive(Clone, Debug)]
pub struct Declarator {
    /// Absent only for an unnamed bit-field. Qualified for a member defined outside its class.
    pub name: Option<Name>,
    pub kind: DeclaratorKind,
    /// The whole type, with the declaration's base at its leaf.
    pub ty: Type,
    /// Its own and the declaration's, wherever they stood, but not those of a record or enum defined there.
    /// `mode` and `vector_size` are among them.
    pub attributes: Vec<Attribute>,
    /// `__asm__("symbol")`.
    pub asm_label: Option<Rc<str>>,
    pub bit_width: Option<Expression>,
    /// `= value`, `{values}` or `(values)`; the last two as a list.
    pub initializer: Option<Rc<Initializer>>,
    pub body: Body,
    pub is_override: bool,
    pub is_final: bool,
    pub doc: Option<Doc>,
    /// Of the name.
    pub location: Location,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DeclaratorKind {
    Ordinary,
    /// A function with no result type. In `%extend` it may have any name.
    Constructor,
    Destructor,
    Conversion,
}

#[derive(Clone, Debug, Default)]
pub enum Body {
    #[default]
    None,
    /// `= 0`
    Pure,
    /// `= default`
    Defaulted,
    /// `= delete`
    Deleted,
    Defined(Rc<Definition>),
}

/// A function's body.
#[derive(Clone, Debug)]
pub struct Definition {
    /// `{}`, with no member initializers.
    pub is_empty: bool,
    /// Kept only inside `%extend`: any other body reaches the compiler with its header or `%inline` block.
    pub code: Option<Code>,
    /// For a `constexpr` function that is one `return` statement, its operand.
    pub returned: Option<Expression>,
}

/// An initial or default value.
#[derive(Clone, Debug)]
pub struct Initializer {
    pub value: Expression,
    /// As written, with macros expanded, on one line.
    pub text: Rc<str>,
}

/// From `__attribute__(())`, `[[ ]]` or `__declspec()`. `alignas(x)` is given as `aligned(x)`, `alignas(T)` as
/// `aligned(alignof(T))`, and `_Noreturn` as `noreturn`.
#[derive(Clone, Debug)]
pub struct Attribute {
    /// Without `gnu::` and surrounding underscores: `packed` for `__packed__`.
    pub name: Symbol,
    /// A word such as the `__printf__` of `format` is a name, as written.
    pub arguments: Vec<Expression>,
    pub location: Location,
}

/// `template <params> declaration`: a class, function, variable or alias template, or a specialization.
///
/// A specialization has arguments on the declared name (a function's may be left to deduction), and a full one has no
/// parameters.
#[derive(Clone, Debug)]
pub struct Template {
    pub params: Vec<TemplateParam>,
    /// The earlier lists of `template <class T> template <class U> void X<T>::f(U)`.
    pub outer_params: Vec<Vec<TemplateParam>>,
    pub declaration: Rc<Declaration>,
}

#[derive(Clone, Debug)]
pub struct TemplateParam {
    pub name: Option<Symbol>,
    pub kind: TemplateParamKind,
    pub is_pack: bool,
    pub default: Option<TemplateArgument>,
    pub location: Location,
}

#[derive(Clone, Debug)]
pub enum TemplateParamKind {
    Type,
    Value(Type),
    Template(Vec<TemplateParam>),
}

impl Declarator {
    /// The name, if it is one plain identifier.
    pub fn identifier(&self) -> Option<Symbol> {
        self.name.as_ref()?.as_identifier()
    }
}
