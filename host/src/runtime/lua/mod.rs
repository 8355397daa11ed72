//! The only code that touches Lua's C API and its structures.

mod boundary;
mod collector;
mod layout;
mod stack;
mod table;

pub(crate) use boundary::{Yield, describe_panic, entry};
pub(crate) use collector::WarningHandler;
pub(crate) use layout::{Value, ValueKind, check_layout};
pub(crate) use stack::{Index, Stack};
pub(crate) use table::Anchor;
