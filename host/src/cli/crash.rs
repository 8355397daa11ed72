//! Says where the script was when C crashed: the signal, the C function and the Lua traceback.
//!
//! The report is made in a signal handler, with the heap perhaps corrupt, so nothing here allocates or takes a lock.
//! It is written piece by piece, the surest first, in case reading Lua's stack faults too.

use std::ffi::{CStr, c_char, c_int};
use std::os::fd::RawFd;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicU32};

use mlua::ffi::{self, lua_Debug, lua_State};

use super::coroutines;
use super::signals::{self, CRASHES};
use crate::runtime;

/// What `rhost test` sends a worker to make it say where it is, and end. Libraries seldom use it, and it dumps no core.
pub const STOP_WORKER: c_int = libc::SIGVTALRM;

/// The most frames shown for one Lua thread.
const FRAMES: c_int = 30;

static REPORT_TO: AtomicI32 = AtomicI32::new(libc::STDERR_FILENO);
/// The worker's process id, or 0 outside `rhost test`.
static WORKER: AtomicU32 = AtomicU32::new(0);
static HAS_REPORTED: AtomicBool = AtomicBool::new(false);

/// Reports crashes to stderr.
pub fn install() {
    // The handler needs a stack of its own when C overflows the real one. Rust's is too small for a traceback.
    static mut STACK: [u8; 1 << 17] = [0; 1 << 17];
    let stack = libc::stack_t { ss_sp: (&raw mut STACK).cast(), ss_flags: 0, ss_size: 1 << 17 };
    // SAFETY: only the kernel and the handlers use the static.
    unsafe { libc::sigaltstack(&stack, std::ptr::null_mut()) };
    for (signal, _) in CRASHES {
        signals::catch(signal, on_crash, libc::SA_ONSTACK | libc::SA_RESETHAND);
    }
}

/// Reports to the supervisor instead, and adds where the test was at an `exit` or any other fatal signal.
pub fn report_to_supervisor(channel: RawFd) {
    REPORT_TO.store(channel, Relaxed);
    WORKER.store(std::process::id(), Relaxed);
    let flags = libc::SA_ONSTACK | libc::SA_RESETHAND;
    signals::endings().for_each(|signal| signals::catch_unless_ignored(signal, on_ending, flags));
    signals::catch(STOP_WORKER, on_ending, flags);
    // SAFETY: registers a function that never unwinds.
    unsafe { libc::atexit(on_exit) };
}

extern "C" fn on_crash(signal: c_int) {
    if WORKER.load(Relaxed) == 0 {
        let name = CRASHES.iter().find(|(number, _)| *number == signal).map_or("a signal", |(_, name)| name);
        write(&[b"rhost: crashed with ", name.as_bytes()]);
    }
    report_place();
    signals::die_within(2);
    // SAFETY: `fflush` is not async-signal-safe, but the process is ending, and the alarm ends a deadlock.
    unsafe { libc::fflush(std::ptr::null_mut()) };
    signals::die_by(signal);
}

extern "C" fn on_ending(signal: c_int) {
    report_place();
    signals::die_by(signal);
}

extern "C" fn on_exit() {
    if coroutines::running().next().is_some() {
        report_place();
    }
}

/// Finishes a line that names an event, and adds the traceback.
fn report_place() {
    let is_forked_from_worker = ![0, std::process::id()].contains(&WORKER.load(Relaxed));
    if is_forked_from_worker || HAS_REPORTED.swap(true, Relaxed) {
        return;
    }
    if let Some((function, _)) = runtime::running_call() {
        write(&[b" in C function '", function.as_bytes(), b"'"]);
    }
    write(&[b"\n"]);
    if let Some(error) = runtime::pending_callback_error() {
        write(&[b"a callback had failed, and returned zero to it: ", error, b"\n"]);
    }
    for (index, thread) in coroutines::running().enumerate() {
        write(&[if index == 0 { b"stack traceback:\n" } else { b"resumed from:\n" }]);
        write_frames(thread);
    }
}

fn write_frames(thread: *mut lua_State) {
    for level in 0..=FRAMES {
        // SAFETY: the thread is alive, zeros are a valid record, and these options neither push nor allocate.
        let frame = unsafe {
            let mut frame: lua_Debug = std::mem::zeroed();
            if ffi::lua_getstack(thread, level, &mut frame) == 0 {
                return;
            }
            ffi::lua_getinfo(thread, c"Sln".as_ptr(), &mut frame);
            frame
        };
        if level == FRAMES { write(&[b"\t...\n"]) } else { write_frame(&frame) }
    }
}

fn write_frame(frame: &lua_Debug) {
    // SAFETY: `lua_getinfo` filled these fields with null or C strings that live as long as the frame.
    let text = |text: *const c_char| if text.is_null() { &[][..] } else { unsafe { CStr::from_ptr(text) }.to_bytes() };
    let source = text(frame.short_src.as_ptr());
    write(&[b"\t", source]);
    if frame.currentline > 0 {
        write_line_number(frame.currentline);
    }
    match (text(frame.name), text(frame.what)) {
        (b"", b"main") => write(&[b": in main chunk\n"]),
        (b"", b"C") => write(&[b": in ?\n"]),
        (b"", _) => {
            write(&[b": in function <", source]);
            write_line_number(frame.linedefined);
            write(&[b">\n"]);
        }
        (name, _) => write(&[b": in function '", name, b"'\n"]),
    }
}

fn write_line_number(line: c_int) {
    use std::io::Write;
    let mut text = std::io::Cursor::new([0; 16]);
    if write!(text, ":{line}").is_ok() {
        write(&[&text.get_ref()[..text.position() as usize]]);
    }
}

fn write(parts: &[&[u8]]) {
    for part in parts {
        // SAFETY: the bytes are readable. A failure cannot be reported.
        unsafe { libc::write(REPORT_TO.load(Relaxed), part.as_ptr().cast(), part.len()) };
    }
}
