//! Finds shared libraries, and symbols in them.

mod absence;
mod dynamic;
mod error;
mod image;
mod imports;
mod inspect;
mod library;
mod linker;
mod package;
mod precedence;
mod sanitizer;
mod search;
mod stub;

pub use absence::demangle;
pub use dynamic::is_built_by_clang;
pub use error::LinkError;
pub use image::{Image, is_language_runtime};
pub use imports::Replacement;
pub use library::{Candidate, Library};
pub use linker::Linker;
pub use package::{Package, pkg_config};
pub use sanitizer::is_sanitizer_runtime;
pub use stub::memory_file;
