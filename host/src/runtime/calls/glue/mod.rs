//! Joins the helper library, which holds the interface's own C code, to the runtime.
//!
//! The helper calls back through the functions of `rhost_bindings.h`: Lua's API, the hooks of a running driver, and
//! rhost's conversions.

mod driver;
mod light;
mod lua_api;
mod values;
mod yielding;

use std::any::Any;
use std::cell::{Cell, OnceCell, RefCell};
use std::ffi::{c_int, c_void};
use std::mem::transmute;
use std::ptr::NonNull;
use std::sync::Arc;

use mlua::ffi::{LUA_MINSTACK, lua_CFunction, lua_State};
use rhost_ffi::call::cxx;
use rhost_ffi::helper::{Library, Options};
use rhost_ffi::instance::{self, Instance, Request};
use rhost_ffi::model::{Function, FunctionId, PieceId, Transfer};
use rustc_hash::FxHashMap;

pub(super) use driver::{clean_up_after_refusal, drive};
pub(super) use light::light_routine;

use crate::runtime::lua::{Fault, Immediate, Index, Result, Runtime, Vm};
use crate::runtime::types::{Memory, Module, Pieces, Qualified};

/// A module's helper, loaded when it is first needed. A failure is kept too, so a compiler runs at most once.
#[derive(Default)]
pub(crate) struct Helper(OnceCell<std::result::Result<Loaded, String>>);

struct Loaded {
    library: Library,
    /// Those of the pieces that have been used.
    addresses: RefCell<FxHashMap<PieceId, NonNull<c_void>>>,
}

/// What Lua's registry holds under the key by which a helper's code names its module.
struct Owner {
    runtime: Runtime,
    module: &'static Module,
}

fn load(vm: Vm, module: &'static Module) -> std::result::Result<Loaded, Box<dyn std::error::Error>> {
    let libraries = module.linker.libraries().iter().map(|library| library.path().to_owned()).collect();
    let options = Options { may_compile: vm.runtime.options.allow_compiler, libraries, cache_folder: None };
    // SAFETY: an interface's code is trusted, as its libraries are.
    let mut library = unsafe { Library::load(module.interface(), &options) }?;
    let earlier = vm.types().modules().into_iter().take_while(|other| !std::ptr::eq(*other, module));
    library.follow(module.interface(), earlier.map(Module::interface));
    // SAFETY: the linker's symbols are those that the interface declares.
    unsafe { library.supply(|name| module.linker.find(name)) };
    let sources = [lua_api::find, driver::find, values::find, yielding::find];
    // SAFETY: each of these has the type that the header gives it.
    let key = unsafe { library.bind(|name| sources.iter().find_map(|find| find(name))) }?;
    if let Some(init) = init_of(module) {
        // The rest of the code may rely on it.
        library.piece(init).map_err(|reason| format!("it needs %init, and {reason}"))?;
    }
    let (top, owner) = (vm.top(), vm.runtime.keep(Owner { runtime: vm.runtime, module }));
    let stored = vm
        .push_registry()
        .and_then(|registry| vm.raw_set(registry, Immediate::light(key.as_ptr()), Immediate::light(owner)));
    let stored = stored.map_err(|fault| fault.text(vm));
    vm.truncate(top);
    stored?;
    Ok(Loaded { library, addresses: RefCell::default() })
}

fn init_of(module: &'static Module) -> Option<PieceId> {
    module.interface().helper.as_ref()?.init
}

impl Helper {
    fn loaded(&self, vm: Vm, module: &'static Module) -> std::result::Result<&Loaded, String> {
        Ok(self.0.get_or_init(|| load(vm, module).map_err(|error| error.to_string())).as_ref()?)
    }
}

impl Pieces for Helper {
    fn address(&self, vm: Vm, module: &'static Module, piece: PieceId) -> std::result::Result<Memory, String> {
        let loaded = self.loaded(vm, module)?;
        let known = loaded.addresses.borrow().get(&piece).copied();
        let found = known.map_or_else(|| loaded.library.piece(piece).map_err(|error| error.to_string()), Ok)?;
        loaded.addresses.borrow_mut().insert(piece, found);
        Ok(Memory::new(found.as_ptr()))
    }

    fn type_named(&self, vm: Vm, module: &'static Module, name: &str) -> std::result::Result<Qualified, String> {
        let found = instance::type_named(&self.loaded(vm, module)?.library, name).map_err(|error| error.to_string())?;
        let id = found.ty().ok_or("its instance has no type")?;
        Ok(vm.import_type(adopt(vm, module, found), id))
    }
}

