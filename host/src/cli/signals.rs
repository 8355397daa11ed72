//! Signals' names and handlers.

use std::ffi::{c_int, c_void};
use std::ops::Range;

/// The signals by which a program's own fault ends it.
pub const CRASHES: [(c_int, &str); 7] = [
    (libc::SIGSEGV, "SIGSEGV (segmentation fault)"),
    (libc::SIGBUS, "SIGBUS (bus error)"),
    (libc::SIGILL, "SIGILL (illegal instruction)"),
    (libc::SIGFPE, "SIGFPE (arithmetic error)"),
    (libc::SIGABRT, "SIGABRT (aborted)"),
    (libc::SIGTRAP, "SIGTRAP (trap)"),
    (libc::SIGSYS, "SIGSYS (bad system call)"),
];

/// The other named signals that end a process unless it catches them.
const ENDINGS: &[(c_int, &str)] = &[
    (libc::SIGHUP, "SIGHUP"),
    (libc::SIGINT, "SIGINT"),
    (libc::SIGQUIT, "SIGQUIT"),
    (libc::SIGUSR1, "SIGUSR1"),
    (libc::SIGUSR2, "SIGUSR2"),
    (libc::SIGPIPE, "SIGPIPE (broken pipe)"),
    (libc::SIGALRM, "SIGALRM"),
    (libc::SIGTERM, "SIGTERM"),
    (libc::SIGXCPU, "SIGXCPU (CPU time limit)"),
    (libc::SIGXFSZ, "SIGXFSZ (file size limit)"),
    (libc::SIGVTALRM, "SIGVTALRM"),
    (libc::SIGPROF, "SIGPROF"),
    #[cfg(target_os = "linux")]
    (libc::SIGIO, "SIGIO"),
    #[cfg(target_os = "linux")]
    (libc::SIGPWR, "SIGPWR"),
    #[cfg(target_os = "linux")]
    (libc::SIGSTKFLT, "SIGSTKFLT"),
];

/// All but the last, which valgrind keeps for itself.
fn real_time() -> Range<c_int> {
    #[cfg(target_os = "linux")]
    return libc::SIGRTMIN()..libc::SIGRTMAX();
    #[cfg(not(target_os = "linux"))]
    return 0..0;
}

/// The signals that end a process and can be caught, apart from [`CRASHES`].
pub fn endings() -> impl Iterator<Item = c_int> {
    ENDINGS.iter().map(|(signal, _)| *signal).chain(real_time())
}

/// `crashed with SIGSEGV (segmentation fault)`, or `killed by SIGTERM`.
pub fn describe_death(signal: c_int) -> String {
    let name_in = |table: &[(c_int, &'static str)]| table.iter().find(|entry| entry.0 == signal).map(|entry| entry.1);
    match (name_in(&CRASHES), name_in(ENDINGS)) {
        (Some(name), _) => format!("crashed with {name}"),
        (_, Some(name)) => format!("killed by {name}"),
        _ if signal == libc::SIGKILL => "killed by SIGKILL".to_owned(),
        _ if real_time().contains(&signal) => format!("killed by SIGRTMIN+{}", signal - real_time().start),
        _ => format!("killed by signal {signal}"),
    }
}

/// It gets the signal, its details and the interrupted context.
pub type Handler = extern "C" fn(c_int, *mut libc::siginfo_t, *mut c_void);

/// The handler must be async-signal-safe. Returns the one that was there before.
pub fn catch(signal: c_int, handler: Handler, flags: c_int) -> libc::sighandler_t {
    // SAFETY: all zeros is a valid `sigaction` with an empty mask, and our handlers are async-signal-safe.
    unsafe {
        let [mut action, mut previous]: [libc::sigaction; 2] = std::mem::zeroed();
        action.sa_sigaction = handler as libc::sighandler_t;
        action.sa_flags = flags | libc::SA_SIGINFO;
        libc::sigaction(signal, &action, &mut previous);
        previous.sa_sigaction
    }
}

/// Leaves a signal ignored if it is, as SIGINT is in a shell's background job and SIGHUP under `nohup`.
pub fn catch_unless_ignored(signal: c_int, handler: Handler, flags: c_int) {
    if catch(signal, handler, flags) == libc::SIG_IGN {
        // SAFETY: sets a disposition.
        unsafe { libc::signal(signal, libc::SIG_IGN) };
    }
}

/// Ends the process as the signal would have, so that a shell and a core dump see the true cause.
pub fn die_by(signal: c_int) {
    // SAFETY: both are async-signal-safe. In a handler the signal is blocked, and strikes when the handler returns.
    unsafe {
        libc::signal(signal, libc::SIG_DFL);
        libc::raise(signal);
    }
}

/// Ends the process after some seconds, in case its last work blocks. Async-signal-safe.
pub fn die_within(seconds: u32) {
    // SAFETY: sets a disposition and a timer.
    unsafe {
        libc::signal(libc::SIGALRM, libc::SIG_DFL);
        libc::alarm(seconds);
    }
}
