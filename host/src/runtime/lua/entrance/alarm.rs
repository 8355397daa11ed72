//! Event loops, which may never return and may make no other callback. A callback's error is reported while one runs, and
//! Ctrl-C asks whether one is running.

use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::thread::{Builder, JoinHandle};
use std::time::Duration;

use super::Entrance;
use super::running::{IS_MARKED, calls};

impl Entrance {
    /// How long C may go on.
    pub const PATIENCE: Duration = Duration::from_millis(500);

    /// Marks the outermost call, if it could be an event loop: C has been given callbacks. Safe in a signal handler.
    pub fn mark_loop() -> bool {
        let call = calls().last().filter(|call| call.crossings().is_armed.get());
        call.inspect(|call| call.mode.set(call.mode.get() | IS_MARKED)).is_some()
    }

    /// If the marked call is still running: whether a callback has failed in it. Safe in a signal handler.
    pub fn marked_loop() -> Option<bool> {
        calls()
            .last()
            .filter(|call| call.mode.get() & IS_MARKED != 0)
            .map(|_| calls().any(|call| call.error.get() != 0))
    }
}

/// Logs a warning after [`Entrance::PATIENCE`], unless it is dropped first.
pub(super) struct Alarm {
    is_cancelled: Arc<(Mutex<bool>, Condvar)>,
    thread: Option<JoinHandle<()>>,
}

impl Alarm {
    #[cold]
    pub fn set(message: String) -> Alarm {
        let is_cancelled = Arc::new((Mutex::new(false), Condvar::new()));
        let (shared, log) = (is_cancelled.clone(), tracing::dispatcher::get_default(Clone::clone));
        let wait = move || {
            let guard = shared.0.lock().unwrap_or_else(PoisonError::into_inner);
            if shared
                .1
                .wait_timeout_while(guard, Entrance::PATIENCE, |is_cancelled| !*is_cancelled)
                .is_ok_and(|it| it.1.timed_out())
            {
                tracing::dispatcher::with_default(&log, || tracing::warn!("{message}"));
            }
        };
        // The error is still raised if there is no thread to be had.
        Alarm { is_cancelled, thread: without_signals(|| Builder::new().stack_size(256 << 10).spawn(wait).ok()) }
    }
}

impl Drop for Alarm {
    fn drop(&mut self) {
        *self.is_cancelled.0.lock().unwrap_or_else(PoisonError::into_inner) = true;
        self.is_cancelled.1.notify_one();
        _ = self.thread.take().map(JoinHandle::join);
    }
}

/// A thread that `spawn` starts takes no signal that was meant to wake the script's.
fn without_signals<R>(spawn: impl FnOnce() -> R) -> R {
    // SAFETY: zeros are a valid set, and the mask is this thread's own.
    let former = unsafe {
        let [mut all, mut former]: [libc::sigset_t; 2] = std::mem::zeroed();
        libc::sigfillset(&mut all);
        libc::pthread_sigmask(libc::SIG_BLOCK, &all, &mut former);
        former
    };
    let spawned = spawn();
    // SAFETY: the same.
    unsafe { libc::pthread_sigmask(libc::SIG_SETMASK, &former, std::ptr::null_mut()) };
    spawned
}