/// The instance of one of a module's generic functions.
pub(super) fn instantiate(
    vm: Vm,
    module: &'static Module,
    request: &Request,
    generic: &Function,
) -> std::result::Result<(&'static Module, FunctionId), String> {
    let helper = (&*module.pieces as &dyn Any).downcast_ref::<Helper>().ok_or("its module has no code")?;
    let made = instance::function(&helper.loaded(vm, module)?.library, request, &generic.name);
    let mut made = made.map_err(|error| error.to_string())?;
    let id = made.function().ok_or("its instance has no function")?;
    let result = &mut made.interface.functions[id.index()].result;
    result.form = generic.result.form;
    if generic.result.transfer == Transfer::Owned(None) && result.transfer == Transfer::None {
        result.transfer = Transfer::Owned(None);
    }
    Ok((adopt(vm, module, made), id))
}

/// A module for an instance, with its parent's libraries. Its records join those of the same names as they are used.
fn adopt(vm: Vm, parent: &'static Module, Instance { interface, library }: Instance) -> &'static Module {
    let helper = Helper(Ok(Loaded { library, addresses: RefCell::default() }).into());
    Module::new(vm, Arc::new(interface), parent.linker.clone(), Box::new(helper))
}

/// Runs one of the interface's C functions in the current Lua frame, where it may raise or throw.
///
/// # Safety
/// `body` has nothing to drop.
unsafe fn run_code(
    vm: Vm,
    module: &'static Module,
    name: &'static str,
    body: impl Fn(*mut lua_State) -> c_int + Copy,
) -> Result<c_int> {
    vm.reserve_many(2 * LUA_MINSTACK as usize)?;
    if !module.interface().is_cxx {
        return vm.protect_frame(body);
    }
    cxx::availability()?;
    // An exception must stop before it reaches Lua's own frames.
    let (thrown, outcome) = (Cell::new(None), Cell::new(0));
    vm.protect_frame(|state| thrown.set(cxx::catch(|| outcome.set(body(state))).err()))?;
    match thrown.take() {
        None => Ok(outcome.get()),
        Some(exception) => Err(Fault::thrown(name, &exception)),
    }
}

/// Calls a `%native` function in place of the one that Lua called, so that its errors name the script's line.
pub(crate) fn call_native(vm: Vm, module: &'static Module, name: &'static str, code: Memory) -> Result<c_int> {
    yielding::forget_noted();
    // SAFETY: `%native` says that this is a `lua_CFunction`.
    let results = unsafe { run_code(vm, module, name, |state| transmute::<Memory, lua_CFunction>(code)(state)) }?;
    check_count(vm, name, results)
}

#[inline(always)]
fn check_count(vm: Vm, name: &str, results: c_int) -> Result<c_int> {
    if !yielding::is_noted() && (0..=vm.top()).contains(&results) {
        Ok(results)
    } else {
        yield_or_fail(vm, name, results)
    }
}

#[cold]
#[inline(never)]
fn yield_or_fail(vm: Vm, name: &str, results: c_int) -> Result<c_int> {
    if let Some((request, top)) =
        yielding::take_noted().filter(|(request, top)| (request.results..=vm.top()).contains(top))
    {
        vm.truncate(top);
        return Err(Fault::yielding(request));
    }
    match (0..=vm.top()).contains(&results) {
        true => Ok(results),
        false => Err(Fault::new(format!("{name}: its code counts more results than it pushes"))),
    }
}

/// Runs `%init`, with the module that is on top of the stack.
pub(crate) fn on_bind(vm: Vm, module: &'static Module) -> Result<()> {
    let Some(init) = init_of(module) else { return Ok(()) };
    let code = match module.pieces.address(vm, module, init) {
        Ok(code) => code,
        Err(reason) => {
            vm.warn_once(format!("the %init of {} was not run: {reason}", module.interface().name));
            return Ok(());
        }
    };
    let table = vm.peek();
    let function = vm.push_function(move |vm| call_native(vm, module, "%init", code))?;
    vm.push(table)?;
    vm.call(function, Some(0))
}

/// Whether a `typecheck` typemap accepts the value at `index`.
pub(crate) fn typecheck(vm: Vm, module: &'static Module, piece: PieceId, index: Index) -> Result<bool> {
    type Check = unsafe extern "C-unwind" fn(*mut lua_State, c_int) -> c_int;
    let code =
        module.pieces.address(vm, module, piece).map_err(|reason| format!("a typecheck is unavailable: {reason}"))?;
    let top = vm.top();
    // SAFETY: this piece has that type.
    let accepts = unsafe { run_code(vm, module, "typecheck", |state| transmute::<Memory, Check>(code)(state, index)) }?;
    vm.truncate(top);
    Ok(accepts != 0)
}
