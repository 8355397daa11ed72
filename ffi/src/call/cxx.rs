//! The C++ runtime, reached through `shim/runtime.cpp`: exceptions, `operator new`, and `shared_ptr`'s counts.
//!
//! Without the `cxx` feature the shim is absent, and callers must check [`availability`] before using the rest.

use std::ffi::{CStr, c_char, c_void};

use super::IS_SYSV;
use super::direct::{self, Float, Pair, Word};

/// Why C++ cannot be called from this build, if it cannot.
#[inline]
pub fn availability() -> Result<(), String> {
    if !cfg!(feature = "cxx") {
        return Err("rhost was built without its `cxx` feature, which calling C++ needs".to_owned());
    }
    if !IS_SYSV || !cfg!(target_os = "linux") {
        return Err("rhost calls C++ only on x86-64 Linux".to_owned());
    }
    Ok(())
}

#[derive(Clone, Copy)]
#[repr(C)]
struct Caught {
    /// The `std::exception_ptr`, which is the address of the thrown object.
    exception: *mut c_void,
    mangled_type: *const c_char,
    what: *const c_char,
    is_standard: bool,
    is_thrown: bool,
}

/// Called with its context when the last `shared_ptr` lets go.
pub type Deleter = unsafe extern "C" fn(context: *mut c_void);

/// An object as one of its classes.
pub struct Part {
    /// What `typeid(T).name()` gives. A library that has been bound is never unloaded.
    pub typeid_name: &'static CStr,
    pub address: *mut u8,
}

type Visit = unsafe extern "C" fn(parts: *mut c_void, name: *const c_char, address: *mut u8);

unsafe extern "C" fn add_part(parts: *mut c_void, name: *const c_char, address: *mut u8) {
    // SAFETY: the shim passes on the vector that it was given, and a `type_info`'s name.
    unsafe { (*parts.cast::<Vec<Part>>()).push(Part { typeid_name: CStr::from_ptr(name), address }) }
}

/// The complete object, then its public bases, depth first. Nothing if its library has no run-time types.
///
/// # Safety
/// `object` is alive, and starts with a vtable pointer or with null.
pub unsafe fn dynamic_parts(object: *mut u8) -> Vec<Part> {
    let mut parts = Vec::new();
    // SAFETY: the caller's promise.
    unsafe { rhost_dynamic_classes(object, add_part, (&raw mut parts).cast()) };
    parts
}

macro_rules! shim {
    ($(fn $name:ident($($param:ident: $ty:ty),*) $(-> $result:ty)?;)*) => {
        #[cfg(feature = "cxx")]
        unsafe extern "C-unwind" {
            $(fn $name($($param: $ty),*) $(-> $result)?;)*
        }
        $(
            #[cfg(not(feature = "cxx"))]
            #[allow(clippy::too_many_arguments)]
            unsafe fn $name($(_: $ty),*) $(-> $result)? {
                unreachable!("rhost was built without its `cxx` feature")
            }
        )*
    };
}

shim! {
    fn rhost_try(body: unsafe extern "C-unwind" fn(*mut c_void), context: *mut c_void, caught: *mut Caught) -> bool;
    fn rhost_try_registers(
        a: Word, b: Word, c: Word, d: Word, e: Word, f: Word,
        s: Float, t: Float, u: Float, v: Float, w: Float, x: Float, y: Float, z: Float,
        code: *const c_void, caught: *mut Caught
    ) -> Pair<u64, f64>;
    fn rhost_exception_rethrow(exception: *mut c_void);
    fn rhost_exception_release(exception: *mut c_void);
    fn rhost_exception_as(exception: *mut c_void, mangled_type: *const c_char, length: usize) -> *mut u8;
    fn rhost_exception_classes(exception: *mut c_void, visit: Visit, parts: *mut c_void);
    fn rhost_dynamic_classes(object: *mut u8, visit: Visit, parts: *mut c_void);
    fn rhost_new(size: usize, align: usize) -> *mut u8;
    fn rhost_delete(block: *mut u8, align: usize);
    fn rhost_shared_create(object: *mut u8, deleter: Deleter, context: *mut c_void) -> *mut c_void;
    fn rhost_shared_retain(control: *mut c_void);
    fn rhost_shared_release(control: *mut c_void);
    fn rhost_shared_observe(control: *mut c_void);
    fn rhost_shared_stop_observing(control: *mut c_void);
    fn rhost_shared_count(control: *mut c_void) -> i64;
}

/// A caught exception, alive until this is dropped. Boxed, so that a call's outcome fits in a register.
pub struct Exception(Box<Caught>);

impl Exception {
    #[cold]
    #[inline(never)]
    fn new(caught: &Caught) -> Exception {
        Exception(Box::new(*caught))
    }

    pub fn type_name(&self) -> String {
        let Some(mangled) = text(self.0.mangled_type) else { return "of another language".to_owned() };
        let symbol = cpp_demangle::Symbol::new(mangled.trim_start_matches('*').as_bytes()).ok();
        let name = symbol.and_then(|symbol| symbol.demangle().ok()).unwrap_or(mangled);
        if name.starts_with("std::__cxx11::basic_string<char,") { "std::string".to_owned() } else { name }
    }

    /// `what()`, or the text of a thrown string or number.
    pub fn what(&self) -> Option<String> {
        text(self.0.what)
    }

    /// Another language's exception cannot be.
    pub fn can_be_rethrown(&self) -> bool {
        !self.0.exception.is_null()
    }

