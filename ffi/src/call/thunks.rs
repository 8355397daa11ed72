//! A fixed pool of ready-made C functions for closures whose arguments and result fit in registers.
//!
//! They skip libffi's classification of each argument on every call. When all are taken, libffi makes the closure.

use std::ffi::c_void;
use std::ptr::null_mut;
use std::sync::atomic::{AtomicPtr, Ordering};

use super::closure::Target;
use super::convention::REGISTER_FRAME_WORDS;
use super::direct::Pair;
use super::sysv::RESULT_WORD;

type Thunk = extern "C" fn(u64, u64, u64, u64, u64, u64, f64, f64, f64, f64, f64, f64, f64, f64) -> Pair<u64, f64>;

macro_rules! thunks {
    ($($high:literal)*) => { [$(
        thunk::<{ $high * 8 }>, thunk::<{ $high * 8 + 1 }>, thunk::<{ $high * 8 + 2 }>, thunk::<{ $high * 8 + 3 }>,
        thunk::<{ $high * 8 + 4 }>, thunk::<{ $high * 8 + 5 }>, thunk::<{ $high * 8 + 6 }>, thunk::<{ $high * 8 + 7 }>,
    )*] };
}

const COUNT: usize = 128;
static THUNKS: [Thunk; COUNT] = thunks!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15);
static TARGETS: [AtomicPtr<Target>; COUNT] = [const { AtomicPtr::new(null_mut()) }; COUNT];

/// The index and code of a free thunk, which now calls `target`.
pub(super) fn claim(target: *mut Target) -> Option<(usize, *const c_void)> {
    let try_claim = |slot: &AtomicPtr<Target>| {
        slot.load(Ordering::Relaxed).is_null()
            && slot.compare_exchange(null_mut(), target, Ordering::AcqRel, Ordering::Relaxed).is_ok()
    };
    let index = TARGETS.iter().position(try_claim)?;
    Some((index, THUNKS[index] as *const c_void))
}

pub(super) fn release(index: usize) {
    redirect(index, null_mut());
}

pub(super) fn redirect(index: usize, target: *mut Target) {
    TARGETS[index].store(target, Ordering::Release);
}

/// Returns its one word in both `rax` and `xmm0`, so that it serves either kind of result.
#[rustfmt::skip]
extern "C" fn thunk<const INDEX: usize>(
    a: u64, b: u64, c: u64, d: u64, e: u64, f: u64,
    x0: f64, x1: f64, x2: f64, x3: f64, x4: f64, x5: f64, x6: f64, x7: f64,
) -> Pair<u64, f64> {
    let [x0, x1, x2, x3, x4, x5, x6, x7] = [x0, x1, x2, x3, x4, x5, x6, x7].map(f64::to_bits);
    let mut frame: [u64; REGISTER_FRAME_WORDS] = [a, b, c, d, e, f, x0, x1, x2, x3, x4, x5, x6, x7, 0, 0, 0, 0];
    let target = TARGETS[INDEX].load(Ordering::Acquire);
    if !target.is_null() {
        // SAFETY: a closure releases its thunk before it frees its target, and its convention is simple.
        unsafe { Target::run(target, frame.as_mut_ptr().cast()) };
    }
    Pair(frame[RESULT_WORD], f64::from_bits(frame[RESULT_WORD]))
}
