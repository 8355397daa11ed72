//! Walks this thread's stack with libgcc's unwinder, which needs no frame pointers and allocates nothing.

use std::ffi::{c_int, c_void};
use std::ops::ControlFlow;

use rhost_ffi::link::Image;

unsafe extern "C" {
    fn _Unwind_Backtrace(visit: unsafe extern "C" fn(*mut c_void, *mut c_void) -> c_int, data: *mut c_void) -> c_int;
    fn _Unwind_GetIPInfo(frame: *mut c_void, was_interrupted: *mut c_int) -> usize;
}

#[derive(Clone, Copy)]
pub enum Start {
    /// At the first frame that is not rhost's own.
    Caller,
    /// At the instruction that a signal interrupted, with the handler's context.
    Signal(*mut libc::ucontext_t),
}

/// Gives `visit` an address inside the running instruction of each frame, innermost first.
///
/// # Safety
/// A signal's context is the running handler's, which will not return: this may change it. A corrupt stack may fault.
pub unsafe fn walk(start: Start, mut visit: impl FnMut(usize) -> ControlFlow<()>) {
    type Step<'a> = &'a mut dyn FnMut(usize, bool) -> ControlFlow<()>;
    unsafe extern "C" fn each(frame: *mut c_void, step: *mut c_void) -> c_int {
        const GO_ON: c_int = 0;
        const STOP: c_int = 4;
        let mut was_interrupted = 0;
        // SAFETY: the unwinder passes its frame, and the pointer that it was given.
        let (address, step) = unsafe { (_Unwind_GetIPInfo(frame, &mut was_interrupted), &mut *step.cast::<Step>()) };
        if address != 0 && step(address, was_interrupted != 0).is_continue() { GO_ON } else { STOP }
    }

    if let Start::Signal(context) = start
        // SAFETY: the caller's promise.
        && let Some(target) = unsafe { undo_wild_call(context) }
        && visit(target).is_break()
    {
        return;
    }
    let (own, mut has_started) = (Image::find(Image::is_program).map_or(0..0, |image| image.span()), false);
    let mut step: Step = &mut |address, was_interrupted| {
        has_started |= if matches!(start, Start::Caller) { !own.contains(&address) } else { was_interrupted };
        // A return address may be the first byte of another line, or of another function.
        if has_started { visit(address - usize::from(!was_interrupted)) } else { ControlFlow::Continue(()) }
    };
    // SAFETY: the step outlives the call.
    unsafe { _Unwind_Backtrace(each, (&raw mut step).cast()) };
}

/// After a call through a bad pointer there is no frame to unwind, so this steps back to the call. Returns the pointer.
#[cfg(target_arch = "x86_64")]
unsafe fn undo_wild_call(context: *mut libc::ucontext_t) -> Option<usize> {
    // SAFETY: the context is the handler's.
    let registers = unsafe { &mut (*context).uc_mcontext.gregs };
    let (target, stack) = (registers[libc::REG_RIP as usize], registers[libc::REG_RSP as usize]);
    let has_faulted_there = registers[libc::REG_CR2 as usize] == target;
    if !has_faulted_there && Image::containing(target as usize).is_some() {
        return None;
    }
    // SAFETY: a call leaves its return address on top of the stack.
    registers[libc::REG_RIP as usize] = unsafe { (stack as *const i64).read() } - 1;
    registers[libc::REG_RSP as usize] += 8;
    Some(target as usize)
}

#[cfg(not(target_arch = "x86_64"))]
unsafe fn undo_wild_call(_: *mut libc::ucontext_t) -> Option<usize> {
    None
}
