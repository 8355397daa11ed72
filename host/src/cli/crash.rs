//! Says where the script was when C crashed: the signal, the C function, and the C and Lua stacks.
//!
//! The report is made in a signal handler, with the heap perhaps corrupt, so nothing here allocates. Whatever could
//! fault or block is done in a forked copy of the process, which writes a [raw report](stack) piece by piece, the surest
//! first. A test's supervisor renders that; outside tests, this program is started again to do it.

use std::ffi::{CStr, CString, c_int, c_void};
use std::io::{Read, Write};
use std::os::fd::RawFd;
use std::os::unix::ffi::OsStringExt;
use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicU32};

use super::signals::{self, CRASHES};
use super::stack::{self, Output, Start};
use super::{coroutines, coverage};
use crate::runtime;

/// What `rhost test` sends a worker to make it say where it is, and end. Libraries seldom use it, and it dumps no core.
pub const STOP_WORKER: c_int = libc::SIGVTALRM;
/// The first argument of a process that renders the raw report on its stdin.
pub const RENDER_FLAG: &CStr = c"--render-report";

/// How long a forked copy has to read the stacks, and to do anything that reads or writes files.
const SECONDS_TO_LOOK: u32 = 2;
pub const SECONDS_FOR_FILES: u32 = 20;

static REPORT_TO: AtomicI32 = AtomicI32::new(libc::STDERR_FILENO);
/// The worker's process id, or 0 outside `rhost test`.
static WORKER: AtomicU32 = AtomicU32::new(0);
static HAS_REPORTED: AtomicBool = AtomicBool::new(false);
static PROGRAM: OnceLock<CString> = OnceLock::new();

/// Reports crashes to stderr.
pub fn install() {
    // The handler needs a stack of its own when C overflows the real one. Rust's is too small for a traceback.
    // A sanitizer needs it aligned.
    static mut STACK: [u128; 1 << 15] = [0; 1 << 15];
    let stack = libc::stack_t { ss_sp: (&raw mut STACK).cast(), ss_flags: 0, ss_size: 1 << 19 };
    // SAFETY: only the kernel and the handlers use the static.
    unsafe { libc::sigaltstack(&stack, std::ptr::null_mut()) };
    PROGRAM.get_or_init(|| {
        CString::new(std::env::current_exe().unwrap_or_default().into_os_string().into_vec()).unwrap_or_default()
    });
    for (signal, _) in CRASHES {
        signals::catch(signal, on_crash, libc::SA_ONSTACK);
    }
}

/// Reports to the supervisor instead, and adds where the test was at an `exit` or any other fatal signal.
pub fn report_to_supervisor(channel: RawFd) {
    report_to(channel);
    let flags = libc::SA_ONSTACK | libc::SA_RESETHAND;
    signals::endings().for_each(|signal| signals::catch_unless_ignored(signal, on_ending, flags));
    signals::catch(STOP_WORKER, on_ending, flags);
    // SAFETY: registers a function that never unwinds.
    unsafe { libc::atexit(on_exit) };
}

/// Makes this process a worker, whose raw report somebody reads from `channel`.
pub fn report_to(channel: RawFd) {
    REPORT_TO.store(channel, Relaxed);
    WORKER.store(std::process::id(), Relaxed);
}

pub fn is_worker() -> bool {
    WORKER.load(Relaxed) == std::process::id()
}

/// The work of a process that was started with [`RENDER_FLAG`].
pub fn render_stdin() -> std::io::Result<()> {
    let mut raw = Vec::new();
    std::io::stdin().read_to_end(&mut raw)?;
    std::io::stderr().write_all(stack::render(&String::from_utf8_lossy(&raw)).as_bytes())
}

extern "C" fn on_crash(signal: c_int, _: *mut libc::siginfo_t, context: *mut c_void) {
    let name = CRASHES.iter().find(|(number, _)| *number == signal).map_or("a signal", |(_, name)| name);
    // A supervisor knows the signal.
    let heading: &[&[u8]] = if is_worker() { &[] } else { &[b"crashed with ", name.as_bytes()] };
    report_last_words(heading, Start::Signal(context.cast()));
    signals::die_by(signal);
}

extern "C" fn on_ending(signal: c_int, _: *mut libc::siginfo_t, context: *mut c_void) {
    report_last_words(&[], Start::Signal(context.cast()));
    signals::die_by(signal);
}

extern "C" fn on_exit() {
    if is_worker() && coroutines::running().next().is_some() {
        report(&[], Start::Caller);
        // Whatever goes wrong from here on is a consequence.
        REPORT_TO.store(-1, Relaxed);
    }
}

