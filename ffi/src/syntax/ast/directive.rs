//! SWIG's directives, and rhost's own.
//!
//! The shorthands for `%feature` (`%immutable`, `%newobject`, `%exception`, `%contract` and so on), `%typecheck` and
//! the `%$is...` match rules are macros of the prelude, so they have no form here.

use std::rc::Rc;

use super::{Code, Doc, Expression, Initializer, Item, Name, Param, Qualifiers, RefQualifier, Type};
use crate::syntax::{Location, Symbol};

#[derive(Clone, Debug)]
pub enum Directive {
    /// `%module(options) name`
    Module {
        name: String,
        options: Vec<Setting>,
    },
    /// `%insert("section") code`. `%begin`, `%runtime`, `%header`, `%wrapper` and `%init` give their own names, a bare
    /// `%{ %}` gives `header`, and `%luacode` gives `lua`. With [`Delimiter::Quotes`](super::Delimiter::Quotes) the
    /// text is a file's name.
    Insert {
        section: String,
        code: Code,
    },
    /// `%inline`: the code, and the declarations in it.
    Inline {
        code: Code,
        items: Vec<Item>,
    },
    /// `%import(options) "file"`, with what the file declares. `%include` leaves no trace but locations.
    Import {
        options: Vec<Setting>,
        items: Vec<Item>,
    },
    /// `%constant type name = value;`. The type and the value may each be left out.
    Constant {
        name: Symbol,
        ty: Option<Type>,
        value: Option<Rc<Initializer>>,
        doc: Option<Doc>,
    },
    /// `%rename(new_name, rules) target;`. `%ignore` is given with the new name `$ignore`.
    Rename(Rename),
    /// `%namewarn("message", rules) target;`, with the message as the new name.
    NameWarn(Rename),
    Feature(Feature),
    /// `%warnfilter(codes) target;`. A code is as written: `302`, `+302`, `SWIGWARN_PARSE_KEYWORD`.
    WarnFilter {
        codes: Vec<String>,
        target: Option<Target>,
    },
    /// `%catches(types) target;`; `catches_all` for a `...` among them.
    Catches {
        types: Vec<Type>,
        catches_all: bool,
        target: Option<Target>,
    },
    /// `%varargs(params) target;` or `%varargs(count, param) target;`
    Varargs {
        count: Option<u32>,
        params: Vec<Param>,
        target: Target,
    },
    /// `%apply source { targets };`
    Apply {
        source: Pattern,
        targets: Vec<Pattern>,
    },
    /// `%clear patterns;`
    Clear(Vec<Pattern>),
    Typemap(Typemap),
    Fragment(Fragment),
    /// `%types(A, B = C) code`: each type, and the one that it converts to.
    Types {
        types: Vec<(Type, Option<Type>)>,
        code: Option<Code>,
    },
    /// `%extend Name { members }`. Inside a class it needs no name.
    Extend {
        name: Option<Name>,
        members: Vec<Item>,
    },
    /// `%template(name) Box<int>;`
    Template {
        name: Option<String>,
        target: Name,
    },
    /// `%native(name) function;` or `%native(name) int function(lua_State *);`
    Native {
        name: String,
        function: Symbol,
    },
    /// `%pragma(language) name = value`
    Pragma {
        language: Option<String>,
        name: Symbol,
        value: Option<Code>,
    },
    /// `%warn "code:message"`
    Warn(String),
    /// `%echo "text"`
    Echo(String),
    /// `%param(which, attributes) target;`
    Param {
        which: Which,
        attributes: Vec<ParamAttribute>,
        target: Target,
    },
    /// `%destructor(function) ty;`
    Destructor {
        function: Name,
        ty: TypeTarget,
    },
    /// `%expose <header>`, as the `#include` line that reads the header.
    Expose(Code),
    /// `%field(outer.name, attributes) ty;`
    Field {
        path: Vec<Symbol>,
        attributes: Vec<ParamAttribute>,
        ty: TypeTarget,
    },
    /// `%convert(form) ty;`
    Convert {
        form: Symbol,
        ty: TypeTarget,
    },
    /// `%raises("condition", "message") target;`
    Raises {
        condition: Code,
        message: Option<Code>,
        target: Target,
    },
    /// `%wrap target %{ code %}`
    Wrap {
        target: Target,
        code: Code,
    },
}

