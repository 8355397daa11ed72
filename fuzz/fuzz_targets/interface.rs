//! Reads any text as an interface and as a header. What is accepted must also be accepted as a descriptor.
//!
//! The length of the input chooses the language, so that any sample file can serve as a seed.

#![no_main]

use rhost_ffi::descriptor;
use rhost_ffi::lower::{self, Input, Request};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let name = if bytes.len() % 8 < 6 { "fuzz.i" } else { "fuzz.h" };
    let input = Input::Text { name: name.into(), text: String::from_utf8_lossy(bytes).into_owned() };
    let request = Request { is_cxx: bytes.len() % 2 == 0, ..Request::new(input) };
    if let Some(interface) = lower::read(&request).interface {
        descriptor::decode(&descriptor::encode(&interface)).expect("rhost refuses its own descriptor");
    }
});
