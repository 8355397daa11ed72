//! C function pointers that call back into Rust.

use std::ffi::c_void;
use std::sync::Arc;

use libffi::{low, raw};

use super::{Convention, thunks};

/// What a closure runs.
pub trait Handler {
    /// `frame` holds the arguments, and takes the result, which starts as zero. Integer arguments are not extended.
    /// C may call from any thread. It must not unwind.
    fn handle(&self, frame: *mut u8);
}

pub(super) struct Target {
    convention: Arc<Convention>,
    handler: Box<dyn Handler>,
}

impl Target {
    /// # Safety
    /// `target` is alive, and `frame` is one of its convention's with the registers filled in.
    #[inline]
    pub unsafe fn run(target: *const Target, frame: *mut u8) {
        // SAFETY: the caller's promise.
        unsafe {
            (*target).convention.receive(frame);
            (*target).handler.handle(frame);
        }
    }
}

enum Trampoline {
    Thunk(usize),
    Libffi(*mut raw::ffi_closure),
}

/// Its code must not be running, or called again, once it is dropped.
pub struct Closure {
    code: *const c_void,
    trampoline: Trampoline,
    _target: Arc<Target>,
}

impl Closure {
    pub fn new(convention: Arc<Convention>, handler: Box<dyn Handler>) -> Result<Closure, String> {
        #[expect(clippy::arc_with_non_send_sync, reason = "it is for a stable, shared address")]
        let target = Arc::new(Target { convention, handler });
        let address = Arc::as_ptr(&target).cast_mut();
        if target.convention.is_simple()
            && let Some((index, code)) = thunks::claim(address)
        {
            return Ok(Closure { code, trampoline: Trampoline::Thunk(index), _target: target });
        }
        let (writable, code) = low::try_closure_alloc().ok_or("the system gave no executable memory for a callback")?;
        let cif = target.convention.cif.as_raw();
        let closure = Closure { code: code.as_ptr(), trampoline: Trampoline::Libffi(writable), _target: target };
        // SAFETY: `writable` and `code` are one fresh allocation, and the closure keeps the interface and target alive.
        let status =
            unsafe { raw::ffi_prep_closure_loc(writable, cif, Some(enter), address.cast(), code.as_mut_ptr()) };
        if status == raw::ffi_status_FFI_OK { Ok(closure) } else { Err("libffi refused the callback".to_owned()) }
    }

    pub fn code(&self) -> *const c_void {
        self.code
    }
}

impl Drop for Closure {
    fn drop(&mut self) {
        match self.trampoline {
            Trampoline::Thunk(index) => thunks::release(index),
            // SAFETY: it came from `try_closure_alloc`, and is freed only here.
            Trampoline::Libffi(writable) => unsafe { low::closure_free(writable) },
        }
    }
}

/// Gathers libffi's arguments into a frame.
unsafe extern "C" fn enter(
    _: *mut raw::ffi_cif,
    result: *mut c_void,
    arguments: *mut *mut c_void,
    target: *mut c_void,
) {
    let target = target.cast::<Target>();
    // SAFETY: `Closure::new` registered this target, which lives as long as the code.
    let convention = unsafe { &*(*target).convention };
    let (returned, result_size) = (convention.returned, convention.cif.result_size());
    let mut inline = [0u128; 32];
    let mut spilled = Vec::new();
    let frame: *mut u8 = if convention.frame_size <= size_of_val(&inline) {
        inline.as_mut_ptr().cast()
    } else {
        spilled.resize(convention.frame_size.div_ceil(16), 0u128);
        spilled.as_mut_ptr().cast()
    };
    for (index, (offset, size)) in convention.cif.places.iter().enumerate() {
        // SAFETY: libffi passes one pointer to a value of this size for each place, and the frame has room for it.
        unsafe { frame.add(*offset).copy_from_nonoverlapping((*arguments.add(index)).cast(), *size) };
    }
    // SAFETY: the frame is filled in, and libffi provides room for the result.
    unsafe {
        Target::run(target, frame);
        result.cast::<u8>().copy_from_nonoverlapping(frame.add(returned), result_size);
    }
}
