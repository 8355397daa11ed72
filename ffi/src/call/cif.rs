//! A libffi call interface whose arguments lie at fixed offsets in a frame.

use std::ffi::c_void;

use libffi::middle::{self, Type};
use libffi::raw;

/// Calls with more arguments than this gather their addresses on the heap.
const INLINE_ARGUMENTS: usize = 48;

pub(super) struct Cif {
    cif: middle::Cif,
    /// The offset and size of each argument.
    pub places: Vec<(usize, usize)>,
}

// SAFETY: libffi only reads a prepared interface and its types, which this value owns.
unsafe impl Send for Cif {}
// SAFETY: as for `Send`.
unsafe impl Sync for Cif {}

/// libffi's `ffi_call`, which C++ exceptions may unwind through.
type UnwindingCall = unsafe extern "C-unwind" fn(*mut raw::ffi_cif, *const c_void, *mut u8, *mut *mut u8);

impl Cif {
    /// `named` is the number of arguments before a `...`.
    pub fn new(arguments: Vec<(Type, usize)>, named: Option<usize>, result: Type) -> Result<Cif, String> {
        let (types, offsets): (Vec<Type>, Vec<usize>) = arguments.into_iter().unzip();
        let cif = match named {
            Some(named) => middle::Cif::try_new_variadic(types, named, result),
            None => middle::Cif::try_new(types, result),
        }
        .map_err(|error| format!("libffi refused the signature: {error:?}"))?;
        // SAFETY: the interface has one type for each offset, and preparing it gave each its size.
        let size = |index| unsafe { (**(*cif.as_raw_ptr()).arg_types.add(index)).size };
        let places = offsets.into_iter().enumerate().map(|(index, offset)| (offset, size(index))).collect();
        Ok(Cif { cif, places })
    }

    pub fn as_raw(&self) -> *mut raw::ffi_cif {
        self.cif.as_raw_ptr()
    }

    /// The bytes that a closure must store as its result. libffi widens small integers to a word.
    pub fn result_size(&self) -> usize {
        // SAFETY: a prepared interface has a result type.
        let result = unsafe { &*(*self.as_raw()).rtype };
        match u32::from(result.type_) {
            kind if kind == u32::from(raw::FFI_TYPE_VOID) => 0,
            kind if kind == u32::from(raw::FFI_TYPE_STRUCT) || kind == u32::from(raw::FFI_TYPE_FLOAT) => result.size,
            _ => result.size.max(8),
        }
    }

    /// # Safety
    /// `code` has this signature, `frame` holds its arguments, and `result` has room for a word or the result.
    pub unsafe fn call(&self, code: *const c_void, frame: *mut u8, result: *mut u8) {
        let mut inline = [std::ptr::null_mut(); INLINE_ARGUMENTS];
        let mut spilled = Vec::new();
        let addresses = inline.get_mut(..self.places.len()).unwrap_or_else(|| {
            spilled.resize(self.places.len(), std::ptr::null_mut());
            &mut spilled
        });
        for (address, (offset, _)) in addresses.iter_mut().zip(&self.places) {
            *address = frame.wrapping_add(*offset);
        }
        // The optimizer must not see the crate's declaration, which promises that nothing unwinds.
        let ffi_call = std::hint::black_box(raw::ffi_call as *const c_void);
        // SAFETY: the types differ only in unwinding, for which libffi has tables; the caller vouches for the rest.
        unsafe {
            std::mem::transmute::<*const c_void, UnwindingCall>(ffi_call)(
                self.as_raw(),
                code,
                result,
                addresses.as_mut_ptr(),
            );
        }
    }
}
