//! Tells a person at a terminal why nothing seems to happen.

use std::io::{IsTerminal, Write, stderr};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

const PATIENCE: Duration = Duration::from_secs(1);
/// Keeps the line from wrapping, after which it could not be erased.
const LONGEST_SUBJECT: usize = 44;

/// In milliseconds. Many short compiles are as silent as one long one, so they count together.
static WAITED: AtomicU64 = AtomicU64::new(0);

/// Runs `work`. If that takes long, a line stands on the terminal until it ends.
pub(super) fn announce<T>(subject: &str, work: impl FnOnce() -> T) -> T {
    if !stderr().is_terminal() {
        return work();
    }
    let subject: String = subject.chars().filter(|it| !it.is_control()).take(LONGEST_SUBJECT).collect();
    let (started, delay) = (Instant::now(), Duration::from_millis(WAITED.load(Ordering::Relaxed)));
    let (finished, waiting) = mpsc::channel::<()>();
    let show = move || {
        if waiting.recv_timeout(PATIENCE.saturating_sub(delay)) == Err(RecvTimeoutError::Timeout) {
            // The cursor goes back to where it was, which may be after the script's own text.
            let line = format!("rhost: compiling {subject} (only once)");
            _ = write!(stderr(), "{line}");
            _ = waiting.recv();
            _ = write!(stderr(), "{}\x1b[K", "\x08".repeat(line.chars().count()));
        }
    };
    let outcome = thread::scope(|threads| {
        _ = thread::Builder::new().spawn_scoped(threads, show);
        let _finished = finished;
        work()
    });
    WAITED.fetch_add(started.elapsed().as_millis() as u64, Ordering::Relaxed);
    outcome
}
