//! Looks a symbol up among what an application registered, the bound libraries and the C library.

use std::ffi::c_void;
use std::path::Path;
use std::ptr::NonNull;
use std::sync::LazyLock;

use libloading::os::unix::{self, RTLD_LOCAL};
use rustc_hash::FxHashMap;

use super::Library;
use super::dynamic::is_built_by_clang;
use super::library::{load, symbol};

static C_LIBRARIES: LazyLock<Vec<unix::Library>> = LazyLock::new(|| {
    ["libc.so.6", "libm.so.6"].into_iter().filter_map(|name| load(Path::new(name), RTLD_LOCAL).ok()).collect()
});

/// A header that is all templates has no library to bring this in.
static CXX_LIBRARY: LazyLock<Option<unix::Library>> =
    LazyLock::new(|| load(Path::new("libstdc++.so.6"), RTLD_LOCAL).ok());

pub(super) static PROCESS: LazyLock<unix::Library> = LazyLock::new(unix::Library::this);

/// The places where symbols are looked for.
#[derive(Clone, Debug, Default)]
pub struct Linker {
    registered: FxHashMap<String, usize>,
    libraries: Vec<Library>,
    includes_process: bool,
}

impl Linker {
    /// Adds a library after those already added, unless it is one of them.
    pub fn add_library(&mut self, library: Library) {
        if self.libraries.iter().all(|other| other.path() != library.path()) {
            self.libraries.push(library);
        }
    }

    /// Gives `name` an address, ahead of every library.
    pub fn add_symbol(&mut self, name: impl Into<String>, address: usize) {
        self.registered.insert(name.into(), address);
    }

    /// Looks last among what the process itself exports.
    pub fn include_process(&mut self) {
        self.includes_process = true;
    }

    /// The libraries, in order.
    pub fn libraries(&self) -> &[Library] {
        &self.libraries
    }

    /// The address of a symbol: a registered one; else from the libraries in order, what they depend on, libc or libm.
    pub fn find(&self, name: &str) -> Option<NonNull<c_void>> {
        let address = match self.registered.get(name) {
            Some(&address) => NonNull::new(std::ptr::with_exposed_provenance_mut(address)),
            None => self.find_exported(name).or_else(|| symbol(&PROCESS, name).filter(|_| self.includes_process)),
        };
        tracing::trace!(name, ?address, "looked up symbol");
        address
    }

    /// Where [`Self::find`] looks, as in "not found in /usr/lib/libz.so.1 or libc".
    pub fn describe_search(&self) -> String {
        let registered = (!self.registered.is_empty()).then(|| "the application's symbols".to_owned());
        let libraries = self.libraries.iter().map(|library| library.path().display().to_string());
        let places: Vec<String> = registered.into_iter().chain(libraries).collect();
        if places.is_empty() { "libc (no library is bound)".into() } else { format!("{} or libc", places.join(", ")) }
    }

    /// Whether the first library's file says that clang built it.
    pub fn is_clangs(&self) -> bool {
        self.libraries.first().is_some_and(|library| is_built_by_clang(library.path()))
    }

    /// Says that [`Self::find`] has no such symbol, and what a library has in its place.
    pub fn describe_absence(&self, symbol: &str) -> String {
        let hint = self.libraries.iter().find_map(|library| {
            Some(format!("; {} {}", library.path().file_name()?.display(), library.near_misses().explain(symbol)?))
        });
        format!("the symbol {symbol} was not found in {}{}", self.describe_search(), hint.unwrap_or_default())
    }

    fn find_exported(&self, name: &str) -> Option<NonNull<c_void>> {
        let standard = C_LIBRARIES.iter().find_map(|library| symbol(library, name));
        let bound = self.find_bound(name);
        match bound.or(standard) {
            // The process may have its own `malloc`, or its own copy of `stdout`, and libc itself then uses that.
            address if address == standard && (address.is_some() || C_LIBRARIES.is_empty()) => {
                symbol(&PROCESS, name).or(address)
            }
            None if name.starts_with("_Z") => symbol(CXX_LIBRARY.as_ref()?, name),
            address => address,
        }
    }

    /// A library's own symbol wins over one that an earlier library merely depends on.
    fn find_bound(&self, name: &str) -> Option<NonNull<c_void>> {
        let found: Vec<_> = self.libraries.iter().filter_map(|library| Some((library, library.find(name)?))).collect();
        let first = found.first()?.1;
        if found.iter().all(|&(_, address)| address == first) {
            return Some(first);
        }
        Some(
            found
                .into_iter()
                .find(|(library, address)| library.contains(*address))
                .map_or(first, |(_, address)| address),
        )
    }
}
