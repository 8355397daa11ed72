//! Finds shared libraries, and symbols in them.

mod error;
mod inspect;
mod library;
mod linker;
mod package;
mod search;

pub use error::LinkError;
pub use library::Library;
pub use linker::Linker;
pub use package::{Package, pkg_config};
