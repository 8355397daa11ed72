//! Lets one thread at a time into the VM.
//!
//! The thread that has the VM opens the gate while it is in C. Another may then enter, and may open it in turn. Entries
//! nest: a call returns to Lua only when every thread that entered since has left. So the VM sees the same orderly
//! stack of calls as with one thread.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// Opening takes no lock, so a waiter that arrives at that moment may miss its signal, and looks again after this.
const RECHECK: Duration = Duration::from_millis(2);

/// A state of the gate: twice the number of nested entries, plus one while Lua is running.
pub(super) type Held = u64;

pub(super) struct Gate {
    state: AtomicU64,
    /// Threads waiting to enter.
    waiting: AtomicUsize,
    entries: AtomicU64,
    /// The states that calls are waiting to return to. They go before new entries.
    returning: Mutex<Vec<Held>>,
    changed: Condvar,
    is_closed: AtomicBool,
    has_refused: AtomicBool,
    pub allows_threads: bool,
    owner: usize,
}

/// Rust's own id would give the main thread a handle that is never freed, which valgrind calls a leak.
fn this_thread() -> usize {
    // SAFETY: `pthread_self` has no preconditions.
    unsafe { libc::pthread_self() as usize }
}

impl Gate {
    pub fn new(allows_threads: bool) -> Gate {
        Gate {
            state: AtomicU64::new(1),
            waiting: AtomicUsize::new(0),
            entries: AtomicU64::new(0),
            returning: Mutex::default(),
            changed: Condvar::new(),
            is_closed: AtomicBool::new(false),
            has_refused: AtomicBool::new(false),
            allows_threads,
            owner: this_thread(),
        }
    }

    pub fn is_owners_thread(&self) -> bool {
        this_thread() == self.owner
    }

    fn lock(&self) -> MutexGuard<'_, Vec<Held>> {
        self.returning.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn wait<'a>(&self, guard: MutexGuard<'a, Vec<Held>>) -> MutexGuard<'a, Vec<Held>> {
        self.changed.wait_timeout(guard, RECHECK).unwrap_or_else(PoisonError::into_inner).0
    }

    #[inline]
    pub fn has_waiters(&self) -> bool {
        self.waiting.load(Relaxed) > 0
    }

    /// How many times another thread has entered.
    pub fn entries(&self) -> u64 {
        self.entries.load(Relaxed)
    }

    /// By the thread that has the VM, on its way into C.
    #[inline]
    pub fn open(&self) -> Held {
        let held = self.state.load(Relaxed);
        self.state.store(held - 1, Release);
        if self.has_waiters() {
            self.hand_over();
        }
        held
    }

    /// Waits a moment for a waiter to get in, or a loop of short calls would shut it out for ever.
    #[cold]
    fn hand_over(&self) {
        let (guard, entries) = (self.lock(), self.entries());
        self.changed.notify_all();
        if self.has_waiters() && self.entries() == entries {
            drop(self.wait(guard));
        }
    }

    /// On the way back from C.
    #[inline]
    pub fn reclaim(&self, held: Held) {
        if self.state.compare_exchange(held - 1, held, Acquire, Relaxed).is_err() {
            self.wait_to_reclaim(held);
        }
    }

    #[cold]
    fn wait_to_reclaim(&self, held: Held) {
        let mut returning = self.lock();
        returning.push(held);
        while self.state.compare_exchange(held - 1, held, Acquire, Relaxed).is_err() {
            returning = self.wait(returning);
        }
        returning.retain(|other| *other != held);
    }

    /// By a thread that does not have the VM. Nothing if the VM has closed, or takes no other threads.
    pub fn enter(&self) -> Option<Held> {
        if !self.allows_threads {
            self.refuse();
            return None;
        }
        self.waiting.fetch_add(1, Relaxed);
        let mut returning = self.lock();
        let entered = loop {
            let state = self.state.load(Relaxed);
            if self.is_closed() {
                break None;
            }
            let is_open = state.is_multiple_of(2) && !returning.contains(&(state + 1));
            if is_open && self.state.compare_exchange(state, state + 3, Acquire, Relaxed).is_ok() {
                self.entries.fetch_add(1, Relaxed);
                break Some(state + 3);
            }
            returning = self.wait(returning);
        };
        self.waiting.fetch_sub(1, Relaxed);
        self.changed.notify_all();
        entered
    }

    pub fn leave(&self, held: Held) {
        let _guard = self.lock();
        self.state.store(held - 3, Release);
        self.changed.notify_all();
    }

    pub fn close(&self) {
        let _guard = self.lock();
        self.is_closed.store(true, Release);
        self.changed.notify_all();
    }

    pub fn is_closed(&self) -> bool {
        self.is_closed.load(Acquire)
    }

    pub fn refuse(&self) {
        self.has_refused.store(true, Relaxed);
    }

    /// Whether a callback has been turned away.
    #[inline]
    pub fn has_refused(&self) -> bool {
        self.has_refused.load(Relaxed)
    }

    pub fn forget_refusal(&self) {
        self.has_refused.store(false, Relaxed);
    }
}
