//! Ctrl-C and its kin, in the supervisor. Workers have process groups of their own, which the terminal does not signal.

use std::ffi::{c_int, c_void};
use std::sync::atomic::AtomicI32;
use std::sync::atomic::Ordering::Relaxed;

use crate::cli::signals;

/// Seconds to stop the workers and print the report, whose reader may have stalled.
const MOST_TO_WIND_UP: u32 = 10;

static SIGNAL: AtomicI32 = AtomicI32::new(0);

/// From now on these signals only ask the run to stop. A second one does no more: `timeout` sends each twice.
pub fn arm() {
    for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP, libc::SIGQUIT] {
        signals::catch_unless_ignored(signal, on_signal, libc::SA_RESTART);
    }
}

/// The signal that asked the run to stop.
pub fn signal() -> Option<c_int> {
    Some(SIGNAL.load(Relaxed)).filter(|signal| *signal != 0)
}

extern "C" fn on_signal(signal: c_int, _: *mut libc::siginfo_t, _: *mut c_void) {
    if SIGNAL.compare_exchange(0, signal, Relaxed, Relaxed).is_ok() {
        signals::die_within(MOST_TO_WIND_UP);
    }
}
