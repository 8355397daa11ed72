//! What a directive may select.

use crate::lower::lowering::Context;
use crate::model::TypeId;
use crate::semantics::Prototype;
use crate::syntax::Location;
use crate::syntax::ast::Access;

/// A declaration, as directives see it.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub context: &'a Context,
    /// Unqualified, with any template arguments.
    pub name: &'a str,
    /// A record's tag, where `name` is its typedef; a macro that is another name for a function.
    pub other_name: Option<&'a str>,
    pub kind: Kind,
    pub location: Location,
    /// With how many of its parameters are passed.
    pub prototype: Option<(&'a Prototype, usize)>,
    pub ty: Option<TypeId>,
    pub access: Access,
    /// As SWIG has it: `static`, `virtual`, `friend`, `explicit`, or nothing.
    pub storage: &'static str,
    pub is_extension: bool,
    pub has_value: bool,
    /// The qualified name of the enum that an enumerator belongs to.
    pub parent_enum: Option<&'a str>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Function,
    Constructor,
    Destructor,
    Variable,
    Constant,
    Enum,
    Enumerator,
    /// With its keyword.
    Class(&'static str),
}

impl<'a> Subject<'a> {
    pub fn new(context: &'a Context, name: &'a str, kind: Kind, location: Location) -> Subject<'a> {
        Subject {
            context,
            name,
            other_name: None,
            kind,
            location,
            prototype: None,
            ty: None,
            access: Access::Public,
            storage: "",
            is_extension: false,
            has_value: false,
            parent_enum: None,
        }
    }
}
