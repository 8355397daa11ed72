//! Reading `errno`, which every call does.

use std::ffi::c_int;

/// Remembers the thread's address for it, as asking the C library each time is felt in a short call.
#[cfg(target_os = "linux")]
#[inline(always)]
pub(crate) fn errno() -> c_int {
    use std::cell::Cell;

    thread_local! {
        static PLACE: Cell<*const c_int> = const { Cell::new(std::ptr::null()) };
    }
    if PLACE.get().is_null() {
        std::hint::cold_path();
        // SAFETY: no precondition.
        PLACE.set(unsafe { libc::__errno_location() });
    }
    // SAFETY: it is this thread's, and stays put while the thread lives.
    unsafe { *PLACE.get() }
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn errno() -> c_int {
    std::io::Error::last_os_error().raw_os_error().unwrap_or(0)
}

impl super::Vm {
    /// For C, and for `rhost.errno`.
    pub fn set_errno(self, code: c_int) {
        #[cfg(target_os = "linux")]
        use libc::__errno_location as place;
        #[cfg(not(target_os = "linux"))]
        use libc::__error as place;
        self.runtime.errno.set(code);
        // SAFETY: it is this thread's.
        unsafe { *place() = code };
    }
}

/// As `strerror` gives it.
pub(crate) fn error_text(errno: c_int) -> String {
    let text = std::io::Error::from_raw_os_error(errno).to_string();
    text.rsplit_once(" (os error").map_or(&*text, |(message, _)| message).to_owned()
}
