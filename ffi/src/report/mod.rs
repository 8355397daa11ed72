//! What people read about an [`Interface`](crate::model::Interface): help, reference pages, editor definitions and
//! the findings of `rhost check`.
//!
//! Each shows a function as a script calls it, not as C declares it: outputs are results, and the parameters that rhost
//! fills in are gone.

mod check;
mod comment;
mod copied;
mod help;
mod lua_type;
mod luals;
mod macros;
mod markdown;
mod markup;
mod own;
mod signature;
#[cfg(test)]
mod tests;

pub use check::{Check, Entry, Finding, Kind, Subject, check};
pub use help::{help, member_help, module_help};
pub use luals::{global_name, luals};
pub use macros::macro_help;
pub use markdown::markdown;
pub use own::own_part;
pub use signature::signature;
