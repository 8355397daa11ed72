//! Script C and C++ libraries from Lua, straight from their headers or SWIG interfaces.
//!
//! A [`Host`] is a Lua 5.4 VM. A [`Binding`] names an interface and the libraries behind it. rhost reads the interface
//! when the program runs and calls the library through libffi, so no binding is generated or built.
//!
//! ```
//! use rhost::{Binding, Host};
//!
//! let interface = "
//!     %module m
//!     %param(exponent, out) frexp;
//!     double frexp(double x, int *exponent);
//! ";
//! let host = Host::new()?;
//! host.bind(Binding::from_source(interface).library("m"))?;
//! let (fraction, exponent): (f64, i32) = host.eval("m.frexp(48)")?;
//! assert_eq!((fraction, exponent), (0.75, 6));
//! # Ok::<(), rhost::Error>(())
//! ```
//!
//! [`Builder`] sets limits and permissions for scripts. **A bound library is trusted code**, and so is its interface:
//! a script can do whatever the library's functions can.
//!
//! The crate prints nothing, and installs no signal handler or `tracing` subscriber.
//!
//! # Features
//!
//! - `cli` (default): the `rhost` command. An application can turn it off, and its dependencies with it.
//! - `cxx` (default): C++ exceptions and standard library types. Needs a C++ compiler to build, and links libstdc++.

#![warn(missing_docs)]

mod binder;
mod binding;
mod builder;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod error;
mod host;
mod inputs;
mod interface;
mod limits;
#[cfg(feature = "module")]
mod module;
#[cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports, reason = "parts of it serve only the command"))]
mod runtime;
mod script;
mod script_binding;
mod suggestion;

pub use binding::Binding;
pub use builder::Builder;
pub use error::{Error, ErrorKind, Result};
pub use host::Host;
pub use interface::Interface;
pub use {mlua, rmpv};

/// Runs the manual's Rust examples. The file links to `docs/embedding.md`, so that a packaged crate has it too.
#[cfg(doctest)]
#[doc = include_str!("../tests/embedding/manual.md")]
struct Manual;
