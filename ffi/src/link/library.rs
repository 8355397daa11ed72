//! A loaded shared library.
//!
//! A library is never unloaded, as in a linked program: its threads, signal handlers and thread-local destructors may
//! run at any time, and nothing tells when they no longer will.

use std::error::Error;
use std::ffi::{c_int, c_void};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::ptr::NonNull;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use libloading::os::unix::{self, RTLD_GLOBAL, RTLD_NOW};

use super::absence::NearMisses;
use super::dynamic::Dynamic;
use super::image::Image;
use super::search::{loader_folders, locate};
use super::{LinkError, precedence, sanitizer, stub};

/// The libraries that have been opened in this process. Whoever loads one or changes its imports holds the lock.
static OPEN: Mutex<Vec<Library>> = Mutex::new(Vec::new());

pub(super) fn lock_loader() -> MutexGuard<'static, Vec<Library>> {
    OPEN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A shared library.
#[derive(Clone, Debug)]
pub struct Library(&'static Loaded);

#[derive(Debug)]
struct Loaded {
    handle: unix::Library,
    inner_address: usize,
    path: PathBuf,
    /// Of the file that was at the path then.
    identity: Option<(u64, u64)>,
    near_misses: OnceLock<NearMisses>,
}

impl PartialEq for Library {
    fn eq(&self, other: &Self) -> bool {
        self.0.inner_address == other.0.inner_address
    }
}

/// A library that has been found, and whose needs the process can meet.
pub struct Candidate {
    path: PathBuf,
    /// The names of what it depends on in `folders`, where the loader would not look.
    dependencies: Vec<PathBuf>,
    folders: Vec<PathBuf>,
    flag: c_int,
}

impl Candidate {
    /// `spec` is a path; a file name, looked for in the current folder, `extra_dirs` and the loader's folders; or a
    /// bare name such as `z`, looked for in the last two. What it depends on is looked for in `extra_dirs` too.
    pub fn find(spec: &str, extra_dirs: &[PathBuf]) -> Result<Self, LinkError> {
        let path = locate(spec, extra_dirs)?;
        let mut folders: Vec<_> = extra_dirs.iter().filter_map(|folder| std::path::absolute(folder).ok()).collect();
        folders.retain(|folder| !loader_folders().contains(folder));
        let files = Dynamic::read_with_dependencies(&path, &folders);
        sanitizer::prepare(&path, &files)?;
        tracing::debug!(spec, path = %path.display(), "found library");
        let needed = files.iter().flat_map(|file| &file.needed).map(PathBuf::from);
        let dependencies = needed.filter(|name| folders.iter().any(|folder| folder.join(name).is_file())).collect();
        Ok(Self { flag: precedence::flag(&files), path, dependencies, folders })
    }

    /// Loads it, running its initializers. It may use `companions` without being linked to them.
    ///
    /// All its symbols are resolved now, so that a missing one is an error here and not the end of the process later.
    pub fn load(&self, companions: &[Candidate]) -> Result<Library, LinkError> {
        let (mut open, identity) = (lock_loader(), identity(&self.path));
        let namesakes = || open.iter().filter(|library| library.path() == self.path);
        if let Some(library) = namesakes().find(|library| library.0.identity == identity) {
            return Ok(library.clone());
        }
        // The loader goes by the name first, so a file that has been rebuilt needs another spelling.
        let mut name = self.path.parent().unwrap_or(Path::new("/")).as_os_str().to_owned();
        name.push("/.".repeat(namesakes().count()) + "/");
        name.push(self.path.file_name().unwrap_or_default());

        let unusable = |reason| LinkError::Unusable { reason, path: self.path.clone() };
        let earlier = Image::all();
        let handle = self.load_with_help(name.into(), companions, &open);
        let handle = handle.map_err(|cause| unusable(explain(&cause, &self.path)))?;
        // SAFETY: the lock is held.
        unsafe { precedence::correct(&handle, &earlier) }.map_err(|cause| unusable(cause.to_string()))?;
        tracing::debug!(path = %self.path.display(), "loaded library");
        let (handle, inner_address) = inner_address(handle);
        let loaded = Loaded { handle, inner_address, path: self.path.clone(), identity, near_misses: OnceLock::new() };
        let library = Library(Box::leak(Box::new(loaded)));
        open.push(library.clone());
        Ok(library)
    }

    /// Tries again for as long as the loader names a symbol that can be supplied.
    fn load_with_help(
        &self,
        name: PathBuf,
        companions: &[Candidate],
        open: &[Library],
    ) -> Result<unix::Library, String> {
        let (mut needed, mut shared) = ([&[name], &self.dependencies[..]].concat(), Vec::new());
        loop {
            let cause = match self.load_together(&needed) {
                Ok(handle) => return Ok(handle),
                Err(cause) => cause,
            };
            let lacked = undefined_symbol(&cause);
            let others = companions.iter().filter(|other| lacked.is_some() && other.path != self.path);
            let mut more: Vec<_> =
                others.flat_map(|other| other.dependencies.iter().chain([&other.path])).cloned().collect();
            more.retain(|path| !needed.contains(path));
            let provider = lacked.and_then(|name| open.iter().rfind(|other| other.find(name).is_some()));
            match provider.filter(|provider| !shared.contains(&provider.path())) {
                _ if !more.is_empty() => needed.extend(more),
                Some(provider) => {
                    load(provider.path(), RTLD_GLOBAL)?;
                    shared.push(provider.path());
                }
                None => return Err(cause),
            }
        }
    }

    /// Returns the first.
    fn load_together(&self, needed: &[PathBuf]) -> Result<unix::Library, String> {
        if needed.len() == 1 {
            return load(&needed[0], self.flag);
        }
        let (_file, path) =
            stub::memory_file(&stub::bytes(needed, &self.folders)).map_err(|cause| cause.to_string())?;
        let _stub = open_until_dropped(&path, self.flag)?;
        load(&needed[0], self.flag)
    }
}

fn identity(path: &Path) -> Option<(u64, u64)> {
    path.metadata().ok().map(|metadata| (metadata.dev(), metadata.ino()))
}

impl Library {
    /// Finds and loads one library. See [`Candidate`].
    pub fn open(spec: &str, extra_dirs: &[PathBuf]) -> Result<Self, LinkError> {
        Candidate::find(spec, extra_dirs)?.load(&[])
    }

    /// The absolute path of its file.
    pub fn path(&self) -> &Path {
        &self.0.path
    }

    /// The address of a symbol in it, or in a library that it depends on.
    pub fn find(&self, name: &str) -> Option<NonNull<c_void>> {
        symbol(&self.0.handle, name)
    }

    /// Whether `address` is in the library itself.
    pub(super) fn contains(&self, address: NonNull<c_void>) -> bool {
        self.image().is_some_and(|image| image.contains(address.addr().get()))
    }

    pub(super) fn image(&self) -> Option<Image> {
        Image::containing(self.0.inner_address)
    }

    pub(super) fn near_misses(&self) -> &NearMisses {
        self.0.near_misses.get_or_init(|| NearMisses::read(self.path()))
    }
}

/// An address inside the library: that of its dynamic table, which is the third word of the loader's `link_map`.
fn inner_address(handle: unix::Library) -> (unix::Library, usize) {
    let (raw, mut map) = (handle.into_raw(), std::ptr::null::<[usize; 3]>());
    // SAFETY: the handle is open, and this request stores one pointer.
    unsafe {
        libc::dlinfo(raw, libc::RTLD_DI_LINKMAP, (&raw mut map).cast());
        (unix::Library::from_raw(raw), map.as_ref().map_or(0, |map| map[2]))
    }
}

pub(super) fn symbol(library: &unix::Library, name: &str) -> Option<NonNull<c_void>> {
    // SAFETY: the symbol is only taken as an address.
    let symbol = unsafe { library.get::<*mut c_void>(name.as_bytes()) };
    NonNull::new(symbol.ok()?.into_raw())
}

/// Loads a library for good. Returns the loader's message if it fails.
pub(super) fn load(path: &Path, flags: c_int) -> Result<unix::Library, String> {
    open_until_dropped(path, flags | libc::RTLD_NODELETE)
}

fn open_until_dropped(path: &Path, flags: c_int) -> Result<unix::Library, String> {
    // SAFETY: loading runs the library's initializers, and a bound library is trusted code.
    let loaded = unsafe { unix::Library::open(Some(path), RTLD_NOW | flags) };
    loaded.map_err(|error| error.source().map_or_else(|| error.to_string(), ToString::to_string))
}

fn missing_dependency(cause: &str) -> Option<&str> {
    Some(cause.split_once(": cannot open shared object file: No such file")?.0)
}

fn undefined_symbol(cause: &str) -> Option<&str> {
    cause.split_once("undefined symbol: ")?.1.split(',').next()
}

/// Says what the loader's message means.
fn explain(cause: &str, path: &Path) -> String {
    if let Some(name) = undefined_symbol(cause) {
        return format!("it uses the symbol `{name}`, which nothing defines; bind the library that has it first");
    }
    match missing_dependency(cause) {
        Some(dependency) if Path::new(dependency) != path => {
            format!(
                "it depends on `{dependency}`, which the loader cannot find; name its folder with -L, or in LD_LIBRARY_PATH"
            )
        }
        _ => cause.strip_prefix(&format!("{}: ", path.display())).unwrap_or(cause).to_owned(),
    }
}
