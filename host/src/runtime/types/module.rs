//! An interface joined to its libraries: where its types come from, and where its code and variables are.

use std::any::Any;
use std::cell::{OnceCell, RefCell};
use std::sync::Arc;

use rhost_ffi::link::Linker;
use rhost_ffi::macros::Reader;
use rhost_ffi::model::{Address, Interface, PieceId, Place, TypeId};
use rustc_hash::FxHashMap;

use super::{CType, Memory, Qualified, Ty};
use crate::runtime::lua::{Index, Result, Vm};

/// The code that no library exports, which a compiler supplies. That code calls back into the layers above.
pub(crate) trait Pieces: Any {
    /// The error says why there is no such code.
    fn address(&self, vm: Vm, module: &'static Module, piece: PieceId) -> std::result::Result<Memory, String>;

    /// Reads the module's headers again, for a C++ type that its interface lacks or has only the outside of.
    fn type_named(&self, vm: Vm, module: &'static Module, name: &str) -> std::result::Result<Qualified, String>;
}

pub(crate) struct Module {
    /// Before the interface, which it borrows.
    pub(super) macros: OnceCell<Box<RefCell<Reader<'static>>>>,
    pub(super) has_unwinders: OnceCell<bool>,
    interface: Arc<Interface>,
    /// Before the linker, so that it unloads before the libraries that it uses.
    pub pieces: Box<dyn Pieces>,
    pub linker: Linker,
    pub(super) imported_types: RefCell<FxHashMap<TypeId, Ty>>,
    addresses: RefCell<FxHashMap<*const Address, Memory>>,
}

impl Module {
    /// A module that no script can reach yet, and whose types no other shares.
    pub fn new(vm: Vm, interface: Arc<Interface>, linker: Linker, pieces: Box<dyn Pieces>) -> &'static Module {
        let (imported_types, addresses) = (RefCell::default(), RefCell::default());
        vm.runtime.keep(Module {
            macros: OnceCell::new(),
            has_unwinders: OnceCell::new(),
            interface,
            pieces,
            linker,
            imported_types,
            addresses,
        })
    }

    pub fn interface(&self) -> &Interface {
        &self.interface
    }

    pub fn ctype(&'static self, vm: Vm, id: TypeId) -> Ty {
        vm.import_type(self, id).ty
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
            (Some(piece), None) => match self.pieces.address(vm, self, piece) {
                Ok(found) => found,
                Err(reason) if address.prefers_piece || address.exported.is_none() => exported().ok_or(reason)?,
                Err(reason) => return Err(format!("{}, and {reason}", self.missing(address))),
            },
        };
        self.addresses.borrow_mut().insert(address, found);
        Ok(found)
    }

    pub fn missing(&self, address: &Address) -> String {
        self.linker.describe_absence(address.exported.as_deref().unwrap_or_default())
    }

    /// Compiles Lua code from the interface, so that its errors give the interface's file and line.
    pub fn load(&self, vm: Vm, code: &str, place: Place) -> Result<Index> {
        let chunk_name = format!("@{}", self.interface.file_of(place));
        vm.runtime.interface_chunks.borrow_mut().insert(chunk_name.clone().into_bytes());
        vm.load(&format!("{}{code}", "\n".repeat((place.line as usize).saturating_sub(1).min(1 << 24))), &chunk_name)
    }
}

impl CType {
    /// Whether it is a struct or class of a lenient interface.
    pub fn is_lenient(&self) -> bool {
        self.as_record().is_some_and(|record| record.source().module.interface().is_lenient)
    }
}