    /// Unwinds to the nearest C++ handler.
    pub fn rethrow(mut self) {
        // SAFETY: this reference goes to the shim, and a null one is dropped here.
        unsafe { rhost_exception_rethrow(std::mem::take(&mut self.0.exception)) }
    }

    /// Whether it derives from `std::exception`.
    pub fn is_standard(&self) -> bool {
        self.0.is_standard
    }

    /// As [`dynamic_parts`], for the thrown object.
    pub fn parts(&self) -> Vec<Part> {
        let mut parts = Vec::new();
        // SAFETY: the exception is alive.
        unsafe { rhost_exception_classes(self.0.exception, add_part, (&raw mut parts).cast()) };
        parts
    }

    /// The thrown object, if it has this type or this base.
    pub fn object_as(&self, mangled_type: &str) -> Option<*mut u8> {
        // SAFETY: the exception is alive, and the shim reads only `length` bytes of the name.
        let object = unsafe { rhost_exception_as(self.0.exception, mangled_type.as_ptr().cast(), mangled_type.len()) };
        (!object.is_null()).then_some(object)
    }
}

impl Drop for Exception {
    fn drop(&mut self) {
        // SAFETY: `rhost_try` gave us one reference to it.
        unsafe { rhost_exception_release(self.0.exception) }
    }
}

fn text(pointer: *const c_char) -> Option<String> {
    // SAFETY: the shim gives null or a C string that outlives the exception.
    (!pointer.is_null()).then(|| unsafe { CStr::from_ptr(pointer) }.to_string_lossy().into_owned())
}

/// Runs `body`, which must not panic, and catches whatever C++ throws.
#[inline(always)]
pub fn catch<F: FnMut()>(mut body: F) -> Result<(), Exception> {
    unsafe extern "C-unwind" fn run<F: FnMut()>(body: *mut c_void) {
        // SAFETY: `catch` passes its own `F`.
        unsafe { (*body.cast::<F>())() }
    }
    let mut caught = std::mem::MaybeUninit::uninit();
    // SAFETY: the shim calls `run` once, and fills in `caught` if it returns false.
    unsafe {
        if rhost_try(run::<F>, (&raw mut body).cast(), caught.as_mut_ptr()) {
            Ok(())
        } else {
            Err(Exception::new(caught.assume_init_ref()))
        }
    }
}

/// As [`Convention::call_simple`](super::Convention::call_simple), and catches whatever C++ throws.
///
/// # Safety
/// As for that function.
#[inline(always)]
pub unsafe fn catch_simple<const WORDS: usize, const FLOATS: usize>(
    code: *const c_void,
    frame: *const u8,
) -> Result<[u64; 2], Exception> {
    let mut caught = std::mem::MaybeUninit::<Caught>::uninit();
    let caught = caught.as_mut_ptr();
    // SAFETY: the caller's promise. The shim fills in the rest of `caught` if it sets that flag.
    unsafe {
        let ([a, b, c, d, e, f], [s, t, u, v, w, x, y, z]) = direct::registers::<WORDS, FLOATS>(frame.cast());
        (*caught).is_thrown = false;
        let Pair(word, float) = rhost_try_registers(a, b, c, d, e, f, s, t, u, v, w, x, y, z, code, caught);
        if (*caught).is_thrown { Err(Exception::new(&*caught)) } else { Ok([word, float.to_bits()]) }
    }
}

/// `operator new`; null when memory runs out.
#[inline]
pub fn operator_new(size: usize, align: usize) -> *mut u8 {
    // SAFETY: any size is valid, and the shim does not throw.
    unsafe { rhost_new(size, align) }
}

/// # Safety
/// `block` came from `operator new` with this alignment, and is not used again.
#[inline]
pub unsafe fn operator_delete(block: *mut u8, align: usize) {
    // SAFETY: the caller's promise.
    unsafe { rhost_delete(block, align) }
}

/// The control block of a `std::shared_ptr`, its second word. Null for an empty one.
#[derive(Clone, Copy, PartialEq)]
#[repr(transparent)]
pub struct Control(*mut c_void);

impl Control {
    /// A new block with one use; nothing when memory runs out.
    ///
    /// # Safety
    /// `deleter` may be called with `context`, once, on any thread.
    pub unsafe fn new(object: *mut u8, deleter: Deleter, context: *mut c_void) -> Option<Control> {
        // SAFETY: the shim only stores its arguments.
        let control = unsafe { rhost_shared_create(object, deleter, context) };
        (!control.is_null()).then_some(Control(control))
    }

    /// # Safety
    /// The block has a use.
    pub unsafe fn retain(self) {
        // SAFETY: the caller's promise.
        unsafe { rhost_shared_retain(self.0) }
    }

    /// Adds a `weak_ptr`'s use.
    ///
    /// # Safety
    /// The block has a use or an observer.
    pub unsafe fn observe(self) {
        // SAFETY: the caller's promise.
        unsafe { rhost_shared_observe(self.0) }
    }

    /// # Safety
    /// The caller gives up a `weak_ptr`'s use that it had.
    pub unsafe fn stop_observing(self) {
        // SAFETY: the caller's promise.
        unsafe { rhost_shared_stop_observing(self.0) }
    }

    /// # Safety
    /// The caller gives up a use that it had.
    pub unsafe fn release(self) {
        // SAFETY: the caller's promise.
        unsafe { rhost_shared_release(self.0) }
    }

    /// # Safety
    /// The block has a use.
    pub unsafe fn uses(self) -> i64 {
        // SAFETY: the caller's promise.
        unsafe { rhost_shared_count(self.0) }
    }
}
