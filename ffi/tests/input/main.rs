//! Tests of what comes into rhost from outside: source text, libraries and descriptors.

mod descriptor;
mod directives;
mod files;
mod gcc;
mod limits;
mod link;
mod macros;
mod support;
mod swig;
