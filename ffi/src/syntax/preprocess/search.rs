//! Finds and reads the file that an include names. No compiler is asked where the system's headers are.

use std::fs::{self, File};
use std::io::{self, Read};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::decode::decode;
use super::{library, limits};
use crate::syntax::{Diagnostic, FileRole, Location, Options, SourceFile};

/// What makes two names the same file.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Identity {
    Disk { device: u64, inode: u64 },
    BuiltIn(Rc<str>),
}

/// A file that has been found and decoded.
pub struct Found {
    pub identity: Identity,
    pub name: String,
    pub path: Option<PathBuf>,
    pub text: Arc<str>,
    /// Whether it is the system's or rhost's.
    pub system: bool,
    /// The index in the search path at which its `#include_next` starts.
    next: usize,
}

impl Found {
    /// An entry for the source map.
    pub fn source(&self, role: FileRole, included_from: Location) -> SourceFile {
        let mut file = SourceFile::new(self.name.as_str(), self.text.clone(), role);
        (file.path, file.built_in, file.included_from) = (self.path.clone(), self.path.is_none(), included_from);
        file
    }
}

#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub name: &'a str,
    /// Whether it is a compiler's `<name>`. SWIG treats both kinds of quotes alike.
    pub angled: bool,
    /// Whether it is `#include_next`.
    pub next: bool,
}

pub enum Failure {
    /// With the places that were tried.
    Missing(Vec<String>),
    Unreadable(PathBuf, io::Error),
}

impl Failure {
    pub fn diagnostic(self, name: &str, location: Location) -> Diagnostic {
        match self {
            Self::Missing(places) => {
                let error = Diagnostic::error("missing-include", location, format!("cannot find `{name}`"));
                if places.is_empty() { error } else { error.with_note(format!("looked in {}", places.join(", "))) }
            }
            Self::Unreadable(path, cause) => {
                Diagnostic::error("unreadable-file", location, format!("cannot read `{}`: {cause}", path.display()))
            }
        }
    }
}

#[derive(Clone, PartialEq)]
enum Place {
    Folder { path: PathBuf, system: bool },
    BuiltIn,
}

impl Place {
    fn describe(&self) -> String {
        match self {
            Self::Folder { path, .. } if path.as_os_str().is_empty() => "the current folder".into(),
            Self::Folder { path, .. } => path.display().to_string(),
            Self::BuiltIn => "the built-in library".into(),
        }
    }
}

pub struct Search {
    /// The `-I` folders, the built-in library and the system's folders.
    path: Vec<Place>,
    swig: bool,
    cxx: bool,
    /// Every file that has been tried, so that none is read twice.
    tried: FxHashMap<String, Option<Rc<Found>>>,
}

impl Search {
    pub fn new(options: &Options, swig: bool) -> Self {
        let from_environment =
            |name| std::env::var_os(name).map_or(Vec::new(), |list| std::env::split_paths(&list).collect());
        let mut system = from_environment(if options.cxx { "CPLUS_INCLUDE_PATH" } else { "C_INCLUDE_PATH" });
        system.extend(
            ["/usr/local/include", &format!("/usr/include/{}", multiarch()), "/usr/include"].map(PathBuf::from),
        );
        // As in GCC, `-I/usr/include` does not move that folder in front of the compiler's own headers.
        let user =
            options.include_dirs.iter().cloned().chain(from_environment("CPATH")).filter(|path| !system.contains(path));
        let mut path: Vec<Place> =
            user.map(|path| Place::Folder { system: path.starts_with("/usr/include"), path }).collect();
        path.push(Place::BuiltIn);
        path.extend(system.into_iter().map(|path| Place::Folder { path, system: true }));
        Self { path, swig, cxx: options.cxx, tried: FxHashMap::default() }
    }

    /// Finds a file for `includer`. `is_open` tells whether a file is being read.
    pub fn find(
        &mut self,
        request: Request<'_>,
        includer: Option<&Found>,
        is_open: impl Fn(&Identity) -> bool,
    ) -> Result<Rc<Found>, Failure> {
        if Path::new(request.name).is_absolute() {
            return self.open(Path::new(request.name))?.ok_or(Failure::Missing(Vec::new()));
        }
        let places = self.places(request, includer);
        for (place, next) in &places {
            // A project's own `time.h` that includes `<time.h>` means the system's.
            let is_itself =
                |found: &Found| (request.next || (request.angled && *next == 0)) && is_open(&found.identity);
            if let Some(found) = self.look(place, request.name, *next)?.filter(|found| !is_itself(found)) {
                return Ok(found);
            }
        }
        let mut places: Vec<Place> = places.into_iter().map(|(place, _)| place).collect();
        for path in compiler_folders().into_iter().filter(|_| !request.next) {
            places.push(Place::Folder { path, system: true });
            if let Some(found) = self.look(&places[places.len() - 1], request.name, self.path.len())? {
                return Ok(found);
            }
        }
        places.dedup();
        Err(Failure::Missing(places.iter().map(Place::describe).collect()))
    }

