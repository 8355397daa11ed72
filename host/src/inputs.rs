//! Turns a binding's names of files, libraries and packages into an interface and a linker.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rhost_ffi::descriptor;
use rhost_ffi::link::{self, Candidate, LinkError, Linker};
use rhost_ffi::lower::{Input, Request, cxx_standard};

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
    pub standard: Option<String>,
    pub module: Option<String>,
    pub includes_all: bool,
    pub is_lenient: bool,
    /// Starts the process again with a sanitizer's runtime preloaded. It returns if it cannot.
    pub restart_with: Option<fn(&Path)>,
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
        self.restart_with = shared.restart_with;
        self.defines.splice(..0, shared.defines.iter().cloned());
        self.is_lenient |= shared.is_lenient;
        self
    }

    pub(crate) fn resolve(self) -> Result<Resolved> {
        let is_word = |name: &str| !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        if let Some(name) = self.module.as_deref().filter(|name| !is_word(name)) {
            let message = format!("{name:?} cannot name a module: use letters, digits and underscores");
            return Err(Error::new(ErrorKind::Interface, message));
        }
        if let Some(name) = self.standard.as_deref().filter(|name| cxx_standard(name).is_none()) {
            let message = format!("{name:?} is not a dialect of C++: use c++14, c++17, c++20 or c++23");
            return Err(Error::new(ErrorKind::Interface, message));
        }
        let packages = self.packages.iter().map(|name| link::pkg_config(name).map_err(unloadable));
        Ok(Resolved { packages: packages.collect::<Result<_>>()?, inputs: self })
    }
}

impl Resolved {
    pub(crate) fn read(&self, source: &Source) -> Result<Interface> {
        let mut interface = self.read_as_it_is(source)?;
        if let Some(name) = self.inputs.module.as_ref().filter(|name| **name != interface.model.name) {
            Arc::make_mut(&mut interface.model).name.clone_from(name);
        }
        if self.inputs.is_lenient && !interface.model.is_lenient {
            Arc::make_mut(&mut interface.model).is_lenient = true;
        }
        Ok(interface)
    }

    fn read_as_it_is(&self, source: &Source) -> Result<Interface> {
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
        request.standard = self.inputs.standard.as_deref().and_then(cxx_standard);
        request.module.clone_from(&self.inputs.module);
        (request.includes_all, request.is_lenient) = (self.inputs.includes_all, self.inputs.is_lenient);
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
        // A C application has no other way to offer its own functions.
        if cfg!(feature = "module") {
            linker.include_process();
        }
        for (name, address) in &self.inputs.symbols {
            linker.add_symbol(name, *address);
        }
        // All are found before any runs, as one may need the process to start again.
        let groups = self.find_libraries().inspect_err(|error| {
            if let (LinkError::NeedsRuntime { runtime, .. }, Some(restart)) = (error, self.inputs.restart_with) {
                restart(runtime);
            }
        });
        for group in groups.map_err(unloadable)? {
            for library in &group {
                linker.add_library(library.load(&group).map_err(unloadable)?);
            }
        }
        Ok(linker)
    }

    /// Those that were named, and then each package's. The libraries of a group may rely on one another.
    fn find_libraries(&self) -> Result<Vec<Vec<Candidate>>, LinkError> {
        let packaged = self.packages.iter().flat_map(|package| &package.library_dirs);
        let folders: Vec<_> = self.inputs.library_dirs.iter().chain(packaged).cloned().collect();
        let find = |library: &PathBuf| match library.to_str() {
            Some(name) => Candidate::find(name, &folders),
            None => Err(LinkError::Unusable { path: library.clone(), reason: "its name is not UTF-8".into() }),
        };
        let packaged = self.packages.iter().map(|package| package.find_libraries(&self.inputs.library_dirs));
        [self.inputs.libraries.iter().map(find).collect()].into_iter().chain(packaged).collect()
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
