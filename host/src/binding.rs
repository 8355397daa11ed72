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
    ///
    /// ```
    /// let host = rhost::Host::new()?;
    /// host.bind(rhost::Binding::new("stdlib.h"))?;
    /// assert_eq!(host.eval::<i32>("stdlib.atoi '42'")?, 42);
    /// # Ok::<(), rhost::Error>(())
    /// ```
    pub fn new(file: impl AsRef<Path>) -> Self {
        Self::of(Source::File(file.as_ref().to_owned()))
    }

    /// From the text of a SWIG interface. With no `%module`, the module is named `source`.
    ///
    /// ```
    /// let host = rhost::Host::new()?;
    /// host.bind(rhost::Binding::from_source("int abs(int x);"))?;
    /// assert_eq!(host.eval::<i32>("source.abs(-3)")?, 3);
    /// # Ok::<(), rhost::Error>(())
    /// ```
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
    ///
    /// ```
    /// let host = rhost::Host::new()?;
    /// host.bind(rhost::Binding::from_source("%module m\ndouble floor(double);").library("m"))?;
    /// assert_eq!(host.eval::<f64>("m.floor(2.5)")?, 2.0);
    /// # Ok::<(), rhost::Error>(())
    /// ```
    pub fn library(mut self, library: impl AsRef<Path>) -> Self {
        self.inputs.libraries.push(library.as_ref().to_owned());
        self
    }

    /// Adds a folder to search for includes.
    ///
    /// ```
    /// let folder = tempfile::tempdir()?;
    /// std::fs::write(folder.path().join("board.h"), "#define PINS 40")?;
    /// let host = rhost::Host::new()?;
    /// host.bind(rhost::Binding::new("board.h").include_dir(folder.path()))?;
    /// assert_eq!(host.eval::<i32>("board.PINS")?, 40);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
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
    ///
    /// ```
    /// let host = rhost::Host::new()?;
    /// match host.bind(rhost::Binding::new("zlib.h").package("zlib")) {
    ///     Ok(_) => assert_eq!(host.eval::<u32>("zlib.crc32(0, nil, 0)")?, 0),
    ///     // zlib's development package, or pkg-config, is not installed.
    ///     Err(error) => assert_eq!(error.kind(), rhost::ErrorKind::Library),
    /// }
    /// # Ok::<(), rhost::Error>(())
    /// ```
    pub fn package(mut self, name: impl Into<String>) -> Self {
        self.inputs.packages.push(name.into());
        self
    }

    /// Reads the interface as C++. A `.hpp`, `.hh` or `.hxx` header is C++ without this.
    ///
    /// ```
    /// let host = rhost::Host::new()?;
    /// host.bind(rhost::Binding::from_source("%module m\nconstexpr int SIDES = 2 * 3;").cxx(true))?;
    /// assert_eq!(host.eval::<i32>("m.SIDES")?, 6);
    /// # Ok::<(), rhost::Error>(())
    /// ```
    pub fn cxx(mut self, is_cxx: bool) -> Self {
        self.inputs.is_cxx = is_cxx;
        self
    }

    /// Names the module, whatever the interface says. This is SWIG's `-module`.
    ///
    /// ```
    /// let interface = rhost::Binding::from_source("#define SIDES 6").module("cube").read()?;
    /// assert_eq!(interface.name(), "cube");
    /// # Ok::<(), rhost::Error>(())
    /// ```
    pub fn module(mut self, name: impl Into<String>) -> Self {
        self.inputs.module = Some(name.into());
        self
    }

    /// Takes each `#include` of an interface for `%include`, but for the system's headers. This is SWIG's `-includeall`.
    ///
    /// ```no_run
    /// let binding = rhost::Binding::new("engine.i").include_all(true);
    /// ```
    pub fn include_all(mut self, includes_all: bool) -> Self {
        self.inputs.includes_all = includes_all;
        self
    }

    /// Converts values as loosely as SWIG's Lua module does, where that cannot corrupt memory.
    ///
    /// ```
    /// let host = rhost::Host::new()?;
    /// host.bind(rhost::Binding::from_source("%module m\nint abs(int);").lenient(true))?;
    /// assert_eq!(host.eval::<i32>("m.abs('-3')")?, 3);
    /// # Ok::<(), rhost::Error>(())
    /// ```
    pub fn lenient(mut self, is_lenient: bool) -> Self {
        self.inputs.is_lenient = is_lenient;
        self
    }

    /// Reads and compiles the interface as this dialect of C++: `c++14`, `c++17` (the default), `c++20` or `c++23`.
    ///
    /// ```
    /// let host = rhost::Host::new()?;
    /// host.bind(rhost::Binding::from_source("%module m\n%constant long YEAR = __cplusplus / 100;").standard("c++20"))?;
    /// assert_eq!(host.eval::<i32>("m.YEAR")?, 2020);
    /// # Ok::<(), rhost::Error>(())
    /// ```
    pub fn standard(mut self, dialect: impl Into<String>) -> Self {
        self.inputs.standard = Some(dialect.into());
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
    ///
    /// ```
    /// let interface = rhost::Binding::from_source("%module m\ndouble floor(double);").read()?;
    /// let host = rhost::Host::new()?;
    /// host.bind(rhost::Binding::from(&interface).library("m"))?;
    /// assert_eq!(host.eval::<f64>("m.floor(2.5)")?, 2.0);
    /// # Ok::<(), rhost::Error>(())
    /// ```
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
