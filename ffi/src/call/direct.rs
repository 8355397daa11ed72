//! Calls whose arguments all fit in x86-64 System V registers.
//!
//! Every argument register is loaded, as a callee ignores those it does not use. The call is variadic so that `al`
//! is set, which a variadic callee needs and any other ignores.

use std::ffi::c_void;

use super::sysv::RESULT_WORD;

/// The registers that hold the words of a result.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Returns {
    Integer,
    Sse,
    IntegerInteger,
    IntegerSse,
    SseInteger,
    SseSse,
}

#[repr(C)]
pub(super) struct Pair<A, B>(pub A, pub B);

/// # Safety
/// `code` may be called with the registers in `words`, and `result` has room for two words.
#[inline(always)]
pub(super) unsafe fn call(returns: Returns, code: *const c_void, words: *const [u64; RESULT_WORD], result: *mut u64) {
    // SAFETY: the caller's promise.
    unsafe {
        match returns {
            Returns::Integer => call_returning::<u64>(code, words, result),
            Returns::Sse => call_returning::<f64>(code, words, result),
            Returns::IntegerInteger => call_returning::<Pair<u64, u64>>(code, words, result),
            Returns::IntegerSse => call_returning::<Pair<u64, f64>>(code, words, result),
            Returns::SseInteger => call_returning::<Pair<f64, u64>>(code, words, result),
            Returns::SseSse => call_returning::<Pair<f64, f64>>(code, words, result),
        }
    }
}

/// # Safety
/// As for [`call`].
#[inline(always)]
unsafe fn call_returning<R>(code: *const c_void, words: *const [u64; RESULT_WORD], result: *mut u64) {
    // SAFETY: the caller's promise.
    let [a, b, c, d, e, f, floats @ ..] = unsafe { *words };
    let [x0, x1, x2, x3, x4, x5, x6, x7] = floats.map(f64::from_bits);
    // SAFETY: this signature fills the same registers as the function's own.
    unsafe {
        let function = std::mem::transmute::<*const c_void, unsafe extern "C-unwind" fn(u64, ...) -> R>(code);
        result.cast::<R>().write(function(a, b, c, d, e, f, x0, x1, x2, x3, x4, x5, x6, x7));
    }
}
