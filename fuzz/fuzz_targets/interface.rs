//! Reads any text as an interface. What is accepted must also be accepted as a descriptor.

#![no_main]

use rhost_ffi::descriptor;
use rhost_ffi::lower::{self, Input, Request};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let input = Input::Text { name: "fuzz.i".into(), text: String::from_utf8_lossy(bytes).into_owned() };
    let request = Request { is_cxx: bytes.starts_with(b"//c++"), ..Request::new(input) };
    if let Some(interface) = lower::read(&request).interface {
        descriptor::decode(&descriptor::encode(&interface)).expect("rhost refuses its own descriptor");
    }
});