    /// Reads the file at `path`, if there is one.
    pub fn open(&mut self, path: &Path) -> Result<Option<Rc<Found>>, Failure> {
        let system = self
            .path
            .iter()
            .any(|place| matches!(place, Place::Folder { path: folder, system: true } if path.starts_with(folder)));
        self.open_file(path.to_owned(), system, 0)
    }

    /// Where to look, in order, each with the index at which an `#include_next` from there would start.
    fn places(&self, request: Request<'_>, includer: Option<&Found>) -> Vec<(Place, usize)> {
        let start = includer.filter(|_| request.next).map_or(0, |file| file.next);
        let path = self.path.iter().cloned().zip(1..).skip(start);
        let system = includer.is_some_and(|file| file.system);
        let beside = includer.and_then(|file| match &file.path {
            Some(path) => Some((Place::Folder { path: path.parent()?.to_owned(), system }, 0)),
            None => Some((Place::BuiltIn, file.next)),
        });
        let current = (Place::Folder { path: PathBuf::new(), system: false }, 0);
        match (request.angled, system) {
            _ if request.next => path.collect(),
            (true, true) => path.collect(),
            (false, true) => beside.into_iter().chain(path).collect(),
            (true, false) if beside.as_ref() != Some(&current) => {
                [current].into_iter().chain(path).chain(beside).collect()
            }
            _ => beside.into_iter().chain([current]).chain(path).collect(),
        }
    }

    fn look(&mut self, place: &Place, name: &str, next: usize) -> Result<Option<Rc<Found>>, Failure> {
        if let Place::Folder { path, system } = place {
            return self.open_file(path.join(name), *system, next);
        }
        let Some((path, text)) = library::find(name, self.swig, self.cxx) else { return Ok(None) };
        let found = self.tried.entry(library::display_name(&path)).or_insert_with_key(|name| {
            let identity = Identity::BuiltIn(path.into());
            Some(Rc::new(Found { identity, name: name.clone(), path: None, text: text.into(), system: true, next }))
        });
        Ok(found.clone())
    }

    fn open_file(&mut self, path: PathBuf, system: bool, next: usize) -> Result<Option<Rc<Found>>, Failure> {
        let name = path.to_string_lossy().into_owned();
        if let Some(known) = self.tried.get(&name) {
            return Ok(known.clone());
        }
        let mut found = None;
        // Only a regular file is opened: a pipe or a device might never end.
        if let Some(metadata) = fs::metadata(&path).ok().filter(fs::Metadata::is_file) {
            let text = read(&path, metadata.len()).map_err(|cause| Failure::Unreadable(path.clone(), cause))?;
            tracing::trace!(path = name, "read source file");
            let identity = Identity::Disk { device: metadata.dev(), inode: metadata.ino() };
            found = Some(Rc::new(Found { identity, name: name.clone(), path: Some(path), text, system, next }));
        }
        self.tried.insert(name, found.clone());
        Ok(found)
    }
}

fn read(path: &Path, size: u64) -> io::Result<Arc<str>> {
    let mut bytes = Vec::new();
    if size <= limits::FILE_SIZE {
        let mut file = File::open(path)?;
        // One system call, unless the file is not of the size that it had.
        bytes.resize(size as usize + 1, 0);
        let count = file.read(&mut bytes)?;
        bytes.truncate(count);
        if count as u64 != size {
            file.take(limits::FILE_SIZE + 1).read_to_end(&mut bytes)?;
        }
    }
    checked_text(&bytes, size.max(bytes.len() as u64))
}

/// Decodes a source of `size` bytes, unless it is too large or is not text.
pub fn checked_text(bytes: &[u8], size: u64) -> io::Result<Arc<str>> {
    if size > limits::FILE_SIZE {
        return Err(io::Error::other(format!("it is larger than the limit of {} MiB", limits::FILE_SIZE >> 20)));
    }
    let text = decode(bytes);
    match memchr::memchr(0, text.as_bytes()) {
        Some(_) => Err(io::Error::other("it holds a NUL byte, so it is not a text file")),
        None => Ok(text),
    }
}

/// The newest installed GCC's own folder, the last resort for headers such as `omp.h`.
fn compiler_folders() -> Vec<PathBuf> {
    let versions = fs::read_dir(Path::new("/usr/lib/gcc").join(multiarch())).into_iter().flatten().flatten();
    let numbered = versions.filter_map(|entry| Some((entry.file_name().to_str()?.parse::<u32>().ok()?, entry.path())));
    numbered.max().map(|(_, folder)| folder.join("include")).into_iter().collect()
}

/// The name that Debian and its relatives give this target's folders, such as `x86_64-linux-gnu`.
pub fn multiarch() -> String {
    let (architecture, suffix) = match std::env::consts::ARCH {
        "x86" => ("i386", ""),
        "arm" => ("arm", "eabihf"),
        other => (other, ""),
    };
    format!("{architecture}-linux-{}{suffix}", if cfg!(target_env = "musl") { "musl" } else { "gnu" })
}
