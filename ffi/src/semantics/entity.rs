//! Functions and variables as the compiler knows them.

use std::rc::Rc;

use super::ScopeId;
use super::template::{Argument, TemplateId};
use crate::model::{RecordId, Signature, TypeId};
use crate::syntax::ast::{Access, Initializer, RefQualifier};
use crate::syntax::{Location, Symbol};

/// A [`FunctionEntity`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FunctionRef(pub(super) u32);

/// A [`VariableEntity`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct VariableRef(pub(super) u32);

/// A function's name and type, as one declaration has them.
#[derive(Clone, Debug)]
pub struct Prototype {
    /// Unqualified: `add`, `Ship`, `~Ship`, `operator+`, `operator new[]`, `operator const char *`.
    pub name: Symbol,
    pub kind: FunctionKind,
    /// With parameters decayed, and without `this`.
    pub signature: Signature,
    pub params: Vec<Parameter>,
    pub is_volatile: bool,
    pub ref_qualifier: Option<RefQualifier>,
    /// The types in `throw(...)`.
    pub throws: Vec<TypeId>,
    /// False for C's `f()`.
    pub has_prototype: bool,
    /// Why the result or a parameter has been given a [`Type::Unsupported`](crate::model::Type::Unsupported).
    pub problem: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FunctionKind {
    Free,
    /// A static member.
    Static,
    Method,
    /// `operator T`, which is a method too.
    Conversion,
    Constructor,
    Destructor,
}

#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: Option<Symbol>,
    /// Arrays and functions have not decayed.
    pub ty: TypeId,
    pub default: Option<Rc<Initializer>>,
}

/// Everything that the declarations of one function say, so far.
#[derive(Clone, Debug)]
pub struct FunctionEntity {
    pub prototype: Prototype,
    pub scope: ScopeId,
    /// The class that it is a member of.
    pub owner: Option<RecordId>,
    pub access: Access,
    pub location: Location,
    /// A compiler sees it: it was declared in the truth, or in a header that is its own interface.
    pub is_true: bool,
    /// The compiler sees a body, so a library may well have no symbol for it.
    pub has_body: bool,
    pub has_empty_body: bool,
    /// `inline`, `constexpr`, implicit, defined in its class, or from a template.
    pub is_inline: bool,
    /// `static` at namespace scope, or in an unnamed namespace: no library exports it.
    pub is_internal: bool,
    pub is_virtual: bool,
    pub is_pure: bool,
    pub is_deleted: bool,
    /// `= default` on its first declaration, or declared by the compiler.
    pub is_defaulted: bool,
    pub is_explicit: bool,
    pub attributes: FunctionAttributes,
    pub is_extern_c: bool,
    /// The base's constructor that `using` has made this one from.
    pub(super) inherited: Option<FunctionRef>,
    pub(super) asm_label: Option<Rc<str>>,
    pub(super) abi_tags: Vec<String>,
    pub(super) instance: Option<Rc<FunctionInstance>>,
    /// What a one-statement `constexpr` function returns.
    pub(super) returned: Option<crate::syntax::ast::Expression>,
}

/// GCC's attributes. Parameters are counted from 0, without `this`.
#[derive(Clone, Debug, Default)]
pub struct FunctionAttributes {
    pub nonnull: Vec<u32>,
    /// A pointer parameter, and the one that says how many elements C uses there.
    pub counts: Vec<(u32, u32)>,
    pub printf_format: Option<u32>,
    /// `malloc`, with or without arguments.
    pub is_allocator: bool,
    /// The functions named in `malloc(deallocator)`, each with the parameter that it frees.
    pub deallocators: Vec<(FunctionRef, u32)>,
}

/// How a function was made from a template.
#[derive(Debug)]
pub(super) struct FunctionInstance {
    pub template: TemplateId,
    pub arguments: Vec<Argument>,
    /// The signature in terms of the template's parameters, which is what is mangled.
    pub pattern: Option<Signature>,
}

#[derive(Clone, Debug)]
pub struct VariableEntity {
    pub name: Symbol,
    pub ty: TypeId,
    pub scope: ScopeId,
    /// As for [`FunctionEntity::is_true`].
    pub is_true: bool,
    /// The compiler sees its definition, not just an `extern` or in-class declaration.
    pub is_defined: bool,
    /// `static`, or in C++ `const`, at namespace scope: no library exports it.
    pub is_internal: bool,
    pub is_thread_local: bool,
    /// From `aligned`.
    pub(super) align: Option<u64>,
    pub(super) constant: Option<super::Constant>,
    pub(super) is_extern_c: bool,
    pub(super) asm_label: Option<Rc<str>>,
    pub(super) abi_tags: Vec<String>,
}

impl FunctionKind {
    pub fn has_this(self) -> bool {
        !matches!(self, FunctionKind::Free | FunctionKind::Static)
    }
}
