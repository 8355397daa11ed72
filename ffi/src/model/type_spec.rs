//! A type name from a script, parsed but not yet looked up in any module.

use super::Type;

#[derive(Clone, Debug, PartialEq)]
pub enum TypeSpec {
    /// A [`Type`] that refers to no other: `void`, `bool`, `char`, an integer, a float or a complex.
    Basic(Type),
    /// A key of [`Interface::type_names`](super::Interface::type_names), in its normal spelling.
    /// `size_t` and the `stdint.h` names come out as [`TypeSpec::Basic`], so they need no module.
    Named(String),
    Const(Box<TypeSpec>),
    Pointer(Box<TypeSpec>),
    Array(Box<TypeSpec>, Option<u64>),
    Function {
        result: Box<TypeSpec>,
        params: Vec<TypeSpec>,
        is_variadic: bool,
    },
}
