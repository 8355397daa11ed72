//! The loaded units of one interface, which between them have each variable once.
//!
//! The system's loader gives every host in a process the same copy of a file, so families are kept for the process
//! too. A unit may point into any that was loaded before it, so they are unloaded together, last first, and all of that
//! happens under one lock.

use std::collections::BTreeMap;
use std::ffi::{CStr, CString, c_char, c_void};
use std::path::PathBuf;
use std::ptr::NonNull;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use libloading::os::unix::{self, RTLD_LOCAL, RTLD_NOW};
use memchr::memmem;
use rustc_hash::{FxHashMap, FxHashSet};

use super::cache::{Cache, digest};
use super::elf::{self, Reference};
use super::sharing::{SWITCH, TABLE_SYMBOL};
use super::unit::{LIBRARY_MARK, link_libraries};
use super::{Error, Options, messages};
use crate::model::{BuiltHelper, Import, PieceId};

static FAMILIES: Mutex<BTreeMap<String, Family>> = Mutex::new(BTreeMap::new());

/// A row of a unit's table, which ends at one with no name.
#[repr(C)]
pub(super) struct Entry {
    name: *const c_char,
    /// Where the unit holds an address within the variable. Null if the variable is private.
    word: *mut usize,
    /// The unit's own copy of the variable.
    own: usize,
    /// What the word held before any initializer ran.
    initial: usize,
}

pub(super) struct Unit {
    pub handle: unix::Library,
    /// The pieces that were left out, and why.
    pub failures: FxHashMap<PieceId, String>,
    /// The imports that nothing defines, and where each is used.
    pub missing: Vec<(Vec<Reference>, Import)>,
}

#[derive(Default)]
struct Family {
    members: usize,
    /// By the hash of their bytes, in the order of loading. One that was refused has run its initializers, and stays.
    units: Vec<(String, Arc<Unit>, Result<(), Error>)>,
    /// The address of each variable, or 0 for a private one.
    variables: FxHashMap<CString, usize>,
    guards: FxHashSet<String>,
    /// A unit that is never unloaded must not outlive those that it points into.
    is_permanent: bool,
}

/// Keeps a family loaded. It must outlive the units that it gives.
pub(super) struct Membership {
    name: String,
    cache: Cache,
    libraries: Vec<PathBuf>,
}

fn families() -> MutexGuard<'static, BTreeMap<String, Family>> {
    FAMILIES.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Membership {
    /// `identity` stands for the interface's code.
    pub fn new(identity: &str, options: &Options) -> Result<Membership, Error> {
        let libraries = options.libraries.iter().map(std::path::absolute).collect::<Result<Vec<_>, _>>()?;
        let cache = Cache::open(options.cache_folder.as_deref())?;
        let paths = libraries.iter().chain(&options.cache_folder).map(|path| path.as_os_str().as_encoded_bytes());
        let name = digest(paths.chain([identity.as_bytes()]));
        families().entry(name.clone()).or_default().members += 1;
        Ok(Membership { name, cache, libraries })
    }

    /// # Safety
    /// May run the static initializers of the interface's code.
    pub unsafe fn load(&self, built: &BuiltHelper) -> Result<Arc<Unit>, Error> {
        let key = digest([&built.library[..]].into_iter());
        let mut families = families();
        let family = families.entry(self.name.clone()).or_default();
        if let Some((_, unit, verdict)) = family.units.iter().find(|(known, ..)| *known == key) {
            return verdict.clone().map(|()| Arc::clone(unit));
        }
        // A template's static member is initialized along with everything else. Then the rest is done again, to this
        // unit's own copies, which nothing uses afterwards.
        let initializes = family.units.is_empty() || built.guards.iter().any(|guard| !family.guards.contains(guard));
        // SAFETY: the caller's promise.
        let unit = Arc::new(unsafe { self.open(built, &key, initializes) }?);
        family.guards.extend(built.guards.iter().cloned());
        family.is_permanent |= built.is_permanent;
        let verdict = family.share_variables(&unit);
        family.units.push((key, Arc::clone(&unit), verdict.clone()));
        verdict.map(|()| unit)
    }

    /// # Safety
    /// As for [`Membership::load`].
    unsafe fn open(&self, built: &BuiltHelper, key: &str, initializes: bool) -> Result<Unit, Error> {
        let refuse = |cause: String| Error(format!("the interface's code cannot be loaded: {cause}"));
        let providers = providers(&self.libraries, built.imports.iter().any(|import| import.symbol.contains("_Z")));
        let is_in = |library: &unix::Library, symbol: &str| {
            // SAFETY: the address is not used.
            unsafe { library.get::<*mut c_void>(symbol) }.is_ok()
        };
        let is_provided = |symbol: &str| providers.iter().any(|library| is_in(library, symbol));
        let mut needed = built.imports.iter().filter(|import| initializes && import.is_needed_to_load);
        if let Some(import) = needed.find(|import| !is_provided(&import.symbol)) {
            return Err(refuse(messages::undefined(&import.symbol)));
        }
        let path = self.install(built, key, initializes)?;
        // SAFETY: the caller accepts the initializers, and all that they can reach is defined.
        let handle = unsafe { unix::Library::open(Some(&path), RTLD_NOW | RTLD_LOCAL) };
        let handle = handle.map_err(|cause| refuse(describe(&cause)))?;
        let is_missing = |import: &&Import| !is_in(&handle, &import.symbol) && !is_provided(&import.symbol);
        let locate = |import: &Import| Ok((elf::references(&built.library, &import.symbol)?, import.clone()));
        let missing = built.imports.iter().filter(is_missing).map(locate).collect::<Result<Vec<_>, Error>>()?;
        tracing::debug!(path = %path.display(), missing = missing.len(), "loaded the helper");
        Ok(Unit { handle, failures: built.failures.iter().cloned().collect(), missing })
    }

    /// Writes a unit out beside links to its libraries, for the loader.
    fn install(&self, built: &BuiltHelper, key: &str, initializes: bool) -> Result<PathBuf, Error> {
        // The loader takes any library that it already has under a name, so the name must say which is meant.
        let stem = format!("rhost-{}", self.name);
        let mut bytes = built.library.clone();
        for (old, new) in [(LIBRARY_MARK, stem.as_str()), (SWITCH[1], SWITCH[usize::from(initializes)])] {
            memmem::find_iter(&built.library, old)
                .for_each(|at| bytes[at..][..old.len()].copy_from_slice(new.as_bytes()));
        }
        let path = self.cache.install(&self.name, &format!("{key}-{}.so", u8::from(initializes)), &bytes)?;
        // A descriptor of format 1 has the second name.
        for stem in [&stem, "bound"] {
            link_libraries(path.parent().unwrap_or(&path), stem, &self.libraries)?;
        }
        Ok(path)
    }
}

