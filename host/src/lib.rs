//! Script C and C++ libraries from Lua.

mod builder;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod error;
mod host;
mod limits;
mod runtime;
mod script;

pub use builder::Builder;
pub use error::{Error, ErrorKind, Result};
pub use host::Host;
pub use {mlua, rmpv};
