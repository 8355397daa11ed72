//! Makes modules in a VM, and remembers their interfaces.

use std::sync::Arc;

use mlua::{Lua, Table};
use rhost_ffi::link::Linker;
use rhost_ffi::{call, model, report};

use crate::{Binding, Error, ErrorKind, Interface, Result, runtime};

pub(crate) fn bind(lua: &Lua, binding: Binding) -> Result<Table> {
    let inputs = binding.inputs.resolve()?;
    let interface = inputs.read(&binding.source)?;
    for warning in interface.users_warnings.iter() {
        tracing::warn!("{warning}");
    }
    make_module(lua, interface, inputs.link()?)
}

struct Bound(Vec<Arc<model::Interface>>);

/// The interfaces of a VM's modules, in the order of binding.
pub(crate) fn interfaces(lua: &Lua) -> Vec<Arc<model::Interface>> {
    lua.app_data_ref::<Bound>().map(|bound| bound.0.clone()).unwrap_or_default()
}

pub(crate) fn make_module(lua: &Lua, interface: Interface, linker: Linker) -> Result<Table> {
    // The application may be holding a reference to its own data, and only the command's reports need this.
    let _ = lua.try_set_app_data(Bound([interfaces(lua), vec![Arc::clone(&interface.model)]].concat()));
    let global = Some(report::global_name(&interface.model.name)).filter(|global| *global != interface.model.name);
    let model = call::for_clang(&interface.model, || linker.is_clangs()).map_or(interface.model, Arc::new);
    // What runs here is the interface's own code, so a failure is the interface's.
    let module = runtime::bind(lua, model, linker).map_err(|error| match Error::from(error) {
        error if error.kind() == ErrorKind::Script => error.clone().caused_by(Error::new(ErrorKind::Interface, error)),
        error => error,
    })?;
    if let Some(global) = global {
        lua.globals().raw_set(global, &module)?;
    }
    Ok(module)
}
