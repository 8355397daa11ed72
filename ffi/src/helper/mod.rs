//! Builds, caches and loads the helper library.
//!
//! One helper holds all of an interface's code, so its static state exists once. Two things keep a bad piece from
//! spoiling the rest: one that does not compile is left out, and every symbol that the helper imports is made weak, so
//! that a missing one stops only the pieces that can reach it.

mod cache;
mod compile;
mod compiler;
mod dependencies;
mod elf;
mod library;
mod messages;
#[cfg(test)]
mod tests;

use std::path::PathBuf;

pub use library::Library;

use crate::model::{BuiltHelper, Helper, Interface};
use cache::{Cache, Entry};
use compiler::Compiler;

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

impl From<std::io::Error> for Error {
    fn from(cause: std::io::Error) -> Error {
        Error(format!("cannot write the compiled form of the interface's code: {cause}"))
    }
}

/// The interface's helper, from the cache or the compiler. Store it in [`Helper::built`] to carry it in a descriptor.
pub fn build(interface: &Interface, options: &Options) -> Result<BuiltHelper, Error> {
    let helper = interface.helper.as_ref().ok_or_else(|| Error("the interface has no code".to_owned()))?;
    match &helper.built {
        Some(built) => Ok(built.clone()),
        None if options.may_compile => build_with(helper, &Compiler::from_environment(interface.is_cxx)?, options),
        None => Err(Error(format!(
            "it needs the {} compiler, and compiling is not allowed (--no-cc, or the application forbids it)",
            if interface.is_cxx { "C++" } else { "C" }
        ))),
    }
}

fn build_with(helper: &Helper, compiler: &Compiler, options: &Options) -> Result<BuiltHelper, Error> {
    let job = compile::Job::new(helper, compiler, &options.libraries)?;
    let (cache, key) = (Cache::open(options.cache_folder.as_deref())?, job.key());
    let identity = compiler.identity();
    let current = || cache.read(&key).filter(|entry| entry.dependencies.are_unchanged(&job.include_folders));
    let is_usable = |entry: &Entry| identity.as_ref().is_none_or(|identity| *identity == entry.compiler);
    if let Some(entry) = current().filter(is_usable) {
        tracing::debug!(key, "using the cached helper");
        return Ok(entry.built);
    }
    // Whoever held the lock may have just built it.
    let _lock = cache.lock(&key);
    let by_other_compiler = match current() {
        Some(entry) if is_usable(&entry) => return Ok(entry.built),
        other => other,
    };
    match job.run(cache.workspace(&key)?.path()) {
        Ok((built, None)) => Ok(built),
        Ok((built, Some(dependencies))) => {
            let entry = Entry { compiler: identity.unwrap_or_default(), dependencies, built };
            cache.write(&key, &entry);
            Ok(entry.built)
        }
        Err(error) => by_other_compiler.map(|entry| entry.built).ok_or(error),
    }
}