impl Drop for Membership {
    fn drop(&mut self) {
        let mut families = families();
        let Some(family) = families.get_mut(&self.name) else { return };
        family.members -= 1;
        if family.members == 0 && !family.is_permanent {
            while family.units.pop().is_some() {}
            families.remove(&self.name);
        }
    }
}

impl Family {
    /// Points a new unit at the variables that exist, and makes it the owner of its others.
    fn share_variables(&mut self, unit: &Unit) -> Result<(), Error> {
        let entries = unit.entries();
        // SAFETY: a row's name is a string in its unit.
        let name = |entry: &Entry| unsafe { CStr::from_ptr(entry.name) };
        let is_second_copy =
            |entry: &&Entry| self.variables.get(name(entry)).is_some_and(|&first| first == 0 || entry.word.is_null());
        if let Some(entry) = entries.iter().find(is_second_copy) {
            let variable = messages::readable(name(entry).to_string_lossy().split(':').next().unwrap_or_default());
            return Err(Error(format!(
                "its code uses `{variable}`, which code that was compiled earlier has, and which cannot be shared: \
                 it is thread-local, or inline assembly uses it"
            )));
        }
        for entry in entries {
            let first = *self.variables.entry(name(entry).to_owned()).or_insert(entry.own);
            // SAFETY: the word is in the unit's writable data, and nothing but its initializers has run there.
            if let Some(word) = (!entry.word.is_null()).then(|| unsafe { entry.word.read_unaligned() })
                && word == entry.initial
            {
                // SAFETY: as above. The new address is the same place within a variable of the same definition.
                unsafe { entry.word.write_unaligned(word.wrapping_sub(entry.own).wrapping_add(first)) };
            }
        }
        Ok(())
    }
}

impl Unit {
    /// None in a descriptor of format 1.
    fn entries(&self) -> &[Entry] {
        // SAFETY: only the symbol's address is used.
        let Ok(table) = (unsafe { self.handle.get::<*const Entry>(TABLE_SYMBOL) }) else { return &[] };
        // SAFETY: the table ends at a row with no name, and lives as long as the unit.
        unsafe { std::slice::from_raw_parts(*table, (0..).take_while(|&at| !(*table.add(at)).name.is_null()).count()) }
    }

    /// What one of the generated functions that give addresses gives.
    pub fn address(&self, getter: &str) -> Result<NonNull<c_void>, Error> {
        // SAFETY: those functions all have this type, and do nothing else.
        let address = unsafe { self.handle.get::<unsafe extern "C" fn() -> *mut c_void>(getter).map(|get| get()) };
        address.ok().and_then(NonNull::new).ok_or_else(|| Error("its code is missing from the helper".to_owned()))
    }
}

/// Where a unit's imports can come from, as far as that is known before it is loaded.
fn providers(libraries: &[PathBuf], is_cxx: bool) -> Vec<unix::Library> {
    let standard = ["libm.so.6", "libgcc_s.so.1"].into_iter().chain(is_cxx.then_some("libstdc++.so.6"));
    let paths = libraries.iter().map(|path| path.as_os_str()).chain(standard.map(std::ffi::OsStr::new));
    // SAFETY: loading the unit would load these anyway.
    let opened = paths.filter_map(|path| unsafe { unix::Library::open(Some(path), unix::RTLD_LAZY | RTLD_LOCAL) }.ok());
    opened.chain([unix::Library::this()]).collect()
}

fn describe(error: &libloading::Error) -> String {
    std::error::Error::source(error).map_or_else(|| error.to_string(), ToString::to_string)
}
