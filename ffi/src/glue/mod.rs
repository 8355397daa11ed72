//! Writes the C or C++ source of the helper library: the author's blocks, and the least glue that gives each piece of
//! them an address.

mod request;

pub use request::*;

use crate::model::{Function, Helper, Interface, PieceId, TypeId};

/// Collects the code of one interface. Asking for a piece compiles nothing.
#[derive(Default)]
pub struct Builder {}

#[allow(unused_variables)]
impl Builder {
    pub fn new(is_cxx: bool) -> Builder {
        Builder {}
    }

    /// Adds one of the author's blocks.
    pub fn block(&mut self, section: Section, code: Code) {}

    /// Includes a header that declares pieces and that no block includes. Repeats are ignored.
    pub fn include(&mut self, path: &str) {}

    /// The first definition of a name stands.
    pub fn define_fragment(&mut self, name: &str, fragment: Fragment) {}

    /// Emits a fragment, once. Typemaps do this for their own.
    pub fn use_fragment(&mut self, name: &str) {}

    /// A function with exactly the C signature of `function`.
    pub fn function(&mut self, scope: &mut dyn Scope, function: &Function, target: Target) -> PieceId {
        PieceId(0)
    }

    /// The address of a variable, static member or `%native` function.
    pub fn address(&mut self, name: &str) -> PieceId {
        PieceId(0)
    }

    pub fn special_member(&mut self, scope: &mut dyn Scope, class: TypeId, member: SpecialMember) -> PieceId {
        PieceId(0)
    }

    /// A `Base *f(Derived *)`.
    pub fn upcast(&mut self, scope: &mut dyn Scope, derived: TypeId, base: TypeId) -> PieceId {
        PieceId(0)
    }

    /// A `size_t[2]` with the type's size and alignment.
    pub fn measure(&mut self, scope: &mut dyn Scope, ty: TypeId) -> PieceId {
        PieceId(0)
    }

    /// A `lua_CFunction` that runs a `varout` typemap (no arguments, one result) or a `varin` one (one argument) on the
    /// variable `name`.
    pub fn variable_typemap(&mut self, scope: &mut dyn Scope, name: &str, ty: TypeId, typemap: &Typemap) -> PieceId {
        PieceId(0)
    }

    /// Gives `function`, whose built-in roles are settled, its driver, and a custom role to each parameter that an `in`
    /// or `default` typemap fills in. A typemap that cannot be expanded makes the function unavailable.
    pub fn drive(&mut self, scope: &mut dyn Scope, function: &mut Function, wrapping: &Wrapping) {}

    /// Sets the helper of an interface that is otherwise complete, if it has any piece or `%init`.
    pub fn finish(self, interface: &mut Interface, include_folders: Vec<String>, defines: Vec<String>) {
        interface.helper = None::<Helper>;
    }
}
