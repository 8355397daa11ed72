//! Adding the runtime to a Lua state, and reaching it from the embedding API.

use std::cell::Cell;
use std::ffi::c_int;
use std::rc::Rc;

use mlua::ffi::lua_State;
use mlua::{FromLuaMulti, IntoLuaMulti, LightUserData, Lua};

use super::calls::{self, CallLayer};
use super::lua::{self, Base, Options, Result, Runtime, Value, Vm};
use super::objects::{self, ObjectLayer};
use super::script::{self, ScriptLayer};
use super::types::TypeLayer;
use super::values::ValueLayer;

/// The state's own data, which mlua drops after it has closed the state.
struct Installed(Rc<ScriptLayer>);

// SAFETY: it moves only with its Lua state, which only one thread uses at a time.
unsafe impl Send for Installed {}

const LIBRARY_KEY: &str = "rhost.library";

/// Stacks the layers, and gives each what it needs of those above it.
fn assemble(options: Options) -> ScriptLayer {
    let types = TypeLayer::new(Base::new(options, objects::name_of));
    let values = ValueLayer::new(ObjectLayer::new(types, calls::FOR_OBJECTS), script::FOR_VALUES);
    ScriptLayer::new(CallLayer::new(values))
}

/// Returns the `rhost` library's table. A state that already has the runtime is left as it is.
pub(crate) fn install(lua: &Lua, options: Options) -> mlua::Result<mlua::Table> {
    if lua.app_data_ref::<Installed>().is_some() {
        return lua.named_registry_value(LIBRARY_KEY);
    }
    // SAFETY: the function follows the C API's rules.
    if !unsafe { lua.create_c_function(lua::is_expected_lua) }?.call::<bool>(())? {
        return Err(mlua::Error::runtime("rhost was built for the Lua that mlua vendors, and was linked with another"));
    }
    lua.set_app_data(Installed(Rc::new(assemble(options))));
    let library: mlua::Table = enter(lua, (), set_up)?;
    lua.set_named_registry_value(LIBRARY_KEY, &library)?;
    Ok(library)
}

fn set_up(vm: Vm) -> Result<c_int> {
    // First, because Lua finalizes in reverse: this runs after every handle's finalizer.
    let (last, metatable) = (vm.push_table(0, 0)?, vm.push_table(0, 1)?);
    vm.set_function(metatable, "__gc", shut_down)?;
    vm.set_metatable(last, metatable)?;
    vm.pop();
    vm.pop_for_ever()?;
    vm.install_base()?;
    vm.install_script().map(|()| 1)
}

fn shut_down(vm: Vm) -> Result<c_int> {
    vm.release_all();
    vm.runtime.crossings.close();
    // In a state that is not its own, mlua drops its data from a finalizer, and a script's may come after that.
    #[cfg(feature = "module")]
    {
        let runtime: *const ScriptLayer = vm.runtime.layer::<ScriptLayer>();
        // SAFETY: `install` put it in an `Rc`, which is still alive.
        vm.keep_until_closed(Box::new(unsafe {
            Rc::increment_strong_count(runtime);
            Rc::from_raw(runtime)
        }))?;
    }
    Ok(0)
}

/// Runs `body` as a Lua function of `arguments`.
pub(super) fn enter<R: FromLuaMulti>(
    lua: &Lua,
    arguments: impl IntoLuaMulti,
    body: impl FnOnce(Vm) -> Result<c_int>,
) -> mlua::Result<R> {
    type Task<'a> = (Runtime, &'a dyn Fn(Vm) -> Result<c_int>);

    unsafe extern "C-unwind" fn run(state: *mut lua_State) -> c_int {
        // SAFETY: `enter` makes the only call, with its task as the first argument.
        unsafe {
            let (runtime, body) = *mlua::ffi::lua_touserdata(state, 1).cast::<Task>();
            mlua::ffi::lua_remove(state, 1);
            lua::entry(state, runtime, body)
        }
    }

    let runtime = lua.app_data_ref::<Installed>().map(|installed| Rc::as_ptr(&installed.0));
    let runtime = runtime.ok_or_else(|| mlua::Error::runtime("rhost is not installed in this Lua state"))?;
    let body = Cell::new(Some(body));
    // SAFETY: the runtime is dropped only after the state has closed.
    let task: Task = (unsafe { Runtime::new(&*runtime) }, &|vm| body.take().map_or(Ok(0), |body| body(vm)));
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
