//! The ways in which an owned object ends.

use rhost_ffi::call::cxx::Control;
use rhost_ffi::model::{Callee, Deleter, Function, FunctionId, Special};

use super::{free_object, lifecycle, uses_operator_new};
use crate::runtime::lua::{Fault, Result, Vm};
use crate::runtime::types::{Memory, Module, Source, Ty};

/// A C function of one pointer, which the layers above know how to call.
pub(crate) struct Destructor {
    pub function: &'static Function,
    /// Fails with the reason if it cannot be called.
    pub check: Box<dyn Fn(Vm) -> Result<()>>,
    pub run: Box<dyn Fn(Vm, Memory) -> Result<()>>,
}

#[derive(Clone, Copy)]
pub(crate) enum Disposal {
    Free,
    /// Destroy this many elements, then `free`.
    Elements(Ty, u32),
    /// Destroy it, then free it as its class allocates.
    Delete(Ty),
    /// `operator delete`, for a number or pointer with this alignment.
    DeleteScalar(usize),
    /// A C function of one pointer.
    Function(&'static Destructor),
    /// The function given to `rhost.own`, which the root keeps.
    Script,
    Shared(Control),
    /// Something of the layers above, from [`Disposal::custom`].
    Custom(*mut Box<dyn FnOnce(Vm)>),
    /// The interface says that objects of this type are never destroyed.
    Never,
    /// This opaque type has no known destructor.
    Unknown(Ty),
}

#[inline(never)]
fn delete(vm: Vm, ty: Ty, address: Memory) -> Result<()> {
    let is_trivial = ty.as_record().is_some_and(|record| {
        record.definition().standard.is_none() && matches!(record.lifecycle().destroy, Special::Trivial)
    });
    let destroyed = if is_trivial { Ok(()) } else { lifecycle::destroy(vm, ty, address) };
    free_object(ty, address);
    destroyed
}

impl Disposal {
    /// For an object that C made. `module` is the one that returned it, whose word counts first.
    pub fn of_foreign(vm: Vm, ty: Ty, module: Option<&'static Module>) -> Disposal {
        let Some(record) = ty.as_record() else { return Disposal::Free };
        let mut sources = record.sources();
        sources.sort_by_key(|source| module.is_none_or(|module| !std::ptr::eq(module, source.module)));
        let declared = |source: Source| match source.class()?.lifecycle.delete {
            Deleter::Default => None,
            Deleter::Never => Some(Disposal::Never),
            Deleter::Function(id) => Some(Disposal::by_function(vm, source.module, id)),
        };
        let is_hidden = module.is_some()
            && record.definition().standard.is_none()
            && !sources.iter().any(|source| source.class().is_some_and(|class| class.is_defined));
        sources.into_iter().find_map(declared).unwrap_or_else(|| {
            let lifecycle = record.lifecycle();
            let is_known = ty.known_layout().is_some() || matches!(lifecycle.destroy, Special::Call(_));
            match lifecycle.destroy {
                _ if !is_known && record.element(vm).is_none() => Disposal::Unknown(ty),
                Special::Unavailable(_) => Disposal::Unknown(ty),
                // A layout that only a header gives is no sign that `free` is the way to end it.
                Special::Trivial if is_hidden => Disposal::Unknown(ty),
                _ => Disposal::of_copy(vm, ty),
            }
        })
    }

    /// For a value that a script made, or that C returned by value.
    #[inline]
    pub fn of_made(vm: Vm, ty: Ty) -> Disposal {
        let find =
            || if ty.as_record().is_some() { Disposal::of_foreign(vm, ty, None) } else { Disposal::of_copy(vm, ty) };
        let known = &vm.objects().disposals;
        known.get(vm, ty).unwrap_or_else(|| known.set(vm, ty, find()))
    }

    /// It must be run exactly once.
    pub fn custom(end: impl FnOnce(Vm) + 'static) -> Disposal {
        Disposal::Custom(Box::into_raw(Box::new(Box::new(end))))
    }

