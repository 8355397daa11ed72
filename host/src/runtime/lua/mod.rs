//! The bottom layer: Lua's values, errors and threads, with nothing of C's types.
//!
//! Two back ends give the same [`Stack`]: `public` uses only Lua's C API, and `in_place` reads the vendored VM's own
//! structures. So a value is always named by where it is rooted, never by a copy of its bits:
//!
//! | Name | Rooted in | For how long |
//! | --- | --- | --- |
//! | [`Value`] | A slot of the running function's stack | Until the slot is popped. Then it names whatever is there. |
//! | [`Anchor`] | A table in the registry | Until it is dropped |
//! | [`Registered`] | The registry | Until the state closes |
//! | [`Immediate`] | Nothing, as the collector does not manage it | |
//!
//! Anything that allocates may run the collector, and so finalizers. No `RefCell` is borrowed across such a call.

mod boundary;
#[cfg(feature = "module")]
mod closing;
mod coercion;
mod entrance;
mod errno;
mod fault;
mod function;
mod gate;
#[cfg(lua_in_place)]
mod in_place;
mod miss;
#[cfg(not(lua_in_place))]
mod public;
mod slots;
mod stack;
mod table;
mod value;
mod vm;

#[cfg(lua_in_place)]
use in_place as backend;
#[cfg(not(lua_in_place))]
use public as backend;

pub(crate) use backend::{Registered, Stack, is_expected_lua};
pub(crate) use boundary::{Yield, entry};
pub(crate) use entrance::{Callee, Entrance, pending_callback_error, running_call};
pub(crate) use errno::{errno, error_text};
pub(crate) use fault::{Fault, Result, describe, describe_briefly, nearest, suggestion};
pub(crate) use function::{replace_running_code, upvalue};
pub(crate) use slots::{Anchor, Slots};
pub(crate) use stack::Metatable;
pub(crate) use value::{Immediate, Index, Lookup, Push, Value, ValueKind};
pub(crate) use vm::{Base, Layer, Options, Runtime, Vm};
