//! What to bind: an interface, and where its includes and symbols are.

use std::ffi::c_void;
use std::path::{Path, PathBuf};

use crate::inputs::{Inputs, Source};
use crate::{Interface, Result};

/// An interface and its libraries, for [`Host::bind`](crate::Host::bind).
///
/// A symbol is looked up among those registered, then in the libraries in order, then in libc.
///
/// ```
/// let host = rhost::Host::new()?;
/// host.bind(rhost::Binding::new("ctype.h").library("c"))?;
/// assert_eq!(host.eval::<u8>("ctype.toupper(('a'):byte())")?, b'A');
/// # Ok::<(), rhost::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Binding {
    pub(crate) source: Source,
    pub(crate) inputs: Inputs,
}

impl Binding {
    /// From a SWIG interface file, a header (a path, or a name on the include path) or a `.rhi` file.
    pub fn new(file: impl AsRef<Path>) -> Self {
        Self::of(Source::File(file.as_ref().to_owned()))
    }

    /// From the text of a SWIG interface. With no `%module`, the module is named `source`.
    pub fn from_source(text: impl Into<String>) -> Self {
        Self::of(Source::Text(text.into()))
    }

    /// From what `rhost compile` or [`Interface::to_bytes`] made.
    ///
    /// ```
    /// use rhost::Binding;
    ///
    /// let bytes = Binding::from_source("%module c\nint abs(int x);").read()?.to_bytes();
    /// let host = rhost::Host::new()?;
    /// host.bind(Binding::from_compiled(bytes))?;
    /// assert_eq!(host.eval::<i32>("c.abs(-3)")?, 3);
    /// # Ok::<(), rhost::Error>(())
    /// ```
    pub fn from_compiled(bytes: impl Into<Vec<u8>>) -> Self {
        Self::of(Source::Compiled(bytes.into()))
    }

    fn of(source: Source) -> Self {
        Self { source, inputs: Inputs::default() }
    }

    /// Adds a library: a path; a file name (`libfoo.so`: the current folder, then the loader's path); or a bare name
    /// (`z`: the loader's path only).
    pub fn library(mut self, library: impl AsRef<Path>) -> Self {
        self.inputs.libraries.push(library.as_ref().to_owned());
        self
    }

    /// Adds a folder to search for includes.
    pub fn include_dir(mut self, folder: impl Into<PathBuf>) -> Self {
        self.inputs.include_dirs.push(folder.into());
        self
    }

    /// Defines a macro, given as `NAME` or `NAME=VALUE`.
    ///
    /// ```
    /// let host = rhost::Host::new()?;
    /// host.bind(rhost::Binding::from_source("%module m\n#define AREA (SIDE * SIDE)").define("SIDE=3"))?;
    /// assert_eq!(host.eval::<i32>("m.AREA")?, 9);
    /// # Ok::<(), rhost::Error>(())
    /// ```
    pub fn define(mut self, definition: impl Into<String>) -> Self {
        self.inputs.defines.push(definition.into());
        self
    }

    /// Adds the libraries, include folders and macros that pkg-config gives for a package.
    pub fn package(mut self, name: impl Into<String>) -> Self {
        self.inputs.packages.push(name.into());
        self
    }

    /// Reads the interface as C++. A `.hpp`, `.hh` or `.hxx` header is C++ without this.
    pub fn cxx(mut self, is_cxx: bool) -> Self {
        self.inputs.is_cxx = is_cxx;
        self
    }

    /// Gives one of the interface's functions or variables an address in the application.
    ///
    /// ```
    /// extern "C" fn twice(x: i32) -> i32 {
    ///     2 * x
    /// }
    ///
    /// let binding = rhost::Binding::from_source("%module app\nint twice(int x);");
    /// let host = rhost::Host::new()?;
    /// // SAFETY: `twice` has the type that the interface declares.
    /// host.bind(unsafe { binding.symbol("twice", twice as *const std::ffi::c_void) })?;
    /// assert_eq!(host.eval::<i32>("app.twice(21)")?, 42);
    /// # Ok::<(), rhost::Error>(())
    /// ```
    ///
    /// # Safety
    /// What is at `address` has the type that the interface declares for `name`, and outlives every host that binds
    /// it. A function is `extern "C"`.
    pub unsafe fn symbol(mut self, name: impl Into<String>, address: *const c_void) -> Self {
        self.inputs.symbols.push((name.into(), address.expose_provenance()));
        self
    }

    /// Reads the interface, and loads no library. The result knows nothing of this binding's libraries and symbols.
    pub fn read(&self) -> Result<Interface> {
        self.inputs.clone().resolve()?.read(&self.source)
    }
}

impl From<Interface> for Binding {
    fn from(interface: Interface) -> Self {
        Self::of(Source::Parsed(interface))
    }
}

impl From<&Interface> for Binding {
    fn from(interface: &Interface) -> Self {
        interface.clone().into()
    }
}
