//! Code whose types only the compiler can work out: a template, a deduced `auto`, a macro that is no expression.

use serde::{Deserialize, Serialize};

/// A function that stands for an expression. Each list of argument types that it is called with makes an instance: an
/// ordinary function, whose result type the compiler gives.
///
/// The function's parameters say what is known beforehand. One of type `void` takes the type that its Lua value
/// suggests, one with a default may be left out, and a variadic function takes any more. Of its result, only the form
/// and the transfer count.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Generic {
    pub usage: Usage,
    /// As the header has it, for people to read.
    pub declaration: String,
    /// The positions of the template parameters that are values and that nothing deduces, as in `get<0>(tuple)`.
    pub constants: Vec<u32>,
    /// It stands for no declaration of its own, and is tried only when no other overload fits at all.
    pub is_fallback: bool,
    /// The parameters that are a `std::unique_ptr` or `std::shared_ptr` of any class, not counting the object. Lua has
    /// only what such a pointer holds.
    pub smart_pointers: Vec<(u32, String)>,
}

/// What is done with the arguments. Names are source text from the header, never from a script.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Usage {
    /// `name<types>(arguments)`: a function, a macro or a class template.
    Call(String),
    /// `object.name<types>(arguments)`.
    Method(String),
    /// `object.name`.
    Field(String),
    /// `name<types>`: a variable.
    Value(String),
    /// This operator, before one argument or between two. C++ looks for it among members and outside them.
    Operator(String),
    /// An expression, or in C a statement, in which `$0`, `$1` and so on are the arguments.
    Code(String),
    /// One of the functions of a range-`for`. None is used without the others, so they are compiled together.
    Walk { part: WalkPart, has_keys: bool },
}

/// The first takes the range and gives a cursor, which the others take.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum WalkPart {
    Start,
    Step,
    Element,
    Key,
}

impl Default for Usage {
    fn default() -> Usage {
        Usage::Code(String::new())
    }
}
