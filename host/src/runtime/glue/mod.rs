//! Joins the helper library, which holds the interface's own C code, to the runtime.
//!
//! The helper calls back through the functions of `rhost_bindings.h`: Lua's API, the hooks of a running driver, and
//! rhost's conversions.

mod driver;
mod lua_api;
mod values;

use std::cell::OnceCell;
use std::ffi::{c_int, c_void};
use std::ptr::NonNull;

use mlua::ffi::{lua_CFunction, lua_State};
use rhost_ffi::helper::{Error, Library, Options};
use rhost_ffi::model::PieceId;

pub(crate) use driver::drive;

use super::fault::{Fault, Result};
use super::lua::{Index, Value};
use super::module::Module;
use super::state::{Runtime, Vm};

/// A module's helper, loaded when it is first needed. A failure is kept too, so a compiler runs at most once.
#[derive(Default)]
pub(crate) struct Helper(OnceCell<std::result::Result<Loaded, Error>>);

struct Loaded {
    library: Library,
    /// Its key in Lua's registry, which its code passes back to name the module.
    key: NonNull<c_void>,
    owner: &'static Owner,
}

/// What a helper's key leads to.
struct Owner {
    runtime: &'static Runtime,
    module: &'static Module,
}

fn load(vm: Vm, module: &'static Module) -> std::result::Result<Loaded, Error> {
    let libraries = module.linker.libraries().iter().map(|library| library.path().to_owned()).collect();
    let options = Options { may_compile: vm.runtime.options.allow_compiler, libraries, cache_folder: None };
    // SAFETY: an interface's code is trusted, as its libraries are.
    let mut library = unsafe { Library::load(module.interface(), &options) }?;
    // SAFETY: the linker's symbols are those that the interface declares.
    unsafe { library.supply(|name| module.linker.find(name)) };
    // SAFETY: each of these has the type that the header gives it.
    let key = unsafe { library.bind(|name| lua_api::find(name).or(driver::find(name)).or(values::find(name))) }?;
    Ok(Loaded { library, key, owner: vm.runtime.keep(Owner { runtime: vm.runtime, module }) })
}

/// The address of one of a module's pieces, or why it has none.
pub(crate) fn address(vm: Vm, module: &'static Module, piece: PieceId) -> std::result::Result<NonNull<c_void>, String> {
    let loaded = module.helper.0.get_or_init(|| load(vm, module)).as_ref().map_err(Error::to_string)?;
    let (key, owner) = (Value::light(loaded.key.as_ptr()), Value::light(loaded.owner));
    let top = vm.top();
    if let Err(fault) = vm.registry().and_then(|registry| vm.raw_set(registry, key, owner)) {
        let reason = fault.text(vm);
        vm.truncate(top);
        return Err(reason);
    }
    loaded.library.piece(piece).map_err(|error| error.to_string())
}

/// Runs `%init`, with the module that is on top of the stack.
pub(crate) fn on_bind(vm: Vm, module: &'static Module) -> Result<()> {
    let interface = module.interface();
    let Some(init) = interface.helper.as_ref().and_then(|helper| helper.init) else { return Ok(()) };
    let code = match address(vm, module, init) {
        // SAFETY: this piece is a `lua_CFunction`.
        Ok(code) => unsafe { std::mem::transmute::<NonNull<c_void>, lua_CFunction>(code) },
        Err(reason) => {
            vm.warn_once(format!("the %init of {} was not run: {reason}", interface.name));
            return Ok(());
        }
    };
    let table = vm.peek();
    let function = vm.push(Value::c_function(code))?;
    vm.push(table)?;
    vm.call(function, Some(0))
}

/// Whether a `typecheck` typemap accepts the value at `index`.
pub(crate) fn typecheck(vm: Vm, module: &'static Module, piece: PieceId, index: Index) -> Result<bool> {
    type Check = unsafe extern "C-unwind" fn(*mut lua_State, c_int) -> c_int;
    let code =
        address(vm, module, piece).map_err(|reason| Fault::new(format!("a typecheck is unavailable: {reason}")))?;
    let top = vm.top();
    vm.reserve(mlua::ffi::LUA_MINSTACK as usize)?;
    // SAFETY: this piece has that type.
    let accepts = vm.protect(|state| unsafe { std::mem::transmute::<NonNull<c_void>, Check>(code)(state, index) })?;
    vm.truncate(top);
    Ok(accepts != 0)
}
