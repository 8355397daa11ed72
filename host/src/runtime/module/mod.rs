//! A bound interface, and the Lua tables through which scripts reach it.

mod class;
mod functions;
mod namespace;

use std::any::Any;
use std::cell::RefCell;
use std::sync::Arc;

use rhost_ffi::link::Linker;
use rhost_ffi::model::{Address, Export, FunctionId, Interface, Place, RecordId, TypeId};
use rustc_hash::FxHashMap;

pub(crate) use class::class_table;
pub(crate) use functions::anchor_functions;
pub(crate) use namespace::Scope;

use super::call::Callable;
use super::fault::Result;
use super::glue;
use super::lua::{Index, Value, ValueKind};
use super::memory::Memory;
use super::state::Vm;
use super::types::Ty;

pub(crate) struct Module {
    interface: Arc<Interface>,
    /// Before the linker, so that it unloads before the libraries that it uses.
    pub helper: glue::Helper,
    pub linker: Linker,
    pub imported_types: RefCell<FxHashMap<TypeId, Ty>>,
    addresses: RefCell<FxHashMap<*const Address, Memory>>,
    /// Those that rhost calls by itself, such as destructors.
    callables: RefCell<FxHashMap<FunctionId, &'static Callable>>,
    class_tables: RefCell<FxHashMap<RecordId, Value>>,
}

/// What a Lua table or function of ours stands for.
pub(crate) enum Origin {
    Scope(&'static Scope),
    Functions { module: &'static Module, export: Export, name: String },
}

impl Origin {
    pub fn of(vm: Vm, value: Value) -> Result<Option<&'static Origin>> {
        let origin = vm.raw_get(vm.runtime.anchored().origins, value)?.as_light();
        // SAFETY: only `attach` writes to this table, which no script is given.
        Ok(origin.map(|origin| unsafe { &*origin.cast::<Origin>() }))
    }

    fn attach(self, vm: Vm, value: Value) -> Result<()> {
        vm.raw_set(vm.runtime.anchored().origins, value, Value::light(vm.runtime.keep(self)))
    }
}

impl Module {
    /// A module that no script can reach yet.
    pub fn new(vm: Vm, interface: Arc<Interface>, linker: Linker) -> &'static Module {
        vm.runtime.keep(Module {
            interface,
            helper: glue::Helper::default(),
            linker,
            imported_types: RefCell::default(),
            addresses: RefCell::default(),
            callables: RefCell::default(),
            class_tables: RefCell::default(),
        })
    }

    /// Pushes the module's table, which becomes a global and what `require` gives, and runs its own code.
    pub fn publish(&'static self, vm: Vm) -> Result<()> {
        let interface = self.interface();
        vm.share_types_with(self);
        vm.runtime.modules.borrow_mut().push(self);
        let (loaded, globals) = (vm.loaded_modules()?, vm.globals()?);
        let former = vm.raw_field(loaded, &interface.name)?;
        let former = if former.is_table() { former } else { vm.raw_field(globals, &interface.name)? };
        let is_kept = former.kind() == ValueKind::Function || vm.raw_field(loaded, &interface.name)?.is_table();
        let displaced = is_kept.then(|| vm.push(former).and_then(|_| vm.pop_for_ever())).transpose()?;
        let label = interface.name.clone();
        let table = Scope { displaced, ..Scope::new(self, &interface.exports, label) }.push(vm)?;
        for (holder, name) in [(loaded, interface.dotted_name()), (globals, interface.name.clone())] {
            vm.push(table)?;
            vm.pop_into_field(holder, &name)?;
        }
        if let Some(package) = &interface.package {
            publish_in_package(vm, package, &interface.name, table)?;
        }
        glue::on_bind(vm, self)?;
        interface.lua_code.iter().try_for_each(|code| vm.call(self.load(vm, &code.text, code.place)?, Some(0)))
    }

    pub fn interface(&self) -> &Interface {
        &self.interface
    }

    pub fn ctype(&'static self, vm: Vm, id: TypeId) -> Ty {
        vm.import_type(self, id).ty
    }

    pub fn callable(&'static self, vm: Vm, id: FunctionId) -> &'static Callable {
        let function = self.interface().function(id);
        self.callables.borrow_mut().entry(id).or_insert_with(|| Callable::new(vm, Some(self), function, &function.name))
    }

    pub fn find_symbol(&self, name: &str) -> Option<Memory> {
        self.linker.find(name).map(|address| Memory::new(address.as_ptr()))
    }

    /// The error says why there is no such code or variable.
    pub fn locate(&'static self, vm: Vm, address: &'static Address) -> std::result::Result<Memory, String> {
        let known = self.addresses.borrow().get(&std::ptr::from_ref(address)).copied();
        if let Some(found) = known {
            return Ok(found);
        }
        let exported = || self.find_symbol(address.exported.as_deref()?);
        let found = match (address.piece, exported().filter(|_| !address.prefers_piece)) {
            (_, Some(found)) => found,
            (None, None) => exported().ok_or_else(|| self.missing(address))?,
            (Some(piece), None) => match glue::address(vm, self, piece) {
                Ok(found) => Memory::new(found.as_ptr()),
                Err(reason) if address.prefers_piece || address.exported.is_none() => exported().ok_or(reason)?,
                Err(reason) => return Err(format!("{}, and {reason}", self.missing(address))),
            },
        };
        self.addresses.borrow_mut().insert(address, found);
        Ok(found)
    }

    pub fn missing(&self, address: &Address) -> String {
        let symbol = address.exported.as_deref().unwrap_or_default();
        format!("the symbol {symbol} was not found in {}", self.linker.describe_search())
    }

    /// Compiles Lua code from the interface, so that its errors give the interface's file and line.
    pub fn load(&self, vm: Vm, code: &str, place: Place) -> Result<Index> {
        let chunk_name = format!("@{}", self.interface.file_of(place));
        vm.runtime.interface_chunks.borrow_mut().insert(chunk_name.clone().into_bytes());
        vm.load(&format!("{}{code}", "\n".repeat((place.line as usize).saturating_sub(1).min(1 << 24))), &chunk_name)
    }

    /// Keeps the libraries loaded.
    pub fn libraries(&self) -> Box<dyn Any> {
        Box::new(self.linker.clone())
    }
}

/// Makes `package.name` reach the module through global tables.
fn publish_in_package(vm: Vm, package: &str, name: &str, module: Value) -> Result<()> {
    let mut holder = vm.globals()?;
    for step in package.split('.') {
        if vm.raw_field(holder, step)?.is_nil() {
            vm.push_table(0, 1)?;
            vm.pop_into_field(holder, step)?;
        }
        holder = vm.raw_field(holder, step)?;
        if !holder.is_table() {
            return Ok(());
        }
    }
    vm.push(module)?;
    vm.pop_into_field(holder, name)
}
