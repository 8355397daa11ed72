//! From an interface's text to an [`Interface`]: drives the front end, then applies the directives.
//!
//! [`front`] parses the interface and its truth. [`walk`] then visits the declarations in order, so each sees the
//! renames and features ([`select`]) and the typemaps ([`typemap`]) that stand before it. [`finish`] settles what a
//! later line may still change: destructors, constants, and how each class's objects begin and end.

mod annotation;
mod class;
mod code;
mod constant;
mod export;
mod expose;
mod finish;
mod front;
mod function;
mod generic;
mod history;
mod instance;
mod lowering;
mod provenance;
mod scopes;
mod select;
mod type_annotation;
mod typemap;
mod variable;
mod walk;

use std::path::PathBuf;

pub use instance::{Compiled, Headers, INSTANCE_NAME};

use crate::model::Interface;
use crate::syntax::{Options, Session, Severity};

/// Where an interface's text comes from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Input {
    /// A `.i` file or a header: a path, or a name on the include path.
    File(PathBuf),
    /// Interface text. `name` stands for the file in diagnostics, and its stem names a module with no `%module`.
    Text { name: String, text: String },
}

/// What to read, and how.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Request {
    pub input: Input,
    pub include_dirs: Vec<PathBuf>,
    /// Each is `NAME` or `NAME=VALUE`, as after `-D`.
    pub defines: Vec<String>,
    /// A `.hpp`, `.hh` or `.hxx` header is C++ without this.
    pub is_cxx: bool,
    /// The dialect, as [`cxx_standard`] gives it. It implies C++.
    pub standard: Option<String>,
    /// SWIG's `-module`: the name, whatever `%module` says.
    pub module: Option<String>,
    /// SWIG's `-includeall`.
    pub includes_all: bool,
    /// See [`Interface::is_lenient`].
    pub is_lenient: bool,
}

impl Request {
    pub fn new(input: Input) -> Request {
        Request {
            input,
            include_dirs: Vec::new(),
            defines: Vec::new(),
            is_cxx: false,
            standard: None,
            module: None,
            includes_all: false,
            is_lenient: false,
        }
    }
}

/// The result of reading.
#[derive(Clone, Debug, Default)]
pub struct Outcome {
    /// Absent when there were errors.
    pub interface: Option<Interface>,
    /// In order. A clean run has none.
    pub diagnostics: Vec<Message>,
}

/// One rendered diagnostic.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Message {
    pub is_error: bool,
    /// A warning that SWIG gives when it builds a module, and so not to the module's users.
    pub is_for_author: bool,
    /// With its severity, place, source line and include chain, and no final newline.
    pub text: String,
}

const FOR_AUTHOR: &[&str] = &[
    "bad-condition",
    "extend",
    "ignored",
    "keyword",
    "macro-redefined",
    "message",
    "name",
    "name-clash",
    "no-typemap",
    "typemap",
    "unused-feature",
    "warning",
    "warning-directive",
];

/// The compiler's name for the dialect that a user calls `name`. Generated code needs C++14 and GNU's extensions.
pub fn cxx_standard(name: &str) -> Option<String> {
    let year = match name.strip_prefix("c++").or_else(|| name.strip_prefix("gnu++"))? {
        "11" | "14" => "14",
        "17" => "17",
        "20" | "2a" => "20",
        "23" | "2b" => "2b",
        _ => return None,
    };
    Some(format!("gnu++{year}"))
}

/// Reads an interface file or a header.
pub fn read(request: &Request) -> Outcome {
    let Some(may_be_interface) = front::header_kind(request) else { return read_as(request, false) };
    let outcome = read_as(request, true);
    // An interface may use types that it never declares.
    let other = (outcome.interface.is_none() && may_be_interface).then(|| read_as(request, false));
    other.filter(|other| other.interface.is_some()).unwrap_or(outcome)
}

fn read_as(request: &Request, is_header: bool) -> Outcome {
    let cxx = request.is_cxx || request.standard.is_some() || front::is_cxx_header(&request.input);
    let defines =
        request.defines.iter().cloned().chain(request.is_lenient.then(|| "RHOST_LENIENT".to_owned())).collect();
    let options = Options {
        include_dirs: request.include_dirs.clone(),
        defines,
        cxx,
        includes_all: request.includes_all,
        standard: request.standard.clone(),
    };
    let mut session = Session::new(options);
    let interface =
        front::parse(&mut session, &request.input, is_header).map(|unit| lowering::lower(&mut session, &unit, request));
    let message = |diagnostic: &crate::syntax::Diagnostic| Message {
        is_error: diagnostic.severity == Severity::Error,
        is_for_author: FOR_AUTHOR.contains(&diagnostic.code),
        text: session.render(diagnostic),
    };
    Outcome {
        interface: interface.filter(|_| !session.has_errors()),
        diagnostics: session.diagnostics.iter().map(message).collect(),
    }
}
