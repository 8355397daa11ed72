//! The `rhost` Lua library, and the globals that SWIG's Lua module defines.

mod introspection;
mod memory;
mod mock;
pub(crate) mod msgpack;
mod ownership;
pub(crate) mod show;
mod swig;
mod table;
pub(super) mod types;

use std::ffi::c_int;
use std::time::Duration;

pub(super) use ownership::disown;
pub(crate) use swig::install_globals;
pub(super) use table::guard_table_library;

use crate::runtime::lua::{Fault, Index, Push, Result, Value, Vm};
use crate::runtime::objects::Handle;
use crate::runtime::types::Qualified;
use crate::runtime::values::scalar;

type Body = fn(Vm) -> Result<c_int>;

/// Each with the most arguments that it takes.
const FUNCTIONS: [(&str, Index, Body); 24] = [
    ("type", 1, types::type_value),
    ("new", 2, memory::new),
    ("array", 2, memory::array),
    ("view", 2, memory::view),
    ("cast", 2, memory::cast),
    ("totable", 1, memory::to_table),
    ("string", 2, memory::string),
    ("sizeof", 1, introspection::size_of),
    ("alignof", 1, introspection::align_of),
    ("offsetof", 2, introspection::offset_of),
    ("typename", 1, introspection::type_name),
    ("address", 1, introspection::address),
    ("enum", 2, introspection::enumerator),
    ("help", 1, introspection::help),
    ("state", 1, ownership::state),
    ("own", 2, ownership::own),
    ("disown", 1, ownership::disown),
    ("free", 1, ownership::free),
    ("live", 0, ownership::live),
    ("errno", 1, errno),
    ("poll", 1, poll),
    ("exception", 0, |vm| vm.push_last_exception().map(|()| 1)),
    ("pack", 1, msgpack::pack),
    ("unpack", 1, msgpack::unpack),
];

pub(super) fn push(vm: Vm) -> Result<Value> {
    let library = vm.push_table(0, FUNCTIONS.len() + 1)?;
    for (name, arguments, body) in FUNCTIONS {
        vm.set_function(library, name, move |vm| {
            // Like Lua's own functions, these ignore extra arguments, such as a call's further results.
            vm.expect_arguments(arguments)?;
            body(vm).map_err(|fault| fault.context(format_args!("rhost.{name}")))
        })?;
    }
    mock::install(vm, library).map(|()| library)
}

fn give(vm: Vm, value: impl Push) -> Result<c_int> {
    vm.push(value).map(|_| 1)
}

fn give_count(vm: Vm, count: usize) -> Result<c_int> {
    give(vm, count as i64)
}

fn give_text(vm: Vm, text: &str) -> Result<c_int> {
    vm.push(text).map(|_| 1)
}

fn any_handle(vm: Vm, index: Index) -> Result<Handle> {
    Handle::of(vm.value(index)).ok_or_else(|| Fault::expected("a handle", vm.value(index)))
}

/// A C type name, or a module's constructor.
pub(super) fn type_argument(vm: Vm, index: Index) -> Result<Qualified> {
    let value = vm.value(index);
    if let Some(name) = value.as_str() {
        return vm.type_named(name);
    }
    vm.type_behind(value).ok_or_else(|| Fault::expected("a C type name or a constructor", value))
}

fn count_argument(vm: Vm, index: Index) -> Result<usize> {
    let count = scalar::exact_integer(vm.value(index)).and_then(|count| usize::try_from(count).ok());
    count.ok_or_else(|| Fault::expected("a count that is not negative", vm.value(index)))
}

/// With an integer, sets it first: C sees what a mock leaves there.
fn errno(vm: Vm) -> Result<c_int> {
    if let Some(code) = vm.value(1).as_integer().and_then(|code| c_int::try_from(code).ok()) {
        vm.runtime.errno.set(code);
    }
    give(vm, i64::from(vm.runtime.errno.get()))
}

fn poll(vm: Vm) -> Result<c_int> {
    let seconds =
        if vm.value(1).is_nil() { Some(0.0) } else { vm.value(1).as_number().filter(|seconds| *seconds >= 0.0) };
    let seconds = seconds.ok_or_else(|| Fault::expected("a number of seconds that is not negative", vm.value(1)))?;
    give_count(vm, vm.poll(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))? as usize)
}
