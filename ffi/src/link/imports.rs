//! Replaces a function as the bound libraries import it, by changing the words through which they call it.

use std::ffi::c_void;
use std::ptr::NonNull;

use super::image::{Image, Slot};
use super::library::lock_loader;
use super::{Library, demangle};

/// Dropping it gives the libraries the function back.
pub struct Replacement {
    /// Each with the target that it had.
    slots: Vec<(Slot, usize)>,
    stand_in: usize,
}

impl Replacement {
    /// Sends the libraries' calls of `symbol`, which is at `real`, to `stand_in`. The error says why there are none.
    ///
    /// # Safety
    /// `stand_in` has the function's type, and stays callable: a library may copy its address.
    pub unsafe fn new(
        libraries: &[Library],
        symbol: &str,
        real: NonNull<c_void>,
        stand_in: NonNull<c_void>,
    ) -> Result<Self, String> {
        let (real, stand_in) = (real.addr().get(), stand_in.addr().get());
        // With 64-bit offsets everywhere, `open64` is `open`.
        let is_named = |slot: &Slot| {
            let name = slot.name.to_string_lossy();
            name == symbol || (name.trim_end_matches("64") == symbol.trim_end_matches("64") && slot.target() == real)
        };
        let mut replacement = Self { slots: Vec::new(), stand_in };
        // rhost itself relies on the C library, at moments when no script can run.
        let images = libraries.iter().filter_map(Library::image).filter(|image| !image.is_language_runtime());
        for slot in images.flat_map(|image| image.slots()) {
            if is_named(&slot) && (!slot.is_in_data || slot.target() == real) {
                let (_lock, former) = (lock_loader(), slot.target());
                // SAFETY: the caller's promise, and the lock.
                unsafe { slot.point_at(stand_in) }.map_err(|cause| format!("its import cannot be changed: {cause}"))?;
                replacement.slots.push((slot, former));
            }
        }
        if replacement.slots.is_empty() { Err(explain_no_import(libraries, symbol)) } else { Ok(replacement) }
    }
}

impl Drop for Replacement {
    fn drop(&mut self) {
        let _lock = lock_loader();
        for (slot, former) in self.slots.iter().filter(|(slot, _)| slot.target() == self.stand_in) {
            // SAFETY: the slot had this target. If it cannot be changed back, the stand-in is still callable.
            let _ = unsafe { slot.point_at(*former) };
        }
    }
}

fn file_name(image: &Image) -> String {
    image.path().file_name().unwrap_or_default().to_string_lossy().into_owned()
}

fn explain_no_import(libraries: &[Library], symbol: &str) -> String {
    let imports = |image: &Image, name: &str| image.slots().iter().any(|slot| slot.name.to_bytes() == name.as_bytes());
    let defines = |library: &Library| {
        library.find(symbol).is_some_and(|address| library.contains(address))
            || library.near_misses().has_unexported(symbol)
    };
    if let Some(home) = libraries.iter().find(|library| defines(library)).and_then(Library::image) {
        return format!(
            "{} defines it, and any calls of it from there are direct or inlined, as they are for a static or hidden \
             function and with -Bsymbolic or -fno-semantic-interposition; only an import can be replaced",
            file_name(&home)
        );
    }
    let bound: Vec<_> = libraries.iter().filter_map(Library::image).collect();
    for variant in [format!("__{symbol}_chk"), format!("__{symbol}_2"), format!("__{symbol}64_2")] {
        if let Some(image) = bound.iter().find(|image| imports(image, &variant)) {
            return format!("{} calls {variant} in its place; build it with -U_FORTIFY_SOURCE", file_name(image));
        }
    }
    let is_other = |image: &&Image| !image.is_program() && !image.is_language_runtime();
    let name = demangle(symbol);
    match Image::all().iter().filter(is_other).rfind(|image| imports(image, symbol)) {
        _ if bound.is_empty() => "no library is bound".to_owned(),
        Some(image) => format!("no bound library imports {name}; {} does, but is not bound", file_name(image)),
        None => format!(
            "no bound library imports {name}: none calls it, or the compiler has inlined the calls or changed them \
             into others, which -fno-builtin prevents"
        ),
    }
}
