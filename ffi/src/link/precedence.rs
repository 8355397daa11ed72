//! Gives a library's references the targets that they have in a linked C program.
//!
//! There, the library comes before the C library, and the program has no Lua. `dlopen` puts it behind both, so libc's
//! `step` would replace the library's own, and our Lua the one that it links.
//!
//! [`correct`] mends each such reference after loading. That is too late for the library's initializers, so one that
//! is seen to clash is also loaded with `RTLD_DEEPBIND`, unless the process has replaced anything on purpose: deep
//! binding would bypass a preloaded `malloc`, a sanitizer, and the program's copy of `stdout`.

use std::collections::BTreeSet;
use std::ffi::{CString, c_int};
use std::ptr::NonNull;

use libloading::os::unix;

use super::dynamic::Dynamic;
use super::image::{Image, Slot, is_language_runtime};
use super::library::symbol;
use super::linker::PROCESS;

#[cfg(target_env = "gnu")]
const DEEP_BINDING: c_int = libc::RTLD_DEEPBIND;
#[cfg(not(target_env = "gnu"))]
const DEEP_BINDING: c_int = 0;

/// A process has one of each, as a block is often freed by another library than the one that made it.
const ALLOCATOR: [&str; 11] = [
    "malloc",
    "calloc",
    "realloc",
    "reallocarray",
    "free",
    "memalign",
    "aligned_alloc",
    "posix_memalign",
    "valloc",
    "pvalloc",
    "malloc_usable_size",
];

fn is_lua(name: &[u8]) -> bool {
    matches!(name, [b'l', b'u', b'a', rest @ ..] if rest.starts_with(b"_") || rest.starts_with(b"L_") || rest.starts_with(b"open_"))
}

/// Names that start with an underscore are the implementation's, and that includes all of C++.
fn may_be_own(name: &str) -> bool {
    !name.starts_with('_') && !ALLOCATOR.contains(&name)
}

/// Where the process has a name. Unlike `dlsym`, the loader also takes what glibc keeps only for its oldest programs.
fn in_process(name: &str) -> impl Iterator<Item = usize> {
    let oldest = if cfg!(target_arch = "aarch64") { c"GLIBC_2.17" } else { c"GLIBC_2.2.5" };
    // SAFETY: both are C strings.
    let retired =
        CString::new(name).map(|name| unsafe { libc::dlvsym(libc::RTLD_DEFAULT, name.as_ptr(), oldest.as_ptr()) });
    symbol(&PROCESS, name).into_iter().chain(retired.ok().and_then(NonNull::new)).map(|address| address.addr().get())
}

/// The `dlopen` flag for a library whose files these are.
pub(super) fn flag(files: &[Dynamic]) -> c_int {
    let symbols = || files.iter().flat_map(|file| &file.symbols);
    let links_lua = files.iter().flat_map(|file| &file.needed).any(|name| name.starts_with("liblua"));
    let mut own = symbols().filter(|found| found.is_defined && !found.is_weak && may_be_own(&found.name));
    if !links_lua && !own.any(|found| in_process(&found.name).next().is_some()) {
        return 0;
    }
    let is_replaced = |name: &str| {
        !is_lua(name.as_bytes())
            && in_process(name).filter_map(Image::containing).any(|home| !home.is_language_runtime())
    };
    // What the system's libraries use has not been read, so any of the program's copies may matter to them.
    let needed = files.iter().flat_map(|file| &file.needed).filter(|name| !is_language_runtime(name.as_ref()));
    let has_unread = needed.collect::<BTreeSet<_>>().len() >= files.len();
    let is_harmful = has_unread && Image::find(Image::is_program).is_none_or(|program| program.has_copied_variables())
        || files.iter().flat_map(Dynamic::definitions).any(|name| ALLOCATOR.contains(&name))
        || ["malloc", "sigaction"].into_iter().chain(symbols().map(|found| found.name.as_str())).any(is_replaced);
    if is_harmful { 0 } else { DEEP_BINDING }
}

/// Corrects the images that came with `library`: those that are not among the `earlier` ones.
///
/// # Safety
/// No other thread is changing their slots.
pub(super) unsafe fn correct(library: &unix::Library, earlier: &[Image]) -> std::io::Result<()> {
    let mut images = Image::all();
    images.retain(|image| earlier.iter().all(|other| other.bias != image.bias));
    let runtime: Vec<_> = earlier.iter().filter(|image| image.is_language_runtime()).map(Image::span).collect();
    let is_in_runtime = |address| runtime.iter().any(|span| span.contains(&address));
    let is_misled =
        |slot: &Slot| is_lua(slot.name.to_bytes()) || (!slot.is_versioned_import && is_in_runtime(slot.target()));
    for slot in images.iter().flat_map(Image::slots).filter(is_misled) {
        let Some(name) = slot.name.to_str().ok().filter(|name| may_be_own(name)) else { continue };
        // A word of data that has changed since is the initializers' doing.
        let is_untouched = || in_process(name).any(|global| global == slot.target());
        if let Some(own) = symbol(library, name).map(|address| address.addr().get())
            && own != slot.target()
            && !is_in_runtime(own)
            && (!slot.is_in_data || is_untouched())
        {
            tracing::debug!(name, "gave a library its own symbol");
            // SAFETY: this is the definition that the library was linked against.
            unsafe { slot.point_at(own) }?;
        }
    }
    Ok(())
}
