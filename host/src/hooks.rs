//! The functions that a sanitizer's runtime looks for in the program. `build.rs` exports them.
//!
//! They are in the binary, so that an application that links the crate keeps its own.

use std::ffi::{CStr, c_char};

use rhost::cli::sanitizer;

#[unsafe(no_mangle)]
extern "C" fn __asan_default_options() -> *const c_char {
    sanitizer::default_options(true)
}

#[unsafe(no_mangle)]
extern "C" fn __lsan_default_options() -> *const c_char {
    sanitizer::default_options(true)
}

#[unsafe(no_mangle)]
extern "C" fn __ubsan_default_options() -> *const c_char {
    sanitizer::default_options(false)
}

#[unsafe(no_mangle)]
extern "C" fn __ubsan_on_report() {
    sanitizer::on_undefined_behavior();
}

#[unsafe(no_mangle)]
unsafe extern "C" fn __sanitizer_report_error_summary(summary: *const c_char) {
    // SAFETY: the runtime passes a C string.
    sanitizer::on_summary(unsafe { CStr::from_ptr(summary) });
}
