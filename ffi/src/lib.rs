//! The internals of rhost: everything that needs no Lua.
//!
//! This crate has no stable API. `rhost` pins it to one exact version; depend on `rhost` instead.
//!
//! Data flows one way, and each stage knows only the ones before it:
//!
//! ```text
//! text -> tokens -> declarations -> types and scopes -> Interface -> linked symbols -> calls
//!         '---- syntax ---------'   '-- semantics --'   lower, glue   link, helper      call
//! ```

#[forbid(unsafe_code)]
pub mod annotate;
pub mod call;
#[forbid(unsafe_code)]
pub mod descriptor;
#[forbid(unsafe_code)]
pub mod glue;
pub mod helper;
#[forbid(unsafe_code)]
pub mod instance;
pub mod link;
#[forbid(unsafe_code)]
pub mod lower;
#[forbid(unsafe_code)]
pub mod macros;
#[forbid(unsafe_code)]
pub mod model;
#[forbid(unsafe_code)]
pub mod report;
#[forbid(unsafe_code)]
pub mod semantics;
#[forbid(unsafe_code)]
pub mod syntax;
