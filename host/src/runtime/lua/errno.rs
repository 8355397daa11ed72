//! Reading `errno`, which every call does.

use std::ffi::c_int;

#[cfg(target_os = "linux")]
use libc::__errno_location as place;
#[cfg(not(target_os = "linux"))]
use libc::__error as place;

pub(crate) fn errno() -> c_int {
    // SAFETY: it is this thread's.
    unsafe { *place() }
}

/// Where `errno` lies from the thread pointer, which is the same in every thread. Asking the C library each time would
/// be felt in a short call.
#[derive(Clone, Copy)]
pub(super) struct Locator(#[cfg(all(target_os = "linux", target_arch = "x86_64"))] usize);

#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
impl Locator {
    pub fn new() -> Locator {
        let thread: usize;
        // SAFETY: the ABI has the thread pointer point to itself.
        unsafe { std::arch::asm!("mov {}, fs:0", out(reg) thread, options(nostack, readonly, preserves_flags)) };
        // SAFETY: no precondition.
        Locator(unsafe { place() }.addr().wrapping_sub(thread))
    }

    #[inline(always)]
    fn read(self) -> c_int {
        let code;
        // SAFETY: the C library's thread-local data is static, so this is the running thread's `errno`.
        unsafe {
            std::arch::asm!("mov {:e}, fs:[{}]", lateout(reg) code, in(reg) self.0, options(nostack, readonly, preserves_flags));
        }
        code
    }
}

#[cfg(not(all(target_os = "linux", target_arch = "x86_64")))]
impl Locator {
    pub fn new() -> Locator {
        Locator()
    }

    fn read(self) -> c_int {
        errno()
    }
}

impl super::Vm {
    /// Just after a C call, for `rhost.errno`.
    #[inline(always)]
    pub fn save_errno(self) {
        self.runtime.errno.set(self.runtime.errno_locator.read());
    }

    /// For C, and for `rhost.errno`.
    pub fn set_errno(self, code: c_int) {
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
