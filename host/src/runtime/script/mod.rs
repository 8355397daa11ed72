//! The top layer: what a script sees. Modules and classes, the metamethods of handles, and the `rhost` library.

mod added_members;
pub(super) mod library;
mod macros;
mod members;
mod metatable;
pub(super) mod methods;
pub(super) mod module;
mod name_cache;

use std::cell::{Cell, OnceCell, RefCell};

use rhost_ffi::model::RecordId;
use rustc_hash::FxHashMap;

use super::calls::{self, CallLayer, Callable};
use super::lua::{Layer, Registered, Result, Vm};
use super::types::{Module, Ty};
use super::values;

#[derive(Default)]
pub(crate) struct Script {
    members: members::Members,
    methods: methods::Methods,
    macros: macros::Macros,
    /// The variables that scripts have used, by scope and name.
    variables: name_cache::NameCache<&'static module::Global>,
    class_tables: RefCell<FxHashMap<(*const Module, RecordId), Registered>>,
    /// The record of which a script last asked for a member that it lacks.
    pub last_missed: Cell<Option<Ty>>,
    walkers: metatable::Walkers,
    type_values: library::types::TypeValues,
    registered: OnceCell<Registry>,
}

/// Lua values that live as long as the state.
struct Registry {
    /// Weak keys: from a module, class or function to its [`Origin`](module::Origin).
    origins: Registered,
    /// From each name that a cache knows to itself.
    names: Registered,
    /// Every handle's `__disown` method.
    disown: Registered,
    /// Given a method and an object, returns a method that ignores its own object for that one.
    redirect: Registered,
}

#[repr(C)]
pub(crate) struct ScriptLayer {
    below: CallLayer,
    script: Script,
}

// SAFETY: it is `repr(C)`, and starts with the layer beneath.
unsafe impl Layer for ScriptLayer {}

impl ScriptLayer {
    pub fn new(below: CallLayer) -> ScriptLayer {
        ScriptLayer { below, script: Script::default() }
    }
}

impl Script {
    fn registry(&self) -> &Registry {
        self.registered.get().expect("installing the runtime makes it")
    }
}

impl Vm {
    #[inline(always)]
    pub fn script(self) -> &'static Script {
        &self.runtime.layer::<ScriptLayer>().script
    }

    /// Leaves the `rhost` library on top.
    pub fn install_script(self) -> Result<()> {
        let (root, part) = metatable::make(self)?;
        self.install_objects(root, part)?;
        self.load("local method, object = ... return function(_, ...) return method(object, ...) end", "=rhost")?;
        self.runtime.interface_chunks.borrow_mut().insert(b"=rhost".to_vec());
        let registry = Registry {
            redirect: self.pop_for_ever()?,
            origins: self.push_weak_table("k", 0).and_then(|_| self.pop_for_ever())?,
            names: self.push_table(0, 0).and_then(|_| self.pop_for_ever())?,
            disown: self.push_function(library::disown).and_then(|_| self.pop_for_ever())?,
        };
        self.script().registered.get_or_init(|| registry);
        library::guard_table_library(self)?;
        let loaded = self.push_loaded_modules()?;
        self.raw_set(loaded, "rhost", library::push(self)?)
    }
}

/// What the values' layer is given.
pub(super) const FOR_VALUES: values::Outer = values::Outer {
    push_code: calls::push_code,
    code_of: |function| Callable::behind(function).map(|callable| callable.code(function.vm)),
    type_of: |function| Callable::behind(function)?.function_type(function.vm),
    method: |vm, ty, name| Ok(members::method(vm, ty, name)?.map(|method| method.function)),
    find_conversion: calls::find_conversion,
    wrap_function: calls::wrap_function,
    unwrap_function: calls::unwrap_function,
};
