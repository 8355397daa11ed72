//! Adding the runtime to a Lua state, and reaching it from the embedding API.

use std::cell::Cell;
use std::ffi::c_int;
use std::rc::Rc;

use mlua::ffi::lua_State;
use mlua::{FromLuaMulti, IntoLuaMulti, LightUserData, Lua};
use rhost_ffi::model::Type;

use super::fault::Result;
use super::lua::{self, Value};
use super::memory::Memory;
use super::object::View;
use super::state::{Anchored, Runtime, Vm};
use super::{Options, library, metatable};

/// The state's own data, which mlua drops after it has closed the state.
struct Installed(Rc<Runtime>);

// SAFETY: it moves only with its Lua state, which only one thread uses at a time.
unsafe impl Send for Installed {}

const LIBRARY_KEY: &str = "rhost.library";

/// Returns the `rhost` library's table. A state that already has the runtime is left as it is.
pub(crate) fn install(lua: &Lua, options: Options) -> mlua::Result<mlua::Table> {
    if lua.app_data_ref::<Installed>().is_some() {
        return lua.named_registry_value(LIBRARY_KEY);
    }
    // SAFETY: the function follows the C API's rules.
    if !unsafe { lua.create_c_function(lua::check_layout) }?.call::<bool>(())? {
        return Err(mlua::Error::runtime("rhost needs the Lua 5.4 that mlua vendors, and was linked with another"));
    }
    lua.set_app_data(Installed(Rc::new(Runtime::new(options))));
    let library: mlua::Table = enter(lua, (), set_up)?;
    lua.set_named_registry_value(LIBRARY_KEY, &library)?;
    Ok(library)
}

fn set_up(vm: Vm) -> Result<c_int> {
    let runtime = vm.runtime;
    // First, because Lua finalizes in reverse: this runs after every handle's finalizer.
    vm.push_table(0, 0)?;
    let metatable = vm.push_table(0, 1)?;
    vm.set_function(metatable, "__gc", shut_down)?;
    vm.set_metatable(vm.top() - 1, metatable)?;
    vm.pop();
    vm.pop_for_ever()?;

    runtime.callbacks.install(vm)?;
    let (root_metatable, part_metatable) = metatable::make(vm)?;
    let nowhere = View { is_part: true, ..View::new(Memory::NULL, vm.basic_type(&Type::Void)) };
    let globals = vm.push_root(nowhere, part_metatable, false)?;
    vm.pop_for_ever()?;
    vm.load("local method, object = ... return function(_, ...) return method(object, ...) end", "=rhost")?;
    runtime.interface_chunks.borrow_mut().insert(b"=rhost".to_vec());
    let anchored = Anchored {
        root_metatable,
        part_metatable,
        globals,
        redirect: vm.pop_for_ever()?,
        reachable: vm.push_weak_table("v").and_then(|_| vm.pop_for_ever())?,
        origins: vm.push_weak_table("k").and_then(|_| vm.pop_for_ever())?,
        names: vm.push_table(0, 0).and_then(|_| vm.pop_for_ever())?,
        disown: vm.push_function(library::disown).and_then(|_| vm.pop_for_ever())?,
        no_memory: vm.push_str("not enough memory").and_then(|_| vm.pop_for_ever())?,
    };
    runtime.anchored.get_or_init(|| anchored);

    library::guard_table_library(vm)?;
    let loaded = vm.loaded_modules()?;
    vm.push(library::push(vm)?)?;
    vm.pop_into_field(loaded, "rhost")?;
    Ok(1)
}

fn shut_down(vm: Vm) -> Result<c_int> {
    if vm.runtime.anchored.get().is_some() {
        vm.release_all();
        vm.stop_listening_to_warnings();
    }
    vm.runtime.callbacks.close(vm);
    Ok(0)
}

/// Runs `body` as a Lua function of `arguments`.
pub(super) fn enter<R: FromLuaMulti>(
    lua: &Lua,
    arguments: impl IntoLuaMulti,
    body: impl FnOnce(Vm) -> Result<c_int>,
) -> mlua::Result<R> {
    type Task<'a> = (&'static Runtime, &'a dyn Fn(Vm) -> Result<c_int>);

    unsafe extern "C-unwind" fn run(state: *mut lua_State) -> c_int {
        // SAFETY: `enter` makes the only call, with its task as the first argument.
        unsafe {
            let stack = lua::Stack::new(state);
            let (runtime, body) = *stack.value(1).as_light().unwrap_unchecked().cast::<Task>();
            stack.remove(1);
            lua::entry(state, runtime, body)
        }
    }

    let runtime = lua.app_data_ref::<Installed>().map(|installed| Rc::as_ptr(&installed.0));
    let runtime = runtime.ok_or_else(|| mlua::Error::runtime("rhost is not installed in this Lua state"))?;
    let body = Cell::new(Some(body));
    // SAFETY: the runtime is dropped only after the state has closed.
    let task: Task = (unsafe { &*runtime }, &|vm| body.take().map_or(Ok(0), |body| body(vm)));
    let mut values = arguments.into_lua_multi(lua)?;
    values.push_front(mlua::Value::LightUserData(LightUserData((&raw const task).cast_mut().cast())));
    // SAFETY: the function follows the C API's rules.
    unsafe { lua.create_c_function(run) }?.call(values)
}

/// Runs `body` on one value, for a Rust result.
pub(super) fn inspect<R>(lua: &Lua, value: &mlua::Value, body: impl FnOnce(Vm, Value) -> Result<R>) -> mlua::Result<R> {
    let mut result = None;
    enter::<()>(lua, value, |vm| body(vm, vm.value(1)).map(|found| result = Some(found)).map(|()| 0))?;
    result.ok_or_else(|| mlua::Error::runtime("the runtime gave no result"))
}
