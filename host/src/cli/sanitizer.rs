//! What the command does about a sanitizer's reports. The binary exports the hooks that lead here.
//!
//! In a test worker every report is fatal. UndefinedBehaviorSanitizer reports a line only once and LeakSanitizer reports
//! a leak again and again, so only a new process can judge the next test.

use std::ffi::{CStr, c_char, c_int, c_uint, c_void};
use std::io::Write;
use std::ptr::{NonNull, null};

use mlua::ffi::{lua_CFunction, lua_State};
use rhost_ffi::link::Image;

use super::stack::Start;
use super::{crash, flush_c_streams};

/// The exit status of a worker whose last words are a sanitizer's finding.
pub const FOUND_FAULT: i32 = 214;
/// Set for a worker, whose supervisor gives a report's frames their files and lines.
pub const IS_RENDERED: &CStr = c"RHOST_RENDERS_STACKS";

macro_rules! options {
    ($more:literal) => {
        // Crashes are rhost's to report. A failed `malloc` gives NULL, as it does with no sanitizer.
        concat!(
            "handle_segv=0:handle_sigbus=0:handle_sigfpe=0:use_sigaltstack=0:allocator_may_return_null=1",
            $more,
            "\0"
        )
    };
}

/// The options that the user's `ASAN_OPTIONS` and its kin start from. This runs before `main`.
pub fn default_options(may_be_rendered: bool) -> *const c_char {
    // SAFETY: the name is a C string.
    let is_rendered = may_be_rendered && !unsafe { libc::getenv(IS_RENDERED.as_ptr()) }.is_null();
    if is_rendered { options!(":symbolize=0") } else { options!("") }.as_ptr().cast()
}

/// Suppressions match functions' names, so the sanitizer must find those itself.
pub fn has_suppressions() -> bool {
    let options = ["ASAN_OPTIONS", "LSAN_OPTIONS", "UBSAN_OPTIONS"].into_iter().flat_map(std::env::var);
    options.into_iter().any(|options| options.contains("suppressions"))
}

/// A function of whichever runtime is in the process.
pub fn function(name: &CStr) -> Option<NonNull<c_void>> {
    // SAFETY: the name is a C string.
    NonNull::new(unsafe { libc::dlsym(libc::RTLD_DEFAULT, name.as_ptr()) })
}

/// Whether a tool watches `malloc` and looks for pointers to its blocks.
pub fn is_heap_watched() -> bool {
    let is_valgrind =
        |image: &Image| image.path().file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"vgpreload"));
    let is_tool = |image: &Image| is_valgrind(image) || rhost_ffi::link::is_sanitizer_runtime(image.path());
    Image::find(is_tool).is_some()
}

/// Such a tool names the functions that leaked when the process exits, which it cannot do for an unloaded library.
pub fn keep_libraries_loaded() {
    for image in is_heap_watched().then(Image::all).unwrap_or_default() {
        let Ok(path) = std::ffi::CString::new(image.path().as_os_str().as_encoded_bytes()) else { continue };
        // SAFETY: this loads nothing.
        unsafe { libc::dlopen(path.as_ptr(), libc::RTLD_LAZY | libc::RTLD_NOLOAD | libc::RTLD_NODELETE) };
    }
}

const LEAK_CHECK: &CStr = c"__lsan_do_recoverable_leak_check";

/// A Lua function that has LeakSanitizer look now, if it is present. It reports through [`on_summary`].
///
/// A leaked block's address that is left on the stack or in a register would hide it until a later test. So both are wiped, from
/// a bare C function: the frames of a Rust closure's call have gaps, and lie where the library's were.
pub fn leak_check() -> Option<lua_CFunction> {
    #[inline(never)]
    fn wipe_stack() {
        std::hint::black_box(&mut [0u8; 512 << 10]);
    }
    unsafe extern "C-unwind" fn check(_: *mut lua_State) -> c_int {
        if let Some(check) = function(LEAK_CHECK) {
            wipe_stack();
            wipe_vector_registers();
            // SAFETY: the function has this type.
            unsafe { std::mem::transmute::<NonNull<c_void>, extern "C" fn() -> c_int>(check)() };
        }
        0
    }
    function(LEAK_CHECK).and(Some(check))
}

/// `memcpy` leaves what it copied there.
fn wipe_vector_registers() {
    // SAFETY: the processor has these instructions, and a call may change any of these registers.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        if is_x86_feature_detected!("avx512f") {
            std::arch::asm!(
                ".irp n, 16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31",
                "vpxord zmm\\n, zmm\\n, zmm\\n",
                ".endr",
                clobber_abi("C")
            );
        }
        if is_x86_feature_detected!("avx") {
            std::arch::asm!("vzeroall", clobber_abi("C"));
        }
    }
}

/// The last line of a report, such as `SUMMARY: AddressSanitizer: heap-use-after-free a.c:3 in f`.
pub fn on_summary(summary: &CStr) {
    let summary = summary.to_str().unwrap_or("a sanitizer's report");
    let finding = summary.trim_start_matches("SUMMARY: ").split(" (").next().unwrap_or_default().trim_end();
    let leak = finding.split_once(": ").map(|(_, amount)| amount).filter(|amount| amount.contains(" leaked in "));
    if !crash::is_worker() {
        // There is nowhere to report that stderr is closed.
        let _ = writeln!(std::io::stderr(), "{summary}");
    }
    match leak {
        Some(amount) if crash::is_worker() => found(&[b"LeakSanitizer: ", amount.as_bytes()]),
        None if !finding.starts_with("UndefinedBehavior") => {
            // The place follows the kind.
            let end = finding
                .match_indices(' ')
                .find(|(at, _)| finding[at + 1..].split(' ').next().is_some_and(|word| word.contains(['/', ':'])));
            found(&[&finding.as_bytes()[..end.map_or(finding.len(), |(at, _)| at)]]);
        }
        _ => {}
    }
}

/// UndefinedBehaviorSanitizer is about to print a line.
pub fn on_undefined_behavior() {
    type Text = *mut *const c_char;
    type Get = extern "C" fn(Text, Text, Text, *mut c_uint, *mut c_uint, Text);
    let ([mut kind, mut message, mut file, mut address], [mut line, mut column]) = ([null(); 4], [0; 2]);
    if let Some(get) = function(c"__ubsan_get_current_report_data") {
        // SAFETY: the function has this type.
        let get: Get = unsafe { std::mem::transmute(get) };
        get(&mut kind, &mut message, &mut file, &mut line, &mut column, &mut address);
    }
    // SAFETY: each is null, or a C string that lasts until this hook returns.
    let text = |text: *const c_char| if text.is_null() { c"?" } else { unsafe { CStr::from_ptr(text) } }.to_bytes();
    let place = format!(":{line}: ");
    // The hook gets it with a capital, unlike the line that is printed.
    let (first, rest) = text(message).split_at_checked(1).unwrap_or_default();
    let start = [place.as_bytes(), b"runtime error: ", &first.to_ascii_lowercase()].concat();
    found(&[b"UndefinedBehaviorSanitizer: ", text(file), &start, rest]);
}

fn found(heading: &[&[u8]]) {
    if !crash::is_worker() {
        flush_c_streams();
        return crash::report(heading, Start::Caller);
    }
    crash::report_last_words(heading, Start::Caller);
    // SAFETY: ends the process. A sanitizer intercepts `_exit`, and may hold the locks that it takes there.
    unsafe { libc::syscall(libc::SYS_exit_group, FOUND_FAULT) };
}
