//! Builds, caches and loads the code that no library has.
//!
//! The code is a *prefix* (the interface's blocks and headers) and many *pieces*. When a piece is first used, it is
//! compiled with the prefix into a small shared library, a *unit*. The interface's own code makes one unit; any other
//! piece makes its own, so one that does not compile costs no other.
//!
//! Every unit has a copy of whatever it uses from the prefix, and yet each variable there exists once: the first unit
//! that is loaded with a variable owns it, and later ones are pointed at that copy ([`sharing`], [`family`]). Every
//! symbol that a unit imports is made weak, so that a missing one stops only the pieces that can reach it.

mod cache;
mod compiler;
mod dependencies;
mod elf;
mod family;
mod journal;
mod library;
mod literals;
mod messages;
mod precompiling;
mod progress;
mod recipe;
mod sharing;
mod site;
mod store;
#[cfg(test)]
mod tests;
mod unit;
mod whole;

use std::path::PathBuf;

pub use journal::Journal;
pub use library::Library;

use crate::model::{BuiltHelper, Interface};
use store::Store;

/// What a helper is built with.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Without this, only what the interface carries is used.
    pub may_compile: bool,
    /// The files of the bound libraries, in order.
    pub libraries: Vec<PathBuf>,
    /// Instead of the user's cache folder.
    pub cache_folder: Option<PathBuf>,
}

/// Why there is no helper, or no such piece in it.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(pub(crate) String);

impl From<std::io::Error> for Error {
    fn from(cause: std::io::Error) -> Error {
        Error(format!("cannot write the compiled form of the interface's code: {cause}"))
    }
}

/// One unit with every piece but the instances, from the cache or the compiler. Store it in
/// [`Helper::built`](crate::model::Helper::built) to carry it in a descriptor.
pub fn build(interface: &Interface, options: &Options) -> Result<BuiltHelper, Error> {
    let helper = interface.helper.as_ref().ok_or_else(|| Error("the interface has no code".to_owned()))?;
    match &helper.built {
        Some(built) => Ok(built.clone()),
        None => Store::open(helper, interface.is_cxx, options, None)?.whole(helper),
    }
}