/// `name` or `name = value` in a directive's parentheses.
#[derive(Clone, Debug)]
pub struct Setting {
    /// Adjacent strings and words are joined: `"not" "match$kind"` is `notmatch$kind`.
    pub name: String,
    /// A string's or code block's content, or any other tokens as written.
    pub value: Option<String>,
    pub location: Location,
}

/// The declarations that a directive applies to.
#[derive(Clone, Debug)]
pub struct Target {
    /// A quoted target is parsed as a name if it is one (`"operator+"`, `"A::b"`). If not (a regular expression), this
    /// is one identifier that holds the whole text.
    pub name: Name,
    /// The text, if the target was quoted.
    pub quoted: Option<String>,
    pub signature: Option<TargetSignature>,
    pub location: Location,
}

/// The types that a directive applies to.
#[derive(Clone, Debug)]
pub enum TypeTarget {
    Type(Type),
    /// A quoted name, in which `*` stands for any text.
    Pattern(String),
}

#[derive(Clone, Debug)]
pub struct TargetSignature {
    pub params: Vec<Param>,
    pub is_variadic: bool,
    pub qualifiers: Qualifiers,
    pub ref_qualifier: Option<RefQualifier>,
}

#[derive(Clone, Debug)]
pub struct Rename {
    /// A name, or a format such as `%(lowercase)s`.
    pub new_name: String,
    pub rules: Vec<Setting>,
    /// Absent for `""`, which matches everything.
    pub target: Option<Target>,
}

/// `%feature("name", "value", attributes) target value`
#[derive(Clone, Debug)]
pub struct Feature {
    pub name: String,
    /// From the parentheses or after the target. Absent means `1`; an empty text clears the feature.
    pub value: Option<Code>,
    pub attributes: Vec<Setting>,
    /// Absent for a global feature, or one for the whole class that it stands in.
    pub target: Option<Target>,
}

/// `int *OUTPUT` or `(char *data, int size)`. The pattern `...` has the type named `...`.
#[derive(Clone, Debug)]
pub struct Pattern {
    pub params: Vec<Param>,
    /// The variables declared after a typemap's pattern.
    pub locals: Vec<Local>,
    pub location: Location,
}

/// A typemap's local variable. Its type may hold special variables (`$*1_ltype temp[$1_dim0]`), so it stays text.
#[derive(Clone, Debug)]
pub struct Local {
    pub name: Symbol,
    /// The whole declaration, with any initializer and no `;`.
    pub text: Rc<str>,
}

/// `%typemap(method, attributes) patterns action`. One for another language (`%typemap(python, in)`) makes no item.
#[derive(Clone, Debug)]
pub struct Typemap {
    pub method: String,
    pub attributes: Vec<Setting>,
    pub patterns: Vec<Pattern>,
    pub action: TypemapAction,
}

#[derive(Clone, Debug)]
pub enum TypemapAction {
    Define(Code),
    /// `= pattern;`
    Copy(Pattern),
    /// `;`
    Delete,
}

/// `%fragment("name", "section", attributes) code`, or `%fragment("name");` to emit one.
#[derive(Clone, Debug)]
pub struct Fragment {
    /// For `"name" {Type}`, the name and then the type in braces, as in a `fragment=` setting: `name{Type}`.
    pub name: String,
    pub section: Option<String>,
    pub attributes: Vec<Setting>,
    pub code: Option<Code>,
}

/// The first argument of `%param`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Which {
    Name(Symbol),
    /// As written.
    Position(u32),
    Return,
}

/// `out` or `length = value`.
#[derive(Clone, Debug)]
pub struct ParamAttribute {
    pub name: Symbol,
    /// `return` is given as a name.
    pub value: Option<Expression>,
    pub location: Location,
}
