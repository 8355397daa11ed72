//! From an interface's text to an [`Interface`]: drives the front end, then applies the directives.

use std::path::PathBuf;

use crate::model::Interface;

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
}

impl Request {
    pub fn new(input: Input) -> Request {
        Request { input, include_dirs: Vec::new(), defines: Vec::new(), is_cxx: false }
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
    /// With its severity, place, source line and include chain, and no final newline.
    pub text: String,
}

/// Reads an interface file or a header.
pub fn read(request: &Request) -> Outcome {
    let text = format!("error: cannot read {:?} yet", request.input);
    Outcome { interface: None, diagnostics: vec![Message { is_error: true, text }] }
}
