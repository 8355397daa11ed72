//! Why a library or a package could not be had.

use std::path::PathBuf;

/// Why a library or a package could not be had.
#[derive(Clone, Debug, thiserror::Error)]
pub enum LinkError {
    /// No file matches.
    #[error("cannot find library `{name}`: {search}")]
    NotFound {
        /// The name as it was given.
        name: String,
        /// What was looked for, and where.
        search: String,
    },
    /// The file exists, but is not a library for this process.
    #[error("cannot load `{}`: {reason}", path.display())]
    Unusable {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        reason: String,
    },
    /// The library needs a sanitizer's runtime that the process did not start with.
    #[error(
        "cannot load `{}`: it was built with {sanitizer}, which must be in the process from its start; \
         give the library to --bind, or set LD_PRELOAD={}",
        path.display(),
        runtime.display()
    )]
    NeedsRuntime {
        /// The library.
        path: PathBuf,
        /// The sanitizer's name.
        sanitizer: &'static str,
        /// What to preload.
        runtime: PathBuf,
    },
    /// pkg-config is missing, or does not know the package.
    #[error("cannot use package `{name}`: {reason}")]
    Package {
        /// The package.
        name: String,
        /// What went wrong.
        reason: String,
    },
}
