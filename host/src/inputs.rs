//! Turns a binding's names of files, libraries and packages into an interface and a linker.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use rhost_ffi::descriptor;
use rhost_ffi::link::{self, Library, LinkError, Linker};
use rhost_ffi::lower::{Input, Request};

use crate::{Error, ErrorKind, Interface, Result};

#[derive(Clone, Debug)]
pub(crate) enum Source {
    File(PathBuf),
    Text(String),
    Compiled(Vec<u8>),
    Parsed(Interface),
}

/// All of a binding but its interface. The command line's interfaces share one.
#[derive(Clone, Debug, Default)]
pub(crate) struct Inputs {
    pub libraries: Vec<PathBuf>,
    pub library_dirs: Vec<PathBuf>,
    pub symbols: Vec<(String, usize)>,
    pub include_dirs: Vec<PathBuf>,
    pub defines: Vec<String>,
    pub packages: Vec<String>,
    pub is_cxx: bool,
}

/// [`Inputs`], with what pkg-config says.
pub(crate) struct Resolved {
    inputs: Inputs,
    packages: Vec<link::Package>,
}

impl Inputs {
    /// Adds another's libraries, folders, packages and macros, where these come first.
    pub(crate) fn over(mut self, shared: &Self) -> Self {
        self.libraries.extend_from_slice(&shared.libraries);
        self.library_dirs.extend_from_slice(&shared.library_dirs);
        self.include_dirs.extend_from_slice(&shared.include_dirs);
        self.packages.extend_from_slice(&shared.packages);
        self.defines.splice(..0, shared.defines.iter().cloned());
        self
    }

    pub(crate) fn resolve(self) -> Result<Resolved> {
        let packages = self.packages.iter().map(|name| link::pkg_config(name).map_err(unloadable));
        Ok(Resolved { packages: packages.collect::<Result<_>>()?, inputs: self })
    }
}

impl Resolved {
    pub(crate) fn read(&self, source: &Source) -> Result<Interface> {
        match source {
            Source::File(path) if is_compiled(path) => {
                let bytes = std::fs::read(path).map_err(|error| {
                    Error::new(ErrorKind::Interface, format!("cannot read {}: {error}", path.display()))
                        .with_source(error)
                })?;
                Interface::decode(&bytes, path.display())
            }
            Source::File(path) => self.parse(Input::File(path.clone())),
            Source::Text(text) => self.parse(Input::Text { name: "source.i".into(), text: text.clone() }),
            Source::Compiled(bytes) => Interface::decode(bytes, "the compiled interface"),
            Source::Parsed(interface) => Ok(interface.clone()),
        }
    }

    fn parse(&self, input: Input) -> Result<Interface> {
        let mut request = Request::new(input);
        request.is_cxx = self.inputs.is_cxx;
        // The user's own choices win: their folders are searched first, and their macros defined last.
        request.include_dirs.clone_from(&self.inputs.include_dirs);
        for package in &self.packages {
            request.include_dirs.extend_from_slice(&package.include_dirs);
            request.defines.extend_from_slice(&package.defines);
        }
        request.defines.extend_from_slice(&self.inputs.defines);
        Interface::parse(&request)
    }

    /// Loads the libraries.
    pub(crate) fn link(&self) -> Result<Linker> {
        let mut linker = Linker::default();
        for (name, address) in &self.inputs.symbols {
            linker.add_symbol(name, *address);
        }
        for library in &self.inputs.libraries {
            let not_text = || Error::new(ErrorKind::Library, format!("the name {library:?} is not UTF-8"));
            linker.add_library(
                Library::open(library.to_str().ok_or_else(not_text)?, &self.inputs.library_dirs).map_err(unloadable)?,
            );
        }
        for package in &self.packages {
            for library in &package.libraries {
                linker.add_library(Library::open(library, &package.library_dirs).map_err(unloadable)?);
            }
        }
        Ok(linker)
    }
}

/// Goes by the name, so that a damaged `.rhi` is reported as one, and else by the first bytes.
fn is_compiled(path: &Path) -> bool {
    let mut start = Vec::new();
    // Reading from a pipe would use its text up.
    let mut read_start =
        || path.is_file() && File::open(path).and_then(|file| file.take(64).read_to_end(&mut start)).is_ok();
    path.extension().is_some_and(|extension| extension == "rhi") || (read_start() && descriptor::is_descriptor(&start))
}

fn unloadable(error: LinkError) -> Error {
    Error::new(ErrorKind::Library, error)
}
