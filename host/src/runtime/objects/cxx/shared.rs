//! Giving C++ a `shared_ptr` to an object that Lua has.

use std::ffi::c_void;

use rhost_ffi::call::cxx::{self, Control};

use crate::runtime::lua::{Entrance, Fault, Result, Vm};
use crate::runtime::objects::{Disposal, Object, State};
use crate::runtime::types::{Memory, Ty, no_memory, upcast};

/// What the last `shared_ptr` does. If the VM has closed by then, the object is left alone.
struct Ending {
    entrance: Entrance,
    disposal: Disposal,
    address: Memory,
}

unsafe extern "C" fn end(context: *mut c_void) {
    // SAFETY: `new_control` made it with `Box::into_raw`, and a deleter runs once.
    let ending = unsafe { Box::from_raw(context.cast::<Ending>()) };
    ending.entrance.enter(|vm| ending.disposal.run(vm, ending.address));
}

fn new_control(vm: Vm, disposal: Disposal, address: Memory) -> Result<Control> {
    let context = Box::into_raw(Box::new(Ending { entrance: Entrance::new(vm), disposal, address }));
    // SAFETY: `end` takes this context, and may run on any thread.
    unsafe { Control::new(address.as_ptr(), end, context.cast()) }.ok_or_else(|| {
        // SAFETY: no control block took it.
        drop(unsafe { Box::from_raw(context) });
        no_memory(size_of::<Ending>())
    })
}

/// A new use of the object's control block. An object that Lua alone owned becomes shared; a borrowed one gets a block
/// that deletes nothing, as in SWIG.
pub(crate) fn share(vm: Vm, object: Object) -> Result<Control> {
    cxx::availability()?;
    let view = object.view();
    let control = match object.disposal().filter(|_| object.state() == State::Owned) {
        None => return new_control(vm, Disposal::Never, view.address),
        Some(Disposal::Shared(control)) => control,
        Some(Disposal::Script) => return Err(Fault::new("an object with a Lua destructor cannot be shared with C++")),
        Some(disposal) => {
            let control = new_control(vm, disposal, view.address)?;
            object.own(Disposal::Shared(control))?;
            enable_shared_from_this(vm, view.ty, view.address, control)?;
            control
        }
    };
    // SAFETY: the object has a use.
    unsafe { control.retain() };
    Ok(control)
}

/// For a new object whose class [`expects_sharing`].
pub(crate) fn share_at_once(vm: Vm, object: Object) -> Result<()> {
    // SAFETY: `share` gave this use, and the object has another.
    share(vm, object).map(|control| unsafe { control.release() })
}

fn is_sharing_base(ty: Ty) -> bool {
    ty.as_record().is_some_and(|record| record.definition().is_sharing_base())
}

/// Whether the class derives from `enable_shared_from_this`.
pub(crate) fn expects_sharing(vm: Vm, ty: Ty) -> bool {
    let mut bases = ty.as_record().map_or(&[][..], |record| record.bases(vm)).iter();
    bases.any(|base| base.model.is_public && (is_sharing_base(base.ty) || expects_sharing(vm, base.ty)))
}

/// Fills in the `weak_ptr` of a `std::enable_shared_from_this<T>` base, as `shared_ptr`'s constructor does.
fn enable_shared_from_this(vm: Vm, ty: Ty, address: Memory, control: Control) -> Result<()> {
    for base in ty.as_record().map_or(&[][..], |record| record.bases(vm)).iter().filter(|base| base.model.is_public) {
        let inner = upcast(vm, ty, base.ty, address)?;
        if !is_sharing_base(base.ty) {
            enable_shared_from_this(vm, base.ty, inner, control)?;
        } else if base.ty.size() == 2 * size_of::<usize>() && inner.read::<Memory>().is_null() {
            // SAFETY: the block has a use.
            unsafe { control.observe() };
            inner.write(address);
            inner.at(size_of::<usize>()).write(control);
        }
    }
    Ok(())
}
