//! What a [`Builder`](super::Builder) is asked for.

use std::rc::Rc;

use crate::model::{TypeId, Types};

/// C or C++ text that the interface's author wrote, and where it starts.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Code {
    pub text: String,
    pub file: String,
    pub line: u32,
}

/// Where a block goes, in the order of the generated file. `%{ %}` and `%inline` are `Header`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Section {
    Begin,
    Runtime,
    #[default]
    Header,
    Wrapper,
    Init,
}

/// `%fragment`.
#[derive(Clone, Debug, Default)]
pub struct Fragment {
    pub section: Section,
    pub code: Code,
    /// The fragments that must come first.
    pub requires: Vec<String>,
}

/// What a function's piece does. Names are C or C++ source text, with any template arguments.
#[derive(Clone, Debug)]
pub enum Target {
    /// `name(arguments)`: a function, static member or macro, qualified. A hidden friend is named without its scope.
    /// With fewer parameters than the declaration, C++ supplies the defaults.
    Call(String),
    /// As `Call`, followed by these expressions: default arguments that only the interface declares.
    CallWith(String, Vec<String>),
    /// `self.name(arguments)`. A qualified name makes the call non-virtual.
    Method(String),
    /// Constructs the first parameter's class where it points.
    Construct,
    /// As `Construct` for an abstract class, given the pure virtual methods that a subclass must define.
    ConstructAbstract(Vec<PureMethod>),
    /// `new Class(arguments)`, where the result is `Class *`.
    New,
    /// `delete` of the only parameter.
    Delete,
    /// A body from `%extend`.
    Body(Body),
    /// Returns this expression: a constant, or a variable by its name.
    Value(Code),
    /// Assigns the only parameter to the variable of this name, through the `globalin` typemap if there is one.
    SetVariable(String, Option<Rc<Typemap>>),
    /// Returns the first parameter's field of this name, or its address if the result is a pointer to its type.
    GetField(String),
    /// Assigns the second parameter to the first one's field, through the `memberin` typemap if there is one.
    /// Arrays are copied, and so is what a pointer to the field's type points at.
    SetField(String, Option<Rc<Typemap>>),
}

#[derive(Clone, Debug, Default)]
pub struct Body {
    /// SWIG's name for it (`Pair_sum`, `new_Pair`), by which later bodies may call it.
    pub name: String,
    /// With or without its braces. `$self` is the first parameter of a method or destructor.
    pub code: Code,
    /// The first parameter is `self`, whether or not the function is a method.
    pub has_self: bool,
    /// The parameters that a shortened overload leaves out: name, type and default expression.
    pub omitted: Vec<(String, TypeId, String)>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct PureMethod {
    pub name: String,
    /// A [`Type::Function`](crate::model::Type::Function), without `this`.
    pub signature: TypeId,
    /// `&`, `&&` or nothing.
    pub ref_qualifier: &'static str,
}

/// A member of a class's [`Lifecycle`](crate::model::Lifecycle).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SpecialMember {
    Construct,
    Copy,
    Assign,
    Destroy,
}

/// A typemap with a C body.
#[derive(Clone, Debug, Default)]
pub struct Typemap {
    /// With its braces if it was written with braces and without `noblock=1`.
    pub code: Code,
    /// Each declaration as written: `short *block = NULL`, `$*1_ltype temp[$1_dim0]`.
    pub locals: Vec<String>,
    /// `numinputs`, `checkfn`, `precedence`, `fragment` and any others, unquoted.
    pub attributes: Vec<(String, String)>,
}

impl Typemap {
    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.values_of(name).next()
    }

    /// `fragment` may be given more than once.
    pub fn values_of<'a>(&'a self, name: &str) -> impl Iterator<Item = &'a str> {
        self.attributes.iter().filter(move |(key, _)| key == name).map(|(_, value)| value.as_str())
    }
}

/// A typemap that matched `count` parameters from `first`, where `this` counts.
#[derive(Clone, Debug)]
pub struct Match {
    /// `in`, `default`, `arginit`, `check`, `argout`, `freearg` or `typecheck`.
    pub method: &'static str,
    pub first: usize,
    pub count: usize,
    pub typemap: Rc<Typemap>,
}

/// The author's code around one function.
#[derive(Clone, Debug, Default)]
pub struct Wrapping {
    /// The Lua name, for `$symname`.
    pub symbol_name: String,
    /// The class's qualified name and its Lua name.
    pub parent: Option<(String, String)>,
    /// The parameters as the interface declares them, arrays not decayed; the function's own types where this is short.
    pub declared: Vec<TypeId>,
    /// Likewise for the result.
    pub declared_result: Option<TypeId>,
    pub matches: Vec<Match>,
    pub out: Option<Rc<Typemap>>,
    /// Only for a `%newobject`.
    pub newfree: Option<Rc<Typemap>>,
    pub ret: Option<Rc<Typemap>>,
    /// `throws` typemaps, for the types in `%catches` or a `throw` list.
    pub throws: Vec<(TypeId, Rc<Typemap>)>,
    /// The other types in that list, which rhost reports itself.
    pub reported: Vec<TypeId>,
    /// Any other exception is SWIG's "unknown exception".
    pub catches_all: bool,
    /// `%exception`.
    pub exception: Option<Code>,
    /// Inherited ones too.
    pub contracts: Vec<Contract>,
}

#[derive(Clone, Debug)]
pub struct Contract {
    /// Whole: `require: ...; ensure: ...;`.
    pub code: Code,
    /// What it calls the parameters, which need not be what the function does.
    pub parameter_names: Vec<Option<String>>,
}

/// What `$typemap(method, pattern)` found.
#[derive(Clone, Debug)]
pub struct Found {
    /// The pattern's types and names.
    pub params: Vec<(TypeId, Option<String>)>,
    /// Absent for rhost's own conversion of the type.
    pub typemap: Option<Rc<Typemap>>,
}

/// The interface as it stands where a piece is asked for.
pub trait Scope {
    fn types(&mut self) -> &mut Types;

    /// The type that this text names, for `$descriptor(...)`.
    fn parse_type(&mut self, text: &str) -> Option<TypeId>;

    /// `pattern` is `int`, `Foo *name` or `(char *text, int size)`. Absent when it cannot be parsed.
    fn find_typemap(&mut self, method: &str, pattern: &str) -> Option<Found>;
}
