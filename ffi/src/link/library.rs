//! A loaded shared library.

use std::error::Error;
use std::ffi::{CStr, OsStr, c_int, c_void};
use std::mem::MaybeUninit;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::ptr::NonNull;
use std::sync::{Arc, Mutex, PoisonError, Weak};

use libloading::os::unix::{self, RTLD_GLOBAL, RTLD_LOCAL, RTLD_NOW};

use super::LinkError;
use super::search::locate;

/// The libraries that are open in this process, for one that relies on another without saying so.
static OPEN: Mutex<Vec<Weak<Loaded>>> = Mutex::new(Vec::new());

/// A shared library. It stays loaded until the last clone is dropped.
#[derive(Clone, Debug)]
pub struct Library(Arc<Loaded>);

#[derive(Debug)]
struct Loaded {
    handle: unix::Library,
    path: PathBuf,
}

impl Library {
    /// Loads a library, running its initializers.
    ///
    /// `spec` is a path; a file name, looked for in the current folder, `extra_dirs` and the loader's folders; or a
    /// bare name such as `z`, looked for in the last two. All its symbols are resolved now, so that a missing one is
    /// an error here and not the end of the process later.
    pub fn open(spec: &str, extra_dirs: &[PathBuf]) -> Result<Self, LinkError> {
        let path = locate(spec, extra_dirs)?;
        let handle = load_sharing_symbols(&path)
            .map_err(|cause| LinkError::Unusable { reason: explain(&cause, &path), path: path.clone() })?;
        tracing::debug!(spec, path = %path.display(), "loaded library");
        let library = Arc::new(Loaded { handle, path });
        let mut open = OPEN.lock().unwrap_or_else(PoisonError::into_inner);
        open.retain(|other| other.strong_count() > 0);
        open.push(Arc::downgrade(&library));
        Ok(Self(library))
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
        let identity = |path: &Path| path.metadata().ok().map(|metadata| (metadata.dev(), metadata.ino()));
        file_containing(address).is_some_and(|file| {
            file == self.path() || identity(&file).is_some_and(|id| Some(id) == identity(self.path()))
        })
    }
}

pub(super) fn symbol(library: &unix::Library, name: &str) -> Option<NonNull<c_void>> {
    // SAFETY: the symbol is only taken as an address.
    let symbol = unsafe { library.get::<*mut c_void>(name.as_bytes()) };
    NonNull::new(symbol.ok()?.into_raw())
}

/// Returns the loader's message if it fails.
pub(super) fn load(path: &Path, visibility: c_int) -> Result<unix::Library, String> {
    // SAFETY: loading runs the library's initializers, and a bound library is trusted code.
    let loaded = unsafe { unix::Library::open(Some(path), RTLD_NOW | visibility) };
    loaded.map_err(|error| error.source().map_or_else(|| error.to_string(), ToString::to_string))
}

/// Loads a library. If it lacks a symbol that an open one has, that one is made visible to all and it is tried again.
fn load_sharing_symbols(path: &Path) -> Result<unix::Library, String> {
    let mut shared = Vec::new();
    loop {
        let cause = match load(path, RTLD_LOCAL) {
            Ok(handle) => return Ok(handle),
            Err(cause) => cause,
        };
        let open: Vec<_> =
            OPEN.lock().unwrap_or_else(PoisonError::into_inner).iter().filter_map(Weak::upgrade).collect();
        let provider =
            undefined_symbol(&cause).and_then(|name| open.iter().rfind(|other| symbol(&other.handle, name).is_some()));
        match provider.filter(|provider| !shared.contains(&provider.path)) {
            Some(provider) => {
                load(&provider.path, RTLD_GLOBAL)?;
                shared.push(provider.path.clone());
            }
            None => return Err(cause),
        }
    }
}

fn undefined_symbol(cause: &str) -> Option<&str> {
    cause.split_once("undefined symbol: ")?.1.split(',').next()
}

/// Says what the loader's message means.
fn explain(cause: &str, path: &Path) -> String {
    if let Some(name) = undefined_symbol(cause) {
        return format!("it uses the symbol `{name}`, which nothing defines; bind the library that has it first");
    }
    match cause.split_once(": cannot open shared object file: No such file") {
        Some((dependency, _)) if Path::new(dependency) != path => {
            format!("it depends on `{dependency}`, which the loader cannot find; add its folder to LD_LIBRARY_PATH")
        }
        _ => cause.strip_prefix(&format!("{}: ", path.display())).unwrap_or(cause).to_owned(),
    }
}

fn file_containing(address: NonNull<c_void>) -> Option<PathBuf> {
    let mut information = MaybeUninit::<libc::Dl_info>::zeroed();
    // SAFETY: `dladdr` takes any address, and all zeros is a valid `Dl_info` if it fills in nothing.
    let name = unsafe {
        libc::dladdr(address.as_ptr(), information.as_mut_ptr());
        information.assume_init().dli_fname
    };
    // SAFETY: the name is a C string of the loader's, valid while the library that holds `address` is loaded.
    let name = (!name.is_null()).then(|| unsafe { CStr::from_ptr(name) })?;
    Some(OsStr::from_bytes(name.to_bytes()).into())
}
