//! A helper in memory.

use std::ffi::{CStr, c_char, c_void};
use std::ptr::NonNull;
use std::sync::atomic::{AtomicIsize, AtomicPtr, Ordering};

use libloading::os::unix::{self, RTLD_LOCAL, RTLD_NOW};
use rustc_hash::FxHashMap;

use super::cache::Cache;
use super::elf::{self, Reference};
use super::{Error, Options, build, messages};
use crate::glue::PIECE_PREFIX;
use crate::model::{BuiltHelper, Import, Interface, PieceId};

/// An entry of the table in `rhost_helper.h`.
#[repr(C)]
struct Binding {
    name: *const c_char,
    variable: *const AtomicPtr<c_void>,
}

/// A loaded helper.
pub struct Library {
    handle: unix::Library,
    /// Why each of these cannot be used.
    failures: FxHashMap<PieceId, String>,
    /// The imports that nothing defines, and where each is used.
    missing: Vec<(Vec<Reference>, Import)>,
}

impl Library {
    /// Loads the helper that the interface carries, else builds it. The bound libraries must be loaded already.
    ///
    /// # Safety
    /// Runs the static initializers of the interface's code.
    pub unsafe fn load(interface: &Interface, options: &Options) -> Result<Library, Error> {
        // SAFETY: the caller's promise.
        unsafe { Library::open(build(interface, options)?, options) }
    }

    /// # Safety
    /// As for [`Library::load`].
    pub(super) unsafe fn open(built: BuiltHelper, options: &Options) -> Result<Library, Error> {
        let refuse = |cause: String| Error(format!("the interface's code cannot be loaded: {cause}"));
        let providers = providers(options, built.imports.iter().any(|import| import.symbol.contains("_Z")));
        let cache = Cache::open(options.cache_folder.as_deref())?;
        let is_in = |library: &unix::Library, symbol: &str| {
            // SAFETY: the address is not used.
            unsafe { library.get::<*mut c_void>(symbol) }.is_ok()
        };
        let is_provided = |symbol: &str| providers.iter().any(|library| is_in(library, symbol));
        if let Some(import) =
            built.imports.iter().find(|import| import.is_needed_to_load && !is_provided(&import.symbol))
        {
            return Err(refuse(messages::undefined(&import.symbol)));
        }
        let path = cache.install(&built.library, &options.libraries)?;
        // SAFETY: the caller accepts the initializers, and all that they can reach is defined.
        let handle = unsafe { unix::Library::open(Some(&path), RTLD_NOW | RTLD_LOCAL) };
        let handle = handle.map_err(|cause| refuse(describe(&cause)))?;
        let is_missing = |import: &Import| !is_in(&handle, &import.symbol) && !is_provided(&import.symbol);
        let locate = |import: Import| Ok((elf::references(&built.library, &import.symbol)?, import));
        let missing = built.imports.into_iter().filter(is_missing).map(locate).collect::<Result<Vec<_>, Error>>()?;
        tracing::debug!(path = %path.display(), missing = missing.len(), "loaded the helper");
        Ok(Library { handle, failures: built.failures.into_iter().collect(), missing })
    }

    /// Gives the helper the symbols that only the application has.
    ///
    /// # Safety
    /// Each address must be of what the interface declares by that name.
    pub unsafe fn supply(&mut self, find: impl Fn(&str) -> Option<NonNull<c_void>>) {
        // SAFETY: only the symbol's address is used.
        let Ok(origin) = (unsafe { self.handle.get::<*mut u8>(elf::ORIGIN_SYMBOL) }) else { return };
        let fill = |reference: &Reference, address: NonNull<c_void>| {
            // SAFETY: the loader left this word for the symbol, in memory that stays writable.
            let word = unsafe { AtomicIsize::from_ptr(origin.wrapping_offset(reference.offset).cast()) };
            let value = (address.as_ptr() as isize).wrapping_add(reference.addend);
            // Hosts share a helper, so another may have given it an address of its own.
            word.compare_exchange(reference.addend, value, Ordering::AcqRel, Ordering::Acquire)
                .err()
                .is_none_or(|present| present == value)
        };
        self.missing.retain(|(references, import)| {
            !find(&import.symbol).is_some_and(|address| references.iter().all(|reference| fill(reference, address)))
        });
    }

    /// Gives the helper the functions of `rhost_bindings.h`, and returns the address by which its code names its
    /// module. No piece that uses Lua may run before this.
    ///
    /// # Safety
    /// Each function must have the type that the header gives it.
    pub unsafe fn bind(&self, find: impl Fn(&str) -> Option<*const c_void>) -> Result<NonNull<c_void>, Error> {
        let table = self.address(elf::ORIGIN_SYMBOL)?;
        let mut entry = table.cast::<Binding>();
        // SAFETY: the table ends at an entry with no name.
        while let Some(binding) = Some(unsafe { entry.as_ref() }).filter(|binding| !binding.name.is_null()) {
            // SAFETY: the name is a string literal, and the variable a static pointer to a function.
            let (name, variable) = unsafe { (CStr::from_ptr(binding.name).to_string_lossy(), &*binding.variable) };
            let unknown = || Error(format!("the interface's code was compiled by a newer rhost, and needs `{name}`"));
            let function = find(&name).ok_or_else(unknown)?.cast_mut();
            // Another thread's host may be running this helper, so a variable is written only once.
            _ = variable.compare_exchange(std::ptr::null_mut(), function, Ordering::AcqRel, Ordering::Acquire);
            // SAFETY: this entry was not the last.
            entry = unsafe { entry.add(1) };
        }
        Ok(table)
    }

    /// The address of a piece, valid while `self` lives.
    pub fn piece(&self, piece: PieceId) -> Result<NonNull<c_void>, Error> {
        let missing = self.missing.iter().find(|(_, import)| import.users.contains(&piece));
        match self.failures.get(&piece).cloned().or(missing.map(|(_, import)| messages::undefined(&import.symbol))) {
            Some(reason) => Err(Error(reason)),
            None => self.address(&format!("{PIECE_PREFIX}{}", piece.0)),
        }
    }

    fn address(&self, getter: &str) -> Result<NonNull<c_void>, Error> {
        // SAFETY: the generated functions that give addresses all have this type, and do nothing else.
        let address = unsafe { self.handle.get::<unsafe extern "C" fn() -> *mut c_void>(getter).map(|get| get()) };
        address.ok().and_then(NonNull::new).ok_or_else(|| Error("its code is missing from the helper".to_owned()))
    }
}

/// Where the helper's imports can come from, as far as that is known before it is loaded.
fn providers(options: &Options, is_cxx: bool) -> Vec<unix::Library> {
    let standard = ["libm.so.6", "libgcc_s.so.1"].into_iter().chain(is_cxx.then_some("libstdc++.so.6"));
    let paths = options.libraries.iter().map(|path| path.as_os_str()).chain(standard.map(std::ffi::OsStr::new));
    // SAFETY: loading the helper would load these anyway.
    let opened = paths.filter_map(|path| unsafe { unix::Library::open(Some(path), unix::RTLD_LAZY | RTLD_LOCAL) }.ok());
    opened.chain([unix::Library::this()]).collect()
}

fn describe(error: &libloading::Error) -> String {
    std::error::Error::source(error).map_or_else(|| error.to_string(), ToString::to_string)
}
