//! C's global variables, which every read and write reaches.

use rhost_ffi::model::Variable;

use crate::runtime::lua::{Fault, Index, Result, Vm};
use crate::runtime::objects::View;
use crate::runtime::types::{Kind, Module};
use crate::runtime::values::{self, scalar};

/// A variable that has been found.
pub(in crate::runtime::script) struct Global {
    place: View,
    is_read_only: bool,
    is_lenient: bool,
}

pub(super) fn read_only() -> Fault {
    Fault::new("this variable is read-only")
}

impl Global {
    pub(super) fn locate(vm: Vm, module: &'static Module, variable: &'static Variable) -> Result<Global> {
        let address =
            module.locate(vm, &variable.address).map_err(|reason| format!("this variable is unavailable: {reason}"))?;
        let qualified = vm.import_type(module, variable.ty);
        let ty = vm.formed_type(qualified.ty, variable.form);
        let room = ty.known_layout().map(|layout| layout.size as usize).filter(|size| *size > 0);
        let place = View { is_const: qualified.is_const, is_part: true, ..View::new(address, ty).with_room(room) };
        Ok(Global {
            place,
            is_read_only: variable.is_immutable || place.is_const,
            is_lenient: module.interface().is_lenient,
        })
    }

    #[inline]
    pub(super) fn push(&self, vm: Vm) -> Result<()> {
        let place = self.place;
        if let Some(value) = scalar::try_read(place.ty, place.address) {
            return vm.push(value).map(drop);
        }
        // A global array keeps what is stored in it as a global pointer does; a struct belongs to C.
        let owner =
            if matches!(place.ty.kind, Kind::Record(_)) { vm.push_borrowed(place, None) } else { vm.push_globals() }?;
        values::push_member(vm, place, owner).map(|()| vm.collapse(owner.value.index))
    }

    #[inline]
    pub(super) fn store(&self, vm: Vm, index: Index) -> Result<()> {
        let (ty, to) = match self.place.ty.as_pointer().filter(|pointer| pointer.is_reference()) {
            _ if self.is_read_only => return Err(read_only()),
            Some(reference) if reference.is_const => return Err(read_only()),
            Some(reference) => (reference.target, self.place.address.read()),
            None => (self.place.ty, self.place.address),
        };
        if self.is_lenient {
            values::loosen(vm, ty, None, index)?;
        }
        let is_done = vm.value(index).as_immediate().is_some_and(|value| scalar::try_write(ty, value, to));
        if is_done { Ok(()) } else { values::store(vm, ty, index, to, vm.push_globals()?) }
    }
}