/// Reports once, and saves what the process would have written had it ended well.
pub fn report_last_words(heading: &[&[u8]], start: Start) {
    let is_forked_from_worker = WORKER.load(Relaxed) != 0 && !is_worker();
    if is_forked_from_worker {
        return;
    }
    // SAFETY: these are async-signal-safe, and the set is filled before it is read.
    unsafe {
        let mut all = std::mem::zeroed();
        libc::sigfillset(&mut all);
        libc::pthread_sigmask(libc::SIG_SETMASK, &all, std::ptr::null_mut());
        if HAS_REPORTED.swap(true, Relaxed) {
            // Threads often fault together. The first one ends the process when it has reported.
            libc::sleep(SECONDS_FOR_FILES);
            return;
        }
    }
    report(heading, start);
    // SAFETY: null means every stream. It is not async-signal-safe, but a copy may fail.
    in_copy(SECONDS_TO_LOOK, || _ = unsafe { libc::fflush(std::ptr::null_mut()) });
    in_copy(SECONDS_FOR_FILES, coverage::save);
}

/// Writes the start of a line that names an event, the rest of it, and the stacks.
pub fn report(heading: &[&[u8]], start: Start) {
    // SAFETY: the name is a C string.
    let file = (!is_worker()).then(|| unsafe { libc::memfd_create(c"report".as_ptr(), 0) }).filter(|file| *file >= 0);
    let out = Output(file.unwrap_or(REPORT_TO.load(Relaxed)));
    out.write(&[if is_worker() { b"" } else { b"rhost: " }]);
    out.write(heading);
    if let Some((function, _)) = runtime::running_call() {
        out.write(&[b" in C function '", function.as_bytes(), b"'"]);
    }
    out.write(&[b"\n"]);
    if !in_copy(SECONDS_TO_LOOK, || out.write_lua_stacks()) {
        out.write_lua_stacks();
    }
    // SAFETY: the copy never returns from a handler, and may fault.
    in_copy(SECONDS_TO_LOOK, || unsafe { out.write_c_stack(start) });
    if let Some(file) = file {
        if !in_copy(SECONDS_FOR_FILES, || start_renderer(file)) {
            copy_to_stderr(file);
        }
        // SAFETY: the descriptor is ours.
        unsafe { libc::close(file) };
    }
}

/// Runs `work` in a forked copy of the process, and waits for it. Returns false if there could be no copy.
fn in_copy(seconds: u32, work: impl FnOnce()) -> bool {
    extern "C" fn give_up(_: c_int, _: *mut libc::siginfo_t, _: *mut c_void) {
        // SAFETY: ends the copy, with no core dump.
        unsafe { libc::_exit(1) }
    }
    // SAFETY: these are async-signal-safe. `fork` itself would take the allocator's locks, which may be held.
    unsafe {
        let child = libc::syscall(libc::SYS_clone, libc::SIGCHLD, 0, 0, 0, 0) as libc::pid_t;
        if child == 0 {
            CRASHES.iter().for_each(|(signal, _)| _ = signals::catch(*signal, give_up, libc::SA_ONSTACK));
            libc::sigprocmask(libc::SIG_SETMASK, &std::mem::zeroed(), std::ptr::null_mut());
            signals::die_within(seconds);
            work();
            libc::syscall(libc::SYS_exit_group, 0);
        }
        let was_interrupted = || std::io::Error::last_os_error().kind() == std::io::ErrorKind::Interrupted;
        while child > 0 && libc::waitpid(child, std::ptr::null_mut(), 0) < 0 && was_interrupted() {}
        child > 0
    }
}

fn start_renderer(file: RawFd) {
    let program = PROGRAM.get().map_or(c"", CString::as_c_str).as_ptr();
    // SAFETY: these are async-signal-safe, and the list of arguments ends with null.
    unsafe {
        libc::lseek(file, 0, libc::SEEK_SET);
        libc::dup2(file, libc::STDIN_FILENO);
        libc::execv(program, [program, RENDER_FLAG.as_ptr(), std::ptr::null()].as_ptr());
    }
    copy_to_stderr(file);
}

/// A raw report is better than none.
fn copy_to_stderr(file: RawFd) {
    let (mut buffer, mut offset) = ([0u8; 512], 0);
    // SAFETY: the buffer has that much room.
    while let count @ 1.. = unsafe { libc::pread(file, buffer.as_mut_ptr().cast(), buffer.len(), offset) } {
        Output(libc::STDERR_FILENO).write(&[&buffer[..count as usize]]);
        offset += count as libc::off_t;
    }
}
