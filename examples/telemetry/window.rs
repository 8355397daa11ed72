//! The last few readings, behind the C functions that `telemetry.i` declares.

use std::collections::VecDeque;
use std::ffi::c_void;

use rhost::Binding;

/// Memory that a bound function allocates is outside a host's limit, so the function sets its own.
const LARGEST: usize = 10_000;

struct Window {
    readings: VecDeque<f64>,
    capacity: usize,
}

pub fn register(binding: Binding) -> Binding {
    // SAFETY: each function has the type that the interface gives it.
    unsafe {
        binding
            .symbol("window_new", window_new as *const c_void)
            .symbol("window_free", window_free as *const c_void)
            .symbol("window_push", window_push as *const c_void)
            .symbol("window_readings", window_readings as *const c_void)
    }
}

extern "C" fn window_new(capacity: usize) -> Option<Box<Window>> {
    (1..=LARGEST).contains(&capacity).then(|| Box::new(Window { readings: VecDeque::new(), capacity }))
}

extern "C" fn window_free(_: Option<Box<Window>>) {}

extern "C" fn window_push(window: &mut Window, reading: f64) {
    if window.readings.len() == window.capacity {
        window.readings.pop_front();
    }
    window.readings.push_back(reading);
}

extern "C" fn window_readings(window: &mut Window, count: &mut usize) -> *const f64 {
    *count = window.readings.len();
    window.readings.make_contiguous().as_ptr()
}
