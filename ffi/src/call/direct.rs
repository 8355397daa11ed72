//! Calls whose arguments fit in x86-64 System V registers and a few words of the stack.
//!
//! Every argument register is passed, as a callee ignores those it does not use. The call is variadic so that `al`
//! is set, which a variadic callee needs and any other ignores.

use std::ffi::c_void;
use std::mem::MaybeUninit;

use super::REGISTER_FRAME_WORDS;
use super::sysv::{INTEGER_REGISTERS, RESULT_WORD};

/// The most stack words that a call passes without libffi.
pub(super) const STACK_WORDS: usize = 8;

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

/// A register that the callee may not look at need not be initialized.
pub(super) type Word = MaybeUninit<u64>;
pub(super) type Float = MaybeUninit<f64>;

#[repr(C)]
pub(super) struct Pair<A, B>(pub A, pub B);

/// # Safety
/// `code` may be called with the registers in `words`, and `result` has room for two words.
#[inline(always)]
pub(super) unsafe fn call(returns: Returns, code: *const c_void, words: *const u64, result: *mut u64) {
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
unsafe fn call_returning<R>(code: *const c_void, words: *const u64, result: *mut u64) {
    // SAFETY: the caller's promise.
    unsafe { result.cast::<R>().write(call_with::<R, RESULT_WORD, RESULT_WORD>(code, words)) }
}

/// Loads only the first `WORDS` integer registers, and the first `FLOATS` others.
///
/// # Safety
/// `words` is a frame.
#[inline(always)]
pub(super) unsafe fn registers<const WORDS: usize, const FLOATS: usize>(words: *const u64) -> ([Word; 6], [Float; 8]) {
    // SAFETY: the frame has these words, and they are not taken to be initialized.
    let i = |n: usize| if n < WORDS { unsafe { words.add(n).cast::<Word>().read() } } else { Word::uninit() };
    let floats = words.wrapping_add(INTEGER_REGISTERS);
    // SAFETY: the same.
    let f = |n: usize| if n < FLOATS { unsafe { floats.add(n).cast::<Float>().read() } } else { Float::uninit() };
    ([i(0), i(1), i(2), i(3), i(4), i(5)], [f(0), f(1), f(2), f(3), f(4), f(5), f(6), f(7)])
}

/// # Safety
/// `code` may be called with those [`registers`], and returns an `R`.
#[inline(always)]
pub(super) unsafe fn call_with<R, const WORDS: usize, const FLOATS: usize>(
    code: *const c_void,
    words: *const u64,
) -> R {
    type I = Word;
    type F = Float;
    // SAFETY: this signature fills the same registers as the function's own.
    unsafe {
        let ([a, b, c, d, e, f], [s, t, u, v, w, x, y, z]) = registers::<WORDS, FLOATS>(words);
        let function: unsafe extern "C-unwind" fn(I, I, I, I, I, I, F, F, F, F, F, F, F, F, ...) -> R =
            std::mem::transmute(code);
        function(a, b, c, d, e, f, s, t, u, v, w, x, y, z)
    }
}

/// Passes the frame's first [`STACK_WORDS`] stack words too, of which the callee ignores those that it does not take.
/// Returns the result as an integer and as a float.
///
/// # Safety
/// `code` may be called with the frame at `words`, which has that many, and returns at most one register.
#[inline(always)]
pub(super) unsafe fn call_with_stack(code: *const c_void, words: *const u64) -> Pair<u64, f64> {
    type I = Word;
    type F = Float;
    #[rustfmt::skip]
    type Callee = unsafe extern "C-unwind" fn(
        I, I, I, I, I, I, F, F, F, F, F, F, F, F, I, I, I, I, I, I, I, I, ...
    ) -> Pair<u64, f64>;
    // SAFETY: the frame has these words. Integers past the sixth go on the stack, in order.
    unsafe {
        let ([a, b, c, d, e, f], floats) = (words.cast::<[I; 6]>().read(), words.add(INTEGER_REGISTERS));
        let ([s, t, u, v, w, x, y, z], stack) = (floats.cast::<[F; 8]>().read(), words.add(REGISTER_FRAME_WORDS));
        let function: Callee = std::mem::transmute(code);
        // Word by word, as a wider load would stall on the stores that have just filled the frame.
        let [g, h, i, j, k, l, m, n]: [I; STACK_WORDS] =
            std::array::from_fn(|at| stack.add(at).cast::<I>().read_volatile());
        function(a, b, c, d, e, f, s, t, u, v, w, x, y, z, g, h, i, j, k, l, m, n)
    }
}
