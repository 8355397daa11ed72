//! Builds, caches and loads the helper library.

use std::ffi::c_void;
use std::path::PathBuf;
use std::ptr::NonNull;

use crate::model::{BuiltHelper, Interface, PieceId};

/// What a helper is built with.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Without this, only a helper that the interface carries is used.
    pub may_compile: bool,
    /// The files of the bound libraries, in order.
    pub libraries: Vec<PathBuf>,
    /// Instead of the user's cache folder.
    pub cache_folder: Option<PathBuf>,
}

/// Why there is no helper, or no such piece in it.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

/// A loaded helper.
pub struct Library {}

/// The interface's helper, from the cache or the compiler. Store it in [`Helper::built`](crate::model::Helper::built)
/// to carry it in a descriptor.
pub fn build(_interface: &Interface, _options: &Options) -> Result<BuiltHelper, Error> {
    Err(Error(String::new()))
}

impl Library {
    /// Loads the helper that the interface carries, else builds it.
    ///
    /// # Safety
    /// Runs the static initializers of the interface's code.
    pub unsafe fn load(_interface: &Interface, _options: &Options) -> Result<Library, Error> {
        Err(Error(String::new()))
    }

    /// The address of a piece, valid while `self` lives.
    pub fn piece(&self, _piece: PieceId) -> Result<NonNull<c_void>, Error> {
        Err(Error(String::new()))
    }
}