    /// For what a `unique_ptr` held.
    pub fn of_unique(vm: Vm, ty: Ty) -> Disposal {
        match ty.as_record() {
            Some(_) => Disposal::of_made(vm, ty),
            None => Disposal::DeleteScalar(ty.known_layout().map_or(1, |layout| layout.align as usize)),
        }
    }

    /// For a copy that rhost took. A C struct's copy shares what the original points to, so its destructor must not run.
    pub fn of_copy(vm: Vm, ty: Ty) -> Disposal {
        if lifecycle::needs_destroying(vm, ty) || uses_operator_new(ty) { Disposal::Delete(ty) } else { Disposal::Free }
    }

    pub fn of_block(vm: Vm, element: Ty, count: usize) -> Disposal {
        // More objects than this, each with a destructor, fit in no memory.
        let count = u32::try_from(count).unwrap_or(u32::MAX);
        if lifecycle::needs_destroying(vm, element) { Disposal::Elements(element, count) } else { Disposal::Free }
    }

    pub fn by_function(vm: Vm, module: &'static Module, id: FunctionId) -> Disposal {
        match module.interface().function(id).callee {
            Callee::Intrinsic(_) => Disposal::Free,
            _ => Disposal::Function((vm.objects().outer.destructor)(vm, module, id)),
        }
    }

    /// Whether the library's own code runs, which may free what the object points to.
    pub fn is_destructor(self) -> bool {
        match self {
            Disposal::Function(_) | Disposal::Script | Disposal::Shared(_) | Disposal::Never | Disposal::Unknown(_) => {
                true
            }
            Disposal::Delete(ty) | Disposal::Elements(ty, _) => {
                ty.as_record().is_some_and(|record| matches!(record.lifecycle().destroy, Special::Call(_)))
            }
            Disposal::Free | Disposal::DeleteScalar(_) | Disposal::Custom(_) => false,
        }
    }

    /// Whether the object's memory is certainly gone afterwards.
    pub fn is_final(self) -> bool {
        match self {
            Disposal::Free | Disposal::Elements(..) | Disposal::Delete(_) | Disposal::DeleteScalar(_) => true,
            Disposal::Function(destructor) => matches!(destructor.function.callee, Callee::Virtual { .. }),
            _ => false,
        }
    }

    /// Fails if [`run`](Self::run) would leave the object alone.
    pub fn check(self, vm: Vm) -> Result<()> {
        match self {
            Disposal::Unknown(ty) => {
                Err(Fault::new(format!("{} has no known destructor: name one with %destructor", ty.name())))
            }
            Disposal::Function(destructor) => (destructor.check)(vm),
            _ => Ok(()),
        }
    }

    #[inline(always)]
    pub fn run(self, vm: Vm, address: Memory) -> Result<()> {
        match self {
            Disposal::Free => address.free(),
            Disposal::Delete(ty) => delete(vm, ty, address)?,
            Disposal::Function(destructor) => (destructor.run)(vm, address)?,
            _ => self.run_rare(vm, address)?,
        }
        Ok(())
    }

    #[inline(never)]
    fn run_rare(self, vm: Vm, address: Memory) -> Result<()> {
        match self {
            Disposal::Free | Disposal::Delete(_) | Disposal::Function(_) => return self.run(vm, address),
            Disposal::Elements(element, count) => {
                let destroyed = lifecycle::destroy_all(vm, element, address, count as usize);
                address.free();
                destroyed?;
            }
            Disposal::DeleteScalar(align) => {
                rhost_ffi::call::cxx::availability()?;
                // SAFETY: it came from `new`, and is disposed of once.
                unsafe { rhost_ffi::call::cxx::operator_delete(address.as_ptr(), align) };
            }
            // SAFETY: the object held one use, and is disposed of once.
            Disposal::Shared(control) => vm.call_cxx("~shared_ptr", || unsafe { control.release() })?,
            // SAFETY: it came from `Box::into_raw`, and is disposed of once.
            Disposal::Custom(end) => (unsafe { Box::from_raw(end) })(vm),
            Disposal::Unknown(_) => return self.check(vm),
            Disposal::Script | Disposal::Never => {}
        }
        Ok(())
    }
}
